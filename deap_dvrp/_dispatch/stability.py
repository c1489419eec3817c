"""Among equally good plans, the one that changes the committed plan least."""

from __future__ import annotations

import numpy as np

from .._kernels.search.problem import problem_of
from .._model.eras.era import Era
from .._search.individual import Individual


class Stability:
    def __init__(self, era: Era) -> None:
        self._era, self._owner = era, era.owners
        problem = problem_of(era)
        groups = np.split(problem.by_kind, problem.kinds[1:-1])
        self._groups = [group.tolist() for group in groups if len(group) > 1]
        self._groups *= not any(len(tour.rows) for tour in era.so_far)

    def moved(self, plan: Individual) -> int:
        return int(np.count_nonzero(plan.a & (self._owner >= 0) & (plan.v != self._owner)))

    def relabel(self, plan: Individual) -> None:
        """Hand whole tours to vehicles that are alike, so that most customers stay. In place."""
        if not self._groups or not self.moved(plan):
            return
        from scipy.optimize import linear_sum_assignment

        staying, label = plan.a & (self._owner >= 0), np.arange(self._era.vehicles)
        shared = np.eye(len(label)) / (2 * len(label))  # In a tie, a tour stays where it is.
        np.add.at(shared, (plan.v[staying], self._owner[staying]), 1)
        for group in self._groups:
            label[group] = np.array(group)[
                linear_sum_assignment(shared[np.ix_(group, group)], True)[1]
            ]
        plan.v = label[plan.v]

    def compact(self, plan: Individual) -> None:
        """Where cost counts, of vehicles that are alike the first ones go out. In place."""
        if problem_of(self._era).summed:
            label, used = (
                np.arange(self._era.vehicles),
                set(plan.v[plan.a & self._era.orders].tolist()),
            )
            for group in self._groups:
                label[sorted(group, key=lambda k: k not in used)] = group
            plan.v = label[plan.v]
