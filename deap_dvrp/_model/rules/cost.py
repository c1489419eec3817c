"""What a route drives, waits and costs. This is the plain form of what the kernels price."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..day.place import BREAK, latest_arrival
from ..day.vehicle import Vehicle, depots_of, is_customer
from .route import Places, Stop, begins_at, done_at, finish_of


class Figures(NamedTuple):
    """Of the whole day, and of the vehicles that serve anyone."""

    cost: float = 0.0
    distance: float = 0.0
    vehicles: int = 0
    waiting: float = 0.0


def total(figures: Iterable[Figures]) -> Figures:
    return Figures(*map(sum, zip(Figures(), *figures, strict=True)))


def without_standstill(vehicle: Vehicle, route: Sequence[Stop]) -> Sequence[Stop]:
    """Without the stay at its depot with which the route of an unused vehicle begins."""
    return route[1:] if route and route[0].id == vehicle.start == vehicle.end else route


def legs_of(vehicle: Vehicle, route: Sequence[Stop]) -> Sequence[Stop]:
    """From the first departure on."""
    stops = without_standstill(vehicle, route)
    return stops[1:] if stops and stops[0].id == BREAK else stops


def customers_of(vehicle: Vehicle, stops: Sequence[Stop]) -> list[Stop]:
    return [stop for stop in stops if is_customer(vehicle, stop.id)]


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


def figures_of(vehicle: Vehicle, legs: Sequence[Stop], place: Places, distance: float) -> Figures:
    if not customers_of(vehicle, legs):
        return Figures()
    duty = finish_of(vehicle, legs, place) - legs[0].depart
    cost = vehicle.fixed_cost + vehicle.distance_cost * distance + vehicle.time_cost * duty
    return Figures(cost, distance, 1, waiting_on(vehicle, legs, place))


def leaves_late(vehicle: Vehicle) -> bool:
    """Whether it is held at its start under any objective."""
    return bool(vehicle.time_cost) or vehicle.max_duty < math.inf


def start_hold(vehicle: Vehicle, stops: Sequence[Stop], place: Places) -> dict[str, float]:
    """For a vehicle that has not left: a hold until the last departure that ends no later and keeps
    every window. It is empty if the vehicle cannot leave later, or first drives to a depot that it
    visits again, since a hold is for the last visit."""
    legs = legs_of(vehicle, stops)
    if not customers_of(vehicle, legs) or any(stop.id == legs[0].id for stop in legs[1:]):
        return {}
    depart = last_departure(vehicle, legs, place)
    return {legs[0].id: depart} if depart - legs[0].depart > 1e-9 * depart else {}


def last_departure(
    vehicle: Vehicle, legs: Sequence[Stop], place: Places, later: float = 0.0
) -> float:
    """With which these legs keep every window, and end at most so much `later`."""
    last = legs[-1]
    depart = last.depart + max(
        0.0, min(later, latest_arrival(place(last.id), math.inf) - last.arrive)
    )
    for stop in reversed(legs[:-1]):
        there = place(stop.id)
        if stop.id == BREAK:
            depart = min(depart - vehicle.break_time, vehicle.break_end)
        else:
            arrive = latest_arrival(there, max(depart - there.service_time, stop.arrive))
            depart = arrive - (stop.arrive - stop.depart)
    return depart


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
