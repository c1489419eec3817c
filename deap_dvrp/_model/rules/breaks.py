"""A crew's rules: its limits and its break. This is their plain form."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..day.place import BREAK
from ..day.vehicle import Vehicle
from .cost import customers_of, legs_of
from .route import Places, Stop, finish_of, free_since, last_stop, past


def break_due(vehicle: Vehicle, fixed: Sequence[Stop], place: Places) -> float:
    """When its break must begin; infinite if it needs none. One that a delay has squeezed out is
    due at once."""
    if not vehicle.break_time or any(stop.id == BREAK for stop in fixed):
        return math.inf
    last = last_stop(vehicle, fixed)
    if last is None or (last.id == vehicle.end and not lacks_break(vehicle, fixed, 0.0, place)):
        return vehicle.break_end
    served = bool(customers_of(vehicle, fixed))
    return max(vehicle.break_end, free_since(vehicle, fixed, place) * served)


def lacks_break(vehicle: Vehicle, route: Sequence[Stop], due: float, place: Places) -> bool:
    """Whether a whole route has none by then, and needs one."""
    if not vehicle.break_time or due == math.inf or not customers_of(vehicle, route):
        return False
    if taken := [stop for stop in route if stop.id == BREAK]:
        return past(taken[0].arrive, due)
    return past(finish_of(vehicle, route, place), vehicle.break_end)


def day_ends(vehicle: Vehicle, route: Sequence[Stop]) -> float:
    """When it must be done, by its shift and its longest duty."""
    legs = legs_of(vehicle, route) if vehicle.max_duty < math.inf else ()
    return min(vehicle.shift_end, legs[0].depart + vehicle.max_duty if legs else math.inf)


def has_limits(vehicle: Vehicle) -> bool:
    limited = min(vehicle.max_stops, vehicle.max_distance, vehicle.max_duty) < math.inf
    return limited or bool(vehicle.break_time)


def over_limits(vehicle: Vehicle, route: Sequence[Stop], distance: float, place: Places) -> bool:
    """Of a whole route."""
    served = len(customers_of(vehicle, route))
    return bool(served) and (
        served > vehicle.max_stops
        or past(distance, vehicle.max_distance)
        or past(finish_of(vehicle, route, place), day_ends(vehicle, route))
    )
