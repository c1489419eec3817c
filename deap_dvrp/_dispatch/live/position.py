"""A vehicle says where it is between two stops."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._base.errors import InputError, number
from ..._base.storage import Json
from ..._model.day.instance import rows_of, travel_of
from ..._model.day.place import BREAK
from ..._model.day.vehicle import is_customer
from ..._model.fleet import Fleet
from ..._model.rules.legs import Path
from ..._model.travel.traffic import takes_from, takes_until
from .history import followed_by, go_on, leg_time, place_after, reports_all, settled_count
from .reports import HURRY
from .requests import is_far_off, travel_with

#: A vehicle is still at its last stop if it is within this share of the next leg from there.
STILL_THERE = 0.05
#: In choosing the leg that it is on, being off the plan's time counts as this share of a detour.
PUNCTUALITY = 0.2


def locate(fleet: Fleet, vehicle: int, where: Sequence[Any], time: float, now: float) -> Json:
    """Return the stops that it has `presumed`. Legs after the one that it is on have not begun."""
    route, known, own = (
        fleet.routes[vehicle],
        settled_count(fleet, vehicle),
        fleet.vehicles[vehicle],
    )
    legs = [index for index in range(known, len(route)) if route[index].id != BREAK]
    begun = fleet.fixed_count(vehicle, time)
    legs = legs[: 1 if reports_all(fleet, vehicle) else 1 + sum(index < begun for index in legs)]
    times = _times(fleet, vehicle, legs, where, time)
    if times is None:
        warnings.warn(
            f"vehicle {own.id} is far from all places, so its position is not used", stacklevel=2
        )
        return {}
    fleet.reported.setdefault(vehicle, 0)
    if not times:
        return {}

    def misfit(index: int) -> float:
        detour = sum(times[index]) - leg_time(fleet, vehicle, index, route[index].id)
        return detour + PUNCTUALITY * abs(time + times[index][1] - route[index].arrive)

    def had_time(index: int) -> bool:
        before = [stop for stop in route[known:index] if stop.id != BREAK][-1:]
        return all((s.arrive + fleet.free(s)) / 2 + HURRY * times[index][0] <= time for s in before)

    index = min(list(filter(had_time, times)) or times, key=misfit)
    (behind, ahead), stop = times[index], route[index]
    count = index - (
        index > known
        and route[index - 1].id == BREAK
        and fleet.free(route[index - 1]) > time - behind
    )
    stops, tour = route[:count], [later.id for later in route[index + 1 :]]
    if behind <= STILL_THERE * leg_time(fleet, vehicle, index, stop.id) or time == 0:
        resting = count < index and route[count].depart < now
        go_on(fleet, vehicle, route[: index if resting else count], now, [stop.id, *tour])
    else:
        free = fleet.free(stops[-1]) if stops else 0.0
        sure = stops[-1].arrive if stops and stops[-1].done is None else free
        depart = min(stop.depart, max(time - behind, min(sure, time)), math.nextafter(time, 0))
        new = replace(stop, depart=depart, arrive=time + ahead, done=stop.done and time + ahead)
        go_on(fleet, vehicle, followed_by(fleet, stops, new), now, tour)
    return {"presumed": tuple(s.id for s in route[known:count] if is_customer(own, s.id))}


def _times(
    fleet: Fleet, vehicle: int, legs: list[int], where: Sequence[Any], time: float
) -> dict[int, tuple[float, float]] | None:
    """For each leg that they are known of, the times from its start and to its end. None for a
    place that is far from all others."""
    instance, route, given = fleet.instance, fleet.routes[vehicle], where[-1]
    pace, travel = fleet.pace(vehicle), travel_of(instance)
    if given is not None:
        if not isinstance(given, Mapping) or any(part is not None for part in where[:-1]):
            raise InputError(
                "times_to maps the next stop's id to a travel time, in place of a point"
            )
        rows_of(instance, given)
        ahead = {
            i: number("times_to", given[route[i].id]) * pace for i in legs if route[i].id in given
        }
        if legs and not ahead:
            raise InputError(f"times_to lacks the next stop, {route[legs[0]].id!r}")
        return {i: (abs(leg_time(fleet, vehicle, i, route[i].id) - t), t) for i, t in ahead.items()}
    if all(part is None for part in where) or (
        travel.matrix is not None and not (travel.network or travel.server)
    ):
        raise InputError(
            "a position needs x and y, lat and lon, or a node; with a matrix, times_to"
        )
    starts = rows_of(instance, [place_after(fleet, vehicle, index) for index in legs])
    ends = rows_of(instance, [route[index].id for index in legs])
    travel = travel_with(instance, "the position", [*where, None], np.union1d(starts, ends))
    if is_far_off(travel, len(travel) - 1):
        return None
    here = np.array([len(travel) - 1])
    own, speed = fleet.vehicles[vehicle], travel.speed
    past, rest = (
        Path(own, speed, travel.tables, partial(travel.times, *leg)).ways(fleet.traffic)
        for leg in ((starts, here), (here, ends))
    )
    both = [takes_until(way, time) for way in past], [takes_from(way, time) for way in rest]
    return dict(zip(legs, zip(*both, strict=True), strict=True))
