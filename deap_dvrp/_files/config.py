"""The flags of a day, kept in a TOML file."""

from __future__ import annotations

import difflib
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from .._base.errors import InputError
from .._base.storage import Json, PathLike, from_toml, opening, read_bytes, write_atomically
from .cells.text import decode

FORMAT, VERSION = "deap-dvrp-config", 1
MAX_CONFIG_BYTES = 1024**2
_NUMBER, _TIME, _NAME = (int, float), (int, float, str), (str, int)
#: The types that each flag may have. Those of the first group are arguments of `read_instance`.
READING: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(["matrix", "roads", "weight", "rounding", "day_start", "encoding"], (str,)),
    **dict.fromkeys(["decimal", "sheet", "time_unit", "distances", "traffic", "osrm"], (str,)),
    **{"speed": _TIME, "depot": _NAME, "end_depot": _NAME, "rules": (str, list)},
    **{"columns": (dict,), "units": (dict,), "values": (dict,), "details": (bool,)},
}
FLEET: dict[str, tuple[type, ...]] = {
    **{"vehicles": (int,), "fleet": (str,), "fleet_columns": (dict,), "fleet_sheet": (str,)}
}
#: These are arguments of the dispatcher.
SEARCH: dict[str, tuple[type, ...]] = {
    **{"capacity": _NUMBER, "reload": _NAME, "shift_end": _TIME, "objectives": (str, list)},
    **{
        "preset": (str,),
        "clock": (str,),
        "seconds": _NUMBER,
        "move_cost": _NUMBER,
        "history": (list,),
    },
    **dict.fromkeys(["max_late", "max_overtime", "spread", "on_time"], _TIME),
    **{"start_from": (str,), "lock": (str, list)},
    **dict.fromkeys(["late_cost", "overtime_cost"], _NUMBER),
    **dict.fromkeys(["seed", "evaluations", "workers", "front_size"], (int,)),
    **dict.fromkeys(["focus", "promise", "keep_vehicle", "answer_at_once"], (bool,)),
}
ERAS: dict[str, tuple[type, ...]] = {"eras": _NAME, "era_length": _TIME, "clairvoyant": (bool,)}
DECIDERS: dict[str, tuple[type, ...]] = {
    **{"greed": (*_NUMBER, list), "population_greed": _NUMBER, "most_served": _TIME},
    **{"knee": (bool,), "random_choice": (bool,)},
}
FLAGS = READING | FLEET | SEARCH | ERAS | DECIDERS
FILES = ("matrix", "roads", "distances", "traffic", "fleet", "history", "start_from")
#: A flag that is given beside a config replaces what that says of the others in its group.
_RIVALS = ({"matrix", "roads", "osrm"}, set(DECIDERS))
_KINDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false"}
_KINDS |= {list: "a list", dict: "a table"}


def among(flags: Json, names: Iterable[str]) -> Json:
    return {name: flags[name] for name in names if name in flags}


def flag_called(name: str) -> str:
    """It may be spelt as on the command line."""
    own = name.replace("-", "_")
    own += "s" * (own in ("column", "unit", "fleet_column"))
    if own not in FLAGS:
        close = difflib.get_close_matches(own, FLAGS, 1)
        advice = f"did you mean {close[0]}?" if close else f"those are {', '.join(FLAGS)}"
        raise InputError(f"{name!r} is no setting of a day; {advice}")
    return own


def read_config(path: PathLike) -> Json:
    """Its files are found from its own folder."""
    text = decode(path, read_bytes(path, MAX_CONFIG_BYTES), None)
    try:
        stored = from_toml(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    if stored.pop("format", FORMAT) != FORMAT:
        raise InputError(f"{path}: not a {FORMAT} file")
    with opening(path, FORMAT, stored.pop("version", VERSION), VERSION):
        flags: Json = {}
    try:
        for name, value in stored.items():
            if flag_called(name) in flags:
                raise InputError(f"{name} is given twice")
            flags[flag_called(name)] = _checked(flag_called(name), value)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return _with_files(flags, lambda file: str(Path(path).parent / file))


def _checked(name: str, value: Any) -> Any:
    if hasattr(value, "isoformat") and str in FLAGS[name]:  # TOML has times and dates of its own.
        return value.isoformat()
    if type(value) not in FLAGS[name]:
        kinds = [
            _KINDS[kind] for kind in FLAGS[name] if kind is not int or float not in FLAGS[name]
        ]
        raise InputError(f"{name} must be {' or '.join(kinds)}, not {value!r}")
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    wanted = _NUMBER if name in ("values", "greed") else (str,)
    if wrong := [part for part in parts if type(part) not in wanted]:
        raise InputError(f"each of {name} must be {_KINDS[wanted[-1]]}, not {wrong[0]!r}")
    return str(value) if name in ("depot", "end_depot", "reload") else value


def _with_files(flags: Json, change: Any) -> Json:
    files = among(flags, FILES).items()
    return flags | {k: list(map(change, v)) if k == "history" else change(v) for k, v in files}


def with_config(path: PathLike | None, given: Json) -> Json:
    """The flags that are `given`, and beside them those of a config. None is not given."""
    given = {flag_called(name): value for name, value in given.items() if value is not None}
    stored = {} if path is None else read_config(path)
    replaced = {name for group in _RIVALS if group & given.keys() for name in group}
    replaced |= set(FLEET) if "vehicles" in given else {"vehicles"} if "fleet" in given else set()
    flags = {name: value for name, value in stored.items() if name not in replaced}
    for name, value in given.items():
        both = isinstance(value, Mapping) and isinstance(flags.get(name), dict)
        flags[name] = {**flags[name], **value} if both else value
    return flags


def write_config(path: PathLike, flags: Json) -> None:
    folder = Path(path).absolute().parent

    def from_folder(file: object) -> str:
        if not isinstance(file, str | os.PathLike):
            raise InputError(f"{path}: can only name files, not {file!r:.60}")
        with suppress(ValueError):  # It is on another drive.
            if not os.path.isabs(file):
                return Path(os.path.relpath(os.path.abspath(file), folder)).as_posix()
        return os.path.abspath(file)

    def plain(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {str(key): "" if each is None else plain(each) for key, each in value.items()}
        return int(value) if isinstance(value, float) and value.is_integer() else value

    own = {
        name: plain(value) for name, value in _with_files(among(flags, FLAGS), from_folder).items()
    }
    try:
        text = tomli_w.dumps({"format": FORMAT, "version": VERSION, **own})
    except TypeError as error:
        raise InputError(f"{path}: cannot be written: {error}") from error
    write_atomically(path, text)
