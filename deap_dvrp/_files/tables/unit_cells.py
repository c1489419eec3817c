"""Units that stand apart from their numbers: in a row below the header, or in a column."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from ..cells.numerals import readings
from ..cells.slots import is_time, slots_in
from ..cells.units import (
    BRACKETS,
    CURRENCY,
    LOAD_UNITS,
    METRES,
    TIME_UNITS,
    speed_unit,
    volume_unit,
    words_of,
)
from ..roles.declared import Role
from ..roles.headers import has_word, suggested
from .header import Table

_FORMAT = re.compile(r"h{1,2}:mm(:ss)?|[dmy]+([-./])[dmy]+\2[dmy]+|°|deg(rees)?|pcs|number", re.I)


def _is_unit(cell: str) -> bool:
    """Of an amount that a cell can hold with its unit."""
    word = cell.casefold().rstrip(".")
    volume = len(word) < 9 and not re.search("[0-24-9]|l.?3", word) and volume_unit(word)
    return word in LOAD_UNITS or word in TIME_UNITS or bool(volume)


def _is_number(cell: str) -> bool:
    return is_time(cell) or bool(slots_in(cell))


def with_units(table: Table, roles: Mapping[str, Role]) -> Table:
    """With such a row's units in the header, and such a column's behind their numbers."""
    table = _without_unit_row(table)
    for index, cells in enumerate(table.cells):
        words, units = words_of(table.titles[index]), set(cells) - {"", "-"}
        if has_word("units?|uom?|measure|einheit", words) and any(map(_is_unit, units)):
            _join(table, index, set(words), roles)
    return table


def _without_unit_row(table: Table) -> Table:
    first = [cells[0].strip("()[]") for cells in table.cells]
    if table.header is None or len(table.rows) < 2 or any(map(_is_number, first)):
        return table
    stated = {
        index: unit
        for index, unit in enumerate(first)
        if _is_unit(unit)
        or unit in METRES
        or speed_unit(unit)
        or CURRENCY.match(unit)
        or _FORMAT.fullmatch(unit)
        if any(map(_is_number, table.cells[index][1:200]))
    }
    if not stated:
        return table
    titles = list(table.titles)
    for index, unit in stated.items():
        if unit not in BRACKETS.findall(titles[index]):
            titles[index] += f" ({unit})"
    note = f"line {table.rows[0].line} has the units of the columns"
    cells = [own[1:] for own in table.cells]
    return replace(table, titles=titles, rows=table.rows[1:], cells=cells, notes=[note])


def _join(table: Table, units: int, words: set[str], roles: Mapping[str, Role]) -> None:
    """To the column of amounts that shares a word with its header, or else the nearest before."""

    def is_amount(index: int) -> bool:
        kinds = {roles[role].cell for role in suggested(table.titles[index], roles)}
        cells = list(filter(None, table.cells[index][:200]))
        return kinds.isdisjoint(["id", "coordinate", "node"]) and any(map(readings, cells))

    def distance(index: int) -> tuple[bool, bool, int]:
        return words.isdisjoint(words_of(table.titles[index])), index > units, abs(index - units)

    for index in sorted(filter(is_amount, range(len(table.titles))), key=distance)[:1]:
        rows = zip(table.cells[index], table.cells[units], strict=True)
        table.cells[index] = tuple(
            f"{n} {unit}" if readings(n) and unit.strip("-") else n for n, unit in rows
        )
        table.notes.append(f"{table.titles[units]!r} has the units of {table.titles[index]!r}")
        table.of_units.add(units)
