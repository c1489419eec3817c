"""Learns the traffic, the length of visits and the spread from the reports of past days.

Between two reports of a vehicle lie a visit, a leg or both. Weighted least squares fit one factor
to all visits, and one to the legs of each period. Periods that differ by no more than chance are
joined.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._base.errors import InputError, positive
from .._base.storage import PathLike
from .._files.exports.export import write_csv
from .._model.day.place import BREAK, past
from .._model.day.times import clock_text, parse_clock
from .._model.rules.punctuality import WHOLE_DAY
from .._model.rules.route import begins_at, done_at
from .._model.rules.setup import stay_at
from .._model.rules.windows import opens_for
from .._model.runs.run import Run, path_in, snapshot_of
from .._model.travel.traffic import FACTORS

#: An hour with fewer legs is not fitted. The factor of any other may change at its half.
HOUR, FEWEST_LEGS = 60.0, 20
#: Neighbouring periods are joined unless they differ by so many standard errors.
DISTINCT = 3.0
#: What takes so many times as long as planned is left out, as a pause that nobody reported.
OUTLIER = 5.0
#: The weights and the legs' shares of the periods follow from the fit, which is repeated so often.
ROUNDS = 3
#: Past days may span so many hours.
MOST_HOURS = 500


@dataclass(frozen=True)
class Calibration:
    """What :func:`calibrate` found. Times are clock times if the days have a start.

    Attributes
    ----------
    traffic : tuple of pairs
        When each period begins and its factor, as :meth:`Instance.with_traffic` takes them.
    unfitted : tuple
        When each hour begins that has legs, but too few. Its factor is 1.
    visits : float or None
        Visits take so many times as long as planned.
    spread : float
    legs, outliers : int
        How many legs were used, and how many times were left out as far too long.
    errors : pair of float, or None
        On days that were left out of the fit one by one: the mean error of the time between two
        reports as a share of it, by the times as given and by the fit. It needs two days.
    """

    traffic: tuple[tuple[float | str, float], ...]
    unfitted: tuple[float | str, ...]
    visits: float | None
    spread: float
    legs: int
    outliers: int
    errors: tuple[float, float] | None

    def save(self, path: PathLike) -> None:
        """Write the table for ``--traffic``."""
        write_csv(path, ("from", "factor"), self.traffic)


class Spans(NamedTuple):
    """From one report to the next. The `stay` and the `leg` are as planned without traffic."""

    day: np.ndarray
    departs: np.ndarray  # about when the leg begins
    stay: np.ndarray
    leg: np.ndarray
    took: np.ndarray


class Fit(NamedTuple):
    visits: float
    factors: np.ndarray  # of each half hour


def calibrate(runs: Iterable[Run], hour: float = HOUR) -> Calibration:
    """Fit travel times to what the vehicles of past live days reported. See :doc:`/howto/traffic`.

    Parameters
    ----------
    runs : list of Run
    hour : float
        In the days' unit of time.
    """
    days, hour = [runs] if isinstance(runs, Run) else list(runs), positive("hour", hour)
    if not all(isinstance(run, Run) for run in days):
        raise InputError("calibrate needs a list of Run, as from Dispatcher.run")
    if len(clocks := {snapshot_of(run).day_start is not None for run in days}) > 1:
        raise InputError("some of these days have a start and some have none, so hours differ")
    reports = [tuple(_spans(run)) for run in days]
    for day, own in enumerate(reports):
        if own and (first := reports.index(own)) < day:
            raise InputError(
                f"days {first + 1} and {day + 1} have the same reports; give each once"
            )
    rows = [(day, *span) for day, own in enumerate(reports) for span in own]
    every = Spans(*np.reshape(rows, (-1, len(Spans._fields))).T)
    spans = _some(every, every.took < OUTLIER * (every.stay + every.leg))
    if len(spans.took) and spans.departs.max() > MOST_HOURS * hour:
        raise InputError(f"the days last over {MOST_HOURS} hours of {hour:g}; give the true --hour")
    counts = _legs_by_hour(spans, hour)
    if counts.max() < FEWEST_LEGS:
        raise InputError(
            f"no hour has {FEWEST_LEGS} legs between two reported stops, and these days have "
            f"{counts.sum()} in all; "
            + ("give more days" if counts.any() else "they need the events arrived or finished")
        )
    if (spans.stay * spans.leg).all():
        warnings.warn(
            "no leg or visit is timed alone, so the factors are less sure; that needs both "
            "arrived and finished at a stop",
            stacklevel=2,
        )

    def shown(time: float) -> float | str:
        return clock_text(time % (24 * HOUR)).removesuffix(":00") if True in clocks else time

    fit = _fit(spans, hour)
    stays, legs = _parts(spans, fit, hour)
    variances = stays**2 + legs**2 + (WHOLE_DAY * (stays + legs)) ** 2
    fitted = (legs == 0) | (
        counts.take((spans.departs // hour).astype(int), mode="clip") >= FEWEST_LEGS
    )
    changes = np.flatnonzero(np.diff(factors := fit.factors.round(3), prepend=1)).tolist()
    return Calibration(
        tuple((shown(at * hour / 2), float(factors[at])) for at in changes or [0]),
        tuple(shown(at * hour) for at, count in enumerate(counts) if 0 < count < FEWEST_LEGS),
        fit.visits if spans.stay.any() else None,
        math.sqrt(np.mean((spans.took - stays - legs) ** 2 / variances, where=fitted)),
        int(counts.sum()),
        len(every.took) - len(spans.took),
        _errors(spans, hour),
    )


def _spans(run: Run) -> Iterator[tuple[float, float, float, float]]:
    """Only where the vehicle had no reason to wait, whatever the real times were."""
    place, zero = snapshot_of(run).place, parse_clock(snapshot_of(run).day_start or "") or 0.0
    said = {(event.vehicle, event.id, event.kind) for event in run.events}
    for k, route in enumerate(run.routes):
        legs = iter(path_in(run, k).times().tolist())
        times = [0.0 if stop.id == BREAK else next(legs) for stop in route]
        marks = []  # for each stop: the reported times, each with the planned stay before and after
        for stop in route:
            own, stay = place(stop.id), stay_at(place(stop.id), stop.same_place)
            sure = stop.id in run.statuses and (k, stop.id, "failed") not in said
            came, left = (sure and (k, stop.id, kind) in said for kind in ("arrived", "finished"))
            begins, done = begins_at(stop, own), done_at(stop, own)
            first = (stop.arrive, 0.0) if came else (done, stay)
            marks.append((first, (done, 0.0) if left else (begins, stay)) if came or left else None)
            if came and left and stay:
                yield zero + done, stay, 0.0, done - begins
        for index, (here, there) in enumerate(pairwise(marks), 1):
            if here and there:
                (start, after), (end, before), stop, leg = (
                    here[1],
                    there[0],
                    route[index],
                    times[index],
                )
                soonest, free = (
                    start + (after + leg) / 2,
                    done_at(route[index - 1], place(route[index - 1].id)),
                )
                if (
                    opens_for(place(stop.id), stop.arrive) <= soonest
                    and not past(stop.depart, free)
                    and after + before + leg
                ):
                    yield zero + start + after, after + before, leg, end - start


def _some(spans: Spans, wanted: np.ndarray) -> Spans:
    return Spans(*(column[wanted] for column in spans))


def _legs_by_hour(spans: Spans, hour: float) -> np.ndarray:
    """The last has none."""
    hours = (spans.departs[spans.leg > 0] // hour).astype(int)
    return np.bincount(hours, minlength=hours.max(initial=0) + 2)


def _shares(spans: Spans, factors: np.ndarray, hour: float) -> np.ndarray:
    """Of each leg's planned time, how much is driven in each half hour."""
    time, left, shares = (
        spans.departs.copy(),
        spans.leg.copy(),
        np.zeros((len(factors), len(spans.leg))),
    )
    for at, factor in enumerate(factors):
        ends = (at + 1) * hour / 2 if at + 1 < len(factors) else math.inf
        shares[at] = np.clip((ends - time) / factor, 0, left)
        time, left = time + factor * shares[at], left - shares[at]
    return shares.T


