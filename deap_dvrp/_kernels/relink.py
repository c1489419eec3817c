"""Moves that no ruin of a few stops can make: reversing a stretch, and swapping tours' tails.

They are screened by the two legs that they change. The caller prices the whole plan afterwards,
so one-way times and waiting are counted rightly.
"""

from __future__ import annotations

from .chance import below, uniform
from .draft import NOWHERE, Draft, add_to_pool, insert, longest_tour, remove
from .jit import helper, inline
from .problem import Problem, Proximity
from .rules import Rules

#: The partner of a move is one of this many nearest customers, or by this chance a depot.
PARTNERS = 10
DEPOT_CHANCE = 0.1


@helper
def _lift(problem: Problem, draft: Draft, after: int, last: int) -> int:
    """Move the stops behind `after`, up to `last`, to the pool. Return the size of the pool."""
    stop = draft.nodes[last].next
    while draft.nodes[after].next != stop:
        customer = draft.nodes[after].next
        remove(problem, draft, customer)
        add_to_pool(draft, customer)
    return int(draft.tally[0].pooled)


@helper
def _lay(
    problem: Problem, draft: Draft, after: int, first: int, stop: int, backwards: bool
) -> None:
    """Insert a slice of the pool behind `after`."""
    for i in range(first, stop):
        insert(problem, draft, draft.pool[i], after)
        if not backwards:
            after = draft.pool[i]


@inline
def _last(problem: Problem, draft: Draft, node: int) -> int:
    end = len(problem.mandatory) + len(draft.tours) + draft.nodes[node].tour
    return int(draft.nodes[end].previous)


@helper
def reverse_between(problem: Problem, draft: Draft, a: int, b: int) -> None:
    """2-opt: a and b of one tour become neighbours, and so do their successors."""
    node, ends = a, len(problem.mandatory) + len(draft.tours)
    while node != b and node < ends:
        node = draft.nodes[node].next
    if node != b:
        a, b = b, a
    _lay(problem, draft, a, 0, _lift(problem, draft, a, b), True)


@helper
def _exchange(problem: Problem, draft: Draft, a: int, b: int, heads: bool) -> None:
    """Swap the tail behind a for the tail behind b or, both reversed, for the head up to b."""
    middle = _lift(problem, draft, a, _last(problem, draft, a))
    anchor = len(problem.mandatory) + draft.nodes[b].tour if heads else b
    stop = _lift(problem, draft, anchor, b if heads else _last(problem, draft, b))
    _lay(problem, draft, a, middle, stop, heads)
    _lay(problem, draft, anchor, 0, middle, heads)


@inline
def _in_time(
    rules: Rules | None, problem: Problem, draft: Draft, a: int, b: int, turning: bool
) -> bool:
    """False if the new legs alone show that a window would be missed."""
    if rules is not None:
        nodes, travel = draft.nodes, problem.travel
        after_a, after_b = nodes[a].next, nodes[b].next
        if not turning:
            return bool(
                nodes[a].free + travel[a, after_b] <= nodes[after_b].latest
                and nodes[b].free + travel[b, after_a] <= nodes[after_a].latest
            )
        if nodes[a].tour == nodes[b].tour and nodes[a].free > nodes[b].free:
            b, after_a = a, after_b
        terms = rules.terms
        return bool(terms[b].opens + problem.service[b] <= terms[after_a].closes)
    return True


@helper
def relink(problem: Problem, near: Proximity, draft: Draft, centre: int, allowance: float) -> bool:
    """Join `centre` to a partner, if that adds less driving than `allowance`. The pool is empty."""
    nodes, travel, customers = draft.nodes, problem.travel, len(problem.mandatory)
    if uniform(draft.random) < DEPOT_CHANCE:
        partner = customers + below(draft.random, 2 * len(draft.tours))
    else:
        rank = below(draft.random, min(PARTNERS, near.neighbours.shape[1]))
        partner = near.neighbours[centre, rank]
    if nodes[centre].tour == NOWHERE or nodes[partner].tour == NOWHERE:
        return False
    # The legs that leave a and b are cut: those behind the two nodes, or those before them.
    behind = uniform(draft.random) < 0.5
    if partner >= customers:
        behind = partner < customers + len(draft.tours)
    same_tour = nodes[centre].tour == nodes[partner].tour
    turning = same_tour or uniform(draft.random) < 0.5
    a = centre if behind == turning else nodes[centre].previous
    b = partner if behind else nodes[partner].previous
    if a == b or nodes[a].next == b or nodes[b].next == a:
        return False
    if turning:
        added = travel[a, b] + travel[nodes[a].next, nodes[b].next]
    else:
        added = travel[a, nodes[b].next] + travel[b, nodes[a].next]
    # Giving an idle vehicle half of the longest tour adds much driving, and may well pay.
    relieves = draft.tours[nodes[b].tour].size == 0 and nodes[a].tour == longest_tour(draft)
    if added - nodes[a].leg - nodes[b].leg > allowance and not relieves:
        return False
    if not _in_time(problem.rules, problem, draft, a, b, turning):
        return False
    if same_tour:
        reverse_between(problem, draft, a, b)
    else:
        _exchange(problem, draft, a, b, turning)
    draft.tally[0].pooled = 0
    return True
