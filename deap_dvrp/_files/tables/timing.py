"""Reads a table's columns of times and durations into the unit of the day."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta

from ..._base.errors import InputError
from ..._base.storage import PathLike
from ..._model.day.instance import Instance
from ..._model.day.times import clock_text, parse_clock
from ..cells.kinds import BLANKS, NO_LIMIT
from ..cells.moments import SERIAL_ORIGIN, Timeline, date_in, parse_moment
from ..cells.numerals import read_number, readings
from ..cells.slots import PARTS_OF_DAY, Slot, all_hours, as_clock, is_time, slots_in
from ..cells.text import warn
from ..cells.units import DAY_UNITS, SECONDS, amounts, header_unit
from ..roles.declared import FURTHER
from .columns import Columns
from .reading import Reading

#: Unix times of the years 2001 to 2096, in seconds.
UNIX = (1e9, 4e9)
#: A spreadsheet's numbers for the days of the years 2009 to 2064.
SERIAL = (40_000, 60_000)
_DOTTED = re.compile(r"([01]?\d|2[0-4])(?:[.,]([0-5]\d?))?|([01]?\d|2[0-4])([0-5]\d)")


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
        points, spans = columns.of_kind("time"), columns.of_kind("duration")
        self._spans = spans
        self.path = columns.table.sheet.path
        self._slots: dict[str, list[list[Slot]]] = {}
        self.cells = {role: self._cells(role) for role in (*points, *spans)}
        for role in points if reading.start else ():
            if "_start" in role and role in columns and role.replace("_start", "_end") in columns:
                self._find_afternoons(role, role.replace("_start", "_end"))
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
        own = (cell for role in points if role != "request_time" for cell in set(self.cells[role]))
        self._padded = any(re.fullmatch(r"0[1-9]\d\d", cell) for cell in own)  # as in 0930
        self._units = {role: self._unit_of(role) for role in self.cells}
        self.unit: str | None = None
        self.timeline: Timeline | None = None

    def source(self, role: str) -> str:
        """A window, a shift or the times for a break may stand in one column, and so may further
        windows."""
        both = re.sub("_start|_end", "", role)
        first = both.removesuffix(both[-2:]) if both.endswith(FURTHER) else both
        sides = [both.replace(first, first + side) for side in ("_start", "_end")]
        if role in self.columns or any(side in self.columns for side in sides):
            return role
        return both if both in self.columns else first

    def _find_afternoons(self, *roles: str) -> None:
        """In two columns, as in one cell, 9:00 to 5:00 is a working day."""
        assert self.reading.start
        starts, ends, changed = self.cells[roles[0]], self.cells[roles[1]], []
        for row, slot in enumerate(zip(starts, ends, strict=True)):
            if all(re.fullmatch(r"\d\d?:\d\d", side) for side in slot):
                meant = as_clock(slot, self.reading.start.minutes)
                if list(map(parse_clock, meant)) != list(map(parse_clock, slot)):
                    changed.append(f"{'-'.join(slot)} as {'-'.join(meant)}")
                    starts[row], ends[row] = meant
        if changed:
            self.columns.account.reread.add("window")
            read = ", ".join(list(dict.fromkeys(changed))[:5])
            warn(self.path, f"it reads {read}; for the morning, write a leading 0")

    def _given_unit(self, role: str) -> str | None:
        return self.reading.units.get(role) or self.reading.units.get(self.source(role))

    def _cells(self, role: str) -> list[str]:
        source, side = self.source(role), "_end" in role
        if source not in self.columns:
            return list(self.columns.cells(source))
        blanks = NO_LIMIT if side or self.columns.roles[role].zero else BLANKS
        cells = [c if c.casefold() not in blanks else "" for c in self.columns.cells(source)]
        if source == role:
            return cells if role in self._spans else [own_side(cell, side) for cell in cells]
        if source not in self._slots:
            self._slots[source] = self._read_slots(role, source, cells)
        number = int(role[-1]) - 1 if role.endswith(FURTHER) and not source.endswith(FURTHER) else 0
        return [slots[number][side] if slots[number:] else "" for slots in self._slots[source]]

    def _read_slots(self, role: str, source: str, cells: list[str]) -> list[list[Slot]]:
        most = 1 + len(FURTHER) * (source == "window")

        def parse(cell: str) -> list[Slot]:
            slots = slots_in(cell) if cell else []
            slots = (
                [(cell, cell)] if source == "window" and not slots and parse_moment(cell) else slots
            )
            if cell and not slots:
                raise InputError(f"{source} must be like 09:00-11:00 or before 12:00, not {cell!r}")
            if slots[most:]:
                raise InputError(f"{cell!r} has {len(slots)} parts; the limit is {most}")
            return slots

        if not any(cells):
            return [[] for _ in cells]
        rows, account = self.columns.read(source, parse, cells), self.columns.account
        start, title = self.reading.start, self.columns.title(source)
        plain = not self._given_unit(role) and header_unit(title) in (None, "h")
        hours = start and plain and all(map(all_hours, rows))
        clocks = [
            [as_clock(s, start.minutes if start and hours else None) for s in r] for r in rows
        ]
        if clocks != rows:
            account.reread.add("window")
        for word in sorted({cell.casefold() for cell in cells} & PARTS_OF_DAY.keys()):
            opens, closes = PARTS_OF_DAY[word]
            account.notes.append(f"{word!r} is {f'after {opens}' if opens else f'before {closes}'}")
        return clocks

    def _unit_of(self, role: str) -> str | None:
        if not any(self.cells[role]):
            return None
        source, given = self.source(role), self._given_unit(role)
        title = self.columns.title(source)
        unit = given or header_unit(title)
        if role not in self._spans and unit in (None, "s", "ms") and not given:
            unit = self._doubt(role, title, unit)
        if unit in ("clock", "unix") or (unit == "day" and role not in self._spans and given):
            self.cells[role] = self.columns.read(
                source, lambda c: self._as_clock(role, c, unit), self.cells[role]
            )
            return None
        return unit

    def _doubt(self, role: str, title: str, unit: str | None) -> str | None:
        """Say so if numbers look like something other than times since the start."""
        cells = [cell for cell in self.cells[role] if cell.strip("0.,")]
        sample = cells[:: 1 + len(cells) // 200]
        values = [min(found.values()) for cell in sample if (found := readings(cell))]
        if not cells or len(values) < len(sample):
            return unit
        low, high, clock = min(values), max(values), self.reading.start is not None
        needs = "" if clock else " and --day-start"
        if any(UNIX[0] * scale <= low and high < UNIX[1] * scale for scale in (1, 1000)):
            if clock:
                if self.reading.start and self.reading.start.offset is None:
                    warn(
                        self.path,
                        f"{title!r} is read as Unix timestamps, and the day start as UTC; "
                        "for another zone, write it as --day-start 08:00+01:00",
                    )
                return "unix"
            warn(
                self.path,
                f"{title!r} looks like Unix timestamps, but counts from time 0; with "
                "--day-start they are read as timestamps",
            )
        elif unit is not None:
            pass
        elif (clock and high < 1) or (
            SERIAL[0] <= low and high < SERIAL[1] and high - low < 3 and high % 1
        ):
            warn(
                self.path,
                f"the numbers in {title!r} look like parts of a day, as a spreadsheet stores "
                f"times; if so, give --unit {role}=day{needs}",
            )
        elif all(map(_DOTTED.fullmatch, cells)) and (
            _clock_like(cells, low, clock) or self._padded
        ):
            ahead = role != "request_time" and not self.columns.is_own(self.source(role))
            if clock and ahead and (high <= 24 or self._padded):
                self.columns.account.reread.add("window")
                note = f"{title!r} holds clock times; --unit {self.source(role)}=min undoes that"
                notes = self.columns.account.notes
                notes += [note] * (note not in notes)
                return "clock"
            warn(
                self.path,
                f"the numbers in {title!r}, such as {cells[0]}, look like clock times; if "
                f"so, give --unit {role}=clock{needs}",
            )
        return unit

    def _as_clock(self, role: str, cell: str, unit: str | None) -> str:
        if not readings(cell) or not cell.strip("0.,"):
            return cell
        if unit == "clock":
            found = _DOTTED.fullmatch(cell)
            if not found:
                raise InputError(f"{role} must be a clock time such as 9.30 or 0930, not {cell!r}")
            return f"{found[1] or found[3]}:{found[4] or (found[2] or '').ljust(2, '0')}"
        value = read_number(role, cell, self.mark, 0)
        try:
            if unit == "unix":
                seconds = value / 1000 if value >= UNIX[1] else value
                return (datetime(1970, 1, 1) + timedelta(seconds=seconds)).isoformat() + "Z"
            moment = SERIAL_ORIGIN + timedelta(seconds=round(value * SECONDS["day"]))
        except OverflowError as error:
            raise InputError(f"{role} {cell!r} is no date") from error
        return (
            moment.isoformat() if value >= 2 else f"{moment.hour + 24 * int(value)}:{moment:%M:%S}"
        )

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
        self.unit, start, columns = unit, self.reading.start, self.columns
        if "date" in columns:
            self._join_dates()
        moments = [
            moment
            for role, cells in self.cells.items()
            for cell in dict.fromkeys(cells if role not in self._spans else ())
            if ":" in cell or cell[-1:] in "mM."
            if (moment := parse_moment(cell))
        ]
        if start is None or not moments:
            return
        self.timeline = Timeline(start, moments, latest="date" in columns)
        days = {moment.days for moment in moments if moment.days}
        if len(days) > 1 and not start.days:
            day, clock = date.fromordinal(self.timeline.first_day()), clock_text(start.minutes)[:5]
            warn(
                self.path,
                f"it has {len(days)} dates, and time 0 is taken to be {day} {clock}; "
                f"--day-start {day}T{clock} or another date settles it",
            )

    def _join_dates(self) -> None:
        """The date belongs to the request times, or without any to the windows."""

        def day_of(cell: str) -> str:
            if not date_in(cell) and cell.casefold() not in BLANKS:
                raise InputError(f"date must be like 2026-03-02, not {cell!r}")
            return date_in(cell)

        dates = self.columns.read("date", day_of)
        roles = (
            ["request_time"]
            if any(self.cells.get("request_time", ()))
            else [role for role in self.cells if role.startswith("window")]
        )
        for role in roles:
            self.cells[role] = [
                f"{day} {cell}" if day and parse_clock(cell) is not None else cell
                for day, cell in zip(dates, self.cells[role], strict=True)
            ]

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


def own_side(cell: str, end: bool) -> str:
    """A column of ends may say "before 12:00"."""
    slots = slots_in(cell) if cell[:1].isalpha() and not is_time(cell) else []
    return slots[0][end] if len(slots) == 1 and not slots[0][not end] else cell


def _clock_like(cells: list[str], low: float, clock: bool) -> bool:
    """Of numbers that all could be clock times."""
    if all(re.fullmatch(r"\d{3,4}", cell) for cell in cells):
        return any(cell[0] == "0" for cell in cells) or (clock and low >= 600)
    if clock:
        return low >= 5 and not any(cell.isdigit() and len(cell) > 2 for cell in cells)
    return all(re.fullmatch(r"\d+[.,]\d[05]", cell) for cell in cells)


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
