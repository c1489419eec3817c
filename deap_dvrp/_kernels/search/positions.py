"""Prices positions for an order. Each is bounded first, and looked into only if it could win."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ..route.evaluator import FOR_TRIALS, driving_on, may_reload, spare, stay_at, visit
from ..route.measures import OWN, as_largest, cost_of, cost_of_change
from ..route.orders import (
    COMES,
    GOES,
    Position,
    detour_behind,
    has_room,
    least_reload,
    may_join_trip,
    time_position,
    try_insertion,
    try_position,
    values_with,
)
from ..route.outcome import EXACT, MAY_END_LATER, Outcome
from ..route.own import SLACK, Values
from ..route.pairs import partner_of
from ..route.tours import NOWHERE, head_at
from ..route.travel import travel_into, travel_time
from ..route.windows import closes_at, times_matter
from ..runtime.chance import uniform
from ..runtime.hints import rarely
from ..runtime.jit import helper, inline, wide
from .plan import LinkedPlan, Pricing
from .problem import Problem, guide_detour, toll_of
from .score import reweigh
from .waiting import estimate_delay


class Offer(NamedTuple):
    price: float
    at: Position  # behind NOWHERE if every position tried breaks a rule or is too dear


@inline
def no_offer(price: float) -> Offer:
    return Offer(price, Position(NOWHERE, 0, 0))


@inline
def price_of_delay(pricing: Pricing, tour: Any, delay: float) -> float:
    old = max(tour.scored - pricing.cap, 0.0)
    new = max(tour.busy + tour.waiting + tour.soft_wait + delay - pricing.cap, 0.0)
    weight = 0.0 if pricing.exact else min(tour.weight, 1.0)
    beyond = (new - old) * (1 - weight + (new + old) * pricing.steepness)
    return pricing.makespan * (weight * delay + beyond)


@inline
def _least_price(problem: Problem, plan: LinkedPlan, vehicle: int, detour: float) -> float:
    """What a detour costs, whatever it does to the tour's times."""
    pricing, opens = plan.pricing[0], int(not plan.tours[vehicle].stops)
    if not pricing.cost:
        return pricing.driving * detour
    cost = cost_of_change(problem.rules.costs, vehicle, detour, 0.0, opens)
    return pricing.driving * detour + pricing.cost * cost


@inline
def _price_of(
    problem: Problem, plan: LinkedPlan, vehicle: int, outcome: Outcome, price: float
) -> float:
    """From the least price of its detour."""
    tour, pricing = plan.tours[vehicle], plan.pricing[0]
    if outcome.objections:
        plan.state[0].refused = plan.state[0].step
        return math.inf
    if problem.paid_time and pricing.cost:
        price = pricing.driving * (outcome.driving - tour.driving)
        cost = cost_of(problem.rules.costs, vehicle, outcome) + tour.margin
        price += pricing.cost * (cost - tour.cost)
    if pricing.makespan:
        idle = pricing.idle * (outcome.busy - tour.busy) if problem.rules.windows.waits else 0.0
        price += price_of_delay(pricing, tour, outcome.finish - (tour.busy + tour.waiting) + idle)
    return price


@helper
def price_of_values(problem: Problem, plan: LinkedPlan, vehicle: int, new: Values) -> float:
    """If a timed tour got these. The least rise in its excess outweighs all else."""
    tour = plan.tours[vehicle]
    price = plan.pricing[0].late * (new.late - tour.late)
    for index in range(2):
        own, was = plan.own_pricing[index], tour.other if index else tour.own
        value = new.other if index else new.own
        price += own.rise * (value - was)
        if own.beyond:
            was = as_largest(problem.rules.own, OWN, vehicle, tour.stops, was)
            old, over = max(was - own.cap, 0.0), max(value - own.cap, 0.0)
            price += own.beyond * (over - old) * (1 + (over + old) * own.steepness)
    more = new.excess - tour.excess
    if abs(more) > SLACK * tour.excess:
        price += math.copysign(plan.pricing[0].barrier * (1 + math.log1p(abs(more))), more)
    return price


@inline
def _depends_on_times(problem: Problem, plan: LinkedPlan) -> bool:
    """Whether a price does. A walk to the cheap end of a front does not mind who is late."""
    return problem.rules.own.present | problem.rules.lateness.present | (plan.pricing[0].late > 0)


@inline
def _surcharge(
    problem: Problem, plan: LinkedPlan, customer: int, at: Position, outcome: Outcome
) -> float:
    pricing, vehicle = plan.pricing[0], plan.nodes[at.after].tour
    price = pricing.moving * toll_of(problem, customer, vehicle)
    if rarely(problem.rules.asked) and _depends_on_times(problem, plan):
        values = values_with(problem.rules, plan.linked, customer, at)
        price += price_of_values(problem, plan, vehicle, values)
        if problem.rules.judged and problem.paid_time:
            fines = values.charged - cost_of(problem.rules.costs, vehicle, outcome)
            price += pricing.cost * (fines - plan.tours[vehicle].margin)
    return price + pricing.noise * uniform(plan.random) if pricing.noise else price


