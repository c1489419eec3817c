"""Tables of places: ours, people's spreadsheets, and the three formats of the paper's authors."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice

from .._base.errors import InputError
from .._model.instance import MAX_CUSTOMERS
from .._model.times import parse_clock
from .header import find_header, no_header
from .listing import Entry, Listing
from .moments import Moment, Timeline, parse_moment
from .numerals import decimal_mark, read_number, readings
from .sheet import Row, Sheet
from .text import error_at

TYPES = dict.fromkeys(["depot", "start", "end", "start depot", "end depot", "warehouse"], True)
TYPES |= dict.fromkeys(["customer", "client", "node", "stop", "request", ""], False)
TRUTHS = dict.fromkeys(
    ["yes", "y", "true", "t", "1", "1.0", "x", "ja", "wahr", "oui", "vrai"], True
)
TRUTHS |= dict.fromkeys(
    ["no", "n", "false", "f", "0", "0.0", "nein", "falsch", "non", "faux"], False
)
NUMERIC = ("x", "y", "lat", "lon", "request_time", "service_time")

Record = dict[str, str]


def read_table(
    sheets: Iterable[Sheet],
    start: Moment | None,
    decimal: str | None,
    on_roads: bool,
    tabulated: bool,
) -> Listing:
    """Read the first sheet that has a header. `on_roads` and `tabulated` say where travel times
    come from, and so which columns give a place."""
    sheet, header, columns = _first_table(sheets)
    rows = _body(sheet, header, columns)
    place = _place_columns(sheet, (header or rows[0]).line, columns, on_roads, tabulated)
    records = [
        {
            role: row.cells[index] if index < len(row.cells) else ""
            for role, index in columns.items()
        }
        for row in rows
    ]
    numeric = (record[role] for record in records for role in NUMERIC if role in record)
    mark = decimal or decimal_mark(numeric, sheet.delimiter)
    moments = [m for record in records if (m := parse_moment(record.get("request_time", "")))]
    timeline = Timeline(start, moments) if start and moments else None
    entries: list[Entry] = []
    ends: list[Entry] = []  # Rows marked as the end depot go last, wherever they stand.
    for number, (row, record) in enumerate(zip(rows, records, strict=True), 1):
        try:
            entry = _entry(row.line, str(record.get("id", number)), record, place, mark)
            entry.request_time = _request_time(record.get("request_time", ""), mark, timeline)
        except InputError as error:
            raise error_at(sheet.path, row.line, error) from error
        entry.is_depot |= header is None and number <= 2
        (ends if record.get("type", "").casefold().startswith("end") else entries).append(entry)
    return Listing(entries + ends, geographic="lat" in place)


def _first_table(sheets: Iterable[Sheet]) -> tuple[Sheet, Row | None, dict[str, int]]:
    problems = []
    for sheet in sheets:
        try:
            if found := find_header(sheet):
                return sheet, *found
            problems.append(no_header(sheet))
        except InputError as error:
            problems.append(error)
    raise problems[0]


def _body(sheet: Sheet, header: Row | None, columns: dict[str, int]) -> list[Row]:
    below = (row for row in sheet.rows() if header is None or row.line > header.line)
    rows = list(islice(below, MAX_CUSTOMERS + 3))
    if not rows:
        raise error_at(sheet.path, header.line if header else 1, "no row follows the header")
    if len(rows) > MAX_CUSTOMERS + 2:
        raise error_at(sheet.path, rows[-1].line, f"the limit is {MAX_CUSTOMERS:,} customers")
    _check_stated_size(sheet, len(rows))
    if re.fullmatch(r"(grand )?totals?:?|sum:?", rows[-1].cells[0], re.IGNORECASE):
        raise error_at(
            sheet.path, rows[-1].line, f"{rows[-1].cells[0]!r} looks like a row of totals"
        )
    if not sheet.delimiter:
        return rows
    width = len(header.cells) if header else len(columns)
    for row in rows:
        if any(row.cells[width:]):
            hint = "is a delimiter inside a cell without quotes?"
            raise error_at(sheet.path, row.line, f"more than {width} cells in {row.cells}; {hint}")
    if sheet.open_ended and len(rows[-1].cells) <= max(columns.values()):
        raise error_at(sheet.path, rows[-1].line, f"the file is cut off after {rows[-1].cells}")
    return rows


def _check_stated_size(sheet: Sheet, rows: int) -> None:
    """The authors' netgen format states its number of rows above the header."""
    stated = {
        found[1]: (row.line, int(found[2]))
        for row in sheet.head()
        if (found := re.fullmatch(r"(N_NODES|N_DEPOTS): *([0-9]{1,9})", row.cells[0]))
    }
    if "N_NODES" in stated and rows != sum(count for _, count in stated.values()):
        cause = f"{rows} rows do not match N_NODES and N_DEPOTS; is the file cut off?"
        raise error_at(sheet.path, stated["N_NODES"][0], cause)


def _place_columns(
    sheet: Sheet, line: int, columns: dict[str, int], on_roads: bool, tabulated: bool
) -> list[str]:
    pairs = [pair for pair in (["lat", "lon"], ["x", "y"]) if pair[0] in columns]
    if on_roads and "node" in columns:
        return ["node", *(pairs[0] if pairs else [])]
    if len(pairs) == 2 and not (on_roads or tabulated):
        raise error_at(
            sheet.path, line, "there are both x, y and lat, lon; rename the pair not meant"
        )
    if pairs or tabulated:
        return pairs[0] if pairs else []
    if "node" in columns:
        raise error_at(sheet.path, line, "places are road nodes, so --roads must name the network")
    raise error_at(
        sheet.path, line, "no column gives a place: add x and y, lat and lon, or --matrix"
    )


def _entry(line: int, id: str, record: Record, place: list[str], mark: str | None) -> Entry:
    entry = Entry(line, id, _word("type", record.get("type", ""), TYPES, "depot or customer"))
    if "node" in place and (record["node"] or len(place) == 1):
        entry.node = record["node"]
    elif place:
        first, second = (read_number(role, record[role], mark) for role in place[-2:])
        entry.point = first, second
    if service := record.get("service_time"):
        duration = parse_clock(service)
        entry.service_time = (
            read_number("service_time", service, mark, 0) if duration is None else duration
        )
    for role in "optional", "mandatory":
        if record.get(role):
            entry.mandatory = _word(role, record[role], TRUTHS, "yes or no") == (
                role == "mandatory"
            )
    return entry


def _word(name: str, cell: str, words: dict[str, bool], expected: str) -> bool:
    word = cell.casefold().replace("_", " ")
    if word not in words:
        raise InputError(f"{name} must be {expected}, not {cell!r}")
    return words[word]


def _request_time(cell: str, mark: str | None, timeline: Timeline | None) -> float:
    moment = parse_moment(cell)
    if moment is None:
        if timeline and cell and set(readings(cell).values()) != {0}:
            raise InputError(f"request_time must be a clock time like the others, not {cell!r}")
        return read_number("request_time", cell or "0", mark, 0)
    if timeline is None:
        raise InputError(f"request_time {cell!r} is a clock time, so --day-start is needed")
    return timeline.minutes(cell, moment)
