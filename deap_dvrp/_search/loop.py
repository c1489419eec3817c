"""The (mu + lambda) loop of Algorithm 1. It knows a toolbox only by its aliases."""

from __future__ import annotations

import random

from deap import base, tools

from .._base.errors import InputError
from .._model.logbook import Logbook
from .batch import vary
from .improve import Polisher, evaluated, search_locally
from .individual import Individual
from .pace import Pace
from .settings import LoopSettings, everyone


def evolve(
    population: list[Individual], toolbox: base.Toolbox, stats: tools.Statistics | None = None
) -> tuple[list[Individual], tools.Logbook]:
    """Improve a population until the budget in ``toolbox.settings`` is spent.

    It needs ``clone``, ``map``, ``mutate``, ``evaluate`` and ``select``, and uses ``parents``,
    ``may_mate``, ``mate``, ``local_search`` and ``adapt`` where they are registered. Without
    ``parents`` or ``settings`` it takes the paper's. ``evaluate`` runs through ``toolbox.map``, and
    so do the compiled parts of our operators, however they are wrapped.

    Returns
    -------
    population : list of Individual
    logbook : deap.tools.Logbook
        Per generation ``gen``, the ``evaluations`` so far, and what `stats` compiles.
    """
    logbook = Logbook()
    logbook.header = ["gen", "evaluations", *getattr(stats, "fields", [])]
    pace, parents = Pace(_settings(toolbox)), getattr(toolbox, "parents", everyone)
    polish = Polisher(toolbox, pace)
    evaluated([plan for plan in population if not plan.fitness.valid], toolbox)
    while not pace.over:
        span = pace.begin_generation(_settings(toolbox))
        offspring = list(map(toolbox.clone, parents(population, span)))
        settings = _settings(toolbox)
        if settings.crossover:
            offspring = [_mated(child, population, toolbox) for child in offspring]
        offspring, finds = vary(toolbox.mutate, offspring, toolbox)
        if pace.local_search_is_due():
            done = search_locally(offspring, toolbox, pace, pace.local_search_deadline())
            offspring[: len(done)] = done
        candidates = evaluated(finds + offspring, toolbox, population)
        population = toolbox.select(candidates, min(settings.mu, len(candidates)))
        pace.end_generation()
        if settings.polish:
            population = polish(population)
        record = stats.compile(population) if stats else {}
        logbook.record(gen=pace.generation, evaluations=pace.evaluations, **record)
    return population, logbook


def _settings(toolbox: base.Toolbox) -> LoopSettings:
    settings = getattr(toolbox, "settings", None) or LoopSettings()
    if not hasattr(toolbox, "adapt"):
        return settings
    adapted = toolbox.adapt(settings)
    if not isinstance(adapted, LoopSettings):
        raise InputError(f"adapt must return LoopSettings, not {adapted!r}")
    return adapted


def _mated(child: Individual, population: list[Individual], toolbox: base.Toolbox) -> Individual:
    free = not hasattr(toolbox, "may_mate") or toolbox.may_mate(child)
    if free and random.random() < toolbox.settings.crossover:
        child, _ = toolbox.mate(child, toolbox.clone(random.choice(population)))
    return child
