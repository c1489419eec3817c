"""The quickest plan for every set of customers, in an era with very few of them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .jit import helper, long_kernel
from .pointer import pointer
from .problem import Problem
from .rules import TIMES, idle_faults, idle_finish, set_out, visit

#: Eras with rules and up to this many free customers are solved exactly.
EXACT_ERA = 8


class Tables(NamedTuple):
    """Each has a row for each set of customers, as bits."""

    times: np.ndarray  # per last customer of one vehicle, its best times; row 0 is spare room
    before: np.ndarray  # and whence it came
    finish: np.ndarray  # of that vehicle
    ending: np.ndarray  # and its last customer
    makespan: np.ndarray  # this and the rest are of all vehicles so far
    faults: np.ndarray
    owner: np.ndarray  # per customer
    rank: np.ndarray


def quickest_plans(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each set of customers, as bits: its least makespan, and each customer's vehicle and
    place in its tour. Leaving fewer vehicles stuck comes first."""
    sets, customers = 1 << problem.customers, problem.customers
    makespan, (before, owner, rank) = np.full(sets, np.inf), np.zeros((3, sets, customers), int)
    makespan[0], (ending, faults) = problem.floor, np.zeros((2, sets), int)
    times = np.zeros((sets, max(customers, 2)), TIMES)
    _solve(problem, Tables(times, before, np.empty(sets), ending, makespan, faults, owner, rank))
    return makespan, owner, rank


@helper
def _quickest_tours(problem: Problem, tables: Tables, k: int) -> None:
    times, start, trial = tables.times, tables.times[0, 0], tables.times[0, 1]
    place, end = problem.customers + k, problem.customers + problem.vehicles + k
    set_out(problem, k, start)
    tables.finish[0] = idle_finish(problem, k)
    for group in range(1, len(times)):
        tables.finish[group] = math.inf
        for last in range(problem.customers):
            best, rest = times[group, last], group & ~(1 << last)
            best.free = math.inf
            for other in range(0 if rest == group else problem.customers if rest else 1):
                here, known = (other, times[rest, other]) if rest else (place, start)
                if known.free < math.inf and visit(problem, k, known, here, last, trial):  # noqa: SIM102
                    if trial.free < best.free:
                        times[group, last], tables.before[group, last] = trial, here
            if best.free < math.inf and visit(problem, k, best, last, end, trial):  # noqa: SIM102
                if trial.free < tables.finish[group]:
                    tables.finish[group], tables.ending[group] = trial.free, last


@helper
def _add_vehicle(problem: Problem, tables: Tables, k: int) -> None:
    makespan, faults, owner, rank = tables.makespan, tables.faults, tables.owner, tables.rank
    for group in range(len(makespan) - 1, -1, -1):  # Larger sets first, so that smaller lack k.
        best, part = 0, group
        count = faults[group] + idle_faults(problem, k)
        least = max(makespan[group], tables.finish[0])
        while part:
            time, others = max(makespan[group ^ part], tables.finish[part]), faults[group ^ part]
            better = others < count or (others == count and time < least)
            if time < math.inf and (least == math.inf or better):
                best, count, least = part, others, time
            part = (part - 1) & group
        makespan[group], faults[group] = least, count
        for customer in range(problem.customers):
            owner[group, customer] = owner[group ^ best, customer]
            rank[group, customer] = rank[group ^ best, customer]
        last = tables.ending[best]
        for place in range(problem.customers, 0, -1):
            if best:
                owner[group, last], rank[group, last] = k, place
                best, last = best ^ (1 << last), tables.before[best, last]


@long_kernel
def _solve(problem: Problem, tables: Tables) -> None:
    for k in range(problem.vehicles):
        _quickest_tours(problem, pointer(tables), k)
        _add_vehicle(problem, pointer(tables), k)
