"""The crews' rules: breaks, the longest duty, and the gaps between a customer's windows.
`_model/crew.py` and `_model/route.py` are their plain form.

None has a summary that one more stop can extend. So the times of `goods/rules.py` leave them out,
and are too hopeful. A tour that passes those is written out leg by leg, and timed here. Its break
goes wherever is best, so no move has to know of it.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from .. import rules
from ..route.travel import travel_time
from ..runtime.jit import helper, inline, with_goods
from ..search.plan import LinkedPlan, start_of
from ..search.problem import EPSILON, Problem

#: In the place of a leg's customer.
RELOAD, END = -1, -2
#: In the place of the leg that a break comes before.
NO_BREAK = -1


class Day(NamedTuple):
    finish: float  # infinite if a rule is broken
    leeway: float  # how long after it is ready the vehicle can set off, and end no later
    leg: int  # that which its break comes before, or that at which a rule is broken


@inline
def needs_timing(problem: Problem, vehicle: int) -> bool:
    return problem.goods.crews[vehicle].timed


@inline
def passes_limits(problem: Problem, vehicle: int, stops: int, driving: float) -> bool:
    crew = problem.goods.crews[vehicle]
    return (stops > crew.stops) | (driving > crew.driving)


@with_goods(rules.pace_of)
@inline
def pace_of(problem: Problem, vehicle: int) -> float:
    return problem.goods.crews[vehicle].pace


@with_goods(rules.has_stops_left)
@inline
def has_stops_left(problem: Problem, plan: LinkedPlan, vehicle: int) -> bool:
    return plan.tours[vehicle].size < problem.goods.crews[vehicle].stops


@inline
def after_gaps(problem: Problem, customer: int, arrival: float) -> float:
    """When service can begin."""
    gaps = problem.goods.gaps
    for i in range(gaps.shape[1]):
        within = (gaps[customer, i, 0] < arrival) & (arrival < gaps[customer, i, 1])
        arrival = gaps[customer, i, 1] if within else arrival
    return arrival


@inline
def _before_gaps(problem: Problem, customer: int, limit: float) -> float:
    gaps = problem.goods.gaps
    for i in range(gaps.shape[1]):
        within = (gaps[customer, i, 0] < limit) & (limit < gaps[customer, i, 1])
        limit = gaps[customer, i, 0] if within else limit
    return limit


# Writing a tour out.


@with_goods(rules.add_leg)
@inline
def add_leg(
    problem: Problem, route: np.ndarray, count: int, vehicle: int, here: int, there: int, via: bool
) -> int:
    goods, place, pace = problem.goods, problem.rules.places[there], pace_of(problem, vehicle)
    takes = travel_time(problem.travel, here, there)
    if via:
        depot, leg = goods.carriers[vehicle], route[count]
        leg.customer, leg.takes = RELOAD, goods.there[depot.depot, here] * pace
        leg.service, leg.opens, leg.closes = depot.service, depot.opens, depot.closes
        leg.request = leg.release = -1.0
        takes, count = goods.back[depot.depot, there], count + 1
    leg = route[count]
    leg.customer, leg.takes = there if there < problem.customers else END, takes * pace
    leg.service, leg.opens, leg.closes = place.service, place.opens, place.closes
    leg.request, leg.release = place.request, goods.orders[there].release
    return count + 1


@helper
def add_stretch(problem: Problem, plan: LinkedPlan, count: int, first: int, last: int) -> int:
    """The legs from one node of a linked tour to a later one."""
    vehicle = plan.nodes[first].tour
    while first != last:
        node = plan.nodes[first]
        count = add_leg(problem, plan.route, count, vehicle, first, node.next, node.via)
        first = node.next + 0
    return count


@inline
def add_tour(problem: Problem, plan: LinkedPlan, vehicle: int) -> int:
    start = start_of(problem, vehicle)
    return add_stretch(problem, plan, 0, start, start + problem.vehicles)


# Timing it.


@inline
def _arrival(problem: Problem, leg: Any, free: float) -> float:
    arrival = max(max(free, leg.leaves) + leg.takes, leg.opens)
    if leg.customer >= 0:
        arrival = after_gaps(problem, leg.customer, arrival)
    return arrival if arrival <= leg.closes else math.inf


@inline
def _quickest(problem: Problem, route: np.ndarray, count: int, vehicle: int) -> Day:
    """Follows at once a crew that is yet to rest, and the earliest that has."""
    crew, ordered = problem.goods.crews[vehicle], 0.0
    for i in range(count - 1, -1, -1):
        leg, ready = route[i], problem.rules.fleet[vehicle].ready
        ordered = max(ordered, leg.release) if leg.customer >= 0 else ready
        leg.leaves = max(ordered, leg.request)
    tired, rested, before = crew.free, math.inf, NO_BREAK
    for i in range(count):
        leg, over = route[i], max(tired, crew.start) + crew.length
        if crew.length and tired > crew.due:
            tired = math.inf
        elif crew.length and over <= rested:
            rested, before = over, i
        tired = _arrival(problem, leg, tired) + leg.service
        rested = _arrival(problem, leg, rested) + leg.service
        if min(tired, rested) == math.inf:
            return Day(math.inf, 0.0, i)
    if tired < math.inf and (tired <= crew.end or not crew.length):
        return Day(tired, 0.0, NO_BREAK)
    return Day(rested, 0.0, before if rested < math.inf else count - 1)


@helper
def time_legs(problem: Problem, route: np.ndarray, count: int, vehicle: int, before: int) -> float:
    """Set the arrivals, with the break before this leg, and return the finish."""
    crew = problem.goods.crews[vehicle]
    free = crew.free
    for i in range(count):
        if i == before:
            free = max(free, crew.start) + crew.length if free <= crew.due else math.inf
        route[i].arrive = _arrival(problem, route[i], free)
        free = route[i].arrive + route[i].service
        if free == math.inf:
            break
    return math.inf if before == NO_BREAK and crew.length and free > crew.end else free


@helper
def _held(problem: Problem, route: np.ndarray, count: int, vehicle: int, before: int) -> Day:
    """Of a vehicle that has not left. It cannot be held on its way to a depot that it visits
    again, so its longest duty then counts from its first departure."""
    crew, finish = problem.goods.crews[vehicle], time_legs(problem, route, count, vehicle, before)
    if finish == math.inf:
        return Day(finish, 0.0, count - 1)
    depart, returns = finish - route[count - 1].takes, crew.ends_at_reload
    for i in range(count - 2, -1, -1):
        leg = route[i]
        if i + 1 == before:
            depart = min(depart - crew.length, crew.due)
        arrive = min(depart - leg.service, leg.closes)
        if leg.customer >= 0:
            arrive = _before_gaps(problem, leg.customer, max(arrive, leg.arrive))
        depart, returns = arrive - leg.takes, returns | ((leg.customer == RELOAD) & (i > 0))
    unheld = returns & (route[0].customer == RELOAD)
    if finish - (route[0].arrive - route[0].takes if unheld else depart) > crew.duty:
        return Day(math.inf, 0.0, count - 1)
    return Day(finish, depart - problem.rules.fleet[vehicle].ready, before)


@inline
def _is_better(day: Day, best: Day, deadline: float) -> bool:
    """A shorter duty among those that end before the deadline, and else a sooner end."""
    if max(day.finish, best.finish) < deadline:
        saved = (best.finish - best.leeway) - (day.finish - day.leeway)
        if abs(saved) > 1e-6:
            return saved > 0
    return day.finish < best.finish * (1 - EPSILON)


@helper
def time_day(
    problem: Problem, route: np.ndarray, count: int, vehicle: int, deadline: float, held: bool
) -> Day:
    """Where time on duty costs, the break goes where that is least and the day ends before the
    deadline. Otherwise it goes where the day ends soonest. The leeway is known if it counts, or if
    the vehicle is taken to be `held`."""
    crew, own = problem.goods.crews[vehicle], problem.rules.fleet[vehicle]
    best, paid = _quickest(problem, route, count, vehicle), own.per_time > 0
    if best.finish == math.inf or own.out or not (held or paid or crew.duty < math.inf):
        return best
    best, deadline = (
        _held(problem, route, count, vehicle, best.leg),
        deadline if paid and problem.by_cost else 0.0,
    )
    if crew.length and (best.finish == math.inf or best.finish < deadline):
        for before in range(count - 1, NO_BREAK - 1, -1):
            day = _held(problem, route, count, vehicle, before)
            best = day if _is_better(day, best, deadline) else best
    return best


@with_goods(rules.end_day)
@helper
def end_day(
    problem: Problem, route: np.ndarray, count: int, vehicle: int, deadline: float, end: Any
) -> int:
    if not needs_timing(problem, vehicle):
        return -1
    day = time_day(problem, route, count, vehicle, deadline, True)
    if day.finish < math.inf:
        end.free, end.leeway = day.finish, day.leeway
        return -1
    return _to_blame(problem, route, vehicle, day.leg)


@inline
def _to_blame(problem: Problem, route: np.ndarray, vehicle: int, failed: int) -> int:
    """The customer there, unless the goods for a later one have put the trip off."""
    while route[failed].customer < 0:
        failed += 1 if route[failed].customer == RELOAD else -1
    blamed = route[failed].customer
    while route[failed].customer >= 0:
        if route[failed].release > problem.rules.fleet[vehicle].ready:
            blamed = route[failed].customer
        failed += 1
    return blamed
