"""Where a table comes from: a path, an open file, or a pandas DataFrame."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import partial
from typing import Any

from ..._base.errors import InputError
from ..._base.storage import PathLike
from ..._model.day.instance import MAX_CUSTOMERS
from .sheet import HEAD_ROWS, Row, Sheet, cell_text, text_sheets
from .text import chunks, decode
from .workbook import is_workbook, workbook_sheets


class Source:
    """Its `name` goes into messages. It has a `text`, unless it is a workbook or a frame."""

    def __init__(self, given: Any, limit: int, encoding: str | None) -> None:
        self.name: PathLike = given
        self.text: str | None = None
        self._frame, content = None, None
        if hasattr(given, "itertuples") and hasattr(given, "columns"):
            self.name, self._frame = "the DataFrame", given
            return
        if hasattr(given, "read"):
            name = getattr(given, "name", None)
            self.name = name if isinstance(name, str) else "the open file"
            try:
                content = given.read(limit + 1)
            except (OSError, ValueError) as error:
                raise InputError(f"{self.name}: cannot be read: {error}") from error
            if isinstance(content, str):
                content, encoding = content.encode(errors="replace"), "utf-8"
            if not content.strip() or len(content) > limit:
                raise InputError(
                    f"{self.name}: is empty or read to its end, or past {limit:,} bytes"
                )
        elif not isinstance(given, str | os.PathLike):
            raise InputError(f"expected a path, an open file or a DataFrame, not {given!r:.80}")
        self._bytes = b"".join(chunks(self.name, limit, content))
        if not is_workbook(self._bytes):
            self.text, self._bytes = decode(self.name, self._bytes, encoding), b""

    def sheets(self, name: str | None = None) -> Iterable[Sheet]:
        """The ways to see it as rows, the likeliest first."""
        if name is not None and (self.text is not None or self._frame is not None):
            raise InputError(f"{self.name}: is no workbook, so it has no sheet {name!r}")
        if self._frame is not None:
            return [Sheet(self.name, partial(iter, _frame_rows(self._frame)))]
        if self.text is not None:
            return text_sheets(self.name, self.text)
        return workbook_sheets(self.name, self._bytes, MAX_CUSTOMERS + HEAD_ROWS + 3, name)


def _frame_rows(frame: Any) -> list[Row]:
    """Lines count as in its CSV file. An index is a column if it has a name or holds text, or if
    it labels the rows of a matrix."""
    if any(frame.index.names) or frame.index.inferred_type == "string" or _has_labels(frame):
        names = [name or ("index" if "id" in frame else "id") for name in frame.index.names]
        frame = frame.rename_axis(names).reset_index(drop=all(name in frame for name in names))
    values = frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None)
    lines = [tuple(frame.columns), *values]
    rows = (Row(line, list(map(cell_text, cells))) for line, cells in enumerate(lines, 1))
    return [row for row in rows if any(row.cells)]


def _has_labels(frame: Any) -> bool:
    """Whether its index names its columns in another order. One that only counts the rows must
    name them all."""
    rows, columns = (list(map(cell_text, axis)) for axis in (frame.index, frame.columns))
    if rows == list(map(str, range(len(rows)))):
        return rows != columns and set(rows) == set(columns)
    return rows != columns and len(set(rows) & set(columns)) > 1
