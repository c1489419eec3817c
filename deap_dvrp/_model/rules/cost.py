"""What a route drives, waits and costs."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..day.place import BREAK, Place
from ..day.vehicle import Vehicle, depots_of, has_costs
from .lateness import beyond
from .legs import Path
from .route import Places, Stop, begins_at, customers_of, done_at, finish_of, late_by


class Figures(NamedTuple):
    """Of the whole day, and of the vehicles that serve anyone."""

    cost: float = 0.0
    distance: float = 0.0
    vehicles: int = 0
    waiting: float = 0.0


def total(figures: Iterable[Figures]) -> Figures:
    return Figures(*map(sum, zip(Figures(), *figures, strict=True)))


def idle_from(vehicle: Vehicle, stop: Stop, place: Places) -> float:
    """All time at a depot counts as waiting."""
    return stop.arrive if stop.id in depots_of(vehicle) else done_at(stop, place(stop.id))


def waiting_on(vehicle: Vehicle, legs: Sequence[Stop], place: Places) -> float:
    """From the first departure to the last service. A break is no waiting."""
    depots, after, before, idle = depots_of(vehicle), 0.0, 0.0, math.inf
    for stop in legs:  # Every era does this for all that has been driven.
        after += stop.depart - idle if stop.depart > idle else 0.0
        if stop.id in depots:
            idle = stop.arrive
            continue
        there = place(stop.id)
        idle = done_at(stop, there)
        before += begins_at(stop, there) - stop.arrive if stop.id != BREAK else 0.0
    return after + before


def fines_for(visits: Iterable[Stop], place: Places) -> float:
    own = ((stop, place(stop.id)) for stop in visits)
    return sum(there.late_cost * late_by(stop, there) for stop, there in own if there.late_cost)


def figures_of(vehicle: Vehicle, legs: Sequence[Stop], place: Places, path: Path) -> Figures:
    if not (customers := customers_of(vehicle, legs)):
        return Figures()
    duty = (finish := finish_of(vehicle, legs, place)) - legs[0].depart
    distance = path.distance()
    cost = vehicle.fixed_cost + vehicle.distance_cost * distance + vehicle.time_cost * duty
    cost += fines_for(customers, place) + vehicle.driving_cost * path.driving()
    cost += (vehicle.overtime_cost or 0.0) * beyond(finish, vehicle.shift_end)
    return Figures(cost, distance, 1, waiting_on(vehicle, legs, place))


def is_unpriced(vehicles: Iterable[Vehicle], places: Iterable[Place]) -> bool:
    """Whether a plan's cost is just its distance."""
    priced = any(has_costs(own) or own.overtime_cost for own in vehicles)
    return not (priced or any(place.late_cost for place in places))


def shown_distance(distance: float, in_metres: bool) -> float:
    """People read kilometres."""
    return distance / 1000 if in_metres else distance


def figure_names(in_metres: bool) -> tuple[str, ...]:
    """The headers of `shown_figures` in a file."""
    return "cost", "distance_km" if in_metres else "distance", "vehicles_used", "waiting"


def shown_figures(of: Any, in_metres: bool) -> tuple[float | str, ...]:
    """Of `Figures` or of a plan. Those of an old file's plans are blank."""
    if of.cost is None:
        return ("",) * len(Figures._fields)
    return of.cost, shown_distance(of.distance or 0.0, in_metres), of.vehicles, of.waiting
