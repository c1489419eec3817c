"""Square matrices of a large day that are never written out, unless someone asks for an array."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._base.errors import InputError
from .geometry import ROUNDINGS, distances

#: Up to so many rows, it is quicker to look a leg up than to compute it.
FEW_ROWS = 1500
#: No matrix is written out for more customers.
MOST_TABULATED = 12_000
#: Rows computed at once, which keeps temporary arrays in the processor's cache.
BLOCK_ROWS = 32


def check_tabulated(places: int, what: str = "with a matrix, roads or a routing server") -> None:
    if places > MOST_TABULATED + 2:
        raise InputError(
            f"there are {places:,} places; {what}, the limit is {MOST_TABULATED:,} customers"
        )


def written_out(read: Callable[..., np.ndarray], rows: np.ndarray) -> np.ndarray:
    """The square matrix among these rows. `read` takes origins and destinations that broadcast."""
    matrix = np.empty((len(rows), len(rows)))
    for first in range(0, len(rows), BLOCK_ROWS):
        block = slice(first, first + BLOCK_ROWS)
        matrix[block] = read(rows[block, None], rows[None, :])
    return matrix


class Lazy(ABC):
    """Like an array, it takes two indices that broadcast."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def __getitem__(self, at: tuple[Any, ...]) -> np.ndarray: ...

    @abstractmethod
    def key(self, row: int) -> object:
        """Rows with the same key are equal, and so are their columns."""

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.asarray(written_out(lambda *at: self[at], np.arange(len(self))), dtype)


@dataclass(frozen=True, eq=False)
class ByPoints(Lazy):
    """The times of straight legs."""

    points: np.ndarray
    geographic: bool
    speed: float
    rounding: str
    free: np.ndarray  # whether the way to each takes no time

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, at: tuple[Any, ...]) -> np.ndarray:
        lengths = distances(self.points[at[0]], self.points[at[1]], self.geographic)
        return np.where(self.free[at[1]], 0.0, ROUNDINGS[self.rounding](lengths) / self.speed)

    def among(self, rows: np.ndarray) -> ByPoints:
        return replace(self, points=self.points[rows], free=self.free[rows])

    def with_free(self, columns: Any) -> ByPoints:
        """The way to these takes no time."""
        free = self.free.copy()
        free[columns] = True
        return replace(self, free=free)

    def key(self, row: int) -> object:
        return self.points[row].tobytes(), self.free[row]


@dataclass(frozen=True, eq=False)
class ByNodes(Lazy):
    """Many rows share the few of a table."""

    table: np.ndarray
    nodes: np.ndarray

    def __len__(self) -> int:
        return len(self.nodes)

    def __getitem__(self, at: tuple[Any, ...]) -> np.ndarray:
        return np.asarray(self.table[self.nodes[at[0]], self.nodes[at[1]]])

    def among(self, rows: np.ndarray) -> ByNodes:
        return replace(self, nodes=self.nodes[rows])

    def with_free(self, columns: Any) -> ByNodes:
        size, nodes = len(self.table), self.nodes.copy()
        old, new = np.unique(nodes[columns], return_inverse=True)
        same, nodes[columns] = np.append(np.arange(size), old), size + new
        table = self.table[np.ix_(same, same)]
        table[:, size:] = 0
        return ByNodes(table, nodes)

    def key(self, row: int) -> object:
        return self.nodes[row]

    def turned(self) -> ByNodes:
        return replace(self, table=np.ascontiguousarray(self.table.T))


Table = np.ndarray | ByNodes
Matrix = Table | ByPoints


def spread_out(table: np.ndarray, nodes: np.ndarray) -> Table:
    """For places at these rows of a table, whose diagonal counts between two at the same."""
    if len(nodes) > max(FEW_ROWS, 2 * len(table)) and not table.diagonal().any():
        return ByNodes(table, nodes)
    own = table[nodes[:, None], nodes]
    np.fill_diagonal(own, 0)
    return np.asarray(own)


def longest_legs(matrix: Matrix) -> tuple[np.ndarray, bool]:
    """At least the largest finite entry of each row, and whether any is infinite."""
    if isinstance(matrix, ByPoints):
        away = distances(matrix.points, matrix.points[0], matrix.geographic)
        return np.ceil(away + away.max()) / matrix.speed, False
    if isinstance(matrix, ByNodes):
        longest, roadless = longest_legs(matrix.table)
        return longest[matrix.nodes], roadless
    if roadless := bool(np.isinf(longest := matrix.max(axis=1, initial=0)).any()):
        longest = np.where(np.isinf(matrix), 0, matrix).max(axis=1)
    return longest, roadless


def at_most(matrix: Matrix, most: float) -> Matrix:
    """For one with infinite entries."""
    if isinstance(matrix, ByNodes):
        return replace(matrix, table=np.minimum(matrix.table, most))
    return np.asarray(np.minimum(matrix, most))
