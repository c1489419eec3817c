"""Takes or leaves a whole cluster. One customer at a time, either would look like a loss."""

from __future__ import annotations

from .draft import NOWHERE, Draft, add_to_pool, insert, remove, retime
from .jit import as_int, helper
from .problem import Problem, Proximity
from .recreate import Pricing, cheapest_position

#: A cluster grows through this many nearest neighbours of each member.
LINKS = 12


@helper
def leave_cluster(problem: Problem, draft: Draft, centre: int, gap: float) -> None:
    """Drop the optional stops around the served `centre`, up to legs longer than `gap`."""
    nodes, customers, customer = draft.nodes, len(problem.mandatory), centre
    while nodes[customer].previous < customers and nodes[nodes[customer].previous].leg <= gap:
        customer = nodes[customer].previous
    while customer < customers:
        following, leg = nodes[customer].next, nodes[customer].leg
        if not problem.mandatory[customer]:
            remove(problem, draft, customer)
        if leg > gap:
            return
        customer = following


@helper
def _take(problem: Problem, near: Proximity, draft: Draft, pricing: Pricing, customer: int) -> None:
    retime(problem, draft)
    position = cheapest_position(problem, near, draft, pricing, customer)
    if position.after != NOWHERE:
        insert(problem, draft, customer, position.after)
        add_to_pool(draft, customer)


@helper
def take_cluster(
    problem: Problem, near: Proximity, draft: Draft, pricing: Pricing, centre: int, gap: float
) -> None:
    """Serve the unserved `centre`, and all that hops of up to `gap` reach. The pool is empty."""
    _take(problem, near, draft, pricing, centre)
    done = 0
    while done < draft.tally[0].pooled:
        member, done = draft.pool[done], done + 1
        for rank in range(min(LINKS, near.neighbours.shape[1])):
            other = as_int(near.neighbours[member, rank])
            if draft.nodes[other].tour == NOWHERE and problem.travel[member, other] <= gap:
                _take(problem, near, draft, pricing, other)
