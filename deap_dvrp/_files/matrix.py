"""A table of travel times, from row to column, with ids in its first row and column."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import numpy as np

from .._base.errors import LARGEST_NUMBER, InputError, listing
from .._model.instance import MAX_CUSTOMERS
from .numerals import decimal_mark, read_number
from .sheet import Row, Sheet
from .text import error_at

#: The decimal mark is told from this many cells.
SAMPLE_CELLS = 20_000


def read_matrix(sheets: Iterable[Sheet], ids: Sequence[str], decimal: str | None) -> np.ndarray:
    """The times among `ids`, in their order. The file may have them in any, and others too."""
    ids = list(map(_composed, ids))
    if len(set(ids)) < len(ids):
        raise InputError("two ids differ only in how an accent is encoded")
    sheet, header = _find_header(sheets, set(ids))
    path, names = sheet.path, list(map(_composed, _trimmed(header.cells)))

    def body() -> Iterator[Row]:
        return (row for row in sheet.rows() if row.line > header.line)

    first = next(body(), None)
    has_corner = first is None or len(_trimmed(first.cells)) <= len(names) or names[0] not in ids
    names = names[has_corner:]
    if len(names) > MAX_CUSTOMERS + 2:
        raise error_at(
            path, header.line, f"{len(names):,} columns; the limit is {MAX_CUSTOMERS:,} customers"
        )
    columns: dict[str, int] = {}
    for index, name in enumerate(names):
        if columns.setdefault(name, index) != index:
            raise error_at(path, header.line, f"the id {name!r} is repeated")
    if missing := [id for id in ids if id not in columns]:
        raise error_at(path, header.line, f"the matrix has no column for {listing(missing[:20])}")
    sample = islice(chain.from_iterable(row.cells[1:] for row in body()), SAMPLE_CELLS)
    mark = decimal or decimal_mark(sample, sheet.delimiter)
    wanted, order = {id: row for row, id in enumerate(ids)}, np.array([columns[id] for id in ids])
    matrix, todo, line = np.empty((len(ids), len(ids))), dict(columns), header.line
    for line, (written, *cells) in body():
        name = _composed(written)
        if name not in todo:
            cause = (
                "is repeated" if name in columns else "has no column, so the matrix is not square"
            )
            raise error_at(path, line, f"the row {name!r} {cause}")
        try:
            times = _times(cells, names, todo.pop(name), mark)
        except InputError as error:
            raise error_at(path, line, error) from error
        if name in wanted:
            matrix[wanted[name]] = times[order]
    if todo:
        rows = listing(islice(todo, 20))
        raise error_at(path, line, f"the matrix is not square, or cut off: no row for {rows}")
    return matrix


def _composed(id: str) -> str:
    """Programs differ in whether they store an accent apart from its letter."""
    return unicodedata.normalize("NFC", id)


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _find_header(sheets: Iterable[Sheet], ids: set[str]) -> tuple[Sheet, Row]:
    """The first row that holds all ids, or else the one that holds most."""
    best: tuple[int, Sheet, Row] | None = None
    problems = []
    for sheet in sheets:
        try:
            for row in sheet.head():
                known = len(ids.intersection(map(_composed, row.cells)))
                if known == len(ids):
                    return sheet, row
                if best is None or known > best[0]:
                    best = known, sheet, row
        except InputError as error:
            problems.append(error)
        problems.append(InputError(f"{sheet.path}: the file is empty"))
    if best is None:
        raise problems[0]
    return best[1:]


def _times(cells: list[str], names: list[str], own: int, mark: str | None) -> np.ndarray:
    if len(cells) == own == len(names) - 1:
        cells.append("")
    if len(cells) < len(names) or any(cells[len(names) :]):
        raise InputError(
            f"{len(_trimmed(cells))} times for {len(names)} columns: not square, or cut off"
        )
    cells = cells[: len(names)]
    if cells[own] in ("", "-"):
        cells[own] = "0"
    if mark == ".":
        try:
            times = np.array(cells, dtype=float)
            if ((times >= 0) & (times <= LARGEST_NUMBER)).all():
                return times
        except ValueError:
            pass  # The slow way reads more forms, and names the cell that is wrong.
    pairs = zip(names, cells, strict=True)
    return np.array([read_number(f"the time to {name!r}", cell, mark, 0) for name, cell in pairs])
