"""The clock: requests, windows and the shift's end. Its summaries follow Vidal et al. (2014).

They are exact for customers with one window. A tail does not know for how long the gaps between
several windows make a vehicle wait, but it does know whether the vehicle is in time.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..._model.day.place import slack
from ..._model.eras.era import Era
from ..runtime.hints import rarely
from ..runtime.jit import helper, inline, record, wide
from .outcome import EXACT, SHIFT, WINDOW, Outcome

#: Ends include their slack, and a start that can make nobody wait is minus infinity. The `gap` is
#: where the first of several windows closes.
PLACE = record([(name, "f8") for name in ("service", "request", "opens", "closes", "gap")])
HEAD = [("free", "f8"), ("clock", "f8"), ("leeway", "f8")]
TAIL = [
    ("earliest", "f8"),  # being done here before this ends the route no sooner
    ("latest", "f8"),  # being done after this is too late for a later stop
    ("rest", "f8"),  # the busy time from then on
]
#: A time that is worked out backwards is taken to be in a window that opens this share later.
ROUNDING = 1e-12
#: Between two customers, waiting counts for this share of the same time in driving.
WAIT_APART = 0.2


class Windows(NamedTuple):
    places: np.ndarray  # per node
    gaps: np.ndarray  # (customers, gaps, 2): from the end of one window to the start of the next
    shift_end: np.ndarray  # per vehicle
    waits: bool  # whether a vehicle can be too early for a first window or a request
    first_close: float  # no customer is too late before this
    first_gap: float


class Times(NamedTuple):
    """A head's part of this rule, as a value."""

    free: float  # when the vehicle is done at its last stop
    clock: float  # the same if it never waited
    leeway: float
    objections: int


class Ahead(NamedTuple):
    """And a tail's."""

    earliest: float
    latest: float
    rest: float


def windows_of(era: Era, horizon: float) -> Windows:
    n, m, first = len(era.customers), era.vehicles, era.ready.min(initial=np.inf)
    depots = era.goods.depots if era.goods else ()
    places = np.zeros(n + 2 * m + len(depots), PLACE)
    places["service"] = [*era.service, *(depot.service_time for depot in depots)]
    requests = np.append(era.request, [0.0] * len(depots))
    opens = np.append(era.window_start, [depot.window_start for depot in depots])
    for name, start in ("request", requests), ("opens", opens):
        places[name] = np.where(start > first, start, -np.inf)
    ends = np.append(era.window_end, [depot.window_end for depot in depots])
    places["closes"], places["gap"] = np.minimum(ends + slack(ends), horizon), np.inf
    shift_end = places["closes"][n + m : n + 2 * m].copy()
    places["closes"][n + m : n + 2 * m] = np.inf
    gaps = np.zeros((n, 0, 2))
    if era.crews:
        gaps = np.where(era.crews.gaps[:, :, 1:] > first, era.crews.gaps, np.inf)
        gaps[:, :, 0] += slack(gaps[:, :, 0])
        places["gap"][:n] = gaps[:, :, 0].min(axis=1)
    waits = np.isfinite(np.maximum(places["request"], places["opens"])[: n + 2 * m]).any()
    first_close = float(era.window_end[:n].min(initial=np.inf))
    first_gap = float(places["gap"].min(initial=np.inf))
    return Windows(places, gaps, shift_end, bool(waits), first_close, first_gap)


def time_apart(
    windows: Windows, due: np.ndarray, rows: Any, others: Any, there: np.ndarray, back: np.ndarray
) -> np.ndarray:
    """Travel times between some customers and others, with the least waiting and lateness that
    either order has, after Vidal et al. (2013)."""

    def times(index: Any) -> tuple:
        places, own = windows.places[index], due[index]
        closes = np.minimum(places["closes"], own + slack(own))
        return np.maximum(first_times(places), 0), closes, places["service"]

    some, every = times(rows), times(others)

    def apart(first: tuple, leg: np.ndarray, second: tuple) -> np.ndarray:
        takes = first[2] + leg
        waits, late = second[0] - takes - first[1], first[0] + takes - second[1]
        return leg + WAIT_APART * np.maximum(waits, 0) + np.maximum(late, 0)

    return np.minimum(apart(some, there, every), apart(every, back, some))


def first_times(places: np.ndarray) -> np.ndarray:
    """No service begins before these."""
    return np.asarray(np.maximum(places["opens"], places["request"]))


