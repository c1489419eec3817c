"""Distances on the plane and on the globe."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..._base.errors import LARGEST_NUMBER, InputError, PlaceError

#: The Earth's mean radius in metres.
EARTH_RADIUS = 6_371_008.8

#: A place is far off if it is this many times as far from the centre as the middle one is. On the
#: globe it must also be so many metres away.
FAR, FAR_ON_PLANE, FAR_METRES = 20, 100, 100_000

#: How a plane distance becomes a travel time. "down1" and "down2" cut it to that many decimals.
ROUNDINGS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "none": lambda distance: distance,
    "nearest": lambda distance: np.floor(distance + 0.5),
    "up": np.ceil,
    "down": lambda distance: np.floor(np.round(distance, 9)),
    "att": lambda distance: np.ceil(np.sqrt(np.round(distance**2, 6) / 10)),
    "down1": lambda distance: np.floor(np.round(distance * 10, 9)) / 10,
    "down2": lambda distance: np.floor(np.round(distance * 100, 9)) / 100,
}


def distances(a: np.ndarray, b: np.ndarray, geographic: bool) -> np.ndarray:
    """Distances between points that broadcast; (lon, lat) points give metres."""
    if not geographic:
        return np.sqrt((a[..., 0] - b[..., 0]) ** 2 + (a[..., 1] - b[..., 1]) ** 2)
    a, b = np.radians(a), np.radians(b)
    half = np.sin(np.abs(a - b) / 2) ** 2
    chord = half[..., 1] + np.cos(a[..., 1]) * np.cos(b[..., 1]) * half[..., 0]
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(chord, 1)))


def far_off(points: np.ndarray, geographic: bool) -> np.ndarray:
    """Whether each lies far from all others, as after a failed geocode or a swap."""
    if len(points) < 3 - geographic:
        return np.zeros(len(points), bool)
    away = distances(points, np.median(points, axis=0), geographic)
    usual = np.median(away[away > 0]) if len(points) > 3 and away.any() else np.sort(away)[-2]
    if not geographic:
        return (away > FAR_ON_PLANE * usual) & (usual > 0)
    far = (away > FAR * usual) & (away > FAR_METRES)
    return far | (~points.any(axis=1) & (np.abs(points).max() > 5))


def numbers(name: str, values: object) -> np.ndarray:
    """Copy `values` into a float array."""
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be numbers, in rows of equal length: {error}") from error


def as_points(coordinates: object, geographic: bool) -> np.ndarray:
    """Check (x, y) or (lat, lon) pairs, and return them as (x, y) or (lon, lat)."""
    points = numbers("coordinates", coordinates)
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"coordinates must be pairs, not an array of shape {points.shape}")
    limits = (90, 180) if geographic else (LARGEST_NUMBER, LARGEST_NUMBER)
    within = np.abs(points) <= limits
    for index in () if within.all() else np.flatnonzero(~within.all(axis=1)):
        pair = tuple(points[index].tolist())
        if not geographic:
            raise PlaceError(f"the coordinates {pair} are not finite", int(index))
        hint = "; they look swapped" if abs(pair[1]) <= 90 and abs(pair[0]) <= 180 else ""
        raise PlaceError(f"{pair} is not a latitude and a longitude{hint}", int(index))
    return points[:, ::-1].copy() if geographic else points
