"""Lays travel times out for the processor's cache, and finds who is near whom."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np

from ..._model.travel.geometry import EARTH_RADIUS
from ..._model.travel.lazy import ByNodes, ByPoints, Matrix
from ..runtime.jit import long_kernel
from .travel import NEIGHBOURS, POINT, Straight, Travel, times_between

#: Rows handled at once, which bounds temporary arrays.
BLOCK_ROWS = 128
#: Each so many columns are looked at to guess how far a customer's nearest reach.
SAMPLED = 8
#: Where legs are computed, windows choose the neighbours among so many times as many.
CANDIDATES = 4
#: The model's roundings, as in `Straight`, and the units that a length of 1 has.
ROUNDINGS = {
    "none": (0.0, 0.0, 1.0),
    "nearest": (1.0, 0.5, 1.0),
    "up": (-1.0, 0.0, -1.0),
    "att": (-1 / math.sqrt(10), 5e-10, -1.0),
    **{f"down{digits or ''}": (10.0**digits, 5e-10, 10.0**digits) for digits in range(3)},
}
NOT_STRAIGHT = Straight(np.zeros(0, POINT))

#: For some customers, others, and the times from them to these and back: how far apart they are.
Apart = Callable[[np.ndarray, np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def as_given(times: Matrix) -> Travel:
    """For a few questions. Nobody has a neighbour."""
    order, neighbours = np.arange(len(times), dtype=np.int32), np.zeros((len(times), 0), np.int32)
    if isinstance(times, ByPoints):
        table, one_way = np.zeros((0, 0)), bool(times.free.any())
        return Travel(table, table, order, True, _straight(times), order, neighbours, one_way, 0.0)
    table, column = (times.table, times.nodes) if isinstance(times, ByNodes) else (times, order)
    tables = table, np.ascontiguousarray(table.T), column.astype(np.int32)
    return Travel(*tables, False, NOT_STRAIGHT, order, neighbours, True, 0.0)


def _straight(times: ByPoints) -> Straight:
    points, (x, y) = np.zeros(len(times), POINT), times.points.T
    if times.geographic:
        lon, lat = np.radians(x), np.radians(y)
        around, points["z"] = EARTH_RADIUS * np.cos(lat), EARTH_RADIUS * np.sin(lat)
        x, y = around * np.cos(lon), around * np.sin(lon)
    scale, offset, units = ROUNDINGS[times.rounding]
    points["x"], points["y"], points["per_length"] = x, y, ~times.free / (units * times.speed)
    return Straight(points, 2 * EARTH_RADIUS * times.geographic, scale, offset)


def laid_out(times: Matrix, customers: int, apart: Apart | None) -> Travel:
    if isinstance(times, ByPoints):
        travel = _with_nearest_points(as_given(times), customers, apart)
    elif isinstance(times, ByNodes):
        travel = _with_nearest_nodes(as_given(times), customers, apart)
    else:
        travel = _by_columns(times, customers, apart)
    some = travel.neighbours[:: max(1, customers // 32) if travel.computed else 1][:32, :3]
    spacing = np.median(times[some[:, 0], some[:, -1]]) if customers else 0.0
    return travel._replace(spacing=float(spacing))


def _with_nearest_points(travel: Travel, customers: int, apart: Apart | None) -> Travel:
    from scipy.spatial import KDTree

    points = np.column_stack([travel.straight.points[axis][:customers] for axis in "xyz"])
    count, tree = min(customers, NEIGHBOURS), KDTree(points)
    wanted = range(1, min(customers, count * (CANDIDATES if apart else 1)) + 1)
    neighbours = np.empty((customers, count), np.int32)
    for first in range(0, customers, 8 * BLOCK_ROWS):
        rows = tree.indices[first : first + 8 * BLOCK_ROWS, None]
        near = tree.query(points[rows[:, 0]], wanted)[1]
        if apart:
            legs = times_between(travel, rows, near)
            near = np.take_along_axis(near, apart(rows, near, legs, legs).argsort(kind="stable"), 1)
        _put_first(rows[:, 0], near[:, :count], neighbours)
    return travel._replace(chain=tree.indices.astype(np.int32), neighbours=neighbours)


def _put_first(rows: np.ndarray, near: np.ndarray, neighbours: np.ndarray) -> None:
    """Among others at its point, a customer may not be the first of its nearest, or among them."""
    for index in np.flatnonzero(near[:, 0] != rows):
        near[index] = [rows[index], *near[index][near[index] != rows[index]][: near.shape[1] - 1]]
    neighbours[rows] = near


def _with_nearest_nodes(travel: Travel, customers: int, apart: Apart | None) -> Travel:
    column = travel.column[:customers]
    tables = travel.out_of, travel.into
    neighbours = _nearest(
        lambda rows: [own[column[rows]][:, column] for own in tables], customers, apart
    )
    chain = np.argsort(column, kind="stable").astype(np.int32)
    return travel._replace(chain=chain, neighbours=neighbours, one_way=not _is_symmetric(tables[0]))


def _by_columns(times: np.ndarray, customers: int, apart: Apart | None) -> Travel:
    one_way, order = not _is_symmetric(times), np.arange(len(times), dtype=np.int32)
    into = np.ascontiguousarray(times.T) if one_way else times
    tables = (times, into)[: 1 + one_way]
    neighbours = _nearest(lambda rows: [own[rows, :customers] for own in tables], customers, apart)
    _nearest_neighbour_tour(times, neighbours, order, np.zeros(customers, bool))
    out_of = np.empty_like(times)
    for first in range(0, len(times), BLOCK_ROWS):
        out_of[first : first + BLOCK_ROWS] = times[order[first : first + BLOCK_ROWS]].take(order, 1)
    if one_way:
        into[:] = out_of.T
    laid = out_of, into if one_way else out_of, np.argsort(order).astype(np.int32)
    return Travel(*laid, False, NOT_STRAIGHT, order[:customers], neighbours, one_way, 0.0)


def _is_symmetric(travel: np.ndarray) -> bool:
    """Square by square, since reading a large matrix by columns misses every cache."""
    blocks = [
        slice(first, first + 2 * BLOCK_ROWS) for first in range(0, len(travel), 2 * BLOCK_ROWS)
    ]
    pairs = combinations_with_replacement(blocks, 2)
    return all(np.array_equal(travel[a, b], travel[b, a].T) for a, b in pairs)


def _nearest(
    read: Callable[[np.ndarray], list[np.ndarray]], customers: int, apart: Apart | None
) -> np.ndarray:
    """`read` gives the times from some customers to all, and those back unless they are equal."""
    count, everyone = min(customers, NEIGHBOURS), np.arange(customers)
    neighbours = np.empty((customers, count), np.int32)
    for first in range(0, customers, BLOCK_ROWS):
        ways = read(rows := everyone[first : first + BLOCK_ROWS])
        if apart:
            trips = apart(rows[:, None], everyone, ways[0], ways[-1])
        else:
            trips = ways[0] + ways[1] if ways[1:] else ways[0]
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
