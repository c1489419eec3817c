"""A large plan under change: linked tours, their clocks, and a copy of what a step has touched."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..draft import NOWHERE
from ..jit import as_int, helper, inline, unsigned
from .terrain import Terrain

# A tour finishes at its busy time plus its waiting. That is the most by which any customer's
# request lies after the clock of the stop before it.
NODE = np.dtype(
    [
        ("next", "u4"),
        ("previous", "u4"),
        ("tour", "i4"),
        ("leg", "f4"),  # travel time to the next node
        ("rank", "i4"),  # this and the rest are out of date while the tour is stale
        ("clock", "f4"),  # when the vehicle would be done here if it never waited
        ("back", "f4"),  # the same if every leg took as long as its reverse
        ("urgency", "f4"),  # the share of a delay after this stop that reaches the finish
    ]
)
TOUR = np.dtype(
    [
        ("busy", "f8"),
        ("waiting", "f8"),
        ("blurred", "f8"),  # the waiting as a soft maximum, which also feels near misses
        ("mass", "f8"),  # its part in the soft maximum of the finish times
        ("weight", "f4"),  # about what a unit of its time adds to the score
        ("allowance", "f4"),  # a request that lies more than this after the clock delays it
        ("size", "i4"),
        ("stale", "?"),
    ],
    align=True,
)
COUNTS = ("unserved", "step", "saved", "touched", "pooled", "long", "cursor", "target")
SCALES = ("leg", "softness", "blur", "reference", "mass", "driving_share", "prize", "stiffness")
STATE = np.dtype([(name, "i8") for name in COUNTS] + [(name, "f8") for name in SCALES])
#: A step moves at most this many customers.
MOST_POOLED = 128


class Tours(NamedTuple):
    nodes: np.ndarray
    tours: np.ndarray
    state: np.ndarray  # one record
    random: np.ndarray
    stamps: np.ndarray  # per node, and then per tour: the step that saved it last
    saved: np.ndarray  # the nodes that this step has changed
    saved_nodes: np.ndarray  # and what they were
    touched: np.ndarray  # likewise the tours
    saved_tours: np.ndarray
    pool: np.ndarray
    nearby: np.ndarray  # room for the neighbours of one customer
    long: np.ndarray  # nodes that begin a long leg, or a leg at a depot
    lags: np.ndarray  # room for a number per stop
    pieces: np.ndarray  # see splice.py


def empty_tours(terrain: Terrain, seed: int) -> Tours:
    nodes, vehicles = len(terrain.travel), len(terrain.ready)
    return Tours(
        np.zeros(nodes, NODE),
        np.zeros(vehicles, TOUR),
        np.zeros(1, STATE),
        np.array([seed], np.uint64),
        np.zeros(nodes + vehicles, np.int64),
        np.empty(nodes, np.uint32),
        np.empty(nodes, NODE),
        np.empty(vehicles, np.uint32),
        np.empty(vehicles, TOUR),
        np.empty(MOST_POOLED, np.uint32),
        np.empty(terrain.neighbours.shape[1], np.uint32),
        np.empty(nodes, np.uint32),
        np.empty(nodes, np.float32),
        np.empty((2, 4, 2), np.int64),
    )


@inline
def begin_step(plan: Tours) -> None:
    state = plan.state[0]
    state.step += 1
    state.saved = state.touched = state.pooled = 0


@inline
def _save(plan: Tours, node: int) -> None:
    state = plan.state[0]
    if plan.stamps[node] != state.step:
        plan.stamps[node], plan.saved[state.saved] = state.step, node
        plan.saved_nodes[state.saved] = plan.nodes[node]
        state.saved += 1


@inline
def touch(plan: Tours, vehicle: int) -> None:
    state, stamp = plan.state[0], len(plan.nodes) + vehicle
    if plan.stamps[stamp] != state.step:
        plan.stamps[stamp], plan.touched[state.touched] = state.step, vehicle
        plan.saved_tours[state.touched] = plan.tours[vehicle]
        state.touched += 1
    plan.tours[vehicle].stale = True


@inline
def remove(terrain: Terrain, plan: Tours, customer: int) -> None:
    node = plan.nodes[customer]
    _save(plan, customer)
    _save(plan, node.previous)
    _save(plan, node.next)
    touch(plan, node.tour)
    before, tour = plan.nodes[node.previous], plan.tours[node.tour]
    tour.busy -= np.float64(before.leg) + node.leg + terrain.service[customer]
    before.next, before.leg = node.next, terrain.travel[node.previous, node.next]
    plan.nodes[node.next].previous, node.tour = node.previous, NOWHERE
    tour.busy += before.leg
    tour.size -= 1
    plan.state[0].unserved += 1


@inline
def insert(terrain: Terrain, plan: Tours, customer: int, after: int) -> None:
    node, before = plan.nodes[customer], plan.nodes[after]
    _save(plan, customer)
    _save(plan, after)
    _save(plan, before.next)
    touch(plan, before.tour)
    tour = plan.tours[before.tour]
    tour.busy -= before.leg
    node.tour, node.previous, node.next = before.tour, after, before.next
    plan.nodes[node.next].previous = before.next = customer
    before.leg, node.leg = terrain.into[customer, after], terrain.travel[customer, node.next]
    node.clock, node.urgency = before.clock + before.leg + terrain.service[customer], before.urgency
    tour.busy += np.float64(before.leg) + node.leg + terrain.service[customer]
    tour.size += 1
    plan.state[0].unserved -= 1


@inline
def is_unchanged(plan: Tours) -> bool:
    for i in range(plan.state[0].saved):
        now, then = plan.nodes[plan.saved[i]], plan.saved_nodes[i]
        if now.tour != then.tour or (now.tour != NOWHERE and now.next != then.next):
            return False
    return True


@inline
def undo(plan: Tours, unserved: int) -> None:
    state = plan.state[0]
    for i in range(state.saved):
        plan.nodes[plan.saved[i]] = plan.saved_nodes[i]
    for i in range(state.touched):
        plan.tours[plan.touched[i]] = plan.saved_tours[i]
    state.unserved = unserved


@inline
def blur(plan: Tours, count: int, waiting: float) -> float:
    """The soft maximum of so many lags, whose hard one is `waiting`. They become running sums."""
    width, total = plan.state[0].blur, np.float32(0)
    scale, top = np.float32(0.25 / width), np.float32(waiting)
    for i in range(count):
        near = max(np.float32(0), np.float32(1) + (plan.lags[i] - top) * scale)
        total += (near * near) * (near * near)  # much like the exponential, and far quicker
        plan.lags[i] = total
    return float(waiting + width * math.log(total))


@helper
def time_waiting(terrain: Terrain, plan: Tours, vehicle: int) -> None:
    """Bring only a tour's waiting up to date."""
    here, tour = plan.nodes[len(terrain.mandatory) + vehicle], plan.tours[vehicle]
    clock, waiting, plan.lags[0] = terrain.ready[vehicle], 0.0, 0.0
    for rank in range(1, tour.size + 1):
        plan.lags[rank] = lag = terrain.request[here.next] - clock
        waiting, clock = max(waiting, lag), clock + (here.leg + terrain.service[here.next])
        here = plan.nodes[here.next]
    tour.waiting, tour.blurred = waiting, blur(plan, tour.size + 1, waiting)


