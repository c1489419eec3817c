"""A plan under change: linked tours, and a copy of what a step has touched."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..route.evaluator import driving_on, end_of, start_of
from ..route.measures import Measures
from ..route.tours import NOWHERE, Linked, linked_for, recount_tour
from ..route.travel import travel_time
from ..runtime.chance import below
from ..runtime.hints import rarely
from ..runtime.jit import helper, inline, long_kernel, record, wide
from ..runtime.pointer import pinned
from .problem import Problem, Vectors, room_for, toll_of
from .vectors import read_d
from .waiting import ESTIMATES

#: Empty tours are listed for at most so many kinds of vehicle at a time.
SPARE_KINDS = 10
#: A copied link has this bit if its leg leads through a reload.
VIA = 1 << 30

PER_NODE = [
    ("came", "?"),  # whether a reload came before the customer when it was removed
    ("saved_in", "u4"),  # the last step that changed it
    *ESTIMATES,
]
PER_TOUR = [
    ("saved_in", "u4"),
    *((name, "f8") for name in ("soft_wait", "scored", "peak", "mass", "weight")),  # see score.py
    ("row", "u1"),  # see prospects.py
]
#: Of the customers left out: their number, the faults and penalties of the mandatory ones, and the
#: value of the others. Then what the requests still to come add to the score, and the
#: tolls of those served.
TOTALS = record(
    [
        *((name, "i8") for name in ("unserved", "faults")),
        *((name, "f8") for name in ("penalties", "missed", "later", "tolls")),
    ]
)
STATE = record(
    [
        *(
            (name, "i8")
            for name in ("saved", "touched", "pooled", "long_legs", "stranded", "spare")
        ),
        ("step", "i8"),
        ("refused", "i8"),  # the last step in which a rule refused a position
        ("searches", "i8"),  # for a position, so far
        ("cursor", "i8"),  # the last centre's place in the chain of customers
        ("score", "f8"),  # this, the tours' `Sums` and the mass, as they were before this step
        *((name, "f8") for name in (*Measures._fields, "overtime", "stuck", "excess")),
        ("mass", "f8"),  # of all tours: each has exp((finish - reference) / softness)
        ("floor_mass", "f8"),
        ("reference", "f8"),  # about the soft makespan
        ("softness", "f8"),
        ("peak", "i8"),  # these three as in `Score`
        ("per_peak", "f8"),
        ("floor", "f8"),
        ("target", "f8"),  # the value missed to aim at, in mean values
        ("prize", "f8"),  # for a customer of mean value
        ("forced", "f8"),  # is added to that, to serve everyone or nobody
        ("late_price", "f8"),  # for a late customer, at which enough are on time
        ("most_opened", "f8"),  # if it is `capped`, only so many further vehicles may go out
        ("capped", "?"),
        ("closed", "?"),  # whether that many have, as `list_spare` last found
        ("balanced", "?"),  # whether a soft maximum counts
        ("estimated", "?"),  # whether the nodes' estimates are kept
        ("reloading", "?"),  # whether a tour has lately had a reload
    ]
)
#: How one step prices a change to a tour, as a quick stand-in for the score.
PRICING = record(
    [
        ("driving", "f8"),  # the price of a detour
        ("makespan", "f8"),  # and of a delay; in an estimate, times the tour's weight
        ("cap", "f8"),  # only a delay beyond this counts in full
        ("steepness", "f8"),  # and more: that doubles over half of 1 / steepness
        ("cost", "f8"),  # the weight of the vehicles' costs
        ("late", "f8"),  # and of the customers who are expected to be late
        ("moving", "f8"),  # the price of a toll; only where `exact`
        ("margin", "f8"),  # a neighbour counts if it is passed within this of a time that suits
        ("noise", "f8"),  # a random amount of up to this is added to each price
        ("leg", "f8"),  # the mean
        ("barrier", "f8"),  # these three as in `Score`
        ("guide", "f8"),
        ("tries", "i8"),
        ("idle", "f8"),  # these five as in `Moves`
        ("nearby", "i8"),
        ("depots", "i8"),
        ("ruined", "?"),
        ("exact", "?"),
        ("unbounded", "?"),  # whether to try each way, since one by a depot may be the quicker
        ("timed", "?"),  # whether prices need each tour to be timed after each change
    ]
)
Pricing = Any
#: The same for each of the user's measures: the price of a rise, and as above of one beyond a cap.
OWN_PRICING = record([(name, "f8") for name in ("rise", "beyond", "cap", "steepness")])


class LinkedPlan(NamedTuple):
    linked: Linked
    nodes: np.ndarray  # those of `linked`
    tours: np.ndarray
    totals: np.ndarray  # as they are, and as the step found them
    state: np.ndarray  # one record, which begins with the lengths of the lists below
    pricing: np.ndarray  # one record
    own_pricing: np.ndarray
    tried: np.ndarray  # per node, the last search that tried the position behind it
    random: np.ndarray
    penalty: np.ndarray  # per customer, a factor on what it costs to strand it
    saved_nodes: np.ndarray  # what the nodes that this step has changed were before
    saved_tours: np.ndarray  # likewise the tours
    keys: np.ndarray  # room to sort the pool
    bounds: np.ndarray  # room for those on the prices of the positions in `nearby`
    saved: np.ndarray  # the numbers of those nodes
    touched: np.ndarray  # and of those tours
    pool: np.ndarray  # customers that wait to be inserted
    nearby: np.ndarray  # room for the positions of one customer
    ranked: np.ndarray  # and for those that may have to be judged
    dropped: np.ndarray  # customers that a step may yet take back
    long_legs: np.ndarray  # lately, the nodes that began a long leg or one at a depot
    stranded: np.ndarray  # lately, the mandatory customers left out
    spare: np.ndarray  # lately, the starts of some empty tours


def new_plan(problem: Problem) -> LinkedPlan:
    nodes, tours, *_ = linked = linked_for(problem.rules, PER_NODE, PER_TOUR)
    kept = np.zeros(2, TOTALS), np.zeros(1, STATE), np.zeros(1, PRICING), np.zeros(2, OWN_PRICING)
    saved = np.zeros(len(nodes) + 1, nodes.dtype), np.zeros(len(tours), tours.dtype)
    lists = np.zeros((9, 3 * len(nodes) + 2 * SPARE_KINDS), np.int32)
    own = np.zeros(len(nodes), int), np.zeros(1, np.uint64), np.ones(problem.customers), *saved
    room = np.zeros(len(nodes)), np.zeros(lists.shape[1])
    return pinned(LinkedPlan._make((linked, nodes, tours, *kept, *own, *room, *lists)))


def _plan_and_bytes(problem: Problem) -> tuple[LinkedPlan, list[np.ndarray]]:
    """With the memory of all that a new use must not find as the last left it."""
    plan = new_plan(problem)
    tables = plan.nodes, plan.tours, plan.totals, plan.state, plan.pricing, plan.tried
    return plan, [table.view(np.uint8) for table in tables]


def empty_plan(problem: Problem, seed: int) -> LinkedPlan:
    """It lasts until this thread asks for another for the same problem."""
    plan, used = room_for(problem, _plan_and_bytes)
    for memory in used:
        memory.fill(0)
    plan.random[0] = seed
    plan.penalty.fill(1.0)
    return plan


@inline
def last_of(problem: Problem, plan: LinkedPlan, vehicle: int) -> int:
    """The node before a tour's end."""
    return wide(plan.nodes[end_of(problem.rules, vehicle)].previous)


