"""The vehicles of a VRPLIB file."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .._model.vehicle import ALIKE, MAX_VEHICLES, Vehicle
from .listing import Listing

if TYPE_CHECKING:
    from .tsplib import VrplibFile

#: The parts that hold a value for all vehicles or for each: the field, and the rule that takes it.
FLEET_PARTS = {
    "capacity": ("capacity", "loads"),
    "vehicles_fixed_cost": ("fixed_cost", "costs"),
    "vehicles_unit_distance_cost": ("distance_cost", "costs"),
}


def read_vehicles(file: VrplibFile, listing: Listing, rules: Collection[str]) -> None:
    """After the places and their loads. A file with a capacity and no number sets no limit."""
    stated = file.specs.get("vehicles", "").rpartition(":")[2].strip()
    if rules and re.fullmatch("[1-9][0-9]{0,4}", stated):
        count, how = int(file.spec("vehicles")[1]), "it allows up to"
    elif 0 < listing.capacity < math.inf:
        count, how = _enough(listing, listing.capacity), "since it sets no limit, it gets"
    else:
        return
    fleet = _vehicles(file, count, rules)
    if count > MAX_VEHICLES:
        kinds: dict[Vehicle, list[Vehicle]] = {}
        for vehicle in fleet:
            kinds.setdefault(replace(vehicle, id=""), []).append(vehicle)
        most, how = max(MAX_VEHICLES // len(kinds), 1), f"of its {count}, it keeps"
        fleet = [
            vehicle
            for kind, own in kinds.items()
            for vehicle in own[: min(most, _enough(listing, min(kind.capacity, listing.capacity)))]
        ]
    listing.state_fleet(fleet[:MAX_VEHICLES], how)


def _enough(listing: Listing, capacity: float) -> int:
    """So many could carry all loads twice. Windows may need more."""
    places = listing.entries
    loads = sum(entry.demand or 0 for entry in places) / (capacity or math.inf)
    timed = any(entry.window_end is not None for entry in places)
    return min(max(2 * math.ceil(loads), 3, timed * len(places) // 2), len(places), MAX_VEHICLES)


def _vehicles(file: VrplibFile, count: int, rules: Collection[str]) -> list[Vehicle]:
    fields: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, (field, rule) in FLEET_PARTS.items():
        if rule in rules and name in file.specs:
            line, word = file.spec(name)
            fields = [own | {field: file.number(line, name, word, 0)} for own in fields]
        if rule in rules and name in file.sections:
            rows = file.rows(name, count, 1, "VEHICLES")
            for own, (line, (id, word)) in zip(fields, rows, strict=True):
                own |= {"id": id, field: file.number(line, name, word, 0)}
    return [replace(ALIKE, **own) for own in fields]
