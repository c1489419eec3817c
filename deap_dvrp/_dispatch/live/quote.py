"""Whether a request fits into the routes as they are."""

from __future__ import annotations

from dataclasses import dataclass, field
from operator import attrgetter

from ..._model.day.instance import order_of
from ..._model.eras.era import freeze
from ..._model.fleet import Fleet
from ..._model.rules.route import Stop
from ..._search.reasons import reasons_in
from .repair import added_cost, inserted


@dataclass(frozen=True)
class Quote:
    """The best insertion of a request. A new plan may do better, and may fit one that this cannot.

    Attributes
    ----------
    fits : bool
        If not, only `reason` is set.
    vehicle : int
    arrive : float
        When its service would begin.
    added : float
        The driving and service that it adds.
    makespan : float
        When the last vehicle would be done.
    reason : str
    cost : float
        What it adds to the day's cost.
    """

    fits: bool
    vehicle: int | None = None
    arrive: float | None = None
    added: float | None = None
    makespan: float | None = None
    reason: str | None = None
    cost: float | None = field(default=None, compare=False)  # Release 0.2 compares without it.


def quote_for(fleet: Fleet, id: str, now: float) -> Quote:
    """Of the vehicles that can take a customer, the one with the least first objective, then
    detour."""
    order = list(map(fleet.instance.place, order_of(fleet.instance, id)))
    service, everyone = sum(place.service_time for place in order), range(len(fleet.routes))
    routes = [fleet.route_with(k, fleet.rested(k, fleet.stops(k, now), now), now) for k in everyone]
    ends, quotes = [fleet.finish(k, routes[k]) for k in everyone], []
    for vehicle in fleet.active:
        if tour := inserted(fleet, vehicle, id, now):
            stops = fleet.planned(vehicle, tour, now, fleet.start_hold(vehicle, tour, now))
            added = _driving(stops) - _driving(routes[vehicle][fleet.fixed_count(vehicle, now) :])
            makespan = max(fleet.finish(vehicle, stops), *ends[:vehicle], *ends[vehicle + 1 :], 0)
            arrive, cost = stops[tour.index(id)].arrive, added_cost(fleet, vehicle, tour, now)
            quotes.append(Quote(True, vehicle, arrive, added + service, makespan, None, cost))
    if quotes:
        return min(quotes, key=attrgetter(fleet.objectives[0], "added"))
    reasons = reasons_in(freeze(fleet, now, True, candidates=order))
    return Quote(False, reason=reasons.get(id, "no route has room for it"))


def _driving(stops: list[Stop]) -> float:
    return sum(stop.arrive - stop.depart for stop in stops)
