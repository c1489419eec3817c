"""Tears a hole in a plan: removes strings of nearby stops, after Christiaens and Vanden Berghe's
*Slack Induction by String Removals*, and calls in unserved customers from the same area."""

from __future__ import annotations

from ..route.evaluator import start_of
from ..route.orders import values_without
from ..route.pairs import is_drop_off, partner_of
from ..route.tours import NOWHERE, time_tour
from ..runtime.chance import below, uniform
from ..runtime.jit import helper, long_kernel, wide
from .edits import begin_step, remove
from .moves import Moves
from .plan import LinkedPlan, add_to_pool, is_served, load, store
from .problem import Problem, Vectors

#: A split string keeps up to this many stops.
KEPT = 4
#: In a large ruin the first string, or the number called in, may be this large.
LARGE_SIZE = 40


@helper
def _call_in(problem: Problem, plan: LinkedPlan, centre: int, wanted: int, latest: float) -> None:
    """Pool unserved customers near `centre`, but none whose tour would end after `latest`."""
    state, soonest, neighbours = plan.state[0], problem.soonest, problem.travel.neighbours
    pooled = state.pooled
    enough = pooled + min(wanted, plan.totals[0].unserved)
    for rank in range(neighbours.shape[1]):
        if pooled == enough:
            break
        customer = plan.pool[pooled] = neighbours[centre, rank]
        pooled += (not is_served(plan, customer)) & (soonest[customer] <= latest)
    state.pooled = pooled


@helper
def _remove_strings(
    problem: Problem, plan: LinkedPlan, moves: Moves, centre: int, longest: int
) -> int:
    """Move strings of stops near `centre` to the pool; the first has up to `longest` stops.
    Return the node that begins the widest gap that is left, or NOWHERE."""
    nodes, customers = plan.nodes, problem.customers
    strings, ruined, gap = 1 + below(plan.random, moves.strings), NOWHERE, NOWHERE
    for rank in range(problem.travel.neighbours.shape[1]):
        customer = problem.travel.neighbours[centre, rank]
        tour = nodes[customer].tour
        if tour == NOWHERE or (tour == ruined and uniform(plan.random) >= moves.same_tour):
            continue
        length = 1 + below(plan.random, min(longest, plan.tours[tour].stops))
        kept = split_at = 0
        if moves.split and length > 1 and uniform(plan.random) < moves.split:
            kept, split_at = 1 + below(plan.random, KEPT), 1 + below(plan.random, length - 1)
        for _ in range(below(plan.random, length + kept)):
            if nodes[customer].previous < customers:
                customer = nodes[customer].previous
        before = nodes[customer].previous
        while length and customer < customers:
            remove(problem, plan, customer)
            add_to_pool(plan, customer)
            customer, length = nodes[before].next, length - 1
            while length == split_at and kept and customer < customers:
                before, customer, kept = customer, nodes[customer].next, kept - 1
        if gap == NOWHERE or not is_served(plan, gap) or nodes[before].leg > nodes[gap].leg:
            gap = before
        strings, ruined, longest = strings - 1, tour, moves.length
        if strings == 0:
            break
    return gap


@helper
def complete_pool(problem: Problem, plan: LinkedPlan) -> None:
    """Remove the other stops of the pool's orders too. A pair is pooled as its pickup."""
    pairs = problem.rules.pairs
    for i in range(plan.state[0].pooled * pairs.present):
        customer, partner = plan.pool[i], partner_of(pairs, plan.pool[i])
        if partner < 0:
            continue
        pooled = plan.nodes[partner].saved_in == plan.state[0].step and not is_served(plan, partner)
        if is_served(plan, partner):
            remove(problem, plan, partner)
        if is_drop_off(pairs, customer) and not pooled:
            plan.pool[i] = partner


@helper
def shed(problem: Problem, plan: LinkedPlan, vehicle: int) -> None:
    """Move random stops of a tour to the pool until it keeps the rules."""
    time_tour(problem.rules, plan.linked, vehicle)
    while plan.tours[vehicle].broken:
        customer = start_of(problem.rules, vehicle)
        for _ in range(1 + below(plan.random, plan.tours[vehicle].stops)):
            customer = plan.nodes[customer].next
        remove(problem, plan, customer)
        add_to_pool(plan, customer)
        complete_pool(problem, plan)
        time_tour(problem.rules, plan.linked, vehicle)


@helper
def shed_excess(problem: Problem, plan: LinkedPlan) -> None:
    """Pool the stops without which a timed tour breaks the user's constraints less, until it breaks
    them no further than before the step. They may belong with those that are pooled already."""
    for i in range(plan.state[0].touched):
        vehicle, tour = plan.touched[i], plan.tours[plan.touched[i]]
        stop = wide(plan.nodes[start_of(problem.rules, vehicle)].next)
        while stop < problem.customers and tour.excess > plan.saved_tours[i].excess:
            customer, stop = stop, wide(plan.nodes[stop].next)
            alone = partner_of(problem.rules.pairs, customer) < 0
            if alone and values_without(problem.rules, plan.linked, customer).excess < tour.excess:
                remove(problem, plan, customer)
                add_to_pool(plan, customer)
                time_tour(problem.rules, plan.linked, vehicle)


@helper
def dissolve(problem: Problem, plan: LinkedPlan, centre: int, spared: int) -> None:
    """Move all stops of the nearest tour to the pool, unless it is the `spared` or is long."""
    for rank in range(problem.travel.neighbours.shape[1]):
        vehicle = plan.nodes[problem.travel.neighbours[centre, rank]].tour
        if vehicle != NOWHERE and vehicle != spared:
            start, size = plan.nodes[start_of(problem.rules, vehicle)], plan.tours[vehicle].stops
            for _ in range(size if size <= LARGE_SIZE else 0):
                add_to_pool(plan, start.next)
                remove(problem, plan, start.next)
            return


@helper
def ruin(problem: Problem, plan: LinkedPlan, moves: Moves, centre: int, latest: float) -> int:
    """Fill the pool from around `centre`, and sometimes from a second area. Return the node that
    begins the widest gap that is left there, or NOWHERE."""
    random, forced = plan.random, plan.state[0].forced
    if moves.newcomers and forced >= 0:
        most = LARGE_SIZE if forced or uniform(random) < moves.large else moves.newcomers
        _call_in(problem, plan, centre, below(random, most + 1), latest)
    if 2 * uniform(random) < moves.large:
        _remove_strings(problem, plan, moves, below(random, problem.customers), moves.length)
    longest = LARGE_SIZE if uniform(random) < moves.large else moves.length
    return _remove_strings(problem, plan, moves, centre, longest)


@helper
def _ruin_once(problem: Problem, plan: LinkedPlan, moves: Moves, centre: int) -> None:
    begin_step(plan)
    _remove_strings(problem, plan, moves, centre, moves.length)
    complete_pool(problem, plan)


@long_kernel
def remove_strings(
    problem: Problem, plan: LinkedPlan, vectors: Vectors, moves: Moves, centre: int
) -> None:
    """From decoded vectors, in place."""
    load(problem, plan, vectors)
    _ruin_once(problem, plan, moves, centre)
    store(problem, plan, vectors)
