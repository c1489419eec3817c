"""Non-dominated sorting and crowding for two objectives."""

from __future__ import annotations

import numpy as np

from ..runtime.jit import helper, kernel


@helper
def _dominates(points: np.ndarray, i: int, j: int) -> bool:
    """For distinct points, both objectives maximised."""
    return bool((points[i, 0] >= points[j, 0]) & (points[i, 1] >= points[j, 1]) & (i != j))


@kernel
def rank_points(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each distinct point's rank, and the points in the order that Deb's sorting finds them."""
    count = len(points)
    dominators, ranks = np.zeros(count, np.int64), np.zeros(count, np.int64)
    order, found = np.empty(count, np.int64), 0
    for j in range(count):
        for i in range(count):
            dominators[j] += _dominates(points, i, j)
        if dominators[j] == 0:
            order[found] = j
            found += 1
    for position in range(count):
        i = order[position]
        for j in range(count):
            if _dominates(points, i, j):
                dominators[j] -= 1
                if dominators[j] == 0:
                    ranks[j], order[found] = ranks[i] + 1, j
                    found += 1
    return ranks, order


@kernel
def add_crowding(
    values: np.ndarray, ranks: np.ndarray, order: np.ndarray, crowding: np.ndarray
) -> None:
    """Add one objective's share. `order` sorts by rank, and within a rank by `values`."""
    first = 0
    for last in range(len(order)):
        if last + 1 < len(order) and ranks[order[last + 1]] == ranks[order[last]]:
            continue
        spread = 2 * (values[order[last]] - values[order[first]])
        crowding[order[first]] = crowding[order[last]] = np.inf
        if spread > 0:
            for i in range(first + 1, last):
                crowding[order[i]] += (values[order[i + 1]] - values[order[i - 1]]) / spread
        first = last + 1
