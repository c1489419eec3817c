"""Checking, pricing and cloning."""

from __future__ import annotations

import random

import numpy as np

from .._model.era import Era
from .._search.individual import Individual
from .._search.kernels.problem import problem_of
from .._search.kernels.vectors import check, price

Vectors = tuple[np.ndarray, np.ndarray, np.ndarray]


def check_individual(individual: Individual, *, era: Era) -> None:
    """Raise :class:`~deap_dvrp.InputError` unless the individual keeps the rules of the era.

    `v`, `a` and `p` have one entry per free customer, `v` holds vehicles of the era, `a` is true
    for every mandatory customer, and `p` is a permutation.
    """
    check(era.mandatory, era.vehicles, *vectors_of(individual))


def evaluate(individual: Individual, *, era: Era) -> tuple[float, int]:
    """Return the makespan and the number unserved, after checking the individual."""
    individual._price = priced = price_now(individual, era)
    return priced[:2]


def clone(individual: Individual) -> Individual:
    """Return what :func:`copy.deepcopy` would, sooner."""
    return individual.__deepcopy__({})


def vectors_of(individual: Individual) -> Vectors:
    return individual._v, individual._a, individual._p


def price_now(individual: Individual, era: Era) -> tuple[float, int, float]:
    """Makespan, unserved and driving."""
    return price(problem_of(era)[:], individual._v, individual._a, individual._p)


def price_of(individual: Individual, era: Era) -> tuple[float, int, float]:
    """The remembered price of an individual that is unchanged since its evaluation."""
    if individual._price is None:
        individual._price = price_now(individual, era)
    return individual._price


def draw_seed() -> int:
    """A seed for a kernel, from the generator that all DEAP operators share."""
    return random.getrandbits(63)