@helper
def _better(
    problem: Problem, plan: LinkedPlan, customer: int, at: Position, detour: float, best: Offer
) -> Offer:
    """Of an offer and a position whose stops have their heads."""
    rules, vehicle = problem.rules, plan.nodes[at.after].tour
    outcome = try_position(rules, plan.linked, customer, at, detour)
    least = _least_price(problem, plan, vehicle, detour)
    price = _price_of(problem, plan, vehicle, outcome, least)
    if price < best.price and outcome.doubt > (EXACT if plan.pricing[0].timed else MAY_END_LATER):
        outcome = time_position(rules, plan.linked, customer, at)
        price = _price_of(problem, plan, vehicle, outcome, least)
    price += _surcharge(problem, plan, customer, at, outcome) if price < best.price else 0.0
    return Offer(price, at) if price < best.price else best


@helper
def _with_drop_off(
    problem: Problem, plan: LinkedPlan, pickup: int, at: Position, detour: float, best: Offer
) -> Offer:
    """Try it behind each later stop of the trip. The pickup has its head, and this detour."""
    rules, nodes, pieces = problem.rules, plan.nodes, plan.linked.pieces
    vehicle, drop_off = nodes[at.after].tour, partner_of(rules.pairs, pickup)
    trial, final = pieces.heads[spare(rules, FOR_TRIALS)], pieces.heads[drop_off]
    here, there, head, via = pickup, nodes[at.after].next, pieces.heads[pickup], False
    while there < problem.customers and not via:
        if visit(rules, pieces, vehicle, head, here, there, False, trial):
            break
        if trial.free > closes_at(rules.windows, drop_off):
            break
        here, there, head, via = there, nodes[there].next, trial, nodes[there].via
        more = detour + travel_time(rules.travel, here, drop_off) - nodes[here].leg
        more += driving_on(rules, vehicle, drop_off, there, via)
        cheap = _least_price(problem, plan, vehicle, more) < best.price
        if cheap and not visit(rules, pieces, vehicle, trial, here, drop_off, False, final):
            both = Position(at.after, at.way | GOES * via, wide(here))
            best = _better(problem, plan, pickup, both, more, best)
    return best


@helper
def _in_one_way(
    problem: Problem, plan: LinkedPlan, customer: int, after: int, way: int, best: Offer
) -> Offer:
    rules, pieces, node = problem.rules, plan.linked.pieces, plan.nodes[after]
    vehicle, comes, goes = node.tour, way & COMES > 0, way >= GOES
    there = driving_on(rules, vehicle, after, customer, comes) - node.leg
    detour = whole = there + driving_on(rules, vehicle, customer, node.next, goes)
    if _least_price(problem, plan, vehicle, detour) >= best.price:
        return best
    before, head = head_at(rules, plan.linked, after), pieces.heads[customer]
    if visit(rules, pieces, vehicle, before, after, customer, comes, head):
        plan.state[0].refused = plan.state[0].step
        return best
    at, other, fits = Position(after, way, customer), partner_of(rules.pairs, customer), True
    if other >= 0:
        whole = there + travel_time(rules.travel, customer, other)
        whole += driving_on(rules, vehicle, other, node.next, goes)
        fits = _least_price(problem, plan, vehicle, whole) < best.price and not visit(
            rules, pieces, vehicle, head, customer, other, False, pieces.heads[other]
        )
    best = _better(problem, plan, customer, at, whole, best) if fits else best
    if other >= 0 and not goes:
        return _with_drop_off(problem, plan, customer, at, detour, best)
    return best


@helper
def _in_some_ways(
    problem: Problem, plan: LinkedPlan, customer: int, after: int, adds: bool, best: Offer
) -> Offer:
    """Those that add a reload behind a node, or the others."""
    rules, node = problem.rules, plan.nodes[after]
    if not (adds or may_join_trip(rules, plan.linked, customer, after)):
        plan.state[0].refused = plan.state[0].step
        return best
    ways = COMES * may_reload(rules, node.tour, after, customer)
    ways |= GOES * may_reload(rules, node.tour, customer, node.next)
    first = (COMES | GOES) if node.via else COMES  # the first that adds one
    for way in range(first if adds else 0, ways + 1 if adds else first):
        if way & ways == way:
            best = _in_one_way(problem, plan, customer, after, way, best)
    return best


