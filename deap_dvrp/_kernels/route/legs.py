"""Traffic, profiles and distances: what a leg takes and costs, where its driving does not tell.

The driving of a leg is then only its usual time, which guides the search. A head still knows just
when the vehicle is free, and a tail just when it must be, since leaving later never arrives sooner.
So a join knows whether the windows are kept. But under traffic it can only estimate the finish,
because a tail's legs take what they would at its last moment.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..._model.day.objectives import by_cost
from ..._model.day.place import slack
from ..._model.eras.era import Era
from ..._model.travel.lazy import Matrix
from ..runtime.jit import helper, inline, record
from .outcome import RANGE
from .travel import paces, times_with_depots

#: With the index of its table, or -1, and about how many times its usual time a leg then takes.
PERIOD = record(
    [*((name, "f8") for name in ("begins", "ends", "factor", "usual")), ("table", "i8")]
)
VEHICLE = record(
    [
        *((name, "i8") for name in ("times", "lengths")),  # its tables,
        *((name, "f8") for name in ("pace", "scale")),  # and what each is multiplied by
        ("speed", "f8"),  # about how far it gets in a unit of driving
        *((name, "f8") for name in ("distance_cost", "driving_cost", "per_driving")),
        *((name, "f8") for name in ("max_distance", "max_driving")),  # from now on
    ]
)
#: The distance, and the time at the wheel without traffic.
HEAD = TAIL = [("distance", "f8"), ("wheel", "f8")]
#: A time finds its period through one of so many equal steps.
STEPS = 256
#: No time is later.
NEVER = 1e300


class Legs(NamedTuple):
    tables: np.ndarray
    rows: np.ndarray
    vehicles: np.ndarray
    periods: np.ndarray
    firsts: np.ndarray  # the period in which each step begins
    per_step: float
    calm: float  # from then on, every leg takes its usual time by this factor; NaN if never
    factor: float
    steady: float  # after this, neither the traffic changes nor a further window opens
    varies: bool  # whether a leg can take another time than its driving at the vehicle's pace,
    traffic: bool  # whether that depends on when it begins,
    tabled: bool  # and whether on more than a factor
    apart: bool  # whether distances and costs are summed apart from the driving,
    priced: bool  # and whether a search has to


def usual_times(era: Era) -> Matrix:
    """Among the nodes and the depots. If periods have matrices, it is their mean."""
    if era.legs is None or (era.legs.matrices < 0).all():
        return times_with_depots(era)
    used = np.where(era.legs.matrices < 0, era.legs.times[0], era.legs.matrices)
    mean = sum(era.legs.tables[:, :, table] for table in used) / len(used)
    return np.asarray(mean)[np.ix_(era.legs.rows, era.legs.rows)]


def slowest(era: Era, longest: np.ndarray) -> np.ndarray:
    """At least the longest leg out of each node at any time, from that by the usual times."""
    if era.legs is None:
        return longest
    timed = sorted({*era.legs.times, *era.legs.matrices} - {-1}) if era.legs.tables.size else ()
    for table in (era.legs.tables[:, :, index] for index in timed):
        longest = np.maximum(longest, table.max(1, initial=0, where=table < np.inf)[era.legs.rows])
    return np.asarray(longest * max(era.legs.factors.max(), 1.0))


def legs_of(era: Era, usual: Matrix, horizon: float) -> Legs:
    """A missing road takes longer than the horizon."""
    vehicles, own = np.zeros(era.vehicles, VEHICLE), era.legs
    vehicles["pace"], vehicles["speed"] = paces(era), era.speed
    vehicles["distance_cost"], vehicles["per_driving"] = (
        era.distance_cost,
        era.distance_cost * era.speed,
    )
    if own is None:
        always = (
            np.array([(-np.inf, np.inf, 1.0, 1.0, -1)], PERIOD),
            np.zeros(1, int),
            0.0,
            0.0,
            1.0,
            0.0,
        )
        return Legs._make((np.zeros((0, 0, 0)), np.zeros(0, int), vehicles, *always, *[False] * 5))
    periods, per_step = np.zeros(len(own.begins), PERIOD), STEPS / (own.begins[-1] or 1.0)
    periods["begins"], periods["ends"] = [-np.inf, *own.begins[1:]], [*own.begins[1:], np.inf]
    periods["factor"], periods["usual"], periods["table"] = own.factors, own.factors, own.matrices
    firsts = np.searchsorted(own.begins[1:], (np.arange(STEPS + 1) - 0.5) / per_step)
    tables, apart = own.tables, own.tables.size > 0
    if apart:
        ratios = _ratios(own.tables, own.rows, usual, horizon)
        periods["usual"] *= np.where(
            own.matrices < 0, ratios[own.times].mean(), ratios[own.matrices]
        )
        _fill(vehicles, era, ratios)
    if apart and np.isinf(tables).any():
        tables = np.minimum(tables, 2 * horizon / min(paces(era).min() * own.factors.min(), 1))
        for index in set(own.lengths) - {-1}:
            tables[np.isinf(own.tables[:, :, index]), index] = 0
    tabled = bool((own.matrices >= 0).any()) or (apart and not _is_usual(era, usual))
    costs = by_cost(era.objectives) and ((own.lengths >= 0) | tabled) * era.distance_cost
    limited = min(vehicles["max_distance"].min(), vehicles["max_driving"].min()) < np.inf
    priced = apart and bool(np.any(costs) or limited or (tabled and own.driving_cost.any()))
    varies = tabled or bool((own.factors != 1).any())
    flags = varies, len(periods) > 1, tabled, apart, priced
    gaps = era.crews.gaps[era.crews.gaps < np.inf] if era.crews else ()
    steady = float(np.max(gaps, initial=own.begins[-1]))
    calm = math.nan if tabled else float(periods["begins"][-1]), float(own.factors[-1])
    return Legs(tables, own.rows, vehicles, periods, firsts, float(per_step), *calm, steady, *flags)


def _is_usual(era: Era, usual: Matrix) -> bool:
    """Whether no vehicle has a profile."""
    assert era.legs is not None
    own, rows = era.legs.tables[:, :, era.legs.times[0]], era.legs.rows
    size, alike = len(era.customers) + era.vehicles, not np.ptp(era.legs.times)
    some = np.unique(rows[:size], return_index=True)[1]
    given = usual[some[:, None], np.arange(len(rows))]
    return alike and np.array_equal(own[np.ix_(rows[some], rows)], given)


def _ratios(tables: np.ndarray, rows: np.ndarray, usual: Matrix, horizon: float) -> np.ndarray:
    """Of each table to the usual times, on a sample of the legs."""
    some = np.flatnonzero(rows < len(tables) - 1)[:: 1 + len(rows) // 100]
    times = usual[np.ix_(some, some)]
    sums = tables[np.ix_(rows[some], rows[some])][times < horizon].sum(axis=0)
    return np.asarray(sums / total if (total := times[times < horizon].sum()) else sums + 1)


def _fill(vehicles: np.ndarray, era: Era, ratios: np.ndarray) -> None:
    assert (own := era.legs) is not None
    vehicles["times"], vehicles["lengths"] = (
        own.times,
        np.where(own.lengths < 0, own.times, own.lengths),
    )
    vehicles["scale"] = np.where(own.lengths < 0, era.speed, 1.0)
    vehicles["speed"] = ratios[vehicles["lengths"]] * vehicles["scale"]
    vehicles["driving_cost"] = own.driving_cost
    at_wheel = own.driving_cost * ratios[own.times] * vehicles["pace"]
    vehicles["per_driving"] = era.distance_cost * vehicles["speed"] + at_wheel
    most = era.crews.max_distance if era.crews else np.inf
    vehicles["max_distance"] = most + slack(most) - era.distance
    vehicles["max_driving"] = own.max_driving + slack(own.max_driving) - own.driving


def most_surcharge(legs: Legs) -> np.ndarray | float:
    """By vehicle, more than any route has."""
    if not legs.apart:
        return 0.0
    own, longest = legs.vehicles, legs.tables.max(axis=1)[legs.rows].sum(axis=0)
    distance, wheel = own["scale"] * longest[own["lengths"]], own["pace"] * longest[own["times"]]
    return np.asarray(2 * (own["distance_cost"] * distance + own["driving_cost"] * wheel))


def too_far_from_home(era: Era, legs: Legs) -> np.ndarray:
    assert era.legs is not None
    _, distance, wheel = era.legs.home.T
    return (distance > legs.vehicles["max_distance"]) | (wheel > legs.vehicles["max_driving"])


# Times. Each function is told what the leg `usually` takes this vehicle.


@inline
def period_at(legs: Legs, time: float) -> int:
    at = legs.firsts[int(min(max(time * legs.per_step, 0.0), len(legs.firsts) - 1))]
    while min(time, NEVER) >= legs.periods[at].ends:
        at += 1
    return at


@inline
def whole_in(legs: Legs, period: Any, vehicle: int, here: int, there: int, usually: float) -> float:
    """What a leg would take if the period lasted."""
    if legs.tabled:
        own = legs.vehicles[vehicle]
        table = period.table if period.table >= 0 else own.times
        usually = own.pace * legs.tables[legs.rows[here], legs.rows[there], table]
    return period.factor * usually


@helper
def takes_from(
    legs: Legs, vehicle: int, here: int, there: int, usually: float, depart: float
) -> float:
    at, time, share = period_at(legs, depart), depart, 1.0
    whole = whole_in(legs, legs.periods[at], vehicle, here, there, usually)
    if depart + whole <= legs.periods[at].ends:
        return whole
    while time + share * whole > legs.periods[at].ends:
        share, time = share - (legs.periods[at].ends - time) / whole, legs.periods[at].ends
        at += 1
        whole = whole_in(legs, legs.periods[at], vehicle, here, there, usually)
    return time - depart + share * whole


@helper
def takes_until(
    legs: Legs, vehicle: int, here: int, there: int, usually: float, arrive: float
) -> float:
    at, time, share = period_at(legs, arrive), arrive, 1.0
    whole = whole_in(legs, legs.periods[at], vehicle, here, there, usually)
    if arrive - whole >= legs.periods[at].begins:
        return whole
    while time - share * whole < legs.periods[at].begins:
        share, time = share - (time - legs.periods[at].begins) / whole, legs.periods[at].begins
        at -= 1
        whole = whole_in(legs, legs.periods[at], vehicle, here, there, usually)
    return arrive - time + share * whole


# Distances.


@inline
def length_of(legs: Legs, vehicle: int, here: int, there: int) -> float:
    own = legs.vehicles[vehicle]
    return own.scale * legs.tables[legs.rows[here], legs.rows[there], own.lengths]


@helper
def add(legs: Legs, vehicle: int, here: int, there: int, old: Any, new: Any) -> None:
    """A leg, to a head or a tail."""
    own = legs.vehicles[vehicle]
    new.distance = old.distance + length_of(legs, vehicle, here, there)
    new.wheel = old.wheel + own.pace * legs.tables[legs.rows[here], legs.rows[there], own.times]


@inline
def objections_to(legs: Legs, vehicle: int, distance: float, wheel: float) -> int:
    own = legs.vehicles[vehicle]
    return RANGE * ((distance > own.max_distance) | (wheel > own.max_driving))


@inline
def surcharge(legs: Legs, vehicle: int, distance: float, wheel: float, driving: float) -> float:
    """What these cost beyond what is known from the driving."""
    own = legs.vehicles[vehicle]
    return own.distance_cost * distance + own.driving_cost * wheel - own.per_driving * driving
