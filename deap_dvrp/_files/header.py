"""Finds a table's header, and what each of its columns means."""

from __future__ import annotations

import difflib
import re

from .._base.errors import InputError
from .numerals import readings
from .sheet import Row, Sheet
from .text import error_at, warn

#: Names of each column, compared without case, spaces, punctuation and a unit in brackets. If a
#: table has two names of one column, the earlier in this list wins.
SYNONYMS = {
    "id": "id customerid custid stopid orderid requestid placeid locationid identifier customerno "
    "custno customernumber number no nr name customername customer stop label",
    "type": "type types kind role stoptype placetype",
    "x": "x xcoord xcoordinate x1 xpos easting",
    "y": "y ycoord ycoordinate x2 ypos northing",
    "lat": "lat latitude",
    "lon": "lon lng long longitude",
    "node": "node nodeid roadnode osmid osmnode",
    "request_time": "requesttime requestedat requested request releasetime releasedate release "
    "ordertime orderedat calltime arrivaltime timestamp time",
    "service_time": "servicetime service serviceduration serviceminutes duration dwelltime",
    "mandatory": "mandatory required compulsory mustserve must",
    "optional": "optional",
}
PAPER_COLUMNS = {"id": 0, "x": 1, "y": 2, "request_time": 3}


def _plain(title: str) -> str:
    return re.sub(r"[(\[].*?[)\]]|[\W_]", "", title[:200].casefold())


def _columns(row: Row) -> dict[str, int]:
    titles = list(map(_plain, row.cells))
    found = {
        role: [titles.index(name) for name in names.split() if name in titles]
        for role, names in SYNONYMS.items()
    }
    return {role: indices[0] for role, indices in found.items() if indices}


def find_header(sheet: Sheet) -> tuple[Row | None, dict[str, int]] | None:
    """The header and its columns by role. The paper's files have columns but no header."""
    head = sheet.head()
    header = max(head, key=lambda row: len(_columns(row)), default=None)
    if header is None:
        return None
    columns = _columns(header)
    if len(columns) >= 2 or (list(columns) == ["id"] and header is head[0]):
        _check_titles(sheet, header, columns)
        return header, columns
    if (
        len(head[0].cells) >= 4
        and all(map(readings, head[0].cells[1:4]))
        and not any(head[0].cells[4:])
    ):
        return None, PAPER_COLUMNS
    return None


def _check_titles(sheet: Sheet, header: Row, columns: dict[str, int]) -> None:
    titles = list(map(_plain, header.cells))
    for index, title in enumerate(titles):
        if index in columns.values():
            if titles.count(title) > 1:
                raise error_at(
                    sheet.path, header.line, f"two columns are called {header.cells[index]!r}"
                )
            continue
        for role in "request_time", "service_time", "mandatory":
            if role not in columns and difflib.get_close_matches(title, [_plain(role)], cutoff=0.7):
                warn(
                    sheet.path,
                    f"the column {header.cells[index]!r} is ignored; did you mean {role}?",
                )
    for pair in ("x", "y"), ("lat", "lon"):
        if (pair[0] in columns) != (pair[1] in columns):
            raise error_at(
                sheet.path,
                header.line,
                f"{pair[0]} and {pair[1]} each need a column: {header.cells}",
            )


def no_header(sheet: Sheet) -> InputError:
    head = sheet.head()
    if not head:
        return InputError(f"{sheet.path}: the file is empty")
    start = (sheet.delimiter or ",").join(head[0].cells)[:80]
    return error_at(
        sheet.path, head[0].line, f"expected a header such as id,type,x,y, not {start!r}"
    )
