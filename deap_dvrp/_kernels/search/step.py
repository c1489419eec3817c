"""One random change to a plan: where it is aimed, and which moves it is made of."""

from __future__ import annotations

import math

from ..route.evaluator import start_of
from ..route.measures import FINISH, OWN, cost_of_change
from ..route.tours import NOWHERE
from ..route.travel import NEIGHBOURS
from ..runtime.chance import below, uniform
from ..runtime.hints import rarely
from ..runtime.jit import helper, inline
from .clusters import leave_cluster, take_cluster
from .exchange import Limits, change_vehicle, exchange
from .insertion import cheapest_in_tours, drop, place
from .moves import Moves, Scale
from .plan import LinkedPlan, is_served, list_spare
from .problem import Problem
from .recreate import drop_dear, insert_pool, order_pool, passing_leg
from .ruin import complete_pool, dissolve, ruin, shed, shed_excess
from .score import LEAST_DRIVING, Score, next_prize, reweigh_touched

#: The chances that a step is aimed at a stranded customer, and at a tour that sets the makespan.
STRANDED_CHANCE, LONG_TOUR_CHANCE = 0.5, 0.35
#: "Near a new customer" means at one of this many nearest.
NEAR_NEWS = 6
#: Insertions aim up to this many legs below the makespan.
CAP_SLACK = 0.5
#: A neighbour counts if it is passed within so many stops of a time that suits the customer.
MARGIN = 4.0
#: One large ruin in so many tries all neighbours, which finds the long legs that pass by.
THOROUGH = 10
#: A customer is called in if it would put off the end by about this many legs, or pays for more.
#: By a small chance all are, since one that seems out of reach may have a way round.
LATE_SLACK, CALL_ALL_CHANCE = 2.0, 0.05
#: The chance that a tour which has changed its vehicle takes in a neighbouring tour.
MERGE_CHANCE = 0.4
#: The chance that a ruin which breaks a user's constraint also removes the stops that are to blame,
#: and that the pool is then tried all along the tours.
SHED_CHANCE = 0.25
#: An exchange that comes first may add this many legs of driving.
ALLOWANCE = 2.0
#: The widest gap within a cluster is between a leg divided and multiplied by this.
GAP_RANGE = 8.0


@helper
def next_centre(problem: Problem, plan: LinkedPlan, score: Score, moves: Moves) -> int:
    """Mostly near the last, so that a step finds its travel times in the processor's cache, and the
    times of its tours nearly up to date."""
    state, random, chain = plan.state[0], plan.random, problem.travel.chain
    if state.stranded and uniform(random) < STRANDED_CHANCE:
        return plan.stranded[below(random, state.stranded)]
    if moves.news and len(problem.new) and uniform(random) < moves.news:
        rank = below(random, min(NEAR_NEWS, problem.travel.neighbours.shape[1]))
        return problem.travel.neighbours[problem.new[below(random, len(problem.new))], rank]
    least = -1.0
    if score.makespan and uniform(random) < LONG_TOUR_CHANCE:
        for vehicle in range(problem.vehicles):
            least = max(least, plan.tours[vehicle].mass)
        least *= uniform(random)
    for _ in range(3 * problem.vehicles + 8):
        state.cursor += 1 + below(random, moves.stride)
        while state.cursor >= problem.customers:
            state.cursor -= problem.customers
        tour = plan.nodes[chain[state.cursor]].tour
        if least < 0 or (tour != NOWHERE and plan.tours[tour].mass >= least):
            break
    return chain[state.cursor]


@helper
def draw_pricing(
    problem: Problem, plan: LinkedPlan, score: Score, moves: Moves, scale: Scale
) -> None:
    state, random, own, rules = plan.state[0], plan.random, plan.pricing[0], problem.rules
    own.driving, own.makespan = score.driving, score.overtime / state.softness
    own.cap, own.steepness, own.cost, own.moving = score.deadline, 0.0, score.cost, score.moving
    own.barrier, own.leg, own.late = score.barrier, scale.leg, score.late + state.late_price
    if rarely(score.limited != FINISH):
        own.makespan, own.cap = 0.0, rules.horizon
    if score.makespan and score.peak == FINISH:
        own.driving = 2 * (score.driving + LEAST_DRIVING) * uniform(random)
        own.cap = state.reference - CAP_SLACK * scale.leg * uniform(random)
        own.makespan, own.steepness = (
            score.makespan,
            0.5 / max(state.softness, moves.ramp * scale.leg),
        )
    own.idle, own.margin, own.depots = moves.idle, MARGIN * scale.stop, moves.depots
    own.noise, own.ruined = moves.noise * scale.leg * uniform(random) ** 3, moves.ruined
    own.nearby = NEIGHBOURS if THOROUGH * uniform(random) < moves.large else moves.nearby
    # An estimate is for one stop, and for one trip whose goods are all at hand.
    exact = moves.exact or state.reloading or rules.pairs.present or rules.trips.staggered
    exact = exact or rules.legs.varies or rules.legs.priced
    own.exact = exact or score.moving > 0
    own.timed = exact and (own.makespan > 0 or (score.cost > 0 and problem.paid_time))
    if rarely(rules.asked):
        own.exact = own.timed = True
    if rarely(rules.own.present):
        _draw_own_pricing(plan, score, moves, scale)


