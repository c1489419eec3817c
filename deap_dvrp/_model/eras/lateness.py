"""When an era's customers and vehicles are due, and how late they may be."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..day.place import Place, past
from ..fleet import Fleet
from ..rules.cost import fines_for
from ..rules.lateness import closes_at, done_by
from ..rules.route import Stop, customers_of, late_by, overtime_of


class Lateness(NamedTuple):
    """What an :class:`Era` with n customers and m vehicles knows of lateness and overtime.

    Attributes
    ----------
    due, price : float arrays of shape (n + 2m,)
        The end of each node's last window or shift, and what each unit of time beyond that costs.
        The era's ``window_end`` says how far beyond it a vehicle may come.
    fines : float array of shape (m,)
        What the lateness at each vehicle's fixed stops costs.
    so_far, overtime : float
        The lateness at all fixed stops, and the overtime of the retired vehicles.
    """

    due: np.ndarray
    price: np.ndarray
    fines: np.ndarray
    so_far: float = 0.0
    overtime: float = 0.0


def lateness_of(
    fleet: Fleet,
    active: Sequence[int],
    retired: dict[int, list[Stop]],
    free: Sequence[Place],
    now: float,
) -> Lateness:
    """The `retired` have their whole routes."""
    own, place = [fleet.vehicles[k] for k in active], fleet.instance.place
    late = {
        k: customers_of(fleet.vehicles[k], [stop for stop in fleet.fixed(k, now) if stop.late])
        for k in (*active, *retired)
    }
    due = [c.window_end for c in free], [np.inf] * len(own), [v.shift_end for v in own]
    prices = [c.late_cost for c in free] + [None] * len(own) + [v.overtime_cost for v in own]
    return Lateness(
        np.concatenate(due),
        np.array([price or 0.0 for price in prices]),
        np.array([fines_for(late[k], place) for k in active], float),
        sum((late_by(stop, place(stop.id)) for stops in late.values() for stop in stops), 0.0),
        sum((overtime_of(fleet.vehicles[k], route, place) for k, route in retired.items()), 0.0),
    )


def owed_among(fleet: Fleet, vehicle: int, ids: Iterable[str], now: float) -> list[str]:
    """The customers whose goods are aboard, or who have a promise."""
    aboard = set(fleet.cargo(vehicle, now).aboard)
    return [id for id in ids if id in aboard or id in fleet.promised]


def _runs_late(fleet: Fleet, vehicle: int, now: float) -> bool:
    """Whether what has happened puts the rest of its route past what is allowed."""
    own, route, place = fleet.vehicles[vehicle], fleet.routes[vehicle], fleet.instance.place
    late = [stop for stop in route[fleet.fixed_count(vehicle, now) :] if stop.late]
    customers = (past(stop.arrive, closes_at(place(stop.id))) for stop in customers_of(own, late))
    return bool(late) and (any(customers) or past(fleet.finish(vehicle, route), done_by(own)))


def limits_of(
    fleet: Fleet, active: Sequence[int], free: Sequence[Place], now: float, excused: Collection[str]
) -> np.ndarray:
    """The last arrival at each node. A vehicle that runs late may be late for all that it owes, and
    end as late as it does now. With some who are `excused`, these may be late, and any vehicle. A
    limit that the user gave always holds."""
    owed, ends = set(excused), []
    for k in active:
        own, finish = fleet.vehicles[k], math.inf if excused else 0.0
        if _runs_late(fleet, k, now) and (ids := owed_among(fleet, k, fleet.tour(k, now), now)):
            owed, finish = owed.union(ids), max(finish, fleet.finish(k, fleet.routes[k]))
        ends.append(max(done_by(own), finish if own.max_overtime is None else 0.0))
    closes = (math.inf if c.id in owed and c.max_late is None else closes_at(c) for c in free)
    return np.array([*closes, *[math.inf] * len(active), *ends])
