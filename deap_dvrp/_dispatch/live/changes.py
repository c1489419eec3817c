"""What the events of a live day do to the fleet. The caller keeps a copy, in case one refuses."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import LARGEST_NUMBER, InputError, listing, number, whole
from ..._model.fleet import Fleet
from ..._model.geometry import as_points
from ..._model.instance import (
    Instance,
    check_size,
    has_place,
    rows_of,
    travel_of,
    with_travel,
)
from ..._model.place import Place, limit
from ..._model.route import Stop
from ..._model.travel import Travel
from ..._model.vehicle import MAX_VEHICLES, Vehicle
from .repair import mend

Times = Mapping[str, float]


def travel_with(
    instance: Instance,
    id: str,
    point: tuple[object, object],
    position: tuple[object, object],
    node: object,
    times: tuple[Times | None, Times | None],
) -> Travel:
    """The travel times with one more place: at (x, y), at (lat, lon), at a node, or by its
    times."""
    travel, start = travel_of(instance), int(rows_of(instance, [instance.depot])[0])
    geographic, tabulated = position != (None, None), times != (None, None)
    if geographic + (point != (None, None)) + (node is not None) > 1 or (
        tabulated and node is not None
    ):
        raise InputError("give only one of: x and y, lat and lon, node")
    where = None
    if geographic or point != (None, None):
        pair = (
            zip(("lat", "lon"), position, strict=True)
            if geographic
            else zip("xy", point, strict=True)
        )
        where = as_points(
            [[number(name, value, -LARGEST_NUMBER) for name, value in pair]], geographic
        )
    if tabulated:
        if travel.network is not None:
            raise InputError("on a road network, give a node or coordinates, not travel times")
        away, towards = (
            _times(instance, "times_to", times[0], id),
            _times(instance, "times_from", times[1], id),
        )
        travel = travel.with_times(away, towards, where, geographic)
    elif where is not None:
        travel = travel.with_point(where, geographic, id, start)
    elif node is None:
        raise InputError("a request needs x and y, lat and lon, a node, or times_to and times_from")
    elif travel.network is None:
        raise InputError("there is no road network, so a request cannot name a node")
    else:
        travel = travel.with_node(travel.network.find([node]), id, start)
    return travel


def with_customer(instance: Instance, customer: Place, *where: Any) -> Instance:
    if has_place(instance, customer.id):
        raise InputError(f"the id {customer.id!r} is already in use")
    check_size(len(instance.places) + 1)
    return with_travel(
        instance, (*instance.places, customer), travel_with(instance, customer.id, *where)
    )


def with_details(instance: Instance, id: str, details: object) -> Instance:
    if not details:
        return instance
    if not isinstance(details, Mapping) or not all(
        isinstance(text, str) for pair in details.items() for text in pair
    ):
        raise InputError(f"details must map headings to text, not {details!r}")
    return replace(instance, details=instance.details | {id: dict(details)})


def _times(instance: Instance, name: str, times: Times | None, own: str) -> np.ndarray:
    if not isinstance(times, Mapping):
        raise InputError(f"{name} must map each place's id to a travel time, not {times!r}")
    rows_of(instance, times)
    ids = [place.id for place in instance.places]
    times = {own: 0.0, **times}
    missing = [id for id in ids if id not in times]
    if missing:
        raise InputError(f"{name} lacks {listing(missing)}")
    return np.array([limit(f"{name}[{id!r}]", times[id]) for id in ids])


def _customer(fleet: Fleet, id: str) -> None:
    if fleet.instance.place(id).id in fleet.instance.depots:
        raise InputError(f"{id!r} is a depot, not a customer")
    if id in fleet.cancelled:
        raise InputError(f"{id!r} is already cancelled")


def visit_of(fleet: Fleet, id: str) -> tuple[int, int] | None:
    """The vehicle and the index of a customer's stop."""
    for vehicle, route in enumerate(fleet.routes):
        for index in range(len(route) - 1, -1, -1):
            if route[index].id == id:
                return vehicle, index
    return None


def cancel(fleet: Fleet, id: str, now: float) -> int | None:
    """Returns the vehicle concerned."""
    _customer(fleet, id)
    fleet.cancelled.add(id)
    if (visit := visit_of(fleet, id)) is None:
        return None
    vehicle, index = visit
    stop = fleet.routes[vehicle][index]
    if index < fleet.fixed_count(vehicle, now) and stop.arrive <= now:
        raise InputError(f"{id!r} cannot be cancelled: it is served, or being served")
    fleet.routes[vehicle][index] = replace(stop, done=stop.arrive)
    mend(fleet, vehicle, now)
    return vehicle


