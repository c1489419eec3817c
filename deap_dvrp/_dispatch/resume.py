"""Goes on from a state file, but only from one of the same day."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._base.errors import InputError
from .._base.storage import Json, PathLike, check_writable, digest
from .._model.instance import Instance, instance_to_json, travel_of
from .._model.load import Load
from .._model.place import Place
from .._model.vehicle import BREAK_FIELDS, COSTS, LIMITS, Vehicle
from .dispatcher import Dispatcher, state_of, take_over
from .storage.state import State
from .storage.store import Store, is_store, read_state


def resume(path: PathLike, desk: Dispatcher, options: Json) -> Store:
    """Give a fresh dispatcher, made with these `options`, the saved state if there is one.

    That must have begun with the same instance, fleet, settings and notes.
    """
    check_writable(path)
    fresh, store = state_of(desk), Store(path)
    fresh.notes["instance"] = digest(instance_to_json(desk.instance))
    if os.path.exists(path):
        saved = store.read() if is_store(path) else read_state(path)
        _check_same(path, saved, fresh, options.get("seed") is None)
        take_over(desk, saved)
    return store


def _check_same(path: PathLike, saved: State, fresh: State, any_seed: bool) -> None:
    stored, wanted = (vars(state.settings) | state.notes for state in (saved, fresh))
    old = stored.get("first_version") == 1
    same = stored.get("instance") == wanted.pop("instance")
    if not same and stored.get("instance") == _digest_of_collections(fresh.fleet.instance):
        warnings.warn(
            f"{path}: was begun with every load as a collection of one kind, with one window each "
            "and with any vehicle, and goes on so",
            stacklevel=2,
        )
    elif not same:
        if not (old and _same_places(saved.fleet.instance, fresh.fleet.instance)):
            raise InputError(
                f"{path}: belongs to another instance; name a new file to start afresh"
            )
        warnings.warn(
            f"{path}: was begun by release 0.1, and its places differ from what is read now; "
            "the day goes on with those that it holds",
            stacklevel=2,
        )
        wanted = {name: wanted[name] for name in wanted if name not in ("times", "capacity")}
        wanted.pop("decide", None)
    for name, value in wanted.items():
        if stored.get(name) != value and not (name == "seed" and any_seed):
            raise InputError(
                f"{path}: was saved with other settings: {name} is {stored.get(name)!r}, "
                f"not {value!r}"
            )
    vehicles, kinds = saved.fleet.vehicles[: len(fresh.fleet.vehicles)], fresh.fleet.instance.kinds
    if not old and vehicles != fresh.fleet.vehicles:
        if vehicles != [_plain_vehicle(own, kinds) for own in fresh.fleet.vehicles]:
            raise InputError(f"{path}: was saved with another fleet")
        warnings.warn(
            f"{path}: was begun without the fleet's costs, reloads, further capacities, speeds, "
            "limits and breaks, and goes on so",
            stacklevel=2,
        )


def _first_kind(load: Load, kinds: Sequence[str], default: float) -> float:
    return load.get(kinds[0] if kinds else "", default) if isinstance(load, dict) else load


def _plain_vehicle(vehicle: Vehicle, kinds: Sequence[str]) -> Vehicle:
    """As release 0.2 read its row."""
    capacity, costs = _first_kind(vehicle.capacity, kinds, math.inf), dict[str, Any](COSTS)
    costs |= dict.fromkeys(["speed", *LIMITS, *BREAK_FIELDS])
    return replace(vehicle, capacity=capacity, reload=None, **costs)


def _digest_of_collections(instance: Instance) -> str:
    """As release 0.2 read deliveries, further kinds of load and windows, and vehicles."""

    def plain(place: Place) -> Place:
        load = _first_kind(place.demand or place.delivery, instance.kinds, 0.0)
        closes = place.windows[0][1] if place.windows else place.window_end
        return replace(
            place, demand=load, delivery=0.0, vehicle=None, windows=(), window_end=closes
        )

    places = tuple(map(plain, instance.places))
    return digest(instance_to_json(replace(instance, places=places, kinds=())))


def _same_places(saved: Instance, fresh: Instance) -> bool:
    """Whether these may be two readings of one file. Release 0.1 left out columns and units."""
    if saved.day_start != fresh.day_start or fresh.account is None:
        return False
    kept = {fresh.depot, *(customer.id for customer in fresh.customers)}
    points = [travel_of(each).points for each in (saved, fresh)]
    if points[0] is None or points[1] is None or travel_of(fresh).matrix is not None:
        return kept <= {place.id for place in saved.places}
    rows = [row for row, place in enumerate(fresh.places) if place.id in kept]
    same_speed = travel_of(saved).speed == travel_of(fresh).speed
    return same_speed and set(map(tuple, points[1][rows].tolist())) <= set(
        map(tuple, points[0].tolist())
    )
