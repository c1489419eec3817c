"""The walks of one round of a large era.

A walk anneals a plan at one level, and then sweeps from there along the front in both directions.
So one deep search serves many levels, and a better division of the map takes over wherever a sweep
carries it.
"""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from ..._kernels.search.moves import Moves
from ..._kernels.search.problem import problem_of
from ..divisions import perhaps_relieved, planned_anew
from ..individual import Individual
from ..levels import levels_per_customer
from ..phase import Pair, Phase
from ..scores import units_for, weight_of
from ..walk import Memory, Walk
from . import cheapest
from .situation import Situation

MOVES = Moves(
    exchange_first=0.1,
    exchange_after=0.8,
    large=0.01,
    sorted=0.3,
    passing=0.6,
    stride=10,
    strings=5,
    same_tour=0.7,
    exact=False,
    ramp=3.5,
    idle=0.04,
    bid=0.5,
)
COST_MOVES = cheapest.MOVES._replace(stride=10, passing=0.5)
#: The share of the driving in the score, without and with waiting. More would keep vehicles from
#: going out to help, and less would let tours sprawl before a wait.
DRIVING_SHARE, DRIVING_SHARE_WAITING = 0.005, 0.08
#: Beyond where the first objective is within this share of its least, the front needs no walks.
FLAT = 0.004
#: Before its sweeps, a walk cools to this temperature and softness.
COOLED_HEAT, COOLED_SOFTNESS = 0.2, 1.0
#: The first prize follows the front's slope over this share of it on either side.
SLOPE_REACH = 0.05


@dataclass(frozen=True)
class Round:
    share: float  # of the budget
    reach: float  # of a sweep, in distances between the walks' levels
    heat: float  # of the sweeps, in mean legs
    softness: float  # of the sweeps, in mean stops
    annealing: float = 0.0  # the share of the round that comes before the sweeps
    hottest: float = 0.0
    softest: float = COOLED_SOFTNESS
    aimed: bool = False  # all walks begin at the focus, and `reach` is a share of the front
    afresh: bool = False  # whether walks forget the tours that they start from
    #: Every other walk has this share of all the softness. That finds the plans in which a few
    #: far customers set the makespan. With waiting it does not pay.
    hardening: float = 1.0
    walks: int = 0  # if not as the budget suggests
    news: float = 0.0  # the chance that a step is aimed at a new customer


def walks_of(round_: Round, now: Situation, during: Pair) -> list[Walk]:
    (homes, reach), walks = _spread_out(round_, now), list[Walk]()
    hardening = 1.0 if problem_of(now.era).rules.windows.waits else round_.hardening
    for home, factor in zip(homes, cycle((1.0, hardening))):
        start, phases = _start(round_, now, home), _phases(round_, now, during, home, reach, factor)
        walks.append(Walk(start, phases, Memory(_slope(now, home, start))))
    return walks


def _spread_out(round_: Round, now: Situation) -> tuple[list[int], float]:
    """The level of each walk, and how many levels it sweeps in either direction."""
    aims = now.front.aims
    if round_.aimed and now.focus is not None:
        return [now.focus()] * round_.walks, round_.reach * (aims[-1] - aims[0])
    quickest = np.minimum.accumulate(now.front.first[aims])
    flat = int(np.argmax(quickest <= quickest[-1] + FLAT * abs(quickest[-1])))
    top = min(len(aims) - 1, flat + len(aims) // 50)
    homes = aims[np.linspace(0, top, round_.walks)[:-1].round().astype(int)].tolist()
    return [*homes, int(aims[-1])], round_.reach * (aims[top] - aims[0]) / round_.walks


def _start(round_: Round, now: Situation, home: int) -> Individual:
    levels = list(now.starts)
    plan = now.starts[levels[max(0, bisect_right(levels, home) - 1)]]
    if round_.afresh:
        return planned_anew(plan, now.era)
    balanced = round_.annealing and not problem_of(now.era).summed
    return perhaps_relieved(plan, now.era) if balanced else plan


def _phases(
    round_: Round, now: Situation, during: Pair, home: int, reach: float, factor: float
) -> tuple[Phase, ...]:
    """A walk at an end of the front has only one way to sweep, and anneals longer instead."""
    problem, aims, (begin, end) = problem_of(now.era), now.front.aims, during
    little = 0.25 * max((aims[-1] - aims[0]) / len(aims), 1)
    down, up = (min(reach, max(room, 0)) + little for room in (home - aims[0], aims[-1] - home))
    sweeping = (1 - round_.annealing) * (up + down) / (2 * (reach + little))
    cooled = end - (end - begin) * sweeping if round_.annealing else begin
    turn = end - (end - cooled) * down / (up + down)
    moves = (COST_MOVES if problem.summed else MOVES)._replace(
        news=round_.news * (len(problem.new) < problem.customers)
    )
    share = DRIVING_SHARE_WAITING if problem.rules.windows.waits else DRIVING_SHARE
    heat, softness = (round_.heat,) * 2, (factor * round_.softness,) * 2
    sweep = Phase((cooled, turn), (home, home + up), heat, softness, moves, share, returns=True)
    sweeps = sweep, sweep._replace(during=(turn, end), levels=(home, home - down))
    if not round_.annealing:
        return sweeps
    cooling = round_.hottest, min(COOLED_HEAT, round_.hottest)
    hardening = factor * round_.softest, factor * COOLED_SOFTNESS
    return Phase((begin, cooled), (home, home), cooling, hardening, moves, share), *sweeps


def _slope(now: Situation, home: int, plan: Individual) -> float:
    """What a customer more adds to the score there, as far as the front is known."""
    problem, aims, first = problem_of(now.era), now.front.aims, now.front.first
    reach = max(1, round(SLOPE_REACH * (aims[-1] - aims[0])))
    low, high = max(aims[0], home - reach), min(aims[-1], home + reach)
    slope = max(first[low] - first[high], 0) / max(high - low, 1)
    weight = weight_of(problem, units_for(plan, now.era), problem.first)
    return float(weight * slope * levels_per_customer(now.era))
