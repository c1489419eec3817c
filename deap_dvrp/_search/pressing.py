"""Fills a plan first with the customers who cannot wait.

Those who can would otherwise be served wherever they lie on the way, and use up the time of the
windows. No single step moves enough of them to the end of the day to make room for another.
"""

from __future__ import annotations

import numpy as np

from .._kernels.search.construct import construct
from .._kernels.search.plan import empty_plan
from .._kernels.search.problem import Problem, Vectors, problem_of, room_for
from .._model.eras.era import Era, changed
from .._model.eras.part import part_of
from .encoding import numbered
from .prices import decoded, serving
from .regions import within
from .routes import in_order
from .walk import Job, annealed, phase_during

#: It pays if at least this share of the customers is pressing, and as many are not.
LEAST_SHARE = 0.1
#: Their loads cost this share of the price, since some of them will be missed and leave room.
PRICE_SHARE = 0.9


def price_of_load(era: Era) -> float:
    """The value for each unit of load of the best optional customer that the fleet has no room for,
    if it is filled with the best first."""
    loads = problem_of(era).rules.loads
    demand = loads.demand[: len(era.customers)]
    if not loads.summed:
        return 0.0
    room, optional = loads.room.sum() - demand[era.mandatory].sum(), ~era.mandatory & (demand > 0)
    prices = era.value[optional] / demand[optional]
    order = np.argsort(-prices, kind="stable")
    return float(prices[order][np.cumsum(demand[optional][order]) > room].max(initial=0))


def _gains(era: Era) -> np.ndarray:
    """What each pressing customer is worth beyond those that its load displaces. For the others it
    is 0."""
    n = len(era.customers)
    displaced = PRICE_SHARE * price_of_load(era) * problem_of(era).rules.loads.demand[:n]
    return np.where(era.window_end[:n] < np.inf, era.value - displaced * ~era.mandatory, 0)


def has_pressing(era: Era) -> bool:
    """A pair's stops could not be taken apart, and a user's function may need all of them."""
    share = np.isfinite(era.window_end[: len(era.customers)]).mean()
    pays = LEAST_SHARE <= share <= 1 - LEAST_SHARE and _gains(era).max() > 0
    return bool(pays and era.orders.all() and not era.so_far)


def filled_with_pressing(era: Era, steps: int, job: Job, vectors: Vectors) -> Vectors:
    """Where the walk gets to among those alone, with the others where they then fit."""

    def part_with_pressing(_: Problem) -> Era:
        return changed(part_of(era, pressing, fleet), value=gains[pressing])

    problem, gains, fleet = problem_of(era), _gains(era), np.arange(era.vehicles)
    pressing, chance = np.flatnonzero(gains > 0), np.random.default_rng(job.seed)
    part = room_for(problem, part_with_pressing)
    _, a, _, r, _ = own = decoded(within(decoded(vectors, era), pressing, fleet), part, False)
    annealed(part, own, phase_during(job.phases[0], job.part), round(steps * job.effort), job.seed)
    stops = pressing + len(era.customers) * (r if len(r) else 0)
    order, tours = in_order(own, part)
    plan = numbered([stops[order[tour]].tolist() for tour in tours], era)
    plan = decoded(serving(plan, np.isin(np.arange(len(era.customers)), pressing[a])), era, False)
    rest = chance.permutation(np.flatnonzero(~plan[1]))
    bulk = problem.rules.loads.demand[rest] / era.value[rest]
    rest = rest[np.lexsort((bulk, ~era.mandatory[rest]))]
    construct(problem, empty_plan(problem, job.seed), plan, rest, False, -np.inf)
    return serving(plan, plan[1] | era.mandatory)
