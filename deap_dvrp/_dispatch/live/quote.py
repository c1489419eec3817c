"""Whether a request fits into the routes as they are."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..._model.day.instance import order_of
from ..._model.day.vehicle import Vehicle
from ..._model.eras.era import freeze
from ..._model.fleet import Fleet
from ..._model.rules.route import Stop, customers_of, late_by, overtime_of
from ..._search.reasons import reasons_in
from ..._search.sketch import Insertion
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
    lateness, overtime : float
        What it adds to these, its own lateness included.
    late : float or None
        Where plans are to be punctual: how many more customers it makes expected to be late.
    """

    fits: bool
    vehicle: int | None = None
    arrive: float | None = None
    added: float | None = None
    makespan: float | None = None
    reason: str | None = None
    cost: float | None = field(default=None, compare=False)  # Release 0.2 compares without it.
    lateness: float | None = field(default=None, compare=False, kw_only=True)
    overtime: float | None = field(default=None, compare=False, kw_only=True)
    late: float | None = field(default=None, compare=False, kw_only=True)


def quote_for(fleet: Fleet, id: str, now: float) -> Quote:
    """Of the vehicles that can take a customer, the one with the least first objective, then
    detour."""
    routes, order = Routes(fleet, fleet.active, [id], now), order_of(fleet.instance, id)
    every = routes.insertions(id)
    if not (found := _worth_it(fleet, id, every)):
        if every and not fleet.functions.constraints:
            return Quote(False, reason="it fits only with lateness or overtime that has no price")
        if every:
            return Quote(False, reason="wherever it fits, it breaks one of your constraints")
        era = freeze(fleet, now, True, candidates=list(map(fleet.instance.place, order)))
        return Quote(False, reason=reasons_in(era).get(id, "no route has room for it"))
    ends = routes.finishes() | {
        k: fleet.finish(k, fleet.routes[k]) for k in fleet.retired | fleet.locked
    }

    def makespan(vehicle: int, finish: float) -> float:
        return max((ends | {vehicle: finish}).values())

    def rank(vehicle: int) -> tuple[float, ...]:
        own = found[vehicle]
        timed = fleet.objectives[0] == "makespan"
        return *own.flaws, makespan(vehicle, own.finish) if timed else own.first, own.busy

    vehicle = min(found, key=rank)
    tour = fleet.rested(vehicle, found[vehicle].stops, now)
    stops = fleet.planned(vehicle, tour, now, fleet.start_hold(vehicle, tour, now))
    arrive, last = stops[tour.index(id)].arrive, makespan(vehicle, fleet.finish(vehicle, stops))
    cost = added_cost(fleet, vehicle, tour, now)
    own, fixed = fleet.vehicles[vehicle], fleet.fixed(vehicle, now)
    new, old = (_overruns(own, route, fleet) for route in (fixed + stops, fleet.routes[vehicle]))
    more = {name: max(new[name] - old[name], 0.0) for name in new}
    more |= {"late": max(found[vehicle].late, 0.0)} if fleet.margins else {}
    return Quote(True, vehicle, arrive, found[vehicle].busy, last, None, cost, **more)


def _worth_it(fleet: Fleet, id: str, every: dict[int, Insertion]) -> dict[int, Insertion]:
    """A plan would serve a mandatory customer late as a last resort, but no other."""
    must = fleet.instance.place(id).mandatory and not fleet.functions.constraints
    return {k: own for k, own in every.items() if must or own.excess <= 0}


def _overruns(own: Vehicle, route: list[Stop], fleet: Fleet) -> dict[str, float]:
    place = fleet.instance.place
    late = sum((late_by(stop, place(stop.id)) for stop in customers_of(own, route)), 0.0)
    return {"lateness": late, "overtime": overtime_of(own, route, place)}
