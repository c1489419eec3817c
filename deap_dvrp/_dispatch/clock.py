"""What time it is on a day that is served."""

from __future__ import annotations

import datetime
import time

from .._base.errors import InputError, number
from .dispatcher import Dispatcher, state_of


class Clock:
    """The wall clock, or one that begins `at` a time and jumps ahead with the events. Neither is
    ever behind the dispatcher, whose own time is all that a day without a start has."""

    def __init__(self, desk: Dispatcher, at: float | str | None = None) -> None:
        """A day without a date gets today's."""
        self._desk, self._start, state = desk, desk.instance.day_start, state_of(desk)
        self._zero: float | None = None
        if at is not None and self._start is None:
            raise InputError("--clock-at needs --day-start")
        if at is not None:
            at = state.spelling.time("--clock-at", at, self._start)[0]
            self._zero = time.monotonic() / 60 - number("--clock-at", at)
        elif self._start is not None:
            state.spelling = state.spelling.time("now", _stamp(), self._start)[1]

    def __call__(self) -> float:
        now = self._desk.now
        if self._zero is not None:
            self._zero = min(self._zero, time.monotonic() / 60 - now)
            return max(now, round(time.monotonic() / 60 - self._zero, 3))
        if self._start is None:
            return now
        return max(now, float(state_of(self._desk).spelling.time("now", _stamp(), self._start)[0]))


def _stamp() -> str:
    return datetime.datetime.now().astimezone().isoformat(timespec="seconds")
