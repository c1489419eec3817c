"""Reads a study file, and crosses its factors into jobs."""

from __future__ import annotations

import itertools
import json
import sys
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._base.errors import InputError, flag, listing, one_of, positive, whole
from .._base.storage import Json, PathLike, digest, from_toml, read_bytes
from .._dispatch.dispatcher import Dispatcher
from .._files.cells.text import decode
from .._files.fleets.fleet import read_fleet
from .._model.day.instance import instance_to_json, vroom_of
from .._model.day.objectives import MAKESPAN_MISSED, Objectives, objectives_in, uses_own_fleet
from .._model.day.own import functions_in
from .._model.day.roster import loaded_day
from .._model.day.vehicle import MAX_VEHICLES, Vehicle
from .._model.fleet import CLOCKS
from .._model.rules.lateness import LATENESS
from .._presets import PRESETS
from .._search.lkh import lkh_solver
from .._version import __version__
from .inputs import READING, Inputs, in_study_terms, matches, read, study_warnings
from .job import CLAIRVOYANT, Job, authors_era_length, make_decider, names_in, with_functions
from .sources import load_function, sources_of

VERSION = 4
#: These keys are handed to `solve`.
OPTIONS = (
    "capacity",
    "shift_end",
    "promise",
    "answer_at_once",
    "keep_vehicle",
    "focus",
    "objectives",
    "reload",
    "constraints",
    "front_by",
    *LATENESS,
    "spread",
    "on_time",
)
#: What a named algorithm may be made of.
PARTS = ("preset", "toolbox", "algorithm")
DEFAULTS: Json = {
    "version": VERSION,
    "instances": [],
    "vehicles": [1],
    "deciders": ["greed(0.5)"],
    "algorithms": ["memetic"],
    "clocks": ["causal"],
    "repetitions": 1,
    "eras": None,
    "era_length": None,
    "evaluations": {},
    "seconds": {},
    "named": {},
    "fast_selection": False,
    "seed": 0,
    "exclude": [],
    "clairvoyant": {},
    "reading": {},
    "fleet": None,
    "histories": {},
} | dict.fromkeys(OPTIONS)
FACTORS = ("instance", "vehicles", "algorithm", "decider", "clock", "repetition")


@dataclass(frozen=True)
class Design:
    jobs: list[Job]
    inputs: dict[tuple[str, str], Inputs]  # by instance and history
    folder: str  # of the study file
    sources: dict[str, bytes]  # the user's code that lies in it, by path
    objectives: Objectives = MAKESPAN_MISSED
    own: tuple[str, ...] = ()  # the names of the user's measures and constraints

    def inputs_of(self, job: Job) -> Inputs:
        return self.inputs[job.instance, job.history]


def read_design(path: PathLike, data: PathLike | None = None) -> Design:
    """Files are relative to `data`, or else to the study file."""
    folder = Path(path).resolve().parent
    try:
        with study_warnings():
            study = _filled(from_toml(decode(path, read_bytes(path), None)), DEFAULTS)
            if study["version"] not in range(1, VERSION + 1):
                raise InputError(
                    f"has version {study['version']!r}, and this release reads up to {VERSION}"
                )
            own = with_functions(study, str(folder))
            pair = objectives_in(own["objectives"])
            functions = functions_in(own["objectives"], own["constraints"])
            inputs = _inputs(study, pair, Path(data or folder))
            jobs = _jobs(study, pair, inputs, str(folder))
    except InputError as error:
        cause = in_study_terms(str(error).replace("as in --encoding cp1251", "or save it as UTF-8"))
        raise InputError(cause if cause.startswith(str(path)) else f"{path}: {cause}") from error
    names = {name for job in jobs for name in _paths(study, json.loads(job.parts), job.decider)}
    sources = {file: text for name in names for file, text in sources_of(name, str(folder)).items()}
    return Design(
        jobs, inputs, str(folder), sources, pair, tuple(f.name for f in sum(functions, ()))
    )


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


