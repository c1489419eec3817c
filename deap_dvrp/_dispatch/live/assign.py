"""Ties a customer to a vehicle by hand, or sets it free."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from ..._base.errors import InputError, listing
from ..._base.storage import Json
from ..._model.day.instance import order_of, with_place
from ..._model.day.vehicle import BREAK_FIELDS, EVERY_SKILL
from ..._model.fleet import Fleet
from ..._model.rules.cost import total
from .changes import check_customer
from .history import is_fixed, strike, visit_of
from .repair import mend, planned_figures
from .routes import Routes, inserted

#: What a vehicle would have to be without, for each rule not to bind.
_WITHOUT: dict[str, dict[str, Any]] = {
    "its capacity": {"capacity": math.inf},
    "the end of its shift": {"shift_end": math.inf},
    "its most stops": {"max_stops": None},
    "its range": {"max_distance": None},
    "its longest duty": {"max_duty": None},
    "its break": dict.fromkeys(BREAK_FIELDS),
}


def assign(fleet: Fleet, id: str, vehicle: int | None, now: float) -> Json:
    """A pair goes as one. Return the vehicle concerned, and what changes in the day's figures."""
    check_customer(fleet, id)
    order, before = order_of(fleet.instance, id), _figures(fleet, now)
    visits = {each: visit_of(fleet, each) for each in order}
    owner = next((visit[0] for visit in visits.values() if visit), None)
    name = None if vehicle is None else fleet.vehicles[vehicle].id
    if vehicle not in (None, owner) and is_fixed(fleet, visits[order[-1]], now):
        raise InputError(f"vehicle {fleet.vehicles[owner or 0].id} has set off to {id!r} already")
    for each in order:
        fleet.instance = with_place(
            fleet.instance, replace(fleet.instance.place(each), vehicle=name)
        )
    rest = [each for each in order if not is_fixed(fleet, visits[each], now)]
    moves = vehicle != owner or (rest and not visits[rest[0]])
    if vehicle is not None and moves and (why := _move(fleet, rest, vehicle, now)):
        raise InputError(f"{id!r} cannot go to vehicle {name}: {why}")
    after = _figures(fleet, now)
    return {
        "vehicle": owner if vehicle is None else vehicle,
        "cost": after[0] - before[0],
        "added": after[1] - before[1],
        "makespan": after[2],
    }


def _figures(fleet: Fleet, now: float) -> tuple[float, float, float]:
    """The day's cost, driving and makespan."""
    routes = list(enumerate(fleet.routes))
    days = (planned_figures(fleet, k, now) for k, _ in routes)
    driving = sum(stop.arrive - stop.depart for _, route in routes for stop in route)
    return total(days).cost, driving, max(fleet.finish(k, route) for k, route in routes)


def _move(fleet: Fleet, rest: list[str], vehicle: int, now: float) -> str | None:
    """Or else say which rule forbids it. One that has yet to ask is only checked."""
    own, places = fleet.vehicles[vehicle], list(map(fleet.instance.place, rest))
    lacking = sorted({skill for place in places for skill in place.skills} - set(own.skills))
    if vehicle in fleet.retired:
        return "it is retired"
    if lacking and EVERY_SKILL not in own.skills:
        return f"it lacks the skills {listing(lacking)}"
    if rest[0] in fleet.away(now) and rest[0] not in fleet.cargo(vehicle, now).aboard:
        return "its goods are aboard another vehicle, or on their way back to a depot"
    if places[0].request_time > now:
        return None
    if visit := visit_of(fleet, rest[0]):
        strike(fleet, visit[0], rest)
        mend(fleet, visit[0], now)
    routes = Routes(fleet, [vehicle], rest[:1], now)
    if found := routes.insertions(rest[0]):
        routes.send(vehicle, found[vehicle].stops)
        return None
    cargo = fleet.cargo(vehicle, now)
    if (
        places[0].delivery
        and not (own.reload or rest[0] in cargo.aboard)
        and cargo.stock < places[0].request_time
    ):
        return "it has left without these goods, and does not reload"
    for rule, fields in _WITHOUT.items():
        fleet.vehicles[vehicle] = replace(own, **fields)
        if inserted(fleet, vehicle, rest[0], now):
            return f"beside its other stops, {rule} forbids that"
    return "beside its other stops, the time windows or several rules together forbid that"
