"""VROOM's vehicles."""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

from ..._base.errors import InputError, positive
from ..._base.storage import Json
from ..._model.day.vehicle import ANYWHERE
from ..listing import Entry
from .fields import Fields
from .tasks import Places, skills_of

#: The depot of a vehicle without a start, from which every place takes no time.
FREE_START = "first stop"
STEPS = "steps, unless the file is also named by --plan or --start-from"


class Units(NamedTuple):
    """Of the day's distances."""

    seconds: float  # that one takes at a speed factor of 1, unless they are `apart` from the times
    metres: bool
    apart: bool
    profiles: list[str]  # of each vehicle


def _depot(places: Places, own: Fields, key: str, known: dict[object, str]) -> str | None:
    point, row = own.point(key), own.whole(f"{key}_index")
    if point is None and row is None:
        return None
    if (where := (point, row)) not in known:
        known[where] = f"depot {len(known) + 1}"
        places.add(Entry(0, known[where], True, point), row)
    return known[where]


def _break(own: Fields, shift: tuple[float, float]) -> tuple[Json, Json]:
    """The fields of the longest, and what an answer must say of it."""
    found = []
    for rest in own.each("breaks", "break"):
        with rest:
            windows = sorted(rest.window("time_windows", w) for w in rest.list("time_windows"))
            if windows[1:]:
                rest.leave("time_windows after the first")
            time = rest.number("service", 0)
            start, end = windows[0] if windows else (shift[0], max(shift[0], shift[1] - time))
            if end < shift[0]:
                raise InputError(f"{rest.where} must begin before its vehicle's time_window does")
            if start + time > shift[1]:
                rest.leave("that cannot end within its vehicle's time_window")
            end = max(start, min(end, shift[1] - time))
            said = {"id": rest.id()} | rest.description()
            found.append((time, start, end, {"break": said, "rest": (start, time)}))
    if found[1:]:
        own.leave("breaks but the longest")
    time, start, end, step = max(found, key=lambda rest: rest[0], default=(0, 0, 0, {}))
    if not time or end == math.inf:
        return {}, step
    return {"break_start": max(start, shift[0]), "break_end": end, "break_time": time}, step


def _costs(own: Fields, units: Units, seconds: float) -> Json:
    """For a vehicle that takes so many seconds for a unit of distance."""
    with own.inner("costs", own.take("costs") or {}, "vehicle costs") as costs:
        per_km, limit = costs.number("per_km", 0), own.number("max_distance", math.inf)
        fields = {"fixed_cost": costs.number("fixed", 0)}
        per_second = costs.number("per_hour", 3600) / 3600
        most = own.number("max_travel_time", math.inf)
        if costs.number("per_task_hour", 0):
            costs.leave("per_task_hour, which has no effect")
    if not units.metres:
        for name, given in ("costs per_km", per_km), ("max_distance", limit < math.inf):
            if given:
                own.leave(f"{name}, as no distances are known")
        per_km, limit = 0.0, math.inf
    if units.apart:
        fields |= {"driving_cost": per_second, "max_driving": most}
        per_second, most = 0.0, math.inf
    return fields | {
        "distance_cost": per_second * seconds + per_km / 1000,
        "max_distance": min(most / seconds, limit),
    }


def read_vehicles(
    vehicles: tuple[Fields, ...], places: Places, units: Units
) -> tuple[list[Json], Json]:
    """The fields of each, and by its id what an answer must say of it and of its break."""
    fleet, known, depots = list[Json](), dict[str, Json](), dict[object, str]()
    repeats = Counter[int]()
    for own, profile in zip(vehicles, units.profiles, strict=True):
        with own:
            number, window = own.id(), own.take("time_window")
            repeats[number] += 1  # VROOM lets vehicles share an id.
            id = str(number) + f" ({repeats[number]})" * (repeats[number] > 1)
            start, end = (_depot(places, own, key, depots) for key in ("start", "end"))
            if start is None and end is None:
                raise InputError(f"{own.where} has neither a start nor an end")
            shift = (0, math.inf) if window is None else own.window("time_window", window)
            factor = positive(own.name("speed_factor"), own.number("speed_factor", 1))
            if own.take("steps"):
                own.leave(STEPS)
            rest, step = _break(own, shift)
            known[id] = {"route": {"vehicle": number} | own.description(), **step}
            fleet.append(
                {"id": id, "start": start or FREE_START, "end": end or ANYWHERE, "profile": profile}
                | {"shift_start": shift[0], "shift_end": shift[1], "skills": skills_of(own)}
                | {"capacity": places.amounts(own, "capacity"), "max_stops": own.whole("max_tasks")}
                | ({} if factor == 1 else {"speed": factor / units.seconds})
                | _costs(own, units, units.seconds / factor)
                | rest
            )
    return fleet, known
