"""A plan's routes and figures, as decoding finds them."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from .._base.storage import Json
from .._kernels.route.measures import COST, DRIVING, FINISH, LATE, has_served
from .._kernels.route.own import SLACK, functions_of, raise_failure, retired_values
from .._kernels.route.travel import paces, way_home
from .._kernels.search.decode import (
    BREAK_AT,
    BREAK_TIME,
    DISTANCE,
    FUNCTIONS,
    LATENESS,
    LATER,
    OVERTIME,
    SIZE,
    WAITING,
    Timed,
    decode,
)
from .._kernels.search.problem import Vectors, problem_of
from .._model.day.place import BREAK
from .._model.eras.era import Era
from .._model.rules.cost import Figures
from .._model.rules.setup import stay_at


@dataclass(frozen=True, eq=False)
class Route:
    """What one vehicle does in a plan, as :meth:`Individual.routes` gives it.

    Times are the earliest possible, without holds. Cost, distance and waiting cover the whole day,
    and are 0 if the vehicle serves nobody in it.

    Attributes
    ----------
    stops : tuple of str
        The ids of the customers still to visit, less any that would break a rule.
    customers : int array
        Their numbers in the era, which index its arrays.
    depart, arrive, loads : float arrays
        For each stop: when the vehicle sets off towards it, when its service begins, and what the
        vehicle carries after it. With several kinds of load, that has a column for each.
    reloads : bool array
        Whether a reload comes before each stop. The departure is then that from the depot.
    finish : float
        When it is done.
    distance, cost, waiting : float
    break_begins : float or None
        When it begins its break, if that is still to come.
    late : float array
        For each stop, about how likely it is to be reached late.
    """

    stops: tuple[str, ...]
    customers: np.ndarray
    depart: np.ndarray
    arrive: np.ndarray
    loads: np.ndarray
    finish: float
    distance: float
    cost: float
    waiting: float
    reloads: np.ndarray
    break_begins: float | None = None
    late: np.ndarray = field(default_factory=lambda: np.zeros(0), kw_only=True)


Tours = tuple[tuple[str, ...], ...]


def in_order(vectors: Vectors, era: Era) -> tuple[np.ndarray, list[slice]]:
    """Of decoded vectors, the served customers tour by tour, and each tour's part of that."""
    v, served, p, *_ = vectors
    order = p[served[p]]
    vehicles = v[order]
    ends = np.bincount(vehicles, minlength=era.vehicles).cumsum().tolist()
    return order[np.argsort(vehicles, kind="stable")], [
        slice(*each) for each in pairwise([0, *ends])
    ]


def tours_of(vectors: Vectors, era: Era) -> tuple[Tours, Tours]:
    return tours_in(timed_plan(vectors, era), era)


def timed_plan(vectors: Vectors, era: Era) -> Timed:
    """A vehicle without a further stop may still have its break to take."""
    timed = decode(problem_of(era), era.mandatory, vectors, True)
    raise_failure(era)
    if crews := era.crews:
        rests = crews.rests & (timed.tours[SIZE] == 0)
        timed.tours[BREAK_AT, rests] = 1
        timed.tours[BREAK_TIME, rests] = np.maximum(crews.free, crews.break_start)[rests]
    return timed


def tours_in(timed: Timed, era: Era) -> tuple[Tours, Tours]:
    """Each vehicle's customers, and the same with its reloads and its break."""
    order, parts = in_order(timed.vectors, era)
    ids, r, breaks = era.ids[order].tolist(), timed.vectors[3], timed.tours[BREAK_AT]
    tours = tuple(tuple(ids[part]) for part in parts)
    if era.goods is None or not (r.any() or breaks.any()):
        return tours, tours
    routes = list(map(list, tours))
    for stops, part, depot, at in zip(routes, parts, era.goods.reload, breaks, strict=True):
        for index in np.flatnonzero(r[order[part]])[::-1] if len(r) else ():
            stops.insert(index, era.goods.depots[depot].id)
        if at:
            stops.insert(int(at) - 1, BREAK)
    return tours, tuple(map(tuple, routes))


def routes_of(vectors: Vectors, era: Era) -> tuple[Route, ...]:
    timed = timed_plan(vectors, era)
    (v, _, _, r, _), (order, parts) = timed.vectors, in_order(timed.vectors, era)
    (depart, arrive, late), ids = timed.stops[:, order], era.ids[order].tolist()
    reloads = r[order] if len(r) else np.zeros(len(order), bool)
    breaks = [
        begins if at else None for at, begins in timed.tours[[BREAK_AT, BREAK_TIME]].T.tolist()
    ]
    loads = _loads(era, order, v[order], reloads)
    cost, distance, _, waiting = _by_vehicle(timed, era)[0].tolist()
    days = zip(timed.tours[FINISH].tolist(), distance, cost, waiting, strict=True)
    return tuple(
        Route(
            tuple(ids[own]),
            order[own],
            depart[own],
            arrive[own],
            loads[own],
            *day,
            reloads[own],
            rest,
            late=late[own],
        )
        for own, day, rest in zip(parts, days, breaks, strict=True)
    )


