"""One vehicle's route: how it is timed, and the rules that it keeps."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import compress, count
from operator import is_not

from ..._base.errors import flag, number
from ..._base.storage import Json
from ..day.place import BREAK, Place, past
from ..day.vehicle import ANYWHERE, Vehicle, depots_of, is_customer
from ..travel.traffic import Way, takes_from, takes_until
from .lateness import beyond, closes_at, done_by
from .setup import stay_at
from .skills import may_serve
from .windows import opens_for

Places = Callable[[str], Place]


@dataclass(frozen=True)
class Stop:
    """One leg of a route.

    Attributes
    ----------
    id : str
        The customer or depot that the leg leads to, or ``"(break)"``. A break departs and arrives
        when it begins.
    depart : float
        When the vehicle sets off towards it.
    arrive : float
        When the vehicle gets there, or is expected to.
    late : bool
        Whether a delay has put this fixed stop past its window, this end past the shift, or this
        break past its latest start.
    done : float or None
        When the vehicle is free there, if that was reported, the stop was cancelled, or it is a
        break.
    failed : bool
        Whether the visit did not succeed. The customer may then have a further stop.
    same_place : bool
        On a day with setup times: whether the stop before is at the same place, so none passes.
    """

    id: str
    depart: float
    arrive: float
    late: bool = False
    done: float | None = None
    failed: bool = False
    _: KW_ONLY
    same_place: bool = False


def begins_at(stop: Stop, place: Place) -> float:
    begins = max(stop.arrive, opens_for(place, stop.arrive))
    return stop.arrive if stop.failed else begins if stop.done is None else min(begins, stop.done)


def done_at(stop: Stop, place: Place) -> float:
    if stop.done is not None:
        return stop.done
    return begins_at(stop, place) + stay_at(place, stop.same_place)


def timed_stops(
    vehicle: Vehicle,
    ids: Sequence[str],
    legs: Iterable[tuple[Way, bool]],
    ready: float,
    place: Places,
    holds: Mapping[str, float],
    free: float,
) -> list[Stop]:
    """Set off just in time, never towards a customer that has not yet asked, and on no trip before
    its deliveries are ordered. A depot's hold is for its last visit. A break may begin when the
    vehicle is `free`, even before it is `ready` for a leg. Each other stop has a leg: its way, and
    whether it stays at the same place."""
    places, depots, stops, legs = list(map(place, ids)), depots_of(vehicle), [], iter(legs)
    waits, ordered, held = [], 0.0, dict(holds)
    for there in reversed(places):
        ordered = (
            0.0 if there.id in depots else max(ordered, there.request_time * bool(there.delivery))
        )
        waits.append(max(ordered, there.request_time, held.pop(there.id, 0.0)))
    for there, wait in zip(places, reversed(waits), strict=True):
        if there.id == BREAK:
            begins = max(free, vehicle.break_start)
            stops.append(Stop(BREAK, begins, begins, done=(free := begins + vehicle.break_time)))
            continue
        (way, same), depart = next(legs), max(ready, free, wait)
        leg = takes_from(way, depart)
        if (opens := opens_for(there, depart + leg)) - leg > depart:
            leg = takes_until(way, opens)
            depart = max(depart, opens - leg)
        stops.append(Stop(there.id, depart, depart + leg, same_place=same))
        free = depart + leg + stay_at(there, same)
    return stops


def without_break(ids: Iterable[str]) -> list[str]:
    return [id for id in ids if id != BREAK]


def standstill(vehicle: Vehicle) -> list[Stop]:
    """The route of a vehicle that never leaves."""
    return [] if vehicle.end == ANYWHERE else [Stop(vehicle.start, 0.0, 0.0)]


def last_stop(vehicle: Vehicle, fixed: Sequence[Stop]) -> Stop | None:
    """The last leg; None if the vehicle has not left."""
    count = len(fixed) - (bool(fixed) and fixed[-1].id == BREAK)
    stood = count == 1 and fixed[0].id == vehicle.start == vehicle.end
    return fixed[count - 1] if count and not stood else None


def free_since(vehicle: Vehicle, fixed: Sequence[Stop], place: Places) -> float:
    """When the vehicle is done with these stops."""
    if last_stop(vehicle, fixed) or (fixed and fixed[-1].id == BREAK):
        return done_at(fixed[-1], place(fixed[-1].id))
    return vehicle.shift_start


def still_to_visit(vehicle: Vehicle, fixed: Sequence[Stop], tour: Sequence[str]) -> list[str]:
    """The vehicle's place, and then where it goes."""
    here = last.id if (last := last_stop(vehicle, fixed)) else vehicle.start
    at_end = vehicle.end == ANYWHERE or (here in (vehicle.end, vehicle.stands) and not tour)
    return [here, *tour] if at_end else [here, *tour, vehicle.end]


