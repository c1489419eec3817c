"""Lateness and overtime. The windows hold the limits on them, and this rule holds their prices.

What has no price in the objectives is a last resort, and counts as an excess. Both depend on the
time of each stop, so this rule has no summary: a bound leaves it out, and `judging.py` adds it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._model.day.objectives import by_cost
from ..._model.day.place import slack
from ..._model.eras.era import Era
from ..runtime.jit import inline, record

#: A time counts as late if it is `past`. Then each unit from `due` on has a price, or is an excess.
STOP = record([(name, "f8") for name in ("due", "past", "price", "excess")])


class Lateness(NamedTuple):
    stops: np.ndarray  # per node
    present: bool  # whether anything may be late
    priced: bool
    unpriced: bool


class Charges(NamedTuple):
    fines: float
    excess: float
    lateness: float
    overtime: float


def lateness_of(era: Era) -> Lateness:
    depots, (due, price, *_) = era.goods.depots if era.goods else (), era.lateness
    stops, allowed = np.zeros(len(due) + len(depots), STOP), era.window_end > due
    stops["due"] = np.append(due, [np.inf] * len(depots))
    stops["past"] = stops["due"] + 2 * slack(stops["due"])
    stops["price"][: len(due)] = price
    stops["excess"][: len(due)] = allowed & ~((price > 0) & by_cost(era.objectives))
    priced = bool((allowed & (price > 0)).any())
    return Lateness(stops, bool(allowed.any()), priced, bool(stops["excess"].any()))


@inline
def charged(lateness: Lateness, charges: Charges, node: int, time: float, end: bool) -> Charges:
    """With those of a further customer, or of the `end` of the route."""
    own = lateness.stops[node]
    if time <= own.past:
        return charges
    fines, excess, late, _ = charges
    over = time - own.due
    fines, excess = fines + own.price * over, excess + own.excess * over
    return Charges(fines, excess, late, over) if end else Charges(fines, excess, late + over, 0.0)


@inline
def no_later(lateness: Lateness, node: int, limit: float, begins: float) -> float:
    """Nobody sets off so late that a stop becomes late, or later than it `begins` anyway."""
    return min(limit, max(lateness.stops[node].due, begins)) if lateness.present else limit
