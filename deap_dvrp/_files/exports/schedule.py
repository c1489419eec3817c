"""Every leg of the day with all its times and loads, as CSV or as a workbook."""

from __future__ import annotations

import io
import math
from pathlib import Path
from typing import Any

from ..._base.storage import Json, PathLike, write_atomically
from ..._model.day.load import Load, amounts, shown_load
from ..._model.day.times import show_time
from ..._model.day.vehicle import shown_id
from ..._model.rules.cost import figure_names, shown_distance
from ..._model.rules.loads import goods_for
from ..._model.runs.rehearsal import rehearsal_of
from ..._model.runs.run import Run, figures, snapshot_of
from .export import shown_time, write_csv
from .sheets import CELL_LENGTH, LEFT_OUT, cut, sheet_name
from .visits import visits_of

FIRST = ("vehicle", "stop", "id", "status", "depart", "arrive")
ADDED = ("service_begins", "service_ends", "leaves", "window_start", "window_end", "demand", "load")
#: On a day with goods.
GOODS = ("trip", "action", "delivery", "to_load")


def write_schedule(run: Run, path: PathLike) -> None:
    """Write a row for each leg, and then one without a vehicle for each customer not visited.

    The columns are ``vehicle,stop,id,status,depart,arrive``, in which ``depart`` is the departure
    from the stop before. Then come ``service_begins``, ``service_ends``, when the vehicle
    ``leaves`` this stop, the window, the ``demand``, the ``load`` after it, the place, a
    ``remark``, and the instance's other columns. Each vehicle's last row ends with the ``cost``,
    the ``distance`` or ``distance_km`` and the ``waiting`` of its day, as ``day_cost`` and so on.

    On a day with deliveries, pairs or reloads, ``trip``, ``action``, ``delivery`` and ``to_load``
    follow the remark. The last names the stops whose goods are loaded at a depot. A vehicle that
    loads before it first leaves has a row for that, as stop 0. A break has a row with the id
    ``(break)``, and ``windows`` lists those of a customer that has several. If anything is late,
    ``late_by`` has the time after the window, or at a vehicle's end after its shift. On a day with
    windows, ``chance_late``, ``arrive_from`` and ``arrive_to`` are those of :func:`rehearse`.

    A stop is ``served`` once its time has passed, by the run's last decision or event. Until then
    it is ``planned``, or ``fixed`` if its vehicle has set off. If the day has a date, ``date`` has
    that of each arrival.

    It is CSV, unless the path ends in ``.xlsx``: that has a sheet for each vehicle, and one for
    the customers left out.
    """
    snapshot = snapshot_of(run)
    axes = (("lat", "lon") if snapshot.geographic else ("x", "y")) if snapshot.points else ()
    goods = any(p.delivery or p.pickup_id for p in snapshot.places.values())
    own = (*FIRST, *ADDED, *axes, "remark", *GOODS * (goods or any(v.reload for v in run.vehicles)))
    own += ("windows",) * any(place.windows for place in snapshot.places.values())
    own += ("late_by",) * any(stop.late for route in run.routes for stop in route)
    own += ("date",) * bool(snapshot.date)
    found = rehearsal_of(run)
    own += ("chance_late", "arrive_from", "arrive_to") * bool(found)
    titles = dict.fromkeys(title for details in snapshot.details.values() for title in details)
    sums = [f"day_{name}" for name in figure_names(snapshot.in_metres) if name != "vehicles_used"]
    header = [
        *own,
        *(f"{title} (yours)" if title in (*own, *sums) else title for title in titles),
        *sums,
    ]

    def cells(row: Json) -> list[Any]:
        place, details = snapshot.place(row["id"]), snapshot.details.get(row["id"], {})
        row |= zip(
            ("lon", "lat") if snapshot.geographic else axes,
            snapshot.points.get(place.id, ()),
            strict=False,
        )
        if place.id in run.statuses:
            row["window_start"] = shown_time(run, place.window_start) if place.window_start else ""
            row["window_end"] = (
                shown_time(run, place.window_end) if place.window_end < math.inf else ""
            )
            if place.windows:
                row["windows"] = "; ".join(_span(run, *window) for window in place.windows)
            row["demand"], row["delivery"] = (
                _cell(place.demand),
                _cell(goods_for(place, snapshot.places.__getitem__)),
            )
        if found and place.id in found.chances and "service_begins" in row:
            times = (shown_time(run, round(time, 2)) for time in found.arrivals[place.id])
            row["arrive_from"], row["arrive_to"] = times
            row["chance_late"] = round(found.chances[place.id], 3)
        yours = (details.get(title, "") for title in titles)
        return [*(row.get(name, "") for name in own), *yours, *[""] * len(sums)]

    sheets = [
        (vehicle.id, list(map(cells, _legs(run, k)))) for k, vehicle in enumerate(run.vehicles)
    ]
    for (_, rows), day in zip(sheets, figures(run), strict=True):
        if day.vehicles:
            distance = shown_distance(day.distance, snapshot.in_metres)
            rows[-1][-len(sums) :] = (round(each, 6) for each in (day.cost, distance, day.waiting))
    visited = {stop.id for route in run.routes for stop in route if not stop.failed}
    reasons = run.reasons
    left = (
        {"id": id, "status": s, "remark": reasons.get(snapshot.places[id].pickup_id or id, "")}
        for id, s in run.statuses.items()
    )
    sheets.append((LEFT_OUT, [cells(row) for row in left if row["id"] not in visited]))
    if Path(path).suffix.lower() == ".xlsx":
        write_atomically(path, _workbook(header, sheets))
    else:
        write_csv(path, header, (row for _, rows in sheets for row in rows))


