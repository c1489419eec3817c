"""Makes vehicles wait out, instead of driving home while more requests may come."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..._model.cargo import goods_for
from ..._model.crew import day_ends
from ..._model.fleet import Fleet
from ..._model.load import added, amounts
from ..._model.place import BREAK


def holds_for(
    fleet: Fleet, vehicle: int, tour: Sequence[str], now: float, until: float
) -> dict[str, float]:
    """A hold before the leg home, for as long as the rules allow, and at most `until`.

    Waiting before other legs uses up time that later requests need. A full vehicle goes to unload,
    and one whose time is paid goes home. So do all on a day with deliveries, since the goods of a
    later one are there.
    """
    own, stops = fleet.vehicles[vehicle], fleet.planned(vehicle, tour, now)
    place = fleet.instance.place
    if (
        vehicle in fleet.retired
        or own.shift_end == math.inf
        or own.time_cost
        or fleet.instance.has_deliveries
        or not stops
        or stops[-1].id != own.end
    ):
        return {}
    load = fleet.cargo(vehicle, now).load
    for there in map(place, tour):
        load = added(added(load, there.demand), goods_for(there, place), -1)
        load = {} if there.id == own.reload else load
    full = any(0 < load.get(kind, 0) >= most for kind, most in amounts(own.capacity).items())
    ends = day_ends(own, fleet.route_with(vehicle, tour, now, fleet.start_hold(vehicle, tour, now)))
    if BREAK not in tour and fleet.break_due(vehicle, now) < math.inf:
        ends = min(ends, own.break_end)
    hold = min(until, ends - (stops[-1].arrive - stops[-1].depart))
    return {own.end: hold} if hold > stops[-1].depart and not full else {}