def _loads(era: Era, order: np.ndarray, vehicles: np.ndarray, reloads: np.ndarray) -> np.ndarray:
    """After each stop: what its trip began with, and has changed since."""
    change, brought, load = era.demand[order, None], np.zeros((len(order), 1)), era.load[:, None]
    if era.goods is not None:
        change, brought, load = era.goods.change[order], era.goods.brought[order], era.goods.load
    begins = reloads | (np.diff(vehicles, prepend=-1) > 0)
    heads, trip, sums = (
        np.flatnonzero(begins),
        begins.cumsum() - 1,
        (change - brought).cumsum(axis=0),
    )
    first = load[vehicles[heads]] * ~reloads[heads, None] - (sums - change + brought)[heads]
    loads = sums + (first + np.add.reduceat(brought, heads))[trip]
    return loads if loads.shape[1] > 1 else loads[:, 0]


def figures_in(timed: Timed, era: Era) -> Json:
    """Of the whole fleet, by their names in a plan."""
    rows, leaves = _by_vehicle(timed, era)
    cost, distance, used, waiting = (rows.sum(axis=1) + era.retired).tolist()
    lateness, overtime, late = timed.tours[[LATENESS, OVERTIME, LATE]].sum(axis=1).tolist()
    return Figures(cost, distance, int(used), waiting)._asdict() | {
        "makespan": float(timed.tours[FINISH].max(initial=era.floor)),
        "lateness": era.lateness.so_far + lateness,
        "overtime": era.lateness.overtime + overtime,
        "late": era.punctuality.late + problem_of(era).rules.punctuality.so_far + late,
        "leaves": [max(time, 0.0) if time < np.inf else None for time in leaves.tolist()],
    }


def own_values(timed: Timed | None, era: Era) -> dict[str, float]:
    """Those of the whole fleet, by the names of the user's functions. If all vehicles are retired,
    no plan is needed."""
    values, served = {}, np.array([len(tour.rows) for tour in era.so_far[: era.vehicles]])
    for row, own in enumerate(functions_of(era), FUNCTIONS):
        retired = retired_values(era, own)
        if own in era.constraints:
            retired = [value * (value > SLACK) for value in retired]
        active = timed.tours[row, served + timed.tours[SIZE] > 0].tolist() if timed else []
        every = retired + active
        values[own.name] = max(every, default=0.0) if own.over == "max" else sum(every, 0.0)
    raise_failure(era)
    return values


def _by_vehicle(timed: Timed, era: Era) -> tuple[np.ndarray, np.ndarray]:
    """The rows of `Figures`, and when each first leaves. A vehicle that will be held waits less.
    All time at a depot counts as waiting."""
    (v, served, _, r, _), tours, home = timed.vectors, timed.tours, way_home(era)
    goes, later, waits, departs = tours[SIZE] > 0, tours[LATER], tours[WAITING], timed.stops[0]
    used, held = goes | has_served(era), problem_of(era).rules.punctuality.vehicles["held"]
    ready, rest, unsaid = era.ready, np.zeros(era.vehicles), era.left < np.inf
    if crews := era.crews:  # A break before the first departure is no part of the day.
        before = (tours[BREAK_AT] == 1) & (era.left == np.inf)
        ready = np.maximum(ready, before * (tours[BREAK_TIME] + crews.break_time))
        rest = crews.break_time * ((tours[BREAK_AT] > 0) & ~before)
    if era.goods is not None and r.any():
        order, parts = in_order(timed.vectors, era)
        heads = order[[part.start for part in parts if part.start < part.stop]]
        departs[heads] = np.where(r[heads], ready[v[heads]], departs[heads])
        again = np.bincount(v[r], minlength=era.vehicles) > 1
        again |= era.crews.ends_at_reload if era.crews else True
        unsaid[v[heads]] |= r[heads] & again[v[heads]]
        before = np.zeros(len(v), int)
        before[order[1:]], before[heads] = order[:-1], len(v) + v[heads]
        depots, waits = era.goods.reload[v[r]], waits.copy()
        for k, depot, node in zip(v[r], depots, before[r], strict=True):
            same = len(era.spots) and era.spots[node] == era.spots[len(era.rows) + depot]
            waits[k] += stay_at(era.goods.depots[depot], bool(same))
    sets_off = np.full(era.vehicles, np.inf)
    np.minimum.at(sets_off, v[served], departs[served])
    later = np.where(held, later, np.minimum(later, sets_off - era.ready))
    takes, far = (era.legs.home.T[:2]) if era.legs else (home * paces(era), home * era.speed)
    waiting = era.waiting + np.where(goes, waits - later, era.finish - era.ready - takes) - rest
    driven = tours[DISTANCE] if problem_of(era).rules.legs.apart else tours[DRIVING] * era.speed
    distance = era.distance + np.where(goes, driven, far)
    leaves = np.where(unsaid, np.inf, np.maximum(era.ready + later, sets_off))
    return np.array([tours[COST], distance, used, np.maximum(waiting, 0)]) * used, leaves
