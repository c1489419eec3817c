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

from ..route.evaluator import start_of, stay_at
from ..route.expected import NEVER, Expected, fit_requests, last_arrival, load_requests, spare_time
from ..route.tours import head_at
from ..runtime.jit import helper, inline, record
from ..runtime.pointer import pinned
from .plan import LinkedPlan, last_of
from .problem import Problem

#: Halvings in the search for the price, and the ratio of its highest to its lowest.
HALVINGS, PRICE_RANGE = 16, 1e4
#: With many vehicles, the cheapest insertions seem all to fit on a day on which they will not. So
#: time costs at least this share of what it earns, times a power of how full the knapsack is.
#: Windows make insertions seem dearer instead, so the floor shrinks by the share that has one.
FLOOR, FLOOR_POWER = 0.68, 0.85
#: A short stop costs mostly a detour, which later requests will share. So the floor also shrinks
#: with the mean service time, once that is less than this share of the mean drive to a request.
SHORT_STOP = 0.15
#: As it fills up, a vehicle passes its stops later than planned: by this many times the spare
#: time, spread over its route.
STRETCH = 2.0
#: Routes change before most requests come, so only this share of their gains counts.
GAINS = 0.15
#: The costs of a vehicle with less spare time than the mean grow by this power of the ratio.
SCARCITY = 0.3
#: Work costs the full price of time where it takes up this share of what is left of a shift. An
#: emptier vehicle risks losing its time unused, so the price follows that share by this power.
USUAL_WORK, BEND = 0.88, 0.75
#: A vehicle with no work ahead loses up to this many requests of mean value. That fades as it gets
#: work for so many. It matters in a large fleet whose customers keep their vehicles.
IDLE_LOSS, IDLE_FADE = 0.8, 1.5
#: A vehicle with time to spare will go home from elsewhere, so up to this share of its last leg is
#: not counted. That fades once it has less to spare than the second share of the day.
HOMEWARD, HOMEWARD_FADE = 0.22, 0.37
#: This share of the day is next to no time, and keeps ratios finite.
LITTLE = 0.01

#: The price of time, or 0 if that is to be set; then, when it was, a vehicle's mean spare time,
#: a little time, the mean value of a request, the value that the knapsack held, and the floor.
TERMS = record([(name, "f8") for name in ("price", "spare", "little", "worth", "served", "floor")])


class Knapsack(NamedTuple):
    requests: Expected
    costs: np.ndarray  # (2 * vehicles, requests): a tour's `row` says which of its two holds
    least: np.ndarray  # per request, the least of those
    terms: np.ndarray  # one record of TERMS


def floor_for(requests: Expected) -> float:
    if not requests.service.any():
        return 0.0
    drivable, service = requests.there < NEVER, requests.service.mean()
    short = SHORT_STOP * requests.there.sum(where=drivable) / max(drivable.sum(), 1)
    return float(FLOOR * np.isinf(requests.closes).mean() * (service / max(service, short)))


def knapsack_for(requests: Expected) -> Knapsack:
    costs, terms = np.empty((2 * len(requests.able), len(requests.time))), np.zeros(1, TERMS)
    terms["worth"] = requests.value.sum() / max(len(requests.value), 1)
    terms["floor"] = floor_for(requests)
    return pinned(Knapsack(requests, costs, np.empty(len(requests.time)), terms))


_NONE, _NO_ROWS = np.empty(0), np.empty((0, 0))
NO_KNAPSACK = knapsack_for(Expected(*[_NONE] * 6, _NO_ROWS > 0, _NO_ROWS, _NO_ROWS, 0.0, _NONE))  # type: ignore


@inline
def _until(times: np.ndarray, limit: float) -> int:
    low, high = 0, len(times)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if times[middle] <= limit else (low, middle)
    return low


@inline
def _ready(problem: Problem, plan: LinkedPlan, vehicle: int) -> float:
    return problem.rules.fleet[vehicle].ready


@helper
def _cost_requests(problem: Problem, plan: LinkedPlan, knapsack: Knapsack, vehicle: int) -> None:
    rules, linked, tour, terms = problem.rules, plan.linked, plan.tours[vehicle], knapsack.terms[0]
    costs, row = knapsack.costs, 2 * vehicle + tour.row
    ready, spare = _ready(problem, plan, vehicle), spare_time(rules, linked, vehicle)
    stretch = 1 + STRETCH * spare / (tour.busy - ready + terms.little)
    for r in range(costs.shape[1]):
        costs[row, r] = NEVER
    here, worked = start_of(rules, vehicle), 0.0
    for _ in range(tour.stops + 1):
        there, leg = plan.nodes[here].next, plan.nodes[here].leg
        leaves, takes = last_arrival(rules, linked, here), leg + stay_at(rules, here, there)
        if there < problem.customers:
            planned = head_at(rules, linked, there).free - takes
            leaves = min(leaves - leg, max(ready + worked * stretch, planned))
        count = _until(knapsack.requests.time, leaves)
        fit_requests(rules, linked, knapsack.requests, count, here, costs, row)
        here, worked = there, worked + takes
    load_requests(rules, linked, knapsack.requests, vehicle, costs, row)
    scarcity = ((terms.spare + terms.little) / (spare + terms.little)) ** SCARCITY
    for r in range(costs.shape[1]):
        costs[row, r] *= scarcity


