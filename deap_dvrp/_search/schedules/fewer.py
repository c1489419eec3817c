"""The walk that tries to do without one of the vehicles, where they cost far more than driving.

Annealing saves a vehicle only if all its stops fit elsewhere at once. This walk strands them, and
then fills the plan as a rescue does.
"""

from __future__ import annotations

import random
from typing import Any

import numpy as np

from ..._kernels.route.measures import DRIVING
from ..._kernels.search.decode import SIZE, decode
from ..._kernels.search.problem import problem_of
from ..._model.eras.era import Era
from ..individual import Individual, vectors_of
from ..walk import Walk
from .filling import RESCUE_MOVES, filling_phase
from .situation import Situation

MOVES = RESCUE_MOVES._replace(large=0.02, sorted=0.6, nearby=15, length=3, newcomers=4)
#: A vehicle is dear if it costs so many times what a mean tour's driving does.
DEAR = 3.0
#: The walk has the first share of the steps while it lacks at most so many orders, and else the
#: second. It ends when so much of the budget is spent.
CLOSE, SAVING_SHARES, SAVING_UNTIL = 2, (0.9, 0.2), 0.5
#: It starts anew with another vehicle after this share of the budget.
ATTEMPT = 0.25
#: The rest of the plan must stay tight, so the walk is cool, and the stranded soon get dear.
SETTINGS: dict[str, Any] = {"moves": MOVES, "prize": 30.0, "heat": (1.2, 0.9), "growth": 1.2}


def _dear(plan: Individual, era: Era) -> tuple[np.ndarray, np.ndarray]:
    """Each vehicle's number of stops, and the dear ones that have any."""
    problem = problem_of(era)
    tours = decode(problem, era.mandatory, vectors_of(plan)).tours
    used = np.flatnonzero(tours[SIZE])
    driving = tours[DRIVING, used].sum() / max(len(used), 1) * problem.rate
    return tours[SIZE], used[problem.rules.costs["opening"][used] > DEAR * driving]


def _vehicles_cost(era: Era) -> bool:
    return era.objectives[0] == "cost" and bool(problem_of(era).rules.costs["opening"].any())


def saves_a_vehicle(best: Individual, plan: Individual, now: Situation) -> bool:
    if not _vehicles_cost(now.era):
        return False
    return len(_dear(best, now.era)[1]) < len(_dear(plan, now.era)[1])


def with_fewer_vehicles(walks: list[Walk], now: Situation) -> tuple[list[Walk], float]:
    """That which goes on, a new one, or none; and its share of the steps."""
    (before, after), best = now.span, now.starts[min(now.starts)]
    if after > SAVING_UNTIL or not _vehicles_cost(now.era):
        return [], 0.0
    sizes, dear = _dear(best, now.era)
    used = np.flatnonzero(sizes).tolist()
    for walk in walks:
        if 0 < len(fleet := walk.phases[0].fleet) < len(used):
            lacks = sizes.sum() - _dear(walk.plan, now.era)[0][list(fleet)].sum()
            return [walk], SAVING_SHARES[int(lacks * now.era.orders.mean() > CLOSE)]
    if len(used) < 2 or not len(dear):
        return [], 0.0
    used.remove(min(dear.tolist(), key=lambda k: sizes[k] * random.uniform(1, 1.5)))
    during = before, max(after, min(before + ATTEMPT, SAVING_UNTIL))
    phase = filling_phase(now, during)._replace(fleet=tuple(used), **SETTINGS)
    return [Walk(best, (phase,))], SAVING_SHARES[0]
