"""One random change to a plan: which moves it is made of, and how insertions are priced."""

from __future__ import annotations

import math
from typing import NamedTuple

from .chance import below, shuffle, uniform
from .clusters import leave_cluster, take_cluster
from .draft import NOWHERE, Draft, insert, longest_tour, retime
from .jit import as_int, helper, inline
from .problem import NEIGHBOURS, Problem, Proximity
from .recreate import Pricing, cheapest_position, relative_value
from .relink import relink
from .ruin import call_in, newcomers, remove_strings
from .rules import Rules

#: Insertions aim up to this many mean legs below the makespan.
CAP_SLACK = 0.5
#: Over this many mean legs above that cap, the price of an insertion doubles.
CAP_WIDTH = 5.0
#: Below the cap, a detour costs up to this many times the score's share of driving, or the least.
DETOUR_WEIGHT = 2.0
LEAST_SHARE = 0.003
#: The served neighbours beside which a customer is tried, without and with waiting. By a small
#: chance a step tries all of them, which finds the long legs that pass by.
NEARBY = 7
NEARBY_WAITING = 18
THOROUGH_CHANCE = 0.03
#: Half of the steps leave out an optional customer that adds more than this many mean legs.
TYPICAL_LIMIT = 2.5
#: The chance that a step tries to relink, how much driving that may add, in mean legs, and the
#: chance that a ruin follows.
RELINK_CHANCE = 0.3
RELINK_ALLOWANCE = 3.0
RUIN_AFTER_RELINK = 0.55
#: The chance that a step is aimed at the longest tour.
LONGEST_CHANCE = 0.1
#: The chance that late and far customers are inserted first.
HARDEST_FIRST = 0.2
#: With rules, the chance that mandatory customers are inserted first.
MANDATORY_FIRST = 0.8
#: The chance that a step also ruins a second area.
SECOND_AREA = 0.1
#: With waiting, customers are called in only if they would put off the end by about this many
#: mean legs at most.
LATE_SLACK = 2.0
#: The chance that a step takes or leaves a whole cluster, and the widest gap within one, in mean
#: legs.
WHOLE_CLUSTER_CHANCE = 0.002
WIDEST_GAP = 8.0
#: "Near a new customer" means at one of this many nearest.
FOCUS_NEIGHBOURS = 6
#: With so few customers, greedy insertion soon repeats itself and can miss the best order. So
#: prices get noise, mostly little but up to this many mean legs.
TINY_ERA = 10
TINY_NOISE = 20.0


class Climate(NamedTuple):
    """How one walk scores plans and accepts worse ones."""

    hot: float  # the temperature falls from this to `cold`
    cold: float
    leg: float  # the mean length of a leg, above 0
    driving_share: float  # of the score; without it the shorter tours feel no pressure
    focus: float  # the chance that a step is aimed near a new customer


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


@inline
def mandatory_first(rules: Rules | None, problem: Problem, draft: Draft) -> None:
    """With rules, mostly keep the optional customers from taking the places of the others."""
    if rules is not None:  # noqa: SIM102
        if uniform(draft.random) < MANDATORY_FIRST:
            pool, placed = draft.pool, 0
            for i in range(draft.tally[0].pooled):
                customer = pool[i]
                if problem.mandatory[customer]:
                    for j in range(i, placed, -1):
                        pool[j] = pool[j - 1]
                    pool[placed], placed = customer, placed + 1


@inline
def _pricing(problem: Problem, draft: Draft, makespan: float, climate: Climate) -> Pricing:
    random, leg = draft.random, climate.leg
    nearby = NEARBY_WAITING if problem.waits else NEARBY
    if uniform(random) < THOROUGH_CHANCE:
        nearby = NEIGHBOURS
    cap = makespan - CAP_SLACK * leg * uniform(random)
    detour_weight = DETOUR_WEIGHT * (climate.driving_share + LEAST_SHARE) * uniform(random)
    noise = TINY_NOISE * leg * uniform(random) ** 3 if len(problem.mandatory) <= TINY_ERA else 0.0
    return Pricing(cap, 1 / (CAP_WIDTH * leg), detour_weight, nearby, noise)


@helper
def insert_pool(
    problem: Problem, near: Proximity, draft: Draft, pricing: Pricing, limit: float
) -> None:
    """In its order, but for optional customers that add more than `limit` per mean value."""
    for i in range(draft.tally[0].pooled):
        customer = as_int(draft.pool[i])
        retime(problem, draft)
        position = cheapest_position(problem, near, draft, pricing, customer)
        cheap = position.delay <= limit * relative_value(problem.rules, customer)
        if position.after != NOWHERE and (problem.mandatory[customer] or cheap):
            insert(problem, draft, customer, position.after)


@helper
def change(
    problem: Problem, near: Proximity, draft: Draft, makespan: float, climate: Climate
) -> None:
    """Make one random change to a draft with this makespan. Its journal and pool are empty."""
    random, leg = draft.random, climate.leg
    centre, pricing = _pick_centre(problem, draft), _pricing(problem, draft, makespan, climate)
    if len(near.new) and uniform(random) < climate.focus:
        rank = below(random, min(FOCUS_NEIGHBOURS, near.neighbours.shape[1]))
        centre = near.neighbours[near.new[below(random, len(near.new))], rank]
    if uniform(random) < WHOLE_CLUSTER_CHANCE and not problem.mandatory[centre]:
        gap = leg * WIDEST_GAP ** uniform(random)
        if draft.nodes[centre].tour == NOWHERE:
            take_cluster(problem, near, draft, pricing, centre, gap)
        else:
            leave_cluster(problem, draft, centre, gap)
        return
    allowance = RELINK_ALLOWANCE * leg * uniform(random)
    relinked = uniform(random) < RELINK_CHANCE and relink(problem, near, draft, centre, allowance)
    if not relinked or uniform(random) < RUIN_AFTER_RELINK:
        latest = makespan - LATE_SLACK * leg * math.log(1 - uniform(random))
        call_in(problem, near, draft, centre, latest, newcomers(draft))
        if uniform(random) < SECOND_AREA:
            remove_strings(problem, near, draft, _pick_centre(problem, draft))
        remove_strings(problem, near, draft, centre)
        odds = uniform(random)
        _order_pool(problem, draft)
        mandatory_first(problem.rules, problem, draft)
        insert_pool(problem, near, draft, pricing, TYPICAL_LIMIT * leg * odds / (1 - odds))
