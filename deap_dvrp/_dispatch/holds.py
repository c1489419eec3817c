"""Makes vehicles wait out, instead of driving home while more requests may come."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .._model.fleet import Fleet

#: Before a stop with a window, a vehicle waits for this share of the time that it has to spare.
PATIENCE = 0.5


def holds_for(
    fleet: Fleet, vehicle: int, tour: Sequence[str], now: float, until: float, patient: bool
) -> dict[str, float]:
    """Holds that keep every rule, and none past `until`. If `patient`, it also waits on its way."""
    own, stops, place = (
        fleet.vehicles[vehicle],
        fleet.planned(vehicle, tour, now),
        fleet.instance.place,
    )
    if (
        vehicle in fleet.retired
        or own.shift_end == math.inf
        or not (tour or fleet.fixed(vehicle, now))
    ):
        return {}
    holds, latest = {}, own.shift_end
    load = fleet.load(vehicle, now) + sum(place(id).demand for id in tour)
    for stop in reversed(stops):
        there, home = place(stop.id), stop.id == own.end
        latest = min(there.window_end, latest - there.service_time * (not home)) - (
            stop.arrive - stop.depart
        )
        share = float(load < own.capacity) if home else PATIENCE * patient
        hold = min(until, stop.depart + share * (latest - stop.depart))
        if hold > stop.depart:
            holds[stop.id] = hold
    return holds if fleet.breach(vehicle, tour, now, holds) is None else {}
