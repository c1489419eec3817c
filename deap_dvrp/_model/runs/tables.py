"""Results as tables: for pandas, which stays optional, and for notebooks."""

from __future__ import annotations

from html import escape
from typing import Any

from ..._base.storage import Json

#: A notebook shows this many first and as many last rows.
SHOWN_ROWS = 10


class Tabular:
    """Something with rows, which all have the same columns."""

    def _records(self) -> list[Json]:
        raise NotImplementedError

    def to_frame(self) -> Any:
        """The same as a ``pandas.DataFrame``. This alone needs pandas."""
        try:
            import pandas
        except ImportError as error:
            raise ImportError("to_frame() needs pandas: pip install pandas") from error
        return pandas.DataFrame(self._records())

    def _repr_html_(self) -> str:
        rows = self._records()
        lines = [_line("th", list(rows[0]) if rows else [])]
        if len(rows) > 2 * SHOWN_ROWS:
            rows[SHOWN_ROWS:-SHOWN_ROWS] = [dict.fromkeys(rows[0], "…")]
        lines += [_line("td", list(row.values())) for row in rows]
        return f"<table><caption>{escape(repr(self))}</caption>{''.join(lines)}</table>"


def _line(tag: str, cells: list[Any]) -> str:
    texts = (f"{cell:.6g}" if isinstance(cell, float) else str(cell) for cell in cells)
    short = (text if len(text) <= 60 else text[:59] + "…" for text in texts)
    return f"<tr>{''.join(f'<{tag}>{escape(text)}</{tag}>' for text in short)}</tr>"
