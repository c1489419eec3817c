"""When a vehicle first sets off on the route in `pieces.route`, which has been driven as early as
can be. Its break comes after so many legs."""

from __future__ import annotations

import math

from ..runtime.jit import helper, inline
from . import breaks, windows
from .evaluator import Pieces, is_depot, leg_from, leg_to, leg_until, stay_at
from .lateness import no_later
from .legs import period_at, whole_in
from .outcome import EXACT, Outcome
from .punctuality import stray
from .rules import Rules
from .travel import travel_time

#: In the place of the number of legs before the break.
NO_BREAK = -1
#: A duty counts as shorter if it is so by more than this.
SHORTER = 1e-6
#: Halvings in the search for the first departure that keeps the longest duty.
BISECTIONS = 50


@inline
def _usually(rules: Rules, pieces: Pieces, vehicle: int, index: int) -> float:
    driving = travel_time(rules.travel, pieces.route[index - 1], pieces.route[index])
    return rules.fleet[vehicle].pace * driving


@inline
def _within(rules: Rules, limit: float) -> float:
    """Under traffic a vehicle is held to just this departure, so a limit loses its slack."""
    return limit - min(2e-7, 2e-10 * limit) if rules.legs.traffic else limit


@helper
def _last_departure(
    rules: Rules, pieces: Pieces, vehicle: int, legs: int, rests_after: int, done: float
) -> float:
    """With which it is done with so many legs by then, and makes nobody later."""
    rest, departs = rules.breaks[vehicle], done
    for i in range(legs, 0, -1):
        here, there = pieces.route[i - 1], pieces.route[i]
        if i == rests_after and i < legs:
            departs = min(departs - rest.length, _within(rules, rest.due))
        limit = departs - stay_at(rules, here, there)
        limit = no_later(rules.lateness, there, limit, pieces.begins[i])
        begins = windows.last_begin(rules.windows, there, limit)
        if rules.legs.traffic:
            begins = max(_within(rules, begins) if begins < limit else begins, pieces.begins[i])
        usually = _usually(rules, pieces, vehicle, i)
        departs = begins - leg_until(rules, vehicle, here, there, usually, begins)
    return departs


@helper
def _safe_departure(
    rules: Rules, pieces: Pieces, vehicle: int, legs: int, rests_after: int
) -> float:
    """The last with which each customer keeps its margin, if the vehicle never has to wait."""
    departs, busy, squares, stops = math.inf, 0.0, 0.0, 0
    for i in range(1, legs):
        stops += pieces.route[i] < rules.customers
    margin = pieces.margin[0] if pieces.margin[0] < math.inf else rules.punctuality.margins[stops]
    for i in range(1, legs):
        there, takes = pieces.route[i], leg_to(rules, pieces, vehicle, i)
        busy, squares = busy + takes, squares + takes * takes
        if there < rules.customers:
            closes = windows.window_at(rules.windows, there, pieces.begins[i])[1]
            closes = min(closes, rules.lateness.stops[there].due)
            closes -= rules.breaks[vehicle].length * (0 < rests_after < i)
            departs = min(departs, closes - busy - margin * stray(busy, squares))
        stay = stay_at(rules, pieces.route[i - 1], there)
        busy, squares = busy + stay, squares + stay * stay
    return departs


@inline
def soonest_departure(rules: Rules, pieces: Pieces, vehicle: int) -> float:
    return pieces.begins[1] - leg_to(rules, pieces, vehicle, 1)


@helper
def can_be_held(rules: Rules, pieces: Pieces, vehicle: int, legs: int) -> bool:
    """Not on its way to a depot that it visits again, since a hold is for the last visit."""
    returns = rules.duties[vehicle].ends_at_reload
    for i in range(2, legs if is_depot(rules, pieces.route[1]) else 0):
        returns |= is_depot(rules, pieces.route[i])
    return not (returns and is_depot(rules, pieces.route[1]))


@helper
def held(
    rules: Rules,
    pieces: Pieces,
    vehicle: int,
    legs: int,
    rests_after: int,
    own: Outcome,
    deadline: float,
    latest: float,
) -> Outcome:
    """If it sets off as late as ends the route no later. Where punctuality counts, it keeps what
    margin its longest duty can. Under traffic it may end later: for that duty, or for a shorter one
    if that ends before the deadline. No departure is after the `latest`."""
    departs, finish = (
        _last_departure(rules, pieces, vehicle, legs, rests_after, own.finish),
        own.finish,
    )
    most, safe = rules.punctuality.vehicles[vehicle].max_duty, math.inf
    free = can_be_held(rules, pieces, vehicle, legs)
    if rules.punctuality.counts and free:
        safe = max(_safe_departure(rules, pieces, vehicle, legs, rests_after), finish - most)
        safe = max(safe, soonest_departure(rules, pieces, vehicle))
    if (
        rules.legs.traffic
        and free
        and latest > departs + SHORTER
        and (finish < deadline or finish - departs > most)
    ):
        early = departs, finish
        departs, finish = _through_traffic(
            rules, pieces, vehicle, legs, rests_after, early, safe, deadline
        )
    else:
        departs = min(departs, safe)
    leeway = departs - rules.fleet[vehicle].ready
    busy = finish - leeway if rules.legs.traffic else own.busy
    return Outcome(0, EXACT, finish, busy, leeway, own.driving, own.surcharge)


