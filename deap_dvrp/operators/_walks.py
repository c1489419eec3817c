"""The memory of the annealing walks, and the two operators that advance them.

A walk leaves one of the best plans hot, and cools over some generations: its *cycle*. `Walks`
hands each parent a *stage*, its orders for one generation. The mutation carries them out, offers
the loop the plans that beat the front, and tells `Walks` where the walk has got to. In a large
era the orders are the legs of `Sweeps` instead.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from deap import base

from .._base.errors import whole
from .._kernels.problem import problem_of
from .._model.era import Era
from .._search import batch
from .._search.individual import Individual
from .._search.levels import FRONT_SIZE, best_by_level, non_dominated
from .._search.pareto import undominated, weighted
from .._search.prices import (
    Price,
    draw_seed,
    follows_model,
    least_faulty,
    price_now,
    prices_of,
    vectors_of,
)
from .._search.schedules.anneal import Guide, Orders, anneal, guide_of, lone_guide
from .._search.schedules.errand import Leg, go_on
from .._search.schedules.restarts import (
    FEW_FILLERS,
    SETTLING_GENERATIONS,
    WALKERS,
    Cycle,
    default_steps,
    fillers,
    filling_cycle,
    lone_cycle,
    new_cycle,
    settling_cycle,
)
from .._search.schedules.sweeps import Sweeps, Walker, is_large
from ._basic import clone

# Pickles of release 0.1 look for Cycle, Guide and Stage here.
__all__ = ["Cycle", "Guide", "Stage", "Walks", "mut_ruin_recreate", "sel_walkers"]

#: Under a fitness of the user's own, each walker also offers this many neighbours of the best.
SAMPLES = 32
#: The focus is looked for again after this share of the budget.
FOCUS_PERIOD = 0.1
#: The share of the budget for a generation of sweeps. Workers meet only between generations.
LONG_GENERATION = 0.06


@dataclass(frozen=True)
class Stage:
    walks: Walks
    orders: Orders | Leg | None  # None once they are carried out
    walker: Walker | None = None  # whose leg it is


class Walks:
    """The annealing walks of one era. The ``memetic`` toolbox holds them as ``toolbox.walks``.

    Parameters
    ----------
    toolbox : deap.base.Toolbox, optional
        Its ``settings.mu`` grows to `front_size` once the fitness turns out to be your own, whose
        front may have more plans than there are numbers unserved. A μ that you set stays.

    Attributes
    ----------
    focus : callable or None
        ``focus(population)`` returns the individual near which most of the budget is to be spent.
    generations : int
        How often it has handed out parents.
    """

    def __init__(
        self, era: Era, front_size: int = FRONT_SIZE, toolbox: base.Toolbox | None = None
    ) -> None:
        self._era, self._front_size, self._toolbox = era, front_size, toolbox
        self._preset_mu = toolbox and toolbox.settings.mu
        self._under_way: list[tuple[Individual, Cycle]] = []
        self._steered = False
        self._sweeps = Sweeps(era, front_size) if is_large(era) else None
        self._share: float | None = None  # the generation_share that it has asked for
        self.focus: Callable[[Sequence[Individual]], Individual] | None = None
        self.generations = 0
        self._aim: tuple[int, int] | None = None  # the period that it was found in, and its level

    def parents(
        self, population: Sequence[Individual], span: tuple[float, float]
    ) -> list[Individual]:
        """Clones: the walks that are under way, and new ones from the front.

        There are four, or in a large era two to eight. `span` holds the shares of the budget that
        are spent before and after this generation.
        """
        self.generations += 1
        prices = prices_of(population, self._era)
        if not (self._steered or follows_model(population, prices, self._era)):
            self._steer()
        focus = None if self.focus is None else partial(self._level_in_focus, population, span[0])
        sweeps, parents = None if self._steered else self._sweeps, []
        legs = sweeps.legs(population, prices, span, focus) if sweeps else []
        if not legs:
            return self._cycling(population, prices, span, focus)
        if sweeps and sweeps.over:  # The loop must know before it sizes the walks' dearer steps.
            self._pace(False)
        for walker, leg in legs:
            parents.append(clone(walker.plan))
            parents[-1]._stage = Stage(self, leg, walker)
        return parents

    def _level_in_focus(self, population: Sequence[Individual], progress: float) -> int:
        period = int(progress / FOCUS_PERIOD)
        if self.focus is not None and (self._aim is None or self._aim[0] != period):
            self._aim = period, price_now(self.focus(population), self._era)[1]
        return self._aim[1] if self._aim else 0

    def _cycling(
        self,
        population: Sequence[Individual],
        prices: Sequence[Price],
        span: tuple[float, float],
        focus: Callable[[], int] | None,
    ) -> list[Individual]:
        era, best = self._era, best_by_level(prices)
        front, favourites = non_dominated(best, prices), []
        known = best if problem_of(era).rules is None else front
        guide = guide_of([prices[best[level]] for level in known], era, self._front_size)
        filling = fillers(era, prices[best[front[0]]])
        if focus is not None and focus() > front[0]:
            filling = min(filling, FEW_FILLERS)
        if self._steered:
            fewest = least_faulty(prices)
            favourites = [fewest[i] for i in undominated(weighted(population)[fewest])]
            best = {prices[i][1]: i for i in random.sample(favourites, len(favourites))}
            front = sorted(best)
        walkers = [
            (plan, cycle)
            for plan, cycle in self._under_way
            if cycle.start < span[0] and (filling or not cycle.prize)
        ][:WALKERS]
        self._under_way = []
        generation = round(span[0] / (span[1] - span[0]))
        settling = bool(era.previous) and len(front) > 1 and generation < SETTLING_GENERATIONS
        for index in range(len(walkers), WALKERS):
            if sum(cycle.prize > 0 for _, cycle in walkers) < filling:
                cycle = filling_cycle(era, front[0], span, default_steps(era))
            elif settling:
                cycle = settling_cycle(era, front, span, index * SETTLING_GENERATIONS + generation)
            else:
                cycle = new_cycle(era, front, span, default_steps(era), focus and focus())
            walkers.append((population[best[cycle.home]], cycle))
        parents = []
        for plan, cycle in walkers:
            drawn = random.choices(favourites, k=SAMPLES) if favourites else []
            samples = [vectors_of(population[index]) for index in drawn]
            parents.append(clone(plan))
            orders = Orders(cycle, span, guide, draw_seed(), samples, getattr(span, "stretch", 1))
            parents[-1]._stage = Stage(self, orders)
        return parents

    @staticmethod
    def may_mate(parent: Individual) -> bool:
        """False in the middle of a walk, which a crossover would undo."""
        orders = None if parent._stage is None else parent._stage.orders
        if isinstance(orders, Leg):  # Only an anchor's heat can mend what a crossover tears.
            return orders.during[0] == 0 < orders.phases[0].during[1]
        return orders is None or orders.span[0] == orders.cycle.start

    def _steer(self) -> None:
        self._steered, toolbox = True, self._toolbox
        if toolbox is not None and toolbox.settings.mu == self._preset_mu:
            toolbox.settings = replace(toolbox.settings, mu=self._front_size + WALKERS)

    def _pace(self, swept: bool) -> None:
        """Ask for long generations while sweeps go on, unless the user has set their length."""
        toolbox, goes_on = self._toolbox, swept and self._sweeps and not self._sweeps.over
        if toolbox is not None and toolbox.settings.generation_share == self._share:
            share = LONG_GENERATION if goes_on else None
            if share != self._share:
                toolbox.settings = replace(toolbox.settings, generation_share=share)
                self._share = share

    def _reached(self, walker: Individual, orders: Orders) -> None:
        before, after = orders.span
        if orders.cycle.end - after > (after - before) / 2:
            self._under_way.append((walker, orders.cycle))


def sel_walkers(
    population: Sequence[Individual],
    span: tuple[float, float],
    *,
    era: Era,
    front_size: int = FRONT_SIZE,
) -> list[Individual]:
    """:meth:`Walks.parents` as a function. The walks go on while a walker is in the population."""
    stages = (plan._stage for plan in population)
    walks = next((stage.walks for stage in stages if stage and stage.walks._era is era), None)
    return (walks or Walks(era, front_size)).parents(population, span)


def mut_ruin_recreate(
    individual: Individual, *, era: Era, steps: int | None = None
) -> tuple[Individual]:
    """Anneal the plan by ruin and recreate, in place.

    Each step removes strings of nearby stops, inserts them and some unserved customers where they
    are cheapest, in any vehicle, and drops the dearest. Some steps first reverse a stretch or swap
    the tails of two tours.

    Called on its own, it aims at a random number unserved near the individual's, and keeps the
    best plan with that number. On a parent from :class:`Walks` it goes on with that walk, and
    :func:`~deap_dvrp.evolve` collects every plan on the way that beats the front.

    Parameters
    ----------
    steps : int, optional
        Default: 6 per customer, within 300 and 4,000. A long generation has a multiple.
    """
    steps = default_steps(era) if steps is None else whole("steps", steps)
    stage = individual._stage
    if stage is None or stage.orders is None:
        priced = price_now(individual, era)
        cycle = lone_cycle(era, priced[1])
        orders = Orders(cycle, (0.0, 1.0), lone_guide(era, priced, cycle.home), draw_seed())
        end, finds = anneal(era, steps, (orders, vectors_of(individual)))
        individual.v, individual.a, individual.p = finds[-1] if finds else end
        return (individual,)
    if stage.walker is not None:
        end, finds, stage.walker.bearings = batch.compute(
            partial(go_on, era, steps), _job, individual, (go_on, era, steps)
        )
        stage.walker.plan = individual
    else:
        end, finds = batch.compute(
            partial(anneal, era, steps), _job, individual, (anneal, era, steps)
        )
    individual.v, individual.a, individual.p = end
    plans = [individual._with(*vectors, {}) for vectors in finds]
    done = Stage(stage.walks, None)
    for plan in individual, *plans:
        plan._stage = done
    if isinstance(stage.orders, Orders):
        stage.walks._reached(individual, stage.orders)
    stage.walks._pace(stage.walker is not None)
    batch.offer(plans)
    return (individual,)


def _job(individual: Individual) -> Any:
    orders = None if individual._stage is None else individual._stage.orders
    return None if orders is None else (orders, vectors_of(individual))
