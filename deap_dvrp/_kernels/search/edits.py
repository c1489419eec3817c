"""Changes to a plan, which a step can take back. A reload is a mark on the leg that it lies in."""

from __future__ import annotations

from typing import Any

from ..route.evaluator import driving_on, may_reload, start_of, stay_at
from ..route.pairs import is_drop_off, partner_of
from ..route.tours import NOWHERE, added_stay, count_stop, make_full, outdate
from ..route.travel import travel_into, travel_time
from ..runtime.hints import rarely
from ..runtime.jit import helper, inline
from .plan import LinkedPlan, count_out, is_served
from .problem import Problem, toll_of
from .waiting import copy_estimates


@inline
def begin_step(plan: LinkedPlan) -> None:
    state = plan.state[0]
    state.step += 1
    state.saved = state.touched = state.pooled = 0
    plan.totals[1] = plan.totals[0]


@inline
def _save(plan: LinkedPlan, node: int) -> None:
    """A second copy in one step is overwritten by the next, which is quicker than a branch."""
    state, slot = plan.state[0], plan.state[0].saved
    plan.saved[slot], plan.saved_nodes[slot] = node, plan.nodes[node]
    state.saved = slot + (plan.nodes[node].saved_in != state.step)
    plan.nodes[node].saved_in = state.step


@inline
def _note_change(plan: LinkedPlan, before: int, after: int) -> Any:
    """Before anything changes between two nodes. Return their tour."""
    state, vehicle = plan.state[0], plan.nodes[before].tour
    tour = plan.tours[vehicle]
    _save(plan, before)
    _save(plan, after)
    if tour.saved_in != state.step:
        plan.touched[state.touched], plan.saved_tours[state.touched] = vehicle, tour
        tour.saved_in, tour.retimed, state.touched = state.step, False, state.touched + 1
    tour.changed = True
    outdate(plan.linked, tour, before, after)
    return tour


@inline
def _count(
    problem: Problem, plan: LinkedPlan, tour: Any, customer: int, detour: float, sign: int
) -> None:
    """Of a customer that has joined a tour, or with -1 is about to leave it."""
    node = plan.nodes[customer]
    stays = added_stay(problem.rules, node.previous, customer, node.next)
    tour.driving += sign * detour
    tour.busy += sign * (tour.pace * detour + stays)
    count_stop(problem.rules, plan.linked, tour, customer, sign)
    count_out(problem, plan, customer, -sign)
    if problem.move_cost:
        plan.totals[0].tolls += sign * toll_of(problem, customer, node.tour)


@helper
def set_reload(problem: Problem, plan: LinkedPlan, here: int, wanted: bool) -> None:
    """Lead the leg behind a node through the depot, where that may be, or no longer."""
    node, rules = plan.nodes[here], problem.rules
    via = wanted and may_reload(rules, node.tour, here, node.next)
    if via != node.via:
        tour, sign = _note_change(plan, here, node.next), 1 if via else -1
        make_full(rules, tour, node.tour)
        leg = driving_on(rules, node.tour, here, node.next, via)
        stays = added_stay(rules, here, rules.trips.carriers[node.tour].depot, node.next)
        tour.driving += leg - node.leg
        tour.busy += tour.pace * (leg - node.leg) + sign * stays
        node.leg, node.via, tour.reloads = leg, via, tour.reloads + sign


@helper
def remove(problem: Problem, plan: LinkedPlan, customer: int) -> None:
    """A reload on either side stays. The customer remembers both, and its `previous`."""
    node = plan.nodes[customer]
    before = plan.nodes[node.previous]
    came, goes = before.via, node.via
    if rarely(came | goes):
        set_reload(problem, plan, node.previous, False)
        set_reload(problem, plan, customer, False)
    _save(plan, customer)
    tour = _note_change(plan, node.previous, node.next)
    shortcut = travel_time(problem.rules.travel, node.previous, node.next)
    _count(problem, plan, tour, customer, before.leg + node.leg - shortcut, -1)
    before.next, before.leg, plan.nodes[node.next].previous = node.next, shortcut, node.previous
    node.tour, node.came, node.via = NOWHERE, came, goes
    if rarely(came | goes):
        set_reload(problem, plan, node.previous, True)


@helper
def _renumber(problem: Problem, plan: LinkedPlan, vehicle: int) -> None:
    node = start_of(problem.rules, vehicle)
    for order in range(plan.tours[vehicle].stops + 3):
        _save(plan, node)
        plan.nodes[node].order, node = order, plan.nodes[node].next


@helper
def insert(
    problem: Problem, plan: LinkedPlan, customer: int, after: int, comes: bool, goes: bool
) -> None:
    """With or without a reload before it, and after it."""
    node, before = plan.nodes[customer], plan.nodes[after]
    if rarely(before.via):
        set_reload(problem, plan, after, False)
    _save(plan, customer)
    tour, following = _note_change(plan, after, before.next), plan.nodes[before.next]
    node.tour, node.previous, node.next, node.via = before.tour, after, before.next, False
    node.order, shortcut = (before.order + following.order) / 2, before.leg
    before.leg = travel_into(problem.rules.travel, customer, after)
    node.leg = travel_time(problem.rules.travel, customer, node.next)
    following.previous = before.next = customer
    if rarely(not before.order < node.order < following.order):
        _renumber(problem, plan, node.tour)
    _count(problem, plan, tour, customer, before.leg + node.leg - shortcut, 1)
    if plan.state[0].estimated:
        takes = tour.pace * before.leg + stay_at(problem.rules, after, customer)
        copy_estimates(before, takes, node)
    if rarely(comes | goes):
        set_reload(problem, plan, after, comes)
        set_reload(problem, plan, customer, goes)


@inline
def _order_of(problem: Problem, customer: int) -> tuple[int, int]:
    """Its first stop, and its second or -1."""
    partner = partner_of(problem.rules.pairs, customer)
    return (
        (partner, customer) if is_drop_off(problem.rules.pairs, customer) else (customer, partner)
    )


@inline
def take_out(problem: Problem, plan: LinkedPlan, customer: int) -> None:
    """Remove all stops of a customer's order."""
    first, second = _order_of(problem, customer)
    if second >= 0:
        remove(problem, plan, second)
    remove(problem, plan, first)


@helper
def put_back(problem: Problem, plan: LinkedPlan, customer: int) -> None:
    """The order that was taken out last, just as it was."""
    for each in _order_of(problem, customer):
        if each >= 0:
            node = plan.nodes[each]
            insert(problem, plan, each, node.previous, node.came, node.via)


@helper
def is_unchanged(plan: LinkedPlan) -> bool:
    for i in range(plan.state[0].saved):
        now, then = plan.nodes[plan.saved[i]], plan.saved_nodes[i]
        rerouted = (now.next != then.next) | (now.via != then.via)
        if now.tour != then.tour or (now.tour != NOWHERE and rerouted):
            return False
    return True


@helper
def undo(plan: LinkedPlan) -> None:
    """Take the step back."""
    state, plan.totals[0], retimed = plan.state[0], plan.totals[1], False
    for i in range(state.saved):
        plan.nodes[plan.saved[i]] = plan.saved_nodes[i]
    for i in range(state.touched):
        retimed |= plan.tours[plan.touched[i]].retimed
        plan.tours[plan.touched[i]] = plan.saved_tours[i]
    for i in range(state.saved if retimed else 0):
        node = plan.saved[i]
        if is_served(plan, node):
            outdate(plan.linked, plan.tours[plan.nodes[node].tour], node, node)
