"""One way in which the next wave of orders may come, with trips that leave now or then.

Each trip has a vehicle of its own here, which is ready at one of these times. So the plain search
solves it, and an order is urged to leave or to wait by a toll on the other vehicles.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..._kernels.search.decode import LEEWAY, decode
from ..._kernels.search.problem import Vectors, problem_of
from ..._model.day.objectives import objectives_in
from ..._model.eras.era import Era
from ..._model.eras.legs import by_factors
from ..._model.travel.travel import Travel
from ..._search.encoding import vectors_for
from ..._search.greedy import extended
from ..._search.prices import decoded, price_vectors, serving
from ..._search.reasons import BATCH, objections_to


class Orders(NamedTuple):
    rows: np.ndarray  # in the travel times
    service: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    load: np.ndarray
    able: np.ndarray  # (orders, trips)


class Trips(NamedTuple):
    """The first so many may leave `now`, and the others with the `wave`."""

    depots: np.ndarray  # rows of the travel times
    ends: np.ndarray  # -1 for anywhere
    ready: np.ndarray
    over: np.ndarray
    capacity: np.ndarray
    costs: np.ndarray  # rows of fixed costs, and of those of distance and time
    now: int
    wave: float
    begins: np.ndarray  # of the traffic's periods, and their factors
    factors: np.ndarray


def _era_of(travel: Travel, orders: Orders, trips: Trips) -> Era:
    n, m = len(orders.rows), len(trips.ready)
    times, none = (
        travel.among(np.concatenate([orders.rows, trips.depots, trips.ends])),
        np.zeros(2 * m),
    )
    times[:, n + m + np.flatnonzero(trips.ends < 0)] = 0
    return Era(
        0.0,
        tuple(map(str, range(n))),
        np.ones(n, bool),
        times,
        np.zeros(n + 2 * m),
        np.concatenate([orders.service, none]),
        trips.ready,
        np.zeros(m),
        window_start=np.concatenate([orders.opens, none]),
        window_end=np.concatenate([orders.closes, np.full(m, math.inf), trips.over]),
        demand=orders.load,
        capacity=trips.capacity,
        able=orders.able,
        objectives=objectives_in("cost"),
        speed=travel.speed,
        fixed_cost=trips.costs[0],
        distance_cost=trips.costs[1],
        time_cost=trips.costs[2],
        move_cost=1.0,
        legs=by_factors(trips.begins, trips.factors, m),
    )


def fits_alone(travel: Travel, orders: Orders, trips: Trips) -> np.ndarray:
    """Whether each trip could serve each order if it had no other."""
    fits = np.zeros(orders.able.shape, bool)
    for first in range(0, len(fits), BATCH):
        some = Orders(*(column[first : first + BATCH] for column in orders))
        fits[first : first + BATCH] = objections_to(_era_of(travel, some, trips)) == 0
    return fits


class Scenario:
    """The `known` orders come first. `plan` is the best that it has so far."""

    def __init__(self, travel: Travel, known: Orders, future: Orders, trips: Trips) -> None:
        orders = Orders(*map(np.concatenate, zip(known, future, strict=True)))
        self.known, self.trips, self.era = len(known.rows), trips, _era_of(travel, orders, trips)
        self.plan: Vectors = serving(vectors_for((), self.era), ~self.era.mandatory)

    def filled(self, other: Scenario | None = None) -> Scenario:
        """Give every order a place. The known ones begin where the `other` has them."""
        if other is not None:
            (v, a, p, *_), (own_v, own_a, own_p, *_), n = other.plan, self.plan, self.known
            own_v[:n], own_a[:n], own_p[:n] = v[:n], a[:n], p[p < n]
        self.plan = decoded(extended(self.plan, self.era.mandatory, self.era), self.era)
        return self

    def charge(self, leaving: np.ndarray) -> None:
        """What it costs each known order to leave now, or if below 0, to wait."""
        tolls, now = problem_of(self.era).tolls[: self.known], self.trips.now
        tolls[:, :now] = np.maximum(leaving, 0)[:, None]
        tolls[:, now:] = np.maximum(-leaving, 0)[:, None]

    def leaving(self) -> np.ndarray:
        """The known orders on a trip that leaves now, or on none."""
        v, a, *_ = self.plan
        return np.asarray((v < self.trips.now) | ~a)[: self.known]

    def tours(self) -> dict[int, list[int]]:
        (v, a, p, *_), tours = self.plan, dict[int, list[int]]()
        for order, trip in zip(p[a[p]].tolist(), v[p[a[p]]].tolist(), strict=True):
            tours.setdefault(trip, []).append(order)
        return tours

    def waiting(self) -> np.ndarray:
        """The known orders that leave with the wave, or whose whole trip could, on a spare one."""
        tours, trips, waits = self.tours(), self.trips, np.zeros(len(self.era.customers), bool)
        spare = len(trips.ready) - trips.now - sum(trip >= trips.now for trip in tours)
        leeway = decode(problem_of(self.era), self.plan[1], self.plan).tours[LEEWAY]
        for trip, tour in tours.items():
            now = trip < trips.now
            could = now and spare > 0 and trips.ready[trip] + leeway[trip] >= trips.wave
            waits[tour], spare = could or not now, spare - could
        return waits[: self.known]

    def per_leg(self) -> float:
        """What a leg costs on average."""
        served = int(self.plan[1].sum())
        return self.per_order()[0] * served / max(1, served + len(self.tours()))

    def per_order(self, loading: float = 0.0) -> tuple[float, float]:
        """What an order costs on average, and how long it keeps a vehicle busy, if each trip takes
        so long to load."""
        era, served = self.era, max(1, int(self.plan[1].sum()))
        priced = price_vectors(serving(self.plan, era.mandatory), era)
        (v, a, *_), tolls = self.plan, problem_of(era).tolls
        cost, leg = priced.first - float(tolls[a, v[a]].sum()), priced.leg
        busy = leg * served + (leg + loading) * len(self.tours())
        busy += era.service[: len(era.customers)][self.plan[1]].sum()
        return cost / served, float(busy) / served
