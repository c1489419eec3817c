"""What happens at each stop of a vehicle's day, and who is on no route."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from ..._model.day.load import Load, amounts
from ..._model.day.place import BREAK, Place
from ..._model.day.times import show_duration
from ..._model.rules.loads import loads_along
from ..._model.rules.route import (
    Stop,
    begins_at,
    done_at,
    overruns_on,
    without_break,
    without_standstill,
)
from ..._model.runs.event import riding_along
from ..._model.runs.run import Run, Status, in_vain, now_of, snapshot_of


class Visit(NamedTuple):
    position: int  # in the route; 0 for the start
    place: Place
    status: str  # a `Status`, "depot" or "break"
    trip: int
    action: str
    loaded: list[Place]  # the stops whose goods come aboard here
    load: Load  # afterwards
    late: str  # in words, or empty
    late_by: float  # after its window, or at the end after the shift
    times: dict[str, float]  # of depart, arrive, service_begins, service_ends and leaves


def _action(place: Place, pickups: Collection[str | None]) -> str:
    if place.pickup_id or place.id in pickups:
        return "drop off" if place.pickup_id else "pick up"
    return " and ".join(["deliver"] * bool(place.delivery) + ["collect"] * bool(place.demand))


def late_in_words(stop: Stop, over: float, day_start: str | None) -> str:
    return f"late by {show_duration(over, day_start)}" if over else "late" * stop.late


def visits_of(run: Run, vehicle: int) -> list[Visit]:
    own, route, snapshot = run.vehicles[vehicle], run.routes[vehicle], snapshot_of(run)
    route, visits, trip, unloads = tuple(without_standstill(own, route)) or route, [], 0, False
    skipped, riding = in_vain(run, route), riding_along(route, vehicle, run.events)
    ids, pickups = [stop.id for stop in route], {p.pickup_id for p in snapshot.places.values()}
    overruns, now = overruns_on(own, route, snapshot.place), now_of(run)
    cargo = loads_along(own, ids, snapshot.place, skipped, riding)
    for number, (id, (loaded, load)) in enumerate(zip([own.start, *ids], cargo, strict=True)):
        place, times, stop = snapshot.place(id), {}, route[number - 1] if number else None
        status = "break" if id == BREAK else run.statuses.get(id, "depot")
        status = Status.FAILED if stop and stop.failed else status
        if stop and status in (Status.SERVED, Status.PRESUMED) and done_at(stop, place) > now:
            status = Status.FIXED if stop.depart < now else Status.PLANNED
        goes_on = any(id in run.statuses for id in without_break(ids[number : number + 2])[:1])
        trip += status == "depot" and goes_on
        action = _action(place, pickups)
        if status == "depot":
            action = " and ".join(["unload"] * unloads + ["load"] * bool(loaded))
        unloads = any(round(amount, 9) for amount in amounts(load).values())
        if stop:
            times = {"depart": stop.depart, "arrive": stop.arrive}
            if status != "depot" and number - 1 not in skipped:
                times["service_begins"] = begins_at(stop, place)
                times["service_ends"] = done_at(stop, place)
        if onwards := [later for later in route[number : number + 2] if later.id != BREAK]:
            times["leaves"] = onwards[0].depart
        over = overruns.get(number - 1, 0.0)
        late = late_in_words(stop, over, snapshot.day_start) if stop else ""
        visits.append(
            Visit(number, place, status, trip, action, list(loaded), load, late, over, times)
        )
    return visits


#: What people are told of a customer that is left out, where the run has no reason.
_WHY = {
    Status.STRANDED: "no room was found beside the others",
    Status.DECLINED: "not in the chosen plan",
    Status.TOO_LATE: "asked after the last era",
    Status.FAILED: "the visit did not succeed",
    Status.CANCELLED: "",
    Status.NOT_YET_KNOWN: "",
}


def told_as(status: Status) -> str:
    """The customers that a plan counts as unserved have that name wherever people read it."""
    return "unserved" if status == Status.DECLINED else str(status)


def left_out(run: Run) -> dict[str, tuple[str, str]]:
    """By id, the status as it is told and the reason. A pair that is left out whole counts once."""
    places, statuses, reasons = snapshot_of(run).places, run.statuses, run.reasons
    return {
        id: (told_as(status), reasons.get(places[id].pickup_id or id, _WHY[status]))
        for id, status in statuses.items()
        if status in _WHY and statuses.get(places[id].pickup_id or "") not in _WHY
    }
