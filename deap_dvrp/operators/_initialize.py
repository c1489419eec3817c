"""First populations: the paper's random ones, and greedy ones."""

from __future__ import annotations

import random
from collections.abc import Sequence

import numpy as np

from .._base.errors import InputError
from .._kernels.search.problem import Vectors, no_reloads, problem_of
from .._kernels.search.vectors import check
from .._model.eras.era import Era
from .._search.greedy import first_plans
from .._search.individual import Individual, made
from .._search.levels import FRONT_SIZE
from .._search.prices import vectors_of

#: A greedy population has at least this many individuals, so that there are some to mate.
FEWEST = 4


def init_individual(*, era: Era, individual: type[Individual] = Individual) -> Individual:
    """Algorithm 2 without a template: random vehicles and order, and the mandatory customers.

    Of the optional customers, which a first era has only if they are known from the start, a
    random subset is served: its size is drawn uniformly from none to all.
    """
    customers = len(era.customers)
    v = random.choices(range(era.vehicles), k=customers)
    result = individual(v, era.mandatory, random.sample(range(customers), customers))
    result.r = no_reloads(era)
    _activate_some(result.a, np.flatnonzero(era.orders & ~era.mandatory).tolist())
    return result


def init_population(
    templates: Sequence[Individual] = (),
    n: int = 100,
    *,
    era: Era,
    individual: type[Individual] = Individual,
) -> list[Individual]:
    """Algorithm 2: `n` individuals, repaired from the `templates` of the era before, if any.

    Each keeps its template's vehicles, activations and order for the customers that are still
    free. New customers get a random vehicle and position, and a random subset of them is served.
    """
    if not templates:
        return [init_individual(era=era, individual=individual) for _ in range(n)]
    numbers = _renumbering(era)
    new = problem_of(era).new.tolist()
    new_optional = [customer for customer in new if era.orders[customer] > era.mandatory[customer]]
    population = []
    for index in range(n):
        v, a, kept, r, d = _inherit(templates[index % len(templates)], numbers, era)
        p = kept.tolist()
        for customer in new:
            v[customer] = random.randrange(era.vehicles)
            p.insert(random.randint(0, len(p)), customer)
        _activate_some(a, new_optional)
        population.append(made(individual, (v, a | era.mandatory, np.array(p), r, d)))
    return population


def init_greedy(
    templates: Sequence[Individual] = (),
    *,
    era: Era,
    individual: type[Individual] = Individual,
    front_size: int = FRONT_SIZE,
    committed: bool = True,
) -> list[Individual]:
    """One plan for each number unserved, or for `front_size` evenly spread numbers.

    Each template of the era before is completed by cheapest insertion, with and without the new
    optional customers. From a plan that serves everyone, the dearest are then dropped level by
    level, going on from a template wherever that is better. Copies fill the population up to four.
    With rules, up to eight customers are planned exactly, and the `committed` plan is a template
    too, unless that is False.
    """
    numbers = _renumbering(era)
    completed = [_completed(each, numbers, era) for each in templates]
    first = first_plans(completed, era, front_size, committed)
    return [made(individual, vectors) for vectors in first + first[:1] * (FEWEST - len(first))]


def _activate_some(a: np.ndarray, customers: list[int]) -> None:
    a[random.sample(customers, random.randint(0, len(customers)))] = True


def _renumbering(era: Era) -> np.ndarray:
    """For each customer of the era before, its number now, or -1."""
    number = {id: index for index, id in enumerate(era.customers)}
    return np.array([number.get(id, -1) for id in era.previous], dtype=int)


def _completed(template: Individual, numbers: np.ndarray, era: Era) -> Vectors:
    """The template in this era's numbers, with the new customers left out."""
    v, a, kept, r, d = _inherit(template, numbers, era)
    return v, a, np.concatenate([kept, problem_of(era).new]).astype(np.int32), r, d


def _inherit(template: Individual, numbers: np.ndarray, era: Era) -> Vectors:
    """v, a, the order, r and d of the template's customers that are still free, renumbered."""
    if len(template.p) != len(numbers):
        raise InputError("a template must have one entry per customer of era.previous")
    check(np.zeros(len(numbers), bool), era.vehicles, vectors_of(template))
    v, a = np.zeros(len(era.customers), np.int32), np.zeros(len(era.customers), bool)
    free = numbers >= 0
    v[numbers[free]], a[numbers[free]] = template.v[free], template.a[free]
    order, r = numbers[template.p], no_reloads(era)
    if len(r) and len(template.r):
        r[numbers[free]] = template.r[free]
    return v, a, order[order >= 0], r, template.d
