"""Chooses the column of ids, and reads the column of types."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection, Sequence

from ..._base.errors import InputError
from ..cells.text import warn
from ..roles.headers import has_word, outer_words, plain, suggested
from .columns import Columns

DEPOTS = ("depot", "start", "end", "start depot", "end depot", "warehouse")
CUSTOMERS = ("customer", "client", "node", "stop", "request", "")
_WORDS = (
    "dep[oô]t|dep[oó]sito|warehouse|hub|base|yard|dc|distribution cent(er|re)|lager|origin|start|hq"
)
NAME = re.compile(rf"((main|central|the|our) )?({_WORDS})([ _-]?(\d{{1,3}}|[a-z]\b))?")
#: In any other column, one cell may name the depot, as "Leeds Depot" does. Shops are called so too.
CALLED = re.compile(r"(?!(the )?(home|office) )(\w+ ){0,2}depot")
_NAMES = "name|customer|client|label|stop"
_STREET = re.compile(r"street|road|stra(ss|ß)e|address|addr\b|rue", re.IGNORECASE)


def choose_id(
    columns: Columns, depots: Sequence[str] = (), labels: Collection[str] = (), shifts: bool = False
) -> list[int]:
    """The first likely column that is unique, and has the `labels` of a matrix or the `depots`.
    Returns those that were not taken. Among `shifts`, an id may come again."""
    table, options = columns.table, list(columns.options("id"))
    if options and plain(table.titles[options[0]]) == "id":
        columns.take("id", options[0])
        return []
    names = len(columns.roles["id"].names)
    worded = [i for i in options if suggested(table.titles[i], columns.roles)["id"] >= names]
    options = _likeliest_first(columns, options, worded)
    unique = [i for i in options if _is_unique(columns, i)]
    unique = unique or [i for i in options if shifts and all(table.cells[i])]
    others = [i for i in columns.free() if not columns.may_have("node") and _is_wordy(columns, i)]
    rows = [
        i
        for i in (*unique, *others * ("id" not in columns.named))
        if set(table.cells[i]) <= set(labels)
    ]
    rows += [i for i in unique if _has_pickups(columns, i)]
    kept = [
        i for i in unique if not (unique[0] in worded and i != unique[0] and _is_name(columns, i))
    ]
    rows += [i for i in kept if set(depots) <= set(table.cells[i])]
    numbered = bool(depots) and all(depot.isdigit() for depot in depots)
    for index in [*rows, *(i for i in unique if not (numbered and i in worded))][:1]:
        columns.take("id", index)
    if options and "id" not in columns and not unique:
        warn(
            table.sheet.path,
            f"{table.titles[options[0]]!r} has repeated or empty cells, so rows are numbered "
            f"from 1 instead; {columns.flag} id=HEADER names the ids",
        )
    columns.settled.update(options)  # They only name the rows too.
    return [index for index in options if index != columns.index.get("id")]


def _likeliest_first(columns: Columns, options: list[int], worded: list[int]) -> list[int]:
    """A bare number counts rows or houses, and an order's number says more than a name."""
    titles = columns.table.titles
    if counting := [i for i in options if plain(titles[i]) in ("no", "nr", "number")]:
        houses = [i for i in counting if i and _STREET.search(" ".join(titles[i - 1 : i + 2]))]
        ranked = dict.fromkeys(options[: options.index(counting[0])] + worded + options)
        options = [i for i in ranked if i not in houses]
    names = [i for i in options if _is_name(columns, i)]
    numbers = [i for i in worded if names and not _counts_rows(columns, i) and i not in names]
    before = options[: options.index(names[0])] if names else options
    return list(dict.fromkeys(before + numbers + options))


def _is_name(columns: Columns, index: int) -> bool:
    title = columns.table.titles[index]
    return "type" in columns.roles and has_word(_NAMES, outer_words(title)[-1:])


def _counts_rows(columns: Columns, index: int) -> bool:
    numbers = [int(cell) for cell in columns.sample(index) if cell.isdecimal() and len(cell) < 9]
    return len(numbers) == len(columns.sample(index)) and max(numbers, default=0) <= len(
        columns.table.rows
    )


def _is_wordy(columns: Columns, index: int) -> bool:
    cells = columns.table.cells[index]
    return len(set(cells)) == len(cells) and not all(map(str.isdigit, cells))


def _is_unique(columns: Columns, index: int) -> bool:
    """A depot has no order's number, so its cell may be empty."""
    cells = ids_in(columns, index)
    return all(cells) and len(set(cells)) == len(cells) and any(columns.table.cells[index])


def _has_pickups(columns: Columns, index: int) -> bool:
    named = [columns.index["pickup_id"]] if "pickup_id" in columns else columns.options("pickup_id")
    pickups = (set(columns.sample(other)) - {"0"} for other in named)
    return any(own and own <= set(columns.table.cells[index]) for own in pickups)


def ids_in(columns: Columns, index: int) -> list[str]:
    """A depot without an id gets the cell that shows it to be one."""
    table, ids = columns.table, list(columns.table.cells[index])
    empty = [row for row, id in enumerate(ids) if not id]
    for row in empty if len(empty) < 3 and "type" in columns.roles else ():
        texts = sorted(
            (cells[row] for cells in table.cells), key=lambda text: _word(text) in DEPOTS
        )
        ids[row] = next((text for text in texts if is_depots_name(text) and text not in ids), "")
    return ids


def is_depots_name(text: str) -> bool:
    return bool(NAME.fullmatch(text.casefold()) or CALLED.fullmatch(text.casefold()))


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
