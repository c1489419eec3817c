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


def ranked(points: np.ndarray, copies: np.ndarray, enough: int) -> tuple[np.ndarray, np.ndarray]:
    """Each distinct point's rank, and its place in the order in which Deb's sorting finds them.
    That stops once it has `enough` copies, and the other points have the rank -1."""
    beats = ~np.eye(len(points), dtype=bool)
    for column in points.T:
        beats &= column[:, None] >= column
    beaten, ranks = beats.sum(axis=0), np.full(len(points), -1)
    places, front, found = np.zeros(len(points), int), np.flatnonzero(beaten == 0), 0
    for rank in range(len(points)):
        ranks[front], places[front] = rank, np.arange(found, found + len(front))
        found, enough, rows = found + len(front), enough - copies[front].sum(), beats[front]
        if enough <= 0 or found == len(points):
            break
        beaten -= rows.sum(axis=0)
        front = np.flatnonzero((beaten == 0) & (ranks < 0))
        front = front[np.argsort(-rows[::-1, front].argmax(axis=0), kind="stable")]
    return ranks, places


def crowding_of(values: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    """NSGA-II's distances within each rank. Infinite values are a group of their own."""
    crowding, order = np.zeros(len(ranks)), np.arange(len(ranks))
    for column in values.T:
        order = order[np.lexsort((column[order], ranks[order]))]
        infinite = np.isinf(column[order]) * np.sign(column[order])
        own = np.where(infinite, 0, column[order])
        cuts = np.flatnonzero((np.diff(ranks[order]) != 0) | (np.diff(infinite) != 0))
        first, last = np.append(0, cuts + 1), np.append(cuts, len(order) - 1)
        spread = np.repeat(values.shape[1] * (own[last] - own[first]), last + 1 - first)
        crowding[order[1:-1]] += (own[2:] - own[:-2]) / np.where(spread, spread, np.inf)[1:-1]
        crowding[order[first]] = crowding[order[last]] = np.inf
    return crowding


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
