"""The day as its drivers read it: a workbook with a sheet for each."""

from __future__ import annotations

import datetime
import io
import math
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from ..._base.errors import InputError
from ..._base.storage import PathLike, write_atomically
from ..._model.day.load import Load, amounts, shown_load
from ..._model.day.place import Place
from ..._model.day.times import to_the_minute
from ..._model.rules.loads import goods_for
from ..._model.runs.run import Run, Status, finishes, snapshot_of
from ..cells.units import words_of
from .addresses import addresses
from .sheets import CELL_LENGTH, LEFT_OUT, cut, sheet_name
from .visits import Visit, left_out, visits_of

#: The columns in their order, and the most characters that each is wide.
WIDTHS = {"No.": 5, "Arrive": 12, "Leave": 12, "Stop": 20, "Address": 42, "Window": 14}
WIDTHS |= {"What to do": 30, "Notes": 40, "Status": 18, "Why": 50}
#: Text under such a header needs no label among the notes.
NOTES = {"note", "notes", "comment", "comments", "remark", "remarks", "instructions", "description"}
#: On a day that is still running, a stop's status is shown once it is one of these.
OVER = Status.SERVED, Status.PRESUMED
TAKE_BREAK = "Take your break"

Row = dict[str, Any]


class _Sheet(NamedTuple):
    title: str
    about: list[str]
    rows: list[Row]


def check_workbook_name(path: PathLike) -> None:
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"{path}: the drivers' sheets are a workbook, so its name ends in .xlsx")


def write_drivers(run: Run, path: PathLike) -> None:
    """Write an xlsx workbook with a sheet for each vehicle that goes out, and one for the customers
    who are left out.

    A sheet begins with the fleet table's other columns. Each stop has its number, the times to
    arrive and to leave, its address and window, what to deliver or collect, and as notes the rest
    of its row. Only the sheets of a day that is still running say that a stop is served. If the
    day has a date, each sheet has that on which its vehicle leaves, and a time on another has its
    own.
    """
    check_workbook_name(path)
    words, taken = _Words(run), set[str]()
    sheets = {}
    for k, (vehicle, finish) in enumerate(zip(run.vehicles, finishes(run), strict=True)):
        visits = visits_of(run, k)
        if any(visit.place.id in run.statuses for visit in visits):
            title = f"Vehicle {vehicle.id}" if vehicle.id.isdigit() else vehicle.id
            about = [f"{heading}: {text}" for heading, text in vehicle.details.items()]
            sheets[sheet_name(vehicle.id, taken)] = words.day(title, about, visits, finish)
    sheets[LEFT_OUT] = words.absent()
    write_atomically(path, _workbook(sheets, snapshot_of(run).source))


def driver_rows(run: Run, vehicle: int) -> list[tuple[Visit, Row]]:
    """Those of its sheet, each also with the `goods` to load. It has none if it stays at home."""
    visits, words = visits_of(run, vehicle), _Words(run)
    if not any(visit.place.id in run.statuses for visit in visits):
        return []
    rows = words.day("", [], visits, 0.0).rows
    return [
        (visit, row | {"goods": words.goods(visit)})
        for visit, row in zip(visits, rows, strict=True)
    ]


