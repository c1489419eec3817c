"""Where a customer is cheapest to insert, and which is dearest to keep."""

from __future__ import annotations

import math

from ..route.evaluator import start_of
from ..route.measures import cost_of_change
from ..route.orders import (
    COMES,
    GOES,
    Position,
    detour_of,
    gain_of_removal,
    has_room,
    time_added_by,
    values_without,
)
from ..route.pairs import is_drop_off, partner_of
from ..route.tours import NOWHERE, SHORT_TOUR
from ..route.travel import NEIGHBOURS
from ..runtime.chance import below
from ..runtime.hints import rarely
from ..runtime.jit import helper, inline
from .edits import insert, take_out
from .plan import LinkedPlan, is_served, last_of, list_spare
from .positions import Offer, cheapest_listed, no_offer, price_of_delay, price_of_values
from .problem import Problem, guide_detour
from .score import reweigh
from .waiting import times_that_suit

#: With up to this many served, a customer that has few of them nearby is tried everywhere.
FEW_SERVED = 60
#: So is every customer while there are at most so many positions for each neighbour to be tried.
EVERYWHERE = 3
#: A mandatory one that fits nowhere near is tried beside all its neighbours if it may cost the
#: first number of legs, and everywhere if the second.
NEAR, FAR = 3.0, 15.0
#: Where vehicles fill up, so many neighbours are looked at for each that is to be tried.
LOOKED_AT = 4
#: What a saving counts where it does not bring the end of the day forward.
LESSER = 0.3
#: Of more customers than this, the guide alone says which is dearest for a user's measure.
MOST_ASKED = 40


@inline
def is_open_order(problem: Problem, plan: LinkedPlan, customer: int) -> bool:
    """Whether a customer that was taken out, or is wanted, is one to look for a position for."""
    return not (is_served(plan, customer) or is_drop_off(problem.rules.pairs, customer))


@inline
def _prices_sums(plan: LinkedPlan) -> bool:
    pricing = plan.pricing[0]
    return pricing.cost > 0 or (pricing.guide + pricing.late > 0 and not plan.state[0].balanced)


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
def _list_tour(problem: Problem, plan: LinkedPlan, vehicle: int, count: int) -> int:
    after = start_of(problem.rules, vehicle)
    for _ in range(plan.tours[vehicle].stops + 1):
        count, after = list_position(plan, count, after), plan.nodes[after].next
    return count


@inline
def _list_ends(problem: Problem, plan: LinkedPlan, vehicle: int, count: int) -> int:
    """And each reload, until the list would soon be full."""
    node, reloads = start_of(problem.rules, vehicle), plan.tours[vehicle].reloads
    count = list_position(plan, count, node)
    while reloads and count < problem.customers:
        if plan.nodes[node].via:
            count, reloads = list_position(plan, count, node), reloads - 1
        node = plan.nodes[node].next
    return list_position(plan, count, last_of(problem, plan, vehicle))


@helper
def cheapest_in_tours(
    problem: Problem,
    plan: LinkedPlan,
    customer: int,
    first: int,
    stop: int,
    most: float,
) -> Offer:
    """Anywhere in this range of tours."""
    if not is_open_order(problem, plan, customer):
        return no_offer(most)
    several = problem.summed and stop - first > 1
    count = _list_spare(plan, 0) if several else 0
    for vehicle in range(first, stop):
        if several and not (
            plan.tours[vehicle].stops and has_room(problem.rules, plan.linked, vehicle, customer)
        ):
            continue
        count = _list_tour(problem, plan, vehicle, count)
    return cheapest_listed(problem, plan, customer, count, most)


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
    (soonest, latest), rank = times_that_suit(problem.rules, customer, margin), 1
    ranks = min(
        problem.travel.neighbours.shape[1],
        LOOKED_AT * (enough - count) // 2 if loaded else NEIGHBOURS,
    )
    while (count < enough) & (rank < ranks):
        other = problem.travel.neighbours[customer, rank]
        node = plan.nodes[other]
        plan.nearby[count], plan.nearby[count + 1] = other, node.previous
        suits = node.tour != NOWHERE
        if margin < math.inf:
            suits &= (node.last >= soonest) & (node.since <= latest)
        if loaded:
            suits &= has_room(problem.rules, plan.linked, max(node.tour, 0), customer)
        count, rank = count + 2 * suits, rank + 1
    return count