@inline
def _done_at(
    rules: Rules, pieces: Pieces, vehicle: int, rests_after: int, index: int, free: float
) -> float:
    """For a vehicle that is done at the stop before. It has left too late to wait for goods."""
    here, there = pieces.route[index - 1], pieces.route[index]
    if index - 1 == rests_after and index > 1:
        free = breaks.rested_by(rules.breaks[vehicle], free)
    leg = leg_from(rules, vehicle, here, there, _usually(rules, pieces, vehicle, index), free)
    return windows.first_begin(rules.windows, there, free, leg) + stay_at(rules, here, there)


@helper
def _finish(
    rules: Rules, pieces: Pieces, vehicle: int, legs: int, rests_after: int, free: float
) -> float:
    for i in range(1, legs + 1):
        free = _done_at(rules, pieces, vehicle, rests_after, i, free)
    return free


Span = tuple[float, float]  # a departure, and the finish that it leads to


@inline
def _better(one: Span, other: Span, most: float, safe: float, deadline: float) -> Span:
    """One that keeps the longest duty, then one with the margin and before the deadline and of
    these the shorter duty, and else the sooner."""
    a, b = one[1] - one[0], other[1] - other[0]
    if max(a, b) > most:
        return other if b < a else one
    if max(one[1], other[1]) < deadline and max(one[0], other[0]) <= safe and abs(a - b) > SHORTER:
        return other if b < a else one
    return other if other[0] < one[0] else one


@helper
def _through_traffic(
    rules: Rules,
    pieces: Pieces,
    vehicle: int,
    legs: int,
    rests_after: int,
    early: Span,
    safe: float,
    deadline: float,
) -> Span:
    """The duty can have a least value only where a leg just ends as the traffic slows, or just
    begins as it clears, or where a stop is reached just as one of its windows opens or closes."""
    most, periods = rules.punctuality.vehicles[vehicle].max_duty, rules.legs.periods
    ends = rules.breaks[vehicle].end if rests_after == NO_BREAK else math.inf
    ends = _within(rules, min(ends, rules.windows.shift_end[vehicle]))
    first, best = early[0], (min(early[0], safe), early[1])
    last = min(_last_departure(rules, pieces, vehicle, legs, rests_after, ends), rules.legs.steady)
    if last <= first + SHORTER:
        return best
    free, gaps = last, rules.windows.gaps
    if first < safe < last:
        best = _better(
            best,
            (safe, _finish(rules, pieces, vehicle, legs, rests_after, safe)),
            most,
            safe,
            deadline,
        )
    for i in range(1, legs + 1):
        here, there, usually = (
            pieces.route[i - 1],
            pieces.route[i],
            _usually(rules, pieces, vehicle, i),
        )
        free, stay = (
            _done_at(rules, pieces, vehicle, rests_after, i, free),
            stay_at(rules, here, there),
        )
        soonest = period_at(rules.legs, pieces.begins[i] - leg_to(rules, pieces, vehicle, i))
        changes = max(period_at(rules.legs, free - stay) - soonest, 0)
        for at in range(soonest, soonest + changes + 2 * gaps.shape[1] * (there < rules.customers)):
            if at < soonest + changes:
                arrive = periods[at].ends
                before = whole_in(rules.legs, periods[at], vehicle, here, there, usually)
                if whole_in(rules.legs, periods[at + 1], vehicle, here, there, usually) < before:
                    arrive += leg_from(rules, vehicle, here, there, usually, arrive)
            else:
                gap, side = divmod(at - soonest - changes, 2)
                arrive = gaps[there, gap, 1] if side else _within(rules, gaps[there, gap, 0])
            if pieces.begins[i] < arrive < free - stay:
                departs = _last_departure(rules, pieces, vehicle, i, rests_after, arrive + stay)
                if first < departs < last:
                    span = departs, _finish(rules, pieces, vehicle, legs, rests_after, departs)
                    best = _better(best, span, most, safe, deadline)
    best = _better(best, (last, free), most, safe, deadline)
    soonest_wanted = best[1] >= deadline or best[0] > safe
    for _ in range(
        BISECTIONS if soonest_wanted and best[1] - best[0] <= most < early[1] - first else 0
    ):
        middle = (first + best[0]) / 2
        finish = _finish(rules, pieces, vehicle, legs, rests_after, middle)
        first, best = (first, (middle, finish)) if finish - middle <= most else (middle, best)
    return best
