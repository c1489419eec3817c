"""Trips. One takes along only what has been ordered when it leaves, and goods that are aboard from
the start are handed over before the first reload.

A later delivery may put off the whole trip. So a head knows for how long its trip has been busy,
and how late it could have left.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..._model.eras.era import Era
from ..runtime.jit import inline, record
from .outcome import GOODS, WINDOW

#: When its goods were ordered, or minus infinity, and the vehicle that has them aboard, or -1.
ORDER = record([("release", "f8"), ("aboard", "i8")])
#: The node at which it reloads, or -1. Where it stands, it can load what was ordered by `stock`.
CARRIER = record([("depot", "i8"), ("stock", "f8")])
HEAD = [
    ("began", "f8"),  # the clock when the trip began
    ("last", "f8"),  # the last departure that keeps its windows so far
    ("stock", "f8"),
    ("reloaded", "?"),
]
#: Of the rest of the trip: its last release, and whether it has goods that were aboard.
TAIL = [("release", "f8"), ("keeps", "?")]


class Trips(NamedTuple):
    orders: np.ndarray  # per node
    carriers: np.ndarray  # per vehicle
    reloads: bool  # whether any vehicle may
    staggered: bool  # whether a vehicle may have to wait for goods


def trips_of(era: Era) -> Trips:
    goods, n, m = era.goods, len(era.customers), era.vehicles
    orders = np.zeros(n + 2 * m + (len(goods.depots) if goods else 0), ORDER)
    carriers = np.zeros(m, CARRIER)
    orders["release"], orders["aboard"], carriers["depot"] = -np.inf, -1, -1
    if goods is None:
        return Trips(orders, carriers, False, False)
    orders["release"][:n] = np.where(goods.release < 0, -np.inf, goods.release)
    orders["aboard"][:n], carriers["stock"] = goods.aboard, goods.stock
    carriers["depot"] = np.where(goods.reload < 0, -1, n + 2 * m + goods.reload)
    staggered = (goods.release > era.ready.min(initial=np.inf)).any()
    return Trips(orders, carriers, bool(goods.depots), bool(staggered))


def always_binds(trips: Trips) -> np.ndarray:
    """For each vehicle, whether even a route without a reload can lack goods, or wait for them."""
    lacks = trips.carriers["stock"] < trips.orders["release"].max(initial=-np.inf)
    return np.asarray(trips.staggered | (lacks & (trips.carriers["depot"] >= 0)))


@inline
def begin(head: Any, clock: float, stock: float, reloaded: bool) -> None:
    head.began, head.last, head.stock, head.reloaded = clock, math.inf, stock, reloaded


@inline
def loaded_by(head: Any, release: float) -> float:
    """The head is done no sooner if its trip takes along goods that were ordered then."""
    return release + (head.clock - head.began)


@inline
def join(head: Any, release: float, keeps: bool) -> int:
    return WINDOW * (release > head.last) | GOODS * ((release > head.stock) | keeps & head.reloaded)


@inline
def extend(trips: Trips, before: Any, node: int, spare: float, after: Any) -> int:
    """Without waiting, the vehicle would reach the node with so much time to `spare`."""
    order = trips.orders[node]
    objections = join(before, order.release, order.aboard >= 0)
    after.last = min(before.last, before.began + spare)
    after.began, after.stock, after.reloaded = before.began, before.stock, before.reloaded
    return objections


@inline
def retreat(trips: Trips, after: Any, node: int, depot: bool, before: Any) -> int:
    order, objections = trips.orders[node], GOODS * (depot & after.keeps)
    before.release = -math.inf if depot else max(after.release, order.release)
    before.keeps = (after.keeps | (order.aboard >= 0)) & (not depot)
    return objections
