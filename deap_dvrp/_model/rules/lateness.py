"""Service after a customer's last window, and work after the shift: how much is allowed, and what
it costs."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from ..day.place import Place, past
from ..day.vehicle import OVERTIME, Vehicle

#: The fields of a place, and then those of a vehicle.
LATENESS = ("max_late", "late_cost", *OVERTIME)
Row = TypeVar("Row", Place, Vehicle)


def with_terms(row: Row, terms: Mapping[str, Any]) -> Row:
    """The day's terms hold where a customer or a vehicle has none of its own."""
    unsaid = [name for name in LATENESS if vars(row).get(name, 0) is None]
    own = {name: terms[name] for name in unsaid if terms[name] is not None}
    return replace(row, **own) if own else row


def _allowed(most: float | None, price: float | None) -> float:
    """A price without a limit allows any amount."""
    return (math.inf if price else 0.0) if most is None else most


def closes_at(place: Place) -> float:
    """No service begins later."""
    return place.window_end + _allowed(place.max_late, place.late_cost)


def done_by(vehicle: Vehicle) -> float:
    """No day ends later."""
    return vehicle.shift_end + _allowed(vehicle.max_overtime, vehicle.overtime_cost)


def beyond(time: float, due: float) -> float:
    return time - due if past(time, due) else 0.0
