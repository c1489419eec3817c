"""Ranking by a fitness of the user's own, with any number of objectives."""

from __future__ import annotations

from collections.abc import Sequence

import moocore
import numpy as np

from .individual import Individual


def weighted(individuals: Sequence[Individual]) -> np.ndarray:
    """A row per individual, in which more is better."""
    return np.array([individual.fitness.wvalues for individual in individuals])


def _places(points: np.ndarray) -> np.ndarray:
    """Each value's place in its column, 0 the best. moocore needs two columns of finite values."""
    columns = [np.unique(-column, return_inverse=True)[1] for column in points.T]
    return np.column_stack(columns * (2 if len(columns) == 1 else 1)).astype(float)


def undominated(points: np.ndarray) -> np.ndarray:
    """The rows that no other dominates."""
    return np.flatnonzero(moocore.is_nondominated(_places(points), keep_weakly=True))


def thinned(points: np.ndarray, size: int) -> np.ndarray:
    """Up to `size` rows in their order: the best in each objective, then each time the row that
    is farthest from all taken."""
    if len(points) <= size:
        return np.arange(len(points))
    finite = np.where(np.isfinite(points), points, np.nan)
    low, high = np.fmin.reduce(finite), np.fmax.reduce(finite)
    scaled = np.nan_to_num((points - low) / np.where(high > low, high - low, 1), False, 0, 2, -1).T
    room = np.full(len(points), np.inf)
    ends, taken = list(dict.fromkeys(points.argmax(axis=0).tolist())), []
    for turn in range(size):
        taken.append(ends[turn] if turn < len(ends) else int(room.argmax()))
        np.minimum(room, np.abs(scaled - scaled[:, taken[-1], None]).sum(axis=0), out=room)
        room[taken[-1]] = -1
    return np.sort(np.array(taken, dtype=int))
