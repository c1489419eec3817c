"""Asks the user's own OSRM server for travel times, distances and the lines of routes."""

from __future__ import annotations

import json
from collections.abc import Sequence
from http.client import HTTPException
from itertools import product
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import urlopen

import numpy as np

from ..._base.errors import InputError, PlaceError
from ..._model.travel.network import MAX_SNAP
from ..._model.travel.travel import DISTANCES
from .osrm import without_nulls

#: OSRM's default for `max-table-size`. While it answers "TooBig", half as many are asked for.
LARGEST = 100
#: Seconds to wait for one answer, and the most bytes that it may have.
PATIENCE, MAX_ANSWER_BYTES = 30.0, 64 * 1024**2
#: What reading an answer of the wrong form can raise.
_MALFORMED = ValueError, TypeError, LookupError, RecursionError, OverflowError


class _TooBig(InputError):
    pass


class Server:
    """Points are longitudes and latitudes. One that is not to be `asked` says that no leg takes
    time, for a day that goes on with the answers that it has kept."""

    def __init__(self, url: object, asked: bool = True) -> None:
        try:
            parts = urlsplit(str(url))
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or parts.query or parts.fragment or "@" in parts.netloc:
            raise InputError(f"osrm must be an address such as http://localhost:5000, not {url!r}")
        self.url, self._asked, self._size = str(url).rstrip("/"), asked, LARGEST

    def _get(self, service: str, points: np.ndarray, options: str) -> Any:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points.tolist())
        address = f"{self.url}/{service}/v1/driving/{places}?{options}&generate_hints=false"
        try:
            try:
                response = urlopen(address, timeout=PATIENCE)
            except HTTPError as error:  # OSRM explains itself in the body.
                response = error
            with response:
                status, body = response.status, response.read(MAX_ANSWER_BYTES)
        except (OSError, HTTPException, ValueError) as error:
            raise InputError(f"{self.url}: no answer: {getattr(error, 'reason', error)}") from error
        try:
            code = (answer := json.loads(body))["code"]
        except _MALFORMED:
            raise InputError(
                f"{self.url}: answered with status {status}, and not as OSRM does"
            ) from None
        if code != "Ok":
            kind = _TooBig if code == "TooBig" and self._size > 2 else InputError
            raise kind(f"{self.url}: OSRM answered {code!r}: {answer.get('message')!r}")
        return answer

    def tables(
        self, sources: np.ndarray, targets: np.ndarray, ids: Sequence[str] = ()
    ) -> dict[str, np.ndarray]:
        """The seconds and the metres from some points to others, by their names in `Travel`. The
        sources have these `ids`, if they are to be near a road."""
        tables, gaps = np.zeros((2, len(sources), len(targets))), np.zeros(len(sources))
        firsts = (range(0, len(own) * self._asked, self._size) for own in (sources, targets))
        try:
            for a, b in product(*firsts):
                rows, columns = slice(a, a + self._size), slice(b, b + self._size)
                tables[:, rows, columns], gaps[rows] = self._table(sources[rows], targets[columns])
        except _TooBig:
            self._size //= 2
            return self.tables(sources, targets, ids)
        for row in np.flatnonzero(gaps[: len(ids)] > MAX_SNAP).tolist():
            raise PlaceError(
                f"{ids[row]!r} lies {gaps[row]:,.0f} m from the nearest road of {self.url}, and "
                f"the limit is {MAX_SNAP:,.0f}; its map may end before, or lat and lon be swapped",
                row,
            )
        tables[:, np.isinf(tables).any(axis=0)] = np.inf
        return {"": tables[0], DISTANCES: tables[1]}

    def _table(self, sources: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        points, at = np.unique(np.vstack([sources, targets]), axis=0, return_inverse=True)
        rows, columns = (";".join(map(str, own)) for own in np.split(at.ravel(), [len(sources)]))
        options = f"sources={rows}&destinations={columns}&annotations=duration,distance"
        answer = self._get("table", points if points[1:].size else np.vstack([points] * 2), options)
        try:
            tables = np.array([answer["durations"], answer["distances"]], float)
            gaps = np.array([own["distance"] for own in answer["sources"]], float)
            return without_nulls(tables).reshape(2, len(sources), len(targets)), gaps.reshape(
                len(sources)
            )
        except _MALFORMED as error:
            raise InputError(
                f"{self.url}: its table lacks durations or distances: {error}"
            ) from None

    def lines(self, points: np.ndarray) -> list[list[list[float]]]:
        """Along the streets from each point to the next."""
        options = "overview=false&steps=true&geometries=geojson&continue_straight=false"
        lines: list[list[list[float]]] = []
        while len(some := points[len(lines) :][: self._size]) > 1:
            try:
                legs = self._get("route", some, options)["routes"][0]["legs"]
                for _, leg in zip(some[1:], legs, strict=True):
                    line = (
                        np.vstack([step["geometry"]["coordinates"] for step in leg["steps"]]) * 1.0
                    )
                    lines.append(
                        line[np.diff(line, axis=0, prepend=np.inf).any(axis=1), :2].tolist()
                    )
            except _TooBig:
                self._size //= 2
            except InputError:
                raise
            except _MALFORMED as error:
                raise InputError(f"{self.url}: its route lacks a line: {error}") from None
        return lines
