"""A plan as a table: one of the user's, a schedule, or the drivers' sheets."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from ..._base.errors import InputError, listing
from ..._model.day.instance import Instance, has_place
from ..._model.day.place import BREAK
from ..._model.runs.run import Status
from ..cells.sheet import Row, Sheet, Unreadable
from ..cells.source import Source
from ..cells.text import warn
from ..exports.drivers import TAKE_BREAK
from ..exports.schedule import FIRST
from ..exports.sheets import LEFT_OUT, sheet_name
from ..exports.visits import told_as
from ..roles.headers import plain
from .entries import Written

#: Headers, the likeliest first. Each may be followed by such a word as "no".
VEHICLES = "vehicle", "van", "truck", "car", "route", "tour", "driver", "crew"
IDS = "order", "job", "customer", "client", "stop", "name"
PLACES = re.compile(r"(stop|visit|drop)?(no|nr|number|seq|sequence|pos|position|order)?")
_ABSENT = {told_as(status) for status in Status} - {Status.PLANNED, Status.SERVED}


class _Layout(NamedTuple):
    header: Row
    vehicle: int | None
    id: int

    @property
    def is_schedule(self) -> bool:
        return tuple(self.header.cells[: len(FIRST)]) == FIRST

    @property
    def is_drivers(self) -> bool:
        return {"No.", "Leave", "Stop"} <= set(self.header.cells)

    def cell(self, row: Row, title: str) -> str:
        titles = self.header.cells
        return _cell(row, titles.index(title)) if title in titles else ""


def _cell(row: Row, column: int | None) -> str:
    return row.cells[column] if column is not None and column < len(row.cells) else ""


def read_tables(source: Source, instance: Instance) -> Written:
    """In a workbook, a sheet without a column of vehicles is the tour of the one that it names."""
    written = Written(str(source.name))
    passed: list[str | None] = []
    for sheet in source.sheets():
        layout = _layout(sheet, instance)
        if layout and (layout.vehicle is not None or sheet.name not in (None, LEFT_OUT)):
            written.ours |= layout.is_schedule or layout.is_drivers
            _read(sheet, layout, instance, written)
            if sheet.name is None:  # The others are further ways to split the same text.
                passed = []
                break
        elif sheet.name != LEFT_OUT:
            passed.append(sheet.name)
    if None in passed or not (written.tours or written.ours):
        raise InputError(
            f"{source.name}: a plan needs a header with the columns vehicle and id, and then a row "
            "for each stop, in driving order"
        )
    if passed:
        warn(
            source.name, f"these sheets have no column of ids, and are not read: {listing(passed)}"
        )
    return written


def _layout(sheet: Sheet, instance: Instance) -> _Layout | None:
    """Of several likely columns of ids, it takes that with most of the day's."""
    own = instance.account.columns.get("id") if instance.account else None
    head = sheet.head()
    for number, row in enumerate(head):
        titles = list(map(plain, row.cells))
        vehicles = _matching(titles, VEHICLES)
        ids = _matching(titles, ["id", plain(own or "") or "id", *IDS])
        ids = [column for column in ids if column not in vehicles[:1]]
        if ids and (vehicles or sheet.name):
            if _Layout(row, None, 0).is_drivers:
                return _Layout(row, None, row.cells.index("Stop"))
            for column in ids[0], *vehicles[:1]:
                if titles.count(titles[column]) > 1:
                    raise InputError(f"{sheet.path}: two columns are called {row.cells[column]!r}")
            known = {
                column: sum(has_place(instance, _cell(each, column)) for each in head[number + 1 :])
                for column in ids
            }
            best = ids[0] if titles[ids[0]] == "id" else max(ids, key=known.__getitem__)
            return _Layout(row, next(iter(vehicles), None), best)
    return None


def _matching(titles: Sequence[str], words: Sequence[str]) -> list[int]:
    patterns = (f"{word}(id|no|nr|number|name|ref)?" for word in words)
    found = (i for own in patterns for i, title in enumerate(titles) if re.fullmatch(own, title))
    return list(dict.fromkeys(found))


