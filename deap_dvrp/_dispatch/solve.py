"""Runs a whole day: a short loop over a dispatcher and a decision maker."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from deap import tools

from .._base.errors import InputError, positive, whole
from .._base.storage import PathLike
from .._files.tables.timing import duration_of
from .._model.day.instance import Instance
from .._model.day.objectives import Wanted
from .._model.day.own import PerTour
from .._model.day.vehicle import Vehicle
from .._model.rules.lateness import closes_at, done_by
from .._model.rules.punctuality import SPREAD
from .._model.runs.run import EraRecord, Run, Status
from .._search.levels import FRONT_SIZE
from .._search.seeding import seeded
from .decide import DecisionMaker, default_for, greed, most_served, name_of, per_era
from .dispatcher import Dispatcher, Time, state_of
from .foresight.forecast import Forecast
from .resume import resume
from .search import Algorithm, ToolboxMaker
from .storage.store import locked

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
    vehicles: int | Sequence[Vehicle] | None = None,
    *,
    eras: int | str | None = None,
    era_length: float | None = None,
    decide: DecisionMaker | None = None,
    callback: Callable[[EraRecord], object] | None = None,
    checkpoint: PathLike | None = None,
    preset: str = "memetic",
    clock: str = "causal",
    clairvoyant: bool = False,
    seed: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    workers: int = 1,
    front_size: int = FRONT_SIZE,
    promise: bool = False,
    toolbox: ToolboxMaker | None = None,
    algorithm: Algorithm | None = None,
    stats: tools.Statistics | None = None,
    front_by: str = "model",
    capacity: float | None = None,
    shift_end: Any = None,
    answer_at_once: bool = False,
    keep_vehicle: bool = False,
    history: Sequence[Any] | None = None,
    forecast: Forecast | None = None,
    focus: bool | DecisionMaker = False,
    objectives: Wanted = None,
    reload: str | None = None,
    move_cost: float | None = None,
    constraints: Iterable[PerTour] = (),
    max_late: Time | None = None,
    late_cost: float | None = None,
    max_overtime: Time | None = None,
    overtime_cost: float | None = None,
    spread: float = SPREAD,
    on_time: float | str | None = None,
    start_from: Any = None,
    lock: str | Iterable[str | int] = (),
) -> Run:
    """Plan a day: in each era, search the front and let `decide` choose.

    The global random state is left as it was. The arguments that are not described here are those
    of :class:`Dispatcher`.

    Parameters
    ----------
    eras : int or "requests"
        The number of eras, or one at time 0 and one at every request. A clairvoyant run has one.
        Default: 7, but ``"requests"`` with a shift end or `answer_at_once`. By default there is
        also one whenever a vehicle without reloads comes home while a late delivery is left out.
    era_length : float, optional
        Default: such that the last era begins with the last request. Without late requests, one
        era is then enough. Customers who ask after the last era begins are "too late".
    decide : callable, optional
        Takes a :class:`Front` and returns one of its plans. Default: ``greed(0.5)``, or with a
        shift end or a cost objective ``most_served()``, and with foresight ``least_expected()``.
    callback : callable, optional
        Called with each era's :class:`EraRecord` once its plan is committed.
    checkpoint : path, optional
        Saved after each era. If it exists, the run goes on from there; it is refused if it
        belongs to another instance or other settings. Your own functions are told apart by name
        only.
    focus : bool or callable
        With True, most of the budget goes near the plan that `decide` would take.
    """
    options = dict(locals())
    del options["callback"], options["instance"], options["vehicles"]
    with locked(checkpoint):
        day = Day(instance, vehicles, **options)
        day.drive(callback)
    return day.run()


class Day:
    """A dispatcher, the times of its eras, and who decides in them.

    `ask` turns the decision maker into one that only takes it as a suggestion. The caller locks
    the `checkpoint`.
    """

    def __init__(
        self,
        instance: Instance,
        vehicles: int | Sequence[Vehicle] | None,
        ask: Callable[[DecisionMaker], DecisionMaker] | None = None,
        /,
        eras: int | str | None = None,
        era_length: float | str | None = None,
        decide: DecisionMaker | None = None,
        checkpoint: PathLike | None = None,
        **options: Any,
    ) -> None:
        if decide is not None and not callable(decide):
            raise InputError(f"decide must be a decision maker such as greed(0.5), not {decide!r}")
        if decide is not None and options.get("focus") is True:
            options = options | {"focus": decide}
        desk = Dispatcher(instance, vehicles, **options)
        settings = state_of(desk).settings
        shifts = any(vehicle.shift_end < math.inf for vehicle in desk.vehicles)
        foresight = bool(settings.history or settings.forecast)
        if decide is None:
            decide = default_for(desk.vehicles, foresight, settings.objectives)
            if settings.start_from and name_of(decide) == name_of(greed()):
                decide = per_era([most_served(), decide])  # That may serve fewer than the plan did.
        decide = decide if ask is None else ask(decide)
        if isinstance(era_length, str):
            era_length = duration_of("era_length", era_length, instance)
        self.default_eras = eras is None and not (shifts or settings.answer_at_once)
        self._fetches = eras is None and not (settings.answer_at_once or settings.clairvoyant)
        if eras is None and not self.default_eras and era_length is not None:
            latest = max((customer.request_time for customer in instance.customers), default=0)
            eras = math.ceil(latest / positive("era_length", era_length)) + 1
        eras = (7 if self.default_eras else "requests") if eras is None else eras
        self._waits = shifts and not foresight
        last = 1 if options.get("clairvoyant") else None
        self.times = era_times(instance, eras, era_length)[:last]
        state_of(desk).notes = {"times": self.times, "decide": name_of(decide)}
        self.desk, self._store = (
            desk,
            None if checkpoint is None else resume(checkpoint, desk, options, vehicles),
        )
        self.times = state_of(desk).notes["times"]
        self.seed = state_of(self.desk).settings.seed
        self._decide = decide

    def drive(self, callback: Callable[[EraRecord], object] | None) -> None:
        """Go through the eras that are left."""
        desk = self.desk
        while (time := self._next_time()) < math.inf:
            front, notes = desk.plan(time), state_of(desk).notes
            with seeded(self.seed, "decide", front.number):
                record = desk.commit(
                    self._decide(front), wait=self._waits and time < self.times[-1]
                )
            if time not in self.times:
                notes["homecomings"] = notes.get("homecomings", 0) + 1
            if self._store is not None:
                self._store.save(state_of(desk))
            if callback is not None:
                callback(record)

    @property
    def count(self) -> int:
        """The eras, with those that homecomings have added so far."""
        return len(self.times) + state_of(self.desk).notes.get("homecomings", 0)

    def _next_time(self) -> float:
        """While a late delivery is left out, a vehicle that comes home for it gets an era too. So
        does the time until which foresight has held orders back."""
        state = state_of(self.desk)
        fleet, later = state.fleet, self.times[len(state.eras) - self.count + len(self.times) :]
        if not (self._fetches and fleet.instance.has_deliveries):
            return min(later[:1], default=math.inf)
        foreseen = (era for era in state.eras.latest() if era.plan.expected is not None)
        held = (time for era in foreseen for time in era.held_back.values())
        statuses, out = state.statuses(state.now), (Status.DECLINED, Status.STRANDED)
        waiting = [c for c in fleet.instance.customers if c.delivery and statuses[c.id] in out]
        until = max((closes_at(c) for c in waiting if c.request_time), default=0)
        own = zip(fleet.vehicles, fleet.routes, strict=True)
        homecomings = (
            route[-1].arrive
            for vehicle, route in own
            if route and vehicle.start == vehicle.end and not vehicle.reload
            if state.now < route[-1].arrive < min(until, done_by(vehicle))
        )
        return min([*later[:1], *held, *homecomings], default=math.inf)

    def run(self) -> Run:
        run = self.desk.run()
        own = {"decide": name_of(self._decide), "eras": self.count}
        return replace(run, settings=run.settings | own)
