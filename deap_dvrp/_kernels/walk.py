"""Simulated annealing by ruin and recreate, across the levels of a front.

A level is a number unserved. The walk changes level freely and is judged by how far it lies above
the known front there, so one walk serves many levels and is drawn to where the front is weak.
Every complete plan on the way is offered to its level.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .chance import below, shuffle, uniform
from .draft import NOWHERE, Draft, insert, load, longest_tour, measure, remove, retime, store, undo
from .jit import helper, inline, long_kernel
from .problem import EPSILON, Problem, Proximity
from .recreate import Pricing, cheapest_position, dearest_customer
from .relink import relink
from .ruin import call_in, remove_strings

#: The score softens the maximum of the finish times over this many temperatures.
SOFTNESS = 8.0
#: Insertions aim up to this many mean legs below the makespan.
CAP_SLACK = 1.0
#: Over this many mean legs above that cap, the price of an insertion doubles.
CAP_WIDTH = 5.0
#: The served neighbours beside which a customer is tried, without and with waiting. By a small
#: chance a step tries all of them, which finds the long legs that pass by.
NEARBY = 7
NEARBY_WAITING = 18
THOROUGH_CHANCE = 0.05
#: Half of the steps leave out an optional customer that adds more than this many mean legs.
TYPICAL_LIMIT = 3.0
#: A step ends after this many drops in a row that do not improve the score.
FRUITLESS_DROPS = 2.5
#: The chance that a step tries to relink, how much driving that may add, in mean legs, and the
#: chance that a ruin follows.
RELINK_CHANCE = 0.5
RELINK_ALLOWANCE = 2.5
RUIN_AFTER_RELINK = 0.55
#: The chance that a step is aimed at the longest tour.
LONGEST_CHANCE = 0.2
#: The chance that late and far customers are inserted first.
HARDEST_FIRST = 0.2
#: The chance that a step also ruins a second area.
SECOND_AREA = 0.1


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


class Climate(NamedTuple):
    """How one walk scores plans and accepts worse ones."""

    hot: float  # the temperature falls from this to `cold`
    cold: float
    leg: float  # the mean length of a leg, above 0
    driving_share: float  # of the score; without it the shorter tours feel no pressure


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


@inline
def _pick_centre(problem: Problem, draft: Draft) -> int:
    customers = len(problem.mandatory)
    centre = below(draft.random, customers)
    if uniform(draft.random) < LONGEST_CHANCE:
        longest = longest_tour(draft)
        for _ in range(2 * len(draft.tours)):
            if draft.nodes[centre].tour == longest:
                break
            centre = below(draft.random, customers)
    return centre


@inline
def _order_pool(problem: Problem, draft: Draft) -> None:
    """Shuffle, or put first those that are hardest to serve in time."""
    pool, end = draft.pool, len(draft.nodes) - 1
    shuffle(draft.random, pool, draft.tally[0].pooled)
    if uniform(draft.random) < HARDEST_FIRST:
        for i in range(1, draft.tally[0].pooled):
            customer, j = pool[i], i
            hardness = problem.request[customer] + problem.travel[customer, end]
            while j and problem.request[pool[j - 1]] + problem.travel[pool[j - 1], end] < hardness:
                pool[j], j = pool[j - 1], j - 1
            pool[j] = customer


@helper
def _recreate(problem: Problem, near: Proximity, draft: Draft, makespan: float, leg: float) -> None:
    """Insert the pool, but for optional customers that cost too much."""
    random = draft.random
    nearby = int(NEARBY_WAITING if problem.waits else NEARBY)
    if uniform(random) < THOROUGH_CHANCE:
        nearby = near.neighbours.shape[1]
    pricing = Pricing(makespan - CAP_SLACK * leg * uniform(random), 1 / (CAP_WIDTH * leg), nearby)
    odds = uniform(random)
    limit = TYPICAL_LIMIT * leg * odds / (1 - odds)
    _order_pool(problem, draft)
    for i in range(draft.tally[0].pooled):
        customer = np.int64(draft.pool[i])
        retime(problem, draft)
        position = cheapest_position(problem, near, draft, pricing, customer)
        if problem.mandatory[customer] or position.delay <= limit:
            insert(problem, draft, customer, position.after)


@helper
def _drop(problem: Problem, draft: Draft, archive: Archive, climate: Climate) -> tuple[float, int]:
    """Drop the dearest customers while that pays. Return the best score and its changes."""
    best, changes = _offer(problem, draft, archive, climate), draft.tally[0].changes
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
        centre = _pick_centre(problem, draft)
        allowance = RELINK_ALLOWANCE * climate.leg * uniform(random)
        relinked = uniform(random) < RELINK_CHANCE and relink(
            problem, near, draft, centre, allowance
        )
        if not relinked or uniform(random) < RUIN_AFTER_RELINK:
            call_in(near, draft, centre)
            if uniform(random) < SECOND_AREA:
                remove_strings(problem, near, draft, _pick_centre(problem, draft))
            remove_strings(problem, near, draft, centre)
            _recreate(problem, near, draft, makespan, climate.leg)
        score, changes = _drop(problem, draft, archive, climate)
        accepted = score < current - temperature * math.log(1 - uniform(random))
        undo(problem, draft, changes if accepted else 0)
        if accepted:
            retime(problem, draft)
            current, makespan = score, measure(problem, draft)[0]
        temperature *= cooling
    store(draft, *vectors)