@inline
def leaves_for(windows: Windows, node: int, leg: float) -> float:
    """No leg to a node begins before this."""
    return max(windows.places[node].request, windows.places[node].opens - leg)


@inline
def closes_at(windows: Windows, node: int) -> float:
    return windows.places[node].closes


@inline
def times_matter(windows: Windows, busy: float) -> bool:
    """Whether it matters when a route that is busy until then is at each stop."""
    return windows.waits | (busy > windows.first_close)


@helper
def _out_of_gaps(windows: Windows, node: int, time: float, side: int) -> float:
    """A time between two windows goes to the end of the earlier, or with 1 to the later."""
    for i in range(windows.gaps.shape[1]):
        if windows.gaps[node, i, 0] < time < windows.gaps[node, i, 1] * (1 - ROUNDING):
            return windows.gaps[node, i, side]
    return time


@inline
def window_at(windows: Windows, node: int, begins: float) -> tuple[float, float, float]:
    """The start of the window in which service begins, and the gap after it if another follows."""
    opens = windows.places[node].opens
    for i in range(windows.gaps.shape[1] if rarely(windows.places[node].gap < math.inf) else 0):
        if begins <= windows.gaps[node, i, 0] < math.inf:
            return opens, windows.gaps[node, i, 0], windows.gaps[node, i, 1]
        opens = windows.gaps[node, i, 1] if windows.gaps[node, i, 1] < math.inf else opens
    return opens, math.inf, math.inf


@inline
def first_begin(windows: Windows, node: int, free: float, leg: float) -> float:
    """When service begins, for a vehicle that is free one leg away."""
    place = windows.places[node]
    begins = max(max(free, place.request) + leg, place.opens)
    return _out_of_gaps(windows, node, begins, 1) if rarely(begins > place.gap) else begins


@inline
def last_begin(windows: Windows, node: int, limit: float) -> float:
    """The last moment up to a limit at which service can begin, if the node is open by then."""
    place = windows.places[node]
    begins = min(place.closes, limit)
    return _out_of_gaps(windows, node, begins, 0) if rarely(begins > place.gap) else begins


@inline
def last_free(windows: Windows, node: int, done: float, leg: float, stay: float) -> float:
    """By when a vehicle must be free one leg away, to be done at a node in time."""
    leaves = last_begin(windows, node, done - stay) - leg
    return leaves if leaves >= leaves_for(windows, node, leg) else -math.inf


@inline
def times_of(head: Any) -> Times:
    return Times(head.free, head.clock, head.leeway, wide(head.objections))


@inline
def extend(windows: Windows, times: Times, node: int, leg: float, stay: float) -> Times:
    begins, closes = first_begin(windows, node, times.free, leg), windows.places[node].closes
    leeway = min(times.leeway, closes - (times.clock + leg))
    objections = times.objections | WINDOW * (begins > closes)
    return Times(begins + stay, times.clock + (leg + stay), leeway, objections)


@inline
def skip(windows: Windows, times: Times, node: int, takes: float, stay: float) -> Times:
    """A bound on the times at a later node, where a vehicle stays so long, and is done
    after so much busy time. The stops on the way are not looked at."""
    place = windows.places[node]
    free = max(times.free + takes, max(place.request, place.opens) + stay)
    late = WINDOW * (times.free + takes - stay > place.closes)
    return Times(free, times.clock + takes, times.leeway, times.objections | late)


@inline
def retreat(windows: Windows, ahead: Ahead, node: int, leg: float, stay: float) -> Ahead:
    earliest = max(ahead.earliest - (leg + stay), leaves_for(windows, node, leg))
    latest = last_free(windows, node, ahead.latest, leg, stay)
    return Ahead(earliest, latest, ahead.rest + (leg + stay))


@inline
def ahead_of(tail: Any, held: float) -> Ahead:
    """For a vehicle that is `held` at the tail's node until then."""
    latest = tail.latest if held <= tail.latest else -math.inf
    return Ahead(max(tail.earliest, held), latest, tail.rest)


@inline
def finish_from(free: float, tail: Any) -> float:
    return max(free, tail.earliest) + tail.rest


@inline
def join(times: Times, tail: Any, driving: float) -> Outcome:
    objections = times.objections | SHIFT * (times.free > tail.latest)
    finish, leeway = finish_from(times.free, tail), min(times.leeway, tail.latest - times.clock)
    return Outcome(objections, EXACT, finish, times.clock + tail.rest, leeway, driving, 0.0)
