"""Depots that no row of the places has: the homes in a fleet's table, and one given as a point."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..._base.errors import InputError
from ..._base.storage import PathLike
from ..._model.day.account import Account
from ..._model.day.vehicle import ANYWHERE
from ..cells.kinds import BLANKS
from ..cells.numerals import decimal_mark, read_number
from ..cells.points import point_in
from ..cells.slots import is_time
from ..cells.source import Source
from ..cells.text import warn
from ..listing import Entry, Listing
from ..roles.declared import END, VEHICLE_ROLES
from ..tables.columns import Columns
from ..tables.header import Table, first_table
from ..tables.matching import FleetCells
from ..tables.misfits import without_misfits
from ..tables.reading import Reading
from ..tables.table import Travelling
from ..tables.unit_cells import with_units

MAX_FLEET_BYTES = 16 * 1024**2
FLAG = "--fleet-column"
_NUMBER = r"\s*([+-]?\d+(?:\.\d+)?)\s*"
_POINT = re.compile(rf"[(\[]?{_NUMBER}[,; ]{_NUMBER}[)\]]?")


class Home(NamedTuple):
    """Where a row says that its vehicle starts or ends."""

    name: str  # of a depot, if the row gives one
    point: tuple[float, float] | None = None
    geographic: bool = False
    node: str | None = None

    @property
    def id(self) -> str:
        where = self.node or (self.point and f"{self.point[0]:.10g},{self.point[1]:.10g}")
        return self.name or (f"home {where}" if where else "")


def fleet_table(
    path: Any, reading: Reading, sheet: str | None, encoding: str | None, stops: Account | None
) -> Table:
    """In the workbook of the `stops`, it is on another sheet."""
    source = path if isinstance(path, Source) else Source(path, MAX_FLEET_BYTES, encoding)
    source.name = "the fleet's DataFrame" if source.name == "the DataFrame" else source.name
    sheets = source.sheets(sheet)
    if stops and stops.sheet and sheet is None and stops.source == str(source.name):
        sheets = [own for own in sheets if own.name != stops.sheet]
        if not sheets:
            raise InputError(f"{source.name}: has the stops, and no other sheet for the fleet")
    return with_units(first_table(sheets, VEHICLE_ROLES, reading.columns.values()), VEHICLE_ROLES)


def choose_homes(found: Columns) -> None:
    for role in "start", "end":  # Under such a header there may be a depot or a time.
        found.choose(role, lambda cell: ":" not in cell or not is_time(cell))
    for end in "", END:
        for pair in ("lat", "lon"), ("x", "y"):
            roles = [end + role for role in pair]
            if all(map(found.may_have, roles)):
                for role in roles:
                    found.choose(role)
        found.choose(end + "coordinates")
        found.choose(end + "node")


def read_homes(found: Columns, role: str, decimal: str | None) -> list[Home]:
    """Each row's start or end. A cell that is no place leaves its column out."""
    end, homes = END * (role == "end"), []
    for cell, node in zip(found.read(role, str), found.read(end + "node", str), strict=True):
        point = point_in(cell, found.title(role)) if cell else None
        name = "" if point or cell.casefold() in BLANKS - {"any"} else str(cell)
        homes.append(Home(name, point, True, None if node.casefold() in BLANKS else str(node)))
    for axes in ["x", "y"], ["coordinates"], ["lat", "lon"]:
        roles = [end + axis for axis in axes]
        with found.trying(*roles):
            points = _points(found, roles, decimal) if all(r in found for r in roles) else []
        for row, point in enumerate(points):
            if point:
                homes[row] = homes[row]._replace(point=point, geographic=axes[0] != "x")
    return homes


