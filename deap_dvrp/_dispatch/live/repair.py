"""Keeps the routes within the rules between two plans, without a search."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..._base.errors import LARGEST_NUMBER
from ..._model.fleet import Fleet
from ..._model.instance import rows_of, travel_of
from ..._model.objectives import by_cost
from ..._model.route import past
from ..._model.vehicle import ANYWHERE, can_do


def mend(fleet: Fleet, vehicle: int, now: float, tour: list[str] | None = None) -> None:
    """Time a route anew. Stops that no longer fit go elsewhere, if they can."""
    planned = fleet.tour(vehicle, now) if tour is None else tour
    tour, orphans = [id for id in planned if id not in fleet.cancelled], []
    if vehicle in fleet.retired:
        tour, orphans = [], tour
    while breach := fleet.breach(vehicle, tour, now):
        tour.remove(breach)
        orphans.append(breach)
    end, held = fleet.vehicles[vehicle].end, fleet.holds.get(vehicle, {})
    holds = {end: held[end]} if end in held and vehicle not in fleet.retired else None
    if holds:
        finish = fleet.finish(vehicle, fleet.planned(vehicle, tour, now, holds))
        if past(finish, fleet.vehicles[vehicle].shift_end) or fleet.breach(
            vehicle, tour, now, holds
        ):
            holds = None
    fleet.send(vehicle, tour, now, holds)
    rehome(fleet, orphans, now, vehicle)


def rehome(fleet: Fleet, customers: Iterable[str], now: float, own: int | None = None) -> None:
    """Give each to its `own` vehicle if that can take it, or else to the one that ends soonest.
    Where cost counts, it is the one that costs least."""
    for customer in sorted(customers, key=lambda id: not fleet.instance.place(id).mandatory):
        tours = {k: tour for k in fleet.active if (tour := inserted(fleet, k, customer, now))}
        prices = {
            k: added_cost(fleet, k, tour, now)
            if by_cost(fleet.objectives)
            else fleet.finish(k, fleet.planned(k, tour, now))
            for k, tour in tours.items()
        }
        if tours:
            taker = min(tours, key=lambda k: (k != own, prices[k]))
            fleet.send(taker, tours[taker], now)


def added_cost(fleet: Fleet, vehicle: int, tour: list[str], now: float) -> float:
    """If this takes the place of the vehicle's tour."""
    before = fleet.figures(vehicle, fleet.tour(vehicle, now), now)
    return fleet.figures(vehicle, tour, now).cost - before.cost


def inserted(fleet: Fleet, vehicle: int, customer: str, now: float) -> list[str] | None:
    """The vehicle's tour with the customer where the detour is least and no rule is broken."""
    instance, tour, own = fleet.instance, fleet.tour(vehicle, now), fleet.vehicles[vehicle]
    place, (here, ready) = instance.place(customer), fleet.position(vehicle, now)
    load = fleet.load(vehicle, now) + sum(instance.place(id).demand for id in tour)
    if not can_do(own, place.skills) or past(load + place.demand, own.capacity):
        return None
    rows = rows_of(instance, [here, *tour, here if own.end == ANYWHERE else own.end])
    times, new = travel_of(instance).times, rows_of(instance, [customer])
    there, onwards, legs = times(rows[:-1], new), times(new, rows[1:]), times(rows[:-1], rows[1:])
    if own.end == ANYWHERE:
        onwards[-1] = legs[-1] = 0
    # Most slots that cannot work are spared the full check: by these bounds they are too late.
    free = np.array([ready, *map(fleet.free, fleet.planned(vehicle, tour, now)[: len(tour)])])
    arrive, latest = np.maximum(free + there, place.window_start), [own.shift_end]
    for id, leg in zip(reversed(tour), legs[::-1].tolist(), strict=False):
        later = instance.place(id)
        latest.append(
            min(later.window_end, latest[-1] - min(leg, LARGEST_NUMBER) - later.service_time)
        )
    over = np.maximum(
        arrive - min(place.window_end, LARGEST_NUMBER),
        arrive + place.service_time + onwards - np.minimum(latest[::-1], LARGEST_NUMBER),
    )
    slots = np.flatnonzero(over < 1e-6)
    for slot in slots[np.argsort((there + onwards)[slots] - legs[slots], kind="stable")].tolist():
        longer = [*tour[:slot], customer, *tour[slot:]]
        if fleet.breach(vehicle, longer, now) is None:
            return longer
    return None
