"""Puts the rules together. Whoever asks about a route asks here, and names no rule.

A route is cut at a node. Its *head* is the state of a vehicle that is done there, and `extend`
makes it one stop longer. Its *tail* sums up what follows, and `retreat` makes it begin one stop
sooner. `join` tells from both, in constant time, how the whole route ends at best.

A head is exact unless a later delivery has put off its trip. `timing.py` settles that, and any
other doubt.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..runtime.hints import rarely
from ..runtime.jit import helper, inline, record, wide
from . import breaks, duty, legs, limits, loads, pairs, setup, skills, trips, windows
from .outcome import EXACT, MAY_END_LATER, MAY_FAIL, REST, Outcome
from .own import Shown, shown_for
from .rules import Rules
from .travel import travel_time

HEAD = record(
    [
        *windows.HEAD,
        ("objections", "i4"),
        ("stops", "i4"),
        ("driving", "f8"),
        *((name, "f8") for name in ("demand", "back_driving", "back_stays")),  # see tours.py
        *breaks.HEAD,
        *trips.HEAD,
        *pairs.HEAD,
        *legs.HEAD,
        ("slot", "i4"),  # its own index
    ]
)
TAIL = record(
    [*windows.TAIL, *breaks.TAIL, ("objections", "i4"), ("slot", "i4")]
    + [*trips.TAIL, *pairs.TAIL, *legs.TAIL]
)
#: After those of the vehicles' ends come pieces that belong to no node, one for each use.
FOR_TRIALS, FOR_JOINS, FOR_TIMING = SPARE = range(3)


class Pieces(NamedTuple):
    """Where one thread evaluates routes."""

    heads: np.ndarray  # per node
    tails: np.ndarray
    amounts: np.ndarray  # see loads.py
    route: np.ndarray  # room for the nodes of a whole route
    begins: np.ndarray  # and for when service begins at each
    chances: np.ndarray  # and for how likely it is to be reached late
    margin: np.ndarray  # one number: that of the first departures, or infinity for the usual
    shown: Shown


def pieces_for(rules: Rules) -> Pieces:
    slots, stops = rules.customers + 2 * rules.vehicles + len(SPARE), 2 * rules.customers + 3
    heads, tails = np.zeros(slots, HEAD), np.zeros(slots, TAIL)
    heads["slot"] = tails["slot"] = np.arange(slots)
    amounts = np.zeros((slots, len(loads.AMOUNTS), rules.loads.capacity.shape[1]))
    route, (begins, chances) = np.zeros(stops, np.int64), np.zeros((2, stops))
    return Pieces(
        heads, tails, amounts, route, begins, chances, np.full(1, np.inf), shown_for(rules.own)
    )


@inline
def start_of(rules: Rules, vehicle: int) -> int:
    return rules.customers + vehicle


@inline
def end_of(rules: Rules, vehicle: int) -> int:
    return rules.customers + rules.vehicles + vehicle


@inline
def spare(rules: Rules, use: int) -> int:
    return rules.customers + 2 * rules.vehicles + use


@inline
def is_depot(rules: Rules, node: int) -> bool:
    """Whether it is one at which vehicles reload."""
    return node >= rules.customers + 2 * rules.vehicles


@inline
def stay_at(rules: Rules, here: int, there: int) -> float:
    """How long a vehicle stays at the end of a leg."""
    return setup.with_setup(rules.setups, here, there, rules.windows.places[there].service)


@inline
def ends_at_depot(rules: Rules, vehicle: int, here: int, there: int) -> bool:
    """Whether a leg begins or ends a trip without a reload."""
    stocked = (here >= rules.customers) & (rules.trips.carriers[vehicle].stock == math.inf)
    return stocked | (there >= rules.customers)


@inline
def may_reload(rules: Rules, vehicle: int, here: int, there: int) -> bool:
    """Between two nodes."""
    has_depot = rules.trips.reloads and rules.trips.carriers[vehicle].depot >= 0
    return has_depot and not ends_at_depot(rules, vehicle, here, there)


@inline
def driving_on(rules: Rules, vehicle: int, here: int, there: int, via: bool) -> float:
    """A leg may lead `via` a reload."""
    if not rarely(via):
        return travel_time(rules.travel, here, there)
    depot = rules.trips.carriers[vehicle].depot
    return travel_time(rules.travel, here, depot) + travel_time(rules.travel, depot, there)


@inline
def leg_from(
    rules: Rules, vehicle: int, here: int, there: int, usually: float, free: float
) -> float:
    """How long a leg takes a vehicle that is free then, and that `usually` needs so long."""
    if not rarely(rules.legs.varies):
        return usually
    if free >= rules.legs.calm:
        return rules.legs.factor * usually
    depart = max(free, rules.windows.places[there].request)
    return legs.takes_from(rules.legs, vehicle, here, there, usually, depart)


@inline
def leg_until(
    rules: Rules, vehicle: int, here: int, there: int, usually: float, limit: float
) -> float:
    """And one that comes as late as it can for a service that begins by then."""
    if not rarely(rules.legs.varies):
        return usually
    arrive = windows.last_begin(rules.windows, there, limit)
    if arrive - rules.legs.factor * usually >= rules.legs.calm:
        return rules.legs.factor * usually
    return legs.takes_until(rules.legs, vehicle, here, there, usually, arrive)


@inline
def leg_to(rules: Rules, pieces: Pieces, vehicle: int, index: int) -> float:
    """How long it takes to a stop of the route that has been driven, just in time."""
    here, there = pieces.route[index - 1], pieces.route[index]
    usually = rules.fleet[vehicle].pace * travel_time(rules.travel, here, there)
    return leg_until(rules, vehicle, here, there, usually, pieces.begins[index])


@helper
def set_out(rules: Rules, pieces: Pieces, vehicle: int, head: Any) -> None:
    """Make it the head of a vehicle at its place."""
    own, rest = rules.fleet[vehicle], rules.breaks[vehicle]
    head.free = head.clock = own.ready
    head.leeway = 0.0 if own.out else math.inf
    head.objections = head.stops = head.open = 0
    head.driving = head.demand = head.back_driving = head.back_stays = 0.0
    head.distance = head.wheel = 0.0
    head.rested = max(breaks.rested_by(rest, rest.free), own.ready)
    trips.begin(head, own.ready, rules.trips.carriers[vehicle].stock, False)
    loads.set_out(rules.loads, pieces.amounts, vehicle, head)


@helper
def set_end(rules: Rules, vehicle: int, tail: Any) -> None:
    """Make it the tail at a vehicle's end. Such a tail is never given any load."""
    tail.earliest = tail.tired = tail.release = -math.inf
    tail.latest, tail.rest = rules.windows.shift_end[vehicle], 0.0
    tail.objections, tail.owed, tail.keeps = 0, 0, False
    tail.distance = tail.wheel = 0.0


