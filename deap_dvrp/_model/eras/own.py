"""What a user's functions see of the stops that are fixed."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..day.instance import rows_of
from ..day.own import Tour
from ..day.vehicle import is_customer
from ..fleet import Fleet
from ..rules.loads import loads_along
from ..rules.route import begins_at


def tour_so_far(fleet: Fleet, vehicle: int, now: float, kinds: Sequence[str]) -> Tour:
    """Its day if it gets no further stop. A visit that served nobody is left out."""
    own, route, place = fleet.vehicles[vehicle], fleet.routes[vehicle], fleet.instance.place
    in_vain = {i for i, stop in enumerate(route) if stop.failed or stop.id in fleet.cancelled}
    fixed = range(fleet.fixed_count(vehicle, now))
    served = [i for i in fixed if is_customer(own, route[i].id) and i not in in_vain]
    loads = [load for _, load in loads_along(own, [s.id for s in route], place, in_vain, {})]
    carried = np.reshape(
        [loads[i + 1].get(k, 0.0) for i in served for k in kinds], (-1, len(kinds))
    )
    stops, whole = [route[i] for i in served], fleet.rested(vehicle, [], now)
    return Tour(
        rows_of(fleet.instance, [stop.id for stop in stops]).astype(np.int64),
        np.array([stop.depart for stop in stops], float),
        np.array([begins_at(stop, place(stop.id)) for stop in stops], float),
        carried if len(kinds) > 1 else carried[:, 0],
        vehicle,
        fleet.finish(vehicle, fleet.route_with(vehicle, whole, now)),
        fleet.figures(vehicle, whole, now).distance,
    )
