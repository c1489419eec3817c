"""VROOM's jobs and shipments, as places."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from ..._base.errors import InputError
from ..._base.storage import Json
from ..._model.day.windows import MAX_WINDOWS
from ..listing import Entry
from .fields import Fields


@dataclass
class Places:
    """The entries, their rows of the matrix, and what an answer must say of each."""

    entries: list[Entry] = field(default_factory=list)
    rows: list[int | None] = field(default_factory=list)
    known: dict[str, Json] = field(default_factory=dict)
    kinds: set[int] = field(default_factory=set)  # the lengths of the amounts
    type: object = None  # of the vehicles, if all have the same

    def add(self, entry: Entry, row: int | None, **known: object) -> None:
        self.entries.append(entry)
        self.rows.append(row)
        where = {"location": entry.point and entry.point[::-1], "location_index": row}
        self.known[entry.id] = known | {key: own for key, own in where.items() if own is not None}

    def amounts(self, own: Fields, key: str) -> dict[str, float]:
        """The kinds of load are called by their numbers, from 1."""
        amounts = own.numbers(key)
        self.kinds.update([len(amounts)] if amounts else ())
        if len(self.kinds) > 1:
            raise InputError(f"{own.name(key)} has another length than the amounts before it")
        return {f"#{kind}": amount for kind, amount in enumerate(amounts, 1)}


def skills_of(own: Fields) -> str:
    return ";".join(f"{skill:.0f}" for skill in own.numbers("skills"))


def _time(own: Fields, key: str, type: object) -> float:
    usual, name = own.number(key, 0), f"{key}_per_type"
    if type is None:
        return usual
    return own.inner(name, own.take(name) or {}, own.kind).number(str(type), usual)


def _task(places: Places, own: Fields, type: str, priority: float) -> Entry:
    id = own.id()
    name = str(id) if type == "job" else f"{type} {id}"
    if name in places.known:
        raise InputError(f"{own.where} has the id of an earlier one")
    entry = Entry(0, name, point=own.point("location"))
    places.add(entry, own.whole("location_index"), type=type, id=id, priority=priority)
    entry.service_time, setup = (_time(own, key, places.type) for key in ("service", "setup"))
    entry.setup_time = setup or None
    windows = sorted(own.window("time_windows", each) for each in own.list("time_windows"))
    if windows[MAX_WINDOWS:]:
        own.leave(f"time_windows after the first {MAX_WINDOWS}")
    entry.windows, entry.mandatory = [*windows[:MAX_WINDOWS]] or None, True
    entry.details = own.description()
    return entry


def read_tasks(problem: Fields, places: Places) -> None:
    """VROOM serves the most priority, and then the most tasks. So a task's value is its priority,
    and so little more that all of them together do not make a point."""
    jobs, shipments = problem.each("jobs", "job"), problem.each("shipments", "shipment")
    little = 10.0 ** -math.ceil(math.log10(len(jobs) + 2 * len(shipments) + 1))
    for job in jobs:
        with job:
            priority = job.number("priority", 0)
            entry = _task(places, job, "job", priority)
            entry.value, entry.skills = priority + little, skills_of(job)
            brought = "delivery" if job.has("pickup") or job.has("delivery") else "amount"
            entry.loads["demand"] = places.amounts(job, "pickup")
            entry.loads["delivery"] = places.amounts(job, brought)
    for shipment in shipments:
        with shipment:
            priority, stops = shipment.number("priority", 0), []
            for type in "pickup", "delivery":
                with shipment.inner(type, shipment.take(type), "shipment") as step:
                    stops.append(_task(places, step, type, priority))
            stops[0].value, stops[0].skills = 2 * (priority + little), skills_of(shipment)
            stops[0].loads["demand"] = places.amounts(shipment, "amount")
            stops[1].pickup_id = stops[0].id
