"""Checking, pricing and cloning."""

from __future__ import annotations

import random
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from .._base.errors import InputError
from .._model.era import Era
from .._search.individual import Individual
from .._search.kernels.problem import problem_of
from .._search.kernels.vectors import check, price

Vectors = tuple[np.ndarray, np.ndarray, np.ndarray]
#: Makespan, unserved and driving.
Price = tuple[float, int, float]

# Each evaluation makes a new tuple of fitness values, so that tuple stands for the vectors.
_prices: WeakKeyDictionary[Era, dict[int, tuple[tuple[float, ...], Price]]] = WeakKeyDictionary()


def check_individual(individual: Individual, *, era: Era) -> None:
    """Raise :class:`~deap_dvrp.InputError` unless the individual keeps the rules of the era.

    `v`, `a` and `p` have one entry per free customer, `v` holds vehicles of the era, `a` is true
    for every mandatory customer, and `p` is a permutation.
    """
    check(era.mandatory, era.vehicles, *vectors_of(individual))


def evaluate(individual: Individual, *, era: Era) -> tuple[float, int]:
    """Return the makespan and the number unserved, after checking the individual."""
    return price_now(individual, era)[:2]


def clone(individual: Individual) -> Individual:
    """Return what :func:`copy.deepcopy` would, sooner."""
    return individual.__deepcopy__({})


def vectors_of(individual: Individual) -> Vectors:
    return individual._v, individual._a, individual._p


def price_now(individual: Individual, era: Era) -> Price:
    return price(problem_of(era)[:], individual._v, individual._a, individual._p)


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


def follows_model(individuals: Sequence[Individual], prices: Sequence[Price]) -> bool:
    """Whether every fitness is just the model's two objectives."""
    return all(
        individual.fitness.wvalues == (-priced[0], -priced[1])
        for individual, priced in zip(individuals, prices, strict=True)
    )


def draw_seed() -> int:
    """A seed for a kernel, from the generator that all DEAP operators share."""
    return random.getrandbits(63)
