"""A vehicle breaks down where it stands.

That place becomes a depot without stock, at which its route ends. The goods for each customer wait
there as the pickup of a pair that is tied to no vehicle, and those for the depot as a collection.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.storage import Json
from ..._model.day.instance import has_place, order_of, rows_of, travel_of, with_travel
from ..._model.day.load import Load
from ..._model.day.place import BREAK, SHARED_FIELDS, Place
from ..._model.day.vehicle import ANYWHERE, Vehicle, is_customer
from ..._model.fleet import Fleet
from ..._model.rules.loads import goods_for
from ..._model.rules.route import Stop, last_stop
from ..._model.travel.travel import Travel
from .history import place_after, rewrite, trip_start
from .repair import mend, rehome, rehome_late
from .requests import travel_with


def waiting_id(id: str, vehicle: Vehicle) -> str:
    return f"{id} from {vehicle.id}"


def break_down(fleet: Fleet, vehicle: int, where: Sequence[Any], now: float) -> Json:
    """Return where it stands as the `id`, the stops that wait there as `reopened`, and the
    deliveries that were `aboard`."""
    own, fixed = fleet.vehicles[vehicle], fleet.fixed(vehicle, now)
    leg = fixed.pop() if fixed and fixed[-1].id != BREAK and fixed[-1].arrive > now else None
    carried, collected = _goods(fleet, vehicle, fixed, leg)
    others = [id for id in fleet.tour(vehicle, now) if id not in carried]
    others[:0] = [leg.id] if leg and is_customer(own, leg.id) and leg.id not in carried else []
    here = place_after(fleet, vehicle, len(fixed))
    fleet.retired.add(vehicle)
    fleet.locked.discard(vehicle)
    if not leg and (here == own.end or (own.end == ANYWHERE and not last_stop(own, fixed))):
        mend(fleet, vehicle, now)
        return {}
    free = fleet.free(fixed[-1]) if fixed else 0.0
    ends, name = max(now, free), f"{own.id} broken down"
    travel = _with_its_place(fleet, name, here, leg, where, now)
    waiting = _waiting(fleet, own, carried, collected, now, ends)
    aboard = tuple(id for id in carried if fleet.instance.place(id).delivery)
    _add_places(fleet, Place(name), waiting, travel)
    fleet.vehicles[vehicle] = replace(own, stands=name)
    moved = leg is None and any(part is not None for part in where)
    rewrite(
        fleet, vehicle, [*fixed, Stop(name, leg.depart if leg else free if moved else ends, ends)]
    )
    fleet.sealed.add(vehicle)
    fleet.loaded[vehicle], fleet.holds[vehicle] = {}, {}
    owed = [id for new in waiting for id in order_of(fleet.instance, new.id)]
    fleet.promised.update(owed)
    rehome(fleet, owed, now)
    rehome_late(fleet, fleet.active, owed, now)
    rehome(fleet, others, now)
    return {"id": name, "reopened": tuple(new.id for new in waiting), "aboard": aboard}


def _goods(
    fleet: Fleet, vehicle: int, driven: list[Stop], leg: Stop | None
) -> tuple[list[str], list[str]]:
    """The customers that its goods are for, and those from whom it has goods for the depot."""
    first, place = trip_start(fleet, driven, len(driven)), fleet.instance.place
    served = [s.id for s in driven[first:] if not s.failed and s.id not in fleet.cancelled]
    loaded = fleet.loaded.get(vehicle, {}).items()
    begun = (id for id, index in loaded if first <= index < len(driven) + bool(leg))
    unpicked = fleet.cancelled | {leg.id if leg else ""}
    carried = [id for id in begun if id not in served and place(id).pickup_id not in unpicked]
    alone = (id for id in served if order_of(fleet.instance, id)[:-1] != [id])
    return carried, [id for id in alone if place(id).demand]


def _with_its_place(
    fleet: Fleet, name: str, here: str, leg: Stop | None, where: Sequence[Any], now: float
) -> Travel:
    """Unless it says where it is, it has come as far along its leg as its time suggests."""
    instance, travel = fleet.instance, travel_of(fleet.instance)
    if any(part is not None for part in where):
        return travel_with(instance, name, where)
    rows = rows_of(instance, [here, leg.id if leg else here])
    share = (now - leg.depart) / (leg.arrive - leg.depart) if leg else 0.0
    if leg and travel.network is not None:
        nodes = instance.street_path([here, leg.id])
        return travel_with(
            instance, name, [*[None] * 4, nodes[int(share * len(nodes))], None, None]
        )
    if leg and travel.matrix is None and travel.points is not None:
        point = np.array([[1 - share, share]]) @ travel.points[rows]
        return travel.with_point(point, travel.geographic, name, int(rows[0]))
    if leg:
        nearer = (here, leg.id)[share > 0.5]
        warnings.warn(
            f"no place is given, so the vehicle is taken to stand at {nearer!r}", stacklevel=5
        )
    return travel.with_copy(int(rows[int(share > 0.5)]))


def _waiting(
    fleet: Fleet, own: Vehicle, carried: list[str], collected: list[str], now: float, ready: float
) -> dict[Place, str | None]:
    """The stops that wait, each with the customer that it is the pickup of."""
    place, waiting = fleet.instance.place, dict[Place, str | None]()
    back: dict[str, Load] = {id: place(id).demand for id in collected}
    for there in map(place, carried):
        if there.id in fleet.cancelled:
            back[there.id] = goods_for(there, place)
            continue
        shared = {name: getattr(there, name) for name in SHARED_FIELDS}
        load = goods_for(there, place)
        waiting[Place(waiting_id(there.id, own), window_start=ready, demand=load, **shared)] = (
            there.id
        )
    for id, load in back.items():
        waiting[Place(waiting_id(id, own), now, 0.0, True, ready, demand=load)] = None
    return waiting


def _add_places(
    fleet: Fleet, depot: Place, waiting: dict[Place, str | None], travel: Travel
) -> None:
    instance, row = fleet.instance, len(travel) - 1
    for new in depot, *waiting:
        if has_place(instance, new.id):
            raise InputError(f"a breakdown needs the id {new.id!r}, which is in use")
    for _ in waiting:
        travel = travel.with_copy(row)
    pickups = {id: new.id for new, id in waiting.items()}
    places = (
        replace(own, delivery=0.0, pickup_id=pickups[own.id], vehicle=None)
        if own.id in pickups
        else own
        for own in instance.places
    )
    instance = with_travel(instance, [*places, depot, *waiting], travel)
    fleet.instance = replace(instance, depots=(*instance.depots, depot.id))


def replacement(fleet: Fleet, vehicle: Vehicle) -> Vehicle:
    """One that starts where another stands ends where that would have."""
    ends = {own.stands: own.end for own in fleet.vehicles if own.stands}
    if stands := ends.keys() & {vehicle.end, vehicle.reload}:
        raise InputError(f"{stands.pop()!r} is no place at which to end or to reload")
    return replace(vehicle, stands=None, end=vehicle.end or ends.get(vehicle.start, ""))
