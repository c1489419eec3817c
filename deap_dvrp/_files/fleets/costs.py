"""What a fleet's table says that its vehicles cost, in the units of the day."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..._base.errors import InputError
from ..._model.day.vehicle import COSTS
from ..cells.numerals import read_number
from ..cells.text import warn
from ..cells.units import METRES, SECONDS, TIME_UNITS, words_of
from ..tables.columns import BLANKS, Columns
from ..tables.roles import plain

_MONEY = (
    "costs?|rates?|price|wages?|pay|charge|fee|hire|rent(al)?|eur|usd|gbp|chf|money|pence|cents?|"
    "(fix)?kosten|stunden(satz|lohn)"
)
_CURRENCY = re.compile(r"[$€£¥]|\b(eur|usd|gbp|chf)\b", re.IGNORECASE)
_ONCE = "fixed|fix|fixkosten|daily|day|shift|use|flat|standing|tag"
#: With one of these words, a price is none of the three.
_OTHER = "overtime|extra|waiting|idle|night|week(ly|end)?|month(ly)?|year(ly)?|annual"
_HUNDREDTHS = {"p", "pence", "c", "ct", "cent", "cents"}
_HOURS = {"hourly": "h", "stunde": "h", "stundensatz": "h", "stundenlohn": "h"}
_PER = re.compile(r"(/|\bper )\s*([^\W\d]+)$")


def _words(title: str) -> list[str]:
    return words_of(_CURRENCY.sub(" money ", title))


def _has(pattern: str, words: list[str]) -> bool:
    return any(re.fullmatch(pattern, word) for word in words)


def _unit(words: list[str]) -> tuple[str, str] | None:
    """The cost that is paid by a unit among these words, and the unit."""
    for word in words:
        if word == "mileage" or (word in METRES and (word != "m" or "distance" in words)):
            return "distance_cost", word if word in METRES else "mile"
        if (unit := (TIME_UNITS | _HOURS).get(word)) and unit != "day" and word != "m":
            return "time_cost", unit
    return None


def _role(title: str) -> str | None:
    """The cost that a header such as "Cost per km", "€/h" or "Fixed cost" names."""
    words = _words(title)
    if not _has(_MONEY, words) or _has(rf"{_OTHER}|(?!100$)\d+", words):
        return None
    if found := _unit(words):
        return found[0]
    if _has(_ONCE, words):
        return "fixed_cost"
    return next((role for role in COSTS if role.removesuffix("_cost") in words), None)


def _same(word: str, unit: str | None) -> bool:
    word = word.casefold()
    return unit is not None and (
        TIME_UNITS.get(word) == unit or METRES.get(word) == METRES.get(unit, 0)
    )


def looks_like_money(title: str, cells: list[str]) -> bool:
    return bool(cells) and (_has(_MONEY, _words(title)) or any(map(_CURRENCY.search, cells)))


def bare_amount(cell: str) -> str:
    return _PER.sub("", _CURRENCY.sub("", cell).strip()).strip()


def choose_costs(found: Columns) -> None:
    """Of several columns for one cost, the first is taken, and the others are warned about."""
    for index in found.free():
        role = _role(found.table.titles[index])
        if role and role not in found and role not in found.named:
            found.take(role, index)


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
        found, words, stated = self.found, _words(title), _unit(_words(title))
        unit = stated[1] if stated and stated[0] == role else None
        factor = self._factor(role, title, unit)
        factor /= 100 ** (("100" in words) + bool(_HUNDREDTHS.intersection(words)))

        def price(cell: str) -> float | None:
            per = _PER.search(cell.strip())
            if per and not (_has(_ONCE, [per[2]]) if role == "fixed_cost" else _same(per[2], unit)):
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
