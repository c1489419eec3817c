"""Travel times between the places of an instance: computed, tabulated or along streets."""

from __future__ import annotations

import weakref
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ..._base.errors import LARGEST_NUMBER, InputError, PlaceError, listing, one_of, positive
from ..._base.storage import Json, pack, unpack
from .geometry import ROUNDINGS, as_points, distances, numbers
from .lazy import FEW_ROWS, ByNodes, ByPoints, Table, check_tabulated, longest_legs, written_out
from .network import Network
from .traffic import Period, Traffic, traffic_of

#: A matrix that grows gets room for up to this many more places.
SPARE_ROWS = 500

#: The table of the legs' lengths, where these are not their times by the speed.
DISTANCES = "distances"

# By the id of such a room, the matrices that lie in it.
_in_use: dict[int, list[weakref.ref[np.ndarray]]] = {}


def matrix_of(given: object) -> np.ndarray:
    times = numbers("the matrix", given)
    if times.ndim != 2 or times.shape[0] != times.shape[1]:
        raise InputError(f"the matrix must be square, not of shape {times.shape}")
    own = times.diagonal()
    np.fill_diagonal(times, np.where((own >= 0) & (own <= LARGEST_NUMBER), own, 0))
    usable = (times >= 0) & ((times <= LARGEST_NUMBER) | np.isinf(times))
    for row, column in np.argwhere(~usable)[:1]:
        raise PlaceError(
            f"the travel time in row {row}, column {column} must be at least 0, or inf, "
            f"not {times[row, column]}",
            int(row),
        )
    return times


def period_table(index: int) -> str:
    return f"times in period {index + 1}"


def times_table(profile: str) -> str:
    return profile and f"times of {profile}"


def distances_table(profile: str) -> str:
    return f"{DISTANCES} of {profile}" if profile else DISTANCES


def lengths_table(tables: Collection[str], profile: str) -> str | None:
    """The one that a vehicle goes by, if there is any."""
    return next((name for name in (distances_table(profile), DISTANCES) if name in tables), None)