def _read(sheet: Sheet, layout: _Layout, instance: Instance, written: Written) -> None:
    rows, tours = sheet.rows(), dict[str, list[Row]]()
    above = list(islice(rows, sheet.head().index(layout.header) + 1))
    owner = _owner(sheet, above[0], layout)
    absent = []
    for row in rows:
        where = f"sheet {sheet.name!r}, row {row.line}" if sheet.name else f"line {row.line}"
        id, vehicle = _id(row, layout, instance), _text(_cell(row, layout.vehicle))
        for cell in _cell(row, layout.id), _cell(row, layout.vehicle):
            if isinstance(cell, Unreadable):
                raise InputError(f"{sheet.path}, {where}: {cell!r} {cell.cause}")
        if row.cells == layout.header.cells or _was_in_vain(row, layout):
            continue
        if not id:
            raise InputError(f"{sheet.path}, {where}: has no id")
        if owner and vehicle not in ("", owner):
            raise InputError(f"{sheet.path}, {where}: is for {vehicle!r}, but on another's sheet")
        if vehicle or owner:
            written.add(vehicle or owner, id, where)
            tours.setdefault(vehicle or owner, []).append(row)
        elif id not in (BREAK, *instance.depots) and not layout.is_schedule:
            absent.append(id)
    if absent:
        shown = listing(absent[:20]) + f" and {len(absent) - 20} more" * (len(absent) > 20)
        warn(sheet.path, f"these have no vehicle in their own row, and so are left out: {shown}")
    _doubt_order(sheet, layout, tours)


def _owner(sheet: Sheet, first: Row, layout: _Layout) -> str:
    """The vehicle that a whole sheet is for, if any. A long id is cut short in a sheet's name."""
    if sheet.name in (None, LEFT_OUT) or not (layout.vehicle is None or layout.is_schedule):
        return ""
    name = re.sub(r"^Vehicle (?=\d+$)", "", str(sheet.name))
    others = [_text(_cell(row, layout.vehicle)) for row in sheet.rows()] + first.cells[:1]
    stem = re.sub(r" \(\d+\)$", "", name)
    whole = [id for id in others if id and sheet_name(id, set()).startswith(stem)]
    if layout.is_schedule:
        return name if name in whole else next(iter(whole), "")
    return whole[0] if whole and sheet_name(whole[0], set()) != whole[0] else name


def _text(cell: str) -> str:
    """Our tables put a quote before what a spreadsheet would take for a formula."""
    return re.sub(r"^'(?=\s*[=+\-@])", "", cell)


def _id(row: Row, layout: _Layout, instance: Instance) -> str:
    id = _cell(row, layout.id)
    if layout.is_drivers and not id and TAKE_BREAK in row.cells:
        return BREAK
    pasted = layout.is_drivers and not has_place(instance, id) and _ABSENT & set(row.cells)
    id = row.cells[0] if pasted and has_place(instance, row.cells[0]) else id
    if has_place(instance, id):
        return id
    if id.endswith(".0") and has_place(instance, id[:-2]):  # as pandas writes a column with gaps
        return id[:-2]
    return BREAK if id.casefold() in ("break", "lunch") else _text(id)


def _was_in_vain(row: Row, layout: _Layout) -> bool:
    status = layout.cell(row, "status" if layout.is_schedule else "Status").split(",")[0]
    return (layout.is_schedule or layout.is_drivers) and status in (Status.FAILED, Status.CANCELLED)


def _doubt_order(sheet: Sheet, layout: _Layout, tours: dict[str, list[Row]]) -> None:
    for column, title in enumerate(layout.header.cells):
        if (
            column != layout.id
            and not layout.is_drivers
            and plain(title)
            and PLACES.fullmatch(plain(title))
        ):
            cells = ([_cell(row, column) for row in rows] for rows in tours.values())
            numbers = ([int(cell) for cell in own if cell.isdecimal()] for own in cells)
            if any(b < a for own in numbers for a, b in pairwise(own)):
                warn(sheet.path, f"the rows give the order, and not the numbers under {title!r}")
