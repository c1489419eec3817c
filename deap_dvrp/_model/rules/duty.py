"""A duty runs from the first departure, so a vehicle that would only wait sets off late."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..day.place import BREAK
from ..day.vehicle import Vehicle
from .punctuality import Margins, safe_departure
from .route import Places, Stop, customers_of, finish_of, legs_of
from .setup import stay_at
from .windows import latest_arrival


def leaves_late(vehicle: Vehicle) -> bool:
    """Whether it is held at its start under any objective."""
    return bool(vehicle.time_cost) or vehicle.max_duty < math.inf


def start_hold(
    vehicle: Vehicle, stops: Sequence[Stop], place: Places, margins: Margins | None = None
) -> dict[str, float]:
    """For a vehicle that has not left: a hold until the last departure that ends no later and keeps
    every window, and any `margins` as far as its longest duty allows. It is empty if the vehicle
    cannot leave later, or first drives to a depot that it visits again, since a hold is for the
    last visit."""
    legs = legs_of(vehicle, stops)
    if not customers_of(vehicle, legs) or any(stop.id == legs[0].id for stop in legs[1:]):
        return {}
    depart = last_departure(vehicle, legs, place)
    if margins:
        soonest = finish_of(vehicle, legs, place) - vehicle.max_duty
        depart = min(depart, max(safe_departure(vehicle, legs, place, margins), soonest))
    return {legs[0].id: depart} if depart - legs[0].depart > 1e-9 * depart else {}


def last_departure(
    vehicle: Vehicle, legs: Sequence[Stop], place: Places, later: float = 0.0
) -> float:
    """With which these legs keep every window, and end at most so much `later`."""
    last = legs[-1]
    depart = last.depart + max(
        0.0, min(later, latest_arrival(place(last.id), math.inf) - last.arrive)
    )
    for stop in reversed(legs[:-1]):
        there = place(stop.id)
        if stop.id == BREAK:
            depart = min(depart - vehicle.break_time, vehicle.break_end)
        else:
            arrive = latest_arrival(
                there, max(depart - stay_at(there, stop.same_place), stop.arrive)
            )
            arrive = max(arrive, stop.arrive)  # One that is late gets no later.
            depart = arrive - (stop.arrive - stop.depart)
    return depart


def duty_ends(vehicle: Vehicle, route: Sequence[Stop]) -> float:
    legs = legs_of(vehicle, route) if vehicle.max_duty < math.inf else ()
    return legs[0].depart + vehicle.max_duty if legs else math.inf


def day_ends(vehicle: Vehicle, route: Sequence[Stop]) -> float:
    """When it is to be done, by its shift and its longest duty."""
    return min(vehicle.shift_end, duty_ends(vehicle, route))
