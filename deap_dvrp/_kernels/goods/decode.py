"""Turns any vectors into tours that keep the rules of goods."""

from __future__ import annotations

import numpy as np

from ..rules import service_time, set_out
from ..runtime.jit import helper, inline, with_goods
from ..search import decode as plain
from ..search.decode import BREAK_AT, BREAK_TIME, DRIVING, SIZE, Timed, Trail
from ..search.problem import Problem, Vectors
from ..search.vectors import deadline_of
from .crews import add_leg, end_day, needs_timing, time_day, time_legs
from .rules import (
    carrier_of,
    done_at,
    is_drop_off,
    last_leg,
    leg_time,
    may_reload,
    partner_of,
    visit,
)

#: The rows of a trail's `links`, after that of the nodes' predecessors.
PREVIOUS, FOLLOWING, SLOT = range(3)


@helper
def _sort(problem: Problem, vectors: Vectors, links: np.ndarray) -> None:
    """A drop-off follows its pickup, and goods stay on their vehicle. Each tour's wishes are linked
    from its start, whose slot is the last of the goods aboard."""
    (v, a, p, _, _), n = vectors, problem.customers
    for slot in range(n):
        links[SLOT, p[slot]] = slot
    for customer in range(n):
        pickup = partner_of(problem, customer)
        if is_drop_off(problem, customer):
            v[customer], a[customer] = v[pickup], a[pickup]
            early, late = links[SLOT, customer], links[SLOT, pickup]
            if early < late:
                p[early], p[late] = pickup, customer
                links[SLOT, pickup], links[SLOT, customer] = early, late
        elif carrier_of(problem, customer) >= 0:
            v[customer] = carrier_of(problem, customer)
    for start in range(n, n + problem.vehicles):
        links[FOLLOWING, start] = links[SLOT, start] = -1
    for slot in range(n - 1, -1, -1):
        customer, start = p[slot], n + v[p[slot]]
        links[FOLLOWING, customer], links[FOLLOWING, start] = links[FOLLOWING, start], customer
        if carrier_of(problem, customer) >= 0:
            links[SLOT, start] = max(links[SLOT, start], slot)


@inline
def _serve(problem: Problem, vectors: Vectors, trail: Trail, k: int, here: int, there: int) -> bool:
    """With a reload if one is wanted or needed. One that is only needed leaves no goods behind."""
    (times, links, _), wanted = trail, vectors[3]
    may = may_reload(problem, k, here, there)
    via = may and wanted[there]
    may &= via or links[SLOT, there] > links[SLOT, problem.customers + k]
    for _ in range(1 + may):
        if visit(problem, k, times[here], here, there, via, times[there]):
            if len(wanted):
                wanted[there] = via
            links[PREVIOUS, there] = here
            return True
        via = not via
    return False


@helper
def _follow_tour(problem: Problem, vectors: Vectors, trail: Trail, k: int) -> int:
    """Return its last node. If a drop-off is skipped, all is tried again from its pickup on."""
    (times, links, _), served, here = trail, vectors[1], problem.customers + k
    there, end = links[FOLLOWING, here], here + problem.vehicles
    set_out(problem, k, times[here])
    while True:
        if there < 0:
            if here >= problem.customers or visit(
                problem, k, times[here], here, end, False, times[end]
            ):
                return here
            skipped, here = here, links[PREVIOUS, here]
        else:
            skipped, there = there, links[FOLLOWING, there]
            if not served[skipped]:
                continue
            if _serve(problem, vectors, trail, k, here, skipped):
                here = skipped
                continue
        served[skipped], partner = False, partner_of(problem, skipped)
        if partner >= 0:
            served[partner] = False
        if is_drop_off(problem, skipped):
            here, there = links[PREVIOUS, partner], links[FOLLOWING, partner]


@helper
def _add_tour(problem: Problem, vectors: Vectors, trail: Trail, k: int) -> int:
    """Write out the tour that has been followed."""
    (_, served, _, reloads, _), here, count = vectors, problem.customers + k, 0
    there, end = trail.links[FOLLOWING, here], here + problem.vehicles
    while there >= 0:
        if served[there]:
            via = len(reloads) > 0 and reloads[there]
            count, here = add_leg(problem, trail.route, count, k, here, there, via), there
        there = trail.links[FOLLOWING, there]
    return add_leg(problem, trail.route, count, k, here, end, False)


@helper
def _keep_the_rules(problem: Problem, vectors: Vectors, trail: Trail, k: int) -> int:
    """Follow a tour, and again without each order that its crew turns out to have no time for."""
    while True:
        last = _follow_tour(problem, vectors, trail, k)
        if last >= problem.customers or not needs_timing(problem, k):
            return last
        count, end = _add_tour(problem, vectors, trail, k), problem.customers + problem.vehicles + k
        blamed = end_day(problem, trail.route, count, k, deadline_of(vectors), trail.times[end])
        if blamed < 0:
            return last
        vectors[1][blamed] = False
        if partner_of(problem, blamed) >= 0:
            vectors[1][partner_of(problem, blamed)] = False


@with_goods(plain.follow)
@helper
def _follow(problem: Problem, vectors: Vectors, trail: Trail, tours: np.ndarray) -> None:
    (_, served, _, reloads, _), links = vectors, trail.links
    _sort(problem, vectors, links)
    for k in range(problem.vehicles):
        there, via = problem.customers + problem.vehicles + k, False
        links[PREVIOUS, there] = _keep_the_rules(problem, vectors, trail, k)
        while True:
            here = links[PREVIOUS, there]
            tours[DRIVING, k] += leg_time(problem, k, here, there, via)
            if here >= problem.customers:
                break
            there, via = here, len(reloads) > 0 and reloads[here]
            tours[SIZE, k] += 1
    for customer in range(len(reloads)):
        reloads[customer] &= served[customer]


@helper
def _time_crew(problem: Problem, trail: Trail, timed: Timed, k: int) -> None:
    count, route = _add_tour(problem, timed.vectors, trail, k), trail.route
    before = time_day(problem, route, count, k, deadline_of(timed.vectors), True).leg
    time_legs(problem, route, count, k, before)
    for i in range(count):
        if route[i].customer >= 0:
            timed.stops[0, route[i].customer] = route[i].arrive - route[i].takes
            timed.stops[1, route[i].customer] = route[i].arrive
    crew = problem.goods.crews[k]
    free = route[before - 1].arrive + route[before - 1].service if before > 0 else crew.free
    timed.tours[BREAK_AT, k], timed.tours[BREAK_TIME, k] = before + 1, max(free, crew.start)


@with_goods(plain.time_stops)
@helper
def _time_stops(problem: Problem, trail: Trail, timed: Timed) -> None:
    (times, links, _), reloads = trail, timed.vectors[3]
    for k in range(problem.vehicles):
        there = last = links[PREVIOUS, problem.customers + problem.vehicles + k]
        while there < problem.customers:
            here, via = links[PREVIOUS, there], len(reloads) > 0 and reloads[there]
            arrive = done_at(times[there], times[last]) - service_time(problem, there)
            timed.stops[0, there] = arrive - last_leg(problem, k, here, there, via)
            timed.stops[1, there], there, last = arrive, here, here if via else last
        if timed.tours[SIZE, k] and needs_timing(problem, k):
            _time_crew(problem, trail, timed, k)
