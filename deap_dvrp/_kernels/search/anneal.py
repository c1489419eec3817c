"""The one loop of simulated annealing. Its score, cooling and moves are passed in."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..runtime.chance import below, uniform
from ..runtime.jit import helper, hot_kernel, inline
from .archive import Archive, offer
from .edits import begin_step, is_unchanged, undo
from .exchange import Limits, exchange
from .moves import Moves, Scale
from .plan import LinkedPlan, is_served, leg_behind, list_spare, load, recount, store, urgency_of
from .problem import Problem, Vectors, too_late
from .prospects import fill_knapsack
from .recreate import try_drops
from .score import (
    Score,
    Scored,
    accept,
    added_score,
    has_slow_parts,
    measure,
    score_slow_parts,
    weigh_anew,
)
from .step import change, draw_pricing, next_centre

#: The plan is surveyed again after so many steps, or after this share of a step per customer.
PERIOD, PERIOD_SHARE = 128, 0.2
#: A leg counts as long from this many mean legs.
LONG_LEG = 4.0
#: Only so many customers off the target count for the drift of the prize.
MOST_DRIFT = 10.0
#: The chance that a step tries no drops if it has rebuilt the plan that it began with.
SKIP_DROPS = 0.9
#: A prize of this many legs outweighs any detour.
FORCE = 1e3
#: Each survey moves the price of a late customer by at most this share, which it does if the plan
#: is off by the second share of what may be late. The price stays between so many legs.
LATE_DRIFT, LATE_OFF, LATE_PRICES = 0.03, 0.2, (0.01, 1e3)


class Falling(NamedTuple):
    """Geometrically, from the first step to the last."""

    first: float
    last: float


class Cooling(NamedTuple):
    steps: int
    scale: Scale
    temperature: Falling
    softness: Falling
    targets: np.ndarray  # the values missed to aim at in turn, in mean values
    drift: float  # each step adds this to the prize for each customer off the target
    growth: float  # each survey adds this to the penalty of each stranded customer


@helper
def _survey(problem: Problem, plan: LinkedPlan, score: Score, cooling: Cooling) -> None:
    """List the long legs and the stranded, and raise the penalties of these."""
    state, customers = plan.state[0], problem.customers
    state.long_legs = state.stranded = 0
    for here in range(customers + problem.vehicles):
        node = plan.nodes[here]
        long = leg_behind(problem, plan, here) * score.per_guide > LONG_LEG * cooling.scale.leg
        long |= node.via | (max(here, node.next) >= customers)
        unused = problem.summed & (min(here, node.next) >= customers)
        plan.long_legs[state.long_legs] = here
        state.long_legs += long & is_served(plan, here) & (not unused)
    list_spare(problem, plan)
    for i in range(state.spare):
        plan.long_legs[state.long_legs] = plan.spare[i]
        state.long_legs += 1
    for customer in range(customers if plan.totals[0].faults or state.capped else 0):
        left = urgency_of(problem, plan, customer) > 0 and not is_served(plan, customer)
        if left and problem.soonest[customer] < math.inf:
            plan.penalty[customer] += cooling.growth
            plan.stranded[state.stranded] = customer
            state.stranded += 1
    recount(problem, plan)


@inline
def _steer(problem: Problem, plan: LinkedPlan, cooling: Cooling, step: int) -> None:
    """Move the prize so that the plan keeps near its target. At either end of the front, serving
    everyone or nobody is forced."""
    state = plan.state[0]
    state.target = cooling.targets[int(step / cooling.steps * len(cooling.targets))]
    state.forced = 0.0
    if cooling.drift:
        top = problem.total / problem.worth * (1 - 1e-9)
        end = 1 if state.target <= 0 else -1 if state.target >= top else 0
        state.forced = end * FORCE * cooling.scale.leg
        off = plan.totals[0].missed / problem.worth - state.target
        state.prize += 0.0 if end else cooling.drift * min(max(off, -MOST_DRIFT), MOST_DRIFT)


@inline
def _steer_late(problem: Problem, plan: LinkedPlan, cooling: Cooling) -> None:
    """Move the price of a late customer so that just enough are on time."""
    state, served = plan.state[0], problem.customers - plan.totals[0].unserved
    off = too_late(problem, state.late, served) / (LATE_OFF * problem.late_share * served + 1e-3)
    price = state.late_price * (1 + LATE_DRIFT * min(max(off, -1.0), 1.0)) / cooling.scale.leg
    state.late_price = min(max(price, LATE_PRICES[0]), LATE_PRICES[1]) * cooling.scale.leg


@helper
def _settle(problem: Problem, plan: LinkedPlan, score: Score, scored: Scored, limit: float) -> None:
    """Accept the step if it adds less than `limit`, and else take it back."""
    added = added_score(problem, plan, score, scored)
    if added < limit + score.tolerance * uniform(plan.random) and not is_unchanged(plan):
        if has_slow_parts(problem, score):
            measure(problem, plan, score)
            score_slow_parts(problem, plan, score)
        scored = measure(problem, plan, score)
        if added_score(problem, plan, score, scored) < limit:
            accept(problem, plan, scored)
            return
    undo(plan)


@inline
def _falling(pair: Falling, done: float) -> float:
    return pair.first * (pair.last / pair.first) ** done if pair.first else 0.0


@helper
def _anneal(
    problem: Problem,
    plan: LinkedPlan,
    score: Score,
    cooling: Cooling,
    moves: Moves,
    archive: Archive,
) -> None:
    random, steps, scale = plan.random, cooling.steps, cooling.scale
    plan.state[0].cursor = below(random, problem.customers)
    period = max(PERIOD, int(PERIOD_SHARE * (problem.customers + problem.vehicles)))
    for first in range(0, max(steps, 1), period):
        stop = min(first + period, steps)
        done = (first + stop) / 2 / max(steps, 1)
        temperature = _falling(cooling.temperature, done)
        _survey(problem, plan, score, cooling)
        begin_step(plan)
        weigh_anew(problem, plan, score, _falling(cooling.softness, done))
        if first == 0 and len(score.knapsack.least):
            fill_knapsack(problem, plan, score.knapsack)
            score_slow_parts(problem, plan, score)
        scored = measure(problem, plan, score)
        offer(plan, archive, scored)
        accept(problem, plan, scored)
        for step in range(first, stop):
            _steer(problem, plan, cooling, step)
            centre = next_centre(problem, plan, score, moves)
            draw_pricing(problem, plan, score, moves, scale)
            limit = -temperature * math.log(1 - uniform(random))
            begin_step(plan)
            change(problem, plan, score, moves, scale, centre, limit)
            if is_unchanged(plan) and (not moves.patience or uniform(random) < SKIP_DROPS):
                undo(plan)
            else:
                scored = try_drops(problem, plan, score, moves, archive)
                _settle(problem, plan, score, scored, limit)
            if uniform(random) < moves.exchange_after:
                limit = -temperature * math.log(1 - uniform(random))
                begin_step(plan)
                if exchange(problem, plan, score, Limits(limit + score.doubt, -math.inf), centre):
                    scored = measure(problem, plan, score)
                    offer(plan, archive, scored)
                    _settle(problem, plan, score, scored, limit)
        if plan.state[0].late_price:
            _steer_late(problem, plan, cooling)


@hot_kernel
def anneal(
    problem: Problem,
    plan: LinkedPlan,
    score: Score,
    cooling: Cooling,
    moves: Moves,
    archive: Archive,
    vectors: Vectors,
) -> None:
    """Anneal decoded vectors in place. The plan's prices and penalties go on from what they are."""
    load(problem, plan, vectors)
    _anneal(problem, plan, score, cooling, moves, archive)
    store(problem, plan, vectors)
