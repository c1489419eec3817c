"""Times given as clock times or timestamps, turned into minutes after the day's start."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from ..._base.errors import InputError
from ..._model.day.times import DAY, after_start, clock_text, parse_clock

_STAMP = re.compile(
    r"(?:(\d{1,4})([-./])(\d{1,2})\2(\d{1,4}),?[T\s]\s*)?(.+?)\s*(Z|UTC|([+-])(\d\d):?(\d\d)?)?"
)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec "
_NAMED = re.compile(
    r"(?:[A-Z][a-z]+day,? |[A-Z][a-z]{2},? (?=\d+\W+[A-Z]|[A-Z]))?"
    r"(?:(\d\d?)\.?[- ]([A-Za-z]{3,9})\.?|([A-Za-z]{3,9})\.? (\d\d?)),?[- ](\d{4}|\d\d(?!:))"
)
_DATE = re.compile(r"\d{1,4}([-./])\d{1,2}\1\d{1,4}(?=$|[T ]00:00(:00)?$)")
#: Day 0 of a spreadsheet's dates.
SERIAL_ORIGIN = datetime(1899, 12, 30)


class Moment(NamedTuple):
    days: tuple[int | None, int | None] | None  # its date if read day first, and month first
    minutes: float
    offset: int | None  # minutes ahead of UTC


def with_numeric_month(text: str) -> str:
    """ "2 March 2026" and "Mar 2, 2026" become "2026-03-02". Whatever follows stays."""
    found = _NAMED.match(text) if len(text) < 60 else None
    month = found and _MONTHS.find((found[2] or found[3]).casefold()[:3] + " ")
    if not found or month is None or month % 4:
        return text
    year = int(found[5]) + 2000 * (len(found[5]) == 2)
    return f"{year}-{month // 4 + 1:02}-{int(found[1] or found[4]):02}{text[found.end() :]}"


def date_in(cell: str) -> str:
    """Also a spreadsheet's number for a day."""
    if re.fullmatch(r"[45]\d{4}(\.0*)?", cell):
        return str((SERIAL_ORIGIN + timedelta(days=float(cell))).date())
    found = _DATE.match(with_numeric_month(cell))
    return found[0] if found else ""


@lru_cache(maxsize=4096)
def parse_moment(text: str, zoned: bool = False) -> Moment | None:
    """In "09:00-11:00" the second time is an end and no zone, unless it is known to be `zoned`."""
    text = with_numeric_month(text)
    found = _STAMP.fullmatch(text) if len(text) < 60 else None
    minutes = parse_clock(found[5]) if found else None
    if not found or minutes is None:
        return None
    offset = None
    if found[6]:
        offset = int(f"{found[7] or '+'}1") * (int(found[8] or 0) * 60 + int(found[9] or 0))
        terse = "T" not in text and found[5].count(":") < 2
        if found[7] == "-" and terse and not zoned and -offset > min(minutes, DAY / 2):
            return None
    if not found[1]:
        return Moment(None, minutes, offset)
    a, b, c = int(found[1]), int(found[3]), int(found[4])
    year = c + 2000 * (c < 100)
    if len(found[1]) == 4:
        days = _day(a, b, c), _day(a, b, c)
    else:
        days = _day(year, b, a), _day(year, b, a) if found[2] == "." else _day(year, a, b)
    return Moment(days, minutes, offset) if any(days) else None


def _day(year: int, month: int, day: int) -> int | None:
    try:
        return date(year, month, day).toordinal()
    except ValueError:
        return None


def parse_day_start(text: str) -> Moment:
    start = parse_moment(str(text).strip(), zoned=True)
    if start is None or start.minutes >= DAY:
        raise InputError(f"the day start must be like 08:00 or 2026-03-02T08:00, not {text!r}")
    return start


class Timeline:
    """Places moments after a start. Without a date of its own, that is on their earliest date,
    or else it is the `latest` start that some moment follows."""

    def __init__(self, start: Moment, moments: Iterable[Moment], latest: bool = False) -> None:
        everything = [start, *moments]
        self._start = start
        self._zone = next((m.offset for m in everything if m.offset is not None), None)
        dates = [m.days for m in ([start] if start.days else everything) if m.days]
        self._first_days = {
            order: min((days[order] or 0 for days in dates), default=0)
            for order in (0, 1)
            if all(m.days[order] for m in everything if m.days)
        }
        if latest and not start.days:
            for order, first in self._first_days.items():
                begun = (
                    m.days[order] or 0 for m in everything if m.days and m.minutes >= start.minutes
                )
                self._first_days[order] = max(begun, default=first)

    @property
    def start(self) -> Moment:
        """With the date and the zone that it has turned out to have."""
        day = self.first_day()
        return Moment((day, day) if day > 1 else None, self._start.minutes, self._zone)

    def first_day(self) -> int:
        return max(1, next(iter(self._first_days.values()), 1))

    def minutes(self, text: str, moment: Moment, ahead: bool = False) -> float:
        """What came in before the start is known at time 0. A window or a shift lies `ahead`, so
        one that is half a day earlier is on the next day."""
        days = {0}
        if moment.days:
            days = {(moment.days[order] or 0) - first for order, first in self._first_days.items()}
        if len(days) != 1:
            raise InputError(
                f"the date in {text!r} may be day first or month first; write it as 2026-03-02"
            )
        shift = 0 if moment.offset is None else (self._zone or 0) - moment.offset
        minutes = days.pop() * DAY + moment.minutes + shift - self._start.minutes
        if ahead and not moment.days:
            return after_start(minutes)
        if not moment.days and minutes < -DAY / 2:
            raise InputError(
                f"{text!r} may be before the start at {clock_text(self._start.minutes)} or on the "
                "next day; add dates"
            )
        return max(0.0, minutes)
