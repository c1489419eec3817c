"""Goes on from a state file, but only from one of the same day."""

from __future__ import annotations

import os

from .._base.errors import InputError
from .._base.storage import Json, PathLike, check_writable, digest
from .._model.instance import instance_to_json
from .dispatcher import Dispatcher, state_of


def resume(path: PathLike, fresh: Dispatcher, options: Json) -> Dispatcher:
    """The saved dispatcher if there is one, or else the `fresh` one, made with these `options`.

    The saved one must have begun with the same instance, settings and notes.
    """
    check_writable(path)
    origin = state_of(fresh).notes["instance"] = digest(instance_to_json(fresh.instance))
    if not os.path.exists(path):
        return fresh
    code = ("workers", "toolbox", "algorithm", "stats")
    desk = Dispatcher.load(path, **{name: options[name] for name in code if name in options})
    stored, wanted = (vars(state_of(d).settings) | state_of(d).notes for d in (desk, fresh))
    if stored.get("instance") != origin:
        raise InputError(f"{path}: belongs to another instance; name a new file to start afresh")
    if (
        desk.vehicles[: len(fresh.vehicles)] != fresh.vehicles
        and len(fresh.vehicles) == stored["vehicles"]
        and all(stored[name] == wanted[name] for name in ("capacity", "shift_end"))
    ):
        raise InputError(f"{path}: was saved with another fleet")
    for name, value in wanted.items():
        if stored.get(name) != value and not (name == "seed" and options.get("seed") is None):
            raise InputError(
                f"{path}: was saved with other settings: {name} is {stored.get(name)!r}, "
                f"not {value!r}"
            )
    return desk
