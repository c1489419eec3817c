"""How requests that are only expected would fit into a linked tour.

They are no nodes and come by the thousand, so they are judged by sums and windows alone, in loops
that a processor can do several turns of at once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..runtime.jit import helper, inline
from .evaluator import end_of, stay_at
from .lateness import no_later
from .legs import period_at
from .rules import Rules
from .tours import Linked, head_at, tail_at
from .windows import last_begin

#: The cost of a request that a vehicle cannot take.
NEVER = 1e30


class Expected(NamedTuple):
    """By rising time."""

    time: np.ndarray
    service: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    demand: np.ndarray
    value: np.ndarray
    able: np.ndarray  # (vehicles, requests)
    there: np.ndarray  # (nodes, requests): travel times to them, and from them
    back: np.ndarray
    weight: float  # the real requests that each stands for
    traffic: np.ndarray  # about how many times their usual time legs take when each asks


@inline
def _day_ends(rules: Rules, vehicle: int) -> float:
    ends = rules.windows.shift_end[vehicle]
    ends = no_later(rules.lateness, end_of(rules, vehicle), ends, 0.0)
    return min(ends, rules.duties[vehicle].safe) if rules.fleet[vehicle].out else ends


@inline
def spare_time(rules: Rules, linked: Linked, vehicle: int) -> float:
    busy = linked.tours[vehicle].busy
    if rules.legs.varies:
        busy = head_at(rules, linked, end_of(rules, vehicle)).clock
    return max(_day_ends(rules, vehicle) - busy, 0.0)


@helper
def last_arrival(rules: Rules, linked: Linked, here: int) -> float:
    """At the node after this one."""
    there, vehicle = linked.nodes[here].next, linked.nodes[here].tour
    tail = tail_at(rules, linked, there)
    done = min(tail.latest, _day_ends(rules, vehicle) - tail.rest)
    return last_begin(rules.windows, there, done - stay_at(rules, here, there))


@helper
def fit_requests(
    rules: Rules,
    linked: Linked,
    requests: Expected,
    count: int,
    after: int,
    costs: np.ndarray,
    row: int,
) -> None:
    """In a row, lower the first so many requests' costs to the time that they add behind a node."""
    node, tour = linked.nodes[after], linked.tours[linked.nodes[after].tour]
    free, latest = head_at(rules, linked, after).free, last_arrival(rules, linked, after)
    following, now = node.next, rules.legs.periods[period_at(rules.legs, free)].usual
    for r in range(count if tour.stops < rules.limits[node.tour].stops else 0):
        pace = tour.pace * (requests.traffic[r] if requests.time[r] > free else now)
        leg = pace * node.leg
        there, back = pace * requests.there[after, r], pace * requests.back[following, r]
        arrive = max(max(free, requests.time[r]) + there, requests.opens[r])
        fits = (arrive <= requests.closes[r]) & (arrive + requests.service[r] + back <= latest)
        takes = requests.service[r] + there + back - leg
        costs[row, r] = min(costs[row, r], takes if fits else NEVER)


@helper
def load_requests(
    rules: Rules, linked: Linked, requests: Expected, vehicle: int, costs: np.ndarray, row: int
) -> None:
    """Raise each cost to as large a share of the spare time as the request takes of the room."""
    room = max(linked.tours[vehicle].room, 1 / NEVER) if rules.loads.summed else NEVER
    rate, demand = spare_time(rules, linked, vehicle) / room, requests.demand
    for r in range(len(demand)):
        cost = max(costs[row, r], max(demand[r] * rate, 0.0))
        costs[row, r] = cost if requests.able[vehicle, r] & (demand[r] <= room) else NEVER
