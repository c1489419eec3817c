"""What the events of a live day do to the fleet. The caller keeps a copy, in case one refuses."""

from __future__ import annotations

import warnings
from dataclasses import replace

from ..._base.errors import InputError, listing, whole
from ..._model.day.instance import order_of, rows_of, travel_of, with_travel
from ..._model.day.place import BREAK, Place, following
from ..._model.day.vehicle import MAX_VEHICLES, Vehicle
from ..._model.fleet import Fleet
from ..._model.travel.traffic import share_within, takes_from, with_factor
from ..._model.travel.travel import Travel
from .history import is_fixed, leg_time, place_after, visit_of
from .repair import mend


def check_customer(fleet: Fleet, id: str) -> None:
    if fleet.instance.place(id).id in fleet.instance.depots:
        raise InputError(f"{id!r} is a depot, not a customer")
    if id == BREAK:
        raise InputError(f"{id!r} is a break, not a customer")
    if id in fleet.cancelled:
        over = (
            "given up; `failed` with retry_after opens it again"
            if id in fleet.failed
            else "cancelled"
        )
        raise InputError(f"{id!r} is already {over}")


def cancel(fleet: Fleet, id: str, now: float) -> int | None:
    """Either stop of a pair cancels what is left of it. Returns the vehicle concerned."""
    check_customer(fleet, id)
    order, concerned = order_of(fleet.instance, id), None
    check_customer(fleet, order[-1])
    for own in order:
        if (visit := visit_of(fleet, own)) is not None:
            vehicle, index = visit
            stop = fleet.routes[vehicle][index]
            if index < fleet.fixed_count(vehicle, now) and stop.arrive <= now:
                if own == order[-1]:
                    raise InputError(
                        f"{id!r} cannot be cancelled: it is served, or being served; if the "
                        "visit did not succeed, report it as failed"
                    )
                continue
            fleet.routes[vehicle][index], concerned = replace(stop, done=stop.arrive), vehicle
        fleet.cancelled.add(own)
    if concerned is not None:
        mend(fleet, concerned, now)
    return concerned


def correct(fleet: Fleet, place: Place, moved: Travel | None, now: float) -> int | None:
    """Put this in the place of the customer with its id. Returns the vehicle concerned."""
    check_customer(fleet, place.id)
    instance, visit = fleet.instance, visit_of(fleet, place.id)
    old, (row,) = instance.place(place.id), rows_of(instance, [place.id])
    if visit and is_fixed(fleet, visit, now):
        if (
            fleet.free(fleet.routes[visit[0]][visit[1]]) < now
            or visit[1] < fleet.fixed_count(visit[0], now) - 1
        ):
            raise InputError(f"{place.id!r} cannot be corrected: it is served, and has not failed")
        kept = ("demand", "skills", "vehicle")
        if moved or any(getattr(place, name) != getattr(old, name) for name in kept):
            raise InputError(
                f"a vehicle has set off to {place.id!r}, so only its times and value can "
                "change; cancel it and request it anew"
            )
    if place.delivery != old.delivery and (
        place.id in fleet.away(now) or is_fixed(fleet, visit, now)
    ):
        raise InputError(f"the goods for {place.id!r} are aboard, so its delivery cannot change")
    order = [place if id == place.id else instance.place(id) for id in order_of(instance, place.id)]
    order[1:] = (following(drop_off, order[0]) for drop_off in order[1:])
    if place not in order:
        raise InputError(f"{place.id!r} has that of its pickup; correct {order[0].id!r} instead")
    new = {own.id: own for own in order}
    places = [new.get(each.id, each) for each in instance.places]
    fleet.instance = with_travel(
        instance, places, moved.with_last_at(row) if moved else travel_of(instance)
    )
    if visit:
        mend(fleet, visit[0], now)
    return visit and visit[0]


def delay(fleet: Fleet, vehicle: int, until: float, now: float) -> None:
    """It replaces any earlier delay."""
    fleet.held_until[vehicle] = until
    route, index = fleet.routes[vehicle], fleet.fixed_count(vehicle, now) - 1
    if index >= fleet.reported.get(vehicle, 0) and now < route[index].arrive:
        stop = route[index]
        arrive = max(
            until, min(stop.arrive, stop.depart + leg_time(fleet, vehicle, index, stop.id))
        )
        route[index] = replace(stop, arrive=arrive, done=stop.done and arrive)
    if route:
        mend(fleet, vehicle, now)


def traffic(fleet: Fleet, factor: float, until: float, now: float) -> None:
    """A leg that is under way drives what is left of it at the new pace."""
    before = fleet.copy()
    fleet.traffic = with_factor(fleet.traffic, factor, now, until)
    for vehicle, route in enumerate(fleet.routes):
        index = fleet.fixed_count(vehicle, now) - 1
        if index >= fleet.reported.get(vehicle, 0) and now < (stop := route[index]).arrive:
            leg, goes = (
                (place_after(fleet, vehicle, index), stop.id),
                max(now, fleet.held_until[vehicle]),
            )
            if stop.id != BREAK and goes < stop.arrive:
                left = min(share_within(before.way(vehicle, *leg), goes, stop.arrive), 1.0)
                arrive = goes + takes_from(fleet.way(vehicle, *leg), goes, left)
                route[index] = replace(stop, arrive=arrive, done=stop.done and arrive)
    for vehicle, route in enumerate(fleet.routes):
        if route:
            mend(fleet, vehicle, now)


def retire(fleet: Fleet, vehicle: int, now: float) -> None:
    if vehicle in fleet.retired:
        raise InputError(f"vehicle {fleet.vehicles[vehicle].id} is already retired")
    if len(fleet.retired) == len(fleet.routes) - 1:
        gone = fleet.cancelled | {
            s.id for k in range(len(fleet.routes)) for s in fleet.fixed(k, now) if not s.failed
        }
        must = [c.id for c in fleet.instance.customers if c.mandatory or c.id in fleet.promised]
        if left := [id for id in must if id not in gone]:
            raise InputError(
                f"vehicle {fleet.vehicles[vehicle].id} is the last, and these are "
                f"mandatory: {listing(left)}"
            )
    fleet.retired.add(vehicle)
    fleet.locked.discard(vehicle)
    if fleet.routes[vehicle]:
        mend(fleet, vehicle, now)


def join(fleet: Fleet, vehicle: Vehicle, now: float) -> None:
    if any(other.id == vehicle.id for other in fleet.vehicles):
        raise InputError(f"the vehicle id {vehicle.id!r} is already in use")
    whole("the number of vehicles", len(fleet.vehicles) + 1, 1, MAX_VEHICLES)
    _doubt_prices(fleet, vehicle)
    fleet.add(vehicle, now)


def _doubt_prices(fleet: Fleet, vehicle: Vehicle) -> None:
    """A table has prices by the kilometre, where a vehicle has them by the metre."""
    dearest = max(own.distance_cost for own in fleet.vehicles)
    if fleet.instance.in_metres and vehicle.distance_cost > 100 * dearest > 0:
        warnings.warn(
            f"vehicle {vehicle.id} has a distance_cost of {vehicle.distance_cost:g} a metre, and "
            f"the others at most {dearest:g}",
            stacklevel=6,
        )
