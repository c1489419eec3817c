"""Searches one era, and turns its population into a front."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

from deap import base, tools

from .._base.errors import InputError, whole
from .._model.era import Era
from .._model.plan import Plan
from .._search.individual import Individual
from .._search.kernels.problem import EPSILON
from .._search.loop import evolve
from .._search.toolbox import LoopSettings, make_toolbox
from ..operators._basic import price_now
from ..operators._levels import spread
from .settings import Settings
from .threads import thread_map

ToolboxMaker = Callable[[Era], base.Toolbox]
Algorithm = Callable[[list[Individual], base.Toolbox], Any]

#: The time that the loop gets when setting up the era has used up its budget.
LEAST_SECONDS = 1e-3


@dataclass(frozen=True)
class Search:
    """The parts of a dispatcher that are code, not state."""

    toolbox: ToolboxMaker | None
    algorithm: Algorithm | None
    stats: tools.Statistics | None
    workers: int

    def __post_init__(self) -> None:
        whole("workers", self.workers)
        for name, part in ("toolbox", self.toolbox), ("algorithm", self.algorithm):
            if part is not None and not callable(part):
                raise InputError(f"{name} must be a function, called in every era, not {part!r}")

    def run(
        self, era: Era, templates: Sequence[Individual], settings: Settings, began: float
    ) -> tuple[list[Individual], tools.Logbook]:
        """The final population. The time budget counts from `began`."""
        if len(era.customers) < 2 or not era.vehicles:
            return _every_plan(era), tools.Logbook()
        if self.toolbox is None:
            toolbox = make_toolbox(era, settings.preset, front_size=settings.front_size)
        else:
            toolbox = self.toolbox(era)
        if not isinstance(toolbox, base.Toolbox):
            raise InputError(f"toolbox must return a deap.base.Toolbox, not {toolbox!r}")
        population = toolbox.initialize(templates)
        toolbox.settings = getattr(toolbox, "settings", LoopSettings())
        if settings.evaluations or settings.seconds:
            left = settings.seconds and max(
                settings.seconds - (perf_counter() - began), LEAST_SECONDS
            )
            toolbox.settings = replace(
                toolbox.settings, evaluations=settings.evaluations, seconds=left
            )
        with ExitStack() as stack:
            if self.workers > 1 and getattr(toolbox.map, "func", None) is map:
                toolbox.register("map", stack.enter_context(thread_map(self.workers)))
            if self.algorithm is None:
                return evolve(population, toolbox, self.stats)
            result = self.algorithm(population, toolbox)
        population, logbook = result if isinstance(result, tuple) else (result, tools.Logbook())
        if not population:
            raise InputError("algorithm must return the population, or it and a logbook")
        return list(population), logbook


def _every_plan(era: Era) -> list[Individual]:
    """For an era with at most one customer, or with no vehicle."""
    count = len(era.customers)
    serving = [Individual([k] * count, [True] * count, range(count)) for k in range(era.vehicles)]
    if count and not era.mandatory.any():
        return [*serving, Individual([0] * count, [False] * count, range(count))]
    return serving[: None if count else 1] or [Individual([], [], [])]


def plans_of(
    population: Sequence[Individual], era: Era, active: list[int], settings: Settings
) -> tuple[Plan, ...]:
    """The non-dominated plans by rising makespan, priced by the model whatever their fitness."""
    if not active:
        return (Plan(era.floor, len(era.customers), ((),) * settings.vehicles),)
    levels: dict[int, list[tuple[float, float, int]]] = {}
    for index, individual in enumerate(population):
        makespan, unserved, driving = price_now(individual, era)
        levels.setdefault(unserved, []).append((driving, makespan, index))
    points: list[tuple[float, int, int, int]] = []
    for unserved, priced in sorted(levels.items()):
        least = min(makespan for _, makespan, _ in priced)
        tied = [entry for entry in priced if entry[1] <= least * (1 + EPSILON)]
        _, makespan, index = min(tied)
        if not points or makespan < points[-1][0] * (1 - EPSILON):
            points.append((makespan, unserved, index, len(tied)))
    plans = []
    for kept in reversed(spread(len(points), settings.front_size)):
        makespan, unserved, index, copies = points[kept]
        tours = dict(zip(active, population[index].tours(era), strict=True))
        by_vehicle = tuple(tours.get(vehicle, ()) for vehicle in range(settings.vehicles))
        plans.append(Plan(makespan, unserved, by_vehicle, copies))
    return tuple(plans)
