"""The kind of load that a column is about, and its amounts in the unit of that kind."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..._model.day.load import KILOGRAMS
from ..cells.kinds import NO_LIMIT
from ..cells.numerals import read_number
from ..cells.units import LOAD_UNITS, amounts, header_unit, words_of

WEIGHT, VOLUME = "weight", "volume"
CUBIC_METRES = {"m3": 1.0, "l": 0.001, "ft3": 0.028316846592}
_VOLUME_UNITS = {
    "m3": r"\bm ?3\b|\bcbm\b|cubic met",
    "l": r"\b(l|ltr|litres?|liters?)\b",
    "ft3": r"\bft ?3\b|\bcu ?ft\b|cubic f",
}
_FAMILIES = {
    WEIGHT: "weight|mass|gewicht",
    VOLUME: "volumen?|vol|cube",
    "pallets": "pallets?|paletten",
    "parcels": "parcels|packages|pakete",
    "boxes": "boxes|crates|cases|cartons",
    "seats": "seats|passengers|pax",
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
    words = words_of(unicodedata.normalize("NFKD", text))
    spaced = " ".join(words)
    for unit, pattern in _VOLUME_UNITS.items():
        if re.search(pattern, spaced):
            return Kind(VOLUME, unit)
    stated = (p[0][1] for cell in cells if cell[-1:].isalpha() and (p := amounts(cell, LOAD_UNITS)))
    if weighs := header_unit(text, LOAD_UNITS) or next(stated, None):
        return Kind(WEIGHT, weighs)
    for family, pattern in _FAMILIES.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return Kind(family)
    if numbered := re.fullmatch("(load|capacity) (no )?([23])", spaced):
        return Kind(f"#{numbered[3]}")
    return Kind(text.casefold() if named else "")


def load_reader(
    role: str, own: Kind, target: Kind, mark: str | None
) -> Callable[[str], float | None]:
    """Reads a column of its `own` kind in the unit of the `target`, if both have one."""
    sizes = CUBIC_METRES if own.family == VOLUME else KILOGRAMS
    unit = target.unit if target.unit in sizes else own.unit

    def parse(cell: str) -> float | None:
        if cell.casefold() in NO_LIMIT:
            return None
        parts = amounts(cell, LOAD_UNITS) if cell[-1].isalpha() and sizes is KILOGRAMS else []
        return sum(
            read_number(role, amount, mark, 0) * (sizes[each] / sizes[unit] if each and unit else 1)
            for amount, each in parts or [(cell, own.unit or "")]
        )

    return parse
