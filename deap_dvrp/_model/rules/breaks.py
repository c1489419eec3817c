"""A crew takes one break, unless its day ends early enough."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..day.place import BREAK, past
from ..day.vehicle import Vehicle
from .route import Places, Stop, customers_of, finish_of, free_since, last_stop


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
