"""Builds one or two tours anew from pieces of the present ones, and prices that beforehand.

`plan.pieces` has a row of pieces for each new tour. A piece is its first and last customer, and
runs backwards if the last comes first in its tour. It is empty if either is no customer.
"""

from __future__ import annotations

from ..jit import as_int, helper, inline
from .terrain import Terrain
from .tours import Tours, blur, join, retime


@inline
def set_row(plan: Tours, row: int, ends: tuple[int, ...]) -> None:
    """The first and the last of each piece in turn."""
    for i in range(len(ends)):
        plan.pieces[row, i // 2, i % 2] = ends[i]


@inline
def first_of(terrain: Terrain, plan: Tours, vehicle: int) -> int:
    return as_int(plan.nodes[len(terrain.mandatory) + vehicle].next)


@inline
def last_of(plan: Tours, vehicle: int) -> int:
    return as_int(plan.nodes[len(plan.nodes) - len(plan.tours) + vehicle].previous)


@helper
def estimate(terrain: Terrain, plan: Tours, row: int, vehicle: int) -> None:
    """Give the vehicle's tour the size and busy time of the row, and the least waiting that the
    ends of the pieces show. No tour that they come from is stale."""
    customers, tour = len(terrain.mandatory), plan.tours[vehicle]
    here, clock, waiting, size = customers + vehicle, terrain.ready[vehicle], 0.0, 0
    for column in range(plan.pieces.shape[1]):
        first, last = plan.pieces[row, column, 0], plan.pieces[row, column, 1]
        if first < customers and last < customers:
            head, tail = plan.nodes[first], plan.nodes[last]
            waiting = max(waiting, terrain.request[first] - clock)
            clock += terrain.travel[here, first]
            if head.rank <= tail.rank:
                clock += terrain.service[first] + (tail.clock - head.clock)
            else:
                between = head.back - tail.back if terrain.one_way else head.clock - tail.clock
                clock += between + terrain.service[last]
            waiting = max(waiting, terrain.request[last] + terrain.service[last] - clock)
            here, size = last, size + abs(head.rank - tail.rank) + 1
    tour.busy = clock + terrain.travel[here, customers + len(plan.tours) + vehicle]
    tour.size, tour.waiting, tour.blurred = size, waiting, waiting


@helper
def replay(terrain: Terrain, plan: Tours, row: int, vehicle: int) -> None:
    """Give the vehicle's tour the true waiting of the row."""
    nodes, customers = plan.nodes, len(terrain.mandatory)
    here, clock, waiting, count = customers + vehicle, terrain.ready[vehicle], 0.0, 1
    plan.lags[0] = 0.0
    for column in range(plan.pieces.shape[1]):
        there, last = plan.pieces[row, column, 0], plan.pieces[row, column, 1]
        if there < customers and last < customers:
            forwards = nodes[there].rank <= nodes[last].rank
            while here != last:
                plan.lags[count] = lag = terrain.request[there] - clock
                clock += terrain.travel[here, there] + terrain.service[there]
                waiting, count, here = max(waiting, lag), count + 1, there
                there = as_int(nodes[here].next if forwards else nodes[here].previous)
    plan.tours[vehicle].waiting, plan.tours[vehicle].blurred = waiting, blur(plan, count, waiting)


@helper
def _lay(terrain: Terrain, plan: Tours, row: int, vehicle: int) -> None:
    nodes, customers = plan.nodes, len(terrain.mandatory)
    here = customers + vehicle
    for column in range(plan.pieces.shape[1]):
        there, last = plan.pieces[row, column, 0], plan.pieces[row, column, 1]
        if there < customers and last < customers:
            forwards = nodes[there].rank <= nodes[last].rank
            if forwards and nodes[there].tour == vehicle:
                join(terrain, plan, here, there)
                here = last
            while here != last:
                following = as_int(nodes[there].next if forwards else nodes[there].previous)
                join(terrain, plan, here, there)
                nodes[there].tour, here, there = vehicle, there, following
    join(terrain, plan, here, customers + len(plan.tours) + vehicle)


@helper
def splice(terrain: Terrain, plan: Tours) -> None:
    """Give each touched tour its row. `estimate` has set their sizes."""
    for row in range(plan.state[0].touched):
        _lay(terrain, plan, row, as_int(plan.touched[row]))
    for row in range(plan.state[0].touched):
        retime(terrain, plan, as_int(plan.touched[row]))


@helper
def cut_two_legs(terrain: Terrain, plan: Tours, a: int, b: int, turning: bool) -> None:
    """Set the pieces that cut the legs behind a and b. If `turning`, a is joined to b; else to the
    successor of b, in another tour. The row of a's tour comes first."""
    nodes, own, other = plan.nodes, as_int(plan.nodes[a].tour), as_int(plan.nodes[b].tour)
    if own == other and nodes[a].rank > nodes[b].rank:
        a, b = b, a
    after_a, after_b = as_int(nodes[a].next), as_int(nodes[b].next)
    first, last = first_of(terrain, plan, own), last_of(plan, own)
    start, end, none = first_of(terrain, plan, other), last_of(plan, other), len(nodes)
    rest = after_b, end, none, none
    if own == other:
        set_row(plan, as_int(0), (first, a, b, after_a, *rest))
    elif turning:
        set_row(plan, as_int(0), (first, a, b, start, none, none, none, none))
        set_row(plan, as_int(1), (last, after_a, *rest, none, none))
    else:
        set_row(plan, as_int(0), (first, a, *rest, none, none))
        set_row(plan, as_int(1), (start, b, after_a, last, none, none, none, none))


@helper
def swap_stretches(
    terrain: Terrain, plan: Tours, cuts: tuple[int, int, int, int], turning: int
) -> None:
    """Set the pieces with which two tours swap what lies between two cuts in each. A cut is the
    node before it; the first two are in order in one tour, and the last two in the other. Each of
    the two bits of `turning` reverses a stretch."""
    nodes, none = plan.nodes, len(plan.nodes)
    for row in range(2):
        before, behind, outside = cuts[2 * row], cuts[2 * row + 1], cuts[2 - 2 * row]
        vehicle, last = as_int(nodes[before].tour), cuts[3 - 2 * row]
        first = none if last == outside else as_int(nodes[outside].next)
        if turning >> row & 1:
            first, last = last, first
        head = first_of(terrain, plan, vehicle), before
        tail = as_int(nodes[behind].next), last_of(plan, vehicle)
        set_row(plan, row, (*head, first, last, *tail, none, none))
