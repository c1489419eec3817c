"""What the events of a live day do to the fleet. The caller keeps a copy, in case one refuses."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from ..._base.errors import InputError, listing, whole
from ..._model.fleet import Fleet
from ..._model.instance import (
    order_of,
    rows_of,
    travel_of,
    with_travel,
)
from ..._model.place import BREAK, Place, following
from ..._model.route import Stop, last_stop
from ..._model.travel import Travel
from ..._model.vehicle import MAX_VEHICLES, Vehicle
from .repair import mend


def _customer(fleet: Fleet, id: str) -> None:
    if fleet.instance.place(id).id in fleet.instance.depots:
        raise InputError(f"{id!r} is a depot, not a customer")
    if id == BREAK:
        raise InputError(f"{id!r} is a break, not a customer")
    if id in fleet.cancelled:
        raise InputError(f"{id!r} is already cancelled")


def visit_of(fleet: Fleet, id: str) -> tuple[int, int] | None:
    """The vehicle and the index of a customer's stop."""
    for vehicle, route in enumerate(fleet.routes):
        for index in range(len(route) - 1, -1, -1):
            if route[index].id == id:
                return vehicle, index
    return None


def _is_fixed(fleet: Fleet, visit: tuple[int, int] | None, now: float) -> bool:
    return visit is not None and visit[1] < fleet.fixed_count(visit[0], now)


def cancel(fleet: Fleet, id: str, now: float) -> int | None:
    """Either stop of a pair cancels what is left of it. Returns the vehicle concerned."""
    _customer(fleet, id)
    order, concerned = order_of(fleet.instance, id), None
    _customer(fleet, order[-1])
    for own in order:
        if (visit := visit_of(fleet, own)) is not None:
            vehicle, index = visit
            stop = fleet.routes[vehicle][index]
            if index < fleet.fixed_count(vehicle, now) and stop.arrive <= now:
                if own == order[-1]:
                    raise InputError(f"{id!r} cannot be cancelled: it is served, or being served")
                continue
            fleet.routes[vehicle][index], concerned = replace(stop, done=stop.arrive), vehicle
        fleet.cancelled.add(own)
    if concerned is not None:
        mend(fleet, concerned, now)
    return concerned


