"""What annealing minimises: a weighted sum, whose weights the caller passes in.

The makespan counts as a soft maximum of the finish times, once for each vehicle, and so does the
largest of a user's measure. Under the true maximum a customer can hardly change its vehicle, since
either tour must stay as long as it is. All else is a sum over the tours, so that a step need only
look at those that it has changed.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..route.measures import FINISH, Objective, as_largest, combined, rounded_excess, share_of
from ..route.tours import measures_in, time_tour
from ..route.windows import times_matter
from ..runtime.hints import rarely
from ..runtime.jit import helper, inline
from .levels import level_for
from .plan import LinkedPlan
from .problem import Problem, idle_faults, shortfall_of
from .prospects import NO_KNAPSACK, Knapsack, cost_changed_tours, prospects
from .waiting import set_estimates, soft_waiting

#: Waiting is softened over this share of the makespan's softness.
WAIT_SOFTNESS = 0.25
#: Insertions keep this many such widths clear of a request that would delay the tour.
CAUTION = 1.0
#: Driving always counts this much, so that it is not wasted where it is free.
LEAST_DRIVING = 0.003
#: Masses are taken from a new reference once their mean has drifted by this factor. Beyond the
#: second, they may have overflowed.
DRIFTED, OVERFLOWED = 1.4, 1e100


class Score(NamedTuple):
    """Customers left out count by their value, in mean values."""

    makespan: float = 0.0  # the weights of these three; the first is that of the soft maximum
    driving: float = 0.0
    cost: float = 0.0
    deadline: float = math.inf  # time beyond this weighs the next, divided by the softness
    overtime: float = 0.0
    stranded: float = 0.0  # what a stranded customer costs, times its own penalty
    baseline: np.ndarray = np.empty(0)  # per level, what is taken off; or empty
    stiffness: float = 0.0  # each customer further from the target level raises the prize by this
    tolerance: float = 0.0  # a step is scored exactly if its estimate fails by up to this
    knapsack: Knapsack = NO_KNAPSACK  # has the requests that the plan is to make room for
    moving: float = 0.0  # for each toll
    own: float = 0.0  # the weights of the sums of the user's measures
    other: float = 0.0
    peak: int = FINISH  # the measure of the soft maximum, what a unit of it counts, and its least
    per_peak: float = 1.0
    floor: float = 0.0
    limited: int = FINISH  # the measure that the deadline is for
    barrier: float = math.inf  # for breaking the user's constraints further, however little
    guide: float = 0.0  # about what the user's measures add with a unit of the guide
    per_guide: float = 1.0  # so much driving is like a unit of the guide
    tries: int = 0  # the user's functions are asked about so many positions for a customer
    doubt: float = 0.0  # an exchange is tried though it seems too dear by this
    late: float = 0.0  # for each customer who is expected to be; the plan's own price is added
    opened: float = 0.0  # for each further vehicle that goes out


class Sums(NamedTuple):
    """Over the tours: their `Measures`, and two more."""

    finish: float
    cost: float
    driving: float
    ends: float
    opened: float
    late: float
    own: float
    other: float
    overtime: float
    stuck: float  # vehicles


class Scored(NamedTuple):
    """Those in the middle are as in a `Price`."""

    score: float  # but for the customers missed; infinite if a rule is broken
    first: float
    second: float
    tie: float
    faults: int
    excess: float
    shortfall: float
    sums: Sums


@inline
def _largest(problem: Problem, measure: int, tour: Any, vehicle: int) -> float:
    return as_largest(problem.rules.own, measure, vehicle, tour.stops, measures_in(tour)[measure])


@inline
def _add(problem: Problem, score: Score, sums: Sums, tour: Any, vehicle: int, sign: int) -> Sums:
    own, limited = measures_in(tour), tour.finish
    if rarely(score.limited != FINISH):
        limited = _largest(problem, score.limited, tour, vehicle)
    return Sums(
        sums.finish + sign * own.finish,
        sums.cost + sign * own.cost,
        sums.driving + sign * own.driving,
        sums.ends + sign * own.ends,
        sums.opened + sign * own.opened,
        sums.late + sign * own.late,
        sums.own + sign * own.own,
        sums.other + sign * own.other,
        sums.overtime + sign * max(limited - score.deadline, 0.0),
        sums.stuck + sign * (not tour.stops and idle_faults(problem, vehicle) > 0),
    )


@inline
def _keep(state: Any, sums: Sums) -> None:
    state.finish, state.cost, state.driving, state.ends, state.opened = sums[:5]
    state.late, state.own, state.other, state.overtime, state.stuck = sums[5:]


@inline
def _kept(state: Any) -> Sums:
    rest = state.late, state.own, state.other, state.overtime, state.stuck
    return Sums(state.finish, state.cost, state.driving, state.ends, state.opened, *rest)


@inline
def value_of(problem: Problem, plan: LinkedPlan, objective: Objective) -> float:
    """Of timed tours."""
    value = objective.base
    for vehicle in range(problem.vehicles):
        tour = plan.tours[vehicle]
        own = measures_in(tour)[objective.measure] if objective.measure != FINISH else tour.finish
        own = share_of(problem.rules.own, objective, vehicle, tour.stops, own)
        value = combined(objective, value, own)
    return value if value > -math.inf else 0.0


@inline
def _value(problem: Problem, plan: LinkedPlan, objective: Objective, sums: Sums) -> float:
    if objective.largest:
        return value_of(problem, plan, objective)
    return objective.base + sums[objective.measure]


@inline
def _excess(problem: Problem, plan: LinkedPlan) -> float:
    if not rarely(problem.rules.flawed):
        return 0.0
    excess = 0.0
    for vehicle in range(problem.vehicles):
        excess += plan.tours[vehicle].excess
    return rounded_excess(excess)


@inline
def _weigh(problem: Problem, plan: LinkedPlan, vehicle: int) -> None:
    """A tour's weight is about what its time adds to the score; 1 at the reference."""
    state, tour = plan.state[0], plan.tours[vehicle]
    finish = tour.busy + tour.waiting + tour.soft_wait
    tour.scored = tour.peak = finish if tour.stops else problem.rules.fleet[vehicle].idle
    if rarely(state.peak != FINISH):
        tour.peak = state.per_peak * _largest(problem, state.peak, tour, vehicle)
    above = tour.peak - state.reference
    tour.weight = (state.softness + max(above, 0.0)) / (state.softness - min(above, 0.0))


