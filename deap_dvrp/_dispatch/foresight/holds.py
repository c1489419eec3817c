"""Makes vehicles wait out, instead of driving home while more requests may come."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..._model.fleet import Fleet


def holds_for(
    fleet: Fleet, vehicle: int, tour: Sequence[str], now: float, until: float
) -> dict[str, float]:
    """A hold before the leg home, for as long as the shift allows, and at most `until`.

    Waiting before other legs uses up time that later requests need. A full vehicle goes to unload,
    and one whose time is paid goes home.
    """
    own, stops = fleet.vehicles[vehicle], fleet.planned(vehicle, tour, now)
    if (
        vehicle in fleet.retired
        or own.shift_end == math.inf
        or own.time_cost
        or not stops
        or stops[-1].id != own.end
    ):
        return {}
    load = fleet.load(vehicle, now) + sum(fleet.instance.place(id).demand for id in tour)
    hold = min(until, own.shift_end - (stops[-1].arrive - stops[-1].depart))
    return {own.end: hold} if hold > stops[-1].depart and (load < own.capacity or not load) else {}
