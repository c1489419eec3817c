"""What the model makes of an individual's vectors."""

from __future__ import annotations

import random
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from .._base.errors import InputError
from .._kernels.decode import decode
from .._kernels.problem import problem_of
from .._kernels.rules import Rules
from .._kernels.vectors import check, price
from .._model.era import Era
from .individual import Individual

Vectors = tuple[np.ndarray, np.ndarray, np.ndarray]
#: Makespan, level, driving, value missed, and faults: see `decode`.
Price = tuple[float, int, float, float, int]

# Each evaluation makes a new tuple of fitness values, so that tuple stands for the vectors.
_prices: WeakKeyDictionary[Era, dict[int, tuple[tuple[float, ...], Price]]] = WeakKeyDictionary()


def objectives(priced: Price, rules: Rules | None) -> tuple[float, float]:
    if rules is None:
        return priced[:2]
    makespan, _, _, missed, faults = priced
    return makespan + faults * rules.horizon, missed + faults * (float(rules.ladder[-1]) + 1)


def vectors_of(individual: Individual) -> Vectors:
    return individual._v, individual._a, individual._p


def price_now(individual: Individual, era: Era) -> Price:
    return price_vectors(vectors_of(individual), era)


def price_vectors(vectors: Vectors, era: Era) -> Price:
    problem = problem_of(era)
    return price(problem[:], *vectors) if problem.rules is None else decode(problem[:], *vectors)[1]


def decoded(vectors: Vectors, era: Era) -> Vectors:
    """Checked copies for a kernel: `a` says who is really served, and those skipped come last."""
    problem, (v, a, p) = problem_of(era), vectors
    if problem.rules is None:
        check(era.mandatory, era.vehicles, v, a, p)
        return v.copy(), a.copy(), p.copy()
    served = decode(problem[:], v, a, p)[0]
    skipped = (a & ~served)[p]
    return v.copy(), served, np.concatenate([p[~skipped], p[skipped]])


def prices_of(individuals: Sequence[Individual], era: Era) -> list[Price]:
    """The prices of evaluated individuals, remembered from one call to the next."""
    known, kept, prices = _prices.get(era, {}), {}, []
    for individual in individuals:
        values = individual.fitness.wvalues
        if not values:
            raise InputError("selection needs evaluated individuals")
        kept[id(values)] = entry = known.get(id(values)) or (values, price_now(individual, era))
        prices.append(entry[1])
    _prices[era] = kept
    return prices


def follows_model(individuals: Sequence[Individual], prices: Sequence[Price], era: Era) -> bool:
    """Whether every fitness is just what :func:`evaluate` gives."""
    rules = problem_of(era).rules
    for individual, priced in zip(individuals, prices, strict=True):
        makespan, missed = objectives(priced, rules)
        if individual.fitness.wvalues != (-makespan, -missed):
            return False
    return True


def least_faulty(prices: Sequence[Price]) -> list[int]:
    """The indices of those that strand fewest."""
    least = min((priced[4] for priced in prices), default=0)
    return [index for index, priced in enumerate(prices) if priced[4] == least]


def draw_seed() -> int:
    """A seed for a kernel, from the generator that all DEAP operators share."""
    return random.getrandbits(63)
