"""A plan under change: tours as linked lists, with a journal so that changes can be undone."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .jit import helper, inline
from .problem import Problem
from .rules import Rules, arrival

#: The tour of a customer that is not served.
NOWHERE = -1
#: Values of a tour's `changed` that are not a node.
UNCHANGED, MANY_CHANGES = -1, -2

# Node numbers are unsigned where they can be, which spares numba its test for negative indices.
# With waiting, a vehicle that arrives at a node at time t finishes at max(t + rest, earliest).
NODE = np.dtype(
    [
        ("next", "u4"),
        ("previous", "u4"),
        ("tour", "i4"),
        ("leg", "f8"),  # travel time to the next node
        ("free", "f8"),  # when the vehicle is done here; this and the next two only with waiting
        ("rest", "f8"),
        ("earliest", "f8"),
        ("latest", "f8"),  # with rules: the last arrival here that keeps this and all later ones
    ],
    align=True,
)
TOUR = np.dtype(
    [
        ("size", "i4"),
        ("changed", "i4"),  # the node from which the times with waiting are out of date
        ("driving", "f8"),
        ("busy", "f8"),  # the finish time if there were no waiting
        ("finish", "f8"),
        ("load", "f8"),  # this and the next only with rules
        ("broken", "?"),  # whether it breaks one
    ],
    align=True,
)
TALLY = np.dtype(
    [("unserved", "i8"), ("changes", "i8"), ("pooled", "i8"), ("stranded", "i8"), ("missed", "f8")]
)


class Draft(NamedTuple):
    nodes: np.ndarray
    tours: np.ndarray
    tally: np.ndarray  # one record
    journal: np.ndarray  # per change: the customer, and the node it left or NOWHERE if it came
    pool: np.ndarray  # customers that wait to be inserted
    random: np.ndarray


def empty_draft(problem: Problem, seed: int) -> Draft:
    customers, vehicles = len(problem.mandatory), len(problem.ready)
    return Draft(
        np.zeros(customers + 2 * vehicles, NODE),
        np.zeros(vehicles, TOUR),
        np.zeros(1, TALLY),
        # A step changes a customer at most five times: twice to relink, then ruin, insert, drop.
        np.empty((5 * customers + 1, 2), np.int32),
        np.empty(2 * customers + 1, np.uint32),
        np.array([seed], np.uint64),
    )


@inline
def _note(
    problem: Problem, draft: Draft, vehicle: int, node: int, driving: float, service: float
) -> None:
    tour = draft.tours[vehicle]
    tour.driving += driving
    tour.busy += driving + service
    if problem.waits:
        tour.changed = node if tour.changed == UNCHANGED else MANY_CHANGES
    else:
        tour.finish = tour.busy if tour.size else problem.finish[vehicle]


@inline
def _count(rules: Rules | None, problem: Problem, draft: Draft, customer: int, out: int) -> None:
    """Note that a customer leaves the plan, or with -1 that it joins."""
    draft.tally[0].unserved += out
    if rules is not None:
        if problem.mandatory[customer]:
            draft.tally[0].stranded += out
        else:
            draft.tally[0].missed += out * rules.terms[customer].value


@inline
def _link(problem: Problem, draft: Draft, customer: int, after: int) -> None:
    node, before = draft.nodes[customer], draft.nodes[after]
    node.tour, node.previous, node.next = before.tour, after, before.next
    draft.nodes[node.next].previous = before.next = customer
    old_leg = before.leg
    before.leg, node.leg = problem.travel[after, customer], problem.travel[customer, node.next]
    draft.tours[node.tour].size += 1
    _count(problem.rules, problem, draft, customer, -1)
    detour = before.leg + node.leg - old_leg
    _note(problem, draft, node.tour, customer, detour, problem.service[customer])


@inline
def _unlink(problem: Problem, draft: Draft, customer: int) -> None:
    node = draft.nodes[customer]
    before = draft.nodes[node.previous]
    before.next, draft.nodes[node.next].previous = node.next, node.previous
    old_legs = before.leg + node.leg
    before.leg = problem.travel[node.previous, node.next]
    draft.tours[node.tour].size -= 1
    _count(problem.rules, problem, draft, customer, 1)
    _note(
        problem, draft, node.tour, node.previous, before.leg - old_legs, -problem.service[customer]
    )
    node.tour = NOWHERE


@inline
def _record(draft: Draft, customer: int, left: int) -> None:
    tally = draft.tally[0]
    draft.journal[tally.changes, 0], draft.journal[tally.changes, 1] = customer, left
    tally.changes += 1


@inline
def insert(problem: Problem, draft: Draft, customer: int, after: int) -> None:
    _record(draft, customer, NOWHERE)
    _link(problem, draft, customer, after)


@inline
def remove(problem: Problem, draft: Draft, customer: int) -> None:
    _record(draft, customer, draft.nodes[customer].previous)
    _unlink(problem, draft, customer)


@inline
def add_to_pool(draft: Draft, customer: int) -> None:
    draft.pool[draft.tally[0].pooled] = customer
    draft.tally[0].pooled += 1


@helper
def undo(problem: Problem, draft: Draft, keep: int) -> None:
    """Take back all changes but the first `keep`."""
    for change in range(draft.tally[0].changes - 1, keep - 1, -1):
        customer, left = draft.journal[change, 0], draft.journal[change, 1]
        if left == NOWHERE:
            _unlink(problem, draft, customer)
        else:
            _link(problem, draft, customer, left)
    draft.tally[0].changes = keep


@inline
def _retime_with_rules(rules: Rules, problem: Problem, draft: Draft, vehicle: int) -> None:
    nodes, tour, terms, request = draft.nodes, draft.tours[vehicle], rules.terms, problem.request
    here = start = len(problem.mandatory) + vehicle
    end = start + len(draft.tours)
    time, load, broken = nodes[start].free, 0.0, False
    while here != end:
        leg, here = nodes[here].leg, nodes[here].next
        time = arrival(rules, request, time, leg, here)
        broken |= time > terms[here].closes or (here != end and not rules.able[here, vehicle])
        nodes[here].free = time = time + problem.service[here]
        load += terms[here].demand
    tour.finish, tour.load = time if tour.size else problem.finish[vehicle], load
    tour.broken = tour.size > 0 and (broken or load > rules.capacity[vehicle])
    there, rest, earliest, latest = end, 0.0, 0.0, terms[end].closes
    nodes[end].latest = latest
    while there != start:
        here = nodes[there].previous
        leg = nodes[here].leg
        soonest = max(request[there] + leg, terms[there].opens)
        earliest, rest = max(earliest, soonest + rest), rest + leg + problem.service[here]
        latest = (
            min(terms[here].closes, latest - leg - problem.service[here])
            if soonest <= latest
            else -np.inf
        )
        nodes[here].rest, nodes[here].earliest, nodes[here].latest = rest, earliest, latest
        there = here
    tour.changed = UNCHANGED


@helper
def _retime_tour(rules: Rules | None, problem: Problem, draft: Draft, vehicle: int) -> None:
    if rules is not None:
        _retime_with_rules(rules, problem, draft, vehicle)
        return
    nodes, tour = draft.nodes, draft.tours[vehicle]
    start = len(problem.mandatory) + vehicle
    end = start + len(draft.tours)
    everywhere = tour.changed == MANY_CHANGES
    here = start if everywhere or tour.changed == start else nodes[tour.changed].previous
    time = nodes[here].free
    while here != end:
        leg, here = nodes[here].leg, nodes[here].next
        time = max(time, problem.request[here]) + leg + problem.service[here]
        nodes[here].free = time
    tour.finish = time if tour.size else problem.finish[vehicle]
    there = end if everywhere else nodes[tour.changed].next
    rest, earliest = nodes[there].rest, nodes[there].earliest
    while there != start:
        here = nodes[there].previous
        rest += nodes[here].leg
        earliest = max(earliest, problem.request[there] + rest)
        rest += problem.service[here]
        nodes[here].rest, nodes[here].earliest, there = rest, earliest, here
    tour.changed = UNCHANGED


@inline
def retime(problem: Problem, draft: Draft) -> None:
    """Bring the times up to date. Without waiting they always are."""
    if problem.waits:
        for vehicle in range(len(draft.tours)):
            if draft.tours[vehicle].changed != UNCHANGED:
                _retime_tour(problem.rules, problem, draft, vehicle)


@inline
def longest_tour(draft: Draft) -> int:
    longest = 0
    for vehicle in range(1, len(draft.tours)):
        if draft.tours[vehicle].finish > draft.tours[longest].finish:
            longest = vehicle
    return longest


@inline
def measure(problem: Problem, draft: Draft) -> tuple[float, float]:
    """Makespan and total driving."""
    makespan, driving = problem.floor, 0.0
    for vehicle in range(len(draft.tours)):
        makespan = max(makespan, draft.tours[vehicle].finish)
        driving += draft.tours[vehicle].driving
    return makespan, driving


@inline
def faults_of(rules: Rules, draft: Draft) -> int:
    """As `decode` counts them, or -1 if a tour breaks a rule. The times are up to date."""
    faults = draft.tally[0].stranded
    for vehicle in range(len(draft.tours)):
        if draft.tours[vehicle].broken:
            return -1
        if draft.tours[vehicle].size == 0 and rules.stuck[vehicle]:
            faults += len(rules.able) + 1
    return int(faults)


@helper
def load(problem: Problem, draft: Draft, v: np.ndarray, a: np.ndarray, p: np.ndarray) -> None:
    """Fill a draft from vectors."""
    nodes, customers, vehicles = draft.nodes, len(p), len(draft.tours)
    draft.tally[0].unserved = draft.tally[0].stranded = draft.tally[0].missed = 0
    for customer in range(customers):
        _count(problem.rules, problem, draft, customer, 1)
    for vehicle in range(vehicles):
        start, end, tour = customers + vehicle, customers + vehicles + vehicle, draft.tours[vehicle]
        nodes[start].next, nodes[end].previous = end, start
        nodes[start].tour = nodes[end].tour = vehicle
        nodes[start].free = problem.ready[vehicle]
        nodes[start].leg = tour.driving = problem.travel[start, end]
        tour.busy, tour.finish = problem.ready[vehicle] + tour.driving, problem.finish[vehicle]
        tour.size, tour.changed = 0, MANY_CHANGES
    for customer in p:
        nodes[customer].tour = NOWHERE
        if a[customer]:
            _link(problem, draft, customer, nodes[customers + vehicles + v[customer]].previous)
    retime(problem, draft)


@helper
def store(draft: Draft, v: np.ndarray, a: np.ndarray, p: np.ndarray) -> None:
    """Write the draft to vectors: the tours one after another, then the rest, stranded or not."""
    customers, slot = len(p), 0
    for vehicle in range(len(draft.tours)):
        customer = draft.nodes[customers + vehicle].next
        while customer < customers:
            v[customer], a[customer], p[slot] = vehicle, True, customer
            customer, slot = draft.nodes[customer].next, slot + 1
    for customer in range(customers):
        if draft.nodes[customer].tour == NOWHERE:
            v[customer], a[customer], p[slot] = 0, False, customer
            slot += 1
