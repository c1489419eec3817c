"""Levels: the memetic search keeps one plan for each number unserved, or with rules for each
value of the second objective that is not dominated."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from .._kernels.route.timing import EPSILON
from .._kernels.search.decode import Price
from .._kernels.search.problem import has_rules, problem_of
from .._model.eras.era import Era
from .prices import least_faulty

#: Beyond this many levels, a front is thinned to an even spread.
FRONT_SIZE = 200


def spread(count: int, size: int) -> list[int]:
    """Up to `size` of the numbers below `count`, evenly spaced from the first to the last."""
    if count <= size:
        return list(range(count))
    return np.linspace(0, count - 1, size).round().astype(int).tolist()


def level_count(era: Era) -> int:
    return len(problem_of(era).thresholds)


def levels_per_customer(era: Era) -> float:
    return level_count(era) / (problem_of(era).optional + 1)


def spread_levels(era: Era, fullest: int, size: int) -> list[int]:
    """Those that a thinned front aims at. Each ends a band of levels, which keeps one plan."""
    return [fullest + step for step in spread(level_count(era) - fullest, size)]


def best_by_level(prices: Sequence[Price]) -> dict[int, int]:
    """By rising level, the index of the least first objective that wins the tie. Only
    those with the fewest faults count."""
    best: dict[int, int] = {}
    for index in least_faulty(prices):
        own = prices[index]
        holder = best.setdefault(own.level, index)
        if holder != index:
            record = prices[holder]
            tied = abs(own.first - record.first) <= EPSILON * abs(record.first)
            if own.tie < record.tie if tied else own.first < record.first:
                best[own.level] = index
    return dict(sorted(best.items()))


def is_less(value: float, other: float) -> bool:
    """By more than rounding."""
    return value + EPSILON * abs(value) < other


def non_dominated(best: dict[int, int], prices: Sequence[Price]) -> list[int]:
    """The levels whose first objective is less than that of every lower level."""
    levels, record = [], np.inf
    for level, index in best.items():
        if is_less(prices[index].first, record):
            levels.append(level)
            record = prices[index].first
    return levels


def kept_levels(best: dict[int, int], prices: Sequence[Price], era: Era, size: int) -> list[int]:
    """Those that a population holds: both ends, and `size` at most."""
    levels = non_dominated(best, prices) if has_rules(era) else list(best)
    if len(levels) <= size:
        return levels
    places: Sequence[float] = levels
    ends: Sequence[float] = spread_levels(era, levels[0], size)
    if problem_of(era).trades:
        places = [prices[best[level]].second for level in levels]
        ends = np.linspace(places[0], places[-1], size).tolist()
    quickest: dict[int, int] = {}
    for level, place in zip(levels, places, strict=True):
        band = bisect_left(ends, place)
        if prices[best[level]].first <= prices[best[quickest.setdefault(band, level)]].first:
            quickest[band] = level
    return list(quickest.values())
