"""Drives a run's routes on many random days."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._base.errors import InputError, whole
from ..._base.storage import Json
from ..day.place import BREAK, past, slack
from ..day.vehicle import ANYWHERE
from ..rules.punctuality import WHOLE_DAY, course_of, punctual_in
from ..rules.route import begins_at, customers_of, finish_of
from ..travel.traffic import arrivals, takes_from
from .run import Run, in_vain, path_in, punctual_of, snapshot_of, traffic_in
from .tables import Tabular

DAYS, MOST_DAYS = 3000, 100_000
#: A range holds nine days in ten.
RANGE = 0.05, 0.95


@dataclass(frozen=True, repr=False)
class Rehearsal(Tabular):
    """What :func:`rehearse` found. As a table, it has a row for each customer.

    Attributes
    ----------
    chances : dict
        By the id of each customer who is served, the share of the days on which it is reached
        after its last window has ended.
    arrivals : dict
        By the same ids, the two times between which service begins on nine days in ten.
    overtime : float
        The sum of the times after the shifts, on a mean day.
    spread : float
    days : int
    """

    chances: dict[str, float]
    arrivals: dict[str, tuple[float, float]]
    overtime: float
    spread: float
    days: int

    @property
    def late(self) -> float:
        """How many customers are reached late on a mean day."""
        return math.fsum(self.chances.values())

    @property
    def on_time(self) -> float:
        """The share of the others."""
        return 1 - self.late / max(len(self.chances), 1)

    def _records(self) -> list[Json]:
        return [
            {"id": id, "chance_late": self.chances[id], "arrive_from": early, "arrive_to": late}
            for id, (early, late) in self.arrivals.items()
        ]

    def __repr__(self) -> str:
        counts = f"{self.late:.1f} of {len(self.chances)} late"
        return f"<Rehearsal: {self.on_time:.1%} on time, {counts}, {self.overtime:.1f} overtime>"


def rehearse(
    run: Run, spread: float | str | None = None, *, days: int = DAYS, seed: int = 0
) -> Rehearsal:
    """Drive a run's routes on random days, on which legs and visits stray from their planned times.

    Each driver first leaves as planned, then goes on at once, and waits at the door if early. What
    a vehicle has reported stays as it happened. See :doc:`/howto/punctual`.

    Parameters
    ----------
    run : Run
    spread : float, optional
        The standard deviation of each time, as a share of it. Default: that of the run.
    days, seed : int
    """
    if not isinstance(run, Run):
        raise InputError(f"rehearse needs a Run, as from solve or Dispatcher.run, not {run!r}")
    spread = punctual_in(punctual_of(run).spread if spread is None else spread, None).spread
    days, seed = whole("days", days, 1, MOST_DAYS), whole("seed", seed, 0)
    place = snapshot_of(run).place
    chances, ranges, overtime = dict[str, float](), dict[str, tuple[float, float]](), 0.0
    for k, (own, route) in enumerate(zip(run.vehicles, run.routes, strict=True)):
        if not customers_of(own, route):
            continue
        skipped, finish = in_vain(run, route), np.array(finish_of(own, route, place))
        for stop in (s for i, s in enumerate(route) if s.id in run.statuses and i not in skipped):
            chances[stop.id] = float(stop.late)
            ranges[stop.id] = (begins_at(stop, place(stop.id)),) * 2
        random, beginnings = np.random.default_rng([seed, k]), dict[str, np.ndarray]()
        for index, late, begins, done in _driven(run, k, spread, days, random):
            id, finish = route[index].id, done if own.end == ANYWHERE else begins
            if id in run.statuses and index not in skipped and late is not None:
                chances[id], beginnings[id] = late, begins
        if beginnings:
            early, last = np.quantile(list(beginnings.values()), RANGE, axis=1).tolist()
            ranges.update(zip(beginnings, zip(early, last, strict=True), strict=True))
        over = finish - own.shift_end
        overtime += float(np.where(over > slack(own.shift_end), over, 0).mean())
    return Rehearsal(chances, ranges, overtime, spread, days)


def rehearsal_of(run: Run) -> Rehearsal | None:
    """The usual one, if anyone whom it serves can be late."""
    places = snapshot_of(run).places
    stops = (stop.id for route in run.routes for stop in route if stop.id in run.statuses)
    return rehearse(run) if any(places[id].window_end < math.inf for id in stops) else None


def _driven(
    run: Run, vehicle: int, spread: float, days: int, random: np.random.Generator
) -> Iterator[tuple[int, float | None, np.ndarray, np.ndarray]]:
    """From the last report on: each stop's index, its chance of being late unless that is known,
    and when its service begins and ends on each day."""
    route, place, reported = run.routes[vehicle], snapshot_of(run).place, _reported(run, vehicle)
    day, now = _factors(random, WHOLE_DAY * spread, days), np.zeros(days)
    own, traffic = run.vehicles[vehicle], traffic_in(run)
    delays = {e.until or 0.0 for e in run.events if e.vehicle == vehicle and e.kind == "delay"}
    legs = [index for index, stop in enumerate(route) if stop.id != BREAK] * bool(traffic)
    ways = dict(zip(legs, path_in(run, vehicle).ways(traffic), strict=False))
    for index, leg in course_of(own, route, place, reported, delays).items():
        there, now = place(route[index].id), np.maximum(now, leg.held)
        driving, staying = day * _factors(random, spread, (2, days))
        takes: float | np.ndarray = leg.takes
        if traffic and leg.takes and (usual := takes_from(ways[index], route[index].depart)):
            # A reported position may have made the leg longer than the traffic does.
            takes = (arrivals(ways[index], now) - now) * (leg.takes / usual)
        now = now + takes * driving + leg.rest
        late = float((now > leg.due).mean()) if index >= reported else None
        starts, ends = np.array(there.windows or [(leg.opens, math.inf)]).T
        begins = np.maximum(now, starts[np.searchsorted(ends[:-1] + slack(ends[:-1]), now)])
        now = begins + leg.stay * staying
        if there.id != BREAK:
            yield index, late, begins, now


def _factors(random: np.random.Generator, spread: float, size: int | tuple[int, int]) -> np.ndarray:
    variance = math.log1p(spread**2)
    return random.lognormal(-variance / 2, math.sqrt(variance), size)


def _reported(run: Run, vehicle: int) -> int:
    """How many of its stops a vehicle has reported reaching."""
    kinds, stops = ("arrived", "finished", "failed"), list(enumerate(run.routes[vehicle], 1))
    times = {e.id: e.time for e in run.events if e.vehicle == vehicle and e.kind in kinds}
    return max(
        (n for n, s in stops if s.id in times and not past(s.arrive, times[s.id])), default=0
    )
