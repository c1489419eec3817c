"""Single walks, which begin and end within one call and remember nothing."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence

import numpy as np

from .._kernels.search.decode import Price
from .._kernels.search.problem import Vectors, has_rules, problem_of
from .._model.eras.era import Era
from .individual import Individual, vectors_of
from .known import KnownFront, known_front, open_front, single_level
from .levels import FRONT_SIZE, best_by_level, non_dominated
from .phase import Phase
from .prices import draw_seed, price_now, price_vectors
from .schedules.restarts import lone_phase, phase_at
from .schedules.trades import phase_for, trade_phase
from .scores import units_for, weight_of
from .walk import Job, Memory, carry_out

#: Without an aim, a walk between two measures takes one within about this share of its second.
SPREAD = 0.1
WHOLE = 0.0, 1.0


def _walk(plan: Individual, era: Era, steps: int, phase: Phase, front: KnownFront) -> list[Vectors]:
    """Where it ends, and then its finds."""
    job = Job((phase,), WHOLE, 1.0, front, Memory(), draw_seed())
    end, finds, _ = carry_out(era, steps, (job, vectors_of(plan)))
    return [end, *finds]


def _nearby(priced: Price) -> float:
    return priced.second + abs(priced.second) * random.gauss(0, SPREAD)


def wandered(plan: Individual, era: Era, steps: int) -> Vectors:
    """The best that a quick walk finds at a random level near the plan's."""
    priced = price_now(plan, era)
    if problem_of(era).trades:
        phase = trade_phase(era, plan, [priced], WHOLE, 1.0, _nearby(priced))
        return _walk(plan, era, steps, phase, known_front([priced], era, 2))[-1]
    phase = lone_phase(era, priced.level)
    return _walk(plan, era, steps, phase, single_level(era, int(phase.levels[0]), priced.flaws))[-1]


def _best(plans: list[Vectors], era: Era, key: Callable[[Price], tuple[float, ...]]) -> Vectors:
    prices = [price_vectors(plan, era) for plan in plans]
    return plans[min(range(len(plans)), key=lambda i: (prices[i].flaws, *key(prices[i])))]


def at_level(plan: Individual, era: Era, steps: int, most: float) -> Vectors:
    """The least first objective with at `most` this second one, or else the least second."""
    problem, priced = problem_of(era), price_now(plan, era)
    if problem.trades:
        phase = trade_phase(era, plan, [priced], WHOLE, steps / len(plan.p), most)
        front = known_front([priced._replace(first=math.inf, second=most)], era, 2)
    else:
        level = max(int(np.searchsorted(problem.thresholds, most * (1 + 1e-9), "right")) - 1, 0)
        phase, front = phase_at(era, level, steps, False), single_level(era, level, priced.flaws)
    plans = [vectors_of(plan), *_walk(plan, era, steps, phase, front)]
    limit = most + 1e-9 * abs(most)
    return _best(plans, era, lambda own: (max(own.second, limit), own.first, own.tie))


def weighted(plan: Individual, era: Era, steps: int, weights: Sequence[float]) -> Vectors:
    """The least weighted sum of the two objectives."""
    problem, units, (one, other) = problem_of(era), units_for(plan, era), weights
    priced, each, trade = units.priced, steps / len(plan.p), other / one if one else math.inf
    if not problem.trades:
        prize = trade * problem.worth * weight_of(problem, units, problem.first) / units.scale.leg
        phase = phase_at(era, priced.level, steps, False)._replace(prize=max(prize, 1e-9))
    elif not one:
        phase = phase_for(era, problem.second, WHOLE, each)._replace(aim="second")
    elif trade and problem.first.largest and problem.second.largest:
        phase = trade_phase(era, plan, [priced], WHOLE, each, _nearby(priced))
    else:
        phase = phase_for(era, problem.first, WHOLE, each)._replace(trade=trade)
    plans = [vectors_of(plan), *_walk(plan, era, steps, phase, open_front(era, priced))]
    return _best(plans, era, lambda own: (one * own.first + other * own.second, own.first, own.tie))


def explored(plan: Individual, prices: Sequence[Price], era: Era, steps: int) -> list[Vectors]:
    """Where a walk ends that is drawn to where this front is weak, and its finds."""
    priced = price_now(plan, era)
    best = best_by_level(prices := [*prices, priced])
    known = [prices[best[at]] for at in (non_dominated(best, prices) if has_rules(era) else best)]
    if problem_of(era).trades:
        phase = trade_phase(era, plan, known, WHOLE, steps / len(plan.p), _nearby(priced))
    else:
        phase = phase_at(era, priced.level, steps, True)
    return _walk(plan, era, steps, phase, known_front(known, era, FRONT_SIZE))
