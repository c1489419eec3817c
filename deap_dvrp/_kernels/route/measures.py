"""A measure is a number for one vehicle's whole day. An objective is their sum or their largest."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._model.eras.era import Era
from ..runtime.jit import inline, record
from .duty import sets_off
from .outcome import Outcome
from .own import Own, Values, retired_values
from .travel import paces, way_home

COSTS = record(
    [
        ("ready", "f8"),
        ("fixed", "f8"),  # what it has cost when it is ready, if it serves anyone
        ("per_driving", "f8"),
        ("per_time", "f8"),
        ("idle", "f8"),  # what it costs without a further stop
        ("opening", "f8"),  # about what a first further stop costs, apart from its detour
        ("fresh", "f8"),  # 1 if it has served nobody so far, and else 0
    ]
)


class Measures(NamedTuple):
    finish: float
    cost: float
    driving: float
    ends: float  # the finish of a route with a stop, and else 0
    opened: float  # 1 if it serves someone, and has not so far
    late: float  # these three as in `Values`
    own: float
    other: float


FINISH, COST, DRIVING, ENDS, OPENED, LATE, OWN, OTHER = range(len(Measures._fields))
BUILT_IN = {"makespan": FINISH, "cost": COST, "driving": DRIVING, "ends": ENDS, "late": LATE}
BUILT_IN["vehicles"] = OPENED


class Objective(NamedTuple):
    measure: int  # its index among the `Measures`
    largest: bool
    base: float  # what the retired vehicles have


def objective_of(era: Era, name: str) -> Objective:
    for index, own in enumerate(era.measures):
        if own.name == name:
            values, largest = retired_values(era, own), own.over == "max"
            base = max(values, default=-math.inf) if largest else math.fsum(values)
            return Objective(OWN + index, largest, base)
    return built_in(era, name)


def built_in(era: Era, name: str) -> Objective:
    used = era.retired.vehicles + has_served(era).sum()
    base = {"makespan": era.floor, "cost": era.retired.cost, "vehicles": used}.get(name, 0.0)
    return Objective(BUILT_IN[name], name == "makespan", float(base))


def has_served(era: Era) -> np.ndarray:
    return np.array([bool(stops) for stops in era.fixed or [()] * era.vehicles], bool)


def costs_of(era: Era, per_driving: np.ndarray) -> np.ndarray:
    costs, home, per_time = np.zeros(era.vehicles, COSTS), way_home(era), era.time_cost
    on_duty = np.maximum(era.ready - era.left, 0)
    fixed = era.fixed_cost + era.distance_cost * era.distance + per_time * on_duty
    fixed = fixed + era.lateness.fines
    to_home = per_driving * home
    if legs := era.legs:
        fixed = fixed + legs.driving_cost * legs.driving
        to_home = era.distance_cost * legs.home[:, 1] + legs.driving_cost * legs.home[:, 2]
    idle = np.maximum(fixed + to_home + per_time * (era.finish - era.ready), 0)
    ends = slice(len(era.customers) + era.vehicles, None)
    idle += era.lateness.price[ends] * np.maximum(era.finish - era.lateness.due[ends], 0)
    costs["fixed"], costs["per_driving"], costs["per_time"] = fixed, per_driving, per_time
    costs["ready"], costs["idle"] = era.ready, has_served(era) * idle
    costs["opening"] = fixed + (per_driving + per_time * paces(era)) * home - costs["idle"]
    costs["fresh"] = ~has_served(era)
    return costs


@inline
def cost_of(costs: np.ndarray, vehicle: int, outcome: Outcome) -> float:
    """Of a route with a stop."""
    own = costs[vehicle]
    duty = outcome.finish - sets_off(own.ready, outcome)
    return own.fixed + own.per_driving * outcome.driving + own.per_time * duty + outcome.surcharge


@inline
def cost_of_change(
    costs: np.ndarray, vehicle: int, driving: float, duty: float, opens: int
) -> float:
    """About what it adds to a route. With -1 for `opens`, the route is left without a stop."""
    own = costs[vehicle]
    return own.per_driving * driving + own.per_time * duty + own.opening * opens


@inline
def measures_of(
    costs: np.ndarray, vehicle: int, outcome: Outcome, stops: int, values: Values
) -> Measures:
    cost = cost_of(costs, vehicle, outcome) if stops else costs[vehicle].idle
    cost, ends = cost if values.charged < 0 else values.charged, outcome.finish if stops else 0.0
    opened = costs[vehicle].fresh if stops else 0.0
    return Measures(
        outcome.finish, cost, outcome.driving, ends, opened, values.late, values.own, values.other
    )


@inline
def as_largest(own: Own, measure: int, vehicle: int, stops: int, value: float) -> float:
    """A vehicle that serves nobody has no part in the largest of a user's measure."""
    return value if measure < OWN or stops or own.so_far[vehicle].stops else -math.inf


@inline
def share_of(own: Own, objective: Objective, vehicle: int, stops: int, value: float) -> float:
    """What a vehicle with this value brings to an objective."""
    return as_largest(own, objective.measure, vehicle, stops, value) if objective.largest else value


@inline
def rounded_excess(excess: float) -> float:
    """So that the order of a sum does not tell plans apart."""
    return float(np.float64(np.float32(min(excess, 1e38))))


@inline
def combined(objective: Objective, value: float, other: float) -> float:
    return max(value, other) if objective.largest else value + other
