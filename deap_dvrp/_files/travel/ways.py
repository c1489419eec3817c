"""The travel times among the places of a file: straight, from a matrix, or along streets."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.errors import InputError, PlaceError, blaming, positive
from ..._base.storage import MAX_BYTES, PathLike
from ..._model.travel.geometry import as_points
from ..._model.travel.lazy import check_tabulated
from ..._model.travel.network import Network
from ..._model.travel.traffic import Period
from ..._model.travel.travel import DISTANCES, Travel, period_table
from ..cells.source import Source
from ..cells.text import warn
from ..cells.units import METRES, SECONDS, SPEEDS, header_unit, speed_unit
from ..listing import Listing
from ..roles.headers import is_named
from ..tables.table import Travelling
from .graphml import read_graphml
from .layouts import MatrixSource
from .matrix import all_labels, labels_of, read_matrix
from .osrm import is_osrm, read_osrm
from .server import Server
from .traffic import Stated

#: On the globe, a speed without a unit is doubted outside of these, in km/h.
SLOWEST, FASTEST = 3, 250
ASK_FOR_BOTH = "ask OSRM for annotations=duration,distance"


def speed_in(given: object) -> tuple[float | None, str | None]:
    """The number and the unit of a speed."""
    if not isinstance(given, str):
        return None if given is None else positive("speed", given), None
    found = re.fullmatch(r"\s*(\d*[.,]?\d{1,2}|\d*\.\d+)\s*(\D*)", given)
    if not found or (found[2] and not speed_unit(found[2])):
        raise InputError(f"speed must be a number, or like 30km/h or 20mph, not {given!r}")
    return positive("speed", float(found[1].replace(",", "."))), speed_unit(found[2])


@dataclass(frozen=True)
class NodeMatrix:
    """A matrix whose rows today's places name by their `nodes`. Past days may name others."""

    source: Source
    decimal: str | None
    nodes: dict[str, str]

    def among(self, wanted: Iterable[str] | None) -> tuple[list[str], np.ndarray]:
        """Today's nodes with those `wanted` that it has, or with all, and the times among them."""
        own = list(self.nodes.values())
        known = all_labels(self.source.sheets(), own)
        nodes = sorted({*own, *(known if wanted is None else known.intersection(wanted))})
        return nodes, read_matrix(self.source.sheets(), nodes, self.decimal, [])


