"""A plan under change: tours as linked lists, and a copy of what a step has touched."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..route.travel import travel_into, travel_time
from ..rules import (
    ESTIMATES,
    LEG,
    TOUR_SUMS,
    clear_tour,
    copy_estimates,
    count_stop,
    leg_time,
    reload_time,
    time_tour,
)
from ..runtime.chance import below
from ..runtime.jit import helper, inline, kernel, long_kernel
from .problem import Problem, Vectors, toll_of
from .vectors import deadline_of, row_of

#: The tour of a customer that is not served.
NOWHERE = -1
#: Empty tours are listed for at most so many kinds of vehicle at a time.
SPARE_KINDS = 10
#: So many times belong to no node, and serve for trials.
SPARE_TIMES = 2
#: A copied link has this bit if its leg leads through a reload.
VIA = 1 << 31

NODE = np.dtype(
    [
        ("next", "u4"),
        ("previous", "u4"),
        ("tour", "i2"),
        ("via", "?"),  # whether the leg to the next node leads through a reload
        ("came", "?"),  # and whether that before did, when the customer was removed
        ("saved_in", "u4"),  # the last step that changed it
        ("order", "f8"),  # rises along the tour
        ("leg", "f8"),  # driving time to the next node
        *ESTIMATES,
    ]
)
TOUR = np.dtype(
    [
        ("size", "i4"),
        ("saved_in", "u4"),
        ("front", "u4"),  # see rules.py
        ("back", "u4"),
        ("driving", "f8"),
        ("busy", "f8"),  # the finish time if there were no waiting
        ("waiting", "f8"),  # this, the cost and `broken` are out of date while it is `changed`
        ("cost", "f8"),
        *TOUR_SUMS,
        ("soft_wait", "f8"),  # this and the next three belong to score.py
        ("scored", "f8"),
        ("mass", "f8"),
        ("weight", "f8"),
        ("row", "u1"),  # belongs to prospects.py
        ("broken", "?"),
        ("changed", "?"),
    ],
    align=True,
)
#: Of the customers left out: their number, the faults and penalties of the mandatory ones, and the
#: value of the others. Then what the requests still to come add to the score, and the
#: tolls of those served.
TOTALS = np.dtype(
    [
        ("unserved", "i8"),
        ("faults", "i8"),
        ("penalties", "f8"),
        ("missed", "f8"),
        ("later", "f8"),
        ("tolls", "f8"),
    ]
)
STATE = np.dtype(
    [
        *(
            (name, "i8")
            for name in ("saved", "touched", "pooled", "long_legs", "stranded", "spare")
        ),
        ("step", "i8"),
        ("refused", "i8"),  # the last step in which a rule refused a position
        ("cursor", "i8"),  # the last centre's place in the chain of customers
        ("score", "f8"),  # this, the tours' `Sums` and the mass, as they were before this step
        *((name, "f8") for name in ("driving", "cost", "finishes", "overtime", "stuck")),
        ("mass", "f8"),  # of all tours: each has exp((finish - reference) / softness)
        ("floor_mass", "f8"),
        ("reference", "f8"),  # about the soft makespan
        ("softness", "f8"),
        ("target", "f8"),  # the value missed to aim at, in mean values
        ("prize", "f8"),  # for a customer of mean value
        ("forced", "f8"),  # is added to that, to serve everyone or nobody
        ("deadline", "f8"),  # the vector d
        ("closed", "?"),  # whether no further vehicle may go out
        ("balanced", "?"),  # whether the makespan counts
        ("retimed", "?"),  # whether this step has written any times
        ("estimated", "?"),  # whether the nodes' estimates are kept
    ],
    align=True,
)


class LinkedPlan(NamedTuple):
    nodes: np.ndarray
    times: np.ndarray  # per node
    tours: np.ndarray
    totals: np.ndarray  # as they are, and as the step found them
    state: np.ndarray  # one record, which begins with the lengths of the lists below
    random: np.ndarray
    penalty: np.ndarray  # per customer, a factor on what it costs to strand it
    saved_nodes: np.ndarray  # what the nodes that this step has changed were before
    saved_tours: np.ndarray  # likewise the tours
    keys: np.ndarray  # room to sort the pool
    route: np.ndarray  # and to write out a tour
    saved: np.ndarray  # the numbers of those nodes
    touched: np.ndarray  # and of those tours
    pool: np.ndarray  # customers that wait to be inserted
    nearby: np.ndarray  # room for the positions of one customer
    dropped: np.ndarray  # customers that a step may yet take back
    long_legs: np.ndarray  # lately, the nodes that began a long leg or one at a depot
    stranded: np.ndarray  # lately, the mandatory customers left out
    spare: np.ndarray  # lately, the starts of some empty tours


@kernel
def empty_plan(problem: Problem, seed: int) -> LinkedPlan:
    nodes, vehicles = problem.customers + 2 * problem.vehicles, problem.vehicles
    random, lists = np.empty(1, np.uint64), np.empty((8, 3 * nodes), np.uint32)
    random[0] = seed
    return LinkedPlan(
        np.zeros(nodes, NODE),
        np.zeros(nodes + SPARE_TIMES, problem.times),
        np.zeros(vehicles, TOUR),
        np.zeros(2, TOTALS),
        np.zeros(1, STATE),
        random,
        np.ones(problem.customers),
        np.empty(nodes + 1, NODE),
        np.empty(vehicles, TOUR),
        np.empty(nodes),
        np.empty(problem.rules.legs, LEG),
        lists[0],
        lists[1],
        lists[2],
        lists[3],
        lists[4],
        lists[5],
        lists[6],
        lists[7],
    )


@inline
def start_of(problem: Problem, vehicle: int) -> int:
    return problem.customers + vehicle


@inline
def last_of(problem: Problem, plan: LinkedPlan, vehicle: int) -> int:
    """The node before a tour's end."""
    return plan.nodes[problem.customers + problem.vehicles + vehicle].previous


