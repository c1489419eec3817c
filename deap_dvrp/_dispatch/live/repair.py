"""Keeps the routes within the rules between two plans, without a search."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import Any

import numpy as np

from ..._base.errors import LARGEST_NUMBER
from ..._model.day.instance import Instance, order_of, rows_of, travel_of
from ..._model.day.objectives import by_cost
from ..._model.day.vehicle import ANYWHERE
from ..._model.fleet import Fleet
from ..._model.rules.cost import Figures
from ..._model.rules.loads import first_misload
from ..._model.rules.skills import may_serve
from ..holds import kept_holds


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
    while breach := fleet.breach(vehicle, rested := fleet.rested(vehicle, tour, now), now):
        order = [id for id in order_of(fleet.instance, breach) if id in tour]
        tour = fleet.tidied(vehicle, [id for id in tour if id not in order], now)
        orphans += order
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
    """Give each to its `own` vehicle if that can take it, or else to the one that ends soonest.
    Where cost counts, it is the one that costs least."""
    places = {id: fleet.instance.place(id) for id in customers}
    orders = [id for id, place in places.items() if place.pickup_id not in places]
    for customer in sorted(orders, key=lambda id: not places[id].mandatory):
        tours = {
            k: tour for k in fleet.active if (tour := inserted(fleet, k, customer, now, soonest))
        }
        prices = {
            k: added_cost(fleet, k, tour, now)
            if by_cost(fleet.objectives)
            else fleet.finish(k, fleet.planned(k, tour, now))
            for k, tour in tours.items()
        }
        if tours:
            taker = min(tours, key=lambda k: (k != own, prices[k]))
            fleet.send(taker, tours[taker], now, kept_holds(fleet, taker, tours[taker], now))


def added_cost(fleet: Fleet, vehicle: int, tour: list[str], now: float) -> float:
    """If this takes the place of the vehicle's tour."""
    return fleet.figures(vehicle, tour, now).cost - planned_figures(fleet, vehicle, now).cost


def planned_figures(fleet: Fleet, vehicle: int, now: float) -> Figures:
    """Of its whole day, if it keeps to its tour."""
    return fleet.figures(vehicle, fleet.rested(vehicle, fleet.stops(vehicle, now), now), now)


def inserted(
    fleet: Fleet, vehicle: int, customer: str, now: float, soonest: bool = False
) -> list[str] | None:
    """The vehicle's stops with the customer where the detour is least and no rule is broken. A
    pickup brings its drop-off. With `soonest`, ending early comes before the detour."""
    instance, tour, own = fleet.instance, fleet.stops(vehicle, now), fleet.vehicles[vehicle]
    order = order_of(instance, customer)
    order, cargo = order[order.index(customer) :], fleet.cargo(vehicle, now)
    if not all(may_serve(own, instance.place(id)) for id in order):
        return None
    if customer not in cargo.aboard and customer in fleet.away(now):
        return None
    if not (own.reload or instance.has_goods) and first_misload(
        own, [*tour, customer], cargo, instance.place
    ):
        return None
    here = fleet.position(vehicle, now)[0]
    path = [here, *tour, None if own.end == ANYWHERE else own.end]
    slots = [_open_slots(fleet, vehicle, path, id, now) for id in order]
    ways = _ways(instance, path, order, slots, own.reload)

    def fitting() -> Iterator[list[str]]:
        for _, edits in sorted(ways, key=itemgetter(0)):
            longer = list(tour)
            for slot, stops in reversed(edits):
                longer[slot:slot] = stops
            longer = fleet.rested(vehicle, longer, now)
            if fleet.breach(vehicle, longer, now) is None:
                yield longer

    def finish(longer: list[str]) -> float:
        return round(fleet.finish(vehicle, fleet.planned(vehicle, longer, now)), 6)

    return min(fitting(), key=finish, default=None) if soonest else next(fitting(), None)


def _ways(
    instance: Instance,
    path: list[str | None],
    order: list[str],
    slots: list[dict[int, float]],
    depot: str | None,
) -> Iterator[tuple[float, list[tuple[int, list[str]]]]]:
    """Each with its detour, and the stops that it puts into some slots. The order may come in one
    piece with a reload before or after it, or be a pair with stops of one trip in between."""
    ways = [[], [depot]] if depot else [[]]
    for slot, detour in slots[0].items():
        before, after = path[slot], path[slot + 1]
        comes = ways[: 1 if before == depot else 2]
        goes = ways[: 1 if after == depot or slot + 2 == len(path) else 2]
        for first in comes:
            for stops in (first + order + last for last in goes):
                own = detour if len(stops) == 1 else _detour(instance, before, stops, after)
                yield own, [(slot, stops)]
            for later in range(slot + 1, len(path) - 1) if order[1:] else ():
                if path[later] == depot:
                    break
                if later in slots[1]:
                    own = _detour(instance, before, first + order[:1], after) if first else detour
                    yield own + slots[1][later], [(slot, first + order[:1]), (later, order[1:])]


def _detour(instance: Instance, before: Any, stops: list[Any], after: str | None) -> float:
    if after is None:
        return sum(instance.leg_times([before, *stops]))
    return sum(instance.leg_times([before, *stops, after])) - instance.leg_times([before, after])[0]


def _open_slots(
    fleet: Fleet, vehicle: int, path: list[Any], customer: str, now: float
) -> dict[int, float]:
    """The detour behind each place of a path. Most slots that cannot work are left out, which
    spares them the full check: by these bounds they are too late."""
    instance, tour, own = fleet.instance, path[1:-1], fleet.vehicles[vehicle]
    place, ready = instance.place(customer), fleet.position(vehicle, now)[1]
    rows = rows_of(instance, [*path[:-1], path[-1] or path[0]])
    times, new = travel_of(instance).times, rows_of(instance, [customer])
    there, onwards, legs = times(rows[:-1], new), times(new, rows[1:]), times(rows[:-1], rows[1:])
    there, onwards, legs = (each * fleet.pace(vehicle) for each in (there, onwards, legs))
    if path[-1] is None:
        onwards[-1] = legs[-1] = 0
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
    detours = ((there + onwards)[slots] - legs[slots]) / fleet.pace(vehicle)
    return dict(zip(slots.tolist(), detours.tolist(), strict=True))