def correct(fleet: Fleet, place: Place, moved: Travel | None, now: float) -> int | None:
    """Put this in the place of the customer with its id. Returns the vehicle concerned."""
    _customer(fleet, place.id)
    instance, visit = fleet.instance, visit_of(fleet, place.id)
    old, (row,) = instance.place(place.id), rows_of(instance, [place.id])
    if visit and _is_fixed(fleet, visit, now):
        if (
            fleet.free(fleet.routes[visit[0]][visit[1]]) < now
            or visit[1] < fleet.fixed_count(visit[0], now) - 1
        ):
            raise InputError(f"{place.id!r} cannot be corrected: it is served")
        kept = ("demand", "skills", "vehicle")
        if moved or any(getattr(place, name) != getattr(old, name) for name in kept):
            raise InputError(
                f"a vehicle has set off to {place.id!r}, so only its times and value can "
                "change; cancel it and request it anew"
            )
    if place.delivery != old.delivery and (
        place.id in fleet.away(now) or _is_fixed(fleet, visit, now)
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
        own, stop = fleet.vehicles[vehicle], route[index]
        before = last.id if (last := last_stop(own, route[:index])) else own.start
        leg = fleet.instance.leg_times([before, stop.id])[0] * fleet.pace(vehicle)
        arrive = max(until, min(stop.arrive, stop.depart + leg))
        route[index] = replace(stop, arrive=arrive, done=stop.done and arrive)
    if route:
        mend(fleet, vehicle, now)


def _put_off_break(fleet: Fleet, vehicle: int, id: str, time: float) -> None:
    """A vehicle that is at the next stop before its break would be over has not taken that."""
    route, known = fleet.routes[vehicle], fleet.reported.get(vehicle, 0)
    for index in range(known, len(route) - 1):
        if (route[index].id, route[index + 1].id) == (BREAK, id) and time < fleet.free(
            route[index]
        ):
            del route[index]
            if loaded := fleet.loaded.get(vehicle):
                fleet.loaded[vehicle] = {id: at - (at > index) for id, at in loaded.items()}
            return


def report(fleet: Fleet, vehicle: int, id: str, time: float, now: float, finished: bool) -> None:
    """The vehicle has reached a stop at `time`, or finished it. Legs after it have not begun."""
    _put_off_break(fleet, vehicle, id, time)
    own, route, fixed = (
        fleet.vehicles[vehicle],
        fleet.routes[vehicle],
        fleet.fixed_count(vehicle, now),
    )
    known = fleet.reported.get(vehicle, 0)
    fleet.instance.place(id)
    first = max(known - 1, int(bool(route) and route[0].id == own.start))
    open_ = [index for index in range(first, len(route)) if route[index].id == id]
    begun = [index for index in open_ if index <= fixed]
    if not begun:
        raise InputError(
            f"vehicle {own.id} has {route[fixed].id!r} to visit before {id!r}; report that first"
            if open_
            else (
                f"{id!r} is not on the route of vehicle {own.id}, or a later stop has been reported"
            )
        )
    index = begun[-1]
    stop, again = route[index], index == known - 1
    if again and (
        time < stop.arrive if finished else stop.done is not None and id not in fleet.cancelled
    ):
        raise InputError(f"that contradicts what vehicle {own.id} has reported of {id!r}")
    earliest = route[index - 1].depart if index else 0.0
    if time < (
        fleet.free(route[index - 1])
        if index and index == known and route[index - 1].done is not None
        else earliest
    ):
        raise InputError(
            f"vehicle {own.id} cannot have been at {id!r} by {time:g}, before its last stop"
        )
    arrive = time
    if finished:
        arrive = (
            stop.arrive
            if again
            else max(earliest, min(stop.arrive, time - fleet.instance.place(id).service_time))
        )
    if index and index == known and route[index - 1].done is not None:
        arrive = max(arrive, fleet.free(route[index - 1]))
    depart = min(stop.depart, arrive)
    if (
        index and fleet.free(before := route[index - 1]) > depart
    ):  # It must have been quicker there.
        route[index - 1] = replace(before, arrive=min(before.arrive, depart), done=depart)
    done = time if finished or id in fleet.cancelled else None
    if id == BREAK:
        depart, done = arrive, time + own.break_time * (not finished)
    tour = [later.id for later in route[index + 1 :]]
    route[index:] = [Stop(id, depart, arrive, done=done)]
    fleet.reported[vehicle], fleet.held_until[vehicle] = index + 1, 0.0
    mend(fleet, vehicle, now, tour)


def retire(fleet: Fleet, vehicle: int, now: float, promised: Collection[str]) -> None:
    if vehicle in fleet.retired:
        raise InputError(f"vehicle {fleet.vehicles[vehicle].id} is already retired")
    if fleet.active == [vehicle]:
        gone = fleet.cancelled | {
            s.id for k in range(len(fleet.routes)) for s in fleet.fixed(k, now)
        }
        must = [c.id for c in fleet.instance.customers if c.mandatory or c.id in promised]
        if left := [id for id in must if id not in gone]:
            raise InputError(
                f"vehicle {fleet.vehicles[vehicle].id} is the last, and these are "
                f"mandatory: {listing(left)}"
            )
    fleet.retired.add(vehicle)
    if fleet.routes[vehicle]:
        mend(fleet, vehicle, now)


def join(fleet: Fleet, vehicle: Vehicle, now: float) -> None:
    if any(other.id == vehicle.id for other in fleet.vehicles):
        raise InputError(f"the vehicle id {vehicle.id!r} is already in use")
    whole("the number of vehicles", len(fleet.vehicles) + 1, 1, MAX_VEHICLES)
    fleet.vehicles.append(replace(vehicle, shift_start=max(vehicle.shift_start, now)))
    fleet.routes.append([])
    fleet.held_until.append(0.0)
    fleet.send(len(fleet.routes) - 1, [], now)
