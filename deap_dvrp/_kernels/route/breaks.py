"""The break. It goes wherever is best, so no move has to know of it.

Beside its own time, which leaves the break out, a head follows the earliest crew that has rested. A
tail knows by when a crew that has not must go on. So a join knows whether the break fits, and about
how late it makes the route.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..._model.day.place import slack
from ..._model.eras.era import Era
from ..runtime.jit import inline, record
from .windows import Windows, closes_at, finish_from, first_begin

#: It begins from `start` to `due`, and is needed by a route that ends after `end`, which is
#: infinite without a break. Where the vehicle stands, it may have begun when it was `free`.
BREAK = record([(name, "f8") for name in ("start", "due", "end", "length", "free")])
HEAD = [("rested", "f8")]
TAIL = [("tired", "f8")]


def breaks_of(era: Era) -> np.ndarray:
    breaks = np.zeros(era.vehicles, BREAK)
    breaks["end"] = np.inf
    if crews := era.crews:
        breaks["start"], breaks["length"] = crews.break_start, crews.break_time
        breaks["due"], breaks["free"] = crews.break_due + slack(crews.break_due), crews.free
        breaks["end"] = np.where(crews.break_time, crews.break_end + slack(crews.break_end), np.inf)
    return breaks


@inline
def rested_by(own: Any, free: float) -> float:
    """If the crew rests where it is free then."""
    return max(free, own.start) + own.length if free <= own.due else math.inf


@inline
def extend(
    own: Any, windows: Windows, rested: float, node: int, leg: float, stay: float, free: float
) -> float:
    """When the earliest crew that has rested is done at a node, where one that has not is `free`
    for its break."""
    begins = first_begin(windows, node, rested, leg)
    rested = begins + stay if begins <= closes_at(windows, node) else math.inf
    return min(rested, rested_by(own, free))


@inline
def retreat(own: Any, after: Any, may_rest: bool) -> float:
    """By when a crew that has not rested must be done at a tail's node."""
    if may_rest and own.start + own.length <= after.latest:
        return max(after.tired, min(own.due, after.latest - own.length))
    return after.tired


@inline
def join(own: Any, free: float, rested: float, tail: Any) -> float:
    """The finish with a break, which is infinite if none fits."""
    early = finish_from(rested, tail) if rested <= tail.latest else math.inf
    return min(early, finish_from(free + own.length, tail) if free <= tail.tired else math.inf)
