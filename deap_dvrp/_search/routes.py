"""A plan's routes and figures, as decoding finds them."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._kernels.decode import COST, DRIVING, FINISH, LATER, SIZE, WAITING, Timed, decode
from .._kernels.problem import Vectors, problem_of
from .._kernels.rules import way_home
from .._model.era import Era
from .._model.figures import Figures
from .._model.objectives import by_cost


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


Tours = tuple[tuple[str, ...], ...]


def in_order(vectors: Vectors, era: Era) -> tuple[np.ndarray, list[slice]]:
    """Of decoded vectors, the served customers tour by tour, and each tour's part of that."""
    v, served, p, _ = vectors
    order = p[served[p]]
    vehicles = v[order]
    ends = np.bincount(vehicles, minlength=era.vehicles).cumsum().tolist()
    return order[np.argsort(vehicles, kind="stable")], [
        slice(*each) for each in pairwise([0, *ends])
    ]


def tours_of(vectors: Vectors, era: Era) -> tuple[Tours, Tours]:
    """Each vehicle's customers, and the same with the depots at which it reloads."""
    own = decode(problem_of(era), era.mandatory, vectors).vectors
    order, parts = in_order(own, era)
    ids = era.ids[order].tolist()
    tours = tuple(tuple(ids[part]) for part in parts)
    if era.goods is None or not own[3].any():
        return tours, tours
    reloads, depots = own[3][order].tolist(), [era.goods.depots[k].id for k in era.goods.reload]
    return tours, tuple(
        tuple(
            stop
            for id, reload in zip(ids[part], reloads[part], strict=True)
            for stop in (depot, id)[not reload :]
        )
        for part, depot in zip(parts, depots, strict=True)
    )


def routes_of(vectors: Vectors, era: Era) -> tuple[Route, ...]:
    timed = decode(problem_of(era), era.mandatory, vectors)
    (v, _, _, r), (order, parts) = timed.vectors, in_order(timed.vectors, era)
    (depart, arrive), ids = timed.stops[:, order], era.ids[order].tolist()
    reloads = r[order] if len(r) else np.zeros(len(order), bool)
    loads = _loads(era, order, v[order], reloads)
    cost, distance, _, waiting = _by_vehicle(timed, era).tolist()
    days = zip(timed.tours[FINISH].tolist(), distance, cost, waiting, strict=True)
    return tuple(
        Route(tuple(ids[own]), order[own], depart[own], arrive[own], loads[own], *day, reloads[own])
        for own, day in zip(parts, days, strict=True)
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


def figures_of(vectors: Vectors, era: Era) -> tuple[float, Figures]:
    """The makespan, and the figures of the whole fleet."""
    timed = decode(problem_of(era), era.mandatory, vectors)
    cost, distance, used, waiting = (_by_vehicle(timed, era).sum(axis=1) + era.retired).tolist()
    makespan = float(timed.tours[FINISH].max(initial=era.floor))
    return makespan, Figures(cost, distance, int(used), waiting)


def _by_vehicle(timed: Timed, era: Era) -> np.ndarray:
    """The rows are those of `Figures`. A vehicle that will be held waits less. All time at a depot
    counts as waiting."""
    (v, served, _, r), tours, home = timed.vectors, timed.tours, way_home(era)
    goes, later, waits, departs = tours[SIZE] > 0, tours[LATER], tours[WAITING], timed.stops[0]
    used = goes | problem_of(era).rules.fleet["used"]
    if era.goods is not None and r.any():
        stays = np.array([depot.service_time for depot in era.goods.depots])[era.goods.reload]
        order, parts = in_order(timed.vectors, era)
        heads = order[[part.start for part in parts if part.start < part.stop]]
        departs[heads] = np.where(r[heads], era.ready[v[heads]], departs[heads])
        waits = waits + stays * np.bincount(v[r], minlength=era.vehicles)
    if not by_cost(era.objectives):
        sets_off = np.full(era.vehicles, np.inf)
        np.minimum.at(sets_off, v[served], departs[served])
        later = np.where(era.time_cost > 0, later, np.minimum(later, sets_off - era.ready))
    waiting = era.waiting + np.where(goes, waits - later, era.finish - era.ready - home)
    distance = era.distance + np.where(goes, tours[DRIVING], home) * era.speed
    return np.array([tours[COST], distance, used, np.maximum(waiting, 0)]) * used
