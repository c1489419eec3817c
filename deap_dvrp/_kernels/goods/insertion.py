"""Where an order is cheapest to insert, if it may have a reload on either side, or two stops."""

from __future__ import annotations

import math

from ..route.travel import travel_time
from ..rules import behind, cost_of_change, time_tour
from ..runtime.chance import uniform
from ..runtime.jit import helper, inline, with_goods
from ..search import insertion as plain
from ..search.insertion import Position, Pricing, detour_behind, list_position, price_of_delay
from ..search.plan import NOWHERE, LinkedPlan, is_served, last_of, list_spare, start_of
from ..search.problem import Problem, toll_of
from ..search.score import reweigh
from .crews import add_leg, add_stretch, has_stops_left, needs_timing, passes_limits, time_day
from .edits import insert_with
from .rules import (
    Outcome,
    cost_of,
    go_on,
    is_drop_off,
    is_too_late,
    least_reload,
    leg_time,
    may_join,
    may_reload,
    partner_of,
    scratch,
    soonest_done,
    visit,
)

#: The bits of a position's `way`: a reload comes before the order, and one follows its last stop.
COMES, GOES = 1, 2


@inline
def _least_price(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, vehicle: int, detour: float
) -> float:
    opens = int(not plan.tours[vehicle].size)
    return pricing.driving * detour + pricing.cost * cost_of_change(
        problem, vehicle, detour, 0.0, opens
    )


@inline
def _price_of(
    problem: Problem,
    plan: LinkedPlan,
    pricing: Pricing,
    vehicle: int,
    detour: float,
    outcome: Outcome,
) -> float:
    if outcome.finish == math.inf:
        plan.state[0].refused = plan.state[0].step
        return math.inf
    tour = plan.tours[vehicle]
    delay = outcome.finish - (tour.busy + tour.waiting) + pricing.idle * (outcome.busy - tour.busy)
    price = price_of_delay(pricing, tour, detour, delay)
    return price + pricing.cost * (
        cost_of(problem, vehicle, tour.driving + detour, outcome) - tour.cost
    )


@helper
def _add_tour_with(problem: Problem, plan: LinkedPlan, customer: int, at: Position) -> int:
    """Write out the tour as it would be."""
    nodes, route, partner = plan.nodes, plan.route, partner_of(problem, customer) + 0
    vehicle, here, there = nodes[at.after].tour, customer, nodes[at.after].next + 0
    count = add_stretch(problem, plan, 0, start_of(problem, vehicle), at.after)
    count = add_leg(problem, route, count, vehicle, at.after, customer, at.way & COMES > 0)
    if partner >= 0:
        if at.second != customer:
            count = add_leg(problem, route, count, vehicle, customer, there, False)
            count = add_stretch(problem, plan, count, there, at.second)
            there = nodes[at.second].next + 0
        count, here = add_leg(problem, route, count, vehicle, at.second, partner, False), partner
    count = add_leg(problem, route, count, vehicle, here, there, at.way >= GOES)
    return add_stretch(problem, plan, count, there, start_of(problem, vehicle) + problem.vehicles)


@helper
def _price(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, at: Position, detour: float
) -> float:
    """Of an order whose stops have their times, or anything as high as the position's price."""
    partner, vehicle = partner_of(problem, customer), plan.nodes[at.after].tour
    last = partner + 0 if partner >= 0 else customer
    there = plan.nodes[at.after if at.second == customer else at.second].next
    tour = plan.tours[vehicle]
    outcome = go_on(problem, plan, plan.times[last], last, there, at.way >= GOES)
    if passes_limits(problem, vehicle, tour.size + 1 + (partner >= 0), tour.driving + detour):
        outcome = Outcome(math.inf, 0.0, 0.0)
    price = _price_of(problem, plan, pricing, vehicle, detour, outcome)
    if price < at.price and needs_timing(problem, vehicle):
        count = _add_tour_with(problem, plan, customer, at)
        day = time_day(problem, plan.route, count, vehicle, 0.0, False)
        outcome = Outcome(day.finish, outcome.busy, day.leeway)
        price = _price_of(problem, plan, pricing, vehicle, detour, outcome)
    price += pricing.moving * toll_of(problem, customer, vehicle)
    return price + pricing.noise * uniform(plan.random) if pricing.noise else price


