"""Solomon's text format for routing with time windows."""

from __future__ import annotations

import re
from collections.abc import Collection

from ..._base.errors import InputError
from ..._base.storage import PathLike
from ..._model.day.account import Account
from ..._model.day.instance import check_size
from ..._model.day.vehicle import ALIKE, MAX_VEHICLES
from ..cells.numerals import read_number
from ..cells.text import error_at
from ..listing import Entry, Listing

FIELDS = ("x", "y", "demand", "ready time", "due date", "service time")
_FLEET = re.compile(r"^\s*NUMBER[^\S\n]+CAPACITY\s+(\d+)[^\S\n]+([\d.]+)", re.MULTILINE)
_TITLES = re.compile(r"^[^\S\n]*CUST\sNO\.[^\S\n]+XCOORD.*\n", re.MULTILINE)


def is_solomon(text: str) -> bool:
    return bool(_FLEET.search(text[:2000]) and _TITLES.search(text[:2000]))


def read_solomon(path: PathLike, text: str, rules: Collection[str]) -> Listing:
    """The first row is the depot."""
    fleet, titles = _FLEET.search(text), _TITLES.search(text)
    assert fleet and titles
    entries: list[Entry] = []
    first = text.count("\n", 0, titles.end()) + 1
    for line, content in enumerate(text[titles.end() :].split("\n"), first):
        if words := content.split():
            try:
                if len(words) != 1 + len(FIELDS):
                    raise InputError(f"expected a number and {', '.join(FIELDS)}, not {content!r}")
                x, y, demand, opens, closes, service = map(read_number, FIELDS, words[1:], "." * 6)
                check_size(len(entries) + 1)
            except InputError as error:
                raise error_at(path, line, error) from error
            entry = Entry(line, words[0], not entries, (x, y), service_time=service)
            entry.window_start, entry.window_end = opens, closes
            entry.loads = {"demand": {"": demand}} if "loads" in rules else {}
            entries.append(entry)
    listing = Listing(entries, Account(str(path)))
    listing.state_fleet([ALIKE] * min(int(fleet[1]), MAX_VEHICLES))
    if "loads" in rules:
        listing.capacity = read_number(f"{path}: the capacity", fleet[2], ".")
    return listing
