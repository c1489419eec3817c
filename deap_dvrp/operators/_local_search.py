"""Local search: reorders each tour, and leaves vehicles and activations alone."""

from __future__ import annotations

import threading
import warnings
from functools import cache, partial
from weakref import WeakKeyDictionary

import numpy as np

from .._kernels.large.terrain import terrain_of
from .._kernels.large.tidy import tidy
from .._kernels.large.tours import empty_tours
from .._kernels.polish import polish_path, polish_tours, price_path
from .._kernels.problem import has_rules, problem_of, proximity_of
from .._model.era import Era
from .._search import batch
from .._search.individual import Individual
from .._search.lkh import lkh_solver, shared_lkh
from .._search.prices import Vectors, decoded, vectors_of

#: LKH takes integers, multiplies them by 100, and aborts the interpreter when that overflows.
#: Travel times are scaled to this, and no penalty is more than twice as large.
LKH_SCALE = 100_000

_solved: WeakKeyDictionary[Era, dict[bytes, np.ndarray]] = WeakKeyDictionary()
_lkh_lock = threading.Lock()  # LKH keeps its state in globals.


def ls_polish(individual: Individual, *, era: Era) -> tuple[Individual]:
    """Apply 2-opt and Or-opt to each tour, in place, until none can be shortened by reversing a
    stretch or by moving up to three stops without finishing later."""
    individual.p[:] = batch.compute(
        partial(_polished, era), vectors_of, individual, (ls_polish, era)
    )
    return (individual,)


def _polished(era: Era, vectors: Vectors) -> np.ndarray:
    v, a, p = decoded(vectors, era)
    polish_tours(problem_of(era), proximity_of(era).into, v, a, p)
    return p


def ls_nearby(individual: Individual, *, era: Era) -> tuple[Individual]:
    """As :func:`ls_polish`, but only with moves that trade a leg for a shorter one to a near
    customer, so that the time grows with the stops and not with their square. In an era with
    rules, this is :func:`ls_polish`."""
    if has_rules(era) or not era.customers:
        return ls_polish(individual, era=era)
    individual.p[:] = batch.compute(partial(_tidied, era), vectors_of, individual, (ls_nearby, era))
    return (individual,)


def _tidied(era: Era, vectors: Vectors) -> np.ndarray:
    terrain, copies = terrain_of(era), decoded(vectors, era)
    tidy(terrain, empty_tours(terrain, 0), copies)
    return copies[2]


def ls_lkh(individual: Individual, *, era: Era) -> tuple[Individual]:
    """Reorder each tour with LKH, from the vehicle's last fixed stop to the end depot, in place.

    LKH knows nothing of waiting or windows, so its order is kept only if it is valid and finishes
    sooner, or as soon with less driving. Without elkai, this is :func:`ls_polish`.
    """
    if lkh_solver() is None:
        _say_how_to_get_lkh()
        return ls_polish(individual, era=era)
    individual.p[:] = batch.compute(partial(_by_lkh, era), vectors_of, individual, (ls_lkh, era))
    return (individual,)


def _by_lkh(era: Era, vectors: Vectors) -> np.ndarray:
    problem, (v, a, p) = problem_of(era), decoded(vectors, era)
    for vehicle in range(era.vehicles):
        slots = np.flatnonzero(a[p] & (v[p] == vehicle))
        if len(slots) < 2:
            continue
        start = len(p) + vehicle
        path = np.array([start, *p[slots], start + era.vehicles], np.int32)
        shortest = _shortest_path(era, path)
        if price_path(problem, shortest) < price_path(problem, path):
            p[slots] = shortest[1:-1]
    return p


@cache
def _say_how_to_get_lkh() -> None:
    warnings.warn(
        "LKH needs elkai, so 2-opt and Or-opt take its place. `pip install elkai` gets it where it "
        "has a wheel; its licence is for non-commercial use",
        stacklevel=3,
    )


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
    problem, polished = problem_of(era), nodes.copy()
    problem = problem._replace(request=np.zeros_like(problem.request), rules=None)
    times = problem.travel[np.ix_(nodes, nodes)]
    if len(nodes) == 4 or times.max() > LKH_SCALE / 100 * np.median(times):
        polish_path(problem, proximity_of(era).into, polished)
    # No shortest path has a leg that is longer than a whole path. Capping above that keeps a
    # huge "no road" entry from rounding all others to 0.
    longest = min(times.max(), 2 * price_path(problem, polished)[1])
    if len(nodes) == 4 or longest == 0:
        return polished
    return nodes[_lkh_order(np.rint(np.minimum(times, longest) / longest * LKH_SCALE).astype(int))]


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
