"""An era's travel times. Those of a large era are written out only if a user asks for them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..travel.lazy import ByNodes, ByPoints, Lazy, Matrix
from ..travel.travel import Travel


class Unwritten(NamedTuple):
    """The times among so many `nodes`, and then among the depots at which vehicles reload."""

    times: ByPoints | ByNodes
    nodes: int


def times_for(travel: Travel, rows: np.ndarray, depots: np.ndarray, anywhere: Sequence[int]) -> Any:
    """For nodes in these rows. The way to those that are `anywhere` takes no time."""
    if (lazy := travel.lazily_among(np.append(rows, depots))) is not None:
        return Unwritten(lazy.with_free(list(anywhere)), len(rows))
    times = travel.among(rows)
    times[:, list(anywhere)] = 0
    return times


class Written:
    """The field ``travel`` of an era, which is an array however it was given."""

    def __set__(self, era: Any, given: np.ndarray | Unwritten) -> None:
        vars(era)["_given"] = given

    def __get__(self, era: Any, kind: Any = None) -> Any:
        if era is None:
            return self
        if not isinstance(given := vars(era)["_given"], Unwritten):
            return given
        if "_written" not in vars(era):
            vars(era)["_written"] = np.asarray(given.times.among(np.arange(given.nodes)))
        return vars(era)["_written"]


def given_in(era: Any) -> np.ndarray | Unwritten:
    return vars(era)["_given"]  # type: ignore[no-any-return]


def times_in(era: Any) -> Matrix:
    """Among its nodes. A lazy one goes on to the depots."""
    return given.times if isinstance(given := given_in(era), Unwritten) else given


def keys_in(era: Any, nodes: range, away: bool) -> list[object]:
    """Nodes with the same key have the same times to all customers, or else from them."""
    times, n = times_in(era), len(era.customers)
    if isinstance(times, Lazy):
        return [times.key(node) for node in nodes]
    return [(times[node, :n] if away else times[:n, node]).tobytes() for node in nodes]
