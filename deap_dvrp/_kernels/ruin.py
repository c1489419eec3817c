"""Tears a hole in a plan: removes strings of nearby stops, after Christiaens and Vanden Berghe's
*Slack Induction by String Removals*, and calls in unserved customers from the same area."""

from __future__ import annotations

from .chance import below, uniform
from .draft import NOWHERE, Draft, add_to_pool, remove
from .jit import helper, inline
from .problem import Problem, Proximity
from .rules import Rules

#: A ruin removes up to this many strings, each of up to this many stops.
STRINGS = 5
STRING_LENGTH = 5
#: The chance that a second string is taken from the tour just ruined.
SAME_TOUR = 0.5
#: Up to this many unserved customers are called in.
NEWCOMERS = 4
#: The chance that the first string, or the number of newcomers, may be this large.
LARGE_CHANCE = 0.18
LARGE_SIZE = 40
#: The chance to call in a customer that one rule alone seems to rule out.
HOPE = 0.05


@inline
def _worth_trying(rules: Rules | None, draft: Draft, customer: int) -> bool:
    """One that seems hopeless may yet be reached by a way round."""
    if rules is not None:
        return not rules.terms[customer].hopeless or uniform(draft.random) < HOPE
    return True


@inline
def newcomers(draft: Draft) -> int:
    large = uniform(draft.random) < LARGE_CHANCE
    return below(draft.random, LARGE_SIZE if large else NEWCOMERS + 1)


@helper
def call_in(
    problem: Problem, near: Proximity, draft: Draft, centre: int, latest: float, wanted: int
) -> None:
    """Pool unserved customers near `centre`, but none that cannot be home by `latest`."""
    end = len(draft.nodes) - 1
    wanted = min(wanted, draft.tally[0].unserved)
    for rank in range(near.neighbours.shape[1]):
        if wanted == 0:
            return
        customer = near.neighbours[centre, rank]
        if draft.nodes[customer].tour != NOWHERE or not _worth_trying(
            problem.rules, draft, customer
        ):
            continue
        if not problem.waits or problem.request[customer] + near.into[end, customer] <= latest:
            add_to_pool(draft, customer)
            wanted -= 1


@helper
def remove_strings(problem: Problem, near: Proximity, draft: Draft, centre: int) -> None:
    """Move strings of stops near `centre` to the pool."""
    nodes, customers = draft.nodes, len(problem.mandatory)
    strings, ruined = 1 + below(draft.random, STRINGS), NOWHERE
    longest = LARGE_SIZE if uniform(draft.random) < LARGE_CHANCE else STRING_LENGTH
    for rank in range(near.neighbours.shape[1]):
        customer = near.neighbours[centre, rank]
        tour = nodes[customer].tour
        if tour == NOWHERE or (tour == ruined and uniform(draft.random) >= SAME_TOUR):
            continue
        length = 1 + below(draft.random, min(longest, draft.tours[tour].size))
        for _ in range(below(draft.random, length)):
            if nodes[customer].previous < customers:
                customer = nodes[customer].previous
        while length and customer < customers:
            following = nodes[customer].next
            remove(problem, draft, customer)
            add_to_pool(draft, customer)
            customer, length = following, length - 1
        strings, ruined, longest = strings - 1, tour, STRING_LENGTH
        if strings == 0:
            return