def _points(found: Columns, roles: list[str], decimal: str | None) -> list[Any]:
    mark = decimal or decimal_mark(
        (cell for role in roles[1:] and roles for cell in found.cells(role)),
        found.table.sheet.delimiter,
    )

    def parse(cell: str) -> Any:
        if cell.casefold() in BLANKS:
            return None
        if point := point_in(cell, found.title(roles[0])) if len(roles) == 1 else None:
            return point
        if len(roles) == 1:
            raise InputError(f"coordinates must be like '48.2, 16.3', not {cell!r}")
        return read_number("a coordinate", cell, mark)

    columns = [found.read(role, parse) for role in roles]
    if len(columns) == 1:
        return columns[0]
    for row, (a, b) in enumerate(zip(*columns, strict=True)):
        if (a is None) != (b is None):
            raise found.table.error("a home has only one of its two coordinates", row)
    return [None if a is None else (a, b) for a, b in zip(*columns, strict=True)]


def homes_of(
    fleet: Any, reading: Reading, encoding: str | None, stops: Account | None
) -> tuple[list[Home], FleetCells]:
    """Of a fleet's table, or of the arguments with which `read_fleet` reads it."""
    if fleet is None:
        return [], {}
    given = dict(fleet) if isinstance(fleet, Mapping) else {"path": fleet}
    if "path" not in given or given.keys() - {"path", "columns", "sheet"}:
        raise InputError("homes must be a table, or a dict of its path, columns and sheet")
    own = Reading(decimal=reading.decimal, rules=reading.rules, columns=given.get("columns") or {})

    def read(reading: Reading) -> tuple[list[Home], FleetCells]:
        found = Columns(table, VEHICLE_ROLES, reading, FLAG)
        choose_homes(found)
        found.close()
        homes = [home for role in ("start", "end") for home in read_homes(found, role, own.decimal)]
        return homes, {title: found.sample(index) for index, title in enumerate(table.titles)}

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Reading the fleet says it all.
        table = fleet_table(given["path"], own, given.get("sheet"), encoding, stops)
        return without_misfits(read, own)


def add_homes(path: PathLike, found: Listing, homes: list[Home], travel: Travelling) -> list[str]:
    """Give an entry to each that the places lack, and return their ids. One that cannot be placed
    among them gets none."""
    names = (*(entry.id for entry in found.entries), *found.account.aliases, ANYWHERE)
    known, new = set(map(str.casefold, names)), dict[str, Entry]()
    tabulated = travel.tabulated or found.matrix is not None
    for home in homes:
        home = home._replace(node=home.node or home.name) if home.name in travel.labels else home
        node = home.node if travel.on_roads or travel.tabulated else None
        point = home.point if home.geographic == found.geographic else None
        if home.id.casefold() in known or not (node or (point and not tabulated)):
            continue
        entry = Entry(found.entries[0].line, home.id, point=point, node=node)
        if new.setdefault(home.id, entry) != entry:
            raise InputError(f"the fleet puts the depot {home.id!r} in two places")
    points = {entry.node or entry.id: entry.point for entry in found.entries}
    for entry in new.values() if tabulated else ():
        entry.point = entry.point or points.get(entry.node or "")
    found.entries += new.values()
    if tabulated and found.entries[0].point and not all(entry.point for entry in found.entries):
        warn(path, "a depot has a row of the matrix but no coordinates, so the day has no map")
        for entry in found.entries:
            entry.point = None
    return list(new)


def depot_at(found: Listing, name: object, id: str, travel: Travelling) -> object:
    """A depot's name. If no row has it, a point becomes a place with the id given, and a label of
    the matrix becomes one too."""
    text, ids = str(name), {own for entry in found.entries for own in (entry.id, *entry.names)}
    if name is not None and text not in ids and text in travel.labels:
        found.entries.append(Entry(found.entries[0].line, text))
        return name
    if text in ids or not (numbers := _POINT.fullmatch(text)):
        return name
    if travel.tabulated or found.matrix is not None:
        raise InputError(f"a matrix has no travel times for a depot at {text}")
    id = text if id in ids else id
    point = float(numbers[1]), float(numbers[2])
    found.entries.append(Entry(found.entries[0].line, id, point=point))
    return id
