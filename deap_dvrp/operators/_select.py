"""Survival selection."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._kernels.search.decode import Price
from .._model.eras.era import Era
from .._search.individual import Individual
from .._search.levels import FRONT_SIZE, best_by_level, kept_levels, spread
from .._search.pareto import crowding_of, ranked, thinned, undominated, weighted
from .._search.prices import follows_model, least_faulty, prices_of


def sel_nsga2(individuals: Sequence[Any], k: int) -> list[Any]:
    """A fast ``deap.tools.selNSGA2``.

    It returns the same individuals in the same order and sets the same ``crowding_dist``, so a
    seeded run does not change when one replaces the other. The two differ only where a front has
    an infinite value, for which DEAP's distances are NaN. Here the finite values are spread as if
    they were alone, so that their ends are kept too.
    """
    if k <= 0 or not individuals:
        return []
    distinct: dict[tuple[float, ...], int] = {}
    point = np.array([distinct.setdefault(i.fitness.wvalues, len(distinct)) for i in individuals])
    if set(map(len, distinct)) != {len(individuals[0].fitness.weights)}:
        raise InputError("sel_nsga2 needs evaluated individuals with equally many objectives")
    points = np.array(list(distinct), dtype=float)
    point_ranks, places = ranked(points, np.bincount(point), k)
    order = np.argsort(places[point], kind="stable")
    order = order[point_ranks[point[order]] >= 0]
    ranks = point_ranks[point[order]]
    crowding = crowding_of(points[point[order]] / individuals[0].fitness.weights, ranks)
    for index, distance in zip(order.tolist(), crowding.tolist(), strict=True):
        individuals[index].fitness.crowding_dist = distance
    last = ranks == ranks[-1]
    order[last] = order[last][np.argsort(-crowding[last], kind="stable")]
    return [individuals[index] for index in order[:k].tolist()]


def sel_levels(
    individuals: Sequence[Individual], k: int, *, era: Era, front_size: int = FRONT_SIZE
) -> list[Individual]:
    """Keep the best plan for each number unserved, or for `front_size` evenly spread numbers.

    With rules, it keeps those that strand least and that no other dominates.

    If they are more than `k`, they are thinned evenly, and both ends stay. Room that is left goes
    to the others in their order.

    Under an ``evaluate`` of your own, the plans that its values do not dominate come first.
    """
    prices = prices_of(individuals, era)
    if not prices:
        return []
    if follows_model(individuals, prices, era):
        best = best_by_level(prices)
        chosen = [best[level] for level in kept_levels(best, prices, era, front_size)]
        chosen = [chosen[index] for index in spread(len(chosen), max(k, 0))]
    else:
        chosen = _by_fitness(individuals, prices, max(k, 0))
    taken = set(chosen)
    others = (index for index in range(len(individuals)) if index not in taken)
    return [individuals[index] for index in [*chosen, *islice(others, max(0, k - len(chosen)))]]


def _by_fitness(individuals: Sequence[Individual], prices: list[Price], k: int) -> list[int]:
    points, chosen = weighted(individuals), dict[Any, int]()
    fewest = np.array(least_faulty(prices))
    for index in fewest[undominated(points[fewest])].tolist():
        # Of equals the first stays. That is the newest, so that a flat penalty lets plans drift.
        key = individuals[index].fitness.wvalues, prices[index].level
        holder = chosen.setdefault(key, index)
        if key[0][0] == -prices[index].first and prices[index].tie < prices[holder].tie:
            chosen[key] = index
    front = np.array(list(chosen.values()))
    return front[thinned(points[front], k)].tolist()
