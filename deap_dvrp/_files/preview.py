"""A day as it was understood, in lines for people to read."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .._model.day.instance import Instance, rows_of, travel_of
from .._model.day.load import Load, amounts, shown_load
from .._model.day.place import Place
from .._model.day.times import told
from .._model.day.vehicle import EVERY_SKILL, LIMITS, OVERTIME, Vehicle, has_costs
from .cells.text import table, wrapped
from .cells.units import SECONDS, SPEEDS

#: So many customers and vehicles are shown by default, and at most so many depots and skills.
ROWS = 5


def about(instance: Instance) -> str:
    """How many customers it has, and how long the ways between them take."""
    orders = sum(not customer.pickup_id for customer in instance.customers)
    pairs = f", {n} of them pairs" if (n := len(instance.customers) - orders) else ""
    return f"{orders} customers{pairs}; {_ways(instance)}"


def about_past(days: Sequence[Sequence[object]]) -> list[str]:
    """A line on the late requests of past days, if there are any."""
    count = f"{len(days)} past day{'s' * (len(days) > 1)}"
    return [f"read {count}, with {sum(map(len, days))} late requests in all"] * bool(days)


def _in_kmh(instance: Instance, speed: float) -> str:
    unit = instance.in_metres and instance.account and instance.account.time_unit
    return f"{speed / SECONDS[unit] / SPEEDS['km/h']:.3g} km/h" if unit else ""


def _ways(instance: Instance) -> str:
    travel, known = travel_of(instance), instance.account and instance.account.time_unit
    unit = {"s": "second", "min": "minute", "h": "hour"}.get(known or "", "unit of time")
    if travel.network is None and travel.matrix is not None:
        return f"travel times from {travel.server or 'a matrix'}"
    if travel.network is not None and travel.network.measured:
        return "streets at their own travel times"
    pace = f"{travel.speed:g} {'metres ' * instance.in_metres}per {unit}"
    if usual := _in_kmh(instance, travel.speed):
        pace += f" ({usual})"
    way = (
        "streets" if travel.network else "great circles" if travel.geographic else "straight lines"
    )
    return f"{way} at {pace}" + f", rounding {travel.rounding}" * (travel.rounding != "none")


def preview(
    instance: Instance, vehicles: Sequence[Vehicle], unservable: Mapping[str, str], count: int
) -> list[str]:
    groups: dict[str, list[str]] = {}
    for id, why in unservable.items():
        groups.setdefault(why, []).append(id)
    verdict = f"{len(unservable)} cannot be served on a route of their own:" if groups else None
    return [
        about(instance),
        "",
        *_places(instance, count),
        "",
        *_vehicles(instance, vehicles, count),
        "",
        verdict
        or "Each customer can be served by some vehicle, though perhaps not all in one day.",
        *(line for why, ids in groups.items() for line in wrapped(f"{why}: {', '.join(ids)}")),
    ]


def _rows(
    rows: Sequence[Any], count: int, columns: dict[str, Callable[[Any], object]]
) -> list[str]:
    """Without the columns that are empty throughout."""
    used = {title: cell for title, cell in columns.items() if any(map(cell, rows))}
    lines = table(list(used), ([cell(row) or "" for cell in used.values()] for row in rows[:count]))
    return lines + [f"... and {len(rows) - count} more"] * (len(rows) > count)


def _span(instance: Instance, start: float, end: float) -> str:
    opens, closes = (told(time, instance.day_start) for time in (start, end))
    if end == math.inf:
        return f"from {opens}" * bool(start)
    return opens if start == end else f"{opens}-{closes}"


def _load(instance: Instance, load: Load) -> str:
    own = {kind or "".join(instance.kinds[:1]): n for kind, n in amounts(load).items()}
    return shown_load({kind: amount for kind, amount in own.items() if amount < math.inf})


def _places(instance: Instance, count: int) -> list[str]:
    travel, unit = travel_of(instance), instance.account and instance.account.time_unit or ""
    valued = any(place.value != 1 for place in instance.customers)

    def where(place: Place) -> str:
        point = [] if travel.points is None else travel.points[rows_of(instance, [place.id])[0]]
        return ", ".join(f"{n:.7g}" for n in (point[::-1] if travel.geographic else point))

    def kind(place: Place) -> str:
        if place.id in instance.depots or place.pickup_id:
            return f"drop-off of {place.pickup_id}" if place.pickup_id else "depot"
        return "mandatory" if place.mandatory else "optional"

    def windows(place: Place) -> str:
        own = place.windows or [(place.window_start, place.window_end)]
        return ", ".join(_span(instance, *window) for window in own)

    depots = [instance.place(id) for id in instance.depots]
    rows = [*depots[:ROWS], *instance.customers, *depots[ROWS:]]
    columns: dict[str, Callable[[Place], object]] = {
        "id": lambda p: p.id,
        "kind": kind,
        "lat, lon" if travel.geographic else "x, y": where,
        "asks at": lambda p: p.request_time and told(p.request_time, instance.day_start),
        "window": windows,
        "max_late": lambda p: p.max_late is not None and f"{p.max_late:g} {unit}".strip(),
        "late_cost": lambda p: p.late_cost and f"{p.late_cost:g}",
        "service": lambda p: p.service_time and f"{p.service_time:g} {unit}".strip(),
        "setup": lambda p: p.setup_time and f"{p.setup_time:g} {unit}".strip(),
        "collect": lambda p: _load(instance, p.demand),
        "deliver": lambda p: _load(instance, p.delivery),
        "value": lambda p: valued and p.id not in instance.depots and f"{p.value:g}",
        "skills": lambda p: ", ".join(p.skills[:ROWS]),
        "vehicle": lambda p: p.vehicle,
    }
    return _rows(rows, len(depots[:ROWS]) + count, columns)


def _vehicles(instance: Instance, vehicles: Sequence[Vehicle], count: int) -> list[str]:
    def limit(name: str) -> Callable[[Vehicle], object]:
        return lambda v: (getattr(v, name) or math.inf) < math.inf and f"{getattr(v, name):g}"

    columns: dict[str, Callable[[Vehicle], object]] = {
        "vehicle": lambda v: v.id,
        "start": lambda v: v.start,
        "end": lambda v: v.end,
        "shift": lambda v: _span(instance, v.shift_start, v.shift_end),
        "capacity": lambda v: _load(instance, v.capacity),
        "speed": lambda v: v.speed and (_in_kmh(instance, v.speed) or f"{v.speed:g}"),
        "reload": lambda v: v.reload,
        "skills": lambda v: ", ".join(s for s in v.skills[:ROWS] if s != EVERY_SKILL),
        "break": lambda v: (
            v.break_time
            and f"{v.break_time:g}, begun {_span(instance, v.break_start, v.break_end)}"
        ),
        **{name: limit(name) for name in (*LIMITS, *OVERTIME)},
    }
    if any(map(has_costs, vehicles)):
        columns |= {name: limit(name) for name in ("fixed_cost", "distance_cost", "time_cost")}
    return _rows(vehicles, count, columns)