def _parts(spans: Spans, fit: Fit, hour: float) -> tuple[np.ndarray, np.ndarray]:
    """What a fit expects of the visits and of the legs."""
    return fit.visits * spans.stay, _shares(spans, fit.factors, hour) @ fit.factors


def _fit(spans: Spans, hour: float) -> Fit:
    fitted = np.repeat(_legs_by_hour(spans, hour) >= FEWEST_LEGS, 2)
    fit = Fit(1.0, np.ones(len(fitted)))
    for _ in range(ROUNDS):
        shares, sizes = _shares(spans, fit.factors, hour), np.hypot(*_parts(spans, fit, hour))
        groups = [[at] for at in np.flatnonzero(fitted).tolist()]
        sizes[shares[:, ~fitted].sum(axis=1) > spans.leg / 2] = np.inf
        wanted = (spans.took - shares[:, ~fitted].sum(axis=1)) / sizes
        while True:
            columns = (
                np.array([*(shares[:, own].sum(axis=1) for own in groups), spans.stay]) / sizes
            )
            covariance = np.linalg.inv(columns @ columns.T + 1e-9 * np.eye(len(columns)))
            values = covariance @ columns @ wanted
            covariance *= np.mean((wanted - values @ columns)[sizes < np.inf] ** 2) + 1e-12
            steps = {
                i: abs(values[i] - values[i + 1])
                / math.sqrt(
                    max(
                        covariance[i, i] + covariance[i + 1, i + 1] - 2 * covariance[i, i + 1],
                        1e-18,
                    )
                )
                for i, (one, other) in enumerate(pairwise(groups))
                if one[-1] + 1 == other[0]
            }
            if min(steps.values(), default=math.inf) >= DISTINCT:
                break
            least = min(steps, key=steps.__getitem__)
            groups[least] += groups.pop(least + 1)
        fit = Fit(max(float(values[-1]), FACTORS[0]), np.ones(len(fitted)))
        for own, value in zip(groups, values, strict=False):
            fit.factors[own] = np.clip(value, *FACTORS)
    return fit


def _errors(spans: Spans, hour: float) -> tuple[float, float] | None:
    days, given, fitted = np.unique(spans.day), 0.0, 0.0
    for day in days if len(days) > 1 else ():
        own, fit = _some(spans, spans.day == day), _fit(_some(spans, spans.day != day), hour)
        given += abs(own.took - own.stay - own.leg).sum()
        fitted += abs(own.took - sum(_parts(own, fit, hour))).sum()
    total = spans.took.sum() or 1.0
    return (float(given / total), float(fitted / total)) if len(days) > 1 else None
