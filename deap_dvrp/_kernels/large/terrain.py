"""A large era, laid out for the processor's cache."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..._model.era import Era
from ..jit import long_kernel
from ..problem import proximity_of


class Terrain(NamedTuple):
    """As `Problem` and `Proximity`, but customers that are close have close numbers, so that the
    travel times of one step lie in a few cache lines. Times count from the `origin`."""

    travel: np.ndarray
    into: np.ndarray
    neighbours: np.ndarray
    request: np.ndarray  # NEVER_WAITS for a node that has asked before any vehicle is ready
    service: np.ndarray
    mandatory: np.ndarray
    ready: np.ndarray
    finish: np.ndarray
    new: np.ndarray
    number: np.ndarray  # each customer's number in the era
    origin: float
    floor: float
    waits: bool
    one_way: bool


NEVER_WAITS = -1e30

_terrains: WeakKeyDictionary[Era, Terrain] = WeakKeyDictionary()


@long_kernel
def _chain(travel: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """All nodes: the customers in the order of a nearest-neighbour tour, and then the rest."""
    order, taken = np.arange(len(travel)), np.zeros(len(neighbours), np.bool_)
    for slot in range(1, len(neighbours)):
        here, nearest = order[slot - 1], -1
        taken[here] = True
        for other in neighbours[here]:
            if not taken[other]:
                nearest = other
                break
        for other in range(len(neighbours) if nearest < 0 else 0):
            if not taken[other] and (nearest < 0 or travel[here, other] < travel[here, nearest]):
                nearest = other
        order[slot] = nearest
    return order


@long_kernel
def _reorder(travel: np.ndarray, order: np.ndarray, result: np.ndarray) -> None:
    for row in range(len(order)):
        for column in range(len(order)):
            result[row, column] = travel[order[row], order[column]]


def _reordered(travel: np.ndarray, order: np.ndarray) -> np.ndarray:
    result = np.empty(travel.shape, np.float32)
    _reorder(travel, order, result)
    return result


def terrain_of(era: Era) -> Terrain:
    if era not in _terrains:
        near = proximity_of(era)
        order, origin = _chain(era.travel, near.neighbours), float(era.ready.min())
        number, one_way = order[: len(era.customers)], near.into is not era.travel
        place, travel = np.argsort(number).astype(np.uint32), _reordered(era.travel, order)
        request = np.where(era.request > origin, era.request - origin, NEVER_WAITS)
        _terrains[era] = Terrain(
            travel,
            _reordered(near.into, order) if one_way else travel,
            place[near.neighbours[number]],
            request[order].astype(np.float32),
            era.service[order].astype(np.float32),
            era.mandatory[number],
            era.ready - origin,
            era.finish - origin,
            place[near.new],
            number,
            origin,
            float(era.floor) - origin,
            bool(request.max() > 0),
            one_way,
        )
    return _terrains[era]
