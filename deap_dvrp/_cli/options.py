"""What several commands do with their flags."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable

from .._base.errors import InputError
from .._base.storage import Json, check_writable
from .._dispatch.dispatcher import Dispatcher
from .._files.config import FILES, FLAGS, among, flag_called, with_config
from .._model.day.instance import vroom_of
from .._model.day.vehicle import has_costs
from .flags import time
from .terminal import say

#: The flags that hold NAME=VALUE.
PAIRED = ("column", "unit", "values", "fleet_column")


def _pairs(flag: str, given: Iterable[str] | None) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given or ():
        key, equals, value = text.partition("=")
        if not equals or key.strip() in pairs:
            raise InputError(f"{flag} takes NAME=VALUE, once for each name, not {text!r}")
        pairs[key.strip()] = value.strip()
    return pairs


def flags_of(arguments: argparse.Namespace) -> Json:
    """Those of the command line, and of its config as far as the command has them."""
    own = {
        flag_called(name): value
        for name, value in vars(arguments).items()
        if name in (*FLAGS, *PAIRED)
    }
    for name in PAIRED:
        if given := getattr(arguments, name, None):
            flag = f"--{name.replace('_', '-')}"
            own[flag_called(name)] = _pairs(flag, given.split(",") if name == "values" else given)
    if own.get("values"):
        own["values"] = {word: time(value) for word, value in own["values"].items()}
    flags = with_config(arguments.config, own)
    if unused := [name for name in flags if name not in own]:
        say(f"{arguments.config}: this command has no use for {', '.join(unused)}")
    return among(flags, own)


def say_accounts(*read: object) -> None:
    """Say how the places and the fleet were read."""
    for each in read:
        for line in str(getattr(each, "account", "")).splitlines():
            say(line)


def hint_at_costs(flags: Json, desk: Dispatcher) -> None:
    unpriced = "objectives" not in flags and not vroom_of(desk.instance)
    if unpriced and any(map(has_costs, desk.vehicles)):
        say("hint: the fleet has costs, which count only with --objectives cost")


def inputs(file: str, flags: Json) -> list[str]:
    return [file, *among(flags, set(FILES) - {"history"}).values(), *flags.get("history", ())]


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None] = ()) -> None:
    """Refuse, before any work, a path that cannot be written or that would destroy another file
    of the same command."""
    taken = {os.path.realpath(path) for path in inputs if path is not None}
    for path in outputs:
        if path is not None:
            check_writable(path)
            if os.path.realpath(path) in taken:
                raise InputError(f"{path}: would overwrite another file of this command")
            taken.add(os.path.realpath(path))
