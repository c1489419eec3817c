"""A matrix in another layout, turned into the usual one with ids above and beside its times."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain, takewhile

from ..._base.errors import InputError
from ..cells.numerals import readings
from ..cells.sheet import Row, Sheet
from ..cells.source import Source
from ..cells.text import error_at
from ..cells.units import METRES, TIME_UNITS, words_of
from .osrm import is_osrm

_NAME = "( (id|no|name|node|stop|place|location|site|point|index))*"
#: The headers in a list of legs, and last that of their times, the likelier first.
_LIST = (
    f"(from|origin|orig|source|src|start|von|i){_NAME}",
    f"(to|destination|dest|dst|target|end|nach|j){_NAME}",
    r".*\b(time|duration|min(ute)?s?|sec(ond)?s?|hours|dauer|(fahr)?zeit)\b.*",
    ".*",
)


class MatrixSource(Source):
    def sheets(self, name: str | None = None) -> Iterable[Sheet]:
        return self._usual

    @cached_property
    def _usual(self) -> list[Sheet]:
        return [_from_list(sheet) or _with_header(sheet) or sheet for sheet in super().sheets()]

    @cached_property
    def _head(self) -> list[Row]:
        with suppress(InputError):  # Reading it will say what is wrong.
            return [] if is_osrm(self.text) else self._usual[0].head()
        return []

    @cached_property
    def labels(self) -> list[str]:
        """Those of its columns."""
        header = next((row.cells for row in self._head if any(row.cells[1:])), [])
        firsts = {row.cells[0] for row in self._head if row.cells is not header}
        return list(filter(None, header[header[:1] != [] and header[0] not in firsts :]))

    @cached_property
    def unit(self) -> str | None:
        """That of time or of length which its corner or its title names."""
        titles = list(takewhile(lambda row: not any(row.cells[1:]), self._head))
        cells = (row.cells[0] for row in self._head[: len(titles) + 1])
        text = " ".join(cell for cell in cells if cell not in self.labels)
        words = [word for word in words_of(text) if word[1:] or f"({word})" in text]
        units = {TIME_UNITS[w] for w in words if w in TIME_UNITS and w not in ("m", "second")}
        units = units - {"day"} or set(words) & METRES.keys()
        return units.pop() if len(units) == 1 else None


def _head(sheet: Sheet) -> list[Row]:
    with suppress(InputError):
        return [row for row in sheet.head() if any(row.cells[2:])]
    return []


def _columns_of_list(head: list[Row]) -> tuple[list[int], Row | None]:
    """Those of the origins, the destinations and the times, and the header if there is one."""
    titles, columns = [" ".join(words_of(cell)) for cell in head[0].cells], list[int]()
    if set(head[0].cells).isdisjoint(cell for row in head[1:] for cell in row.cells if cell):
        for pattern in _LIST:
            fitting = (i for i, title in enumerate(titles) if re.fullmatch(pattern, title))
            columns += [i for i in fitting if i not in columns and titles[i]][:1]
            if len(columns) < 2 - (pattern is _LIST[0]):
                break
        else:
            return columns[:3], head[0]
    three = all(len(row.cells) == 3 and readings(row.cells[2]) for row in head)
    return [0, 1, 2] * (three and len(head) > max(4, len({row.cells[0] for row in head}))), None


def _from_list(sheet: Sheet) -> Sheet | None:
    """Of a row for each leg."""
    head = _head(sheet)
    columns, header = _columns_of_list(head) if head else ([], None)
    if len(columns) < 3:
        return None
    first = header.line if header else head[0].line - 1
    times, lines = dict[tuple[str, str], str](), dict[str, int]()
    for line, cells in (row for row in sheet.rows() if row.line > first):
        origin, destination, time = (cells[i] if i < len(cells) else "" for i in columns)
        if times.setdefault((origin, destination), time) != time:
            raise error_at(sheet.path, line, f"a second time from {origin!r} to {destination!r}")
        for name in origin, destination:
            lines.setdefault(name, line)
    corner = header.cells[columns[2]] if header else ""

    def rows() -> Iterable[Row]:
        yield Row(first, [corner, *lines])
        for name, line in lines.items():
            yield Row(line, [name, *(times.get((name, other), "") for other in lines)])

    return replace(sheet, rows=lambda: iter(rows()))


def _with_header(sheet: Sheet) -> Sheet | None:
    """Of one whose columns have no ids, and so the order of its rows."""
    head = _head(sheet)
    diagonal = [row.cells[k + 1 : k + 2] or ["?"] for k, row in enumerate(head)]
    if len(head) < 2 or any(cell.strip("0.,-") for (cell,) in diagonal) or not head[0].cells[0]:
        return None
    rows = partial(filter, lambda row: row.line >= head[0].line)
    names = [row.cells[0] for row in rows(sheet.rows())]
    if len(list(filter(None, head[-1].cells))) > len(names) + 1 or len(set(names)) < len(names):
        return None
    header = Row(head[0].line - 1, ["", *names])
    return replace(sheet, rows=lambda: chain([header], rows(sheet.rows())))