def correct(fleet: Fleet, place: Place, moved: Travel | None, now: float) -> int | None:
    """Put this in the place of the customer with its id. Returns the vehicle concerned."""
    _customer(fleet, place.id)
    instance, visit = fleet.instance, visit_of(fleet, place.id)
    old, (row,) = instance.place(place.id), rows_of(instance, [place.id])
    if visit and visit[1] < fleet.fixed_count(visit[0], now):
        if (
            fleet.free(fleet.routes[visit[0]][visit[1]]) < now
            or visit[1] < fleet.fixed_count(visit[0], now) - 1
        ):
            raise InputError(f"{place.id!r} cannot be corrected: it is served")
        if moved or (place.demand, place.skills) != (old.demand, old.skills):
            raise InputError(
                f"a vehicle has set off to {place.id!r}, so only its times and value can "
                "change; cancel it and request it anew"
            )
    places = [place if each is old else each for each in instance.places]
    fleet.instance = with_travel(
        instance, places, moved.with_last_at(row) if moved else travel_of(instance)
    )
    if visit:
        mend(fleet, visit[0], now)
    return visit and visit[0]


def delay(fleet: Fleet, vehicle: int, until: float, now: float) -> None:
    """It replaces any earlier delay."""
    fleet.held_until[vehicle] = until
    route, index = fleet.routes[vehicle], fleet.fixed_count(vehicle, now) - 1
    if index >= fleet.reported.get(vehicle, 0) and now < route[index].arrive:
        stop, before = route[index], route[index - 1].id if index else fleet.vehicles[vehicle].start
        arrive = max(
            until, min(stop.arrive, stop.depart + fleet.instance.leg_times([before, stop.id])[0])
        )
        route[index] = replace(stop, arrive=arrive, done=stop.done and arrive)
    if route:
        mend(fleet, vehicle, now)


def report(fleet: Fleet, vehicle: int, id: str, time: float, now: float, finished: bool) -> None:
    """The vehicle has reached a stop at `time`, or finished it. Legs after it have not begun."""
    own, route, fixed = (
        fleet.vehicles[vehicle],
        fleet.routes[vehicle],
        fleet.fixed_count(vehicle, now),
    )
    known = fleet.reported.get(vehicle, 0)
    fleet.instance.place(id)
    first = max(known - 1, int(bool(route) and route[0].id == own.start))
    open_ = [index for index in range(first, len(route)) if route[index].id == id]
    begun = [index for index in open_ if index <= fixed]
    if not begun:
        raise InputError(
            f"vehicle {own.id} has {route[fixed].id!r} to visit before {id!r}; report that first"
            if open_
            else (
                f"{id!r} is not on the route of vehicle {own.id}, or a later stop has been reported"
            )
        )
    index = begun[-1]
    stop, again = route[index], index == known - 1
    if again and (
        time < stop.arrive if finished else stop.done is not None and id not in fleet.cancelled
    ):
        raise InputError(f"that contradicts what vehicle {own.id} has reported of {id!r}")
    earliest = route[index - 1].depart if index else 0.0
    if time < (
        fleet.free(route[index - 1])
        if index and index == known and route[index - 1].done is not None
        else earliest
    ):
        raise InputError(
            f"vehicle {own.id} cannot have been at {id!r} by {time:g}, before its last stop"
        )
    arrive = time
    if finished:
        arrive = (
            stop.arrive
            if again
            else max(earliest, min(stop.arrive, time - fleet.instance.place(id).service_time))
        )
    if index and index == known and route[index - 1].done is not None:
        arrive = max(arrive, fleet.free(route[index - 1]))
    depart = min(stop.depart, arrive)
    if (
        index and fleet.free(before := route[index - 1]) > depart
    ):  # It must have been quicker there.
        route[index - 1] = replace(before, arrive=min(before.arrive, depart), done=depart)
    done = time if finished or id in fleet.cancelled else None
    tour = [later.id for later in route[index + 1 :] if later.id != own.end]
    route[index:] = [Stop(id, depart, arrive, done=done)]
    fleet.reported[vehicle], fleet.held_until[vehicle] = index + 1, 0.0
    mend(fleet, vehicle, now, tour)


def retire(fleet: Fleet, vehicle: int, now: float, promised: Collection[str]) -> None:
    if vehicle in fleet.retired:
        raise InputError(f"vehicle {fleet.vehicles[vehicle].id} is already retired")
    if fleet.active == [vehicle]:
        gone = fleet.cancelled | {
            s.id for k in range(len(fleet.routes)) for s in fleet.fixed(k, now)
        }
        must = [c.id for c in fleet.instance.customers if c.mandatory or c.id in promised]
        if left := [id for id in must if id not in gone]:
            raise InputError(
                f"vehicle {fleet.vehicles[vehicle].id} is the last, and these are "
                f"mandatory: {listing(left)}"
            )
    fleet.retired.add(vehicle)
    if fleet.routes[vehicle]:
        mend(fleet, vehicle, now)


def join(fleet: Fleet, vehicle: Vehicle, now: float) -> None:
    if any(other.id == vehicle.id for other in fleet.vehicles):
        raise InputError(f"the vehicle id {vehicle.id!r} is already in use")
    whole("the number of vehicles", len(fleet.vehicles) + 1, 1, MAX_VEHICLES)
    fleet.vehicles.append(replace(vehicle, shift_start=max(vehicle.shift_start, now)))
    fleet.routes.append([])
    fleet.held_until.append(0.0)
    fleet.send(len(fleet.routes) - 1, [], now)
