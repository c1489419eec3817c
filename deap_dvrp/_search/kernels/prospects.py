"""What the requests still to come are worth to a plan.

Each sampled request costs a vehicle the time of its cheapest insertion among the legs that will
not have begun when it comes in. The fleet's spare time is a knapsack for those costs. The price of
time is the one at which the requests that pay it just fill the knapsack, and at that price a plan's
prospects are a plain sum: its spare time, and what each request gains over its cost.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .draft import Draft
from .jit import helper, inline
from .problem import Problem

#: The cost of a request that a vehicle cannot take.
NEVER = 1e30
#: Halvings in the search for the price.
HALVINGS = 16


class Future(NamedTuple):
    """Sampled requests, by rising time."""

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
    tuning: np.ndarray


#: The price of time, a vehicle's mean spare time when that was set, and a time that is next to none.
TERMS = np.dtype([("price", "f8"), ("spare", "f8"), ("little", "f8"), ("bend", "f8")])


class Market(NamedTuple):
    costs: np.ndarray  # (vehicles, requests)
    least: np.ndarray  # per request, the least of those
    terms: np.ndarray  # one record of TERMS


@inline
def spare_time(problem: Problem, draft: Draft, vehicle: int) -> float:
    end = len(problem.mandatory) + len(draft.tours) + vehicle
    return float(max(problem.rules.terms[end].closes - draft.tours[vehicle].busy, 0.0))


@helper
def cost_requests(
    problem: Problem, draft: Draft, future: Future, market: Market, vehicle: int) -> None:
    """Fill a vehicle's row of costs. Its times are up to date."""
    nodes, tour, customers = draft.nodes, draft.tours[vehicle], len(problem.mandatory)
    costs, terms = market.costs[vehicle], market.terms[0]
    ready, spare = problem.ready[vehicle], spare_time(problem, draft, vehicle)
    work = max(tour.busy - ready, 1e-9)
    # As the spare time fills up, the vehicle passes its stops later than planned, and later
    # requests find a denser route.
    stretch = 1 + future.tuning[0] * spare / work
    discount = future.tuning[1]
    for r in range(len(costs)):
        costs[r] = NEVER
    here, worked = customers + vehicle, 0.0
    while here < customers + len(draft.tours):
        node, following = nodes[here], nodes[nodes[here].next]
        leaves = following.latest - node.leg
        if node.next < customers:
            leaves = min(
                leaves,
                max(
                    ready + worked * stretch, following.free - problem.service[node.next] - node.leg
                ),
            )
        there, back = future.there[here], future.back[node.next]
        free, leg, latest = node.free, node.leg, following.latest
        if node.next >= customers:
            leaves = free + future.tuning[13] * (latest - free)
        for r in range(_until(future.time, leaves)):
            arrive = max(max(free, future.time[r]) + there[r], future.opens[r])
            fits = (arrive <= future.closes[r]) & (arrive + future.service[r] + back[r] <= latest)
            cost = future.service[r] + discount * (there[r] + back[r] - leg)
            costs[r] = min(costs[r], cost if fits else NEVER)
        here = node.next
        worked += leg + problem.service[here]
    room = max(problem.rules.capacity[vehicle] - tour.load, 1e-30)
    scarcity = ((spare + terms.little) / (terms.spare + terms.little)) ** (future.tuning[6] - 1)
    for r in range(len(costs)):  # A load counts as the same share of the spare time.
        cost = max(costs[r], max(future.demand[r] * (spare / room), 1e-9))
        costs[r] = cost * scarcity if future.able[vehicle, r] & (future.demand[r] <= room) else NEVER


@inline
def _until(times: np.ndarray, limit: float) -> int:
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if times[middle] <= limit else (low, middle)
    return low


@helper
def _cheapest(market: Market) -> None:
    least = market.least
    for r in range(len(least)):
        least[r] = NEVER
    for costs in market.costs:
        for r in range(len(least)):
            least[r] = min(least[r], costs[r])


@helper
def set_price(problem: Problem, draft: Draft, future: Future, market: Market) -> None:
    """Also fills the costs."""
    vehicles, terms, least = len(draft.tours), market.terms[0], market.least
    spare, worth, longest = 0.0, 0.0, 1e-9
    for value in future.value:
        worth += value / len(least)
    for k in range(vehicles):
        spare += spare_time(problem, draft, k)
        longest = max(longest, spare_time(problem, draft, k) + draft.tours[k].busy)
    terms.spare, terms.little = spare / vehicles, longest * future.tuning[7]
    for k in range(vehicles):
        cost_requests(problem, draft, future, market, k)
    _cheapest(market)
    low = future.tuning[5] * worth / longest
    room = spare * future.tuning[3]
    terms.price = _clearing(future, least, room, low)
    slope = math.log(_clearing(future, least, room / 2, low) / _clearing(future, least, room * 1.5, low)) / math.log(3)
    terms.bend = 1 + future.tuning[11] + future.tuning[4] * min(slope, 1.0)


@helper
def _clearing(future: Future, least: np.ndarray, room: float, low: float) -> float:
    high = low * 1e4
    for _ in range(HALVINGS):
        price, used = (low * high) ** 0.5, 0.0
        for r in range(len(least)):
            used += least[r] if future.value[r] > price * least[r] else 0.0
        low, high = (price, high) if used * future.weight > room else (low, price)
    return low


@helper
def prospects(problem: Problem, draft: Draft, future: Future, market: Market) -> float:
    """The value of the later requests that the plan can expect to serve. Costs are up to date."""
    _cheapest(market)
    total, terms, bend = 0.0, market.terms[0], market.terms[0].bend
    for r in range(len(market.least)):
        total += max(future.value[r] - terms.price * market.least[r], 0.0)
    total *= future.weight * future.tuning[8]
    for k in range(len(draft.tours)):  # A vehicle that runs out of work loses its time unused.
        work = draft.tours[k].busy - problem.ready[k] + terms.little
        left = work + spare_time(problem, draft, k)
        usual = left * future.tuning[9]
        total -= terms.price * usual * (work / usual) ** bend / bend
        end, scale = draft.nodes[len(problem.mandatory) + len(draft.tours) + k], future.tuning[2] / terms.price
        backlog = max(work - draft.nodes[end.previous].leg - terms.little, 0.0)
        total -= future.tuning[12] * (math.exp(-backlog / scale) - math.exp(-(backlog + left - work) / scale))
    return float(total)
