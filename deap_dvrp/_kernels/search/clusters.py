"""Takes or leaves a whole cluster. One customer at a time, either would look like a loss."""

from __future__ import annotations

import math

from ..route.tours import NOWHERE
from ..route.travel import travel_time
from ..runtime.jit import helper
from .edits import remove
from .insertion import cheapest_position, place
from .plan import LinkedPlan, add_to_pool, is_served
from .problem import Problem

#: A cluster grows through this many nearest neighbours of each member.
LINKS = 12


@helper
def leave_cluster(problem: Problem, plan: LinkedPlan, centre: int, gap: float) -> None:
    """Drop the optional stops around the served `centre`, up to legs longer than `gap`."""
    nodes, customers, customer = plan.nodes, problem.customers, centre
    while nodes[customer].previous < customers and nodes[nodes[customer].previous].leg <= gap:
        customer = nodes[customer].previous
    while customer < customers:
        following, leg = nodes[customer].next, nodes[customer].leg
        if not problem.mandatory[customer]:
            remove(problem, plan, customer)
        if leg > gap:
            break
        customer = following


@helper
def take_cluster(problem: Problem, plan: LinkedPlan, centre: int, gap: float) -> None:
    """Serve the unserved `centre`, and all that hops of up to `gap` reach. The pool is empty."""
    member, done = centre, 0
    while True:
        for rank in range(min(LINKS, problem.travel.neighbours.shape[1])):
            other = problem.travel.neighbours[member, rank]
            if not is_served(plan, other) and travel_time(problem.travel, member, other) <= gap:
                at = cheapest_position(problem, plan, other, 0, math.inf).at
                if at.after != NOWHERE:
                    place(problem, plan, other, at)
                    add_to_pool(plan, other)
        if done == plan.state[0].pooled:
            return
        member, done = plan.pool[done], done + 1
