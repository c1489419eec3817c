"""An answer of OSRM's table service."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import LARGEST_NUMBER, InputError, listing
from ..._base.storage import PathLike
from ..._model.travel.geometry import distances
from ..cells.text import warn

#: OSRM's rounding can make a duration or a distance so much less than 0.
ROUNDING = 1.0
#: A waypoint may be so many metres farther from its place than OSRM says that it was moved.
NEAR = 30
#: A place that is moved to a road by more metres than this is spoken of.
FAR = 1000


class Waypoints(NamedTuple):
    points: np.ndarray  # lon and lat
    moved: np.ndarray  # how far each is from the point that was asked for


def is_osrm(text: str | None) -> bool:
    return (text or "")[:200].lstrip().startswith("{")


def read_osrm(
    path: PathLike, text: str, ids: Sequence[str], points: np.ndarray | None, notes: list[str]
) -> dict[str, np.ndarray]:
    """Its `durations` in seconds and its `distances` in metres, as far as it has them. Its
    waypoints are matched with the places' `points`, if there are both. Otherwise it has their
    order."""
    try:
        answer = json.loads(text)
        if answer.get("code", "Ok") != "Ok":
            raise InputError(f"{path}: OSRM answered {answer['code']!r}: {answer.get('message')}")
        names = [name for name in ("durations", "distances") if answer.get(name)] or ["durations"]
        tables = {name: np.array(answer[name], dtype=float) for name in names}
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, RecursionError, OverflowError) as error:
        raise InputError(
            f"{path}: not JSON with the durations of OSRM's table service: {error}"
        ) from error
    for name, table in tables.items():
        if table.shape != (len(ids),) * 2:
            raise InputError(
                f"{path}: expected {len(ids)} by {len(ids)} {name}, one for each row of the table "
                f"of places, not {table.shape}"
            )
    sources, targets = (_waypoints(answer.get(n), len(ids)) for n in ("sources", "destinations"))
    if points is None and sources is not None:
        points, sources = sources.points, sources._replace(moved=0 * sources.moved)
    rows, columns = (_order(own, points, len(ids)) for own in (sources, targets))
    if (np.diff(rows) < 0).any() or (np.diff(columns) < 0).any():
        notes.append("OSRM's places are in another order, and are matched by their coordinates")
        tables = {name: table[np.ix_(rows, columns)] for name, table in tables.items()}
    away = np.zeros(len(ids))
    for own, order in (sources, rows), (targets, columns):
        if own is not None and points is not None:
            away = np.maximum(away, distances(own.points[order], points, True))
            away = np.maximum(away, own.moved[order])
    if far := [ids[row] for row in np.flatnonzero(away > FAR).tolist()]:
        warn(
            path,
            f"the times for {listing(far[:10])} are those of a road up to {away.max() / 1000:.1f} "
            "km away; the answer may be for other places, or OSRM's map may not reach them",
        )
    for name, table in tables.items():
        np.fill_diagonal(table, 0)
        for a, b in np.argwhere((table < -ROUNDING) | (table > LARGEST_NUMBER))[:1]:
            raise InputError(
                f"{path}: the {name[:-1]} from {ids[a]!r} to {ids[b]!r} must be a finite number of "
                f"at least 0, not {table[a, b]:g}"
            )
        if below := np.count_nonzero(table < 0):
            notes.append(f"{below} of OSRM's {name} are just below 0, and count as 0")
    return {name: without_nulls(table) for name, table in tables.items()}


def without_nulls(table: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(table), np.inf, np.maximum(table, 0))


def _waypoints(given: Any, count: int) -> Waypoints | None:
    """An answer may lack them."""
    try:
        points = np.array([each["location"] for each in given], float).reshape(count, 2)
        moved = np.array([each.get("distance") or 0 for each in given], float)
    except (ValueError, TypeError, LookupError, OverflowError):
        return None
    return Waypoints(points, moved) if np.isfinite([*points.T, moved]).all() else None


def _order(own: Waypoints | None, points: np.ndarray | None, count: int) -> np.ndarray:
    """The waypoint of each place. It is the one in its own position, unless another order is right
    for every place that this is wrong for, or fits far better."""
    from scipy.optimize import linear_sum_assignment

    order = np.arange(count)
    if own is None or points is None:
        return order
    errors = abs(distances(points, own.points, True) - own.moved)
    wrong = np.flatnonzero(errors > NEAR)
    misfits = abs(distances(points[wrong, None], own.points[wrong], True) - own.moved[wrong])
    better = linear_sum_assignment(misfits)[1]
    left = misfits[np.arange(len(wrong)), better]
    if (left <= NEAR).all() or 2 * left.sum() < errors[wrong].sum():
        order[wrong] = wrong[better]
    return order
