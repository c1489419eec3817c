"""A live request is read as one more row of the day's table."""

from __future__ import annotations

import datetime
import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

from .._base.errors import InputError, listing
from .._base.storage import Json
from .._model.day.account import Account
from .._model.day.instance import Instance
from .._model.day.load import added, amounts
from .._model.day.place import skill_names
from .._model.day.times import parse_clock, time_of
from .cells.moments import Moment, Timeline, parse_moment
from .cells.numerals import readings
from .cells.sheet import Row, Sheet, cell_text
from .listing import Entry, fields_of
from .roles.declared import DROP_OFF, PLACE_ROLES
from .tables.header import Table
from .tables.kinds import Kind, named_role
from .tables.loads import ROLES as LOADS
from .tables.misfits import Misfit
from .tables.reading import Reading
from .tables.table import Travelling, read_table
from .tables.unit_cells import with_units

NAME = "the request"
#: The roles by the fields that a request can give them in.
FIELDS = {name: name for name in PLACE_ROLES} | {"windows": "window"}
FIELDS |= {role.field: name for name, role in PLACE_ROLES.items() if role.field}
#: Under their own names, these need no reading.
_AS_GIVEN = ("id", "node", "pickup_id", "skills", "vehicle")
_PLACE = {"x", "y", "lat", "lon", "node"}


@dataclass(frozen=True)
class Spelling:
    """How the day's table was read, as plain data. `start` is a `Moment`."""

    start: Any = None
    time_unit: str | None = None
    decimal: str | None = None
    roles: dict[str, str] = field(default_factory=dict)  # by header; empty for one without any
    units: dict[str, str] = field(default_factory=dict)
    kinds: list[Any] = field(default_factory=list)
    values: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, instance: Instance) -> Spelling:
        account = instance.account or Account("")
        reading = account.options[0] if account.options else Reading()
        roles = dict.fromkeys(account.left_out, "") | {h: r for r, h in account.columns.items()}
        start = account.start or reading.start or parse_moment(instance.day_start or "")
        unit, kinds = "min" if start else account.time_unit, list(account.kinds.values())
        return cls(start, unit, reading.decimal, roles, dict(reading.units), kinds, account.values)

    @property
    def moment(self) -> Moment | None:
        return self.start and Moment(self.start[0] and tuple(self.start[0]), *self.start[1:])

    @property
    def date(self) -> str | None:
        """In ISO form, if it is known and can be read in only one way."""
        days = set(self.moment and self.moment.days or ()) - {None}
        return datetime.date.fromordinal(days.pop() or 1).isoformat() if len(days) == 1 else None

    def time(self, name: str, given: Any, day_start: str | None) -> tuple[Any, Spelling]:
        """Of a clock time or a timestamp. The first of these gives a day without a date its own."""
        stamp = isinstance(given, str) and parse_clock(given) is None and parse_moment(given)
        if not (stamp and self.moment):
            return time_of(name, given, day_start), self
        timeline = Timeline(self.moment, [stamp])
        return timeline.minutes(given, stamp), replace(self, start=timeline.start)

    def read(
        self, given: Json, native: Collection[str], kinds: Collection[str]
    ) -> tuple[Json, Spelling]:
        """Turn what only a table could hold into `native` fields. Loads of these `kinds` count."""
        given = {k: v for k, v in given.items() if v is not None or k in native}
        if unknown := [k for k in given if not (k in native or k in self.roles or self._role(k))]:
            known = listing(dict.fromkeys([*native, *FIELDS, *self.roles]))
            raise InputError(f"a request has no field {listing(unknown)}; it has {known}")
        cells = {k: v for k, v in given.items() if k not in native or _needs_reading(k, v)}
        if any(self._role(key).removeprefix(DROP_OFF) in {*_PLACE, "coordinates"} for key in cells):
            cells |= {key: given[key] for key in _PLACE & given.keys() if given[key] is not None}
        if not cells:
            return given, self
        try:
            read, start = self._read({key: cell_text(own) for key, own in cells.items()}, kinds)
        except (InputError, Misfit) as error:
            raise InputError(re.sub(rf"^{NAME}(, line \d+)?: ", "", str(error))) from error
        fields = {key: own for key, own in given.items() if key not in cells}
        for key, own in read.items():
            fields[key] = _both(key, fields.get(key), own)
        return fields, replace(self, start=start or self.start)

    def _role(self, key: str) -> str:
        own = f"{role}:{key.partition(':')[2]}" if (role := named_role(key)) in LOADS else ""
        return self.roles.get(key) or FIELDS.get(key, own)

    def _read(self, cells: dict[str, str], kinds: Collection[str]) -> tuple[Json, Moment | None]:
        named = {role: key for key in cells if (role := self._role(key))}
        if len(named) < sum(map(bool, map(self._role, cells))):
            raise InputError(f"two of {listing(cells)} say the same")
        if not named.keys() & LOADS:  # They say which way further kinds go.
            named |= {role: header for header, role in self.roles.items() if role in LOADS}
        cells = dict.fromkeys(named.values(), "") | cells
        filled = {role for role, key in named.items() if cells[key] and key in self.roles}
        worded = "value" in named and not readings(cells[named["value"]])
        reading = Reading(
            self.moment,
            self.decimal,
            columns=dict.fromkeys(PLACE_ROLES.keys() - {"type", *LOADS}) | named,
            units={role: unit for role, unit in self.units.items() if role in filled},
            time_unit=self.time_unit,
            values=self.values if worded else {},
            kinds=[Kind(*kind) for kind in self.kinds],
        )
        row, titles = Row(1, list(cells.values())), list(cells)
        columns: Any = [(cell,) for cell in row.cells]
        table = Table(Sheet(NAME, [row].__iter__), Row(0, titles), titles, [row], columns)
        found = read_table(
            with_units(table, PLACE_ROLES), reading, Travelling(True, True, {}), (), True
        )
        if found.account.time_unit and not self.time_unit:
            raise InputError(f"it has a time in {found.account.time_unit}, and the day has no unit")
        return _request(found.entries, found.geographic, named, kinds), found.account.start


def _needs_reading(key: str, value: object) -> bool:
    text = isinstance(value, str) and key in FIELDS and key not in _AS_GIVEN
    return text and not (key == "time" and parse_clock(str(value)) is not None)


def _request(entries: list[Entry], geographic: bool, named: Json, kinds: Collection[str]) -> Json:
    first = entries[0]
    if first.is_depot:
        raise InputError("a depot cannot be requested")
    for role, load in first.other_loads.items():
        first.loads.setdefault(role, {}).update({k: n for k, n in load.items() if k in kinds})
    own = [fields_of(entry, geographic) for entry in entries]
    for fields, entry in zip(own, entries, strict=True):
        fields |= {"details": entry.details} if entry.details else {}
        fields.pop("pickup_id", None)
    own[0] |= {"windows": first.windows} if "window" in named else {}
    own[0] |= {"time": first.request_time} if "request_time" in named else {}
    own[0] |= {"service_time": first.service_time} if "service_time" in named else {}
    return own[0] | ({"dropoff": own[1]} if own[1:] else {})


def _both(key: str, given: Any, read: Any) -> Any:
    """A field that is given itself, and also follows from others."""
    if not given or read is None:
        return given or read
    if key in LOADS:
        return added(amounts(given), read)
    if key == "skills":
        return ";".join([*skill_names(key, given), read])
    if not (isinstance(given, dict) and isinstance(read, dict)):
        raise InputError(f"{key} is given twice")
    return read | given
