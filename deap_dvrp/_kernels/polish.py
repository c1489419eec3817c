"""Shortens single tours by 2-opt and Or-opt until no such move is left.

A path is an array of nodes: the vehicle's place, its customers, its end depot. Moves are priced
by driving in constant time, and the few that drive less are then replayed for their finish time.
"""

from __future__ import annotations

import numpy as np

from .jit import helper, inline, kernel, long_kernel
from .problem import EPSILON, Problem
from .rules import Rules

#: Or-opt moves strings of up to this many customers.
LONGEST_STRING = 3


@inline
def _reach(rules: Rules | None, node: int, time: float) -> float:
    """With the node's window; infinite if that is missed."""
    if rules is not None:
        return float(
            max(time, rules.terms[node].opens) if time <= rules.terms[node].closes else np.inf
        )
    return time


@kernel
def price_path(problem: Problem, path: np.ndarray) -> tuple[float, float]:
    """Finish time and driving of a path with at least one customer."""
    time, driving = problem.ready[path[0] - len(problem.mandatory)], 0.0
    for i in range(1, len(path)):
        leg = problem.travel[path[i - 1], path[i]]
        time = _reach(problem.rules, path[i], max(time, problem.request[path[i]]) + leg)
        time += problem.service[path[i]]
        driving += leg
    return time, driving


@helper
def _reverse(path: np.ndarray, first: int, last: int) -> None:
    while first < last:
        path[first], path[last] = path[last], path[first]
        first, last = first + 1, last - 1


@helper
def _rotate(path: np.ndarray, first: int, middle: int, last: int) -> None:
    """Exchange the neighbouring blocks first .. middle - 1 and middle .. last."""
    _reverse(path, first, middle - 1)
    _reverse(path, middle, last)
    _reverse(path, first, last)


@inline
def _improves(new: tuple[float, float], old: tuple[float, float]) -> bool:
    return new[1] < old[1] * (1 - EPSILON) and new[0] <= old[0] * (1 + EPSILON / 100)


@kernel
def _two_opt(problem: Problem, path: np.ndarray) -> bool:
    travel, best, changed = problem.travel, price_path(problem, path), False
    for first in range(1, len(path) - 2):
        turning = 0.0  # what driving first .. last backwards adds, with one-way times
        for last in range(first + 1, len(path) - 1):
            before, a, b, after = path[first - 1], path[first], path[last], path[last + 1]
            turning += travel[b, path[last - 1]] - travel[path[last - 1], b]
            added = travel[before, b] + travel[a, after] + turning
            if added - travel[before, a] - travel[b, after] < -EPSILON * best[1]:
                _reverse(path, first, last)
                priced = price_path(problem, path)
                if _improves(priced, best):
                    best, changed, turning = priced, True, -turning
                else:
                    _reverse(path, first, last)
    return changed


@kernel
def _or_opt(problem: Problem, into: np.ndarray, path: np.ndarray, length: int) -> bool:
    travel, best, changed = problem.travel, price_path(problem, path), False
    for first in range(1, len(path) - length):
        last = first + length - 1
        before, a, b, after = path[first - 1], path[first], path[last], path[last + 1]
        saved = travel[before, a] + travel[b, after] - travel[before, after] - EPSILON * best[1]
        for gap in range(len(path) - 1):
            x, y = path[gap], path[gap + 1]
            if into[a, x] + travel[b, y] - travel[x, y] >= saved or first - 1 <= gap <= last:
                continue
            low, middle, high = (gap + 1, first, last) if gap < first else (first, last + 1, gap)
            _rotate(path, low, middle, high)
            priced = price_path(problem, path)
            if _improves(priced, best):
                best, changed = priced, True
                break
            _rotate(path, low, low + high - middle + 1, high)
    return changed


@long_kernel
def polish_path(problem: Problem, into: np.ndarray, path: np.ndarray) -> None:
    """Improve a path in place."""
    changed = len(path) > 3
    while changed:
        changed = _two_opt(problem, path)
        for length in range(1, LONGEST_STRING + 1):
            changed |= _or_opt(problem, into, path, length)


@long_kernel
def polish_tours(
    problem: Problem, into: np.ndarray, v: np.ndarray, a: np.ndarray, p: np.ndarray
) -> None:
    """Improve every tour of a checked individual, in place."""
    customers, vehicles = len(p), len(problem.ready)
    path, slots = np.empty(customers + 2, np.int32), np.empty(customers, np.int32)
    for vehicle in range(vehicles):
        size = 0
        for slot in range(customers):
            if a[p[slot]] and v[p[slot]] == vehicle:
                slots[size], path[size + 1] = slot, p[slot]
                size += 1
        path[0], path[size + 1] = customers + vehicle, customers + vehicles + vehicle
        polish_path(problem, into, path[: size + 2])
        for i in range(size):
            p[slots[i]] = path[i + 1]
