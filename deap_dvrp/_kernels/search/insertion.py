"""Where a customer is cheapest to insert, and which is dearest to keep."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from ..route.travel import NEIGHBOURS, travel_into, travel_time
from ..rules import (
    cost_of_change,
    cost_of_insertion,
    estimate_delay,
    gain_of_removal,
    has_room,
    service_time,
    times_that_suit,
    try_insertion,
)
from ..runtime.chance import below, uniform
from ..runtime.jit import helper, inline
from .plan import NOWHERE, LinkedPlan, insert, is_served, last_of, list_spare, start_of, take_out
from .problem import Problem, toll_of
from .score import reweigh

#: With up to this many served, a customer that has few of them nearby is tried everywhere.
FEW_SERVED = 60
#: So is every customer while there are at most so many positions for each neighbour to be tried.
EVERYWHERE = 3
#: Where vehicles fill up, so many neighbours are looked at for each that is to be tried.
LOOKED_AT = 4
#: What a saving counts where it does not bring the end of the day forward.
LESSER = 0.3


class Pricing(NamedTuple):
    """How one step prices a change to a tour, as a quick stand-in for the score."""

    driving: float  # the price of a detour
    makespan: float  # and of a delay; in an estimate, times the tour's weight
    cap: float  # only a delay beyond this counts in full
    steepness: float  # and more: that doubles over half of 1 / steepness
    idle: float  # as in `Moves`
    margin: float  # a neighbour counts if it is passed within this of a time that suits
    noise: float  # a random amount of up to this is added to each price
    nearby: int  # these three as in `Moves`
    depots: int
    exact: bool
    cost: float  # the weight of the vehicles' costs
    timed: bool  # whether prices need each tour to be timed after each change
    moving: float  # the price of a toll; only where `exact`


class Position(NamedTuple):
    price: float
    after: int  # NOWHERE if every position tried breaks a rule or is too dear
    way: int  # these two belong to `goods/insertion.py`
    second: int


@inline
def detour_behind(problem: Problem, plan: LinkedPlan, customer: int, after: int) -> float:
    node = plan.nodes[after]
    return (
        travel_into(problem.travel, customer, after)
        + travel_time(problem.travel, customer, node.next)
        - node.leg
    )


@inline
def detour_of(problem: Problem, plan: LinkedPlan, customer: int) -> float:
    """The driving that a served order adds."""
    node = plan.nodes[customer]
    return (
        plan.nodes[node.previous].leg
        + node.leg
        - travel_time(problem.travel, node.previous, node.next)
    )


@inline
def is_open_order(problem: Problem, plan: LinkedPlan, customer: int) -> bool:
    """Whether a customer that was taken out, or is wanted, is one to look for a position for."""
    return True


@inline
def price_of_delay(pricing: Pricing, tour: Any, detour: float, delay: float) -> float:
    old = max(tour.scored - pricing.cap, 0.0)
    new = max(tour.busy + tour.waiting + tour.soft_wait + delay - pricing.cap, 0.0)
    weight = 0.0 if pricing.exact else min(tour.weight, 1.0)
    beyond = (new - old) * (1 - weight + (new + old) * pricing.steepness)
    return pricing.driving * detour + pricing.makespan * (weight * delay + beyond)


@inline
def _best_estimate(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, count: int, waits: bool
) -> Position:
    """Of the positions behind the first so many nodes of `plan.nearby`. A processor could not
    foresee any test on a price, so there is none."""
    least, best, service = math.inf, NOWHERE, service_time(problem, customer)
    while count > 0:
        count -= 1
        after = plan.nearby[count]
        node, delay = plan.nodes[after], detour_behind(problem, plan, customer, after) + service
        if waits:
            there = travel_into(problem.travel, customer, after)
            delay = pricing.idle * delay + estimate_delay(problem, node, customer, there, delay)
        price = delay * (plan.tours[node.tour].weight + pricing.driving)
        least, best = (price, after) if price < least else (least, best)
    return Position(least, best, 0, 0)


@helper
def _best_exact(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, count: int, most: float
) -> Position:
    """The same by true times, and among those that keep the rules."""
    least, best, service = most, NOWHERE, service_time(problem, customer)
    sure = pricing.idle if problem.rules.waits else 1.0  # of what it adds to the busy time
    per_detour = pricing.driving + pricing.cost * problem.rules.least_rate  # at the least
    for i in range(count):
        after = plan.nearby[i]
        detour = detour_behind(problem, plan, customer, after)
        if per_detour * detour >= least:
            continue
        vehicle, delay, cost = plan.nodes[after].tour, sure * (detour + service), 0.0
        tour = plan.tours[vehicle]
        if pricing.cost:
            cost = pricing.cost * cost_of_change(problem, vehicle, detour, 0.0, int(not tour.size))
        if price_of_delay(pricing, tour, detour, delay) + cost >= least:
            continue
        fits, later = try_insertion(problem, plan, customer, after, detour)
        if fits:
            if pricing.cost and problem.rules.paid_time:
                cost = pricing.cost * cost_of_insertion(
                    problem, plan, customer, after, detour, later
                )
            price = (
                price_of_delay(pricing, tour, detour, later + delay * problem.rules.waits) + cost
            )
            price += pricing.moving * toll_of(problem, customer, vehicle)
            if pricing.noise:
                price += pricing.noise * uniform(plan.random)
            least, best = (price, after) if price < least else (least, best)
        else:
            plan.state[0].refused = plan.state[0].step
    return Position(least, best, 0, 0)


@inline
def cheapest_listed(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, count: int, most: float
) -> Position:
    if not pricing.exact:
        if problem.rules.waits:
            best = _best_estimate(problem, plan, pricing, customer, count, True)
        else:
            best = _best_estimate(problem, plan, pricing, customer, count, False)
        if best.price >= most:
            return Position(most, NOWHERE, 0, 0)
        if not problem.rules.present:
            return best
        detour = detour_behind(problem, plan, customer, best.after)
        if try_insertion(problem, plan, customer, best.after, detour)[0]:
            return best
    return _best_exact(problem, plan, pricing, customer, count, most)


@inline
def list_position(plan: LinkedPlan, count: int, after: int) -> int:
    plan.nearby[count] = after
    return count + 1


@inline
def _list_spare(plan: LinkedPlan, count: int) -> int:
    for i in range(plan.state[0].spare):
        count = list_position(plan, count, plan.spare[i])
    return count


@inline
def list_ends(problem: Problem, plan: LinkedPlan, vehicle: int, count: int) -> int:
    count = list_position(plan, count, start_of(problem, vehicle))
    return list_position(plan, count, last_of(problem, plan, vehicle))


@helper
def cheapest_in_tours(
    problem: Problem,
    plan: LinkedPlan,
    pricing: Pricing,
    customer: int,
    first: int,
    stop: int,
    most: float,
) -> Position:
    """Anywhere in this range of tours."""
    if not is_open_order(problem, plan, customer):
        return Position(most, NOWHERE, 0, 0)
    several = problem.by_cost and stop - first > 1
    count = _list_spare(plan, 0) if several else 0
    for vehicle in range(first, stop):
        if several and not (
            plan.tours[vehicle].size and has_room(problem, plan, vehicle, customer)
        ):
            continue
        after = start_of(problem, vehicle)
        for _ in range(plan.tours[vehicle].size + 1):
            count, after = list_position(plan, count, after), plan.nodes[after].next
    return cheapest_listed(problem, plan, pricing, customer, count, most)


@inline
def _list_suitable(
    problem: Problem,
    plan: LinkedPlan,
    customer: int,
    count: int,
    enough: int,
    margin: float,
    loaded: bool,
) -> int:
    """Both sides of the served neighbours that suit, without a branch for each."""
    (soonest, latest), rank = times_that_suit(problem, customer, margin), 1
    ranks = min(
        problem.neighbours.shape[1], LOOKED_AT * (enough - count) // 2 if loaded else NEIGHBOURS
    )
    while (count < enough) & (rank < ranks):
        other = problem.neighbours[customer, rank]
        node = plan.nodes[other]
        plan.nearby[count], plan.nearby[count + 1] = other, node.previous
        suits = node.tour != NOWHERE
        if margin < math.inf:
            suits &= (node.last >= soonest) & (node.since <= latest)
        if loaded:
            suits &= has_room(problem, plan, max(node.tour, 0), customer)
        count, rank = count + 2 * suits, rank + 1
    return count


@inline
def _list_neighbours(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, count: int, wanted: int
) -> int:
    """Each call is compiled without the tests that it does not need."""
    enough = count + 2 * wanted
    if plan.state[0].estimated:
        return _list_suitable(problem, plan, customer, count, enough, pricing.margin, False)
    if problem.by_cost and problem.rules.loads:
        return _list_suitable(problem, plan, customer, count, enough, math.inf, True)
    return _list_suitable(problem, plan, customer, count, enough, math.inf, False)


@inline
def _list_depots(problem: Problem, plan: LinkedPlan, tours: int, count: int) -> int:
    """Both ends of so many tours. Where cost counts, these are in use, and the spare ones join."""
    if problem.by_cost:
        for _ in range(tours):
            vehicle = plan.nodes[below(plan.random, problem.customers)].tour
            count = count if vehicle == NOWHERE else list_ends(problem, plan, vehicle, count)
        return _list_spare(plan, count)
    vehicle = below(plan.random, problem.vehicles) if 0 < tours < problem.vehicles else 0
    for _ in range(tours):
        count = list_ends(problem, plan, vehicle, count)
        vehicle = vehicle + 1 if vehicle + 1 < problem.vehicles else 0
    return count


@helper
def cheapest_position(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, listed: int, most: float
) -> Position:
    """Beside the customer's served neighbours, at some depots, and at so many positions that are
    listed already. One that is wanted at any price is tried everywhere if need be."""
    served, vehicles = problem.customers - plan.totals[0].unserved, problem.vehicles
    best, wanted = Position(most, NOWHERE, 0, 0), pricing.nearby
    while served + vehicles > EVERYWHERE * pricing.nearby and is_open_order(
        problem, plan, customer
    ):
        count = _list_neighbours(problem, plan, pricing, customer, listed, wanted)
        lonely = count < listed + 4
        if lonely and (served <= FEW_SERVED or problem.by_cost):
            break
        count = _list_depots(
            problem, plan, vehicles if lonely else min(pricing.depots, vehicles), count
        )
        best = cheapest_listed(problem, plan, pricing, customer, count, most)
        if best.after == NOWHERE and most == math.inf:
            break
        opens = best.after != NOWHERE and not plan.tours[plan.nodes[best.after].tour].size
        if opens and problem.rules.reloads:  # Each trip is like a further vehicle.
            opens = cost_of_change(problem, plan.nodes[best.after].tour, 0.0, 0.0, 1) > 0
        if not (opens and pricing.cost and wanted < NEIGHBOURS):
            return best
        wanted = NEIGHBOURS  # All are tried before another vehicle goes out.
    return cheapest_in_tours(problem, plan, pricing, customer, 0, vehicles, most)


@inline
def place(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, at: Position
) -> None:
    vehicle = plan.nodes[at.after].tour
    insert(problem, plan, customer, at.after)
    reweigh(problem, plan, vehicle, pricing.timed)
    if problem.by_cost and plan.tours[vehicle].size == 1:
        list_spare(problem, plan)


@inline
def drop(problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int) -> None:
    vehicle = plan.nodes[customer].tour
    take_out(problem, plan, customer)
    reweigh(problem, plan, vehicle, pricing.timed)


@inline
def _list_droppable(problem: Problem, plan: LinkedPlan, longest: int, more: int) -> int:
    """The served optional customers of the pool, and of so many stops of a tour."""
    count, other = 0, below(plan.random, problem.customers)
    for i in range(plan.state[0].pooled):
        customer = plan.nearby[count] = plan.pool[i]
        count += is_served(plan, customer) & (not problem.mandatory[customer])
    for _ in range(min(more, plan.tours[longest].size)):
        if other >= problem.customers or plan.nodes[other].tour != longest:
            other = plan.nodes[start_of(problem, longest)].next
        plan.nearby[count] = other
        count, other = count + (not problem.mandatory[other]), plan.nodes[other].next
    return count


@helper
def dearest_customer(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, more: int
) -> tuple[int, float]:
    """The optional customer of the pool that saves most for its value, or NOWHERE, and what it
    saves for a mean value. With `more`, so many stops of the longest tour are candidates too, and
    what counts most is to end that tour sooner. Where cost counts, it is a random tour."""
    nodes, dearest, most, longest = plan.nodes, NOWHERE, -math.inf, 0
    if more and pricing.cost:
        longest = max(nodes[below(plan.random, problem.customers)].tour, 0)
    for vehicle in range(problem.vehicles if more and not pricing.cost else 0):
        if plan.tours[vehicle].scored > plan.tours[longest].scored:
            longest = vehicle
    for i in range(_list_droppable(problem, plan, longest, more)):
        customer = plan.nearby[i]
        node = nodes[customer]
        detour, gain = detour_of(problem, plan, customer), 0.0
        if pricing.makespan or pricing.timed:
            gain = gain_of_removal(problem, plan, customer, detour, pricing.exact)
        if pricing.cost:
            alone = int(plan.tours[node.tour].size == 1)
            saving = pricing.cost * cost_of_change(problem, node.tour, detour, gain, alone)
        elif more:
            saving = (gain + LESSER * detour) * (1.0 if node.tour == longest else LESSER)
        else:
            saving = -price_of_delay(pricing, plan.tours[node.tour], -detour, -gain)
        saving /= problem.value[customer]
        most, dearest = (saving, customer) if saving > most else (most, dearest)
    return dearest, most * problem.worth
