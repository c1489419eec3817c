"""An era as kernels take it."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from .._model.era import Era
from .ladder import ladder_of
from .pointer import pinned
from .rules import Rules, rules_of
from .travel import Travel, laid_out

#: Times closer than this share of their size count as equal.
EPSILON = 1e-12

Vectors = tuple[np.ndarray, np.ndarray, np.ndarray]


class Problem(NamedTuple):
    """Nodes have the era's numbers: the customers, the vehicles' places, and their ends."""

    customers: int
    vehicles: int
    travel: Travel  # a missing road takes longer than any plan
    neighbours: np.ndarray  # per customer: itself, then the nearest others
    new: np.ndarray  # the customers that the era before did not have
    mandatory: np.ndarray
    value: np.ndarray
    worth: float  # the mean value of an optional customer
    total: float  # and the sum of these values
    ladder: np.ndarray  # the value missed at each level, rising
    floor: float  # no makespan is less
    rules: Rules


_problems: WeakKeyDictionary[Era, Problem] = WeakKeyDictionary()


def problem_of(era: Era) -> Problem:
    problem = _problems.get(era)
    if problem is None:
        travel, rules = rules_of(era)
        optional, old = era.value[~era.mandatory], set(era.previous)
        fields = Problem(
            len(era.customers),
            era.vehicles,
            *laid_out(travel, len(era.customers)),
            np.flatnonzero([id not in old for id in era.customers]),
            np.array(era.mandatory, bool),
            era.value.astype(float),
            float(optional.mean()) if len(optional) else 1.0,
            float(optional.sum()),
            ladder_of(optional),
            float(era.floor),
            rules,
        )
        problem = _problems[era] = pinned(fields)
    return problem


def has_rules(era: Era) -> bool:
    """Without, every customer is worth 1 and can go anywhere in any tour."""
    return problem_of(era).rules.present
