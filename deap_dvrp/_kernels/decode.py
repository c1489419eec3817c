"""Turns any `v`, `a` and `p` into a plan that keeps the rules, and prices it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .jit import helper, kernel
from .ladder import level_for
from .problem import Problem
from .rules import (
    TIMES,
    cost_on_arrival,
    idle_cost,
    idle_faults,
    idle_finish,
    service_time,
    set_out,
    visit,
)
from .travel import travel_time
from .vectors import check

#: The first objective, the level, what breaks a tie, the second objective, the faults of losses.py,
#: and the mean leg. Of equal makespans the least driving wins, and of equal costs the least sum of
#: finish times.
Price = tuple[float, int, float, float, int, float]
#: A makespan's level counts such shares of the horizon.
MOMENT = 2.0**-40
#: The rows of what is known about each tour. It can set off so much `LATER` and end no later.
SIZE, DRIVING, FINISH, COST, WAITING, LATER = range(6)


class Timed(NamedTuple):
    served: np.ndarray
    tours: np.ndarray  # a column for each vehicle
    stops: np.ndarray  # rows of departure, arrival and added load, with a column for each customer


@helper
def _follow(
    problem: Problem,
    v: np.ndarray,
    p: np.ndarray,
    served: np.ndarray,
    times: np.ndarray,
    previous: np.ndarray,
    tours: np.ndarray,
) -> None:
    customers, ends = problem.customers, problem.customers + problem.vehicles
    for k in range(problem.vehicles):
        previous[ends + k] = customers + k
        set_out(problem, k, times[customers + k])
    for slot in range(customers):
        there = p[slot]
        k = v[there]
        here = previous[there] = previous[ends + k]
        if served[there] and visit(problem, k, times[here], here, there, times[there]):
            previous[ends + k] = there
        else:
            served[there] = False
    for k in range(problem.vehicles):
        last, end = previous[ends + k], ends + k
        while last < customers and not visit(problem, k, times[last], last, end, times[end]):
            served[last], last = False, previous[last]
        tours[DRIVING, k] = travel_time(problem, last, end)
    for customer in range(customers):
        if served[customer]:
            tours[SIZE, v[customer]] += 1
            tours[DRIVING, v[customer]] += travel_time(problem, previous[customer], customer)
    for k in range(problem.vehicles):
        tours[FINISH, k], tours[COST, k] = idle_finish(problem, k), idle_cost(problem, k)
        if tours[SIZE, k]:
            home = times[ends + k]
            tours[FINISH, k], tours[WAITING, k] = home.free, home.free - home.clock
            tours[COST, k] = cost_on_arrival(problem, k, tours[DRIVING, k], home)
            tours[LATER, k] = max(min(tours[WAITING, k], home.leeway), 0.0)


@helper
def _price(problem: Problem, served: np.ndarray, tours: np.ndarray) -> Price:
    makespan, cost, driving, finishes, missed = problem.floor, problem.spent, 0.0, 0.0, 0.0
    faults, legs = 0, 0.0
    for k in range(problem.vehicles):
        makespan, cost = max(makespan, tours[FINISH, k]), cost + tours[COST, k]
        finishes += tours[FINISH, k] if tours[SIZE, k] else 0.0
        faults += 0 if tours[SIZE, k] else idle_faults(problem, k)
        if tours[SIZE, k] or not problem.by_cost:
            driving, legs = driving + tours[DRIVING, k], legs + tours[SIZE, k] + 1
    for customer in range(problem.customers):
        if not served[customer]:
            faults += problem.losses[customer].faults
            missed += problem.losses[customer].missed
    first, tie = (cost, finishes) if problem.by_cost else (makespan, driving)
    second, level = missed, level_for(problem.ladder, missed)
    if problem.trades_time:  # The offset keeps round times away from the steps.
        second, level = makespan, int(makespan / (MOMENT * problem.rules.horizon) + 0.37)
    return first, level, tie, second, faults, driving / max(legs, 1.0)


@kernel
def decode(
    problem: Problem, mandatory: np.ndarray, v: np.ndarray, a: np.ndarray, p: np.ndarray
) -> tuple[np.ndarray, Price]:
    """Who is served, and the price.

    A customer is skipped if it would break a rule. Then a tour that cannot get home in time loses
    stops from its end.
    """
    check(mandatory, problem.vehicles, v, a, p)
    served, nodes = a.copy(), problem.customers + 2 * problem.vehicles
    tours = np.zeros((LATER + 1, problem.vehicles))
    _follow(problem, v, p, served, np.empty(nodes, TIMES), np.empty(nodes, np.int64), tours)
    return served, _price(problem, served, tours)


@helper
def _time_stops(problem: Problem, times: np.ndarray, previous: np.ndarray, timed: Timed) -> None:
    for customer in range(problem.customers):
        if timed.served[customer]:
            arrive = times[customer].free - service_time(problem, customer)
            timed.stops[0, customer] = arrive - travel_time(problem, previous[customer], customer)
            timed.stops[1, customer], timed.stops[2, customer] = arrive, times[customer].load


@kernel
def time_plan(
    problem: Problem, mandatory: np.ndarray, v: np.ndarray, a: np.ndarray, p: np.ndarray
) -> Timed:
    """Decode it, with all details."""
    check(mandatory, problem.vehicles, v, a, p)
    nodes, tours = problem.customers + 2 * problem.vehicles, np.zeros((LATER + 1, problem.vehicles))
    timed = Timed(a.copy(), tours, np.zeros((3, problem.customers)))
    times, previous = np.empty(nodes, TIMES), np.empty(nodes, np.int64)
    _follow(problem, v, p, timed.served, times, previous, tours)
    _time_stops(problem, times, previous, timed)
    return timed


@kernel
def time_path(problem: Problem, path: np.ndarray) -> tuple[float, float]:
    """The first objective and its tie-break, from a vehicle's place through some customers to its
    end. The first is infinite if that breaks a rule."""
    vehicle, times = path[0] - problem.customers, np.empty(1, TIMES)[0]
    set_out(problem, vehicle, times)
    driving, valid = 0.0, True
    for i in range(1, len(path)):
        valid &= visit(problem, vehicle, times, path[i - 1], path[i], times)
        driving += travel_time(problem, path[i - 1], path[i])
    first, tie = times.free, driving
    if problem.by_cost:
        first, tie = cost_on_arrival(problem, vehicle, driving, times), times.free
    return first if valid else math.inf, tie
