"""Simulated annealing towards the fullest plan that keeps the rules.

Where windows, loads or shifts leave customers out, the makespan says little about how much room a
plan has. So this walk weighs the value missed against driving alone.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .archive import INVALID, Archive, offer
from .chance import below, shuffle, uniform
from .draft import NOWHERE, Draft, load, measure, retime, store, undo
from .jit import as_int, helper, long_kernel
from .problem import Problem, Proximity
from .recreate import Pricing
from .relink import relink
from .ruin import call_in, remove_strings
from .step import RELINK_ALLOWANCE, insert_pool, mandatory_first
from .walk import FAULT_LEGS

#: The chance that a step is aimed at a stranded customer, and that it first relinks.
STRANDED_CHANCE = 0.5
RELINK_CHANCE = 0.3
#: The chance that a ruin follows a relink.
RUIN_AFTER_RELINK = 0.5
#: Up to this many customers left out are called in.
NEWCOMERS = 20
#: The served neighbours beside which a customer is tried.
NEARBY = 10
#: The chances that the pool is sorted by value, and by how soon its windows close. Else it is
#: shuffled. Values are blurred by a random factor of up to this.
BY_VALUE, BY_WINDOW, BLUR = 0.5, 0.1, 2.0


class Appetite(NamedTuple):
    hot: float  # the temperature falls from this to `cold`
    cold: float
    leg: float  # the mean length of a leg, above 0
    prize: float  # the driving that a customer of mean value is worth


@helper
def _centre(problem: Problem, draft: Draft) -> int:
    customers = len(problem.mandatory)
    centre = below(draft.random, customers)
    if draft.tally[0].stranded and uniform(draft.random) < STRANDED_CHANCE:
        for other in range(centre, centre + customers):
            customer = other % customers
            left = problem.mandatory[customer] and draft.nodes[customer].tour == NOWHERE
            if left and not problem.rules.terms[customer].hopeless:
                return customer
    return centre


@helper
def _order_pool(problem: Problem, draft: Draft, keys: np.ndarray) -> None:
    pool, count, kind = draft.pool, draft.tally[0].pooled, uniform(draft.random)
    shuffle(draft.random, pool, count)
    for i in range(count if kind < BY_VALUE + BY_WINDOW else 0):
        customer, terms, j = pool[i], problem.rules.terms[pool[i]], i
        key = terms.closes
        if kind < BY_VALUE:
            key = -terms.value * (1 + (BLUR - 1) * uniform(draft.random))
        while j and keys[j - 1] > key:
            pool[j], keys[j], j = pool[j - 1], keys[j - 1], j - 1
        pool[j], keys[j] = customer, key
    mandatory_first(problem.rules, problem, draft)


@helper
def _refill(
    problem: Problem, near: Proximity, draft: Draft, appetite: Appetite, keys: np.ndarray
) -> None:
    random, centre = draft.random, _centre(problem, draft)
    allowance = RELINK_ALLOWANCE * appetite.leg * uniform(random)
    relinked = uniform(random) < RELINK_CHANCE and relink(problem, near, draft, centre, allowance)
    call_in(problem, near, draft, centre, np.inf, 1 + below(random, NEWCOMERS))
    if not relinked or uniform(random) < RUIN_AFTER_RELINK:
        remove_strings(problem, near, draft, centre)
    _order_pool(problem, draft, keys)
    odds = uniform(random)
    pricing = Pricing(np.inf, 0.0, 1.0, as_int(NEARBY), 0.0)
    insert_pool(problem, near, draft, pricing, appetite.prize * odds / (1 - odds))


@helper
def _score(problem: Problem, draft: Draft, archive: Archive, appetite: Appetite) -> float:
    retime(problem, draft)
    makespan, driving = measure(problem, draft)
    level, faults = offer(problem.rules, draft, archive, makespan, driving)
    if level == INVALID:
        return np.inf
    missed = draft.tally[0].missed / problem.rules.worth
    return float(driving + appetite.prize * missed + faults * FAULT_LEGS * appetite.leg)


@long_kernel
def fill(
    problem: Problem,
    near: Proximity,
    draft: Draft,
    archive: Archive,
    vectors: tuple[np.ndarray, np.ndarray, np.ndarray],
    steps: int,
    appetite: Appetite,
) -> None:
    """Walk from the decoded `vectors` and leave the last plan in them."""
    tally, keys = draft.tally[0], np.empty(len(draft.pool))
    load(problem, draft, *vectors)
    temperature, cooling = appetite.hot, (appetite.cold / appetite.hot) ** (1 / steps)
    current = _score(problem, draft, archive, appetite)
    for _ in range(steps):
        tally.changes = tally.pooled = 0
        _refill(problem, near, draft, appetite, keys)
        score = _score(problem, draft, archive, appetite)
        if score < current - temperature * math.log(1 - uniform(draft.random)):
            current = score
        else:
            undo(problem, draft, as_int(0))
            retime(problem, draft)
        temperature *= cooling
    store(draft, *vectors)
