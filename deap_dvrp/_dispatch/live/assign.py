"""Ties a customer to a vehicle by hand, or sets it free."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ..._base.errors import InputError, listing
from ..._base.storage import Json
from ..._model.breaches import breaches_of
from ..._model.day.instance import order_of, with_place
from ..._model.day.place import past
from ..._model.day.vehicle import EVERY_SKILL
from ..._model.fleet import Fleet
from ..._model.rules.cost import total
from ..holds import kept_holds
from .changes import check_customer
from .history import is_fixed, strike, visit_of
from .obstacles import obstacles
from .repair import mend, planned_figures
from .routes import Routes


class Slot(NamedTuple):
    """Where in a route a stop is to go."""

    id: str
    beside: str
    after: bool


def assign(
    fleet: Fleet, id: str, vehicle: int | None, now: float, before: str | None, after: str | None
) -> Json:
    """A pair goes as one. Return the vehicle concerned, and what changes in the day's figures."""
    check_customer(fleet, id)
    placed = before is not None or after is not None
    if placed and (vehicle is None or None not in (before, after)):
        raise InputError(
            "to put a stop at a place in a route, give its vehicle, and before or after"
        )
    order, old = order_of(fleet.instance, id), _figures(fleet, now)
    visits = {each: visit_of(fleet, each) for each in order}
    owner = next((visit[0] for visit in visits.values() if visit), None)
    name = None if vehicle is None else fleet.vehicles[vehicle].id
    moves = placed or vehicle not in (None, owner)
    if moves and is_fixed(fleet, visits[id if placed else order[-1]], now):
        raise InputError(f"vehicle {fleet.vehicles[owner or 0].id} has set off to {id!r} already")
    for each in order:
        fleet.instance = with_place(
            fleet.instance, replace(fleet.instance.place(each), vehicle=name)
        )
    rest = [each for each in order if not is_fixed(fleet, visits[each], now)]
    moves = moves or bool(rest and not visits[rest[0]])
    slot = Slot(id, str(after if before is None else before), before is None) if placed else None
    if vehicle is not None and moves and (why := _move(fleet, rest, vehicle, now, slot)):
        raise InputError(f"{id!r} cannot go to vehicle {name}{' there' * placed}: {why}")
    new = _figures(fleet, now)
    return {
        "vehicle": owner if vehicle is None else vehicle,
        "cost": new[0] - old[0],
        "added": new[1] - old[1],
        "makespan": new[2],
    }


def _figures(fleet: Fleet, now: float) -> tuple[float, float, float]:
    """The day's cost, driving and makespan."""
    routes = list(enumerate(fleet.routes))
    days = (planned_figures(fleet, k, now) for k, _ in routes)
    driving = sum(stop.arrive - stop.depart for _, route in routes for stop in route)
    return total(days).cost, driving, max(fleet.finish(k, route) for k, route in routes)


def _move(fleet: Fleet, rest: list[str], vehicle: int, now: float, slot: Slot | None) -> str | None:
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
        return "it has not asked yet" if slot else None
    if visit := visit_of(fleet, rest[0]):
        strike(fleet, visit[0], rest)
        mend(fleet, visit[0], now)
    if slot:
        return _put(fleet, rest, vehicle, now, slot)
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
    if not (obstacle := obstacles(fleet, [vehicle], rest[:1], now).get(rest[0])):
        return "beside its other stops, several rules together forbid that"
    return f"beside its other stops, {obstacle.rule} forbids that: {obstacle.text}"


def _put(fleet: Fleet, rest: list[str], vehicle: int, now: float, slot: Slot) -> str | None:
    """The other stop of a pair goes where that costs least. What is late already may stay so."""
    tour, own = fleet.stops(vehicle, now), fleet.vehicles[vehicle]
    path = [fleet.position(vehicle, now)[0], *tour, own.end]
    places = [i for i, id in enumerate(path[:-1] if slot.after else path[1:]) if id == slot.beside]
    if not places:
        return f"{slot.beside!r} is not among the stops that it has ahead"
    at = places[0] if slot.after else places[-1]
    tours = [[*tour[:at], slot.id, *tour[at:]]]
    for other in set(rest) - {slot.id}:
        spots = range(at + 1, len(tour) + 2) if slot.id == rest[0] else range(at + 1)
        tours = [[*tours[0][:spot], other, *tours[0][spot:]] for spot in spots]
    known = breaches_of(fleet, vehicle, fleet.ahead(vehicle, now), now)
    allowed = {(each.rule, each.id): each.amount or 0.0 for each in known}

    def judged(stops: list[str]) -> tuple[int, float, list[str], list[str]]:
        stops = fleet.rested(vehicle, stops, now)
        found = breaches_of(fleet, vehicle, stops, now)
        new = [str(b) for b in found if past(b.amount or 0.0, allowed.get((b.rule, b.id), -1.0))]
        return len(new), fleet.figures(vehicle, stops, now).cost, new, stops

    _, _, broken, stops = min(map(judged, tours))
    if not broken:
        fleet.send(vehicle, stops, now, kept_holds(fleet, vehicle, stops, now))
    return "; ".join(broken) or None
