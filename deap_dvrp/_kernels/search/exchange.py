"""The moves that no ruin of a few stops can make: 2-opt, 2-opt* and cross-exchange.

All are one move, in which two stretches of stops change places, each perhaps reversed.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ..route.evaluator import start_of
from ..route.measures import cost_of_change
from ..route.stretches import Stretch, bound_splice, ends_trip, follow_splice, leaves_nothing
from ..route.tours import SHORT_TOUR
from ..route.travel import AHEAD, expect_leg, travel_time
from ..runtime.chance import below, uniform
from ..runtime.hints import rarely
from ..runtime.jit import helper, inline, wide
from .edits import insert, remove, set_reload
from .plan import LinkedPlan, add_to_pool, is_served, last_of, leg_behind
from .problem import Problem
from .score import Score, score_of_finishes

#: The partner of a move is one of this many nearest served customers.
PARTNERS = 4
#: Under a limit on driving, they begin at a random one of so many.
LOOSE_PARTNERS = 8
#: The chance that it is a long leg instead, however much driving that adds.
FAR_CHANCE = 0.45
#: The chance that such a move swaps whole clusters, which one by one would never change vehicles.
SWAP_CHANCE = 0.6
#: Where tours need no balance, the chance that the leg is in the same tour, which then turns round.
OWN_TOUR_CHANCE = 0.5
#: The chance that a tour which changes its vehicle takes a spare one, and not a neighbour's.
SPARE_CHANCE = 0.6
#: Where vehicles make several trips, the chance that an exchange moves one, and at how many long
#: legs it looks for a depot.
TRIP_CHANCE, TRIES = 0.4, 8


class Limits(NamedTuple):
    """A move is made if it seems to add less than either."""

    score: float
    driving: float


@helper
def lift(problem: Problem, plan: LinkedPlan, stretch: Stretch) -> int:
    """Move its stops to the pool, and return the size of that. `plan.keys` says whether a reload
    followed each."""
    stop = plan.nodes[stretch.last].next
    while plan.nodes[stretch.before].next != stop:
        plan.keys[plan.state[0].pooled] = plan.nodes[plan.nodes[stretch.before].next].via
        add_to_pool(plan, plan.nodes[stretch.before].next)
        remove(problem, plan, plan.nodes[stretch.before].next)
    return plan.state[0].pooled


@helper
def lay(
    problem: Problem, plan: LinkedPlan, after: int, first: int, stop: int, backwards: bool
) -> int:
    """Insert a lifted slice of the pool behind a node, with its reloads. Return the last laid."""
    way = -1 if backwards else 1
    start = stop - 1 if backwards else first
    for step in range(stop - first):
        i, soon = start + way * step, plan.pool[start + way * min(step + AHEAD, stop - first - 1)]
        expect_leg(problem.travel, soon, soon)
        expect_leg(problem.travel, soon, plan.nodes[after].next)
        via = step > 0 and plan.keys[i if backwards else i - 1] > 0
        insert(problem, plan, plan.pool[i], after, via, False)
        after = plan.pool[i]
    return after


@inline
def _depots_at(problem: Problem, plan: LinkedPlan, stretch: Stretch) -> tuple[bool, bool]:
    rules, linked = problem.rules, plan.linked
    return ends_trip(rules, linked, stretch.before), ends_trip(rules, linked, stretch.last)


@helper
def swap(problem: Problem, plan: LinkedPlan, one: Stretch, other: Stretch, apart: bool) -> None:
    """They lie in different tours, or are the same stretch. The pool is empty, and stays so. The
    reloads end up as `follow_splice` has them."""
    depots = _depots_at(problem, plan, one), _depots_at(problem, plan, other)
    same, middle = one.before == other.before, lift(problem, plan, one)
    stop = middle if same else lift(problem, plan, other)
    for side in range(int(same), 2):
        old, new = (other, one) if side else (one, other)
        first, last = (0, middle) if side else (middle, stop)
        end, (comes, goes) = (
            lay(problem, plan, old.before, first, last, new.backwards),
            depots[side],
        )
        if apart:
            set_reload(problem, plan, old.before, comes)
            set_reload(problem, plan, end, goes | (comes & (end == old.before)))
    plan.state[0].pooled = 0


@inline
def _added_by(
    problem: Problem, plan: LinkedPlan, old: Stretch, new: Stretch, stepwise: bool, apart: bool
) -> tuple[float, float, float]:
    """What it adds to the tour's driving and cost if one takes the place of the other, and the
    finish, which is infinite if a rule objects."""
    rules, vehicle = problem.rules, plan.nodes[old.before].tour
    if stepwise:
        outcome = follow_splice(rules, plan.linked, old, new, apart)
    else:
        outcome = bound_splice(rules, plan.linked, old, new)
    if outcome.objections:
        return 0.0, 0.0, math.inf
    tour, empty = plan.tours[vehicle], leaves_nothing(rules, plan.linked, old, new)
    driving, opens = outcome.driving - tour.driving, int(not tour.stops) - int(empty)
    cost = cost_of_change(rules.costs, vehicle, driving, outcome.busy - tour.busy, opens)
    return driving, cost, outcome.finish


@inline
def _ends_of(problem: Problem, plan: LinkedPlan, old: Stretch, new: Stretch, turned: bool) -> float:
    """The guide's legs that join one stretch to the place of another."""
    first, last, there = wide(plan.nodes[new.before].next), new.last, plan.nodes[old.last].next
    if new.before == new.last:
        return travel_time(problem.travel, old.before, there)
    first, last = (last, first) if turned else (first, last)
    return travel_time(problem.travel, old.before, first) + travel_time(problem.travel, last, there)


