"""Reroutes a plan's customers so that more of the requests still to come will fit."""

from __future__ import annotations

import math

import numpy as np

from .chance import below, shuffle, uniform
from .draft import NOWHERE, Draft, faults_of, insert, load, measure, retime, store, undo
from .jit import as_int, helper, long_kernel
from .problem import Problem, Proximity
from .prospects import Future, Market, cost_requests, prospects, set_price
from .recreate import Pricing, cheapest_position
from .relink import relink, reverse_between
from .ruin import remove_strings
from .sample import hand_over

#: The chances that a step moves one customer to a random vehicle, reverses a stretch, or relinks.
#: The others ruin and recreate.
HAND_OVER, REVERSE, RELINK = 0.25, 0.15, 0.25
#: The chance that a step is about a new customer.
NEW_CHANCE = 0.2
#: A step is priced only if it adds less driving than about this many requests are worth.
ALLOWANCE = 1.0
#: The served neighbours beside which a customer is tried.
NEARBY = 10


@helper
def _step(problem: Problem, near: Proximity, draft: Draft, allowance: float) -> None:
    random, nodes, customers = draft.random, draft.nodes, len(problem.mandatory)
    centre, kind = below(random, customers), uniform(random)
    if len(near.new) and uniform(random) < NEW_CHANCE:
        centre = near.new[below(random, len(near.new))]
    if nodes[centre].tour == NOWHERE:
        return
    if kind < HAND_OVER:
        hand_over(problem, draft, centre)
    elif kind < HAND_OVER + REVERSE:
        start = customers + nodes[centre].tour
        first = start if uniform(random) < 0.5 else nodes[centre].previous
        last = (
            centre
            if first == start and uniform(random) < 0.5
            else nodes[start + len(draft.tours)].previous
        )
        reverse_between(problem, draft, as_int(first), as_int(last))
    elif kind < HAND_OVER + REVERSE + RELINK:
        relink(problem, near, draft, centre, allowance)
    else:
        remove_strings(problem, near, draft, centre)
        shuffle(random, draft.pool, draft.tally[0].pooled)
        pricing = Pricing(np.inf, 0.0, 1.0, as_int(NEARBY), allowance * uniform(random) ** 3)
        for i in range(draft.tally[0].pooled):
            retime(problem, draft)
            position = cheapest_position(problem, near, draft, pricing, as_int(draft.pool[i]))
            if position.after == NOWHERE:
                return
            insert(problem, draft, as_int(draft.pool[i]), position.after)


@helper
def _mark(problem: Problem, draft: Draft, vehicle: int) -> float:
    """A number that is the same only for the same tour."""
    mark, node = 0.0, draft.nodes[len(problem.mandatory) + vehicle].next
    while node < len(problem.mandatory):
        mark, node = (mark * 1.000173 + math.sqrt(node + 2.0)), draft.nodes[node].next
    return mark


@helper
def _swap_rows(market: Market, kept: np.ndarray, vehicle: int) -> None:
    for r in range(kept.shape[1]):
        market.costs[vehicle, r], kept[vehicle, r] = kept[vehicle, r], market.costs[vehicle, r]


@long_kernel
def shape(
    problem: Problem,
    near: Proximity,
    draft: Draft,
    future: Future,
    market: Market,
    vectors: tuple[np.ndarray, np.ndarray, np.ndarray],
    reprice: bool,
    steps: int,
) -> float:
    """Improve the decoded `vectors` in place, and return their prospects."""
    vehicles, tally = len(draft.tours), draft.tally[0]
    kept, marks, tried = np.empty_like(market.costs), np.empty(vehicles), np.empty(vehicles)
    load(problem, draft, *vectors)
    if reprice:
        set_price(problem, draft, future, market)
    allowance = ALLOWANCE * market.terms[0].worth / market.terms[0].price
    for k in range(vehicles):
        marks[k] = _mark(problem, draft, k)
        if not reprice:
            cost_requests(problem, draft, future, market, k)
    current, driving = prospects(problem, draft, future, market), measure(problem, draft)[1]
    out, faults = tally.unserved, faults_of(problem.rules, draft)
    for _ in range(steps):
        tally.changes = tally.pooled = 0
        _step(problem, near, draft, allowance)
        if not tally.changes:
            continue
        retime(problem, draft)
        longer = measure(problem, draft)[1] - driving
        if (
            tally.unserved == out
            and longer < allowance * uniform(draft.random)
            and 0 <= faults_of(problem.rules, draft) <= faults
        ):
            changed = False
            for k in range(vehicles):
                tried[k] = _mark(problem, draft, k)
                if tried[k] != marks[k]:
                    changed = True
                    _swap_rows(market, kept, k)
                    cost_requests(problem, draft, future, market, k)
            if not changed:
                continue
            worth = prospects(problem, draft, future, market)
            if worth > current:
                current, driving = worth, driving + longer
                marks, tried = tried, marks
                continue
            for k in range(vehicles):
                if tried[k] != marks[k]:
                    _swap_rows(market, kept, k)
        undo(problem, draft, as_int(0))
        retime(problem, draft)
    store(draft, *vectors)
    return current