class _Words:
    """Puts a run into a driver's words."""

    def __init__(self, run: Run) -> None:
        self._run, self._snapshot, self._addresses = (
            run,
            snapshot_of(run),
            addresses(snapshot_of(run)),
        )
        self._date: datetime.date | None = None  # of the sheet at hand

    def day(self, title: str, about: list[str], visits: list[Visit], finish: float) -> _Sheet:
        self._date = self._snapshot.date_at(visits[0].times["leaves"])
        numbers, rows, count = dict[str, int](), list[Row](), 0
        for visit in visits:
            if served := visit.place.id in self._run.statuses:
                numbers[visit.place.id] = count = count + 1
            rows.append({"No.": count if served else ""} | self._stop(visit))
        for index in reversed(range(len(rows))):  # A stop that is tried again has two numbers.
            visit, row = visits[index], rows[index]
            numbers |= {visit.place.id: row["No."]} if row["No."] else {}
            row["What to do"] = self._task(visit, numbers)
        leaves = visits[0].times["leaves"]
        dated = f"{self._date:%A} {self._date}. " if self._date else ""
        stops = f"{count} stop{'s' * (count > 1)}"
        return _Sheet(
            title,
            [
                *about,
                f"{dated}{stops}. Leave at {self._time(leaves)}, done at {self._time(finish)}.",
            ],
            rows,
        )

    def absent(self) -> _Sheet:
        self._date = self._snapshot.date_at(0.0)
        rows = [
            self._place(self._snapshot.places[id]) | {"Status": status, "Why": why}
            for id, (status, why) in left_out(self._run).items()
        ]
        about = "These customers are on no route." if rows else "Nobody is left out."
        return _Sheet(LEFT_OUT, [about], rows)

    def goods(self, visit: Visit) -> list[str]:
        place = self._snapshot.place
        return [f"{own.id}: {self._load(goods_for(own, place))}" for own in visit.loaded]

    def _stop(self, visit: Visit) -> Row:
        times = {name: self._time(time) for name, time in visit.times.items()}
        if visit.status == "break":
            return {"Arrive": times["arrive"], "Leave": times.get("service_ends", "")}
        over = "now" in self._run.settings and visit.status in OVER
        known = over or visit.status in (Status.FAILED, Status.CANCELLED)
        status = ", ".join([str(visit.status)] * known + [visit.late] * bool(visit.late))
        row = {"Arrive": times.get("arrive", ""), "Leave": times.get("leaves", "")}
        return row | self._place(visit.place) | {"Status": status}

    def _place(self, place: Place) -> Row:
        (address, others), point = (
            self._addresses[place.id],
            self._snapshot.points.get(place.id, ()),
        )
        where = ", ".join(f"{n:.8g}" for n in (point[::-1] if self._snapshot.geographic else point))
        notes = (
            text if NOTES.issuperset(words_of(title) or ["?"]) else f"{title}: {text}"
            for title, text in others.items()
        )
        windows = place.windows or [(place.window_start, place.window_end)]
        spans = [self._span(*window) for window in windows if place.id in self._run.statuses]
        row = {"Stop": place.id, "Address": address or where, "Window": "\n".join(spans)}
        return row | {"Notes": "\n".join(notes)}

    def _task(self, visit: Visit, numbers: dict[str, int]) -> str:
        place = visit.place
        if visit.status in ("break", Status.CANCELLED):
            return TAKE_BREAK * (visit.status == "break")
        if visit.status == "depot":
            goods = [numbers.get(stop.id, stop.id) for stop in visit.loaded]
            load = [f"load {self._load(visit.load)} for {_stops(goods)}"] if goods else []
            text = ", then ".join(["unload"] * visit.action.startswith("unload") + load)
            if text == "unload" and place.id in (own.stands for own in self._run.vehicles):
                text = "hand your goods to the vehicle that comes for them"
        elif place.pickup_id:
            origin = place.pickup_id.removeprefix(f"{place.id} from ")  # after a breakdown
            load = [self._load(goods_for(place, self._snapshot.place)), f"from {origin}"]
            text = " ".join(filter(None, ["drop off", *load]))
        elif visit.action == "pick up":
            text = f"pick up {self._load(place.demand)}".strip()
        else:
            both = ("deliver", place.delivery), ("collect", place.demand)
            text = ", and ".join(f"{verb} {self._load(own)}" for verb, own in both if own)
        return text[:1].upper() + text[1:]

    def _load(self, load: Load) -> str:
        unit = self._snapshot.load_unit
        return shown_load({kind or unit: round(n, 9) for kind, n in amounts(load).items()})

    def _span(self, start: float, end: float) -> str:
        if end == math.inf:
            return f"from {self._time(start)}" * bool(start)
        if 0 < start < end:
            return f"{self._time(start)}–{self._time(end)}"
        return f"{'by' if start < end else 'at'} {self._time(end)}"

    def _time(self, time: float) -> str:
        """With its date, unless that is the sheet's."""
        text, _, later = to_the_minute(time, self._snapshot.day_start).partition(" +")
        if not (first := self._snapshot.date_at(0.0)):
            return text + f" +{later}" * bool(later)
        day = first + datetime.timedelta(int(later[:-1] or 0))
        return text if day == self._date else f"{text} on {day}"


def _stops(goods: list[int | str]) -> str:
    """Such as "stops 1 to 4, 7". Goods whose stop has left the route have its id."""
    numbers, parts = sorted(each for each in goods if isinstance(each, int)), []
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        own = [str(number) for _, number in pairs]
        parts += [f"{own[0]} to {own[-1]}"] if len(own) > 2 else own
    ids = [each for each in goods if isinstance(each, str)]
    named = ("stop", parts, numbers), ("order", ids, ids)
    return ", and ".join(
        f"{noun}{'s' * (len(own) > 1)} {', '.join(texts)}" for noun, texts, own in named if own
    )


def _workbook(sheets: dict[str, _Sheet], source: str | None) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        cell = {"text_wrap": True, "valign": "top", "align": "left", "bottom": 1}
        plain = book.add_format(cell | {"bottom_color": "#BBBBBB"})
        shaded = book.add_format(cell | {"bottom_color": "#BBBBBB", "bg_color": "#EEEEEE"})
        bold = book.add_format(cell | {"bold": True})
        large = book.add_format({"bold": True, "font_size": 16})
        for name, (title, about, rows) in sheets.items():
            sheet, top = book.add_worksheet(name), len(about) + 2
            for line, text in enumerate([title, *about]):
                sheet.write_string(line, 0, cut(text, CELL_LENGTH), None if line else large)
            used = [heading for heading in WIDTHS if any(row.get(heading) for row in rows)]
            for column, heading in enumerate(used):
                texts = [heading, *(str(row.get(heading, "")) for row in rows)]
                longest = max(len(line) for text in texts for line in text.split("\n"))
                sheet.set_column(column, column, min(longest + 3, WIDTHS[heading]))
                sheet.write_string(top, column, heading, bold)
                for line, row in enumerate(rows, top + 1):
                    value, look = row.get(heading, ""), plain if row.get("No.") else shaded
                    if isinstance(value, int):
                        sheet.write_number(line, column, value, look)
                    else:
                        look = look if "No." in used else plain
                        sheet.write_string(line, column, cut(value, CELL_LENGTH), look)
            sheet.freeze_panes(top + 1, 0)
            sheet.repeat_rows(top)
            sheet.set_landscape()
            sheet.set_margins(0.4, 0.4, 0.5, 0.6)
            sheet.fit_to_pages(1, 0)
            sheet.set_footer(f"&L{cut(source or '', 100).replace('&', '&&')}&C&A&RPage &P")
    return buffer.getvalue()
