"""What the model makes of an individual's vectors."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from operator import attrgetter
from weakref import WeakKeyDictionary

import numpy as np

from .._base.errors import InputError
from .._kernels.route.own import raise_failure
from .._kernels.search.decode import Price, decode, price
from .._kernels.search.problem import Problem, Vectors, most_of, problem_of
from .._model.eras.era import Era
from .individual import Individual
from .individual import vectors_of as vectors_of

_FLAWS = attrgetter("faults", "excess", "shortfall")
# Each evaluation makes a new tuple of fitness values, so that tuple stands for the vectors.
_prices: WeakKeyDictionary[Era, dict[int, tuple[tuple[float, ...], Price]]] = WeakKeyDictionary()


def objectives(priced: Price, problem: Problem) -> tuple[float, float]:
    """Each fault adds more to both than any plan can have. Breaking the user's constraints adds at
    least half as much as a fault, and a shortfall an eighth."""
    if not problem.ruled:
        return priced.first, priced.level
    first, second, flaws = priced.first, priced.second, float(priced.faults)
    if problem.rules.flawed or problem.late_share < math.inf:
        excess, short = math.log1p(priced.excess), priced.shortfall
        flaws = 8 * flaws + (4 + excess / (1 + excess)) * (excess > 0)
        flaws += (1 + short / (1 + short)) * (short > 0)
    if flaws:
        missed = float(problem.thresholds[-1]) + 1
        first += flaws * most_of(problem, problem.first)
        second += flaws * (most_of(problem, problem.second) if problem.trades else missed)
    return first, second


def price_now(individual: Individual, era: Era) -> Price:
    return price_vectors(vectors_of(individual), era)


def price_vectors(vectors: Vectors, era: Era) -> Price:
    priced = price(problem_of(era), era.mandatory, vectors)
    if era.so_far:
        raise_failure(era)
    return priced


def decoded(vectors: Vectors, era: Era, whole: bool = True) -> Vectors:
    """Checked copies for a kernel: `a` says who is really served, and those skipped come last.
    Unless they are to be `whole`, they may lack mandatory customers."""
    problem = problem_of(era)
    v, served, p, r, d = decode(
        problem, era.mandatory if whole else era.mandatory & False, vectors
    ).vectors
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
    """The indices of those with the fewest faults, and then the least excess and shortfall."""
    flaws = list(map(_FLAWS, prices))
    least = min(flaws, default=None)
    return [index for index, own in enumerate(flaws) if own == least]


def can_strand_fewer(era: Era, faults: int) -> bool:
    """Whether a plan with so many leaves out a mandatory customer that might fit."""
    return faults > 0 and faults > int(problem_of(era).losses["faults"][unservable(era)].sum())


def unservable(era: Era) -> np.ndarray:
    """The customers that one rule alone seems to rule out."""
    return problem_of(era).soonest == np.inf


def draw_seed() -> int:
    """A seed for a kernel, from the generator that all DEAP operators share."""
    return random.getrandbits(63)
