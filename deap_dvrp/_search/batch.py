"""Applies an operator to several individuals, and lets it share out its long computations.

Operators are called one after another, so that they and whatever wraps them can draw from the
global :mod:`random`. Only a pure job inside one goes through ``toolbox.map``: when the first
individual gets to it, it is done for all, and the others find their result waiting. Each individual
carries its batch through the wrappers, and so do its clones.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from deap import base

from .individual import Individual, vectors_of

Result = TypeVar("Result")


@dataclass
class Batch:
    map: Callable[..., Iterable[Any]] = map
    individuals: list[Individual] = field(default_factory=list)  # empty without workers
    keys: list[Hashable] = field(default_factory=list)  # what each was like before its turn
    turn: int = 0
    results: dict[Hashable, Any] = field(default_factory=dict)
    finds: list[Individual] | None = None  # further offspring; None if nobody would take them

    def offer(self, plans: Iterable[Individual]) -> None:
        if self.finds is not None:
            self.finds.extend(plans)

    def compute(
        self,
        job: Callable[[Any], Result],
        order: Callable[[Individual], Any],
        individual: Individual,
        name: Hashable,
    ) -> Result:
        """``job(order(individual))``. The job changes nothing, and its `name` holds its settings.

        An order of None means that the job is not for that individual.
        """
        if not (self.keys and self.keys[self.turn] == _key(individual)):
            return job(order(individual))
        if not self.results:
            rest = list(enumerate(map(order, self.individuals[self.turn :]), self.turn))
            orders = {(name, turn): given for turn, given in rest if given is not None}
            self.results = dict(zip(orders, self.map(job, list(orders.values())), strict=True))
        if (name, self.turn) in self.results:
            return self.results.pop((name, self.turn))
        return job(order(individual))


def batch_of(individual: Individual) -> Batch:
    return individual._batch or Batch()


def _key(individual: Individual) -> Hashable:
    return tuple(vector.tobytes() for vector in vectors_of(individual))


def vary(
    operator: Callable[[Individual], Any], individuals: list[Individual], toolbox: base.Toolbox
) -> tuple[list[Individual], list[Individual]]:
    """The operator's results, and the plans that it has offered on the way."""
    results, finds = [], list[Individual]()
    batch = Batch(toolbox.map, finds=finds)
    ours = [i for i in individuals if isinstance(i, Individual)]
    if getattr(toolbox.map, "func", toolbox.map) is not map and len(ours) == len(individuals):
        batch.individuals, batch.keys = ours, list(map(_key, ours))
    for individual in ours:
        individual._batch = batch
    try:
        for batch.turn, individual in enumerate(individuals):  # noqa: B020
            (result,) = operator(individual)
            results.append(result)
    finally:  # They keep it, but it is empty from now on.
        vars(batch).update(vars(Batch()))
    return results, finds
