"""A duty runs from the first departure, so a vehicle that would only wait sets off late.

The `legs` that these functions take are timed as early as can be. Each has one of the `ways`.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from ..day.place import BREAK, past, slack
from ..day.vehicle import ANYWHERE, Vehicle
from ..travel.traffic import Passage, Way, takes_from, takes_until
from .punctuality import Margins, safe_departure
from .route import Places, Stop, customers_of, finish_of, legs_of, timed_stops
from .setup import stay_at
from .windows import latest_arrival

#: Halvings in the search for the first departure that keeps the longest duty.
BISECTIONS = 50


def leaves_late(vehicle: Vehicle) -> bool:
    """Whether it is held at its start under any objective."""
    return bool(vehicle.time_cost) or vehicle.max_duty < math.inf


def start_hold(
    vehicle: Vehicle,
    legs: Sequence[Stop],
    ways: Sequence[Way],
    place: Places,
    margins: Margins | None = None,
    thrifty: bool = False,
) -> dict[str, float]:
    """For a vehicle that has not left: a hold until the last departure that ends no later and keeps
    every window, and any `margins` as far as its longest duty allows. It is empty if the vehicle
    cannot leave later, or first drives to a depot that it visits again, since a hold is for the
    last visit. Under traffic it may end later, to keep its longest duty or to be `thrifty`."""
    if not customers_of(vehicle, legs) or any(stop.id == legs[0].id for stop in legs[1:]):
        return {}
    depart, safe = last_departure(vehicle, legs, ways, place), math.inf
    if margins:
        soonest = finish_of(vehicle, legs, place) - vehicle.max_duty
        safe = max(safe_departure(vehicle, legs, place, margins), soonest)
    if isinstance(ways[0], Passage) and leaves_late(vehicle):
        depart = _through_traffic(vehicle, legs, ways, place, max(safe, legs[0].depart), thrifty)
    else:
        depart = min(depart, safe)
    return {legs[0].id: depart} if depart - legs[0].depart > 1e-9 * depart else {}


def last_departure(
    vehicle: Vehicle, legs: Sequence[Stop], ways: Sequence[Way], place: Places, later: float = 0.0
) -> float:
    """With which these legs keep every window, and end at most so much `later`."""
    last = legs[-1]
    arrive = max(last.arrive, latest_arrival(place(last.id), last.arrive + later))
    depart = arrive - takes_until(ways[len(legs) - 1], arrive)
    for stop, way in reversed(list(zip(legs[:-1], ways, strict=False))):
        there = place(stop.id)
        if stop.id == BREAK:
            depart = min(depart - vehicle.break_time, vehicle.break_end)
        else:
            arrive = latest_arrival(
                there, max(depart - stay_at(there, stop.same_place), stop.arrive)
            )
            arrive = max(arrive, stop.arrive)  # One that is late gets no later.
            depart = arrive - takes_until(way, arrive)
    return depart


def _through_traffic(
    vehicle: Vehicle,
    legs: Sequence[Stop],
    ways: Sequence[Way],
    place: Places,
    safe: float,
    thrifty: bool,
) -> float:
    """The duty is linear between the departures with which a leg meets a change of the traffic, or
    an end of a window."""
    pairs = [(way, s.same_place) for s, way in zip(legs, ways, strict=True) if s.id != BREAK]
    ids, finish = [stop.id for stop in legs], finish_of(vehicle, legs, place)

    def duty(depart: float) -> float:
        stops = timed_stops(vehicle, ids, pairs, depart, place, {}, depart)
        return finish_of(vehicle, stops, place) - depart

    def keeps(depart: float) -> bool:
        return not past(depart + duty(depart), depart + vehicle.max_duty)

    rests = BREAK in ids or not vehicle.break_time or vehicle.break_end < finish
    ends = min(vehicle.shift_end, math.inf if rests else vehicle.break_end)
    first, last = (
        last_departure(vehicle, legs, ways, place, t) for t in (0, max(ends - finish, 0))
    )
    assert isinstance(ways[0], Passage)
    last = min(
        last, max([first, *ways[0].changes, *(a for s in legs for a, _ in place(s.id).windows)])
    )
    first, found = min(first, safe), {min(last, safe), last}
    for index, (stop, way) in enumerate(zip(legs, ways, strict=True) if last > first else ()):
        if isinstance(way, Passage):
            times = [time + side * takes_from(way, time) for time in way.changes for side in (0, 1)]
            times += [time for window in place(stop.id).windows for time in window]
            later = (time - stop.arrive for time in times if stop.arrive < time < ends)
            found.update(last_departure(vehicle, legs[: index + 1], ways, place, t) for t in later)
    departures = [first, *sorted(time for time in found if first < time <= last)]
    if not (kept := list(filter(keeps, departures))):
        return first
    if thrifty and kept[0] <= safe:
        least = min(duty(time) for time in kept if time <= safe)
        return next(time for time in kept if duty(time) <= least + slack(least))
    for _ in range(BISECTIONS * (kept[0] > first)):
        middle = (first + kept[0]) / 2
        first, kept[0] = (first, middle) if duty(middle) <= vehicle.max_duty else (middle, kept[0])
    return kept[0]


def duty_ends(vehicle: Vehicle, route: Sequence[Stop]) -> float:
    legs = legs_of(vehicle, route) if vehicle.max_duty < math.inf else ()
    return legs[0].depart + vehicle.max_duty if legs else math.inf


def day_ends(vehicle: Vehicle, route: Sequence[Stop]) -> float:
    """When it is to be done, by its shift and its longest duty."""
    return min(vehicle.shift_end, duty_ends(vehicle, route))


def mark_late(
    vehicle: Vehicle, route: list[Stop], first: int, place: Places, cancelled: Collection[str] = ()
) -> None:
    """From a stop of a whole route on, in place."""
    for index, stop in enumerate(route[first:], first):
        closes = vehicle.break_end if stop.id == BREAK else place(stop.id).window_end
        late = past(stop.arrive, closes)
        if stop.id == vehicle.end or (index == len(route) - 1 and vehicle.end == ANYWHERE):
            late |= past(finish_of(vehicle, route[: index + 1], place), day_ends(vehicle, route))
        if (late := late and (stop.failed or stop.id not in cancelled)) != stop.late:
            route[index] = replace(stop, late=bool(late))
