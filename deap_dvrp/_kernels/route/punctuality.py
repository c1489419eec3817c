"""The chance of being late, from three moments of the time at each stop.

Legs and visits add to the moments. Waiting cuts the law off, after Clark (1961), and the law is
taken to be a parabola of a normal variable, after Cornish and Fisher (1938). Whoever is slow all
day never waits, which three moments would miss, so usual and slow days are followed apart.

This depends on the time of each stop, so it has no summary. A bound leaves it out, and it is added
in `judging.py`.
"""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from ..._model.day.objectives import by_cost
from ..._model.eras.era import Era
from ..._model.rules.punctuality import WHOLE_DAY, Leg, Punctual
from ..runtime.hints import rarely
from ..runtime.jit import helper, inline, kernel, record

#: Beyond so many standard deviations of the normal variable, a chance counts as none.
FAR = 3.7
#: No parabola bends more.
MOST_BEND = 0.35
#: This share of a vehicle's days count as slow.
SLOW_DAYS = 0.2


class Clock(NamedTuple):
    """When a vehicle is done at a stop."""

    mean: float
    variance: float = 0.0
    shared: float = 0.0  # so much of it grows with the factor of the whole day
    third: float = 0.0  # its central moment, but for what that factor adds
    slip: float = 0.0  # the chance that it has had to wait for a later window,
    slipped: float = 0.0  # and about when it is done then


CLOCK = record([(name, "f8") for name in Clock._fields])
#: Whether it will be `held` at its start.
VEHICLE = record([("max_duty", "f8"), ("held", "?")])
#: Of one kind of day: its share of all, its mean factor, the variance of that as a share of it, and
#: that of each leg's and visit's own factor.
SPREADS = record([(name, "f8") for name in ("share", "pace", "day", "own")])
Spreads = Any


class Punctuality(NamedTuple):
    vehicles: np.ndarray
    days: np.ndarray  # the usual and the slow
    clocks: np.ndarray  # per vehicle and kind of day, after the fixed stops
    margins: np.ndarray  # by the number of stops, as `Punctual.margin` has them
    so_far: float  # how many of the fixed customers that are unsure are expected to be late
    counts: bool


def punctuality_of(era: Era) -> Punctuality:
    spread, on_time, _, _, courses = era.punctuality
    punctual, days, vehicles = (
        Punctual(spread, on_time),
        days_for(spread),
        np.zeros(era.vehicles, VEHICLE),
    )
    counts, clocks = (
        punctual.counts(era.objectives),
        np.zeros((max(era.vehicles, len(courses)), len(days)), CLOCK),
    )
    clocks["mean"][: era.vehicles] = era.ready[:, None]
    vehicles["max_duty"] = era.crews.max_duty if era.crews else np.inf
    tidy = by_cost(era.objectives) and not (era.so_far or counts)
    held = tidy | (era.time_cost > 0) | (vehicles["max_duty"] < np.inf)
    vehicles["held"] = held & (era.left == np.inf)
    so_far = math.fsum(follow(days, own, clocks[k]) for k, own in enumerate(courses) if len(own))
    sizes = range((len(era.customers) + 1) * counts)
    margins = np.array([punctual.margin(era.objectives, stops) for stops in sizes], float)
    return Punctuality(vehicles, days, clocks[: era.vehicles], margins, so_far, counts)


def days_for(spread: float) -> np.ndarray:
    """From the moments of the day's lognormal factor on either side of a quantile."""
    days, normal = np.zeros(2, SPREADS), NormalDist()
    variance, cut = math.log1p((WHOLE_DAY * spread) ** 2), normal.inv_cdf(1 - SLOW_DAYS)
    for index, side in enumerate((1, -1)):
        share, mean, square = (normal.cdf(side * (cut - n * variance**0.5)) for n in range(3))
        day = math.exp(variance) * square * share / mean**2 - 1
        days[index] = share, mean / share, max(day, 0.0) * (spread > 0), spread**2
    return days


@inline
def clock_of(own: Any) -> Clock:
    return Clock(own.mean, own.variance, own.shared, own.third, own.slip, own.slipped)


