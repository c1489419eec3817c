"""An era as kernels take it."""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..._model.day.objectives import COST_MAKESPAN, by_cost
from ..._model.eras.era import Era
from ..goods.tables import TRIP_TIMES, tables_of
from ..route.travel import Travel, laid_out
from ..rules import TIMES, Rules, dearest_plan, rules_of, time_apart
from ..runtime.jit import inline
from ..runtime.pointer import pinned
from .levels import thresholds_of
from .losses import losses_of

#: Times closer than this share of their size count as equal.
EPSILON = 1e-12
_TIMES_OF_TRIPS = np.dtype([*((n, TIMES[n]) for n in TIMES.names or ()), *TRIP_TIMES], align=True)

#: v, a, p, r and d. In most eras the last two are empty.
Vectors = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]
NO_DEADLINE = np.zeros(0)


class Problem(NamedTuple):
    """Nodes have the era's numbers: the customers, the vehicles' places, and their ends."""

    customers: int
    vehicles: int
    travel: Travel  # a missing road takes longer than any plan
    neighbours: np.ndarray  # per customer: itself, then the nearest others
    new: np.ndarray  # the customers that the era before did not have
    mandatory: np.ndarray  # whether leaving it out is a fault, or not its own choice
    value: np.ndarray
    losses: np.ndarray
    stuck: int  # the faults of a vehicle that is left stuck
    worth: float  # the mean value of an optional customer
    total: float  # and the sum of these values
    thresholds: np.ndarray  # the value missed at each level, rising
    floor: float  # no makespan is less
    spent: float  # what the retired vehicles cost
    dearest: float  # no plan costs as much more
    tolls: np.ndarray  # (customers, vehicles): 1 for leaving the owner, and never below 0
    move_cost: float  # each toll adds this to the first objective; without it there are none
    by_cost: bool  # whether the first objective is the cost
    trades_time: bool  # and the second the makespan
    rules: Rules
    goods: Any  # the `Tables`, or None where the plain rules do
    times: np.dtype  # of what `rules.py` keeps for each node


_problems: WeakKeyDictionary[Era, Problem] = WeakKeyDictionary()


def problem_of(era: Era) -> Problem:
    problem = _problems.get(era)
    if problem is None:
        travel, rules = rules_of(era)
        (losses, stuck), old = losses_of(era), set(era.previous)
        optional, costs = era.value[era.orders & (losses["faults"] == 0)], by_cost(era.objectives)
        apart = partial(time_apart, rules) if costs and rules.waits else None
        fields = Problem(
            len(era.customers),
            era.vehicles,
            laid := laid_out(travel, len(era.customers), apart),
            laid.neighbours,
            np.flatnonzero([id not in old for id in era.customers]),
            (losses["faults"] > 0) | ~era.orders,
            era.value.astype(float),
            losses,
            stuck,
            float(optional.mean()) if len(optional) else 1.0,
            float(optional.sum()),
            thresholds_of(optional),
            float(era.floor),
            float(era.retired.cost),
            dearest_plan(rules) + era.move_cost * len(era.customers),
            _tolls(era),
            float(era.move_cost),
            costs,
            era.objectives == COST_MAKESPAN,
            rules,
            tables_of(era, era.goods, rules.horizon) if era.goods and rules.trips else None,
            _TIMES_OF_TRIPS if rules.trips else TIMES,
        )
        problem = _problems[era] = pinned(fields)
    return problem


def _tolls(era: Era) -> np.ndarray:
    owners = era.owners[:, None] if era.move_cost else np.empty((0, 1))
    return np.asarray((owners >= 0) & (owners != np.arange(era.vehicles)), float)


@inline
def toll_of(problem: Problem, customer: int, vehicle: int) -> float:
    return problem.tolls[customer, vehicle] if problem.move_cost else 0.0


def has_rules(era: Era) -> bool:
    """Without, every customer is worth 1 and can go anywhere in any tour, and no cost counts."""
    return problem_of(era).rules.present


def no_reloads(era: Era) -> np.ndarray:
    """The vector r of a plan that wants none."""
    return np.zeros(len(era.customers) if era.goods and era.goods.depots else 0, bool)


def with_deadline(vectors: Vectors, era: Era, deadline: float) -> Vectors:
    """The same arrays, for a plan that is to end before then. That matters only where a front
    trades cost against makespan, and a break could save paid time by ending the day later."""
    paid = era.crews and (era.crews.break_time * era.time_cost).any()
    matters = paid and era.objectives == COST_MAKESPAN and deadline < np.inf
    return *vectors[:4], np.array([deadline], float) if matters else NO_DEADLINE
