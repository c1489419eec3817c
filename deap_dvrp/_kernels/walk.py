"""Simulated annealing by ruin and recreate, across the levels of a front.

A level is a number unserved, or with rules a value missed. The walk changes level freely and is
judged by how far it lies above the known front there, so one walk serves many levels and is drawn
to where the front is weak.
Every complete plan on the way is offered to its level.
"""

from __future__ import annotations

import math

import numpy as np

from .archive import INVALID, Archive, offer
from .chance import uniform
from .draft import NOWHERE, Draft, load, measure, remove, retime, store, undo
from .jit import helper, inline, long_kernel
from .problem import EPSILON, Problem, Proximity
from .recreate import dearest_customer
from .rules import Rules
from .step import Climate, change

#: The score softens the maximum of the finish times over this many temperatures.
SOFTNESS = 6.0
#: A step ends after about this many drops in a row that do not improve the score.
FRUITLESS_DROPS = 2.5
#: The chance that a step tries no drops if it has rebuilt the plan that it began with.
SKIP_DROPS = 0.7
#: What a stranded customer adds to the score, in mean legs.
FAULT_LEGS = 1e5


@helper
def _offer(problem: Problem, draft: Draft, archive: Archive, climate: Climate) -> float:
    """Keep the draft if it beats its level, and return its score above the baseline."""
    retime(problem, draft)
    makespan, driving = measure(problem, draft)
    level, faults = offer(problem.rules, draft, archive, makespan, driving)
    if level == INVALID:
        return np.inf
    vehicles = len(draft.tours)
    if vehicles > 1:
        softness = SOFTNESS * climate.cold
        weight = math.exp((problem.floor - makespan) / softness)
        for vehicle in range(vehicles):
            weight += math.exp((draft.tours[vehicle].finish - makespan) / softness)
        makespan += softness * math.log(weight)
    score = makespan + climate.driving_share * (driving / vehicles - makespan)
    return float(score - archive.baseline[level] + faults * FAULT_LEGS * climate.leg)


@inline
def _can_drop(rules: Rules | None, draft: Draft, archive: Archive) -> bool:
    if rules is not None:
        return bool(draft.tally[0].missed + rules.ladder[-1] * EPSILON < rules.ladder[-1])
    return bool(draft.tally[0].unserved + 1 < len(archive.baseline))


@helper
def _drop(
    problem: Problem, draft: Draft, archive: Archive, climate: Climate, current: float
) -> tuple[float, int]:
    """Drop the dearest customers while that pays. Return the best score and its changes."""
    best, changes = _offer(problem, draft, archive, climate), draft.tally[0].changes
    rebuilt = abs(best - current) < EPSILON * climate.leg * len(draft.nodes)
    if (
        rebuilt and uniform(draft.random) < SKIP_DROPS
    ) or best > current + FAULT_LEGS * climate.leg / 2:
        return best, changes
    fruitless = 0
    patience = int(FRUITLESS_DROPS + uniform(draft.random))
    while fruitless < patience and _can_drop(problem.rules, draft, archive):
        customer = dearest_customer(problem, draft)
        if customer == NOWHERE:
            break
        remove(problem, draft, customer)
        score = _offer(problem, draft, archive, climate)
        fruitless += 1
        if score < best:
            best, changes, fruitless = score, draft.tally[0].changes, 0
    return best, changes


@inline
def _retime_after(rules: Rules | None, problem: Problem, draft: Draft, accepted: bool) -> None:
    """With rules, the next step reads the times before it changes anything."""
    if accepted or rules is not None:
        retime(problem, draft)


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
        _retime_after(problem.rules, problem, draft, accepted)
        if accepted:
            current, makespan = score, measure(problem, draft)[0]
        temperature *= cooling
    store(draft, *vectors)