@dataclass(frozen=True, eq=False)
class Travel:
    """Where places are and how long it takes between them. Places are row numbers.

    With a `matrix` it is looked up; otherwise it follows from the `points`. Further `tables` have
    the distances, and the times of profiles and periods. The empty name stands for the usual times.
    """

    points: np.ndarray | None = None  # (places, 2): x and y, or lon and lat
    geographic: bool = False
    speed: float = 1.0
    rounding: str = "none"
    matrix: Table | None = None
    network: Network | None = None
    nodes: np.ndarray | None = None  # each place's node in the network
    tables: Mapping[str, Table] = field(default_factory=dict)
    traffic: Traffic = ()
    server: str | None = None  # the address of an OSRM that knows further places

    def __post_init__(self) -> None:
        positive("speed", self.speed)
        one_of("rounding", self.rounding, ROUNDINGS)
        if self.points is not None and len(self.points) != len(self):
            raise InputError(f"there are {len(self.points)} coordinates for {len(self)} places")

    @classmethod
    def tabulated(
        cls, matrix: object, points: np.ndarray | None = None, geographic: bool = False
    ) -> Travel:
        check_tabulated(len(times := matrix_of(matrix)))
        return cls(points, geographic, matrix=times)

    @classmethod
    def on_streets(
        cls,
        network: Network,
        nodes: np.ndarray,
        speed: float,
        ids: Sequence[str],
        start: int,
        coordinates: Sequence[Any] = (),
    ) -> Travel:
        """A place that has `coordinates` keeps them, and any other has those of its node."""
        positive("speed", speed)
        check_tabulated(len(nodes))
        _check_reachable(network, nodes, ids, nodes[start])
        points = None if network.points is None else network.points[nodes]
        if points is not None and (own := [i for i, p in enumerate(coordinates) if p is not None]):
            points[own] = as_points([coordinates[i] for i in own], network.geographic)
        matrix = network.lengths(nodes, nodes) / speed
        tables = {DISTANCES: network.distances(nodes, nodes)} if network.measured else {}
        return cls(points, network.geographic, speed, "none", matrix, network, nodes, tables)

    def __len__(self) -> int:
        places = self.points if self.matrix is None else self.matrix
        assert places is not None
        return len(places)

    def times(self, origins: np.ndarray, destinations: np.ndarray, table: str = "") -> np.ndarray:
        """Travel times, or another table's values, for index arrays that broadcast."""
        if (matrix := self.tables[table] if table else self.matrix) is not None:
            return np.where(origins == destinations, 0.0, matrix[origins, destinations])
        assert self.points is not None
        distance = distances(self.points[origins], self.points[destinations], self.geographic)
        return ROUNDINGS[self.rounding](distance) / self.speed

    def way_round(self, origin: int, destination: int, table: str = "") -> float:
        """The least time by way of other places."""
        from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

        matrix = np.asarray(self.tables[table] if table else self.matrix)
        graph = csgraph_from_dense(matrix, null_value=np.inf)
        return float(dijkstra(graph, indices=origin)[destination])

    def among(self, places: np.ndarray, table: str = "") -> np.ndarray:
        """The square matrix of travel times among some places."""
        return written_out(partial(self.times, table=table), places)

    def lazily_among(self, places: np.ndarray) -> ByPoints | ByNodes | None:
        """The same without an array, if they are many and none is needed."""
        if len(places) <= FEW_ROWS or isinstance(self.matrix, np.ndarray):
            return None
        if self.matrix is not None:
            return self.matrix.among(places)
        assert self.points is not None
        free = np.zeros(len(places), bool)
        return ByPoints(self.points[places], self.geographic, self.speed, self.rounding, free)

    def distinct(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Some of them that stand for all in every table, and the index of each among these."""
        shared = all(isinstance(table, ByNodes) for table in self.tables.values())
        keys = self.matrix.nodes[places] if shared and isinstance(self.matrix, ByNodes) else places
        _, first, index = np.unique(keys, return_index=True, return_inverse=True)
        return places[first], index

    def with_tables(self, tables: Mapping[str, Table], ids: Sequence[str]) -> Travel:
        """A leg that cannot be driven is missing from all, and no other from any."""
        for name, table in tables.items():
            if len(table) != len(self):
                raise InputError(
                    f"the {name} must be {len(self)} by {len(self)}, not {(len(table),) * 2}"
                )
        given = [own for own in (self.matrix, *tables.values()) if own is not None]
        if not (tables and any(longest_legs(own)[1] for own in given)):
            return replace(self, tables={**self.tables, **tables})
        missing = np.isinf(self.matrix) if self.matrix is not None else np.zeros((1, 1), bool)
        for name, table in tables.items():
            for a, b in np.argwhere(np.isinf(table) & ~missing)[:1]:
                raise InputError(f"the {name} lack the leg from {ids[a]!r} to {ids[b]!r}")
        own = {name: np.where(missing, np.inf, table) for name, table in tables.items()}
        return replace(self, tables={**self.tables, **own})

    def with_traffic(
        self, periods: Sequence[Period], tables: Mapping[str, np.ndarray], ids: Sequence[str]
    ) -> Travel:
        """In the place of any that it has."""
        old = {period.table for period in self.traffic}
        kept = {name: table for name, table in self.tables.items() if name not in old}
        if tables and any(name.startswith("times of") for name in kept):
            raise InputError("beside profiles, traffic can only have factors, and no matrices")
        return replace(self, tables=kept, traffic=traffic_of(periods)).with_tables(tables, ids)

    def with_point(self, point: np.ndarray, geographic: bool, id: str, start: int) -> Travel:
        """Add a place by its coordinates, of shape (1, 2)."""
        if self.network is not None and self.nodes is not None:
            node = self.network.snap(point, geographic, self.nodes[start])
            return self.with_node(node, id, start, point)
        if self.matrix is not None:
            raise InputError(
                "travel times are a matrix here: give times_to and times_from, or use --osrm"
            )
        grown = replace(self, points=self._points_with(point, geographic))
        places, new = np.arange(len(self)), np.array([len(self)])
        return grown._with_rows(self, {"": np.array([grown.times(new, places)] * 2)})

    def with_node(
        self, node: np.ndarray, id: str, start: int, point: np.ndarray | None = None
    ) -> Travel:
        """Add a place at a node of the network, of shape (1,), or at a `point` near that."""
        assert (network := self.network) is not None and self.nodes is not None
        _check_reachable(network, node, [id], self.nodes[start])
        sums = {"": network.lengths} | ({DISTANCES: network.distances} if network.measured else {})
        rows = {
            name: np.vstack([own(node, self.nodes, way) for way in (False, True)])
            for name, own in sums.items()
        }
        if point is None and network.points is not None:
            point = network.points[node]
        grown = self.with_times(rows | {"": rows[""] / self.speed}, point, self.geographic)
        return replace(grown, network=self.network, nodes=np.append(self.nodes, node))

    def with_times(
        self, rows: Mapping[str, np.ndarray], point: np.ndarray | None, geographic: bool
    ) -> Travel:
        """Add a place by its values in some tables, from it and to it. Without a point, the places
        lose theirs."""
        check_tabulated(len(self) + 1)
        old = self.among(np.arange(len(self))) if self.matrix is None else self.matrix
        drawable = point is not None and self.points is not None
        points = self._points_with(point, geographic) if drawable else None
        grown = replace(self, points=points, matrix=_grown(old, rows[""]), network=None, nodes=None)
        return grown._with_rows(self, rows)

    def _with_rows(self, old: Travel, rows: Mapping[str, np.ndarray]) -> Travel:
        """In the other tables, its legs are to their times as those of the nearest place are."""
        tables, near, places = {}, rows[""].sum(axis=0).argmin(keepdims=True), np.arange(len(old))
        for name, table in old.tables.items():
            usual, own = (
                np.array([old.times(near, places, each), old.times(places, near, each)])
                for each in ("", name)
            )
            known = (usual > 0) & (usual < np.inf)
            ratios = np.full(
                usual.shape, own[known].sum() / usual[known].sum() if known.any() else 1
            )
            ratios[known] = own[known] / usual[known]
            guess = np.where(np.isinf(rows[""]), np.inf, np.nan_to_num(rows[""], posinf=0) * ratios)
            tables[name] = _grown(table, rows.get(name, guess))
        return replace(self, tables=tables)

    def with_copy(self, row: int) -> Travel:
        """Add a place where another is."""
        places, own, same = (
            np.arange(len(self)),
            np.array([row]),
            np.append(np.arange(len(self)), row),
        )

        def grown(name: str, old: Table) -> np.ndarray:
            return _grown(
                old, np.array([self.times(own, places, name), self.times(places, own, name)])
            )

        return replace(
            self,
            points=None if self.points is None else self.points[same],
            matrix=None if self.matrix is None else grown("", self.matrix),
            nodes=None if self.nodes is None else self.nodes[same],
            tables={name: grown(name, table) for name, table in self.tables.items()},
        )

    def with_last_at(self, row: int) -> Travel:
        """The last place takes the place of an earlier one."""
        order = np.arange(len(self) - 1)
        order[row] = len(order)
        return replace(
            self,
            points=None if self.points is None else self.points[order],
            matrix=None if self.matrix is None else self.matrix[np.ix_(order, order)],
            nodes=None if self.nodes is None else self.nodes[order],
            tables={name: table[np.ix_(order, order)] for name, table in self.tables.items()},
        )

    def _points_with(self, point: np.ndarray | None, geographic: bool) -> np.ndarray:
        assert self.points is not None and point is not None
        if geographic != self.geographic:
            raise InputError(f"places here have {'lat and lon' if self.geographic else 'x and y'}")
        return np.vstack([self.points, point])

    def to_json(self) -> Json:
        tables = {name: pack(np.asarray(table), "<f8") for name, table in self.tables.items()}
        more: Json = {"tables": tables, "traffic": self.traffic, "server": self.server}
        return {name: own for name, own in more.items() if own} | {
            "points": None if self.points is None else self.points.tolist(),
            "geographic": self.geographic,
            "speed": self.speed,
            "rounding": self.rounding,
            "matrix": None if self.matrix is None else pack(np.asarray(self.matrix), "<f8"),
            "network": self.network and self.network.json,
            "nodes": None if self.nodes is None else self.nodes.tolist(),
        }

    @classmethod
    def from_json(cls, data: Json) -> Travel:
        return cls(
            data["points"] and np.array(data["points"], dtype=float),
            data["geographic"],
            data["speed"],
            data["rounding"],
            data["matrix"] and unpack(data["matrix"], "<f8"),
            data["network"] and Network.from_json(data["network"]),
            data["nodes"] and np.array(data["nodes"]),
            {name: unpack(table, "<f8") for name, table in data.get("tables", {}).items()},
            traffic_of(data.get("traffic", ())),
            data.get("server"),
        )


def _grown(old: Table, rows: np.ndarray) -> np.ndarray:
    """A matrix with one more row and column. They lie in spare room around it if that is free, so
    that a request does not cost a copy of the whole."""
    size, room = len(old), getattr(old, "base", None)
    views = _in_use.get(id(room))
    if (
        room is None
        or views is None
        or len(room) == size
        or any(view is not None and len(view) > size for view in (ref() for ref in views))
    ):
        room = np.zeros((size + 1 + min(size // 4, SPARE_ROWS),) * 2)
        room[:size, :size] = old
        weakref.finalize(room, _in_use.pop, id(room), None)
    matrix = room[: size + 1, : size + 1]
    _in_use[id(room)] = [ref for ref in _in_use.get(id(room), []) if ref() is not None]
    _in_use[id(room)].append(weakref.ref(matrix))
    matrix[-1, :-1], matrix[:-1, -1], matrix[-1, -1] = *rows, 0
    return matrix


def _check_reachable(network: Network, nodes: np.ndarray, ids: Sequence[str], depot: int) -> None:
    source = np.array([depot])
    round_trips = network.lengths(source, nodes) + network.lengths(source, nodes, backwards=True)
    cut_off = np.flatnonzero(np.isinf(round_trips[0]))
    if len(cut_off):
        names = listing(ids[place] for place in cut_off.tolist())
        raise PlaceError(
            f"unreachable: no street leads from the start depot and back for {names}",
            int(cut_off[0]),
        )
