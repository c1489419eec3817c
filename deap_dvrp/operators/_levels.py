"""Levels: the memetic search keeps one plan for each number unserved."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._model.era import Era
from .._search.individual import Individual
from .._search.kernels.problem import EPSILON
from ._basic import price_of

#: Beyond this many levels, a front is thinned to an even spread.
FRONT_SIZE = 200


def spread(count: int, size: int) -> list[int]:
    """Up to `size` of the numbers below `count`, evenly spaced from the first to the last."""
    if count <= size:
        return list(range(count))
    return np.linspace(0, count - 1, size).round().astype(int).tolist()


def level_count(era: Era) -> int:
    return int(np.count_nonzero(~era.mandatory)) + 1


def best_by_level(individuals: Iterable[Individual], era: Era) -> dict[int, Individual]:
    """By rising level, the individual with the least makespan, and among those least driving."""
    best: dict[int, tuple[float, Individual]] = {}
    for individual in individuals:
        # `fitness.values` gives the same, but is slow for a loop that runs twice a generation.
        weighted, weights = individual.fitness.wvalues, individual.fitness.weights
        makespan, level = weighted[0] / weights[0], round(weighted[1] / weights[1])
        record, holder = best.setdefault(level, (makespan, individual))
        if holder is individual:
            continue
        if abs(makespan - record) <= EPSILON * abs(record):
            better = price_of(individual, era)[2] < price_of(holder, era)[2]
        else:
            better = makespan < record
        if better:
            best[level] = makespan, individual
    return {level: best[level][1] for level in sorted(best)}


def non_dominated(best: dict[int, Individual], era: Era) -> list[int]:
    """The levels that finish sooner than every level that serves more."""
    levels, record = [], np.inf
    for level, individual in best.items():
        makespan = price_of(individual, era)[0]
        if makespan < record * (1 - EPSILON):
            levels.append(level)
            record = makespan
    return levels
