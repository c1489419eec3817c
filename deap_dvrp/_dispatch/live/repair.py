"""Keeps the routes within the rules between two plans, without a search."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..._model.day.instance import order_of
from ..._model.day.place import past
from ..._model.eras.lateness import owed_among
from ..._model.fleet import Fleet
from ..._model.rules.cost import Figures
from ..._model.rules.lateness import done_by
from ..holds import kept_holds
from .routes import Routes, within_rules


def mend(
    fleet: Fleet,
    vehicle: int,
    now: float,
    tour: list[str] | None = None,
    more: Sequence[str] = (),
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
    rehome(fleet, [*orphans, *more], later, vehicle)
    if (orphans or more) and vehicle not in fleet.retired:
        _keep_owed(fleet, vehicle, tour, now, later)
        rehome_late(fleet, [vehicle], owed_among(fleet, vehicle, more, later), later)


def _on_no_route(fleet: Fleet, ids: Sequence[str]) -> list[str]:
    """Less the cancelled."""
    if not ids:
        return []
    routed = {s.id for route in fleet.routes for s in route if not s.failed}
    return [id for id in ids if id not in routed and id not in fleet.cancelled]


def _keep_owed(fleet: Fleet, vehicle: int, tour: list[str], now: float, later: float) -> None:
    """If goods that are aboard or a promise fit nowhere in time, the vehicle keeps the order of its
    tour, and is late for them. It works overtime for nobody else."""
    own, depots, planned = fleet.vehicles[vehicle], fleet.instance.depots, fleet.tour(vehicle, now)
    lost = _on_no_route(fleet, [id for id in tour if id not in depots])
    if not owed_among(fleet, vehicle, lost, now):
        return
    still_own = {*depots, *planned, *lost}
    stops = fleet.tidied(vehicle, [id for id in tour if id in still_own], now)
    owed = owed_among(fleet, vehicle, stops, now)
    kept = within_rules(fleet, vehicle, stops, now, owed)
    for id in [id for id in reversed(kept) if id not in owed and id not in depots]:
        route = fleet.route_with(vehicle, fleet.rested(vehicle, kept, now), now)
        if past(fleet.finish(vehicle, route), done_by(own)):
            order = order_of(fleet.instance, id)
            kept = fleet.tidied(vehicle, [other for other in kept if other not in order], now)
    if not set(kept).isdisjoint(lost):
        fleet.send(vehicle, fleet.rested(vehicle, kept, now), now)
        rehome(fleet, [*planned, *lost], later, vehicle)


def rehome_late(fleet: Fleet, vehicles: Sequence[int], owed: Sequence[str], now: float) -> None:
    """Of stops that are owed, each that is on no route goes where it adds least lateness."""
    if owed := _on_no_route(fleet, owed):
        others = (id for k in vehicles for id in owed_among(fleet, k, fleet.tour(k, now), now))
        orders = [id for id in owed if fleet.instance.place(id).pickup_id not in owed]
        routes = Routes(fleet, vehicles, orders, now, [*owed, *others])
        for id in orders:
            if found := routes.insertions(id):
                taker = min(found, key=lambda k: (found[k].flaws, found[k].first))
                routes.send(taker, found[taker].stops)


def rehome(
    fleet: Fleet,
    customers: Iterable[str],
    now: float,
    own: int | None = None,
    soonest: bool = False,
) -> None:
    """Give each to its `own` vehicle if that can take it, or else to the one that is best for the
    first objective. A user's constraint is broken, or a last resort taken, only so as not to strand
    an order."""
    places = {id: fleet.instance.place(id) for id in _on_no_route(fleet, list(customers))}
    orders = [id for id, place in places.items() if place.pickup_id not in places]
    if not orders:
        return
    away, takers = fleet.away(now, set(orders)), fleet.active
    if away.issuperset(orders):
        takers = sorted(set(takers).intersection(fleet.loaders(set(orders))))
    routes = Routes(fleet, takers, orders, now)
    for customer in sorted(orders, key=lambda id: not places[id].mandatory):
        found = routes.insertions(customer, soonest)
        promised = customer in fleet.promised and not fleet.functions.constraints
        if not (places[customer].mandatory or promised or customer in away):
            found = {k: each for k, each in found.items() if each.excess <= 0}
        if found:
            taker = min(found, key=lambda k: (found[k].flaws, k != own, found[k].first))
            routes.send(taker, found[taker].stops)


def added_cost(fleet: Fleet, vehicle: int, tour: list[str], now: float) -> float:
    """If this takes the place of the vehicle's tour."""
    return fleet.figures(vehicle, tour, now).cost - planned_figures(fleet, vehicle, now).cost


def planned_figures(fleet: Fleet, vehicle: int, now: float) -> Figures:
    """Of its whole day, if it keeps to its tour."""
    return fleet.figures(vehicle, fleet.rested(vehicle, fleet.stops(vehicle, now), now), now)
