"""The rules of goods: the forms that `rules.py` takes for them. `_model/cargo.py` is the plain one.

A later delivery changes what came before it, since it is aboard from the start of the trip, and may
put that off. So the times of a node sum its trip up in a way that a further stop can extend.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from .. import rules
from ..route.travel import travel_into, travel_time
from ..rules import SHORT_TOUR, ahead, behind, cost_of_tour, service_time
from ..runtime.jit import helper, inline, with_goods
from ..search.plan import LinkedPlan
from ..search.problem import Problem
from .crews import add_tour, after_gaps, needs_timing, pace_of, passes_limits, time_day


class Outcome(NamedTuple):
    """Of a tour as it would be. The finish is infinite if it would break a rule."""

    finish: float
    busy: float
    leeway: float


@inline
def partner_of(problem: Problem, customer: int) -> int:
    """The other stop of its pair, or -1."""
    return problem.goods.orders[customer].partner


@inline
def is_drop_off(problem: Problem, customer: int) -> bool:
    return problem.goods.orders[customer].opens < 0


@inline
def carrier_of(problem: Problem, customer: int) -> int:
    """The vehicle that has its goods aboard, or -1."""
    return problem.goods.orders[customer].aboard


@with_goods(rules.must_follow)
@inline
def _must_follow(problem: Problem, customer: int) -> int:
    return partner_of(problem, customer) if is_drop_off(problem, customer) else -1


@inline
def ends_at_depot(problem: Problem, vehicle: int, here: int, there: int) -> bool:
    """Whether a leg begins or ends a trip without a reload."""
    stocked = (here >= problem.customers) & (problem.goods.carriers[vehicle].stock == math.inf)
    return stocked | (there >= problem.customers)


@with_goods(rules.may_reload)
@inline
def may_reload(problem: Problem, vehicle: int, here: int, there: int) -> bool:
    has_depot = problem.goods.carriers[vehicle].depot >= 0
    return has_depot & (not ends_at_depot(problem, vehicle, here, there))


@with_goods(rules.leg_time)
@inline
def leg_time(problem: Problem, vehicle: int, here: int, there: int, via: bool) -> float:
    if not via:
        return travel_time(problem.travel, here, there)
    depot = problem.goods.carriers[vehicle].depot
    return problem.goods.there[depot, here] + problem.goods.back[depot, there]


@with_goods(rules.reload_time)
@inline
def reload_time(problem: Problem, vehicle: int, via: bool) -> float:
    return problem.goods.carriers[vehicle].service * via


@inline
def last_leg(problem: Problem, vehicle: int, here: int, there: int, via: bool) -> float:
    """The time that it takes from the reload depot, if the way leads through it."""
    pace = pace_of(problem, vehicle)
    if via:
        return pace * problem.goods.back[problem.goods.carriers[vehicle].depot, there]
    return pace * travel_time(problem.travel, here, there)


# One stop after another.


@inline
def _begin_trip(times: Any, origin: int, time: float, stock: float) -> None:
    times.free = times.departs = time
    times.span, times.floor, times.last = 0.0, -math.inf, math.inf
    times.origin, times.stock, times.open = origin, stock, 0


@with_goods(rules.set_out)
@helper
def _set_out(problem: Problem, vehicle: int, times: Any) -> None:
    own, goods = problem.rules.fleet[vehicle], problem.goods
    _begin_trip(times, problem.customers + vehicle, own.ready, goods.carriers[vehicle].stock)
    times.clock, times.late, times.first = own.ready, False, True
    times.stops, times.driving = 0, 0.0
    times.leeway = 0.0 if own.out else math.inf
    for kind in range(goods.load.shape[1]):
        times.peak[kind] = times.carried[kind] = goods.load[vehicle, kind]


@helper
def _reload(problem: Problem, vehicle: int, before: Any, here: int, after: Any) -> None:
    depot = problem.goods.carriers[vehicle]
    leg = problem.goods.there[depot.depot, here] * pace_of(problem, vehicle)
    arrive, clock = max(before.free + leg, depot.opens), before.clock + leg
    after.late = before.late | (arrive > depot.closes) | (before.open != 0)
    after.leeway, after.clock = min(before.leeway, depot.closes - clock), clock + depot.service
    _begin_trip(after, here, arrive + depot.service, math.inf)
    after.first = False
    for kind in range(problem.goods.load.shape[1]):
        after.peak[kind] = after.carried[kind] = 0.0


@with_goods(rules.visit)
@helper
def visit(
    problem: Problem, vehicle: int, before: Any, here: int, there: int, via: bool, after: Any
) -> bool:
    beyond = False
    if problem.rules.legs:
        after.stops = before.stops + (there < problem.customers)
        after.driving = before.driving + leg_time(problem, vehicle, here, there, via)
        beyond = passes_limits(problem, vehicle, after.stops, after.driving)
    if via:
        _reload(problem, vehicle, before, here, after)
        before = after
    goods, place = problem.goods, problem.rules.places[there]
    order, leg = goods.orders[there], last_leg(problem, vehicle, here, there, via)
    floor = max(max(before.floor, place.request) + leg, place.opens)
    span, clock, open_ = before.span + leg, before.clock + leg, before.open + order.opens
    departs, last = max(before.departs, order.release), min(before.last, place.closes - span)
    late = before.late | (floor > place.closes) | (departs > last) | (open_ < 0) | beyond
    late |= (order.release > before.stock) | ((order.aboard >= 0) & (not before.first))
    late |= not problem.rules.able[there, vehicle] if there < problem.customers else open_ > 0
    for kind in range(goods.load.shape[1]):
        carried = after.carried[kind] = before.carried[kind] + goods.change[there, kind]
        peak = after.peak[kind] = max(before.peak[kind] + goods.brought[there, kind], carried)
        late |= peak > goods.capacity[vehicle, kind]
    after.late, after.leeway = late, min(before.leeway, place.closes - clock)
    after.free = max(departs + span, floor) + place.service
    after.span, after.floor = span + place.service, floor + place.service
    after.clock, after.departs, after.last = clock + place.service, departs, last
    after.stock, after.first = before.stock, before.first
    after.origin, after.open = before.origin, open_
    return not late


@inline
def done_at(times: Any, trips_end: Any) -> float:
    """When a stop is truly done, now that the rest of its trip is known."""
    return max(trips_end.departs + times.span, times.floor)


@with_goods(rules.outdoes)
@inline
def _outdoes(problem: Problem, one: Any, other: Any) -> bool:
    return False


@inline
def _end_trip(problem: Problem, times: Any) -> None:
    times.release, times.owed, times.keeps = -1.0, 0, False
    for kind in range(problem.goods.load.shape[1]):
        times.due[kind] = times.top[kind] = 0.0


@inline
def _retreat(
    problem: Problem, vehicle: int, after: Any, there: int, via: bool, here: int, before: Any
) -> None:
    goods, place, following = problem.goods, problem.rules.places[here], problem.rules.places[there]
    leaves, closes, order = following.request, place.closes, goods.orders[here]
    takes = leg = last_leg(problem, vehicle, here, there, via)
    source = after
    if via:
        depot = goods.carriers[vehicle]
        leaves = max(leaves, max(depot.opens + depot.service, after.release))
        way = goods.there[depot.depot, here] * pace_of(problem, vehicle)
        takes += way + depot.service
        closes, source = min(closes, depot.closes - way - place.service), before
        _end_trip(problem, before)
    soonest, takes = max(leaves + leg, following.opens), takes + place.service
    before.earliest, before.rest = max(after.earliest, soonest) - takes, after.rest + takes
    before.latest = min(closes, after.latest - takes if soonest <= after.latest else -math.inf)
    before.release, before.owed = max(source.release, order.release), source.owed - order.opens
    before.keeps = source.keeps | (order.aboard >= 0)
    for kind in range(goods.load.shape[1]):
        due = before.due[kind] = source.due[kind] + goods.brought[here, kind]
        before.top[kind] = max(due, goods.change[here, kind] + source.top[kind])


# A tour of a linked plan.


@with_goods(rules.move_front)
@helper
def _move_front(problem: Problem, plan: LinkedPlan, tour: Any, node: int) -> None:
    nodes, times, here = plan.nodes, plan.times, tour.front
    vehicle = nodes[here].tour
    while here != node:
        there = nodes[here].next
        visit(problem, vehicle, times[here], here, there, nodes[here].via, times[there])
        if is_drop_off(problem, there):
            pickup = nodes[partner_of(problem, there)]
            times[there].late |= (pickup.tour != vehicle) | (pickup.order > nodes[there].order)
        here = there
    tour.front, plan.state[0].retimed = node, True


@with_goods(rules.move_back)
@helper
def _move_back(problem: Problem, plan: LinkedPlan, tour: Any, node: int) -> None:
    nodes, times, there = plan.nodes, plan.times, tour.back
    vehicle = nodes[there].tour
    if there >= problem.customers:
        _end_trip(problem, times[there])
        times[there].rest = 0.0
    if tour.size <= SHORT_TOUR:
        node = problem.customers + vehicle
    while there != node:
        here = nodes[there].previous
        _retreat(problem, vehicle, times[there], there, nodes[here].via, here, times[here])
        there = here
    tour.back, plan.state[0].retimed = node, True


@with_goods(rules.time_tour)
@helper
def _time_tour(problem: Problem, plan: LinkedPlan, vehicle: int) -> None:
    tour, end = (
        plan.tours[vehicle],
        behind(problem, plan, problem.customers + problem.vehicles + vehicle),
    )
    outcome, late = Outcome(end.free, end.clock, end.leeway), end.late
    if tour.size and needs_timing(problem, vehicle) and not late:
        count = add_tour(problem, plan, vehicle)
        day = time_day(problem, plan.route, count, vehicle, plan.state[0].deadline, False)
        late = day.finish == math.inf
        outcome = outcome if late else Outcome(day.finish, end.clock, day.leeway)
    tour.busy, tour.waiting, tour.changed = end.clock, outcome.finish - end.clock, False
    tour.broken, cost = late & (tour.size > 0), cost_of(problem, vehicle, tour.driving, outcome)
    tour.cost = cost if tour.size else problem.rules.fleet[vehicle].idle_cost


# What if?


@inline
def scratch(problem: Problem, plan: LinkedPlan, index: int) -> Any:
    """Times that belong to no node."""
    return plan.times[problem.customers + 2 * problem.vehicles + index]


@helper
def go_on(
    problem: Problem, plan: LinkedPlan, before: Any, here: int, there: int, via: bool
) -> Outcome:
    """If a vehicle with these times went from here to a node of its tour, and on from there."""
    vehicle, goods, after = plan.nodes[there].tour, problem.goods, ahead(problem, plan, there)
    if via:
        _reload(problem, vehicle, before, here, scratch(problem, plan, 0))
        before = scratch(problem, plan, 0)
    place, leg = problem.rules.places[there], last_leg(problem, vehicle, here, there, via)
    departs, clock = max(before.departs, after.release), before.clock + leg
    free = max(departs + before.span, before.floor)
    arrive = max(max(free, place.request) + leg, place.opens)
    late = before.late | (departs > before.last) | (arrive > after.latest)
    late |= (after.release > before.stock) | (after.keeps & (not before.first))
    late |= before.open != after.owed
    for kind in range(goods.load.shape[1]):
        peak = max(before.peak[kind] + after.due[kind], before.carried[kind] + after.top[kind])
        late |= peak > goods.capacity[vehicle, kind]
    finish = math.inf if late else max(arrive, after.earliest) + after.rest
    return Outcome(finish, clock + after.rest, min(before.leeway, after.latest - clock))


@inline
def is_too_late(problem: Problem, plan: LinkedPlan, free: float, here: int, there: int) -> bool:
    """Whether a vehicle that is done here by then cannot go on to a node of its tour. It would take
    no less time by another way."""
    takes = pace_of(problem, plan.nodes[there].tour) * travel_time(problem.travel, here, there)
    return free + takes > ahead(problem, plan, there).latest


@inline
def soonest_done(problem: Problem, plan: LinkedPlan, customer: int, after: int) -> float:
    """Behind a node, by any way; infinite if that is too late."""
    place = problem.rules.places[customer]
    takes = pace_of(problem, plan.nodes[after].tour) * travel_into(problem.travel, customer, after)
    arrive = after_gaps(problem, customer, behind(problem, plan, after).free + takes)
    return math.inf if arrive > place.closes else max(arrive, place.opens) + place.service


@inline
def may_join(problem: Problem, plan: LinkedPlan, customer: int, after: int) -> bool:
    """False if the trip of a timed leg surely cannot bring a customer's goods as well."""
    goods, vehicle = problem.goods, plan.nodes[after].tour
    before, rest = plan.times[after], plan.times[plan.nodes[after].next]
    release = goods.orders[customer].release
    fits = (release <= min(before.last, before.stock)) & (release + before.span <= rest.latest)
    for kind in range(goods.load.shape[1]):
        peak = before.peak[kind] + goods.brought[customer, kind] + rest.due[kind]
        fits &= peak <= goods.capacity[vehicle, kind]
    return fits


