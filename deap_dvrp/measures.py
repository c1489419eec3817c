"""The paper's measures of a run.

Points are (makespan, unserved), both minimised. Under other objectives they are those two, such as
(cost, missed), and what is said here of the makespan and the unserved holds for those. A plan whose
``evaluate`` gave more or fewer than two values is the point of these, all minimised.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import moocore
import numpy as np
from numpy.typing import ArrayLike

from ._base.errors import InputError, one_of
from ._model.day.objectives import MAKESPAN_MISSED, trades_measures
from ._model.runs.plan import Plan, point_of
from ._model.runs.run import Run, Status, figures, finishes, snapshot_of, still_optional

__all__ = [
    "Indicator",
    "Workload",
    "f1_measure",
    "hypervolume",
    "hypervolume_indicator",
    "igd_plus",
    "overall_front",
    "reference_point",
    "second_bound",
    "upper_bound",
    "wilcoxon_mann_whitney",
    "workloads",
]

#: A reference point lies this far beyond the worst values, so that a front's ends count.
_MARGIN = 1.0


def _point(plan: Plan) -> tuple[float, ...]:
    return plan.fitness if len(plan.fitness) != 2 else _pair(plan)


def _pair(plan: Plan) -> tuple[float, float]:
    return point_of(plan) if plan.objectives != MAKESPAN_MISSED else (plan.makespan, plan.unserved)


def _points(*fronts: Iterable[Plan] | ArrayLike) -> list[np.ndarray]:
    """Each as an array. All have equally many columns."""
    rows: list[list[Any]] = [
        [_point(p) if isinstance(p, Plan) else p for p in front]  # type: ignore[union-attr]
        for front in fronts
    ]
    shapes = {np.shape(row) for front in rows for row in front} or {(2,)}
    if len(shapes) > 1 or len(shape := shapes.pop()) != 1:
        raise InputError("a front must hold plans, or points with equally many objectives each")
    return [np.array(front, float).reshape(-1, *shape) for front in rows]


def upper_bound(run: Run, era: int = -1) -> int:
    """The most optional customers of the whole day that can still go unserved in an era: all of
    them, known or not, but the fixed ones."""
    return len(still_optional(run, era))


def _amount(run: Run, ids: set[str]) -> float:
    places = snapshot_of(run).places
    return (
        math.fsum(places[id].value for id in ids) if run.objectives != MAKESPAN_MISSED else len(ids)
    )


def second_bound(run: Run, era: int = -1) -> float:
    """The :func:`upper_bound` in terms of the run's second objective. A makespan has none."""
    left = still_optional(run, era)
    return math.inf if trades_measures(run.objectives) else _amount(run, left)


def overall_front(run: Run, era: int = -1) -> np.ndarray:
    """An era's front as an array of points, with unserved counted over all optional customers of
    the day. Unlike a plan's own count, this compares across eras and with a clairvoyant run."""
    left, front = still_optional(run, era), run.eras[era].front
    if trades_measures(run.objectives):
        return np.array(list(map(point_of, front)), float)
    points = [(point_of(p)[0], _amount(run, left.difference(*p.tours))) for p in front]
    return np.array(points, float)


def reference_point(fronts: Iterable[Iterable[Plan] | ArrayLike]) -> tuple[float, ...]:
    """The worst value of all these fronts in each objective, plus 1."""
    points = np.vstack(_points([], *fronts))
    if not len(points):
        raise InputError("a reference point needs at least one point")
    return tuple((points.max(axis=0) + _MARGIN).tolist())


def hypervolume(front: Iterable[Plan] | ArrayLike, reference: Sequence[float]) -> float:
    """The volume that a front dominates up to the reference point; more is better.

    Values compare only under the same reference point, so there is no default. You are warned if
    that has more values than the points, or only two for plans with another number of objectives.
    """
    rows: list[Any] = list(front)  # type: ignore[arg-type]
    (points,), size = _points(rows), len(reference)
    if rows and size != points.shape[1]:
        if size == 2 and isinstance(rows[0], Plan):
            points = np.array(list(map(_pair, rows)), float)
        elif size < points.shape[1]:
            raise InputError(f"the reference point needs {points.shape[1]} values, not {size}")
        warnings.warn(
            f"the front and its reference point differ in their number of objectives, so only "
            f"{points.shape[1]} count",
            stacklevel=2,
        )
    corner = np.array(reference, float)[: points.shape[1]]
    if points.shape[1] == 1 or not len(points):
        return float(corner[0] - points.min(initial=corner[0]))
    return float(moocore.hypervolume(points, ref=corner))


