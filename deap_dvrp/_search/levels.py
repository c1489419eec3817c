"""Levels: the memetic search keeps one plan for each number unserved, or with rules for each
value missed that is not dominated."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._kernels.problem import EPSILON, problem_of
from .._model.era import Era
from .prices import Price, least_faulty

#: Beyond this many levels, a front is thinned to an even spread.
FRONT_SIZE = 200


def spread(count: int, size: int) -> list[int]:
    """Up to `size` of the numbers below `count`, evenly spaced from the first to the last."""
    if count <= size:
        return list(range(count))
    return np.linspace(0, count - 1, size).round().astype(int).tolist()


def level_count(era: Era) -> int:
    rules = problem_of(era).rules
    return int(np.count_nonzero(~era.mandatory)) + 1 if rules is None else len(rules.ladder)


def levels_per_customer(era: Era) -> float:
    return level_count(era) / (np.count_nonzero(~era.mandatory) + 1)


def best_by_level(prices: Sequence[Price]) -> dict[int, int]:
    """By rising level, the index of the least makespan, and among those of the least driving.
    Only those that strand fewest count."""
    best: dict[int, int] = {}
    for index in least_faulty(prices):
        makespan, level, driving, _, _ = prices[index]
        holder = best.setdefault(level, index)
        if holder != index:
            record, _, least, _, _ = prices[holder]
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


def kept_levels(best: dict[int, int], prices: Sequence[Price], era: Era, size: int) -> list[int]:
    """Those that a population holds: both ends, and about `size` in all."""
    if problem_of(era).rules is None:
        wanted = {*spread(level_count(era), size), min(best), max(best)}
        return [level for level in best if len(best) <= size or level in wanted]
    levels = non_dominated(best, prices)
    if len(levels) <= size:
        return levels
    # The fullest in each band of levels stays, so that it is not replaced by a worse neighbour.
    width = (levels[-1] - levels[0]) / (size - 1)
    bands = {int((level - levels[0]) / width): level for level in reversed(levels[:-1])}
    return [*reversed(bands.values()), levels[-1]]
