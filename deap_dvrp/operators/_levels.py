"""Levels: the memetic search keeps one plan for each number unserved."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._model.era import Era
from .._search.kernels.problem import EPSILON
from ._basic import Price

#: Beyond this many levels, a front is thinned to an even spread.
FRONT_SIZE = 200


def spread(count: int, size: int) -> list[int]:
    """Up to `size` of the numbers below `count`, evenly spaced from the first to the last."""
    if count <= size:
        return list(range(count))
    return np.linspace(0, count - 1, size).round().astype(int).tolist()


def level_count(era: Era) -> int:
    return int(np.count_nonzero(~era.mandatory)) + 1


def best_by_level(prices: Sequence[Price]) -> dict[int, int]:
    """By rising level, the index of the least makespan, and among those of the least driving."""
    best: dict[int, int] = {}
    for index, (makespan, level, driving) in enumerate(prices):
        holder = best.setdefault(level, index)
        if holder != index:
            record, _, least = prices[holder]
            tied = abs(makespan - record) <= EPSILON * record
            if driving < least if tied else makespan < record:
                best[level] = index
    return dict(sorted(best.items()))


def non_dominated(best: dict[int, int], prices: Sequence[Price]) -> list[int]:
    """The levels that finish sooner than every level that serves more."""
    levels, record = [], np.inf
    for level, index in best.items():
        if prices[index][0] < record * (1 - EPSILON):
            levels.append(level)
            record = prices[index][0]
    return levels
