"""What each vehicle would make of one more order, with all else as it is."""

from __future__ import annotations

import math

import numpy as np

from ..route.tours import NOWHERE
from ..runtime.jit import helper, long_kernel, record
from .construct import begin_construction
from .edits import begin_step, undo
from .insertion import cheapest_in_tours, place
from .plan import LinkedPlan
from .problem import Problem, Vectors

#: The order's `Position`, behind NOWHERE if it has none; the tour's finish with it; and what it
#: adds to the tour's cost and busy time.
OFFER = record(
    [
        *((name, "i8") for name in ("after", "way", "second")),
        *((name, "f8") for name in ("finish", "cost", "busy")),
    ]
)
#: Where ending soon comes first, a detour still decides between equals.
TIE = 1e-7


@helper
def _fill(
    problem: Problem, plan: LinkedPlan, customer: int, soonest: bool, offers: np.ndarray
) -> None:
    pricing = plan.pricing[0]
    pricing.driving, pricing.makespan = (TIE, 1.0) if soonest else (1.0, 0.0)
    pricing.exact = pricing.timed = True
    for vehicle in range(problem.vehicles):
        at = cheapest_in_tours(problem, plan, customer, vehicle, vehicle + 1, math.inf).at
        own, tour = offers[vehicle], plan.tours[vehicle]
        own.after, own.way, own.second = at
        if at.after != NOWHERE:
            cost, busy = tour.cost, tour.busy
            begin_step(plan)
            place(problem, plan, customer, at)
            own.finish, own.cost, own.busy = tour.finish, tour.cost - cost, tour.busy - busy
            own.after = NOWHERE if tour.broken else at.after
            undo(plan)


@long_kernel
def fill_offers(
    problem: Problem,
    plan: LinkedPlan,
    vectors: Vectors,
    customer: int,
    soonest: bool,
    offers: np.ndarray,
) -> None:
    """For decoded vectors without the order. In each tour it goes where the detour is least, or
    where the tour ends `soonest`."""
    begin_construction(problem, plan, vectors)
    _fill(problem, plan, customer, soonest, offers)
