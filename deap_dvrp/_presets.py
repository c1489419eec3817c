"""The presets: which operators are registered, and with which parameters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from deap import base, tools

from . import operators
from ._base.errors import InputError, one_of, whole
from ._kernels.search.problem import problem_of
from ._model.eras.era import Era
from ._search.compiling import compile_for
from ._search.individual import Individual
from ._search.levels import FRONT_SIZE, level_count
from ._search.schedules.rounds import is_large, uncovered
from ._search.settings import LoopSettings, everyone
from ._search.walk import WALKERS, default_steps

PRESETS = ("memetic", "paper")
#: The aliases that shape a search. ``map`` does not.
ALIASES = (
    *("individual", "population", "initialize", "parents", "may_mate", "mate", "mutate"),
    *("local_search", "evaluate", "feasible", "select", "clone", "adapt", "refine"),
)
#: The chance that a memetic walk starts from a crossover.
CROSSOVER = 0.3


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
        The most plans that ``memetic`` keeps for the front.

    Returns
    -------
    deap.base.Toolbox
        With the aliases of :doc:`/reference/operators`, its :class:`LoopSettings` as
        ``settings``, and its name as ``preset``.
    """
    one_of("preset", preset, PRESETS)
    whole("front_size", front_size, 2)
    if not (isinstance(individual, type) and issubclass(individual, Individual)):
        raise InputError(f"individual must be a type derived from Individual, not {individual!r}")
    compile_for(era, preset)
    toolbox = base.Toolbox()
    toolbox.register("individual", operators.init_individual, era=era, individual=individual)
    toolbox.register("population", _population, toolbox)
    toolbox.register("mate", operators.cx_string, era=era)
    toolbox.register("evaluate", operators.evaluate, era=era)
    toolbox.register("clone", operators.clone)
    toolbox.register("anneal", operators.mut_anneal, era=era)
    toolbox.register("explore", operators.explore, era=era)
    if preset == "paper":
        first = partial(operators.init_population, era=era)
        toolbox.register("parents", everyone)
        toolbox.register("mutate", operators.mut_flip_swap, era=era)
        toolbox.register("local_search", operators.ls_lkh, era=era)
        toolbox.register("select", tools.selNSGA2)
        toolbox.settings = LoopSettings()
    else:
        first = partial(operators.init_greedy, era=era, front_size=front_size)
        levels = front_size if problem_of(era).trades else level_count(era)
        toolbox.settings = LoopSettings(
            mu=min(levels, front_size) + WALKERS,
            evaluations=default_evaluations(era),
            generation_cost=WALKERS * default_steps(era),
            crossover=CROSSOVER,
            polish=not problem_of(era).guide.learnt,
        )
        toolbox.walks = operators.Walks(era, front_size, toolbox)
        toolbox.register("parents", toolbox.walks.parents)
        toolbox.register("may_mate", toolbox.walks.may_mate)
        toolbox.register("mutate", operators.mut_ruin_recreate, era=era)
        local_search = operators.ls_nearby if is_large(era) else operators.ls_polish
        if toolbox.settings.polish:  # Shorter legs are no help to a measure that has its own.
            toolbox.register("local_search", local_search, era=era)
        toolbox.register("select", operators.sel_levels, era=era, front_size=front_size)
    toolbox.register("initialize", _initialize, toolbox, first, individual=individual)
    toolbox.preset, toolbox.as_made = preset, {name: vars(toolbox).get(name) for name in ALIASES}
    return toolbox


def replaced(toolbox: base.Toolbox) -> dict[str, Any]:
    """The aliases that are not as a preset registered them."""
    made = getattr(toolbox, "as_made", {})
    return {
        name: getattr(toolbox, name)
        for name in ALIASES
        if hasattr(toolbox, name) and getattr(toolbox, name) is not made.get(name)
    }


def _population(toolbox: base.Toolbox, n: int) -> list[Individual]:
    """`n` calls of whatever is registered as ``individual`` by then."""
    return [toolbox.individual() for _ in range(n)]


def _initialize(
    toolbox: base.Toolbox,
    preset: Callable[..., list[Individual]],
    templates: Sequence[Individual] = (),
    *args: Any,
    committed: bool = True,
    **options: Any,
) -> list[Individual]:
    """The preset's first population, joined by the user's own and of the same type. The paper's
    never looks at the `committed` plan."""
    options |= {} if toolbox.preset == "paper" else {"committed": committed}
    if not {"individual", "population"} & replaced(toolbox).keys():
        return preset(templates, *args, **options)
    size = {} if "n" in getattr(toolbox.population, "keywords", {}) else {"n": toolbox.settings.mu}
    own = list(toolbox.population(**size))
    if not own or not all(isinstance(plan, Individual) for plan in own):
        raise InputError(f"population must return Individuals, not {own[:1]!r}")
    if toolbox.preset == "paper" and not templates:
        return own
    return own + preset(templates, *args, **options | {"individual": type(own[0])})


def default_evaluations(era: Era) -> int:
    """The memetic budget. It grows more slowly than the era, since its steps get dearer too.
    Those of sweeps are cheap again, so a large era gets up to twice as many."""
    factor = 2 - uncovered(era) if is_large(era) else 1
    return round(usual_evaluations(len(era.customers)) * factor)


def usual_evaluations(customers: int) -> float:
    return float(3300 * max(20, customers) ** 0.75)
