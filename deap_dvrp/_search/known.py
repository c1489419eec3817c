"""The front as far as a population knows it: what walks start from, and what they must beat."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._kernels.archive import Records
from .._kernels.decode import Price
from .._kernels.problem import has_rules
from .._model.era import Era
from .levels import level_count, levels_per_customer, spread_levels

#: A plan that is fuller than any known may take this many mean legs longer for each customer more.
FULLER = 3.0
#: A front with this share of its greatest size is taken to be thinned.
NEARLY_FULL = 0.8


class KnownFront(NamedTuple):
    records: Records
    aims: np.ndarray  # the level that ends each slot of the records
    makespan: np.ndarray  # this and the total driving are interpolated to every level
    driving: np.ndarray


def known_front(best: Sequence[Price], era: Era, size: int) -> KnownFront:
    """From the best price of each known level, by rising level. With rules, none is dominated."""
    makespan, levels, driving = np.array(best).T[:3]
    levels, every = levels.astype(int), np.arange(level_count(era))
    _, fullest, _, _, faults = best[0]
    aims, width = np.array(spread_levels(era, fullest, size)), levels_per_customer(era)
    slot = np.searchsorted(aims, every)
    quickest = np.append(np.minimum.accumulate(makespan), np.inf)
    records, least = quickest[np.searchsorted(levels, every, "right") - 1], np.zeros(len(every))
    if len(aims) == len(every) and not has_rules(era):  # Dominated levels are kept too.
        records = np.full(len(every), np.inf)
    elif len(every) - fullest > size * (1 if len(best) >= NEARLY_FULL * size else width):
        # In a thinned front, only the last customer's worth of each band is wanted.
        records[fullest:][(every <= aims[slot] - width)[fullest:]] = -np.inf
    wanted = records[levels] > -np.inf
    records[levels[wanted]], least[levels] = makespan[wanted], driving
    leg = makespan[0] / max(len(era.customers), 1)
    longer = FULLER * leg * np.maximum(fullest - every, 0) / width
    return KnownFront(
        Records(records, least, slot, faults),
        aims,
        np.interp(every, levels, makespan) + longer,
        np.interp(every, levels, driving) + longer * era.vehicles,
    )


def single_level(era: Era, level: int, faults: int) -> KnownFront:
    """For a walk without a front: a find is at that level, or less than a customer fuller."""
    every = np.arange(level_count(era))
    wanted, zeros = (every <= level) & (every > level - levels_per_customer(era)), 0.0 * every
    records = Records(np.where(wanted, np.inf, -np.inf), zeros, np.ones_like(every), faults)
    return KnownFront(records, np.array([level]), zeros, zeros)
