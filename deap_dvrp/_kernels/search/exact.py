"""The best plan for every set of customers, in an era with very few of them.

Sets are bits. A tour is a number whose hexadecimal digits are its stops plus 1, the last
lowest. A stop is a customer, and counts from their number on if a reload comes before it.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..route.travel import travel_time
from ..rules import (
    LEG,
    add_leg,
    cost_on_arrival,
    end_day,
    idle_cost,
    idle_faults,
    idle_finish,
    leg_time,
    may_reload,
    must_follow,
    outdoes,
    set_out,
    visit,
)
from ..runtime.jit import helper, inline, long_kernel
from ..runtime.pointer import pointer
from .problem import EPSILON, Problem

#: Eras with rules and up to this many free customers are solved exactly; with trips, the second.
EXACT_ERA, EXACT_TRIPS = 8, 6
#: The best for a set: of one vehicle, or of all so far. The first is infinite while there is none.
BEST = np.dtype([("faults", "i8"), ("first", "f8"), ("tie", "f8"), ("tour", "i8")])


class Tables(NamedTuple):
    times: np.ndarray  # per set and last customer, the quickest way so far
    path: np.ndarray  # per stop of the tour at hand, and at its end
    driving: np.ndarray  # up to there
    legs: np.ndarray  # and the length of the route
    route: np.ndarray  # the tour at hand, written out
    tours: np.ndarray  # per set
    plans: np.ndarray
    parts: np.ndarray  # per vehicle and set, its tour in the best plan of the vehicles up to it
    deadline: float


def best_plans(problem: Problem, deadline: float) -> list[list[list[int]]]:
    """The tours of each set that can be served before the deadline. Leaving fewer vehicles stuck
    comes first."""
    sets, n, m = 1 << problem.customers, problem.customers, problem.vehicles
    (tours, plans), parts = np.zeros((2, sets), BEST), np.zeros((m, sets), int)
    plans["first"][1:], plans["first"][0] = np.inf, 0 if problem.by_cost else problem.floor
    times, path = np.zeros((sets, n), problem.times), np.zeros(n + 2, problem.times)
    at_hand = path, np.zeros(n + 1), np.zeros(n + 1, int), np.zeros(2 * n + 2, LEG)
    _solve(problem, Tables(times, *at_hand, tours, plans, parts, float(deadline)))
    found, codes = [], parts.tolist()
    for group in np.flatnonzero(plans["first"] < np.inf).tolist():
        found.append(list[list[int]]())
        for own in reversed(codes):
            tour = [int(digit, 16) - 1 for digit in f"{own[group]:x}" if own[group]]
            found[-1].insert(0, tour)
            group -= sum(1 << stop % n for stop in tour)
    return found


@inline
def _improves(best: Any, faults: int, first: float, tie: float) -> bool:
    if first == math.inf or best.first == math.inf or faults != best.faults:
        return first < math.inf and (best.first == math.inf or faults < best.faults)
    return tie < best.tie if abs(first - best.first) <= EPSILON * first else first < best.first


@helper
def _end_tour(problem: Problem, tables: Tables, k: int, group: int, tour: int, size: int) -> None:
    last, end = ((tour & 15) - 1) % problem.customers, problem.customers + problem.vehicles + k
    home, best = tables.path[size + 1], tables.tours[group]
    if not visit(problem, k, tables.path[size], last, end, False, home):
        return
    count = add_leg(problem, tables.route, tables.legs[size], k, last, end, False)
    kept = end_day(problem, tables.route, count, k, tables.deadline, home) < 0
    if kept and home.free < tables.deadline:
        first, tie = home.free, tables.driving[size] + travel_time(problem.travel, last, end)
        if problem.by_cost:
            first, tie = cost_on_arrival(problem, k, tie, home), home.free
        if _improves(best, 0, first, tie):
            best.first, best.tie, best.tour = first, tie, tour


@helper
def _best_tours(problem: Problem, tables: Tables, k: int) -> None:
    """Depth first through all orders, but for those that a known way outdoes."""
    path, idle, n = tables.path, tables.tours[0], problem.customers
    for group in range(len(tables.tours)):
        tables.tours[group].first = math.inf
        for last in range(n):
            tables.times[group, last].free = math.inf
    if idle_finish(problem, k) < tables.deadline:
        idle.first = idle_cost(problem, k) if problem.by_cost else idle_finish(problem, k)
    idle.faults = idle_faults(problem, k)
    set_out(problem, k, path[0])
    group = tour = size = stop = 0
    stops = 2 * n if problem.rules.reloads else n
    while size or stop < stops:
        last = (tour & 15) - 1
        here = (last - n if last >= n else last) if size else n + k
        if stop == stops:
            group, tour, size, stop = group ^ (1 << here), tour >> 4, size - 1, last + 1
            continue
        there, via = stop - n if stop >= n else stop, stop >= n
        larger, times, first = group | (1 << there), path[size + 1], must_follow(problem, there)
        known = tables.times[larger, there]
        fits = larger != group and (first < 0 or group >> first & 1 > 0)
        fits = fits and (not via or may_reload(problem, k, here, there))
        fits = fits and visit(problem, k, path[size], here, there, via, times)
        if not fits or outdoes(problem, known, times):
            stop += 1
            continue
        if times.free < known.free:
            tables.times[larger, there] = times
        tables.driving[size + 1] = tables.driving[size] + leg_time(problem, k, here, there, via)
        legs = add_leg(problem, tables.route, tables.legs[size], k, here, there, via)
        tables.legs[size + 1] = legs
        group, tour, size, stop = larger, (tour << 4) + stop + 1, size + 1, 0
        _end_tour(problem, tables, k, group, tour, size)


@helper
def _add_vehicle(problem: Problem, tables: Tables, k: int) -> None:
    for group in range(len(tables.plans) - 1, -1, -1):  # Larger sets first, so that smaller lack k.
        best, part = tables.plans[group], 0
        while True:
            others, own = tables.plans[group ^ part], tables.tours[part]
            faults, tie = others.faults + own.faults, others.tie + own.tie
            first = others.first + own.first if problem.by_cost else max(others.first, own.first)
            if not part or _improves(best, faults, first, tie):
                best.faults, best.first, best.tie = faults, first, tie
                tables.parts[k, group] = own.tour
            part = (part - group) & group
            if not part:
                break


@long_kernel
def _solve(problem: Problem, tables: Tables) -> None:
    for k in range(problem.vehicles):
        _best_tours(problem, pointer(tables), k)
        _add_vehicle(problem, pointer(tables), k)