@helper
def _draw_own_pricing(plan: LinkedPlan, score: Score, moves: Moves, scale: Scale) -> None:
    state, pricing = plan.state[0], plan.pricing[0]
    pricing.guide = score.guide
    pricing.tries = score.tries * (THOROUGH if pricing.nearby == NEIGHBOURS else 1)
    for index in range(2):
        own = plan.own_pricing[index]
        own.rise, own.beyond, own.steepness = score.other if index else score.own, 0.0, 0.0
        if score.limited == OWN + index:
            own.beyond, own.cap = score.overtime / state.softness, score.deadline
        elif score.peak == OWN + index:
            cap = state.reference - CAP_SLACK * scale.leg * uniform(plan.random)
            own.beyond, own.cap = score.makespan * score.per_peak, cap / score.per_peak
            own.steepness = 0.5 * score.per_peak / max(state.softness, moves.ramp * scale.leg)


@inline
def _room(problem: Problem, plan: LinkedPlan, score: Score, limit: float) -> float:
    """What insertions may add to a ruined plan before the step is sure to be refused. That is known
    only where the score is a sum that no insertion lowers, and everyone must be served and was."""
    state, others = plan.state[0], score.makespan + score.overtime + problem.total
    rising = (
        (score.cost or score.guide or score.late)
        and problem.guide.rising
        and not problem.rules.flawed
    )
    if others or not rising or plan.totals[1].faults or state.stuck:
        return math.inf
    room = limit - score.moving * (plan.totals[0].tolls - plan.totals[1].tolls)
    for i in range(state.touched):
        now, then = plan.tours[plan.touched[i]], plan.saved_tours[i]
        driving, opens = now.driving - then.driving, int(not then.stops) - int(not now.stops)
        cost = cost_of_change(problem.rules.costs, plan.touched[i], driving, 0.0, opens)
        cost = cost if now.changed else now.cost - then.cost
        room -= score.driving * driving + score.cost * cost
        room -= score.own * (now.own - then.own) + score.other * (now.other - then.other)
        room -= plan.pricing[0].late * (now.late - then.late)
    return room


@helper
def _ruin_and_recreate(
    problem: Problem,
    plan: LinkedPlan,
    score: Score,
    moves: Moves,
    scale: Scale,
    centre: int,
    broken: int,
    limit: float,
) -> None:
    """The first so many tours that the step has touched may break a rule."""
    state, random = plan.state[0], plan.random
    prize = next_prize(problem, plan, score, plan.totals[1].missed)
    latest = plan.pricing[0].cap + state.softness + max(prize, 0.0)
    latest -= LATE_SLACK * scale.leg * math.log(1 - uniform(random))
    own = plan.nodes[centre].tour
    gap = ruin(
        problem, plan, moves, centre, math.inf if uniform(random) < CALL_ALL_CHANCE else latest
    )
    if moves.dissolve and uniform(random) < (MERGE_CHANCE if broken else moves.dissolve):
        dissolve(problem, plan, centre, own if broken else NOWHERE)
    complete_pool(problem, plan)
    for i in range(broken):
        shed(problem, plan, plan.touched[i])
    reweigh_touched(problem, plan, plan.pricing[0].timed)
    if rarely(problem.rules.own.constrained) and uniform(random) < SHED_CHANCE:
        shed_excess(problem, plan)
        plan.pricing[0].ruined = True
        reweigh_touched(problem, plan, False)
    list_spare(problem, plan)
    if gap == NOWHERE or not is_served(plan, gap):
        vehicle = 0
        while state.closed and vehicle + 1 < problem.vehicles and not plan.tours[vehicle].stops:
            vehicle += 1
        gap = start_of(problem.rules, vehicle)
    passing = gap
    if uniform(random) < moves.passing and not is_served(plan, centre):
        passing = passing_leg(problem, plan, centre, gap)
    order_pool(problem, plan, moves)
    if moves.patience:  # Where the front is flat, a walk must still be able to take more.
        prize = max(prize, scale.stop)
    insert_pool(problem, plan, moves, prize, (gap, passing), _room(problem, plan, score, limit))
    if problem.total and moves.newcomers and not moves.patience and not state.forced:
        drop_dear(problem, plan, score)


@inline
def _hand_over(problem: Problem, plan: LinkedPlan, customer: int) -> None:
    """Serve a customer where that is cheapest in a random tour."""
    if is_served(plan, customer):
        drop(problem, plan, customer)
    k = below(plan.random, problem.vehicles)
    at = cheapest_in_tours(problem, plan, customer, k, k + 1, math.inf).at
    if at.after != NOWHERE:
        place(problem, plan, customer, at)


@helper
def change(
    problem: Problem,
    plan: LinkedPlan,
    score: Score,
    moves: Moves,
    scale: Scale,
    centre: int,
    limit: float,
) -> None:
    """Begin a step with a random move. It will be accepted if it adds less than `limit`."""
    random, kind = plan.random, uniform(plan.random)
    if kind < moves.hand_over:
        if moves.newcomers or is_served(plan, centre):
            _hand_over(problem, plan, centre)
    elif kind < moves.hand_over + moves.cluster and not problem.mandatory[centre]:
        gap = scale.leg * GAP_RANGE ** (2 * uniform(random) - 1)
        if is_served(plan, centre):
            leave_cluster(problem, plan, centre, gap)
        else:
            take_cluster(problem, plan, centre, gap)
    else:
        limits = Limits(limit, ALLOWANCE * scale.leg * uniform(random))
        swapped = kind > 1 - moves.other_vehicle and change_vehicle(problem, plan, centre)
        tried = uniform(random) < moves.exchange_first and not swapped
        exchanged = tried and exchange(problem, plan, score, limits, centre)
        if not exchanged or uniform(random) < moves.mend:
            _ruin_and_recreate(problem, plan, score, moves, scale, centre, 2 * swapped, limit)
