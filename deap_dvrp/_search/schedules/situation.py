"""What a schedule is told about the search."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..._kernels.search.decode import Price
from ..._kernels.search.problem import has_rules, problem_of
from ..._model.eras.era import Era
from ..individual import Individual
from ..known import KnownFront
from ..phase import Pair
from ..prices import can_strand_fewer, unservable
from ..walk import WALKERS


class Situation(NamedTuple):
    era: Era
    span: Pair  # the shares of the budget that are spent before and after this generation
    steps: int  # of a walk in this generation, if there are as many as usual
    starts: dict[int, Individual]  # by rising level, the plans that are worth starting from
    fullest: Price
    front: KnownFront
    focus: Callable[[], int] | None  # gives the level to aim at
    steered: bool  # whether the fitness is the user's own

    @property
    def guessed(self) -> bool:
        """Whether no generation has been timed yet, so that the budget's steps are a guess."""
        return getattr(self.span, "guessed", False)

    def budget_for(self, steps: float) -> float:
        """The share of the budget in which a walk makes so many."""
        return (self.span[1] - self.span[0]) * steps / self.steps

    def steps_within(self, budget: float, share: float) -> float:
        """Per customer, for a walk that has a share of the steps during so much of the budget."""
        return WALKERS * share * budget / self.budget_for(len(self.era.customers))

    @property
    def strands(self) -> bool:
        """Whether a mandatory customer is left out that might fit."""
        return can_strand_fewer(self.era, self.fullest.faults)

    @property
    def misses(self) -> bool:
        """Whether even the fullest plan lacks an optional customer that might fit."""
        lost = problem_of(self.era).losses["missed"][unservable(self.era)].sum()
        return has_rules(self.era) and bool(self.fullest.second > lost * (1 + 1e-9))
