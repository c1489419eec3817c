"""Kernels on the vectors v, a and p themselves: their rules, their price, the paper's mutation."""

from __future__ import annotations

import numpy as np

from .._base.errors import InputError
from .chance import below, uniform
from .jit import helper, kernel
from .problem import Problem


@kernel
def check(
    mandatory: np.ndarray, vehicles: int, v: np.ndarray, a: np.ndarray, p: np.ndarray
) -> None:
    """Kernels check no bounds, so each one that takes an individual starts here."""
    customers = len(mandatory)
    if len(v) != customers or len(a) != customers or len(p) != customers:
        raise InputError("v, a and p must each have one entry per free customer of the era")
    seen = np.zeros(customers, np.bool_)
    for i in range(customers):
        if not 0 <= v[i] < vehicles:
            raise InputError("v must hold vehicles from 0 to era.vehicles - 1")
        if mandatory[i] and not a[i]:
            raise InputError("a must be true for every mandatory customer")
        if not 0 <= p[i] < customers or seen[p[i]]:
            raise InputError("p must be a permutation of 0 to len(era.customers) - 1")
        seen[p[i]] = True


@kernel
def price(fields: tuple, v: np.ndarray, a: np.ndarray, p: np.ndarray) -> tuple:
    """The price in an era without rules, in the form that `decode` gives it.

    It takes the fields of a `Problem` as a plain tuple, which numba accepts several times faster.
    """
    problem = Problem(*fields)
    customers, vehicles = len(p), len(problem.ready)
    check(problem.mandatory, vehicles, v, a, p)
    here = np.empty(vehicles, np.int64)
    free = np.empty(vehicles)
    for vehicle in range(vehicles):
        here[vehicle], free[vehicle] = customers + vehicle, problem.ready[vehicle]
    unserved, driving = 0, 0.0
    for customer in p:
        if not a[customer]:
            unserved += 1
            continue
        vehicle = v[customer]
        leg = problem.travel[here[vehicle], customer]
        depart = max(free[vehicle], problem.request[customer])
        here[vehicle], free[vehicle] = customer, depart + leg + problem.service[customer]
        driving += leg
    makespan = problem.floor
    for vehicle in range(vehicles):
        leg = problem.travel[here[vehicle], customers + vehicles + vehicle]
        used = here[vehicle] < customers
        makespan = max(makespan, free[vehicle] + leg if used else problem.finish[vehicle])
        driving += leg
    return makespan, unserved, driving, float(unserved), 0


@helper
def _another(state: np.ndarray, current: int, count: int) -> int:
    return (current + 1 + below(state, count - 1)) % count


@kernel
def flip_and_swap(
    mandatory: np.ndarray,
    vehicles: int,
    v: np.ndarray,
    a: np.ndarray,
    p: np.ndarray,
    swap_probability: float,
    swaps: int,
    seed: int,
) -> None:
    """Algorithm 3, in place."""
    check(mandatory, vehicles, v, a, p)
    state = np.empty(1, np.uint64)
    state[0] = seed
    customers, optional = len(p), 0
    for must in mandatory:
        optional += not must
    for i in range(customers):
        if not mandatory[i] and uniform(state) * optional < 1:
            a[i] = not a[i]
        if vehicles > 1 and uniform(state) * customers < 1:
            v[i] = _another(state, v[i], vehicles)
    if customers > 1 and uniform(state) < swap_probability:
        for _ in range(swaps):
            i = below(state, customers)
            j = _another(state, i, customers)
            p[i], p[j] = p[j], p[i]
