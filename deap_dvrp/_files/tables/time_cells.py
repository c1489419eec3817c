"""The text of each time, wherever it stands: a start and an end may share a column, and so may
several windows."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..._base.errors import InputError
from ..._model.day.times import parse_clock
from ..cells.kinds import BLANKS, NO_LIMIT
from ..cells.moments import Moment, parse_moment
from ..cells.slots import PARTS_OF_DAY, Slot, all_hours, as_clock, is_time, slots_in, with_colons
from ..cells.text import warn
from ..cells.units import header_unit
from ..roles.declared import FURTHER
from ..roles.headers import suggested
from .columns import Columns
from .reading import Reading


def source_of(columns: Columns, role: str) -> str:
    """The role of the column that holds this one's times."""
    both = re.sub("_start|_end", "", role)
    if both == role or any(side in columns for side in columns.roles[both].unless):
        return role
    return both if both in columns or not both.endswith(FURTHER) else both[:-2]


def time_cells(columns: Columns, reading: Reading) -> dict[str, list[str]]:
    """By role, for all times and durations. An empty text says nothing."""
    cells: dict[str, list[str]] = {}
    slots: dict[str, list[list[Slot]]] = {}
    for role in (*columns.of_kind("time"), *columns.of_kind("duration")):
        source, end = source_of(columns, role), "_end" in role
        blanks = NO_LIMIT if end or columns.roles[role].zero else BLANKS
        own = [cell if cell.casefold() not in blanks else "" for cell in columns.cells(source)]
        if source == role and reading.start and columns.roles[role].cell == "time":
            clocks = own if role in reading.units else with_colons(own)
            columns.account.reread.update([role] * (clocks != own))
            own = clocks
        if source == role or not any(own):
            cells[role] = [_own_side(cell, end) for cell in own] if any(own) else own
            continue
        if source not in slots:
            most = 1 + len(FURTHER) * (source == "window")
            slots[source] = _slots(columns, reading, source, own, most)
        nth = int(role[-1]) - 1 if role.endswith(FURTHER) and not source.endswith(FURTHER) else 0
        cells[role] = [row[nth][end] if row[nth:] else "" for row in slots[source]]
    for both in columns.of_kind("slot"):
        sides = columns.roles[both].unless
        if reading.start and all(side in columns for side in sides):
            _find_afternoons(columns, [cells[side] for side in sides], reading.start)
        if both in columns and any(side in columns for side in sides):
            _prefer_slots(columns, reading, both, [cells[side] for side in sides])
    return cells


def _prefer_slots(columns: Columns, reading: Reading, both: str, sides: list[list[str]]) -> None:
    """A booked slot holds in place of the opening hours."""
    own = [cell if cell.casefold() not in BLANKS else "" for cell in columns.cells(both)]
    for row, slots in enumerate(_slots(columns, reading, both, own, 1)):
        for slot in slots:
            sides[0][row], sides[1][row] = slot
    columns.account.reread.add(both)
    note = f"where {columns.title(both)!r} is filled, it holds in place of the start and the end"
    columns.account.notes.append(note)


def _own_side(cell: str, end: bool) -> str:
    """A column of ends may say "before 12:00"."""
    slots = slots_in(cell) if cell[:1].isalpha() and not is_time(cell) else []
    return slots[0][end] if len(slots) == 1 and not slots[0][not end] else cell


def _slots(
    columns: Columns, reading: Reading, source: str, cells: list[str], most: int
) -> list[list[Slot]]:
    """A single time is the side that the header names, or else an appointment."""
    title, sides = columns.title(source), columns.roles[source].unless
    named = [side in (*suggested(title, columns.roles), *reading.columns) for side in sides]

    def parse(cell: str) -> list[Slot]:
        slots = slots_in(cell) if cell else []
        if not slots and parse_moment(cell) and (any(named) or source == "window"):
            slots = [(cell * (not named[1]), cell * (not named[0]))]
        if cell and not slots:
            raise InputError(f"{source} must be like 09:00-11:00 or before 12:00, not {cell!r}")
        if slots[most:]:
            raise InputError(f"{cell!r} has {len(slots)} parts; the limit is {most}")
        return slots

    rows, start = columns.read(source, parse, cells), reading.start
    plain = reading.units.keys().isdisjoint([source, *sides]) and header_unit(title) in (None, "h")
    hours = start.minutes if start and plain and all(map(all_hours, rows)) else None
    clocks = [[as_clock(slot, hours) for slot in row] for row in rows]
    if clocks != rows:
        columns.account.reread.add("window")
    for word in sorted({cell.casefold() for cell in cells} & PARTS_OF_DAY.keys()):
        opens, closes = PARTS_OF_DAY[word]
        columns.account.notes.append(
            f"{word!r} is {f'after {opens}' if opens else f'before {closes}'}"
        )
    return clocks


def _find_afternoons(columns: Columns, sides: Sequence[list[str]], start: Moment) -> None:
    """In two columns, as in one cell, 9:00 to 5:00 is a working day."""
    (starts, ends), changed = sides, []
    for row, slot in enumerate(zip(starts, ends, strict=True)):
        if all(re.fullmatch(r"\d\d?:\d\d", side) for side in slot):
            meant = as_clock(slot, start.minutes)
            if list(map(parse_clock, meant)) != list(map(parse_clock, slot)):
                changed.append(f"{'-'.join(slot)} as {'-'.join(meant)}")
                starts[row], ends[row] = meant
    if changed:
        columns.account.reread.add("window")
        read = ", ".join(list(dict.fromkeys(changed))[:5])
        warn(columns.table.sheet.path, f"it reads {read}; for the morning, write a leading 0")
