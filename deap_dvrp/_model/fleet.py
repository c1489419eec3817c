"""The vehicles' routes, and the two clocks that say which of their stops are fixed."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from operator import attrgetter
from typing import Any

from .day.instance import Instance, drivable_times, order_of, rows_of, spots_of, travel_of
from .day.load import added
from .day.objectives import MAKESPAN_MISSED, Objectives, by_cost
from .day.own import Functions
from .day.place import BREAK, past
from .day.vehicle import Vehicle, is_customer, pace_of
from .rules.breaks import break_due, lacks_break
from .rules.cost import Figures, figures_of
from .rules.duty import leaves_late, mark_late, start_hold
from .rules.lateness import done_by
from .rules.legs import Path
from .rules.limits import has_limits, over_limits
from .rules.loads import Cargo, first_misload, goods_for
from .rules.punctuality import Margins, Punctual
from .rules.route import (
    Stop,
    customers_of,
    done_at,
    finish_of,
    first_breach,
    free_since,
    last_stop,
    legs_of,
    standstill,
    still_to_visit,
    timed_stops,
    without_break,
)
from .rules.setup import same_places
from .rules.trips import NO_STOCK, loaded_for, trips_of
from .travel.traffic import Traffic, Way

CLOCKS = ("causal", "paper")


@dataclass
class Fleet:
    """Plain state: each vehicle's route under the last decision, and what has happened since.

    A `tour` that a method takes may hold reloads and a break.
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
    #: The customers and breaks that a vehicle has reported reaching, and those also finishing.
    reached: set[str] = field(default_factory=set)
    finished: set[str] = field(default_factory=set)
    #: Those of the cancelled that were given up after a failed visit.
    failed: set[str] = field(default_factory=set)
    #: They are never stored.
    functions: Functions = Functions()
    #: The customers who have a promise, and those whose goods are aboard.
    promised: set[str] = field(default_factory=set)
    punctual: Punctual = Punctual()
    #: That of the instance, as the live events have changed it.
    traffic: Traffic = ()
    #: No search changes the routes of these vehicles. Those of the `sealed` count as fixed.
    locked: set[int] = field(default_factory=set)
    sealed: set[int] = field(default_factory=set)

    @classmethod
    def at_depot(
        cls, instance: Instance, vehicles: list[Vehicle], clock: str, objectives: Objectives
    ) -> Fleet:
        routes, delays = [list[Stop]() for _ in vehicles], [0.0] * len(vehicles)
        traffic = travel_of(instance).traffic
        return cls(
            instance, clock, vehicles, routes, delays, objectives=objectives, traffic=traffic
        )

    def copy(self) -> Fleet:
        parts: dict[str, Any] = {
            name: copy(part) for name, part in vars(self).items() if name != "instance"
        }
        parts["routes"] = list(map(list, self.routes))
        return Fleet(self.instance, **parts)

    @property
    def active(self) -> list[int]:
        """Those that can be given stops."""
        return [
            k for k in range(len(self.routes)) if k not in self.retired and k not in self.locked
        ]

    def with_locks_sealed(self) -> Fleet:
        """As an era sees it."""
        return replace(self, sealed=self.sealed | self.locked) if self.locked else self

    def add(self, vehicle: Vehicle, now: float) -> None:
        self.vehicles.append(replace(vehicle, shift_start=max(vehicle.shift_start, now)))
        self.routes.append([])
        self.held_until.append(0.0)
        self.send(len(self.routes) - 1, [], now)

    def fixed_count(self, vehicle: int, now: float) -> int:
        route = self.routes[vehicle]
        if vehicle in self.sealed:
            return len(route)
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

    def ahead(self, vehicle: int, now: float) -> list[str]:
        """Just as they stand, with its break."""
        ids = [stop.id for stop in self.routes[vehicle][self.fixed_count(vehicle, now) :]]
        own = self.vehicles[vehicle]
        ids = ids[:-1] if ids[-1:] == [own.end] else ids
        return ids * any(is_customer(own, id) or id == BREAK for id in ids)

    def tidied(self, vehicle: int, ids: Sequence[str], now: float) -> list[str]:
        """Planned stops without the break, and without the depots that no customer follows or that
        the vehicle is at."""
        here, depots, stops = self.position(vehicle, now)[0], self.instance.depots, list[str]()
        for id, following in pairwise([*without_break(ids), depots[0]]):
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
        last = last_stop(own, fixed := self.fixed(vehicle, now))
        here, ready = (last.id, self.free(last)) if last else (own.start, own.shift_start)
        if fixed and fixed[-1].id == BREAK:
            ready = self.free(fixed[-1])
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
            served = not stop.failed and stop.id not in self.cancelled
            if served and order_of(self.instance, stop.id)[:-1] != [stop.id]:
                load = added(load, place(stop.id).demand)
        last = last_stop(own, fixed)
        if not last and any(self.vehicles[k].stands == own.start for k in self.sealed):
            return Cargo(load, aboard, NO_STOCK)
        if (last.id if last else own.start) == (own.reload or own.start):
            return Cargo(load, aboard, math.inf)
        return Cargo(load, aboard, NO_STOCK if last else 0.0)

    def away(self, now: float, among: set[str] | None = None) -> set[str]:
        """The customers whose goods are on a vehicle that has yet to reach a depot. It is quicker
        if only those `among` some matter."""
        away = set[str]()
        for vehicle in self.loaded if among is None else self.loaders(among):
            count, route = self.fixed_count(vehicle, now), self.routes[vehicle]
            away.update(self._undelivered(vehicle, self._trip(vehicle, count)))
            if (
                count
                and route[count - 1].arrive > now
                and route[count - 1].id in self.instance.depots
            ):
                away.update(self._undelivered(vehicle, self._trip(vehicle, count - 1)))
        return away

    def loaders(self, ids: set[str]) -> list[int]:
        """The vehicles that have loaded, or are to load, the goods for any of these."""
        return [k for k, own in self.loaded.items() if not ids.isdisjoint(own)]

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
        stops = self.routes[vehicle][trip.start : trip.stop]
        done = {stop.id for stop in stops if not stop.failed} - self.cancelled
        own, place = [id for id in own if id not in done], self.instance.place
        return (
            [id for id in own if place(id).pickup_id not in self.cancelled]
            if self.cancelled
            else own
        )

    def planned(
        self,
        vehicle: int,
        tour: Sequence[str],
        now: float,
        holds: Mapping[str, float] | None = None,
    ) -> list[Stop]:
        """The legs after the fixed ones: the tour, and then the vehicle's end."""
        own, fixed, place = self.vehicles[vehicle], self.fixed(vehicle, now), self.instance.place
        ids, ready = still_to_visit(own, fixed, tour), self.position(vehicle, now)[1]
        path = without_break(ids)
        legs = self.path(vehicle, path, len(path) == 2 and path[1] == own.end).ways(self.traffic)
        free = min(ready, free_since(own, fixed, place))
        both = zip(legs, same_places(spots_of(self.instance), path), strict=True)
        return timed_stops(own, ids[1:], both, ready, place, holds or {}, free)

    def path(self, vehicle: int, ids: Sequence[str], drivable: bool = True) -> Path:
        """If it must be `drivable`, it leads round a missing road."""
        travel, rows = travel_of(self.instance), rows_of(self.instance, without_break(ids))
        read = partial(drivable_times, self.instance) if drivable else travel.times
        tables = partial(read, rows[:-1], rows[1:])
        return Path(self.vehicles[vehicle], travel.speed, travel.tables, tables)

    def way(self, vehicle: int, here: str, there: str) -> Way:
        return self.path(vehicle, [here, there], False).ways(self.traffic)[0]

    def ways(self, vehicle: int, stops: Sequence[Stop], now: float) -> list[Way]:
        """One for each of these stops, which follow the fixed ones."""
        if not self.traffic:
            return [stop.arrive - stop.depart for stop in stops]
        path = self.path(vehicle, [self.position(vehicle, now)[0], *(s.id for s in stops)], False)
        ways = iter(path.ways(self.traffic))
        return [0.0 if stop.id == BREAK else next(ways) for stop in stops]

    def pace(self, vehicle: int) -> float:
        return pace_of(self.vehicles[vehicle], travel_of(self.instance).speed)

    def break_due(self, vehicle: int, now: float) -> float:
        """When its break must begin; infinite if it needs none."""
        own = self.vehicles[vehicle]
        if not own.break_time or vehicle in self.retired:
            return math.inf
        return break_due(own, self.fixed(vehicle, now), self.instance.place)

    def rested(self, vehicle: int, tour: Sequence[str], now: float) -> list[str]:
        """A tour without a break, with one if it needs that: where it is planned, or else at the
        last stop at which the rules are kept. If they are at none, it is merely in time."""
        own, due, place = self.vehicles[vehicle], self.break_due(vehicle, now), self.instance.place
        if due == math.inf:
            return list(tour)
        fixed, stops = self.fixed(vehicle, now), self.planned(vehicle, tour, now)
        if not (stops and lacks_break(own, fixed + stops, due, place)):
            return list(tour)
        ends = [free_since(own, fixed, place), *map(self.free, stops[:-1])]
        slots = [slot for slot, free in enumerate(ends) if not past(free, due)][::-1]
        ahead = [stop.id for stop in self.routes[vehicle][len(fixed) :]]
        if BREAK in ahead:
            after = ahead[: ahead.index(BREAK)][-1:]
            slots.sort(key=lambda slot: list(tour[:slot][-1:]) != after)
        tours = [[*tour[:slot], BREAK, *tour[slot:]] for slot in slots]
        if not tours or first_breach(own, stops, place):  # No break would mend that.
            return next(iter(tours), list(tour))
        return next((each for each in tours if not self.breach(vehicle, each, now)), tours[0])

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

    def path_of(self, vehicle: int, legs: Sequence[Stop]) -> Path:
        """Of its route from the start."""
        return self.path(vehicle, [self.vehicles[vehicle].start, *map(attrgetter("id"), legs)])

    def figures(self, vehicle: int, tour: Sequence[str], now: float) -> Figures:
        """Of its whole day, if it is sent on this tour."""
        own, hold = self.vehicles[vehicle], self.start_hold(vehicle, tour, now)
        legs = legs_of(own, self.route_with(vehicle, tour, now, hold))
        return figures_of(own, legs, self.instance.place, self.path_of(vehicle, legs))

    @property
    def margins(self) -> Margins | None:
        """If its plans are to keep any."""
        counts = self.punctual.counts(self.objectives)
        return partial(self.punctual.margin, self.objectives) if counts else None

    def start_hold(self, vehicle: int, tour: Sequence[str], now: float) -> dict[str, float]:
        """Waiting that is not paid for is time in hand, for delays or for the requests to come. A
        user's functions have judged the earliest times, so those stay too."""
        own, margins = self.vehicles[vehicle], self.margins
        tidy = by_cost(self.objectives) and not (self.expecting or any(self.functions) or margins)
        late = leaves_late(own) or tidy
        if not late or last_stop(own, self.fixed(vehicle, now)):
            return {}
        legs = legs_of(own, self.planned(vehicle, tour, now))
        thrifty = (
            bool(own.time_cost) and by_cost(self.objectives) and "makespan" not in self.objectives
        )
        ways = self.ways(vehicle, legs, now)
        return start_hold(own, legs, ways, self.instance.place, margins, thrifty)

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
        if not (late or heavy) and has_limits(own) and self.overruns(vehicle, tour, now, holds):
            return next((id for id in reversed(tour) if is_customer(own, id)), None)
        return min(filter(None, [late, heavy]), key=tour.index, default=None)

    def overruns(
        self,
        vehicle: int,
        tour: Sequence[str],
        now: float,
        holds: Mapping[str, float] | None = None,
    ) -> bool:
        """Whether its day would end too late, pass a limit or lack its break."""
        own, place = self.vehicles[vehicle], self.instance.place
        holds = self.start_hold(vehicle, tour, now) | dict(holds or {})
        route = self.route_with(vehicle, tour, now, holds)
        return (
            past(self.finish(vehicle, route), done_by(own))
            or (has_limits(own) and over_limits(own, route, self.path_of(vehicle, route), place))
            or lacks_break(own, route, self.break_due(vehicle, now), place)
        )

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
        mark_late(own, route, first, self.instance.place, self.cancelled)

    def _note_goods(self, vehicle: int, tour: Sequence[str], now: float) -> None:
        """Where the goods for the stops of this tour come aboard, unless they are."""
        fixed, place, new = self.fixed_count(vehicle, now), self.instance.place, dict[str, int]()
        aboard = self.cargo(vehicle, now).aboard
        for indices in trips_of(self.vehicles[vehicle], tour):
            trip = tour[indices.start : indices.stop]
            leaves = fixed + indices.start + (BREAK in trip[:1])
            new |= {p.id: leaves for p in loaded_for(trip, place) if p.id not in aboard}
            index = dict(zip(trip, indices, strict=True))
            pairs = ((id, place(id).pickup_id) for id in trip)
            new |= {id: fixed + index[pickup] for id, pickup in pairs if pickup in index}
        for other, own in self.loaded.items():
            if not new.keys().isdisjoint(own):
                self.loaded[other] = {id: index for id, index in own.items() if id not in new}
        kept = self.loaded.get(vehicle, {}).items()
        self.loaded[vehicle] = {id: index for id, index in kept if index < fixed} | new
