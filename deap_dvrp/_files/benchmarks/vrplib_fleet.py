"""The vehicles of a VRPLIB file."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..._model.day.vehicle import ALIKE, MAX_VEHICLES, Vehicle
from ..listing import Listing

if TYPE_CHECKING:
    from .tsplib import VrplibFile

#: The parts that hold a value for all vehicles or for each: the field, and the rule that takes it.
FLEET_PARTS = {
    "capacity": ("capacity", "loads"),
    "vehicles_fixed_cost": ("fixed_cost", "costs"),
    "vehicles_unit_distance_cost": ("distance_cost", "costs"),
}
RELOADS = "vehicles_reload_depot"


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
    if "loads" in rules and RELOADS in file.sections:
        fleet = _with_reloads(file, listing, fleet)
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


def _with_reloads(file: VrplibFile, listing: Listing, fleet: list[Vehicle]) -> list[Vehicle]:
    """In such a file, loads are deliveries, and a release time makes no customer optional."""
    by_id = {entry.id: entry for entry in listing.entries}
    for line in file.section(RELOADS)[1:]:
        vehicle, *depots = line.split()
        if len(depots) > 1 or not vehicle.isdecimal() or not 0 < int(vehicle[:9]) <= len(fleet):
            raise file.error(line, f"expected one of the VEHICLES and one depot, not {line!r}")
        for depot in (file.entry(line, id, by_id) for id in depots):
            if not depot.is_depot:
                raise file.error(line, f"node {depot.id} is no depot")
            fleet[int(vehicle) - 1] = replace(fleet[int(vehicle) - 1], reload=depot.id)
    for entry in listing.entries:
        entry.loads = {"delivery": entry.loads["demand"]} if entry.loads else {}
        entry.mandatory = entry.mandatory is not False
    listing.account.notes.append("its vehicles reload, so its loads are deliveries")
    return fleet


def _enough(listing: Listing, capacity: float) -> int:
    """So many could carry all loads twice. Windows may need more."""
    places = listing.entries
    loads = sum(load[""] for entry in places for load in entry.loads.values()) / (
        capacity or math.inf
    )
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
