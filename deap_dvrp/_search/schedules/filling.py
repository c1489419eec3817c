"""Walks that only try to fill the plan.

Where the rules leave customers out, the makespan says little about how much room a plan has. So
these walks weigh what they miss against driving alone.
"""

from __future__ import annotations

import math
import random

from ..._kernels.search.moves import Moves
from ..._kernels.search.problem import has_shift_end, problem_of
from ..phase import Pair, Phase
from ..walk import WALKERS
from .situation import Situation

MOVES = Moves(
    exchange_first=0.3,
    exchange_after=0.6,
    large=0.18,
    sorted=0.7,
    bid=0.6,
    bid_noise=1.4,
    length=5,
    newcomers=28,
    nearby=12,
    depots=4,
)
#: While someone is stranded, room is rare and may be far, and an exchange mostly spoils the plan.
RESCUE_MOVES = MOVES._replace(
    exchange_first=0.05, exchange_after=0.1, split=0.5, nearby=25, depots=1
)
#: A customer is worth between so many mean legs.
PRIZES = (6.0, 15.0)
#: The temperature starts at about this share of that prize, and falls by this factor.
HEAT, COOLING = 0.5, 0.08
#: Shorter walks start cooler: one of a step per customer at this share.
QUICK_HEAT = 0.055
#: A stranded customer gets this share dearer at each survey. Where values differ, that would hide
#: whom it is best to strand, so it is done only by this chance.
GROWTH, GROWTH_CHANCE = 0.5, 0.5
#: While the rules leave out a customer that might fit, so many of four walks only fill the
#: plan: with a shift end or someone stranded, and otherwise.
FILLERS, FEW_FILLERS = 3, 1


def fillers(now: Situation) -> int:
    if not (now.strands or now.misses):
        return 0
    elsewhere = now.focus is not None and now.focus() > now.fullest.level
    return FILLERS if (now.strands or has_shift_end(now.era)) and not elsewhere else FEW_FILLERS


def filling_phase(now: Situation, during: Pair, share: float = 1 / WALKERS) -> Phase:
    """For a walk that has this share of the steps."""
    steps = now.steps_within(during[1] - during[0], share)
    prize = PRIZES[0] * (PRIZES[1] / PRIZES[0]) ** random.random()
    heat = prize * min(HEAT, QUICK_HEAT * math.sqrt(steps)) * random.lognormvariate(0, 0.5)
    moves = RESCUE_MOVES if now.strands else MOVES
    problem = problem_of(now.era)
    levels = (0 if problem.trades else now.fullest.level,) * 2
    alike = len(set(problem.losses["faults"][problem.mandatory].tolist())) < 2
    growth = GROWTH * (alike or random.random() < GROWTH_CHANCE)
    return Phase(
        during,
        levels,
        (heat, heat * COOLING),
        (1.0, 1.0),
        moves,
        prize=prize,
        aim="driving",
        growth=growth,
    )
