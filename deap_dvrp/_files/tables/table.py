"""Tables of places: ours, people's spreadsheets, and the three formats of the paper's authors."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import compress
from typing import NamedTuple

from ..._base.errors import InputError
from ..._model.travel.geometry import as_points
from ..cells.numerals import decimal_mark, read_number, readings
from ..cells.points import is_on_plane, point_in
from ..cells.sheet import Sheet
from ..cells.slots import is_range, is_time
from ..listing import Entry, Listing
from ..roles.declared import DROP_OFF, FURTHER, PLACE_ROLES
from ..roles.headers import is_named
from .columns import Columns
from .dates import choose_dates
from .depots import is_first_row_bare, mark_depots
from .doubts import doubt_places, doubt_request_times
from .guesses import guess_duration
from .header import Table, first_table
from .ids import choose_id, choose_type, ids_in, read_types
from .loads import LoadColumn, choose_loads, read_loads
from .matching import guess_needs
from .pairs import (
    choose_pickup_id,
    choose_second_place,
    drop_offs,
    read_pickup_ids,
    share_with_drop_offs,
)
from .reading import Reading
from .spans import read_spans
from .terms import choose_terms, read_terms
from .timing import Timing, day_unit
from .unit_cells import with_units
from .unused import speak_of_unused
from .values import Values

NUMERIC = ("x", "y", "lat", "lon", "request_time", "service_time")
TIMES = ("request_time", "window_start", "window_end")
FURTHER_WINDOWS = [(f"window_start{end}", f"window_end{end}") for end in FURTHER]
#: The other columns of the authors' files only say how they were made.
AUTHORS_TITLES = ["ID", "X", "Y", "Request.time", "Types"]


class Travelling(NamedTuple):
    """Where travel times come from, and so which columns give a place."""

    on_roads: bool
    tabulated: bool
    units: dict[str, str]  # their unit, by where it is stated
    labels: Collection[str] = ()  # of a matrix


def table_in(sheets: Iterable[Sheet], reading: Reading, labels: Collection[str] = ()) -> Table:
    """The first sheet that has a header."""
    table = first_table(sheets, PLACE_ROLES, reading.columns.values(), labels)
    return with_units(table, PLACE_ROLES)


def read_table(
    table: Table, reading: Reading, travel: Travelling, depots: Sequence[str], further: bool = False
) -> Listing:
    """`depots` are the ids that the user has named. Of `further` rows, the unused columns have been
    spoken of. Call it through `without_misfits`."""
    columns = Columns(table, PLACE_ROLES, reading, "--column")
    other_names = choose_id(columns, depots, travel.labels)
    choose_type(columns)
    flags = mark_depots(columns, bool(depots))
    choose_second_place(columns)
    place = _choose_place(columns, travel)
    choose_pickup_id(columns)
    _choose_times(columns, reading)
    loads = choose_loads(columns, reading)
    choose_terms(columns, reading)
    guess_duration(columns, "service_time")
    guess_needs(columns, reading.fleet)
    choose_dates(columns)
    needed = [*place * (not travel.tabulated), "id"]
    columns.sure |= {
        r
        for r in (*needed, "type", *NUMERIC[:4])
        if r in columns and (r in needed or is_named(columns.title(r), r))
    }
    columns.close()
    mark = reading.decimal or _mark(columns, loads)
    columns.account.mark = mark if _is_proven(columns, [*place, *NUMERIC]) else None
    kinds = [kind or "depot" * flag for kind, flag in zip(read_types(columns), flags, strict=True)]
    ids = (
        columns.read("id", str, ids_in(columns, columns.index["id"]))
        if "id" in columns
        else list(map(str, range(1, len(kinds) + 1)))
    )
    entries = [
        Entry(row.line, id, bool(kind) or (table.header is None and number < 2))
        for number, (row, id, kind) in enumerate(zip(table.rows, ids, kinds, strict=True))
    ]
    for row, entry in enumerate(entries):
        entry.names = tuple(table.cells[index][row] for index in other_names)
    homes = [e.is_depot or not {e.id, *e.names}.isdisjoint(depots) for e in entries]
    depot_names = ((name, e.id) for e in compress(entries, homes) for name in e.names)
    columns.account.aliases = {name: id for name, id in depot_names if name and name not in ids}
    seconds = drop_offs(columns, entries, homes)
    geographic = "lat" in place or ("coordinates" in place and not _is_on_plane(columns))
    for prefix, own in ("", entries), (DROP_OFF, seconds):
        roles = [prefix + role for role in place]
        with columns.trying(
            *(own for own in columns.index if own.startswith(prefix)) if prefix else roles
        ):
            _read_places(columns, own, roles, travel.on_roads, mark)
    _read_times(columns, entries, seconds, reading, mark, travel)
    read_pickup_ids(columns, entries, homes)
    if "request_time" in columns and not is_named(columns.title("request_time"), "request_time"):
        for entry in entries:  # A depot's row may well say when it was created.
            entry.request_time *= not (entry.is_depot or entry.id in depots)
    read_terms(columns, entries, reading, mark, homes)
    rows = [*entries, *filter(None, seconds)]
    carried = read_loads(columns, loads, entries, {e.pickup_id for e in rows}, homes, reading, mark)
    pickups = {entry.pickup_id for entry in rows}
    for entry in rows:
        if "delivery" in entry.loads and (entry.pickup_id or entry.id in pickups):
            with columns.trying(*(role for role in columns.index if role.startswith("delivery"))):
                raise InputError(
                    f"{entry.id!r} is one stop of a pair, so it cannot get a delivery too"
                )
    _read_details(columns, entries)
    share_with_drop_offs(columns, entries, seconds)
    doubt_request_times(columns, entries)
    if "id" not in columns:
        columns.account.notes.append("ids are row numbers, from 1")
    if not further and table.titles[:5] != AUTHORS_TITLES:
        speak_of_unused(
            columns, "stops", [e.id for e, home in zip(entries, homes, strict=True) if not home]
        )
    doubt_places(columns, rows, geographic, not (travel.on_roads or travel.tabulated))
    # Rows marked as the end depot go last, wherever they stand.
    order = sorted(range(len(entries)), key=lambda row: kinds[row].startswith("end"))
    listed = [entry for row in order for entry in (entries[row], seconds[row]) if entry]
    return Listing(
        listed, columns.account, geographic, kinds=carried, bare=is_first_row_bare(columns)
    )


def _choose_place(columns: Columns, travel: Travelling) -> list[str]:
    table, pairs = columns.table, []
    for pair in ["lat", "lon"], ["x", "y"]:
        firsts = [columns.index.get(role, next(columns.options(role), None)) for role in pair]
        exact = [
            i is not None and is_named(table.titles[i], role)
            for role, i in zip(pair, firsts, strict=True)
        ]
        if None in firsts and (any(exact) or columns.named & set(pair) & set(columns.index)):
            raise table.error(f"{pair[0]} and {pair[1]} each need a column: {table.titles}")
        if None not in firsts:
            pairs.append((0 if columns.named & set(pair) else 1 if all(exact) else 2, pair, firsts))
    pairs.sort(key=lambda pair: pair[0])
    if len(pairs) == 2 and pairs[0][0] == pairs[1][0] and not (travel.on_roads or travel.tabulated):
        raise table.error(
            "there are both x, y and lat, lon; leave a pair out, as in --column x= --column y="
        )
    place: list[str] = []
    for _, place, firsts in pairs[:1]:
        for role, index in zip(place, firsts, strict=True):
            columns.take(role, index or 0)
    if not place:
        columns.choose("coordinates")
        place = ["coordinates"] * ("coordinates" in columns and any(columns.cells("coordinates")))
    has_nodes = columns.may_have("node")
    if (travel.on_roads or travel.tabulated) and has_nodes:
        columns.choose("node")
        return ["node", *place]
    if place or travel.tabulated:
        return place
    if has_nodes:
        raise table.error("places are road nodes, so --roads must name the network")
    raise table.error(
        "no column gives a place: add x and y, lat and lon, or --matrix; "
        "--column lat=HEADER names one"
    )


def _choose_times(columns: Columns, reading: Reading) -> None:
    columns.choose_plain()
    if any(is_range(cell) and not is_time(cell) for cell in set(columns.cells("request_time"))):
        columns.leave_out("request_time", "has ranges; for windows give --column window=HEADER")
    if reading.start is None and any(":" in cell for cell in columns.cells("request_time")):
        if not is_named(columns.title("request_time"), "request_time"):
            columns.leave_out("request_time", "has clock times, which need --day-start")
        columns.sure.add("request_time")


def _mark(columns: Columns, loads: list[LoadColumn]) -> str | None:
    """Columns that release 0.1 did not read have a say only where the others prove nothing."""
    delimiter = columns.table.sheet.delimiter
    cells = [cell for role in NUMERIC for cell in columns.cells(role) if "." in cell or "," in cell]
    if not any(len(readings(cell)) == 1 for cell in cells[:2000]):
        more = [columns.cells(role) for role in ("window_start", "window_end", "value")]
        more += [columns.table.cells[load.place] for load in loads]
        cells += [cell for column in more for cell in set(column) if len(readings(cell)) == 1]
    return decimal_mark(cells, delimiter)


def _is_proven(columns: Columns, roles: list[str]) -> bool:
    """Whether some number can be read with only one decimal mark."""
    return any(len(readings(cell)) == 1 for role in roles for cell in columns.cells(role)[:200])


def _is_on_plane(columns: Columns) -> bool:
    return is_on_plane(columns.title("coordinates"), filter(None, columns.cells("coordinates")))


def _read_places(
    columns: Columns,
    entries: Sequence[Entry | None],
    place: list[str],
    on_roads: bool,
    mark: str | None,
) -> None:
    """On roads, a node takes the place of a point. Beside a matrix it names a row."""
    if not any(entries):
        return
    if missing := [role for role in place if role not in columns and not role.endswith("node")]:
        raise columns.table.error(f"a row's second place needs a column for {missing[0]}")
    roles, by_node = (
        [role for role in place if not role.endswith("node")],
        "node" in place[0] if place else False,
    )
    nodes = columns.read(place[0], str) if by_node else [""] * len(entries)
    skipped = [
        entry is None or bool(node and on_roads) for entry, node in zip(entries, nodes, strict=True)
    ]

    def cells_of(role: str, filler: str) -> list[str]:
        return [filler if skip else c for skip, c in zip(skipped, columns.cells(role), strict=True)]

    def numbers(role: str) -> list[float]:
        return columns.read(role, lambda cell: read_number(role, cell, mark), cells_of(role, "0"))

    def pair(cell: str) -> tuple[float, float]:
        if not (point := point_in(cell, columns.title(roles[0]))):
            raise InputError(f"coordinates must be like '48.2, 16.3', not {cell!r}")
        return point

    points, plane = list[tuple[float, float]](), any(role.endswith("x") for role in roles)
    if len(roles) == 1:
        points = columns.read(roles[0], pair, cells_of(roles[0], "0 0"))
        points = [(x, y) for y, x in points] if (plane := _is_on_plane(columns)) else points
    elif roles:
        points = list(zip(*map(numbers, roles), strict=True))  # type: ignore[arg-type]
    if points and not plane and not set(roles) & (columns.sure | columns.named):
        as_points(points, True)
    for row, entry in enumerate(entries):
        if entry is not None:
            entry.node = nodes[row] if nodes[row] or (by_node and on_roads and not roles) else None
            entry.point = points[row] if points and not skipped[row] else None


def _read_times(
    columns: Columns,
    entries: list[Entry],
    seconds: list[Entry | None],
    reading: Reading,
    mark: str | None,
    travel: Travelling,
) -> None:
    timing = Timing(columns, reading, mark)
    stated = timing.stated() | travel.units
    unit = columns.account.time_unit = day_unit(columns.table.sheet.path, stated, reading)
    timing.fix(unit)
    for entry, request in zip(entries, timing.read("request_time"), strict=True):
        entry.request_time = request or 0.0
    values = Values(columns, timing).read()
    for prefix, own in ("", entries), (DROP_OFF, seconds):
        windows = read_spans(timing, [prefix + role for role in TIMES[1:]])
        for row, stop in enumerate(own):
            if stop is not None:
                stop.window_start, stop.window_end = windows[row]
                stop.state(
                    {
                        role.removeprefix(prefix): cells[row]
                        for role, cells in values.items()
                        if role.startswith(DROP_OFF) == bool(prefix)
                    }
                )
    for roles in FURTHER_WINDOWS:
        if any(any(timing.cells[role]) for role in roles):
            _add_windows(timing, roles, entries)


def _add_windows(timing: Timing, roles: Sequence[str], entries: list[Entry]) -> None:
    """A slot may say "before 12:00". In two columns, an end without a start is likelier a slip."""
    windows, halves = read_spans(timing, roles), {}
    for row, (entry, (opens, closes)) in enumerate(zip(entries, windows, strict=True)):
        if closes and opens is None and timing.source(roles[1]) == roles[1]:
            halves[row] = "a further window must have a start"
        elif (closes or opens is not None) and not entry.is_depot:
            first = entry.window_start, entry.window_end
            before = entry.windows or [first] * (first != (None, None))
            entry.windows = [*before, (opens, closes)]
            entry.window_start = entry.window_end = None
    timing.columns.excuse(roles, halves)


def _read_details(columns: Columns, entries: list[Entry]) -> None:
    """The user's own kinds of job are worth handing on too."""
    kept = [columns.index[role] for role in columns.account.guessed]
    if "type" in columns and any(note.startswith("these types") for note in columns.account.notes):
        kept.append(columns.index["type"])
    for entry, details in zip(entries, columns.details(kept), strict=True):
        entry.details = details
