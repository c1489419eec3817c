"""How the loop runs a toolbox."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from .._base.errors import InputError, number, positive, whole
from .individual import Individual


@dataclass(frozen=True)
class LoopSettings:
    """How :func:`evolve` runs a toolbox, which holds them as ``toolbox.settings``.

    The defaults are the paper's Table 1. Change them with :func:`dataclasses.replace`.

    Attributes
    ----------
    mu : int
        Survivors of each generation.
    evaluations : int or None
        The budget in work: plans priced. It is rounded up to whole generations.
    seconds : float or None
        The budget in time. With both budgets, the first to run out ends the search.
    generation_cost : int
        The evaluations that one generation counts for.
    crossover : float
        The chance that a parent is mated before it is mutated.
    polish : bool
        Whether the final population goes through ``local_search`` too.
    generation_share : float or None
        Each generation but the first is stretched to about this share of the budget, by a whole
        factor of its cost, which ``parents`` finds in ``span.stretch``. While it is None, none is,
        unless the alias ``adapt`` asks for it, as :meth:`.Walks.adapt` does in a large era.
    """

    mu: int = 100
    evaluations: int | None = 65_000
    seconds: float | None = None
    generation_cost: int = 100
    crossover: float = 0.0
    polish: bool = False
    generation_share: float | None = None

    def __post_init__(self) -> None:
        whole("mu", self.mu)
        whole("generation_cost", self.generation_cost)
        number("crossover", self.crossover, 0, 1)
        if self.generation_share is not None:
            number("generation_share", self.generation_share, 0, 1)
        if self.evaluations is None and self.seconds is None:
            raise InputError("a budget is needed: evaluations, seconds or both")
        if self.evaluations is not None:
            whole("evaluations", self.evaluations)
        if self.seconds is not None:
            positive("seconds", self.seconds)


def everyone(population: Sequence[Individual], span: tuple[float, float]) -> list[Individual]:
    """The paper's parents: the whole population."""
    return list(population)