def igd_plus(front: Iterable[Plan] | ArrayLike, reference: Iterable[Plan] | ArrayLike) -> float:
    """IGD+ of Ishibuchi et al. (2015); less is better.

    It is the mean distance from the points of a `reference` front to the nearest that the `front`
    dominates. The objectives count in their own units, so scale them if these differ much.
    """
    points, best = _points(front, reference)
    if not (len(points) and len(best)):
        raise InputError("IGD+ needs at least one point in each front")
    twice = 1 + (points.shape[1] == 1)  # moocore needs two objectives.
    return float(moocore.igd_plus(np.tile(points, twice), ref=np.tile(best, twice)) / twice**0.5)


@dataclass(frozen=True)
class Indicator:
    """The result of :func:`hypervolume_indicator`.

    Attributes
    ----------
    bound : int or float
        Points with more unserved were chopped off.
    reference : (float, float)
    online, clairvoyant : tuple of float
        The indicator of each run; less is better.
    """

    bound: float
    reference: tuple[float, ...]
    online: tuple[float, ...]
    clairvoyant: tuple[float, ...]


def hypervolume_indicator(online: Sequence[Run], clairvoyant: Sequence[Run]) -> Indicator:
    """The paper's comparison of the last fronts of runs on one instance.

    1. The bound is the least :func:`upper_bound` of the online runs' last eras.
    2. All fronts are chopped at the bound, and their union gives the :func:`reference_point`.
    3. A run's indicator is the hypervolume of that union minus its own.
    """
    if not online or not clairvoyant:
        raise InputError("the indicator needs at least one online and one clairvoyant run")
    bound = min(map(second_bound, online))
    fronts = [front[front[:, 1] <= bound] for front in map(overall_front, [*online, *clairvoyant])]
    reference = reference_point(fronts)
    best = hypervolume(np.vstack(fronts), reference)
    values = tuple(best - hypervolume(front, reference) for front in fronts)
    return Indicator(bound, reference, values[: len(online)], values[len(online) :])


def f1_measure(run: Run, clairvoyant: Sequence[Run]) -> np.ndarray:
    """For each plan of the last era, its makespan minus the best clairvoyant one with as many
    unserved, or fewer. Below 0 the online run is ahead; NaN means that there is no such plan."""
    baseline = np.vstack([np.empty((0, 2)), *map(overall_front, clairvoyant)])
    gaps = np.array(
        [
            makespan - baseline[baseline[:, 1] <= unserved, 0].min(initial=np.inf)
            for makespan, unserved in overall_front(run)
        ]
    )
    return np.where(np.isfinite(gaps), gaps, np.nan)


@dataclass(frozen=True)
class Workload:
    """One vehicle's day.

    Attributes
    ----------
    customers : int
        How many it served.
    driving : float
        Its time on the road.
    finish : float
        When it is done; 0 if it never leaves.
    distance, cost, waiting : float
        They are 0 if it serves nobody.
    """

    customers: int
    driving: float
    finish: float
    # Equality goes by the first three, as programs written for release 0.2 expect.
    distance: float = field(default=0.0, compare=False)
    cost: float = field(default=0.0, compare=False)
    waiting: float = field(default=0.0, compare=False)


def workloads(run: Run) -> list[Workload]:
    """The workload of each vehicle."""
    places = snapshot_of(run).places
    return [
        Workload(
            sum(
                run.statuses.get(s.id) in (Status.SERVED, Status.PRESUMED)
                and not (s.failed or places[s.id].pickup_id)
                for s in route
            ),
            sum(stop.arrive - stop.depart for stop in route),
            finish,
            day.distance,
            day.cost,
            day.waiting,
        )
        for route, finish, day in zip(run.routes, finishes(run), figures(run), strict=True)
    ]


def wilcoxon_mann_whitney(
    first: Sequence[float], second: Sequence[float], alternative: str = "two-sided"
) -> float:
    """The p-value of the rank-sum test. With "less" or "greater", the alternative is that the
    `first` sample tends to be so."""
    from scipy.stats import mannwhitneyu

    one_of("alternative", alternative, ("two-sided", "less", "greater"))
    if not len(first) or not len(second):
        raise InputError("the test needs at least one value in each sample")
    return float(mannwhitneyu(first, second, alternative=alternative).pvalue)
