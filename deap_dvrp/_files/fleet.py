"""The table of a fleet: a row for each vehicle."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from .._base.errors import InputError, PlaceError
from .._model.account import Account
from .._model.instance import Instance
from .._model.vehicle import ANYWHERE, COSTS, Vehicle, VehicleList, fleet_for, has_costs
from .columns import BLANKS, Columns
from .costs import CostReader, bare_amount, choose_costs, looks_like_money
from .header import first_table
from .ids import choose_id
from .moments import parse_day_start
from .numerals import decimal_mark
from .reading import Reading, rules_in
from .roles import VEHICLE_ROLES, plain
from .source import Source
from .terms import is_load, load_reader, skills_in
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
    may also have ``fixed_cost``, ``distance_cost`` and ``time_cost``.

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
    _choose(found, homes, "costs" in reading.rules)
    numeric = (cell for role in (*SHIFT, "capacity") for cell in found.cells(role))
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
        found.read("capacity", load_reader(found, "capacity", mark, known.units.get("demand"))),
        found.read("skills", spelt) if "skills" in reading.rules else ["*"] * len(table.rows),
        *map(costs.read, COSTS),
        strict=True,
    )
    fleet = VehicleList()
    try:
        fleet.extend(Vehicle(*row) for row in rows)
        fleet_for(instance, fleet)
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


def _choose(found: Columns, homes: dict[str, str], costs: bool) -> None:
    table = found.table
    choose_id(found)
    for role in "start", "end":  # Under such a header there may be a depot or a time.
        found.choose(
            role, lambda cell: cell.casefold() in homes or ":" not in cell or not is_time(cell)
        )
    for role in SHIFT:
        found.choose(role, is_time, strict=True)
    if not any(role in found for role in SHIFT):
        found.choose("shift", range_in)
    found.choose("capacity", is_load, strict=True)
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
                cells and plain(title).startswith(("skil", "cap", "shift", "start", "end", "depot"))
            )
        ):
            warn(
                table.sheet.path,
                f"the column {title!r} is not used; --fleet-column ROLE={title!r} makes it "
                f"one of {', '.join(VEHICLE_ROLES)}",
            )
