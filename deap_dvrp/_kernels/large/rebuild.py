"""A sweep's main step: remove strings of nearby stops, and insert them and some others again."""

from __future__ import annotations

import numpy as np

from ..chance import below, shuffle, uniform
from ..draft import NOWHERE
from ..jit import as_int, helper, inline, unsigned
from .score import accept, added_score, next_prize, weigh
from .terrain import Terrain
from .tours import Tours, begin_step, insert, is_unchanged, remove, retime, time_waiting, undo

#: A ruin removes up to this many strings, each of up to this many stops, and calls in up to this
#: many unserved customers; or the last, if all are to be served.
STRINGS, STRING_LENGTH, NEWCOMERS, ALL_NEWCOMERS = 4, 5, 4, 40
#: The chance that a second string is taken from the tour just ruined.
SAME_TOUR = 0.5
#: The served neighbours beside which a customer is tried, without and with waiting.
NEARBY, NEARBY_WAITING = 6, 8
#: With waiting, a neighbour does not count if it is served this many mean legs before the request.
TOO_EARLY = 8.0
#: With up to this many served, a customer far from them is tried everywhere.
FEW_SERVED = 60
#: The chance that a step also tries the long leg that passes by most cheaply.
PASSING_CHANCE = 0.5
#: Time that only shortens a wait costs this share.
IDLE_SHARE = 0.04
#: Half of the steps leave out an optional customer that costs this many prizes more than one.
TYPICAL_EXCESS = 1.0
#: A step is given up before its waiting is known if it fails with this many mean legs less.
WAITING_HOPE = 3.0


@inline
def _cost(terrain: Terrain, plan: Tours, customer: int, after: int) -> np.float32:
    before = plan.nodes[after]
    tour = plan.tours[unsigned(before.tour)]
    delay = terrain.into[customer, after] + terrain.travel[customer, before.next] - before.leg
    delay += terrain.service[customer]
    if terrain.waits:
        early = terrain.request[customer] - before.clock - tour.allowance
        delay = max(delay * (before.urgency + np.float32(IDLE_SHARE)), early + delay)
    return np.float32(delay * tour.weight)


@inline
def _cheaper(
    terrain: Terrain, plan: Tours, customer: int, after: int, best: tuple[np.float32, int]
) -> tuple[np.float32, int]:
    cost = _cost(terrain, plan, customer, after)
    return min(cost, best[0]), as_int(after) if cost < best[0] else best[1]


@inline
def _gather(terrain: Terrain, plan: Tours, customer: int) -> int:
    """Put the served neighbours into `nearby`, without a branch for each, and count them."""
    count, wanted = 0, NEARBY_WAITING if terrain.waits else NEARBY
    soonest = terrain.request[customer] - np.float32(TOO_EARLY * plan.state[0].leg)
    for rank in range(1, terrain.neighbours.shape[1]):
        other = plan.nearby[unsigned(count)] = terrain.neighbours[customer, unsigned(rank)]
        node = plan.nodes[other]
        usable = node.tour != NOWHERE
        if terrain.waits:
            usable &= node.clock + plan.tours[unsigned(max(node.tour, 0))].allowance >= soonest
        count += usable
        if count == wanted:
            break
    return count


@inline
def _cheapest(
    terrain: Terrain, plan: Tours, customer: int, hole: int, passing: int
) -> tuple[np.float32, int]:
    """The cost, and the node to follow. `hole` and `passing` are tried besides the neighbours."""
    nodes, customers, vehicles = plan.nodes, len(terrain.mandatory), len(plan.tours)
    best = _cheaper(terrain, plan, customer, passing, (_cost(terrain, plan, customer, hole), hole))
    count = _gather(terrain, plan, customer)
    for i in range(count):
        other = plan.nearby[unsigned(i)]
        best = _cheaper(terrain, plan, customer, other, best)
        best = _cheaper(terrain, plan, customer, nodes[other].previous, best)
    everywhere = customers - plan.state[0].unserved <= FEW_SERVED
    for vehicle in range(vehicles if count < 2 else 0):
        after, last = unsigned(customers + vehicle), nodes[customers + vehicles + vehicle].previous
        best = _cheaper(terrain, plan, customer, after, best)
        while after != last:
            after = nodes[after].next if everywhere else last
            best = _cheaper(terrain, plan, customer, after, best)
    return best


@inline
def _call_in(terrain: Terrain, plan: Tours, centre: int) -> None:
    """Pool unserved customers near `centre`, but none that asks too late to be worth its prize."""
    state, end = plan.state[0], len(plan.nodes) - 1
    wanted = min(state.unserved, below(plan.random, NEWCOMERS + 1))
    latest = state.reference + state.leg + state.softness + next_prize(plan, state.unserved)
    if state.target == 0:
        wanted, latest = min(state.unserved, ALL_NEWCOMERS), np.inf
    for customer in terrain.neighbours[centre]:
        if state.pooled == wanted:
            return
        home = terrain.request[customer] + terrain.service[customer] + terrain.into[end, customer]
        plan.pool[state.pooled] = customer
        state.pooled += (plan.nodes[customer].tour == NOWHERE) & (home <= latest)


