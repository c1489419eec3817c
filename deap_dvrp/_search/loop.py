"""The (mu + lambda) loop of Algorithm 1, the same for every preset."""

from __future__ import annotations

import random
from collections.abc import Callable
from typing import Any

from deap import base, tools

from ..operators import ls_lkh, ls_polish, mut_ruin_recreate
from .individual import Individual
from .pace import Pace
from .toolbox import LoopSettings, everyone

#: Under a time budget, local search looks at the clock after this many individuals.
BATCH = 4


def evolve(
    population: list[Individual],
    toolbox: base.Toolbox,
    stats: tools.Statistics | None = None,
) -> tuple[list[Individual], tools.Logbook]:
    """Improve a population until the budget in ``toolbox.settings`` is spent.

    Each generation clones the ``parents``, may ``mate`` them, and calls ``mutate``, ``evaluate``
    and ``select``. In the first, middle and last one the offspring also go through
    ``local_search``. A toolbox without ``parents`` or ``settings`` gets the paper's.

    ``evaluate`` runs through ``toolbox.map``, and so do the package's own long operators. Others
    run one after another, since they may draw from the global :mod:`random`.

    Returns
    -------
    population : list of Individual
    logbook : deap.tools.Logbook
        Per generation ``gen``, the ``evaluations`` so far, and what `stats` compiles.
    """
    settings = getattr(toolbox, "settings", LoopSettings())
    pace, logbook = Pace(settings), tools.Logbook()
    logbook.header = ["gen", "evaluations", *getattr(stats, "fields", [])]
    polished: dict[int, Individual] = {}
    _evaluate([plan for plan in population if not plan.fitness.valid], toolbox)
    while not pace.over:
        span = pace.begin_generation()
        offspring, finds = _breed(population, toolbox, settings.crossover, span)
        if pace.local_search_is_due():
            done = _local_search(offspring, toolbox, pace, pace.local_search_deadline())
            offspring[: len(done)] = done
        candidates = _evaluate(finds + offspring, toolbox) + population
        population = toolbox.select(candidates, min(settings.mu, len(candidates)))
        pace.end_generation()
        if settings.polish:
            population, polished = _polish(population, polished, toolbox, pace)
        record = stats.compile(population) if stats else {}
        logbook.record(gen=pace.generation, evaluations=pace.evaluations, **record)
    return population, logbook


def _evaluate(individuals: list[Individual], toolbox: base.Toolbox) -> list[Individual]:
    for plan, values in zip(individuals, toolbox.map(toolbox.evaluate, individuals), strict=True):
        plan.fitness.values = values
    return individuals


def _vary(
    operator: Callable[..., Any], individuals: list[Individual], toolbox: base.Toolbox
) -> list[Individual]:
    function = getattr(operator, "func", operator)
    seeded = function is mut_ruin_recreate and all(plan._stage for plan in individuals)
    mapper = toolbox.map if seeded or function in (ls_lkh, ls_polish) else map
    return [plan for (plan,) in mapper(operator, individuals)]


def _breed(
    population: list[Individual], toolbox: base.Toolbox, crossover: float, span: tuple[float, float]
) -> tuple[list[Individual], list[Individual]]:
    """The mutated parents, and the plans that their mutations found on the way."""
    offspring = list(map(toolbox.clone, getattr(toolbox, "parents", everyone)(population, span)))
    for index, child in enumerate(offspring if crossover else []):
        walking = child._stage is not None and not child._stage.starts_cycle
        if not walking and random.random() < crossover:
            offspring[index], _ = toolbox.mate(child, toolbox.clone(random.choice(population)))
    offspring = _vary(toolbox.mutate, offspring, toolbox)
    finds: list[Individual] = []
    for child in offspring:
        if child._finds or child._stage:
            finds += child._finds
            child._finds, child._stage = (), None
    return offspring, finds


def _local_search(
    individuals: list[Individual], toolbox: base.Toolbox, pace: Pace, deadline: float | None
) -> list[Individual]:
    """Improve as many of the first individuals as the deadline allows, and at least one batch."""
    done: list[Individual] = []
    size = len(individuals) if deadline is None else BATCH
    began = pace.elapsed
    while len(done) < len(individuals) and (
        deadline is None or not done or pace.elapsed < deadline
    ):
        done += _vary(toolbox.local_search, individuals[len(done) : len(done) + size], toolbox)
    pace.note_local_search(len(done), pace.elapsed - began)
    return done


def _polish(
    population: list[Individual], polished: dict[int, Individual], toolbox: base.Toolbox, pace: Pace
) -> tuple[list[Individual], dict[int, Individual]]:
    """Once the budget leaves just enough for it, polish all that are not yet. If time runs out
    even so, the front is thinned to those that are."""
    rough = [plan for plan in population if id(plan) not in polished]
    if not pace.must_polish(len(rough)):
        return population, polished
    rough = _ends_first(rough)
    copies = _local_search(list(map(toolbox.clone, rough)), toolbox, pace, pace.polish_deadline())
    kept = polished | dict(zip(map(id, rough), _evaluate(copies, toolbox), strict=False))
    population = [kept[id(plan)] for plan in population if id(plan) in kept]
    pace.look_at_clock()
    return population, {id(plan): plan for plan in population}


def _ends_first(plans: list[Individual]) -> list[Individual]:
    """The front's ends, and then the others such that any first few are spread evenly."""
    if not plans:
        return []
    ends = [min(plans, key=lambda plan: plan.fitness.values[::way]) for way in (1, -1)]
    rest = (plans[i] for i in sorted(range(len(plans)), key=lambda i: f"{i:032b}"[::-1]))
    return list({id(plan): plan for plan in [*ends, *rest]}.values())