@inline
def leg_behind(problem: Problem, plan: LinkedPlan, node: int) -> float:
    """By the guide."""
    if rarely(problem.guide.learnt):
        return travel_time(problem.travel, node, plan.nodes[node].next)
    return plan.nodes[node].leg


@inline
def is_served(plan: LinkedPlan, node: int) -> bool:
    return plan.nodes[node].tour != NOWHERE


@inline
def add_to_pool(plan: LinkedPlan, customer: int) -> None:
    plan.pool[plan.state[0].pooled] = customer
    plan.state[0].pooled += 1


@helper
def list_spare(problem: Problem, plan: LinkedPlan) -> None:
    """Under a sum, many vehicles may stay at home, and one of each kind stands for all."""
    state, opened = plan.state[0], 0.0
    for vehicle in range(problem.vehicles * state.capped):
        opened += plan.tours[vehicle].fresh * (plan.tours[vehicle].stops > 0)
    state.closed = state.capped and opened >= state.most_opened
    count, kinds = 0, len(problem.kinds) - 1 if problem.summed else 0
    kind = below(plan.random, kinds) if kinds > SPARE_KINDS else 0
    for _ in range(kinds):
        for i in range(problem.kinds[kind], problem.kinds[kind + 1] * (count < SPARE_KINDS)):
            tour = plan.tours[problem.by_kind[i]]
            if not (tour.stops or (state.closed and tour.fresh)):
                plan.spare[count], count = start_of(problem.rules, problem.by_kind[i]), count + 1
                break
        kind = kind + 1 if kind + 1 < kinds else 0
    state.spare = count


