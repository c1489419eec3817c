"""What one more order would do to a plan, with all else as it is."""

from __future__ import annotations

import math

import numpy as np

from ..route.measures import OWN
from ..route.tours import NOWHERE, measures_in
from ..runtime.jit import helper, inline, long_kernel, record
from .construct import begin_construction, price_own
from .edits import begin_step, undo
from .insertion import cheapest_in_tours, list_position, place
from .plan import LinkedPlan, store
from .positions import Offer, cheapest_listed
from .problem import Problem, Vectors, toll_of
from .score import value_of

#: The vehicle, and the node to go behind or NOWHERE for the best. That becomes the order's
#: `Position`, behind NOWHERE if it has none. Then come the tour's finish and its measure of the
#: first objective with the order, and what it adds to that objective and to the tour's sums.
OFFER = record(
    [
        *((name, "i8") for name in ("vehicle", "after", "way", "second")),
        *((name, "f8") for name in ("finish", "measure", "added")),
        *((name, "f8") for name in ("cost", "busy", "driving", "excess", "late")),
    ]
)
#: Where something else comes first, a detour still decides between equals.
TIE = 1e-7


@inline
def _best(problem: Problem, plan: LinkedPlan, customer: int, vehicle: int, after: int) -> Offer:
    if after == NOWHERE:
        return cheapest_in_tours(problem, plan, customer, vehicle, vehicle + 1, math.inf)
    return cheapest_listed(problem, plan, customer, list_position(plan, 0, after), math.inf)


@helper
def _fill(
    problem: Problem, plan: LinkedPlan, customer: int, soonest: bool, offers: np.ndarray, keep: bool
) -> None:
    pricing, first = plan.pricing[0], value_of(problem, plan, problem.first)
    pricing.driving, pricing.makespan = (TIE, 1.0) if soonest else (1.0, 0.0)
    pricing.exact, pricing.timed, pricing.tries = True, True, problem.customers
    pricing.late, pricing.unbounded = problem.per_late, problem.rules.trips.reloads
    if problem.first.measure >= OWN and not soonest:
        pricing.driving = TIE
        price_own(problem, plan, problem.first, False)
    for index in range(len(offers)):
        own = offers[index]
        at, tour = (
            _best(problem, plan, customer, own.vehicle, own.after).at,
            plan.tours[own.vehicle],
        )
        own.after, own.way, own.second = at
        if at.after != NOWHERE:
            begin_step(plan)
            place(problem, plan, customer, at)
            was, toll = plan.saved_tours[0], toll_of(problem, customer, own.vehicle)
            own.finish, own.measure = tour.finish, measures_in(tour)[problem.first.measure]
            own.added = value_of(problem, plan, problem.first) - first + problem.move_cost * toll
            own.cost, own.busy = tour.cost - was.cost, tour.busy - was.busy
            own.driving, own.excess = tour.driving - was.driving, tour.excess - was.excess
            own.late = tour.late - was.late
            own.after = NOWHERE if tour.broken else at.after
            if tour.broken or not keep:
                undo(plan)


@long_kernel
def fill_offers(
    problem: Problem,
    plan: LinkedPlan,
    vectors: Vectors,
    customer: int,
    soonest: bool,
    offers: np.ndarray,
    keep: bool,
) -> None:
    """For decoded vectors without the order. The best position is where the detour or the user's
    first objective is least, or where the tour ends `soonest`. To `keep` the one offer that is
    given, the vectors are changed."""
    begin_construction(problem, plan, vectors)
    _fill(problem, plan, customer, soonest, offers, keep)
    if keep:
        store(problem, plan, vectors)
