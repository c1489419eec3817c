"""Plain numbers in a column of times. They count from the day's start, but may mean the clock."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from ..._base.errors import InputError
from ..._model.day.times import DAY
from ..cells.moments import SERIAL_ORIGIN, Moment
from ..cells.numerals import read_number, readings
from ..cells.text import warn
from ..cells.units import OF_DAY, SECONDS, header_unit
from ..roles.headers import all_words
from .columns import Columns

#: Unix times of the years 2001 to 2096, in seconds.
UNIX = (1e9, 4e9)
#: A spreadsheet's numbers for the days of the years 2009 to 2064.
SERIAL = (40_000, 60_000)
#: Numbers may count from midnight if the day starts after the first of these minutes, and none is
#: more than the second before that start.
EARLIEST_START, BEFORE_START = 240, 60
#: 9.30 or 0930
_DOTTED = re.compile(r"([01]?\d|2[0-4])(?:[.,]([0-5]\d?))?|([01]?\d|2[0-4])([0-5]\d)")
_OF_DAY = {unit: name for name, unit in OF_DAY.items()}


@dataclass
class Guess:
    """Of the column that plays the role `source`. The table is `padded` if it has such as 0930."""

    columns: Columns
    source: str
    start: Moment | None
    padded: bool

    def unit(self, filled: Sequence[str]) -> str | None:
        """Its header's, or one of the clock if that is sure. What is only likely is warned of."""
        title = self.columns.title(self.source)
        unit, cells = header_unit(title), [cell for cell in filled if cell.strip("0.,")]
        sample = cells[:: 1 + len(cells) // 200]
        values = [min(found.values()) for cell in sample if (found := readings(cell))]
        if not cells or len(values) < len(sample):
            return unit
        low, high = min(values), max(values)
        if self.start and "midnight" in all_words(title) and (unit or "min") in _OF_DAY:
            return _OF_DAY[unit or "min"]
        if unit in (None, "s", "ms") and any(
            UNIX[0] * k <= low and high < UNIX[1] * k for k in (1, 1000)
        ):
            return self._unix(title) or unit
        doubts = self._since_midnight(low, high, unit)
        dotted = all(map(_DOTTED.fullmatch, cells)) and (self.padded or self._likely(cells, low))
        serial = SERIAL[0] <= low and high < SERIAL[1] and high - low < 3 and high % 1
        if unit is None and (serial or (self.start and high < 1)):
            doubts = {"day": "parts of a day, as a spreadsheet stores times"}
        elif unit is None and dotted:
            if self._are_clock_times(title, high):
                return "clock"
            doubts = {"clock": "clock times"} | doubts
        if doubts and self.source not in self.columns.doubted:
            self._doubt(f"the numbers in {title!r}, such as {cells[0]},", doubts, unit or "min")
        return unit

    def _doubt(self, numbers: str, doubts: dict[str, str], usual: str) -> None:
        flags = " or ".join(f"--unit {self.source}={unit}" for unit in doubts)
        otherwise = f", and else --unit {self.source}={usual}" if self.start else " and --day-start"
        advice = f"give {flags}{otherwise}" if self.columns.flag == "--column" else "write 09:30"
        self.columns.doubted.add(self.source)
        warn(
            self.columns.table.sheet.path,
            f"{numbers} count from the day's start, but may be {' or '.join(doubts.values())}; "
            f"if so, {advice}",
        )

    def _unix(self, title: str) -> str | None:
        path = self.columns.table.sheet.path
        self.columns.doubted.add(self.source)
        if self.start is None:
            warn(
                path,
                f"{title!r} looks like Unix timestamps, but counts from time 0; with "
                "--day-start they are read as timestamps",
            )
        elif self.start.offset is None:
            warn(
                path,
                f"{title!r} is read as Unix timestamps, and the day start as UTC; "
                "for another zone, write it as --day-start 08:00+01:00",
            )
        return self.start and "unix"

    def _are_clock_times(self, title: str, high: float) -> bool:
        """That is taken for sure only of a window under a guessed header."""
        columns, source = self.columns, self.source
        guessed = source != "request_time" and not columns.is_own(source)
        if not (self.start and guessed and (high <= 24 or self.padded)):
            return False
        note = f"{title!r} holds clock times; --unit {source}=min undoes that"
        columns.account.notes += [note] * (note not in columns.account.notes)
        return True

    def _likely(self, cells: list[str], low: float) -> bool:
        """Of numbers that all could be clock times."""
        if all(re.fullmatch(r"\d{3,4}", cell) for cell in cells):
            return any(cell[0] == "0" for cell in cells) or bool(self.start and low >= 600)
        if self.start:
            return low >= 5 and not any(cell.isdigit() and len(cell) > 2 for cell in cells)
        return all(re.fullmatch(r"\d+[.,]\d[05]", cell) for cell in cells)

    def _since_midnight(self, low: float, high: float, stated: str | None) -> dict[str, str]:
        """By unit, what else numbers within these bounds may be."""
        start = self.start.minutes if self.start else 0
        for name, unit in OF_DAY.items() if start >= EARLIEST_START else ():
            first, last = (number * SECONDS[unit] / 60 for number in (low, high))
            wanted = unit == stated or (stated is None and unit != "h")
            if wanted and start - BEFORE_START <= first and last <= DAY:
                return {name: f"{name.partition('-')[0]}s after midnight"}
        return {}


def as_clock_time(role: str, cell: str, unit: str, mark: str | None) -> str:
    """A number in one of the clock's units, as a clock time or a timestamp."""
    if not readings(cell) or not cell.strip("0.,"):
        return cell
    if unit == "clock":
        if not (found := _DOTTED.fullmatch(cell)):
            raise InputError(f"{role} must be a clock time such as 9.30 or 0930, not {cell!r}")
        return f"{found[1] or found[3]}:{found[4] or (found[2] or '').ljust(2, '0')}"
    value = read_number(role, cell, mark, 0)
    try:
        if unit == "unix":
            seconds = value / 1000 if value >= UNIX[1] else value
            return (datetime(1970, 1, 1) + timedelta(seconds=seconds)).isoformat() + "Z"
        span = timedelta(seconds=round(value * SECONDS[OF_DAY.get(unit, unit)]))
        moment = SERIAL_ORIGIN + span
    except OverflowError as error:
        raise InputError(f"{role} {cell!r} is no date") from error
    if span.days < 2:
        return f"{moment.hour + 24 * span.days:02}:{moment:%M:%S}"
    if unit in OF_DAY:
        raise InputError(f"{role} {cell!r} is days after midnight")
    return moment.isoformat()
