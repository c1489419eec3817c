"""A start and an end together: a window, a shift or the times for a break, each on its day."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..._model.day.times import DAY, clock_span
from ..cells.moments import parse_moment
from ..cells.text import warn
from .timing import Timing

#: A start and an end, either of which may be open.
Span = tuple[float | None, float | None]
#: A window that has no end, and starts so many minutes before the day, may mean the next morning.
LONG_BEFORE = 8 * 60
OVERNIGHT = "ends on the next day"


def read_spans(timing: Timing, roles: Sequence[str], shifts: Sequence[Span] = ()) -> list[Span]:
    """Of a start and an end. Where it lies in one of the `shifts` only on the next day, that is
    meant."""
    sources, start = list(map(timing.source, roles)), timing.reading.start
    with timing.columns.trying(*sources):
        spans: list[Span] = list(zip(*map(timing.read, roles), strict=True))
    texts = list(zip(*(timing.cells[role] for role in roles), strict=True))
    doubts: dict[str, list[int]] = {}
    for row, own in enumerate(texts if start and timing.timeline else ()):
        if any(own):
            spans[row], doubt = _on_its_day(
                timing, roles[0], own, spans[row], shifts[row : row + 1]
            )
            doubts.setdefault(doubt, []).append(row)
    kind = re.sub("dropoff_|_.*", "", roles[0])
    for doubt, rows in doubts.items():
        shown, line = (
            "-".join(texts[rows[0]]).strip("-"),
            timing.columns.table.rows[rows[0]].line,
        )
        more = f" and {len(rows) - 1} more" * bool(rows[1:])
        message = f"the {kind} {shown} in line {line}{more} {doubt}"
        if doubt == OVERNIGHT:
            timing.columns.account.notes.append(message)
        elif doubt:
            warn(timing.path, message)
    errors = {
        row: f"the {kind} closes at {texts[row][1]}, before it opens at {texts[row][0]}"
        for row, (opens, closes) in enumerate(spans)
        if opens is not None and closes is not None and closes < opens
    }
    timing.columns.excuse(sources, errors)
    return [(None, None) if row in errors else span for row, span in enumerate(spans)]


def _on_its_day(
    timing: Timing, role: str, texts: Sequence[str], span: Span, shifts: Sequence[Span]
) -> tuple[Span, str]:
    """An end before its start is on the next day. Also returns what is doubtful about it."""
    assert timing.timeline and timing.reading.start
    zero, doubt = timing.reading.start.minutes, ""
    first, last = (
        parse_moment(t) if own is not None else None for t, own in zip(texts, span, strict=True)
    )
    if first and last and last.minutes < first.minutes and first[::2] == last[::2]:
        doubt = OVERNIGHT
        doubt += "; if its times are swapped, mend them" * (first.minutes - last.minutes < DAY / 2)
        if last.days:
            later = last._replace(minutes=last.minutes + DAY)
            return (span[0], timing.timeline.minutes(texts[1], later)), doubt
    if any(moment and (moment.days or moment.offset is not None) for moment in (first, last)):
        return span, ""
    opens, closes = (moment and moment.minutes - zero for moment in (first, last))
    for begins, ends in shifts:
        own = closes if opens is None else opens
        if own is not None and own < (begins or 0) and own + DAY < (ends or 0):
            opens, closes = (None if t is None else t + DAY for t in (opens, closes))
            span = opens, closes
    if opens is not None and closes is not None:
        span = (None, None) if opens == closes == -zero else clock_span(opens, closes)
    elif closes is not None and closes < 0 and role == "shift_start":
        span = span[0], closes + DAY
    past = span[1] == 0 if last else span[0] == 0 and (opens or 0) < -LONG_BEFORE
    if past and "window" in role:
        doubt = (
            "is taken to lie before --day-start; if it is on the next day, add 24 to its "
            "hours, as in 29:30, or give it a date"
        )
    return span, doubt
