"""The requests still to come: from past days, or from the user's own function."""

from __future__ import annotations

import logging
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from itertools import compress
from os import PathLike
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from ..._base.errors import InputError, blaming, listing
from ..._base.storage import Json
from ..._files.past import read_past_day
from ..._model.day.instance import Instance, has_place, rows_of, travel_of
from ..._model.day.place import Place, place_to_json
from ..._model.day.sites import Sites
from ..._model.rules.setup import stay_at
from ..._model.travel.geometry import as_points

#: ``forecast(now, random)`` samples the rest of a day.
Forecast = Callable[[float, np.random.Generator], Iterable[Mapping[str, Any]]]

#: Past requests are repeated until there are about this many, and an era uses so many of them.
POOL, SAMPLE = 6000, 600
#: Past days may hold so many late requests, of which a day is planned with so many.
MAX_PAST, KEPT = 1_000_000, 30_000
#: Reading past days says how far it is, once in so many seconds.
QUIET_SECONDS = 3
#: Each repeat is moved by up to this share of the day, unless it has a window.
JITTER = 0.15
#: Today's own rate of requests counts half once so many were expected.
PRIOR_REQUESTS = 40
#: Each era calls the user's forecast this often.
DRAWS = 10


_FIELDS = vars(Place("?")).keys() - {"request_time"}


class Requests(NamedTuple):
    places: list[Place]  # one for each distinct request
    sites: np.ndarray  # where those are: road nodes, rows of a matrix, or points
    numbers: np.ndarray  # service, window start and end, demand and value of each
    which: np.ndarray  # each sampled request's index among them
    times: np.ndarray
    weight: float  # the real requests that each stands for


def _located(instance: Instance, sites: Sites | None, fields: Mapping[str, Any]) -> Any:
    """A request's site in today's terms."""
    travel, geographic = travel_of(instance), "lat" in fields
    point = [fields.get(name) for name in (("lat", "lon") if geographic else "xy")]
    if travel.network is not None and fields.get("node") is not None:
        return int(travel.network.find([fields["node"]])[0])
    if travel.network is None and travel.matrix is not None and not travel.server:
        id, node = str(fields.get("id")), fields.get("node")
        if sites is not None and str(id if node is None else node) in sites.nodes:
            return sites.nodes[str(id if node is None else node)]
        if not has_place(instance, id) or (sites is not None and node is not None):
            raise InputError(
                "with a matrix, an expected request needs a node of it or the id of one of today's "
                f"places, not {id if node is None else node!r}"
            )
        return int((rows_of(instance, [id]) if sites is None else sites.rows(instance, [id]))[0])
    if None in point or geographic != travel.geographic:
        raise InputError(
            "an expected request needs "
            f"{'lat and lon' if travel.geographic else 'x and y'}, as today's places have"
        )
    points = as_points([point], geographic)
    if travel.network is None or travel.nodes is None:
        return points[0].tolist()
    return int(
        travel.network.snap(
            points, geographic, travel.nodes[rows_of(instance, [instance.depot])[0]]
        )[0]
    )


def _request(instance: Instance, sites: Sites | None, fields: Mapping[str, Any]) -> Json:
    where = ("id", "x", "y", "lat", "lon", "node", "time")
    own = {name: value for name, value in fields.items() if name not in where}
    if "time" not in fields or (own.keys() - (_FIELDS)):
        raise InputError(
            "an expected request has a time and the other fields of request(), "
            f"not {listing(fields)}"
        )
    return place_to_json(Place("expected", fields["time"], **own)) | {
        "site": _located(instance, sites, fields)
    }


def _late_requests(day: Instance) -> Iterable[Json]:
    travel = travel_of(day)
    for place, row in zip(
        day.customers, rows_of(day, (c.id for c in day.customers)).tolist(), strict=True
    ):
        if place.pickup_id is not None:  # A pair is expected as its pickup.
            continue
        fields = place_to_json(place)
        fields["time"] = fields.pop("request_time")
        for role in day.account.guessed if day.account else ():  # It may only say who served it.
            fields.pop(role, None)
        if travel.points is not None:
            fields |= zip(
                ("lon", "lat") if travel.geographic else "xy",
                travel.points[row].tolist(),
                strict=True,
            )
        if travel.network is not None and travel.nodes is not None:
            fields["node"] = travel.network.nodes[travel.nodes[row]]
        elif day.account and day.account.matrix:
            fields["node"] = day.account.matrix.nodes.get(place.id)
        yield fields