@inline
def _list_neighbours(
    problem: Problem, plan: LinkedPlan, customer: int, count: int, wanted: int
) -> int:
    """Each call is compiled without the tests that it does not need."""
    enough = count + 2 * wanted
    if plan.state[0].estimated:
        return _list_suitable(problem, plan, customer, count, enough, plan.pricing[0].margin, False)
    if problem.summed and problem.fills_up:
        return _list_suitable(problem, plan, customer, count, enough, math.inf, True)
    return _list_suitable(problem, plan, customer, count, enough, math.inf, False)


@inline
def _list_depots(problem: Problem, plan: LinkedPlan, tours: int, count: int) -> int:
    """Both ends of so many tours. Under a sum, these are in use, and the spare ones join."""
    if problem.summed:
        for _ in range(tours):
            vehicle = plan.nodes[below(plan.random, problem.customers)].tour
            count = count if vehicle == NOWHERE else _list_ends(problem, plan, vehicle, count)
        return _list_spare(plan, count)
    vehicle = below(plan.random, problem.vehicles) if 0 < tours < problem.vehicles else 0
    for _ in range(tours):
        count = _list_ends(problem, plan, vehicle, count)
        vehicle = vehicle + 1 if vehicle + 1 < problem.vehicles else 0
    return count


@inline
def _list_touched(problem: Problem, plan: LinkedPlan, count: int) -> int:
    """Along the tours that the step has changed, if they are short or break a user's constraint."""
    for i in range(plan.state[0].touched if plan.pricing[0].ruined else 0):
        tour = plan.tours[plan.touched[i]]
        if tour.stops <= SHORT_TOUR or tour.excess > 0:
            count = _list_tour(problem, plan, plan.touched[i], count)
    return count


@helper
def cheapest_position(
    problem: Problem, plan: LinkedPlan, customer: int, listed: int, most: float
) -> Offer:
    """Beside the customer's served neighbours, at some depots, and at so many positions that are
    listed already. One that is wanted at any price is tried everywhere if none of these keeps
    the rules and the user's constraints."""
    served, vehicles = problem.customers - plan.totals[0].unserved, problem.vehicles
    best, wanted = no_offer(most), plan.pricing[0].nearby
    while served + vehicles > EVERYWHERE * plan.pricing[0].nearby and is_open_order(
        problem, plan, customer
    ):
        count = _list_neighbours(problem, plan, customer, listed, wanted)
        lonely = count < listed + 4
        if lonely and (served <= FEW_SERVED or problem.summed):
            break
        count = _list_depots(
            problem, plan, vehicles if lonely else min(plan.pricing[0].depots, vehicles), count
        )
        count = _list_touched(problem, plan, count)
        best = cheapest_listed(problem, plan, customer, count, most)
        if best.price >= plan.pricing[0].barrier / 2 and most == math.inf:
            break
        if best.at.after == NOWHERE and problem.mandatory[customer]:
            if most > FAR * plan.pricing[0].leg:
                break
            if most > NEAR * plan.pricing[0].leg and wanted < NEIGHBOURS:
                wanted = NEIGHBOURS
                continue
        opens = best.at.after != NOWHERE and not plan.tours[plan.nodes[best.at.after].tour].stops
        if opens and problem.rules.trips.reloads:  # Each trip is like a further vehicle.
            opens = (
                cost_of_change(problem.rules.costs, plan.nodes[best.at.after].tour, 0.0, 0.0, 1) > 0
            )
        if not (opens and _prices_sums(plan) and wanted < NEIGHBOURS):
            return best
        wanted = NEIGHBOURS  # All are tried before another vehicle goes out.
    return cheapest_in_tours(problem, plan, customer, 0, vehicles, most)


@helper
def place(problem: Problem, plan: LinkedPlan, customer: int, at: Position) -> None:
    vehicle, partner = plan.nodes[at.after].tour, partner_of(problem.rules.pairs, customer)
    opens, goes = not plan.tours[vehicle].stops, at.way >= GOES
    insert(problem, plan, customer, at.after, at.way & COMES > 0, goes and partner < 0)
    if partner >= 0:
        insert(problem, plan, partner, at.second, False, goes)
    reweigh(problem, plan, vehicle, plan.pricing[0].timed)
    if opens and (problem.summed or plan.state[0].capped):
        list_spare(problem, plan)


