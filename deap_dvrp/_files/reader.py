"""Reads an instance from any supported file, recognised by its content."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.errors import InputError, PlaceError, listing, one_of
from .._base.storage import MAX_BYTES, Json, PathLike
from .._model.day.account import Account
from .._model.day.instance import COLUMNS, Instance, assemble, with_other_loads
from .._model.day.times import clock_text
from .._model.travel.geometry import ROUNDINGS
from .benchmarks.solomon import is_solomon, read_solomon
from .benchmarks.tsplib import is_tsplib, read_tsplib
from .cells.moments import parse_day_start
from .cells.source import Source
from .cells.text import UnlessFleet, error_at, warn
from .fleets.homes import Home, add_homes, depot_at, homes_of
from .listing import Entry, Listing
from .tables.doubts import doubt_windows
from .tables.loads import ROLES
from .tables.misfits import without_misfits
from .tables.reading import Reading, rules_in
from .tables.table import read_table, table_in
from .travel.layouts import MatrixSource
from .travel.server import Server
from .travel.traffic import MAX_TRAFFIC_BYTES, read_traffic
from .travel.ways import Ways, speed_in
from .vroom.problem import is_vroom, read_vroom, with_free_start

MAX_INSTANCE_BYTES = 256 * 1024**2


def read_instance(
    path: Any,
    *,
    matrix: Any = None,
    roads: PathLike | None = None,
    weight: str = "length",
    speed: float | str | None = None,
    rounding: str | None = None,
    depot: str | None = None,
    end_depot: str | None = None,
    day_start: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    rules: str | Iterable[str] | None = None,
    columns: Mapping[str, str | None] | None = None,
    sheet: str | None = None,
    units: Mapping[str, str] | None = None,
    time_unit: str | None = None,
    values: Mapping[str, float] | None = None,
    details: bool = True,
    homes: Any = None,
    distances: Any = None,
    traffic: Any = None,
    osrm: Any = None,
) -> Instance:
    """Read a table of places (CSV or xlsx), a problem in VROOM's JSON, or a benchmark file.

    Any of them may be gzipped. :doc:`/reference/cells` describes them.

    Parameters
    ----------
    path : path, open file or pandas.DataFrame
    matrix : the same, optional
        A table of travel times, from row to column.
    roads : path, optional
        A GraphML road network, whose edge attribute `weight` is summed along shortest paths.
    speed : float or str, optional
        Distance per unit of time; 1 by default. For latitudes and longitudes it is in metres, and
        may be text with a unit, such as ``"30km/h"`` or ``"20 mph"``.
    rounding : {"none", "nearest", "up", "down", "att", "down1", "down2"}, optional
        Of plane distances. Default: none, unless a TSPLIB file's type says otherwise.
    depot, end_depot : str, optional
        Ids of the depots, in place of those that the file marks, or points such as ``"48.2,16.3"``.
    day_start : str, optional
        The clock time or timestamp of time 0. Times are then minutes.
    encoding : str, optional
        Of text files without a byte-order mark.
    decimal : {".", ","}, optional
        The decimal mark, for tables whose numbers leave it open.
    rules : str or list of str, optional
        Which of ``windows``, ``loads``, ``values``, ``skills``, ``shifts``, ``costs`` and ``crews``
        are taken from the file, or ``"all"`` or ``"none"``. Default: all, but none for a
        TSPLIB-style file.
    columns : dict, optional
        Headers by role, such as ``{"id": "Job"}``. None or ``""`` leaves a role empty.
    sheet : str, optional
        Of a workbook. Default: the first visible one with a header.
    units : dict, optional
        By role, what a column's numbers are: ``"ms"``, ``"s"``, ``"min"``, ``"h"``, ``"day"``,
        ``"clock"`` (9.30 or 0930), ``"unix"``, or since midnight ``"second-of-day"``,
        ``"minute-of-day"`` or ``"hour-of-day"``.
    time_unit : {"s", "min", "h"}, optional
        The unit of the day, if it has no `day_start` and its times come in several.
    values : dict, optional
        What each word of the value column is worth, such as ``{"low": 1, "urgent": 5}``.
    details : bool
        Whether the columns that play no role are kept, as text, for the drivers and the report.
    homes : path or dict, optional
        A fleet's table that says where its vehicles start or end. These places become depots, so
        the file needs none. Its headers also help to tell the loads and the skills. A dict has
        the ``path``, ``columns`` and ``sheet`` of :func:`read_fleet`.
    distances, traffic : path, open file or pandas.DataFrame, optional
        A matrix of the legs' lengths, and a table of periods. See :doc:`/howto/travel`.
    osrm : str, optional
        The address of your own OSRM server, which is asked for times, distances and lines.

    Returns
    -------
    Instance
        Its ``account`` says how the file was read.

    Raises
    ------
    InputError
        Naming the file, the line and the value.
    """
    if matrix is not None and roads is not None:
        raise InputError("give a matrix or roads, not both")
    if osrm is not None and any(own is not None for own in (matrix, roads, speed, distances)):
        raise InputError(
            "--osrm gives all times and distances, so it takes no matrix, roads or speed"
        )
    start = None if day_start is None else parse_day_start(day_start)
    reading = Reading(
        start, decimal, rules_in(rules, "all"), columns or {}, units or {}, time_unit, values or {}
    )
    source = Source(path, MAX_INSTANCE_BYTES, encoding)
    ways = Ways(
        None if matrix is None else MatrixSource(matrix, MAX_BYTES, encoding),
        roads,
        weight,
        *speed_in(speed),
        rounding,
        decimal,
        None if distances is None else MatrixSource(distances, MAX_BYTES, encoding),
        ()
        if traffic is None
        else read_traffic(
            Source(traffic, MAX_TRAFFIC_BYTES, encoding), start and start.minutes, decimal
        ),
        encoding,
        osrm if osrm is None or isinstance(osrm, Server) else Server(osrm),
    )
    text, name = source.text or "", source.name

    def finished(found: Listing, ways: Ways, own: list[Home] | None = None) -> Instance:
        own = homes_of(homes, reading, encoding, None)[0] if own is None else own
        found.account.options, found.account.details = (reading, encoding), details
        return _instance(name, found, reading, ways, (depot, end_depot), own, details)

    if is_vroom(text):
        others: dict[str, object] = {
            "matrix": matrix is not None,
            "distances": distances is not None,
            "matrix of a period": any(own.matrix for own in ways.traffic),
            "depot": depot,
            "end_depot": end_depot,
            "day_start": day_start,
        }
        others |= {"columns": columns, "sheet": sheet, "units": units, "values": values}
        others |= {"time_unit": time_unit != "s" and time_unit, "rules": rules not in (None, "all")}
        if given := [key for key, value in others.items() if value]:
            raise InputError(f"{name}: is a problem for VROOM, which takes no {given[0]}")
        return finished(*read_vroom(name, text, ways))
    if is_tsplib(text) or is_solomon(text):
        if columns or sheet or units or values:
            raise InputError(f"{name}: is a benchmark file, which has no columns or sheets to name")
        reading = replace(reading, rules=rules_in(rules, "none" if is_tsplib(text) else "all"))
        found = (read_tsplib if is_tsplib(text) else read_solomon)(name, text, reading.rules)
        found.account.time_unit = "min" if start else time_unit
        return finished(found, ways)
    table = table_in(source.sheets(sheet), reading, ways.travelling().labels)
    named = [str(id) for id in (depot, end_depot) if id is not None]
    own, fleet = homes_of(homes, reading, encoding, Account(str(name), table.sheet.name))
    reading = replace(reading, fleet=fleet)

    def read(reading: Reading) -> Instance:
        instance = finished(read_table(table, reading, ways.travelling(), named), ways, own)
        doubt_windows(instance, reading)
        return instance

    return without_misfits(read, reading)


def _instance(
    name: PathLike,
    found: Listing,
    reading: Reading,
    ways: Ways,
    ends: tuple[str | None, str | None],
    homes: list[Home],
    details: bool,
) -> Instance:
    (depot, end_depot), start, roads = ends, reading.start, ways.roads
    on_plane = ways.matrix is None and not (roads or found.geographic) and found.matrix is None
    if one_of("rounding", ways.rounding or "none", ROUNDINGS) != "none" and not on_plane:
        raise InputError("rounding applies only to distances between x and y coordinates")
    same = end_depot is not None and str(end_depot) == str(depot)
    depot = _spare_label(name, found, ways) if depot is None and not homes else depot
    start_id = depot_at(found, depot, "depot", ways.travelling())
    end_id = start_id if same else depot_at(found, end_depot, "end depot", ways.travelling())
    depots = _choose_depots(
        name, found, start_id, end_id, add_homes(name, found, homes, ways.travelling())
    )
    for entry in found.entries:
        if ("shifts" if entry.id in depots else "windows") not in reading.rules:
            entry.window_start = entry.window_end = None
    try:
        instance = _assembled(name, found, depots, ways)
    except InputError:
        if len(depots) == 2 or found.vroom:
            raise
        kept = [row for row, entry in enumerate(found.entries) if entry.id not in depots[2:]]
        found.entries = [found.entries[row] for row in kept]  # They may have no travel times.
        found.matrix = None if found.matrix is None else found.matrix[np.ix_(kept, kept)]
        instance = _assembled(name, found, depots[:2], ways)
        found.account.notes.append(f"these depots cannot be used: {listing(depots[2:])}")
    if found.vroom:
        instance = with_free_start(instance)
    return replace(
        with_other_loads(instance, {e.id: e.other_loads for e in found.entries if e.other_loads}),
        day_start=None if start is None else clock_text(start.minutes),
        capacity=found.capacity,
        account=found.account,
        fleet=found.fleet,
        _vroom=found.vroom,
        in_metres=instance.in_metres or found.in_metres,
        details={entry.id: entry.details for entry in found.entries if details and entry.details},
    )


def _spare_label(path: PathLike, found: Listing, ways: Ways) -> str | None:
    """A table without a depot may have it in its matrix, as the only place that is no stop."""
    own = {name.casefold() for e in found.entries for name in (e.id, e.node or "", *e.names)}
    spare = [label for label in ways.travelling().labels if label.casefold() not in own]
    if len(spare) != 1 or any(e.is_depot for e in found.entries) or _signs(found.entries):
        return None
    warn(
        path,
        f"{spare[0]!r} is taken for the depot, since only the matrix has it; --depot names another",
    )
    return spare[0]


def _name_spots(entries: list[Entry]) -> None:
    """Places are the same if they share their row of the matrix, or their coordinates."""
    seen: dict[object, str] = {}
    for entry in entries:
        keys = [key for key in (entry.node or entry.id, entry.point) if key]
        entry.spot = next((seen[key] for key in keys if key in seen), entry.node or entry.id)
        seen |= dict.fromkeys(keys, entry.spot)


def _assembled(path: PathLike, found: Listing, depots: Sequence[str], ways: Ways) -> Instance:
    entries = found.entries
    if ways.matrix is not None and any(entry.setup_time for entry in entries):
        _name_spots(entries)
    stated = [vars(entry) | {role: entry.loads.get(role) for role in ROLES} for entry in entries]
    columns: Json = {plural: [own.get(name) for own in stated] for plural, name in COLUMNS.items()}
    try:
        return assemble(
            len(entries),
            lambda ids, start: ways.travel(path, found, ids, start),
            ids=[entry.id for entry in entries],
            depot=depots[0],
            end_depot=depots[1],
            depots=depots[2:],
            kinds=found.kinds,
            **columns,
        )
    except PlaceError as error:
        raise error_at(path, entries[error.index].line, error) from error


def _choose_depots(
    path: PathLike, found: Listing, depot: object, end_depot: object, homes: list[str]
) -> list[str]:
    """The start, the end, and then any others."""
    marked = [entry.id for entry in found.entries if entry.is_depot]
    if depot is None and not marked and homes:
        marked = homes[:1]
        found.account.notes.append(
            f"it has no depot; a vehicle without a home starts at {homes[0]!r}"
        )
    if depot is None and not marked:
        marked = [_first_as_depot(path, found)]
    start = marked[0] if depot is None else _id_of(path, found.entries, str(depot))
    end = marked[-1] if len(marked) > 1 else start
    end = end if end_depot is None else _id_of(path, found.entries, str(end_depot))
    unused = [id for id in marked if id not in (start, end)]
    if unused and not found.vroom:
        message = (
            "these depots are neither start nor end, and are ignored unless a fleet names them"
        )
        warn(path, f"{message}: {listing(unused[:20])}", UnlessFleet)
    return [start, end, *unused, *(id for id in homes if id not in marked)]


def _signs(entries: list[Entry]) -> list[str]:
    """That the first row is the depot. Routing data often has it there, without a mark."""
    loaded = [bool(entry.loads or entry.other_loads) for entry in entries]
    signs = {
        "it alone has no load": not loaded[0] and all(loaded[1:]),
        "the ids count from 0": [entry.id for entry in entries[:2]] == ["0", "1"] and not loaded[0],
    }
    return [
        why for why, holds in signs.items() if holds and entries[1:] and not entries[0].request_time
    ]


def _first_as_depot(path: PathLike, found: Listing) -> str:
    first = found.entries[0]
    for why in _signs(found.entries) + ["it lacks what the others say of a job"] * found.bare:
        warn(
            path,
            f"the first row, {first.id!r}, is taken for the depot, since {why}; "
            "--depot names another",
        )
        return first.id
    raise InputError(
        f"{path}: no depot: give a row the type 'depot', name one or its coordinates with --depot, "
        f"as in --depot {shlex.quote(first.id)}, or give the fleet's homes"
    )


def _id_of(path: PathLike, entries: list[Entry], name: str) -> str:
    found = [e.id for e in entries if e.id == name][:1] or [
        e.id for e in entries if name in e.names
    ]
    if len(found) != 1:
        raise InputError(
            f"{path}: {'more than one' if found else 'no'} row has the depot's id {name!r}"
        )
    return found[0]
