"""The table of a fleet: a row for each vehicle."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from .._base.errors import InputError, PlaceError
from .._model.account import Account
from .._model.instance import Instance, with_kinds_of
from .._model.roster import VehicleList, fleet_for
from .._model.vehicle import ANYWHERE, COSTS, Vehicle, has_costs
from .capacities import choose_capacities, read_capacities
from .columns import BLANKS, Columns
from .costs import CostReader, bare_amount, choose_costs, looks_like_money
from .header import first_table
from .ids import choose_id
from .kinds import Kind, is_load
from .moments import parse_day_start
from .numerals import decimal_mark
from .reading import Reading, rules_in
from .roles import VEHICLE_ROLES, plain
from .source import Source
from .table import TRUTHS
from .terms import skills_in
from .text import warn
from .timing import Timing, day_unit, is_time, range_in

MAX_FLEET_BYTES = 16 * 1024**2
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
) -> VehicleList:
    """Read a table ``id,start,end,shift_start,shift_end,capacity,skills`` for an instance. It
    may also have ``fixed_cost``, ``distance_cost``, ``time_cost``, ``reload``, and further
    capacities such as ``capacity:m3``.

    The instance gives the depots, the day start and the units. The other arguments are as for
    :func:`read_instance`. The result is a list of :class:`Vehicle`, which also has an ``account``.
    """
    known = instance.account or Account("")
    start = None if instance.day_start is None else parse_day_start(instance.day_start)
    reading = Reading(start, decimal, rules_in(rules, "all"), columns or {})
    sheets = Source(path, MAX_FLEET_BYTES, encoding).sheets(sheet)
    table = first_table(sheets, VEHICLE_ROLES, reading.columns.values())
    found = Columns(table, VEHICLE_ROLES, reading, "--fleet-column")
    homes = {name.casefold(): name for name in (ANYWHERE, *instance.depots)}
    kinds = _choose(found, instance, homes, reading.rules)
    numeric = (cell for role in (*SHIFT, *kinds) for cell in found.cells(role))
    mark = decimal or decimal_mark(numeric, table.sheet.delimiter)
    timing = Timing(found, reading, mark, SHIFT)
    stated = timing.stated()
    try:
        timing.fix(known.time_unit or day_unit(stated, reading))
    except InputError as error:
        raise table.error(error) from error
    skills = {skill.casefold(): skill for place in instance.places for skill in place.skills}

    def home(cell: str) -> str:
        blank = cell.casefold() in BLANKS - {"any"}
        return (
            cell if cell in instance.depots else "" if blank else homes.get(cell.casefold(), cell)
        )

    def spelt(cell: str) -> list[str]:
        names = (name.strip() for name in skills_in(cell).split(";"))
        return [
            name if name in skills.values() else skills.get(name.casefold(), name) for name in names
        ]

    def name(cell: str) -> str:
        if cell and cell.isascii() and not any(map(str.isalnum, cell)):
            raise InputError(f"{cell!r} does not look like a vehicle")
        return cell

    cells = (cell for role in COSTS for cell in found.cells(role))
    cost_mark = decimal or mark or decimal_mark(map(bare_amount, cells), table.sheet.delimiter)
    costs = CostReader(found, cost_mark, instance.in_metres, known.time_unit or timing.unit)
    rows = zip(
        found.read("id", name),
        *(found.read(role, home) for role in ("start", "end")),
        *map(timing.read, SHIFT),
        read_capacities(found, kinds, mark),
        found.read("skills", spelt) if "skills" in reading.rules else ["*"] * len(table.rows),
        *map(costs.read, COSTS),
        found.read("reload", home),
        strict=True,
    )
    fleet = VehicleList()
    try:
        fleet.extend(_with_reload(Vehicle(*row), instance) for row in rows)
        fleet_for(with_kinds_of(instance, (own.capacity for own in fleet)), fleet)
    except InputError as error:
        row = error.index if isinstance(error, PlaceError) else min(len(fleet), len(table.rows) - 1)
        raise table.error(error, row) from error
    fleet.account, fleet.unpriced = found.account, costs.unpriced
    if instance.in_metres and "distance_cost" not in found and any(map(has_costs, fleet)):
        warn(
            table.sheet.path,
            "it gives no cost of distance, so each metre costs 1, which outweighs the other "
            "prices; add a column 'Cost per km', with 0 where driving is free",
        )
    return fleet


def _with_reload(vehicle: Vehicle, instance: Instance) -> Vehicle:
    """A yes stands for its start."""
    if (
        vehicle.reload in instance.depots
        or (said := TRUTHS.get((vehicle.reload or "no").casefold())) is None
    ):
        return vehicle
    return replace(vehicle, reload=(vehicle.start or instance.depot) if said else None)


def _choose(
    found: Columns, instance: Instance, homes: dict[str, str], rules: Collection[str]
) -> dict[str, Kind]:
    """Return the kinds of load, by the roles of their capacities."""
    table, costs = found.table, "costs" in rules
    choose_id(found)
    for role in "start", "end":  # Under such a header there may be a depot or a time.
        found.choose(
            role, lambda cell: cell.casefold() in homes or ":" not in cell or not is_time(cell)
        )
    for role in SHIFT:
        found.choose(role, is_time, strict=True)
    if not any(role in found for role in SHIFT):
        found.choose("shift", range_in)
    kinds = choose_capacities(found, instance, "loads" in rules)
    found.choose("reload", lambda cell: cell.casefold() in (*homes, *TRUTHS))
    found.choose("skills", bool)
    for role in COSTS:
        found.choose(role, bool)
    if costs:
        choose_costs(found)
    found.close()
    for index in set(found.left_out()) - found.settled:
        title, cells = table.titles[index], found.sample(index)
        timed = cells and all(is_time(cell) or is_load(cell) or range_in(cell) for cell in cells)
        if (
            timed
            or (costs and looks_like_money(title, cells))
            or (
                cells
                and plain(title).startswith(
                    ("skil", "cap", "shift", "start", "end", "depot", "reload")
                )
            )
        ):
            warn(
                table.sheet.path,
                f"the column {title!r} is not used; --fleet-column ROLE={title!r} makes it "
                f"one of {', '.join(VEHICLE_ROLES)}",
            )
    return kinds
