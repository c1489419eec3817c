"""TSPLIB, OPLib and VRPLIB files.

vrplib splits the file into specifications and sections. The sections are read here, because
vrplib drops the nodes' ids and lines and knows only two of the matrix layouts.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator

import numpy as np
from vrplib.parse.parse_vrplib import group_specifications_and_sections, parse_specification

from ..._base.errors import InputError, blaming
from ..._base.storage import PathLike
from ..._model.day.account import Account
from ..._model.day.instance import check_size
from ..._model.travel.lazy import check_tabulated
from ..cells.numerals import read_number
from ..cells.text import error_at, warn
from ..listing import Entry, Listing
from .vrplib_fleet import FLEET_PARTS, RELOADS, read_vehicles

PLANE_TYPES = {
    "EUC_2D": "none",
    "CEIL_2D": "up",
    "FLOOR_2D": "down",
    "ATT": "att",
    "EXACT_2D": "none",
}
#: For each triangular layout: whether it fills the upper triangle row by row, and its diagonal.
TRIANGLES = {
    f"{side}{diagonal}_{way}": ((side == "UPPER") == (way == "ROW"), bool(diagonal))
    for side in ("UPPER", "LOWER")
    for diagonal in ("", "_DIAG")
    for way in ("ROW", "COL")
}
RULE_PARTS = {
    "capacity",
    "demand",
    "time_window",
    "node_score",
    "prize",
    "cost_limit",
    "vehicles",
    RELOADS,
    *FLEET_PARTS,
}
DESCRIPTIVE = {"node_coord_type", "display_data_type", "display_data"}


class Line(str):
    number: int


def is_tsplib(text: str) -> bool:
    return bool(re.search(r"^[^\S\n]*EDGE_WEIGHT_TYPE\s*:", text[:20_000], re.MULTILINE))


def read_tsplib(path: PathLike, text: str, rules: Collection[str]) -> Listing:
    return VrplibFile(path, text).listing(rules)


class VrplibFile:
    def __init__(self, path: PathLike, text: str) -> None:
        self.path, lines = path, []
        for number, content in enumerate(text.split("\n"), 1):
            # vrplib would end the file at a comment that contains "EOF".
            if content.strip() and not re.match(r"\s*(#|(NAME|COMMENT)\s*:)", content):
                lines.append(Line(content.strip()))
                lines[-1].number = number
        try:
            specs, sections = group_specifications_and_sections(lines)
        except (ValueError, RuntimeError) as error:
            raise InputError(f"{path}: {error}") from error
        self.specs = {parse_specification(line)[0]: line for line in specs}
        self.sections = {s[0].strip(" :").removesuffix("_SECTION").lower(): s for s in sections}

    def error(self, line: Line, message: object) -> InputError:
        return error_at(self.path, line.number, message)

    def spec(self, name: str) -> tuple[Line, str]:
        if name not in self.specs:
            raise InputError(f"{self.path}: {name.upper()} is missing")
        line = self.specs.pop(name)
        return line, str(parse_specification(line)[1])

    def section(self, name: str) -> list[Line]:
        if name not in self.sections:
            raise InputError(
                f"{self.path}: {name.upper()}_SECTION is missing, or the file is cut off"
            )
        return list(self.sections.pop(name))

    def number(self, line: Line, name: str, word: str, *least: float) -> float:
        try:
            return read_number(name, word, ".", *least)
        except InputError as error:
            raise self.error(line, error) from error

    def rows(
        self, name: str, count: int, width: int, of: str = "DIMENSION"
    ) -> list[tuple[Line, list[str]]]:
        title, *lines = self.section(name)
        if len(lines) != count:
            raise self.error(title, f"{len(lines)} rows for {of} {count}; is the file cut off?")
        for line in lines:
            if len(line.split()) != width + 1:
                raise self.error(line, f"expected an id and {width} values, not {line!r}")
        return [(line, line.split()) for line in lines]

    def listing(self, rules: Collection[str]) -> Listing:
        line, dimension = self.spec("dimension")
        try:
            if not re.fullmatch(r"[1-9][0-9]{0,17}", dimension):
                raise InputError(f"DIMENSION must be a whole number above 0, not {dimension!r}")
            check_size(int(dimension))
        except InputError as error:
            raise self.error(line, error) from error
        listing = self.places(int(dimension))
        depots = {id for line in self.sections.get("depot", [])[1:] for id in line.split()} - {"-1"}
        if not depots <= {entry.id for entry in listing.entries}:
            for entry in listing.entries:  # 0001 is node 1.
                entry.id = entry.id.lstrip("0") or "0"
        by_id = {entry.id: entry for entry in listing.entries}
        self.mark_depots(by_id)
        self.read_times("release_time", "request_time", by_id)
        self.read_times("service_time", "service_time", by_id)
        if "type" in self.specs and self.spec("type")[1] == "OP":
            for entry in listing.entries:
                entry.mandatory = False
        self.read_rules(listing, by_id, rules)
        read_vehicles(self, listing, rules)
        scores = self.sections.get("node_score", [])
        if {line.split()[-1] for line in scores[1:]} == {"1"}:
            del self.sections["node_score"]  # Equal scores are what `unserved` counts.
        ignored = [
            name.upper() for name in [*self.specs, *self.sections] if name not in DESCRIPTIVE
        ]
        if ignored:
            usable = [name for name in ignored if name.lower() in RULE_PARTS]
            hint = f"--rules all would use {', '.join(usable)}. As it is, these are " * bool(usable)
            warn(self.path, f"{hint}not modelled, and ignored: {', '.join(ignored)}")
        return listing

    def places(self, count: int) -> Listing:
        line, kind = self.spec("edge_weight_type")
        if kind not in (*PLANE_TYPES, "GEO", "EXPLICIT"):
            raise self.error(
                line, f"{kind!r} is not one of {', '.join(PLANE_TYPES)}, GEO, EXPLICIT"
            )
        if kind not in PLANE_TYPES:
            with blaming(self.path):
                check_tabulated(count, f"with {kind}")
        entries = [Entry(line.number, str(id)) for id in range(1, count + 1)]
        account = Account(str(self.path))
        drawn = kind == "EXPLICIT" and "node_coord" not in self.sections
        if not drawn or "display_data" in self.sections:
            entries = [
                Entry(at.number, id, point=(self.number(at, "x", x), self.number(at, "y", y)))
                for at, (id, x, y) in self.rows("display_data" if drawn else "node_coord", count, 2)
            ]
        if kind == "EXPLICIT":
            return Listing(entries, account, matrix=self.matrix(count))
        self.specs.pop("edge_weight_format", None)
        if kind == "GEO":
            points = np.array([entry.point for entry in entries])
            degrees = np.trunc(points) + (points - np.trunc(points)) * 5 / 3
            on_globe = bool((np.abs(degrees) <= (90, 180)).all())
            for entry, (lat, lon) in zip(
                entries, (degrees if on_globe else points).tolist(), strict=True
            ):
                entry.point = lat, lon
            return Listing(entries, account, on_globe, matrix=_geo(points))
        if kind == "EXACT_2D":
            warn(
                self.path,
                "EXACT_2D is read as the distance itself, but vrplib takes a thousand times that, "
                "rounded; for its figures, give --speed 0.001",
            )
        return Listing(entries, account, rounding=PLANE_TYPES[kind])

    def matrix(self, count: int) -> np.ndarray:
        line, layout = self.spec("edge_weight_format")
        if layout not in ("FULL_MATRIX", *TRIANGLES):
            raise self.error(line, f"unknown EDGE_WEIGHT_FORMAT {layout!r}")
        title, *lines = self.section("edge_weight")
        upper, diagonal = TRIANGLES.get(layout, (None, None))
        needed = count * count if upper is None else count * (count + (1 if diagonal else -1)) // 2
        values = [self.number(at, "a weight", word, 0) for at in lines for word in at.split()]
        if len(values) != needed:
            raise self.error(
                title, f"{len(values)} weights instead of {needed}; is the file cut off?"
            )
        if upper is None:
            matrix = np.reshape(values, (count, count))
        else:
            triangle: Callable[..., np.ndarray] = np.triu if upper else np.tril
            inside = triangle(np.ones((count, count), bool), 0 if diagonal else 1 if upper else -1)
            matrix = np.zeros((count, count))
            matrix[inside] = matrix.T[inside] = values
        np.fill_diagonal(matrix, 0)  # Asymmetric files put a huge number there.
        return matrix

    def entry(self, line: Line, id: str, by_id: dict[str, Entry]) -> Entry:
        if id not in by_id:
            id = next((other for other in by_id if other.lstrip("0") == id.lstrip("0")), id)
        if id not in by_id:
            raise self.error(line, f"there is no node {id!r}")
        return by_id[id]

    def mark_depots(self, by_id: dict[str, Entry]) -> None:
        lines = self.sections.pop("depot", [])[1:]
        depots = [self.entry(at, id, by_id) for at in lines for id in at.split() if id != "-1"]
        for entry in depots or list(by_id.values())[:1]:
            entry.is_depot = True

    def read_rules(self, listing: Listing, by_id: dict[str, Entry], rules: Collection[str]) -> None:
        def each(name: str, width: int) -> Iterator[tuple[Entry, list[float]]]:
            for line, (id, *words) in (
                self.rows(name, len(by_id), width) if name in self.sections else ()
            ):
                entry = self.entry(line, id, by_id)
                entry.line = line.number
                yield entry, [self.number(line, name, word, 0) for word in words]

        if {"windows", "shifts"} & set(rules):
            for entry, window in each("time_window", 2):
                entry.window_start, entry.window_end = window
        if "loads" in rules:
            for entry, (demand,) in each("demand", 1):
                entry.loads = {"demand": {"": demand}}
            if "capacity" in self.specs:
                line, word = self.spec("capacity")
                listing.capacity = self.number(line, "CAPACITY", word, 0)
        for name in ("node_score", "prize") if "values" in rules else ():
            for entry, (value,) in each(name, 1):
                if not entry.is_depot and (value or name != "prize"):  # No prize means required.
                    entry.value, entry.mandatory = value, False
        if "shifts" in rules and "cost_limit" in self.specs:
            line, word = self.spec("cost_limit")
            for entry in filter(lambda entry: entry.is_depot, listing.entries):
                entry.window_end = self.number(line, "COST_LIMIT", word, 0)

    def read_times(self, name: str, field: str, by_id: dict[str, Entry]) -> None:
        if name in self.specs:
            line, word = self.spec(name)
            for entry in by_id.values():
                setattr(entry, field, 0.0 if entry.is_depot else self.number(line, name, word, 0))
        if name in self.sections:
            for line, (id, word) in self.rows(name, len(by_id), 1):
                setattr(self.entry(line, id, by_id), field, self.number(line, name, word, 0))


def _geo(points: np.ndarray) -> np.ndarray:
    """TSPLIB's whole kilometres between points in degrees and minutes, with its own constants."""
    degrees = np.trunc(points)
    lat, lon = (3.141592 * (degrees + (points - degrees) * 5 / 3) / 180).T
    across = np.cos(lon[:, None] - lon)
    cosine = (1 + across) * np.cos(lat[:, None] - lat) - (1 - across) * np.cos(lat[:, None] + lat)
    matrix = np.floor(6378.388 * np.arccos(np.clip(cosine / 2, -1, 1)) + 1)
    np.fill_diagonal(matrix, 0)
    return matrix
