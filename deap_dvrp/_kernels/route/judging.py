"""What follows from the time of each stop of the route in `pieces.route`, and so has no summary."""

from __future__ import annotations

import math
from typing import NamedTuple

from ..runtime.jit import helper, inline
from .evaluator import Pieces, end_of, stay_at
from .lateness import Charges, charged
from .measures import cost_of
from .outcome import EXACT, Outcome
from .rules import Rules
from .timing import NO_BREAK, Day, charges_of, last_departure, time_stops
from .travel import travel_time
from .windows import first_begin


class Judged(NamedTuple):
    cost: float  # with the fines
    charges: Charges  # their excess is infinite if the route breaks a rule after all


@inline
def _timed(rules: Rules, pieces: Pieces, vehicle: int, legs: int, deadline: float) -> Day:
    """Set `pieces.begins`. Without a break or goods to wait for, the windows alone tell them."""
    if rules.breaks[vehicle].length or rules.trips.staggered:
        return time_stops(rules, pieces, vehicle, legs, deadline, False)
    own = rules.fleet[vehicle]
    free, busy, driving, leeway = own.ready, own.ready, 0.0, 0.0
    for i in range(1, legs + 1):
        here, there = pieces.route[i - 1], pieces.route[i]
        leg, stay = travel_time(rules.travel, here, there), stay_at(rules, here, there)
        pieces.begins[i] = first_begin(rules.windows, there, free, own.pace * leg)
        free, busy, driving = pieces.begins[i] + stay, busy + (own.pace * leg + stay), driving + leg
    if rules.costs[vehicle].per_time > 0 and free > busy and not own.out:
        leeway = last_departure(rules, pieces, vehicle, legs, NO_BREAK, free) - own.ready
    return Day(Outcome(0, EXACT, free, busy, leeway, driving), NO_BREAK)


@helper
def judge(rules: Rules, pieces: Pieces, vehicle: int, legs: int, deadline: float) -> Judged:
    """Of a route that the other rules seem to allow."""
    none, own = Charges(0.0, 0.0, 0.0, 0.0), rules.fleet[vehicle]
    if legs == 1:
        finish = own.idle if own.served else 0.0
        charges = charged(rules.lateness, none, end_of(rules, vehicle), finish, True)
        return Judged(rules.costs[vehicle].idle, charges)
    outcome, _ = _timed(rules, pieces, vehicle, legs, deadline)
    if outcome.objections:
        return Judged(0.0, Charges(0.0, math.inf, 0.0, 0.0))
    charges = charges_of(rules, pieces, legs)
    return Judged(cost_of(rules.costs, vehicle, outcome) + charges.fines, charges)
