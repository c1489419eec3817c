"""What the events of a live day do to the fleet. Each checks first, and only then changes it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from .._base.errors import LARGEST_NUMBER, InputError, listing, number
from .._model.fleet import Fleet
from .._model.geometry import as_points
from .._model.instance import (
    Instance,
    check_size,
    has_place,
    rows_of,
    travel_of,
    with_travel,
)
from .._model.place import Place
from .repair import mend, rehome

Times = Mapping[str, float]


def with_customer(
    instance: Instance,
    customer: Place,
    point: tuple[object, object],
    position: tuple[object, object],
    node: object,
    times: tuple[Times | None, Times | None],
) -> Instance:
    """The instance with one more customer: at (x, y), at (lat, lon), at a node, or by its times."""
    if has_place(instance, customer.id):
        raise InputError(f"the id {customer.id!r} is already in use")
    check_size(len(instance.places) + 1)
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
            _times(instance, "times_to", times[0]),
            _times(instance, "times_from", times[1]),
        )
        travel = travel.with_times(away, towards, where, geographic)
    elif where is not None:
        travel = travel.with_point(where, geographic, customer.id, start)
    elif node is None:
        raise InputError("a request needs x and y, lat and lon, a node, or times_to and times_from")
    elif travel.network is None:
        raise InputError("there is no road network, so a request cannot name a node")
    else:
        travel = travel.with_node(travel.network.find([node]), customer.id, start)
    return with_travel(instance, (*instance.places, customer), travel)


def _times(instance: Instance, name: str, times: Times | None) -> np.ndarray:
    if not isinstance(times, Mapping):
        raise InputError(f"{name} must map each place's id to a travel time, not {times!r}")
    rows_of(instance, times)
    ids = [place.id for place in instance.places]
    missing = [id for id in ids if id not in times]
    if missing:
        raise InputError(f"{name} lacks {listing(missing)}")
    return np.array([number(f"{name}[{id!r}]", times[id]) for id in ids])


def cancel(fleet: Fleet, id: str, now: float) -> None:
    if fleet.instance.place(id).id in fleet.instance.depots:
        raise InputError(f"{id!r} is a depot, not a customer")
    if id in fleet.cancelled:
        raise InputError(f"{id!r} is already cancelled")
    visits = [(k, stop) for k, route in enumerate(fleet.routes) for stop in route if stop.id == id]
    if any(stop.depart < now and stop.arrive <= now for _, stop in visits):
        raise InputError(f"{id!r} cannot be cancelled: it is served, or being served")
    fleet.cancelled.add(id)
    for vehicle, _ in visits:
        fleet.routes[vehicle] = [
            replace(stop, done=stop.arrive) if stop.id == id else stop
            for stop in fleet.routes[vehicle]
        ]
        mend(fleet, vehicle, now)


def delay(fleet: Fleet, vehicle: int, until: float, now: float) -> None:
    fleet.held_until[vehicle] = max(until, fleet.held_until[vehicle])
    route = fleet.routes[vehicle]
    for index, stop in enumerate(route):
        if stop.depart < now < stop.arrive < until:
            route[index] = replace(stop, arrive=until, done=stop.done and until)
    if route:
        mend(fleet, vehicle, now)


def retire(fleet: Fleet, vehicle: int, now: float, promised: Collection[str]) -> None:
    others = [other for other in fleet.active if other != vehicle]
    if not others:
        gone = fleet.cancelled | {
            s.id for k in range(len(fleet.routes)) for s in fleet.fixed(k, now)
        }
        must = [c.id for c in fleet.instance.customers if c.mandatory or c.id in promised]
        left = [id for id in must if id not in gone]
        if left:
            raise InputError(
                f"vehicle {vehicle} is the last, and these are mandatory: {listing(left)}"
            )
    orphans = fleet.tour(vehicle, now)
    fleet.retired.add(vehicle)
    if fleet.routes[vehicle]:
        fleet.send(vehicle, [], now)
    rehome(fleet, orphans, now)
