"""What a fleet's table says of its crews: how many, how fast, their limits and their break."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..._base.errors import InputError
from ..._model.day.instance import Instance, travel_of
from ..._model.day.vehicle import BREAK_FIELDS, MAX_VEHICLES
from ..cells.numerals import read_number, readings
from ..cells.slots import is_duration, is_time, slots_in
from ..cells.units import METRES, SECONDS, SPEEDS, speed_unit, words_of
from ..tables.columns import BLANKS, TRUTHS, Columns
from ..tables.reading import Reading
from ..tables.spans import Span, read_spans
from ..tables.timing import Timing

AVAILABLE = TRUTHS | dict.fromkeys(["available", "active", "ok", "in service", "on duty"], True)
AVAILABLE |= dict.fromkeys(
    ["unavailable", "not available", "inactive", "off", "off road", "out of service"], False
)
AVAILABLE |= dict.fromkeys(
    ["maintenance", "repair", "workshop", "sick", "off sick", "holiday", "on leave"], False
)
_AMOUNT = re.compile(r"(.*?\d)\s*([^\W\d].*)?")
#: A guessed column without a unit is left out if its speeds are so many times the day's or that
#: share of it, if its ranges are all below so many metres, or its duties below so many minutes.
ODD_SPEED, ODD_METRES, ODD_MINUTES = 8, 2000, 25


def _is_amount(cell: str) -> bool:
    found = _AMOUNT.fullmatch(cell)
    return bool(found and readings(found[1]))


def choose_crews(found: Columns) -> None:
    found.choose("count", readings)
    found.choose("available", lambda cell: cell.casefold() in AVAILABLE)
    if "available" not in found:
        found.choose("unavailable", lambda cell: cell.casefold() in TRUTHS)
    for role in "speed", "max_stops", "max_distance":
        found.choose(role, _is_amount)
    for role in "break_start", "break_end":
        found.choose(role, is_time)
    if "break_start" not in found and "break_end" not in found:
        found.choose("break", slots_in)
    for role in "max_duty", "break_time":
        found.choose(role, is_duration)


def _length_unit(text: str) -> str | None:
    return next((word for word in words_of(text) if word in METRES), None)


@dataclass
class CrewReader:
    found: Columns
    instance: Instance
    reading: Reading
    mark: str | None
    time_unit: str | None
    shifts: Sequence[Span]

    def read(self) -> dict[str, list[Any]]:
        """By field of a vehicle, what each row has. "available" comes too."""
        readers: list[tuple[Sequence[str], Callable[[], dict[str, list[Any]]]]] = [
            (["available", "unavailable"], self._available),
            (["count"], partial(self._whole, "count")),
            (["max_stops"], partial(self._whole, "max_stops")),
            (["speed"], self._speeds),
            (["max_distance"], self._ranges),
            (["max_duty"], self._duties),
            (["break", *BREAK_FIELDS], self._breaks),
        ]
        fields: dict[str, list[Any]] = {}
        for roles, read in readers:
            if any(role in self.found for role in roles):
                with self.found.trying(*roles):
                    fields |= read()
        return fields

    def _is_sure(self, role: str) -> bool:
        return role in self.found.named or self.found.title(role) == role

    def _available(self) -> dict[str, list[Any]]:
        role = "available" if "available" in self.found else "unavailable"
        words = AVAILABLE if role == "available" else {word: not x for word, x in TRUTHS.items()}

        def parse(cell: str) -> bool:
            if cell and cell.casefold() not in words:
                raise InputError(f"{role} must be yes or no, not {cell!r}")
            return words.get(cell.casefold(), True)

        return {"available": self.found.read(role, parse)}

    def _whole(self, role: str) -> dict[str, list[Any]]:
        def parse(cell: str) -> int | None:
            if cell.casefold() in BLANKS:
                return None
            if (value := read_number(role, cell, self.mark, 0)) % 1:
                raise InputError(f"{role} must be a whole number, not {cell!r}")
            return int(value)

        numbers = self.found.read(role, parse)
        if role == "count" and sum(1 if n is None else n for n in numbers) > MAX_VEHICLES:
            raise InputError(f"its counts add up to more than {MAX_VEHICLES:,} vehicles, the limit")
        return {role: numbers}

    def _amounts(
        self, role: str, unit_in: Callable[[str], str | None], sizes: dict[str, float] | None
    ) -> list[float | None]:
        """`sizes` has each unit in the day's own, if that is known."""
        found, title = self.found, self.found.title(role)

        def parse(cell: str) -> float | None:
            if cell.casefold() in {*BLANKS, "unlimited", "inf"}:
                return None
            parts = _AMOUNT.fullmatch(cell)
            number, word = parts.groups() if parts and parts[2] else (cell, None)
            if (value := read_number(role, number, self.mark, 0)) == 0:
                raise InputError(f"{role} must be above 0, not {cell!r}")
            if word and not unit_in(word):
                raise InputError(f"{cell!r} has no unit that {role} can have")
            if not (unit := unit_in(word or title)):
                return value
            found.account.units[role] = unit
            if sizes is None and role not in found.named:
                raise InputError(
                    f"it is in {unit}, which needs latitudes and longitudes and a unit of time; if "
                    f"the day is in that unit, give {found.flag} {role}={title!r}"
                )
            return value * (sizes[unit] if sizes else 1)

        return found.read(role, parse)

    def _doubt(self, role: str, odd: bool, read_as: str, example: str) -> None:
        if odd and role not in self.found.named and role not in self.found.account.units:
            raise InputError(
                f"it names no unit, and is hardly {read_as}; end its header with {example} or the "
                f"like, or if it is, give {self.found.flag} {role}={self.found.title(role)!r}"
            )

    def _speeds(self) -> dict[str, list[Any]]:
        metres, usual = self.instance.in_metres, travel_of(self.instance).speed
        seconds = SECONDS[self.time_unit] if metres and self.time_unit else None
        sizes = {unit: size * seconds for unit, size in SPEEDS.items()} if seconds else None
        speeds = self._amounts("speed", speed_unit, sizes)
        unit = self.instance.account and self.instance.account.units.get("speed")
        if unit and sizes and "speed" not in self.found.account.units:  # It is that of --speed.
            speeds, self.found.account.units["speed"] = (
                [own and own * sizes[unit] for own in speeds],
                unit,
            )
        odd = [max(own / usual, usual / own) > ODD_SPEED for own in speeds if own]
        doubted = bool(odd) and all(odd) and (metres or not self._is_sure("speed"))
        self._doubt("speed", doubted, f"in that of the day's speed of {usual:g}", "(km/h)")
        return {"speed": speeds}

    def _ranges(self) -> dict[str, list[Any]]:
        metres = self.instance.in_metres
        ranges = self._amounts("max_distance", _length_unit, METRES if metres else None)
        longest = max(filter(None, ranges), default=ODD_METRES)
        self._doubt("max_distance", metres and longest < ODD_METRES, "in metres", "(km)")
        return {"max_distance": ranges}

    def _times(self, points: Sequence[str], span: str) -> dict[str, list[Any]]:
        timing = Timing(self.found, self.reading, self.mark, points, [span])
        if (stated := timing.stated()) and self.time_unit is None:
            unit = next(iter(stated.values()))
            raise InputError(f"it is in {unit}, which needs --day-start or --time-unit")
        timing.fix(self.time_unit)
        sides = zip(*read_spans(timing, points, self.shifts), strict=True) if points else ()
        return dict(zip(points, map(list, sides), strict=True)) | {span: timing.read(span)}

    def _duties(self) -> dict[str, list[Any]]:
        fields = self._times((), "max_duty")
        longest = max((own for own in fields["max_duty"] if own is not None), default=ODD_MINUTES)
        odd = self.time_unit == "min" and longest < ODD_MINUTES and not self._is_sure("max_duty")
        self._doubt("max_duty", odd, "in minutes", "(h)")
        return fields

    def _breaks(self) -> dict[str, list[Any]]:
        """Without a column for its length, a break lasts from its start to its end. Without one for
        its end, it begins at its start."""
        fields = self._times(BREAK_FIELDS[:2], "break_time")
        if "break_time" in self.found:
            brief = (
                self.time_unit == "min" and 0 < max(own or 0 for own in fields["break_time"]) <= 2
            )
            self._doubt(
                "break_time", brief and not self._is_sure("break_time"), "in minutes", "(h)"
            )
        if "break_start" in self.found and "break_end" not in self.found:
            fields["break_end"] = list(fields["break_start"])
        for row, (start, end, _) in enumerate(zip(*fields.values(), strict=True)):
            if start is not None and end is not None:
                if end < start:
                    raise self.found.table.error("the break ends before it starts", row)
                if "break_time" not in self.found:
                    fields["break_end"][row], fields["break_time"][row] = start, end - start
        if "break_time" not in self.found and any(fields["break_time"]):
            self.found.account.notes.append("each break lasts from its start to its end")
        return fields
