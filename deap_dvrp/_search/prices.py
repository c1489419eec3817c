"""What the model makes of an individual's vectors."""

from __future__ import annotations

import random
from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from .._base.errors import InputError
from .._kernels.search.decode import Price, decode, price
from .._kernels.search.problem import Problem, Vectors, problem_of
from .._model.eras.era import Era
from .individual import Individual
from .individual import vectors_of as vectors_of

# Each evaluation makes a new tuple of fitness values, so that tuple stands for the vectors.
_prices: WeakKeyDictionary[Era, dict[int, tuple[tuple[float, ...], Price]]] = WeakKeyDictionary()


def objectives(priced: Price, problem: Problem) -> tuple[float, float]:
    """Each fault adds more to both than any plan can have."""
    if not problem.ruled:
        return priced.first, priced.level
    first, second, horizon = priced.first, priced.second, problem.rules.horizon
    if faults := priced.faults:
        moves = problem.move_cost * problem.customers
        first += faults * (problem.dearest if problem.by_cost else horizon + moves)
        second += faults * (horizon if problem.trades_time else float(problem.thresholds[-1]) + 1)
    return first, second


def price_now(individual: Individual, era: Era) -> Price:
    return price_vectors(vectors_of(individual), era)


def price_vectors(vectors: Vectors, era: Era) -> Price:
    return price(problem_of(era), era.mandatory, vectors)


def decoded(vectors: Vectors, era: Era) -> Vectors:
    """Checked copies for a kernel: `a` says who is really served, and those skipped come last."""
    problem = problem_of(era)
    v, served, p, r, d = decode(problem, era.mandatory, vectors).vectors
    if problem.ruled:
        p = p[np.argsort((vectors[1] > served)[p], kind="stable")]
    return v, served, p, r, d


def copy_of(vectors: Vectors) -> Vectors:
    v, a, p, r, d = vectors
    return v.copy(), a.copy(), p.copy(), r.copy(), d.copy()


def serving(vectors: Vectors, a: np.ndarray) -> Vectors:
    """The same arrays, with this `a`."""
    return vectors[0], a, *vectors[2:]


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
    problem = problem_of(era)
    for individual, priced in zip(individuals, prices, strict=True):
        first, second = objectives(priced, problem)
        if individual.fitness.wvalues != (-first, -second):
            return False
    return True


def least_faulty(prices: Sequence[Price]) -> list[int]:
    """The indices of those with the fewest faults."""
    least = min((priced.faults for priced in prices), default=0)
    return [index for index, priced in enumerate(prices) if priced.faults == least]


def can_strand_fewer(era: Era, faults: int) -> bool:
    """Whether a plan with so many leaves out a mandatory customer that might fit."""
    return faults > 0 and faults > int(problem_of(era).losses["faults"][unservable(era)].sum())


def unservable(era: Era) -> np.ndarray:
    """The customers that one rule alone seems to rule out."""
    return problem_of(era).soonest == np.inf


def draw_seed() -> int:
    """A seed for a kernel, from the generator that all DEAP operators share."""
    return random.getrandbits(63)