@inline
def least_reload(problem: Problem, plan: LinkedPlan, customer: int, after: int) -> float:
    """The least detour to a customer behind a node, if it comes with a further reload."""
    node = plan.nodes[after]
    if problem.goods.carriers[node.tour].depot < 0:
        return math.inf
    comes = leg_time(problem, node.tour, after, customer, True)
    goes = leg_time(problem, node.tour, customer, node.next, True)
    there, back = (
        travel_into(problem.travel, customer, after),
        travel_time(problem.travel, customer, node.next),
    )
    return (comes + goes if node.via else min(comes + back, there + goes)) - node.leg


@inline
def cost_of(problem: Problem, vehicle: int, driving: float, outcome: Outcome) -> float:
    waiting = outcome.finish - outcome.busy
    return cost_of_tour(problem, vehicle, driving, outcome.busy, waiting, outcome.leeway)


@inline
def at_depot(problem: Problem, plan: LinkedPlan, node: int) -> bool:
    """Whether the leg behind a node lies between two trips, or at an end of its tour."""
    own = plan.nodes[node]
    return own.via | ends_at_depot(problem, own.tour, node, own.next)


@with_goods(rules.estimate_splice)
@helper
def _estimate_splice(
    problem: Problem, plan: LinkedPlan, a: int, b: int, c: int, d: int, backwards: bool
) -> tuple[float, float]:
    """The legs behind a and b keep their reloads, and so do those within the new stretch."""
    nodes, vehicle, trial = plan.nodes, plan.nodes[a].tour, scratch(problem, plan, 1)
    there, here, times, via = nodes[b].next, a, behind(problem, plan, a), at_depot(problem, plan, a)
    if c == d and min(a, there) >= problem.customers:
        return times.clock + last_leg(problem, vehicle, a, there, False), problem.rules.fleet[
            vehicle
        ].idle
    node, final = (d, nodes[c].next) if backwards else (nodes[c].next, d)
    while c != d:
        via &= may_reload(problem, vehicle, here, node)
        if not visit(problem, vehicle, times, here, node, via, trial):
            return math.inf, math.inf
        here, times = node, trial
        if node == final:
            break
        node = nodes[here].previous if backwards else nodes[here].next
        via = nodes[node if backwards else here].via
    via = at_depot(problem, plan, b) | (via & (c == d))
    outcome = go_on(
        problem, plan, times, here, there, via & may_reload(problem, vehicle, here, there)
    )
    return outcome.busy, outcome.finish


@with_goods(rules.may_shift)
@inline
def _may_shift(problem: Problem, plan: LinkedPlan, first: int, last: int, gap: int) -> bool:
    return True


@with_goods(rules.gain_of_removal)
@inline
def _gain_of_removal(
    problem: Problem, plan: LinkedPlan, customer: int, detour: float, exact: bool
) -> float:
    """It is taken to wait as long as before."""
    partner = partner_of(problem, customer)
    other = service_time(problem, partner) if partner >= 0 else 0.0
    pace = pace_of(problem, plan.nodes[customer].tour)
    return pace * detour + service_time(problem, customer) + other
