"""Times a whole route exactly, by extending one head along it.

Only here is each trip's last order known before it leaves, and only here is the break given its
place. The route is written out in `pieces.route`, from the vehicle's start, with its reloads.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ..runtime.jit import helper, inline
from . import breaks, departure, duty
from .departure import NO_BREAK, SHORTER, can_be_held, soonest_departure
from .evaluator import (
    FOR_TIMING,
    Pieces,
    extend,
    join,
    set_end,
    set_out,
    spare,
    start_of,
    stay_at,
)
from .lateness import Charges, charged
from .measures import cost_of, rounded_excess
from .outcome import DUTY, EXACT, Outcome, objected
from .rules import Rules
from .travel import travel_time

#: Times closer than this share of their size count as equal.
EPSILON = 1e-12


class Day(NamedTuple):
    outcome: Outcome
    rests_after: int  # so many legs


@inline
def add_leg(rules: Rules, pieces: Pieces, vehicle: int, legs: int, there: int, via: bool) -> int:
    """Write out a leg behind so many, and return how many there are then."""
    if via:
        legs += 1
        pieces.route[legs] = rules.trips.carriers[vehicle].depot
    pieces.route[0], pieces.route[legs + 1] = start_of(rules, vehicle), there
    return legs + 1


@inline
def last_order(rules: Rules, pieces: Pieces, index: int) -> float:
    """Of the trip that begins with this stop."""
    release = -math.inf
    while pieces.route[index] < rules.customers:
        release, index = max(release, rules.trips.orders[pieces.route[index]].release), index + 1
    return release


@helper
def drive(
    rules: Rules, pieces: Pieces, vehicle: int, legs: int, rests_after: int, hold: float
) -> Day:
    """Set `pieces.begins`, with a break after so many legs. With `NO_BREAK`, those times have none,
    but the day has one if it needs it, where that ends it soonest. It sets off no sooner than
    the `hold`."""
    slot, rest, best = spare(rules, FOR_TIMING), rules.breaks[vehicle], 0
    head, tail = pieces.heads[slot], pieces.tails[slot]
    set_out(rules, pieces, vehicle, head)
    head.free, head.rested = max(head.free, hold), max(head.rested, hold)
    for i in range(legs):
        here, there = pieces.route[i], pieces.route[i + 1]
        if i == rests_after:
            head.free = head.rested = breaks.rested_by(rest, head.free) if i else head.rested
        elif rest.length and breaks.rested_by(rest, head.free) <= head.rested:
            best = i
        if rules.trips.staggered and here >= rules.customers:
            release = last_order(rules, pieces, i + 1)
            head.free, head.rested = max(head.free, release), max(head.rested, release)
        driving = travel_time(rules.travel, here, there)
        if extend(rules, pieces, vehicle, head, here, there, driving, head):
            break
        pieces.begins[i + 1] = head.free - stay_at(rules, here, there)
    set_end(rules, vehicle, tail)
    own = join(rules, pieces, vehicle, head, tail, head.stops, head.driving)
    return Day(
        Outcome(
            own.objections, EXACT, own.finish, own.busy, own.leeway, own.driving, own.surcharge
        ),
        best if rests_after == NO_BREAK and head.free > rest.end else rests_after,
    )


@inline
def break_begins(rules: Rules, pieces: Pieces, vehicle: int, rests_after: int) -> float:
    """Of a route that has been driven with it."""
    rest = rules.breaks[vehicle]
    if not rests_after:
        return max(rest.free, rest.start)
    stay = stay_at(rules, pieces.route[rests_after - 1], pieces.route[rests_after])
    return max(pieces.begins[rests_after] + stay, rest.start)


@helper
def _held(
    rules: Rules, pieces: Pieces, vehicle: int, legs: int, rests_after: int, deadline: float
) -> Day:
    """Of a vehicle that sets off as late as it may. If it cannot be held, its longest duty counts
    from the first moment at which it can leave."""
    day = drive(rules, pieces, vehicle, legs, rests_after, 0.0)
    if day.outcome.objections:
        return day
    own = departure.held(rules, pieces, vehicle, legs, rests_after, day.outcome, deadline, math.inf)
    departs = rules.fleet[vehicle].ready + own.leeway
    if not can_be_held(rules, pieces, vehicle, legs):
        departs = soonest_departure(rules, pieces, vehicle)
    return Day(objected(own, duty.join(rules.duties[vehicle], own.finish, departs)), rests_after)


@inline
def thrifty_until(rules: Rules, vehicle: int, deadline: float) -> float:
    """A route that ends before then may end later for a shorter duty."""
    return deadline if rules.costs[vehicle].per_time > 0 and rules.by_cost else 0.0


@helper
def charges_of(rules: Rules, pieces: Pieces, legs: int) -> Charges:
    """Of a route that has been driven."""
    charges = Charges(0.0, 0.0, 0.0, 0.0)
    for i in range(1, legs + 1):
        charges = charged(rules.lateness, charges, pieces.route[i], pieces.begins[i], i == legs)
    return charges


@helper
def _least_late(
    rules: Rules,
    pieces: Pieces,
    vehicle: int,
    legs: int,
    deadline: float,
    held: bool,
    needed: bool,
    best: Day,
) -> Day:
    """If the `best` place of the break makes anything late, all others are tried, and none at all
    unless it is `needed`. The excess counts first, and then the cost of those that end before the
    deadline, or else the end."""
    drive(rules, pieces, vehicle, legs, best.rests_after, 0.0)
    charges, least = charges_of(rules, pieces, legs), (math.inf, math.inf, math.inf)
    if not charges.fines + charges.excess:
        return best
    for rests_after in range(legs - 1, -1 if needed else NO_BREAK - 1, -1):
        if held:
            until = thrifty_until(rules, vehicle, deadline)
            day = _held(rules, pieces, vehicle, legs, rests_after, until)
        else:
            day = drive(rules, pieces, vehicle, legs, rests_after, 0.0)
        if not day.outcome.objections:
            charges, finish = charges_of(rules, pieces, legs), day.outcome.finish
            cost = cost_of(rules.costs, vehicle, day.outcome) + charges.fines
            cost = cost if rules.by_cost and finish < deadline else math.inf
            own = rounded_excess(charges.excess), cost, finish
            best, least = (day, own) if own < least else (best, least)
    return best


@inline
def _is_better(own: Outcome, best: Outcome, deadline: float) -> bool:
    """A shorter duty among those that end before the deadline, and else a sooner end."""
    if own.objections or best.objections:
        return not own.objections
    saved = (best.finish - best.leeway) - (own.finish - own.leeway)
    if max(own.finish, best.finish) < deadline and abs(saved) > SHORTER:
        return saved > 0
    return own.finish < best.finish * (1 - EPSILON)


@helper
def _least_duty(
    rules: Rules, pieces: Pieces, vehicle: int, legs: int, deadline: float, rests_after: int
) -> Day:
    best, rest = _held(rules, pieces, vehicle, legs, rests_after, deadline), rules.breaks[vehicle]
    own = best.outcome
    later = rules.legs.traffic and duty.is_limited(rules.duties[vehicle])  # It may end so for that.
    if rest.length and (own.objections == DUTY or own.finish < deadline or later):
        waits = own.objections or own.finish - own.leeway > own.busy + rest.length + SHORTER
        for other in range(legs - 1 if waits or rules.legs.traffic else 0, -1, -1):
            day = _held(rules, pieces, vehicle, legs, other, deadline)
            best = day if _is_better(day.outcome, best.outcome, deadline) else best
    return best


@helper
def time_route(
    rules: Rules, pieces: Pieces, vehicle: int, legs: int, deadline: float, held: bool
) -> Day:
    """Where time on duty costs, the break goes where that is least and the day ends before the
    deadline. Otherwise it goes where the day ends soonest. The leeway is exact if it counts, or if
    the vehicle is taken to be `held`."""
    best = drive(rules, pieces, vehicle, legs, NO_BREAK, 0.0)
    needed, paid = best.rests_after != NO_BREAK, rules.costs[vehicle].per_time > 0
    held = (held or paid or duty.is_limited(rules.duties[vehicle])) and not rules.fleet[vehicle].out
    if held and not best.outcome.objections:
        until = thrifty_until(rules, vehicle, deadline)
        best = _least_duty(rules, pieces, vehicle, legs, until, best.rests_after)
    if rules.lateness.present and best.rests_after != NO_BREAK and not best.outcome.objections:
        return _least_late(rules, pieces, vehicle, legs, deadline, held, needed, best)
    return best


@helper
def time_stops(
    rules: Rules, pieces: Pieces, vehicle: int, legs: int, deadline: float, held: bool
) -> Day:
    """As `time_route`, and leave `pieces.begins` as they are with that break. Under traffic they
    count from the departure of a vehicle that will be held."""
    day = time_route(rules, pieces, vehicle, legs, deadline, held)
    waits = rules.legs.traffic and rules.punctuality.vehicles[vehicle].held
    if (rules.breaks[vehicle].length or waits) and not day.outcome.objections:
        leaves = rules.fleet[vehicle].ready + day.outcome.leeway if waits and held else 0.0
        drive(rules, pieces, vehicle, legs, day.rests_after, leaves * (1 - EPSILON))
    return day
