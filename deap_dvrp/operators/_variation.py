"""The paper's mutation, and the crossover."""

from __future__ import annotations

import random

import numpy as np

from .._kernels.search.problem import no_reloads
from .._kernels.search.vectors import flip_and_swap
from .._model.eras.era import Era
from .._search.individual import Individual
from .._search.prices import draw_seed, vectors_of
from ._basic import check_individual


def mut_flip_swap(
    individual: Individual, *, era: Era, swap_probability: float = 0.6, swaps: int = 10
) -> tuple[Individual]:
    """Algorithm 3, in place.

    On average one optional customer is taken or left, and one customer gets another vehicle.
    With `swap_probability`, two entries of `p` are exchanged `swaps` times. In an era with
    reloads, one is wanted more or less on average.
    """
    if not len(individual.r) and era.goods:
        individual.r = no_reloads(era)
    vectors = vectors_of(individual)
    flip_and_swap(era.mandatory, era.vehicles, vectors, swap_probability, swaps, draw_seed())
    return (individual,)


def cx_string(first: Individual, second: Individual, *, era: Era) -> tuple[Individual, Individual]:
    """Each individual takes over a random string of stops from a tour of the other, in place.

    The string is served as one block, by the vehicle and at the position of its first customer.
    """
    for individual in first, second:
        check_individual(individual, era=era)
    strings = [(_string_of(other), other.r.copy()) for other in (second, first)]
    for individual, (string, reloads) in zip((first, second), strings, strict=True):
        if len(individual.r) and len(reloads):
            individual.r[string[1:]] = reloads[string[1:]]
        if len(string):
            p, stays = individual.p, np.ones(len(individual.p), bool)
            stays[string] = False
            before, after = np.split(p, [(p == string[0]).argmax()])
            individual.p = np.concatenate([before[stays[before]], string, after[stays[after]]])
            individual.v[string], individual.a[string] = individual.v[string[0]], True
    return first, second


def _string_of(individual: Individual) -> np.ndarray:
    served = individual.p[individual.a[individual.p]]
    if not len(served):
        return served
    tour = served[individual.v[served] == individual.v[served[random.randrange(len(served))]]]
    first, stop = sorted(random.sample(range(len(tour) + 1), 2))
    return tour[first:stop]