@helper
def _with_drop_off(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, pickup: int, at: Position, detour: float
) -> Position:
    """Try it behind each later stop of the trip. The pickup has its times, and this detour."""
    nodes, vehicle, drop_off = plan.nodes, plan.nodes[at.after].tour, partner_of(problem, pickup)
    best, trial, final = (
        Position(at.price, NOWHERE, 0, 0),
        scratch(problem, plan, 1),
        plan.times[drop_off],
    )
    here, there, times = pickup, nodes[at.after].next + 0, plan.times[pickup]
    while there < problem.customers and visit(problem, vehicle, times, here, there, False, trial):
        here, there, times, via = there, nodes[there].next + 0, trial, nodes[there].via
        if trial.free > problem.rules.places[drop_off].closes:
            break
        legs = travel_time(problem.travel, here, drop_off) + leg_time(
            problem, vehicle, drop_off, there, via
        )
        more = detour + legs - nodes[here].leg
        cheap = _least_price(problem, plan, pricing, vehicle, more) < best.price
        if cheap and visit(problem, vehicle, trial, here, drop_off, False, final):
            way = at.way | GOES * via
            both = Position(best.price, at.after, way, here)
            price = _price(problem, plan, pricing, pickup, both, more)
            if price < best.price:
                best = Position(price, at.after, way, here)
        if via:
            break
    return best


@inline
def _cheapest_way(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, at: Position
) -> Position:
    """The order behind a node in one way, if that is cheaper than the price given."""
    (least, after, way, _), node, partner = at, plan.nodes[at.after], partner_of(problem, customer)
    best, vehicle, comes, goes = (
        Position(least, NOWHERE, 0, 0),
        node.tour,
        way & COMES > 0,
        way >= GOES,
    )
    there = leg_time(problem, vehicle, after, customer, comes) - node.leg
    detour = there + leg_time(problem, vehicle, customer, node.next, goes)
    if _least_price(problem, plan, pricing, vehicle, detour) >= least:
        return best
    times, whole = plan.times[customer], detour
    fits = visit(problem, vehicle, behind(problem, plan, after), after, customer, comes, times)
    if not fits:
        plan.state[0].refused = plan.state[0].step
        return best
    if partner >= 0:
        whole = there + travel_time(problem.travel, customer, partner)
        whole += leg_time(problem, vehicle, partner, node.next, goes)
        fits = visit(problem, vehicle, times, customer, partner, False, plan.times[partner])
    if fits and _least_price(problem, plan, pricing, vehicle, whole) < least:
        price = _price(
            problem, plan, pricing, customer, Position(least, after, way, customer), whole
        )
        if price < least:
            best = Position(price, after, way, customer)
    if partner >= 0 and not goes:
        later = _with_drop_off(
            problem, plan, pricing, customer, Position(best.price, after, way, 0), detour
        )
        return best if later.after == NOWHERE else later
    return best


@helper
def _cheapest_ways(
    problem: Problem,
    plan: LinkedPlan,
    pricing: Pricing,
    customer: int,
    after: int,
    adds: bool,
    best: Position,
) -> Position:
    """Of those that add a reload behind a node, or of the others."""
    node = plan.nodes[after]
    if plan.tours[node.tour].changed:
        time_tour(problem, plan, node.tour)
    ways = COMES * may_reload(problem, node.tour, after, customer)
    ways |= GOES * may_reload(problem, node.tour, customer, node.next)
    first = (COMES | GOES) if node.via else COMES  # the first that adds one
    for way in range(first, ways + 1) if adds else range(first):
        if way & ways == way:
            at = Position(best.price, after, way, 0)
            found = _cheapest_way(problem, plan, pricing, customer, at)
            best = best if found.after == NOWHERE else found
    return best