def finish_of(vehicle: Vehicle, route: Sequence[Stop], place: Places) -> float:
    """When the vehicle is done; 0 if it never leaves."""
    last = last_stop(vehicle, route)
    if last is None:
        return 0.0
    return done_at(last, place(last.id)) if vehicle.end == ANYWHERE else last.arrive


def first_breach(vehicle: Vehicle, stops: Sequence[Stop], place: Places) -> str | None:
    """Of planned stops, the first customer that is late or not for this vehicle. A depot that is
    reached too late is blamed on the customer after it, and a shift that is overrun on the last."""
    last, closed = None, False
    for stop in stops:
        there, home = place(stop.id), stop is stops[-1] and stop.id == vehicle.end
        late = not home and past(stop.arrive, closes_at(there))
        closed = closed or late or stop.arrive == math.inf
        if is_customer(vehicle, stop.id):
            last = stop.id
            if closed or not may_serve(vehicle, there):
                return last
    finish = finish_of(vehicle, stops, place)
    return last if past(finish, done_by(vehicle)) or finish == math.inf else None


def late_by(stop: Stop, place: Place) -> float:
    """Of a visit to a customer."""
    return beyond(stop.arrive, place.window_end)


def overtime_of(vehicle: Vehicle, route: Sequence[Stop], place: Places) -> float:
    over = beyond(finish_of(vehicle, route, place), vehicle.shift_end)
    return over if over and customers_of(vehicle, route) else 0.0


def overruns_on(vehicle: Vehicle, route: Sequence[Stop], place: Places) -> dict[int, float]:
    """By the index of each stop that is late: how long after its window or the shift that is."""
    late = {i: late_by(stop, place(stop.id)) for i, stop in enumerate(route) if stop.late}
    if route and route[-1].late and route[-1].id == vehicle.end:
        late[len(route) - 1] = overtime_of(vehicle, route, place)
    return {index: time for index, time in late.items() if time}


def shared_start(old: list[Stop], new: list[Stop]) -> int:
    """How many first stops two routes have in common. It is quick where they are the same
    objects."""
    first = next(compress(count(), map(is_not, old, new)), min(len(old), len(new)))
    while first < min(len(old), len(new)) and old[first] == new[first]:
        first += 1
    return first


def stop_to_json(stop: Stop) -> Json:
    data = {"id": stop.id, "depart": stop.depart, "arrive": stop.arrive}
    return (
        data
        | ({"late": True} if stop.late else {})
        | ({} if stop.done is None else {"done": stop.done})
        | ({"failed": True} if stop.failed else {})
        | ({"same_place": True} if stop.same_place else {})
    )


def stop_from_json(data: Json) -> Stop:
    times = number("depart", data["depart"]), number("arrive", data["arrive"])
    done = number("done", data["done"]) if "done" in data else None
    late, failed, same = (
        flag(name, data.get(name, False)) for name in ("late", "failed", "same_place")
    )
    return Stop(data["id"], *times, late, done, failed, same_place=same)


def without_standstill(vehicle: Vehicle, route: Sequence[Stop]) -> Sequence[Stop]:
    """Without the stay at its depot with which the route of an unused vehicle begins."""
    return route[1:] if route and route[0].id == vehicle.start == vehicle.end else route


def legs_of(vehicle: Vehicle, route: Sequence[Stop]) -> Sequence[Stop]:
    """From the first departure on."""
    stops = without_standstill(vehicle, route)
    return stops[1:] if stops and stops[0].id == BREAK else stops


def customers_of(vehicle: Vehicle, stops: Sequence[Stop]) -> list[Stop]:
    return [stop for stop in stops if is_customer(vehicle, stop.id)]
