"""The best plan for every set of customers, in an era with very few of them.

Sets are bits. A tour is a number whose hexadecimal digits are its stops plus 1, the last
lowest. A stop is a customer, and counts from their number on if a reload comes before it.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..route.asking import ask
from ..route.evaluator import (
    HEAD,
    Pieces,
    end_of,
    idle_outcome,
    join,
    may_reload,
    pieces_for,
    set_end,
    set_out,
    start_of,
    visit,
)
from ..route.measures import FINISH, combined, measures_of, rounded_excess, share_of
from ..route.outcome import Outcome
from ..route.own import no_values
from ..route.pairs import is_drop_off, partner_of
from ..route.timing import EPSILON, add_leg, time_route
from ..runtime.jit import helper, inline, long_kernel, record
from ..runtime.pointer import pinned
from .problem import Problem, idle_faults

#: Eras with rules and up to this many free customers are solved exactly. The second holds
#: unless the rules are `simple` and the user has no function.
EXACT_ERA, EXACT_TRIPS = 8, 6
#: The best for a set: of one vehicle, or of all so far. The first is infinite while there is none.
BEST = record([("faults", "i8"), ("tour", "i8"), *((x, "f8") for x in ("excess", "first", "tie"))])


class Tables(NamedTuple):
    pieces: Pieces  # with the tour at hand, and the head at each of its stops
    known: np.ndarray  # per set and last customer, the head of the quickest way so far
    legs: np.ndarray  # up to each stop of the tour at hand
    tours: np.ndarray  # per set
    plans: np.ndarray
    parts: np.ndarray  # per vehicle and set, its tour in the best plan of the vehicles up to it
    deadline: float


def best_plans(problem: Problem, deadline: float) -> list[list[list[int]]]:
    """The tours of each set that can be served with the second objective's measure below the
    deadline on each. Leaving fewer vehicles stuck comes first."""
    sets, n, m = 1 << problem.customers, problem.customers, problem.vehicles
    (tours, plans), parts = np.zeros((2, sets), BEST), np.zeros((m, sets), int)
    plans["first"][1:], plans["first"][0] = np.inf, problem.first.base
    at_hand = pieces_for(problem.rules), np.zeros((sets, n), HEAD), np.zeros(n + 1, int)
    _solve(problem, pinned(Tables(*at_hand, tours, plans, parts, float(deadline))))
    found, codes = [], parts.tolist()
    for group in np.flatnonzero(plans["first"] < np.inf).tolist():
        found.append(list[list[int]]())
        for own in reversed(codes):
            tour = [int(digit, 16) - 1 for digit in f"{own[group]:x}" if own[group]]
            found[-1].insert(0, tour)
            group -= sum(1 << stop % n for stop in tour)
    return found


@inline
def _improves(best: Any, faults: int, excess: float, first: float, tie: float) -> bool:
    flaws, old = (faults, rounded_excess(excess)), (best.faults, rounded_excess(best.excess))
    if first == math.inf or best.first == math.inf or flaws != old:
        return first < math.inf and (best.first == math.inf or flaws < old)
    equal = first == best.first or abs(first - best.first) <= EPSILON * abs(first) < math.inf
    return tie < best.tie if equal else first < best.first


@inline
def _outdoes(problem: Problem, one: Any, other: Any) -> bool:
    """Whether, of two ways through the same customers to the same last, one is surely as good."""
    cheaper = (one.clock <= other.clock) & (one.driving <= other.driving)
    cheaper &= (one.leeway >= other.leeway) | (not problem.paid_time)
    sooner = problem.rules.simple & (not problem.rules.asked) & (one.free <= other.free)
    return sooner & (cheaper | (not problem.rules.by_cost))


@helper
def _outcome(problem: Problem, tables: Tables, k: int, legs: int, deadline: float) -> Outcome:
    rules, pieces, end = problem.rules, tables.pieces, end_of(problem.rules, k)
    home, last = pieces.heads[end], pieces.route[legs - 1]
    if legs == 1:
        return idle_outcome(rules, k)
    visit(rules, pieces, k, pieces.heads[last], last, end, False, home)
    outcome = join(rules, pieces, k, home, pieces.tails[end], home.stops, home.driving)
    if outcome.objections or not outcome.doubt:
        return outcome
    return time_route(rules, pieces, k, legs, deadline, False).outcome


@helper
def _end_tour(problem: Problem, tables: Tables, k: int, legs: int, group: int, tour: int) -> None:
    """Drive home after so many legs, and keep the tour if it is the best of its set."""
    rules, best, values = problem.rules, tables.tours[group], no_values()
    legs = add_leg(rules, tables.pieces, k, legs, end_of(rules, k), False)
    deadline = tables.deadline if problem.second.measure == FINISH else math.inf
    outcome = _outcome(problem, tables, k, legs, deadline)
    if outcome.objections:
        return
    if rules.asked:
        values = ask(rules, tables.pieces, k, legs, deadline, True)
    measures, faults = measures_of(rules.costs, k, outcome, group, values), idle_faults(problem, k)
    first = share_of(rules.own, problem.first, k, group, measures[problem.first.measure])
    second = share_of(rules.own, problem.second, k, group, measures[problem.second.measure])
    faults, tie = 0 if group else faults, measures[problem.tie.measure]
    if second < tables.deadline and _improves(best, faults, values.excess, first, tie):
        best.faults, best.excess, best.first = faults, values.excess, first
        best.tie, best.tour = tie, tour


@helper
def _best_tours(problem: Problem, tables: Tables, k: int) -> None:
    """Depth first through all orders, but for those that a known way outdoes."""
    rules, pieces, heads, n = problem.rules, tables.pieces, tables.pieces.heads, problem.customers
    for group in range(len(tables.tours)):
        tables.tours[group].first = math.inf
        for last in range(n):
            tables.known[group, last].free = math.inf
    _end_tour(problem, tables, k, 0, 0, 0)
    set_out(rules, pieces, k, heads[start_of(rules, k)])
    set_end(rules, k, pieces.tails[end_of(rules, k)])
    group = tour = size = stop = 0
    stops = 2 * n if rules.trips.reloads else n
    while size or stop < stops:
        last = (tour & 15) - 1
        here = (last - n if last >= n else last) if size else n + k
        if stop == stops:
            group, tour, size, stop = group ^ (1 << here), tour >> 4, size - 1, last + 1
            continue
        there, via = stop - n if stop >= n else stop, stop >= n
        larger, known = group | (1 << there), tables.known[group | (1 << there), there]
        fits = larger != group and (not via or may_reload(rules, k, here, there))
        if is_drop_off(rules.pairs, there):
            fits = fits and group >> partner_of(rules.pairs, there) & 1 > 0
        fits = fits and not visit(rules, pieces, k, heads[here], here, there, via, heads[there])
        if not fits or _outdoes(problem, known, heads[there]):
            stop += 1
            continue
        if heads[there].free < known.free:
            tables.known[larger, there] = heads[there]
        legs = tables.legs[size + 1] = add_leg(rules, pieces, k, tables.legs[size], there, via)
        group, tour, size, stop = larger, (tour << 4) + stop + 1, size + 1, 0
        _end_tour(problem, tables, k, legs, group, tour)


@helper
def _add_vehicle(problem: Problem, tables: Tables, k: int) -> None:
    for group in range(len(tables.plans) - 1, -1, -1):  # Larger sets first, so that smaller lack k.
        best, part = tables.plans[group], 0
        while True:
            others, own = tables.plans[group ^ part], tables.tours[part]
            faults, tie = others.faults + own.faults, others.tie + own.tie
            first = combined(problem.first, others.first, own.first)
            excess = others.excess + own.excess
            if not part or _improves(best, faults, excess, first, tie):
                best.faults, best.excess, best.first, best.tie = faults, excess, first, tie
                tables.parts[k, group] = own.tour
            part = (part - group) & group
            if not part:
                break


@long_kernel
def _solve(problem: Problem, tables: Tables) -> None:
    for k in range(problem.vehicles):
        _best_tours(problem, tables, k)
        _add_vehicle(problem, tables, k)
