"""Chooses the column of ids, and reads the column of types."""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence

from ..._base.errors import InputError
from ..cells.text import warn
from ..roles.headers import plain, suggested
from .columns import Columns

DEPOTS = ("depot", "start", "end", "start depot", "end depot", "warehouse")
CUSTOMERS = ("customer", "client", "node", "stop", "request", "")
_STREET = re.compile(r"street|road|stra(ss|ß)e|address|addr\b|rue", re.IGNORECASE)


def choose_id(columns: Columns, depots: Sequence[str] = (), shifts: bool = False) -> list[int]:
    """The first likely column that is unique and has the `depots`. Returns those that were not.
    Among `shifts`, an id may come again."""
    table, options = columns.table, list(columns.options("id"))
    if options and plain(table.titles[options[0]]) == "id":
        columns.take("id", options[0])
        return []
    names = len(columns.roles["id"].names)
    counting = [i for i in options if plain(table.titles[i]) in ("no", "nr", "number")]
    worded = [i for i in options if suggested(table.titles[i], columns.roles)["id"] >= names]
    if counting:  # Those count rows, or houses.
        houses = [
            i
            for i in counting
            if _STREET.search(" ".join(table.titles[max(0, i - 1) : i + 2])) and i
        ]
        options = [
            i
            for i in dict.fromkeys(options[: options.index(counting[0])] + worded + options)
            if i not in houses
        ]
    unique = [
        i for i in options if all(table.cells[i]) and len(set(table.cells[i])) == len(table.rows)
    ]
    unique = unique or [i for i in options if shifts and all(table.cells[i])]
    fitting = [i for i in unique if set(depots) <= set(table.cells[i])]
    numbered = all(depot.isdigit() for depot in depots)
    for index in fitting[:1] or [i for i in unique if not (numbered and i in worded)][:1]:
        columns.take("id", index)
    if options and not unique:
        warn(
            table.sheet.path,
            f"{table.titles[options[0]]!r} has repeated or empty cells, so rows are numbered "
            f"from 1 instead; {columns.flag} id=HEADER names the ids",
        )
    return [index for index in options if index != columns.index.get("id")]


def _word(cell: str) -> str:
    return cell.casefold().replace("_", " ")


def choose_type(columns: Columns) -> None:
    """The user's own kinds of job are a type only beside a depot."""
    for index in columns.options("type"):
        words = set(map(_word, columns.table.cells[index]))
        if words <= {*DEPOTS, *CUSTOMERS} or any(
            word in DEPOTS or _misspelt(word) for word in words
        ):
            columns.take("type", index)


def _misspelt(word: str) -> bool:
    close = difflib.get_close_matches(word, ["depot"], cutoff=0.78) or "depot" in word.split()
    return word not in DEPOTS and bool(close)


def read_types(columns: Columns) -> list[str]:
    """Each row's word if it marks a depot, and else an empty text."""
    words = {cell: _word(cell) for cell in columns.cells("type")}
    odd = {cell for cell, word in words.items() if _misspelt(word)}

    def parse(cell: str) -> str:
        if cell in odd:
            raise InputError(f"type must be depot or a kind of customer, not {cell!r}")
        return _word(cell) if _word(cell) in DEPOTS else ""

    if own := [cell for cell, word in words.items() if word not in (*DEPOTS, *CUSTOMERS)]:
        columns.account.notes.append(f"these types are customers: {', '.join(map(repr, own[:8]))}")
    return columns.read("type", parse)
