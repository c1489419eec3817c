"""Makes vehicles wait while more requests may come: on the road, or with deliveries at a depot."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from .._model.day.load import added, amounts
from .._model.day.place import BREAK
from .._model.fleet import Fleet
from .._model.rules.duty import day_ends, last_departure
from .._model.rules.loads import goods_for
from .._model.rules.punctuality import safe_departure
from .._model.rules.route import Stop, last_stop, legs_of, without_break
from .._model.rules.trips import trips_of
from .._model.travel.traffic import takes_until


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
    hold = min(until, ends - takes_until(fleet.ways(vehicle, stops, now)[-1], ends))
    return {own.end: hold} if hold > stops[-1].depart and not full else {}


class Patience(NamedTuple):
    """For how long a first trip waits although none of its orders is held back."""

    makespan: float  # it may end as late as this
    last_request: float = 0.0  # or, if it cannot wait for the next wave, wait until this at most
    wave: float = 0.0
    announced: bool = False  # whether its orders then count as held back


def trip_holds(
    fleet: Fleet,
    vehicle: int,
    tour: Sequence[str],
    now: float,
    waiting: Mapping[str, float],
    patience: Patience | None = None,
) -> tuple[dict[str, float], dict[str, float]]:
    """Holds before the trips that have not left, and until when each of their deliveries waits.

    A trip waits for as long as its `waiting` orders do. Otherwise the first waits with `patience`,
    if that costs nothing. No hold eats up a margin, and the latter keeps one on any day.
    """
    own, place = fleet.vehicles[vehicle], fleet.instance.place
    holds, orders = dict[str, float](), dict[str, float]()
    loads = fleet.cargo(vehicle, now).stock == math.inf
    for indices in trips_of(own, tour):
        trip = without_break(tour[indices.start : indices.stop])
        if not (indices.start or loads) or not any(place(id).delivery for id in trip):
            continue
        usual = fleet.start_hold(vehicle, tour, now) | holds
        stops = legs_of(own, fleet.planned(vehicle, tour, now, usual))
        first = next(stop for stop in stops if stop.id == trip[0])
        hold, margins, announced = max(waiting.get(id, 0.0) for id in trip), fleet.margins, True
        unpaid = not own.time_cost or not last_stop(own, fleet.fixed(vehicle, now))
        if patience and unpaid and not indices.start and hold <= first.depart:
            hold, announced = _free_hold(fleet, vehicle, stops, now, patience), patience.announced
            margins = partial(fleet.punctual.margin, fleet.objectives)
        if margins:
            hold = min(hold, safe_departure(own, stops[stops.index(first) :], place, margins))
        tried = holds | {trip[0]: hold}
        if hold > first.depart + 1e-9 * stops[-1].arrive and not fleet.breach(
            vehicle, tour, now, usual | tried
        ):
            holds = tried
            orders |= {id: hold for id in trip if place(id).delivery and announced}
    return holds, orders


def _free_hold(
    fleet: Fleet, vehicle: int, stops: Sequence[Stop], now: float, patience: Patience
) -> float:
    own, ways = fleet.vehicles[vehicle], fleet.ways(vehicle, stops, now)

    def last_to_end_by(end: float) -> float:
        later = max(min(end, own.shift_end) - fleet.finish(vehicle, stops), 0.0)
        return last_departure(own, stops, ways, fleet.instance.place, later)

    hold = last_to_end_by(patience.makespan)
    if patience.wave and (last := last_to_end_by(math.inf)) < patience.wave:
        return max(hold, min(last, patience.last_request))
    return hold


def kept_holds(fleet: Fleet, vehicle: int, tour: Sequence[str], now: float) -> dict[str, float]:
    """The holds of the vehicle's trips that still keep the rules if it takes this tour instead."""
    held = fleet.holds.get(vehicle, {})
    if not (held and fleet.expecting and fleet.instance.has_deliveries):
        return {}
    before, waiting = fleet.stops(vehicle, now), dict[str, float]()
    for indices in trips_of(fleet.vehicles[vehicle], before):
        trip = before[indices.start : indices.stop]
        waiting |= dict.fromkeys(trip, max((held.get(id, 0.0) for id in trip), default=0.0))
    return trip_holds(fleet, vehicle, tour, now, waiting)[0]
