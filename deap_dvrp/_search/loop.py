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
from .walks import through_mutation


def evolve(
    population: list[Individual], toolbox: base.Toolbox, stats: tools.Statistics | None = None
) -> tuple[list[Individual], tools.Logbook]:
    """Improve a population until the budget in ``toolbox.settings`` is spent.

    It needs ``clone``, ``map``, ``mutate``, ``evaluate`` and ``select``, and uses ``parents``,
    ``may_mate``, ``mate``, ``local_search``, ``refine`` and ``adapt`` where they are registered.
    Without ``parents`` or ``settings`` it takes the paper's. ``evaluate`` runs through
    ``toolbox.map``, and so do the compiled parts of our operators, however they are wrapped. Every
    offspring passes through ``mutate``, so its decorators also see the plans that a walk finds.

    Returns
    -------
    population : list of Individual
    logbook : deap.tools.Logbook
        Per generation ``gen``: the budget's ``evaluations`` and the ``seconds`` so far, the calls
        of ``evaluate`` in it as ``nevals``, and what `stats` compiles.
    """
    logbook = Logbook()
    logbook.header = ["gen", "evaluations", "nevals", "seconds", *getattr(stats, "fields", [])]
    pace, parents = Pace(_settings(toolbox)), getattr(toolbox, "parents", everyone)
    polish, calls = Polisher(toolbox, pace), [0]

    def judge(finds: list[Individual]) -> list[Individual]:
        offspring = through_mutation(finds, toolbox)
        calls[0] += len(offspring)
        return evaluated(offspring, toolbox, population)[: len(offspring)]

    calls[0] = len(evaluated([plan for plan in population if not plan.fitness.valid], toolbox))
    while not pace.over:
        span = pace.begin_generation(_settings(toolbox))
        offspring = list(map(toolbox.clone, parents(population, span)))
        settings = _settings(toolbox)
        if rate := settings.crossover:
            offspring = [_mated(child, population, toolbox, rate) for child in offspring]
        offspring, finds = vary(toolbox.mutate, offspring, toolbox)
        if pace.local_search_is_due():
            done = search_locally(offspring, toolbox, pace, pace.local_search_deadline())
            offspring[: len(done)] = done
        offspring = through_mutation(finds, toolbox) + offspring
        candidates = evaluated(offspring, toolbox, population)
        if hasattr(toolbox, "refine"):
            candidates = toolbox.refine(candidates, judge) + candidates
        population = toolbox.select(candidates, min(settings.mu, len(candidates)))
        pace.end_generation()
        if settings.polish:
            population = polish(population)
        counts = {
            "evaluations": pace.evaluations,
            "nevals": calls[0] + len(offspring) + polish.calls,
        }
        record, calls[0], polish.calls = stats.compile(population) if stats else {}, 0, 0
        logbook.record(**{"gen": pace.generation, **counts, "seconds": pace.elapsed, **record})
    return population, logbook


def _settings(toolbox: base.Toolbox) -> LoopSettings:
    settings = getattr(toolbox, "settings", None) or LoopSettings()
    if not hasattr(toolbox, "adapt"):
        return settings
    adapted = toolbox.adapt(settings)
    if not isinstance(adapted, LoopSettings):
        raise InputError(f"adapt must return LoopSettings, not {adapted!r}")
    return adapted


def _mated(
    child: Individual, population: list[Individual], toolbox: base.Toolbox, rate: float
) -> Individual:
    free = not hasattr(toolbox, "may_mate") or toolbox.may_mate(child)
    if free and random.random() < rate:
        child, _ = toolbox.mate(child, toolbox.clone(random.choice(population)))
    return child
