"""Adds the places of a request to an instance."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from itertools import compress
from typing import Any

import numpy as np

from ..._base.errors import LARGEST_NUMBER, InputError, listing, number, one_of, whole
from ..._base.storage import Json
from ..._files.row import Spelling
from ..._files.tables.terms import skills_in
from ..._files.travel.server import Server
from ..._model.day.instance import (
    Instance,
    check_not_reserved,
    check_size,
    has_place,
    order_of,
    rows_of,
    travel_of,
    with_kinds,
    with_travel,
)
from ..._model.day.load import amounts, kinds_carried
from ..._model.day.owners import Owners
from ..._model.day.place import (
    Place,
    checked_details,
    drop_off_id,
    following,
    limit,
    skill_names,
    whole_text,
)
from ..._model.day.times import parse_clock, span_of, told
from ..._model.day.vehicle import Vehicle
from ..._model.day.windows import window_pairs
from ..._model.rules.lateness import closes_at
from ..._model.rules.loads import overloaded
from ..._model.rules.skills import can_do
from ..._model.travel.geometry import as_points, far_off
from ..._model.travel.travel import Travel
from ..storage.state import State

#: The arguments that say where a request is.
WHERE = ("x", "y", "lat", "lon", "node", "times_to", "times_from")
WINDOW = ("window_start", "window_end")
_RULES = [field.name for field in fields(Place) if field.name not in ("id", "request_time")]
#: Those of a request that need no table's reader, and those of its drop-off.
FIELDS = (*WHERE, "time", *_RULES, "details", "dropoff")
DROP_OFF_FIELDS = (
    "id",
    "service_time",
    "setup_time",
    *("max_late", "late_cost"),
    *WINDOW,
    "windows",
    "skills",
    "details",
    *WHERE,
)
Times = Mapping[str, float]
#: A new place is compared with about so many others.
COMPARED = 200


def travel_with(
    instance: Instance, id: str, given: Sequence[Any], among: np.ndarray | None = None
) -> Travel:
    """The travel times with one more place: at (x, y), at (lat, lon), at a node, or by its
    times. A server is asked only about the rows that it is `among`, if these are given."""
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
        if travel.network is not None or travel.server:
            raise InputError("on a road network, give a node or coordinates, not travel times")
        if travel.tables:
            what = f"the {listing(travel.tables)} of {id!r}"
            warnings.warn(f"{what} are estimated from those of the nearest place", stacklevel=2)
        away, towards = (
            _times(instance, "times_to", times[0], id),
            _times(instance, "times_from", times[1], id),
        )
        travel = travel.with_times({"": np.array([away, towards])}, where, geographic)
    elif where is not None and travel.server:
        travel = _by_server(travel, where, geographic, id, among)
    elif where is not None:
        travel = travel.with_point(where, geographic, id, start)
    elif node is None:
        raise InputError("a request needs x and y, lat and lon, a node, or times_to and times_from")
    elif travel.network is None:
        instead = (
            "its coordinates"
            if travel.matrix is None or travel.server
            else "times_to and times_from"
        )
        raise InputError(
            f"there is no road network, so a request cannot name a node; give {instead}"
        )
    else:
        travel = travel.with_node(travel.network.find([node]), id, start)
    return travel


def _by_server(
    travel: Travel, point: np.ndarray, geographic: bool, id: str, among: np.ndarray | None
) -> Travel:
    if not geographic or travel.points is None:
        raise InputError("places here have lat and lon")
    server, some = Server(travel.server), slice(None) if among is None else among
    away, towards = (
        server.tables(point, travel.points[some], [id]),
        server.tables(travel.points[some], point),
    )
    rows = {name: np.full((2, len(travel)), np.inf) for name in away}
    for name, own in rows.items():
        own[:, some] = away[name][0], towards[name][:, 0]
    return travel.with_times(rows | {"": rows[""] / travel.speed}, point, True)


def understood(state: State, given: Json) -> tuple[Json, Spelling]:
    """With only the `FIELDS`. The spelling has a date if this is the first to name one."""
    return state.spelling.read(given, FIELDS, state.fleet.instance.kinds)


def for_place(state: State, given: Json) -> Json:
    """These fields as a `Place` of the day has them."""
    own, vehicles, start = dict(given), state.fleet.vehicles, state.fleet.instance.day_start
    if own.get("windows") is not None:
        pairs = window_pairs("windows", own["windows"])
        clocks = (
            [
                side
                if parse_clock(str(side)) is not None
                else state.spelling.time("windows", side, start)[0]
                for side in pair
            ]
            for pair in pairs
        )
        own["windows"] = [span_of(("windows",) * 2, pair, start) for pair in clocks]
    own |= {"skills": spelt(own["skills"], vehicles)} if "skills" in own else {}
    return own | ({"vehicle": own_vehicle(own["vehicle"], vehicles)} if "vehicle" in own else {})


def with_request(state: State, id: str, time: float, given: Json) -> Instance:
    drop_off, pickup = given.pop("dropoff"), given.pop("pickup_id")
    must = time == 0 if given["mandatory"] is None else given["mandatory"]
    if must and len(state.fleet.retired) == len(state.fleet.routes):
        raise InputError(f"{id!r} is mandatory, and every vehicle is retired")
    own = given | {"id": id, "request_time": time, "mandatory": must}
    if pickup is not None:
        _check_free(state, pickup := str(pickup))
    instance = _with_stop(state, state.fleet.instance, own, pickup)
    if drop_off is None:
        return instance
    if isinstance(drop_off, Mapping):
        drop_off = state.spelling.read(dict(drop_off), DROP_OFF_FIELDS, ())[0]
    if not isinstance(drop_off, Mapping) or drop_off.keys() - set(DROP_OFF_FIELDS):
        raise InputError(f"dropoff must map some of {listing(DROP_OFF_FIELDS)}, not {drop_off!r}")
    return _with_stop(state, instance, {"id": drop_off_id(id), **drop_off}, id)


def _check_free(state: State, pickup: str) -> None:
    instance = state.fleet.instance
    if order_of(instance, pickup)[1:] or pickup in instance.depots:
        raise InputError(f"the pickup {pickup!r} must be a customer that is of no pair yet")
    if pickup in (*state.encoded, *state.considered, *state.fleet.cancelled):
        raise InputError(f"{pickup!r} has been planned alone; cancel it, and request a new pair")


def _with_stop(state: State, instance: Instance, given: Json, pickup: str | None) -> Instance:
    where, details = [given.pop(name, None) for name in WHERE], given.pop("details", None)
    customer = Place(**for_place(state, given))
    if pickup is not None:
        customer = following(customer, instance.place(pickup))
    if has_place(instance, customer.id):
        raise InputError(f"the id {customer.id!r} is already in use")
    check_not_reserved(customer.id)
    check_size(len(instance.places) + 1)
    places = *instance.places, with_kinds(customer, instance.kinds)
    instance = with_travel(instance, places, travel_with(instance, customer.id, where))
    return _with_details(instance, customer.id, details)


def own_vehicle(name: object, vehicles: Sequence[Vehicle]) -> str | None:
    """The ids or groups that a request names. A number counts from 0."""
    if name is None:
        return None
    if isinstance(name, list | tuple) and name:
        return ";".join(own_vehicle(each, vehicles) or "" for each in name)
    if not isinstance(name, str):
        return vehicles[whole("vehicle", name, 0, len(vehicles) - 1)].id
    owners = Owners(vehicles)
    found, unknown = owners.of(name)
    for each in unknown if found else [name]:
        one_of("vehicle", each, dict.fromkeys(owners.names))
    return found


def is_far_off(travel: Travel, row: int) -> bool:
    if travel.points is None:
        return False
    others = np.delete(travel.points, row, axis=0)[:: 1 + len(travel) // COMPARED]
    return bool(far_off(np.vstack([others, travel.points[row]]), travel.geographic)[-1])


def doubt(instance: Instance, id: str, vehicles: Sequence[Vehicle], now: float) -> None:
    """Warn of what may be a mistake in an order."""
    for place in map(instance.place, order_of(instance, id)):
        far = is_far_off(travel_of(instance), int(rows_of(instance, [place.id])[0]))
        closed, loads = told(place.window_end, instance.day_start), (place.demand, place.delivery)
        doubts = {
            "is far from all other places; that may be a failed geocode, or a swap": far,
            f"has a window that closed at {closed}": closes_at(place) < now,
            "needs skills that no vehicle has": not any(can_do(v, place.skills) for v in vehicles),
            "is too heavy for every vehicle": all(
                any(overloaded(own, amounts(load)) for load in loads) for own in vehicles
            ),
        }
        for why in compress(doubts, doubts.values()):
            warnings.warn(f"{place.id!r} {why}", stacklevel=3)
    _doubt_kinds(instance, id, vehicles)


def spelt(skills: Any, vehicles: Sequence[Vehicle]) -> list[str]:
    """As the vehicles write them, if they differ only in case."""
    offered = {skill for own in vehicles for skill in own.skills} if skills else set()
    if isinstance(skills, str) and offered.isdisjoint(
        s for s in skill_names("", skills) if "," in s
    ):
        skills = skills_in(skills) if skills not in offered else skills
    names = [whole_text(name) for name in skill_names("skills", skills)]
    folded = {skill.casefold(): skill for skill in sorted(offered)}
    return [name if name in offered else folded.get(name.casefold(), name) for name in names]


def _doubt_kinds(instance: Instance, id: str, vehicles: Sequence[Vehicle]) -> None:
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
    if not (own := checked_details(details)):
        return instance
    return replace(instance, details=instance.details | {id: own})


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