@inline
def _take_least(plan: LinkedPlan, count: int) -> tuple[int, float]:
    """Of so many ranked positions, remove the one with the least key."""
    first = 0
    for i in range(count):
        first = i if plan.keys[i] < plan.keys[first] else first
    after, key = wide(plan.ranked[first]), plan.keys[first]
    plan.ranked[first], plan.keys[first] = plan.ranked[count - 1], plan.keys[count - 1]
    return after, key


@helper
def _best_judged(
    problem: Problem, plan: LinkedPlan, customer: int, count: int, best: Offer
) -> Offer:
    """Judging a route takes a pass along it, so the ranked positions go by their rising bounds."""
    for left in range(count, 0, -1):
        after, price = _take_least(plan, left)
        if price >= best.price:
            break
        detour, at = (
            detour_behind(problem.rules, plan.linked, customer, after),
            Position(after, 0, customer),
        )
        outcome = try_insertion(problem.rules, plan.linked, customer, after, detour)
        price += _surcharge(problem, plan, customer, at, outcome)
        best = Offer(price, at) if price < best.price else best
    return best


@inline
def _bound_prices(problem: Problem, plan: LinkedPlan, customer: int, count: int) -> None:
    """Of the listed positions under a makespan, and put the least first. It mostly wins, so that a
    processor can foresee the tests on the others. A tour that is out of date bounds no delay."""
    rules, pricing, first, least = problem.rules, plan.pricing[0], 0, math.inf
    sure = pricing.idle if rules.windows.waits else 1.0  # of what it adds to the busy time
    per_detour = pricing.driving + pricing.cost * problem.least_rate  # at the least
    service = stay_at(rules, customer, customer)
    for i in range(count):
        after = wide(plan.nearby[i])
        detour = detour_behind(rules, plan.linked, customer, after)
        price, tour = per_detour * detour, plan.tours[plan.nodes[after].tour]
        delay = 0.0 if tour.full else sure * (tour.pace * detour + service)
        price += 0.0 if rarely(tour.changed) else price_of_delay(pricing, tour, delay)
        plan.bounds[i] = price
        first, least = (i, price) if price < least else (first, least)
    plan.nearby[0], plan.nearby[first] = plan.nearby[first], plan.nearby[0]
    plan.bounds[0], plan.bounds[first] = plan.bounds[first], plan.bounds[0]


@helper
def _best_exact(
    problem: Problem, plan: LinkedPlan, customer: int, count: int, most: float
) -> Offer:
    """No way through a depot is taken to be shorter than the direct one. The ways that add a reload
    come last, when a low price is known and rules most of them out."""
    rules, state, pricing = problem.rules, plan.state[0], plan.pricing[0]
    best, kept, ranked = no_offer(most), 0, 0
    ranks = rules.judged and count > 1 and _depends_on_times(problem, plan)
    per_detour = pricing.driving + pricing.cost * problem.least_rate  # at the least
    delays, state.searches = pricing.makespan > 0 and not pricing.unbounded, state.searches + 1
    if delays:
        _bound_prices(problem, plan, customer, count)
    for i in range(count):
        if delays and plan.bounds[i] >= best.price:
            continue
        after = wide(plan.nearby[i])
        if rarely(pricing.unbounded):
            plan.nearby[kept], kept = after, kept + 1
            best = _in_some_ways(problem, plan, customer, after, False, best)
            continue
        detour = detour_behind(rules, plan.linked, customer, after)
        if per_detour * detour >= best.price:
            continue
        vehicle, tour = plan.nodes[after].tour, plan.tours[plan.nodes[after].tour]
        least = _least_price(problem, plan, vehicle, detour)
        if least >= best.price:
            continue
        if delays and rarely(tour.changed):
            reweigh(problem, plan, vehicle, True)
        outcome = try_insertion(rules, plan.linked, customer, after, detour)
        price = _price_of(problem, plan, vehicle, outcome, least)
        if price >= best.price:
            continue
        if rarely(ranks) and outcome.doubt == EXACT:
            plan.ranked[ranked], plan.keys[ranked] = after, price
            ranked, plan.tried[after] = (
                ranked + (plan.tried[after] != state.searches),
                state.searches,
            )
        elif not rarely(outcome.doubt > EXACT):
            at = Position(after, 0, customer)
            price += _surcharge(problem, plan, customer, at, outcome)
            best = Offer(price, at) if price < best.price else best
        elif plan.tried[after] != state.searches:
            plan.tried[after], plan.nearby[kept], kept = state.searches, after, kept + 1
            best = _in_some_ways(problem, plan, customer, after, False, best)
    if rarely(ranked > 0):
        best = _best_judged(problem, plan, customer, ranked, best)
    for i in range(kept * rules.trips.reloads):
        after = plan.nearby[i]
        detour = least_reload(rules, plan.linked, customer, after)
        if _least_price(problem, plan, plan.nodes[after].tour, detour) < best.price:
            best = _in_some_ways(problem, plan, customer, after, True, best)
    return best


