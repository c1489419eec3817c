"""The quickest plan for every set of customers, in an era with rules and very few of them."""

from __future__ import annotations

import numpy as np

from .jit import helper, kernel
from .problem import Problem
from .rules import arrival

#: Eras with up to this many free customers are solved exactly.
EXACT_ERA = 8


@helper
def _orders(problem: Problem, k: int, free: np.ndarray, before: np.ndarray) -> None:
    """For each set and its last customer, when vehicle k is free at best, and whence it came."""
    rules, customers = problem.rules, len(problem.mandatory)
    for group in range(1, len(free)):
        load = 0.0
        for last in range(customers):
            load += rules.terms[last].demand * (group >> last & 1)
        for last in range(customers):
            free[group, last], rest = np.inf, group & ~(1 << last)
            if rest == group or load > rules.capacity[k] or not rules.able[last, k]:
                continue
            for other in range(customers if rest else 1):
                node, ready = (
                    (other, free[rest, other]) if rest else (customers + k, problem.ready[k])
                )
                time = arrival(rules, problem.request, ready, problem.travel[node, last], last)
                done = time + problem.service[last]
                if time <= rules.terms[last].closes and done < free[group, last]:
                    free[group, last], before[group, last] = done, node


@kernel
def quickest_plans(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each set of customers, as bits: its least makespan, and each customer's vehicle and
    place in its tour. Leaving fewer vehicles stuck comes first."""
    rules, customers, vehicles = problem.rules, len(problem.mandatory), len(problem.ready)
    sets = 1 << customers
    free, before = np.empty((sets, customers)), np.empty((sets, customers), np.int64)
    finish, ending, makespan = np.empty(sets), np.empty(sets, np.int64), np.empty(sets)
    owner, rank = np.zeros((sets, customers), np.int64), np.zeros((sets, customers), np.int64)
    stuck = np.zeros(sets, np.int64)
    for group in range(sets):
        makespan[group] = np.inf if group else problem.floor
    for k in range(vehicles):
        _orders(problem, k, free, before)
        end, finish[0] = customers + vehicles + k, problem.finish[k]
        for group in range(1, sets):
            finish[group] = np.inf
            for last in range(customers):
                time = arrival(
                    rules, problem.request, free[group, last], problem.travel[last, end], end
                )
                if time <= rules.terms[end].closes and time < finish[group]:
                    finish[group], ending[group] = time, last
        for group in range(sets - 1, -1, -1):  # Larger sets first, so that smaller ones lack k.
            best, part = 0, group
            count, least = stuck[group] + rules.stuck[k], max(makespan[group], finish[0])
            while part:
                time = max(makespan[group ^ part], finish[part])
                if time < np.inf and (
                    least == np.inf or (stuck[group ^ part], time) < (count, least)
                ):
                    best, count, least = part, stuck[group ^ part], time
                part = (part - 1) & group
            makespan[group], stuck[group] = least, count
            for customer in range(customers):
                owner[group, customer] = owner[group ^ best, customer]
                rank[group, customer] = rank[group ^ best, customer]
            last = ending[best]
            for place in range(customers, 0, -1):
                if best:
                    owner[group, last], rank[group, last] = k, place
                    best, last = best ^ (1 << last), before[best, last]
    return makespan, owner, rank