@inline
def reweigh(problem: Problem, plan: LinkedPlan, vehicle: int, exact: bool) -> None:
    """For a tour that has changed. Unless `exact`, it is taken to wait as long as before."""
    if exact:
        time_tour(problem.rules, plan.linked, vehicle)
    _weigh(problem, plan, vehicle)


@helper
def reweigh_touched(problem: Problem, plan: LinkedPlan, exact: bool) -> None:
    for i in range(plan.state[0].touched):
        reweigh(problem, plan, plan.touched[i], exact)


@inline
def _mass(state: Any, finish: float) -> float:
    return math.exp((finish - state.reference) / state.softness)


@helper
def _soft_makespan(problem: Problem, plan: LinkedPlan) -> float:
    top, softness = plan.state[0].floor, plan.state[0].softness
    for vehicle in range(problem.vehicles):
        top = max(top, plan.tours[vehicle].peak)
    if top == -math.inf:
        return 0.0
    mass = math.exp((plan.state[0].floor - top) / softness)
    for vehicle in range(problem.vehicles):
        mass += math.exp((plan.tours[vehicle].peak - top) / softness)
    return top + softness * math.log(mass / problem.vehicles)


@helper
def _recentre(problem: Problem, plan: LinkedPlan) -> None:
    state = plan.state[0]
    state.reference = _soft_makespan(problem, plan)
    state.mass, state.floor_mass = problem.vehicles, _mass(state, state.floor)
    for vehicle in range(problem.vehicles):
        plan.tours[vehicle].mass = _mass(state, plan.tours[vehicle].peak)
        _weigh(problem, plan, vehicle)


