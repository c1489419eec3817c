"""Inserts the pool again, greedily, and drops the customers that are not worth their prize."""

from __future__ import annotations

import math

from ..route.evaluator import end_of, stay_at
from ..route.orders import detour_behind, has_room
from ..route.tours import NOWHERE
from ..route.travel import CACHED, expect_leg, expect_visit, travel_time
from ..route.windows import closes_at, leaves_for
from ..runtime.chance import below, shuffle, uniform
from ..runtime.jit import helper, inline, wide
from .archive import Archive, offer
from .edits import begin_step, put_back, take_out, undo
from .insertion import (
    cheapest_position,
    dearest_customer,
    drop,
    is_open_order,
    list_position,
    place,
)
from .moves import Moves
from .plan import LinkedPlan
from .problem import Problem
from .score import Score, Scored, added_score, measure, next_prize

#: If a rule has refused a position within so many steps, mandatory customers are inserted first by
#: this chance.
LATELY, MANDATORY_FIRST = 100, 0.8
#: Patient drops look at this many stops of the longest tour.
DROP_CANDIDATES = 22
#: How many kinds of `_difficulty` there are.
DIFFICULTIES = 3


@inline
def _difficulty(problem: Problem, customer: int, kind: int) -> float:
    """How hard a customer is to place: late and far, due soon, heavy."""
    rules = problem.rules
    if kind == 0:
        home = travel_time(rules.travel, customer, end_of(rules, 0))
        return max(leaves_for(rules.windows, customer, 0.0), 0.0) + home
    return -closes_at(rules.windows, customer) if kind == 1 else rules.loads.demand[customer]


@helper
def order_pool(problem: Problem, plan: LinkedPlan, moves: Moves) -> None:
    """Shuffle it, and perhaps put first the hardest or, roughly, the dearest to lose."""
    pool, keys, count, random = plan.pool, plan.keys, plan.state[0].pooled, plan.random
    shuffle(random, pool, count)
    ruled = problem.summed or 0 < plan.state[0].refused > plan.state[0].step - LATELY
    by_key = uniform(random) < moves.sorted
    kind = below(random, 2 * DIFFICULTIES) if ruled else 0
    urgent = ruled and uniform(random) < MANDATORY_FIRST
    for i in range(count if urgent or by_key else 0):
        customer, key, j = pool[i], 0.0, i
        if by_key and kind < DIFFICULTIES:
            key = _difficulty(problem, customer, kind)
        elif by_key:
            key = problem.value[customer] * plan.penalty[customer] * (1 + uniform(random))
        first = urgent and problem.mandatory[customer]
        while j and (first, key) > (urgent and problem.mandatory[pool[j - 1]], keys[j - 1]):
            pool[j], keys[j], j = pool[j - 1], keys[j - 1], j - 1
        pool[j], keys[j] = customer, key


@helper
def passing_leg(problem: Problem, plan: LinkedPlan, centre: int, best: int) -> int:
    """The node that begins the long leg which passes an unserved customer most cheaply."""
    least, balanced = math.inf, plan.state[0].balanced
    for i in range(plan.state[0].long_legs if problem.customers > CACHED else 0):
        expect_leg(problem.travel, centre, plan.long_legs[i])
        expect_leg(problem.travel, centre, plan.nodes[plan.long_legs[i]].next)
    for i in range(plan.state[0].long_legs):
        after = plan.long_legs[i]
        vehicle = plan.nodes[after].tour
        if vehicle != NOWHERE and (
            balanced or has_room(problem.rules, plan.linked, vehicle, centre)
        ):
            price = detour_behind(problem.rules, plan.linked, centre, after) + stay_at(
                problem.rules, centre, centre
            )
            price *= plan.tours[vehicle].weight if balanced else 1.0
            least, best = (price, after) if price < least else (least, best)
    return best


@helper
def insert_pool(
    problem: Problem,
    plan: LinkedPlan,
    moves: Moves,
    prize: float,
    also: tuple[int, int],
    room: float,
) -> None:
    """In its order, but for optional customers that cost more than this step bids for them. The
    positions behind two nodes are `also` tried for everyone. The step is given up, and begun anew,
    once the mandatory ones would add more than the `room` that it has."""
    for i in range(plan.state[0].pooled if problem.customers > CACHED else 0):
        expect_visit(problem.travel, plan.pool[i])
        for node in wide(also[0]), wide(also[1]):
            expect_leg(problem.travel, plan.pool[i], node)
            expect_leg(problem.travel, plan.pool[i], plan.nodes[node].next)
    odds = uniform(plan.random)
    extra = moves.bid_noise * odds / (1 - odds)
    for i in range(plan.state[0].pooled):
        customer, most = plan.pool[i], room
        if not problem.mandatory[customer]:
            if plan.state[0].forced < 0:
                continue
            own = prize * problem.value[customer] / problem.worth
            service = min(
                plan.pricing[0].makespan * stay_at(problem.rules, customer, customer), own
            )
            most = service + (own - service) * (moves.bid + extra)
        listed = list_position(plan, list_position(plan, 0, also[0]), also[1])
        price, at = cheapest_position(problem, plan, customer, listed, most)
        if at.after != NOWHERE:
            place(problem, plan, customer, at)
            room -= price
        elif room < math.inf and is_open_order(problem, plan, customer):
            undo(plan)
            begin_step(plan)
            return


@helper
def drop_dear(problem: Problem, plan: LinkedPlan, score: Score) -> None:
    """Drop customers of the pool, the dearest first, while one seems not worth its prize."""
    while True:
        dearest, saving = dearest_customer(problem, plan, 0)
        if dearest == NOWHERE or saving <= next_prize(problem, plan, score, plan.totals[0].missed):
            return
        drop(problem, plan, dearest)


@helper
def try_drops(
    problem: Problem,
    plan: LinkedPlan,
    score: Score,
    moves: Moves,
    archive: Archive,
) -> Scored:
    """End a step: drop the dearest customers one by one for as long as the patience lasts, and go
    back to the best plan on the way. Each is scored, and offered to the archive."""
    best = measure(problem, plan, score)
    offer(plan, archive, best)
    if not moves.patience:
        return best
    least, fruitless = added_score(problem, plan, score, best), 0
    patience = int(moves.patience + uniform(plan.random)) if least < score.stranded / 2 else 0
    while fruitless < patience:
        customer = dearest_customer(problem, plan, DROP_CANDIDATES)[0]
        if customer == NOWHERE:
            break
        take_out(problem, plan, customer)
        scored = measure(problem, plan, score)
        offer(plan, archive, scored)
        added = added_score(problem, plan, score, scored)
        plan.dropped[fruitless], fruitless = customer, fruitless + 1
        if added < least:
            best, least, fruitless = scored, added, 0
    for i in range(fruitless - 1, -1, -1):
        put_back(problem, plan, plan.dropped[i])
    return best
