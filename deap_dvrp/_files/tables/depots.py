"""Finds the depots of a table whose rows have no type that marks one."""

from __future__ import annotations

from ..._base.errors import listing
from ..cells.kinds import TRUTHS
from ..roles.headers import candidates
from .columns import Columns
from .ids import CALLED, DEPOTS, NAME


def mark_depots(columns: Columns, named: bool) -> list[bool]:
    """Whether each row is one by a column of flags, or else by its id or another name.
    Nothing is guessed if a type marks a depot, or the user has `named` one."""
    table, count = columns.table, len(columns.table.rows)
    typed = any(cell.casefold().replace("_", " ") in DEPOTS for cell in columns.cells("type"))
    if not (named or typed):
        for index in columns.options("is_depot"):
            flags = [TRUTHS.get(cell.casefold()) for cell in columns.sample(index)]
            marked = sum(bool(TRUTHS.get(cell.casefold())) for cell in table.cells[index])
            if None not in flags and 0 < 2 * marked <= count:
                columns.take("is_depot", index)
    if "is_depot" in columns:
        return [bool(TRUTHS.get(cell.casefold())) for cell in columns.read("is_depot", str)]
    own = [columns.index[role] for role in ("id", "type") if role in columns]
    names = candidates(table.titles, columns.roles).get("id", [])
    guessing = not (named or typed or "is_depot" in columns.named or table.header is None)
    tries = [(index, NAME, count // 2) for index in (*own, *names, *columns.options("type"))]
    tries += [(index, CALLED, 1) for index in range(len(table.titles))]
    for index, pattern, most in tries if guessing else ():
        rows = [bool(pattern.fullmatch(cell.casefold())) for cell in table.cells[index]]
        if 0 < sum(rows) <= most:
            cells = [cell for cell, found in zip(table.cells[index], rows, strict=True) if found]
            note = f"{listing(cells[:8])} under {table.titles[index]!r} marks a depot"
            columns.account.notes.append(f"{note}; --depot names another")
            return rows
    return [False] * count


def is_first_row_bare(columns: Columns) -> bool:
    """Whether it alone leaves several columns empty that most other rows fill."""
    usual = [own for own in columns.table.cells if 4 * sum(map(bool, own[1:])) >= 3 * len(own[1:])]
    first, *others = [row.count("") for row in zip(*usual, strict=True)] or [0]
    return len(others) > 1 and first > max(1, *others)