@helper
def extend(
    rules: Rules,
    pieces: Pieces,
    vehicle: int,
    before: Any,
    here: int,
    there: int,
    driving: float,
    after: Any,
) -> int:
    """Set the head `after` one more leg, which may be that `before`. Return its objections."""
    usually, stay = rules.fleet[vehicle].pace * driving, stay_at(rules, here, there)
    depot, rest, loaded = is_depot(rules, there), rules.breaks[vehicle], -math.inf
    objections = before.objections | skills.extend(rules.barred, vehicle, there)
    objections |= loads.extend(rules.loads, pieces.amounts, vehicle, before, there, depot, after)
    if rules.pairs.present:
        objections |= pairs.extend(rules.pairs, before, there, depot, after)
    if rules.trips.reloads | rules.trips.staggered:
        loaded = trips.loaded_by(before, rules.trips.orders[there].release)
    free = max(before.free, loaded)
    leg = leg_from(rules, vehicle, here, there, usually, free)
    # Under traffic, a trip that is put off may be quicker, so its legs bound nothing.
    unsure = leg * (rules.trips.staggered & rules.legs.traffic)
    if rules.trips.reloads | rules.trips.staggered:
        leeway = windows.closes_at(rules.windows, there) - (before.clock + (leg - unsure))
        objections |= trips.extend(rules.trips, before, there, leeway, after)
    times = windows.Times(free, before.clock - unsure, before.leeway, objections)
    times = windows.extend(rules.windows, times, there, leg, stay)
    after.free, after.clock, after.leeway, after.objections = times
    after.stops, after.driving = before.stops + (there < rules.customers), before.driving + driving
    if depot:
        trips.begin(after, after.clock, math.inf, True)
    if rest.length:
        free = math.inf if there == end_of(rules, vehicle) else after.free
        rested = max(before.rested, loaded)
        leg = leg_from(rules, vehicle, here, there, usually, rested)
        after.rested = breaks.extend(rest, rules.windows, rested, there, leg, stay, free)
        after.objections |= REST * ((after.free > rest.end) & (after.rested == math.inf))
    after.objections |= limits.join(rules.limits, vehicle, after.stops, after.driving)
    if rarely(rules.legs.apart):
        legs.add(rules.legs, vehicle, here, there, before, after)
        after.objections |= legs.objections_to(rules.legs, vehicle, after.distance, after.wheel)
    return wide(after.objections)


@helper
def visit(
    rules: Rules,
    pieces: Pieces,
    vehicle: int,
    before: Any,
    here: int,
    there: int,
    via: bool,
    after: Any,
) -> int:
    """`extend` by a leg that may lead `via` a reload."""
    if via:
        depot = rules.trips.carriers[vehicle].depot
        driving = travel_time(rules.travel, here, depot)
        extend(rules, pieces, vehicle, before, here, depot, driving, after)
        before, here = after, depot
    driving = travel_time(rules.travel, here, there)
    return extend(rules, pieces, vehicle, before, here, there, driving, after)