def past_days(history: Any, instance: Instance) -> tuple[list[list[Json]], Sites | None]:
    """The late requests of each day, as a state stores them, and the sites if they name nodes."""
    if not isinstance(history, list | tuple) or not history:
        raise InputError(
            f"history must be a list of past days, as instances or tables, not {history!r:.60}"
        )
    days: list[list[Json]] = []
    said, names = perf_counter(), [_name(number, day) for number, day in enumerate(history, 1)]

    def tell(progress: str) -> None:
        nonlocal said
        if perf_counter() > said + QUIET_SECONDS:
            logging.getLogger("deap_dvrp").warning(progress)
            said = perf_counter()

    for number, (name, day) in enumerate(zip(names, history, strict=True), 1):
        tell(f"Reading past day {number} of {len(history)}.")
        if isinstance(day, Instance) and day.day_start != instance.day_start:
            raise InputError(f"{name} starts at {day.day_start}, and today at {instance.day_start}")
        requests = (
            _late_requests(day) if isinstance(day, Instance) else read_past_day(day, instance)
        )
        with blaming(name):
            days.append([fields for fields in requests if fields["time"] > 0])
        if sum(map(len, days)) > MAX_PAST:
            raise InputError(
                f"the first {number} past days have more than {MAX_PAST:,} late requests, the limit"
            )
    if not any(days):
        raise InputError("no past day has a request after time 0, so there is nothing to expect")
    nodes = {str(row["node"]) for day in days for row in day if row.get("node") is not None}
    sites = Sites.of(instance, nodes) if nodes else None
    for number, (name, day) in enumerate(zip(names, days, strict=True), 1):
        tell(f"Placing past day {number} of {len(days)}.")
        with blaming(name):
            day[:] = [_request(instance, sites, fields) for fields in day]
    _warn_of_gaps(dict(zip(names, days, strict=True)), instance)
    return days, sites


def _name(number: int, day: object) -> str:
    return f"past day {number}" + (f" ({day})" if isinstance(day, str | PathLike) else "")


def _warn_of_gaps(days: dict[str, list[Json]], today: Instance) -> None:
    """A past day whose column is missing would otherwise pass for a quiet one."""
    if quiet := [name for name, day in days.items() if not day]:
        warnings.warn(
            f"no request comes after time 0 on {_some(quiet)}, so fewer are expected today; is the "
            "column of request times missing?",
            stacklevel=2,
        )
    loaded = any(place.delivery for place in today.customers if place.request_time == 0)
    bare = [
        name
        for name, day in days.items()
        if day and not any(row.get("delivery") or row.get("demand") for row in day)
    ]
    if loaded and bare:
        warnings.warn(
            f"no late request has a load on {_some(bare)}, so no delivery waits for such "
            "requests; is the column of loads missing?",
            stacklevel=2,
        )


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)


def _bulk(place: Place) -> float:
    """Expected requests are taken for collections, and those of several kinds for light."""
    return sum(load for load in (place.demand, place.delivery) if not isinstance(load, dict))


def _requests(days: list[list[Json]]) -> Requests:
    rows = [request for day in days for request in day]
    places = [
        Place(**{name: value for name, value in row.items() if name != "site"}) for row in rows
    ]
    numbers = [(stay_at(p, False), p.window_start, p.window_end, _bulk(p), p.value) for p in places]
    times = np.array([place.request_time for place in places])
    sites = np.array([row["site"] for row in rows])
    return Requests(
        places, sites, np.reshape(numbers, (-1, 5)).T, np.arange(len(rows)), times, 1 / len(days)
    )


def _after(pool: Requests, now: float, scale: float = 1.0) -> Requests:
    later = pool.times > now
    return pool._replace(
        which=pool.which[later], times=pool.times[later], weight=pool.weight * scale
    )


def some_of(pool: Requests, wanted: np.ndarray | None = None) -> Requests:
    """Those `wanted`, or else a sample, by rising time. The pool is in random order, so its first
    are a fair sample, and mostly the same next era."""
    taken = np.arange(min(SAMPLE, len(pool.which))) if wanted is None else np.flatnonzero(wanted)
    taken = taken[np.argsort(pool.times[taken], kind="stable")]
    weight = pool.weight * len(pool.which) / max(1, len(taken)) if wanted is None else pool.weight
    return pool._replace(which=pool.which[taken], times=pool.times[taken], weight=weight)


class Past:
    """Expects what past days brought, at the rate that today has shown so far."""

    def __init__(self, days: list[list[Json]], seed: int) -> None:
        random, share = np.random.default_rng(seed), KEPT / sum(map(len, days))
        if share < 1:
            days = [list(compress(day, random.random(len(day)) < share)) for day in days]
        once = _requests(days)
        once = once._replace(weight=once.weight / min(share, 1))
        repeats, last = math.ceil(POOL / len(once.which)), once.times.max()
        which = random.permutation(np.tile(once.which, repeats))
        moved = once.times[which] + last * JITTER * random.uniform(-1, 1, len(which))
        first = once.times.min()
        moved = np.clip(last - abs(last - first - abs(moved - first)), first, last)
        times = np.where(np.isinf(once.numbers[2, which]), moved, once.times[which])
        self._pool = once._replace(which=which, times=times, weight=once.weight / repeats)

    def __call__(self, now: float, asked: int) -> Requests:
        expected = self._pool.weight * np.count_nonzero(self._pool.times <= now)
        return _after(self._pool, now, (asked + PRIOR_REQUESTS) / (expected + PRIOR_REQUESTS))


def sampled(
    forecast: Forecast, instance: Instance, sites: Sites | None, now: float, seed: int
) -> Requests:
    random, days = np.random.default_rng(seed), []
    for _ in range(DRAWS):
        day = forecast(now, random)
        day = (
            list(_late_requests(day) if isinstance(day, Instance) else day)
            if isinstance(day, Instance | Iterable)
            else [day]
        )
        if not all(isinstance(fields, Mapping) for fields in day):
            raise InputError(
                f"a forecast returns requests as dicts, or an Instance, not {day!r:.60}"
            )
        days.append([_request(instance, sites, fields) for fields in day])
    pool = _requests(days)
    order = random.permutation(len(pool.which))
    return _after(pool._replace(which=order, times=pool.times[order]), now)