@helper
def _guide_change(problem: Problem, plan: LinkedPlan, old: Stretch, new: Stretch) -> float:
    return _ends_of(problem, plan, old, new, new.backwards) - _ends_of(
        problem, plan, old, old, False
    )


@helper
def try_swap(
    problem: Problem,
    plan: LinkedPlan,
    score: Score,
    limits: Limits,
    one: Stretch,
    other: Stretch,
    trips: bool,
) -> bool:
    """It is bounded at once, and followed stop by stop if it could win and further rules bind. If
    the stretches are whole `trips`, they stay so."""
    if one.before == one.last and other.before == other.last:
        return False
    a, b = plan.nodes[one.before].tour, plan.nodes[other.before].tour
    apart = trips or plan.tours[a].reloads + plan.tours[b].reloads > 0
    for stage in range(int(apart), 1 + (apart | plan.tours[a].full | plan.tours[b].full)):
        driving, cost, at_a, at_b = 0.0, 0.0, 0.0, 0.0
        for side in range(1 + (a != b)):
            old, new = (other, one) if side else (one, other)
            more, dearer, at_b = _added_by(problem, plan, old, new, stage > 0, apart)
            if at_b == math.inf:
                return False
            driving, cost, at_a = driving + more, cost + dearer, at_a if side else at_b
        added = score.driving * driving + score.cost * cost
        if rarely(score.guide > 0):
            guided = _guide_change(problem, plan, one, other)
            guided += _guide_change(problem, plan, other, one) if a != b else 0.0
            driving, added = score.per_guide * guided, added + score.guide * guided
        if driving >= limits.driving:
            if score.makespan or score.overtime:
                added += score_of_finishes(problem, plan, score, a, at_a, b, at_b)
            if added >= limits.score:
                return False
    swap(problem, plan, one, other, apart)
    return True


@inline
def between(plan: LinkedPlan, a: int, b: int, backwards: bool) -> Stretch:
    """The stretch between the legs behind two nodes of a tour."""
    if plan.nodes[a].order > plan.nodes[b].order:
        a, b = b, a
    return Stretch(a, b, backwards)


@helper
def _cut(
    problem: Problem, plan: LinkedPlan, a: int, b: int, turning: bool
) -> tuple[Stretch, Stretch]:
    """The stretches for cutting the legs behind a and b. If `turning`, as always within a tour, a
    is joined to b; else to the successor of b."""
    own, other = plan.nodes[a].tour, plan.nodes[b].tour
    if own == other:
        return between(plan, a, b, True), between(plan, a, b, True)
    tail = between(plan, a, last_of(problem, plan, own), turning)
    end = start_of(problem.rules, other) if turning else last_of(problem, plan, other)
    return tail, between(plan, b, end, turning)


@helper
def _long_leg_in(problem: Problem, plan: LinkedPlan, node: int) -> int:
    """A random one in this node's tour, or else the node."""
    for _ in range(2 * problem.vehicles):
        other = plan.long_legs[below(plan.random, plan.state[0].long_legs)]
        if plan.nodes[other].tour == plan.nodes[node].tour:
            return other
    return node


@inline
def _clusters(problem: Problem, plan: LinkedPlan, centre: int, far: int) -> tuple[Stretch, Stretch]:
    """Stretches in the tours of these two that end at long legs, or one of them at `centre`."""
    near = centre if uniform(plan.random) < 0.5 else _long_leg_in(problem, plan, centre)
    if plan.nodes[centre].tour == plan.nodes[far].tour:
        return _cut(problem, plan, near, far, True)
    turns = below(plan.random, 4)
    one = between(plan, near, _long_leg_in(problem, plan, centre), turns > 1)
    return one, between(plan, far, _long_leg_in(problem, plan, far), turns % 2 > 0)


