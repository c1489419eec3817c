"""Stretches of time as people write them in one cell: "9-11", "1-3pm", "before 12:00"."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from ..._model.day.times import parse_clock
from .moments import date_in, parse_moment
from .numerals import readings
from .units import amounts

#: The texts of its start and its end. An open side is empty.
Slot = tuple[str, str]

_RANGE = re.compile(
    r"(?:(?:from|between|von) )?(.+?)\s*"
    r"(?:[–—~]|\s(?:to|bis|until|till|and|-)\s|(?<![-\d]\d\d\d)-(?!\d+-|\d\d[T ]\d)|"
    r"(?<=^\d{4})-(?=\d{3,4}$))\s*(.+)",
    re.IGNORECASE,
)
_PAIR = re.compile(r"""[(\[]\s*["']?([^,"']+)["']?\s*,\s*["']?([^,"']+)["']?\s*[)\]]""")
_AFTER = re.compile(r"(?:after|from|not before|ab|nach|>=?|≥)\s*(.+)|(.+?)\s*(?:\+|onwards?)", re.I)
_BEFORE = re.compile(r"(?:before|by|until|till|pre-?|not after|bis|vor|<=?|≤)\s*(.+)", re.I)
_SEVERAL = re.compile(r"(?<=[)\]])\s*,\s*|\s*(?:[;&|/\n]|,(?![^(\[]*[)\]])| and | or )\s*")
_HOUR = re.compile(r"([01]?\d|2[0-4])(?:[.,h]([0-5]\d))?(?:\s*(h|uhr|[ap]\.?m\.?))?", re.I)
_NAMED = {"noon": "12:00", "12 noon": "12:00", "midday": "12:00", "midnight": "24:00"}
PARTS_OF_DAY: dict[str, Slot] = {
    **dict.fromkeys(["morning", "am", "a.m."], ("", "12:00")),
    **dict.fromkeys(["afternoon", "pm", "p.m."], ("12:00", "")),
    "evening": ("17:00", ""),
}
#: Hours that would be over when the day starts are twelve later if they are below the first of
#: these, or if it starts from the second on.
EARLY_HOUR, EVENING_HOUR = 8, 18
HALF_DAY = 12 * 60
#: A duration that is written as 3h30 is taken to have at most so many hours.
LONGEST_HOURS = 4


def with_colons(cells: Sequence[str]) -> list[str]:
    """Clock times such as 7h30 and 17h, unless they are all early enough to be durations."""
    found = [re.fullmatch(r"([01]?\d|2[0-4])h([0-5]\d)?", cell) for cell in cells]
    if not any(own and int(own[1]) > LONGEST_HOURS for own in found):
        return list(cells)
    pairs = zip(found, cells, strict=True)
    return [f"{own[1]:0>2}:{own[2] or '00'}" if own else cell for own, cell in pairs]


def is_time(cell: str) -> bool:
    return bool(readings(cell) or parse_moment(cell) or amounts(cell))


def is_duration(cell: str) -> bool:
    return bool(readings(cell) or amounts(cell)) or parse_clock(cell) is not None


def is_range(cell: str) -> bool:
    """Whether it has both a start and an end."""
    return any(map(all, slots_in(cell)))


def slots_in(cell: str) -> list[Slot]:
    """As they are written; none if it holds anything else."""
    if len(cell) > 200:
        return []
    if slot := _slot(cell):
        return [slot]
    inner = cell[1:-1] if re.fullmatch(r"[(\[]\s*[(\[].*", cell) else cell
    slots = [_slot(part.strip()) for part in _SEVERAL.split(inner)]
    return [slot for slot in slots if slot] if all(slots) else []


def _slot(text: str) -> Slot | None:
    if text.casefold() in PARTS_OF_DAY:
        return PARTS_OF_DAY[text.casefold()]
    forms: list[Slot] = []
    forms += [(f[1], f[2]) for form in (_RANGE, _PAIR) if (f := form.fullmatch(text))]
    forms += [(found[1] or found[2], "")] if (found := _AFTER.fullmatch(text)) else []
    forms += [("", found[1])] if (found := _BEFORE.fullmatch(text)) else []
    for sides in forms:
        start, end = (_NAMED.get(side.strip().casefold(), side.strip()) for side in sides)
        if all(not side or is_time(side) or _HOUR.fullmatch(side) for side in (start, end)):
            day = date_in(re.sub(r"[T ]\d\d?:.*", "", start)) if parse_moment(start) else ""
            return start, f"{day} {end}" if day and parse_clock(end) is not None else end
    return None


def all_hours(slots: list[Slot]) -> bool:
    """Whether every side may be an hour of the day, as in "9-11" or "9.30-11.30"."""
    return all(
        _HOUR.fullmatch(side) or parse_moment(side) for slot in slots for side in slot if side
    )


@lru_cache(maxsize=4096)
def as_clock(slot: Slot, day_start: float | None) -> Slot:
    """With its hours as clock times, where one side shows that they are, or a `day_start` is given.
    A side without am or pm gets the one that makes the shortest slot."""
    if day_start is None and not any(map(_shows_clock, slot)):
        return slot
    start, end = map(_minutes, slot)
    start_open, end_open = (_may_be_afternoon(side, slot) for side in slot)
    if start is not None and end is not None:
        if end_open and end < start < end + HALF_DAY:
            end += HALF_DAY
        elif start_open and _says_half(slot[1]) and start + HALF_DAY < end:
            start += HALF_DAY
    both_open = (start_open or not slot[0]) and (end_open or not slot[1])
    if both_open and day_start is not None and _is_over(slot, max(start or 0, end or 0), day_start):
        start, end = start and start + HALF_DAY, end and end + HALF_DAY
    return _written(slot[0], start), _written(slot[1], end)


def _says_half(side: str) -> bool:
    return bool(re.search(r"[ap]\.?m\.?$", side, re.IGNORECASE))


def _shows_clock(side: str) -> bool:
    hour = _HOUR.fullmatch(side)
    return parse_clock(side) is not None or bool(hour and hour[3] and hour[3].casefold() != "h")


def _minutes(side: str) -> float | None:
    """After midnight."""
    if hour := _HOUR.fullmatch(side):
        return parse_clock(f"{hour[1]}:{hour[2] or '00'}{hour[3] if _says_half(side) else ''}")
    return parse_clock(side)


def _may_be_afternoon(side: str, slot: Slot) -> bool:
    """ "5" and "5:00" may, but "05:00" and "5 am" may not, and "10:00" only beside am or pm."""
    minutes = _minutes(side)
    if minutes is None or not 60 <= minutes < 60 + HALF_DAY or side[0] == "0" or _says_half(side):
        return False
    return bool(_HOUR.fullmatch(side)) or side[1:2] == ":" or any(map(_says_half, slot))


def _is_over(slot: Slot, latest: float, day_start: float) -> bool:
    """Whether it would end before the day starts, at an hour that is hardly meant."""
    bare = all(_HOUR.fullmatch(side) for side in slot if side)
    doubtful = latest < 60 * EARLY_HOUR or (bare and day_start >= 60 * EVENING_HOUR)
    return doubtful and day_start - HALF_DAY <= latest <= day_start


def _written(side: str, minutes: float | None) -> str:
    return side if minutes is None or minutes % 1 else f"{minutes // 60:02.0f}:{minutes % 60:02.0f}"
