"""The files that a study names, and what its messages call the reader's options."""

from __future__ import annotations

import glob
import inspect
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.storage import Json, pack, unpack
from .._files.config import FILES
from .._files.reader import read_instance
from .._model.day.account import Account
from .._model.day.instance import (
    Instance,
    instance_from_json,
    instance_to_json,
    other_loads_of,
    vroom_of,
    with_other_loads,
)
from .._model.day.vehicle import Vehicle, vehicle_to_json

#: What the table `reading` may hold, with the defaults.
READING = {
    p.name: p.default for p in list(inspect.signature(read_instance).parameters.values())[1:-1]
}


class Inputs(NamedTuple):
    """What one job is run on."""

    instance: Instance
    fleet: list[Vehicle] | None
    past: list[Instance]

    def to_json(self) -> list:
        fleet = None if self.fleet is None else list(map(vehicle_to_json, self.fleet))
        sent: list = [whole_to_json(self.instance), fleet, list(map(whole_to_json, self.past))]
        matrices = [day.account and day.account.matrix for day in (self.instance, *self.past)]
        if self.past and matrices[0]:
            nodes: list[Json] = [matrix.nodes if matrix else {} for matrix in matrices]
            labels, times = matrices[0].among({node for day in nodes for node in day.values()})
            sent.append({"nodes": nodes, "labels": labels, "times": pack(times, "<f8")})
        return sent

    @classmethod
    def from_json(cls, data: list) -> Inputs:
        fleet = data[1] and [Vehicle(**vehicle) for vehicle in data[1]]
        days = [whole_from_json(day) for day in (data[0], *data[2])]
        for matrix in data[3:]:
            times = unpack(matrix["times"], "<f8")
            for day, nodes in zip(days, matrix["nodes"], strict=True):
                assert day.account is not None
                day.account.matrix = _SentMatrix(nodes, matrix["labels"], times)
        return cls(days[0], fleet, days[1:])


class _SentMatrix(NamedTuple):
    """Stands for a `NodeMatrix` on a worker, which may not have its file."""

    nodes: dict[str, str]
    labels: list[str]
    times: np.ndarray

    def among(self, wanted: Iterable[str]) -> tuple[list[str], np.ndarray]:
        kept = np.flatnonzero(np.isin(self.labels, [*self.nodes.values(), *wanted]))
        return [self.labels[row] for row in kept], self.times[np.ix_(kept, kept)]


def whole_to_json(day: Instance) -> Json:
    """With all that a run takes from an instance beside its places and travel times."""
    account = day.account
    return instance_to_json(day) | {
        "kinds": day.kinds,
        "own": {"in_metres": day.in_metres, "details": day.details, "_vroom": vroom_of(day)},
        "other_loads": other_loads_of(day),
        "fleet": list(map(vehicle_to_json, day.fleet)),
        "guessed": {role: account.columns[role] for role in account.guessed} if account else {},
    }


def whole_from_json(data: Json) -> Instance:
    day = with_other_loads(instance_from_json(data), data["other_loads"])
    account = Account("the instance", columns=data["guessed"], guessed=set(data["guessed"]))
    fleet = tuple(Vehicle(**vehicle) for vehicle in data["fleet"])
    return replace(day, account=account, fleet=fleet, **data["own"])


def matches(pattern: str, root: Path) -> list[Path]:
    found = [root / match for match in sorted(glob.glob(pattern, root_dir=root, recursive=True))]
    if files := [path for path in found if path.is_file()]:
        return files
    raise InputError(f"no file matches {pattern!r} in {root}; --data names another folder")


def read(path: Path, reading: Json, root: Path) -> Instance:
    files: Json = {name: root / str(reading[name]) for name in FILES if reading.get(name)}
    return read_instance(path, **reading | files)


def in_study_terms(message: object) -> str:
    """A study has keys where the other commands have flags."""

    def key(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        name += "s" * (name in ("column", "unit"))
        if name in READING:
            return f"reading.{name}"
        return {"data": flag[0], "history": "histories", "fleet_column": "a header for"}.get(
            name, name
        )

    return re.sub(
        r"(?<!\S)--([a-z][a-z-]+)",
        key,
        re.sub(r"\(--([a-z-]+)\)", lambda m: f"({key(m)})", str(message)),
    )


@contextmanager
def study_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        show = warnings.showwarning
        warnings.showwarning = lambda message, *rest, **more: show(
            in_study_terms(message), *rest, **more
        )
        yield