@helper
def retreat(
    rules: Rules,
    pieces: Pieces,
    vehicle: int,
    after: Any,
    there: int,
    here: int,
    driving: float,
    before: Any,
) -> None:
    """Set the tail `before` a leg from that `after` it, which may be the same."""
    usually, stay = rules.fleet[vehicle].pace * driving, stay_at(rules, here, there)
    depot, rest = is_depot(rules, there), rules.breaks[vehicle]
    held = after.release if depot else -math.inf
    objections = after.objections | skills.extend(rules.barred, vehicle, there)
    objections |= loads.retreat(rules.loads, pieces.amounts, vehicle, after, there, depot, before)
    if rules.pairs.present:
        objections |= pairs.retreat(rules.pairs, after, there, depot, before)
    if rules.trips.reloads | rules.trips.staggered:
        objections |= trips.retreat(rules.trips, after, there, depot, before)
    if rest.length:
        done = breaks.retreat(rest, after, there != end_of(rules, vehicle))
        leg = leg_until(rules, vehicle, here, there, usually, done - stay)
        before.tired = windows.last_free(rules.windows, there, done, leg, stay)
    if rarely(rules.legs.apart):
        legs.add(rules.legs, vehicle, here, there, after, before)
    ahead = windows.ahead_of(after, held)
    leg = leg_until(rules, vehicle, here, there, usually, ahead.latest - stay)
    ahead = windows.retreat(rules.windows, ahead, there, leg, stay)
    before.earliest, before.latest, before.rest = ahead
    before.objections = objections


@helper
def join(
    rules: Rules, pieces: Pieces, vehicle: int, head: Any, tail: Any, stops: int, driving: float
) -> Outcome:
    """Of the head and the tail at one node, on a route with so many stops and so much driving."""
    own, rest, longest = rules.fleet[vehicle], rules.breaks[vehicle], rules.duties[vehicle]
    objections = (
        head.objections | tail.objections | limits.join(rules.limits, vehicle, stops, driving)
    )
    start, loaded = start_of(rules, vehicle), -math.inf
    objections |= loads.join(rules.loads, pieces.amounts, vehicle, head, tail)
    if rules.pairs.present:
        objections |= pairs.join(head, tail)
    if rules.trips.reloads | rules.trips.staggered:
        loaded = trips.loaded_by(head, tail.release)
        objections |= trips.join(head, tail.release, tail.keeps)
    times = windows.Times(max(head.free, loaded), head.clock, head.leeway, objections)
    objections, doubt, finish, busy, leeway, _, surcharge = windows.join(times, tail, driving)
    if rarely(rules.legs.apart):
        distance, wheel = head.distance + tail.distance, head.wheel + tail.wheel
        objections |= legs.objections_to(rules.legs, vehicle, distance, wheel)
        surcharge = legs.surcharge(rules.legs, vehicle, distance, wheel, driving)
    guessed = rules.legs.traffic & (tail.rest > 0)
    if finish > rules.windows.first_gap:
        doubt = MAY_FAIL if rest.length and finish <= rest.end else MAY_END_LATER
    if finish > rest.end:
        rested = breaks.join(rest, times.free, max(head.rested, loaded), tail)
        objections |= REST * ((rested == math.inf) & (not guessed))
        finish, doubt = rested if rested < math.inf else finish, MAY_END_LATER
    if duty.is_limited(longest):
        departs = duty.sets_off(own.ready, Outcome(0, EXACT, finish, busy, leeway, driving, 0.0))
        if not (guessed or (rules.legs.traffic and not own.out)):
            objections |= duty.join(longest, finish, departs)
        unheld = may_reload(rules, vehicle, start, 0) and not own.out  # see timing.py
        unheld |= rules.lateness.present
        doubt = MAY_FAIL if doubt or (unheld and finish > longest.safe) else EXACT
    if rarely(rules.legs.traffic):
        doubt = MAY_FAIL if rest.length or duty.is_limited(longest) else MAY_END_LATER
    doubt = MAY_FAIL if doubt and rules.trips.staggered else doubt
    return Outcome(objections, doubt, finish, busy, leeway, driving, surcharge)


@inline
def idle_outcome(rules: Rules, vehicle: int) -> Outcome:
    """Of a route without a further stop. Nothing objects to it, even if the vehicle is stuck."""
    own = rules.fleet[vehicle]
    driving = travel_time(rules.travel, start_of(rules, vehicle), end_of(rules, vehicle))
    return Outcome(0, EXACT, own.idle, own.ready + own.pace * driving, 0.0, driving, 0.0)
