"""Stretches of time as people write them in one cell: "9-11", "1-3pm", "before 12:00"."""

from __future__ import annotations

import re
from functools import lru_cache

from ..._model.day.times import parse_clock
from .moments import parse_moment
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


def is_time(cell: str) -> bool:
    return bool(readings(cell) or parse_moment(cell) or amounts(cell))


def is_duration(cell: str) -> bool:
    return bool(readings(cell) or amounts(cell)) or parse_clock(cell) is not None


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
            return start, end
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
    hours = [_HOUR.fullmatch(side) for side in slot]
    marks = [(found[3] or "").casefold() if found else "" for found in hours]
    clocks = [parse_clock(side) for side in slot]
    if day_start is None and all(c is None for c in clocks) and not set(marks) - {"", "h"}:
        return slot
    for side, found in enumerate(hours):
        if found:
            half = marks[side] * (marks[side][:1] in ("a", "p"))
            clocks[side] = parse_clock(f"{found[1]}:{found[2] or '00'}{half}")
    said = [bool(re.search(r"[ap]\.?m\.?$", side, re.IGNORECASE)) for side in slot]
    free = [
        clock is not None and 60 <= clock < 780 and text[0] != "0" and not own
        for text, clock, own in zip(slot, clocks, said, strict=True)
    ]
    short = [bool(hour) or text[1:2] == ":" for hour, text in zip(hours, slot, strict=True)]
    free = [own and (bare or any(said)) for own, bare in zip(free, short, strict=True)]
    start, end = clocks
    if start is not None and end is not None:
        if free[1] and end < start < end + 720:
            end += 720
        elif free[0] and said[1] and start + 720 < end:
            start += 720
    latest = max(start or 0, end or 0)
    over = day_start is not None and day_start - 720 <= latest <= day_start
    doubtful = latest < 60 * EARLY_HOUR or (
        (day_start or 0) >= 60 * EVENING_HOUR and all(hours[k] or not slot[k] for k in (0, 1))
    )
    if over and doubtful and all(own or not text for own, text in zip(free, slot, strict=True)):
        start, end = start and start + 720, end and end + 720
    first, second = (
        text if clock is None or clock % 1 else f"{int(clock // 60):02}:{int(clock % 60):02}"
        for text, clock in zip(slot, (start, end), strict=True)
    )
    return first, second
