"""What follows from the time of each stop of the route in `pieces.route`, and so has no summary."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..._model.rules.punctuality import Leg
from ..runtime.hints import rarely
from ..runtime.jit import helper, inline
from . import departure, duty
from .departure import NO_BREAK, can_be_held, soonest_departure
from .evaluator import FOR_TIMING, Pieces, end_of, leg_from, spare, stay_at
from .lateness import Charges, charged
from .legs import add, surcharge
from .measures import cost_of
from .outcome import EXACT, Outcome
from .punctuality import certain, clock_of, go, rested
from .rules import Rules
from .timing import Day, charges_of, last_order, thrifty_until, time_stops
from .travel import travel_time
from .windows import first_begin, window_at


class Judged(NamedTuple):
    cost: float  # with the fines
    charges: Charges  # their excess is infinite if the route breaks a rule after all
    late: float  # how many are expected to be


@inline
def _timed(
    rules: Rules, pieces: Pieces, vehicle: int, legs: int, deadline: float, held: bool
) -> Day:
    """Set `pieces.begins`, of a route that the other rules seem to allow. Mostly the windows alone
    tell them."""
    limited = rules.legs.traffic and duty.is_limited(rules.duties[vehicle])
    if rules.breaks[vehicle].length or rules.trips.staggered or limited:
        return time_stops(rules, pieces, vehicle, legs, deadline, held)
    own, sums = rules.fleet[vehicle], pieces.heads[spare(rules, FOR_TIMING)]
    free, busy, driving, more = own.ready, own.ready, 0.0, 0.0
    for i in range(1, legs + 1):
        here, there = pieces.route[i - 1], pieces.route[i]
        usual, stay = travel_time(rules.travel, here, there), stay_at(rules, here, there)
        leg = leg_from(rules, vehicle, here, there, own.pace * usual, free)
        pieces.begins[i] = first_begin(rules.windows, there, free, leg)
        free, busy, driving = pieces.begins[i] + stay, busy + (leg + stay), driving + usual
    if rarely(rules.legs.apart):
        sums.distance = sums.wheel = 0.0
        for i in range(legs):
            add(rules.legs, vehicle, pieces.route[i], pieces.route[i + 1], sums, sums)
        more = surcharge(rules.legs, vehicle, sums.distance, sums.wheel, driving)
    outcome, paid = (
        Outcome(0, EXACT, free, busy, 0.0, driving, more),
        rules.costs[vehicle].per_time > 0,
    )
    if (held or paid) and (free > busy or rules.legs.traffic) and not own.out:
        until = thrifty_until(rules, vehicle, deadline)
        outcome = departure.held(rules, pieces, vehicle, legs, NO_BREAK, outcome, until, math.inf)
    return Day(outcome, NO_BREAK)


@helper
def _expected_late(rules: Rules, pieces: Pieces, vehicle: int, legs: int, day: Day) -> float:
    """Of a route that has been timed. It sets `pieces.chances`."""
    own, rest, late = rules.punctuality, rules.breaks[vehicle], 0.0
    usual, slow = clock_of(own.clocks[vehicle, 0]), clock_of(own.clocks[vehicle, 1])
    out = rules.fleet[vehicle].out
    if not out:
        held = own.vehicles[vehicle].held and can_be_held(rules, pieces, vehicle, legs)
        departs = rules.fleet[vehicle].ready + day.outcome.leeway if held else 0.0
        usual = slow = certain(max(departs, soonest_departure(rules, pieces, vehicle)))
    for i in range(1, legs):
        here, there = pieces.route[i - 1], pieces.route[i]
        if i - 1 == day.rests_after and (i > 1 or out):
            # Where the vehicle stands, the break may have begun before it is ready.
            waited = rules.fleet[vehicle].ready - max(rest.free, rest.start) if i == 1 else 0.0
            length = max(rest.length - max(waited, 0.0), 0.0)
            usual = rested(own.days[0], usual, rest.start, length)
            slow = rested(own.days[1], slow, rest.start, length)
        ordered = rules.windows.places[there].request
        if rules.trips.staggered and here >= rules.customers:
            ordered = max(ordered, last_order(rules, pieces, i))
        opens, closes, reopens = window_at(rules.windows, there, pieces.begins[i])
        usually = rules.fleet[vehicle].pace * travel_time(rules.travel, here, there)
        takes = leg_from(rules, vehicle, here, there, usually, max(usual.mean, ordered))
        due = rules.lateness.stops[there].past
        leg = Leg(ordered, takes, opens, closes, reopens, due, stay_at(rules, here, there), 0.0)
        (usual, chance), (slow, more) = go(own.days[0], usual, leg), go(own.days[1], slow, leg)
        pieces.chances[i], late = chance + more, late + (chance + more)
    return late


@helper
def judge(
    rules: Rules, pieces: Pieces, vehicle: int, legs: int, deadline: float, chances: bool
) -> Judged:
    """Of a route that the other rules seem to allow, and if asked its `chances` of being late."""
    none, own = Charges(0.0, 0.0, 0.0, 0.0), rules.fleet[vehicle]
    if legs == 1:
        finish = own.idle if own.served else 0.0
        charges = charged(rules.lateness, none, end_of(rules, vehicle), finish, True)
        return Judged(rules.costs[vehicle].idle, charges, 0.0)
    held = chances and rules.punctuality.vehicles[vehicle].held
    day = _timed(rules, pieces, vehicle, legs, deadline, held)
    if day.outcome.objections:
        return Judged(0.0, Charges(0.0, math.inf, 0.0, 0.0), 0.0)
    charges = charges_of(rules, pieces, legs) if rules.lateness.present else none
    late = _expected_late(rules, pieces, vehicle, legs, day) if chances else 0.0
    return Judged(cost_of(rules.costs, vehicle, day.outcome) + charges.fines, charges, late)
