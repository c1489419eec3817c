"""The schedule of a small era: each walk leaves one of the best plans hot and cools, and then a new
one starts. It changes level freely, so that one walk serves many."""

from __future__ import annotations

import math
import random

from ..._kernels.search.moves import Moves
from ..._kernels.search.problem import has_shift_end, problem_of
from ..._model.eras.era import Era
from ..divisions import perhaps_relieved
from ..levels import level_count, levels_per_customer
from ..phase import Pair, Phase
from ..walk import WALKERS, Walk
from . import cheapest
from .filling import fillers, filling_phase
from .situation import Situation

MOVES = Moves(
    cluster=0.01,
    exchange_first=0.2,
    large=0.08,
    sorted=0.1,
    passing=0.8,
    stride=40,
    nearby=8,
    depots=1,
    bid=0.2,
    bid_noise=0.9,
    patience=3.5,
)
COST_MOVES = cheapest.MOVES._replace(cluster=0.02, passing=0.5, patience=2.0)
#: With so few customers, greedy insertion soon repeats itself and can miss the best order. So
#: prices get noise, mostly little but up to this many mean legs.
TINY_ERA, TINY_NOISE = 10, 20.0
#: A walk lasts about this share of the budget, divided by the size of the front.
WALK_SHARE = 3.0
#: The walks that open a search last at least this share. Short ones would soon spread one way
#: of dividing the map among the vehicles to all levels, however poor it is.
OPENING_SHARE = 0.2
#: No walk has more steps than this many per customer: restarts then pay better.
LONGEST_WALK = 1000.0
#: A walk of one step per stop starts at the first temperature, and longer ones start hotter, up to
#: the second. All end at the third.
QUICK_HEAT, HOTTEST, COLDEST = 0.17, 1.0, 0.01
#: Each walk scales its heat by a random factor, whose logarithm has this standard deviation.
HEAT_SPREAD = 1.0
#: The makespan is softened over this many temperatures, divided by the vehicles.
SOFTNESS = 6.0
#: How far a walk may stray, as the least number and the greatest share of the optional customers.
NARROWEST, WIDEST = 3.0, 0.8
#: The chance that a walk starts from one of the front's two ends.
END_CHANCE = 0.1
#: Each walk draws its own share of driving in the score, up to this. A large one tidies the
#: shorter tours, and a small one finds the plans that save time by driving much more.
MOST_DRIVING = 0.13
#: An inherited front is good but for its new customers. So the first generations of a later era
#: only settle those in: this cool, and with this share of their steps aimed near them.
SETTLING_GENERATIONS, SETTLING_HEAT, SETTLING_NEWS = 3, 0.04, 0.4
#: Their reach, in multiples of the distance between their levels.
SETTLING_REACH = 4.0
#: With a focus, the chance that a walk starts there, and how many times less far it may stray.
FOCUS_CHANCE, FOCUS_NARROWING = 0.75, 5
#: On its own, the mutation aims at a level within about this share of all levels.
LEVEL_JUMP = 0.05
#: A walk that only fills the plan lasts about this share of the budget.
FILL_SHARE = 0.18
#: With a shift end, the chance that another walk starts from the fullest plan.
FULLEST_CHANCE = 0.5


def restarted(walks: list[Walk], now: Situation) -> list[Walk]:
    """The walks that go on, and new ones in the place of the others."""
    filling, (before, after) = fillers(now), now.span
    walks = [walk for walk in walks if filling or not walk.fills][:WALKERS]
    generation = round(before / (after - before))
    settling = now.era.previous and len(now.starts) > 1 and generation < SETTLING_GENERATIONS
    for index in range(len(walks), WALKERS):
        if sum(walk.fills for walk in walks) < filling:
            phase = filling_phase(now, _filling_time(now))
        elif settling:
            phase = _settling(now, index * SETTLING_GENERATIONS + generation)
        else:
            phase = _cooling(now)
        start = now.starts.get(int(phase.levels[0]), next(iter(now.starts.values())))
        if not (phase.prize or settling or problem_of(now.era).summed):
            start = perhaps_relieved(start, now.era)
        walks.append(Walk(start, (phase,)))
    return walks


