"""Shortens each tour by 2-opt and Or-opt, until no such move drives less and ends no later."""

from __future__ import annotations

import numpy as np

from ..route.evaluator import start_of
from ..route.stretches import Stretch, bound_splice, follow_splice, may_shift
from ..route.timing import EPSILON
from ..route.tours import time_tour
from ..route.travel import AHEAD, CACHED, expect_visit, travel_into, travel_time
from ..runtime.jit import helper, inline, long_kernel
from .edits import begin_step, set_reload, undo
from .exchange import between, lay, lift, swap
from .plan import LinkedPlan, is_served, load
from .problem import Problem, Vectors

#: Or-opt moves strings of up to this many customers.
LONGEST_STRING = 3
#: A quick polish looks for shorter legs among this many nearest customers.
REACH = 40


@helper
def _keep_if_shorter(problem: Problem, plan: LinkedPlan, awake: np.ndarray) -> bool:
    """End a step within one tour. The ends of the legs that it has changed are looked at again."""
    time_tour(problem.rules, plan.linked, plan.touched[0])
    new, old = plan.tours[plan.touched[0]], plan.saved_tours[0]
    shorter = new.driving < old.driving * (1 - EPSILON)
    dearer = (problem.rules.by_cost and new.cost > old.cost) or new.excess > old.excess
    dearer = dearer or new.own > old.own or new.other > old.other or new.late > old.late
    if new.broken or dearer or not shorter or new.finish > old.finish * (1 + EPSILON / 10):
        undo(plan)
        return False
    for i in range(plan.state[0].saved):
        now, then = plan.nodes[plan.saved[i]], plan.saved_nodes[i]
        awake[plan.saved[i]] |= now.next + now.previous != then.next + then.previous
    return True


@inline
def _reverse(problem: Problem, plan: LinkedPlan, a: int, b: int, awake: np.ndarray) -> bool:
    """Join a to b, and their successors, if that pays."""
    one, other = plan.nodes[a], plan.nodes[b]
    legs = travel_time(problem.rules.travel, b, a) + travel_time(
        problem.rules.travel, other.next, one.next
    )
    if not problem.rules.travel.one_way and legs >= one.leg + other.leg:
        return False
    return a != b and _turn(problem, plan, between(plan, a, b, True), awake)


@helper
def _turn(problem: Problem, plan: LinkedPlan, stretch: Stretch, awake: np.ndarray) -> bool:
    rules, tour = problem.rules, plan.tours[plan.nodes[stretch.last].tour]
    if tour.reloads:
        outcome = follow_splice(rules, plan.linked, stretch, stretch, True)
    else:
        outcome = bound_splice(rules, plan.linked, stretch, stretch)
    later = outcome.objections or outcome.finish > tour.finish * (1 + EPSILON)
    if later or outcome.driving >= tour.driving * (1 - EPSILON):
        return False
    begin_step(plan)
    swap(problem, plan, stretch, stretch, tour.reloads > 0)
    return _keep_if_shorter(problem, plan, awake)


@inline
def _saved_by_lifting(problem: Problem, plan: LinkedPlan, first: int, last: int) -> float:
    before, end = plan.nodes[first].previous, plan.nodes[last]
    return plan.nodes[before].leg + end.leg - travel_time(problem.rules.travel, before, end.next)


@inline
def _relocate(
    problem: Problem,
    plan: LinkedPlan,
    first: int,
    last: int,
    saved: float,
    gap: int,
    awake: np.ndarray,
) -> bool:
    """Put the string from `first` to `last` behind `gap`, if that pays."""
    node = plan.nodes[gap]
    added = (
        travel_into(problem.rules.travel, first, gap)
        + travel_time(problem.rules.travel, last, node.next)
        - node.leg
    )
    return added < saved and _shift(problem, plan, first, last, gap, awake)


@helper
def _shift(
    problem: Problem, plan: LinkedPlan, first: int, last: int, gap: int, awake: np.ndarray
) -> bool:
    nodes, string = plan.nodes, between(plan, plan.nodes[first].previous, last, False)
    if nodes[string.before].order <= nodes[gap].order <= nodes[last].order:
        return False
    waits = problem.rules.windows.waits and not plan.tours[nodes[gap].tour].full
    waits = waits and not problem.rules.legs.varies
    if waits and not may_shift(problem.rules, plan.linked, first, last, gap):
        return False
    begin_step(plan)
    via = nodes[gap].via
    lay(problem, plan, gap, 0, lift(problem, plan, string), False)
    set_reload(problem, plan, gap, via)
    return _keep_if_shorter(problem, plan, awake)


