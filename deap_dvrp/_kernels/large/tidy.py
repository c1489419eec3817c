"""2-opt and Or-opt within each tour of a large plan, among near neighbours only."""

from __future__ import annotations

import numpy as np

from ..draft import NOWHERE
from ..jit import as_int, helper, inline, long_kernel
from ..polish import LONGEST_STRING
from .splice import cut_two_legs, estimate, first_of, last_of, replay, set_row, splice
from .terrain import Terrain
from .tours import Tours, begin_step, copy_links, load, store, touch, undo

#: A new leg leads to one of this many nearest customers.
REACH = 40
#: A move must save this share of its tour's time, which is more than single precision loses.
MARGIN = 1e-6


@helper
def _shortens(terrain: Terrain, plan: Tours, vehicle: int) -> bool:
    """Give the tour the first row of pieces, if it then drives less and finishes sooner or, since
    it waits, as soon."""
    tour = plan.tours[vehicle]
    busy, finish = tour.busy * (1 - MARGIN), (tour.busy + tour.waiting) * (1 + MARGIN / 10)
    begin_step(plan)
    touch(plan, vehicle)
    estimate(terrain, plan, as_int(0), vehicle)
    if terrain.waits and tour.busy < busy and tour.busy + tour.waiting <= finish:
        replay(terrain, plan, as_int(0), vehicle)
    if tour.busy < busy and tour.busy + tour.waiting <= finish:
        splice(terrain, plan)
        return True
    undo(plan, plan.state[0].unserved)
    return False


@helper
def _reverses(terrain: Terrain, plan: Tours, a: int, b: int, awake: np.ndarray) -> bool:
    nodes, travel = plan.nodes, terrain.travel
    after_a, after_b = nodes[a].next, nodes[b].next
    if travel[a, b] + travel[after_a, after_b] >= nodes[a].leg + nodes[b].leg:
        return False
    cut_two_legs(terrain, plan, a, b, a != b)
    if not _shortens(terrain, plan, as_int(nodes[a].tour)):
        return False
    awake[a] = awake[b] = awake[after_a] = awake[after_b] = True
    return True


@helper
def _moves(
    terrain: Terrain, plan: Tours, first: int, last: int, gap: int, awake: np.ndarray
) -> bool:
    """Put the string from `first` to `last` behind `gap`, if that pays."""
    nodes, travel, vehicle = plan.nodes, terrain.travel, as_int(plan.nodes[gap].tour)
    before, after = as_int(nodes[first].previous), as_int(nodes[last].next)
    beyond = as_int(nodes[gap].next)
    added = travel[before, after] + terrain.into[first, gap] + travel[last, beyond]
    if added >= nodes[before].leg + nodes[last].leg + nodes[gap].leg:
        return False
    if nodes[gap].rank < nodes[before].rank:
        ends = gap, first, last, beyond, before, after
    elif nodes[gap].rank > nodes[last].rank:
        ends = before, after, gap, first, last, beyond
    else:
        return False
    set_row(plan, as_int(0), (first_of(terrain, plan, vehicle), *ends, last_of(plan, vehicle)))
    if not _shortens(terrain, plan, vehicle):
        return False
    for node in ends:
        awake[node] = True
    return True


@inline
def _improves(terrain: Terrain, plan: Tours, customer: int, awake: np.ndarray) -> bool:
    """Trade one of its legs for a shorter one."""
    nodes, customers, here = plan.nodes, len(terrain.mandatory), plan.nodes[customer]
    longer = max(here.leg, nodes[here.previous].leg)
    for rank in range(1, min(REACH, terrain.neighbours.shape[1])):
        other = as_int(terrain.neighbours[customer, rank])
        if min(terrain.travel[customer, other], terrain.into[customer, other]) >= longer:
            break
        if nodes[other].tour != here.tour:
            continue
        before = as_int(nodes[other].previous)
        if _reverses(terrain, plan, customer, other, awake) or _reverses(
            terrain, plan, as_int(here.previous), before, awake
        ):
            return True
        first = last = customer
        for _ in range(LONGEST_STRING):
            if last < customers and _moves(terrain, plan, customer, last, other, awake):
                return True
            if first < customers and _moves(terrain, plan, first, customer, before, awake):
                return True
            first = as_int(nodes[first].previous) if first < customers else first
            last = as_int(nodes[last].next) if last < customers else last
    return False


@long_kernel
def tidy(terrain: Terrain, plan: Tours, vectors: tuple[np.ndarray, np.ndarray, np.ndarray]) -> None:
    """Improve the checked `vectors` in place."""
    awake, changed = np.ones(len(plan.nodes), np.bool_), True
    load(terrain, plan, *vectors)
    while changed:
        changed = False
        for customer in range(len(terrain.mandatory)):
            if awake[customer] and plan.nodes[customer].tour != NOWHERE:
                awake[customer] = False
                changed |= _improves(terrain, plan, customer, awake)
    links = plan.long[: len(plan.nodes) - len(plan.tours)]
    copy_links(plan, links)
    store(terrain, links, *vectors)