def _filling_time(now: Situation) -> Pair:
    before, after = now.span
    longest = now.budget_for(LONGEST_WALK * len(now.era.customers))
    length = min(FILL_SHARE, longest) * random.uniform(0.5, 1.5)
    return before, max(after, before + length if before + 1.5 * length < 1 else 1)


def _phase(era: Era, during: Pair, level: int, heat: float, reach: float, share: float) -> Phase:
    heats, moves = (heat, min(COLDEST, heat)), COST_MOVES if problem_of(era).summed else MOVES
    if len(era.customers) <= TINY_ERA:
        moves = moves._replace(noise=TINY_NOISE)
    softness = SOFTNESS * heats[0] / era.vehicles, SOFTNESS * heats[1] / era.vehicles
    return Phase(during, (level, level), heats, softness, moves, share, reach)


def _cooling(now: Situation) -> Phase:
    era, front, (before, after) = now.era, list(now.starts), now.span
    levels, width = level_count(era), levels_per_customer(era)
    # Fuller plans are harder to get right, so they are drawn more often.
    (home,) = random.choices(front, [levels - level for level in front])
    if random.random() < END_CHANCE:
        home = random.choice([front[0], front[-1]])
    if has_shift_end(era) and random.random() < FULLEST_CHANCE:
        home = front[0]
    if now.focus is not None and random.random() < FOCUS_CHANCE:
        aim = now.focus()
        home, levels = min(front, key=lambda level: abs(level - aim)), levels // FOCUS_NARROWING
    once = now.budget_for(len(era.customers) - home / width + 1)  # a step per stop
    share = max(WALK_SHARE / len(front), OPENING_SHARE if before < (after - before) / 2 else 0.0)
    length = min(share, LONGEST_WALK * once) * random.uniform(0.5, 1.5)
    length = max(after - before, min(length, 1 - before))
    heat = min(HOTTEST, QUICK_HEAT * math.sqrt(length / once))
    return _free_phase(era, (before, before + length), home, heat, levels)


def _free_phase(era: Era, during: Pair, home: int, heat: float, levels: int) -> Phase:
    """At about this heat. It may stray over a random share of so many levels."""
    heat *= random.lognormvariate(0, HEAT_SPREAD)
    widest = WIDEST * levels / levels_per_customer(era)
    reach = NARROWEST * max(1.0, widest / NARROWEST) ** random.random()
    return _phase(era, during, home, heat, reach, MOST_DRIVING * random.random() ** 2)


def _settling(now: Situation, turn: int) -> Phase:
    """One of the cool, short walks that share out the levels of an inherited front."""
    era, turns = now.era, SETTLING_GENERATIONS * WALKERS
    home = list(now.starts)[int((turn + 0.5) / turns * len(now.starts))]
    reach = max(NARROWEST, level_count(era) / levels_per_customer(era) / turns * SETTLING_REACH)
    phase = _phase(era, now.span, home, SETTLING_HEAT, reach, MOST_DRIVING)
    return phase._replace(moves=phase.moves._replace(news=SETTLING_NEWS))


def phase_at(era: Era, level: int, steps: int, free: bool) -> Phase:
    """One walk of so many steps, that keeps to its level or is `free` to leave it."""
    width = levels_per_customer(era)
    stops = max(len(era.customers) - level / width, 0) + 1
    heat = min(HOTTEST, QUICK_HEAT * math.sqrt(steps / stops))
    if not free:
        return _phase(era, (0.0, 1.0), level, heat, reach=0.05 * width, share=MOST_DRIVING / 3)
    return _free_phase(era, (0.0, 1.0), level, heat, level_count(era))


def lone_phase(era: Era, level: int) -> Phase:
    """One quick walk towards a random level near this one."""
    levels, width = level_count(era), levels_per_customer(era)
    home = min(max(0, level + round(random.gauss(0, width + LEVEL_JUMP * levels))), levels - 1)
    return _phase(era, (0.0, 1.0), home, QUICK_HEAT, reach=0.05 * width, share=0.1)
