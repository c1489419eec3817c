"""Turns any vectors into a plan that keeps the rules, and prices it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..route.travel import AHEAD, expect_leg, travel_time
from ..rules import (
    LEG,
    cost_on_arrival,
    idle_cost,
    idle_faults,
    idle_finish,
    service_time,
    set_out,
    visit,
)
from ..runtime.jit import allocating, helper, kernel
from .levels import level_for
from .problem import Problem, Vectors, toll_of
from .vectors import check

#: A makespan's level counts such shares of the horizon.
MOMENT = 2.0**-40
#: The rows of what is known about each tour. It can set off so much `LATER` and end no later. Its
#: break is the stop with the number `BREAK_AT`, from 1 and with reloads, at `BREAK_TIME`.
SIZE, DRIVING, FINISH, COST, WAITING, LATER, BREAK_AT, BREAK_TIME = range(8)


class Price(NamedTuple):
    first: float  # objective, with the cost of moves
    level: int
    tie: float  # of equal makespans the least driving wins, of equal costs the least finish times
    second: float  # objective
    faults: int  # as losses.py counts them
    leg: float  # the mean


class Timed(NamedTuple):
    vectors: Vectors  # decoded
    tours: np.ndarray  # a column for each vehicle
    stops: np.ndarray  # rows of departure and arrival, with a column for each customer


class Trail(NamedTuple):
    times: np.ndarray  # per node
    links: np.ndarray  # each node's predecessor, and two rows to spare
    route: np.ndarray  # room to write out a tour


@helper
def follow(problem: Problem, vectors: Vectors, trail: Trail, tours: np.ndarray) -> None:
    """Decode in place, and set the size and the driving of each tour."""
    (v, served, p, _, _), times, previous = vectors, trail.times, trail.links[0]
    customers, ends = problem.customers, problem.customers + problem.vehicles
    for k in range(problem.vehicles):
        previous[ends + k] = customers + k
        set_out(problem, k, times[customers + k])
    for slot in range(customers):
        there, soon = p[slot], min(slot + AHEAD, customers - 1)
        expect_leg(problem.travel, p[max(soon - 1, 0)], p[soon])
        k = v[there]
        here = previous[there] = previous[ends + k]
        if served[there] and visit(problem, k, times[here], here, there, False, times[there]):
            previous[ends + k] = there
        else:
            served[there] = False
    for k in range(problem.vehicles):
        last, end = previous[ends + k], ends + k
        while last < customers and not visit(problem, k, times[last], last, end, False, times[end]):
            served[last], last = False, previous[last]
        tours[DRIVING, k] = travel_time(problem.travel, last, end)
    for customer in range(customers):
        if served[customer]:
            tours[SIZE, v[customer]] += 1
            tours[DRIVING, v[customer]] += travel_time(problem.travel, previous[customer], customer)


@helper
def _sum_up(problem: Problem, times: np.ndarray, tours: np.ndarray) -> None:
    for k in range(problem.vehicles):
        tours[FINISH, k], tours[COST, k] = idle_finish(problem, k), idle_cost(problem, k)
        if tours[SIZE, k]:
            home = times[problem.customers + problem.vehicles + k]
            tours[FINISH, k], tours[WAITING, k] = home.free, home.free - home.clock
            tours[COST, k] = cost_on_arrival(problem, k, tours[DRIVING, k], home)
            tours[LATER, k] = max(min(tours[WAITING, k], home.leeway), 0.0)


@helper
def _price(problem: Problem, vectors: Vectors, tours: np.ndarray) -> tuple:
    makespan, cost, driving, finishes, missed = problem.floor, problem.spent, 0.0, 0.0, 0.0
    faults, legs, tolls, served = 0, 0.0, 0.0, vectors[1]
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
        else:
            tolls += toll_of(problem, customer, vectors[0][customer])
    first, tie = (cost, finishes) if problem.by_cost else (makespan, driving)
    first += problem.move_cost * tolls
    second, level = missed, level_for(problem.thresholds, missed)
    if problem.trades_time:  # The offset keeps round times away from the steps.
        second, level = makespan, int(makespan / (MOMENT * problem.rules.horizon) + 0.37)
    return first, level, tie, second, faults, driving / max(legs, 1.0)


@allocating
def _followed(problem: Problem, mandatory: np.ndarray, vectors: Vectors) -> tuple[Timed, Trail]:
    """A customer is skipped if it would break a rule. Then a tour that cannot get home in time
    loses stops from its end."""
    check(mandatory, problem.vehicles, vectors)
    (v, a, p, r, d), nodes = vectors, problem.customers + 2 * problem.vehicles
    wanted = np.zeros(problem.customers * problem.rules.reloads, np.bool_)
    for customer in range(min(len(r), len(wanted))):
        wanted[customer] = r[customer]
    own, tours = (
        (v.copy(), a.copy(), p.copy(), wanted, d),
        np.zeros((BREAK_TIME + 1, problem.vehicles)),
    )
    links, route = np.empty((3, nodes), np.int64), np.empty(problem.rules.legs, LEG)
    trail = Trail(np.empty(nodes, problem.times), links, route)
    follow(problem, own, trail, tours)
    _sum_up(problem, trail.times, tours)
    return Timed(own, tours, np.empty((2, problem.customers))), trail


@kernel
def price(problem: Problem, mandatory: np.ndarray, vectors: Vectors) -> tuple:
    """The fields of a `Price`."""
    timed = _followed(problem, mandatory, vectors)[0]
    return _price(problem, timed.vectors, timed.tours)


@helper
def time_stops(problem: Problem, trail: Trail, timed: Timed) -> None:
    for customer in range(problem.customers):
        if timed.vectors[1][customer]:
            arrive = trail.times[customer].free - service_time(problem, customer)
            leg = travel_time(problem.travel, trail.links[0, customer], customer)
            timed.stops[0, customer], timed.stops[1, customer] = arrive - leg, arrive


@kernel
def _decode(problem: Problem, mandatory: np.ndarray, vectors: Vectors) -> tuple:
    """numba takes long to hand out a named tuple."""
    timed, trail = _followed(problem, mandatory, vectors)
    time_stops(problem, trail, timed)
    return timed.vectors, timed.tours, timed.stops


def decode(problem: Problem, mandatory: np.ndarray, vectors: Vectors) -> Timed:
    """Copies of the vectors that say what is really done, with its times."""
    return Timed(*_decode(problem, mandatory, vectors))
