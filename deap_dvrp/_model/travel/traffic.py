"""Travel times that change through the day.

A leg that crosses into the next period drives the share that is left at the new pace, after Ichoua,
Gendreau and Potvin (2003). So leaving later never arrives sooner.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..._base.errors import number

#: A factor lies between these.
FACTORS = 0.01, 100.0


class Period(NamedTuple):
    begins: float
    factor: float = 1.0
    table: str = ""  # of `Travel`, if it has times of its own


#: The first period begins at 0. There is none if times never change.
Traffic = tuple[Period, ...]


def traffic_of(periods: Iterable[Iterable]) -> Traffic:
    """From periods that rise. Before the first, times are as given."""
    own = {0.0: Period(0.0)}
    for begins, factor, table in periods:
        begins = max(number("a period's start", begins, -math.inf), 0.0)
        own[begins] = Period(begins, number("a factor", factor, *FACTORS), str(table))
    merged = tuple(next(alike) for _, alike in groupby(own.values(), lambda period: period[1:]))
    return merged if merged != (Period(0.0),) else ()


def period_at(traffic: Traffic, time: float) -> Period:
    return [Period(0.0), *traffic][bisect_right(traffic, time, key=lambda period: period.begins)]


def with_factor(traffic: Traffic, factor: float, since: float, until: float) -> Traffic:
    """It takes the place of the factors between these times."""
    times = sorted({since, until, *(period.begins for period in traffic)} - {math.inf})
    periods = (period_at(traffic, time)._replace(begins=time) for time in times)
    return traffic_of(
        p._replace(factor=factor) if since <= p.begins < until else p for p in periods
    )


class Passage(NamedTuple):
    """One leg under traffic."""

    changes: tuple[float, ...]  # when each period but the first begins
    times: tuple[float, ...]  # how long the whole leg would take in each


#: Without traffic, it is just its time.
Way = float | Passage


def takes_from(way: Way, depart: float, share: float = 1.0) -> float:
    """How long so much of a leg takes if it begins then."""
    if not isinstance(way, Passage):
        return share * way
    (changes, times), time = way, depart
    at = bisect_right(changes, depart)
    while at < len(changes) and time + share * times[at] > changes[at]:
        share, time, at = share - (changes[at] - time) / times[at], changes[at], at + 1
    return (time > depart and time - depart) + share * times[at]


def takes_until(way: Way, arrive: float) -> float:
    """And how long a leg takes that ends then."""
    if not isinstance(way, Passage):
        return way
    (changes, times), time, share = way, arrive, 1.0
    at = bisect_left(changes, arrive)
    while at and time - share * times[at] < changes[at - 1]:
        share, time, at = share - (time - changes[at - 1]) / times[at], changes[at - 1], at - 1
    return (time < arrive and arrive - time) + share * times[at]


def share_within(way: Way, depart: float, arrive: float) -> float:
    """How much of a leg is driven between two times."""
    changes, times = way if isinstance(way, Passage) else ((), (way,))
    spans = np.diff(np.clip([depart, *changes, arrive], depart, arrive))
    return float((spans / times).sum()) if min(times) else math.inf


def arrivals(way: Way, departs: np.ndarray) -> np.ndarray:
    """For many departures at once."""
    changes, times = way if isinstance(way, Passage) else ((), (way,))
    time, left = np.array(departs, float), np.ones(len(departs))
    for ends, whole in zip((*changes, math.inf), times, strict=True):
        driven = np.clip(ends - time, 0, left * whole)
        left = left - driven / whole if whole else left * (time >= ends)
        time += driven
    return time
