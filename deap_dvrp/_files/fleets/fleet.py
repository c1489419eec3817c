"""The table of a fleet: a row for each vehicle."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

from ..._base.errors import InputError, listing
from ..._model.day.account import Account
from ..._model.day.instance import Instance, travel_of, with_kinds_of
from ..._model.day.roster import VehicleList, each_of, fleet_for, overlap
from ..._model.day.vehicle import (
    ANYWHERE,
    BREAK_FIELDS,
    COSTS,
    EVERY_SKILL,
    MAX_VEHICLES,
    Vehicle,
    has_costs,
)
from ..._model.travel.travel import DISTANCES
from ..cells.kinds import BLANKS, TRUTHS
from ..cells.moments import parse_day_start
from ..cells.numerals import decimal_mark, readings
from ..cells.text import warn
from ..roles.declared import VEHICLE_ROLES
from ..roles.headers import plain
from ..tables.columns import Columns
from ..tables.header import Table
from ..tables.misfits import without_misfits
from ..tables.reading import Reading, rules_in
from ..tables.spans import Span, read_spans
from ..tables.terms import skill_cells
from ..tables.timing import Timing, day_unit
from ..tables.values import Values, bare_amount
from .capacities import read_capacities
from .choosing import SHIFT, choose_columns
from .homes import FLAG, fleet_table, read_homes

#: In a guessed column, up to this share of the cells may be wrong, and then count as empty.
FEW = 0.5


def read_fleet(
    path: Any,
    instance: Instance,
    *,
    rules: str | Iterable[str] = "all",
    columns: Mapping[str, str | None] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    details: bool = True,
) -> VehicleList:
    """Read a table ``id,start,end,shift_start,shift_end,capacity,skills`` for an instance. It
    may also have a column for any other field of :class:`Vehicle`, further capacities such as
    ``capacity:m3``, ``available``, and a home as ``x`` and ``y``, ``lat`` and ``lon``, or ``node``.
    Homes count only if :func:`read_instance` was given this table as its `homes`.

    The instance gives the depots, the day start and the units. The other arguments are as for
    :func:`read_instance`. The result is a list of :class:`Vehicle`, which also has an ``account``.
    """
    start = None if instance.day_start is None else parse_day_start(instance.day_start)
    reading = Reading(start, decimal, rules_in(rules, "all"), columns or {})
    table = fleet_table(path, reading, sheet, encoding, instance.account)
    return without_misfits(partial(_read, table, instance, details), reading)


def _read(table: Table, instance: Instance, details: bool, reading: Reading) -> VehicleList:
    found, day = Columns(table, VEHICLE_ROLES, reading, FLAG), instance.account or Account("")
    found.few = FEW
    kinds = choose_columns(found, instance, reading.rules)
    timing = Timing(found, reading, reading.decimal or _mark(found, kinds) or day.mark)
    timing.fix(day.time_unit or day_unit(table.sheet.path, timing.stated(SHIFT), reading))
    travel = travel_of(instance)
    timed = DISTANCES in travel.tables and travel.matrix is not None and not day.units.get("speed")
    speed = travel.speed, day.units.get("speed"), timed
    fields = Values(found, timing, instance.in_metres, *speed).read()
    fields["id"] = _ids(found)
    fields |= {role: _depots(found, role, reading, instance) for role in ("start", "end", "reload")}
    shifts = read_spans(timing, SHIFT)
    fields |= zip(SHIFT, map(list, zip(*shifts, strict=True)), strict=True)
    fields |= _breaks(timing, shifts)
    fields["capacity"] = read_capacities(found, kinds, timing.mark)
    fields["skills"] = _skills(found, instance, reading)
    fields |= {"details": found.details()} if details else {}
    fleet = _vehicles(found, fields, instance)
    fleet.account, found.account.details = found.account, details
    unpriced = (why for role, why in reading.misfits.values() if role in COSTS)
    fleet.unpriced = next((f"{table.sheet.path}: {why}" for why in unpriced), None)
    _doubt(found, fleet, instance)
    return fleet


def _mark(found: Columns, capacities: Iterable[str]) -> str | None:
    """The other columns have a say only where the shifts and the capacities prove nothing."""
    first = (cell for role in (*SHIFT, *capacities) for cell in found.cells(role))
    others = (bare_amount(c) for r in ("speed", "max_distance", *COSTS) for c in found.cells(r))
    return decimal_mark(first, found.table.sheet.delimiter) or decimal_mark(
        (cell for cell in others if len(readings(cell)) == 1), ";"
    )


def _ids(found: Columns) -> list[str]:
    for row, cell in enumerate(found.cells("id")):
        if cell and cell.isascii() and not any(map(str.isalnum, cell)):
            raise found.table.error(f"{cell!r} does not look like a vehicle", row)
    return found.read("id", str)


def _breaks(timing: Timing, shifts: list[Span]) -> dict[str, list[Any]]:
    """Without a column for its length, a break lasts from its start to its end. Without one for
    its end, it begins at its start."""
    found = timing.columns
    with found.trying("break", *BREAK_FIELDS):
        spans = read_spans(timing, BREAK_FIELDS[:2], shifts)
    starts, ends = map(list, zip(*spans, strict=True))
    if "break_start" in found and "break_end" not in found:
        ends = starts
    if "break_time" in found:
        return {"break_start": starts, "break_end": ends}
    lengths = [None if a is None or b is None else b - a for a, b in spans]
    if any(lengths):
        found.account.notes.append("each break lasts from its start to its end")
    ends = [a if length else b for a, b, length in zip(starts, ends, lengths, strict=True)]
    return {"break_start": starts, "break_end": ends, "break_time": lengths}


def _skills(found: Columns, instance: Instance, reading: Reading) -> list[list[str]]:
    """As the stops spell them."""
    if "skills" not in reading.rules or _only_features_asked(found, instance.account):
        return [[EVERY_SKILL]] * len(found.table.rows)
    needed = {skill for place in instance.places for skill in place.skills}
    folded = {skill.casefold(): skill for skill in sorted(needed)}
    rows = ([name.strip() for name in cell.split(";")] for cell in skill_cells(found))
    return [[n if n in needed else folded.get(n.casefold(), n) for n in row] for row in rows]


def _doubt(found: Columns, fleet: VehicleList, instance: Instance) -> None:
    table = found.table
    early = any(place.delivery and not place.request_time for place in instance.customers)
    if early and any(own.reload not in ("", None, own.start or instance.depot) for own in fleet):
        warn(
            table.sheet.path,
            "deliveries that are known at time 0 are taken to be aboard when a vehicle first "
            "leaves, even from its home; later ones are fetched from its reload depot",
        )
    if instance.in_metres and "distance_cost" not in found and any(map(has_costs, fleet)):
        warn(
            table.sheet.path,
            "it gives no cost of distance, so each metre costs 1, which outweighs the other "
            "prices; add a column 'Cost per km', with 0 where driving is free",
        )
    elif "distance_cost" not in found and any(own.time_cost for own in fleet):
        warn(
            table.sheet.path,
            "it gives no cost of distance, so each unit of it costs 1 beside the paid time; add a "
            "column 'distance_cost', with 0 where driving is free",
        )


def _only_features_asked(found: Columns, day: Account | None) -> bool:
    """Whether the stops have only a guess at features, which no vehicle could have."""
    if not day or "features" not in day.guessed_roles or "skills" in day.columns:
        return False
    if any(role.startswith(("skills", "features")) for role in found.index):
        return False
    title = day.columns["features"]
    warn(day.source, f"the column {title!r} is not used: the fleet has no features or skills")
    return True


def _depots(found: Columns, role: str, reading: Reading, instance: Instance) -> list[str]:
    """Each row's start, end or reload depot, as the stops spell it."""
    depots, cells = instance.depots, found.read(role, str)
    if role == "reload":
        names = ["" if cell.casefold() in BLANKS - {"any"} else cell for cell in cells]
    else:
        names = _homes(found, role, reading, instance)
    others = {"start": [], "end": [ANYWHERE], "reload": list(TRUTHS)}[role]
    spelt = {name.casefold(): name for name in (*others, *depots)}
    aliases = instance.account.aliases if instance.account else {}
    spelt = {name.casefold(): id for name, id in aliases.items()} | spelt
    ids, errors = [], {}
    for row, (cell, name) in enumerate(zip(cells, names, strict=True)):
        own = next((n for n in (cell, name) if n in depots), spelt.get(name.casefold(), ""))
        if name and not own:
            errors[row] = f"{name!r} is no depot; those are {listing(depots[:20])}"
        ids.append(own)
    found.excuse([role], errors)
    return ids


