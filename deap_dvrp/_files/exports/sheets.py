"""Excel's limits on the workbooks that we write."""

from __future__ import annotations

import re

#: The name of the last sheet.
LEFT_OUT = "Left out"
#: The most characters in the name of a sheet, and in a cell.
NAME_LENGTH, CELL_LENGTH = 31, 32_767


def cut(text: str, length: int) -> str:
    """Excel counts in UTF-16, where an emoji is two long."""
    return text.encode("utf-16-le", "replace")[: 2 * length].decode("utf-16-le", "ignore")


def sheet_name(id: str, taken: set[str]) -> str:
    """One that Excel accepts, and that no other sheet has."""
    stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "_", f"Vehicle {id}" if id.isdigit() else id)
    name, count = cut(stem, NAME_LENGTH), 1
    while name.casefold() in (*taken, LEFT_OUT.casefold(), "history"):
        count += 1
        name = f"{cut(stem, NAME_LENGTH - 7)} ({count})"
    taken.add(name.casefold())
    return name
