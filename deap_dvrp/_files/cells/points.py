"""Two coordinates in one cell."""

from __future__ import annotations

import re

from .units import words_of

_PAIR = re.compile(
    r"(point)?\s*[(\[]?\s*([+-]?\d+(?:[.,]\d+)?)°?\s*(?:[;/|]|,\s|(?<=\d),(?=[+-]?\d+\.)|\s)"
    r"\s*([+-]?\d+(?:[.,]\d+)?)°?\s*[)\]]?",
    re.IGNORECASE,
)


def point_in(cell: str, title: str = "") -> tuple[float, float] | None:
    """The latitude and longitude in one cell under this header."""
    if not (found := _PAIR.fullmatch(cell)):
        return None
    first, second = (float(number.replace(",", ".")) for number in found.group(2, 3))
    lon_first = found[1] or "".join(words_of(title)).startswith(("lon", "lng"))
    return (second, first) if lon_first else (first, second)
