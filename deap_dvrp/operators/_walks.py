"""Steers the annealing of `mut_ruin_recreate` across generations.

A *walker* is an individual in the middle of a *cycle*: it left one of the best plans hot, and
cools over some generations. `sel_walkers` hands each walker a *stage*, its orders for one
generation. The mutation carries them out, and leaves on the individual its cycle and its *finds*,
the plans that beat the front. The loop adds those to the offspring, and `sel_levels` keeps the
walkers beside the best plans.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._model.era import Era
from .._search.individual import Individual
from ._basic import clone, draw_seed, price_of
from ._levels import FRONT_SIZE, best_by_level, level_count, non_dominated, spread

#: Offspring per generation, and so the most workers that can be kept busy.
WALKERS = 4
#: A cycle lasts about this share of the budget, divided by the size of the front.
CYCLE_SHARE = 2.5
#: The cycles that open a search last at least this share. Short ones would soon spread one way
#: of dividing the map among the vehicles to all levels, however poor it is.
OPENING_SHARE = 0.2
#: No cycle has more steps than this many per customer: restarts then pay better.
LONGEST_CYCLE = 1000.0
#: Heats are temperatures in mean legs per vehicle. A cycle of one step per stop starts at
#: the first, and longer ones start hotter, up to the second. All end at the third.
QUICK_HEAT = 0.17
HOTTEST = 1.0
COLDEST = 0.005
#: Each cycle scales its heat by a random factor, whose logarithm has this standard deviation.
HEAT_SPREAD = 1.0
#: How far a walker may stray from its home, as the least number and the greatest share of levels.
NARROWEST = 3.0
WIDEST = 0.8
#: The chance that a cycle starts from one of the front's two ends.
END_CHANCE = 0.1
#: Each cycle draws its own share of driving in the score, up to this. A large one tidies the
#: shorter tours, and a small one finds the plans that save time by driving much more.
MOST_DRIVING = 0.3
#: An inherited front is good but for its new customers. So the first generations of a later era
#: only settle those in: this cool, and with this share of their steps aimed near them.
SETTLING_GENERATIONS = 3
SETTLING_HEAT = 0.04
SETTLING_FOCUS = 0.4
#: Their reach, in multiples of the distance between their homes.
SETTLING_REACH = 4.0


@dataclass(frozen=True)
class Cycle:
    start: float  # as shares of the budget
    end: float
    heat: float
    home: int  # the level that it starts from
    reach: float  # straying this many levels from home costs one temperature
    driving_share: float
    focus: float = 0.0

    def heat_at(self, progress: float) -> float:
        done = min(1.0, (progress - self.start) / (self.end - self.start))
        return self.heat * (min(COLDEST, self.heat) / self.heat) ** done


@dataclass(frozen=True)
class Guide:
    """The known front by level, in the form that a walk's archive starts from."""

    makespan: np.ndarray
    driving: np.ndarray
    slot: np.ndarray
    curves: np.ndarray  # makespan and mean driving, interpolated to every level


@dataclass(frozen=True)
class Stage:
    cycle: Cycle
    span: tuple[float, float]
    guide: Guide
    seed: int

    @property
    def starts_cycle(self) -> bool:
        return self.span[0] == self.cycle.start


def default_steps(era: Era) -> int:
    """Steps per mutation: enough to outweigh the Python around it, few enough to stop on time."""
    return min(max(300, 6 * len(era.customers)), 4000)


def blank_guide(era: Era, levels: Sequence[int]) -> Guide:
    """A guide under which any plan at one of these levels is a find."""
    count = level_count(era)
    guide = Guide(
        np.full(count, -np.inf), np.zeros(count), np.zeros(count, int), np.zeros((2, count))
    )
    guide.makespan[levels], guide.slot[levels] = np.inf, range(len(levels))
    return guide


def _guide(best: dict[int, Individual], era: Era, front_size: int) -> Guide:
    guide = blank_guide(era, spread(level_count(era), front_size))
    prices = np.array(sorted((price_of(plan, era) for plan in best.values()), key=lambda p: p[1]))
    makespan, levels, driving = prices[:, 0], prices[:, 1].astype(int), prices[:, 2]
    guide.makespan[levels] = np.minimum(guide.makespan[levels], makespan)
    guide.driving[levels] = driving
    for curve, known in zip(guide.curves, (makespan, driving / era.vehicles), strict=True):
        curve[:] = np.interp(np.arange(len(curve)), levels, known)
    return guide


def _new_cycle(era: Era, front: list[int], span: tuple[float, float], steps: int) -> Cycle:
    # Fuller plans are harder to get right, so they are drawn more often.
    levels = level_count(era)
    weights = [levels - level for level in front]
    (home,) = random.choices(front, weights)
    if random.random() < END_CHANCE:
        home = random.choice([front[0], front[-1]])
    stage = span[1] - span[0]
    sweep = stage * (len(era.customers) - home + 1) / steps  # the budget of one step per stop
    share = max(CYCLE_SHARE / len(front), OPENING_SHARE if span[0] < stage / 2 else 0.0)
    length = min(share, LONGEST_CYCLE * sweep) * random.uniform(0.5, 1.5)
    length = max(stage, min(length, 1 - span[0]))
    heat = min(HOTTEST, QUICK_HEAT * math.sqrt(length / sweep)) * random.lognormvariate(
        0, HEAT_SPREAD
    )
    reach = NARROWEST * max(1.0, WIDEST * levels / NARROWEST) ** random.random()
    return Cycle(span[0], span[0] + length, heat, home, reach, MOST_DRIVING * random.random() ** 2)


def _settling_cycle(era: Era, front: list[int], span: tuple[float, float], turn: int) -> Cycle:
    """One of the cool, short cycles that share out the levels of an inherited front."""
    turns = SETTLING_GENERATIONS * WALKERS
    home = front[int((turn + 0.5) / turns * len(front))]
    reach = max(NARROWEST, level_count(era) / turns * SETTLING_REACH)
    return Cycle(*span, SETTLING_HEAT, home, reach, MOST_DRIVING / 3, SETTLING_FOCUS)


def sel_walkers(
    population: Sequence[Individual],
    span: tuple[float, float],
    *,
    era: Era,
    front_size: int = FRONT_SIZE,
) -> list[Individual]:
    """Choose the parents of a memetic generation, and set how hot each is mutated.

    Parameters
    ----------
    span : (float, float)
        The shares of the budget that are spent before and after this generation.

    Returns
    -------
    list of Individual
        Four clones: the annealing walks that are under way, and new ones from the front.
    """
    best = best_by_level(population, era)
    guide, front = _guide(best, era, front_size), non_dominated(best, era)
    walkers = [(plan, plan._cycle) for plan in population if plan._cycle is not None]
    generation = round(span[0] / (span[1] - span[0]))
    settling = bool(era.previous) and len(front) > 1 and generation < SETTLING_GENERATIONS
    for index in range(len(walkers), WALKERS):
        if settling:
            cycle = _settling_cycle(era, front, span, index * SETTLING_GENERATIONS + generation)
        else:
            cycle = _new_cycle(era, front, span, default_steps(era))
        walkers.append((best[cycle.home], cycle))
    parents = []
    for plan, cycle in walkers[:WALKERS]:
        plan._cycle = None
        parents.append(clone(plan))
        parents[-1]._stage = Stage(cycle, span, guide, draw_seed())
    return parents
