"""Applies an operator to several individuals, and lets it share out its long computations.

Operators are called one after another, so that they and whatever wraps them can draw from the
global :mod:`random`. Only a pure job inside one goes through ``toolbox.map``: when the first
individual gets to it, it is done for all, and the others find their result waiting.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

from deap import base

from .individual import Individual

Result = TypeVar("Result")


@dataclass
class _Batch:
    map: Callable[..., Iterable[Any]]
    individuals: list[Individual]
    keys: list[Hashable]  # what each was like before the operator saw it; empty without workers
    turn: int = 0
    results: dict[Hashable, Any] = field(default_factory=dict)
    finds: list[Individual] = field(default_factory=list)


_current: ContextVar[_Batch | None] = ContextVar("batch", default=None)


def _key(individual: Individual) -> Hashable:
    if not isinstance(individual, Individual):
        return None
    return individual.v.tobytes(), individual.a.tobytes(), individual.p.tobytes()


def vary(
    operator: Callable[[Individual], Any], individuals: list[Individual], toolbox: base.Toolbox
) -> tuple[list[Individual], list[Individual]]:
    """The operator's results, and the plans that it has offered on the way."""
    alone = getattr(toolbox.map, "func", toolbox.map) is map
    batch = _Batch(toolbox.map, individuals, [] if alone else list(map(_key, individuals)))
    results, token = [], _current.set(batch)
    try:
        for batch.turn, individual in enumerate(individuals):  # noqa: B020
            (result,) = operator(individual)
            results.append(result)
    finally:
        _current.reset(token)
    return results, batch.finds


def offer(plans: Iterable[Individual]) -> None:
    """Add plans to the generation's offspring. Outside `vary`, nobody takes them."""
    if batch := _current.get():
        batch.finds.extend(plans)


def compute(
    job: Callable[[Any], Result],
    order: Callable[[Individual], Any],
    individual: Individual,
    name: Hashable,
) -> Result:
    """``job(order(individual))``. The job changes nothing, and its `name` holds its settings.

    An order of None means that the job is not for that individual.
    """
    batch = _current.get()
    if not (batch and batch.keys and batch.keys[batch.turn] == _key(individual)):
        return job(order(individual))
    if not batch.results:
        rest = list(enumerate(map(order, batch.individuals[batch.turn :]), batch.turn))
        orders = {(name, turn): given for turn, given in rest if given is not None}
        batch.results = dict(zip(orders, batch.map(job, list(orders.values())), strict=True))
    if (name, batch.turn) in batch.results:
        return batch.results.pop((name, batch.turn))
    return job(order(individual))
