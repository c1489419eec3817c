"""Keeps the routes within the rules between two plans, without a search."""

from __future__ import annotations

from collections.abc import Iterable

from ..._model.fleet import Fleet
from ..._model.rules.cost import Figures
from ..holds import kept_holds
from .routes import Routes, within_rules


def mend(
    fleet: Fleet,
    vehicle: int,
    now: float,
    tour: list[str] | None = None,
    more: Iterable[str] = (),
    since: float | None = None,
) -> None:
    """Time a route anew. Stops that no longer fit go elsewhere if they can, and so do `more`. The
    vehicle may have been on that tour `since` an earlier time."""
    later, now = now, now if since is None else since
    planned = fleet.stops(vehicle, now) if tour is None else tour
    tour, orphans = (
        fleet.tidied(vehicle, [id for id in planned if id not in fleet.cancelled], now),
        [],
    )
    if vehicle in fleet.retired:
        tour, orphans = [], [id for id in tour if id not in fleet.instance.depots]
    kept = within_rules(fleet, vehicle, tour, now)
    orphans += [id for id in tour if id not in kept and id not in fleet.instance.depots]
    rested = fleet.rested(vehicle, kept, now)
    end, held = fleet.vehicles[vehicle].end, fleet.holds.get(vehicle, {})
    holds = {end: held[end]} if end in held and vehicle not in fleet.retired else None
    if holds and (
        fleet.overruns(vehicle, rested, now, holds) or fleet.breach(vehicle, rested, now, holds)
    ):
        holds = None
    fleet.send(vehicle, rested, now, holds or kept_holds(fleet, vehicle, rested, now))
    rehome(fleet, [*orphans, *(id for id in more if id not in fleet.cancelled)], later, vehicle)


def rehome(
    fleet: Fleet,
    customers: Iterable[str],
    now: float,
    own: int | None = None,
    soonest: bool = False,
) -> None:
    """Give each to its `own` vehicle if that can take it, or else to the one that is best for the
    first objective. A user's constraint is broken only so as not to strand an order."""
    instance, customers = fleet.instance, list(customers)
    routed = {s.id for route in fleet.routes * bool(customers) for s in route if not s.failed}
    gone = routed | fleet.cancelled
    places = {id: instance.place(id) for id in customers if id not in gone}
    orders = [id for id, place in places.items() if place.pickup_id not in places]
    if not orders:
        return
    routes = Routes(fleet, fleet.active, orders, now)
    for customer in sorted(orders, key=lambda id: not places[id].mandatory):
        found = routes.insertions(customer, soonest)
        if not (places[customer].mandatory or customer in fleet.away(now)):
            found = {k: each for k, each in found.items() if each.excess <= 0}
        if found:
            taker = min(found, key=lambda k: (found[k].excess, k != own, found[k].first))
            routes.send(taker, found[taker].stops)


def added_cost(fleet: Fleet, vehicle: int, tour: list[str], now: float) -> float:
    """If this takes the place of the vehicle's tour."""
    return fleet.figures(vehicle, tour, now).cost - planned_figures(fleet, vehicle, now).cost


def planned_figures(fleet: Fleet, vehicle: int, now: float) -> Figures:
    """Of its whole day, if it keeps to its tour."""
    return fleet.figures(vehicle, fleet.rested(vehicle, fleet.stops(vehicle, now), now), now)
