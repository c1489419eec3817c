"""Why each order is on no route: what serving it would cost, or the rule that stops it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..._model.breaches import rounded_up, span
from ..._model.day.instance import order_of
from ..._model.day.load import amounts
from ..._model.day.objectives import own_names
from ..._model.day.place import Place
from ..._model.eras.era import freeze
from ..._model.fleet import Fleet
from ..._model.rules.cost import is_unpriced
from ..._model.rules.loads import overloaded
from ..._model.rules.route import customers_of
from ..._model.rules.skills import may_serve
from ..._search.reasons import BY_BREAK, TOO_HEAVY, reasons_in
from ..._search.sketch import Insertion
from .obstacles import by_another, by_reload, obstacles
from .routes import Routes

#: So many orders are looked at together, since an era's travel times grow with their square.
BATCH = 500
#: How the reasons begin for an order that fits, and for one that only other stops keep out.
PRICED, NO_ROOM = "serving it", "fits on no route as planned"
RELOAD = "a reload at {} would let vehicle {} take it"


def reasons_for(fleet: Fleet, orders: Sequence[str], now: float) -> dict[str, str]:
    """For orders that are on no route, each by its pickup. All is said of the routes as they are,
    and of one order at a time."""
    reasons: dict[str, str] = {}
    for first in range(0, len(orders), BATCH):
        stops = {_open_stop(fleet, id): id for id in orders[first : first + BATCH]}
        found = _prices(fleet, list(stops), now)
        if unfit := [id for id in stops if id not in found]:
            found |= _rules(fleet, unfit, now)
        reasons |= {order: found[id] for id, order in stops.items()}
    return reasons


def _open_stop(fleet: Fleet, id: str) -> str:
    """The first of an order that no vehicle has served."""
    first, *rest = order_of(fleet.instance, id)
    routes = (route for route in fleet.routes if rest)
    return rest[0] if any(s.id == first and not s.failed for r in routes for s in r) else first


def _prices(fleet: Fleet, ids: list[str], now: float) -> dict[str, str]:
    routes, timed = Routes(fleet, fleet.active, ids, now), fleet.objectives[0] == "makespan"
    others = (fleet.finish(k, fleet.routes[k]) for k in fleet.retired | fleet.locked)
    makespan, prices = max([*routes.finishes().values(), *others]), {}
    metres = fleet.instance.in_metres and is_unpriced(fleet.vehicles, fleet.instance.places)
    for id in ids:
        if found := routes.insertions(id, timed):
            ranks = {
                k: (own.flaws, max(own.finish, makespan) if timed else own.first, own.cost)
                for k, own in found.items()
            }
            k = min(ranks, key=ranks.__getitem__)
            prices[id] = _price(fleet, k, found[k], found[k].finish - makespan, metres)
    return prices


def _price(fleet: Fleet, vehicle: int, own: Insertion, later: float, metres: bool) -> str:
    first, cost = fleet.objectives[0], round(own.cost, 6)
    more = f"drive {rounded_up(cost / 1000)} km more" if metres else f"cost {rounded_up(cost)} more"
    parts = [more if cost > 0 else "cost no more"]
    if round(later, 6) > 0:
        parts.append(f"end the day {span(later, fleet.instance.day_start)} later")
    parts = parts[::-1] if first == "makespan" else parts
    if first in own_names(fleet.objectives):
        largest = fleet.functions.measures[0].over == "max"
        parts.append(
            f"{f'bring its {first} to' if largest else f'change {first} by'} {own.first:g}"
        )
    if not customers_of(fleet.vehicles[vehicle], fleet.routes[vehicle]):
        parts.append("send out one more vehicle")
    if round(own.late, 2) > 0:
        parts.append(f"make {own.late:.2f} more customers expected to be late")
    if own.excess > 0:
        unpriced = "need lateness or overtime that has no price"
        parts.append("break a constraint of yours" if fleet.functions.constraints else unpriced)
    return f"{PRICED} on vehicle {fleet.vehicles[vehicle].id} would {' and '.join(parts)}"


def _rules(fleet: Fleet, ids: list[str], now: float) -> dict[str, str]:
    instance, active = fleet.instance, fleet.active
    places = [instance.place(own) for id in ids for own in order_of(instance, id)]
    alone = reasons_in(freeze(fleet, now, True, candidates=places))
    heads = {id: alone.get(instance.place(id).pickup_id or id, BY_BREAK) for id in ids}
    parts = {id: [NO_ROOM if head == BY_BREAK else head] for id, head in heads.items()}
    for id in ids:
        if pieces := _pieces(fleet, instance.place(id)):
            parts[id] = [f"{TOO_HEAVY} for every vehicle", f"split it into {pieces} orders"]
    ids = [id for id in ids if len(parts[id]) == 1]
    for id, own in obstacles(fleet, active, ids, now).items():
        parts[id].append(
            f"vehicle {fleet.vehicles[own.vehicle].id} could take it, but then {own.text}"
        )
    for id, k in by_reload(fleet, active, ids, now).items():
        parts[id].append(RELOAD.format(fleet.vehicles[k].start, fleet.vehicles[k].id))
    for id, k in by_another(fleet, ids, now).items():
        parts[id].append(f"one more vehicle like {fleet.vehicles[k].id} would serve it")
    locked = ["locked vehicles are not asked"] * bool(fleet.locked and active)
    return {id: "; ".join(own + locked) for id, own in parts.items()}


def _pieces(fleet: Fleet, place: Place) -> int:
    """Into how many equal orders it must be split to fit a vehicle; 0 if it fits, or none would."""
    loads = [amounts(load) for load in (place.demand, place.delivery)]
    if not all(any(overloaded(own, load) for load in loads) for own in fleet.vehicles):
        return 0

    def needed(capacity: dict[str, float]) -> float:
        pairs = (
            (n, capacity.get(kind, math.inf)) for load in loads for kind, n in load.items() if n
        )
        return max(n / most if most else math.inf for n, most in pairs)

    able = [own for own in fleet.vehicles if may_serve(own, place)] or fleet.vehicles
    fewest = min(needed(dict(amounts(own.capacity))) for own in able)
    return math.ceil(fewest - 1e-9) if fewest < math.inf else 0
