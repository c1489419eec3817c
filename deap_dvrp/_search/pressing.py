"""Fills a plan first with the customers who cannot wait.

Those who can would otherwise be served wherever they lie on the way, and use up the time of the
windows. No single step moves enough of them to the end of the day to make room for another.
"""

from __future__ import annotations

import numpy as np

from .._kernels.search.construct import construct
from .._kernels.search.plan import empty_plan
from .._kernels.search.problem import Problem, Vectors, problem_of, room_for
from .._model.eras.era import Era
from .._model.eras.part import part_of
from .encoding import numbered
from .prices import decoded, serving
from .regions import within
from .routes import in_order
from .walk import Job, annealed, phase_during

#: It pays if at least this share of the customers is pressing, and as many are not.
LEAST_SHARE = 0.1


def pressing_in(era: Era) -> np.ndarray:
    return np.flatnonzero(era.window_end[: len(era.customers)] < np.inf)


def has_pressing(era: Era) -> bool:
    """A pair's stops could not be taken apart, and a user's function may need all of them."""
    share = len(pressing_in(era)) / len(era.customers)
    return LEAST_SHARE <= share <= 1 - LEAST_SHARE and bool(era.orders.all()) and not era.so_far


def filled_with_pressing(era: Era, steps: int, job: Job, vectors: Vectors) -> Vectors:
    """Where the walk gets to among those alone, with the others where they then fit."""

    def part_with_pressing(_: Problem) -> Era:
        return part_of(era, pressing, fleet)

    problem, pressing, fleet = problem_of(era), pressing_in(era), np.arange(era.vehicles)
    part, chance = room_for(problem, part_with_pressing), np.random.default_rng(job.seed)
    _, a, _, r, _ = own = decoded(within(decoded(vectors, era), pressing, fleet), part, False)
    annealed(part, own, phase_during(job.phases[0], job.part), round(steps * job.effort), job.seed)
    stops = pressing + len(era.customers) * (r if len(r) else 0)
    order, tours = in_order(own, part)
    plan = numbered([stops[order[tour]].tolist() for tour in tours], era)
    plan = decoded(serving(plan, np.isin(np.arange(len(era.customers)), pressing[a])), era, False)
    rest = chance.permutation(np.flatnonzero(~plan[1]))
    rest = rest[np.argsort(~era.mandatory[rest], kind="stable")]
    construct(problem, empty_plan(problem, job.seed), plan, rest, False, -np.inf)
    return serving(plan, plan[1] | era.mandatory)
