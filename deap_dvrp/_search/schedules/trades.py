"""The schedule of a front of two measures, such as cost against makespan.

If the second is the largest of the tours', most walks take a deadline for it, and look for the best
plan that keeps that. What is beyond has a price, which rises as the walk cools, so a walk can start
from a plan that ends too late. If it is a sum, they weigh it by about the slope of the front. Each
end has a walk of its own too.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from typing import Literal

from ..._kernels.route.measures import OPENED, Objective
from ..._kernels.search.decode import Price
from ..._kernels.search.problem import problem_of
from ..._model.eras.era import Era
from ..individual import Individual
from ..phase import Pair, Phase
from ..prices import price_now
from ..scores import units_for, weight_of
from ..walk import WALKERS, Walk
from . import cheapest, restarts, sweeps
from .fewer import vehicles_of
from .rounds import is_large
from .situation import Situation

#: A walk lasts about the first share of the budget, and one to an end the second.
WALK_SHARE, QUICKEST_SHARE = 0.12, 0.3
#: The price of time beyond the deadline is the inverse of these, from beginning to end.
SOFTNESS = (2.0, 0.05)
#: The chance that the deadline is the least makespan known, and else that it is just before that
#: of a known plan. Otherwise it is anywhere between the ends.
END_CHANCE, KNOWN_CHANCE = 0.15, 0.4
#: "Just before" is by this share.
SOONER = 0.002
#: With a focus, the chance that the deadline is within this share of its makespan.
FOCUS_CHANCE, FOCUS_WIDTH = 0.75, 0.02
#: The temperatures, the softness and the share of driving of a walk for a largest measure.
QUICKEST = (0.8, 0.02), (1.5, 0.03), 0.03
#: The weight of a sum is drawn around the slope by so much, as the deviation of its logarithm. With
#: one known plan it is drawn by the second.
SLOPE_SPREAD, WEIGHT_SPREAD = 0.5, 1.5


def with_trades(walks: list[Walk], now: Situation) -> list[Walk]:
    """The walks that go on, and new ones in the place of the others. A first objective that is a
    sum has its own walk beside these."""
    walks, problem = [walk for walk in walks if not walk.fills], problem_of(now.era)
    while len(walks) < WALKERS:
        phases = [walk.phases[0] for walk in walks]
        aims = {own.aim for own in phases if not own.trade and own.deadline == math.inf}
        if "second" not in aims:
            walks.append(_to_end(now, "second", problem.second))
        elif not (problem.summed or "first" in aims):
            walks.append(_to_end(now, "first", problem.first))
        else:
            walks.append(_between(now))
    return walks


def _during(now: Situation, share: float) -> Pair:
    before, after = now.span
    return before, max(after, min(1.0, before + share * random.uniform(0.5, 1.5)))


def _to_end(now: Situation, aim: Literal["first", "second"], objective: Objective) -> Walk:
    during = _during(now, QUICKEST_SHARE)
    phase = phase_for(now.era, objective, during, _steps(now, during))._replace(aim=aim)
    return Walk(now.starts[(min if aim == "second" else max)(now.starts)], (phase,))


def _steps(now: Situation, during: Pair) -> float:
    return now.steps_within(during[1] - during[0], 1 / WALKERS)


def phase_for(era: Era, objective: Objective, during: Pair, steps: float) -> Phase:
    """That minimises one measure, in so many steps per customer."""
    moves = cheapest.MOVES
    phase = Phase(during, (0, 0), cheapest.heat_for(steps), SOFTNESS, moves)
    if objective.largest:
        moves = (sweeps if is_large(era) else restarts).MOVES
        phase = Phase(during, (0, 0), *QUICKEST[:2], moves, QUICKEST[2])
    tiny = len(era.customers) <= restarts.TINY_ERA
    return phase._replace(moves=moves._replace(noise=restarts.TINY_NOISE * tiny))


def _between(now: Situation) -> Walk:
    prices = {level: price_now(plan, now.era) for level, plan in now.starts.items()}
    ends = {level: priced.second for level, priced in prices.items()}
    soonest, latest = min(ends.values()), max(ends.values())
    if now.focus is not None and random.random() < FOCUS_CHANCE:
        aim = now.focus()
        deadline = ends[min(ends, key=lambda level: abs(level - aim))]
        deadline += abs(deadline) * FOCUS_WIDTH * random.uniform(-1, 1)
    elif random.random() < END_CHANCE:
        deadline = soonest
    elif random.random() < KNOWN_CHANCE:
        deadline = random.choice(list(ends.values()))
        deadline -= abs(deadline) * SOONER
    else:
        deadline = random.uniform(soonest, latest)
    during, deadline = _during(now, WALK_SHARE), max(deadline, soonest)
    start = now.starts[min(ends, key=lambda level: abs(ends[level] - deadline))]
    phase = trade_phase(
        now.era, start, list(prices.values()), during, _steps(now, during), deadline
    )
    return Walk(start, (phase,))


def trade_phase(
    era: Era, plan: Individual, front: Sequence[Price], during: Pair, steps: float, aim: float
) -> Phase:
    """Towards this second objective, beside a front by its rising second."""
    problem = problem_of(era)
    phase = phase_for(era, problem.first, during, steps)
    if problem.second.measure == OPENED:
        used = vehicles_of(plan, era)
        size = min(max(round(aim - problem.second.base), 0), era.vehicles)
        return phase._replace(fleet=(*sorted(used, key=lambda k: -used[k]), *[-1] * size)[:size])
    if problem.second.largest:
        return phase._replace(deadline=aim)
    if len(front) < 2:
        units = units_for(plan, era)
        first, second = (weight_of(problem, units, own) for own in (problem.first, problem.second))
        return phase._replace(trade=second / first * random.lognormvariate(0, WEIGHT_SPREAD))
    at = min(max(sum(own.second < aim for own in front), 1), len(front) - 1)
    reach = random.randrange(1 + len(front) // 4)
    left, right = front[max(at - 1 - reach, 0)], front[min(at + reach, len(front) - 1)]
    slope = (left.first - right.first) / (right.second - left.second)
    return phase._replace(trade=slope * random.lognormvariate(0, SLOPE_SPREAD))