@inline
def is_served(plan: LinkedPlan, node: int) -> bool:
    return plan.nodes[node].tour != NOWHERE


@inline
def add_to_pool(plan: LinkedPlan, customer: int) -> None:
    plan.pool[plan.state[0].pooled] = customer
    plan.state[0].pooled += 1


@helper
def list_spare(problem: Problem, plan: LinkedPlan) -> None:
    """Where cost counts, many vehicles may stay at home, and one of each kind stands for all."""
    rules, count = problem.rules, 0
    kinds = len(rules.kinds) - 1 if problem.by_cost and not plan.state[0].closed else 0
    kind = below(plan.random, kinds) if kinds > SPARE_KINDS else 0
    for _ in range(kinds):
        for i in range(rules.kinds[kind], rules.kinds[kind + 1] * (count < SPARE_KINDS)):
            if not plan.tours[rules.by_kind[i]].size:
                plan.spare[count], count = start_of(problem, rules.by_kind[i]), count + 1
                break
        kind = kind + 1 if kind + 1 < kinds else 0
    plan.state[0].spare = count


@inline
def begin_step(plan: LinkedPlan) -> None:
    state = plan.state[0]
    state.step += 1
    state.saved = state.touched = state.pooled = 0
    state.retimed, plan.totals[1] = False, plan.totals[0]


@inline
def _save(plan: LinkedPlan, node: int) -> None:
    """A second copy in one step is overwritten by the next, which is quicker than a branch."""
    state, slot = plan.state[0], plan.state[0].saved
    plan.saved[slot], plan.saved_nodes[slot] = node, plan.nodes[node]
    state.saved = slot + (plan.nodes[node].saved_in != state.step)
    plan.nodes[node].saved_in = state.step


@inline
def _outdate(plan: LinkedPlan, tour: Any, before: int, after: int) -> None:
    """Something between these two nodes has changed."""
    nodes = plan.nodes
    tour.front = before if nodes[before].order < nodes[tour.front].order else tour.front
    tour.back = after if nodes[after].order > nodes[tour.back].order else tour.back


