"""Pairs. A pickup and its drop-off are in one trip, in that order.

Pieces only count the pairs that are open. Whoever puts stops together sees to it that each drop-off
follows its own pickup.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..._model.eras.era import Era
from ..runtime.jit import inline, record, wide
from .outcome import PAIR

#: The other stop, or -1. A pickup opens one pair, and a drop-off minus one.
STOP = record([("partner", "i4"), ("opens", "i4")])
HEAD = [("open", "i4")]
TAIL = [("owed", "i4")]  # the drop-offs of its trip whose pickups it lacks


class Pairs(NamedTuple):
    stops: np.ndarray  # per node
    present: bool


def pairs_of(era: Era) -> Pairs:
    stops = np.zeros(len(era.rows) + (len(era.goods.depots) if era.goods else 0), STOP)
    stops["partner"], drop_offs = -1, np.flatnonzero(~era.orders)
    if era.goods is not None:
        pickups = era.goods.pickup[drop_offs]
        stops["partner"][drop_offs], stops["partner"][pickups] = pickups, drop_offs
        stops["opens"][drop_offs], stops["opens"][pickups] = -1, 1
    return Pairs(stops, len(drop_offs) > 0)


@inline
def partner_of(pairs: Pairs, customer: int) -> int:
    return wide(pairs.stops[customer].partner) if pairs.present else -1


@inline
def is_drop_off(pairs: Pairs, customer: int) -> bool:
    return pairs.present and pairs.stops[customer].opens < 0


@inline
def extend(pairs: Pairs, before: Any, node: int, depot: bool, after: Any) -> int:
    after.open = before.open + pairs.stops[node].opens
    return PAIR * ((after.open < 0) | depot & (after.open > 0))


@inline
def retreat(pairs: Pairs, after: Any, node: int, depot: bool, before: Any) -> int:
    before.owed = after.owed - pairs.stops[node].opens
    return PAIR * (depot & (before.owed != 0))


@inline
def join(head: Any, tail: Any) -> int:
    return PAIR * (head.open != tail.owed)
