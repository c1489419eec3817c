"""Keeps the routes within the rules between two plans, without a search."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._model.fleet import Fleet
from .._model.instance import rows_of, travel_of
from .._model.vehicle import ANYWHERE


def mend(fleet: Fleet, vehicle: int, now: float) -> None:
    """Time a route anew. Stops that no longer fit go elsewhere, if they can."""
    tour = [id for id in fleet.tour(vehicle, now) if id not in fleet.cancelled]
    orphans = []
    while breach := fleet.breach(vehicle, tour, now):
        tour.remove(breach)
        orphans.append(breach)
    fleet.send(vehicle, tour, now)
    rehome(fleet, orphans, now, vehicle)


def rehome(fleet: Fleet, customers: Iterable[str], now: float, own: int | None = None) -> None:
    """Give each to its `own` vehicle if that can take it, or else to the one that ends soonest."""
    for customer in sorted(customers, key=lambda id: not fleet.instance.place(id).mandatory):
        tours = {k: tour for k in fleet.active if (tour := inserted(fleet, k, customer, now))}
        ends = {k: fleet.finish(k, fleet.planned(k, tour, now)) for k, tour in tours.items()}
        if tours:
            taker = min(tours, key=lambda k: (k != own, ends[k]))
            fleet.send(taker, tours[taker], now)


def inserted(fleet: Fleet, vehicle: int, customer: str, now: float) -> list[str] | None:
    """The vehicle's tour with the customer where the detour is least and no rule is broken."""
    instance, tour, end = fleet.instance, fleet.tour(vehicle, now), fleet.vehicles[vehicle].end
    here = fleet.position(vehicle, now)[0]
    rows = rows_of(instance, [here, *tour, here if end == ANYWHERE else end])
    times, new = travel_of(instance).times, rows_of(instance, [customer])
    with np.errstate(invalid="ignore"):  # Missing roads are infinite.
        onwards = times(new, rows[1:]) - times(rows[:-1], rows[1:])
        onwards[-1] *= end != ANYWHERE
        detours = times(rows[:-1], new) + onwards
    for slot in np.argsort(detours, kind="stable").tolist():
        longer = [*tour[:slot], customer, *tour[slot:]]
        if fleet.breach(vehicle, longer, now) is None:
            return longer
    return None
