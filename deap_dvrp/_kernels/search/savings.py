"""Clarke and Wright's savings: joins routes end to end, first where that saves most driving.

Insertions in random order fill a large day's vehicles while their stops are still far apart.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..route.evaluator import (
    FOR_TRIALS,
    Pieces,
    end_of,
    join,
    pieces_for,
    set_end,
    set_out,
    spare,
    start_of,
    visit,
)
from ..route.rules import Rules
from ..route.travel import times_between
from ..runtime.jit import helper, long_kernel, record, wide
from ..runtime.pointer import pinned
from .problem import Problem

#: A customer may be joined to so many of its nearest.
PARTNERS = 60
#: At either end of a route, a stop knows the `far` one and the demand of all.
STOP = record([("next", "i4"), ("far", "i4"), ("first", "?"), ("demand", "f8")])


class Joining(NamedTuple):
    vehicle: int  # that all routes are for
    checked: bool  # whether more than its load can keep a route from it
    stops: np.ndarray
    lasts: np.ndarray  # the legs to try, by their two ends
    firsts: np.ndarray
    pieces: Pieces


@helper
def _fits(rules: Rules, own: Joining, last: int, first: int) -> bool:
    k, pieces = own.vehicle, own.pieces
    head, here, end = pieces.heads[spare(rules, FOR_TRIALS)], start_of(rules, k), end_of(rules, k)
    set_out(rules, pieces, k, head)
    set_end(rules, k, pieces.tails[end])
    for side in range(2):
        there = first if side else wide(own.stops[last].far)
        while there >= 0:
            if visit(rules, pieces, k, head, here, there, False, head):
                return False
            here, there = there, wide(own.stops[there].next)
    visit(rules, pieces, k, head, here, end, False, head)
    return not join(rules, pieces, k, head, pieces.tails[end], head.stops, head.driving).objections


@helper
def _join_all(rules: Rules, own: Joining) -> None:
    for i in range(len(own.lasts)):
        last, first = wide(own.lasts[i]), wide(own.firsts[i])
        a, b = own.stops[last], own.stops[first]
        start, end, demand = wide(a.far), wide(b.far), a.demand + b.demand
        if a.next >= 0 or not b.first or start == first or demand > rules.loads.room[own.vehicle]:
            continue
        if not own.checked or _fits(rules, own, last, first):
            a.next, b.first, own.stops[start].far, own.stops[end].far = first, False, end, start
            own.stops[start].demand = own.stops[end].demand = demand


@long_kernel
def _join(rules: Rules, own: Joining) -> None:
    _join_all(rules, own)


def saved_routes(problem: Problem, vehicle: int, customers: np.ndarray) -> list[list[int]]:
    """As many as these customers need, if all vehicles were like this one."""
    rules, n, near = problem.rules, problem.customers, problem.rules.travel.neighbours
    timed = min(rules.windows.first_close, rules.windows.shift_end[vehicle]) < rules.horizon
    checked = bool(timed or not rules.simple or rules.barred[:, vehicle].any())
    lasts, firsts = np.repeat(customers, near[:, 1:PARTNERS].shape[1]), near[customers, 1:PARTNERS]
    out = times_between(rules.travel, np.array(n + vehicle), np.arange(n))
    home = times_between(rules.travel, np.arange(n), np.array(n + problem.vehicles + vehicle))
    savings = home[customers, None] + out[firsts]
    savings -= times_between(rules.travel, customers[:, None], firsts)
    order = np.argsort(-savings.ravel(), kind="stable")
    order = order[np.isin(firsts.ravel()[order], customers)]
    stops = np.zeros(n, STOP)
    stops["next"], stops["far"], stops["first"] = -1, np.arange(n), True
    stops["demand"] = rules.loads.demand[:n] * rules.loads.summed
    legs = lasts[order].astype(np.int32), firsts.ravel()[order]
    _join(pinned(rules), pinned(Joining(vehicle, checked, stops, *legs, pieces_for(rules))))
    following = stops["next"].tolist()
    routes = [[first] for first in customers[stops["first"][customers]].tolist()]
    for route in routes:
        while following[route[-1]] >= 0:
            route.append(following[route[-1]])
    return routes
