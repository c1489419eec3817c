"""The vehicles' routes, and the two clocks that say which of their stops are fixed."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from itertools import pairwise
from operator import attrgetter
from typing import Any

from .cargo import NO_STOCK, Cargo, first_misload, goods_for, loaded_for, trips_of
from .figures import Figures, customers_of, figures_of, legs_of, start_hold
from .instance import Instance, drivable_times, order_of, rows_of, travel_of
from .load import added
from .objectives import MAKESPAN_MISSED, Objectives, by_cost
from .route import (
    Stop,
    done_at,
    finish_of,
    first_breach,
    last_stop,
    past,
    standstill,
    still_to_visit,
    timed_stops,
)
from .vehicle import ANYWHERE, Vehicle

CLOCKS = ("causal", "paper")


@dataclass
class Fleet:
    """Plain state: each vehicle's route under the last decision, and what has happened since.

    A `tour` that a method takes may hold reloads.
    """

    instance: Instance
    clock: str
    vehicles: list[Vehicle]
    routes: list[list[Stop]]
    held_until: list[float]
    retired: set[int] = field(default_factory=set)
    cancelled: set[str] = field(default_factory=set)
    #: By vehicle: how many of its stops it has reported reaching, and the holds of its route.
    reported: dict[int, int] = field(default_factory=dict)
    holds: dict[int, Mapping[str, float]] = field(default_factory=dict)
    objectives: Objectives = MAKESPAN_MISSED
    #: Whether the last decision expected more requests.
    expecting: bool = False
    #: By vehicle and customer: once the stop with this index is fixed, the goods for it are aboard.
    loaded: dict[int, Mapping[str, int]] = field(default_factory=dict)

    @classmethod
    def at_depot(
        cls, instance: Instance, vehicles: list[Vehicle], clock: str, objectives: Objectives
    ) -> Fleet:
        routes, delays = [list[Stop]() for _ in vehicles], [0.0] * len(vehicles)
        return cls(instance, clock, vehicles, routes, delays, objectives=objectives)

    def copy(self) -> Fleet:
        parts: dict[str, Any] = {
            name: copy(part) for name, part in vars(self).items() if name != "instance"
        }
        parts["routes"] = list(map(list, self.routes))
        return Fleet(self.instance, **parts)

    @property
    def active(self) -> list[int]:
        return [vehicle for vehicle in range(len(self.routes)) if vehicle not in self.retired]

    def fixed_count(self, vehicle: int, now: float) -> int:
        route = self.routes[vehicle]
        if self.clock == "paper":
            return sum(s.arrive < now and s.id != self.vehicles[vehicle].end for s in route)
        begun = bisect_left(route, now, key=attrgetter("depart"))
        return max(begun, self.reported.get(vehicle, 0))

    def fixed(self, vehicle: int, now: float) -> list[Stop]:
        return self.routes[vehicle][: self.fixed_count(vehicle, now)]

    def stops(self, vehicle: int, now: float) -> list[str]:
        """The customers and reloads that are planned but not fixed."""
        rest = self.routes[vehicle][self.fixed_count(vehicle, now) :]
        return self.tidied(vehicle, [stop.id for stop in rest], now)

    def tidied(self, vehicle: int, ids: Sequence[str], now: float) -> list[str]:
        """Planned stops without the depots that no customer follows, or that the vehicle is at."""
        here, depots, stops = self.position(vehicle, now)[0], self.instance.depots, list[str]()
        for id, following in pairwise([*ids, depots[0]]):
            if id not in depots or (following not in depots and id != here):
                stops.append(here := id)
        return stops

    def tour(self, vehicle: int, now: float) -> list[str]:
        """The customers among these."""
        rest = self.routes[vehicle][self.fixed_count(vehicle, now) :]
        return [stop.id for stop in customers_of(self.vehicles[vehicle], rest)]

    def free(self, stop: Stop) -> float:
        """When the vehicle is done at a stop."""
        if stop.id in self.cancelled and stop.done is None:
            return stop.arrive
        return done_at(stop, self.instance.place(stop.id))

    def position(self, vehicle: int, now: float) -> tuple[str, float]:
        """Where the vehicle is after its fixed stops, and when a new leg can start there."""
        own = self.vehicles[vehicle]
        last = last_stop(own, self.fixed(vehicle, now))
        here, ready = (last.id, self.free(last)) if last else (own.start, own.shift_start)
        if self.clock == "causal":
            ready = max(ready, now, self.held_until[vehicle])
        return here, ready

    def cargo(self, vehicle: int, now: float) -> Cargo:
        """After its fixed stops. Goods that have lost their stop stay until the next depot."""
        own, fixed, place = self.vehicles[vehicle], self.fixed(vehicle, now), self.instance.place
        trip, load = self._trip(vehicle, len(fixed)), dict[str, float]()
        aboard = self._undelivered(vehicle, trip)
        for id in aboard:
            load = added(load, goods_for(place(id), place))
        for stop in fixed[trip.start :]:
            if stop.id not in self.cancelled and order_of(self.instance, stop.id)[:-1] != [stop.id]:
                load = added(load, place(stop.id).demand)
        last = last_stop(own, fixed)
        if (last.id if last else own.start) == (own.reload or own.start):
            return Cargo(load, aboard, math.inf)
        return Cargo(load, aboard, NO_STOCK if last else 0.0)

    def away(self, now: float) -> set[str]:
        """The customers whose goods are on a vehicle that has yet to reach a depot."""
        away = set[str]()
        for vehicle in self.loaded:
            count, route = self.fixed_count(vehicle, now), self.routes[vehicle]
            away.update(self._undelivered(vehicle, self._trip(vehicle, count)))
            if (
                count
                and route[count - 1].arrive > now
                and route[count - 1].id in self.instance.depots
            ):
                away.update(self._undelivered(vehicle, self._trip(vehicle, count - 1)))
        return away

    def _trip(self, vehicle: int, stop: int) -> range:
        """The indices of the customers before this one, since the last depot."""
        first, route = stop, self.routes[vehicle]
        while first and route[first - 1].id not in self.instance.depots:
            first -= 1
        return range(first, stop)

    def _undelivered(self, vehicle: int, trip: range) -> list[str]:
        own = [id for id, index in self.loaded.get(vehicle, {}).items() if index in trip]
        if not own:
            return own
        done = {self.routes[vehicle][index].id for index in trip} - self.cancelled
        place = self.instance.place
        return [id for id in own if id not in done and place(id).pickup_id not in self.cancelled]

    def planned(
        self,
        vehicle: int,
        tour: Sequence[str],
        now: float,
        holds: Mapping[str, float] | None = None,
    ) -> list[Stop]:
        """The legs after the fixed ones: the tour, and then the vehicle's end."""
        ids = still_to_visit(self.vehicles[vehicle], self.fixed(vehicle, now), tour)
        ready, legs = self.position(vehicle, now)[1], self.instance.leg_times(ids)
        if not tour and math.inf in legs:
            legs = drivable_times(self.instance, *rows_of(self.instance, ids)[:, None]).tolist()
        return timed_stops(
            self.vehicles[vehicle], ids[1:], legs, ready, self.instance.place, holds or {}
        )

    def route_with(
        self,
        vehicle: int,
        tour: Sequence[str],
        now: float,
        holds: Mapping[str, float] | None = None,
    ) -> list[Stop]:
        route = self.fixed(vehicle, now) + self.planned(vehicle, tour, now, holds)
        return route or standstill(self.vehicles[vehicle])

    def finish(self, vehicle: int, route: Sequence[Stop]) -> float:
        return finish_of(self.vehicles[vehicle], route, self.instance.place)

    def distance(self, vehicle: int, legs: Sequence[Stop]) -> float:
        if not legs:
            return 0.0
        rows = rows_of(self.instance, [self.vehicles[vehicle].start, *map(attrgetter("id"), legs)])
        times = drivable_times(self.instance, rows[:-1], rows[1:])
        return float(times.sum()) * travel_of(self.instance).speed

    def figures(self, vehicle: int, tour: Sequence[str], now: float) -> Figures:
        """Of its whole day, if it is sent on this tour."""
        own, hold = self.vehicles[vehicle], self.start_hold(vehicle, tour, now)
        legs = legs_of(own, self.route_with(vehicle, tour, now, hold))
        return figures_of(own, legs, self.instance.place, self.distance(vehicle, legs))

    def start_hold(self, vehicle: int, tour: Sequence[str], now: float) -> dict[str, float]:
        """Waiting that is not paid for is time in hand for the requests to come."""
        own = self.vehicles[vehicle]
        late = own.time_cost or (by_cost(self.objectives) and not self.expecting)
        if not late or last_stop(own, self.fixed(vehicle, now)):
            return {}
        return start_hold(own, self.planned(vehicle, tour, now), self.instance.place)

    def breach(
        self,
        vehicle: int,
        tour: Sequence[str],
        now: float,
        holds: Mapping[str, float] | None = None,
    ) -> str | None:
        """The first customer of the tour with which the vehicle would break a rule."""
        own, place = self.vehicles[vehicle], self.instance.place
        late = first_breach(own, self.planned(vehicle, tour, now, holds), place)
        heavy = first_misload(own, tour, self.cargo(vehicle, now), place)
        return min(filter(None, [late, heavy]), key=tour.index, default=None)

    def send(
        self,
        vehicle: int,
        tour: Sequence[str],
        now: float,
        holds: Mapping[str, float] | None = None,
    ) -> None:
        """Set the route, and mark what can no longer be in time. A vehicle that is to leave late
        is held at its start too."""
        own, first = self.vehicles[vehicle], max(0, self.fixed_count(vehicle, now) - 1)
        holds = self.holds[vehicle] = self.start_hold(vehicle, tour, now) | dict(holds or {})
        if self.instance.has_goods:
            self._note_goods(vehicle, tour, now)
        route = self.routes[vehicle] = self.route_with(vehicle, tour, now, holds)
        for index, stop in enumerate(route[first:], first):
            late = past(stop.arrive, self.instance.place(stop.id).window_end)
            if stop.id == own.end or (index == len(route) - 1 and own.end == ANYWHERE):
                late |= past(self.finish(vehicle, route[: index + 1]), own.shift_end)
            if (late := late and stop.id not in self.cancelled) != stop.late:
                route[index] = replace(stop, late=bool(late))

    def _note_goods(self, vehicle: int, tour: Sequence[str], now: float) -> None:
        """Where the goods for the stops of this tour come aboard, unless they are."""
        fixed, place, new = self.fixed_count(vehicle, now), self.instance.place, dict[str, int]()
        aboard = self.cargo(vehicle, now).aboard
        for indices in trips_of(self.vehicles[vehicle], tour):
            trip = tour[indices.start : indices.stop]
            new |= {
                p.id: fixed + indices.start for p in loaded_for(trip, place) if p.id not in aboard
            }
            index = dict(zip(trip, indices, strict=True))
            pairs = ((id, place(id).pickup_id) for id in trip)
            new |= {id: fixed + index[pickup] for id, pickup in pairs if pickup in index}
        for other, own in self.loaded.items():
            if not new.keys().isdisjoint(own):
                self.loaded[other] = {id: index for id, index in own.items() if id not in new}
        kept = self.loaded.get(vehicle, {}).items()
        self.loaded[vehicle] = {id: index for id, index in kept if index < fixed} | new
