"""Each rule that a tour would break, and by how much."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from .._base.errors import listing
from .day.instance import order_of
from .day.load import added, amounts
from .day.place import BREAK, Place, past
from .fleet import Fleet
from .rules.breaks import lacks_break
from .rules.duty import duty_ends
from .rules.lateness import closes_at, done_by
from .rules.loads import Cargo, goods_for
from .rules.route import Stop, customers_of, without_break
from .rules.skills import can_do, may_serve
from .rules.trips import NO_STOCK, loaded_for, trips_of

#: A rule, the stop concerned, the amount, and the words.
Found = Iterator[tuple[str, str | None, float | None, str]]


@dataclass(frozen=True)
class Breach:
    """A rule that a plan of your own breaks. Printed, it is its `text`.

    Attributes
    ----------
    vehicle : int
    rule : str
        ``window``, ``shift_end``, ``capacity``, ``max_stops``, ``max_distance``, ``max_driving``,
        ``max_duty``, ``break``, ``skills``, ``vehicle``, ``reload``, ``goods`` or ``pair``.
    id : str or None
        The stop concerned.
    amount : float or None
        How far it is past the rule's bound, in the day's units.
    text : str
    """

    vehicle: int
    rule: str
    id: str | None
    amount: float | None
    text: str

    def __str__(self) -> str:
        return self.text


def rounded_up(amount: float, digits: int = 2) -> str:
    """So that allowing what is shown is enough."""
    digits = max(digits, 1 - math.floor(math.log10(amount))) if amount > 0 else 0
    return f"{math.ceil(amount * 10**digits - 1e-6) / 10**digits:.12g}"


def span(time: float, day_start: str | None) -> str:
    return rounded_up(time) if day_start is None else f"{rounded_up(time, 1)} min"


def breaches_of(fleet: Fleet, vehicle: int, tour: Sequence[str], now: float) -> list[Breach]:
    """If the vehicle goes on to these customers, reloads and its break, just as they stand."""
    if not tour:
        return []
    judge = _Judge(fleet, vehicle, tour, now)
    found = *judge.stops(), *judge.goods(), *judge.day(), *judge.rest()
    return [Breach(vehicle, *each) for each in found]


class _Judge:
    def __init__(self, fleet: Fleet, vehicle: int, tour: Sequence[str], now: float) -> None:
        self.fleet, self.vehicle, self.tour, self.now = fleet, vehicle, tour, now
        self.own, self.place = fleet.vehicles[vehicle], fleet.instance.place
        self.route = fleet.route_with(vehicle, tour, now, fleet.start_hold(vehicle, tour, now))
        self.who = f"vehicle {self.own.id}"
        self.span = partial(span, day_start=fleet.instance.day_start)

    def _planned(self) -> list[Stop]:
        first = self.fleet.fixed_count(self.vehicle, self.now)
        return self.route[first : first + len(self.tour)]

    def _beyond(self, time: float, due: float, limit: float, what: str) -> str:
        allowed = f", where {self.span(limit - due)} is allowed" * (limit > due)
        return what.replace("…", self.span(time - due), 1) + allowed

    def stops(self) -> Found:
        for stop in self._planned():
            id, there = stop.id, self.place(stop.id)
            if past(stop.arrive, closes_at(there)):
                words = self._beyond(stop.arrive, there.window_end, closes_at(there), "is … late")
                yield "window", id, stop.arrive - there.window_end, f"{id} {words}"
            if id in self.fleet.instance.depots:
                if id != self.own.reload:
                    yield "reload", id, None, f"{self.who} calls at {id}, but may not reload there"
            elif lacking := [skill for skill in there.skills if not can_do(self.own, [skill])]:
                yield "skills", id, None, f"{self.who} lacks {listing(lacking)} for {id}"
            elif not may_serve(self.own, there):
                yield "vehicle", id, None, f"{id} is for {there.vehicle}, and not for {self.who}"

    def goods(self) -> Found:
        own, (here, _) = self.own, self.fleet.position(self.vehicle, self.now)
        cargo = self.fleet.cargo(self.vehicle, self.now)
        away = self.fleet.away(self.now).difference(cargo.aboard)
        for indices in trips_of(own, self.tour):
            if indices.start:
                away.update(cargo.aboard)
                here = self.tour[indices.start - 1]
                cargo = Cargo({}, (), math.inf if here == (own.reload or own.start) else NO_STOCK)
            trip = without_break(self.tour[indices.start : indices.stop])
            loaded = [
                there for there in loaded_for(trip, self.place) if there.id not in cargo.aboard
            ]
            yield from self._pairs(trip, cargo)
            for there in filter(self._has_goods, loaded):
                if there.id in away or there.request_time > cargo.stock:
                    yield "goods", there.id, None, f"the goods for {there.id} are not on {self.who}"
            yield from self._overloads(here, trip, loaded, cargo)

    def _has_goods(self, there: Place) -> bool:
        """A drop-off has none until its pickup has been served."""
        fleet = self.fleet
        fixed = (stop for k in range(len(fleet.routes)) for stop in fleet.fixed(k, self.now))
        return not there.pickup_id or any(s.id == there.pickup_id and not s.failed for s in fixed)

    def _pairs(self, trip: list[str], cargo: Cargo) -> Found:
        index = {id: number for number, id in enumerate(trip)}
        for id in trip:
            first, *second = order_of(self.fleet.instance, id)
            if second and id == first and second[0] not in index:
                yield "pair", id, None, f"{id} is picked up, but its trip lacks {second[0]}"
            elif id != first and index.get(first, -1) > index[id]:
                yield "pair", id, None, f"{id} comes before its pickup {first}"
            elif first not in index and not (id in cargo.aboard or self._has_goods(self.place(id))):
                yield "pair", id, None, f"{id} is on a trip without its pickup {first}"

    def _overloads(self, here: str, trip: list[str], loaded: list[Place], cargo: Cargo) -> Found:
        """The worst of each kind. One that is overloaded already may still unload."""
        loads = [dict(cargo.load)]
        for there in loaded:
            loads[0] = added(loads[0], goods_for(there, self.place))
        for there in map(self.place, trip):
            loads.append(added(added(loads[-1], there.demand), goods_for(there, self.place), -1))
        for kind, most in amounts(self.own.capacity).items():
            carried = [load.get(kind, 0.0) for load in loads]
            if past(peak := max(carried), max(most, cargo.load.get(kind, 0.0))):
                at, unit = carried.index(peak), kind or "".join(self.fleet.instance.kinds[:1])
                unit = f"of load {unit}" if unit.startswith("#") else unit
                id, amount = [here, *trip][at], f"{rounded_up(peak - most)} {unit}".strip()
                when = f"after {id}" if at else f"from {id} to {trip[0]}"
                yield "capacity", id, peak - most, f"{self.who} carries {amount} too much {when}"

    def day(self) -> Found:
        own, route, who = self.own, self.route, self.who
        finish, path = (
            self.fleet.finish(self.vehicle, route),
            self.fleet.path_of(self.vehicle, route),
        )
        if past(finish, done_by(own)):
            words = self._beyond(finish, own.shift_end, done_by(own), "ends … after its shift")
            yield "shift_end", None, finish - own.shift_end, f"{who} {words}"
        if (more := len(customers_of(own, route)) - own.max_stops) > 0:
            yield "max_stops", None, more, f"{who} has {more:g} stop{'s' * (more > 1)} too many"
        if past(path.distance(), own.max_distance):
            more, metres = path.distance() - own.max_distance, self.fleet.instance.in_metres
            shown = f"{rounded_up(more / 1000)} km" if metres else rounded_up(more)
            yield "max_distance", None, more, f"{who} drives {shown} too far"
        if past(path.driving(), own.max_driving):
            more = path.driving() - own.max_driving
            yield "max_driving", None, more, f"{who} is at the wheel {self.span(more)} too long"
        if past(finish, duty_ends(own, route)):
            more = finish - duty_ends(own, route)
            yield "max_duty", None, more, f"{who} is on duty {self.span(more)} too long"

    def rest(self) -> Found:
        breaks = [stop for stop in self.route if stop.id == BREAK]
        due = self.fleet.break_due(self.vehicle, self.now)
        if len(breaks) > bool(self.own.break_time):
            words = "a break too many" if self.own.break_time else "a break, though it is due none"
            yield "break", BREAK, None, f"{self.who} takes {words}"
        elif lacks_break(self.own, self.route, due, self.place):
            late = breaks[0].arrive - due if breaks else None
            words = f"begins its break {self.span(late)} late" if late else "has no break"
            yield "break", BREAK, late, f"{self.who} {words}"
