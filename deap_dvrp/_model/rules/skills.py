"""A customer needs a vehicle with its skills, and may ask for one by name."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence

from ..day.place import Place
from ..day.vehicle import EVERY_SKILL, Vehicle


def can_do(vehicle: Vehicle, skills: Sequence[str]) -> bool:
    def has(skill: str) -> bool:  # Its skills are sorted, and may be thousands.
        return skill in vehicle.skills[(at := bisect_left(vehicle.skills, skill)) : at + 1]

    return all(map(has, skills)) or has(EVERY_SKILL)


def may_serve(vehicle: Vehicle, place: Place) -> bool:
    names = [] if place.vehicle is None else [place.vehicle, *place.vehicle.split(";")]
    wanted = not names or vehicle.id in names or (vehicle.group or None) in names
    return wanted and can_do(vehicle, place.skills)
