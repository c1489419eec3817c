"""The memory of a large era's search: which round it is in, and where its walkers are."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._kernels.large.terrain import terrain_of
from ..._kernels.problem import has_rules, proximity_of
from ..._model.era import Era
from ..individual import Individual
from ..levels import best_by_level, level_count, spread
from ..prices import Price, draw_seed
from .errand import Bearings, Leg
from .restarts import WALKERS, default_steps
from .rounds import Phase, Round, errands, rounds_for

#: From so many customers, an era without rules is searched by sweeps.
LARGE = 200
#: The first prize follows the front's slope over this share of it on either side.
SLOPE_REACH = 0.05
#: A customer is covered by a mandatory one among so many nearest.
COVER = 30
#: If none is, the walks of small eras get the end of the budget: at least this share, and all but
#: so many steps per customer. They get no share below the last.
WALKS_SHARE, SWEEP_STEPS, LEAST_SHARE = 0.5, 2000, 0.05


def is_large(era: Era) -> bool:
    return len(era.customers) >= LARGE and not has_rules(era)


def uncovered(era: Era) -> float:
    """The share of the customers with no mandatory one nearby. Where to go at all then changes
    from level to level, which a sweep is slow to follow."""
    return 1 - float(era.mandatory[proximity_of(era).neighbours[:, :COVER]].any(axis=1).mean())


@dataclass
class Walker:
    phases: tuple[Phase, ...]
    plan: Individual
    bearings: Bearings


class Sweeps:
    def __init__(self, era: Era, front_size: int) -> None:
        self._era, self._levels = era, np.array(spread(level_count(era), front_size))
        self._terrain = terrain_of(era)  # now, and not by each worker in a timed generation
        self._rounds: list[Round] = []  # the present one, and those to come
        self._walkers: list[Walker] = []
        # As shares of the budget: where the round and the generation began, and what is done.
        self._began, self._before, self._done = 0.0, np.inf, 0.0
        self._rest = 0.0  # the share that is left to the walks

    def legs(
        self,
        population: Sequence[Individual],
        prices: Sequence[Price],
        span: tuple[float, float],
        focus: Callable[[], int] | None,
    ) -> list[tuple[Walker, Leg]]:
        """What each walker does in this generation; nothing once the sweeps are over. `focus`
        gives the level to aim at."""
        before, after = span
        stretch, customers = getattr(span, "stretch", 1), len(self._era.customers)
        if before < self._before / 2:  # A search begins.
            self._plan_rounds(stretch / (after - before), focus is not None)
            self._done = before
        self._before = before
        if self.over:
            return []
        holders, front = self._front(prices)
        round_ = self._rounds[0]
        if not self._walkers:
            aim = int(np.abs(self._levels - focus()).argmin()) if focus and round_.aimed else None
            self._began = self._done
            for phases in errands(round_, front, aim):
                home = int(phases[0].slots[0])
                bearings = Bearings(self._prize(front, home))
                self._walkers.append(Walker(phases, population[holders[home]], bearings))
        walkers, during = self._walkers, self._advance(before, after)
        news = round_.news if 0 < len(self._terrain.new) < customers else 0.0
        alike = during, stretch * WALKERS / len(walkers), round_.afresh, news, self._levels, front
        return [(each, Leg(each.phases, *alike, each.bearings, draw_seed())) for each in walkers]

    @property
    def over(self) -> bool:
        return not self._rounds

    def _plan_rounds(self, generations: float, focused: bool) -> None:
        """For a budget of so many short generations."""
        steps = generations * WALKERS * default_steps(self._era) / len(self._era.customers)
        rest = uncovered(self._era) * max(WALKS_SHARE, 1 - SWEEP_STEPS / steps)
        self._rest = rest if rest >= LEAST_SHARE else 0.0
        own, self._walkers = 1 - self._rest, []
        rounds = rounds_for(generations * own, steps * own, focused, self._terrain.waits)
        self._rounds = [replace(each, share=each.share * own) for each in rounds]

    def _advance(self, before: float, after: float) -> tuple[float, float]:
        """The shares of the round that this generation covers. It never spans two rounds. Unless
        walks follow, the last round is repeated for as long as the search goes on."""
        end = 1 - self._rest - sum(later.share for later in self._rounds[1:])
        width = after - before
        length, begin = max(end - self._began, width), self._done - self._began
        self._done = max(after, self._done + width / 2)
        if self._began + length - self._done >= width / 2:
            return begin / length, (self._done - self._began) / length
        self._rounds = self._rounds[1:] or ([] if self._rest else self._rounds)
        self._walkers, self._done = [], after
        return min(begin / length, 0.99), 1.0

    def _front(self, prices: Sequence[Price]) -> tuple[list[int], np.ndarray]:
        """For each kept level, the quickest plan that leaves out no more, and its makespan."""
        best = best_by_level(prices)
        indices, makespans = list(best.values()), np.array([prices[i][0] for i in best.values()])
        records = np.minimum.accumulate(makespans)
        holders = np.maximum.accumulate(np.where(makespans == records, range(len(best)), 0))
        within = np.searchsorted(list(best), self._levels, "right") - 1
        front = np.where(within < 0, np.inf, records[within])
        return [indices[i] for i in holders[np.maximum(within, 0)]], front

    def _prize(self, front: np.ndarray, home: int) -> float:
        reach = max(1, round(SLOPE_REACH * len(front)))
        low, high = max(0, home - reach), min(len(front) - 1, home + reach)
        if low == high or front[low] == np.inf:
            return 0.0
        slope = (front[low] - front[high]) / (self._levels[high] - self._levels[low])
        return float(self._era.vehicles * slope)
