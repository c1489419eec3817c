"""Collects nodes and edges, from a networkx graph or a file, into a `Network`."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base.errors import InputError, listing, number
from .network import Network

MAX_NODES = 1_000_000
MAX_EDGES = 5_000_000


class NetworkBuilder:
    """Keeps the cheapest of parallel edges, and converts numbers that are stored as text."""

    def __init__(self, weight: str) -> None:
        self.weight = weight
        self.crs = ""
        self._index: dict[str, int] = {}
        self._points: dict[int, tuple[float, float]] = {}
        self._weights: dict[tuple[int, int], float] = {}
        self._lengths: dict[tuple[int, int], float] = {}  # if the weight is something else
        self._shapes: dict[tuple[int, int], list[list[float]]] = {}

    def _number(self, node: object) -> int:
        index = self._index.setdefault(str(node), len(self._index))
        if index >= MAX_NODES:
            raise InputError(f"the road network has more than {MAX_NODES:,} nodes, the limit")
        return index

    def add_node(self, node: object, data: Mapping[str, Any]) -> None:
        index = self._number(node)
        for x, y in ("x", "y"), ("lon", "lat"):
            if x in data and y in data:
                self._points[index] = _float(data[x], x, node), _float(data[y], y, node)
                self.crs = self.crs or ("epsg:4326" if x == "lon" else "")
                return

    def add_edge(
        self, source: object, target: object, data: Mapping[str, Any], directed: bool
    ) -> None:
        name = (source, target)
        if self.weight not in data:
            present = listing(sorted(data, key=str)) or "none"
            raise InputError(f"edge {name!r} has no weight {self.weight!r}; it has {present}")
        weight = _float(data[self.weight], self.weight, name)
        if weight < 0:
            number(f"{self.weight} of edge {name!r}", weight)
        a, b = self._number(source), self._number(target)
        shape = _shape(data.get("geometry"), name)
        for edge in [(a, b)] if directed else [(a, b), (b, a)]:
            if weight < self._weights.get(edge, math.inf):
                self._weights[edge] = weight
                if self.weight != "length" and "length" in data:
                    self._lengths[edge] = number(
                        f"length of edge {name!r}", _float(data["length"], "length", name)
                    )
                self._shapes.pop(edge, None)
                if len(shape) > 2:
                    self._shapes[edge] = shape
        if len(self._weights) > MAX_EDGES:
            raise InputError(f"the road network has more than {MAX_EDGES:,} edges, the limit")

    def build(self, places_have_latitudes: bool) -> Network:
        """Without a stated `crs`, the network is geographic if the places on it are."""
        if not self._index:
            raise InputError("the road network has no nodes")
        points, bends, measured = None, {}, 0 < len(self._lengths) == len(self._weights)
        if len(self._points) == len(self._index):
            points = np.array([self._points[index] for index in range(len(self._index))])
            for (a, b), shape in self._shapes.items():
                # Two-way streets may share one shape, drawn in either direction.
                forwards = math.dist(shape[0], points[a]) <= math.dist(shape[-1], points[a])
                bends[a, b] = shape[1:-1] if forwards else shape[-2:0:-1]
        return Network(
            tuple(self._index),
            np.array(list(self._weights), dtype=np.int32).reshape(-1, 2),
            np.array(list(self._weights.values()), dtype=float),
            points,
            _in_degrees(self.crs, points) if self.crs else places_have_latitudes,
            bends,
            np.array([self._lengths[edge] for edge in self._weights]) if measured else None,
        )


def _in_degrees(crs: str, points: np.ndarray | None) -> bool:
    """A projected system names the geographic one beneath it too. A bare code says neither, but no
    projected road network lies within 180 metres of its origin."""
    text = crs.lower()
    if re.search(r"projcr?s|projectedcrs|\+proj=(?!longlat|latlong|lonlat|latlon)", text):
        return False
    if re.search(r"geogcr?s|geodcrs|geographiccrs|\b4326\b|longlat|latlong|crs84", text):
        return True
    coded = re.search(r"epsg|^\d+$|nad ?(27|83)|etrs|wgs", text)
    return bool(coded) and points is not None and bool((np.abs(points) <= (180, 90)).all())


def _float(value: Any, attribute: str, owner: object) -> float:
    try:
        result = float(value)
    except (TypeError, ValueError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{attribute} of {owner!r} must be a finite number, not {value!r}")
    return result


def _shape(geometry: object, edge: object) -> list[list[float]]:
    """The points of a WKT line; a shapely line prints as one."""
    found = geometry is not None and re.fullmatch(r"LINESTRING ?\((.*)\)", str(geometry).strip())
    if not found:
        return []
    pairs = [pair.split() for pair in found[1].split(",")]
    return [[_float(x, "geometry", edge) for x in pair[:2]] for pair in pairs if len(pair) > 1]


def network_from_graph(graph: Any, weight: str, places_have_latitudes: bool) -> Network:
    """Convert any networkx graph."""
    if len(graph) > MAX_NODES:
        raise InputError(f"the graph has {len(graph):,} nodes; the limit is {MAX_NODES:,}")
    if len(set(map(str, graph))) < len(graph):
        raise InputError("two nodes of the graph have the same id when written as text")
    builder = NetworkBuilder(weight)
    builder.crs = str(graph.graph.get("crs", ""))
    for node, data in graph.nodes(data=True):
        builder.add_node(node, data)
    for source, target, data in graph.edges(data=True):
        builder.add_edge(source, target, data, graph.is_directed())
    return builder.build(places_have_latitudes)
