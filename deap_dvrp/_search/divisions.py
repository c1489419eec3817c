"""Other ways to divide a plan's customers among the vehicles. Annealing seldom finds them, since
a vehicle that goes to help in a far cluster first makes the plan much worse."""

from __future__ import annotations

import random

import numpy as np

from .._kernels.search.decode import decode
from .._kernels.search.problem import Vectors, problem_of
from .._model.eras.era import Era
from .greedy import extended
from .individual import Individual
from .prices import price_now, price_vectors, serving, vectors_of

#: The chance that a walk which starts hot first relieves the longest tour.
RELIEF_CHANCE = 0.35


def planned_anew(plan: Individual, era: Era) -> Individual:
    return _completed(serving(vectors_of(plan), np.zeros_like(plan.a)), plan, era)


def perhaps_relieved(plan: Individual, era: Era) -> Individual:
    """A random vehicle leaves its stops to the others, and takes half of the longest tour."""
    if era.vehicles == 1 or random.random() >= RELIEF_CHANCE:
        return plan
    ((v, a, p, r, d), figures, _), m = (
        decode(problem_of(era), era.mandatory, vectors_of(plan)),
        era.vehicles,
    )
    tours, longest = (
        [p[a[p] & (v[p] == k)] for k in range(m)],
        int(np.argmax(figures[problem_of(era).first.measure])),
    )
    helper = (longest + random.randrange(1, m)) % m
    a[tours[helper]], v[tours[longest][len(tours[longest]) // 2 :]] = False, helper
    return _completed((v, a, p, r, d), plan, era)


def _completed(partial: Vectors, old: Individual, era: Era) -> Individual:
    """With all the old plan's customers that fit; or that plan, if it strands fewer."""
    new = extended(partial, old.a, era, True)
    return old._with(new, {}) if price_vectors(new, era).flaws <= price_now(old, era).flaws else old
