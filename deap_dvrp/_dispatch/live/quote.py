"""Whether a request fits into the routes as they are."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..._model.day.instance import order_of
from ..._model.eras.era import freeze
from ..._model.fleet import Fleet
from ..._search.reasons import reasons_in
from .repair import added_cost
from .routes import Routes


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
        The driving and service that it adds, with those of a reload.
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
    routes, order = Routes(fleet, fleet.active, [id], now), order_of(fleet.instance, id)
    every = routes.insertions(id)
    if not (found := {k: own for k, own in every.items() if own.excess <= 0}):
        if every:
            return Quote(False, reason="wherever it fits, it breaks one of your constraints")
        era = freeze(fleet, now, True, candidates=list(map(fleet.instance.place, order)))
        return Quote(False, reason=reasons_in(era).get(id, "no route has room for it"))
    ends = routes.finishes() | {k: fleet.finish(k, fleet.routes[k]) for k in fleet.retired}

    def makespan(vehicle: int, finish: float) -> float:
        return max((ends | {vehicle: finish}).values())

    def rank(vehicle: int) -> tuple[float, float]:
        own = found[vehicle]
        timed = fleet.objectives[0] == "makespan"
        return makespan(vehicle, own.finish) if timed else own.first, own.busy

    vehicle = min(found, key=rank)
    tour = fleet.rested(vehicle, found[vehicle].stops, now)
    stops = fleet.planned(vehicle, tour, now, fleet.start_hold(vehicle, tour, now))
    arrive, last = stops[tour.index(id)].arrive, makespan(vehicle, fleet.finish(vehicle, stops))
    cost = added_cost(fleet, vehicle, tour, now)
    return Quote(True, vehicle, arrive, found[vehicle].busy, last, None, cost)
