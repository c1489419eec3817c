"""Runs a whole day: a short loop over a dispatcher and a decision maker."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .._base.errors import InputError, positive, whole
from .._base.storage import Json, PathLike
from .._model.instance import Instance
from .._model.run import EraRecord, Run
from .._search.seeding import seeded
from .decide import DecisionMaker, greed, name_of
from .dispatcher import Dispatcher
from .resume import resume

MAX_ERAS = 100_000


def era_times(
    instance: Instance, eras: int | str = 7, era_length: float | None = None
) -> list[float]:
    """When :func:`solve` takes its decisions."""
    requests = sorted({0.0, *(customer.request_time for customer in instance.customers)})
    if eras == "requests":
        if era_length is not None:
            raise InputError("eras at every request have no era length")
        return requests
    count = whole("eras", eras, 1, MAX_ERAS)
    if era_length is not None:
        return [era * positive("era_length", era_length) for era in range(count)]
    if count == 1 or requests[-1] == 0:
        return [0.0]
    length = requests[-1] / (count - 1)
    while length * (count - 1) < requests[-1]:  # Rounding must not hide the last request.
        length = math.nextafter(length, math.inf)
    return [era * length for era in range(count)]


def solve(
    instance: Instance,
    vehicles: int = 1,
    *,
    eras: int | str = 7,
    era_length: float | None = None,
    decide: DecisionMaker | None = None,
    callback: Callable[[EraRecord], object] | None = None,
    checkpoint: PathLike | None = None,
    **options: Any,
) -> Run:
    """Plan a day: in each era, search the front and let `decide` choose.

    The global random state is left as it was.

    Parameters
    ----------
    eras : int or "requests"
        The number of eras, or one at time 0 and one at every request. A clairvoyant run has one.
    era_length : float, optional
        Default: such that the last era begins with the last request. Without late requests, one
        era is then enough. Customers who ask after the last era begins are "too late".
    decide : callable, optional
        Takes a :class:`Front` and returns one of its plans. Default: ``greed(0.5)``.
    callback : callable, optional
        Called with each era's :class:`EraRecord` once its plan is committed.
    checkpoint : path, optional
        Saved after each era. If it exists, the run goes on from there; it is refused if it
        belongs to another instance or other settings. Your own functions are told apart by name
        only.
    **options
        As for :class:`Dispatcher`: `preset`, `clock`, `clairvoyant`, `seed`, `evaluations`,
        `seconds`, `workers`, `front_size`, `promise`, `toolbox`, `algorithm`, `stats`.
    """
    decide = greed() if decide is None else decide
    desk = open_day(instance, vehicles, eras, era_length, decide, checkpoint, options)
    drive(desk, decide, callback, checkpoint)
    return run_of(desk)


def open_day(
    instance: Instance,
    vehicles: int,
    eras: int | str,
    era_length: float | None,
    decide: DecisionMaker,
    checkpoint: PathLike | None,
    options: Json,
) -> Dispatcher:
    """A dispatcher whose notes hold the times of its eras."""
    if not callable(decide):
        raise InputError(f"decide must be a decision maker such as greed(0.5), not {decide!r}")
    desk = Dispatcher(instance, vehicles, **options)
    times = era_times(instance, eras, era_length)[: 1 if options.get("clairvoyant") else None]
    desk._state.notes = {"times": times, "decide": name_of(decide)}
    return desk if checkpoint is None else resume(checkpoint, desk, options)


def drive(
    desk: Dispatcher,
    decide: DecisionMaker,
    callback: Callable[[EraRecord], object] | None,
    checkpoint: PathLike | None,
) -> None:
    """Go through the eras that are left."""
    for time in desk._state.notes["times"][len(desk.eras) :]:
        front = desk.plan(time)
        with seeded(desk._state.settings.seed, "decide", front.number):
            record = desk.commit(decide(front))
        if checkpoint is not None:
            desk.save(checkpoint)
        if callback is not None:
            callback(record)


def run_of(desk: Dispatcher) -> Run:
    run, notes = desk.run(), desk._state.notes
    return replace(
        run, settings=run.settings | {"decide": notes["decide"], "eras": len(notes["times"])}
    )
