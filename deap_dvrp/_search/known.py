"""The front as far as a population knows it: what walks start from, and what they must beat."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._kernels.search.archive import Records
from .._kernels.search.decode import Flaws, Price
from .._kernels.search.problem import has_rules, problem_of
from .._model.eras.era import Era
from .levels import FRONT_SIZE, level_count, levels_per_customer, spread_levels

#: A plan that is fuller than any known may take this many mean legs longer for each customer more.
FULLER = 3.0
#: A front with this share of its greatest size is taken to be thinned.
NEARLY_FULL = 0.8
#: A front that counts vehicles has few plans, so its finds are told apart in up to so many slots.
FLEET_SLOTS = 2000
#: Beyond the ends of a front of two measures, finds are told apart at these shares of theirs.
SOONER, LATER = np.geomspace(0.7, 1e-4, 24), np.geomspace(1e-3, 3, 12)


class KnownFront(NamedTuple):
    records: Records
    aims: np.ndarray  # the level that ends each slot of the records
    first: np.ndarray  # this objective and its tie-break are interpolated to every level
    tie: np.ndarray


def known_front(best: Sequence[Price], era: Era, size: int) -> KnownFront:
    """From the best price of each known level, by rising level. With rules, none is dominated."""
    if problem_of(era).trades:
        return _by_second(best, size)
    first, levels, tie = np.array([(price.first, price.level, price.tie) for price in best]).T
    levels, every = levels.astype(int), np.arange(level_count(era))
    fullest = best[0].level
    size = max(size, FLEET_SLOTS) if era.objectives[0] == "vehicles" else size
    aims, width = np.array(spread_levels(era, fullest, size)), levels_per_customer(era)
    slot = np.searchsorted(aims, every)
    quickest = np.concatenate([np.minimum.accumulate(first), [np.inf]])
    records, least = quickest[np.searchsorted(levels, every, "right") - 1], np.zeros(len(every))
    if len(aims) == len(every) and not has_rules(era):  # Dominated levels are kept too.
        records = np.full(len(every), np.inf)
    elif len(every) - fullest > size * (1 if len(best) >= NEARLY_FULL * size else width):
        # In a thinned front, only the last customer's worth of each band is wanted.
        records[fullest:][(every <= aims[slot] - width)[fullest:]] = -np.inf
    wanted = records[levels] > -np.inf
    records[levels[wanted]], least[levels] = first[wanted], tie
    leg = abs(first[0]) / max(len(era.customers), 1)
    longer = FULLER * leg * np.maximum(fullest - every, 0) / width
    return KnownFront(
        Records(problem_of(era).thresholds, records, least, slot, *best[0].flaws),
        aims,
        np.interp(every, levels, first) + longer,
        np.interp(every, levels, tie) + longer * era.vehicles,
    )


def _by_second(best: Sequence[Price], size: int) -> KnownFront:
    """Its levels end just before and after each known second objective, and evenly between."""
    cost, ends = np.array([(price.first, price.second) for price in best]).T
    sizes = np.maximum(abs(ends), (ends[-1] - ends[0]) * (ends[0] <= 0) or 1e-9)
    steps = ends[0] - sizes[0] * SOONER, np.linspace(ends[0], ends[-1], size)
    near = ends - 1e-9 * sizes, ends + 1e-9 * sizes, ends[-1] + sizes[-1] * LATER
    thresholds = np.unique(np.concatenate([*steps, *near]))
    records = np.append(cost, np.inf)[
        np.searchsorted(ends - 1e-10 * sizes, thresholds, "right") - 1
    ]
    slots, zero = np.arange(len(thresholds)), np.zeros(1, int)
    return KnownFront(
        Records(thresholds, records, 0 * thresholds, slots, *best[0].flaws), zero, cost, cost
    )


def open_front(era: Era, priced: Price) -> KnownFront:
    """For a walk whose best plan at any level is wanted."""
    front = known_front([priced], era, FRONT_SIZE)
    return front._replace(records=front.records._replace(first=front.records.tie + np.inf))


def single_level(era: Era, level: int, flaws: Flaws) -> KnownFront:
    """For a walk without a front: a find is at that level, or less than a customer fuller."""
    every = np.arange(level_count(era))
    wanted, zeros = (every <= level) & (every > level - levels_per_customer(era)), 0.0 * every
    records = Records(
        problem_of(era).thresholds,
        np.where(wanted, np.inf, -np.inf),
        zeros,
        np.ones_like(every),
        *flaws,
    )
    return KnownFront(records, np.array([level]), zeros, zeros)
