"""Simulated annealing by ruin and recreate, across the levels of a front.

A level is a number unserved. The walk changes level freely and is judged by how far it lies above
the known front there, so one walk serves many levels and is drawn to where the front is weak.
Every complete plan on the way is offered to its level.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .chance import uniform
from .draft import NOWHERE, Draft, load, measure, remove, retime, store, undo
from .jit import helper, long_kernel
from .problem import EPSILON, Problem, Proximity
from .recreate import dearest_customer
from .step import Climate, change

#: The score softens the maximum of the finish times over this many temperatures.
SOFTNESS = 6.0
#: A step ends after about this many drops in a row that do not improve the score.
FRUITLESS_DROPS = 2.5
#: The chance that a step tries no drops if it has rebuilt the plan that it began with.
SKIP_DROPS = 0.7


class Archive(NamedTuple):
    """The front that a walk tries to beat, by level, and the plans with which it does."""

    makespan: np.ndarray  # to beat; -inf at a level that is not kept
    driving: np.ndarray
    baseline: np.ndarray  # what is taken off a plan's score at each level
    slot: np.ndarray  # the row of v, a and p for each level
    found: np.ndarray
    v: np.ndarray
    a: np.ndarray
    p: np.ndarray


@helper
def _offer(problem: Problem, draft: Draft, archive: Archive, climate: Climate) -> float:
    """Keep the draft if it beats its level, and return its score above the baseline."""
    retime(problem, draft)
    makespan, driving = measure(problem, draft)
    level, vehicles = draft.tally[0].unserved, len(draft.tours)
    record = archive.makespan[level]
    shorter = driving < archive.driving[level] * (1 - EPSILON)
    if makespan < record * (1 - EPSILON) or (shorter and makespan <= record * (1 + EPSILON)):
        slot = archive.slot[level]
        archive.makespan[level], archive.driving[level] = makespan, driving
        archive.found[slot] = True
        store(draft, archive.v[slot], archive.a[slot], archive.p[slot])
    if vehicles > 1:
        softness = SOFTNESS * climate.cold
        weight = math.exp((problem.floor - makespan) / softness)
        for vehicle in range(vehicles):
            weight += math.exp((draft.tours[vehicle].finish - makespan) / softness)
        makespan += softness * math.log(weight)
    score = makespan + climate.driving_share * (driving / vehicles - makespan)
    return float(score - archive.baseline[level])


@helper
def _drop(
    problem: Problem, draft: Draft, archive: Archive, climate: Climate, current: float
) -> tuple[float, int]:
    """Drop the dearest customers while that pays. Return the best score and its changes."""
    best, changes = _offer(problem, draft, archive, climate), draft.tally[0].changes
    rebuilt = abs(best - current) < EPSILON * climate.leg * len(draft.nodes)
    if rebuilt and uniform(draft.random) < SKIP_DROPS:
        return best, changes
    fruitless = 0
    patience = int(FRUITLESS_DROPS + uniform(draft.random))
    while fruitless < patience and draft.tally[0].unserved + 1 < len(archive.baseline):
        customer = dearest_customer(problem, draft)
        if customer == NOWHERE:
            break
        remove(problem, draft, customer)
        score = _offer(problem, draft, archive, climate)
        fruitless += 1
        if score < best:
            best, changes, fruitless = score, draft.tally[0].changes, 0
    return best, changes


@long_kernel
def walk(
    problem: Problem,
    near: Proximity,
    draft: Draft,
    archive: Archive,
    vectors: tuple[np.ndarray, np.ndarray, np.ndarray],
    steps: int,
    climate: Climate,
) -> None:
    """Walk from the checked `vectors` and leave the last plan in them."""
    random, tally = draft.random, draft.tally[0]
    load(problem, draft, *vectors)
    temperature, cooling = climate.hot, (climate.cold / climate.hot) ** (1 / steps)
    current, makespan = _offer(problem, draft, archive, climate), measure(problem, draft)[0]
    for _ in range(steps):
        tally.changes = tally.pooled = 0
        change(problem, near, draft, makespan, climate)
        score, changes = _drop(problem, draft, archive, climate, current)
        accepted = score < current - temperature * math.log(1 - uniform(random))
        undo(problem, draft, changes if accepted else 0)
        if accepted:
            retime(problem, draft)
            current, makespan = score, measure(problem, draft)[0]
        temperature *= cooling
    store(draft, *vectors)
