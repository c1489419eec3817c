"""Reads the columns of which their declaration says enough, into the units of the day."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..._base.errors import InputError
from ..cells.kinds import AVAILABLE, BLANKS, NO_LIMIT, TRUTHS, number_and_unit
from ..cells.numerals import read_number
from ..cells.text import warn
from ..cells.units import CURRENCY, METRES, SECONDS, SPEEDS, TIME_UNITS, speed_unit, words_of
from ..roles.declared import Role, pattern
from ..roles.headers import all_words, has_word
from .columns import Columns
from .timing import Timing

#: A speed without a unit is doubted if it is so many times the day's, or that share of it.
ODD_SPEED = 8
_HUNDREDTHS = {"p", "pence", "c", "ct", "cent", "cents"}
_HOURS = dict.fromkeys(["hourly", "stunde", "stundensatz", "stundenlohn"], "h")
_PER = re.compile(r"(/|\bper )\s*([^\W\d]+)$")

Numbers = list[float | None]


def bare_amount(cell: str) -> str:
    return _PER.sub("", CURRENCY.sub("", cell).strip()).strip()


def _length_unit(text: str) -> str | None:
    return next((word for word in words_of(text) if word in METRES), None)


def _priced_unit(per: str, words: Sequence[str]) -> str | None:
    """The unit of distance or of time that these words name."""
    if per == "distance":
        lengths = ("mile" if word == "mileage" else word for word in words)
        return next((word for word in lengths if word in METRES), None)
    times = ((TIME_UNITS | _HOURS).get(word) for word in words if word != "m")
    return next((unit for unit in times if unit not in (None, "day")), None) if per else None


@dataclass
class Values:
    """`speed` is the day's, and `speed_unit` the unit in which the user gave that. If it is
    `timed`, its travel times are given, and follow from no speed."""

    found: Columns
    timing: Timing
    in_metres: bool = False
    speed: float = 1.0
    speed_unit: str | None = None
    timed: bool = False

    def read(self) -> dict[str, list[Any]]:
        """By field, what each row has. An empty cell is None."""
        readers: dict[str, Callable[[Role], list[Any]]] = {
            "flag": self._truths,
            "status": self._truths,
            "whole": self._whole,
            "duration": self._durations,
            "speed": self._speeds,
            "length": self._lengths,
            "price": self._prices,
        }
        fields: dict[str, list[Any]] = {}
        for name, role in self.found.roles.items():
            if role.cell in readers and name in self.found:
                with self.found.trying(name):
                    own = readers[role.cell](role)
                self.found.speak_of_zeros(name)
                both = zip(fields.get(role.opposite, own), own, strict=True)
                fields[role.opposite or name] = [b if a is None else a for a, b in both]
        return fields

    def _truths(self, role: Role) -> list[bool | None]:
        words = AVAILABLE if role.cell == "status" else TRUTHS

        def parse(cell: str) -> bool | None:
            if cell and cell.casefold() not in words:
                raise InputError(f"{role.name} must be yes or no, not {cell!r}")
            return words[cell.casefold()] != bool(role.opposite) if cell else None

        return self.found.read(role.name, parse)

    def _number(self, role: Role, text: str) -> float:
        return read_number(role.name, text, self.timing.mark, 0)

    def _whole(self, role: Role) -> list[int | None]:
        def parse(cell: str) -> int | None:
            if cell.casefold() in NO_LIMIT:
                return None
            if (value := self._number(role, cell)) % 1:
                raise InputError(f"{role.name} must be a whole number, not {cell!r}")
            return int(value)

        return self.found.read(role.name, parse)

    def _amounts(
        self, role: Role, unit_in: Callable[[str], str | None], sizes: Mapping[str, float] | None
    ) -> Numbers:
        """`sizes` has each unit in the day's own, if that is known. A 0 is no amount."""
        found, name, title = self.found, role.name, self.found.title(role.name)

        def parse(cell: str) -> float | None:
            number, word = number_and_unit(cell)
            if cell.casefold() in NO_LIMIT or not (value := self._number(role, number)):
                return None
            if word and not unit_in(word):
                raise InputError(f"{cell!r} has no unit that {name} can have")
            if not (unit := unit_in(word or title)):
                return value
            found.account.units[name] = unit
            if sizes is None and name not in found.named:
                raise InputError(
                    f"it is in {unit}, which needs latitudes and longitudes and a unit of time; if "
                    f"the day is in that unit, give {found.flag} {name}={title!r}"
                )
            return value * (sizes[unit] if sizes else 1)

        return found.read(name, parse)

    def _doubt(self, role: Role, odd: object, read_as: str, example: str) -> None:
        found, name = self.found, role.name
        if odd and name not in found.named and name not in found.account.units:
            raise InputError(
                f"it names no unit, and is hardly {read_as}; end its header with {example} or the "
                f"like, or if it is, give {found.flag} {name}={found.title(name)!r}"
            )

    def _is_guessed(self, role: Role) -> bool:
        return self.found.title(role.name) != role.name

    def _speeds(self, role: Role) -> Numbers:
        unit, units = self.timing.unit, self.found.account.units
        known = self.in_metres and not self.timed and unit
        sizes = {u: size * SECONDS[unit or "s"] for u, size in SPEEDS.items()} if known else None
        speeds = self._amounts(role, speed_unit, sizes)
        if self.speed_unit and sizes and role.name not in units:
            units[role.name] = self.speed_unit
            speeds = [own and own * sizes[self.speed_unit] for own in speeds]
        odd = [max(own / self.speed, self.speed / own) > ODD_SPEED for own in speeds if own]
        doubted = odd and all(odd) and (known or self._is_guessed(role))
        self._doubt(role, doubted, f"in that of the day's speed of {self.speed:g}", "(km/h)")
        return speeds

    def _lengths(self, role: Role) -> Numbers:
        lengths = self._amounts(role, _length_unit, METRES if self.in_metres else None)
        self._doubt(role, self.in_metres and _all_less(lengths, role.least), "in metres", "(km)")
        return lengths

    def _durations(self, role: Role) -> Numbers:
        durations = self.timing.read(role.name)
        brief = self.timing.unit == "min" and _all_less(durations, role.least)
        self._doubt(role, brief and self._is_guessed(role), "in minutes", "(h)")
        return durations

    def _prices(self, role: Role) -> Numbers:
        """One bad cell is too many, since a missing price would steer the whole plan."""
        found, title = self.found, self.found.title(role.name)
        words, sizes = all_words(title), METRES | SECONDS
        unit = _priced_unit(role.per, words)
        factor = self._factor(role, title, unit)
        factor /= 100 ** (("100" in words) + bool(_HUNDREDTHS.intersection(words)))

        def is_per(word: str) -> bool:
            own = _priced_unit(role.per, [word])
            return sizes[own] == sizes[unit] if own and unit else not role.per and once(word)

        def once(word: str) -> bool:
            return has_word(pattern("<once>"), [word])

        def parse(cell: str) -> float | None:
            if (per := _PER.search(cell.strip())) and not is_per(per[2].casefold()):
                raise InputError(f"{cell!r} is per {per[2]}, which its header does not say")
            blank = cell.casefold() in BLANKS
            return None if blank else self._number(role, bare_amount(cell)) * factor

        prices = found.read(role.name, parse, few=0)
        if role.per == "distance" and unit and None in prices:  # The default is not in that unit.
            warn(found.table.sheet.path, f"where {title!r} is empty, driving costs nothing")
            return [price or 0.0 for price in prices]
        return prices

    def _factor(self, role: Role, title: str, unit: str | None) -> float:
        found, name, per = self.found, role.name, role.per
        own = {"distance": "metre" if self.in_metres else None, "time": self.timing.unit}.get(per)
        if not (unit or own):
            return 1.0
        found.account.units[name] = f"per {unit or own}"
        if unit is None and not found.has_own_header(name):
            warn(
                found.table.sheet.path,
                f"{title!r} names no unit, so it is read as a price per {own}; if it is not, "
                f"end the header with 'per {'km' if per == 'distance' else 'hour'}' or the like",
            )
        if own is None and name not in found.named:
            means = {
                "distance": "latitudes and longitudes, or --distances with a unit",
                "time": "--day-start or --time-unit",
            }
            raise InputError(
                f"{title!r} is per {unit}, but this day has no unit of {per}, as it would with "
                f"{means[per]}; if its {per}s are in {unit}, give {found.flag} {name}={title!r}"
                + "; a day that has no --distances has its travel times in their place"
                * (per == "distance")
            )
        sizes = METRES if per == "distance" else SECONDS
        return sizes[own] / sizes[unit] if own and unit else 1.0


def _all_less(numbers: Numbers, least: float) -> bool:
    return 0 < max(filter(None, numbers), default=0) < least
