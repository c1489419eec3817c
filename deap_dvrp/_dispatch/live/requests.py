"""Adds the places of a request to an instance."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import LARGEST_NUMBER, InputError, listing, number, one_of, whole
from ..._model.geometry import as_points
from ..._model.instance import (
    Instance,
    check_not_reserved,
    check_size,
    has_place,
    rows_of,
    travel_of,
    with_kinds,
    with_travel,
)
from ..._model.load import kinds_carried
from ..._model.place import Place, drop_off_id, following, limit
from ..._model.times import time_of
from ..._model.travel import Travel
from ..._model.vehicle import Vehicle
from ..._model.windows import window_pairs

#: The arguments that say where a request is.
WHERE = ("x", "y", "lat", "lon", "node", "times_to", "times_from")
DROP_OFF_FIELDS = (
    "id",
    "service_time",
    "window_start",
    "window_end",
    "windows",
    "skills",
    "details",
    *WHERE,
)
Times = Mapping[str, float]


def travel_with(instance: Instance, id: str, given: Sequence[Any]) -> Travel:
    """The travel times with one more place: at (x, y), at (lat, lon), at a node, or by its
    times."""
    travel, start = travel_of(instance), int(rows_of(instance, [instance.depot])[0])
    point, position, node, times = tuple(given[:2]), tuple(given[2:4]), given[4], tuple(given[5:])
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


def with_customer(
    instance: Instance, customer: Place, where: Sequence[Any], details: object
) -> Instance:
    if has_place(instance, customer.id):
        raise InputError(f"the id {customer.id!r} is already in use")
    check_not_reserved(customer.id)
    check_size(len(instance.places) + 1)
    places = *instance.places, with_kinds(customer, instance.kinds)
    instance = with_travel(instance, places, travel_with(instance, customer.id, where))
    return _with_details(instance, customer.id, details)


def with_drop_off(instance: Instance, pickup: str, given: object) -> Instance:
    if not isinstance(given, Mapping) or given.keys() - set(DROP_OFF_FIELDS):
        raise InputError(f"dropoff must map some of {listing(DROP_OFF_FIELDS)}, not {given!r}")
    fields = {"id": drop_off_id(pickup), **given}
    where, details = [fields.pop(name, None) for name in WHERE], fields.pop("details", None)
    for name in fields.keys() & {"window_start", "window_end"}:
        fields[name] = time_of(name, fields[name], instance.day_start)
    fields["windows"] = timed_windows(fields.get("windows"), instance.day_start)
    return with_customer(
        instance, following(Place(**fields), instance.place(pickup)), where, details
    )


def timed_windows(given: object, day_start: str | None) -> list[list[Any]]:
    pairs = [] if given is None else window_pairs("windows", given)
    return [[time_of("windows", time, day_start) for time in pair] for pair in pairs]


def own_vehicle(name: object, vehicles: Sequence[Vehicle]) -> str | None:
    """The id or the group that a request names. A number counts from 0."""
    if name is None:
        return None
    if not isinstance(name, str):
        return vehicles[whole("vehicle", name, 0, len(vehicles) - 1)].id
    names = dict.fromkeys(each for own in vehicles for each in (own.group, own.id) if each)
    return one_of("vehicle", name, names)


def doubt_kinds(instance: Instance, id: str, vehicles: Sequence[Vehicle]) -> None:
    """A kind that the day does not know may be a misspelt one."""
    place, capacities = instance.place(id), [own.capacity for own in vehicles]
    named = kinds_carried(instance.kinds, [place.demand, place.delivery])
    known = kinds_carried(instance.kinds, capacities)
    if (new := [k for k in named if k not in known]) and any(c != math.inf for c in capacities):
        warnings.warn(
            f"no capacity limits the {listing(new)} of {id!r}; the day's loads are "
            f"{listing([kind or 'plain numbers' for kind in known])}",
            stacklevel=3,
        )


def _with_details(instance: Instance, id: str, details: object) -> Instance:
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
