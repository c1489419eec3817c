"""The vehicles' routes, and the two clocks that say which of their stops are fixed."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from operator import attrgetter
from typing import Any

from .figures import Figures, figures_of, legs_of, start_hold
from .instance import Instance, drivable_times, rows_of, travel_of
from .objectives import MAKESPAN_MISSED, Objectives, by_cost
from .route import (
    Stop,
    done_at,
    finish_of,
    first_breach,
    last_stop,
    load_after,
    past,
    standstill,
    still_to_visit,
    timed_stops,
)
from .vehicle import ANYWHERE, Vehicle

CLOCKS = ("causal", "paper")


@dataclass
class Fleet:
    """Plain state: each vehicle's route under the last decision, and what has happened since."""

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

    def tour(self, vehicle: int, now: float) -> list[str]:
        """The customers that are planned but not fixed."""
        rest = self.routes[vehicle][self.fixed_count(vehicle, now) :]
        return [stop.id for stop in rest if stop.id != self.vehicles[vehicle].end]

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

    def load(self, vehicle: int, now: float) -> float:
        """What it carries after its fixed stops."""
        own = self.vehicles[vehicle]
        return load_after(own, self.fixed(vehicle, now), self.instance.place, self.cancelled)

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
        return timed_stops(ids[1:], legs, ready, self.instance.place, holds or {})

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
        stops = self.planned(vehicle, tour, now, holds)
        own, load = self.vehicles[vehicle], self.load(vehicle, now)
        return first_breach(own, stops, load, self.instance.place)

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
        route = self.routes[vehicle] = self.route_with(vehicle, tour, now, holds)
        for index, stop in enumerate(route[first:], first):
            late = past(stop.arrive, self.instance.place(stop.id).window_end)
            if stop.id == own.end or (index == len(route) - 1 and own.end == ANYWHERE):
                late |= past(self.finish(vehicle, route[: index + 1]), own.shift_end)
            if (late := late and stop.id not in self.cancelled) != stop.late:
                route[index] = replace(stop, late=bool(late))
