"""The vehicles' routes, and the two clocks that say which of their stops are fixed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from .instance import Instance, Place

CLOCKS = ("causal", "paper")
MAX_VEHICLES = 1000


@dataclass(frozen=True)
class Stop:
    """One leg of a route.

    Attributes
    ----------
    id : str
        The customer or depot that the leg leads to.
    depart : float
        When the vehicle sets off towards it.
    arrive : float
        When the vehicle gets there, or is expected to.
    """

    id: str
    depart: float
    arrive: float


def timed_stops(
    ids: Iterable[str], leg_times: Iterable[float], ready: float, place: Callable[[str], Place]
) -> list[Stop]:
    """Drive from stop to stop, never setting off towards a customer that has not yet asked."""
    stops = []
    for id, leg in zip(ids, leg_times, strict=True):
        depart = max(ready, place(id).request_time)
        stops.append(Stop(id, depart, depart + leg))
        ready = depart + leg + place(id).service_time
    return stops


def stays_home(fixed: Sequence[Stop], tour: Sequence[str], end_depot: str) -> bool:
    """Whether a vehicle is done and is not sent out again."""
    return bool(fixed) and fixed[-1].id == end_depot and not tour


@dataclass
class Fleet:
    """Plain state: each vehicle's route under the last decision, and what has happened since."""

    instance: Instance
    clock: str
    routes: list[list[Stop]]
    held_until: list[float]
    retired: set[int] = field(default_factory=set)
    cancelled: set[str] = field(default_factory=set)

    @classmethod
    def at_depot(cls, instance: Instance, vehicles: int, clock: str) -> Fleet:
        return cls(instance, clock, [[] for _ in range(vehicles)], [0.0] * vehicles)

    @property
    def active(self) -> list[int]:
        return [vehicle for vehicle in range(len(self.routes)) if vehicle not in self.retired]

    def fixed(self, vehicle: int, now: float) -> list[Stop]:
        route = self.routes[vehicle]
        if self.clock == "paper":
            return [s for s in route if s.arrive < now and s.id != self.instance.end_depot]
        return [stop for stop in route if stop.depart < now]

    def tour(self, vehicle: int, now: float) -> list[str]:
        """The customers that are planned but not fixed."""
        rest = self.routes[vehicle][len(self.fixed(vehicle, now)) :]
        return [stop.id for stop in rest if stop.id != self.instance.end_depot]

    def free(self, stop: Stop) -> float:
        """When the vehicle is done at a stop."""
        served = stop.id not in self.cancelled
        return stop.arrive + served * self.instance.place(stop.id).service_time

    def position(self, vehicle: int, now: float) -> tuple[str, float]:
        """Where the vehicle is after its fixed stops, and when a new leg can start there."""
        fixed = self.fixed(vehicle, now)
        here, ready = (fixed[-1].id, self.free(fixed[-1])) if fixed else (self.instance.depot, 0.0)
        if self.clock == "causal":
            ready = max(ready, now, self.held_until[vehicle])
        return here, ready

    def route_with(self, vehicle: int, tour: Sequence[str], now: float) -> list[Stop]:
        """The fixed stops, then the tour, then the end depot."""
        fixed = self.fixed(vehicle, now)
        if stays_home(fixed, tour, self.instance.end_depot):
            return fixed
        here, ready = self.position(vehicle, now)
        ids = [*tour, self.instance.end_depot]
        legs = self.instance.leg_times([here, *ids])
        return fixed + timed_stops(ids, legs, ready, self.instance.place)

    def send(self, vehicle: int, tour: Sequence[str], now: float) -> None:
        self.routes[vehicle] = self.route_with(vehicle, tour, now)