@inline
def urgency_of(problem: Problem, plan: LinkedPlan, customer: int) -> float:
    loss = problem.losses[customer]
    return loss.capped if plan.state[0].capped else loss.urgency


@inline
def count_out(problem: Problem, plan: LinkedPlan, customer: int, sign: int) -> None:
    totals, loss = plan.totals[0], problem.losses[customer]
    totals.unserved += sign
    totals.faults += sign * loss.faults
    totals.penalties += sign * urgency_of(problem, plan, customer) * plan.penalty[customer]
    totals.missed += sign * loss.missed


@helper
def recount(problem: Problem, plan: LinkedPlan) -> None:
    """Derive all from the links, which also clears the rounding errors of many steps."""
    totals, plan.state[0].reloading = plan.totals[0], False
    for vehicle in range(problem.vehicles):
        recount_tour(problem.rules, plan.linked, vehicle)
        plan.state[0].reloading |= plan.tours[vehicle].reloads > 0
    totals.unserved = totals.faults = totals.penalties = totals.missed = totals.tolls = 0
    for customer in range(problem.customers):
        count_out(problem, plan, customer, int(not is_served(plan, customer)))
        if is_served(plan, customer):
            totals.tolls += toll_of(problem, customer, plan.nodes[customer].tour)


@helper
def load(problem: Problem, plan: LinkedPlan, vectors: Vectors) -> None:
    """From decoded vectors."""
    (v, a, p, r, _), nodes, rules = vectors, plan.nodes, problem.rules
    plan.linked.deadline[0] = read_d(problem, plan.linked.pieces, vectors)
    for vehicle in range(problem.vehicles):
        start, end = start_of(rules, vehicle), end_of(rules, vehicle)
        nodes[start].tour = nodes[end].tour = vehicle
        nodes[start].next, nodes[end].previous, nodes[start].via = end, start, False
    for slot in range(problem.customers):
        customer = p[slot]
        node, end = nodes[customer], end_of(rules, v[customer])
        node.tour, node.previous, node.next, node.via = NOWHERE, nodes[end].previous, end, False
        if a[customer]:
            node.tour, nodes[node.previous].via = v[customer], len(r) > 0 and r[customer]
            nodes[node.previous].next = nodes[end].previous = customer
    for here in range(problem.customers + problem.vehicles):
        node = nodes[here]
        node.leg = driving_on(rules, node.tour, here, node.next, node.via)
    recount(problem, plan)


@helper
def copy_links(plan: LinkedPlan, links: np.ndarray, row: int) -> None:
    """The quickest way to keep a plan: each node's successor, but for the ends."""
    for node in range(links.shape[1]):
        links[row, node] = plan.nodes[node].next + VIA * plan.nodes[node].via


@helper
def store(problem: Problem, plan: LinkedPlan, vectors: Vectors) -> None:
    """Write the tours one after another, and then the rest, stranded or not."""
    (v, a, p, r, _), slot = vectors, 0
    for customer in range(problem.customers):
        node = plan.nodes[customer]
        v[customer], a[customer] = max(node.tour, 0), node.tour != NOWHERE
        if len(r):
            r[customer] = a[customer] and plan.nodes[node.previous].via
    for vehicle in range(problem.vehicles):
        customer = plan.nodes[start_of(problem.rules, vehicle)].next
        while customer < problem.customers:
            p[slot], slot, customer = customer, slot + 1, plan.nodes[customer].next
    for customer in range(problem.customers):
        if not a[customer]:
            p[slot], slot = customer, slot + 1


@long_kernel
def unpack_links(problem: Problem, plan: LinkedPlan, links: np.ndarray, rows: Vectors) -> None:
    """Write each row of copied links to that row of the vectors. The plan serves as room."""
    v, a, p, r, d = rows
    for row in range(len(links)):
        _relink(problem, plan, links, row)
        store(problem, plan, (v[row], a[row], p[row], r[row], d[row]))


@helper
def _relink(problem: Problem, plan: LinkedPlan, links: np.ndarray, row: int) -> None:
    for customer in range(problem.customers):
        plan.nodes[customer].tour = NOWHERE
    for vehicle in range(problem.vehicles):
        here = start_of(problem.rules, vehicle)
        while here < problem.customers + problem.vehicles:
            node = plan.nodes[here]
            node.tour, node.next, node.via = (
                vehicle,
                links[row, here] % VIA,
                links[row, here] >= VIA,
            )
            plan.nodes[node.next].previous, here = here, node.next
