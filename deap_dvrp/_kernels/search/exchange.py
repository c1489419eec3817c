"""The moves that no ruin of a few stops can make: 2-opt, 2-opt* and cross-exchange.

All are one move, in which two stretches of stops change places, each perhaps reversed. A stretch
runs from behind one node up to another, and is empty if these are the same.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from ..route.travel import AHEAD, expect_leg, travel_time
from ..rules import cost_of_change, estimate_splice, pace_of
from ..runtime.chance import below, uniform
from ..runtime.jit import helper, inline
from .plan import LinkedPlan, add_to_pool, insert, is_served, last_of, remove, start_of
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


class Stretch(NamedTuple):
    before: int
    last: int
    backwards: bool  # how it is laid in its new place


class Limits(NamedTuple):
    """A move is made if it seems to add less than either."""

    score: float
    driving: float


@helper
def lift(problem: Problem, plan: LinkedPlan, stretch: Stretch) -> int:
    """Move its stops to the pool, and return the size of that."""
    stop = plan.nodes[stretch.last].next
    while plan.nodes[stretch.before].next != stop:
        add_to_pool(plan, plan.nodes[stretch.before].next)
        remove(problem, plan, plan.nodes[stretch.before].next)
    return plan.state[0].pooled


@helper
def lay(
    problem: Problem, plan: LinkedPlan, after: int, first: int, stop: int, backwards: bool
) -> None:
    """Insert a slice of the pool behind a node."""
    for i in range(first, stop):
        soon = plan.pool[min(i + AHEAD, stop - 1)]
        expect_leg(problem.travel, soon, soon)
        expect_leg(problem.travel, soon, after if backwards else plan.nodes[after].next)
        insert(problem, plan, plan.pool[i], after)
        if not backwards:
            after = plan.pool[i]


@helper
def swap(problem: Problem, plan: LinkedPlan, one: Stretch, other: Stretch) -> None:
    """They lie in different tours, or are the same stretch. The pool is empty, and stays so."""
    middle = lift(problem, plan, one)
    if one.before != other.before:
        lay(problem, plan, one.before, middle, lift(problem, plan, other), other.backwards)
    lay(problem, plan, other.before, 0, middle, one.backwards)
    plan.state[0].pooled = 0


@inline
def _estimate(
    problem: Problem, plan: LinkedPlan, old: Stretch, new: Stretch
) -> tuple[float, float, float]:
    """What it adds to the tour's busy time and cost if one takes the place of the other, and its
    finish."""
    busy, finish = estimate_splice(
        problem, plan, old.before, old.last, new.before, new.last, new.backwards
    )
    vehicle, whole = plan.nodes[old.before].tour, min(old.before, plan.nodes[old.last].next)
    added, empty = (
        busy - plan.tours[vehicle].busy,
        whole >= problem.customers and new.before == new.last,
    )
    opens = int(not plan.tours[vehicle].size) - int(empty)
    driving = added / pace_of(problem, vehicle)
    return added, cost_of_change(problem, vehicle, driving, added, opens), finish


@helper
def try_swap(
    problem: Problem, plan: LinkedPlan, score: Score, limits: Limits, one: Stretch, other: Stretch
) -> bool:
    if one.before == one.last and other.before == other.last:
        return False
    a, b = plan.nodes[one.before].tour, plan.nodes[other.before].tour
    added, cost, at_a = _estimate(problem, plan, one, other)
    at_b = at_a
    if a != b and at_a < math.inf:
        more, dearer, at_b = _estimate(problem, plan, other, one)
        added, cost = added + more, cost + dearer
    if at_b == math.inf:
        return False
    if added >= limits.driving:
        added = score.driving * added + score.cost * cost
        if score.makespan or score.overtime:
            added += score_of_finishes(problem, plan, score, a, at_a, b, at_b)
        if added >= limits.score:
            return False
    swap(problem, plan, one, other)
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
    end = start_of(problem, other) if turning else last_of(problem, plan, other)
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
    gain = nodes[a].leg + max(limits.score, limits.driving)
    # Where driving alone decides, the nearest would nearly always do.
    first = 1 + below(plan.random, LOOSE_PARTNERS) if limits.driving > 0 else 1
    for rank in range(first, problem.neighbours.shape[1]):
        partner = problem.neighbours[centre, rank]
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
            if gain + nodes[b].leg > legs and (turning or node.tour != nodes[centre].tour):
                one, other = _cut(problem, plan, a, b, turning)
                if try_swap(problem, plan, score, limits, one, other):
                    return True
        tried += 1
    return False


@inline
def move_trip(
    problem: Problem, plan: LinkedPlan, score: Score, limits: Limits, centre: int
) -> bool:
    """Hand the whole trip of `centre` to another vehicle, where vehicles make several."""
    return False


@helper
def exchange(problem: Problem, plan: LinkedPlan, score: Score, limits: Limits, centre: int) -> bool:
    """Make the first move at `centre` that is within the limits, if there is one."""
    if not is_served(plan, centre):
        return False
    if move_trip(problem, plan, score, limits, centre):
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
    return try_swap(problem, plan, score, limits, one, other)


@helper
def change_vehicle(problem: Problem, plan: LinkedPlan, centre: int) -> bool:
    """Swap the whole tour of `centre` with another. Either may then break a rule."""
    other = problem.neighbours[centre, below(plan.random, problem.neighbours.shape[1])]
    if plan.state[0].spare and uniform(plan.random) < SPARE_CHANCE:
        other = plan.spare[below(plan.random, plan.state[0].spare)]
    a, b = plan.nodes[centre].tour, plan.nodes[other].tour
    if min(a, b) < 0 or problem.rules.kind[a] == problem.rules.kind[b]:
        return False
    one = Stretch(start_of(problem, a), last_of(problem, plan, a), False)
    swap(problem, plan, one, Stretch(start_of(problem, b), last_of(problem, plan, b), False))
    return True
