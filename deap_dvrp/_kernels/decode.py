"""Turns any `v`, `a` and `p` into a plan that keeps the rules, and prices it."""

from __future__ import annotations

import numpy as np

from .jit import kernel
from .problem import Problem
from .rules import arrival, level_for
from .vectors import check


@kernel
def decode(fields: tuple, v: np.ndarray, a: np.ndarray, p: np.ndarray) -> tuple:
    """Who is served, and the price: makespan, level, driving, missed and faults.

    A customer is skipped if it would break its window, a load or a skill. Then a tour that ends
    too late loses stops from its end. A fault is a stranded customer; a vehicle that is left
    stuck outweighs them all.
    """
    problem = Problem(*fields)
    rules, travel, customers, vehicles = problem.rules, problem.travel, len(p), len(problem.ready)
    check(problem.mandatory, vehicles, v, a, p)
    served, before = np.zeros(customers, np.bool_), np.empty(customers, np.int64)
    free, here, room = (
        np.empty(customers + vehicles),
        np.empty(vehicles, np.int64),
        np.empty(vehicles),
    )
    for k in range(vehicles):
        here[k], free[customers + k], room[k] = customers + k, problem.ready[k], rules.capacity[k]
    for customer in p:
        k, terms = v[customer], rules.terms[customer]
        if a[customer] and rules.able[customer, k] and terms.demand <= room[k]:
            time = arrival(
                rules, problem.request, free[here[k]], travel[here[k], customer], customer
            )
            if time <= terms.closes:
                served[customer], before[customer], here[k] = True, here[k], customer
                free[customer], room[k] = time + problem.service[customer], room[k] - terms.demand
    makespan, driving, missed, faults = problem.floor, 0.0, 0.0, 0
    for k in range(vehicles):
        last, end, finish = here[k], customers + vehicles + k, problem.finish[k]
        while last < customers:
            time = arrival(rules, problem.request, free[last], travel[last, end], end)
            if time <= rules.terms[end].closes:
                finish = time
                break
            served[last], last = False, before[last]
        makespan, driving = max(makespan, finish), driving + travel[last, end]
        faults += (customers + 1) * (last >= customers and rules.stuck[k])
    for customer in range(customers):
        if served[customer]:
            driving += travel[before[customer], customer]
        elif problem.mandatory[customer]:
            faults += 1
        else:
            missed += rules.terms[customer].value
    return served, (makespan, level_for(rules, missed), driving, missed, faults)
