"""What can be told of a day without a search: rules that lack a half, and who is out of reach."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from .._base.errors import listing
from .._model.day.instance import order_of, spots_of, travel_of
from .._model.day.load import amounts
from .._model.day.place import Place
from .._model.day.vehicle import EVERY_SKILL
from .._model.eras.era import freeze
from .._model.fleet import Fleet
from .._model.travel.travel import DISTANCES
from .._search.reasons import BATCH, BY_BREAK, OUT_OF_REACH, reasons_in

_PER_HOUR = {"s": 3600, "min": 60, "h": 1}


def unservable_alone(fleet: Fleet, customers: Sequence[Place]) -> dict[str, str]:
    """The reason for each order that no vehicle could serve on a route of its own."""
    instance, reasons = fleet.instance, dict[str, str]()
    orders = [place.id for place in customers if place.pickup_id is None]
    for first in range(0, len(orders), BATCH):
        ids = (id for order in orders[first : first + BATCH] for id in order_of(instance, order))
        reasons |= reasons_in(freeze(fleet, 0.0, True, candidates=list(map(instance.place, ids))))
    return {id: reasons[id] for id in orders if reasons.get(id, BY_BREAK) != BY_BREAK}


def doubts_about(fleet: Fleet) -> Iterator[str]:
    """Of a day that has not begun."""
    if fleet.instance.customers:
        yield from _halves(fleet)
        yield from _setups(fleet)
        yield from _reach(fleet)


def _halves(fleet: Fleet) -> Iterator[str]:
    customers, vehicles = fleet.instance.customers, fleet.vehicles
    loaded = any(place.demand or place.delivery for place in customers)
    limited = any(most < math.inf for own in vehicles for most in amounts(own.capacity).values())
    if limited and not loaded:
        yield (
            "the vehicles have a capacity, but no stop has a load; --column demand=HEADER or "
            "--column delivery=HEADER names the loads"
        )
    if loaded and not limited:
        yield "the stops have loads, but no vehicle has a capacity; give --capacity or --fleet"
    needed = {skill for place in customers for skill in place.skills}
    offered = {skill for own in vehicles for skill in own.skills}
    if needed and all(EVERY_SKILL in own.skills for own in vehicles):
        yield "some stops need skills, but every vehicle has them all; --fleet says who has which"
    elif EVERY_SKILL not in offered and (lacking := sorted(needed - offered)):
        joined = any("/" in skill for skill in (*lacking, *offered))
        hint = "; several in a cell are separated by ';'" * joined
        yield f"no vehicle has these skills, which some stops need: {listing(lacking[:10])}{hint}"
    elif offered - {EVERY_SKILL} and not needed:
        yield "the vehicles have skills, but no stop needs one; --column skills=HEADER names them"


def _setups(fleet: Fleet) -> Iterator[str]:
    spots, firsts = spots_of(fleet.instance), dict[int, Place]()
    for place in fleet.instance.customers if spots else ():
        if (first := firsts.setdefault(spots[place.id], place)).setup_time != place.setup_time:
            yield (
                f"{first.id!r} and {place.id!r} are at one place and have different setup times; "
                "only that of the first visit passes, so give all stops at a place the same"
            )
            return


def _reach(fleet: Fleet) -> Iterator[str]:
    instance = fleet.instance
    orders = [place for place in instance.customers if place.pickup_id is None]
    sample = orders[:: 1 + len(orders) // BATCH]
    ends = [min(own.shift_end, own.max_duty) for own in fleet.vehicles]
    if min(*ends, *(place.window_end for place in sample)) == math.inf:
        return
    reasons = unservable_alone(fleet, sample).values()
    if 2 * sum(why in OUT_OF_REACH for why in reasons) > len(sample):
        travel, unit = travel_of(instance), instance.account and instance.account.time_unit
        speed = f"a speed of {travel.speed:g}"
        if instance.in_metres and unit and DISTANCES not in travel.tables:
            speed = f"{travel.speed * _PER_HOUR[unit] / 1000:.3g} km/h"
        yield (
            f"at {speed}, most customers are out of reach within their windows or the shifts; "
            "is --speed right, and are the times in its unit?"
        )
