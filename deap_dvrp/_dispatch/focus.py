"""Asks a decision maker, during the search, which plan it would take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from deap import base

from .._base.errors import InputError
from .._base.held import holding_warnings
from .._kernels.search.decode import Price
from .._model.day.objectives import MAKESPAN_MISSED
from .._model.eras.era import Era
from .._model.runs.plan import Front, Plan
from .._search.individual import Individual
from .._search.prices import vectors_of
from .decide import DecisionMaker, reads_tours
from .deliver import plan_of, points_of
from .settings import Settings


@dataclass(frozen=True)
class Preview:
    decide: DecisionMaker
    era: Era
    number: int
    active: list[int]
    vehicles: int
    settings: Settings

    def __call__(
        self, toolbox: base.Toolbox | None, population: Sequence[Individual]
    ) -> Individual:
        """Warnings wait for the final front, of which they may no longer be true."""
        with holding_warnings():
            offered, prices, points, own = points_of(
                list(population), self.era, toolbox, self.settings
            )
            plans = tuple(
                replace(
                    self._plan(offered[index], prices[index]),
                    copies=len(alike),
                    fitness=tuple(map(float, offered[index].fitness.values)) if own else (),
                )
                for index, alike in points
            )
            chosen = self.decide(Front(plans, self.number, self.era.time))
        if chosen not in plans:
            raise InputError(f"focus must return a plan of the front that it gets, not {chosen!r}")
        return offered[points[plans.index(chosen)][0]]

    def _plan(self, individual: Individual, priced: Price) -> Plan:
        """Foresight has not priced it yet, so it expects to miss only what it misses now."""
        if (
            reads_tours(self.decide)
            or self.era.objectives != MAKESPAN_MISSED
            or self.era.constraints
            or self.era.goods
            or self.era.move_cost
        ):
            plan = plan_of(self.era, vectors_of(individual), self.active, self.vehicles)
        else:
            plan = Plan(
                priced.first, int(np.count_nonzero(~individual.a)), (), missed=priced.second
            )
        looks_ahead = self.settings.history or self.settings.forecast
        return replace(plan, expected=plan.missed) if looks_ahead else plan
