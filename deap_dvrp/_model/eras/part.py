"""Some of an era's customers and vehicles, as an era of their own."""

from __future__ import annotations

from typing import Any

import numpy as np

from .crews import Crews
from .era import Era, changed
from .goods import Goods
from .legs import Legs
from .times import Unwritten, times_in

_OF_CUSTOMERS = "mandatory", "demand", "value", "assigned", "promised"
_OF_NODES = "request", "service", "window_start", "window_end", "rows"
_OF_VEHICLES = (
    *("ready", "finish", "capacity", "fixed_cost", "distance_cost", "time_cost"),
    *("left", "distance", "waiting", "load"),
)


def part_of(era: Era, customers: np.ndarray, vehicles: np.ndarray) -> Era:
    """A pair's stops are both among the `customers`, and goods that are aboard are on these
    `vehicles`. Each tour then has the same measures in both eras."""
    n, m, depots = len(era.customers), era.vehicles, len(era.goods.depots) if era.goods else 0
    nodes = np.concatenate([customers, n + vehicles, n + m + vehicles])
    places = np.append(nodes, n + 2 * m + np.arange(depots))

    def each(own: tuple) -> tuple:
        """Those of retired vehicles follow."""
        return own and (*(own[k] for k in vehicles), *own[m:])

    given, (due, price, fines, *_) = times_in(era), era.lateness
    if isinstance(given, np.ndarray):
        times: np.ndarray | Unwritten = given[np.ix_(nodes, nodes)]
    else:
        times = Unwritten(given.among(places), len(nodes))
    return changed(
        era,
        **_taken(era, _OF_CUSTOMERS, customers),
        **_taken(era, _OF_NODES, nodes),
        **_taken(era, _OF_VEHICLES, vehicles),
        **_taken(era, ("setup", "spots") * bool(len(era.spots)), places),
        **{name: each(getattr(era, name)) for name in ("fixed", "planned", "stops", "so_far")},
        customers=tuple(era.ids[customers]),
        previous=(),
        travel=times,
        coordinates=None if era.coordinates is None else era.coordinates[nodes],
        able=era.able[customers][:, vehicles],
        lateness=era.lateness._replace(due=due[nodes], price=price[nodes], fines=fines[vehicles]),
        punctuality=era.punctuality._replace(courses=each(era.punctuality.courses)),
        goods=era.goods and _goods(era.goods, customers, vehicles, nodes),
        crews=era.crews and _crews(era.crews, customers, vehicles),
        legs=era.legs and _legs(era.legs, vehicles, places),
    )


def _taken(owner: object, names: tuple[str, ...], index: np.ndarray) -> dict[str, Any]:
    return {name: getattr(owner, name)[index] for name in names}


def _renumbered(old: np.ndarray, kept: np.ndarray, count: int) -> np.ndarray:
    """-1 stays."""
    new = np.full(count + 1, -1)
    new[kept] = np.arange(len(kept))
    return np.asarray(new[old])


def _goods(goods: Goods, customers: np.ndarray, vehicles: np.ndarray, nodes: np.ndarray) -> Goods:
    return goods._replace(
        **_taken(goods, ("brought", "change", "release"), customers),
        **_taken(goods, ("capacity", "load", "stock", "reload"), vehicles),
        pickup=_renumbered(goods.pickup[customers], customers, len(goods.pickup)),
        aboard=_renumbered(goods.aboard[customers], vehicles, len(goods.stock)),
        orders=tuple(goods.orders[index] for index in customers),
        there=goods.there[:, nodes],
        back=goods.back[:, nodes],
        lacks=goods.lacks[customers][:, vehicles],
    )


def _crews(crews: Crews, customers: np.ndarray, vehicles: np.ndarray) -> Crews:
    return Crews._make([*(own[vehicles] for own in crews[:-1]), crews.gaps[customers]])


def _legs(legs: Legs, vehicles: np.ndarray, places: np.ndarray) -> Legs:
    """The last row of the tables is that of "anywhere"."""
    names = "times", "lengths", "driving_cost", "max_driving", "driving", "home"
    kept, rows = np.unique([*legs.rows[places], len(legs.tables) - 1], return_inverse=True)
    tables = legs.tables[np.ix_(kept, kept)]
    return legs._replace(**_taken(legs, names, vehicles), tables=tables, rows=rows[:-1])
