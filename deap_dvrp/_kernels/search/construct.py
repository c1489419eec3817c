"""Greedy first plans: add customers to a plan, or drop them one by one."""

from __future__ import annotations

import math

import numpy as np

from ..route.evaluator import end_of, set_out, start_of, visit
from ..route.measures import COST, LATE, OPENED, OWN, Objective
from ..route.tours import NOWHERE
from ..runtime.jit import helper, long_kernel
from .insertion import cheapest_position, dearest_customer, drop, place
from .plan import LinkedPlan, add_to_pool, list_spare, load, store
from .problem import Problem, Vectors
from .score import LEAST_DRIVING, reweigh, value_of

#: A customer is tried beside so many served neighbours, and at the ends of so many tours.
NEARBY, DEPOTS = 20, 4
#: What a detour costs in a tour that is not the longest.
DETOUR_WEIGHT = 0.2
#: Halvings in the search for the least limit on the tours' finish times.
BISECTIONS = 20
#: A user's functions are asked about so many positions, and breaking a constraint costs so many
#: whole days.
TRIES, BARRIER = 20, 100.0


@helper
def _set_pricing(problem: Problem, plan: LinkedPlan, balanced: bool) -> None:
    """Time has a price only beyond the makespan. Of two measures, being `balanced` or not decides
    which counts."""
    own, makespan = plan.pricing[0], problem.floor
    own.nearby, own.depots, own.exact = NEARBY, DEPOTS, True
    aim = problem.second if problem.trades and balanced == problem.summed else problem.first
    own.driving, own.cap, own.timed = LEAST_DRIVING, math.inf, problem.rules.asked
    own.late = problem.per_late * (aim.measure == LATE or problem.late_share < math.inf)
    if aim.measure >= OWN:
        price_own(problem, plan, aim, balanced)
    elif aim.measure == LATE:
        own.driving, own.moving = DETOUR_WEIGHT, own.late * problem.move_cost
    elif aim.measure == OPENED:
        own.driving, own.moving = 1.0, problem.rules.horizon * problem.move_cost
    elif aim.measure == COST:
        own.cost, own.timed = 1 / problem.rate, own.timed or problem.paid_time
        own.moving = own.cost * problem.move_cost * (aim.measure == problem.first.measure)
    else:
        for vehicle in range(problem.vehicles):
            makespan = max(makespan, plan.tours[vehicle].scored)
        own.driving, own.makespan, own.timed = DETOUR_WEIGHT, 1.0, True
        own.cap = makespan if balanced else problem.rules.horizon
        own.moving = problem.move_cost * (aim.measure == problem.first.measure)


@helper
def price_own(problem: Problem, plan: LinkedPlan, aim: Objective, balanced: bool) -> None:
    """Set the price of a user's measure, about as that of driving would be 1."""
    pricing, own = plan.pricing[0], plan.own_pricing[aim.measure - OWN]
    spacing = problem.rules.travel.spacing / problem.travel.spacing if problem.guide.learnt else 1.0
    pricing.guide = spacing if 0 < spacing < math.inf else 1.0
    own.rise = pricing.guide / problem.guide.rates[aim.measure - OWN]
    pricing.moving = own.rise * problem.move_cost * (aim.measure == problem.first.measure)
    if aim.largest and balanced:
        own.beyond, own.cap = own.rise, value_of(problem, plan, aim)
        own.rise, own.steepness = DETOUR_WEIGHT * own.rise, 0.0


@helper
def begin_construction(problem: Problem, plan: LinkedPlan, vectors: Vectors) -> None:
    load(problem, plan, vectors)
    plan.state[0].reference, plan.state[0].softness = math.inf, 1.0  # No tour has a weight.
    pricing = plan.pricing[0]
    pricing.barrier, pricing.tries = math.inf, TRIES
    if problem.rules.flawed:
        pricing.barrier = BARRIER * (problem.rules.horizon + problem.dearest / problem.rate)
    for index in range(2):
        plan.own_pricing[index].rise = plan.own_pricing[index].beyond = 0.0
    for vehicle in range(problem.vehicles):
        reweigh(problem, plan, vehicle, False)
    list_spare(problem, plan)


@helper
def _construct(
    problem: Problem, plan: LinkedPlan, wanted: np.ndarray, balanced: bool, missed: float
) -> None:
    for i in range(len(wanted)):
        _set_pricing(problem, plan, balanced)
        at = cheapest_position(problem, plan, wanted[i], 0, math.inf).at
        if at.after != NOWHERE:
            place(problem, plan, wanted[i], at)
    _set_pricing(problem, plan, balanced)
    while plan.totals[0].missed < missed:
        more = problem.customers if plan.pricing[0].makespan else 0
        customer = dearest_customer(problem, plan, more)[0]
        if customer != NOWHERE:
            drop(problem, plan, customer)
        elif plan.state[0].pooled:
            return
        else:  # The longest tour has only mandatory stops, or does not matter.
            for other in range(problem.customers):
                add_to_pool(plan, other)


@long_kernel
def construct(
    problem: Problem,
    plan: LinkedPlan,
    vectors: Vectors,
    wanted: np.ndarray,
    balanced: bool,
    missed: float,
) -> None:
    """Insert the `wanted` customers in turn where they fit, and then drop the dearest until so much
    value is `missed`. Unless `balanced`, only driving counts, which tends to give one long tour."""
    begin_construction(problem, plan, vectors)
    _construct(problem, plan, wanted, balanced, missed)
    store(problem, plan, vectors)


@helper
def _fill(problem: Problem, plan: LinkedPlan, v: np.ndarray, p: np.ndarray, limit: float) -> float:
    """Give each vehicle in turn as much of `p` as it can within `limit`; return the last finish."""
    rules, pieces, heads = problem.rules, plan.linked.pieces, plan.linked.pieces.heads
    vehicle, here, slot = 0, start_of(rules, 0), 0
    set_out(rules, pieces, vehicle, heads[here])
    while slot < len(p):
        there, end = p[slot], end_of(rules, vehicle)
        visit(rules, pieces, vehicle, heads[here], here, there, False, heads[there])
        visit(rules, pieces, vehicle, heads[there], there, end, False, heads[end])
        if heads[end].free <= limit or vehicle == problem.vehicles - 1:
            v[there], here, slot = vehicle, there, slot + 1
        else:
            vehicle, here = vehicle + 1, start_of(rules, vehicle + 1)
            set_out(rules, pieces, vehicle, heads[here])
    return heads[end_of(rules, vehicle)].free


@long_kernel
def split_evenly(problem: Problem, plan: LinkedPlan, v: np.ndarray, p: np.ndarray) -> None:
    """Set `v` so that the order `p` is cut into tours of about equal finish times."""
    low, high = 0.0, _fill(problem, plan, v, p, math.inf)
    for _ in range(BISECTIONS):
        limit = (low + high) / 2
        if _fill(problem, plan, v, p, limit) <= limit:
            high = limit
        else:
            low = limit
    _fill(problem, plan, v, p, high)
