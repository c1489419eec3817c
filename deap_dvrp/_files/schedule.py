"""The day as its drivers read it: a table of stops, as CSV or as a workbook."""

from __future__ import annotations

import io
import math
import re
from pathlib import Path
from typing import Any

from .._base.storage import Json, PathLike, write_atomically
from .._model.figures import figure_names, legs_of, shown_distance
from .._model.route import done_at
from .._model.run import Run, Status, atlas_of, figures
from .._model.vehicle import shown_id
from .export import shown_time, write_csv

FIRST = ("vehicle", "stop", "id", "status", "depart", "arrive")
ADDED = ("service_begins", "service_ends", "leaves", "window_start", "window_end", "demand", "load")
LEFT_OUT = "Left out"
#: Excel's limits on the name of a sheet and on the text of a cell.
NAME_LENGTH, CELL_LENGTH = 31, 32_767


def write_schedule(run: Run, path: PathLike) -> None:
    """Write a row for each leg, and then one without a vehicle for each customer not visited.

    The columns are ``vehicle,stop,id,status,depart,arrive``, in which ``depart`` is the departure
    from the stop before. Then come ``service_begins``, ``service_ends``, when the vehicle
    ``leaves`` this stop, the window, the ``demand``, the ``load`` after it, the place, a
    ``remark``, and the instance's other columns. Each vehicle's last row ends with the ``cost``,
    the ``distance`` or ``distance_km`` and the ``waiting`` of its day, as ``day_cost`` and so on.

    It is CSV, unless the path ends in ``.xlsx``: that has a sheet for each vehicle, and one for
    the customers left out.
    """
    atlas = atlas_of(run)
    axes = (("lat", "lon") if atlas.geographic else ("x", "y")) if atlas.points else ()
    own = (*FIRST, *ADDED, *axes, "remark")
    titles = dict.fromkeys(title for details in atlas.details.values() for title in details)
    sums = [f"day_{name}" for name in figure_names(atlas.in_metres) if name != "vehicles_used"]
    header = [
        *own,
        *(f"{title} (yours)" if title in (*own, *sums) else title for title in titles),
        *sums,
    ]

    def cells(row: Json) -> list[Any]:
        place, details = atlas.places[row["id"]], atlas.details.get(row["id"], {})
        row |= zip(
            ("lon", "lat") if atlas.geographic else axes,
            atlas.points.get(place.id, ()),
            strict=False,
        )
        if place.id in run.statuses:
            row["window_start"] = shown_time(run, place.window_start) if place.window_start else ""
            row["window_end"] = (
                shown_time(run, place.window_end) if place.window_end < math.inf else ""
            )
            row["demand"] = place.demand or ""
        yours = (details.get(title, "") for title in titles)
        return [*(row.get(name, "") for name in own), *yours, *[""] * len(sums)]

    sheets = [
        (vehicle.id, list(map(cells, _legs(run, k)))) for k, vehicle in enumerate(run.vehicles)
    ]
    for (_, rows), day in zip(sheets, figures(run), strict=True):
        if day.vehicles:
            distance = shown_distance(day.distance, atlas.in_metres)
            rows[-1][-len(sums) :] = (round(each, 6) for each in (day.cost, distance, day.waiting))
    visited, reasons = {stop.id for route in run.routes for stop in route}, run.reasons
    left = (
        {"id": id, "status": s, "remark": reasons.get(id, "")} for id, s in run.statuses.items()
    )
    sheets.append((LEFT_OUT, [cells(row) for row in left if row["id"] not in visited]))
    if Path(path).suffix.lower() == ".xlsx":
        write_atomically(path, _workbook(header, sheets))
    else:
        write_csv(path, header, (row for _, rows in sheets for row in rows))


def _legs(run: Run, vehicle: int) -> list[Json]:
    own, route, places = run.vehicles[vehicle], run.routes[vehicle], atlas_of(run).places
    rows, load, route = [], 0.0, legs_of(own, route) or route
    for number, stop in enumerate(route, 1):
        place, status = places[stop.id], run.statuses.get(stop.id, "depot")
        times = {"depart": stop.depart, "arrive": stop.arrive}
        if status not in ("depot", Status.CANCELLED):
            times |= {
                "service_begins": max(stop.arrive, place.window_start),
                "service_ends": done_at(stop, place),
            }
            load += place.demand
        if number < len(route):
            times["leaves"] = route[number].depart
        load = 0.0 if stop.id == own.end else load
        row: Json = {"vehicle": shown_id(own), "stop": number, "id": stop.id, "status": status}
        row |= {"load": round(load, 9) or "", "remark": "late" * stop.late}
        rows.append(row | {name: shown_time(run, time) for name, time in times.items()})
    return rows


def _workbook(header: list[str], sheets: list[tuple[str, list[list[Any]]]]) -> bytes:
    import xlsxwriter

    buffer, taken = io.BytesIO(), {LEFT_OUT.casefold(), "history"}
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for number, (title, rows) in enumerate(sheets):
            sheet = book.add_worksheet(title if number == len(sheets) - 1 else _name(title, taken))
            for line, row in enumerate([header, *rows]):
                for column, cell in enumerate(row):
                    if not isinstance(cell, str):
                        sheet.write_number(line, column, cell)
                    elif cell:
                        sheet.write_string(line, column, cell[:CELL_LENGTH], None if line else bold)
            sheet.write_comment(0, FIRST.index("depart"), "From the stop before. See also: leaves.")
            sheet.autofit()
            sheet.freeze_panes(1, 3)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            sheet.repeat_rows(0)
    return buffer.getvalue()


def _name(id: str, taken: set[str]) -> str:
    """One that Excel accepts, and that no other sheet has."""
    stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", "_", f"Vehicle {id}" if id.isdigit() else id)
    name, count = stem[:NAME_LENGTH], 1
    while name.casefold() in taken:
        count += 1
        name = f"{stem[: NAME_LENGTH - 7]} ({count})"
    taken.add(name.casefold())
    return name
