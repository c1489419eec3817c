"""When an era's customers and vehicles are due, and how late its fixed stops are."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..day.place import Place
from ..fleet import Fleet
from ..rules.cost import fines_for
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
