"""Reads the places and the fleet of a day together."""

from __future__ import annotations

import os
import warnings
from typing import Any

from .._base.errors import InputError
from .._base.storage import Json
from .._model.day.instance import Instance
from .._model.day.objectives import objectives_in, uses_own_fleet
from .._model.day.vehicle import Vehicle
from .cells.source import Source
from .cells.text import UnlessFleet
from .config import READING, among
from .fleets.fleet import read_fleet
from .fleets.homes import MAX_FLEET_BYTES
from .reader import read_instance
from .travel.server import Server
from .vroom.vehicles import STEPS


def read_day(
    path: Any, flags: Json, state: str | None = None
) -> tuple[Instance, int | list[Vehicle] | None]:
    """`flags` are as in a config file. If the day has a `state`, that has the server's answers."""
    reading, fleet = among(flags, READING), flags.get("fleet")
    if "osrm" in reading and state and os.path.exists(state):
        reading["osrm"] = Server(reading["osrm"], asked=False)
    if fleet is not None and "vehicles" in flags:
        raise InputError("give --vehicles or --fleet, not both")
    if fleet is None and (flags.get("fleet_columns") or "fleet_sheet" in flags):
        raise InputError("--fleet-column and --fleet-sheet need --fleet")
    if uses_own_fleet(objectives_in(flags.get("objectives"))) or "start_from" in flags:
        reading.setdefault("rules", "all")
    table = {"columns": flags.get("fleet_columns"), "sheet": flags.get("fleet_sheet")}
    if fleet is not None:  # Both readers need its table, and a pipe can be read only once.
        table["path"] = Source(fleet, MAX_FLEET_BYTES, flags.get("encoding"))
    with warnings.catch_warnings():
        if fleet is not None or "reload" in flags:
            warnings.simplefilter("ignore", UnlessFleet)
        if flags.get("start_from") == path:
            warnings.filterwarnings("ignore", f".*{STEPS}")
        instance = read_instance(path, **reading, homes=None if fleet is None else table)
    if fleet is None:
        return instance, flags.get("vehicles")
    shared = among(flags, ("rules", "encoding", "decimal", "details"))
    return instance, read_fleet(table.pop("path"), instance, **table, **shared)  # type: ignore[arg-type]
