"""Greedy first plans: add customers to a plan, or drop them one by one."""

from __future__ import annotations

import math

import numpy as np

from ..rules import set_out, visit
from ..runtime.jit import helper, long_kernel
from ..runtime.pointer import keep_alive, pointer
from .insertion import Pricing, cheapest_position, dearest_customer, drop, place
from .plan import NOWHERE, LinkedPlan, add_to_pool, empty_plan, list_spare, load, store
from .problem import Problem, Vectors
from .score import LEAST_DRIVING, reweigh

#: A customer is tried beside so many served neighbours, and at the ends of so many tours.
NEARBY, DEPOTS = 20, 4
#: What a detour costs in a tour that is not the longest.
DETOUR_WEIGHT = 0.2
#: Halvings in the search for the least limit on the tours' finish times.
BISECTIONS = 20


@helper
def _pricing(problem: Problem, plan: LinkedPlan, balanced: bool) -> Pricing:
    """Time has a price only beyond the makespan."""
    if problem.by_cost and not (balanced and problem.trades_time):
        cost, paid = 1 / problem.rules.rate, problem.rules.paid_time or problem.rules.trips
        return Pricing(
            LEAST_DRIVING,
            0.0,
            math.inf,
            0.0,
            0.0,
            0.0,
            0.0,
            NEARBY,
            DEPOTS,
            True,
            cost,
            paid,
            cost * problem.move_cost,
        )
    makespan = problem.floor
    for vehicle in range(problem.vehicles):
        makespan = max(makespan, plan.tours[vehicle].scored)
    cap = makespan if balanced else problem.rules.horizon
    return Pricing(
        DETOUR_WEIGHT,
        1.0,
        cap,
        0.0,
        0.0,
        0.0,
        0.0,
        NEARBY,
        DEPOTS,
        True,
        0.0,
        True,
        problem.move_cost * (not problem.by_cost),
    )


@helper
def _construct(
    problem: Problem, plan: LinkedPlan, wanted: np.ndarray, balanced: bool, missed: float
) -> None:
    plan.state[0].reference, plan.state[0].softness = math.inf, 1.0  # No tour has a weight.
    for vehicle in range(problem.vehicles):
        reweigh(problem, plan, vehicle, False)
    list_spare(problem, plan)
    for i in range(len(wanted)):
        pricing = pointer(_pricing(problem, plan, balanced))
        at = cheapest_position(problem, plan, pricing, wanted[i], 0, math.inf)
        if at.after != NOWHERE:
            place(problem, plan, pricing, wanted[i], at)
    pricing = pointer(_pricing(problem, plan, balanced))
    while plan.totals[0].missed < missed:
        more = 0 if pricing.cost else problem.customers
        customer = dearest_customer(problem, plan, pricing, more)[0]
        if customer != NOWHERE:
            drop(problem, plan, pricing, customer)
        elif plan.state[0].pooled:
            return
        else:  # The longest tour has only mandatory stops, or does not matter.
            for other in range(problem.customers):
                add_to_pool(plan, other)


@long_kernel
def construct(
    problem: Problem, seed: int, vectors: Vectors, wanted: np.ndarray, balanced: bool, missed: float
) -> None:
    """Insert the `wanted` customers in turn where they fit, and then drop the dearest until so much
    value is `missed`. Unless `balanced`, only driving counts, which tends to give one long tour."""
    plan = empty_plan(problem, seed)
    linked = pointer(plan)
    load(problem, linked, vectors)
    _construct(problem, linked, wanted, balanced, missed)
    store(problem, linked, vectors)
    keep_alive(plan)


@helper
def _fill(problem: Problem, v: np.ndarray, p: np.ndarray, times: np.ndarray, limit: float) -> float:
    """Give each vehicle in turn as much of `p` as it can within `limit`; return the last finish."""
    vehicle, here, slot = 0, problem.customers, 0
    set_out(problem, vehicle, times[here])
    end = here + problem.vehicles
    while slot < len(p):
        there = p[slot]
        visit(problem, vehicle, times[here], here, there, False, times[there])
        visit(problem, vehicle, times[there], there, end, False, times[end])
        if times[end].free <= limit or vehicle == problem.vehicles - 1:
            v[there], here, slot = vehicle, there, slot + 1
        else:
            vehicle, here, end = vehicle + 1, problem.customers + vehicle + 1, end + 1
            set_out(problem, vehicle, times[here])
    return times[end].free


@long_kernel
def split_evenly(problem: Problem, v: np.ndarray, p: np.ndarray) -> None:
    """Set `v` so that the order `p` is cut into tours of about equal finish times."""
    times = np.empty(problem.customers + 2 * problem.vehicles, problem.times)
    low, high = 0.0, _fill(problem, v, p, times, math.inf)
    for _ in range(BISECTIONS):
        limit = (low + high) / 2
        if _fill(problem, v, p, times, limit) <= limit:
            high = limit
        else:
            low = limit
    _fill(problem, v, p, times, high)