@helper
def _join_neighbour(
    problem: Problem, plan: LinkedPlan, score: Score, limits: Limits, centre: int, behind: bool
) -> bool:
    """Trade the leg behind or before `centre` for one to a neighbour, where that drives little
    more."""
    nodes, tried = plan.nodes, 0
    a = centre if behind else nodes[centre].previous
    loose = nodes[centre].next if behind else nodes[centre].previous
    gain = leg_behind(problem, plan, a) + max(limits.score, limits.driving) / score.per_guide
    # Where driving alone decides, the nearest would nearly always do.
    first = 1 + below(plan.random, LOOSE_PARTNERS) if limits.driving > 0 else 1
    for rank in range(first, problem.travel.neighbours.shape[1]):
        partner = problem.travel.neighbours[centre, rank]
        node = nodes[partner]
        if travel_time(problem.travel, centre, partner) >= gain or tried == PARTNERS:
            break
        if not is_served(plan, partner) or node.next == centre or node.previous == centre:
            continue
        for side in range(2):
            b, end = (partner, node.next) if side else (node.previous, node.previous)
            turning = behind == (side > 0)
            legs = travel_time(problem.travel, centre, partner) + travel_time(
                problem.travel, loose, end
            )
            if gain + leg_behind(problem, plan, b) > legs and (
                turning or node.tour != nodes[centre].tour
            ):
                one, other = _cut(problem, plan, a, b, turning)
                if try_swap(problem, plan, score, limits, one, other, False):
                    return True
        tried += 1
    return False


@inline
def _trip_behind(problem: Problem, plan: LinkedPlan, origin: int) -> Stretch:
    last = wide(plan.nodes[origin].next)
    if last >= problem.customers:
        return Stretch(origin, origin, False)
    while not ends_trip(problem.rules, plan.linked, last):
        last = plan.nodes[last].next
    return Stretch(origin, last, False)


@helper
def _move_trip(
    problem: Problem, plan: LinkedPlan, score: Score, limits: Limits, centre: int
) -> bool:
    """Hand the trip of `centre` to another vehicle. That makes room in time for no more driving.
    It goes between two trips, or changes places with one, or takes all later ones along."""
    own, origin, kind = (
        plan.nodes[centre].tour,
        wide(plan.nodes[centre].previous),
        below(plan.random, 3),
    )
    while origin < problem.customers and not plan.nodes[origin].via:
        origin = plan.nodes[origin].previous
    one = _trip_behind(problem, plan, origin)
    if kind == 2:
        one = Stretch(origin, last_of(problem, plan, own), False)
    for _ in range(TRIES):
        far = wide(plan.long_legs[below(plan.random, plan.state[0].long_legs)])
        vehicle = plan.nodes[far].tour
        if is_served(plan, far) and vehicle != own and ends_trip(problem.rules, plan.linked, far):
            last = last_of(problem, plan, vehicle) if kind == 2 else far
            other = _trip_behind(problem, plan, far) if kind == 1 else Stretch(far, last, False)
            if try_swap(problem, plan, score, limits, one, other, True):
                return True
    return False


@helper
def exchange(problem: Problem, plan: LinkedPlan, score: Score, limits: Limits, centre: int) -> bool:
    """Make the first move at `centre` that is within the limits, if there is one."""
    if not is_served(plan, centre):
        return False
    tour = plan.tours[plan.nodes[centre].tour]
    trips = tour.reloads or (
        problem.rules.trips.reloads and problem.summed and tour.stops <= SHORT_TOUR
    )
    if (
        trips
        and uniform(plan.random) < TRIP_CHANCE
        and _move_trip(problem, plan, score, limits, centre)
    ):
        return True
    if uniform(plan.random) >= FAR_CHANCE:
        behind = uniform(plan.random) < 0.5
        return _join_neighbour(problem, plan, score, limits, centre, behind) or _join_neighbour(
            problem, plan, score, limits, centre, not behind
        )
    far = plan.long_legs[below(plan.random, plan.state[0].long_legs)]
    if not score.makespan and uniform(plan.random) < OWN_TOUR_CHANCE:
        far = _long_leg_in(problem, plan, centre)
    if not is_served(plan, far):
        return False
    if uniform(plan.random) < SWAP_CHANCE:
        one, other = _clusters(problem, plan, centre, far)
    else:
        one, other = _cut(problem, plan, centre, far, uniform(plan.random) < 0.5)
    return try_swap(problem, plan, score, limits, one, other, False)


@helper
def change_vehicle(problem: Problem, plan: LinkedPlan, centre: int) -> bool:
    """Swap the whole tour of `centre` with another. Either may then break a rule."""
    node = problem.travel.neighbours[centre, below(plan.random, problem.travel.neighbours.shape[1])]
    if plan.state[0].spare and uniform(plan.random) < SPARE_CHANCE:
        node = plan.spare[below(plan.random, plan.state[0].spare)]
    a, b = plan.nodes[centre].tour, plan.nodes[node].tour
    if min(a, b) < 0 or problem.kind[a] == problem.kind[b]:
        return False
    one = Stretch(start_of(problem.rules, a), last_of(problem, plan, a), False)
    other = Stretch(start_of(problem.rules, b), last_of(problem, plan, b), False)
    swap(problem, plan, one, other, plan.tours[a].reloads + plan.tours[b].reloads > 0)
    return True
