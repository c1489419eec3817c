"""The walk that tries to do without one of the vehicles, where they cost far more than driving.

Annealing saves a vehicle only if all its stops fit elsewhere at once. This walk strands them, and
then fills the plan as a rescue does.
"""

from __future__ import annotations

import random

import numpy as np

from ..._kernels.decode import DRIVING, SIZE, decode
from ..._kernels.problem import problem_of
from ..._model.era import Era
from ..individual import Individual, vectors_of
from ..walk import Walk
from .filling import RESCUE_MOVES, filling_phase
from .situation import Situation

MOVES = RESCUE_MOVES._replace(large=0.02, sorted=0.2)
#: A vehicle is dear if it costs so many times what a mean tour's driving does.
DEAR = 3.0
#: The walk has this share of the steps, until so much of the budget is spent.
SAVING_SHARE, SAVING_UNTIL = 0.7, 0.4
#: It starts anew with another vehicle after this share of the budget.
ATTEMPT = 0.2


def _dear(plan: Individual, era: Era) -> tuple[np.ndarray, np.ndarray]:
    """Each vehicle's number of stops, and the dear ones that have any."""
    problem = problem_of(era)
    tours = decode(problem, era.mandatory, vectors_of(plan)).tours
    used = np.flatnonzero(tours[SIZE])
    driving = tours[DRIVING, used].sum() / max(len(used), 1) * problem.rules.rate
    return tours[SIZE], used[problem.rules.fleet["opening"][used] > DEAR * driving]


def saves_a_vehicle(best: Individual, plan: Individual, now: Situation) -> bool:
    return len(_dear(best, now.era)[1]) < len(_dear(plan, now.era)[1])


def with_fewer_vehicles(walks: list[Walk], now: Situation) -> list[Walk]:
    """That which goes on, a new one, or none."""
    (before, after), best = now.span, now.starts[min(now.starts)]
    sizes, dear = _dear(best, now.era)
    used = np.flatnonzero(sizes).tolist()
    if going := [walk for walk in walks if 0 < len(walk.phases[0].fleet) < len(used)]:
        return going
    if len(used) < 2 or not len(dear) or after > SAVING_UNTIL:
        return []
    used.remove(min(dear.tolist(), key=lambda k: sizes[k] * random.uniform(1, 1.5)))
    during = before, max(after, min(before + ATTEMPT, SAVING_UNTIL))
    phase = filling_phase(now, during, SAVING_SHARE)
    return [Walk(best, (phase._replace(moves=MOVES, fleet=tuple(used)),))]
