"""Clock times. Where an instance has a day start, its times are minutes after that."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

from ..._base.errors import InputError

DAY = 24 * 60
_CLOCK = re.compile(
    r"(\d{1,2})(?::(\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?=\s*[ap]))\s*(?:([ap])\.?m\.?)?", re.IGNORECASE
)


def parse_clock(text: str) -> float | None:
    """Minutes after midnight for "8:30", "08:30:15" or "1:05 PM"; None for other text."""
    found = _CLOCK.fullmatch(text.strip())
    if not found:
        return None
    hours, minutes = int(found[1]), int(found[2] or 0)
    seconds = float((found[3] or "0").replace(",", "."))
    if minutes > 59 or seconds >= 60 or (found[4] and not 1 <= hours <= 12):
        return None
    if found[4]:
        hours = hours % 12 + 12 * (found[4].lower() == "p")
    return hours * 60 + minutes + seconds / 60


def clock_text(minutes: float) -> str:
    """Minutes after midnight as ``HH:MM:SS``, with the days that have passed."""
    days, seconds = divmod(round(minutes * 60), DAY * 60)
    text = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{text} +{days}d" if days else text


def show_time(time: float, day_start: str | None) -> str:
    """A time for people to read."""
    if day_start is not None:
        return clock_text((parse_clock(day_start) or 0.0) + time)
    return f"{time:.2f}" if time == 0 or 1 <= abs(time) < 1e9 else f"{time:.5g}"


def show_duration(time: float, day_start: str | None) -> str:
    if day_start is None:
        return show_time(round(time, 6), None)
    return f"{time:.0f} min" if time >= 0.99 else f"{max(60 * time, 1):.0f} s"


def to_the_minute(time: float, day_start: str | None) -> str:
    """A time for drivers to read."""
    if day_start is None:
        return f"{round(time, 1):.12g}"
    zero = parse_clock(day_start) or 0.0
    return told(math.floor(zero + time + 0.5) - zero, day_start)


def time_of(name: str, value: Any, day_start: str | None) -> Any:
    """A time that may be given as clock text. Other values pass unchanged, and unchecked."""
    if not isinstance(value, str):
        return value
    clock = parse_clock(value)
    if clock is None:
        raise InputError(f"{name} must be a number or a clock time such as 16:30, not {value!r}")
    if day_start is None:
        raise InputError(f"{name} {value!r} is a clock time, so --day-start is needed")
    return after_start(clock - (parse_clock(day_start) or 0.0))


def after_start(minutes: float) -> float:
    """A clock time more than half a day before the start is on the next day; a later one is
    past."""
    return minutes + DAY if minutes < -DAY / 2 else max(0.0, minutes)


def clock_span(opens: float, closes: float) -> tuple[float, float]:
    """Of two clock times, as minutes from the day's start, which they may be before. An end before
    its start is on the next day."""
    closes += DAY * (closes < opens)
    if opens < -DAY / 2 and closes <= 0:
        return opens + DAY, closes + DAY
    return max(0.0, opens), max(0.0, closes)


def span_of(names: Sequence[str], sides: Sequence[Any], day_start: str | None) -> tuple[Any, Any]:
    """As `time_of`, for a start and an end."""
    opens, closes = (
        time_of(name, side, day_start) for name, side in zip(names, sides, strict=True)
    )
    if not all(isinstance(side, str) for side in sides):
        return opens, closes
    first, second, zero = (parse_clock(text) or 0.0 for text in (*sides, day_start or ""))
    return clock_span(first - zero, second - zero)


def end_of_shift(value: Any, day_start: str | None) -> Any:
    """As `time_of`, but a clock time before the day's start is on the next day."""
    end = time_of("shift_end", value, day_start)
    if isinstance(value, str) and end == 0:
        return span_of(("the day start", "shift_end"), (day_start, value), day_start)[1]
    return end


def told(time: float, day_start: str | None) -> str:
    """A time in a message."""
    if day_start is None or not math.isfinite(time):
        return f"{time:g}"
    return re.sub(r":00(?= |$)", "", show_time(time, day_start), count=1)
