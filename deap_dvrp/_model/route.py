"""One vehicle's route: how it is timed, and the rules that it keeps. This is their plain form."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, count
from operator import is_not

from .._base.errors import flag, number
from .._base.storage import Json
from .place import Place, slack
from .vehicle import ANYWHERE, Vehicle, can_do, depots_of

Places = Callable[[str], Place]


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
    late : bool
        Whether a delay has put this fixed stop past its window, or this end past the shift.
    done : float or None
        When the vehicle is free there, if that was reported or the stop was cancelled.
    """

    id: str
    depart: float
    arrive: float
    late: bool = False
    done: float | None = None


def done_at(stop: Stop, place: Place) -> float:
    if stop.done is not None:
        return stop.done
    return max(stop.arrive, place.window_start) + place.service_time


def timed_stops(
    vehicle: Vehicle,
    ids: Sequence[str],
    leg_times: Iterable[float],
    ready: float,
    place: Places,
    holds: Mapping[str, float],
) -> list[Stop]:
    """Set off just in time, never towards a customer that has not yet asked, and on no trip before
    its deliveries are ordered. A depot's hold is for its last visit."""
    places, depots, stops = list(map(place, ids)), depots_of(vehicle), []
    waits, ordered, held = [], 0.0, dict(holds)
    for there in reversed(places):
        ordered = (
            0.0 if there.id in depots else max(ordered, there.request_time * bool(there.delivery))
        )
        waits.append(max(ordered, there.request_time, held.pop(there.id, 0.0)))
    for there, leg, wait in zip(places, leg_times, reversed(waits), strict=True):
        depart = max(ready, wait, there.window_start - leg)
        stops.append(Stop(there.id, depart, depart + leg))
        ready = depart + leg + there.service_time
    return stops


def standstill(vehicle: Vehicle) -> list[Stop]:
    """The route of a vehicle that never leaves."""
    return [] if vehicle.end == ANYWHERE else [Stop(vehicle.start, 0.0, 0.0)]


def last_stop(vehicle: Vehicle, fixed: Sequence[Stop]) -> Stop | None:
    """None if the vehicle has not left."""
    stood = len(fixed) == 1 and fixed[0].id == vehicle.start == vehicle.end
    return fixed[-1] if fixed and not stood else None


def still_to_visit(vehicle: Vehicle, fixed: Sequence[Stop], tour: Sequence[str]) -> list[str]:
    """The vehicle's place, and then where it goes."""
    here = fixed[-1].id if fixed else vehicle.start
    at_end = vehicle.end == ANYWHERE or (here == vehicle.end and not tour)
    return [here, *tour] if at_end else [here, *tour, vehicle.end]


def finish_of(vehicle: Vehicle, route: Sequence[Stop], place: Places) -> float:
    """When the vehicle is done; 0 if it never leaves."""
    last = last_stop(vehicle, route)
    if last is None:
        return 0.0
    return done_at(last, place(last.id)) if vehicle.end == ANYWHERE else last.arrive


def past(value: float, bound: float) -> bool:
    return value > bound and value > bound + 2 * slack(bound)


def first_breach(vehicle: Vehicle, stops: Sequence[Stop], place: Places) -> str | None:
    """Of planned stops, the first customer that is late or lacks a skill. A depot that is reached
    too late is blamed on the customer after it, and a shift that is overrun on the last."""
    last, closed = None, False
    for stop in stops:
        there = place(stop.id)
        closed = closed or past(stop.arrive, there.window_end) or stop.arrive == math.inf
        if stop.id not in depots_of(vehicle):
            last = stop.id
            if closed or not can_do(vehicle, there.skills):
                return last
    finish = finish_of(vehicle, stops, place)
    return last if past(finish, vehicle.shift_end) or finish == math.inf else None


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
    )


def stop_from_json(data: Json) -> Stop:
    times = number("depart", data["depart"]), number("arrive", data["arrive"])
    done = number("done", data["done"]) if "done" in data else None
    return Stop(data["id"], *times, flag("late", data.get("late", False)), done)
