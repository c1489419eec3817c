"""Where a customer is cheapest to insert, and which is dearest to keep."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from .chance import below, uniform
from .jit import helper, inline
from .plan import NOWHERE, LinkedPlan, insert, is_served, last_of, remove, start_of
from .problem import Problem
from .rules import (
    delay_of_insertion,
    estimate_delay,
    gain_of_removal,
    service_time,
    times_that_suit,
)
from .score import reweigh
from .travel import travel_into, travel_time

#: With up to this many served, a customer that has few of them nearby is tried everywhere.
FEW_SERVED = 60
#: So is every customer while there are at most so many positions for each neighbour to be tried.
EVERYWHERE = 3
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


class Position(NamedTuple):
    price: float
    after: int  # NOWHERE if every position tried breaks a rule or is too dear


@inline
def detour_behind(problem: Problem, plan: LinkedPlan, customer: int, after: int) -> float:
    node = plan.nodes[after]
    return (
        travel_into(problem, customer, after) + travel_time(problem, customer, node.next) - node.leg
    )


@inline
def _price(pricing: Pricing, tour: Any, detour: float, delay: float) -> float:
    old = max(tour.scored - pricing.cap, 0.0)
    new = max(tour.busy + tour.waiting + tour.blur + delay - pricing.cap, 0.0)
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
            there = travel_into(problem, customer, after)
            delay = pricing.idle * delay + estimate_delay(problem, node, customer, there, delay)
        price = delay * (plan.tours[node.tour].weight + pricing.driving)
        least, best = (price, after) if price < least else (least, best)
    return Position(least, best)


@helper
def _best_exact(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, count: int, most: float
) -> Position:
    """The same by true times, and among those that keep the rules."""
    least, best, service = most, NOWHERE, service_time(problem, customer)
    sure = pricing.idle if problem.rules.waits else 1.0  # of what it adds to the busy time
    for i in range(count):
        after = plan.nearby[i]
        detour = detour_behind(problem, plan, customer, after)
        if pricing.driving * detour >= least:
            continue
        tour, delay = plan.tours[plan.nodes[after].tour], sure * (detour + service)
        if _price(pricing, tour, detour, delay) >= least:
            continue
        later = delay_of_insertion(problem, plan, customer, after, detour)
        if later < math.inf:
            price = _price(pricing, tour, detour, later + delay * problem.rules.waits)
            if pricing.noise:
                price += pricing.noise * uniform(plan.random)
            least, best = (price, after) if price < least else (least, best)
        else:
            plan.state[0].refused = plan.state[0].step
    return Position(least, best)


@inline
def _cheapest_listed(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, count: int, most: float
) -> Position:
    if not pricing.exact:
        if problem.rules.waits:
            best = _best_estimate(problem, plan, pricing, customer, count, True)
        else:
            best = _best_estimate(problem, plan, pricing, customer, count, False)
        if best.price >= most:
            return Position(most, NOWHERE)
        if not problem.rules.present:
            return best
        detour = detour_behind(problem, plan, customer, best.after)
        if delay_of_insertion(problem, plan, customer, best.after, detour) < math.inf:
            return best
    return _best_exact(problem, plan, pricing, customer, count, most)


@inline
def list_position(plan: LinkedPlan, count: int, after: int) -> int:
    plan.nearby[count] = after
    return count + 1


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
    count = 0
    for vehicle in range(first, stop):
        after = start_of(problem, vehicle)
        for _ in range(plan.tours[vehicle].size + 1):
            count, after = list_position(plan, count, after), plan.nodes[after].next
    return _cheapest_listed(problem, plan, pricing, customer, count, most)


@inline
def _list_neighbours(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, count: int, timed: bool
) -> int:
    """Both sides of the served neighbours that suit, without a branch for each."""
    enough, rank = count + 2 * pricing.nearby, 1
    soonest, latest = times_that_suit(problem, customer, pricing.margin)
    while (count < enough) & (rank < problem.neighbours.shape[1]):
        other = problem.neighbours[customer, rank]
        node = plan.nodes[other]
        plan.nearby[count], plan.nearby[count + 1] = other, node.previous
        suits = node.tour != NOWHERE
        if timed:
            suits &= (node.last >= soonest) & (node.since <= latest)
        count, rank = count + 2 * suits, rank + 1
    return count


@helper
def cheapest_position(
    problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, listed: int, most: float
) -> Position:
    """Beside the customer's served neighbours, at some depots, and at so many positions that are
    listed already. One that is wanted at any price is tried everywhere if need be."""
    served, vehicles = problem.customers - plan.totals[0].unserved, problem.vehicles
    if served + vehicles <= EVERYWHERE * pricing.nearby:
        return cheapest_in_tours(problem, plan, pricing, customer, 0, vehicles, most)
    if plan.state[0].glimpsed:
        count = _list_neighbours(problem, plan, pricing, customer, listed, True)
    else:
        count = _list_neighbours(problem, plan, pricing, customer, listed, False)
    lonely = count < listed + 4
    if not (lonely and served <= FEW_SERVED):
        tours = vehicles if lonely else min(pricing.depots, vehicles)
        vehicle = below(plan.random, vehicles) if 0 < tours < vehicles else 0
        for _ in range(tours):
            count = list_position(plan, count, start_of(problem, vehicle))
            count = list_position(plan, count, last_of(problem, plan, vehicle))
            vehicle = vehicle + 1 if vehicle + 1 < vehicles else 0
        best = _cheapest_listed(problem, plan, pricing, customer, count, most)
        if best.after != NOWHERE or most < math.inf:
            return best
    return cheapest_in_tours(problem, plan, pricing, customer, 0, vehicles, most)


@inline
def place(problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int, after: int) -> None:
    insert(problem, plan, customer, after)
    reweigh(problem, plan, plan.nodes[after].tour, pricing.exact)


@inline
def drop(problem: Problem, plan: LinkedPlan, pricing: Pricing, customer: int) -> None:
    vehicle = plan.nodes[customer].tour
    remove(problem, plan, customer)
    reweigh(problem, plan, vehicle, pricing.exact)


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
    what counts most is to end that tour sooner."""
    nodes, dearest, most, longest = plan.nodes, NOWHERE, -math.inf, 0
    for vehicle in range(problem.vehicles if more else 0):
        if plan.tours[vehicle].scored > plan.tours[longest].scored:
            longest = vehicle
    for i in range(_list_droppable(problem, plan, longest, more)):
        customer = plan.nearby[i]
        node = nodes[customer]
        shortcut = travel_time(problem, node.previous, node.next)
        detour = nodes[node.previous].leg + node.leg - shortcut
        gain = gain_of_removal(problem, plan, customer, detour, pricing.exact)
        if more:
            saving = (gain + LESSER * detour) * (1.0 if node.tour == longest else LESSER)
        else:
            saving = -_price(pricing, plan.tours[node.tour], -detour, -gain)
        saving /= problem.value[customer]
        most, dearest = (saving, customer) if saving > most else (most, dearest)
    return dearest, most * problem.worth
