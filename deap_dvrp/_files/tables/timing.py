"""Reads a table's columns of times and durations into the unit of the day."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial

from ..._base.errors import InputError
from ..._base.storage import PathLike
from ..._model.day.instance import Instance
from ..._model.day.times import parse_clock
from ..cells.moments import Timeline, parse_moment
from ..cells.numerals import read_number, readings
from ..cells.text import warn
from ..cells.units import DAY_UNITS, SECONDS, amounts, header_unit
from .columns import Columns
from .dates import timeline_of
from .reading import Reading
from .time_cells import source_of, time_cells
from .time_numbers import Guess, as_clock_time


def day_unit(path: PathLike, stated: dict[str, str], reading: Reading) -> str | None:
    """The first of the units that are `stated`, by where, unless the user has given one."""
    if reading.start or reading.time_unit:
        return reading.time_unit or "min"
    units = list(dict.fromkeys(stated.values()))
    if len(units) > 1:
        where = ", ".join(f"{unit} in {place}" for place, unit in stated.items())
        warn(
            path,
            f"times come in several units ({where}), and are all converted to {units[0]}, which "
            f"--speed and the results go by; --time-unit {' or '.join(DAY_UNITS)} chooses another",
        )
    return units[0] if units else None


class Timing:
    """Of all the roles that are times or durations."""

    def __init__(self, columns: Columns, reading: Reading, mark: str | None) -> None:
        self.columns, self.reading, self.mark = columns, reading, mark
        self.path, self._spans = columns.table.sheet.path, columns.of_kind("duration")
        self.cells, self.source = time_cells(columns, reading), partial(source_of, columns)
        timed = {
            name
            for role in self.cells
            if any(self.cells[role])
            for name in (role, self.source(role))
        }
        timed |= {role for role, _ in reading.misfits.values()}
        if unknown := [role for role in reading.units if role not in timed]:
            raise InputError(
                f"{self.path}: a unit is given for {unknown[0]}, but no column of "
                "times plays that role"
            )
        own = (
            cell
            for role in columns.of_kind("time")
            if role != "request_time"
            for cell in set(self.cells[role])
        )
        self._padded = any(re.fullmatch(r"0[1-9]\d\d", cell) for cell in own)  # as in 0930
        self._units = {role: self._unit_of(role) for role in self.cells}
        self.unit: str | None = None
        self.timeline: Timeline | None = None

    def _unit_of(self, role: str) -> str | None:
        """None also if its numbers are of the clock, which are then rewritten as clock times."""
        if not any(self.cells[role]):
            return None
        source, units = self.source(role), self.reading.units
        unit = given = units.get(role) or units.get(source)
        if role in self._spans:
            unit = given or header_unit(self.columns.title(source))
        elif not given:
            unit = Guess(self.columns, source, self.reading.start, self._padded).unit(
                self.cells[role]
            )
        if unit is None or (unit in SECONDS and (given != "day" or role in self._spans)):
            return unit
        self.columns.account.reread.update(["window"] * (not given))
        convert = partial(as_clock_time, role, unit=unit, mark=self.mark)
        self.cells[role] = self.columns.read(source, convert, self.cells[role])
        return None

    def stated(self, roles: Sequence[str] = ()) -> dict[str, str]:
        """The units that the headers and cells of these roles state, or of all, by where."""
        found = {}
        for role in roles or self.cells:
            units = set()
            for cell in set(self.cells[role]):
                if cell and not cell.replace(".", "", 1).isdigit() and not readings(cell):
                    if parts := amounts(cell):
                        units.add(parts[-1][1])
                    else:
                        units.add("min" if role in self._spans else "clock")
                elif cell.strip("0.,") and self._units[role]:
                    units.add(str(self._units[role]))
            if units:
                source = self.source(role)
                self.columns.account.units[source] = ", ".join(sorted(units))
                for index, unit in enumerate(sorted(units - {"clock"})):
                    found[repr(self.columns.title(source)) + " too" * index] = unit
        return found

    def fix(self, unit: str | None) -> None:
        """Settle the day's unit and, where there are dates, its date."""
        self.unit, start = unit, self.reading.start
        self.timeline = start and timeline_of(self.columns, self.cells, start)

    def read(self, role: str) -> list[float | None]:
        """None for an empty cell."""
        if not any(self.cells[role]):
            return [None] * len(self.cells[role])
        for unit in self.stated([role]).values():
            if self.unit is None:
                raise InputError(f"it is in {unit}, which needs --day-start or --time-unit")
        own = self._units[role]
        scale = SECONDS[own] / SECONDS[self.unit] if own and self.unit else 1.0
        span = role in self._spans
        clocks = not span and "clock" in self.columns.account.units.get(self.source(role), "")

        def parse(cell: str) -> float | None:
            if not cell:
                return None
            if not cell[-1].isdigit() or ":" in cell or "h" in cell:
                time = self._worded(role, cell, span)
                if time is not None:
                    return time
            value = read_number(role, cell, self.mark, 0)
            if clocks and value and self.timeline:
                raise InputError(f"{role} must be a clock time like the others, not {cell!r}")
            return value * scale

        return self.columns.read(self.source(role), parse, self.cells[role])

    def _worded(self, role: str, cell: str, span: bool) -> float | None:
        second = 1 / SECONDS[self.unit or "min"]
        if parts := amounts(cell):
            return sum(
                read_number(role, n, self.mark, 0) * (SECONDS[unit] * second) for n, unit in parts
            )
        if span:
            minutes = parse_clock(cell)
            return minutes and minutes * (60 * second)
        moment = parse_moment(cell)
        if moment is None:
            return None
        if self.timeline is None:
            raise InputError(f"{role} {cell!r} is a clock time, so --day-start is needed")
        return self.timeline.minutes(cell, moment, ahead=role != "request_time")


def duration_of(name: str, text: str, instance: Instance) -> float:
    """A length of time such as "0:30" or "45 min", in the unit of the instance's day."""
    unit = "min" if instance.day_start else instance.account and instance.account.time_unit
    minutes, parts = parse_clock(text), amounts(text)
    if minutes is None and not parts:
        raise InputError(f"{name} must be a number, or like 0:30 or 45min, not {text!r}")
    if not unit:
        raise InputError(f"{name} {text!r} has a unit, so --day-start or --time-unit is needed")
    seconds = sum(read_number(name, amount, ".", 0) * SECONDS[each] for amount, each in parts)
    return (seconds + 60 * (minutes or 0)) / SECONDS[unit]
