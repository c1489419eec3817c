"""Keeps the loop to its budget, and says when local search is due."""

from __future__ import annotations

import math
from time import perf_counter

from .settings import LoopSettings

#: Under a time budget, one round of local search on the offspring may take this share of it.
LOCAL_SEARCH_SHARE = 0.25
#: The seconds that an evaluation is taken to need until a generation has been timed.
FIRST_GUESS = 3e-6
#: The final polish begins early enough to take this many times as long as expected.
POLISH_MARGIN = 1.6
#: It may overrun the budget by this many seconds before the rest is left as it is.
POLISH_GRACE = 0.25
#: After long generations, at most this share of a time budget is kept for it.
POLISH_SHARE = 0.06


class Span(tuple[float, float]):
    """The shares of the budget that are spent before and after a generation."""

    #: How many times its cost the generation is to spend.
    stretch = 1
    #: Whether its end rests on a guess, since no generation has been timed yet.
    guessed = False


class Pace:
    """Without a time budget, nothing here depends on the clock."""

    def __init__(self, settings: LoopSettings) -> None:
        self.generation = 0
        self.over = False
        self._cost = settings.generation_cost
        self._spent, self._stretch, self._budget = 0, 1, math.inf  # in multiples of that cost
        if settings.evaluations is not None:
            self._budget = math.ceil(settings.evaluations / self._cost)
        self._seconds = settings.seconds or math.inf
        self._started = perf_counter()
        self._generation_began = 0.0
        self._generation_seconds = FIRST_GUESS * self._cost  # of one that is not stretched
        self._progress = 0.0
        self._searches_due = [0.0, 0.5, 1.0]
        self._search_seconds = self._search_seconds_each = 0.0
        self._most_polish = math.inf

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._started

    @property
    def evaluations(self) -> int:
        return self._spent * self._cost

    def begin_generation(self, settings: LoopSettings) -> Span:
        self._generation_began = now = self.elapsed
        seconds, self._stretch, self._most_polish = self._seconds, 1, math.inf
        if settings.generation_share:
            self._most_polish = POLISH_SHARE * seconds
            seconds -= self._polish_seconds(settings.mu if settings.polish else 0)
            whole = min(self._budget, seconds / self._generation_seconds)
            left = min(self._budget - self._spent, (seconds - now) / self._generation_seconds)
            if self.generation:  # The first has to show how long they take.
                self._stretch = max(1, int(min(settings.generation_share * whole + 0.5, left)))
        before = max(self._spent / self._budget, now / seconds)
        self.generation, self._spent = self.generation + 1, self._spent + self._stretch
        ends = now + self._stretch * self._generation_seconds
        self._progress = max(self._spent / self._budget, ends / seconds)
        span = Span((before, self._progress))
        span.stretch, span.guessed = self._stretch, self.generation == 1 and seconds < math.inf
        return span

    def end_generation(self) -> None:
        took = (self.elapsed - self._generation_began) / self._stretch
        weight = 1 / min(self.generation, 4) if self._stretch == 1 else 0.75
        self._generation_seconds += (took - self._generation_seconds) * weight
        self.look_at_clock()

    def look_at_clock(self) -> None:
        self.over = self._spent >= self._budget or self._left() < self._generation_seconds / 2

    def _left(self) -> float:
        return self._seconds - self.elapsed

    def local_search_is_due(self) -> bool:
        """True in the first, middle and last generation; by the clock, the last that has time."""
        closing = self._left() < self._search_seconds + 1.5 * self._generation_seconds
        later = [due for due in self._searches_due if due > self._progress and not closing]
        is_due, self._searches_due = later != self._searches_due, later
        return is_due

    def local_search_deadline(self) -> float | None:
        if self._seconds == math.inf:
            return None
        return min(self._seconds, self.elapsed + LOCAL_SEARCH_SHARE * self._seconds)

    def polish_deadline(self) -> float | None:
        return None if self._seconds == math.inf else self._seconds + POLISH_GRACE

    def note_local_search(self, individuals: int, seconds: float) -> None:
        self._generation_began += seconds
        if individuals:
            self._search_seconds, self._search_seconds_each = seconds, seconds / individuals

    def _polish_seconds(self, individuals: int) -> float:
        if self._seconds == math.inf:
            return 0.0
        return min(POLISH_MARGIN * individuals * self._search_seconds_each, self._most_polish)

    def must_polish(self, individuals: int) -> bool:
        needed = self._polish_seconds(individuals)
        return self.over or self._left() < needed + self._generation_seconds
