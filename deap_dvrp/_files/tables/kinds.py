"""The kind of load that a column is about, and its amounts in the unit of that kind."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..._base.errors import InputError
from ..._model.day.load import KILOGRAMS
from ..cells.kinds import NO_LIMIT, load_parts
from ..cells.numerals import read_number
from ..cells.units import CUBIC_METRES, LOAD_UNITS, header_unit, volume_unit, words_of

WEIGHT, VOLUME = "weight", "volume"
_FAMILIES = {
    WEIGHT: "weight|mass|gewicht",
    VOLUME: "volumen?|vol|cube",
    "pallets": "pallets?|paletten",
    "parcels": "parcels|packages|pakete",
    "boxes": "boxes|crates|cases|cartons|totes|trays",
    "cages": "cages|trolleys|rollcontainers?",
    "seats": "seats|passengers|pax|students|pupils|children|riders",
    "bags": "bags|sacks",
    "kegs": "kegs|casks|barrels",
    "bins": "bins",
}
_NAMED = re.compile(r"\s*(demand|delivery|capacity)\s*:\s*(\S.*?)\s*", re.IGNORECASE)


class Kind(NamedTuple):
    family: str = ""  # loads of one family share a capacity
    unit: str | None = None

    @property
    def name(self) -> str:
        return self.unit or self.family


def named_role(title: str) -> str | None:
    """Of a header such as "demand:kg"."""
    found = _NAMED.fullmatch(title)
    return found[1].casefold() if found else None


def kind_of(title: str, cells: Sequence[str] = ()) -> Kind:
    """By its header's unit or words, or else by the first unit among its cells."""
    named = _NAMED.fullmatch(title)
    text = named[2] if named else title
    words = words_of(text)
    stated = (parts[0][1] for cell in dict.fromkeys(cells) if (parts := load_parts(cell)))
    if unit := volume_unit(text) or header_unit(text, LOAD_UNITS) or next(stated, None):
        return Kind(VOLUME if unit in CUBIC_METRES else WEIGHT, unit)
    for family, pattern in _FAMILIES.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return Kind(family)
    if numbered := re.fullmatch("(load|capacity) (no )?([23])", " ".join(words)):
        return Kind(f"#{numbered[3]}")
    return Kind(text.casefold() if named else "")


def load_reader(
    role: str, own: Kind, target: Kind, mark: str | None, least: float = 0.0
) -> Callable[[str], float | None]:
    """Reads a column of its `own` kind in the unit of the `target`, if both have one."""
    sizes = CUBIC_METRES if own.family == VOLUME else KILOGRAMS
    unit = target.unit if target.unit in sizes else own.unit

    def parse(cell: str) -> float | None:
        if cell.casefold() in NO_LIMIT:
            return None
        parts = load_parts(cell) or [(cell, own.unit or "")]
        if any(each and each not in sizes for _, each in parts):
            raise InputError(f"{cell!r} is no {own.family}, as the rest of its column is")
        return sum(
            read_number(role, amount, mark, least)
            * (sizes[each] / sizes[unit] if each and unit else 1)
            for amount, each in parts
        )

    return parse
