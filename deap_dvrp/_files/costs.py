"""What a fleet's table says that its vehicles cost, in the units of the day."""

from __future__ import annotations

import re
from dataclasses import dataclass

from .._base.errors import InputError
from .._model.vehicle import COSTS
from .columns import BLANKS, Columns
from .numerals import read_number
from .text import warn
from .units import METRES, SECONDS, TIME_UNITS, words_of

_MONEY = "costs?|rates?|price|wages?|pay|charge|fee|kosten|eur|usd|gbp|chf|money"
_CURRENCY = re.compile(r"[$€£¥]|\b(eur|usd|gbp|chf)\b", re.IGNORECASE)
_ONCE = "fixed|fix|fixkosten|daily|day|shift|use|flat|standing|tag"
_HOURS = {"hourly": "h", "stunde": "h", "stundensatz": "h", "stundenlohn": "h"}


def _meaning(title: str) -> tuple[str, str | None] | None:
    """The cost that a header such as "Cost per km", "€/h" or "Fixed cost" names, and its unit."""
    words = words_of(_CURRENCY.sub(" money ", title))
    if not any(re.fullmatch(f"{_MONEY}|fixkosten|stunden(satz|lohn)", word) for word in words):
        return None
    if re.search(r"\d", title):  # per 100 km, or the second rate
        return None
    for word in words:
        if word in METRES and (word != "m" or "distance" in words):
            return "distance_cost", word
        if (unit := (TIME_UNITS | _HOURS).get(word)) and unit != "day" and word != "m":
            return "time_cost", unit
    if any(re.fullmatch(_ONCE, word) for word in words):
        return "fixed_cost", None
    return next(((role, None) for role in COSTS if role[:-5] in words), None)


def bare_amount(cell: str) -> str:
    return _CURRENCY.sub("", cell).strip()


def choose_costs(found: Columns) -> None:
    """Of several columns for one cost, the first is taken, and the others are warned about."""
    for index in found.left_out():
        role, _ = _meaning(found.table.titles[index]) or (None, None)
        if role and role not in found and role not in found.named:
            found.take(role, index)


@dataclass
class CostReader:
    """A column that was only guessed never refuses its table, since no release has. It is left out,
    and `unpriced` says why."""

    found: Columns
    mark: str | None
    in_metres: bool
    time_unit: str | None
    unpriced: str | None = None

    def read(self, role: str) -> list[float | None]:
        found = self.found
        if role not in found:
            return [None] * len(found.table.rows)
        title = found.title(role)
        try:
            factor = self._factor(role, title)
            return found.read(role, lambda cell: self._amount(role, cell, factor))
        except InputError as error:
            if role in found.named:
                raise
            self.unpriced = self.unpriced or str(error)
            found.settled.add(found.index.pop(role))
            del found.account.columns[role]
            found.account.left_out.append(title)
            why = str(error).removeprefix(str(found.table.sheet.path)).lstrip(":, ")
            warn(found.table.sheet.path, f"the column {title!r} is not used: {why}")
            return self.read(role)

    def _amount(self, role: str, cell: str, factor: float) -> float | None:
        if cell.casefold() in BLANKS:
            return None
        return read_number(role, bare_amount(cell), self.mark, 0) * factor

    def _factor(self, role: str, title: str) -> float:
        meant, unit = _meaning(title) or (None, None)
        found, of = self.found, role.removesuffix("_cost")
        own = {"distance": "m" if self.in_metres else None, "time": self.time_unit}.get(of)
        if meant != role or unit is None:
            if own:
                found.account.units[role] = f"per {own}"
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