@inline
def _count_out(problem: Problem, plan: LinkedPlan, customer: int, sign: int) -> None:
    totals, loss = plan.totals[0], problem.losses[customer]
    totals.unserved += sign
    totals.faults += sign * loss.faults
    totals.penalties += sign * loss.urgency * plan.penalty[customer]
    totals.missed += sign * loss.missed


@inline
def note_change(plan: LinkedPlan, before: int, after: int) -> Any:
    """Before anything changes between two nodes. Return their tour."""
    state, vehicle = plan.state[0], plan.nodes[before].tour
    tour = plan.tours[vehicle]
    _save(plan, before)
    _save(plan, after)
    if tour.saved_in != state.step:
        plan.touched[state.touched], plan.saved_tours[state.touched] = vehicle, tour
        tour.saved_in, state.touched = state.step, state.touched + 1
    tour.changed = True
    _outdate(plan, tour, before, after)
    return tour


@inline
def _note(
    problem: Problem, plan: LinkedPlan, before: int, customer: int, after: int, sign: int
) -> Any:
    """Before a customer joins between two nodes, or with -1 leaves."""
    _save(plan, customer)
    tour = note_change(plan, before, after)
    tour.size += sign
    count_stop(problem, tour, plan.nodes[before].tour, customer, sign)
    _count_out(problem, plan, customer, -sign)
    if problem.move_cost:
        plan.totals[0].tolls += sign * toll_of(problem, customer, plan.nodes[before].tour)
    return tour


@helper
def remove(problem: Problem, plan: LinkedPlan, customer: int) -> None:
    """The customer remembers its `previous`. Its tour has to be timed again."""
    node = plan.nodes[customer]
    tour = _note(problem, plan, node.previous, customer, node.next, -1)
    before = plan.nodes[node.previous]
    shortcut = travel_time(problem.travel, node.previous, node.next)
    detour = before.leg + node.leg - shortcut
    before.next, before.leg = node.next, shortcut
    plan.nodes[node.next].previous, node.tour = node.previous, NOWHERE
    tour.driving -= detour
    tour.busy -= detour


@helper
def _renumber(problem: Problem, plan: LinkedPlan, vehicle: int) -> None:
    node = start_of(problem, vehicle)
    for order in range(plan.tours[vehicle].size + 2):
        _save(plan, node)
        plan.nodes[node].order, node = order, plan.nodes[node].next


@helper
def insert(problem: Problem, plan: LinkedPlan, customer: int, after: int) -> None:
    """Its tour has to be timed again."""
    node, before = plan.nodes[customer], plan.nodes[after]
    tour, following = _note(problem, plan, after, customer, before.next, 1), plan.nodes[before.next]
    node.tour, node.previous, node.next = before.tour, after, before.next
    node.order, shortcut = (before.order + following.order) / 2, before.leg
    before.leg = travel_into(problem.travel, customer, after)
    node.leg = travel_time(problem.travel, customer, node.next)
    following.previous = before.next = customer
    if plan.state[0].estimated:
        copy_estimates(problem, before, customer, node)
    detour = before.leg + node.leg - shortcut
    tour.driving += detour
    tour.busy += detour
    if not before.order < node.order < following.order:
        _renumber(problem, plan, node.tour)


@inline
def take_out(problem: Problem, plan: LinkedPlan, customer: int) -> None:
    """Remove all stops of a customer's order."""
    remove(problem, plan, customer)


@inline
def put_back(problem: Problem, plan: LinkedPlan, customer: int) -> None:
    """The order that was taken out last, just as it was."""
    insert(problem, plan, customer, plan.nodes[customer].previous)


@helper
def is_unchanged(plan: LinkedPlan) -> bool:
    for i in range(plan.state[0].saved):
        now, then = plan.nodes[plan.saved[i]], plan.saved_nodes[i]
        rerouted = (now.next != then.next) | (now.via != then.via)
        if now.tour != then.tour or (now.tour != NOWHERE and rerouted):
            return False
    return True


