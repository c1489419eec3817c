"""Which day a table is about, and the dates that its clock times get from other columns."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import date
from itertools import chain

from ..._base.errors import InputError
from ..._model.day.times import clock_text, parse_clock
from ..cells.kinds import BLANKS
from ..cells.moments import Moment, Timeline, date_in, parse_moment
from ..cells.text import warn
from ..roles.headers import plain
from .columns import Columns


def _is_undated(cell: str) -> bool:
    return ":" in cell and not ((moment := parse_moment(cell)) and moment.days)


def choose_dates(columns: Columns) -> None:
    """Only beside clock times. When an order was placed says nothing of its window."""
    timed = [
        role for role in (*columns.of_kind("time"), *columns.of_kind("slot")) if role in columns
    ]
    cells = [cell for role in timed for cell in columns.sample(columns.index[role])]
    if any(":" in cell or parse_moment(cell) for cell in cells):
        columns.choose("delivery_date")
    if not any(map(_is_undated, cells)):
        return
    for index in list(columns.options("date")):
        ordered = re.match("order|request|created", plain(columns.table.titles[index]))
        if ordered and not any(map(_is_undated, columns.cells("request_time"))):
            columns.pass_over("date", index)
            columns.account.reread.add("window")
    columns.choose("date")


def _dates(columns: Columns, role: str) -> list[str]:
    def parse(cell: str) -> str:
        if not date_in(cell) and cell.casefold() not in BLANKS:
            raise InputError(f"{role} must be like 2026-03-02, not {cell!r}")
        return date_in(cell)

    return columns.read(role, parse)


def _moments(cells: Iterable[str]) -> list[Moment]:
    clocks = (cell for cell in dict.fromkeys(cells) if ":" in cell or cell[-1:] in "mM.")
    return list(filter(None, map(parse_moment, clocks)))


def timeline_of(columns: Columns, cells: dict[str, list[str]], start: Moment) -> Timeline | None:
    """Joins the dates to the times in `cells`. A plain date is that of the request times if they
    need one, and else of the windows."""
    times, path = columns.of_kind("time"), columns.table.sheet.path
    dates = {role: _dates(columns, role) for role in ("date", "delivery_date") if role in columns}
    asks = any(map(_is_undated, cells.get("request_time", ())))
    for role in times if dates else ():
        own = (
            "date"
            if role == "request_time" or not (asks or "delivery_date" in dates)
            else "delivery_date"
        )
        for row, day in enumerate(dates.get(own, ())):
            if day and parse_clock(cells[role][row]) is not None:
                cells[role][row] = f"{day} {cells[role][row]}"
    visits = [cells[role] for role in times if role != "request_time"]
    visits += (
        [[day and f"{day} 23:59" for day in dates["delivery_date"]]]
        if "delivery_date" in dates
        else []
    )
    asked, due = _moments(cells.get("request_time", ())), _moments(chain(*visits))
    if not asked + due:
        return None
    timeline, days = Timeline(start, asked + due, latest="date" in dates), _days(asked + due)
    earlier = Timeline(start, asked + due).first_day() < Timeline(start, due).first_day()
    if earlier and 2 * _dated_rows(visits) >= len(columns.table.rows):
        timeline, days = Timeline(_start_before(start, due), asked + due), _days(due)
        columns.account.reread |= {"window", "request_time"}
        columns.account.notes.append("the day is that of the visits, and earlier orders are known")
    if len(days) > 1 and not start.days:
        first, clock = date.fromordinal(timeline.first_day()), clock_text(start.minutes)[:5]
        warn(
            path,
            f"it has {len(days)} dates, and time 0 is taken to be {first} {clock}; "
            f"--day-start {first}T{clock} or another date settles it",
        )
    if len(set(dates.get("delivery_date", ())) - {""}) > 1:
        title = columns.title("delivery_date")
        warn(path, f"{title!r} has several dates, but all rows are planned; keep one day's")
    columns.account.start = timeline.start
    return timeline


def _days(moments: list[Moment]) -> set[object]:
    return {moment.days for moment in moments if moment.days}


def _dated_rows(columns: list[list[str]]) -> int:
    return sum(bool(_days(_moments(row))) for row in zip(*columns, strict=True))


def _start_before(start: Moment, due: list[Moment]) -> Moment:
    """On their first date, or the day before if they all lie in the night before its start."""
    days = []
    for order in 0, 1:
        dated = [(moment.days[order], moment.minutes) for moment in due if moment.days]
        first = min(day or 0 for day, _ in dated)
        night = all(minutes < start.minutes for day, minutes in dated if day == first)
        days.append(first - night if first else None)
    return start._replace(days=(days[0], days[1]))
