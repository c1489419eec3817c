"""Travel times as kernels read them: from a matrix, or computed from points."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._model.eras.era import Era
from ..._model.eras.times import times_in
from ..._model.travel.lazy import Matrix
from ..runtime.hints import prefetch, rarely
from ..runtime.jit import helper, inline, long_kernel, record
from ..runtime.pointer import pinned

#: The length of each customer's list of nearest customers.
NEIGHBOURS = 100
#: With more customers than the first, a loop asks for memory so many turns ahead.
CACHED, AHEAD = 500, 12
#: A point on the globe has three coordinates. A way to it takes `per_length` for each unit.
POINT = record([(name, "f8") for name in ("x", "y", "z", "per_length")])
#: Below this sine, three terms of its series give the angle to the last digits.
SMALL_SINE = 0.004


class Straight(NamedTuple):
    """How legs are computed. A length is rounded to floor(length * scale + offset) units."""

    points: np.ndarray
    diameter: float = 0.0  # of the globe, if they lie on it
    scale: float = 0.0  # or 0 if they are not rounded
    offset: float = 0.0


class Asked(NamedTuple):
    here: np.ndarray
    there: np.ndarray
    times: np.ndarray


class Travel(NamedTuple):
    """Near customers have near columns, so that the times of one step lie in a few cache lines."""

    out_of: np.ndarray  # a row for each column
    into: np.ndarray  # the other direction, so that both are read from a customer's row
    column: np.ndarray  # of each node
    computed: bool  # whether the next takes the place of these three
    straight: Straight
    chain: np.ndarray  # the customers, each mostly near the one before
    neighbours: np.ndarray  # per customer: itself, then the nearest others
    one_way: bool  # whether a stretch of stops can take longer in one direction
    spacing: float  # a typical leg between near customers


@helper
def _computed(straight: Straight, here: int, there: int) -> float:
    a, b = straight.points[here], straight.points[there]
    length = math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2)
    if straight.diameter:
        sine = length / straight.diameter
        if sine < SMALL_SINE:
            length *= 1 + sine**2 * (1 / 6 + 3 / 40 * sine**2)
        else:
            length = straight.diameter * math.asin(min(sine, 1.0))
    if straight.scale:
        length = np.floor(length * straight.scale + straight.offset)
    return length * b.per_length


@inline
def travel_time(travel: Travel, here: int, there: int) -> float:
    if rarely(travel.computed):
        return _computed(travel.straight, here, there)
    return travel.out_of[travel.column[here], travel.column[there]]


@inline
def travel_into(travel: Travel, there: int, here: int) -> float:
    """The same time, read from the row of its end."""
    if rarely(travel.computed):
        return _computed(travel.straight, here, there)
    return travel.into[travel.column[there], travel.column[here]]


@inline
def expect_leg(travel: Travel, here: int, there: int) -> None:
    if not travel.computed:
        prefetch(travel.out_of, (travel.column[here], travel.column[there]))


@inline
def expect_visit(travel: Travel, customer: int) -> None:
    """The times to its nearest neighbours will soon be read."""
    for rank in range(0 if travel.computed else AHEAD):
        expect_leg(travel, customer, travel.neighbours[customer, rank])


@helper
def _fill(travel: Travel, legs: Asked) -> None:
    for i in range(len(legs.times)):
        legs.times[i] = travel_time(travel, legs.here[i], legs.there[i])


@long_kernel
def _read(travel: Travel, legs: Asked) -> None:
    _fill(travel, legs)


def times_between(travel: Travel, here: np.ndarray, there: np.ndarray) -> np.ndarray:
    """For nodes that broadcast."""
    ends = [np.array(nodes, np.int32, order="C") for nodes in np.broadcast_arrays(here, there)]
    times = np.empty(ends[0].shape)
    _read(pinned(travel), pinned(Asked(ends[0].ravel(), ends[1].ravel(), times.ravel())))
    return times


def paces(era: Era) -> np.ndarray:
    return era.crews.pace if era.crews else np.ones(era.vehicles)


def direct_legs(era: Era) -> np.ndarray:
    """From each vehicle's place to its end."""
    starts = len(era.customers) + np.arange(era.vehicles)
    return times_in(era)[starts, starts + era.vehicles]


def way_home(era: Era) -> np.ndarray:
    """Each vehicle's driving without a further stop. It drives round a missing road."""
    takes, direct = np.maximum(era.finish - era.ready, 0) / paces(era), direct_legs(era)
    return np.where(direct < np.inf, direct, takes) if era.legs else np.minimum(direct, takes)


def times_with_depots(era: Era) -> Matrix:
    if not isinstance(times := times_in(era), np.ndarray):
        return times
    if era.goods is None or not (count := len(era.goods.depots)):
        return np.ascontiguousarray(era.travel, float)
    return np.block([[era.travel, era.goods.there.T], [era.goods.back, np.zeros((count, count))]])