def _homes(found: Columns, role: str, reading: Reading, instance: Instance) -> list[str]:
    """A cell that is a depot's id is no point, whatever it looks like."""
    homes, depots = read_homes(found, role, reading.decimal), instance.depots
    ids = [home.id if home.name or home.id in depots else "" for home in homes]
    rows = zip(found.cells(role), homes, ids, strict=True)
    if any(home.id and not id and cell not in depots for cell, home, id in rows):
        warn(
            found.table.sheet.path,
            f"where its vehicles {role} is not used. It must be given as the places are, which "
            "beside a matrix is by node, and read_instance must get this table as its homes",
        )
    return ids


def _vehicles(found: Columns, fields: dict[str, list[Any]], instance: Instance) -> VehicleList:
    """Of the rows that are available, one for each that a count stands for."""
    table, own, absent = found.table, dict[int, Vehicle](), []
    if sum(1 if count is None else count for count in fields.get("count", ())) > MAX_VEHICLES:
        with found.trying("count"):
            raise table.error(
                f"its counts add up to more than {MAX_VEHICLES:,} vehicles, the limit"
            )
    for row, cells in enumerate(zip(*fields.values(), strict=True)):
        given = dict(zip(fields, cells, strict=True))
        if given.pop("available", None) is False or given.get("count") == 0:
            absent.append(given["id"] or f"line {table.rows[row].line}")
            continue
        try:
            own[row] = _with_reload(Vehicle(**given), instance)
        except InputError as error:
            raise table.error(error, row) from error
    if not own:
        with found.trying("available", "unavailable", "count"):
            raise table.error("no vehicle is available")
    if len(own) > MAX_VEHICLES:
        raise table.error(f"the limit is {MAX_VEHICLES:,} vehicles", list(own)[MAX_VEHICLES])
    if absent:
        warn(table.sheet.path, f"these are not available, and are left out: {listing(absent)}")
    pairs = combinations((vehicle for vehicle in own.values() if vehicle.id), 2)
    repeated = len({vehicle.id for vehicle in own.values()}) < len(own) and "id" in found
    guessed = repeated and plain(found.title("id")) != "id"
    if guessed and any(one.id == other.id and overlap(one, other) for one, other in pairs):
        with found.trying("id"):
            raise table.error(
                "its ids come again in shifts that overlap, so the vehicles are numbered from 0"
            )
    rows = list(own.values())
    try:
        fleet_for(with_kinds_of(instance, (vehicle.capacity for vehicle in rows)), rows)
    except InputError as error:
        raise table.error(error, list(own)[getattr(error, "index", -1)]) from error
    fleet = VehicleList(single for vehicle in rows for single in each_of(vehicle))
    fleet.absent = absent
    return fleet


def _with_reload(vehicle: Vehicle, instance: Instance) -> Vehicle:
    """A yes stands for its start."""
    if (
        vehicle.reload in instance.depots
        or (said := TRUTHS.get((vehicle.reload or "no").casefold())) is None
    ):
        return vehicle
    return replace(vehicle, reload=(vehicle.start or instance.depot) if said else None)
