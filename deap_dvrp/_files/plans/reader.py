"""Reads a plan in any of its forms."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from ..._base.errors import InputError, blaming
from ..._model.day.instance import Instance, vroom_of
from ..._model.day.place import BREAK
from ..._model.runs.plan import Plan
from ..._model.runs.run import FORMAT, Run, in_vain
from ..cells.source import Source
from ..cells.text import error_at, warn
from ..vroom.fields import Fields
from ..vroom.problem import is_vroom
from .entries import RELOAD, Written
from .tables import read_tables

MAX_PLAN_BYTES = 256 * 1024**2
_ROUTE = re.compile(r"route\s*#?\s*(\d+)\s*:(.*)", re.IGNORECASE)


def read_plan(given: Any, instance: Instance) -> Written:
    """A file, a DataFrame, a run, a plan, or the tours by vehicle or in the fleet's order."""
    if isinstance(given, Run):
        return _of_run(given, "the run")
    if isinstance(given, Plan | list | tuple):
        return _of_tours(dict(enumerate(given.stops if isinstance(given, Plan) else given)))
    if isinstance(given, Mapping):
        return _of_tours(given)
    source = Source(given, MAX_PLAN_BYTES, None)
    name, text = str(source.name), source.text or ""
    if is_vroom(text) and FORMAT in text[:100]:
        return _of_run(Run.load(given), name)
    if is_vroom(text):
        return _of_vroom(name, text, instance)
    if any(_ROUTE.match(line) for line in text[:2000].splitlines()):
        return _of_solution(name, text, instance)
    return read_tables(source, instance)


def _of_tours(tours: Mapping[Any, Any]) -> Written:
    written = Written("the plan")
    for vehicle, tour in tours.items():
        if isinstance(tour, str | Mapping) or not isinstance(tour, Iterable):
            raise InputError(f"a plan has a list of ids for each vehicle, not {tour!r:.60}")
        written.tours[vehicle] = []
        for number, id in enumerate(tour, 1):
            written.add(vehicle, str(id), f"stop {number} of vehicle {vehicle}")
    return written


def _of_run(run: Run, name: str) -> Written:
    written = Written(name, ours=True)
    for vehicle, route in zip(run.vehicles, run.routes, strict=True):
        skipped = in_vain(run, route)
        written.tours[vehicle.id] = []
        for index, stop in enumerate(route):
            if index not in skipped:
                written.add(vehicle.id, stop.id, f"stop {index + 1} of vehicle {vehicle.id}")
    return written


def _of_solution(name: str, text: str, instance: Instance) -> Written:
    """As the benchmarks publish them. Routes count from 1, and places from 0."""
    written, places = Written(name), instance.places
    for line, content in enumerate(text.splitlines(), 1):
        for word in found[2].split() if (found := _ROUTE.match(content)) else ():
            if not (found and word.isdecimal() and int(word) < len(places)):
                raise error_at(name, line, f"{word!r} is no place from 0 to {len(places) - 1}")
            written.add(int(found[1]) - 1, places[int(word)].id, f"line {line}")
    return written


def _of_vroom(name: str, text: str, instance: Instance) -> Written:
    """The `steps` of a problem's vehicles, or of an answer's routes."""
    written, known, repeats = Written(name), vroom_of(instance), Counter[str]()
    with blaming(name):
        try:
            document = Fields(json.loads(text), "the problem", "", Counter())
        except (ValueError, RecursionError) as error:
            raise InputError(f"is not valid JSON, or is cut off: {error}") from error
        answer = document.has("routes")
        owners = document.each("routes" if answer else "vehicles", "vehicle")
        if not (answer or any(own.has("steps") for own in owners)):
            raise InputError("is JSON, but neither a run file nor VROOM's, with steps")
        for own in owners:
            label = _name_of(own, "vehicle" if answer else "id", known)
            repeats[label] += 1
            label += f" ({repeats[label]})" * (repeats[label] > 1)
            rest = (known or {}).get("vehicles", {}).get(label, {})
            for step in own.each("steps", "step"):
                if any(step.has(f"service_{side}") for side in ("at", "after", "before")):
                    warn(name, "the times that steps ask for are not modelled")
                if id := _step(step, known, rest):
                    written.add(label, id, step.where)
    return written


def _name_of(own: Fields, key: str, known: object) -> str:
    """In our answer for a day from a table, the description is the id."""
    names = [None if known else own.take("description"), own.take(key), own.take("job")]
    if (name := next((name for name in names if name is not None), None)) is None:
        raise InputError(f"{own.where} has no {key}")
    return str(name)


def _step(step: Fields, known: object, rest: Mapping[str, Any]) -> str | None:
    """A break counts if it is the one that is modelled."""
    match kind := step.take("type"):
        case "start" | "end":
            return None
        case "reload":
            return RELOAD
        case "break":
            modelled = not known or step.take("id") == rest.get("break", {}).get("id")
            return BREAK if modelled and (not known or rest.get("rest", (0, 0))[1]) else None
        case "job" | "pickup" | "delivery":
            return f"{kind} " * (bool(known) and kind != "job") + _name_of(step, "id", known)
    raise InputError(f"{step.where} has the unknown type {kind!r}")