@helper
def drop(problem: Problem, plan: LinkedPlan, customer: int) -> None:
    vehicle = plan.nodes[customer].tour
    take_out(problem, plan, customer)
    reweigh(problem, plan, vehicle, plan.pricing[0].timed)


@inline
def _list_droppable(problem: Problem, plan: LinkedPlan, longest: int, more: int) -> int:
    """The served optional customers of the pool, and of so many stops of a tour."""
    count, other = 0, below(plan.random, problem.customers)
    for i in range(plan.state[0].pooled):
        customer = plan.nearby[count] = plan.pool[i]
        count += is_served(plan, customer) & (not problem.mandatory[customer])
    for _ in range(min(more, plan.tours[longest].stops)):
        if other >= problem.customers or plan.nodes[other].tour != longest:
            other = plan.nodes[start_of(problem.rules, longest)].next
        plan.nearby[count] = other
        count, other = count + (not problem.mandatory[other]), plan.nodes[other].next
    return count


@inline
def _gain_of_removal(problem: Problem, plan: LinkedPlan, customer: int, detour: float) -> float:
    """How much sooner its tour ends without an order, or about so."""
    rules, node = problem.rules, plan.nodes[customer]
    if rules.windows.waits and plan.pricing[0].exact and not plan.tours[node.tour].full:
        return gain_of_removal(rules, plan.linked, customer)
    share = node.urgency if rules.windows.waits and not plan.pricing[0].exact else 1.0
    return share * time_added_by(rules, plan.linked, customer, detour)


@helper
def _own_saving(problem: Problem, plan: LinkedPlan, customer: int, exact: bool) -> float:
    node = plan.nodes[customer]
    if not exact:
        return plan.pricing[0].guide * guide_detour(problem, node.previous, customer, node.next)
    if plan.tours[node.tour].changed:
        reweigh(problem, plan, node.tour, True)
    values = values_without(problem.rules, plan.linked, customer)
    return -price_of_values(problem, plan, node.tour, values)


@helper
def dearest_customer(problem: Problem, plan: LinkedPlan, more: int) -> tuple[int, float]:
    """The optional customer of the pool that saves most for its value, or NOWHERE, and what it
    saves for a mean value. With `more`, so many stops of the longest tour are candidates too, and
    what counts most is to end that tour sooner. Under a sum, it is a random tour."""
    nodes, dearest, most, longest = plan.nodes, NOWHERE, -math.inf, 0
    if more and _prices_sums(plan):
        longest = max(nodes[below(plan.random, problem.customers)].tour, 0)
    for vehicle in range(problem.vehicles if more and not _prices_sums(plan) else 0):
        if plan.tours[vehicle].peak > plan.tours[longest].peak:
            longest = vehicle
    count = _list_droppable(problem, plan, longest, more)
    for i in range(count):
        customer = plan.nearby[i]
        node = nodes[customer]
        detour, gain = detour_of(problem.rules, plan.linked, customer), 0.0
        if plan.pricing[0].makespan or plan.pricing[0].timed:
            gain = _gain_of_removal(problem, plan, customer, detour)
        if plan.pricing[0].cost:
            alone = int(plan.tours[node.tour].stops == 1)
            saving = plan.pricing[0].cost * cost_of_change(
                problem.rules.costs, node.tour, detour, gain, alone
            )
        elif more and not plan.pricing[0].guide:
            saving = (gain + LESSER * detour) * (1.0 if node.tour == longest else LESSER)
        else:
            saving = plan.pricing[0].driving * detour
            saving -= price_of_delay(plan.pricing[0], plan.tours[node.tour], -gain)
        if rarely(plan.pricing[0].guide + plan.pricing[0].late > 0):
            saving += _own_saving(problem, plan, customer, count <= MOST_ASKED)
        saving /= problem.value[customer]
        most, dearest = (saving, customer) if saving > most else (most, dearest)
    return dearest, most * problem.worth
