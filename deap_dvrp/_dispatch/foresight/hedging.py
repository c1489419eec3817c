"""Makes the scenarios of an era agree on which orders leave now.

This is the progressive hedging of Rockafellar and Wets (1991). Each scenario is annealed by itself,
and pays a toll for each order on which it differs from the others. An order's toll grows for as
long as it differs, so the scenarios that have least to lose give way first.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from ..._search.phase import Phase
from ..._search.prices import draw_seed
from ..._search.schedules.cheapest import MOVES
from ..._search.walk import WALKERS, annealed
from .scenario import Scenario

#: A scenario gets about so many steps for each order over all rounds, and there are so many.
STEPS, FEWEST, MOST = 65, 4, 48
#: A round has about so many steps for each order, and there are so many rounds.
ROUND_STEPS, FEWEST_ROUNDS, MOST_ROUNDS = 7, 16, 28
#: The first round, which has no tolls, gets this share of the steps.
FIRST = 0.2
#: The temperatures at which the first round begins, at which it ends, and at which the last ends.
HEAT = 0.4, 0.18, 0.05
#: The pull towards the others in the first and in the last round, in the costs of a mean leg.
PULL = 0.08, 1.5
#: A round's pull is added to a toll for good, this many times divided by the rounds.
MEMORY = 23
#: An order is pulled to leave if more than this share of the scenarios send it. It is below a half
#: since each scenario fills its trips with other orders, and a majority would leave them too empty.
ENOUGH = 0.42
#: Trips change between now and the wave, and many neighbours are on a trip that does not suit.
SCENARIO_MOVES = MOVES._replace(
    other_vehicle=0.15, dissolve=0.03, length=8, exchange_after=0.3, same_tour=0.0
)
#: The seconds that a step is taken to need until some have been timed.
FIRST_GUESS = 1.5e-5


class Budget(NamedTuple):
    steps: float
    deadline: float  # on the clock


class Hedging:
    """Scenarios are solved a few at a time, and the steps of each few follow from what is left."""

    def __init__(
        self, draw: Callable[[], Scenario], budget: Budget, mapper: Callable[..., Iterable[Any]]
    ) -> None:
        self._draw, self._budget, self._map = draw, budget, mapper
        self._began, self._spent = perf_counter(), 0.0

    def glance(self, orders: float) -> list[Scenario]:
        """One scenario of about so many orders, roughly solved."""
        scenarios = [self._draw().filled()]
        self._solve(scenarios, min(STEPS * orders / 4, self._steps_left()), (HEAT[0], HEAT[2]))
        return scenarios

    def agree(self, orders: float) -> list[Scenario]:
        """Scenarios of about so many orders, which nearly agree."""
        steps = self._steps_left() / orders
        count = WALKERS * round(np.clip(steps / STEPS, FEWEST, MOST) / WALKERS)
        rounds = round(np.clip(steps / count / ROUND_STEPS, FEWEST_ROUNDS, MOST_ROUNDS))
        scenarios = self._first_round(count)
        leaves = np.array([~each.waiting() for each in scenarios])
        heats = np.geomspace(*HEAT[1:], rounds + 1).tolist()
        leg, tolls = scenarios[0].per_leg(), np.zeros(leaves.shape)
        for number, pull in enumerate(leg * np.geomspace(*PULL, rounds)):
            share = leaves.mean(axis=0)
            tolls += MEMORY / rounds * pull * (leaves - share)
            for scenario, own in zip(scenarios, tolls + pull * (ENOUGH - share), strict=True):
                scenario.charge(own)
            for first in range(0, count, WALKERS):
                steps = self._steps_left() / (count * (rounds - number) - first)
                heat = heats[number], heats[number + 1]
                self._solve(scenarios[first : first + WALKERS], steps, heat)
            leaves = np.array([each.leaving() for each in scenarios])
            if (leaves == leaves[0]).all() or perf_counter() > self._budget.deadline:
                break
        return scenarios

    def _first_round(self, count: int) -> list[Scenario]:
        """Each few start from the plans of the few before."""
        scenarios: list[Scenario] = []
        for first in range(0, count, WALKERS):
            for index in range(first, first + WALKERS):
                scenarios.append(self._draw().filled(scenarios[index - WALKERS] if first else None))
            steps = self._steps_left() / (count / FIRST - first)
            self._solve(scenarios[first:], steps, HEAT[:2])
        return scenarios

    def _steps_left(self) -> float:
        pace = (perf_counter() - self._began) / self._spent if self._spent else FIRST_GUESS
        return min(
            self._budget.steps - self._spent, (self._budget.deadline - perf_counter()) / pace
        )

    def _solve(self, scenarios: list[Scenario], steps: float, heat: tuple[float, float]) -> None:
        phase = Phase((0, 1), (0, 0), heat, (1.0, 1.0), SCENARIO_MOVES, prize=math.inf)
        jobs = [(each.era, each.plan, phase, max(1, int(steps)), draw_seed()) for each in scenarios]
        list(self._map(lambda job: annealed(*job), jobs))
        self._spent += max(1, int(steps)) * len(scenarios)
