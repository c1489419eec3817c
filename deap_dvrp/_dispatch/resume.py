"""Goes on from a state file, but only from one of the same day."""

from __future__ import annotations

import os
import warnings

from .._base.errors import InputError
from .._base.storage import Json, PathLike, check_writable, digest
from .._model.instance import Instance, instance_to_json, travel_of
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
    if stored.get("instance") != wanted.pop("instance"):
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
    if not old and saved.fleet.vehicles[: len(fresh.fleet.vehicles)] != fresh.fleet.vehicles:
        raise InputError(f"{path}: was saved with another fleet")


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