def _inputs(study: Json, pair: Objectives, root: Path) -> dict[tuple[str, str], Inputs]:
    """The history "" is none. A history never holds the day that it is for."""
    reading, paths = _filled(study["reading"], READING), dict[str, Path]()
    costs = uses_own_fleet(pair)
    reading["rules"] = reading["rules"] or ("all" if costs else None)
    for pattern in _values(study, "instances", str):
        for match in matches(pattern, root):
            if paths.setdefault(match.stem, match) != match:
                raise InputError(f"two instances are called {match.stem!r}")
    if not isinstance(study["histories"], dict):
        raise InputError("histories must be a table of names and lists of files")
    histories: dict[str, list[Path]] = {"": []} | {
        name: [
            path
            for pattern in _values(study["histories"], name, str, True)
            for path in matches(pattern, root)
        ]
        for name in study["histories"]
    }
    files = {
        path: study["fleet"] and root / str(study["fleet"]).replace("{instance}", name)
        for name, path in paths.items()
    }
    homes = next(iter(files.values()))  # for a past day without a depot
    days = {
        path: read(path, reading | {"homes": files.get(path, homes)}, root)
        for path in {*paths.values()}.union(*histories.values())
    }
    inputs = {}
    for name, path in paths.items():
        file = files[path]
        if vroom_of(days[path]) and study["objectives"] is None:
            raise InputError(f'{name} is a problem for VROOM, so give objectives, such as "cost"')
        fleet: list[Vehicle] | None = None
        if file:
            fleet = read_fleet(file, days[path], rules=reading["rules"] or "all")
        elif (costs or vroom_of(days[path])) and study["vehicles"] is DEFAULTS["vehicles"]:
            fleet = list(days[path].fleet) or None
        days[path] = loaded_day(days[path], fleet)
        for history, others in histories.items():
            past = [days[other] for other in others if other.resolve() != path.resolve()]
            inputs[name, history] = Inputs(days[path], fleet, past)
    return inputs


def _exclusions(study: Json) -> list[Json]:
    return [
        _filled(rule, dict.fromkeys([*FACTORS, "history"]))
        for rule in _values(study, "exclude", dict, True)
    ]


def _without(jobs: list[Job], rules: list[Json]) -> list[Job]:
    """At time 0 the clocks agree, so a rule about a clock leaves the clairvoyant runs alone."""

    def concerns(rule: Json, job: Job) -> bool:
        seen = vars(job) | ({"clock": None} if job.decider == CLAIRVOYANT else {})
        return all(value in (None, seen[name]) for name, value in rule.items())

    for rule in rules:
        if not any(concerns(rule, job) for job in jobs):
            given = {name: value for name, value in rule.items() if value is not None}
            known = "; ".join(
                f"{name} is {listing(list(dict.fromkeys(getattr(job, name) for job in jobs))[:8])}"
                for name in given
            )
            warnings.warn(f"the exclude {given} matches no run: {known}", stacklevel=2)
    return [job for job in jobs if not any(concerns(rule, job) for rule in rules)]


def _budgets(table: Json, kind: str, algorithms: list[str]) -> Json:
    """One number for all algorithms, or a table by algorithm."""
    given, check = table[kind], whole if kind == "evaluations" else positive
    given = given if isinstance(given, dict) else dict.fromkeys(algorithms, given)
    checked = {name: check(kind, value) for name, value in given.items()}
    return _filled(checked, dict.fromkeys([*algorithms, *PRESETS]))


def _parts(study: Json, algorithm: str) -> Json:
    """An import path by itself is that of a toolbox."""
    if not isinstance(named := study["named"], dict) or named.keys() & PRESETS:
        raise InputError(
            "named must hold a table for each algorithm, by another name than a preset"
        )
    if algorithm not in named:
        if ":" in algorithm:
            return {"toolbox": algorithm}
        names = (*PRESETS, *named)
        return {"preset": one_of("an algorithm that is not module:function", algorithm, names)}
    parts = _filled(named[algorithm], dict.fromkeys(PARTS))
    one_of("preset", parts["preset"] or PRESETS[0], PRESETS)
    if parts["preset"] and parts["toolbox"]:
        raise InputError(f"{algorithm} has a preset and a toolbox; give one of them")
    for name in "toolbox", "algorithm":
        if parts[name] is not None and ":" not in str(parts[name]):
            raise InputError(f"the {name} of {algorithm} must be module:function")
    return {name: part for name, part in parts.items() if part}