@with_goods(plain.cheapest_listed)
@helper
def _cheapest_listed(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, count: int, most: float
) -> Position:
    """No way through a depot is taken to be shorter than the direct one. The ways that add a reload
    come last, when a low price is known and rules most of them out."""
    best, search, kept = Position(most, NOWHERE, 0, 0), scratch(problem, plan, 0), 0
    search.tried += 1
    per_detour = pricing.driving + pricing.cost * problem.rules.least_rate  # at the least
    for i in range(count):
        after = plan.nearby[i] + 0
        detour = detour_behind(problem, plan, customer, after)
        if per_detour * detour >= best.price:
            continue
        vehicle, there = plan.nodes[after].tour, plan.nodes[after].next
        known, plan.times[after].tried = plan.times[after].tried == search.tried, search.tried
        if known | (_least_price(problem, plan, pricing, vehicle, detour) >= best.price):
            continue
        done, via = soonest_done(problem, plan, customer, after), plan.nodes[after].via
        in_time = not is_too_late(problem, plan, done, customer, there)
        able = problem.rules.able[customer, vehicle] & has_stops_left(problem, plan, vehicle)
        plan.nearby[kept], fits = after, in_time & able
        kept += fits
        if fits & (via | may_join(problem, plan, customer, after)):
            best = _cheapest_ways(problem, plan, pricing, customer, after, False, best)
        else:
            plan.state[0].refused = plan.state[0].step
    for i in range(kept * problem.rules.reloads):
        after = plan.nearby[i] + 0
        vehicle, detour = plan.nodes[after].tour, least_reload(problem, plan, customer, after)
        if _least_price(problem, plan, pricing, vehicle, detour) < best.price:
            best = _cheapest_ways(problem, plan, pricing, customer, after, True, best)
    return best


@with_goods(plain.is_open_order)
@inline
def _is_open_order(problem: Problem, plan: LinkedPlan, customer: int) -> bool:
    return not (is_served(plan, customer) or is_drop_off(problem, customer))


@with_goods(plain.list_ends)
@helper
def _list_ends(problem: Problem, plan: LinkedPlan, vehicle: int, count: int) -> int:
    """And each reload."""
    node = last_of(problem, plan, vehicle) + 0
    while count < problem.customers:  # Beyond that, the list would soon be full.
        count = list_position(plan, count, node)
        if node == start_of(problem, vehicle):
            break
        node = behind(problem, plan, node).origin
    return count


@with_goods(plain.place)
@helper
def _place(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, at: Position
) -> None:
    vehicle, partner, goes = (
        plan.nodes[at.after].tour,
        partner_of(problem, customer),
        at.way >= GOES,
    )
    opens = not plan.tours[vehicle].size
    insert_with(problem, plan, customer, at.after, at.way & COMES > 0, goes and partner < 0)
    if partner >= 0:
        insert_with(problem, plan, partner, at.second, False, goes)
    reweigh(problem, plan, vehicle, True)
    if problem.by_cost and opens:
        list_spare(problem, plan)


@with_goods(plain.detour_of)
@helper
def _detour_of(problem: Problem, plan: LinkedPlan, customer: int) -> float:
    detour, partner = 0.0, partner_of(problem, customer) + 0
    adjacent = plan.nodes[customer].next == partner
    for first, last in (customer, partner if adjacent else customer), (partner, partner):
        here, end = plan.nodes[first].previous, plan.nodes[last]
        via = (plan.nodes[here].via | end.via) and may_reload(problem, end.tour, here, end.next)
        detour += plan.nodes[here].leg + end.leg - leg_time(problem, end.tour, here, end.next, via)
        if partner < 0 or adjacent:
            return detour + adjacent * plan.nodes[customer].leg
    return detour
