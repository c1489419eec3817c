"""Reorders the stops within each tour: by 2-opt and Or-opt, or by LKH."""

from __future__ import annotations

import threading
from weakref import WeakKeyDictionary

import numpy as np

from .._kernels.route.measures import COST, DRIVING, FINISH
from .._kernels.route.travel import times_between
from .._kernels.search.decode import EXCESS, SIZE, decode
from .._kernels.search.plan import empty_plan
from .._kernels.search.polish import polish
from .._kernels.search.problem import NO_DEADLINE, Vectors, problem_of
from .._model.eras.era import Era
from .lkh import shared_lkh
from .prices import decoded

#: LKH takes integers, multiplies them by 100, and aborts the interpreter when that overflows.
#: Travel times are scaled to this, and no penalty is more than twice as large.
LKH_SCALE = 100_000

_solved: WeakKeyDictionary[Era, dict[bytes, np.ndarray]] = WeakKeyDictionary()
_lkh_lock = threading.Lock()  # LKH keeps its state in globals.


def polished(era: Era, nearby: bool, vectors: Vectors) -> Vectors:
    """Of these, `p` and `r` are new."""
    vectors = decoded(vectors, era)
    problem, awake = problem_of(era), np.ones(len(era.rows), bool)
    polish(problem, empty_plan(problem, 0), vectors, awake, nearby)
    return vectors


def by_lkh(era: Era, vectors: Vectors) -> Vectors:
    """Each trip by itself, as if it were the whole tour."""
    v, a, p, r, d = vectors = decoded(vectors, era)
    for vehicle in range(era.vehicles):
        slots, start = np.flatnonzero(a[p] & (v[p] == vehicle)), len(p) + vehicle
        for trip in np.split(slots, np.flatnonzero(r[p[slots]]) if len(r) else []):
            if len(trip) < 2:
                continue
            order, reloads = p.copy(), r.copy()
            path = np.array([start, *p[trip], start + era.vehicles], np.int32)
            order[trip] = _shortest_path(era, path)[1:-1]
            if len(r):
                reloads[order[trip]] = r[p[trip]]
            if _merit(era, (v, a, order, reloads, d), vehicle) < _merit(era, vectors, vehicle):
                p[:], r[:] = order, reloads
    return vectors


def _merit(era: Era, vectors: Vectors, vehicle: int) -> tuple[float, ...]:
    """Of one tour: the fewer that it skips, then the user's constraints, the first objective and
    its tie-break."""
    problem = problem_of(era)
    tour = decode(problem, vectors[1] & False, vectors).tours[:, vehicle]
    first = problem.first.measure
    return -tour[SIZE], tour[EXCESS], tour[first], tour[FINISH if first == COST else DRIVING]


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
    travel = problem_of(era).rules.travel
    times = times_between(travel, nodes[:, None], nodes)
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
    vectors = np.zeros(n, np.int32), every, np.arange(n, dtype=np.int32), every[:0], NO_DEADLINE
    p = polished(era, False, vectors)[2]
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
