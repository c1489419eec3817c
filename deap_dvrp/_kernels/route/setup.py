"""Setup times. One passes beside the service, unless the stop before is at the same place.

It depends on one leg alone, so it is a part of how long a stop takes, and needs no summary.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._model.eras.era import Era
from ..runtime.hints import rarely
from ..runtime.jit import inline, record

STOP = record([("time", "f8"), ("spot", "i8")])


class Setups(NamedTuple):
    stops: np.ndarray  # per node; empty on a day without setup times
    present: bool


def setups_of(era: Era) -> Setups:
    stops = np.zeros(len(era.setup), STOP)
    stops["time"], stops["spot"] = era.setup, era.spots
    return Setups(stops, bool(era.setup.any()))


@inline
def with_setup(setups: Setups, here: int, there: int, service: float) -> float:
    if rarely(setups.present) and setups.stops[here].spot != setups.stops[there].spot:
        return service + setups.stops[there].time
    return service
