"""A road network in arrays: shortest paths, and snapping of points to nodes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..._base.errors import PlaceError
from ..._base.storage import Json, pack, unpack
from .geometry import distances

#: A point farther from every node is refused: metres, or units of a projected network.
MAX_SNAP = 1000.0
#: Dijkstra runs from so many sources at once that its result has about this many cells.
BATCH_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class Network:
    """Directed edges, at most one per ordered pair of nodes."""

    nodes: tuple[str, ...]
    edges: np.ndarray  # (edges, 2): from and to
    weights: np.ndarray
    points: np.ndarray | None  # (nodes, 2): x and y, or lon and lat
    geographic: bool
    bends: dict[tuple[int, int], list[list[float]]]  # the points inside curved edges
    metres: np.ndarray | None = None  # each edge's length, if its weight is something else

    @property
    def measured(self) -> bool:
        return self.metres is not None

    @cached_property
    def _graph(self) -> Any:
        from scipy.sparse import csr_matrix  # SciPy is slow to import, and only roads need it.

        return csr_matrix((self.weights, tuple(self.edges.T)), shape=(len(self.nodes),) * 2)

    @cached_property
    def _backwards(self) -> Any:
        return self._graph.T.tocsr()

    @cached_property
    def _index(self) -> dict[str, int]:
        return {node: index for index, node in enumerate(self.nodes)}

    def find(self, nodes: Iterable[object]) -> np.ndarray:
        """Node numbers for node ids; 17, 17.0 and "17" name the same node."""
        found = []
        for place, node in enumerate(nodes):
            text = str(node)
            index = self._index.get(text, self._index.get(text.removesuffix(".0")))
            if index is None:
                raise PlaceError(f"the road network has no node {text!r}", place)
            found.append(index)
        return np.array(found, dtype=np.int64)

    def snap(self, points: np.ndarray, geographic: bool, anchor: int | None = None) -> np.ndarray:
        """The nearest node to each point, among those that can be reached and left.

        Those are the nodes connected both ways with the `anchor`. Without one they are the largest
        such part of the network, unless all points lie nearest to one other part.
        """
        if self.points is None:
            raise PlaceError("the road network has no coordinates, so each place must name a node")
        if geographic != self.geographic:
            needed = "lat and lon" if self.geographic else "x and y"
            raise PlaceError(f"on this road network a place needs {needed}, or a node")
        nearest, gaps = self._nearest(points)
        parts = self._parts
        if anchor is None and len(set(parts[nearest].tolist())) == 1:
            anchor = nearest[0]
        part = int(np.bincount(parts).argmax() if anchor is None else parts[anchor])
        astray = (parts[nearest] != part) & (gaps <= MAX_SNAP)
        if astray.any():
            others, farther = self._nearest(points[astray], part)
            # Where none is near, the check of reachability names the place.
            nearest[astray] = np.where(farther <= MAX_SNAP, others, nearest[astray])
        for place in np.flatnonzero(gaps > MAX_SNAP):
            swapped = self._nearest(points[[place], ::-1])[1][0] <= MAX_SNAP
            pair = points[place, ::-1] if geographic else points[place]
            raise PlaceError(
                f"{tuple(pair.tolist())} lies {gaps[place]:,.0f}{' m' * geographic} from the "
                f"nearest road node, and the limit is {MAX_SNAP:,.0f}"
                + "; the two coordinates look swapped"
                * bool(swapped),
                int(place),
            )
        return nearest

    def _nearest(
        self, points: np.ndarray, part: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        from scipy.spatial import KDTree

        assert self.points is not None
        if part not in self._trees:
            nodes = np.flatnonzero((self._parts == part) | (part is None))
            self._trees[part] = nodes, KDTree(self._in_space(self.points[nodes]))
        nodes, tree = self._trees[part]
        nearest = nodes[tree.query(self._in_space(points))[1]]
        return nearest, distances(points, self.points[nearest], self.geographic)

    @cached_property
    def _trees(self) -> dict[int | None, tuple[np.ndarray, Any]]:
        return {}

    @cached_property
    def _parts(self) -> np.ndarray:
        """The strongly connected component of each node."""
        from scipy.sparse.csgraph import connected_components

        return connected_components(self._graph, connection="strong")[1]

    def _in_space(self, points: np.ndarray) -> np.ndarray:
        if not self.geographic:
            return points
        lon, lat = np.radians(points).T
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def _search(
        self, sources: np.ndarray, backwards: bool = False, **options: bool
    ) -> Iterator[Any]:
        from scipy.sparse.csgraph import dijkstra

        graph = self._backwards if backwards else self._graph
        size = max(1, BATCH_CELLS // len(self.nodes))
        for first in range(0, len(sources), size):
            yield dijkstra(graph, indices=sources[first : first + size], **options)

    def lengths(
        self, sources: np.ndarray, targets: np.ndarray | slice, backwards: bool = False
    ) -> np.ndarray:
        """Shortest path lengths from each source to each target, or back; inf if there is none."""
        return np.vstack([batch[:, targets] for batch in self._search(sources, backwards)])

    def distances(
        self, sources: np.ndarray, targets: np.ndarray, backwards: bool = False
    ) -> np.ndarray:
        """The sums of the `metres` along those paths."""
        assert self.metres is not None
        keys = self.edges.astype(np.int64) @ [len(self.nodes), 1][:: -1 if backwards else 1]
        order, rows = np.argsort(keys), []
        for _, trees in self._search(sources, backwards, return_predecessors=True):
            nodes, rooted = np.arange(len(self.nodes)), trees >= 0
            before = np.where(rooted, trees, nodes)
            edges = np.searchsorted(keys, before * len(nodes) + nodes, sorter=order)
            sums = self.metres[order.take(edges, mode="clip")] * rooted
            # Each turn doubles how many edges a node has summed towards its root.
            while ((earlier := np.take_along_axis(before, before, 1)) != before).any():
                sums, before = sums + np.take_along_axis(sums, before, 1), earlier
            rows.append(sums[:, targets])
        return np.vstack(rows)

    def paths(self, pairs: Iterable[tuple[int, int]]) -> dict[tuple[int, int], list[int]]:
        """The nodes along the shortest path of each pair, both ends included."""
        targets: dict[int, list[int]] = {}
        for source, target in pairs:
            targets.setdefault(source, []).append(target)
        batches = self._search(np.array(list(targets)), return_predecessors=True)
        trees = (tree for _, batch in batches for tree in batch)
        paths = {}
        for source, tree in zip(targets, trees, strict=True):
            for target in targets[source]:
                path = [target]
                while path[-1] != source:
                    path.append(int(tree[path[-1]]))
                paths[source, target] = path[::-1]
        return paths

    def line(self, path: Sequence[int]) -> list[list[float]]:
        """The points along a path, with the bends of its edges."""
        assert self.points is not None
        corners = self.points[list(path)].tolist()
        line = corners[:1]
        for a, b, corner in zip(path, path[1:], corners[1:], strict=False):
            line += [*self.bends.get((a, b), []), corner]
        return line

    @cached_property
    def json(self) -> Json:
        return ({} if self.metres is None else {"metres": pack(self.metres, "<f8")}) | {
            "nodes": self.nodes,
            "edges": pack(self.edges, "<i4"),
            "weights": pack(self.weights, "<f8"),
            "points": None if self.points is None else pack(self.points, "<f8"),
            "geographic": self.geographic,
            "bends": [[*edge, line] for edge, line in self.bends.items()],
        }

    @classmethod
    def from_json(cls, data: Json) -> Network:
        return cls(
            tuple(data["nodes"]),
            unpack(data["edges"], "<i4"),
            unpack(data["weights"], "<f8"),
            data["points"] and unpack(data["points"], "<f8"),
            data["geographic"],
            {(a, b): line for a, b, line in data["bends"]},
            data.get("metres") and unpack(data["metres"], "<f8"),
        )
