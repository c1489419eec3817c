"""The dispatcher: knows requests and fixed stops, builds each era, carries the population over."""

from __future__ import annotations

import math
import secrets
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from time import perf_counter
from typing import Any

from deap import tools

from .._base.errors import InputError, number, whole
from .._base.storage import PathLike, read_document, write_document
from .._model.atlas import Atlas
from .._model.era import freeze
from .._model.fleet import Fleet
from .._model.instance import Instance, travel_of
from .._model.place import Place, limit
from .._model.plan import Front, Plan
from .._model.reasons import reasons_in
from .._model.route import Stop
from .._model.run import EraRecord, Run, Status, legs_used
from .._model.times import time_of
from .._model.vehicle import Vehicle, fleet_for
from .._search.individual import Individual
from .._search.kernels.problem import has_rules
from .._search.seeding import seeded
from ..operators._levels import FRONT_SIZE
from . import changes
from .decide import name_of
from .deliver import plans_of
from .search import Algorithm, Search, ToolboxMaker
from .settings import Settings
from .state import FORMAT, VERSION, State, state_from_json, state_to_json


class Dispatcher:
    """Plans a day era by era, and keeps what has been driven.

    Time only moves forwards. A wrong call raises :class:`InputError` and changes nothing.
    Vehicles are numbered from 0.

    Parameters
    ----------
    instance : Instance
        The depots and any customers. Each stays out of sight until its request time.
    vehicles : int or list of Vehicle
    capacity, shift_end : float, optional
        They narrow every vehicle. With a day start, this and any other time may be text
        such as ``"16:30"``.
    preset : {"memetic", "paper"}
    clock : {"causal", "paper"}
        What counts as fixed. Only ``causal`` can be driven, and only it takes cancellations,
        delays and retirements.
    clairvoyant : bool
        Know every customer from the start.
    seed : int, optional
        Drawn at random and recorded if not given.
    evaluations, seconds : optional
        The budget of each era, in plans priced or in wall time. Default: the toolbox's.
    workers : int
        Threads behind ``toolbox.map``. They do not change the result.
    front_size : int
        The most plans in a front. A larger one is thinned evenly and keeps both ends.
    promise : bool
        A customer becomes mandatory once a committed plan includes it.
    keep_vehicle : bool
        It also stays with that vehicle, unless that retires or can no longer serve it.
    answer_at_once : bool
        It is promised, and an optional customer that a committed plan leaves out is refused for good.
    toolbox : callable, optional
        ``toolbox(era)`` replaces :func:`make_toolbox`. In an era with fewer than two free
        customers, it only evaluates the few plans that there are.
    algorithm : callable, optional
        ``algorithm(population, toolbox)`` replaces :func:`evolve`. It returns the final
        population, or that and a logbook, and finds its budget in ``toolbox.settings`` and
        ``toolbox.time_left()``.
    stats : deap.tools.Statistics, optional
        Compiled by :func:`evolve` into each era's logbook.
    front_by : {"model", "fitness"}
        A plan whose fitness is dominated is never offered. Of the rest, a front holds those that
        are best in makespan and missed, or with ``"fitness"`` all, by rising first value.
    """

    def __init__(
        self,
        instance: Instance,
        vehicles: int | Sequence[Vehicle] = 1,
        *,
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
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError(
                f"instance must be an Instance, as from read_instance, not {instance!r}"
            )
        self._search = Search(toolbox, algorithm, stats, workers)
        shift_end = time_of("shift_end", shift_end, instance.day_start)
        own = fleet_for(instance, vehicles, capacity, shift_end)
        settings = Settings(
            vehicles=len(own),
            clock=clock,
            clairvoyant=clairvoyant,
            preset=preset,
            seed=secrets.randbits(32) if seed is None else seed,
            evaluations=evaluations,
            seconds=seconds,
            front_size=front_size,
            promise=promise,
            toolbox=None if toolbox is None else name_of(toolbox),
            algorithm=None if algorithm is None else name_of(algorithm),
            front_by=front_by,
            capacity=min(limit("capacity", capacity), instance.capacity),
            shift_end=shift_end,
            answer_at_once=answer_at_once,
            keep_vehicle=keep_vehicle,
        )
        self._state = State(settings, Fleet.at_depot(instance, own, clock))

    @property
    def instance(self) -> Instance:
        """The instance, with all requests so far."""
        return self._state.fleet.instance

    @property
    def vehicles(self) -> tuple[Vehicle, ...]:
        """With their depots, and within the day's limits."""
        return tuple(self._state.fleet.vehicles)

    @property
    def now(self) -> float:
        """The time of the latest plan, cancellation, delay or retirement."""
        return self._state.now

    @property
    def eras(self) -> tuple[EraRecord, ...]:
        """The eras whose choice has been committed."""
        return tuple(self._state.eras)

    @property
    def routes(self) -> tuple[tuple[Stop, ...], ...]:
        """Per vehicle, the fixed and the planned stops with their expected times."""
        return tuple(map(tuple, self._state.fleet.routes))

    def statuses(self, now: float | None = None) -> dict[str, Status]:
        """Each customer's status at `now`, if nothing more happens. This moves no time."""
        return self._state.statuses(self._time(now))

    def status(self, id: str, now: float | None = None) -> Status:
        """One customer's status."""
        statuses = self.statuses(now)
        if self.instance.place(id).id not in statuses:
            raise InputError(f"{id!r} is a depot, not a customer")
        return statuses[id]

    def request(
        self,
        id: str,
        *,
        x: float | None = None,
        y: float | None = None,
        lat: float | None = None,
        lon: float | None = None,
        node: object = None,
        times_to: Mapping[str, float] | None = None,
        times_from: Mapping[str, float] | None = None,
        time: float | None = None,
        service_time: float = 0.0,
        mandatory: bool | None = None,
        window_start: float | None = None,
        window_end: float | None = None,
        demand: float | None = None,
        value: float | None = None,
        skills: str | Iterable[str] = (),
    ) -> None:
        """Add a customer.

        Parameters
        ----------
        x, y, lat, lon, node
            Where it is, in the form that the instance uses. On roads, a point is snapped.
        times_to, times_from : mapping
            Instead: the travel times from it to each place of :attr:`instance`, and from each to
            it, by id. Coordinates beside them serve only for pictures; without any, the run has
            no map.
        time : float, optional
            When it asks: now, by default, or later. This moves no time.
        mandatory : bool, optional
            Default: only if `time` is 0.
        window_start, window_end, demand, value, skills
            As in :class:`Place`.
        """
        state, time = self._state, self._time(time)
        rules: Any = window_start, window_end, demand, value, skills
        customer = Place(
            id, time, service_time, time == 0 if mandatory is None else mandatory, *rules
        )
        if customer.mandatory and not state.fleet.active:
            raise InputError(f"{id!r} is mandatory, and every vehicle is retired")
        state.fleet.instance = changes.with_customer(
            self.instance, customer, (x, y), (lat, lon), node, (times_to, times_from)
        )
        if time == state.now or state.settings.clairvoyant:
            self._happened(state.now, f"the request of {id!r}")

    def plan(self, now: float | None = None) -> Front:
        """Open an era at `now`, search from the last population, and return the front.

        Until a plan of it is committed, the vehicles keep their routes.
        """
        state, now = self._state, self._time(now)
        fleet, settings, vehicles = state.fleet, state.settings, range(len(state.fleet.vehicles))
        began = perf_counter()
        era = freeze(
            fleet,
            now,
            settings.clairvoyant,
            state.promised,
            state.encoded,
            state.candidates(),
            settings.keep_vehicle,
        )
        with seeded(settings.seed, "search", state.searches):
            outcome = self._search.run(era, state.population, settings, began)
            front = Front(
                plans_of(outcome, era, fleet.active, len(vehicles), settings), len(state.eras), now
            )
        driven = tuple(tuple(stop.id for stop in fleet.fixed(k, now)) for k in vehicles)
        visited = set().union(*driven).difference(fleet.cancelled, self.instance.depots)
        known = (state.considered - fleet.cancelled) | visited | set(era.customers)
        musts = {id for id, must in zip(era.customers, era.mandatory, strict=True) if must}
        reasons = reasons_in(era) if has_rules(era) or not era.vehicles else {}
        offer = EraRecord(
            front=front,
            chosen=0,
            driven=driven,
            ready=tuple(fleet.position(k, now)[1] for k in vehicles),
            known=len(known),
            optional=tuple(id for id in era.customers if id not in musts),
            dropped=(),
            moved=(),
            seconds=perf_counter() - outcome.began,
            logbook=outcome.logbook,
            reasons={
                id: why for id, why in reasons.items() if id in musts or id not in state.considered
            },
        )
        state.population = [Individual(plan.v, plan.a, plan.p) for plan in outcome.population]
        state.ran |= outcome.ran
        state.now, state.encoded, state.offer = now, era.customers, offer
        state.searches += 1
        return front

    def commit(self, plan: Plan) -> EraRecord:
        """Send the vehicles along a plan of the latest front, and return the era's record."""
        state, fleet, offer = self._state, self._state.fleet, self._state.open_offer()
        if plan not in offer.front:
            raise InputError("only a plan of the latest front can be committed; this one is not")
        before = _vehicles_of(state.eras[-1].plan) if state.eras else {}
        after = _vehicles_of(plan)
        left_out = set(offer.optional) - set(after)
        record = replace(
            offer,
            chosen=offer.front.index(plan),
            dropped=tuple(id for id in before if id in left_out),
            moved=tuple(id for id, vehicle in before.items() if after.get(id, vehicle) != vehicle),
        )
        for vehicle, tour in enumerate(plan.tours):
            fleet.send(vehicle, tour, state.now)
        state.eras.append(record)
        state.considered.update(state.encoded)
        if state.settings.promises:
            state.promised.update(after)
        state.offer, state.no_offer = None, "a plan of the latest one is already committed"
        return record

    def cancel(self, id: str, now: float | None = None) -> None:
        """Withdraw a request. A vehicle on its way there completes the leg but does not serve."""
        now = self._event_time(now)
        changes.cancel(self._state.fleet, id, now)
        self._happened(now, f"the cancellation of {id!r}")

    def delay(self, vehicle: int, until: float, now: float | None = None) -> None:
        """Report that a vehicle is held up: it neither arrives nor sets off before `until`."""
        now = self._event_time(now)
        vehicle = whole("vehicle", vehicle, 0, self._state.settings.vehicles - 1)
        changes.delay(self._state.fleet, vehicle, number("until", until, now), now)
        self._happened(now, f"the delay of vehicle {vehicle}")

    def retire(self, vehicle: int, now: float | None = None) -> None:
        """Let a vehicle finish its fixed stops and head for the end depot; it takes no more.

        Its other stops go to the rest at once, by cheapest insertion. Plan again to improve that.
        """
        state, now = self._state, self._event_time(now)
        vehicle, active = (
            whole("vehicle", vehicle, 0, state.settings.vehicles - 1),
            state.fleet.active,
        )
        if vehicle not in active:
            raise InputError(f"vehicle {vehicle} is already retired")
        changes.retire(state.fleet, vehicle, now, state.promised)
        for plan in state.population:  # Individuals number only the active vehicles.
            plan.v = (plan.v - (plan.v > active.index(vehicle))) % max(1, len(active) - 1)
        self._happened(now, f"the retirement of vehicle {vehicle}")

    def run(self) -> Run:
        """The record of the day, as it ends if nothing more happens."""
        state, instance = self._state, self.instance
        if not state.eras:
            raise InputError("there is no run before a plan has been committed")
        settings: dict[str, Any] = vars(state.settings) | {"lkh": False, "replaced": {}} | state.ran
        settings |= {"speed": travel_of(instance).speed, "rounding": travel_of(instance).rounding}
        legs = legs_used(state.eras, state.fleet.routes, self.vehicles)
        return Run(
            settings,
            self.eras,
            self.routes,
            state.statuses(math.inf),
            Atlas.of(instance, legs),
            self.vehicles,
        )

    def save(self, path: PathLike) -> None:
        """Write the whole state, atomically. Loading it goes on exactly where this is."""
        write_document(path, FORMAT, VERSION, state_to_json(self._state))

    @classmethod
    def load(
        cls,
        path: PathLike,
        *,
        workers: int = 1,
        toolbox: ToolboxMaker | None = None,
        algorithm: Algorithm | None = None,
        stats: tools.Statistics | None = None,
    ) -> Dispatcher:
        """Read a saved dispatcher. Code is never stored, so pass your own parts again."""
        desk = cls.__new__(cls)
        desk._search = Search(toolbox, algorithm, stats, workers)
        with read_document(path, FORMAT, VERSION) as data:
            desk._state = state_from_json(data)
        for name, given in ("toolbox", toolbox), ("algorithm", algorithm):
            stored = getattr(desk._state.settings, name)
            if (stored is None) != (given is None):
                raise InputError(f"{path}: was saved with {name}={stored}; load it with the same")
        return desk

    def _time(self, time: float | None) -> float:
        if time is None:
            return self.now
        if number("the time", time) < self.now:
            raise InputError(f"time cannot go back from {self.now:g} to {time:g}")
        return float(time)

    def _event_time(self, time: float | None) -> float:
        if self._state.settings.clock != "causal":
            raise InputError("the paper clock cannot be driven: live events need the causal one")
        return self._time(time)

    def _happened(self, now: float, what: str) -> None:
        self._state.now = now
        if self._state.offer is not None:
            self._state.offer, self._state.no_offer = None, f"{what} has outdated the latest one"


def state_of(desk: Dispatcher) -> State:
    """All that a dispatcher knows, for the code that stores it or drives it."""
    return desk._state


def _vehicles_of(plan: Plan) -> dict[str, int]:
    return {id: vehicle for vehicle, tour in enumerate(plan.tours) for id in tour}
