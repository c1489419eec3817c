"""A run for other programs: CSV tables and GeoJSON."""

from __future__ import annotations

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise

from ..._base.errors import InputError
from ..._base.storage import Json, PathLike, write_atomically
from ..._model.day.times import show_time
from ..._model.day.vehicle import shown_id
from ..._model.rules.cost import figure_names, shown_figures
from ..._model.runs.plan import has_own_fitness
from ..._model.runs.run import Run, figures, finishes, snapshot_of
from ..._model.runs.snapshot import Point


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Write a table whose text stays text in a spreadsheet."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows(map(_defused, row) for row in chain([header], rows))
    text = buffer.getvalue()
    # Excel needs the mark to recognise UTF-8; plain ASCII is better off without it.
    write_atomically(path, text.encode("ascii" if text.isascii() else "utf-8-sig", "replace"))


def _defused(cell: object) -> object:
    formula = isinstance(cell, str) and re.match(r"[\t\r]|\s*(?!-\d+\Z)[=+\-@]", cell)
    return f"'{cell}" if formula else cell


def shown_time(run: Run, time: float) -> float | str:
    return (
        time if snapshot_of(run).day_start is None else show_time(time, snapshot_of(run).day_start)
    )


def write_fronts(run: Run, path: PathLike) -> None:
    """Write ``era,time,plan,makespan,unserved,chosen`` as CSV, a row for each plan of each era.

    With values or anyone stranded, ``missed`` and ``stranded`` follow, and with foresight
    ``expected``. A fitness of your own follows as ``fitness_0``, ``fitness_1`` and so on. Last
    come ``cost``, ``distance`` or ``distance_km``, ``vehicles_used`` and ``waiting``, ``late`` if
    anyone may be, and then your :func:`per_tour` functions by name.
    """
    plans = [plan for era in run.eras for plan in era.front]
    own = max((len(plan.fitness) for plan in plans if has_own_fitness(plan)), default=0)
    in_metres = snapshot_of(run).in_metres
    foreseen = plans[0].expected is not None
    ruled = any(plan.stranded or plan.missed != plan.unserved for plan in plans)
    late = any(plan.late for plan in plans) or "late" in run.objectives
    rows = (
        (number, shown_time(run, era.time), index, shown_time(run, plan.makespan), plan.unserved)
        + ("yes" if index == era.chosen else "no",)
        + (plan.missed, len(plan.stranded)) * ruled
        + (plan.expected,) * foreseen
        + (*plan.fitness, *[""] * own)[:own]
        + shown_figures(plan, in_metres)
        + (plan.late,) * late
        + tuple(plan.own.values())
        for number, era in enumerate(run.eras)
        for index, plan in enumerate(era.front)
    )
    header = (
        ("era", "time", "plan", "makespan", "unserved", "chosen")
        + ("missed", "stranded") * ruled
        + ("expected",) * foreseen
    )
    fitness = (f"fitness_{index}" for index in range(own))
    last = *figure_names(in_metres), *["late"] * late, *plans[0].own
    write_csv(path, (*header, *fitness, *last), rows)


def write_geojson(run: Run, path: PathLike) -> None:
    """Write a line per vehicle, along the streets if there are any, and a point per place.

    Plane coordinates are written as they are, though GeoJSON viewers expect degrees.
    """
    snapshot = snapshot_of(run)
    if not snapshot.points:
        raise InputError(f"{path}: GeoJSON needs coordinates, and this run has none")
    features, visits, reasons = [], {}, run.reasons
    for own, route, finish, day in zip(
        run.vehicles, run.routes, finishes(run), figures(run), strict=True
    ):
        vehicle, ids = shown_id(own), [stop.id for stop in route]
        line = snapshot.line([own.start, *ids])
        properties: Json = {"vehicle": vehicle, "stops": ids, "finish": shown_time(run, finish)}
        properties |= zip(
            figure_names(snapshot.in_metres), shown_figures(day, snapshot.in_metres), strict=True
        )
        line = line if len(line) > 1 else line * 2
        parts = _cut_at_antimeridian(line) if snapshot.geographic else [line]
        kind = "MultiLineString" if parts[1:] else "LineString"
        features.append(_feature(kind, parts if parts[1:] else line, properties))
        for stop in route:
            if stop.id in run.statuses:
                visits[stop.id] = {"vehicle": vehicle, "arrive": shown_time(run, stop.arrive)}
    for id, point in snapshot.points.items():
        properties = {"id": id, "status": run.statuses.get(id, "depot"), **visits.get(id, {})}
        properties |= {"reason": reasons[id]} if id in reasons else {}
        properties |= {"details": snapshot.details[id]} if id in snapshot.details else {}
        features.append(_feature("Point", point, properties))
    write_atomically(path, json.dumps({"type": "FeatureCollection", "features": features}) + "\n")


def _cut_at_antimeridian(line: list[Point]) -> list[list[Point]]:
    """As RFC 7946 asks, since a viewer would draw such a leg round the globe."""
    parts = [line[:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            across = next_lon + 2 * edge - lon
            crossing = lat + (next_lat - lat) * ((edge - lon) / across if across else 0)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((next_lon, next_lat))
    return parts


def _feature(kind: str, coordinates: object, properties: Json) -> Json:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
