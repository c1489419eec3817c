"""Makes vehicles wait while more requests may come: on the road, or with deliveries at a depot."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

from .._model.day.load import added, amounts
from .._model.day.place import BREAK
from .._model.fleet import Fleet
from .._model.rules.duty import day_ends, last_departure
from .._model.rules.loads import goods_for
from .._model.rules.punctuality import safe_departure
from .._model.rules.route import last_stop, legs_of, without_break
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


def trip_holds(
    fleet: Fleet,
    vehicle: int,
    tour: Sequence[str],
    now: float,
    waiting: Mapping[str, float],
    makespan: float,
) -> tuple[dict[str, float], dict[str, float]]:
    """Holds before the trips that have not left, and until when each of their deliveries waits.

    A trip waits for as long as its `waiting` orders do. With a `makespan`, the first waits for as
    long as that costs nothing and the day ends no later. No hold eats up a margin.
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
        hold = max(waiting.get(id, 0.0) for id in trip)
        unpaid = not own.time_cost or not last_stop(own, fleet.fixed(vehicle, now))
        if makespan and not indices.start and unpaid:
            later = max(min(makespan, own.shift_end) - fleet.finish(vehicle, stops), 0.0)
            hold = last_departure(own, stops, fleet.ways(vehicle, stops, now), place, later)
        first = next(stop for stop in stops if stop.id == trip[0])
        if fleet.margins:
            hold = min(hold, safe_departure(own, stops[stops.index(first) :], place, fleet.margins))
        tried = holds | {trip[0]: hold}
        if hold > first.depart + 1e-9 * stops[-1].arrive and not fleet.breach(
            vehicle, tour, now, usual | tried
        ):
            holds = tried
            orders |= {id: hold for id in trip if place(id).delivery}
    return holds, orders


def kept_holds(fleet: Fleet, vehicle: int, tour: Sequence[str], now: float) -> dict[str, float]:
    """The holds of the vehicle's trips that still keep the rules if it takes this tour instead."""
    held = fleet.holds.get(vehicle, {})
    if not (held and fleet.expecting and fleet.instance.has_deliveries):
        return {}
    before, waiting = fleet.stops(vehicle, now), dict[str, float]()
    for indices in trips_of(fleet.vehicles[vehicle], before):
        trip = before[indices.start : indices.stop]
        waiting |= dict.fromkeys(trip, max((held.get(id, 0.0) for id in trip), default=0.0))
    return trip_holds(fleet, vehicle, tour, now, waiting, 0.0)[0]
