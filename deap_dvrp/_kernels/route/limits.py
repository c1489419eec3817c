"""The most stops and the longest distance. Both are sums, so one test serves any piece."""

from __future__ import annotations

import numpy as np

from ..._model.day.place import slack
from ..._model.eras.era import Era
from ..runtime.jit import inline, record
from .outcome import RANGE, STOPS

#: The most from now on.
LIMITS = record([("stops", "f8"), ("driving", "f8")])


def limits_of(era: Era, apart: bool) -> np.ndarray:
    """Distances that are summed `apart` have their limit in legs.py."""
    limits = np.zeros(era.vehicles, LIMITS)
    limits["stops"] = limits["driving"] = np.inf
    if crews := era.crews:
        limits["stops"] = crews.stops
        left = crews.max_distance + slack(crews.max_distance) - era.distance
        limits["driving"] = np.inf if apart else left / era.speed
    return limits


@inline
def join(limits: np.ndarray, vehicle: int, stops: int, driving: float) -> int:
    own = limits[vehicle]
    return STOPS * (stops > own.stops) | RANGE * (driving > own.driving)