@inline
def certain(time: float) -> Clock:
    return Clock(time, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def _spend(spreads: Spreads, clock: Clock, time: float, fixed: float) -> Clock:
    (mean, variance, shared, third, slip, slipped), own, day = clock, spreads.own, spreads.day
    variance += time * (2 * shared * day + time * (own + day + own * day))
    third += 3 * own * own * time * time * time
    return Clock(mean + time + fixed, variance, shared + time, third, slip, slipped + time + fixed)


@inline
def _by_day(spreads: Spreads, variance: float, shared: float) -> float:
    """What the factor of the whole day adds to the third moment."""
    return 3 * shared * spreads.day * (2 * variance - shared * shared * spreads.day)


@inline
def _standard(spreads: Spreads, clock: Clock, time: float) -> tuple[float, float, float]:
    """The clock is its mean plus scale * (z + bend * (z * z - 1)). Return the z of a time, the
    bend and the scale."""
    if clock.variance <= 0:
        return math.copysign(math.inf, time - clock.mean), 0.0, 0.0
    deviation = math.sqrt(clock.variance)
    third = clock.third + _by_day(spreads, clock.variance, clock.shared)
    bend = min(max(third / (6 * clock.variance * deviation), 0.0), MOST_BEND)
    scale = deviation * (1 - bend * bend * (1 - 1.2 * bend * bend))
    above = (time - clock.mean) / scale + bend
    root = 1 + 4 * bend * above
    return 2 * above / (1 + math.sqrt(root)) if root > 0 else -math.inf, bend, scale


@inline
def _beyond(z: float) -> float:
    return 0.5 * math.erfc(z * math.sqrt(0.5))


@inline
def _chance(spreads: Spreads, clock: Clock, time: float) -> float:
    """That it is later."""
    ahead = time - clock.mean
    if ahead >= 0 and ahead * ahead >= 4 * FAR * FAR * clock.variance:
        return 0.0
    z = _standard(spreads, clock, time)[0]
    return _beyond(z) if z < FAR else 0.0


@helper
def _cut_off(spreads: Spreads, clock: Clock, time: float) -> Clock:
    z, bend, scale = _standard(spreads, clock, time)
    if abs(z) > FAR:
        return clock if z < 0 else Clock(time, 0.0, 0.0, 0.0, clock.slip, clock.slipped)
    m0, slope = _beyond(z), 1 + 2 * bend * z  # These are the moments of how far z is passed.
    m1 = math.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * m0
    m2 = m0 - z * m1
    m3 = 2 * m1 - z * m2
    m4 = 3 * m2 - z * m3
    m5 = 4 * m3 - z * m4
    m6 = 5 * m4 - z * m5
    a, b = scale * slope, scale * bend
    mean, square = a * m1 + b * m2, a * a * m2 + 2 * a * b * m3 + b * b * m4
    cube = a * a * (a * m3 + 3 * b * m4) + b * b * (3 * a * m5 + b * m6)
    variance, shared = max(square - mean * mean, 0.0), clock.shared * m0
    third = cube - mean * (3 * variance + mean * mean) - _by_day(spreads, variance, shared)
    return Clock(max(time + mean, clock.mean), variance, shared, third, clock.slip, clock.slipped)


@inline
def _wait(spreads: Spreads, clock: Clock, time: float) -> Clock:
    behind = clock.mean - time
    if behind >= 0 and behind * behind >= 6 * clock.variance:
        return clock
    return _cut_off(spreads, clock, time)


@helper
def _slipped(spreads: Spreads, clock: Clock, leg: Leg) -> Clock:
    """Whoever misses a window waits for the next."""
    misses = _chance(spreads, clock, leg.closes) - _chance(spreads, clock, leg.reopens)
    slipped = leg.reopens if leg.closes < clock.slipped < leg.reopens else clock.slipped
    more = (1 - clock.slip) * misses
    slip = clock.slip + more
    slipped = (clock.slip * slipped + more * leg.reopens) / slip if slip > 0 else slipped
    return Clock(clock.mean, clock.variance, clock.shared, clock.third, slip, slipped)


@inline
def go(spreads: Spreads, clock: Clock, leg: Leg) -> tuple[Clock, float]:
    """The clock after a leg and its stop, and the chance of such a day on which that is late."""
    clock = _spend(spreads, _wait(spreads, clock, leg.held), spreads.pace * leg.takes, leg.rest)
    late = _chance(spreads, clock, leg.due)
    if rarely(clock.slip > 0):
        mean, variance, shared, third, slip, slipped = clock
        behind = Clock(max(slipped, mean), variance, shared, third, 0.0, 0.0)
        late += slip * (_chance(spreads, behind, leg.due) - late)
        clock = Clock(mean, variance, shared, third, slip, max(slipped, leg.opens))
    if rarely(leg.reopens < math.inf):
        clock = _slipped(spreads, clock, leg)
    return _spend(
        spreads, _wait(spreads, clock, leg.opens), spreads.pace * leg.stay, 0.0
    ), spreads.share * late


@helper
def rested(spreads: Spreads, clock: Clock, start: float, length: float) -> Clock:
    return _spend(spreads, _wait(spreads, clock, start), 0.0, length)


@helper
def _follow(spreads: Spreads, course: np.ndarray, end: Any) -> float:
    clock, late = certain(0.0), 0.0
    for i in range(len(course)):
        window = course[i, 2], course[i, 3], course[i, 4], course[i, 5]
        leg = Leg(course[i, 0], course[i, 1], *window, course[i, 6], course[i, 7])
        clock, chance = go(spreads, clock, leg)
        late += chance
    end.mean, end.variance, end.shared, end.third, end.slip, end.slipped = clock
    return late


@kernel
def follow(days: np.ndarray, course: np.ndarray, clocks: np.ndarray) -> float:
    """Set the clocks after these rows of legs, and return how many are expected to be late."""
    return _follow(days[0], course, clocks[0]) + _follow(days[1], course, clocks[1])


@inline
def stray(busy: float, squares: float) -> float:
    """The standard deviation of legs and visits that take so long and whose squares have this sum,
    for a spread of 1."""
    return math.sqrt(squares + (WHOLE_DAY * busy) ** 2)
