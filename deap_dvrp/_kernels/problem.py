"""An era as kernels take it."""

from __future__ import annotations

from itertools import combinations_with_replacement
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from .._model.era import Era
from .rules import rules_of

#: Times closer than this share of their size count as equal.
EPSILON = 1e-12
#: The length of each customer's list of nearest customers.
NEIGHBOURS = 100
#: Rows handled at once, which bounds temporary arrays.
BLOCK_ROWS = 128


class Problem(NamedTuple):
    """The arrays of an `Era`, under the same names."""

    travel: np.ndarray
    request: np.ndarray
    service: np.ndarray
    mandatory: np.ndarray
    ready: np.ndarray
    finish: np.ndarray
    floor: float
    waits: bool  # whether a vehicle can be ready before a customer asks; always with rules
    rules: Any  # `Rules`, or None in an era without


class Proximity(NamedTuple):
    """What only the ruin-and-recreate search needs."""

    into: np.ndarray  # the transposed travel times, so that both directions are read from a row
    neighbours: np.ndarray  # per customer: itself, then the nearest others
    new: np.ndarray  # the customers that the era before did not have


_problems: WeakKeyDictionary[Era, Problem] = WeakKeyDictionary()
_proximities: WeakKeyDictionary[Era, Proximity] = WeakKeyDictionary()


def problem_of(era: Era) -> Problem:
    problem = _problems.get(era)
    if problem is None:
        travel, rules = rules_of(era)
        waits = bool(era.request.max(initial=0) > era.ready.min(initial=np.inf))
        problem = _problems[era] = Problem(
            travel,
            era.request,
            era.service,
            era.mandatory,
            era.ready,
            era.finish,
            float(era.floor),
            waits or rules is not None,
            rules,
        )
    return problem


def has_rules(era: Era) -> bool:
    return problem_of(era).rules is not None


def proximity_of(era: Era) -> Proximity:
    proximity = _proximities.get(era)
    if proximity is None:
        travel = problem_of(era).travel
        into = travel if _is_symmetric(travel) else np.ascontiguousarray(travel.T)
        proximity = _proximities[era] = Proximity(
            into, _nearest(travel, into, len(era.customers)), new_customers(era)
        )
    return proximity


def new_customers(era: Era) -> np.ndarray:
    """The numbers of the customers that the era before did not have."""
    old = set(era.previous)
    return np.flatnonzero([id not in old for id in era.customers])


def _is_symmetric(travel: np.ndarray) -> bool:
    """Square by square, since reading a large matrix by columns misses every cache."""
    blocks = [
        slice(first, first + 2 * BLOCK_ROWS) for first in range(0, len(travel), 2 * BLOCK_ROWS)
    ]
    pairs = combinations_with_replacement(blocks, 2)
    return all(np.array_equal(travel[a, b], travel[b, a].T) for a, b in pairs)


def _nearest(travel: np.ndarray, into: np.ndarray, customers: int) -> np.ndarray:
    count = min(customers, NEIGHBOURS)
    neighbours = np.empty((customers, count), np.uint32)
    for first in range(0, customers, BLOCK_ROWS):
        rows = np.arange(first, min(first + BLOCK_ROWS, customers))
        round_trips = travel[rows, :customers] + into[rows, :customers]
        round_trips[rows - first, rows] = -1
        limits = np.partition(round_trips, count - 1, axis=1)[:, count - 1]
        for row, trips, limit in zip(rows, round_trips, limits, strict=True):
            # A stable sort breaks ties alike on every processor; a partition does not.
            near = np.flatnonzero(trips <= limit)
            neighbours[row] = near[np.argsort(trips[near], kind="stable")[:count]]
    return neighbours
