"""What a vehicle carries, and whether that fits.

A trip's deliveries are aboard from its start, a collection is aboard until its end, and a pair's
load from the pickup to the drop-off.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from ..day.load import Load, added, amounts
from ..day.place import Place, past
from ..day.vehicle import Vehicle
from .route import Places, without_break
from .trips import NO_STOCK, loaded_for, trips_of


class Cargo(NamedTuple):
    """Of a vehicle after its fixed stops."""

    load: Mapping[str, float]
    aboard: Collection[str] = ()  # the stops whose goods are part of that
    stock: float = NO_STOCK  # it can load the deliveries that were ordered by then


def goods_for(there: Place, place: Places) -> Load:
    """What is handed over at a stop."""
    return there.delivery if there.pickup_id is None else place(there.pickup_id).demand


def loads_along(
    vehicle: Vehicle,
    ids: Sequence[str],
    place: Places,
    in_vain: Collection[int],
    riding: Mapping[str, int],
) -> Iterator[tuple[list[Place], Mapping[str, float]]]:
    """At a route's start and at each of its stops: what is loaded there, and the load after it.
    The goods that are `riding` along were aboard on the way to the stop with that index. Nothing
    changes hands at the indices `in_vain`."""
    for indices in trips_of(vehicle, ids):
        trip, load = ids[indices.start : indices.stop], dict[str, float]()
        along = (id for id, at in riding.items() if indices.start <= at <= indices.stop)
        loaded = loaded_for(list(dict.fromkeys([*trip, *along])), place)
        for there in loaded:
            load = added(load, goods_for(there, place))
        yield loaded, load
        for index, there in zip(indices, map(place, trip), strict=True):
            if index not in in_vain:
                load = added(added(load, there.demand), goods_for(there, place), -1)
            yield [], load


def overloaded(vehicle: Vehicle, load: Mapping[str, float]) -> bool:
    return any(past(load.get(kind, 0.0), most) for kind, most in amounts(vehicle.capacity).items())


def first_misload(vehicle: Vehicle, ids: Sequence[str], cargo: Cargo, place: Places) -> str | None:
    """Of planned stops, the first customer whose goods are not aboard or do not fit. Both stops of
    a pair are taken to be in one trip and in order, unless its pickup is fixed."""
    for indices in trips_of(vehicle, ids):
        trip, peak, load = ids[indices.start : indices.stop], cargo.load, cargo.load
        from_depot = {there.id for there in loaded_for(trip, place)}.difference(cargo.aboard)
        for there in map(place, without_break(trip)):
            if there.id in from_depot:
                peak = added(peak, goods_for(there, place))
            else:
                load = added(load, goods_for(there, place), -1)
            load = added(load, there.demand)
            peak = {kind: max(peak.get(kind, 0.0), load.get(kind, 0.0)) for kind in {*peak, *load}}
            unstocked = there.id in from_depot and there.request_time > cargo.stock
            risen = {kind: most for kind, most in peak.items() if most > cargo.load.get(kind, 0.0)}
            if unstocked or overloaded(vehicle, risen):  # One that is overloaded may still unload.
                return there.id
        if stale := [id for id in ids[indices.stop :] if id in cargo.aboard]:
            return stale[0]
        cargo = Cargo({}, (), math.inf)
    return None
