"""An era's traffic, distances and profiles, as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..day.instance import rows_of, travel_of
from ..day.place import BREAK
from ..day.vehicle import ANYWHERE
from ..fleet import Fleet
from ..rules.route import legs_of
from ..travel.lazy import check_tabulated
from ..travel.traffic import period_at, traffic_of
from ..travel.travel import lengths_table, times_table


class Legs(NamedTuple):
    """What an :class:`Era` with m vehicles knows of its legs, beside their travel times.

    Attributes
    ----------
    begins, factors, matrices : arrays with an entry for each period
        When it begins, its factor on the times, and its index among the `tables` or -1. The first
        period has begun, and without traffic it is the only one.
    tables : float array of shape (places, places, tables)
        It is empty if the era has only factors.
    rows : int array
        The place of each node, and then of each depot of ``goods``.
    times, lengths : int arrays of shape (m,)
        The table of each vehicle's times, and of its distances or -1.
    driving_cost, max_driving, driving : float arrays of shape (m,)
        The last is the time that it has been at the wheel, if either of the others needs that.
    home : float array of shape (m, 3)
        If it gets no further stop: how long it takes to its end, how far that is, and how much of
        that `driving` it adds.
    """

    begins: np.ndarray
    factors: np.ndarray
    matrices: np.ndarray
    tables: np.ndarray
    rows: np.ndarray
    times: np.ndarray
    lengths: np.ndarray
    driving_cost: np.ndarray
    max_driving: np.ndarray
    driving: np.ndarray
    home: np.ndarray


def legs_for(fleet: Fleet, active: Sequence[int], nodes: Sequence[str], now: float) -> Legs | None:
    """None if the travel times tell all. `nodes` ends with the vehicles' ends."""
    travel, own = travel_of(fleet.instance), [fleet.vehicles[k] for k in active]
    at_wheel = any(v.driving_cost or v.max_driving < np.inf for v in own)
    if not (own and (travel.tables or fleet.traffic or at_wheel)):
        return None
    since = now * (fleet.clock == "causal")
    ahead = [period for period in fleet.traffic if period.begins > since]
    periods = traffic_of([period_at(fleet.traffic, since)._replace(begins=0.0), *ahead])
    periods = periods or (period_at((), 0),)
    times = [times_table(v.profile) for v in own]
    lengths = [lengths_table(travel.tables, v.profile) for v in own]
    names = list(dict.fromkeys([*times, *filter(None, [*lengths, *(p.table for p in periods)])]))
    depots = dict.fromkeys(v.reload for v in own if v.reload)
    places, rows = travel.distinct(rows_of(fleet.instance, [*nodes, *depots]))
    if at_wheel:
        check_tabulated(len(nodes) - 2 * len(own), "with a driving_cost or a max_driving")
    count = len(names) * (names != [""] or at_wheel)
    tables = np.zeros((len(places) + 1, len(places) + 1, count))
    for index in range(tables.shape[2]):
        tables[:-1, :-1, index] = travel.among(places, names[index])
    rows[[len(nodes) - len(own) + k for k, v in enumerate(own) if v.end == ANYWHERE]] = len(places)
    so_far = np.array([_so_far(fleet, k, now) for k in active])
    return Legs(
        np.array([period.begins for period in periods]),
        np.array([period.factor for period in periods]),
        np.array([names.index(period.table) if period.table else -1 for period in periods]),
        tables,
        rows,
        np.array([names.index(name) for name in times]),
        np.array([names.index(name) if name else -1 for name in lengths]),
        np.array([v.driving_cost for v in own]),
        np.array([v.max_driving for v in own]),
        so_far[:, 0],
        so_far[:, 1:],
    )


def _so_far(fleet: Fleet, vehicle: int, now: float) -> tuple[float, ...]:
    own, fixed = fleet.vehicles[vehicle], fleet.fixed(vehicle, now)
    stops = [
        s for s in fleet.planned(vehicle, fleet.rested(vehicle, [], now), now) if s.id != BREAK
    ]
    driven = fleet.path(vehicle, [own.start, *(stop.id for stop in legs_of(own, fixed))])
    home = fleet.path(vehicle, [fleet.position(vehicle, now)[0], *(stop.id for stop in stops)])
    takes = sum(stop.arrive - stop.depart for stop in stops)
    return driven.driving(), takes, home.distance(), home.driving()


def by_factors(begins: np.ndarray, factors: np.ndarray, vehicles: int) -> Legs | None:
    """For vehicles that have not left, and that end where they are."""
    if (factors == 1).all():
        return None
    none, periods = np.zeros(vehicles, int), (begins, factors, np.full(len(begins), -1))
    wheel = 0.0 * none, none + np.inf, 0.0 * none
    return Legs(
        *periods, np.zeros((0, 0, 0)), none, none, none - 1, *wheel, np.zeros((vehicles, 3))
    )