@helper
def retime(terrain: Terrain, plan: Tours, vehicle: int) -> None:
    nodes, tour = plan.nodes, plan.tours[vehicle]
    start = here = unsigned(len(terrain.mandatory) + vehicle)
    clock = back = nodes[start].clock = nodes[start].back = terrain.ready[vehicle]
    waiting = plan.lags[0] = 0.0
    for rank in range(1, tour.size + 2):
        there = nodes[here].next
        if terrain.waits:
            plan.lags[rank] = lag = terrain.request[there] - clock
            waiting = max(waiting, lag)
        if terrain.one_way:
            back += terrain.into[here, there] + terrain.service[there]
            nodes[there].back = back
        clock += np.float64(nodes[here].leg) + terrain.service[there]
        nodes[there].clock, nodes[there].rank, here = clock, rank, there
    tour.busy, tour.waiting, tour.stale = clock, waiting, False
    if terrain.waits:
        tour.blurred, here = blur(plan, tour.size + 1, waiting), start
        share = np.float32(1) / plan.lags[tour.size]
        for rank in range(tour.size + 1):
            nodes[here].urgency, here = plan.lags[rank] * share, nodes[here].next


@inline
def makespan_of(terrain: Terrain, plan: Tours) -> float:
    makespan = terrain.floor
    for vehicle in range(len(plan.tours)):
        tour = plan.tours[vehicle]
        makespan = max(makespan, tour.busy + tour.waiting if tour.size else terrain.finish[vehicle])
    return makespan


@inline
def join(terrain: Terrain, plan: Tours, here: int, there: int) -> None:
    plan.nodes[here].next, plan.nodes[there].previous = there, here
    plan.nodes[here].leg = terrain.travel[here, there]


@helper
def load(terrain: Terrain, plan: Tours, v: np.ndarray, a: np.ndarray, p: np.ndarray) -> None:
    """From checked vectors in the era's numbers."""
    nodes, customers, vehicles, place = plan.nodes, len(p), len(plan.tours), plan.long
    for customer in range(customers):
        place[terrain.number[customer]], nodes[customer].tour = customer, NOWHERE
    for vehicle in range(vehicles):
        start, end = customers + vehicle, customers + vehicles + vehicle
        nodes[start].tour = nodes[end].tour = vehicle
        nodes[end].previous, plan.tours[vehicle].size = start, 0
    plan.state[0].unserved, plan.state[0].blur = customers, 1.0
    for customer in p:
        if a[customer]:
            depot = nodes[customers + vehicles + v[customer]]
            join(terrain, plan, as_int(depot.previous), as_int(place[customer]))
            depot.previous, nodes[place[customer]].tour = place[customer], v[customer]
            plan.tours[v[customer]].size += 1
            plan.state[0].unserved -= 1
    for vehicle in range(vehicles):
        end = customers + vehicles + vehicle
        join(terrain, plan, as_int(nodes[end].previous), end)
        retime(terrain, plan, vehicle)


@inline
def copy_links(plan: Tours, links: np.ndarray) -> None:
    for node in range(len(links)):
        links[node] = plan.nodes[node].next


@helper
def store(terrain: Terrain, links: np.ndarray, v: np.ndarray, a: np.ndarray, p: np.ndarray) -> None:
    """Write copied links to vectors in the era's numbers: the tours in turn, then the rest."""
    customers, slot = len(p), 0
    for customer in range(customers):
        v[customer], a[customer] = 0, False
    for vehicle in range(len(terrain.ready)):
        node = links[customers + vehicle]
        while node < customers:
            customer = terrain.number[node]
            v[customer], a[customer], p[slot] = vehicle, True, customer
            node, slot = links[node], slot + 1
    for customer in range(customers):
        if not a[customer]:
            p[slot] = customer
            slot += 1
