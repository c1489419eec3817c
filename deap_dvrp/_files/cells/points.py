"""Two coordinates in one cell."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .units import words_of

_PAIR = re.compile(
    r"(point)?\s*[(\[]?\s*([+-]?\d+(?:[.,]\d+)?)°?\s*(?:[;/|]|,\s|(?<=\d),(?=[+-]?\d+\.)|\s)"
    r"\s*([+-]?\d+(?:[.,]\d+)?)°?\s*[)\]]?",
    re.IGNORECASE,
)
_DEGREES = re.compile(r"(\D*1?\d?\d[.,]\d\d+){2}\D*")


def point_in(cell: str, title: str = "") -> tuple[float, float] | None:
    """The latitude and longitude in one cell under this header."""
    if not (found := _PAIR.fullmatch(cell)):
        return None
    first, second = (float(number.replace(",", ".")) for number in found.group(2, 3))
    words = " ".join(words_of(title))
    axis = re.search(r"\b(lat|lon|lng|x\b|y\b)", words) or re.search("(geo ?json)", words)
    lon_first = found[1] or (axis and axis[1] not in ("lat", "y"))
    return (second, first) if lon_first else (first, second)


def is_on_plane(title: str, cells: Iterable[str]) -> bool:
    """Whether a header's x and y are no degrees."""
    return {"x", "y"} <= set(words_of(title)) and not all(map(_DEGREES.fullmatch, cells))
