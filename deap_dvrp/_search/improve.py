"""The loop's evaluation, its local search within a deadline, and its final polish."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Real

import numpy as np
from deap import base

from .._base.errors import InputError
from .batch import vary
from .individual import Fitness, Individual
from .pace import Pace

#: Under a time budget, local search looks at the clock after this many individuals.
BATCH = 4
#: A polished plan counts as no worse within this share of a fitness value.
ROUNDING = 1e-11


def evaluated(
    individuals: list[Individual], toolbox: base.Toolbox, done: Sequence[Individual] = ()
) -> list[Individual]:
    """Evaluate the individuals, and return them followed by those that are `done`."""
    _evaluate(individuals, toolbox)
    everyone = [*individuals, *done]
    counts = {len(plan.fitness.wvalues) for plan in everyone}
    if len(counts) < 2:
        return everyone
    # DEAP's penalties give a value per weight, and our fitness may not know their number yet.
    for count in sorted(counts, key=lambda count: count == len(Fitness.weights)):
        odd = [plan for plan in everyone if len(plan.fitness.wvalues) != count]
        for plan in odd:
            plan.fitness.values = (0.0,) * count
        _evaluate(odd, toolbox)
        if all(len(plan.fitness.wvalues) == count for plan in odd):
            return everyone
    raise InputError(f"evaluate must always return equally many values, not {sorted(counts)}")


def _evaluate(individuals: list[Individual], toolbox: base.Toolbox) -> None:
    """A plan that is not ``feasible`` gets the worst fitness, as under a ``DeltaPenalty``."""
    for plan, values in zip(individuals, toolbox.map(toolbox.evaluate, individuals), strict=True):
        if violates(plan):  # DEAP lets such a plan go without values.
            plan.fitness.values = _worst(plan)
            continue
        try:
            plan.fitness.values = values
            if any(map(math.isnan, plan.fitness.wvalues)):
                raise TypeError
        except (TypeError, AssertionError) as error:
            hint = f"; write ({values!r},)" if isinstance(values, Real) else ""
            raise InputError(
                "evaluate must return a tuple with one number for each weight of the fitness, "
                f"not {values!r}{hint}"
            ) from error
        if hasattr(toolbox, "feasible") and not toolbox.feasible(plan):
            plan.fitness.values = _worst(plan)


def violates(plan: Individual) -> bool:
    """Whether ``evaluate`` has marked a constraint of a ``ConstrainedFitness`` as broken."""
    marks = getattr(plan.fitness, "constraint_violation", None)
    return marks is not None and bool(np.any(np.greater(marks, 0)))


def _worst(plan: Individual) -> list[float]:
    return [-math.copysign(math.inf, weight) for weight in plan.fitness.weights]


def search_locally(
    individuals: list[Individual], toolbox: base.Toolbox, pace: Pace, deadline: float | None
) -> list[Individual]:
    """Improve as many of the first individuals as the deadline allows, and at least one batch."""
    if not hasattr(toolbox, "local_search"):
        return individuals
    done: list[Individual] = []
    size = len(individuals) if deadline is None else BATCH
    began = pace.elapsed
    while len(done) < len(individuals) and (
        deadline is None or not done or pace.elapsed < deadline
    ):
        done += vary(toolbox.local_search, individuals[len(done) : len(done) + size], toolbox)[0]
    pace.note_local_search(len(done), pace.elapsed - began)
    return done


class Polisher:
    """Once the budget leaves just enough for it, polishes all that are not yet. If time runs out
    even so, the rest stay as they are."""

    def __init__(self, toolbox: base.Toolbox, pace: Pace) -> None:
        self._toolbox, self._pace = toolbox, pace
        self._polished: dict[int, Individual] = {}
        self.calls = 0  # of `evaluate`

    def __call__(self, population: list[Individual]) -> list[Individual]:
        toolbox, pace = self._toolbox, self._pace
        rough = [plan for plan in population if id(plan) not in self._polished]
        if not pace.must_polish(len(rough)):
            return population
        rough = _ends_first(rough)[: 1 if len(population[0].fitness.wvalues) == 1 else None]
        copies = list(map(toolbox.clone, rough))
        copies = search_locally(copies, toolbox, pace, pace.polish_deadline())
        evaluated(copies, toolbox, population)
        self.calls += len(copies)
        kept = self._polished | {
            id(old): old if _worse(new, old) else new
            for old, new in zip(rough, copies, strict=False)
        }
        self._polished = {
            id(kept[id(plan)]): kept[id(plan)] for plan in population if id(plan) in kept
        }
        pace.look_at_clock()
        return [kept.get(id(plan), plan) for plan in population]


def _worse(new: Individual, old: Individual) -> bool:
    """In any objective: the user's own may not like a shorter tour."""
    pairs = zip(new.fitness.wvalues, old.fitness.wvalues, strict=True)
    return any(a < b - ROUNDING * abs(b) for a, b in pairs)


def _ends_first(plans: list[Individual]) -> list[Individual]:
    """The front's ends, and then the others such that any first few are spread evenly."""
    if not plans:
        return []
    ends = [max(plans, key=lambda plan: plan.fitness.wvalues[::way]) for way in (1, -1)]
    rest = (plans[i] for i in sorted(range(len(plans)), key=lambda i: f"{i:032b}"[::-1]))
    return list({id(plan): plan for plan in [*ends, *rest]}.values())
