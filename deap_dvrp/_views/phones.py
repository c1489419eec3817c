"""What a driver and a customer are told of a day that is running."""

from __future__ import annotations

import math
from dataclasses import replace

from .._base.storage import Json
from .._dispatch.dispatcher import REPORTS
from .._files.exports.drivers import driver_rows
from .._model.day.times import parse_clock, to_the_minute
from .._model.runs.rehearsal import Rehearsal, rehearse
from .._model.runs.run import Run, Status, now_of, snapshot_of

#: So many random days give the risks and the ranges.
DAYS = 500
#: A customer's range is widened to multiples of so many minutes.
STEP = 5
_TOLD = {
    Status.NOT_YET_KNOWN: "Your visit has not been planned yet.",
    Status.CANCELLED: "Your visit has been cancelled.",
    Status.FAILED: "The driver was there, but the visit did not succeed.",
}


def stops_to_come(run: Run, vehicle: int, reached: int) -> list[Json]:
    """The rows of its sheet after the stops that it has `reached` by its reports, and that of the
    stop where it stands."""
    reports = (e for e in reversed(run.events) if e.vehicle == vehicle and e.kind in REPORTS)
    stands = next((event.kind == "arrived" for event in reports), True)
    snapshot, rows, stops = snapshot_of(run), driver_rows(run, vehicle), []
    for (before, left), (visit, row) in zip([*rows[:1], *rows], rows, strict=False):
        id, there = visit.place.id, stands and visit.position == reached
        if (there or visit.position > reached) and visit.status != Status.CANCELLED:
            free = max(now_of(run), before.times.get("service_ends", 0))
            own = {"id": id, "there": there, "start": not visit.position, "late": visit.late}
            own["depot"] = id in snapshot.depots
            own["point"] = snapshot.geographic and snapshot.points.get(id)
            own["setOff"] = before.times.get("leaves", 0) > free + 1 and left["Leave"]
            stops.append(row | own)
    return stops


def rehearsed(run: Run, vehicle: int) -> Rehearsal:
    alone = tuple(own * (k == vehicle) for k, own in enumerate(run.routes))
    return rehearse(replace(run, routes=alone), days=DAYS)


def what_to_expect(run: Run, id: str, reached: bool) -> str:
    status = run.statuses[id]
    owners = [k for k, own in enumerate(run.routes) for s in own if s.id == id and not s.failed]
    if status in _TOLD or not owners:
        return _TOLD.get(status, "Your visit is on no route at the moment.")
    if reached:
        done = status == Status.SERVED or ("finished", id) in ((e.kind, e.id) for e in run.events)
        return "Your visit is done." if done else "The driver has arrived."
    early, late = rehearsed(run, owners[0]).arrivals[id]
    return _expected(early, late, now_of(run), snapshot_of(run).day_start)


def _expected(early: float, late: float, now: float, day_start: str | None) -> str:
    if late < now:
        return "Your visit was due by now, and the driver has not confirmed it."
    zero, step = parse_clock(day_start or "0:00") or 0, STEP if day_start else 1
    first = math.floor((zero + max(early, now)) / step)
    ends = first, max(first + 1, math.ceil((zero + late) / step))
    since, until = (to_the_minute(max(0, step * each - zero), day_start) for each in ends)
    return f"We expect to be with you between {since} and {until}."
