"""What every reader of places returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from .._base.storage import Json
from .._model.day.account import Account
from .._model.day.place import RULE_FIELDS
from .._model.day.vehicle import Vehicle
from .._model.travel.lazy import Table


@dataclass
class Entry:
    """One place as its file states it."""

    line: int
    id: str
    is_depot: bool = False
    point: tuple[float, float] | None = None  # x and y, or lat and lon
    node: str | None = None
    request_time: float = 0.0
    service_time: float = 0.0
    mandatory: bool | None = None
    window_start: float | None = None
    window_end: float | None = None
    loads: dict[str, dict[str, float]] = field(default_factory=dict)  # by role and kind
    other_loads: dict[str, dict[str, float]] = field(default_factory=dict)  # of guessed kinds
    pickup_id: str | None = None
    value: float | None = None
    skills: str | None = None
    vehicle: str | None = None
    windows: list[tuple[float | None, float | None]] | None = None  # if there are several
    setup_time: float | None = None
    spot: str | None = None
    names: tuple[str, ...] = ()  # what else `--depot` may call it
    details: dict[str, str] = field(default_factory=dict)

    def state(self, fields: Json) -> None:
        """Any fields of a `Place`, also those that no reader names. None is an empty cell."""
        vars(self).update({name: value for name, value in fields.items() if value is not None})


@dataclass
class Listing:
    entries: list[Entry]
    account: Account
    geographic: bool = False
    rounding: str = "none"  # what the file's own distance type prescribes
    matrix: Table | None = None
    capacity: float = math.inf
    fleet: tuple[Vehicle, ...] = ()
    kinds: tuple[str, ...] = ()
    vroom: Json | None = None
    bare: bool = False  # whether its first row lacks what the others say of a job
    tables: dict[str, Table] = field(default_factory=dict)  # beside the matrix, as in `Travel`
    in_metres: bool = False  # whether its source of travel times has distances in metres

    def state_fleet(self, vehicles: list[Vehicle], how: str = "it allows up to") -> None:
        self.fleet = tuple(vehicles)
        self.account.notes.append(
            f"under --objectives cost without --vehicles or --fleet, {how} {len(vehicles)} vehicles"
        )


def fields_of(entry: Entry, geographic: bool) -> Json:
    """What it states, as the fields of a request; but for its id, its time and its details."""
    names = "node", "service_time", "mandatory", *RULE_FIELDS
    fields = {name: own for name in names if (own := vars(entry).get(name)) is not None}
    fields |= zip(("lat", "lon") if geographic else "xy", entry.point or (), strict=False)
    return {
        name: own for name, own in fields.items() if own or name != "service_time"
    } | entry.loads
