"""Plans an era in which some deliveries wait: the others get the search, and these join after."""

from __future__ import annotations

import math

import numpy as np

from ..._kernels.route.outcome import SKILL
from ..._kernels.search.problem import Vectors, problem_of
from ..._model.eras.era import Era, changed
from ..._search.encoding import vectors_for
from ..._search.greedy import extended
from ..._search.individual import Individual, made, vectors_of
from ..._search.levels import best_by_level, non_dominated, spread
from ..._search.phase import Phase
from ..._search.prices import decoded, draw_seed, price_now, serving, unservable
from ..._search.routes import timed_plan, tours_in
from ..._search.schedules.cheapest import MOVES
from ..._search.walk import annealed
from .waves import Verdict

#: So many plans of the front are completed, and each gets so many steps for a waiting order.
PLANS, STEPS = 12, 20
_TIDYING = Phase(
    (0, 1), (0, 0), (0.1, 0.02), (1.0, 1.0), MOVES._replace(newcomers=0), prize=math.inf
)


def completed(
    population: list[Individual], part: Era, era: Era, verdict: Verdict
) -> list[Individual]:
    """The best plans for a `part` of the era, each with the waiting orders on trips that leave no
    sooner than they may. It is empty if the fullest has no room for them all."""
    assert era.goods is not None
    waits = np.isin(era.ids, verdict.waiting)
    release = np.where(waits, verdict.until, era.goods.release)
    lacks = era.goods.lacks | (release[:, None] > era.goods.stock) & (era.goods.reload < 0)
    later = changed(era, goods=era.goods._replace(release=release, lacks=lacks))
    prices = [price_now(plan, part) for plan in population]
    best = best_by_level(prices)
    levels, plans = non_dominated(best, prices), []
    for index in spread(len(levels), PLANS):
        stops = tours_in(timed_plan(vectors_of(population[best[levels[index]]]), part), part)[1]
        plan = _joined(stops, waits, later)
        if index == 0 and not plan[1][waits & ~unservable(era)].all():
            return []
        plans.append(made(Individual, serving(plan, plan[1] | era.mandatory)))
    return plans


def _joined(stops: tuple[tuple[str, ...], ...], waits: np.ndarray, era: Era) -> Vectors:
    """The orders that leave keep their vehicles."""
    plan, planned = vectors_for(stops, era), np.isin(era.ids, [id for own in stops for id in own])
    plan = decoded(extended(serving(plan, planned), planned | waits, era), era)
    barred = problem_of(era).rules.barred
    usual = barred.copy()
    barred[planned] |= np.uint8(SKILL) * (plan[0][planned, None] != np.arange(era.vehicles))
    annealed(era, plan, _TIDYING, STEPS * int(waits.sum()), draw_seed())
    barred[:] = usual
    return plan
