"""What a fleet's table says that its vehicles cost, in the units of the day."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..._base.errors import InputError
from ..cells.numerals import read_number
from ..cells.text import warn
from ..cells.units import CURRENCY, METRES, SECONDS, TIME_UNITS
from ..roles.declared import pattern
from ..roles.headers import all_words, has_word, plain
from ..tables.columns import BLANKS, Columns

_HUNDREDTHS = {"p", "pence", "c", "ct", "cent", "cents"}
_HOURS = {"hourly": "h", "stunde": "h", "stundensatz": "h", "stundenlohn": "h"}
_PER = re.compile(r"(/|\bper )\s*([^\W\d]+)$")


def _unit(words: Sequence[str]) -> tuple[str, str] | None:
    """The cost that is paid by a unit among these words, and the unit."""
    for word in words:
        if word == "mileage" or (word in METRES and (word != "m" or "distance" in words)):
            return "distance_cost", word if word in METRES else "mile"
        if (unit := (TIME_UNITS | _HOURS).get(word)) and unit != "day" and word != "m":
            return "time_cost", unit
    return None


def _same(word: str, unit: str | None) -> bool:
    word = word.casefold()
    return unit is not None and (
        TIME_UNITS.get(word) == unit or METRES.get(word) == METRES.get(unit, 0)
    )


def looks_like_money(title: str, cells: list[str]) -> bool:
    return bool(cells) and (
        has_word(pattern("<money>"), all_words(title)) or any(map(CURRENCY.search, cells))
    )


def bare_amount(cell: str) -> str:
    return _PER.sub("", CURRENCY.sub("", cell).strip()).strip()


@dataclass
class CostReader:
    found: Columns
    mark: str | None
    in_metres: bool
    time_unit: str | None

    def read(self, role: str) -> list[float | None]:
        found = self.found
        if role not in found:
            return [None] * len(found.table.rows)
        with found.trying(role):
            return self._prices(role, found.title(role))

    def _prices(self, role: str, title: str) -> list[float | None]:
        found, words, stated = self.found, all_words(title), _unit(all_words(title))
        unit = stated[1] if stated and stated[0] == role else None
        factor = self._factor(role, title, unit)
        factor /= 100 ** (("100" in words) + bool(_HUNDREDTHS.intersection(words)))

        def price(cell: str) -> float | None:
            per = _PER.search(cell.strip())
            if per and not (
                has_word(pattern("<once>"), [per[2]])
                if role == "fixed_cost"
                else _same(per[2], unit)
            ):
                raise InputError(f"{cell!r} is per {per[2]}, which its header does not say")
            blank = cell.casefold() in BLANKS
            return None if blank else read_number(role, bare_amount(cell), self.mark, 0) * factor

        prices = found.read(role, price)
        if role == "distance_cost" and unit and None in prices:  # The default is not in that unit.
            warn(found.table.sheet.path, f"where {title!r} is empty, driving costs nothing")
            return [price or 0.0 for price in prices]
        return prices

    def _factor(self, role: str, title: str, unit: str | None) -> float:
        found, of = self.found, role.removesuffix("_cost")
        own = {"distance": "metre" if self.in_metres else None, "time": self.time_unit}.get(of)
        if unit is None:
            if own:
                found.account.units[role] = f"per {own}"
            if own and plain(title) != plain(role):
                warn(
                    found.table.sheet.path,
                    f"{title!r} names no unit, so it is read as a price per {own}; if it is not, "
                    f"end the header with 'per {'km' if of == 'distance' else 'hour'}' or the like",
                )
            return 1.0
        if own is None and role not in found.named:
            means = {"distance": "latitudes and longitudes", "time": "--day-start or --time-unit"}
            raise InputError(
                f"{found.table.sheet.path}: {title!r} is per {unit}, but this day has no unit of "
                f"{of}, as it would with {means[of]}; if its {of}s are in {unit}, give "
                f"--fleet-column {role}={title!r}"
            )
        found.account.units[role] = f"per {unit}"
        sizes = METRES if of == "distance" else SECONDS
        return sizes[own or unit] / sizes[unit]