@inline
def _remove_strings(terrain: Terrain, plan: Tours, centre: int) -> int:
    """Move strings of stops to the pool. Return the node that begins the longest leg left."""
    nodes, state, customers = plan.nodes, plan.state[0], len(terrain.mandatory)
    strings, ruined, hole, widest = 1 + below(plan.random, STRINGS), NOWHERE, customers, -1.0
    for customer in terrain.neighbours[centre]:
        tour = nodes[customer].tour
        if tour == NOWHERE or (tour == ruined and uniform(plan.random) >= SAME_TOUR):
            continue
        length = 1 + below(plan.random, STRING_LENGTH)
        for _ in range(below(plan.random, length)):
            if nodes[customer].previous < customers:
                customer = nodes[customer].previous
        before = nodes[customer].previous
        while length and customer < customers:
            remove(terrain, plan, customer)
            plan.pool[state.pooled] = customer
            state.pooled += 1
            customer, length = nodes[before].next, length - 1
        if nodes[before].leg > widest or nodes[hole].tour == NOWHERE:
            hole, widest = as_int(before), nodes[before].leg
        strings, ruined = strings - 1, tour
        if strings == 0:
            break
    return hole


@inline
def _passing_leg(terrain: Terrain, plan: Tours, centre: int, hole: int) -> int:
    best = np.float32(np.inf), hole
    for i in range(plan.state[0].long if uniform(plan.random) < PASSING_CHANCE else 0):
        if plan.nodes[plan.long[i]].tour != NOWHERE:
            best = _cheaper(terrain, plan, centre, plan.long[i], best)
    return best[1]


@inline
def _drop_dear(terrain: Terrain, plan: Tours) -> None:
    """Drop customers of the pool, the dearest first, while one costs more than its prize."""
    nodes, state = plan.nodes, plan.state[0]
    while True:
        dearest, most = NOWHERE, next_prize(plan, state.unserved)
        for i in range(state.pooled):
            customer = plan.pool[i]
            node = nodes[customer]
            saving = nodes[node.previous].leg + node.leg + terrain.service[customer]
            saving -= terrain.travel[node.previous, node.next]
            saving *= plan.tours[node.tour].weight * (node.urgency if terrain.waits else 1)
            if saving > most:
                dearest, most = i, saving
        if dearest == NOWHERE:
            return
        vehicle = nodes[plan.pool[dearest]].tour
        remove(terrain, plan, plan.pool[dearest])
        weigh(plan, vehicle)
        state.pooled -= 1
        plan.pool[dearest] = plan.pool[state.pooled]


@inline
def _recreate(
    terrain: Terrain, plan: Tours, hole: int, passing: int, prize: float, bare: bool
) -> None:
    """Insert the pool, and leave in it the optional customers that got a place."""
    state, odds, placed = plan.state[0], uniform(plan.random), 0
    excess = TYPICAL_EXCESS * odds / (1 - odds)
    shuffle(plan.random, plan.pool, state.pooled)
    for i in range(state.pooled):
        customer = plan.pool[i]
        optional = not terrain.mandatory[customer] and state.target > 0
        if optional and bare:
            continue
        cost, after = _cheapest(terrain, plan, customer, hole, passing)
        vehicle = plan.nodes[after].tour
        if not optional or cost <= prize + excess * max(prize - terrain.service[customer], 0.0):
            insert(terrain, plan, customer, unsigned(after))
            weigh(plan, vehicle)
            plan.pool[placed] = customer
            placed += optional
    state.pooled = placed


@inline
def _pays(terrain: Terrain, plan: Tours, unserved: int, limit: float) -> bool:
    state = plan.state[0]
    if terrain.waits:
        for i in range(state.touched):
            tour = plan.tours[plan.touched[i]]
            tour.blurred = max(0.0, tour.blurred - WAITING_HOPE * state.leg)
        if added_score(terrain, plan, unserved) >= limit:
            return False
        for i in range(state.touched):
            time_waiting(terrain, plan, as_int(plan.touched[i]))
    return added_score(terrain, plan, unserved) < limit


@helper
def rebuild(terrain: Terrain, plan: Tours, centre: int, limit: float, bare: bool) -> bool:
    """Keep the change if it adds less than `limit`. A `bare` plan takes no optional customer."""
    state = plan.state[0]
    unserved = state.unserved
    begin_step(plan)
    if not bare:
        _call_in(terrain, plan, centre)
    hole = _remove_strings(terrain, plan, centre)
    for i in range(state.touched):
        weigh(plan, plan.touched[i])
    passing = _passing_leg(terrain, plan, centre, hole)
    _recreate(terrain, plan, hole, passing, next_prize(plan, unserved), bare)
    _drop_dear(terrain, plan)
    if is_unchanged(plan) or not _pays(terrain, plan, unserved, limit):
        undo(plan, unserved)
        return False
    for i in range(state.touched if terrain.waits else 0):
        retime(terrain, plan, as_int(plan.touched[i]))
    accept(terrain, plan)
    return True
