"""A table of traffic: when each period begins, and its factor or its matrix."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..._base.errors import InputError, listing, number
from ..._model.day.times import DAY, parse_clock
from ..._model.travel.traffic import FACTORS
from ..cells.numerals import decimal_mark, read_number
from ..cells.sheet import Row, Sheet
from ..cells.source import Source
from ..cells.text import error_at, warn

MAX_TRAFFIC_BYTES = 1024**2
#: The headers of each column.
HEADERS = {
    "from": ("from", "start", "begins", "time"),
    "to": ("to", "until", "end"),
    "factor": ("factor", "multiplier"),
    "matrix": ("matrix", "file"),
}


class Stated(NamedTuple):
    begins: float
    factor: float = 1.0
    matrix: Path | None = None


def read_traffic(source: Source, start: float | None, decimal: str | None) -> list[Stated]:
    """The periods in their order. `start` is that of the day, in minutes after midnight."""
    sheet, header, columns = _header(source)
    rows = [row for row in sheet.rows() if row.line > header.line]
    if not rows:
        raise error_at(source.name, header.line, "no period follows the header")
    mark = decimal or decimal_mark((cell for row in rows for cell in row.cells), sheet.delimiter)
    periods, clocks, written = list[Stated](), set[bool](), list[str]()

    def time(name: str, cell: str) -> float:
        written.append(cell)
        clock = parse_clock(cell)
        plain = read_number(name, cell, mark, 0) if clock is None else 0.0
        clocks.add(clock is not None)
        if len(clocks) > 1:
            raise InputError(f"{cell!r} mixes clock times with plain numbers")
        if clock is None:
            return plain
        if start is None:
            raise InputError(f"{name} {cell!r} is a clock time, so --day-start is needed")
        last = periods[-1].begins if periods else -DAY
        return clock - start + DAY * (clock - start < last - DAY / 2)  # It has passed midnight.

    ended = False
    for line, cells in rows:
        try:
            if any(cells[len(header.cells) :]):
                raise InputError("it has more cells than the header")
            own = {name: "".join(cells[at : at + 1]) for name, at in columns.items()}
            begins = time("from", own["from"])
            if periods and (
                begins < periods[-1].begins or (begins == periods[-1].begins and not ended)
            ):
                why = "is before the end of" if ended else "is no later than"
                raise InputError(f"the periods must rise, and {own['from']} {why} the last")
            periods.append(Stated(begins, *_pace(source, own, mark)))
            if ended := bool(own.get("to")):
                periods.append(Stated(time("to", own["to"])))
                if periods[-1].begins <= begins:
                    raise InputError(f"the period ends at {own['to']}, no later than it begins")
        except InputError as error:
            raise error_at(source.name, line, error) from error
    if start is not None and clocks == {False} and periods[-1].begins:
        last = periods[-1].begins
        digits = all(re.fullmatch(r"0\d{3}|1\d[0-5]\d|2[0-3][0-5]\d", cell) for cell in written)
        if last <= DAY / 60 or digits:
            warn(
                source.name,
                f"its times are plain numbers, so {written[-1]} counts from the start of the day; "
                "write a clock time with a colon, as in 08:30",
            )
    again = [period._replace(begins=period.begins + DAY) for period in periods]
    return periods + again * (
        periods[0].begins < -DAY / 2 and again[0].begins >= periods[-1].begins
    )


def _pace(source: Source, cells: dict[str, str], mark: str | None) -> tuple[float, Path | None]:
    factor, matrix = cells.get("factor"), cells.get("matrix")
    if not (factor or matrix):
        raise InputError("a period needs a factor or a matrix; the factor 1 leaves times as given")
    folder = Path(source.name).parent if os.path.isfile(source.name) else Path()
    own = number("the factor", read_number("the factor", factor or "1", mark), *FACTORS)
    return own, folder / matrix if matrix else None


def _header(source: Source) -> tuple[Sheet, Row, dict[str, int]]:
    for sheet in source.sheets():
        for row in sheet.head():
            columns = _columns(row.cells)
            if "from" in columns and columns.keys() & {"factor", "matrix"}:
                if others := [
                    c for i, c in enumerate(row.cells) if c and i not in columns.values()
                ]:
                    warn(source.name, f"these columns are not used: {listing(others)}")
                return sheet, row, columns
    raise InputError(
        f"{source.name}: a table of traffic needs the columns from, and factor or matrix"
    )


def _columns(titles: Sequence[str]) -> dict[str, int]:
    folded = [title.casefold() for title in titles]
    own = (
        (name, [folded.index(h) for h in headers if h in folded])
        for name, headers in HEADERS.items()
    )
    return {name: found[0] for name, found in own if found}
