"""Tours as linked lists, whose heads and tails are brought up to date only when they are asked for.

Heads are known up to a tour's `front`, and tails from its `back` on. A change pushes these two
marks apart, and a question moves them only as far as it needs.

A rule costs nothing until it binds. At first a tour is judged by a few sums, and by the windows if
any can matter. Once another rule could object, the tour becomes `full`, and asks them all.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..runtime.hints import rarely
from ..runtime.jit import helper, inline, record, wide
from . import limits, skills, windows
from .asking import ask
from .departure import NO_BREAK, held
from .evaluator import (
    Pieces,
    end_of,
    extend,
    join,
    leg_from,
    leg_until,
    pieces_for,
    retreat,
    set_end,
    set_out,
    start_of,
    stay_at,
    visit,
)
from .measures import Measures, cost_of
from .outcome import EXACT, LOAD, SHIFT, Outcome, objected
from .own import Values
from .pairs import is_drop_off, partner_of
from .rules import Rules
from .timing import thrifty_until, time_route
from .travel import travel_into, travel_time

#: The tour of a customer that is not served.
NOWHERE = -1
#: Up to this size, the windows of a tour are timed to its end at once. That is quicker than
#: stopping and starting.
SHORT_TOUR = 50

NODE = [
    ("order", "f8"),  # rises along the tour
    ("leg", "f8"),  # the driving to the next node
    ("next", "i4"),
    ("previous", "i4"),
    ("tour", "i2"),
    ("via", "?"),  # whether that leg leads through a reload
]
TOUR = [
    ("busy", "f8"),  # the finish if there were no waiting
    ("driving", "f8"),
    ("pace", "f8"),
    ("room", "f8"),
    ("fresh", "f8"),
    ("waiting", "f8"),  # this, the next eight and `broken` are out of date while it is `changed`
    ("early", "f8"),  # the part of that which the windows cause
    ("finish", "f8"),
    ("cost", "f8"),
    ("margin", "f8"),  # where punctuality counts, the part of that which no bound knows
    *((name, "f8") for name in ("late", "own", "other", "excess")),
    ("stops", "i4"),
    ("reloads", "i4"),
    ("barred", "i4"),  # the stops that this vehicle may not serve
    ("split", "i4"),  # those whose pair is not here in the right order
    ("front", "i4"),
    ("back", "i4"),
    ("full", "?"),
    ("broken", "?"),
    ("changed", "?"),
    ("retimed", "?"),  # set whenever a head or a tail is written
]


class Linked(NamedTuple):
    nodes: np.ndarray
    tours: np.ndarray
    pieces: Pieces
    deadline: np.ndarray  # one number, for `time_route`


def linked_for(rules: Rules, per_node: list[Any], per_tour: list[Any]) -> Linked:
    """Its records get further fields, which lie in the same cache lines."""
    nodes = np.zeros(rules.customers + 2 * rules.vehicles, record(NODE + per_node))
    tours = np.zeros(rules.vehicles, record(TOUR + per_tour))
    return Linked(nodes, tours, pieces_for(rules), np.full(1, np.inf))


# Sums.


@inline
def added_stay(rules: Rules, before: int, node: int, after: int) -> float:
    """What a stop between two others adds to the time that is spent at stops."""
    stay = stay_at(rules, before, node)
    if rarely(rules.setups.present):
        stay += stay_at(rules, node, after) - stay_at(rules, before, after)
    return stay


@inline
def count_stop(rules: Rules, linked: Linked, tour: Any, customer: int, sign: int) -> None:
    """Of a customer that has joined a tour, or with -1 is about to leave it."""
    tour.stops += sign
    if rules.present:
        node, partner = linked.nodes[customer], partner_of(rules.pairs, customer)
        tour.room -= sign * rules.loads.demand[customer]
        tour.barred += sign * (skills.extend(rules.barred, node.tour, customer) != 0)
        if partner >= 0:
            other = linked.nodes[partner]
            in_order = (other.order < node.order) == is_drop_off(rules.pairs, customer)
            tour.split += -sign if other.tour == node.tour and in_order else sign


@inline
def objections_to_sums(
    rules: Rules, vehicle: int, busy: float, room: float, stops: int, driving: float
) -> int:
    objections = SHIFT * (busy > rules.fleet[vehicle].busiest)
    objections |= LOAD * ((room < 0) & rules.loads.summed)
    return (
        objections
        if rules.simple
        else objections | limits.join(rules.limits, vehicle, stops, driving)
    )


@inline
def may_bind(rules: Rules, vehicle: int, finish: float, room: float) -> bool:
    """Whether a route without a reload needs more than its sums and its windows."""
    return not rules.simple and (finish > rules.fleet[vehicle].binds_from) | (room < 0)


@inline
def make_full(rules: Rules, tour: Any, vehicle: int) -> None:
    if not tour.full:
        tour.full, tour.front, tour.back = True, start_of(rules, vehicle), end_of(rules, vehicle)


@helper
def recount_tour(rules: Rules, linked: Linked, vehicle: int) -> None:
    """Derive all from the links of a tour whose pairs are whole."""
    tour, here, own = linked.tours[vehicle], start_of(rules, vehicle), rules.fleet[vehicle]
    tour.front, tour.back = here, end_of(rules, vehicle)
    set_out(rules, linked.pieces, vehicle, linked.pieces.heads[tour.front])
    set_end(rules, vehicle, linked.pieces.tails[tour.back])
    tour.busy, tour.pace, tour.room = own.ready, own.pace, rules.loads.room[vehicle]
    tour.driving, tour.stops, tour.reloads, tour.barred = 0.0, 0, 0, 0
    tour.fresh = rules.costs[vehicle].fresh
    while here != tour.back:
        node = linked.nodes[here]
        node.order, tour.driving = tour.stops, tour.driving + node.leg
        tour.busy += stay_at(rules, here, node.next)
        if node.via:
            tour.reloads += 1
            tour.busy += added_stay(rules, here, rules.trips.carriers[vehicle].depot, node.next)
        here = node.next
        if here != tour.back:
            count_stop(rules, linked, tour, here, 1)
    linked.nodes[here].order, tour.busy = tour.stops + 1, tour.busy + tour.pace * tour.driving
    tour.split, tour.full = 0, tour.reloads > 0 or own.binds_from == -math.inf
    time_tour(rules, linked, vehicle)


# Heads and tails.


@helper
def _extend_all(rules: Rules, linked: Linked, here: int, last: int) -> None:
    pieces, heads = linked.pieces, linked.pieces.heads
    while here != last:
        node = linked.nodes[here]
        vehicle, there = node.tour, node.next
        if node.via:
            visit(rules, pieces, vehicle, heads[here], here, there, True, heads[there])
        else:
            extend(rules, pieces, vehicle, heads[here], here, there, node.leg, heads[there])
        heads[there].demand, here = heads[here].demand + rules.loads.demand[there], there


@inline
def _extend_windows(rules: Rules, linked: Linked, pace: float, here: int, last: int) -> None:
    head, vehicle = linked.pieces.heads[here], linked.nodes[here].tour
    times, stops, driving, demand = windows.times_of(head), head.stops, head.driving, head.demand
    while here != last:
        there, leg = linked.nodes[here].next, linked.nodes[here].leg
        takes = leg_from(rules, vehicle, here, there, pace * leg, times.free)
        times = windows.extend(rules.windows, times, there, takes, stay_at(rules, here, there))
        stops, driving = stops + (there < rules.customers), driving + leg
        head, demand, here = linked.pieces.heads[there], demand + rules.loads.demand[there], there
        head.free, head.clock, head.leeway, head.objections = times
        head.stops, head.driving, head.demand = stops, driving, demand


@helper
def _move_front(rules: Rules, linked: Linked, tour: Any, node: int) -> None:
    """Heads also sum the demands, and the route in the other direction, to price a stretch."""
    heads, here = linked.pieces.heads, wide(tour.front)
    if tour.full:
        _extend_all(rules, linked, here, node)
    else:
        node = end_of(rules, linked.nodes[here].tour) if tour.stops <= SHORT_TOUR else node
        _extend_windows(rules, linked, tour.pace, here, node)
    while rules.travel.one_way and here != node:
        there = linked.nodes[here].next
        heads[there].back_driving = heads[here].back_driving + travel_into(
            rules.travel, here, there
        )
        heads[there].back_stays, here = heads[here].back_stays + stay_at(rules, there, here), there
    tour.front, tour.retimed = node, True


@helper
def _retreat_all(rules: Rules, linked: Linked, there: int, first: int) -> None:
    pieces, tails, vehicle = linked.pieces, linked.pieces.tails, linked.nodes[there].tour
    while there != first:
        here = linked.nodes[there].previous
        after, driving = tails[there], linked.nodes[here].leg
        if linked.nodes[here].via:
            depot = rules.trips.carriers[vehicle].depot
            onwards = travel_time(rules.travel, depot, there)
            retreat(rules, pieces, vehicle, after, there, depot, onwards, tails[here])
            after, there, driving = tails[here], depot, driving - onwards
        retreat(rules, pieces, vehicle, after, there, here, driving, tails[here])
        there = here


@helper
def _move_back(rules: Rules, linked: Linked, tour: Any, node: int) -> None:
    nodes, tails, there, pace = linked.nodes, linked.pieces.tails, wide(tour.back), tour.pace
    if tour.full:
        _retreat_all(rules, linked, there, node)
    else:
        node = start_of(rules, nodes[there].tour) if tour.stops <= SHORT_TOUR else node
        ahead = windows.ahead_of(tails[there], -math.inf)
        while there != node:
            here = nodes[there].previous
            leg, stay = pace * nodes[here].leg, stay_at(rules, here, there)
            leg = leg_until(rules, nodes[here].tour, here, there, leg, ahead.latest - stay)
            ahead, there = windows.retreat(rules.windows, ahead, there, leg, stay), here
            tails[here].earliest, tails[here].latest, tails[here].rest = ahead
    tour.back, tour.retimed = node, True


@inline
def head_at(rules: Rules, linked: Linked, node: int) -> Any:
    """Of a node that is on a tour."""
    tour = linked.tours[linked.nodes[node].tour]
    if linked.nodes[node].order > linked.nodes[tour.front].order:
        _move_front(rules, linked, tour, node)
    return linked.pieces.heads[node]


@inline
def tail_at(rules: Rules, linked: Linked, node: int) -> Any:
    tour = linked.tours[linked.nodes[node].tour]
    if linked.nodes[node].order < linked.nodes[tour.back].order:
        _move_back(rules, linked, tour, node)
    return linked.pieces.tails[node]


@inline
def outdate(linked: Linked, tour: Any, before: int, after: int) -> None:
    """Something between these two nodes has changed."""
    nodes = linked.nodes
    tour.front = before if nodes[before].order < nodes[tour.front].order else tour.front
    tour.back = after if nodes[after].order > nodes[tour.back].order else tour.back


# The whole tour.


@helper
def add_stretch(rules: Rules, linked: Linked, legs: int, first: int, last: int) -> int:
    """Write out the legs from one node of a tour to a later one, as `add_leg` does."""
    route, vehicle = linked.pieces.route, linked.nodes[first].tour
    route[0] = start_of(rules, vehicle)
    while first != last:
        node = linked.nodes[first]
        if rarely(node.via):
            route[legs + 1], legs = rules.trips.carriers[vehicle].depot, legs + 1
        route[legs + 1], legs, first = node.next, legs + 1, node.next
    return legs


@helper
def _by_all_rules(rules: Rules, linked: Linked, tour: Any, vehicle: int) -> Outcome:
    make_full(rules, tour, vehicle)
    head, tail = head_at(rules, linked, tour.back), linked.pieces.tails[tour.back]
    outcome = join(rules, linked.pieces, vehicle, head, tail, tour.stops, tour.driving)
    if outcome.objections or not outcome.doubt:
        return outcome
    legs = add_stretch(rules, linked, 0, start_of(rules, vehicle), end_of(rules, vehicle))
    exact = time_route(rules, linked.pieces, vehicle, legs, linked.deadline[0], False).outcome
    return exact if not exact.objections else objected(outcome, exact.objections)


@inline
def chooses_departure(rules: Rules, vehicle: int) -> bool:
    return rules.costs[vehicle].per_time > 0 and not rules.fleet[vehicle].out


@helper
def _with_departure(rules: Rules, linked: Linked, tour: Any, vehicle: int) -> Outcome:
    """Under traffic, for a tour that needs only its windows. Its heads have the earliest times."""
    pieces, start, end = linked.pieces, start_of(rules, vehicle), end_of(rules, vehicle)
    last, here, legs = head_at(rules, linked, end), start, 0
    pieces.route[0] = start
    while here != end:
        there, legs = wide(linked.nodes[here].next), legs + 1
        pieces.route[legs] = there
        pieces.begins[legs], here = pieces.heads[there].free - stay_at(rules, here, there), there
    own = Outcome(0, EXACT, last.free, last.clock, 0.0, tour.driving, 0.0)
    until, latest = (
        thrifty_until(rules, vehicle, linked.deadline[0]),
        tail_at(rules, linked, start).latest,
    )
    return held(rules, pieces, vehicle, legs, NO_BREAK, own, until, latest)


@helper
def time_tour(rules: Rules, linked: Linked, vehicle: int) -> None:
    """After a change, set exactly when a tour ends, its cost, and whether it is `broken`."""
    tour = linked.tours[vehicle]
    outcome = Outcome(0, EXACT, tour.busy, tour.busy, 0.0, tour.driving, 0.0)
    if tour.full or windows.times_matter(rules.windows, tour.busy):
        times = windows.times_of(head_at(rules, linked, tour.back))
        outcome = windows.join(times, linked.pieces.tails[tour.back], tour.driving)
    tour.early, tour.broken, tour.changed = outcome.finish - outcome.busy, False, False
    if rules.present and tour.stops:
        sums = objections_to_sums(rules, vehicle, tour.busy, tour.room, tour.stops, tour.driving)
        tour.broken = (outcome.objections | sums | tour.barred | tour.split) != 0
        if not tour.broken and (tour.full or may_bind(rules, vehicle, outcome.finish, tour.room)):
            outcome = _by_all_rules(rules, linked, tour, vehicle)
            tour.broken = outcome.objections != 0
        elif rarely(rules.legs.traffic) and not tour.broken and chooses_departure(rules, vehicle):
            outcome = _with_departure(rules, linked, tour, vehicle)
    tour.waiting = outcome.finish - (tour.busy if rules.legs.varies else outcome.busy)
    tour.cost = cost_of(rules.costs, vehicle, outcome) if tour.stops else rules.costs[vehicle].idle
    tour.finish = tour.busy + tour.waiting if tour.stops else rules.fleet[vehicle].idle
    if rarely(rules.asked) and not tour.broken:
        legs = add_stretch(rules, linked, 0, start_of(rules, vehicle), end_of(rules, vehicle))
        tour.own, tour.other, tour.excess, charged, tour.late = ask_about(
            rules, linked, vehicle, legs
        )
        tour.margin = charged - tour.cost if rules.punctuality.counts else 0.0
        tour.cost = charged if rules.judged else tour.cost


@helper
def rebased(rules: Rules, tour: Any, vehicle: int, old: Outcome, new: Outcome) -> Outcome:
    """Where a join only estimates a route, its errors are much the same before and after a change.
    So what changes between the two is added to the tour as it was timed."""
    if not tour.stops:
        return new
    finish, busy = (
        tour.busy + tour.waiting + (new.finish - old.finish),
        tour.busy + (new.busy - old.busy),
    )
    own = Outcome(new.objections, new.doubt, finish, busy, 0.0, new.driving, 0.0)
    more = cost_of(rules.costs, vehicle, new) - cost_of(rules.costs, vehicle, old)
    more += tour.cost - tour.margin - cost_of(rules.costs, vehicle, own)
    return Outcome(new.objections, new.doubt, finish, busy, 0.0, new.driving, more)


@inline
def ask_about(rules: Rules, linked: Linked, vehicle: int, legs: int) -> Values:
    """The route that has been written out."""
    return ask(rules, linked.pieces, vehicle, legs, linked.deadline[0], True)


@inline
def measures_in(tour: Any) -> Measures:
    """Of a timed tour."""
    ends, opened = (tour.finish, tour.fresh) if tour.stops else (0.0, 0.0)
    return Measures(
        tour.finish, tour.cost, tour.driving, ends, opened, tour.late, tour.own, tour.other
    )
