"""Finds a safer place for a stop that is likely to be reached late, before it is."""

from __future__ import annotations

from collections.abc import Sequence

from ..._model.day.instance import order_of
from ..._model.fleet import Fleet
from ..._model.rules.route import customers_of
from .history import strike
from .repair import mend
from .routes import Routes

#: A stop is at risk from this chance on. Of those, so many are tried after one event.
AT_RISK, TRIED = 0.2, 3
#: One is moved only if so many fewer are then expected to be late, which keeps plans stable.
LEAST_GAIN = 0.1


def eased(fleet: Fleet, vehicle: int, takers: Sequence[int], now: float) -> Fleet:
    """A fleet in which this vehicle's stops at risk have better places, among those of `takers`."""
    chances, tried = _chances(fleet, vehicle, now), set[str]()
    while len(tried) < TRIED and (left := [id for id in chances if id not in tried]):
        if chances[id := max(left, key=chances.__getitem__)] < AT_RISK:
            break
        order, trial = [x for x in order_of(fleet.instance, id) if x in chances], fleet.copy()
        tried.add(id)
        strike(trial, vehicle, order)
        mend(trial, vehicle, now)
        saved = sum(chances.values()) - sum(_chances(trial, vehicle, now).values())
        routes = Routes(trial, takers, order[:1], now)
        found = {k: own for k, own in routes.insertions(order[0]).items() if own.excess <= 0}
        taker = min(found, key=lambda k: (found[k].flaws, found[k].first), default=None)
        if taker is not None and found[taker].late < saved - LEAST_GAIN:
            routes.send(taker, found[taker].stops)
            if _served(trial) == _served(fleet):
                fleet, chances = trial, _chances(trial, vehicle, now)
    return fleet


def _chances(fleet: Fleet, vehicle: int, now: float) -> dict[str, float]:
    return Routes(fleet, [vehicle], [], now).chances() if fleet.tour(vehicle, now) else {}


def _served(fleet: Fleet) -> int:
    return sum(len(customers_of(*own)) for own in zip(fleet.vehicles, fleet.routes, strict=True))
