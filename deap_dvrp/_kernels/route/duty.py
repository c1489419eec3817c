"""The longest duty. It counts from the first departure, which is as late as it can be."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..._model.day.place import slack
from ..._model.eras.era import Era
from ..runtime.jit import inline, record
from .outcome import DUTY, Outcome

#: The `most` is infinite if no route can pass it, and so is `left` if the vehicle has not. No route
#: that is done by `safe` is too long.
DUTIES = record([*((name, "f8") for name in ("most", "left", "safe")), ("ends_at_reload", "?")])


def duties_of(era: Era) -> np.ndarray:
    duties, since = np.zeros(era.vehicles, DUTIES), np.minimum(era.left, era.ready)
    duties["most"], duties["left"] = np.inf, era.left
    if crews := era.crews:
        most, shift_end = crews.max_duty, era.window_end[len(era.customers) + era.vehicles :]
        duties["most"] = np.where(since + most < shift_end, most + slack(since + most), np.inf)
        duties["ends_at_reload"] = crews.ends_at_reload
    duties["safe"] = since + duties["most"]
    return duties


@inline
def sets_off(ready: float, outcome: Outcome) -> float:
    """As late as ends the route no later, which spares some of its waiting."""
    return ready + max(min(outcome.leeway, outcome.finish - outcome.busy), 0.0)


@inline
def is_limited(own: Any) -> bool:
    return own.most < math.inf


@inline
def join(own: Any, finish: float, departs: float) -> int:
    return DUTY * (finish - min(own.left, departs) > own.most)
