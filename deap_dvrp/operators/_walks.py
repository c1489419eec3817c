"""The two operators that advance the annealing walks, and their memory."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from types import SimpleNamespace

from deap import base

from .._base.errors import whole
from .._model.eras.era import Era
from .._search.climbing import Judge
from .._search.individual import Individual
from .._search.levels import FRONT_SIZE
from .._search.settings import LoopSettings
from .._search.walk import WALKERS, default_steps
from .._search.walks import Annealing, begins_hot, mutate

#: Pickles of release 0.1 look for these here. Loading an individual discards them.
Cycle = Guide = Stage = SimpleNamespace

#: The share of the budget for a generation of a large era. Workers meet only between generations.
LONG_GENERATION = 0.06


class Walks:
    """The annealing walks of one era. The ``memetic`` toolbox holds them as ``toolbox.walks``.

    Parameters
    ----------
    toolbox : deap.base.Toolbox, optional
        Gets :meth:`adapt` and :meth:`refine` as aliases.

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
        self._annealing, self._preset_mu = Annealing(era, front_size), None
        self.focus: Callable[[Sequence[Individual]], Individual] | None = None
        self.generations = 0
        if toolbox is not None:
            self._preset_mu = toolbox.settings.mu
            toolbox.register("adapt", self.adapt)
            toolbox.register("refine", self.refine)

    def parents(
        self, population: Sequence[Individual], span: tuple[float, float]
    ) -> list[Individual]:
        """Clones: the walks that are under way, and new ones from the front.

        There are four, or in a large era two to nine. A cost objective adds one, which is the only
        one where every customer is mandatory. `span` holds the shares of the budget that are spent
        before and after this generation.
        """
        self.generations += 1
        return self._annealing.parents(population, span, self.focus)

    @staticmethod
    def may_mate(parent: Individual) -> bool:
        """False in the middle of a walk, which a crossover would undo."""
        return begins_hot(parent)

    def refine(self, population: Sequence[Individual], judge: Judge) -> list[Individual]:
        """Further offspring, which ``judge(offspring)`` has evaluated one at a time.

        There are none unless the fitness is your own. It is then climbed by reversals and
        relocations from one of your best plans.
        """
        return self._annealing.refined(population, judge)

    def adapt(self, settings: LoopSettings) -> LoopSettings:
        """Return the settings for the next generation. What you have set stays.

        A large era gets long generations, and so does one whose front is a single cheapest plan.
        μ grows to `front_size` once the fitness turns out to be your own, whose front may have more
        plans than there are numbers unserved.
        """
        if self._annealing.steered and settings.mu == self._preset_mu:
            settings = replace(settings, mu=self._annealing.front_size + WALKERS)
        if self._annealing.walks_far and settings.generation_share is None:
            settings = replace(settings, generation_share=LONG_GENERATION)
        return settings


def sel_walkers(
    population: Sequence[Individual],
    span: tuple[float, float],
    *,
    era: Era,
    front_size: int = FRONT_SIZE,
) -> list[Individual]:
    """:meth:`Walks.parents` as a function. The walks go on while a walker is in the population."""
    tasks = (plan._task for plan in population)
    walks = next((task.walks for task in tasks if task and task.walks.era is era), None)
    return (walks or Annealing(era, front_size)).parents(population, span, None)


def mut_ruin_recreate(
    individual: Individual, *, era: Era, steps: int | None = None
) -> tuple[Individual]:
    """Anneal the plan by ruin and recreate, in place.

    Each step removes strings of nearby stops, inserts them and some unserved customers where they
    are cheapest, in any vehicle, and drops the dearest. Some steps reverse a stretch of stops, or
    exchange two stretches between tours.

    Called on its own, it aims at a random number unserved near the individual's, and keeps the
    best plan with that number. On a parent from :class:`Walks` it goes on with that walk, and
    :func:`~deap_dvrp.evolve` collects every plan on the way that beats the front.

    Parameters
    ----------
    steps : int, optional
        Default: 6 per customer, within 300 and 4,000. A long generation has a multiple.
    """
    mutate(individual, era, default_steps(era) if steps is None else whole("steps", steps))
    return (individual,)
