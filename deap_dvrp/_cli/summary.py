"""A day's result, for the terminal."""

from __future__ import annotations

import textwrap
from collections import Counter

from .._files.text import printable
from .._model.plan import Plan
from .._model.reasons import FITS
from .._model.route import last_stop
from .._model.run import Run, Status, atlas_of, finishes
from .._model.times import show_time
from .._model.vehicle import ANYWHERE
from .terminal import table

#: Of a day with more eras, only the first and the last few are listed.
LISTED_ERAS = 30


def plan_columns(plans: list[Plan]) -> dict[str, list[object]]:
    """Those beyond `unserved` that say something about these plans."""
    columns: dict[str, list[object]] = {"unserved": [plan.unserved for plan in plans]}
    if any(plan.missed != plan.unserved for plan in plans):
        columns["missed"] = [f"{plan.missed:g}" for plan in plans]
    if any(plan.stranded for plan in plans):
        columns["stranded"] = [len(plan.stranded) for plan in plans]
    if plans[0].expected is not None:
        columns["expected"] = [f"{plan.expected or 0:.1f}" for plan in plans]
    return columns


def summary(run: Run) -> list[str]:
    counts = Counter(run.statuses.values())
    totals = ", ".join(f"{counts[status]} {status}" for status in Status if counts[status])
    return [*_eras(run), "", *_routes(run), "", totals, *_left_out(run)]


def trips_home(run: Run) -> int:
    pairs = zip(run.vehicles, run.routes, strict=True)
    return sum(
        stop.id == own.end and stop.arrive > stop.depart
        for own, route in pairs
        for stop in route[:-1]
    )


def _eras(run: Run) -> list[str]:
    start, more = atlas_of(run).day_start, plan_columns([era.plan for era in run.eras])
    lines = table(
        ("era", "time", "known", "front", "makespan", *more, "dropped", "moved"),
        (
            (number, show_time(era.time, start), era.known, len(era.front))
            + (show_time(era.plan.makespan, start), *own, len(era.dropped), len(era.moved))
            for number, (era, *own) in enumerate(zip(run.eras, *more.values(), strict=True))
        ),
    )
    if len(run.eras) > LISTED_ERAS:
        lines[6:-5] = [f"... and {len(run.eras) - 10} eras between; --fronts writes them all"]
    return lines


def _routes(run: Run) -> list[str]:
    lines = []
    for vehicle, route, finish in zip(run.vehicles, run.routes, finishes(run), strict=True):
        if last_stop(vehicle, route) is None:
            lines += _wrapped(f"vehicle {vehicle.id} stays at {vehicle.start}")
            continue
        stops = route[route[0].id == vehicle.start :]
        ids = " > ".join([vehicle.start, *(stop.id + " (late)" * stop.late for stop in stops)])
        end = "done" if vehicle.end == ANYWHERE else "back"
        lines += _wrapped(
            f"vehicle {vehicle.id}, {end} at {show_time(finish, atlas_of(run).day_start)}: {ids}"
        )
    return lines


def _left_out(run: Run) -> list[str]:
    groups: dict[str, list[str]] = {}
    reasons = run.reasons
    for id, status in run.statuses.items():
        if status == Status.TOO_LATE:
            groups.setdefault("too late, as they asked after the last era", []).append(id)
        elif status == Status.STRANDED or id in reasons:
            why = reasons.get(id, "no room was found beside the others")
            if why.startswith(FITS):
                id, why = (
                    f"{id} (+{why.split()[3]})",
                    f"{FITS}, but so much more value would be missed by the end of the day",
                )
            groups.setdefault(f"{status}, {why}", []).append(id)
    return [line for why, ids in groups.items() for line in _wrapped(f"{why}: {', '.join(ids)}")]


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(
        printable(text),
        100,
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
