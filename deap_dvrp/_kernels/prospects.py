"""What the requests still to come are worth to a plan.

Each sampled request costs a vehicle the time of its cheapest insertion among the legs that will
not have begun when it comes in. The fleet's spare time is a knapsack for those costs, and the price
of time is the one at which the requests that pay it just fill the knapsack. A plan's prospects are
what its work costs at that price, and what its routes let the requests gain over their costs.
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
#: Halvings in the search for the price, and the ratio of its highest to its lowest.
HALVINGS, PRICE_RANGE = 16, 1e4
#: Spare time counts this many times over, since later requests find denser routes.
ROOM = 1.2
#: As it fills up, a vehicle passes its stops later than planned: by this many times the spare
#: time, spread over its route. It lingers at its last stop for this share of what it could.
STRETCH, LINGER = 2.0, 0.85
#: Routes change before most requests come, so only this share of their gains counts.
GAINS = 0.2
#: The costs of a vehicle with less spare time than the mean grow by this power of the ratio.
SCARCITY = 0.3
#: Work costs the full price of time where it takes up this share of what is left of a shift. An
#: emptier vehicle risks losing its time unused, so the price follows that share by this power.
USUAL_WORK, BEND = 0.85, 0.78
#: A vehicle with no work ahead loses up to this many requests of mean value. That fades as it gets
#: work for so many.
IDLE_LOSS, IDLE_FADE = 1.1, 2.0
#: This share of the day is next to no time, and keeps ratios finite.
LITTLE = 0.01

#: The price of time; then, when that was set, a vehicle's mean spare time, a little time, the mean
#: value of a request, and the value that the knapsack held.
TERMS = np.dtype([(name, "f8") for name in ("price", "spare", "little", "worth", "served")])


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


class Market(NamedTuple):
    costs: np.ndarray  # (vehicles, requests)
    least: np.ndarray  # per request, the least of those
    terms: np.ndarray  # one record of TERMS


@inline
def _spare(problem: Problem, draft: Draft, vehicle: int) -> float:
    end = len(problem.mandatory) + len(draft.tours) + vehicle
    return float(max(problem.rules.terms[end].closes - draft.tours[vehicle].busy, 0.0))


@inline
def _until(times: np.ndarray, limit: float) -> int:
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if times[middle] <= limit else (low, middle)
    return low


@helper
def cost_requests(
    problem: Problem, draft: Draft, future: Future, market: Market, vehicle: int
) -> None:
    """Fill a vehicle's row of costs. Its times are up to date."""
    nodes, tour, customers = draft.nodes, draft.tours[vehicle], len(problem.mandatory)
    costs, terms = market.costs[vehicle], market.terms[0]
    ready, spare = problem.ready[vehicle], _spare(problem, draft, vehicle)
    stretch = 1 + STRETCH * spare / (tour.busy - ready + terms.little)
    for r in range(len(costs)):
        costs[r] = NEVER
    here, worked = customers + vehicle, 0.0
    while here < customers + len(draft.tours):
        node, following = nodes[here], nodes[nodes[here].next]
        free, leg, latest = node.free, node.leg, following.latest
        leaves = free + LINGER * (latest - free)
        if node.next < customers:
            planned = following.free - problem.service[node.next] - leg
            leaves = min(latest - leg, max(ready + worked * stretch, planned))
        there, back = future.there[here], future.back[node.next]
        for r in range(_until(future.time, leaves)):
            arrive = max(max(free, future.time[r]) + there[r], future.opens[r])
            fits = (arrive <= future.closes[r]) & (arrive + future.service[r] + back[r] <= latest)
            costs[r] = min(
                costs[r], future.service[r] + there[r] + back[r] - leg if fits else NEVER
            )
        here = node.next
        worked += leg + problem.service[here]
    room = max(problem.rules.capacity[vehicle] - tour.load, 1 / NEVER)
    scarcity = ((terms.spare + terms.little) / (spare + terms.little)) ** SCARCITY
    for r in range(len(costs)):  # A load counts as the same share of the spare time.
        cost = max(costs[r], max(future.demand[r] * (spare / room), 0.0)) * scarcity
        costs[r] = cost if future.able[vehicle, r] & (future.demand[r] <= room) else NEVER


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
    """Also fills the costs. However much time there is, a whole day costs one request."""
    vehicles, terms, least = len(draft.tours), market.terms[0], market.least
    spare, day, terms.worth = 0.0, 1e-9, 0.0
    for value in future.value:
        terms.worth += value / len(least)
    for k in range(vehicles):
        spare += _spare(problem, draft, k)
        day = max(day, _spare(problem, draft, k) + draft.tours[k].busy)
    terms.spare, terms.little = spare / vehicles, LITTLE * day
    for k in range(vehicles):
        cost_requests(problem, draft, future, market, k)
    _cheapest(market)
    low, high = terms.worth / day, PRICE_RANGE * terms.worth / day
    for _ in range(HALVINGS):
        price, used = (low * high) ** 0.5, 0.0
        for r in range(len(least)):
            used += least[r] if future.value[r] > price * least[r] else 0.0
        low, high = (price, high) if used * future.weight > ROOM * spare else (low, price)
    terms.price, used, served = low, 1e-9, 0.0
    for r in range(len(least)):
        if future.value[r] > low * least[r]:
            used, served = used + least[r] * future.weight, served + future.value[r] * future.weight
    terms.served = served * min(1.0, spare / used)


@helper
def prospects(problem: Problem, draft: Draft, future: Future, market: Market) -> float:
    """In value, and up to a constant that depends on the price. Costs are up to date."""
    _cheapest(market)
    total, terms = 0.0, market.terms[0]
    for r in range(len(market.least)):
        total += max(future.value[r] - terms.price * market.least[r], 0.0)
    total *= GAINS * future.weight
    fade = IDLE_FADE * terms.worth / terms.price
    for k in range(len(draft.tours)):
        work, spare = draft.tours[k].busy - problem.ready[k], _spare(problem, draft, k)
        usual = USUAL_WORK * (work + terms.little + spare)
        total -= terms.price * usual * ((work + terms.little) / usual) ** (1 + BEND) / (1 + BEND)
        end = draft.nodes[len(problem.mandatory) + len(draft.tours) + k]
        ahead = max(work - draft.nodes[end.previous].leg, 0.0)
        total -= IDLE_LOSS * terms.worth * math.exp(-ahead / fade) * (1 - math.exp(-spare / fade))
    return float(total)
