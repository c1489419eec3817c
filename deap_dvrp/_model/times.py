"""Clock times. Where an instance has a day start, its times are minutes after that."""

from __future__ import annotations

import re

DAY = 24 * 60
_CLOCK = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)


def parse_clock(text: str) -> float | None:
    """Minutes after midnight for "8:30", "08:30:15" or "1:05 PM"; None for other text."""
    found = _CLOCK.fullmatch(text.strip())
    if not found:
        return None
    hours, minutes = int(found[1]), int(found[2])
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
