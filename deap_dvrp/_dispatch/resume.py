"""Goes on from a state file, but only from one of the same day."""

from __future__ import annotations

import os
import warnings
from dataclasses import replace
from itertools import count
from pathlib import Path

from .._base.errors import InputError
from .._base.storage import Json, PathLike, digest, read_bytes, write_atomically
from .._model.day.instance import Instance, instance_to_json, travel_of, with_travel
from .._model.travel.travel import DISTANCES
from .._version import __version__
from .dispatcher import Dispatcher, state_of, take_over
from .storage.sameness import same_fleet, same_places
from .storage.state import State
from .storage.store import Store, is_store, read_state


def resume(path: PathLike, desk: Dispatcher, options: Json, vehicles: object = None) -> Store:
    """Give a fresh dispatcher, made with these `options` and `vehicles`, the saved state if there
    is one. That must have begun with the same instance, fleet, settings and notes."""
    fresh, store = state_of(desk), Store(path)
    fresh.notes |= {"instance": _digest_of(desk.instance), "release": __version__}
    if os.path.exists(path):
        saved = store.read() if is_store(path) else read_state(path)
        _check_same(path, saved, fresh, vehicles, options.get("seed") is None)
        if not is_store(path):
            _keep_copy(path)
        dated = saved.spelling.moment and saved.spelling.moment.days
        saved.spelling = replace(fresh.spelling, start=(saved if dated else fresh).spelling.start)
        saved.fleet.functions = fresh.fleet.functions
        if server := travel_of(desk.instance).server:
            old = saved.fleet.instance
            saved.fleet.instance = with_travel(
                old, old.places, replace(travel_of(old), server=server)
            )
        take_over(desk, saved)
    return store


def _digest_of(instance: Instance) -> str:
    """A routing server's address and answers are no part of it."""
    travel = travel_of(instance)
    if travel.server:
        tables = {name: own for name, own in travel.tables.items() if name != DISTANCES}
        instance = with_travel(
            instance, instance.places, replace(travel, matrix=None, tables=tables, server="any")
        )
    return digest(instance_to_json(instance))


def _keep_copy(path: PathLike) -> None:
    content = read_bytes(path)
    names = (Path(f"{path}.bak{number or ''}") for number in count())
    copy = next(name for name in names if not name.exists() or name.read_bytes() == content)
    write_atomically(copy, content)
    warnings.warn(f"{path}: is converted to SQLite; its JSON is kept as {copy}", stacklevel=2)


def _check_same(
    path: PathLike, saved: State, fresh: State, vehicles: object, any_seed: bool
) -> None:
    """Another release may have read the same files otherwise."""
    stored, wanted = (vars(state.settings) | state.notes for state in (saved, fresh))
    older = stored.get("release") != wanted.pop("release")
    other_places = stored.get("instance") != wanted.pop("instance")
    if other_places and not (older and "instance" in stored and same_places(saved, fresh)):
        raise InputError(f"{path}: belongs to another instance; name a new file to start afresh")
    own = saved.fleet.vehicles[: saved.settings.vehicles]
    other_fleet = own != fresh.fleet.vehicles
    account = getattr(vehicles, "account", None)
    explained = older and other_fleet and same_fleet(saved, fresh, account)
    follow = ["times", "capacity", "decide", "history"] * other_places + ["seed"] * any_seed
    follow += ["vehicles", "decide"] * explained
    follow += ["move_cost"] * (wanted["move_cost"] is None and stored["move_cost"] == 0)
    for name, value in wanted.items():
        if stored.get(name) != value and name not in follow:
            raise InputError(
                f"{path}: was saved with other settings: {name} is {stored.get(name)!r}, "
                f"not {value!r}"
            )
    if other_fleet and not explained:
        raise InputError(f"{path}: was saved with another fleet")
    if read := ["places"] * other_places + ["vehicles"] * other_fleet:
        warnings.warn(
            f"{path}: was begun by an earlier release, which read the {' and the '.join(read)} "
            "otherwise; the day goes on with those that it holds",
            stacklevel=2,
        )
