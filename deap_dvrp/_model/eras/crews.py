"""An era's speeds, limits, breaks and further windows, as arrays."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..day.place import BREAK, Place
from ..day.windows import MAX_WINDOWS
from ..fleet import Fleet
from ..rules.limits import has_limits
from ..rules.route import customers_of, free_since


class Crews(NamedTuple):
    """What an :class:`Era` with n customers and m vehicles knows of the crews' rules.

    Attributes
    ----------
    pace : float array of shape (m,)
        Each vehicle takes so many times the era's travel times.
    stops : float array of shape (m,)
        How many further customers it may visit.
    max_distance, max_duty : float arrays of shape (m,)
        For its whole day.
    break_start, break_due, break_end, break_time : float arrays of shape (m,)
        Its break begins within the first two, and is needed unless it is done by the third. The
        last is 0 if it has had its break, or has none.
    free : float array of shape (m,)
        Since when it is done at its place. A break may begin then.
    rests : bool array of shape (m,)
        Whether it takes a break on its way home if it gets no more stops.
    ends_at_reload : bool array of shape (m,)
    gaps : float array of shape (n, 3, 2)
        The times between each customer's windows, from start to end. Spare ones are infinite.
    """

    pace: np.ndarray
    stops: np.ndarray
    max_distance: np.ndarray
    max_duty: np.ndarray
    break_start: np.ndarray
    break_due: np.ndarray
    break_end: np.ndarray
    break_time: np.ndarray
    free: np.ndarray
    rests: np.ndarray
    ends_at_reload: np.ndarray
    gaps: np.ndarray


def crews_of(
    fleet: Fleet, active: Sequence[int], free: Sequence[Place], now: float
) -> Crews | None:
    """For these vehicles. None if neither they nor these customers have any such rule."""
    special = (has_limits(fleet.vehicles[k]) or fleet.pace(k) != 1 for k in active)
    unheld = fleet.traffic and any(fleet.vehicles[k].reload for k in active)  # see ends_at_reload
    if not (active and (any(special) or unheld or any(customer.windows for customer in free))):
        return None
    gaps = np.full((len(free), MAX_WINDOWS - 1, 2), np.inf)
    for row, customer in zip(gaps, free, strict=True):
        for gap, (first, second) in zip(row, pairwise(customer.windows), strict=False):
            gap[:] = first[1], second[0]
    columns = zip(*(_crew(fleet, k, now) for k in active), strict=True)
    return Crews._make([*map(np.array, columns), gaps])


def _crew(fleet: Fleet, vehicle: int, now: float) -> tuple[float | bool, ...]:
    own, fixed, due = (
        fleet.vehicles[vehicle],
        fleet.fixed(vehicle, now),
        fleet.break_due(vehicle, now),
    )
    return (
        fleet.pace(vehicle),
        own.max_stops - len(customers_of(own, fixed)),
        own.max_distance,
        own.max_duty,
        own.break_start,
        due,
        own.break_end,
        own.break_time * (due < math.inf),
        free_since(own, fixed, fleet.instance.place),
        BREAK in fleet.rested(vehicle, [], now),
        own.reload == own.end,
    )