@dataclass(frozen=True)
class Ways:
    matrix: MatrixSource | None
    roads: PathLike | None
    weight: str
    speed: float | None
    speed_unit: str | None
    rounding: str | None
    decimal: str | None
    distances: MatrixSource | None = None
    traffic: Sequence[Stated] = ()
    encoding: str | None = None
    server: Server | None = None

    def _unit(self) -> dict[str, str]:
        """The unit of time that the source is known to have. A speed replaces it."""
        if self.speed is not None:
            return {}
        if self.server is not None:
            return {self.server.url: "s"}
        if self.matrix is not None:
            if is_osrm(self.matrix.text):
                return {"OSRM's table": "s"}
            return {"the matrix": own} if (own := self.matrix.unit or "") in SECONDS else {}
        unit = (
            "s"
            if self.weight == "travel_time"
            else "time" in self.weight and header_unit(self.weight)
        )
        return {f"the roads' {self.weight}": unit} if self.roads is not None and unit else {}

    def travelling(self) -> Travelling:
        labels = self.matrix.labels if self.matrix else ()
        return Travelling(self.roads is not None, self.matrix is not None, self._unit(), labels)

    def _speed(self, path: PathLike, found: Listing) -> float:
        """In the units of the day."""
        account, speed = found.account, self.speed or 1.0
        tabulated = self.matrix is not None or found.matrix is not None
        metres = self.weight == "length" if self.roads else found.geographic and not tabulated
        if self.speed_unit is None:
            if metres and self.speed and account.time_unit:
                pace = speed / SECONDS[account.time_unit] / SPEEDS["km/h"]
                if not SLOWEST <= pace <= FASTEST and (found.geographic or pace < SLOWEST):
                    warn(
                        path,
                        f"--speed {speed:g} is in metres per {account.time_unit}, which is "
                        f"{pace:.3g} km/h; write its unit, as in --speed 30km/h",
                    )
            return speed
        if account.time_unit is None:
            account.time_unit = "min"
            account.notes.append("times are taken to be minutes; --time-unit names another unit")
        account.units["speed"] = self.speed_unit
        speed *= SPEEDS[self.speed_unit] * SECONDS[account.time_unit]
        if not metres:
            raise InputError(
                f"{path}: a speed in {self.speed_unit} needs lat and lon, or the lengths of roads. "
                f"If these distances are metres, give --speed {speed:.6g}, and if they are "
                f"kilometres, --speed {speed / 1000:.6g}; travel times need no speed"
            )
        return float(f"{speed:.12g}")

    def travel(self, path: PathLike, found: Listing, ids: Sequence[str], start: int) -> Travel:
        if self.matrix or self.server or self.distances or any(own.matrix for own in self.traffic):
            with blaming(path):
                check_tabulated(len(ids))
        travel, notes = self._as_given(path, found, ids, start), found.account.notes
        if self.distances is not None:
            lengths, unit = self._tables(self.distances, found, ids), self.distances.unit or ""
            if (unit := "m" if is_osrm(self.distances.text) else unit) in SECONDS:
                raise InputError(f"{self.distances.name}: holds times in {unit}, and no distances")
            own = lengths.get("distances" if is_osrm(self.distances.text) else "durations")
            if own is None:
                raise InputError(f"{self.distances.name}: has no distances; {ASK_FOR_BOTH}")
            with blaming(self.distances.name):
                travel = travel.with_tables({DISTANCES: own * METRES.get(unit, 1)}, ids)
            found.in_metres = unit in METRES
            notes.append(f"distances: {self.distances.name}" + f", in {unit}" * bool(unit))
        files = list(dict.fromkeys(own.matrix for own in self.traffic if own.matrix))
        names = {file: period_table(index) for index, file in enumerate(files)}
        tables = {names[file]: self._of_period(file, found, ids, travel) for file in files}
        periods = [
            Period(t, factor, names[file] if file else "") for t, factor, file in self.traffic
        ]
        notes += [f"traffic: {len(periods)} period{'s' * (len(periods) > 1)}"] * bool(periods)
        return travel.with_traffic(periods, tables, ids) if periods else travel

    def _of_period(
        self, file: Path, found: Listing, ids: Sequence[str], usual: Travel
    ) -> np.ndarray:
        """Unless it names a unit, it has that of the day's matrix."""
        source = MatrixSource(file, MAX_BYTES, self.encoding)
        unit = "s" if is_osrm(source.text) else source.unit or ""
        if unit in METRES and (self.matrix is None or self.matrix.unit != unit):
            raise InputError(f"{file}: holds distances in {unit}, and no travel times")
        times = self._durations(source, self._tables(source, found, ids))
        with blaming(file):
            usual.with_tables({"times": times}, ids)
        if unit in SECONDS and found.account.time_unit:
            return times * (SECONDS[unit] / SECONDS[found.account.time_unit])
        return times / usual.speed if self.matrix is not None else times

    def _as_given(self, path: PathLike, found: Listing, ids: Sequence[str], start: int) -> Travel:
        entries, account, speed = found.entries, found.account, self._speed(path, found)
        for where, unit in self._unit().items():
            speed = SECONDS[account.time_unit or unit] / SECONDS[unit]
            account.notes.append(f"travel times: {where}, in {unit}")
        timed = self.speed is None and any(
            e.request_time or e.service_time or e.window_start or e.window_end for e in entries
        )
        if self.roads is not None:
            if timed and self.weight == "length":
                warn(self.roads, "no --speed is given, so lengths count as travel times")
            network = read_graphml(self.roads, self.weight, found.geographic)
            priced = any(own.distance_cost or own.max_distance < np.inf for own in found.fleet)
            if found.vroom and priced and self.weight != "length" and not network.measured:
                raise InputError(f"{self.roads}: per_km and max_distance need the edges' length")
            found.in_metres = network.geographic and (self.weight == "length" or network.measured)
            own = (
                [entry.point for entry in entries] if network.geographic == found.geographic else []
            )
            return Travel.on_streets(network, _nodes(network, found), speed, ids, start, own)
        times, points = found.matrix, _points(found)
        tables: dict[str, Any] = found.tables
        if self.server is not None:
            if points is None or not found.geographic:
                raise InputError(f"{path}: --osrm needs the lat and lon of every place")
            tables, found.in_metres = self.server.tables(points, points, ids), True
            _doubt_missing(self.server.url, times := tables.pop(""), ids)
        if self.matrix is not None:
            if timed and self.matrix.unit in METRES:
                warn(self.matrix.name, "no --speed is given, so its lengths count as travel times")
            tables = self._tables(self.matrix, found, ids)
            times = self._durations(self.matrix, tables)
            found.in_metres = DISTANCES in tables
            _doubt_missing(self.matrix.name, times, ids)
        if times is not None:
            times = np.asarray(times) / speed if speed != 1 else times
            with blaming(self.matrix.name if self.matrix else path):
                url = self.server.url if self.server else None
                travel = Travel(points, found.geographic, speed, matrix=times, server=url)
                return travel.with_tables(tables, ids)
        if found.geographic and timed:
            advice = "lat and lon give metres, so --speed is needed, such as --speed 30km/h"
            roles = (
                r
                for r in ("request_time", "service_time")
                if is_named(account.columns.get(r, ""), r)
            )
            if any(getattr(entry, role) for role in roles for entry in entries):
                raise InputError(f"{path}: {advice}")
            warn(path, advice)
        return Travel(points, found.geographic, speed, self.rounding or found.rounding)

    def _durations(self, source: Source, tables: dict[str, np.ndarray]) -> np.ndarray:
        if "durations" not in tables:
            raise InputError(f"{source.name}: has no durations; {ASK_FOR_BOTH}")
        return tables.pop("durations")

    def _tables(self, source: Source, found: Listing, ids: Sequence[str]) -> dict[str, np.ndarray]:
        """As OSRM names them. Any other file has only "durations"."""
        degrees = _points(found) if found.geographic else None
        # A matrix without ids has the order of the table's rows, in which the end need not be last.
        order = np.argsort([entry.line for entry in found.entries], kind="stable")
        nodes = [entry.node or entry.id for entry in found.entries]
        osrm = bool(source.text and is_osrm(source.text))
        labels = (
            labels_of(source.sheets(), [*ids, *nodes]) if nodes != list(ids) and not osrm else ()
        )
        if any(id not in labels and node in labels for id, node in zip(ids, nodes, strict=True)):
            rows = [id if id in labels else node for id, node in zip(ids, nodes, strict=True)]
            number = {row: index for index, row in enumerate(dict.fromkeys(rows))}
            times = read_matrix(source.sheets(), list(number), self.decimal, found.account.notes)
            times = times[np.ix_(*[[number[row] for row in rows]] * 2)]
            if source is self.matrix:
                found.account.notes.append(
                    "a stop whose id the matrix lacks has the row of its node"
                )
                found.account.matrix = NodeMatrix(
                    source, self.decimal, dict(zip(ids, rows, strict=True))
                )
            return {"durations": times}
        names, notes = [ids[row] for row in order], found.account.notes
        if source.text and osrm:
            points = None if degrees is None else degrees[order]
            tables = read_osrm(source.name, source.text, names, points, notes)
        else:
            tables = {"durations": read_matrix(source.sheets(), names, self.decimal, notes)}
        if (np.diff(order) < 0).any():
            return {name: own[np.ix_(*[np.argsort(order)] * 2)] for name, own in tables.items()}
        return tables


def _points(found: Listing) -> np.ndarray | None:
    points = [entry.point for entry in found.entries]
    return None if points[0] is None else as_points(points, found.geographic)


def _doubt_missing(source: PathLike, times: np.ndarray, ids: Sequence[str]) -> None:
    if count := np.count_nonzero(np.isinf(times)):
        a, b = np.argwhere(np.isinf(times))[0]
        such = f"such as {ids[a]!r} to {ids[b]!r}"
        warn(source, f"{count} legs have no time and will not be driven, {such}")


def _nodes(network: Network, found: Listing) -> np.ndarray:
    entries, nodes = found.entries, np.zeros(len(found.entries), np.int64)
    named = [row for row, entry in enumerate(entries) if entry.node is not None]
    rows = named
    try:
        nodes[rows] = network.find(entries[row].node for row in rows)
        if rows := [row for row, entry in enumerate(entries) if entry.node is None]:
            points = as_points([entries[row].point for row in rows], found.geographic)
            nodes[rows] = network.snap(points, found.geographic, nodes[named[0]] if named else None)
    except PlaceError as error:
        raise PlaceError(
            f"{entries[rows[error.index]].id!r}: {error}", rows[error.index]
        ) from error
    return nodes
