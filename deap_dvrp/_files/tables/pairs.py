"""Pairs in a table: a row that names its pickup, or one that has two places."""

from __future__ import annotations

from ..._model.day.place import drop_off_id
from ..cells.kinds import BLANKS
from ..listing import Entry
from ..roles.declared import DROP_OFF
from ..roles.headers import plain
from .columns import Columns

PLACES = ["lat", "lon"], ["x", "y"], ["coordinates"], ["node"]
DROP_OFF_SERVICE = f"{DROP_OFF}service_time"


def choose_second_place(columns: Columns) -> None:
    """Only where other columns remain for the first."""
    for roles in PLACES:
        own = [
            columns.index.get(DROP_OFF + r, next(columns.options(DROP_OFF + r), None))
            for r in roles
        ]
        first = [{columns.index.get(r), *columns.options(r)} - {None, *own} for r in roles]
        if None not in own and all(first):
            for role, index in zip(roles, own, strict=True):
                columns.take(DROP_OFF + role, index or 0)
    if any(DROP_OFF + roles[0] in columns for roles in PLACES):
        columns.choose_plain(DROP_OFF)


def choose_pickup_id(columns: Columns) -> None:
    """Under another header than our own, only if all its cells are ids."""
    ids = set(columns.cells("id"))
    for index in columns.options("pickup_id"):
        cells = columns.sample(index)
        if columns.table.titles[index] == "pickup_id" or (cells and set(cells) <= ids):
            columns.take("pickup_id", index)


def read_pickup_ids(columns: Columns, entries: list[Entry], homes: list[bool]) -> None:
    """Published pairs have 0 in the rows that are no drop-offs."""
    customers = {entry.id for entry, home in zip(entries, homes, strict=True) if not home}
    blanks, errors = BLANKS | {"0"} - customers, {}
    cells = ["" if cell.casefold() in blanks else cell for cell in columns.read("pickup_id", str)]
    single = zip(entries, cells, has_second_place(columns), strict=True)
    free = customers & {entry.id for entry, cell, two in single if not (cell or two)}
    for row, (entry, cell) in enumerate(zip(entries, cells, strict=True)):
        if cell in free and not homes[row]:
            entry.pickup_id = cell
            free.remove(cell)
        elif cell:
            errors[row] = (
                f"{entry.id!r} and its pickup {cell!r} must both be customers, and a pickup has "
                "one drop-off and is none itself"
            )
    columns.excuse(["pickup_id"], errors)


def has_second_place(columns: Columns) -> list[bool]:
    """For each row."""
    cells = [columns.cells(DROP_OFF + role) for roles in PLACES for role in roles]
    return [any(cell.casefold() not in BLANKS for cell in row) for row in zip(*cells, strict=True)]


def drop_offs(columns: Columns, entries: list[Entry], homes: list[bool]) -> list[Entry | None]:
    """A second entry for each customer's row with two places. It has yet to get its place."""
    own = [
        Entry(entry.line, drop_off_id(entry.id), pickup_id=entry.id) if two and not home else None
        for entry, home, two in zip(entries, homes, has_second_place(columns), strict=True)
    ]
    if count := sum(map(bool, own)):
        columns.account.notes.append(f"{count} rows have two places, and are each a pair")
    return own


def share_with_drop_offs(
    columns: Columns, entries: list[Entry], seconds: list[Entry | None]
) -> None:
    """A duration holds for both stops unless its header names one. Both keep the other columns."""
    title = columns.title("service_time") if "service_time" in columns else "pickup"
    shared = DROP_OFF_SERVICE not in columns and not plain(title).startswith("pickup")
    for entry, second in zip(entries, seconds, strict=True):
        if second is not None:
            second.details = entry.details
            second.state({name: vars(entry).get(name) for name in ("max_late", "late_cost")})
            second.service_time = entry.service_time if shared else second.service_time
    if shared and any(seconds):
        columns.account.notes.append(f"{title!r} holds for both stops of a pair")
