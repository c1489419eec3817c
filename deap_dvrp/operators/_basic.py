"""Checking, pricing and cloning."""

from __future__ import annotations

from .._kernels.search.problem import problem_of
from .._kernels.search.vectors import check
from .._model.eras.era import Era
from .._search.individual import Individual
from .._search.prices import objectives, price_now, vectors_of


def check_individual(individual: Individual, *, era: Era) -> None:
    """Raise :class:`~deap_dvrp.InputError` unless the individual keeps the rules of the era.

    `v`, `a` and `p` have one entry per free customer, `v` holds vehicles of the era, `a` is true
    for every mandatory customer, and `p` is a permutation. `r` is empty, or as long.
    """
    check(era.mandatory, era.vehicles, vectors_of(individual))


def evaluate(individual: Individual, *, era: Era) -> tuple[float, float]:
    """Return the era's two objectives, after checking the individual.

    By default they are the makespan and the value missed, which without values is the number
    unserved. A customer that would break a rule is skipped. Each one that is stranded adds more to
    both than any plan can have, and by its value, so that every selection prefers to strand less.
    Under two measures, so does each one that is missed. Breaking your constraints adds less than
    stranding anyone, but also more than any plan can have.
    """
    return objectives(price_now(individual, era), problem_of(era))


def clone(individual: Individual) -> Individual:
    """Return what :func:`copy.deepcopy` would, sooner."""
    return individual.__deepcopy__({})