@helper
def undo(plan: LinkedPlan) -> None:
    """Take the step back."""
    state, plan.totals[0] = plan.state[0], plan.totals[1]
    for i in range(state.saved):
        plan.nodes[plan.saved[i]] = plan.saved_nodes[i]
    for i in range(state.touched):
        plan.tours[plan.touched[i]] = plan.saved_tours[i]
    for i in range(state.saved if state.retimed else 0):
        node = plan.saved[i]
        if is_served(plan, node):
            _outdate(plan, plan.tours[plan.nodes[node].tour], node, node)


@helper
def recount(problem: Problem, plan: LinkedPlan) -> None:
    """Derive all from the links, which also clears the rounding errors of many steps."""
    nodes, totals = plan.nodes, plan.totals[0]
    for vehicle in range(problem.vehicles):
        tour, start = plan.tours[vehicle], start_of(problem, vehicle)
        clear_tour(problem, plan, vehicle)
        here, tour.size, tour.driving = start, 0, 0.0
        while True:
            node = nodes[here]
            here, node.order, tour.driving = node.next, tour.size, tour.driving + node.leg
            tour.busy += reload_time(problem, vehicle, node.via)
            if here >= problem.customers:
                break
            tour.size += 1
            count_stop(problem, tour, vehicle, here, 1)
        nodes[here].order, tour.busy = tour.size + 1, tour.busy + tour.driving
        time_tour(problem, plan, vehicle)
    totals.unserved = totals.faults = totals.penalties = totals.missed = totals.tolls = 0
    for customer in range(problem.customers):
        _count_out(problem, plan, customer, int(not is_served(plan, customer)))
        if is_served(plan, customer):
            totals.tolls += toll_of(problem, customer, nodes[customer].tour)


@helper
def load(problem: Problem, plan: LinkedPlan, vectors: Vectors) -> None:
    """From decoded vectors."""
    (v, a, p, r, _), nodes, customers = vectors, plan.nodes, problem.customers
    plan.state[0].deadline = deadline_of(vectors)
    for vehicle in range(problem.vehicles):
        start, end = customers + vehicle, customers + problem.vehicles + vehicle
        nodes[start].tour = nodes[end].tour = vehicle
        nodes[start].next, nodes[end].previous, nodes[start].via = end, start, False
    for slot in range(customers):
        customer = p[slot]
        node, end = nodes[customer], customers + problem.vehicles + v[customer]
        node.tour, node.previous, node.next = NOWHERE, nodes[end].previous, end
        node.via = False
        if a[customer]:
            node.tour, nodes[node.previous].via = v[customer], len(r) > 0 and r[customer]
            nodes[node.previous].next = nodes[end].previous = customer
    for here in range(customers + problem.vehicles):
        node = nodes[here]
        node.leg = leg_time(problem, node.tour, here, node.next, node.via)
    recount(problem, plan)


@helper
def copy_links(plan: LinkedPlan, links: np.ndarray) -> None:
    """The quickest way to keep a plan: each node's successor, but for the ends."""
    nodes = plan.nodes
    for node in range(len(links)):
        links[node] = nodes[node].next + VIA * nodes[node].via


@helper
def _unpack(links: np.ndarray, vectors: Vectors) -> None:
    (v, a, p, r, _), slot = vectors, 0
    for customer in range(len(p)):
        v[customer], a[customer] = 0, False
    for customer in range(len(r)):
        r[customer] = False
    for vehicle in range(len(links) - len(p)):
        link = links[len(p) + vehicle]
        while link % VIA < len(p):
            customer = link % VIA
            v[customer], a[customer], p[slot] = vehicle, True, customer
            if link >= VIA:
                r[customer] = True
            link, slot = links[customer], slot + 1
    for other in range(len(p)):
        if not a[other]:
            p[slot], slot = other, slot + 1


@helper
def store(problem: Problem, plan: LinkedPlan, vectors: Vectors) -> None:
    """Write the tours one after another, and then the rest, stranded or not. This ends a step."""
    links = plan.saved[: problem.customers + problem.vehicles]
    copy_links(plan, links)
    _unpack(links, vectors)


@long_kernel
def unpack_links(links: np.ndarray, rows: Vectors) -> None:
    """Write each row of copied links to that row of the vectors."""
    for row in range(len(links)):
        _unpack(links[row], row_of(rows, row))
