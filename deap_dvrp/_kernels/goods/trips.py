"""Moves whole trips between vehicles. That changes no driving, and makes room in time for stops."""

from __future__ import annotations

from ..rules import behind
from ..runtime.chance import below, uniform
from ..runtime.jit import helper, inline, with_goods
from ..search import exchange
from ..search.exchange import Limits, Stretch, try_swap
from ..search.plan import LinkedPlan, is_served, last_of
from ..search.problem import Problem
from ..search.score import Score
from .rules import at_depot

#: The chance that an exchange moves a trip, and at how many long legs it looks for a depot.
TRIP_CHANCE, TRIES = 0.4, 8


@inline
def _trip_behind(problem: Problem, plan: LinkedPlan, origin: int) -> Stretch:
    last = plan.nodes[origin].next + 0
    if last >= problem.customers:
        return Stretch(origin, origin, False)
    while not at_depot(problem, plan, last):
        last = plan.nodes[last].next + 0
    return Stretch(origin, last, False)


@with_goods(exchange.move_trip)
@helper
def _move_trip(
    problem: Problem, plan: LinkedPlan, score: Score, limits: Limits, centre: int
) -> bool:
    """It goes between two trips, or changes places with one, or takes all later ones along."""
    if not (problem.rules.reloads and uniform(plan.random) < TRIP_CHANCE):
        return False
    own, origin, kind = (
        plan.nodes[centre].tour,
        behind(problem, plan, centre).origin,
        below(plan.random, 3),
    )
    one = _trip_behind(problem, plan, origin)
    if kind == 2:
        one = Stretch(origin, last_of(problem, plan, own) + 0, False)
    for _ in range(TRIES):
        far = plan.long_legs[below(plan.random, plan.state[0].long_legs)] + 0
        vehicle = plan.nodes[far].tour
        if is_served(plan, far) and vehicle != own and at_depot(problem, plan, far):
            last = last_of(problem, plan, vehicle) + 0 if kind == 2 else far
            other = _trip_behind(problem, plan, far) if kind == 1 else Stretch(far, last, False)
            if try_swap(problem, plan, score, limits, one, other):
                return True
    return False
