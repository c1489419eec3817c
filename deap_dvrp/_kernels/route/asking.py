"""Asks about the route in `pieces.route` what no summary tells. The user's functions see it behind
the vehicle's fixed stops."""

from __future__ import annotations

import math

from ..runtime.callbacks import call
from ..runtime.hints import rarely
from ..runtime.jit import helper, inline
from .evaluator import Pieces, leg_from, leg_until, stay_at
from .judging import judge
from .legs import length_of
from .own import SLACK, Values
from .rules import Rules
from .timing import EPSILON, drive, time_stops
from .travel import travel_time
from .windows import first_begin

#: The user's constraints weigh so much more than lateness that the least breach outweighs any.
BEFORE_LATENESS = 1e18


@inline
def _show_fixed(rules: Rules, pieces: Pieces, vehicle: int) -> int:
    own, shown, room = rules.own, pieces.shown, len(pieces.shown.rows)
    kinds = own.change.shape[1]
    for at in range(own.so_far[vehicle].stops):
        shown.rows[at] = own.fixed_rows[vehicle, at]
        shown.figures[at] = own.fixed[vehicle, at, 0]
        shown.figures[room + at] = own.fixed[vehicle, at, 1]
        for kind in range(kinds):
            shown.figures[2 * room + at * kinds + kind] = own.fixed[vehicle, at, 2 + kind]
    return own.so_far[vehicle].stops


@inline
def _show_times(
    rules: Rules, pieces: Pieces, vehicle: int, legs: int, at: int, timed: bool
) -> tuple[float, float]:
    """Return the finish and the distance. Unless it has been `timed`, only the windows count."""
    figures, room = pieces.shown.figures, len(pieces.shown.rows)
    free, pace, driving, distance = rules.fleet[vehicle].ready, rules.fleet[vehicle].pace, 0.0, 0.0
    for i in range(legs):
        here, there = pieces.route[i], pieces.route[i + 1]
        usual = travel_time(rules.travel, here, there)
        leg = leg_from(rules, vehicle, here, there, pace * usual, free)
        begins = pieces.begins[i + 1] if timed else first_begin(rules.windows, there, free, leg)
        free, driving = begins + stay_at(rules, here, there), driving + usual
        if rarely(rules.legs.apart):
            distance += length_of(rules.legs, vehicle, here, there)
        if there < rules.customers:
            leg = leg_until(rules, vehicle, here, there, pace * usual, begins)
            figures[at], figures[room + at], at = begins - leg, begins, at + 1
    return free, distance if rules.legs.apart else driving * rules.own.speed


@inline
def _show_loads(rules: Rules, pieces: Pieces, vehicle: int, legs: int, first: int) -> None:
    own, route, kinds = rules.own, pieces.route, rules.own.change.shape[1]
    for kind in range(kinds):
        load, at = own.aboard[vehicle, kind], 2 * len(pieces.shown.rows) + first * kinds + kind
        for i in range(legs):
            if route[i] >= rules.customers:  # A trip begins.
                load, ahead = 0.0 if i else load, i + 1
                while route[ahead] < rules.customers:
                    load, ahead = load + own.brought[route[ahead], kind], ahead + 1
            if route[i + 1] < rules.customers:
                load += own.change[route[i + 1], kind] - own.brought[route[i + 1], kind]
                pieces.shown.figures[at], at = load, at + kinds


@helper
def _time(rules: Rules, pieces: Pieces, vehicle: int, legs: int, deadline: float) -> bool:
    """Set `pieces.begins` as the route will be driven, unless it breaks a rule."""
    held = rules.punctuality.vehicles[vehicle].held
    outcome, rests_after = time_stops(rules, pieces, vehicle, legs, deadline, held)
    if held and not outcome.objections:
        leaves = rules.fleet[vehicle].ready + outcome.leeway
        drive(rules, pieces, vehicle, legs, rests_after, leaves * (1 - EPSILON) - EPSILON)
    return not outcome.objections


@helper
def ask(
    rules: Rules, pieces: Pieces, vehicle: int, legs: int, deadline: float, valid: bool
) -> Values:
    """A route that need not be `valid` is timed by its windows alone. Otherwise one that turns out
    to break a rule may be given an infinite excess."""
    first = other = excess = 0.0
    if rules.own.present:
        first, other, excess = _call_functions(rules, pieces, vehicle, legs, deadline, valid)
    if not (rules.judged and valid):
        return Values(first, other, excess, -1.0, 0.0)
    cost, charges, late = judge(rules, pieces, vehicle, legs, deadline, rules.punctuality.counts)
    excess = excess * BEFORE_LATENESS + charges.excess if rules.lateness.unpriced else excess
    return Values(first, other, excess, cost, late)


@helper
def _call_functions(
    rules: Rules, pieces: Pieces, vehicle: int, legs: int, deadline: float, valid: bool
) -> tuple[float, float, float]:
    own, shown, day = rules.own, pieces.shown, rules.own.so_far[vehicle]
    stops = fixed = _show_fixed(rules, pieces, vehicle)
    finish, distance = day.finish, day.distance
    for i in range(1, legs):
        shown.rows[stops] = own.rows[min(pieces.route[i], rules.customers)]
        stops += pieces.route[i] < rules.customers
    if own.reads_times and legs > 1:
        timed = valid and (rules.punctuality.vehicles[vehicle].held or not rules.simple)
        if timed and not _time(rules, pieces, vehicle, legs, deadline):
            return 0.0, 0.0, math.inf
        finish, distance = _show_times(rules, pieces, vehicle, legs, fixed, timed)
        distance += day.driven
    if own.reads_loads:
        _show_loads(rules, pieces, vehicle, legs, fixed)
    sizes = len(shown.rows), stops, own.change.shape[1]
    tour = (shown.rows, shown.figures, *sizes, day.number, finish, distance)
    first = other = excess = 0.0
    for index in range(len(own.functions)):
        function = own.functions[index]
        value = call(function.compiled, tour) if stops else 0.0
        value = value if abs(value) < math.inf else call(function.plain, tour)
        if function.slot == 0:
            first = value
        elif function.slot == 1:
            other = value
        else:
            value = value if value > SLACK else 0.0
            excess += value
        shown.values[index] = value
    return first, other, excess
