"""A user's measures and constraints. They have no summary: `asking.py` shows them tours."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._base.errors import InputError, listing
from ..._model.day.own import PerTour, Tour
from ..._model.eras.era import Era
from ..runtime.callbacks import callback_of, fields_read
from ..runtime.jit import inline, record

#: Its two addresses, and its index among the `Values`.
FUNCTION = record([("compiled", "i8"), ("plain", "i8"), ("slot", "i8")])
SO_FAR = record(
    [
        ("stops", "i8"),  # these four are of a vehicle's day without a further stop
        ("number", "i8"),
        ("finish", "f8"),
        ("distance", "f8"),
        ("driven", "f8"),  # when it is ready
    ]
)
#: A constraint that is broken by at most this is kept.
SLACK = 1e-9


class Values(NamedTuple):
    """Of one tour."""

    own: float  # the first of the user's measures
    other: float  # and the second
    excess: float  # how far the constraints are broken, and after that the lateness without a price
    charged: float  # its cost with all fines, or below 0 if it has not been judged
    late: float  # how many of its customers are expected to be, if that counts


@inline
def no_values() -> Values:
    return Values(0.0, 0.0, 0.0, -1.0, 0.0)


class Own(NamedTuple):
    functions: np.ndarray
    rows: np.ndarray  # per customer
    so_far: np.ndarray  # per vehicle
    fixed_rows: np.ndarray  # (vehicles, stops)
    fixed: np.ndarray  # (vehicles, stops, figures): departure, arrival and loads
    change: np.ndarray  # these three as in `Loads`, but with every kind
    brought: np.ndarray
    aboard: np.ndarray
    speed: float
    present: bool
    constrained: bool
    reads_times: bool  # or the distance
    reads_loads: bool
    reads_vehicle: bool


class Shown(NamedTuple):
    """Room for a tour as the functions get it."""

    rows: np.ndarray
    figures: np.ndarray  # the departures, the arrivals and the loads, one after another
    values: np.ndarray  # what each function made of it


def functions_of(era: Era) -> tuple[PerTour, ...]:
    return era.measures + era.constraints


def own_of(era: Era) -> Own:
    if not (own := functions_of(era)):
        return _NONE
    goods, tours = era.goods, era.so_far[: era.vehicles]
    loads = era.demand[:, None], np.zeros((len(era.demand), 1)), era.load[:, None]
    loads = loads if goods is None else (goods.change, goods.brought, goods.load)
    kinds, most = loads[0].shape[1], max((len(tour.rows) for tour in tours), default=0)
    so_far, functions = np.zeros(len(tours), SO_FAR), np.zeros(len(own), FUNCTION)
    rows, fixed = np.zeros((len(tours), most), np.int64), np.zeros((len(tours), most, 2 + kinds))
    for k, tour in enumerate(tours):
        stops = len(tour.rows)
        so_far[k] = stops, tour.vehicle, tour.finish, tour.distance, era.distance[k]
        rows[k, :stops], fixed[k, :stops] = tour.rows, np.column_stack(tour[1:4])
    for index, callback in enumerate(map(callback_of, own)):
        slot = index if index < len(era.measures) else Values._fields.index("excess")
        functions[index] = callback.address(kinds), callback.plain, slot
    read = set().union(*(fields_read(each.function) for each in own))
    return Own._make(
        (functions, era.rows.astype(np.int64), so_far, rows, fixed)
        + tuple(np.ascontiguousarray(table, float) for table in loads)
        + (float(era.speed), True, bool(era.constraints))
        + (bool(read - {"rows", "loads", "vehicle"}), "loads" in read, "vehicle" in read)
    )


_NONE = Own._make(
    (np.zeros(0, FUNCTION), np.zeros(0, np.int64), np.zeros(0, SO_FAR), np.zeros((0, 0), np.int64))
    + (np.zeros((0, 0, 0)), *[np.zeros((0, 0))] * 3, 1.0, *[False] * 5)
)


def shown_for(own: Own) -> Shown:
    room = len(own.rows) + own.fixed_rows.shape[1]
    figures = np.zeros(room * (2 + own.change.shape[1]))
    return Shown(np.zeros(room, np.int64), figures, np.zeros(len(own.functions)))


def retired_values(era: Era, function: PerTour) -> list[float]:
    """Of the retired vehicles that served anyone."""
    tours = [tour for tour in era.so_far[era.vehicles :] if len(tour.rows)]
    return list(map(callback_of(function).value_for, tours))


def raise_failure(era: Era) -> None:
    """Kernels raise nothing, and go on with 0 for a function that has failed."""
    for own in functions_of(era):
        callback = callback_of(own)
        if callback.failure is not None:
            (tour, what, cause), callback.failure = callback.failure, None
            if cause is not None and not isinstance(cause, Exception):
                raise cause
            raise InputError(f"{own.name} {what}, for {_described(era, tour)}") from cause


def forget_failures(functions: tuple[PerTour, ...]) -> None:
    for callback in map(callback_of, functions):
        if callback.failure and isinstance(callback.failure[2], Exception | None):
            callback.failure = None


def _described(era: Era, tour: Tour) -> str:
    ids = dict(zip(era.rows.tolist(), era.customers, strict=False))
    for own, fixed in zip(era.so_far, era.fixed, strict=False):
        ids |= zip(own.rows.tolist(), fixed, strict=True) if len(own.rows) == len(fixed) else ()
    stops = listing([ids.get(row, "?") for row in tour.rows.tolist()])
    return f"vehicle {tour.vehicle} with the stops {stops} in the rows {tour.rows.tolist()}"
