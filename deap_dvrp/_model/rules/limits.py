"""The limits on a vehicle's whole day."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..day.place import past
from ..day.vehicle import Vehicle
from .duty import duty_ends
from .legs import Path
from .route import Places, Stop, customers_of, finish_of


def has_limits(vehicle: Vehicle) -> bool:
    limited = min(vehicle.max_stops, vehicle.max_distance, vehicle.max_duty) < math.inf
    return limited or vehicle.max_driving < math.inf or bool(vehicle.break_time)


def over_limits(vehicle: Vehicle, route: Sequence[Stop], path: Path, place: Places) -> bool:
    """Of a whole route."""
    served = len(customers_of(vehicle, route))
    return bool(served) and (
        served > vehicle.max_stops
        or (vehicle.max_distance < math.inf and past(path.distance(), vehicle.max_distance))
        or past(path.driving(), vehicle.max_driving)
        or past(finish_of(vehicle, route, place), duty_ends(vehicle, route))
    )
