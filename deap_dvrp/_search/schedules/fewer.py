"""The walk that tries to do without one of the vehicles, where they cost far more than driving.

Annealing saves a vehicle only if all its stops fit elsewhere at once. This walk strands them, and
then fills the plan as a rescue does.
"""

from __future__ import annotations

import random
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._kernels.route.measures import DRIVING, has_served
from ..._kernels.search.decode import SIZE, decode
from ..._kernels.search.problem import problem_of
from ..._model.eras.era import Era
from ..individual import Individual, vectors_of
from ..phase import Pair
from ..prices import decoded
from ..walk import Walk, further_vehicles, keep_to
from .filling import RESCUE_MOVES, filling_phase
from .situation import Situation

MOVES = RESCUE_MOVES._replace(large=0.02, sorted=0.6, nearby=15, length=3, newcomers=4)
#: A vehicle is dear if it costs so many times what a mean tour's driving does.
DEAR = 3.0
#: The walk has the first share of the steps while it lacks at most so many orders, and else the
#: second. It ends when so much of the budget is spent.
CLOSE, SAVING_SHARES, SAVING_UNTIL = 2, (0.8, 0.1), 0.5
#: It starts anew with another vehicle after this share of the budget.
ATTEMPT = 0.25
#: The rest of the plan must stay tight, so the walk is cool, and the stranded soon get dear.
SETTINGS: dict[str, Any] = {"moves": MOVES, "prize": 30.0, "heat": (1.2, 0.9), "growth": 1.2}


def _dear(plan: Individual, era: Era) -> list[int]:
    """Of the vehicles that have a stop."""
    problem = problem_of(era)
    tours = decode(problem, era.mandatory, vectors_of(plan)).tours
    used = np.flatnonzero(tours[SIZE])
    driving = tours[DRIVING, used].sum() / max(len(used), 1) * problem.rate
    return list(used[problem.rules.costs["opening"][used] > DEAR * driving].tolist())


def _vehicles_cost(era: Era) -> bool:
    return era.objectives[0] == "cost" and bool(problem_of(era).rules.costs["opening"].any())


def saves_a_vehicle(best: Individual, plan: Individual, now: Situation) -> bool:
    if not _vehicles_cost(now.era):
        return False
    return len(_dear(best, now.era)) < len(_dear(plan, now.era))


def with_fewer_vehicles(walks: list[Walk], now: Situation) -> tuple[list[Walk], float]:
    """That which goes on, a new one, or none; and its share of the steps."""
    (before, after), best = now.span, now.starts[min(now.starts)]
    if after > SAVING_UNTIL or not _vehicles_cost(now.era):
        return [], 0.0
    dear, used = _dear(best, now.era), vehicles_of(best, now.era)
    for walk in walks:
        if (fleet := walk.phases[0].fleet) is not None and len(fleet) < len(used):
            return [walk], SAVING_SHARES[not is_close(walk, best, now.era)]
    if not (has_others(used, now.era) and used.keys() & dear):
        return [], 0.0
    during = before, max(after, min(before + ATTEMPT, SAVING_UNTIL))
    fleet = without_one(used, [k for k in dear if k in used])
    return [saving_walk(best, fleet, during, now)], SAVING_SHARES[0]


def vehicles_of(plan: Individual, era: Era) -> dict[int, int]:
    return further_vehicles(decoded(vectors_of(plan), era), era)


def has_others(used: dict[int, int], era: Era) -> bool:
    """Whether one of them could leave its stops to another vehicle."""
    return len(used) > 1 or bool(used and has_served(era).any())


def without_one(sizes: dict[int, int], among: Iterable[int]) -> tuple[int, ...]:
    """One with few stops stays at home."""
    spared = min(among, key=lambda k: sizes[k] * random.uniform(1, 1.5))
    return tuple(k for k in sizes if k != spared)


def saving_walk(plan: Individual, fleet: tuple[int, ...], during: Pair, now: Situation) -> Walk:
    return Walk(plan, (filling_phase(now, during)._replace(fleet=fleet, **SETTINGS),))


def is_close(walk: Walk, best: Individual, era: Era) -> bool:
    """Whether it serves nearly as many as the plan that it began with."""
    own = decoded(vectors_of(walk.plan), era)
    keep_to(walk.phases[0].fleet or (), era, own)
    lacks = decoded(vectors_of(best), era)[1].sum() - own[1].sum()
    return bool(lacks * era.orders.mean() <= CLOSE)
