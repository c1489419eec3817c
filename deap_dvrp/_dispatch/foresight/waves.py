"""Decides which deliveries wait at the depot for the next wave of orders.

The known orders are planned together with each of many sampled waves, on trips that leave now or
with the wave, until these scenarios agree. Sampling waves is the idea of Lan et al. (2024).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..._kernels.search.problem import problem_of
from ..._model.day.load import amounts
from ..._model.day.place import Place
from ..._model.day.vehicle import ANYWHERE, COSTS
from ..._model.eras.era import Era, able_for
from ..._model.fleet import Fleet
from ..._model.rules.setup import stay_at
from ..._model.travel.traffic import takes_from
from ..._model.travel.travel import Travel
from ..._search.prices import draw_seed
from .forecast import Requests
from .hedging import Budget, Hedging
from .scenario import Orders, Scenario, Trips, fits_alone
from .surroundings import Surroundings, traffic_ahead, usual_share

#: A wave gathers the orders of at least this share of the time in which they come.
WAVE = 1 / 8
#: A scenario has at most a trip for so many orders at each time, but never fewer than the second.
ORDERS_PER_TRIP, FEWEST_TRIPS = 5, 14
#: Nobody waits if the orders at the depot and those to come would fill more than this share of the
#: fleet's time after the wave.
BUSIEST = 0.85


class Verdict(NamedTuple):
    waiting: tuple[str, ...] = ()
    until: float = 0.0
    later: float | None = None  # about what the orders still to come will cost


def next_wave(requests: Requests, now: float) -> float:
    """When the last order of the next wave comes."""
    times = requests.times
    return float(times[times <= max(times[0], now + WAVE * times[-1])][-1])


def hold_back(
    era: Era,
    fleet: Fleet,
    requests: Requests,
    surroundings: Surroundings,
    budget: Budget,
    mapper: Callable[..., Iterable[Any]],
) -> Verdict:
    """`requests` are the deliveries still to come."""
    assert era.goods is not None
    free = (era.goods.release >= 0) & era.orders & ~era.goods.lacks.all(axis=1)
    known = [fleet.instance.place(id) for id in era.ids[free] if fleet.instance.place(id).delivery]
    wave, loaders = next_wave(requests, era.time), _loaders(era, fleet)
    if not (known and any(ready < wave for ready in loaders.values())):
        return Verdict()
    day = _Day(era, fleet, known, requests, wave, loaders, surroundings)
    later = np.asarray(fits_alone(day.travel, day.known, day.trips)[:, day.trips.now :].any(1))
    hedging, orders = Hedging(day.scenario, budget, mapper), len(known) + day.count
    if not later.any() or (day.ample and later.all()):  # There is only the price to find.
        scenarios, leave = hedging.glance(orders), ~later
    else:
        scenarios = hedging.agree(orders)
        leave = ~later | (np.mean([each.waiting() for each in scenarios], axis=0) <= 0.5)
    reloads = {fleet.vehicles[k].reload for k in loaders}
    loading = max((fleet.instance.place(id).service_time for id in reloads if id), default=0.0)
    cost, busy = np.mean([each.per_order(loading) for each in scenarios], axis=0)
    coming = requests.weight * len(requests.which)
    left = sum(
        max(0, fleet.vehicles[k].shift_end - max(wave, ready)) for k, ready in loaders.items()
    )
    if (coming + len(known)) * busy > BUSIEST * left:
        leave[:] = True
    return Verdict(
        tuple(p.id for p, goes in zip(known, leave, strict=True) if not goes),
        wave,
        float(cost * coming),
    )


def _loaders(era: Era, fleet: Fleet) -> dict[int, float]:
    """When each vehicle that can take another trip can set off on it, soonest first."""
    assert era.goods is not None
    loaders = {}
    for index, k in enumerate(fleet.active):
        own, (here, ready) = fleet.vehicles[k], fleet.position(k, era.time)
        depot, rest = own.reload or own.start, fleet.routes[k][fleet.fixed_count(k, era.time) :]
        if here != depot:
            if not (own.reload or own.end == depot):
                continue
            aboard = era.ids[era.goods.aboard == index]
            last = next((stop for stop in reversed(rest) if stop.id in aboard), None)
            here, ready = (last.id, fleet.free(last)) if last else (here, ready)
            ready += takes_from(fleet.way(k, here, depot), ready)
        if ready < own.shift_end:
            loaders[k] = ready
    return dict(sorted(loaders.items(), key=lambda pair: pair[1]))


class _Day:
    """What all scenarios of an era share."""

    def __init__(
        self,
        era: Era,
        fleet: Fleet,
        known: list[Place],
        requests: Requests,
        wave: float,
        loaders: dict[int, float],
        surroundings: Surroundings,
    ) -> None:
        assert era.goods is not None
        coming = requests.which[requests.times <= wave]
        self.count = requests.weight * len(coming)
        most = max(FEWEST_TRIPS, math.ceil((len(known) + self.count / 2) / ORDERS_PER_TRIP))
        now = _some(fleet, [k for k, ready in loaders.items() if ready < wave], most)
        vehicles = now + _some(fleet, list(loaders), most)
        own, self.ample = [fleet.vehicles[k] for k in vehicles], len(now) == most
        depots = [v.reload or v.start for v in own]
        ends = [depot if v.end == ANYWHERE else v.end for v, depot in zip(own, depots, strict=True)]
        ids = [*(place.id for place in known), *depots, *ends]
        self.travel: Travel
        self.travel, rows, sites = surroundings.among(fleet, ids, requests.sites[coming])
        fullness = era.goods.brought.sum(axis=0) / np.maximum(era.goods.capacity.sum(axis=0), 1e-9)
        kind, n, m = era.goods.kinds[int(fullness.argmax())], len(known), len(own)
        costs = np.array([[getattr(v, name) for v in own] for name in COSTS], float)
        if problem_of(era).rules.legs.apart:  # A scenario has only times, and prices those.
            rates = (
                problem_of(era).rules.costs["per_driving"] * usual_share(era) / self.travel.speed
            )
            costs[1] = rates[[fleet.active.index(k) for k in vehicles]]
        costs[0] *= [not era.fixed[fleet.active.index(k)] for k in vehicles]
        self.trips = Trips(
            rows[n : n + m],
            np.where([v.end == ANYWHERE for v in own], -1, rows[n + m :]),
            np.array([max(loaders[k], wave * (i >= len(now))) for i, k in enumerate(vehicles)]),
            np.array([v.shift_end for v in own]),
            np.array([amounts(v.capacity).get(kind, math.inf) for v in own]),
            costs,
            len(now),
            wave,
            *traffic_ahead(era),
        )

        def orders(places: list[Place], rows: np.ndarray) -> Orders:
            loads = np.array([amounts(p.delivery).get(kind, 0.0) for p in places])
            times = np.array([(stay_at(p, False), p.window_start, p.window_end) for p in places]).T
            return Orders(rows, times[0], times[1], times[2], loads, able_for(places, own))

        self.known = orders(known, rows[:n])
        self.pool = orders([requests.places[index] for index in coming.tolist()], sites)
        self.pool.able[:, : len(now)] = False
        self.possible = np.asarray(fits_alone(self.travel, self.pool, self.trips).any(axis=1))

    def scenario(self) -> Scenario:
        random, pooled = np.random.default_rng(draw_seed()), len(self.possible)
        count = int(self.count + random.random())
        drawn = random.choice(pooled, count, replace=count > pooled)
        future = Orders(*(column[drawn[self.possible[drawn]]] for column in self.pool))
        return Scenario(self.travel, self.known, future, self.trips)


def _some(fleet: Fleet, vehicles: list[int], most: int) -> list[int]:
    """So many of them, with each kind in turn."""
    seen, rank = dict[tuple, int](), {}
    for k in vehicles:
        own = fleet.vehicles[k]
        kind = own.start, own.reload, own.capacity, own.skills, own.shift_end, own.fixed_cost
        rank[k] = seen[kind] = seen.get(kind, 0) + 1
    return sorted(vehicles, key=rank.__getitem__)[:most]
