"""Changes to a linked plan that keep its reloads where they make sense, and its pairs whole."""

from __future__ import annotations

from ..runtime.jit import helper, inline, plain_form, with_goods
from ..search import exchange, ruin
from ..search import plan as plain
from ..search.exchange import Stretch, lift
from ..search.plan import LinkedPlan, is_served, note_change
from ..search.problem import Problem
from .rules import at_depot, is_drop_off, leg_time, may_reload, partner_of, reload_time

_insert, _remove = plain_form(plain.insert), plain_form(plain.remove)


@helper
def set_reload(problem: Problem, plan: LinkedPlan, here: int, wanted: bool) -> None:
    """Lead the leg behind a node through the depot, where that may be, or no longer."""
    node = plan.nodes[here]
    via = wanted and may_reload(problem, node.tour, here, node.next)
    if via != node.via:
        tour = note_change(plan, here, node.next)
        leg = leg_time(problem, node.tour, here, node.next, via)
        stay = reload_time(problem, node.tour, via) - reload_time(problem, node.tour, node.via)
        tour.driving += leg - node.leg
        tour.busy += leg - node.leg + stay
        node.leg, node.via = leg, via


@with_goods(plain.remove)
@helper
def remove(problem: Problem, plan: LinkedPlan, customer: int) -> None:
    """A reload on either side stays. The customer remembers both."""
    node = plan.nodes[customer]
    came, goes = plan.nodes[node.previous].via, node.via
    if came | goes:
        set_reload(problem, plan, node.previous, False)
        set_reload(problem, plan, customer, False)
    _remove(problem, plan, customer)
    node.came, node.via = came, goes
    if came | goes:
        set_reload(problem, plan, node.previous, True)


@helper
def insert_with(
    problem: Problem, plan: LinkedPlan, customer: int, after: int, comes: bool, goes: bool
) -> None:
    """With or without a reload before it, and after it."""
    set_reload(problem, plan, after, False)
    _insert(problem, plan, customer, after)
    plan.nodes[customer].via = False
    set_reload(problem, plan, after, comes)
    set_reload(problem, plan, customer, goes)


@with_goods(plain.insert)
@inline
def _insert_into_trip(problem: Problem, plan: LinkedPlan, customer: int, after: int) -> None:
    insert_with(problem, plan, customer, after, plan.nodes[after].via, False)


@inline
def pickup_of(problem: Problem, customer: int) -> int:
    """Itself, unless it is a drop-off."""
    return partner_of(problem, customer) if is_drop_off(problem, customer) else customer


@with_goods(plain.take_out)
@helper
def _take_out(problem: Problem, plan: LinkedPlan, customer: int) -> None:
    first = pickup_of(problem, customer)
    if partner_of(problem, first) >= 0:
        remove(problem, plan, partner_of(problem, first))
    remove(problem, plan, first)


@with_goods(plain.put_back)
@helper
def _put_back(problem: Problem, plan: LinkedPlan, customer: int) -> None:
    first = pickup_of(problem, customer)
    for each in first + 0, partner_of(problem, first) + 0:  # The sums make both as wide.
        if each >= 0:
            node = plan.nodes[each]
            insert_with(problem, plan, each, node.previous, node.came, node.via)


@with_goods(ruin.complete_pool)
@helper
def _complete_pool(problem: Problem, plan: LinkedPlan) -> None:
    for i in range(plan.state[0].pooled):
        customer = plan.pool[i]
        partner = partner_of(problem, customer)
        if partner < 0:
            continue
        pooled = plan.nodes[partner].saved_in == plan.state[0].step and not is_served(plan, partner)
        if is_served(plan, partner):
            remove(problem, plan, partner)
        if is_drop_off(problem, customer) and not pooled:
            plan.pool[i] = partner


@helper
def _lay_with_reloads(
    problem: Problem, plan: LinkedPlan, after: int, first: int, stop: int, backwards: bool
) -> int:
    """Return the last that is laid. Each brings the reload that followed it in its old order."""
    set_reload(problem, plan, after, False)
    for step in range(stop - first):
        i = stop - 1 - step if backwards else first + step
        via = step > 0 and plan.keys[i if backwards else i - 1] > 0
        insert_with(problem, plan, plan.pool[i], after, via, False)
        after = plan.pool[i]
    return after


@with_goods(exchange.swap)
@helper
def _swap(problem: Problem, plan: LinkedPlan, one: Stretch, other: Stretch) -> None:
    """The reloads end up as `estimate_splice` has them."""
    same = one.before == other.before
    cuts = (
        (at_depot(problem, plan, one.before), at_depot(problem, plan, one.last)),
        (at_depot(problem, plan, other.before), at_depot(problem, plan, other.last)),
    )
    middle = lift(problem, plan, one)
    stop = middle if same else lift(problem, plan, other)
    for i in range(stop):
        plan.keys[i] = plan.nodes[plan.pool[i]].via
    for side in range(int(same), 2):
        after = other.before if side else one.before
        first, last = (0, middle) if side else (middle, stop)
        backwards = one.backwards if side else other.backwards
        end = _lay_with_reloads(problem, plan, after, first, last, backwards)
        set_reload(problem, plan, after, cuts[side][0])
        set_reload(problem, plan, end, cuts[side][1] | (cuts[side][0] & (end == after)))
    plan.state[0].pooled = 0
