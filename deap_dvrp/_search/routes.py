"""A plan's routes and figures, as decoding finds them."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._kernels.decode import COST, DRIVING, FINISH, LATER, SIZE, WAITING, Timed, time_plan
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
        vehicle carries after it.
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


def in_order(vectors: Vectors, served: np.ndarray, era: Era) -> tuple[np.ndarray, list[slice]]:
    """The served customers tour by tour, and each tour's part of that."""
    v, _, p = vectors
    order = p[served[p]]
    vehicles = v[order]
    ends = np.bincount(vehicles, minlength=era.vehicles).cumsum().tolist()
    return order[np.argsort(vehicles, kind="stable")], [
        slice(*each) for each in pairwise([0, *ends])
    ]


def routes_of(vectors: Vectors, era: Era) -> tuple[Route, ...]:
    timed = time_plan(problem_of(era), era.mandatory, *vectors)
    order, parts = in_order(vectors, timed.served, era)
    (depart, arrive, loads), ids = timed.stops[:, order], era.ids[order].tolist()
    loads += era.load[vectors[0][order]]
    cost, distance, _, waiting = _by_vehicle(timed, vectors[0], era).tolist()
    days = zip(parts, timed.tours[FINISH].tolist(), distance, cost, waiting, strict=True)
    return tuple(
        Route(tuple(ids[own]), order[own], depart[own], arrive[own], loads[own], *figures)
        for own, *figures in days
    )


def figures_of(vectors: Vectors, era: Era) -> tuple[float, Figures]:
    """The makespan, and the figures of the whole fleet."""
    timed = time_plan(problem_of(era), era.mandatory, *vectors)
    cost, distance, used, waiting = (
        _by_vehicle(timed, vectors[0], era).sum(axis=1) + era.retired
    ).tolist()
    makespan = float(timed.tours[FINISH].max(initial=era.floor))
    return makespan, Figures(cost, distance, int(used), waiting)


def _by_vehicle(timed: Timed, v: np.ndarray, era: Era) -> np.ndarray:
    """The rows are those of `Figures`. A vehicle that will be held waits less."""
    tours, goes, home = timed.tours, timed.tours[SIZE] > 0, way_home(era)
    used = goes | problem_of(era).rules.fleet["used"]
    later = tours[LATER]
    if not by_cost(era.objectives):
        sets_off = np.full(era.vehicles, np.inf)
        np.minimum.at(sets_off, v[timed.served], timed.stops[0, timed.served])
        later = np.where(era.time_cost > 0, later, np.minimum(later, sets_off - era.ready))
    waiting = era.waiting + np.where(goes, tours[WAITING] - later, era.finish - era.ready - home)
    distance = era.distance + np.where(goes, tours[DRIVING], home) * era.speed
    return np.array([tours[COST], distance, used, np.maximum(waiting, 0)]) * used
