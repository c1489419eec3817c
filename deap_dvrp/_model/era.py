"""One era's problem, frozen: all that operators may see."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from .._base.errors import whole
from .fleet import MAX_VEHICLES, Fleet
from .instance import Instance, rows_of, travel_of


@dataclass(frozen=True, eq=False, repr=False)
class Era:
    """The choices that are open at one decision.

    With `n` free customers and `m` vehicles, the era's *nodes* are the customers ``0 .. n-1``,
    the place of vehicle `k` at ``n + k``, and its end depot at ``n + m + k``. Fixed stops and
    customers that have not yet asked are not among them. Do not change the arrays.

    Attributes
    ----------
    time : float
        When the decision is taken.
    customers : tuple of str
        Ids of the free customers. An individual has one entry for each, in this order.
    mandatory : bool array of shape (n,)
    travel : float array of shape (n + 2m, n + 2m)
        Travel times between nodes, from row to column.
    request, service : float arrays of shape (n + 2m,)
        Request and service times of the nodes; 0 for all but the customers.
    ready : float array of shape (m,)
        When each vehicle can leave its place.
    finish : float array of shape (m,)
        When each vehicle finishes if it gets no more stops.
    floor : float
        When the last retired vehicle finishes; no makespan is less. Retired vehicles are not
        among the `m`.
    previous : tuple of str
        The free customers of the era before, which templates refer to.
    fixed : tuple of tuple of str
        Per vehicle, the customers that it has served or is on its way to.
    """

    time: float
    customers: tuple[str, ...]
    mandatory: np.ndarray
    travel: np.ndarray
    request: np.ndarray
    service: np.ndarray
    ready: np.ndarray
    finish: np.ndarray
    floor: float = 0.0
    previous: tuple[str, ...] = ()
    fixed: tuple[tuple[str, ...], ...] = ()

    @classmethod
    def first(cls, instance: Instance, vehicles: int = 1, *, clairvoyant: bool = False) -> Era:
        """The era at time 0. If `clairvoyant`, it knows every customer and waits for requests."""
        fleet = Fleet.at_depot(instance, whole("vehicles", vehicles, 1, MAX_VEHICLES), "causal")
        return freeze(fleet, 0.0, clairvoyant)

    @property
    def vehicles(self) -> int:
        """The number of vehicles that can take stops."""
        return len(self.ready)

    def __repr__(self) -> str:
        return f"<Era at {self.time:g}: {len(self.customers)} customers, {self.vehicles} vehicles>"


def freeze(
    fleet: Fleet,
    now: float,
    clairvoyant: bool,
    promised: Collection[str] = (),
    previous: tuple[str, ...] = (),
) -> Era:
    """Reduce the state of the fleet at `now` to an era."""
    instance, everyone = fleet.instance, range(len(fleet.routes))
    gone = fleet.cancelled | {stop.id for k in everyone for stop in fleet.fixed(k, now)}
    free = [
        customer
        for customer in instance.customers
        if customer.id not in gone and (clairvoyant or customer.request_time <= now)
    ]
    positions = [fleet.position(vehicle, now) for vehicle in fleet.active]
    finish = np.array([fleet.route_with(vehicle, [], now)[-1].arrive for vehicle in everyone])
    ids = tuple(customer.id for customer in free)
    depots = [place for place, _ in positions] + [instance.end_depot] * len(positions)
    zeros = [0.0] * len(depots)
    return Era(
        time=now,
        customers=ids,
        mandatory=np.array([c.mandatory or c.id in promised for c in free], dtype=bool),
        travel=travel_of(instance).among(rows_of(instance, [*ids, *depots])),
        request=np.array([customer.request_time for customer in free] + zeros),
        service=np.array([customer.service_time for customer in free] + zeros),
        ready=np.array([ready for _, ready in positions]),
        finish=finish[fleet.active],
        floor=float(finish[sorted(fleet.retired)].max(initial=0.0)),
        previous=previous,
        fixed=tuple(
            tuple(s.id for s in fleet.fixed(k, now) if s.id != instance.end_depot)
            for k in fleet.active
        ),
    )