def _span(run: Run, start: float, end: float) -> str:
    day_start = snapshot_of(run).day_start
    return f"{show_time(start, day_start)}-{show_time(end, day_start) if end < math.inf else ''}"


def _cell(load: Load) -> float | str:
    """A number, or with several kinds a text."""
    own = {kind: round(amount, 9) for kind, amount in amounts(load).items()}
    return shown_load(own) if own.keys() - {""} else own.get("") or ""


def _legs(run: Run, vehicle: int) -> list[Json]:
    rows = []
    for visit in visits_of(run, vehicle):
        row: Json = {"vehicle": shown_id(run.vehicles[vehicle]), "stop": visit.position}
        row |= {"id": visit.place.id, "status": visit.status, "load": _cell(visit.load)}
        row |= {"trip": visit.trip or "", "to_load": ", ".join(p.id for p in visit.loaded)}
        row |= {"action": visit.action, "remark": "late" * bool(visit.late)}
        row |= {"late_by": round(visit.late_by, 6) or ""}
        day = snapshot_of(run).date_at(visit.times.get("arrive", visit.times.get("leaves", 0.0)))
        row["date"] = str(day or "")
        if visit.position or visit.loaded:
            rows.append(row | {name: shown_time(run, time) for name, time in visit.times.items()})
    return rows


def _workbook(header: list[str], sheets: list[tuple[str, list[list[Any]]]]) -> bytes:
    import xlsxwriter

    buffer, taken = io.BytesIO(), set[str]()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for number, (title, rows) in enumerate(sheets):
            sheet = book.add_worksheet(
                title if number == len(sheets) - 1 else sheet_name(title, taken)
            )
            for line, row in enumerate([header, *rows]):
                for column, cell in enumerate(row):
                    if not isinstance(cell, str):
                        sheet.write_number(line, column, cell)
                    elif cell:
                        text = cut(cell, CELL_LENGTH)
                        sheet.write_string(line, column, text, None if line else bold)
            sheet.write_comment(0, FIRST.index("depart"), "From the stop before. See also: leaves.")
            sheet.autofit()
            sheet.freeze_panes(1, 3)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            sheet.repeat_rows(0)
    return buffer.getvalue()
