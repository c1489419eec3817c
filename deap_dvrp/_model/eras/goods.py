"""An era's deliveries, pairs, kinds of load and reloads, as arrays."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..day.instance import rows_of, travel_of
from ..day.load import Load, amounts, kinds_carried
from ..day.place import Place
from ..fleet import Fleet
from ..rules.loads import Cargo, goods_for
from ..rules.trips import NO_STOCK


class Goods(NamedTuple):
    """What an :class:`Era` with n customers and m vehicles knows of goods in k kinds.

    Attributes
    ----------
    kinds : tuple of str
        The kind of plain numbers has the empty name.
    brought, change : float arrays of shape (n, k)
        What has to be loaded at a depot for each customer, and what its visit adds to the load
        otherwise. That is negative where it gets a pair's load, or goods that are aboard.
    release : float array of shape (n,)
        When the goods to be loaded were ordered; -1 where there are none.
    pickup : int array of shape (n,)
        For a drop-off whose pickup is free too, the number of that; else -1.
    orders : tuple of str
        Each customer's id, but for a drop-off that of its pickup.
    aboard : int array of shape (n,)
        The vehicle that has a customer's goods aboard and can still hand them over; else -1.
    capacity, load : float arrays of shape (m, k)
        The load is that after the fixed stops.
    stock : float array of shape (m,)
        A vehicle can load where it is what was ordered by then; -1 if it can load nothing.
    depots : tuple of Place
        Those at which vehicles reload.
    reload : int array of shape (m,)
        Each vehicle's index among them, or -1.
    there, back : float arrays of shape (depots, n + 2m)
        The travel times from each node to each of these depots, and from it.
    lacks : bool array of shape (n, m)
        Whether a vehicle has no way to get a customer's goods.
    """

    kinds: tuple[str, ...]
    brought: np.ndarray
    change: np.ndarray
    release: np.ndarray
    pickup: np.ndarray
    orders: tuple[str, ...]
    aboard: np.ndarray
    capacity: np.ndarray
    load: np.ndarray
    stock: np.ndarray
    depots: tuple[Place, ...]
    reload: np.ndarray
    there: np.ndarray
    back: np.ndarray
    lacks: np.ndarray


def goods_of(
    fleet: Fleet,
    active: Sequence[int],
    free: Sequence[Place],
    cargos: Sequence[Cargo],
    rows: np.ndarray,
    now: float,
) -> Goods:
    """For these vehicles, and nodes in these rows of the instance."""
    instance, own = fleet.instance, [fleet.vehicles[k] for k in active]
    kinds = kinds_carried(instance.kinds, (v.capacity for v in own))

    def table(loads: Iterable[Load], default: float = 0.0) -> np.ndarray:
        cells = [[amounts(load).get(kind, default) for kind in kinds] for load in loads]
        return np.reshape(np.array(cells, float), (len(cells), len(kinds)))

    number = {customer.id: i for i, customer in enumerate(free)}
    away = fleet.away(now, set(number))
    owner = {id: k for k, cargo in enumerate(cargos) for id in cargo.aboard}
    pickup = np.array([number.get(c.pickup_id or "", -1) for c in free], int)
    aboard = np.array([owner.get(c.id, -1) for c in free], int)
    gone = np.array([c.id in away for c in free], bool)
    gets = np.array([bool(c.delivery or c.pickup_id) for c in free], bool)
    loads = gets & (pickup < 0) & (aboard < 0)
    release = np.where(loads, [c.request_time for c in free], NO_STOCK)
    handed = table(goods_for(c, instance.place) for c in free)
    brought = handed * loads[:, None]
    depots = list(dict.fromkeys(v.reload for v in own if v.reload))
    reload = np.array([depots.index(v.reload) if v.reload else -1 for v in own], int)
    stock = np.array([cargo.stock for cargo in cargos])
    unstocked = (release[:, None] > stock) & (reload < 0)
    homes, times = rows_of(instance, depots), travel_of(instance).times
    return Goods(
        kinds,
        brought,
        table(c.demand for c in free) - (handed - brought),
        release,
        pickup,
        tuple(c.pickup_id or c.id for c in free),
        aboard,
        table((v.capacity for v in own), np.inf),
        table(cargo.load for cargo in cargos),
        stock,
        tuple(map(instance.place, depots)),
        reload,
        np.reshape([times(rows, home[None]) for home in homes], (len(homes), len(rows))),
        np.reshape([times(home[None], rows) for home in homes], (len(homes), len(rows))),
        np.where(gone[:, None], aboard[:, None] != np.arange(len(own)), unstocked),
    )