@helper
def _soften(problem: Problem, plan: LinkedPlan, vehicle: int) -> None:
    plan.tours[vehicle].soft_wait = soft_waiting(
        problem.rules, plan.linked, vehicle, WAIT_SOFTNESS * plan.state[0].softness
    )
    _weigh(problem, plan, vehicle)


@inline
def _estimate(problem: Problem, plan: LinkedPlan, vehicle: int) -> None:
    state = plan.state[0]
    width, room = (
        WAIT_SOFTNESS * state.softness,
        max(state.reference - plan.tours[vehicle].scored, 0.0),
    )
    room = room if state.balanced else math.inf
    set_estimates(problem.rules, plan.linked, vehicle, width, CAUTION * width, room)


@helper
def weigh_anew(problem: Problem, plan: LinkedPlan, score: Score, softness: float) -> None:
    """Sum and weigh all tours."""
    state, sums = plan.state[0], Sums(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    state.softness, state.balanced, state.estimated = softness, score.makespan > 0, False
    state.peak, state.per_peak, timed = score.peak, score.per_peak, score.peak == FINISH
    state.floor = problem.floor if timed else score.floor
    timed = timed and not problem.rules.legs.varies  # The estimates go by the driving.
    for vehicle in range(problem.vehicles):
        sums = _add(problem, score, sums, plan.tours[vehicle], vehicle, 1)
        plan.tours[vehicle].soft_wait = 0.0
        _weigh(problem, plan, vehicle)
    _keep(state, sums)
    if state.balanced or not problem.summed:
        for vehicle in range(problem.vehicles if problem.rules.windows.waits and timed else 0):
            _soften(problem, plan, vehicle)
        _recentre(problem, plan)
        state.estimated = timed and times_matter(problem.rules.windows, state.reference)
    for vehicle in range(problem.vehicles if state.estimated else 0):
        _estimate(problem, plan, vehicle)


@helper
def measure(problem: Problem, plan: LinkedPlan, score: Score) -> Scored:
    """The score takes its slow parts as they last were."""
    state, totals, broken = plan.state[0], plan.totals[0], False
    sums = _kept(state)
    for i in range(state.touched):
        vehicle, tour = plan.touched[i], plan.tours[plan.touched[i]]
        if tour.changed:
            reweigh(problem, plan, vehicle, True)
        if score.makespan:
            tour.mass = _mass(state, tour.peak)
        sums = _add(problem, score, sums, plan.saved_tours[i], vehicle, -1)
        sums, broken = _add(problem, score, sums, tour, vehicle, 1), broken | tour.broken
    total = score.driving * sums.driving + score.cost * sums.cost + totals.later
    total += score.moving * totals.tolls + (score.own * sums.own + score.other * sums.other)
    total, shortfall = total + score.opened * sums.opened, 0.0
    if rarely(state.capped):
        broken |= sums.opened > state.most_opened
    if rarely(problem.rules.punctuality.counts):
        total += (score.late + state.late_price) * sums.late
        shortfall = shortfall_of(problem, sums.late, problem.customers - totals.unserved)
    total += score.overtime / state.softness * sums.overtime
    total += score.stranded * (totals.penalties + sums.stuck * (problem.customers + 1))
    if score.makespan:
        mass = state.floor_mass
        for vehicle in range(problem.vehicles):
            mass += plan.tours[vehicle].mass
        if 1 / OVERFLOWED < mass < OVERFLOWED:
            soft = state.reference + state.softness * math.log(mass / problem.vehicles)
        else:
            soft = _soft_makespan(problem, plan)
        total += score.makespan * problem.vehicles * soft
    first = _value(problem, plan, problem.first, sums) + problem.move_cost * totals.tolls
    second = _value(problem, plan, problem.second, sums) if problem.trades else totals.missed
    tie = _value(problem, plan, problem.tie, sums)
    faults = totals.faults + int(sums.stuck) * problem.stuck
    total = math.inf if broken else total
    return Scored(total, first, second, tie, faults, _excess(problem, plan), shortfall, sums)


@inline
def _softens(problem: Problem, score: Score) -> bool:
    return score.makespan > 0 and score.peak == FINISH and not problem.rules.legs.varies


@inline
def has_slow_parts(problem: Problem, score: Score) -> bool:
    return (problem.rules.windows.waits and _softens(problem, score)) or len(
        score.knapsack.least
    ) > 0


@helper
def score_slow_parts(problem: Problem, plan: LinkedPlan, score: Score) -> None:
    """Those that take a pass along each changed tour: soft waiting, and expected requests."""
    for i in range(plan.state[0].touched if _softens(problem, score) else 0):
        _soften(problem, plan, plan.touched[i])
    if len(score.knapsack.least):
        cost_changed_tours(problem, plan, score.knapsack)
        later = -prospects(problem, plan, score.knapsack)
        for vehicle in range(problem.vehicles):  # Driving only stands in for them.
            later -= score.driving * plan.tours[vehicle].driving
        plan.totals[0].later = later


@inline
def cost_of_missing(problem: Problem, plan: LinkedPlan, score: Score, a: float, b: float) -> float:
    """What it adds to the score if the value missed goes from a to b."""
    state = plan.state[0]
    off = (a + b) / 2 / problem.worth - state.target
    cost = (state.prize + state.forced + score.stiffness * off) * (b - a) / problem.worth
    if len(score.baseline):
        cost += score.baseline[level_for(problem.thresholds, a)]
        cost -= score.baseline[level_for(problem.thresholds, b)]
    return cost


@inline
def next_prize(problem: Problem, plan: LinkedPlan, score: Score, missed: float) -> float:
    """What it costs to miss one customer of mean value more than this."""
    missed = min(missed, problem.total - problem.worth)
    return cost_of_missing(problem, plan, score, missed, missed + problem.worth)


@inline
def added_score(problem: Problem, plan: LinkedPlan, score: Score, scored: Scored) -> float:
    """Since the step began."""
    missing = cost_of_missing(problem, plan, score, plan.totals[1].missed, plan.totals[0].missed)
    if rarely(scored.excess != plan.state[0].excess):
        missing += math.copysign(score.barrier, scored.excess - plan.state[0].excess)
    return scored.score - plan.state[0].score + missing


@helper
def score_of_finishes(
    problem: Problem, plan: LinkedPlan, score: Score, a: int, at_a: float, b: int, at_b: float
) -> float:
    """What it would add if two tours, or one named twice, finished at these times."""
    state, first, second = plan.state[0], plan.tours[a], plan.tours[b]
    if not score.makespan or score.peak != FINISH:
        deadline = score.deadline if score.limited == FINISH else math.inf
        over = max(at_a - deadline, 0.0) - max(first.scored - deadline, 0.0)
        if a != b:
            over += max(at_b - deadline, 0.0) - max(second.scored - deadline, 0.0)
        return score.overtime / state.softness * over
    mass = state.mass - first.mass + _mass(state, at_a + first.soft_wait)
    if a != b:
        mass += _mass(state, at_b + second.soft_wait) - second.mass
    later = state.softness * math.log(max(mass / state.mass, 1e-15))
    return score.makespan * problem.vehicles * later


@helper
def accept(problem: Problem, plan: LinkedPlan, scored: Scored) -> None:
    """Make the plan that was measured last the one that steps are compared with."""
    state = plan.state[0]
    state.score, state.excess = scored.score, scored.excess
    _keep(state, scored.sums)
    for i in range(state.touched if state.estimated else 0):
        _estimate(problem, plan, plan.touched[i])
    if state.balanced:
        state.mass = state.floor_mass
        for vehicle in range(problem.vehicles):
            state.mass += plan.tours[vehicle].mass
        if not 1 / DRIFTED < state.mass / problem.vehicles < DRIFTED:
            _recentre(problem, plan)
