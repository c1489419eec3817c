"""Which rules keep an order off the routes as they are, and what would let it on."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from ..._base.errors import LARGEST_NUMBER
from ..._base.storage import Json
from ..._model.breaches import Breach, breaches_of
from ..._model.day.instance import travel_of, with_travel
from ..._model.day.objectives import COST_MISSED
from ..._model.day.own import Functions
from ..._model.day.vehicle import BREAK_FIELDS, LIMITS, Vehicle
from ..._model.fleet import Fleet
from ..._model.rules.lateness import closes_at, done_by
from ..._model.rules.punctuality import Punctual
from .routes import Routes

#: Of the vehicles that could take an order but for a rule, so many are looked into.
COMPARED = 3
#: So many of the rules that one would break are named.
NAMED = 3
_LATE: Json = {"max_overtime": LARGEST_NUMBER, "overtime_cost": None}
_ROOMY = {"capacity": math.inf}
_UNLIMITED = dict.fromkeys((*LIMITS, "max_driving"), math.inf)
_RESTLESS = {name: getattr(Vehicle, name) for name in BREAK_FIELDS}
_RULES = {
    "window": "a time window",
    "shift_end": "the end of its shift",
    "capacity": "its capacity",
    "max_stops": "its most stops",
    "max_distance": "its range",
    "max_driving": "its most driving",
    "max_duty": "its longest duty",
    "break": "its break",
}


class Obstacle(NamedTuple):
    vehicle: int
    stops: list[str]
    breaches: list[Breach]

    @property
    def rule(self) -> str:
        return _RULES.get(self.breaches[0].rule, "a rule")

    @property
    def text(self) -> str:
        more = len(self.breaches) - NAMED
        texts = [*map(str, self.breaches[:NAMED]), *[f"{more} more rules are broken"] * (more > 0)]
        return ", and ".join(texts)


def _changed(fleet: Fleet, change: Callable[[Vehicle], Vehicle]) -> Fleet:
    """Only the built-in rules count in it."""
    trial = fleet.copy()
    trial.vehicles, trial.objectives = list(map(change, fleet.vehicles)), COST_MISSED
    trial.functions, trial.punctual = Functions(), Punctual()
    return trial


def _without(fleet: Fleet, fields: Json) -> Fleet | None:
    """None if it has no such rule. Lateness stays a last resort, so the least of it is found."""
    trial, instance = _changed(fleet, lambda own: replace(own, **fields)), fleet.instance
    if not _LATE.keys() <= fields.keys():
        return None if trial.vehicles == fleet.vehicles else trial
    timed = {place.id for place in instance.customers if closes_at(place) < math.inf}
    places = (
        replace(place, max_late=LARGEST_NUMBER, late_cost=None) if place.id in timed else place
        for place in instance.places
    )
    trial.instance = with_travel(instance, places, travel_of(instance))
    return (
        trial if timed or min(map(done_by, fleet.vehicles)) < math.inf or fields != _LATE else None
    )


def _fitting(
    trial: Fleet | None, vehicles: Sequence[int], orders: Sequence[str], now: float
) -> Iterator[tuple[str, list[tuple[int, list[str]]]]]:
    """Each order that fits, with the best few vehicles and their stops."""
    routes = Routes(trial, vehicles, list(orders), now) if trial and orders and vehicles else None
    for id in orders if routes else ():
        assert routes and trial
        if found := routes.insertions(id):
            best = sorted(found, key=lambda k: (found[k].excess, found[k].cost))[:COMPARED]
            yield id, [(k, trial.rested(k, found[k].stops, now)) for k in best]


def obstacles(
    fleet: Fleet, vehicles: Sequence[int], orders: Sequence[str], now: float
) -> dict[str, Obstacle]:
    """For orders that fit on none of these vehicles: the one that comes closest. Rules are set
    aside by their kind, and at last all at once."""
    found: dict[str, Obstacle] = {}
    for fields in _ROOMY, _UNLIMITED, _LATE, _RESTLESS, _ROOMY | _UNLIMITED | _LATE:
        if not (left := [id for id in orders if id not in found]):
            break
        for id, tours in _fitting(_without(fleet, fields), vehicles, left, now):
            tried = (Obstacle(k, stops, breaches_of(fleet, k, stops, now)) for k, stops in tours)
            if broken := [own for own in tried if own.breaches]:
                found[id] = min(broken, key=lambda own: (len(own.breaches), _amount(own)))
    return found


def _amount(obstacle: Obstacle) -> float:
    return sum(breach.amount or 0.0 for breach in obstacle.breaches)


def by_reload(
    fleet: Fleet, vehicles: Sequence[int], orders: Sequence[str], now: float
) -> dict[str, int]:
    """For each order, a vehicle that could take it if it reloaded at its start."""
    lacking = [k for k in vehicles if not fleet.vehicles[k].reload]
    places = map(fleet.instance.place, orders)
    loaded = [place.id for place in places if place.demand or place.delivery]
    if not (lacking and loaded and fleet.clock == "causal"):
        return {}
    trial = _changed(fleet, lambda own: replace(own, reload=own.reload or own.start))
    return {id: tours[0][0] for id, tours in _fitting(trial, lacking, loaded, now)}


def by_another(fleet: Fleet, orders: Sequence[str], now: float) -> dict[str, int]:
    """For each order, a vehicle such that one more like it could take the order. That would start
    now, and nobody has asked for it by name."""
    trial, kinds = _changed(fleet, lambda own: own), dict[str, int]()
    taken = {own.id for own in fleet.vehicles} | {p.vehicle for p in fleet.instance.places}
    names = (name for name in map(str, count(len(fleet.vehicles))) if name not in taken)
    for k, own in enumerate(fleet.vehicles):
        if now <= own.shift_end and now <= own.break_end:
            kinds.setdefault(repr(replace(own, id="")), k)
    models = list(kinds.values())
    for own in map(fleet.vehicles.__getitem__, models):
        trial.add(replace(own, id=next(names)), now)
    further = range(len(fleet.vehicles), len(trial.vehicles))
    found = _fitting(trial, further, orders, now)
    return {id: models[tours[0][0] - further.start] for id, tours in found}
