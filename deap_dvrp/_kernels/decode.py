"""Turns any `v`, `a` and `p` into a plan that keeps the rules, and prices it."""

from __future__ import annotations

import math

import numpy as np

from .jit import helper, kernel
from .ladder import level_for
from .problem import Problem
from .rules import TIMES, idle_faults, idle_finish, set_out, visit
from .travel import travel_time
from .vectors import check

#: Makespan, level, driving, value missed, and faults. A fault is a stranded customer; a vehicle
#: that is left stuck outweighs them all.
Price = tuple[float, int, float, float, int]


def decode(
    problem: Problem, v: np.ndarray, a: np.ndarray, p: np.ndarray
) -> tuple[np.ndarray, Price]:
    """Who is served, and the price.

    A customer is skipped if it would break a rule. Then a tour that cannot get home in time loses
    stops from its end.
    """
    return _checked(problem, problem.mandatory, v, a, p)


@helper
def _decode(
    problem: Problem,
    v: np.ndarray,
    p: np.ndarray,
    served: np.ndarray,
    times: np.ndarray,
    previous: np.ndarray,
) -> Price:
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
    makespan, driving, missed, faults = problem.floor, 0.0, 0.0, 0
    for k in range(problem.vehicles):
        last, end = previous[ends + k], ends + k
        while last < customers and not visit(problem, k, times[last], last, end, times[end]):
            served[last], last = False, previous[last]
        makespan = max(makespan, times[end].free if last < customers else idle_finish(problem, k))
        driving += travel_time(problem, last, end)
        faults += 0 if last < customers else idle_faults(problem, k)
    for customer in range(customers):
        if served[customer]:
            driving += travel_time(problem, previous[customer], customer)
        elif problem.mandatory[customer]:
            faults += 1
        else:
            missed += problem.value[customer]
    return makespan, level_for(problem.ladder, missed), driving, missed, faults


@kernel
def _checked(
    problem: Problem, mandatory: np.ndarray, v: np.ndarray, a: np.ndarray, p: np.ndarray
) -> tuple[np.ndarray, Price]:
    check(mandatory, problem.vehicles, v, a, p)
    served, nodes = a.copy(), problem.customers + 2 * problem.vehicles
    times, previous = np.empty(nodes, TIMES), np.empty(nodes, np.int64)
    return served, _decode(problem, v, p, served, times, previous)


@kernel
def time_path(problem: Problem, path: np.ndarray) -> tuple[float, float]:
    """The finish time and the driving from a vehicle's place through some customers to its end.
    The first is infinite if that breaks a rule."""
    vehicle, times = path[0] - problem.customers, np.empty(1, TIMES)[0]
    set_out(problem, vehicle, times)
    driving, valid = 0.0, True
    for i in range(1, len(path)):
        valid &= visit(problem, vehicle, times, path[i - 1], path[i], times)
        driving += travel_time(problem, path[i - 1], path[i])
    return times.free if valid else math.inf, driving
