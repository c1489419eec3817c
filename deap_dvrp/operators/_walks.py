"""The memory of the annealing walks, and the two operators that advance them.

A walk leaves one of the best plans hot, and cools over some generations: its *cycle*. `Walks`
hands each parent a *stage*, its orders for one generation. The mutation carries them out, offers
the loop the plans that beat the front, and tells `Walks` where the walk has got to.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from deap import base

from .._base.errors import whole
from .._model.era import Era
from .._search import batch
from .._search.individual import Individual
from .._search.kernels.problem import problem_of
from ._anneal import Guide, Orders, anneal, guide_of, lone_guide
from ._basic import (
    Vectors,
    clone,
    draw_seed,
    follows_model,
    least_faulty,
    price_now,
    prices_of,
    vectors_of,
)
from ._cycles import (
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
from ._levels import FRONT_SIZE, best_by_level, non_dominated
from ._pareto import undominated, weighted

# Pickles of release 0.1 look for Cycle, Guide and Stage here.
__all__ = ["Cycle", "Guide", "Stage", "Walks", "mut_ruin_recreate", "sel_walkers"]

#: Under a fitness of the user's own, each walker also offers this many neighbours of the best.
SAMPLES = 32


@dataclass(frozen=True)
class Stage:
    walks: Walks
    orders: Orders | None  # None once they are carried out


class Walks:
    """The annealing walks of one era. The ``memetic`` toolbox holds them as ``toolbox.walks``.

    Parameters
    ----------
    toolbox : deap.base.Toolbox, optional
        Its ``settings.mu`` grows to `front_size` once the fitness turns out to be your own, whose
        front may have more plans than there are numbers unserved. A μ that you set stays.
    """

    def __init__(
        self, era: Era, front_size: int = FRONT_SIZE, toolbox: base.Toolbox | None = None
    ) -> None:
        self._era, self._front_size, self._toolbox = era, front_size, toolbox
        self._preset_mu = toolbox and toolbox.settings.mu
        self._under_way: list[tuple[Individual, Cycle]] = []
        self._steered = False

    def parents(
        self, population: Sequence[Individual], span: tuple[float, float]
    ) -> list[Individual]:
        """Four clones: the walks that are under way, and new ones from the front.

        `span` holds the shares of the budget that are spent before and after this generation.
        """
        era, prices = self._era, prices_of(population, self._era)
        best = best_by_level(prices)
        front, favourites = non_dominated(best, prices), []
        known = best if problem_of(era).rules is None else front
        guide = guide_of([prices[best[level]] for level in known], era, self._front_size)
        filling = fillers(era, prices[best[front[0]]])
        if self._steered or not follows_model(population, prices, era):
            self._steer()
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
                cycle = new_cycle(era, front, span, default_steps(era))
            walkers.append((population[best[cycle.home]], cycle))
        parents = []
        for plan, cycle in walkers:
            drawn = random.choices(favourites, k=SAMPLES) if favourites else []
            samples = [vectors_of(population[index]) for index in drawn]
            parents.append(clone(plan))
            parents[-1]._stage = Stage(self, Orders(cycle, span, guide, draw_seed(), samples))
        return parents

    @staticmethod
    def may_mate(parent: Individual) -> bool:
        """False in the middle of a walk, which a crossover would undo."""
        orders = None if parent._stage is None else parent._stage.orders
        return orders is None or orders.span[0] == orders.cycle.start

    def _steer(self) -> None:
        self._steered, toolbox = True, self._toolbox
        if toolbox is not None and toolbox.settings.mu == self._preset_mu:
            toolbox.settings = replace(toolbox.settings, mu=self._front_size + WALKERS)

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
        Default: 6 per customer, within 300 and 4,000.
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
    end, finds = batch.compute(partial(anneal, era, steps), _job, individual, (anneal, era, steps))
    individual.v, individual.a, individual.p = end
    plans = [individual._with(*vectors, {}) for vectors in finds]
    done = Stage(stage.walks, None)
    for plan in individual, *plans:
        plan._stage = done
    stage.walks._reached(individual, stage.orders)
    batch.offer(plans)
    return (individual,)


def _job(individual: Individual) -> tuple[Orders, Vectors] | None:
    orders = None if individual._stage is None else individual._stage.orders
    return None if orders is None else (orders, vectors_of(individual))
