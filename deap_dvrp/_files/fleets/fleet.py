"""The table of a fleet: a row for each vehicle."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

from ..._base.errors import InputError, listing
from ..._model.day.account import Account
from ..._model.day.instance import Instance, with_kinds_of
from ..._model.day.roster import VehicleList, each_of, fleet_for, overlap
from ..._model.day.vehicle import ANYWHERE, COSTS, Vehicle, has_costs
from ..cells.moments import parse_day_start
from ..cells.numerals import decimal_mark, readings
from ..cells.slots import is_time, slots_in
from ..cells.text import warn
from ..cells.units import words_of
from ..roles.declared import VEHICLE_ROLES
from ..roles.headers import plain
from ..tables.columns import BLANKS, TRUTHS, Columns
from ..tables.header import Table
from ..tables.hints import FLEET_HINTS, hint_at_left_out
from ..tables.ids import choose_id
from ..tables.kinds import Kind
from ..tables.misfits import without_misfits
from ..tables.reading import Reading, rules_in
from ..tables.spans import read_spans
from ..tables.terms import skill_cells
from ..tables.timing import Timing, day_unit
from .capacities import choose_capacities, read_capacities
from .costs import CostReader, bare_amount, looks_like_money
from .crews import CrewReader, choose_crews
from .homes import FLAG, choose_homes, fleet_table, read_homes

SHIFT = ("shift_start", "shift_end")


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
    table = fleet_table(path, reading, sheet, encoding)
    return without_misfits(partial(_read, table, instance, details), reading)


def _read(table: Table, instance: Instance, details: bool, reading: Reading) -> VehicleList:
    found, decimal = Columns(table, VEHICLE_ROLES, reading, FLAG), reading.decimal
    known, found.few = instance.account or Account(""), 0.0  # An empty cell means no limit here.
    homes = {name.casefold(): name for name in (ANYWHERE, *instance.depots)}
    kinds = _choose(found, instance, homes, reading.rules)
    numeric = (cell for role in (*SHIFT, *kinds) for cell in found.cells(role))
    mark = decimal or decimal_mark(numeric, table.sheet.delimiter)
    others = (cell for role in ("speed", "max_distance", *COSTS) for cell in found.cells(role))
    mark = mark or decimal_mark((cell for cell in others if len(readings(cell)) == 1), ";")
    timing = Timing(found, reading, mark, SHIFT)
    stated = timing.stated()
    timing.fix(known.time_unit or day_unit(table.sheet.path, stated, reading))
    needed = {skill for place in instance.places for skill in place.skills}
    skills = {skill.casefold(): skill for skill in sorted(needed)}

    def home(cell: str) -> str:
        return cell if cell in instance.depots else homes.get(cell.casefold(), cell)

    def reload(cell: str) -> str:
        return (
            ""
            if cell.casefold() in BLANKS - {"any"} and cell not in instance.depots
            else home(cell)
        )

    def spelt(cell: str) -> list[str]:
        names = (name.strip() for name in cell.split(";"))
        return [name if name in needed else skills.get(name.casefold(), name) for name in names]

    for row, cell in enumerate(found.cells("id")):
        if cell and cell.isascii() and not any(map(str.isalnum, cell)):
            raise table.error(f"{cell!r} does not look like a vehicle", row)
    cells = (cell for role in COSTS for cell in found.cells(role))
    cost_mark = decimal or mark or decimal_mark(map(bare_amount, cells), table.sheet.delimiter)
    unit = known.time_unit or timing.unit
    costs = CostReader(found, cost_mark, instance.in_metres, unit)
    fields: dict[str, list[Any]] = {"id": found.read("id", str)}
    fields |= {role: _depots(found, role, decimal, home, instance) for role in ("start", "end")}
    shifts = read_spans(timing, SHIFT)
    fields |= zip(SHIFT, map(list, zip(*shifts, strict=True)), strict=True)
    fields["capacity"] = read_capacities(found, kinds, mark)
    every = ["*"] * len(table.rows)
    skilled = "skills" in reading.rules and not _only_features_asked(found, known)
    fields["skills"] = list(map(spelt, skill_cells(found) if skilled else every))
    fields |= {role: costs.read(role) for role in COSTS}
    fields["reload"] = found.read("reload", reload)
    for role in "start", "end", "reload":
        usable = {
            "",
            *instance.depots,
            *(TRUTHS if role == "reload" else [ANYWHERE] * (role == "end")),
        }
        wrong = (
            (row, id) for row, id in enumerate(fields[role]) if not usable & {id, id.casefold()}
        )
        depots = listing(instance.depots[:20])
        found.excuse([role], {row: f"{id!r} is no depot; those are {depots}" for row, id in wrong})
    fields |= CrewReader(found, instance, reading, cost_mark, unit, shifts).read()
    fields |= {"details": found.details()} if details else {}
    fleet = _vehicles(found, fields, instance)
    fleet.account, found.account.details = found.account, details
    unpriced = (why for role, why in reading.misfits.values() if role in COSTS)
    fleet.unpriced = next((f"{table.sheet.path}: {why}" for why in unpriced), None)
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
    return fleet


def _only_features_asked(found: Columns, day: Account) -> bool:
    """Whether the stops have only a guess at features, which no vehicle could have."""
    asked = "features" in day.guessed_roles and "skills" not in day.columns
    if not asked or "skills" in found or "features" in found:
        return False
    title = day.columns["features"]
    warn(day.source, f"the column {title!r} is not used: the fleet has no features or skills")
    return True


def _depots(
    found: Columns, role: str, decimal: str | None, spelt: Callable[[str], str], instance: Instance
) -> list[str]:
    """Each row's start or end. A cell that is a depot's id is no point, whatever it looks like."""
    homes, ids = read_homes(found, role, decimal), []
    for cell, home in zip(found.cells(role), homes, strict=True):
        known = cell in instance.depots or home.name or home.id in instance.depots
        ids.append(spelt(cell if cell in instance.depots else home.id) if known else "")
    if any(home.id and not id for home, id in zip(homes, ids, strict=True)):
        warn(
            found.table.sheet.path,
            f"where its vehicles {role} is not used. It must be given as the places are, which "
            "beside a matrix is by node, and read_instance must get this table as its homes",
        )
    return ids


def _vehicles(found: Columns, fields: dict[str, list[Any]], instance: Instance) -> VehicleList:
    """Of the rows that are available, one for each that a count stands for."""
    table, own, absent = found.table, dict[int, Vehicle](), []
    for row, cells in enumerate(zip(*fields.values(), strict=True)):
        given = dict(zip(fields, cells, strict=True))
        if not given.pop("available", True) or given.get("count") == 0:
            absent.append(given["id"] or f"line {table.rows[row].line}")
            continue
        try:
            own[row] = _with_reload(Vehicle(**given), instance)
        except InputError as error:
            raise table.error(error, row) from error
    if not own:
        with found.trying("available", "unavailable", "count"):
            raise table.error("no vehicle is available")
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


def _name_by_type(found: Columns) -> None:
    """A row of several alike is called by their type."""
    for index in found.free():
        cells, words = found.table.cells[index], set(words_of(found.table.titles[index]))
        if words & {"type", "typ", "kind", "class", "model"} and len(set(cells) - {""}) == len(
            cells
        ):
            found.take("id", index)
            return


def _choose(
    found: Columns, instance: Instance, homes: dict[str, str], rules: Collection[str]
) -> dict[str, Kind]:
    """Return the kinds of load, by the roles of their capacities."""
    timed = any(True for role in (*SHIFT, "shift") for _ in found.options(role))
    choose_id(found, shifts=timed or any(role in found for role in SHIFT))
    for role in "start", "end":  # A depot may have an id that looks like a time.
        found.choose(role, lambda cell: cell.casefold() in homes)
    choose_homes(found)
    choose_crews(found)  # Before the shifts, to which "Max hours" would do for an end.
    for role in SHIFT:
        found.choose(role, is_time, strict=True)
    if not any(role in found for role in SHIFT):
        found.choose("shift", slots_in)
    if "count" in found and "id" not in found and "id" not in found.named:
        _name_by_type(found)
    kinds = choose_capacities(found, instance, "loads" in rules)
    found.choose("reload", lambda cell: cell.casefold() in (*homes, *TRUTHS))
    for role in "skills", "features", *COSTS:
        found.choose(role, bool)
    exact = (r for r in ("id", "start", "end", "capacity", *SHIFT) if r in found)
    found.sure = {role for role in exact if words_of(found.title(role)) == words_of(role)}
    found.close()
    if "costs" not in rules:
        found.settled.update(
            i for i in found.free() if looks_like_money(found.table.titles[i], found.sample(i))
        )
    hint_at_left_out(found, FLEET_HINTS)
    return kinds
