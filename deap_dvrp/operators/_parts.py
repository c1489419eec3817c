"""The parts of the default search, one at a time. None of them remembers anything."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Sequence

import numpy as np

from .._base.errors import InputError, number, whole
from .._kernels.route.own import raise_failure
from .._kernels.route.tours import NOWHERE
from .._kernels.search.offers import OFFER, fill_offers
from .._kernels.search.plan import empty_plan
from .._kernels.search.problem import Vectors, problem_of
from .._model.eras.era import Era
from .._search import single
from .._search.compiling import compile_changes
from .._search.greedy import constructed, ruined
from .._search.individual import Individual, take_vectors, vectors_of
from .._search.prices import decoded, price_now, prices_of
from .._search.routes import in_order
from .._search.walk import default_steps

PRICES = np.dtype(
    [("vehicle", int), ("position", int), *((x, float) for x in ("first", "detour", "excess"))]
)
#: A walk that explores has so many times the usual steps.
EXPLORING = 2


def _customer(customer: int, era: Era) -> int:
    return whole("a customer's number", customer, 0, len(era.customers) - 1)


def mut_ruin(
    individual: Individual,
    *,
    era: Era,
    centre: int | None = None,
    strings: int = 4,
    length: int = 4,
) -> tuple[Individual]:
    """Remove up to so many `strings` of up to `length` stops near a customer, in place.

    ``a`` becomes false for them, even if they are mandatory, and for any that would break a rule.
    Such a plan cannot be evaluated until :func:`mut_recreate` or :func:`mut_insert` has put the
    mandatory ones back. To remove customers of your own choice, set ``a`` to false yourself.

    Parameters
    ----------
    centre : int, optional
        The customer's number in the era. Default: a random one.
    """
    compile_changes()
    if era.customers:
        at = random.randrange(len(era.customers)) if centre is None else _customer(centre, era)
        sizes = whole("strings", strings), whole("length", length)
        take_vectors(individual, ruined(vectors_of(individual), era, at, *sizes))
    return (individual,)


def mut_recreate(
    individual: Individual, *, era: Era, customers: Iterable[int] = ()
) -> tuple[Individual]:
    """Insert these `customers` in turn, and then in random order any mandatory ones that are still
    out, in place. Each goes where it is about cheapest for the first objective, if it fits.
    """
    vectors = decoded(vectors_of(individual), era, False)
    wanted = [_customer(customer, era) for customer in customers]
    rest = np.flatnonzero(era.mandatory & ~vectors[1]).tolist()
    random.shuffle(rest)
    balanced = not problem_of(era).summed
    take_vectors(individual, constructed(vectors, era, wanted + rest, balanced, -math.inf))
    return (individual,)


def _offers(
    individual: Individual, customer: int, era: Era
) -> tuple[Vectors, np.ndarray, np.ndarray]:
    """Its decoded vectors, a blank offer for every position, and each one's index in its tour."""
    compile_changes()
    vectors = decoded(vectors_of(individual), era, False)
    if vectors[1][_customer(customer, era)]:
        raise InputError(f"the plan serves customer {customer} already; set its a to false first")
    if not era.orders[customer]:
        raise InputError(f"customer {customer} is a drop-off, which comes with its pickup")
    order, parts = in_order(vectors, era)
    firsts, vehicles = np.array([part.start for part in parts]), np.arange(era.vehicles)
    offers = np.zeros(len(order) + era.vehicles, OFFER)
    offers["after"] = np.insert(order, firsts, len(era.customers) + vehicles)
    offers["vehicle"] = np.insert(vectors[0][order], firsts, vehicles)
    return vectors, offers, np.arange(len(offers)) - (firsts + vehicles)[offers["vehicle"]]


def _fill(vectors: Vectors, customer: int, era: Era, offers: np.ndarray, keep: bool) -> None:
    problem = problem_of(era)
    fill_offers(problem, empty_plan(problem, 0), vectors, int(customer), False, offers, keep)
    raise_failure(era)


def insertion_prices(individual: Individual, customer: int, *, era: Era) -> np.ndarray:
    """Price every position at which a customer that is not served keeps the rules.

    A pickup brings its drop-off, and that and any reloads go where they are best.

    Returns
    -------
    structured array
        A row for each position, with the ``vehicle`` and the ``position`` in its tour, from 0.
        ``first`` is what the customer adds to the first objective there, ``detour`` to the travel
        time, and ``excess`` to how far your constraints are broken.
    """
    vectors, offers, positions = _offers(individual, customer, era)
    _fill(vectors, customer, era, offers, False)
    prices = np.zeros(len(offers), PRICES)
    prices["vehicle"], prices["position"], prices["first"] = (
        offers["vehicle"],
        positions,
        offers["added"],
    )
    prices["detour"], prices["excess"] = offers["driving"], offers["excess"]
    return prices[offers["after"] != NOWHERE]


def mut_insert(
    individual: Individual, customer: int, vehicle: int, position: int, *, era: Era
) -> tuple[Individual]:
    """Serve a customer at one of the positions that :func:`insertion_prices` gives, in place."""
    vectors, offers, positions = _offers(individual, customer, era)
    offer = offers[(offers["vehicle"] == vehicle) & (positions == position)]
    _fill(vectors, customer, era, offer, True)
    if not len(offer) or offer["after"][0] == NOWHERE:
        raise InputError(f"customer {customer} cannot be stop {position} of vehicle {vehicle}")
    take_vectors(individual, vectors)
    return (individual,)


def _steps(steps: int | None, era: Era, factor: int = 1) -> int:
    return factor * default_steps(era) if steps is None else whole("steps", steps)


def mut_anneal(
    individual: Individual,
    *,
    era: Era,
    weights: Sequence[float] | None = None,
    level: float | None = None,
    steps: int | None = None,
) -> tuple[Individual]:
    """Anneal the plan towards one aim, in place. It never gets worse for that aim.

    Parameters
    ----------
    weights : two floats, optional
        The aim is the least sum of the two objectives under these.
    level : float, optional
        Instead: the least first objective with at most this second one, such as a number unserved.
        Default: the plan's own second objective.
    steps : int, optional
        Default: 6 per customer, within 300 and 4,000. With more, it begins hotter.
    """
    count = _steps(steps, era)
    if weights is None:
        most = (
            price_now(individual, era).second
            if level is None
            else number("level", level, -math.inf)
        )
        best = single.at_level(individual, era, count, most) if era.customers else None
    else:
        both = [number("a weight", weight) for weight in weights]
        if level is not None or len(both) != 2 or not any(both):
            raise InputError("give a level, or else two weights that are not both 0")
        best = single.weighted(individual, era, count, both) if era.customers else None
    take_vectors(individual, best or vectors_of(individual))
    return (individual,)


def explore(
    individual: Individual, population: Sequence[Individual], *, era: Era, steps: int | None = None
) -> list[Individual]:
    """Anneal a clone along the front of an evaluated `population`, towards where that is weak.

    This is one whole walk of the default preset, so it serves many points of the front at once.

    Returns
    -------
    list of Individual
        Clones without a fitness: where the walk has ended, and then the best that it has found at
        each level at which it beats the population.

    Other Parameters
    ----------------
    steps : int, optional
        Default: twice those of :func:`mut_anneal`.
    """
    plans = [vectors_of(individual)]
    if era.customers:
        prices = prices_of(population, era)
        plans = single.explored(individual, prices, era, _steps(steps, era, EXPLORING))
    offspring = [individual._with(vectors, {}) for vectors in plans]
    for child in offspring:
        del child.fitness.values
    return offspring
