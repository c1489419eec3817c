"""An era's goods and crews as kernels take them, and which eras can do without."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._base.errors import InputError, listing
from ..._model.day.place import slack
from ..._model.eras.crews import Crews
from ..._model.eras.era import Era
from ..._model.eras.goods import Goods
from ..route.travel import paces

#: At most so many kinds of load can limit a plan.
KINDS = 8
_AMOUNTS = "f8", (KINDS,)
#: What a node's times hold besides, of its trip up to it and of its trip from it on.
TRIP_TIMES = [
    ("departs", "f8"),  # when the trip leaves, for all that is known so far
    ("span", "f8"),  # how long it has been busy since
    ("floor", "f8"),  # when it is done here if it leaves very early
    ("last", "f8"),  # the last departure that keeps its windows so far
    ("stock", "f8"),  # it can have loaded what was ordered by then
    ("origin", "i8"),  # the node whose leg begins it
    ("open", "i8"),  # pairs that it has picked up and not dropped off
    ("first", "?"),  # whether no reload came before
    ("keeps", "?"),  # whether goods that were aboard from the start are due from here on
    ("owed", "i8"),  # the drop-offs from here on whose pickup came before
    ("release", "f8"),  # when the last delivery from here on was ordered
    ("rest", "f8"),  # the busy time from arriving here to the tour's end
    ("stops", "i8"),  # the customers so far, and the driving
    ("driving", "f8"),
    ("tried", "i8"),  # the last search for a position in which the one behind it was tried
    ("peak", *_AMOUNTS),  # the largest load so far, if no further delivery were aboard
    ("carried", *_AMOUNTS),  # and the load after this stop
    ("due", *_AMOUNTS),  # the deliveries from here on
    ("top", *_AMOUNTS),  # the most that the stops from here on add to what is carried
]
ORDER = np.dtype(
    [
        ("release", "f8"),
        ("partner", "i4"),  # the other stop of its pair, or -1
        ("opens", "i2"),  # 1 for a pickup, and -1 for a drop-off
        ("aboard", "i2"),  # the vehicle, or -1
    ]
)
CARRIER = np.dtype([("depot", "i8"), *((n, "f8") for n in ("stock", "service", "opens", "closes"))])

#: Bounds include their slack.
CREW = np.dtype(
    [
        ("pace", "f8"),
        *((name, "f8") for name in ("stops", "driving", "duty")),  # the most from now on
        *((name, "f8") for name in ("start", "due", "end", "length", "free")),  # of its break
        ("ends_at_reload", "?"),
        ("timed", "?"),  # whether it has a rule that only `crews.py` knows
    ],
    align=True,
)


class Tables(NamedTuple):
    orders: np.ndarray  # per node, as are the next two
    brought: np.ndarray  # in the kinds that can limit a plan
    change: np.ndarray
    carriers: np.ndarray  # per vehicle, as are the next two; its depot is -1 without reloads
    capacity: np.ndarray
    load: np.ndarray
    there: np.ndarray  # as in the era
    back: np.ndarray
    crews: np.ndarray
    gaps: np.ndarray


def limiting(goods: Goods) -> np.ndarray:
    """The kinds of which some vehicle could be full."""
    most = goods.load + (goods.brought + np.maximum(goods.change, 0)).sum(axis=0)
    return np.flatnonzero((most > goods.capacity).any(axis=0))


def as_collections(era: Era) -> tuple[np.ndarray, np.ndarray] | None:
    """Each customer's demand and each vehicle's room, if plain loads keep the same plans out.

    They do for one trip with one kind, if all is collected or all is delivered from the start.
    """
    if (goods := era.goods) is None:
        return era.demand, era.capacity
    if era.crews:
        return None
    kinds, first = limiting(goods), era.ready.min(initial=np.inf)
    if goods.depots or not era.orders.all() or len(kinds) > 1 or (goods.release > first).any():
        return None
    if not len(kinds):
        return np.zeros(len(era.customers)), np.full(era.vehicles, np.inf)
    brought, change = goods.brought[:, kinds[0]], goods.change[:, kinds[0]]
    if (change > 0).any() and (brought.any() or (change < 0).any()):
        return None
    return brought + np.maximum(change, 0), (goods.capacity - goods.load)[:, kinds[0]]


def longest_reloads(goods: Goods) -> float:
    """No plan spends as much time on them, waiting included."""
    legs = (np.where(np.isinf(t), 0, t).max(initial=0) for t in (goods.there, goods.back))
    each = sum(legs) + max((depot.service_time for depot in goods.depots), default=0.0)
    opens = max((depot.window_start for depot in goods.depots), default=0.0)
    return float(len(goods.release) * each + opens)


def longest_rests(crews: Crews) -> float:
    """No plan spends as much time on breaks, and on waiting for them and for later windows."""
    opens = np.where(crews.gaps < np.inf, crews.gaps, 0).max(initial=0)
    return float(opens + (crews.break_start + crews.break_time).max())


def driving_left(era: Era, crews: Crews) -> np.ndarray:
    return np.asarray((crews.max_distance + slack(crews.max_distance) - era.distance) / era.speed)


def _crews_of(era: Era) -> tuple[np.ndarray, np.ndarray]:
    table = np.zeros(era.vehicles, CREW)
    table["pace"], table["stops"], table["driving"] = paces(era), np.inf, np.inf
    if not (crews := era.crews):
        return table, np.zeros((len(era.customers), 0, 2))
    gaps = np.array(crews.gaps[:, (crews.gaps[:, :, 0] < np.inf).any(axis=0)], order="C")
    gaps[:, :, 0] += slack(gaps[:, :, 0])
    table["stops"], table["driving"] = crews.stops, driving_left(era, crews)
    for name, most in ("duty", crews.max_duty), ("due", crews.break_due), ("end", crews.break_end):
        table[name] = most + slack(most)
    table["start"], table["length"], table["free"] = crews.break_start, crews.break_time, crews.free
    table["ends_at_reload"] = crews.ends_at_reload
    timed = (crews.break_time > 0) | ((crews.max_duty < np.inf) & (era.left == np.inf))
    table["timed"] = timed | bool(gaps.size)
    return table, gaps


def tables_of(era: Era, goods: Goods, horizon: float) -> Tables:
    kinds, (n, m) = limiting(goods), goods.lacks.shape
    if len(kinds) > KINDS:
        names = listing([goods.kinds[kind] for kind in kinds])
        raise InputError(f"at most {KINDS} kinds of load can fill a vehicle, and these do: {names}")
    orders, carriers = np.zeros(n + 2 * m, ORDER), np.zeros(m, CARRIER)
    orders["release"] = orders["partner"] = orders["aboard"] = -1
    orders["release"][:n], orders["aboard"][:n] = goods.release, goods.aboard
    drop_offs = np.flatnonzero(goods.pickup >= 0)
    pickups = goods.pickup[drop_offs]
    orders["partner"][drop_offs], orders["partner"][pickups] = pickups, drop_offs
    orders["opens"][drop_offs], orders["opens"][pickups] = -1, 1
    carriers["depot"], carriers["stock"] = goods.reload, goods.stock
    for index, depot in enumerate(goods.depots):
        closes = min(depot.window_end + slack(depot.window_end), horizon)
        own = {"service": depot.service_time, "opens": depot.window_start, "closes": closes}
        for name, value in own.items():
            carriers[name][goods.reload == index] = value
    brought, change, capacity, load = (
        np.array(table[:, kinds], order="C")
        for table in (goods.brought, goods.change, goods.capacity, goods.load)
    )
    capacity = np.maximum(capacity, load) + slack(capacity + (brought + abs(change)).sum(axis=0))
    brought, change = (np.pad(table, ((0, 2 * m), (0, 0))) for table in (brought, change))
    never = 2 * horizon / paces(era).min(initial=1)
    there, back = (np.minimum(times, never) for times in (goods.there, goods.back))
    return Tables(orders, brought, change, carriers, capacity, load, there, back, *_crews_of(era))
