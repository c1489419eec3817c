"""A table of travel times, from row to column."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from ..._base.errors import LARGEST_NUMBER, InputError, listing
from ..._model.travel.lazy import MOST_TABULATED
from ..cells.numerals import decimal_mark, read_number, readings
from ..cells.sheet import Row, Sheet, Unreadable
from ..cells.text import error_at, warn

#: The decimal mark is told from this many cells.
SAMPLE_CELLS = 20_000
#: What stands for a leg that cannot be driven.
NO_ROAD = {"", "-", "x", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "infinity", "∞"}


def labels_of(sheets: Iterable[Sheet], names: Sequence[str]) -> set[str]:
    """Those of the names that the matrix has a column for."""
    written = set(map(_composed, _find_header(sheets, set(map(_composed, names)))[1].cells))
    return {name for name in names if _composed(name) in written}


def all_labels(sheets: Iterable[Sheet], names: Sequence[str]) -> set[str]:
    """Those that have both a column and a row in the matrix that has these names."""
    sheet, header = _labels_first(*_find_header(sheets, set(names)), set(names))
    return {row.cells[0] for row in sheet.rows() if row.line > header.line} & set(header.cells) - {
        ""
    }


def read_matrix(
    sheets: Iterable[Sheet], ids: Sequence[str], decimal: str | None, notes: list[str]
) -> np.ndarray:
    """The times among `ids`, in their order. The file may have them in any, and others too."""
    ids, sheets = list(map(_composed, ids)), list(sheets)
    if len(set(ids)) < len(ids):
        raise InputError("two ids differ only in how an accent is encoded")
    sheet, header = _find_header(sheets, set(ids))
    sheet, header = _labels_first(sheet, header, set(ids))
    written = set(map(_composed, header.cells))
    if not set(ids) <= written and len({id.casefold() for id in ids}) == len(ids):
        spelling = {id.casefold(): id for id in ids}
        header = header._replace(
            cells=[spelling.get(_composed(c).casefold(), c) for c in header.cells]
        )
    bare = _bare(sheets, len(ids))
    labelled = set(ids) <= set(map(_composed, header.cells))
    if bare and not (labelled and len(list(sheet.rows())) > len(ids)):
        notes.append("the matrix has no ids, so it is taken to be in the order of the table")
        return _completed(bare[0], _read_rows(bare[0], bare[1], ids, ids, decimal), notes)
    numbers = [str(row) for row in range(1, len(ids) + 1)]
    if (
        not labelled
        and _trimmed(header.cells)[-len(ids) :] == numbers
        and not set(ids) & set(numbers)
    ):
        notes.append(
            "the matrix is numbered from 1, so it is taken to be in the order of the table"
        )
        ids = numbers
    names = list(map(_composed, _trimmed(header.cells)))

    def body() -> Iterator[Row]:
        return (row for row in sheet.rows() if row.line > header.line)

    first = next(body(), None)
    longer = first is not None and len(_trimmed(first.cells)) > len(names)
    named = names[0] in ids and names.count(names[0]) == 1
    names = (
        names
        if named or (longer and names[0] and names[0] == _composed(first.cells[0] if first else ""))
        else names[1:]
    )  # The corner goes.
    if len(names) > MOST_TABULATED + 2:
        raise error_at(
            sheet.path,
            header.line,
            f"{len(names):,} columns; the limit is {MOST_TABULATED:,} customers",
        )
    counts = Counter(names)
    if repeated := [id for id in ids if counts[id] > 1]:
        raise error_at(sheet.path, header.line, f"the id {repeated[0]!r} is repeated")
    if missing := [id for id in ids if id not in counts]:
        raise error_at(
            sheet.path, header.line, f"the matrix has no column for {listing(missing[:20])}"
        )
    if named and not any(_composed(row.cells[0]) in counts for row in body()):  # Rows have no ids.
        order = [names.index(id) for id in ids]
        whole = _read_rows(sheet, body, names, names, decimal)
        return _completed(sheet, whole[np.ix_(order, order)], notes)
    if sheet.name is not None:
        notes.append(f"the matrix is on sheet {sheet.name!r}")
    return _completed(sheet, _read_rows(sheet, body, names, ids, decimal), notes)


def _labels_first(sheet: Sheet, header: Row, ids: set[str]) -> tuple[Sheet, Row]:
    """The ids of the rows may stand in any column."""
    body = [row.cells for row in sheet.head() if row.line > header.line]
    titles = [_composed(cell) for cell in header.cells]

    def labels(column: int) -> int:
        return len(ids & {_composed(cells[column]) for cells in body if column < len(cells)})

    column = max((0, *(i for i, title in enumerate(titles) if title not in ids)), key=labels)
    if not column or labels(column) < min(len(ids), len(body)):
        return sheet, header

    def moved(row: Row) -> Row:
        cells = row.cells + [""] * (column + 1 - len(row.cells))
        return Row(row.line, [cells[column], *cells[:column], *cells[column + 1 :]])

    return replace(sheet, rows=lambda: map(moved, sheet.rows())), moved(header)


def _bare(sheets: list[Sheet], count: int) -> tuple[Sheet, Callable[[], Iterator[Row]]] | None:
    """A sheet of just `count` rows of times, and those rows."""
    for sheet in sheets[:1]:
        head = sheet.head()
        if head and all(
            readings(cell) or cell.casefold() in NO_ROAD for cell in head[0].cells + head[-1].cells
        ):
            rows = list(sheet.rows())
            if len(rows) == count:
                return sheet, lambda: iter(rows)  # noqa: B023
            if (
                len(rows) == len(_trimmed(head[0].cells))
                and head[0].cells[0] == "0"
                and head[0].cells[1:2] != ["1"]
            ):
                raise error_at(
                    sheet.path,
                    head[0].line,
                    f"the matrix has no ids and {len(rows)} rows, but the table has {count} places",
                )
    return None


def _read_rows(
    sheet: Sheet,
    body: Callable[[], Iterator[Row]],
    names: list[str],
    ids: Sequence[str],
    decimal: str | None,
) -> np.ndarray:
    """NaN where a row is too short or a cell is empty. If `names` is `ids`, rows have no labels."""
    path, bare = sheet.path, names is ids
    sample = islice(chain.from_iterable(row.cells[not bare :] for row in body()), SAMPLE_CELLS)
    mark = decimal or decimal_mark(sample, sheet.delimiter)
    columns = {name: index for index, name in enumerate(names)}
    order, todo = [columns[id] for id in ids], {id: row for row, id in enumerate(ids)}
    matrix, line, short = np.full((len(ids), len(ids)), np.nan), 1, None
    for number, (line, cells) in enumerate(body()):
        if bare and number == len(ids):
            raise error_at(path, line, "the matrix has more rows than columns")
        name, cells = (ids[number], cells) if bare else (_composed(cells[0]), cells[1:])
        if name not in todo:
            if name in columns and name in ids:
                raise error_at(path, line, f"the row {name!r} is repeated")
            continue
        cause = f"{len(_trimmed(cells))} times for {len(names)} columns: not square, or cut off"
        if any(map(readings, cells[len(names) :])):
            raise error_at(path, line, cause)
        if len(cells) <= max(order) and not len(cells) == columns[name] == max(order):
            short = short or error_at(path, line, cause)
        cells = cells + [""] * (len(names) - len(cells))
        try:
            matrix[todo[name]] = _times([cells[index] for index in order], ids, todo[name], mark)
        except InputError as error:
            raise error_at(path, line, error) from error
        del todo[name]
    if todo:
        rows = listing(islice(todo, 20))
        raise error_at(path, line, f"the matrix is not square, or cut off: no row for {rows}")
    if short and not _is_triangle(matrix):
        raise short
    return matrix


def _is_triangle(matrix: np.ndarray) -> bool:
    """Whether there are gaps, and no pair of places has a time in both directions."""
    given = ~np.isnan(matrix)
    return np.count_nonzero(given & given.T) == len(matrix) > 1


def _completed(sheet: Sheet, matrix: np.ndarray, notes: list[str]) -> np.ndarray:
    gaps = np.isnan(matrix)
    if gaps.any() and _is_triangle(matrix):
        notes.append("the matrix is a triangle, and is mirrored")
        matrix[gaps] = matrix.T[gaps]
    elif (
        len(matrix) > 2
        and not (np.triu(matrix, 1).any() and np.tril(matrix, -1).any())
        and not gaps.any()
        and matrix.any()
    ):
        warn(
            sheet.path,
            "one half of the matrix is all zeros; if it is meant as a "
            "triangle, leave that half empty",
        )
    matrix[np.isnan(matrix)] = np.inf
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
    problems, folded = [], {id.casefold() for id in ids}
    for sheet in sheets:
        try:
            for row in sheet.head():
                known = len(folded.intersection(_composed(cell).casefold() for cell in row.cells))
                if known == len(folded):
                    return sheet, row
                if best is None or known > best[0]:
                    best = known, sheet, row
        except InputError as error:
            problems.append(error)
        problems.append(InputError(f"{sheet.path}: the file is empty"))
    if best is None:
        raise problems[0]
    return best[1:]


def _times(cells: list[str], ids: Sequence[str], own: int, mark: str | None) -> np.ndarray:
    if (
        len(set(readings(cells[own]).values())) != 1
        or cells[own].startswith("-")
        or min(readings(cells[own]).values()) > LARGEST_NUMBER
    ):
        cells[own] = "0"  # The diagonal is never used.
    if mark == ".":
        try:
            times = np.array(cells, dtype=float)
            if ((times >= 0) & (times <= LARGEST_NUMBER)).all():
                return times
        except ValueError:
            pass  # The slow way reads more forms, and names the cell that is wrong.

    def time(id: str, cell: str) -> float:
        if cell.casefold() in NO_ROAD:
            return np.nan if cell in ("", "-") else np.inf
        if isinstance(cell, Unreadable):
            raise InputError(cell.cause)
        return read_number(f"the time to {id!r}", cell, mark, 0)

    return np.array(list(map(time, ids, cells)))
