"""Turns the final population of an era into the plans that it offers."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from deap import base, tools

from .._base.storage import Json
from .._kernels.route.punctuality import punctuality_of
from .._kernels.route.timing import EPSILON
from .._kernels.search.decode import Price
from .._kernels.search.problem import Vectors, has_rules
from .._model.eras.era import Era
from .._model.runs.plan import Plan, point_of
from .._search.encoding import vectors_for
from .._search.improve import evaluated, violates
from .._search.individual import Individual, made
from .._search.levels import best_by_level, is_less, non_dominated, spread
from .._search.pareto import thinned, undominated, weighted
from .._search.prices import follows_model, least_faulty, price_now, vectors_of
from .._search.routes import Tours, figures_in, own_values, timed_plan, tours_in
from .search import Outcome
from .settings import Settings
from .stability import Stability

#: A fitness value of at least the first, and this many times the first objective, is taken for a
#: penalty.
PENALTY, PENALTY_RATIO = 1e6, 1e3


def plans_of(
    outcome: Outcome, era: Era, active: list[int], vehicles: int, settings: Settings
) -> tuple[Plan, ...]:
    """No plan's fitness is dominated. They rise by the first objective, or by their first fitness
    value."""
    if not active:
        return (plan_without_vehicles(era, vehicles),)
    population, toolbox = outcome.population, outcome.toolbox
    committed = _committed(era, population[0], toolbox, settings) if outcome.whole else []
    population, prices, points, own = points_of(committed + population, era, toolbox, settings)
    plans, stability = [], Stability(era)
    for index, alike in points:
        if settings.clock == "causal" and any(era.planned):
            best = prices[index].tie * (1 + EPSILON)
            equals = [
                i for i in alike if prices[i].tie <= best and prices[i].level == prices[index].level
            ]
            for other in equals if not own else ():  # The user may tell the vehicles apart.
                stability.relabel(population[other])
            index = min(equals, key=lambda i: stability.moved(population[i]))
        elif not (own or any(era.planned)):
            stability.compact(population[index])
        fitness = tuple(map(float, population[index].fitness.values)) if own else ()
        copies = sum(all(population[i] is not plan for plan in committed) for i in alike)
        plan = plan_of(era, vectors_of(population[index]), active, vehicles)
        plans.append(replace(plan, copies=max(copies, 1), fitness=fitness))
    return (
        _truly_best(plans)
        if era.move_cost and not (own and settings.front_by == "fitness")
        else tuple(plans)
    )


def plan_without_vehicles(era: Era, vehicles: int) -> Plan:
    """Of an era in which all are retired or locked."""
    figures = era.retired._asdict() | {"makespan": era.floor, "moved": 0}
    figures |= {"lateness": era.lateness.so_far, "overtime": era.lateness.overtime}
    figures["late"] = era.punctuality.late + punctuality_of(era).so_far
    return _with_tours(era, ((),) * vehicles, figures | {"own": own_values(None, era)})


def _truly_best(plans: list[Plan]) -> tuple[Plan, ...]:
    """Without the cost of their moves, some may be no better in the first objective than a plan
    that is better in the second."""
    kept = plans[-1:]
    for plan in reversed(plans[:-1]):
        if is_less(point_of(plan)[0], point_of(kept[-1])[0]):
            kept.append(plan)
    return tuple(reversed(kept))


class Points(NamedTuple):
    population: list[Individual]  # those that may be offered
    prices: list[Price]
    points: list[tuple[int, list[int]]]  # in order: the index of the best, and all that lie there
    own: bool  # whether the fitness is the user's


def points_of(
    population: list[Individual], era: Era, toolbox: base.Toolbox | None, settings: Settings
) -> Points:
    prices = [price_now(individual, era) for individual in population]
    kept = least_faulty(prices)
    population, prices = [population[i] for i in kept], [prices[i] for i in kept]
    if toolbox is not None:
        feasible = getattr(toolbox, "feasible", lambda plan: True)
        if not any(feasible(plan) and not violates(plan) for plan in population):
            population = _as_evaluated(population, toolbox)
        kept = _acceptable(population, prices, toolbox, era)
        population, prices = [population[i] for i in kept], [prices[i] for i in kept]
    own = toolbox is not None and not follows_model(population, prices, era)
    if own and settings.front_by == "fitness":
        return Points(population, prices, _by_fitness(population, prices, settings.front_size), own)
    return Points(population, prices, _by_model(prices, settings.front_size), own)


def _as_evaluated(population: list[Individual], toolbox: base.Toolbox) -> list[Individual]:
    """Copies without the penalty for not being feasible."""
    copies = [individual.__deepcopy__({}) for individual in population]
    for copy in copies:
        if (values := toolbox.evaluate(copy)) is not None and len(values):
            copy.fitness.values = values
    return copies


def _committed(
    era: Era, like: Individual, toolbox: base.Toolbox | None, settings: Settings
) -> list[Individual]:
    """The committed plan is a candidate, so that nobody is stranded or moved for nothing. The
    paper has no such rule, so on its clock that holds only in an era with rules."""
    if not any(era.planned):
        return []
    plan = made(type(like), vectors_for(era.stops, era))
    complete = np.count_nonzero(plan.a) == sum(map(len, era.planned))
    if not (has_rules(era) or (complete and settings.clock == "causal")):
        return []
    return [plan] if toolbox is None else evaluated([plan], toolbox, [like])[:1]


def plan_of(era: Era, vectors: Vectors, active: list[int], vehicles: int) -> Plan:
    """With a tour for each of so many vehicles, of which the era has the `active`."""
    timed = timed_plan(vectors, era)
    own = [dict(zip(active, each, strict=True)) for each in tours_in(timed, era)]
    tours, stops = (tuple(each.get(k, ()) for k in range(vehicles)) for each in own)
    v, served = timed.vectors[:2]
    moved = np.count_nonzero(served & (era.owners >= 0) & (v != era.owners))
    figures: Json = figures_in(timed, era) | {"own": own_values(timed, era), "moved": int(moved)}
    leaves = tuple(map(dict(zip(active, figures["leaves"], strict=True)).get, range(vehicles)))
    return _with_tours(era, tours, figures | {"stops": stops, "leaves": leaves})


def _with_tours(era: Era, tours: Tours, figures: Json) -> Plan:
    known: Json = figures | {"objectives": era.objectives, "tours": tours}
    if era.vehicles and not has_rules(era):  # Nobody is stranded, and each is worth 1.
        return Plan(unserved=len(era.customers) - sum(map(len, tours)), **known)
    served = set().union(*tours)
    out = np.array([id not in served for id in era.customers], bool) & era.orders
    names = era.ids if era.goods is None else np.array(era.goods.orders, object)
    values, stranded = era.value[out & ~era.mandatory].tolist(), tuple(names[out & era.mandatory])
    return Plan(unserved=len(values), missed=math.fsum(values), stranded=stranded, **known)


def _by_model(prices: list[Price], size: int) -> list[tuple[int, list[int]]]:
    """For each point, the index that wins the tie, and all that lie on it."""
    best = best_by_level(prices)
    levels, alike = non_dominated(best, prices), {level: list[int]() for level in best}
    for index, priced in enumerate(prices):
        if not is_less(prices[best[priced.level]].first, priced.first):
            alike[priced.level].append(index)
    return [(best[levels[i]], alike[levels[i]]) for i in reversed(spread(len(levels), size))]


def _by_fitness(
    population: list[Individual], prices: list[Price], size: int
) -> list[tuple[int, list[int]]]:
    alike: dict[tuple[float, ...], list[int]] = {}
    for index, individual in enumerate(population):
        alike.setdefault(tuple(individual.fitness.values), []).append(index)
    points = [
        (min(group, key=lambda i: (prices[i].level, prices[i])), group)
        for _, group in sorted(alike.items())
    ]
    return [points[i] for i in thinned(weighted([population[i] for i, _ in points]), size)]


def _acceptable(
    population: list[Individual], prices: list[Price], toolbox: base.Toolbox, era: Era
) -> list[int]:
    """Those that keep the user's constraint, if any does, and whose fitness is not dominated."""
    feasible = _constraint_of(toolbox, population[0])
    kept = [
        index
        for index, individual in enumerate(population)
        if (
            feasible(individual)
            if feasible
            else prices[index].faults or not _penalised(individual, prices[index])
        )
    ]
    if not kept:
        warnings.warn(
            f"no plan found in the era at {era.time:g} meets your constraint"
            + ("" if feasible else ", to judge by its infinite or huge fitness values")
            + ", so plans that break it are offered",
            stacklevel=2,
        )
    if not (kept and feasible):  # A mere guess takes no plan away.
        kept = list(range(len(population)))
    if follows_model([population[i] for i in kept], [prices[i] for i in kept], era):
        return kept
    return [kept[i] for i in undominated(weighted([population[i] for i in kept]))]


def _constraint_of(toolbox: base.Toolbox, like: Individual) -> Callable[[Individual], bool] | None:
    """The alias ``feasible``, or else the tests of DEAP's penalties around ``evaluate``. The marks
    of a ``ConstrainedFitness`` count too."""
    tests, function = [], getattr(toolbox.evaluate, "func", toolbox.evaluate)
    if hasattr(like.fitness, "constraint_violation"):
        tests.append(lambda plan: not violates(plan))
    if hasattr(toolbox, "feasible"):
        tests, function = [*tests, toolbox.feasible], None
    while inspect.isfunction(function):
        owner = inspect.getclosurevars(function).nonlocals.get("self")
        if isinstance(owner, tools.DeltaPenalty | tools.ClosestValidPenalty):
            tests.append(owner.fbty_fct)
        function = getattr(function, "__wrapped__", None)
    return (lambda individual: all(test(individual) for test in tests)) if tests else None


def _penalised(individual: Individual, priced: Price) -> bool:
    values: Sequence[float] = individual.fitness.wvalues
    limit = max(PENALTY, PENALTY_RATIO * priced.first)
    return -min(values) >= limit
