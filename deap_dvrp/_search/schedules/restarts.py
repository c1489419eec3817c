"""How hot, how long and where an annealing walk goes."""

from __future__ import annotations

import math
import random
from dataclasses import dataclass

import numpy as np

from ..._kernels.problem import problem_of
from ..._model.era import Era
from ..levels import level_count, levels_per_customer
from ..prices import Price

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
#: With a focus, the chance that a cycle starts there, and how many times less far it may stray.
FOCUS_CHANCE, FOCUS_NARROWING = 0.75, 5
#: On its own, the mutation aims at a level within about this share of all levels.
LEVEL_JUMP = 0.05
#: While the rules leave out a customer that might fit, this many walkers only try to fill the
#: plan: with a shift end or someone stranded, and otherwise.
FILLERS, FEW_FILLERS = 3, 1
#: With a shift end, the chance that another cycle starts from the fullest plan.
FULLEST_CHANCE = 0.5
#: A filling cycle lasts about this share of the budget, and at most so many steps per customer.
FILL_SHARE, LONGEST_FILL = 0.5, 1000.0
#: To it a customer is worth between so many mean legs.
PRIZES = (3.0, 12.0)
#: It starts at about this share of that prize as its temperature, and cools by this factor.
FILL_HEAT, FILL_COOLING = 0.4, 0.05
#: Shorter ones start cooler: one of a step per customer at this share.
QUICK_FILL = 0.03


@dataclass(frozen=True)
class Cycle:
    start: float  # as shares of the budget
    end: float
    heat: float
    home: int  # the level that it starts from
    reach: float  # straying this many levels from home costs one temperature
    driving_share: float
    focus: float = 0.0
    prize: float = (
        0.0  # if above 0 it only fills the plan, and a customer is worth so many mean legs
    )

    def heat_at(self, progress: float) -> float:
        done = min(1.0, (progress - self.start) / (self.end - self.start))
        coldest = self.heat * FILL_COOLING if self.prize else min(COLDEST, self.heat)
        return self.heat * (coldest / self.heat) ** done


def default_steps(era: Era) -> int:
    """Steps per mutation: enough to outweigh the Python around it, few enough to stop on time."""
    return min(max(300, 6 * len(era.customers)), 4000)


def new_cycle(
    era: Era, front: list[int], span: tuple[float, float], steps: int, focus: int | None = None
) -> Cycle:
    # Fuller plans are harder to get right, so they are drawn more often.
    levels, rung = level_count(era), levels_per_customer(era)
    weights = [levels - level for level in front]
    (home,) = random.choices(front, weights)
    if random.random() < END_CHANCE:
        home = random.choice([front[0], front[-1]])
    if has_shift_end(era) and random.random() < FULLEST_CHANCE:
        home = front[0]
    if focus is not None and random.random() < FOCUS_CHANCE:
        home, levels = min(front, key=lambda level: abs(level - focus)), levels // FOCUS_NARROWING
    stage = span[1] - span[0]
    sweep = (
        stage * (len(era.customers) - home / rung + 1) / steps
    )  # the budget of one step per stop
    share = max(CYCLE_SHARE / len(front), OPENING_SHARE if span[0] < stage / 2 else 0.0)
    length = min(share, LONGEST_CYCLE * sweep) * random.uniform(0.5, 1.5)
    length = max(stage, min(length, 1 - span[0]))
    heat = min(HOTTEST, QUICK_HEAT * math.sqrt(length / sweep)) * random.lognormvariate(
        0, HEAT_SPREAD
    )
    reach = NARROWEST * rung * max(1.0, WIDEST * levels / rung / NARROWEST) ** random.random()
    return Cycle(span[0], span[0] + length, heat, home, reach, MOST_DRIVING * random.random() ** 2)


def settling_cycle(era: Era, front: list[int], span: tuple[float, float], turn: int) -> Cycle:
    """One of the cool, short cycles that share out the levels of an inherited front."""
    turns = SETTLING_GENERATIONS * WALKERS
    home = front[int((turn + 0.5) / turns * len(front))]
    reach = max(NARROWEST * levels_per_customer(era), level_count(era) / turns * SETTLING_REACH)
    return Cycle(*span, SETTLING_HEAT, home, reach, MOST_DRIVING / 3, SETTLING_FOCUS)


def lone_cycle(era: Era, level: int) -> Cycle:
    """One quick cycle towards a random level near this one."""
    levels, rung = level_count(era), levels_per_customer(era)
    home = min(max(0, level + round(random.gauss(0, rung + LEVEL_JUMP * levels))), levels - 1)
    return Cycle(0.0, 1.0, QUICK_HEAT, home, reach=0.05 * rung**2, driving_share=0.1)


def has_shift_end(era: Era) -> bool:
    return bool(np.isfinite(era.window_end[len(era.customers) :]).any())


def fillers(era: Era, fullest: Price) -> int:
    """How many walkers should only try to fill the plan."""
    rules = problem_of(era).rules
    if rules is None:
        return 0
    hopeless = rules.terms["hopeless"][: len(era.customers)]
    if fullest[4] > np.count_nonzero(hopeless & era.mandatory):
        return FILLERS
    if fullest[3] <= era.value[hopeless & ~era.mandatory].sum() * (1 + 1e-9):
        return 0
    return FILLERS if has_shift_end(era) else FEW_FILLERS


def filling_cycle(era: Era, home: int, span: tuple[float, float], steps: int) -> Cycle:
    stage = span[1] - span[0]
    sweep = stage * len(era.customers) / steps
    length = min(FILL_SHARE, LONGEST_FILL * sweep) * random.uniform(0.5, 1.5)
    length = max(stage, length if span[0] + 1.5 * length < 1 else 1 - span[0])
    prize = PRIZES[0] * (PRIZES[1] / PRIZES[0]) ** random.random()
    heat = (
        prize
        * min(FILL_HEAT, QUICK_FILL * math.sqrt(length / sweep))
        * random.lognormvariate(0, 0.5)
    )
    return Cycle(span[0], span[0] + length, heat, home, 1.0, 0.0, prize=prize)