@helper
def cost_changed_tours(problem: Problem, plan: LinkedPlan, knapsack: Knapsack) -> None:
    """Each takes its other row of costs, so that undoing the step brings the old one back."""
    state = plan.state[0]
    for i in range(state.touched):
        vehicle, changed = plan.touched[i], False
        for j in range(state.saved):
            now, then = plan.nodes[plan.saved[j]], plan.saved_nodes[j]
            changed |= (then.tour == vehicle) & ((now.tour != vehicle) | (now.next != then.next))
        if changed:
            plan.tours[vehicle].row ^= 1
            _cost_requests(problem, plan, knapsack, vehicle)


@helper
def _cheapest(plan: LinkedPlan, knapsack: Knapsack) -> None:
    least = knapsack.least
    for r in range(len(least)):
        least[r] = NEVER
    for vehicle in range(len(plan.tours)):
        row = 2 * vehicle + plan.tours[vehicle].row
        for r in range(len(least)):
            least[r] = min(least[r], knapsack.costs[row, r])


@helper
def _set_price(knapsack: Knapsack, spare: float, day: float) -> None:
    """However much time there is, a whole day costs one request."""
    terms = knapsack.terms[0]
    least = knapsack.least
    value = knapsack.requests.value
    weight = knapsack.requests.weight
    low, high = terms.worth / day, PRICE_RANGE * terms.worth / day
    for _ in range(HALVINGS):
        price, used = math.sqrt(low * high), 0.0
        for r in range(len(least)):
            used += least[r] if value[r] > price * least[r] else 0.0
        low, high = (price, high) if used * weight > spare else (low, price)
    used, served = 1e-9, 0.0
    for r in range(len(least)):
        if value[r] > low * least[r]:
            used, served = used + least[r] * weight, served + value[r] * weight
    terms.price = max(low, terms.floor * served / used * (used / max(spare, used)) ** FLOOR_POWER)
    terms.served = served * min(1.0, spare / used)


@helper
def fill_knapsack(problem: Problem, plan: LinkedPlan, knapsack: Knapsack) -> None:
    """Fill all costs, and set the price of time from this plan if there is none."""
    terms, spare, day = knapsack.terms[0], 0.0, 1e-9
    if not terms.price:
        for k in range(problem.vehicles):
            spare += spare_time(problem.rules, plan.linked, k)
            day = max(day, spare_time(problem.rules, plan.linked, k) + plan.tours[k].busy)
        terms.spare, terms.little = spare / problem.vehicles, LITTLE * day
    for k in range(problem.vehicles):
        _cost_requests(problem, plan, knapsack, k)
    if not terms.price:
        _cheapest(plan, knapsack)
        _set_price(knapsack, spare, day)


@helper
def prospects(problem: Problem, plan: LinkedPlan, knapsack: Knapsack) -> float:
    """In value, and up to a constant that depends on the price. Costs are up to date."""
    _cheapest(plan, knapsack)
    total, terms, least, value = 0.0, knapsack.terms[0], knapsack.least, knapsack.requests.value
    for r in range(len(least)):
        total += max(value[r] - terms.price * least[r], 0.0)
    total *= GAINS * knapsack.requests.weight
    fade = IDLE_FADE * terms.worth / terms.price
    for k in range(problem.vehicles):
        work, spare = (
            plan.tours[k].busy - _ready(problem, plan, k),
            spare_time(problem.rules, plan.linked, k),
        )
        usual = USUAL_WORK * (work + terms.little + spare)
        total -= terms.price * usual * ((work + terms.little) / usual) ** (1 + BEND) / (1 + BEND)
        home = plan.nodes[last_of(problem, plan, k)].leg
        roaming = 1 - math.exp(-spare * LITTLE / (HOMEWARD_FADE * terms.little))
        total += terms.price * HOMEWARD * roaming * home
        to_do = max(work - home, 0.0)
        total -= IDLE_LOSS * terms.worth * math.exp(-to_do / fade) * (1 - math.exp(-spare / fade))
    return total
