"""What if an order joined a linked tour, or left it?"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ..runtime.hints import rarely
from ..runtime.jit import helper, inline, wide
from . import loads, skills, trips, windows
from .evaluator import (
    FOR_JOINS,
    driving_on,
    end_of,
    join,
    leg_from,
    may_reload,
    spare,
    start_of,
    stay_at,
    visit,
)
from .outcome import EXACT, MAY_FAIL, Outcome
from .own import Values
from .pairs import partner_of
from .rules import Rules
from .timing import add_leg, time_route
from .tours import (
    Linked,
    add_stretch,
    added_stay,
    ask_about,
    head_at,
    make_full,
    may_bind,
    objections_to_sums,
    rebased,
    tail_at,
)
from .travel import travel_into, travel_time

#: The bits of a position's `way`: a reload comes before the order, and one follows its last stop.
COMES, GOES = 1, 2


class Position(NamedTuple):
    after: int  # the node before the order's first stop
    way: int
    second: int  # the node before a pair's drop-off, which may be its pickup; else the customer


@inline
def detour_behind(rules: Rules, linked: Linked, customer: int, after: int) -> float:
    """If it went there without a reload."""
    node, travel = linked.nodes[after], rules.travel
    return (
        travel_into(travel, customer, after) + travel_time(travel, customer, node.next) - node.leg
    )


@inline
def has_room(rules: Rules, linked: Linked, vehicle: int, customer: int) -> bool:
    """False if the tour is surely full."""
    tour = linked.tours[vehicle]
    light = (rules.loads.demand[customer] <= tour.room) | (not rules.loads.summed)
    return light if rules.simple else light & (tour.stops < rules.limits[vehicle].stops)


@inline
def try_insertion(
    rules: Rules, linked: Linked, customer: int, after: int, detour: float
) -> Outcome:
    """By sums and windows, for a customer behind a node. That bounds every position there, with
    reloads and a drop-off too. Without a doubt, no other rule binds and no reload is of use."""
    node = linked.nodes[after]
    vehicle, there, tour = node.tour, node.next, linked.tours[node.tour]
    busy = tour.busy + (tour.pace * detour + added_stay(rules, after, customer, there))
    objections, room, driving, finish, leeway = 0, tour.room, tour.driving + detour, busy, 0.0
    more = 0.0
    if rules.present:
        if rarely(node.via):
            busy -= added_stay(rules, after, rules.trips.carriers[vehicle].depot, there)
        room -= rules.loads.demand[customer]
        objections = objections_to_sums(rules, vehicle, busy, room, tour.stops + 1, driving)
        objections |= skills.extend(rules.barred, vehicle, customer)
    if not objections and (tour.full or windows.times_matter(rules.windows, busy)):
        times = windows.times_of(head_at(rules, linked, after))
        leg = tour.pace * travel_into(rules.travel, customer, after)
        leg = leg_from(rules, vehicle, after, customer, leg, times.free)
        times = windows.extend(rules.windows, times, customer, leg, stay_at(rules, after, customer))
        if times.objections:
            return Outcome(times.objections, EXACT, finish, busy, leeway, driving, 0.0)
        leg = tour.pace * travel_time(rules.travel, customer, there)
        leg = leg_from(rules, vehicle, customer, there, leg, times.free)
        times = windows.extend(rules.windows, times, there, leg, stay_at(rules, customer, there))
        new = windows.join(times, tail_at(rules, linked, there), driving)
        if rarely(rules.legs.varies | rules.legs.priced) and not new.objections:
            new = _estimated(rules, linked, there, new)
        objections, _, finish, busy, leeway, _, more = new
    binds = tour.full | may_bind(rules, vehicle, finish, room)
    return Outcome(objections, MAY_FAIL if binds else EXACT, finish, busy, leeway, driving, more)


@helper
def _estimated(rules: Rules, linked: Linked, there: int, new: Outcome) -> Outcome:
    """From a join by the windows alone, at a node of a tour that is to change."""
    vehicle, times = linked.nodes[there].tour, windows.times_of(head_at(rules, linked, there))
    old = windows.join(times, linked.pieces.tails[there], linked.tours[vehicle].driving)
    return rebased(rules, linked.tours[vehicle], vehicle, old, new)


@inline
def may_join_trip(rules: Rules, linked: Linked, customer: int, after: int) -> bool:
    """False if the trip of a leg surely cannot bring a customer's goods as well."""
    node, amounts = linked.nodes[after], linked.pieces.amounts
    make_full(rules, linked.tours[node.tour], node.tour)
    if node.via:
        return True
    head, tail = head_at(rules, linked, after), tail_at(rules, linked, node.next)
    if rules.trips.staggered and trips.join(head, rules.trips.orders[customer].release, False):
        return False
    return loads.can_bring(rules.loads, amounts, node.tour, head, customer, node.next, tail)


@inline
def least_reload(rules: Rules, linked: Linked, customer: int, after: int) -> float:
    """The least detour to a customer behind a node, if it comes with a further reload."""
    node, travel = linked.nodes[after], rules.travel
    if rules.trips.carriers[node.tour].depot < 0:
        return math.inf
    comes = driving_on(rules, node.tour, after, customer, True)
    goes = driving_on(rules, node.tour, customer, node.next, True)
    there, back = travel_into(travel, customer, after), travel_time(travel, customer, node.next)
    return (comes + goes if node.via else min(comes + back, there + goes)) - node.leg


