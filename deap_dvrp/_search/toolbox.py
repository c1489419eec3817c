"""The presets: which operators are registered, and with which parameters."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from deap import base, tools
from numba.core import event

from .. import operators
from .._base.errors import InputError, number, one_of, positive, whole
from .._model.era import Era
from .._model.instance import Instance
from ..operators._levels import FRONT_SIZE, level_count
from ..operators._walks import WALKERS, default_steps
from .individual import Individual
from .seeding import seeded

PRESETS = ("memetic", "paper")
#: The chance that a memetic walk starts from a crossover.
CROSSOVER = 0.3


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
    """

    mu: int = 100
    evaluations: int | None = 65_000
    seconds: float | None = None
    generation_cost: int = 100
    crossover: float = 0.0
    polish: bool = False

    def __post_init__(self) -> None:
        whole("mu", self.mu)
        whole("generation_cost", self.generation_cost)
        number("crossover", self.crossover, 0, 1)
        if self.evaluations is None and self.seconds is None:
            raise InputError("a budget is needed: evaluations, seconds or both")
        if self.evaluations is not None:
            whole("evaluations", self.evaluations)
        if self.seconds is not None:
            positive("seconds", self.seconds)


def make_toolbox(
    era: Era,
    preset: str = "memetic",
    *,
    individual: type[Individual] = Individual,
    front_size: int = FRONT_SIZE,
) -> base.Toolbox:
    """Register a preset's operators for one era.

    Parameters
    ----------
    preset : {"memetic", "paper"}
    individual : type
        :class:`Individual`, or a type derived from it.
    front_size : int
        The most numbers unserved for which ``memetic`` keeps a plan.

    Returns
    -------
    deap.base.Toolbox
        With the aliases ``individual``, ``population``, ``initialize``, ``parents``, ``mate``,
        ``mutate``, ``local_search``, ``evaluate``, ``select``, ``clone`` and ``map``, and with
        its :class:`LoopSettings` as ``settings``.
    """
    one_of("preset", preset, PRESETS)
    whole("front_size", front_size, 2)
    if not (isinstance(individual, type) and issubclass(individual, Individual)):
        raise InputError(f"individual must be a type derived from Individual, not {individual!r}")
    load_kernels()
    toolbox = base.Toolbox()
    toolbox.register("individual", operators.init_individual, era=era, individual=individual)
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("mate", operators.cx_string, era=era)
    toolbox.register("evaluate", operators.evaluate, era=era)
    toolbox.register("clone", operators.clone)
    if preset == "paper":
        toolbox.register("initialize", operators.init_population, era=era, individual=individual)
        toolbox.register("parents", everyone)
        toolbox.register("mutate", operators.mut_flip_swap, era=era)
        toolbox.register("local_search", operators.ls_lkh, era=era)
        toolbox.register("select", tools.selNSGA2)
        toolbox.settings = LoopSettings()
        return toolbox
    levels = {"era": era, "front_size": front_size}
    toolbox.register("initialize", operators.init_greedy, individual=individual, **levels)
    toolbox.register("parents", operators.sel_walkers, **levels)
    toolbox.register("mutate", operators.mut_ruin_recreate, era=era)
    toolbox.register("local_search", operators.ls_polish, era=era)
    toolbox.register("select", operators.sel_levels, **levels)
    toolbox.settings = LoopSettings(
        mu=min(level_count(era), front_size) + WALKERS,
        evaluations=default_evaluations(era),
        generation_cost=WALKERS * default_steps(era),
        crossover=CROSSOVER,
        polish=True,
    )
    return toolbox


def default_evaluations(era: Era) -> int:
    """The memetic budget. It grows more slowly than the era, since its steps get dearer too."""
    return round(3300 * max(20, len(era.customers)) ** 0.75)


def everyone(population: Sequence[Individual], span: tuple[float, float]) -> list[Individual]:
    """The paper's parents: the whole population."""
    return list(population)


class _CompileNotice(event.Listener):
    said = False

    def on_start(self, event: Any) -> None:
        if not self.said:
            self.said = True
            logging.getLogger("deap_dvrp").warning(
                "Compiling the search kernels. This takes up to half a minute, and only once."
            )

    def on_end(self, event: Any) -> None:
        pass


@cache
def load_kernels() -> None:
    """Run each kernel once, so that neither compiling nor loading it counts against a budget."""
    era = Era.first(Instance.from_coordinates(np.eye(3, 2), mandatory=[False] * 3))
    with event.install_listener("numba:compile", _CompileNotice()), seeded(0):
        population = operators.init_greedy(era=era)
        for plan in population:
            operators.mut_flip_swap(plan, era=era)
            operators.mut_ruin_recreate(plan, era=era, steps=1)
            operators.ls_polish(plan, era=era)
            plan.fitness.values = operators.evaluate(plan, era=era)
        operators.sel_nsga2(population, 2)
