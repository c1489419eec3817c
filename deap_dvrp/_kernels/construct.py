"""Greedy first plans: add customers to a plan, or drop them one by one."""

from __future__ import annotations

import numpy as np

from .chance import shuffle
from .draft import NOWHERE, Draft, add_to_pool, insert, load, measure, remove, retime, store
from .jit import as_int, helper, long_kernel
from .problem import Problem, Proximity
from .recreate import Pricing, cheapest_position, dearest_customer

#: The served neighbours beside which a customer is tried.
GREEDY_NEARBY = 20
#: What a detour costs in a tour that is not the longest.
GREEDY_DETOUR_WEIGHT = 0.2
#: Halvings in the search for the least limit on the tours' finish times.
BISECTIONS = 20


@long_kernel
def add_customers(
    problem: Problem,
    near: Proximity,
    draft: Draft,
    vectors: tuple[np.ndarray, np.ndarray, np.ndarray],
    wanted: np.ndarray,
    balanced: bool,
) -> None:
    """Insert the `wanted` customers that the vectors do not serve yet, where they fit, in place.

    Unless `balanced`, only driving counts, which tends to give one long tour.
    """
    load(problem, draft, *vectors)
    for customer in range(len(wanted)):
        if wanted[customer] and draft.nodes[customer].tour == NOWHERE:
            add_to_pool(draft, customer)
    shuffle(draft.random, draft.pool, draft.tally[0].pooled)
    for i in range(draft.tally[0].pooled):
        customer = as_int(draft.pool[i])
        cap = measure(problem, draft)[0] if balanced else np.inf
        pricing = Pricing(cap, 0.0, GREEDY_DETOUR_WEIGHT, as_int(GREEDY_NEARBY), 0.0)
        position = cheapest_position(problem, near, draft, pricing, customer)
        if position.after != NOWHERE:
            insert(problem, draft, customer, position.after)
            retime(problem, draft)
    store(draft, *vectors)


@long_kernel
def drop_customers(
    problem: Problem, draft: Draft, vectors: tuple[np.ndarray, np.ndarray, np.ndarray], level: int
) -> None:
    """Drop the dearest optional customers until `level` customers are left out, in place."""
    load(problem, draft, *vectors)
    for customer in range(len(problem.mandatory)):
        add_to_pool(draft, customer)
    while draft.tally[0].unserved < level:
        remove(problem, draft, dearest_customer(problem, draft))
        retime(problem, draft)
    store(draft, *vectors)


@helper
def _fill(problem: Problem, v: np.ndarray, p: np.ndarray, limit: float) -> float:
    """Give each vehicle in turn as much of `p` as it can within `limit`; return the last finish."""
    customers, vehicles = len(p), len(problem.ready)
    vehicle, here, time, finish = 0, customers, problem.ready[0], 0.0
    for customer in p:
        while True:
            done = max(time, problem.request[customer]) + problem.travel[here, customer]
            done += problem.service[customer]
            finish = done + problem.travel[customer, customers + vehicles + vehicle]
            if finish <= limit or vehicle == vehicles - 1:
                break
            vehicle += 1
            here, time = customers + vehicle, problem.ready[vehicle]
        v[customer], here, time = vehicle, customer, done
    return finish


@long_kernel
def split_evenly(problem: Problem, v: np.ndarray, p: np.ndarray) -> None:
    """Set `v` so that the order `p` is cut into tours of about equal finish times."""
    low, high = 0.0, _fill(problem, v, p, np.inf)
    for _ in range(BISECTIONS):
        limit = (low + high) / 2
        if _fill(problem, v, p, limit) <= limit:
            high = limit
        else:
            low = limit
    _fill(problem, v, p, high)