@inline
def _put_beside(
    problem: Problem, plan: LinkedPlan, customer: int, other: int, awake: np.ndarray
) -> bool:
    """Try the moves that give a customer a leg to or from another of its tour."""
    nodes, first, last, before = plan.nodes, customer, customer, plan.nodes[other].previous
    if _reverse(problem, plan, other, customer, awake):
        return True
    if _reverse(problem, plan, before, nodes[customer].previous, awake):
        return True
    for _ in range(LONGEST_STRING):
        if last < problem.customers:
            saved = _saved_by_lifting(problem, plan, customer, last)
            if _relocate(problem, plan, customer, last, saved, other, awake):
                return True
            last = nodes[last].next
        if first < problem.customers:
            saved = _saved_by_lifting(problem, plan, first, customer)
            if _relocate(problem, plan, first, customer, saved, before, awake):
                return True
            first = nodes[first].previous
    return False


@inline
def _improve_nearby(problem: Problem, plan: LinkedPlan, customer: int, awake: np.ndarray) -> bool:
    """Trade one of its legs for a shorter one."""
    here = plan.nodes[customer]
    longer = max(here.leg, plan.nodes[here.previous].leg)
    for rank in range(1, min(REACH, problem.rules.travel.neighbours.shape[1])):
        other = problem.rules.travel.neighbours[customer, rank]
        if (
            min(
                travel_time(problem.rules.travel, customer, other),
                travel_into(problem.rules.travel, customer, other),
            )
            >= longer
        ):
            break
        same = plan.nodes[other].tour == here.tour
        if same and _put_beside(problem, plan, customer, other, awake):
            return True
    return False


@inline
def _improve(problem: Problem, plan: LinkedPlan, customer: int, awake: np.ndarray) -> bool:
    """Try every stretch that ends with it, and every string that begins with it."""
    nodes, vehicle, last = plan.nodes, plan.nodes[customer].tour, customer
    other = start_of(problem.rules, vehicle)
    while other != customer:
        if _reverse(problem, plan, other, customer, awake):
            return True
        other = nodes[other].next
    for _ in range(LONGEST_STRING):
        if last < problem.customers:
            saved = _saved_by_lifting(problem, plan, customer, last)
            other = start_of(problem.rules, vehicle)
            for _ in range(plan.tours[vehicle].stops + 1):
                if _relocate(problem, plan, customer, last, saved, other, awake):
                    return True
                other = nodes[other].next
            last = nodes[last].next
    return False


@helper
def _polish(problem: Problem, plan: LinkedPlan, awake: np.ndarray, nearby: bool) -> None:
    changed = True
    while changed:
        changed = False
        for customer in range(problem.customers):
            soon = min(customer + AHEAD, problem.customers - 1)
            if problem.customers > CACHED and awake[soon]:
                expect_visit(problem.travel, soon)
            if is_served(plan, customer) and not nearby:
                changed |= _improve(problem, plan, customer, awake)
            elif is_served(plan, customer) and awake[customer]:
                awake[customer] = False
                changed |= _improve_nearby(problem, plan, customer, awake)


@helper
def _write_order(problem: Problem, plan: LinkedPlan, vectors: Vectors) -> None:
    (v, a, p, r, _), last = vectors, plan.nearby
    for vehicle in range(problem.vehicles):
        last[vehicle] = start_of(problem.rules, vehicle)
    for slot in range(problem.customers):
        if a[p[slot]]:
            vehicle, node = v[p[slot]], plan.nodes[last[v[p[slot]]]]
            p[slot] = last[vehicle] = node.next
            if len(r):
                r[node.next] = node.via


@long_kernel
def polish(
    problem: Problem, plan: LinkedPlan, vectors: Vectors, awake: np.ndarray, nearby: bool
) -> None:
    """Improve `p` and `r` of decoded vectors in place, with all moves or only those from the
    `awake` nodes to `nearby` customers. Each tour keeps the places that it had in `p`."""
    load(problem, plan, vectors)
    _polish(problem, plan, awake, nearby)
    _write_order(problem, plan, vectors)