@helper
def _best_asked(
    problem: Problem, plan: LinkedPlan, customer: int, count: int, most: float
) -> Offer:
    """A user's function has no bound, and may even fall. So it is asked about the few positions
    that the guide suggests, and about more while these break the constraints. Those in a tour
    that the step has left broken come first, and count only if they help it."""
    rules, state, pricing, kept = problem.rules, plan.state[0], plan.pricing[0], 0
    state.searches += 1
    for i in range(count):
        after = wide(plan.nearby[i])
        node, seen, plan.tried[after] = plan.nodes[after], plan.tried[after], state.searches
        if seen != state.searches and has_room(rules, plan.linked, node.tour, customer):
            key = detour = detour_behind(rules, plan.linked, customer, after)
            key = guide_detour(problem, after, customer, node.next) if problem.guide.learnt else key
            key = (pricing.guide + SLACK) * key + _least_price(problem, plan, node.tour, detour)
            broken = (
                plan.tours[node.tour].excess > 0 and plan.tours[node.tour].saved_in == state.step
            )
            plan.ranked[kept], plan.keys[kept] = after, key - pricing.barrier if broken else key
            timed = rules.present and times_matter(rules.windows, plan.tours[node.tour].busy)
            kept += not (timed and try_insertion(rules, plan.linked, customer, after, detour)[0])
    best, tries = no_offer(most), pricing.tries
    while tries and kept:
        (plan.nearby[0], key), kept = _take_least(plan, kept), kept - 1
        broken = key < -pricing.barrier / 2
        own = _best_exact(problem, plan, customer, 1, math.inf)
        tries -= own.price < (-pricing.barrier if broken else pricing.barrier) / 2
        best = own if own.price < best.price else best
    return best


@inline
def _may_fall(plan: LinkedPlan) -> bool:
    """Whether an insertion could lower what the user's functions add to a price."""
    falls = plan.pricing[0].guide > 0 or plan.state[0].excess > 0
    for i in range(plan.state[0].touched):
        falls |= plan.tours[plan.touched[i]].excess > 0
    return falls


@inline
def _best_estimate(
    problem: Problem, plan: LinkedPlan, customer: int, count: int, waits: bool
) -> tuple[float, int]:
    """A processor could not foresee any test on a price, so there is none."""
    rules, least, best = problem.rules, math.inf, wide(NOWHERE)
    service = stay_at(rules, customer, customer)
    idle, driving = plan.pricing[0].idle, plan.pricing[0].driving
    while count > 0:
        count -= 1
        after = plan.nearby[count]
        node, tour = plan.nodes[after], plan.tours[plan.nodes[after].tour]
        delay = tour.pace * detour_behind(rules, plan.linked, customer, after) + service
        if waits:
            leg = tour.pace * travel_into(rules.travel, customer, after)
            delay = idle * delay + estimate_delay(rules, node, customer, leg, delay)
        price = delay * (tour.weight + driving)
        least, best = (price, wide(after)) if price < least else (least, best)
    return least, best


@inline
def _fits(problem: Problem, plan: LinkedPlan, customer: int, after: int) -> bool:
    detour = detour_behind(problem.rules, plan.linked, customer, after)
    outcome = try_insertion(problem.rules, plan.linked, customer, after, detour)
    if outcome.objections or not outcome.doubt:
        return not outcome.objections
    return _in_some_ways(problem, plan, customer, after, False, no_offer(math.inf)).at.after >= 0


@helper
def _without_further_vehicles(plan: LinkedPlan, count: int) -> int:
    kept = 0
    for i in range(count):
        tour, plan.nearby[kept] = plan.tours[plan.nodes[plan.nearby[i]].tour], plan.nearby[i]
        kept += tour.stops > 0 or not tour.fresh
    return kept


@helper
def cheapest_listed(
    problem: Problem, plan: LinkedPlan, customer: int, count: int, most: float
) -> Offer:
    """Of the positions behind the first so many nodes of `plan.nearby`."""
    if rarely(plan.state[0].closed):
        count = _without_further_vehicles(plan, count)
    if rarely(problem.rules.own.present) and _may_fall(plan):
        return _best_asked(problem, plan, customer, count, most)
    if not plan.pricing[0].exact:
        if problem.rules.windows.waits:
            price, after = _best_estimate(problem, plan, customer, count, True)
        else:
            price, after = _best_estimate(problem, plan, customer, count, False)
        if price >= most:
            return no_offer(most)
        if not problem.rules.present or _fits(problem, plan, customer, after):
            return Offer(price, Position(after, 0, customer))
    return _best_exact(problem, plan, customer, count, most)
