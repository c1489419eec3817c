"""Reads an instance from any supported file, recognised by its content."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.errors import InputError, PlaceError, listing, one_of, positive
from .._base.storage import MAX_BYTES, PathLike
from .._model.geometry import ROUNDINGS, as_points
from .._model.instance import Instance, assemble
from .._model.network import Network
from .._model.times import clock_text
from .._model.travel import Travel
from .graphml import read_graphml
from .listing import Entry, Listing
from .matrix import read_matrix
from .moments import parse_day_start
from .source import Source
from .table import read_table
from .text import error_at, warn
from .tsplib import is_tsplib, read_tsplib

MAX_INSTANCE_BYTES = 256 * 1024**2


def read_instance(
    path: Any,
    *,
    matrix: Any = None,
    roads: PathLike | None = None,
    weight: str = "length",
    speed: float | None = None,
    rounding: str | None = None,
    depot: str | None = None,
    end_depot: str | None = None,
    day_start: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Instance:
    """Read a table of places (CSV or xlsx), a file of the paper, or a TSPLIB-style file.

    Any of them may be gzipped. :doc:`/formats` describes them all.

    Parameters
    ----------
    path : path, open file or pandas.DataFrame
    matrix : the same, optional
        A table of travel times, from row to column.
    roads : path, optional
        A GraphML road network, whose edge attribute `weight` is summed along shortest paths.
    speed : float, optional
        Distance per unit of time; 1 by default. For latitudes and longitudes it is in metres.
    rounding : {"none", "nearest", "up", "att"}, optional
        Of plane distances. Default: none, unless a TSPLIB file's type is ATT or CEIL_2D.
    depot, end_depot : str, optional
        Ids of the depots, in place of those that the file marks.
    day_start : str, optional
        The clock time or timestamp of time 0. Times are then minutes.
    encoding : str, optional
        Of text files without a byte-order mark.
    decimal : {".", ","}, optional
        The decimal mark, for tables whose numbers leave it open.

    Raises
    ------
    InputError
        Naming the file, the line and the value.
    """
    if matrix is not None and roads is not None:
        raise InputError("give a matrix or roads, not both")
    if speed is not None:
        positive("speed", speed)
    if decimal is not None:
        one_of("decimal", decimal, (".", ","))
    start = None if day_start is None else parse_day_start(day_start)
    source = Source(path, MAX_INSTANCE_BYTES, encoding)
    path = source.name
    if source.text and is_tsplib(source.text):
        found = read_tsplib(path, source.text)
    else:
        found = read_table(source.sheets(), start, decimal, roads is not None, matrix is not None)
    depot, end_depot = _choose_depots(path, found, depot, end_depot)
    entries = found.entries
    timed = speed is None and any(entry.request_time or entry.service_time for entry in entries)
    on_plane = matrix is None and not (roads or found.geographic) and found.matrix is None
    if one_of("rounding", rounding or "none", ROUNDINGS) != "none" and not on_plane:
        raise InputError("rounding applies only to distances between x and y coordinates")

    def travel(ids: Sequence[str], start_row: int) -> Travel:
        if roads is not None:
            if timed and weight == "length":
                warn(roads, "no --speed is given, so lengths count as travel times")
            network = read_graphml(roads, weight, found.geographic)
            return Travel.on_streets(network, _nodes(network, found), speed or 1.0, ids, start_row)
        times, points = found.matrix, None
        if entries[0].point is not None:
            points = as_points([entry.point for entry in entries], found.geographic)
        if matrix is not None:
            times = read_matrix(Source(matrix, MAX_BYTES, encoding).sheets(), ids, decimal)
        if times is not None:
            times /= speed or 1.0
            return Travel(points, found.geographic, speed or 1.0, matrix=times)
        if found.geographic and timed:
            raise InputError(
                f"{path}: lat and lon give metres, so --speed is needed, in metres per unit of "
                "time: 500 is 30 km/h if times are minutes"
            )
        return Travel(points, found.geographic, speed or 1.0, rounding or found.rounding)

    try:
        instance = assemble(
            len(entries),
            travel,
            ids=[entry.id for entry in entries],
            depot=depot,
            end_depot=end_depot,
            request_times=[entry.request_time for entry in entries],
            service_times=[entry.service_time for entry in entries],
            mandatory=[entry.mandatory for entry in entries],
        )
    except PlaceError as error:
        raise error_at(path, entries[error.index].line, error) from error
    return instance if start is None else replace(instance, day_start=clock_text(start.minutes))


def _choose_depots(
    path: PathLike, found: Listing, depot: object, end_depot: object
) -> tuple[str, str]:
    """Also takes the depots that are neither start nor end out of the listing."""
    marked = [entry.id for entry in found.entries if entry.is_depot]
    if depot is None and not marked:
        raise InputError(f"{path}: no depot: give a row the type 'depot', or name one with --depot")
    start = marked[0] if depot is None else str(depot)
    end = marked[-1] if len(marked) > 1 else start
    end = end if end_depot is None else str(end_depot)
    for name in start, end:
        if all(entry.id != name for entry in found.entries):
            raise InputError(f"{path}: no row has the depot's id {name!r}")
    if unused := [id for id in marked if id not in (start, end)]:
        warn(path, f"these depots are neither start nor end, and are ignored: {listing(unused)}")
        kept = [row for row, e in enumerate(found.entries) if not (e.is_depot and e.id in unused)]
        found.entries = [found.entries[row] for row in kept]
        found.matrix = None if found.matrix is None else found.matrix[np.ix_(kept, kept)]
    return start, end


def _nodes(network: Network, found: Listing) -> np.ndarray:
    def node_of(index: int, entry: Entry) -> np.ndarray:
        try:
            if entry.node is not None:
                return network.find([entry.node])
            return network.snap(as_points([entry.point], found.geographic), found.geographic)
        except InputError as error:
            raise PlaceError(f"{entry.id!r}: {error}", index) from error

    return np.concatenate([node_of(index, entry) for index, entry in enumerate(found.entries)])