@helper
def go_on(
    rules: Rules,
    linked: Linked,
    head: Any,
    here: int,
    there: int,
    via: bool,
    stops: int,
    driving: float,
) -> Outcome:
    """If a vehicle with this head went from here to a node of its full tour, and on from there. The
    route has so many stops and so much driving in all."""
    pieces, vehicle = linked.pieces, linked.nodes[there].tour
    arrived = pieces.heads[spare(rules, FOR_JOINS)]
    objections = visit(rules, pieces, vehicle, head, here, there, via, arrived)
    if objections:
        return Outcome(objections, EXACT, math.inf, math.inf, 0.0, driving, 0.0)
    tour, tail = linked.tours[vehicle], tail_at(rules, linked, there)
    new = join(rules, pieces, vehicle, arrived, tail, stops, driving)
    if rarely(rules.legs.varies) and not new.objections:
        old = head_at(rules, linked, there)
        return rebased(
            rules,
            tour,
            vehicle,
            join(rules, pieces, vehicle, old, tail, tour.stops, tour.driving),
            new,
        )
    return new


@inline
def try_position(
    rules: Rules, linked: Linked, customer: int, at: Position, detour: float
) -> Outcome:
    """A bound by all rules, for an order whose stops have been given their heads."""
    partner, tour = partner_of(rules.pairs, customer), linked.tours[linked.nodes[at.after].tour]
    last, stops = (partner, tour.stops + 2) if partner >= 0 else (customer, tour.stops + 1)
    there = linked.nodes[at.after if at.second == customer else at.second].next
    head = linked.pieces.heads[last]
    return go_on(rules, linked, head, last, there, at.way >= GOES, stops, tour.driving + detour)


@helper
def _write_with(rules: Rules, linked: Linked, customer: int, at: Position) -> int:
    """Write out a tour with an order, and return its legs."""
    nodes, pieces, partner = linked.nodes, linked.pieces, partner_of(rules.pairs, customer)
    vehicle, there = nodes[at.after].tour, nodes[at.after].next
    legs = add_stretch(rules, linked, 0, start_of(rules, vehicle), at.after)
    legs = add_leg(rules, pieces, vehicle, legs, customer, at.way & COMES > 0)
    if partner >= 0:
        if at.second != customer:
            legs = add_leg(rules, pieces, vehicle, legs, there, False)
            legs, there = add_stretch(rules, linked, legs, there, at.second), nodes[at.second].next
        legs = add_leg(rules, pieces, vehicle, legs, partner, False)
    legs = add_leg(rules, pieces, vehicle, legs, there, at.way >= GOES)
    return add_stretch(rules, linked, legs, there, end_of(rules, vehicle))


@inline
def time_position(rules: Rules, linked: Linked, customer: int, at: Position) -> Outcome:
    """The truth, with the break where the day ends soonest."""
    legs = _write_with(rules, linked, customer, at)
    vehicle, deadline = (
        linked.nodes[at.after].tour,
        linked.deadline[0] if rules.legs.traffic else 0.0,
    )
    return time_route(rules, linked.pieces, vehicle, legs, deadline, False).outcome


@inline
def values_with(rules: Rules, linked: Linked, customer: int, at: Position) -> Values:
    legs = _write_with(rules, linked, customer, at)
    return ask_about(rules, linked, linked.nodes[at.after].tour, legs)


@helper
def values_without(rules: Rules, linked: Linked, customer: int) -> Values:
    """Of the tour of a served order. A reload on either side of it stays."""
    vehicle, partner = linked.nodes[customer].tour, partner_of(rules.pairs, customer)
    here = last = start_of(rules, vehicle)
    legs, via = 0, False
    while here != end_of(rules, vehicle):
        via, here = via | linked.nodes[here].via, wide(linked.nodes[here].next)
        if here != customer and here != partner:
            via = via and may_reload(rules, vehicle, last, here)
            legs, via, last = add_leg(rules, linked.pieces, vehicle, legs, here, via), False, here
    return ask_about(rules, linked, vehicle, legs)


@inline
def _saved_driving(rules: Rules, linked: Linked, first: int, last: int) -> float:
    """Of the legs before one node and behind another. A reload on either stays."""
    here, end = linked.nodes[first].previous, linked.nodes[last]
    via = (linked.nodes[here].via | end.via) and may_reload(rules, end.tour, here, end.next)
    return linked.nodes[here].leg + end.leg - driving_on(rules, end.tour, here, end.next, via)


@inline
def detour_of(rules: Rules, linked: Linked, customer: int) -> float:
    """The driving that a served order adds."""
    node, partner = linked.nodes[customer], partner_of(rules.pairs, customer)
    detour = _saved_driving(rules, linked, customer, partner if node.next == partner else customer)
    if partner >= 0:
        apart = node.next != partner
        detour += _saved_driving(rules, linked, partner, partner) if apart else node.leg
    return detour


@inline
def time_added_by(rules: Rules, linked: Linked, customer: int, detour: float) -> float:
    """The busy time that a served order adds."""
    node, partner = linked.nodes[customer], partner_of(rules.pairs, customer)
    stays = added_stay(rules, node.previous, customer, node.next)
    stays += stay_at(rules, customer, partner) if partner >= 0 else 0.0
    return linked.tours[node.tour].pace * detour + stays


@inline
def gain_of_removal(rules: Rules, linked: Linked, customer: int) -> float:
    """How much sooner a tour that is not full ends without a customer."""
    node, pace = linked.nodes[customer], linked.tours[linked.nodes[customer].tour].pace
    here, there, tail = node.previous, node.next, tail_at(rules, linked, node.next)
    now = windows.first_begin(
        rules.windows, there, head_at(rules, linked, customer).free, pace * node.leg
    )
    shortcut = pace * travel_time(rules.travel, here, there)
    then = windows.first_begin(rules.windows, there, linked.pieces.heads[here].free, shortcut)
    now, then = now + stay_at(rules, customer, there), then + stay_at(rules, here, there)
    return windows.finish_from(now, tail) - windows.finish_from(then, tail)