def _paths(study: Json, parts: Json, decider: str) -> list[str]:
    """All of the user's functions that a run needs."""
    names = (
        *parts.values(),
        decider,
        *names_in(study["objectives"]),
        *names_in(study["constraints"]),
    )
    return [name for name in names if ":" in name]


def _jobs(
    study: Json, pair: Objectives, inputs: dict[tuple[str, str], Inputs], folder: str
) -> list[Job]:
    fleets = [whole("vehicles", n, 1, MAX_VEHICLES) for n in _values(study, "vehicles", int)]
    if study["fleet"] and fleets != [1]:
        raise InputError("give vehicles or a fleet, not both")
    deciders = _values(study, "deciders", str)
    if study["deciders"] is DEFAULTS["deciders"] and pair != MAKESPAN_MISSED:
        deciders = ["default"]
    clocks = [one_of("clocks", clock, CLOCKS) for clock in _values(study, "clocks", str)]
    presets = [name for name in _values(study, "algorithms", str) if name in PRESETS]
    defaults = {
        "algorithms": presets or ["memetic"],
        "repetitions": study["repetitions"],
        "evaluations": {},
        "seconds": {},
    }
    baseline = _filled(study["clairvoyant"], defaults)
    eras, length = study["eras"], study["era_length"]
    if eras not in (None, "requests"):
        whole('eras, unless it is "requests",', eras)
    if length == "authors" and eras == "requests":
        raise InputError("eras at every request have no era length")
    options = {name: study[name] for name in OPTIONS if study[name] is not None}
    for own in inputs.values():  # It refuses what no run could use.
        Dispatcher(
            own.instance,
            own.fleet or 1,
            history=own.past or None,
            **with_functions(options, folder),
        )
    instances = {name: own.instance for (name, _), own in inputs.items()}
    if length not in (None, "authors"):
        length = positive('era_length, unless it is "authors",', length)
    for decider in deciders:
        make_decider(decider, folder)
    contents = {name: digest(instance_to_json(instance)) for name, instance in instances.items()}
    pasts = {
        key: digest(own.to_json()[1:]) if own.past or own.fleet else ""
        for key, own in inputs.items()
    }
    jobs = []
    # At time 0 the clocks agree, so one clairvoyant run serves both.
    for table, table_deciders, table_clocks in (
        (study, deciders, clocks),
        (baseline, [CLAIRVOYANT], ["causal"]),
    ):
        algorithms, online = _values(table, "algorithms", str, True), table is study
        parts = {algorithm: _parts(study, algorithm) for algorithm in algorithms}
        budgets, seconds = (
            _budgets(table, kind, algorithms) for kind in ("evaluations", "seconds")
        )
        codes = {
            (algorithm, decider): _code(algorithm, _paths(study, parts[algorithm], decider), folder)
            for algorithm in algorithms
            for decider in table_deciders
        }
        repetitions = range(1, whole("repetitions", table["repetitions"]) + 1)
        histories = list(study["histories"]) if online else []
        for *values, history in itertools.product(
            instances,
            fleets,
            algorithms,
            table_deciders,
            table_clocks,
            repetitions,
            histories or [""],
        ):
            factors: Json = dict(zip(FACTORS, values, strict=True))
            own = inputs[factors["instance"], history]
            factors["vehicles"] = sum(each.count for each in own.fleet or ()) or factors["vehicles"]
            name, algorithm = factors["instance"], factors["algorithm"]
            own_length = (
                authors_era_length(instances[name], eras or 7) if length == "authors" else length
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
                history=history,
                past=pasts[name, history],
                options=json.dumps(options),
                seconds=seconds[algorithm],
                parts=json.dumps(parts[algorithm]),
            )
            jobs.append(job)
    jobs = _without(jobs, _exclusions(study))
    if not jobs:
        raise InputError("it has no runs")
    return jobs


def _code(algorithm: str, paths: list[str], folder: str) -> str:
    sources = []
    for name in paths:
        load_function(name, folder)
        file = Path(sys.modules[name.partition(":")[0]].__file__ or sys.executable)
        own = sources_of(name, folder) or {"": file.read_bytes()}
        sources.append({path: text.hex() for path, text in own.items()})
    return digest([__version__, algorithm != "memetic" and lkh_solver() is not None, sources])
