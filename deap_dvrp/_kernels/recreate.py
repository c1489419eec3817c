"""Where a customer is cheapest to insert, and which is dearest to keep."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .chance import below, uniform
from .draft import NOWHERE, Draft, longest_tour
from .jit import as_int, inline
from .problem import Problem, Proximity
from .rules import Rules, arrival

#: The chance to overlook a position, which lets the greedy choice vary.
BLINK = 0.01
#: Positions next to the depots are tried for this many vehicles.
DEPOT_TOURS = 4
#: The dearest customer is sought among this many of the longest tour.
DROP_CANDIDATES = 22
#: What a saving counts where it does not bring the end of the day forward.
SHORTER_TOUR_WEIGHT = 0.3


class Pricing(NamedTuple):
    """How insertions are priced during one step."""

    cap: float  # finishing later than this is dear
    steepness: float  # and dearer the later: its price doubles over 1 / steepness
    detour_weight: float  # what a detour costs below the cap, against 1 above it
    neighbours: int  # positions are tried on both sides of this many served neighbours
    noise: float  # a random amount of up to this is added to each price


class Position(NamedTuple):
    cost: float
    after: int  # NOWHERE if every position tried breaks a rule
    delay: float  # the mean of what it adds to the tour's driving and to its finish time


@inline
def _finish_with(
    rules: Rules | None, problem: Problem, near: Proximity, draft: Draft, customer: int, after: int
) -> float:
    """With waiting, the finish time of the tour if `customer` follows `after`; infinite if that
    breaks a rule."""
    before = draft.nodes[after]
    if rules is not None:
        terms, following = rules.terms[customer], draft.nodes[before.next]
        time = arrival(rules, problem.request, before.free, near.into[customer, after], customer)
        leg, done = problem.travel[customer, before.next], time + problem.service[customer]
        then = arrival(rules, problem.request, done, leg, before.next)
        if time > terms.closes or then > following.latest or not rules.able[customer, before.tour]:
            return np.inf
        if draft.tours[before.tour].load + terms.demand > rules.capacity[before.tour]:
            return np.inf
        return float(max(then + following.rest, following.earliest))
    time = max(before.free, problem.request[customer]) + near.into[customer, after]
    time = max(time + problem.service[customer], problem.request[before.next])
    following = draft.nodes[before.next]
    return float(
        max(time + problem.travel[customer, before.next] + following.rest, following.earliest)
    )


@inline
def _cheaper(
    problem: Problem,
    near: Proximity,
    draft: Draft,
    pricing: Pricing,
    customer: int,
    after: int,
    best: Position,
) -> Position:
    before = draft.nodes[after]
    tour = draft.tours[before.tour]
    detour = near.into[customer, after] + problem.travel[customer, before.next] - before.leg
    if pricing.detour_weight * detour > (2 * best.cost if problem.waits else best.cost):
        return best  # No insertion costs less than its weighted share of the detour.
    if problem.waits:
        finish = _finish_with(problem.rules, problem, near, draft, customer, after)
        if finish == np.inf:
            return best
    else:
        finish = tour.busy + detour + problem.service[customer]
    # A vehicle that is sent out again jumps from its old finish time; that is no delay.
    delay = (detour + finish - max(tour.finish, tour.busy)) / 2
    old, new = max(tour.finish - pricing.cap, 0.0), max(finish - pricing.cap, 0.0)
    cost = pricing.detour_weight * delay + (new - old) * (1 + (new + old) * pricing.steepness)
    if pricing.noise:
        cost += pricing.noise * uniform(draft.random)
    if cost < best.cost:
        if uniform(draft.random) >= BLINK:
            return Position(cost, as_int(after), delay)
        if best.after == NOWHERE:
            return Position(np.inf, as_int(after), delay)
    return best


@inline
def cheapest_position(
    problem: Problem, near: Proximity, draft: Draft, pricing: Pricing, customer: int
) -> Position:
    nodes, customers, vehicles = draft.nodes, len(problem.mandatory), len(draft.tours)
    best, tried = Position(np.inf, as_int(NOWHERE), 0.0), 0
    if customers - draft.tally[0].unserved > 2 * pricing.neighbours:
        for rank in range(1, near.neighbours.shape[1]):
            other = near.neighbours[customer, rank]
            if nodes[other].tour != NOWHERE:
                best = _cheaper(problem, near, draft, pricing, customer, other, best)
                best = _cheaper(
                    problem, near, draft, pricing, customer, nodes[other].previous, best
                )
                tried += 1
                if tried == pricing.neighbours:
                    break
    # Where few are served at all or nearby, or one would be stranded, try every position.
    if tried < 2 or (best.after == NOWHERE and problem.mandatory[customer]):
        for vehicle in range(vehicles):
            after = customers + vehicle
            while after < customers + vehicles:
                best = _cheaper(problem, near, draft, pricing, customer, after, best)
                after = nodes[after].next
        return best
    vehicle = below(draft.random, vehicles) if vehicles > DEPOT_TOURS else 0
    for _ in range(min(vehicles, DEPOT_TOURS)):
        last = nodes[customers + vehicles + vehicle].previous
        best = _cheaper(problem, near, draft, pricing, customer, customers + vehicle, best)
        best = _cheaper(problem, near, draft, pricing, customer, last, best)
        vehicle = vehicle + 1 if vehicle + 1 < vehicles else 0
    return best


@inline
def relative_value(rules: Rules | None, customer: int) -> float:
    """Its value against the mean."""
    if rules is not None:
        return float(rules.terms[customer].value / rules.worth)
    return 1.0


@inline
def _opens(rules: Rules | None, node: int) -> float:
    if rules is not None:
        return float(rules.terms[node].opens)
    return 0.0


@inline
def _saving(problem: Problem, draft: Draft, customer: int) -> float:
    """What dropping a served customer saves for its value, mostly in its tour's finish time."""
    node = draft.nodes[customer]
    before, following = draft.nodes[node.previous], draft.nodes[node.next]
    shortcut = problem.travel[node.previous, node.next]
    saving = before.leg + node.leg - shortcut + problem.service[customer]
    if problem.waits:
        arrive = max(before.free, problem.request[node.next]) + shortcut
        arrive = max(arrive, _opens(problem.rules, node.next))
        finish = max(arrive + following.rest, following.earliest)
        saving = SHORTER_TOUR_WEIGHT * saving + draft.tours[node.tour].finish - finish
    return float(saving / relative_value(problem.rules, customer))


@inline
def dearest_customer(problem: Problem, draft: Draft) -> int:
    """An optional customer of the pool or the longest tour that saves most, or NOWHERE."""
    nodes, customers, longest = draft.nodes, len(problem.mandatory), longest_tour(draft)
    dearest, most = NOWHERE, -np.inf
    for i in range(draft.tally[0].pooled):
        customer = draft.pool[i]
        if nodes[customer].tour != NOWHERE and not problem.mandatory[customer]:
            weight = 1.0 if nodes[customer].tour == longest else SHORTER_TOUR_WEIGHT
            saving = weight * _saving(problem, draft, customer)
            if saving > most:
                dearest, most = customer, saving
    size = draft.tours[longest].size
    customer = below(draft.random, customers)
    for _ in range(min(size, DROP_CANDIDATES)):
        if customer >= customers or nodes[customer].tour != longest:
            customer = nodes[customers + longest].next
        if not problem.mandatory[customer]:
            saving = _saving(problem, draft, customer)
            if saving > most:
                dearest, most = customer, saving
        customer = nodes[customer].next
    return dearest
