"""Travel times, laid out for the processor's cache, and who is near whom."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from ..._model.eras.era import Era
from ..runtime.hints import prefetch
from ..runtime.jit import inline, long_kernel

#: The length of each customer's list of nearest customers.
NEIGHBOURS = 100
#: Rows handled at once, which bounds temporary arrays.
BLOCK_ROWS = 128
#: With more customers than the first, a loop asks for memory so many turns ahead.
CACHED, AHEAD = 500, 12
#: Each so many columns are looked at to guess how far a customer's nearest reach.
SAMPLED = 8

#: For some customers and the times from them to all and back: how far apart they are.
Apart = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


class Travel(NamedTuple):
    """Near customers have near columns, so that the times of one step lie in a few cache lines."""

    out_of: np.ndarray  # a row for each node
    into: np.ndarray  # the other direction, so that both are read from a customer's row
    column: np.ndarray  # of each node
    chain: np.ndarray  # the customers by column, each mostly near the one before
    neighbours: np.ndarray  # per customer: itself, then the nearest others
    one_way: bool  # whether a stretch of stops can take longer in one direction
    spacing: float  # a typical leg between near customers


@inline
def travel_time(travel: Travel, here: int, there: int) -> float:
    return travel.out_of[here, travel.column[there]]


@inline
def travel_into(travel: Travel, there: int, here: int) -> float:
    """The same time, read from the row of its end."""
    return travel.into[there, travel.column[here]]


@inline
def expect_leg(travel: Travel, here: int, there: int) -> None:
    prefetch(travel.out_of, (here, travel.column[there]))


@inline
def expect_visit(travel: Travel, customer: int) -> None:
    """The times to its nearest neighbours will soon be read."""
    for rank in range(AHEAD):
        expect_leg(travel, customer, travel.neighbours[customer, rank])


def paces(era: Era) -> np.ndarray:
    return era.crews.pace if era.crews else np.ones(era.vehicles)


def way_home(era: Era) -> np.ndarray:
    """Each vehicle's driving without a further stop. It drives round a missing road."""
    n, m = len(era.customers), era.vehicles
    takes = np.maximum(era.finish - era.ready, 0) / paces(era)
    direct = era.travel[n : n + m, n + m :].diagonal()
    return np.where(direct < np.inf, direct, takes) if era.legs else np.minimum(direct, takes)


def times_with_depots(era: Era) -> np.ndarray:
    if era.goods is None or not (count := len(era.goods.depots)):
        return np.ascontiguousarray(era.travel, float)
    return np.block([[era.travel, era.goods.there.T], [era.goods.back, np.zeros((count, count))]])


def as_given(times: np.ndarray) -> Travel:
    """For a few questions. Nobody has a neighbour."""
    order, neighbours = np.arange(len(times), dtype=np.int32), np.zeros((len(times), 0), np.int32)
    return Travel(times, np.ascontiguousarray(times.T), order, order, neighbours, True, 0.0)


def laid_out(times: np.ndarray, customers: int, apart: Apart | None) -> Travel:
    one_way = not _is_symmetric(times)
    into = np.ascontiguousarray(times.T) if one_way else times
    neighbours, order = (
        _nearest(times, into, customers, apart),
        np.arange(len(times), dtype=np.int32),
    )
    _nearest_neighbour_tour(times, neighbours, order, np.zeros(customers, bool))
    out_of, some = times.take(order, axis=1), neighbours[:32, :3]
    for first in range(0, len(times) * one_way, BLOCK_ROWS):
        into[first : first + BLOCK_ROWS] = into[first : first + BLOCK_ROWS].take(order, axis=1)
    spacing = float(np.median(times[some[:, 0], some[:, -1]])) if customers else 0.0
    column, chain = np.argsort(order).astype(np.int32), order[:customers]
    return Travel(out_of, into if one_way else out_of, column, chain, neighbours, one_way, spacing)


def _is_symmetric(travel: np.ndarray) -> bool:
    """Square by square, since reading a large matrix by columns misses every cache."""
    blocks = [
        slice(first, first + 2 * BLOCK_ROWS) for first in range(0, len(travel), 2 * BLOCK_ROWS)
    ]
    pairs = combinations_with_replacement(blocks, 2)
    return all(np.array_equal(travel[a, b], travel[b, a].T) for a, b in pairs)


def _nearest(
    travel: np.ndarray, into: np.ndarray, customers: int, apart: Apart | None
) -> np.ndarray:
    count = min(customers, NEIGHBOURS)
    neighbours = np.empty((customers, count), np.int32)
    for first in range(0, customers, BLOCK_ROWS):
        rows = np.arange(first, min(first + BLOCK_ROWS, customers))
        there, back = travel[rows, :customers], into[rows, :customers]
        trips = apart(rows, there, back) if apart else there if into is travel else there + back
        sample = trips[:, :: SAMPLED if customers > 2 * SAMPLED * count else 1]
        rank = count - 1 if sample.shape == trips.shape else 3 * count // (2 * SAMPLED)
        for row, own, limit in zip(rows, trips, np.partition(sample, rank)[:, rank], strict=True):
            near = np.flatnonzero(own <= limit)
            if len(near) < count:
                near = np.flatnonzero(own <= np.partition(own, count - 1)[count - 1])
            # A stable sort breaks ties alike on every processor; a partition does not.
            near = near[np.argsort(own[near], kind="stable")]
            neighbours[row, 0], neighbours[row, 1:] = row, near[near != row][: count - 1]
    return neighbours


@long_kernel
def _nearest_neighbour_tour(
    travel: np.ndarray, neighbours: np.ndarray, tour: np.ndarray, taken: np.ndarray
) -> None:
    for slot in range(1, len(taken)):
        here, nearest = tour[slot - 1], -1
        taken[here] = True
        for rank in range(neighbours.shape[1]):
            if not taken[neighbours[here, rank]]:
                nearest = neighbours[here, rank]
                break
        for other in range(len(taken) if nearest < 0 else 0):
            if not taken[other] and (nearest < 0 or travel[here, other] < travel[here, nearest]):
                nearest = other
        tour[slot] = nearest
