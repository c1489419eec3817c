"""Reorders the stops within each tour: by 2-opt and Or-opt, or by LKH."""

from __future__ import annotations

import threading
from weakref import WeakKeyDictionary

import numpy as np

from .._kernels.decode import time_path
from .._kernels.polish import polish
from .._kernels.problem import Vectors, problem_of
from .._model.era import Era
from .lkh import shared_lkh
from .prices import decoded

#: LKH takes integers, multiplies them by 100, and aborts the interpreter when that overflows.
#: Travel times are scaled to this, and no penalty is more than twice as large.
LKH_SCALE = 100_000

_solved: WeakKeyDictionary[Era, dict[bytes, np.ndarray]] = WeakKeyDictionary()
_lkh_lock = threading.Lock()  # LKH keeps its state in globals.


def polished(era: Era, nearby: bool, vectors: Vectors) -> np.ndarray:
    """The new `p`."""
    vectors = decoded(vectors, era)
    polish(problem_of(era), vectors, nearby)
    return vectors[2]


def by_lkh(era: Era, vectors: Vectors) -> np.ndarray:
    problem, (v, a, p) = problem_of(era), decoded(vectors, era)
    for vehicle in range(era.vehicles):
        slots = np.flatnonzero(a[p] & (v[p] == vehicle))
        if len(slots) < 2:
            continue
        start = len(p) + vehicle
        path = np.array([start, *p[slots], start + era.vehicles], np.int32)
        shortest = _shortest_path(era, path)
        if time_path(problem, shortest) < time_path(problem, path):
            p[slots] = shortest[1:-1]
    return p


def _shortest_path(era: Era, path: np.ndarray) -> np.ndarray:
    # Sorted, the answer depends only on the set of customers, so it can be cached by that.
    nodes = path.copy()
    nodes[1:-1].sort()
    with _lkh_lock:
        solved, key = _solved.setdefault(era, {}), nodes.tobytes()
        if key not in solved:
            solved[key] = _solve(era, nodes)
        return solved[key]


def _solve(era: Era, nodes: np.ndarray) -> np.ndarray:
    travel = problem_of(era).travel
    times = travel.out_of[np.ix_(nodes, travel.column[nodes])]
    order = np.arange(len(nodes))
    if len(nodes) == 4:
        order = min(order, order[[0, 2, 1, 3]], key=lambda way: times[way[:-1], way[1:]].sum())
    elif times.max() > LKH_SCALE / 100 * np.median(times):
        order = _short_order(times)
    # No shortest path has a leg that is longer than a whole path. Capping above that keeps a
    # huge "no road" entry from rounding all others to 0.
    longest = min(times.max(), 2 * times[order[:-1], order[1:]].sum())
    if len(nodes) == 4 or longest == 0:
        return nodes[order]
    return nodes[_lkh_order(np.rint(np.minimum(times, longest) / longest * LKH_SCALE).astype(int))]


def _short_order(times: np.ndarray) -> np.ndarray:
    """A path from the first row to the last, polished as the only tour of an era."""
    n, zeros = len(times) - 2, np.zeros(len(times))
    rows, every = np.array([*range(1, n + 1), 0, n + 1]), np.ones(n, bool)
    ids, travel = tuple(map(str, range(n))), times[np.ix_(rows, rows)]
    era = Era(0.0, ids, every, travel, zeros, zeros, zeros[:1], zeros[:1])
    p = polished(era, False, (np.zeros(n, np.int32), every, np.arange(n, dtype=np.int32)))
    return rows[[n, *p, n + 1]]


def _lkh_order(costs: np.ndarray) -> list[int]:
    """The shortest path from the first row to the last, found as a round trip."""
    end = len(costs) - 1
    if np.array_equal(costs, costs.T):
        # Every leg at either end gets a penalty but the one between them, so the trip uses it.
        costs[[0, end], 1:end] += LKH_SCALE + 1
        costs[1:end, [0, end]] += LKH_SCALE + 1
        costs[0, end] = costs[end, 0] = 0
    else:
        # One node stands for both ends: it is left as the start and entered as the end.
        costs[:, 0] = costs[:, end]
        costs = costs[:end, :end]
    np.fill_diagonal(costs, 0)
    trip = shared_lkh().round_trip(costs.tolist())
    trip = trip[trip.index(0) :] + trip[: trip.index(0)]
    if trip[1] == end:
        trip[1:] = trip[:0:-1]
    return [node for node in trip if node != end] + [end]
