"""One vehicle's route: how it is timed, and the rules that it keeps. This is their plain form."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress, count
from operator import is_not

from .._base.errors import flag, number
from .._base.storage import Json
from .place import Place, slack
from .vehicle import ANYWHERE, Vehicle, can_do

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
    ids: Iterable[str],
    leg_times: Iterable[float],
    ready: float,
    place: Places,
    holds: Mapping[str, float],
) -> list[Stop]:
    """Set off just in time, and never towards a customer that has not yet asked."""
    stops = []
    for id, leg in zip(ids, leg_times, strict=True):
        there = place(id)
        depart = max(ready, there.request_time, there.window_start - leg, holds.get(id, 0.0))
        stops.append(Stop(id, depart, depart + leg))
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


def load_after(
    vehicle: Vehicle, stops: Sequence[Stop], place: Places, cancelled: Collection[str]
) -> float:
    load = 0.0
    for stop in reversed(stops):
        if stop.id == vehicle.end:
            break
        load += 0.0 if stop.id in cancelled else place(stop.id).demand
    return load


def past(value: float, bound: float) -> bool:
    return value > bound and value > bound + 2 * slack(bound)


def first_breach(vehicle: Vehicle, stops: Sequence[Stop], load: float, place: Places) -> str | None:
    """Of planned stops that begin with this load, the first customer that breaks a rule. A shift
    that is overrun is blamed on the last."""
    customers = [stop for stop in stops if stop.id != vehicle.end]
    for stop in customers:
        there = place(stop.id)
        load += there.demand
        late, heavy = past(stop.arrive, there.window_end), past(load, vehicle.capacity)
        if late or heavy or not can_do(vehicle, there.skills) or stop.arrive == math.inf:
            return stop.id
    finish = finish_of(vehicle, stops, place)
    overrun = past(finish, vehicle.shift_end) or finish == math.inf
    return customers[-1].id if customers and overrun else None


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
