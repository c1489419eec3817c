"""Rewrites what a vehicle is taken to have driven, and keeps track of its goods meanwhile."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import accumulate

from ..._model.day.instance import order_of, spots_of
from ..._model.day.place import BREAK
from ..._model.fleet import Fleet
from ..._model.rules.route import Stop, customers_of, last_stop, without_standstill
from ..._model.rules.setup import same_places
from ..._model.travel.traffic import takes_from
from .repair import mend

Visit = tuple[int, int]


def visit_of(fleet: Fleet, id: str, failed: bool = False) -> Visit | None:
    """The vehicle and the index of a customer's stop, or of the last that has `failed`."""
    visits = (
        (stop.arrive, vehicle, index)
        for vehicle, route in enumerate(fleet.routes)
        for index, stop in enumerate(route)
        if stop.id == id and stop.failed == failed
    )
    return found[1:] if (found := max(visits, default=None)) else None


def is_fixed(fleet: Fleet, visit: Visit | None, now: float) -> bool:
    return visit is not None and visit[1] < fleet.fixed_count(visit[0], now)


def settled_count(fleet: Fleet, vehicle: int) -> int:
    """Its stops up to the last that it has reported, or the stay with which its route begins."""
    route = fleet.routes[vehicle]
    stood = len(route) - len(without_standstill(fleet.vehicles[vehicle], route))
    return max(fleet.reported.get(vehicle, 0), stood)


def reports_all(fleet: Fleet, vehicle: int) -> bool:
    """Whether it has reported several customers, and left none out."""
    stops = fleet.routes[vehicle][: fleet.reported.get(vehicle, 0)]
    stops = customers_of(fleet.vehicles[vehicle], stops)
    return len(stops) > 1 and all(stop.failed or stop.id in fleet.reached for stop in stops)


def place_after(fleet: Fleet, vehicle: int, count: int) -> str:
    """Where it is after so many stops."""
    own = fleet.vehicles[vehicle]
    return last.id if (last := last_stop(own, fleet.routes[vehicle][:count])) else own.start


def leg_time(fleet: Fleet, vehicle: int, count: int, id: str) -> float:
    """From there to a stop, at about the time at which it would leave."""
    if id == BREAK:
        return 0.0
    route = fleet.routes[vehicle]
    depart = route[count].depart if route[count:] else fleet.free(route[-1]) if route else 0.0
    return takes_from(fleet.way(vehicle, place_after(fleet, vehicle, count), id), depart)


def followed_by(fleet: Fleet, stops: Sequence[Stop], new: Stop) -> list[Stop]:
    """It must have been quicker at those that would not be over in time."""
    route, index = [*stops, new], len(stops) - 1
    while index >= 0 and fleet.free(stop := route[index]) > (done := route[index + 1].depart):
        arrive = min(stop.arrive, done)
        route[index] = replace(stop, depart=min(stop.depart, arrive), arrive=arrive, done=done)
        index -= 1
    return route


def trip_start(fleet: Fleet, stops: Sequence[Stop], index: int) -> int:
    """The index of the first leg of the trip that a stop belongs to."""
    first = index
    while first and stops[first - 1].id not in fleet.instance.depots:
        first -= 1
    return first + (first < index and stops[first].id == BREAK)


def rewrite(fleet: Fleet, vehicle: int, stops: list[Stop]) -> None:
    """These take the place of its route. They keep its depots, as far as they reach."""
    legs = [index for index, stop in enumerate(stops) if stop.id != BREAK]
    if spots := spots_of(fleet.instance):
        path = [fleet.vehicles[vehicle].start, *(stops[index].id for index in legs)]
        for index, same in zip(legs, same_places(spots, path), strict=True):
            stops[index] = replace(stops[index], same_place=same)
    old, fleet.routes[vehicle] = fleet.routes[vehicle], stops
    if not (loaded := fleet.loaded.get(vehicle)):
        return
    depots = fleet.instance.depots
    trips, numbers = (
        list(accumulate((stop.id in depots for stop in own), initial=0)) for own in (old, stops)
    )
    firsts = {numbers[index]: index for index in reversed(legs)}
    pickups = {stops[index].id: index for index in legs if not stops[index].failed}
    moved = {
        id: pickups.get(old[index].id)
        if old[index].id == fleet.instance.place(id).pickup_id
        else firsts.get(trips[index])
        for id, index in loaded.items()
    }
    fleet.loaded[vehicle] = {id: index for id, index in moved.items() if index is not None}


def carry(fleet: Fleet, vehicle: int, id: str, index: int) -> None:
    """The goods for a customer have been on this vehicle since a stop, and on no other."""
    for other, own in fleet.loaded.items():
        if id in own:
            fleet.loaded[other] = {each: at for each, at in own.items() if each != id}
    fleet.loaded[vehicle] = {**fleet.loaded.get(vehicle, {}), id: index}


def strike(fleet: Fleet, vehicle: int, ids: Collection[str]) -> None:
    """Take stops off a route, whether it has set off to them or not. Mend it afterwards."""
    route, known = fleet.routes[vehicle], fleet.reported.get(vehicle, 0)
    kept = [stop.failed or stop.id not in ids for stop in route]
    rewrite(fleet, vehicle, [stop for stop, keep in zip(route, kept, strict=True) if keep])
    if known:
        fleet.reported[vehicle] = sum(kept[:known])


def _join_drop_off(fleet: Fleet, vehicle: int, id: str, tour: Sequence[str], now: float) -> None:
    """A pickup may be open again that was taken to be done. Its drop-off may since have been
    cancelled, or have gone to another vehicle by way of a depot."""
    drop_off = id if id == BREAK else order_of(fleet.instance, id)[-1]
    if drop_off != id and drop_off in fleet.cancelled:
        fleet.cancelled.add(id)
        fleet.failed.update([id] * (drop_off in fleet.failed))
    elif drop_off not in (id, *tour) and drop_off not in fleet.reached:
        visit = visit_of(fleet, drop_off)
        if visit and visit[0] != vehicle:
            strike(fleet, visit[0], [drop_off])
            mend(fleet, visit[0], now)


def go_on(
    fleet: Fleet,
    vehicle: int,
    stops: list[Stop],
    now: float,
    tour: Sequence[str],
    more: Sequence[str] = (),
    since: float | None = None,
) -> None:
    """The vehicle has driven just these stops. It gets the `tour`, and where they fit `more`."""
    rewrite(fleet, vehicle, stops)
    fleet.held_until[vehicle] = 0.0
    for id in [*tour, *more] * fleet.instance.has_goods:
        _join_drop_off(fleet, vehicle, id, tour, now)
    fleet.routes[vehicle] = stops + [Stop(id, math.inf, math.inf) for id in tour]  # for its break
    mend(fleet, vehicle, now, list(tour), more, since)


def owed(fleet: Fleet, now: float) -> set[str]:
    """Goods that are aboard are promised too, unless it turns out that nobody picked them up."""
    promised = fleet.promised
    if not fleet.instance.has_goods:
        return promised
    if not fleet.instance.has_pairs:
        unpromised = set[str]().union(*fleet.loaded.values()) - promised
        return promised | fleet.away(now, unpromised)
    pairs = ((id, fleet.instance.place(id).pickup_id) for id in promised)
    unsure = {pickup: id for id, pickup in pairs if pickup and pickup not in promised}
    fixed = (stop for k in range(len(fleet.routes) * bool(unsure)) for stop in fleet.fixed(k, now))
    picked = {stop.id for stop in fixed if not stop.failed}
    return promised - {unsure[pickup] for pickup in unsure.keys() - picked} | fleet.away(now)
