"""Reads a study file, and crosses its factors into jobs."""

from __future__ import annotations

import glob
import itertools
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._base.errors import InputError, flag, listing, one_of, positive, whole
from .._base.storage import Json, PathLike, digest, read_bytes
from .._files.reader import read_instance
from .._files.text import decode
from .._model.fleet import CLOCKS
from .._model.instance import Instance, instance_to_json
from .._model.vehicle import MAX_VEHICLES
from .._search.toolbox import PRESETS
from .._version import __version__
from ..operators._lkh import lkh_solver
from .job import CLAIRVOYANT, Job, authors_era_length, load_function, make_decider

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

VERSION = 1
DEFAULTS: Json = {
    "version": VERSION,
    "instances": [],
    "vehicles": [1],
    "deciders": ["greed(0.5)"],
    "algorithms": ["memetic"],
    "clocks": ["causal"],
    "repetitions": 1,
    "eras": 7,
    "era_length": None,
    "evaluations": {},
    "fast_selection": False,
    "seed": 0,
    "exclude": [],
    "clairvoyant": {},
}
FACTORS = ("instance", "vehicles", "algorithm", "decider", "clock", "repetition")


@dataclass(frozen=True)
class Design:
    jobs: list[Job]
    instances: dict[str, Instance]
    folder: str  # of the study file
    modules: list[str]  # the files of the user's code that lie in it


def read_design(path: PathLike, data: PathLike | None = None) -> Design:
    """Instance patterns are relative to `data`, or else to the study file."""
    folder, text = Path(path).resolve().parent, decode(path, read_bytes(path), None)
    try:
        study = _filled(tomllib.loads(text), DEFAULTS)
        if study["version"] != VERSION:
            raise InputError(f"has version {study['version']!r}, and this release reads {VERSION}")
        instances = _instances(_values(study, "instances", str), Path(data or folder))
        jobs = _jobs(study, instances, str(folder))
    except (InputError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path}: {error}") from error
    names = {name for job in jobs for name in (job.algorithm, job.decider) if ":" in name}
    files = {_source_file(name, str(folder)) for name in names}
    return Design(jobs, instances, str(folder), sorted(str(f) for f in files if f.parent == folder))


def _filled(table: object, defaults: Json) -> Json:
    if not isinstance(table, dict):
        raise InputError(f"expected a table with some of {listing(defaults)}, not {table!r}")
    if unknown := [name for name in table if name not in defaults]:
        raise InputError(f"unknown key {listing(unknown)}; the known ones are {listing(defaults)}")
    return defaults | table


def _values(table: Json, name: str, kind: type, may_be_empty: bool = False) -> list[Any]:
    values = table[name] if isinstance(table[name], list) else [table[name]]
    if not (values or may_be_empty) or any(type(value) is not kind for value in values):
        raise InputError(f"{name} must be a list of {kind.__name__} values, not {table[name]!r}")
    if len(set(map(repr, values))) < len(values):
        raise InputError(f"{name} repeats a value: {values!r}")
    return values


def _instances(patterns: list[str], root: Path) -> dict[str, Instance]:
    paths: dict[str, Path] = {}
    for pattern in patterns:
        matches = [root / match for match in sorted(glob.glob(pattern, root_dir=root))]
        if not matches:
            raise InputError(f"no file matches {pattern!r} in {root}; --data names another folder")
        for match in matches:
            if paths.setdefault(match.stem, match) != match:
                raise InputError(f"two instances are called {match.stem!r}")
    return {name: read_instance(path) for name, path in paths.items()}


def _source_file(name: str, folder: str) -> Path:
    load_function(name, folder)
    return Path(sys.modules[name.partition(":")[0]].__file__ or sys.executable)


def _budgets(table: Json, algorithms: list[str]) -> Json:
    """One number for all algorithms, or a table by algorithm."""
    given = table["evaluations"]
    given = given if isinstance(given, dict) else dict.fromkeys(algorithms, given)
    checked = {name: whole("evaluations", value) for name, value in given.items()}
    return _filled(checked, dict.fromkeys([*algorithms, *PRESETS]))


def _jobs(study: Json, instances: dict[str, Instance], folder: str) -> list[Job]:
    fleets = [whole("vehicles", n, 1, MAX_VEHICLES) for n in _values(study, "vehicles", int)]
    deciders = _values(study, "deciders", str)
    clocks = [one_of("clocks", clock, CLOCKS) for clock in _values(study, "clocks", str)]
    presets = [name for name in _values(study, "algorithms", str) if name in PRESETS]
    defaults = {
        "algorithms": presets or ["memetic"],
        "repetitions": study["repetitions"],
        "evaluations": {},
    }
    baseline = _filled(study["clairvoyant"], defaults)
    excluded = [
        _filled(rule, dict.fromkeys(FACTORS)) for rule in _values(study, "exclude", dict, True)
    ]
    eras, length = whole("eras", study["eras"]), study["era_length"]
    if length not in (None, "authors"):
        length = positive('era_length, unless it is "authors",', length)
    for decider in deciders:
        make_decider(decider, folder)
    contents = {name: digest(instance_to_json(instance)) for name, instance in instances.items()}
    jobs = []
    # At time 0 the clocks agree, so one clairvoyant run serves both.
    for table, table_deciders, table_clocks in (
        (study, deciders, clocks),
        (baseline, [CLAIRVOYANT], ["causal"]),
    ):
        algorithms, online = _values(table, "algorithms", str, True), table is study
        budgets = _budgets(table, algorithms)
        codes = {
            (algorithm, decider): _code(algorithm, decider, folder)
            for algorithm in algorithms
            for decider in table_deciders
        }
        repetitions = range(1, whole("repetitions", table["repetitions"]) + 1)
        for values in itertools.product(
            instances, fleets, algorithms, table_deciders, table_clocks, repetitions
        ):
            factors: Json = dict(zip(FACTORS, values, strict=True))
            seen = factors if online else factors | {"clock": None}
            if any(all(v in (None, seen[k]) for k, v in rule.items()) for rule in excluded):
                continue
            name, algorithm = factors["instance"], factors["algorithm"]
            own_length = (
                authors_era_length(instances[name], eras) if length == "authors" else length
            )
            job = Job(
                **factors,
                eras=eras if online else 1,
                era_length=own_length if online else None,
                evaluations=budgets[algorithm],
                fast_selection=flag("fast_selection", study["fast_selection"])
                and algorithm == "paper",
                study_seed=whole("seed", study["seed"], 0),
                content=contents[name],
                code=codes[algorithm, factors["decider"]],
            )
            jobs.append(job)
    if not jobs:
        raise InputError("it has no runs")
    return jobs


def _code(algorithm: str, decider: str, folder: str) -> str:
    if ":" not in algorithm:
        one_of("an algorithm that is not module:function", algorithm, PRESETS)
    sources = [
        _source_file(name, folder).read_bytes().hex()
        for name in (algorithm, decider)
        if ":" in name
    ]
    return digest([__version__, algorithm != "memetic" and lkh_solver() is not None, sources])
