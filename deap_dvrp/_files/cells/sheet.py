"""Rows of text cells, from a CSV file in any dialect or from typed values."""

from __future__ import annotations

import csv
import datetime
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..._base.storage import PathLike
from .text import error_at

#: In a tie the first wins, since commas also occur inside numbers.
DELIMITERS = "\t;|,"
#: The header must be among this many first rows that are not empty.
HEAD_ROWS = 50


class Row(NamedTuple):
    line: int
    cells: list[str]


class Exact(str):
    """A cell that a workbook stores as a number, so that its point is a decimal point."""


class Unreadable(str):
    """A workbook's cell that has no value to use, which matters only if its column plays a role."""

    cause: str

    def __new__(cls, text: str, cause: str) -> Unreadable:
        cell = super().__new__(cls, text or "?")
        cell.cause = cause
        return cell


@dataclass(frozen=True)
class Sheet:
    path: PathLike
    rows: Callable[[], Iterator[Row]]  # those that are not empty, their cells trimmed
    delimiter: str = ""
    open_ended: bool = False  # the last line has no line end, as in a file that is cut off
    name: str | None = None  # in a workbook

    def head(self) -> list[Row]:
        return list(islice(self.rows(), HEAD_ROWS))


def text_sheets(path: PathLike, text: str) -> list[Sheet]:
    """The ways to split the text, the likeliest first."""
    declared = re.match(r'\s*"?sep=(.)"?[^\S\n]*[,;]*\n', text, re.IGNORECASE)
    if declared:
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    head = [line[:20_000] for line in islice(_lines(text), 10 * HEAD_ROWS) if line.strip()]
    delimiters = sorted(DELIMITERS, key=lambda mark: -sum(mark in line for line in head))
    return [
        Sheet(path, partial(_text_rows, path, text, mark), mark, not text.endswith("\n"))
        for mark in ([declared[1]] if declared and declared[1] != '"' else delimiters)
    ]


def _lines(text: str) -> Iterator[str]:
    """A long stretch of empty rows counts as one."""
    return (found[0] for found in re.finditer(r"[,;|\t \n]{2000,}\n|.*\n|.+", text))


def _text_rows(path: PathLike, text: str, delimiter: str) -> Iterator[Row]:
    ran_out, read = False, 0

    def lines() -> Iterator[str]:
        nonlocal ran_out, read
        for own in _lines(text):
            read += own.count("\n")
            yield own if own.find("\n") in (-1, len(own) - 1) else "\n"
        ran_out = True

    reader, line = csv.reader(lines(), delimiter=delimiter, skipinitialspace=delimiter != " "), 1
    try:
        for cells in reader:
            if ran_out:
                raise error_at(path, line, "a quote is never closed; the file may be cut off")
            trimmed = [cell.strip() for cell in cells]
            if any(trimmed):
                yield Row(line, trimmed)
            line = read + 1
    except csv.Error as error:
        raise error_at(path, line, error) from error


def cell_text(value: object) -> str:
    if isinstance(value, np.bool_ | np.number):
        value = value.item()
    if value is None:
        return ""
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        parts = map(cell_text, value)
        ordered = sorted(parts) if isinstance(value, set | frozenset) else list(parts)
        return f"[{', '.join(ordered)}]" if ordered else ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return Exact(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).strip()
