"""Capacity. A trip's deliveries are aboard from its start, and its collections until its end.

A later delivery adds to the load at every stop before it. So a head knows the largest load of its
trip as if no further delivery were aboard, and a tail knows how much more there is.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._model.day.place import slack
from ..._model.eras.era import Era
from ..runtime.jit import inline
from .outcome import LOAD

#: The amounts of a piece, for each kind of load. A head has its largest load and its last. A tail
#: has its trip's deliveries, and the most that it adds to the load with which it is reached.
PEAK, CARRIED, DUE, TOP = AMOUNTS = range(4)


class Loads(NamedTuple):
    """The tables have a column for each kind of which some vehicle could be full."""

    brought: np.ndarray  # per node: from the depot
    change: np.ndarray  # per node: what else comes aboard, or below 0 leaves
    aboard: np.ndarray  # per vehicle
    capacity: np.ndarray
    demand: np.ndarray  # per node: all that it ever adds, in the first kind
    room: np.ndarray  # per vehicle; a route whose demands fit into this is never too full of that
    summed: bool  # whether any other route is


def loads_of(era: Era) -> Loads:
    goods, m = era.goods, era.vehicles
    change, capacity = era.demand[:, None].astype(float), era.capacity[:, None].astype(float)
    tables = np.zeros_like(change), change, np.zeros((m, 1)), capacity
    if goods is not None:
        tables = goods.brought, goods.change, goods.load, goods.capacity
    brought, change, aboard, capacity = tables
    demand, others = brought + np.maximum(change, 0), 2 * m + (len(goods.depots) if goods else 0)
    kinds = np.flatnonzero((aboard + demand.sum(axis=0) > capacity).any(axis=0))
    capacity = np.maximum(capacity, aboard) + slack(abs(capacity) + demand.sum(axis=0))
    first = kinds[0] if len(kinds) else 0
    mixed = (change[:, first] > 0).any() and (brought[:, first].any() or change[:, first].min() < 0)
    none = np.zeros((others, len(kinds)))
    return Loads(
        np.vstack([brought[:, kinds], none]).copy("C"),
        np.vstack([change[:, kinds], none]).copy("C"),
        aboard[:, kinds].copy("C"),
        capacity[:, kinds].copy("C"),
        np.append(demand[:, first], np.zeros(others)),
        (capacity - aboard)[:, first].copy(),
        not (mixed or (goods and goods.depots)),
    )


@inline
def set_out(loads: Loads, amounts: np.ndarray, vehicle: int, head: Any) -> None:
    for kind in range(loads.capacity.shape[1]):
        aboard = loads.aboard[vehicle, kind]
        amounts[head.slot, PEAK, kind] = amounts[head.slot, CARRIED, kind] = aboard


@inline
def extend(
    loads: Loads, amounts: np.ndarray, vehicle: int, before: Any, node: int, depot: bool, after: Any
) -> int:
    over = False
    for kind in range(loads.capacity.shape[1]):
        carried = amounts[before.slot, CARRIED, kind] + loads.change[node, kind]
        peak = max(amounts[before.slot, PEAK, kind] + loads.brought[node, kind], carried)
        amounts[after.slot, CARRIED, kind] = 0.0 if depot else carried
        amounts[after.slot, PEAK, kind] = 0.0 if depot else peak
        over |= peak > loads.capacity[vehicle, kind]
    return LOAD * over


@inline
def retreat(
    loads: Loads, amounts: np.ndarray, vehicle: int, after: Any, node: int, depot: bool, before: Any
) -> int:
    over = False
    for kind in range(loads.capacity.shape[1]):
        due = amounts[after.slot, DUE, kind] + loads.brought[node, kind]
        top = max(amounts[after.slot, TOP, kind] + loads.change[node, kind], due)
        amounts[before.slot, DUE, kind] = 0.0 if depot else due
        amounts[before.slot, TOP, kind] = 0.0 if depot else top
        over |= depot & (top > loads.capacity[vehicle, kind])
    return LOAD * over


@inline
def can_bring(
    loads: Loads, amounts: np.ndarray, vehicle: int, head: Any, one: int, other: int, tail: Any
) -> bool:
    """Whether a head leaves room for the deliveries of two further stops and of a tail."""
    over = False
    for kind in range(loads.capacity.shape[1]):
        due = loads.brought[one, kind] + loads.brought[other, kind] + amounts[tail.slot, DUE, kind]
        over |= amounts[head.slot, PEAK, kind] + due > loads.capacity[vehicle, kind]
    return not over


@inline
def join(loads: Loads, amounts: np.ndarray, vehicle: int, head: Any, tail: Any) -> int:
    over = False
    for kind in range(loads.capacity.shape[1]):
        sooner = amounts[head.slot, PEAK, kind] + amounts[tail.slot, DUE, kind]
        later = amounts[head.slot, CARRIED, kind] + amounts[tail.slot, TOP, kind]
        over |= max(sooner, later) > loads.capacity[vehicle, kind]
    return LOAD * over
