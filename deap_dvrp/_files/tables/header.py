"""Finds a table's header and its body."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import dropwhile, islice, zip_longest

from ..._base.errors import InputError
from ..._model.day.instance import MAX_CUSTOMERS
from ..._model.day.vehicle import MAX_VEHICLES
from ..cells.numerals import readings
from ..cells.sheet import Row, Sheet
from ..cells.slots import is_time
from ..cells.text import error_at, warn
from ..roles.declared import Role
from ..roles.headers import candidates, plain

#: The paper's files have these columns, and no header.
PAPER_TITLES = ["id", "x", "y", "request_time"]


@dataclass
class Table:
    sheet: Sheet
    header: Row | None
    titles: list[str]
    rows: list[Row]
    cells: list[tuple[str, ...]]  # by column
    notes: list[str] = field(default_factory=list)
    of_units: set[int] = field(default_factory=set)  # the columns that hold only another's units

    def error(self, message: object, row: int | None = None) -> InputError:
        """At a row of the body, or else at the header."""
        at = (self.header or self.rows[0]) if row is None else self.rows[row]
        return error_at(self.sheet.path, at.line, message)


def first_table(
    sheets: Iterable[Sheet],
    roles: Mapping[str, Role],
    named: Iterable[str | None],
    labels: Collection[str] = (),
) -> Table:
    """The first sheet that has a header. `named` are the headers that the user has given roles,
    and `labels` the ids that a matrix has."""
    problems, own = [], {plain(title) for title in named if title}
    for sheet in sheets:
        try:
            header = _find_header(sheet, roles, own, set(labels))
        except InputError as error:
            problems.append(error)
            continue
        titles = PAPER_TITLES if header is None else header.cells
        rows = _body(sheet, header, len(titles), "type" in roles)
        by_column = list(zip_longest(titles, *(row.cells for row in rows), fillvalue=""))
        return Table(sheet, header, [c[0] for c in by_column], rows, [c[1:] for c in by_column])
    raise problems[0]


def _find_header(
    sheet: Sheet, roles: Mapping[str, Role], own: set[str], labels: set[str]
) -> Row | None:
    def matches(row: Row) -> int:
        found = {indices[0] for indices in candidates(row.cells[:500], roles).values()}
        return len(
            found | {i for i, cell in enumerate(row.cells if own else ()) if plain(cell) in own}
        )

    head = sheet.head()
    if not head:
        raise InputError(f"{sheet.path}: the file is empty")
    header = max(head, key=matches)
    first = head[0].cells
    if matches(header) >= 2 or (
        header is head[0] and (own & set(map(plain, first)) or "id" in candidates(first, roles))
    ):
        return header
    if (
        "type" in roles
        and len(first) >= 4
        and all(map(readings, first[1:4]))
        and not any(first[4:])
    ):
        return None
    if "type" not in roles and header is head[0] and _may_be_header(head, bool(matches(header))):
        return header  # A fleet needs no column in particular.
    if labels.isdisjoint(first) and any(not labels.isdisjoint(row.cells) for row in head[1:2]):
        return head[0]
    start = (sheet.delimiter or ",").join(first)[:80]
    example = "id,type,x,y" if "type" in roles else "id,start,end,capacity"
    flag = "--column lat=HEADER" if "type" in roles else "--fleet-column id=HEADER"
    expected = f"expected a header such as {example}, not {start!r}; {flag} names a column"
    raise error_at(sheet.path, head[0].line, expected)


def _may_be_header(head: list[Row], known: bool) -> bool:
    """With a `known` title, or with words above numbers and times."""
    timed = [any(map(is_time, row.cells)) for row in head[:2]]
    return len(head) > 1 and (known or (len(head[0].cells) > 2 and timed == [False, True]))


def _body(sheet: Sheet, header: Row | None, width: int, of_stops: bool) -> list[Row]:
    below = (row for row in sheet.rows() if header is None or row.line > header.line)
    rows = list(islice(below, MAX_CUSTOMERS + 3))
    if not rows:
        raise error_at(sheet.path, header.line if header else 1, "no row follows the header")
    if len(rows) > MAX_CUSTOMERS + 2:
        limit = f"{MAX_CUSTOMERS:,} customers" if of_stops else f"{MAX_VEHICLES:,} vehicles"
        raise error_at(sheet.path, rows[-1].line, f"the limit is {limit}")
    _check_stated_size(sheet, len(rows))
    first, *sums = dropwhile("".__eq__, rows[-1].cells)
    if re.fullmatch(r"(grand )?totals?:?|sum:?", first, re.IGNORECASE) and (
        rows[-1].cells[0] or sums[:1] == [""]
    ):
        line = rows.pop().line
        if not (rows and sums[:1] == [""]):  # It may be a customer's name.
            raise error_at(sheet.path, line, f"{first!r} looks like a row of totals; delete it")
        warn(sheet.path, f"line {line} is left out as a row of totals")
    if not sheet.delimiter:
        return rows
    for row in rows:
        if any(row.cells[width:]):
            hint = "is a delimiter inside a cell without quotes?"
            raise error_at(sheet.path, row.line, f"more than {width} cells in {row.cells}; {hint}")
    return rows


def _check_stated_size(sheet: Sheet, rows: int) -> None:
    """The authors' netgen format states its number of rows above the header."""
    stated = {
        found[1]: (row.line, int(found[2]))
        for row in sheet.head()
        if (found := re.fullmatch(r"(N_NODES|N_DEPOTS): *([0-9]{1,9})", row.cells[0]))
    }
    if "N_NODES" in stated and rows != sum(count for _, count in stated.values()):
        cause = f"{rows} rows do not match N_NODES and N_DEPOTS; is the file cut off?"
        raise error_at(sheet.path, stated["N_NODES"][0], cause)
