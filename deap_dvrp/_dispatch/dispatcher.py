"""The dispatcher: knows requests and fixed stops, builds each era, carries the population over."""

from __future__ import annotations

import math
import os
import secrets
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import replace
from itertools import takewhile
from typing import Any

from deap import tools

from .._base.errors import InputError, flag, listing, number, one_of, whole
from .._base.storage import Json, PathLike, digest, write_document
from .._files.plans.names import vehicles_of
from .._files.plans.reader import read_plan
from .._files.row import Spelling
from .._files.tables.timing import duration_of
from .._model.day.instance import Instance, order_of, with_kinds
from .._model.day.load import Load
from .._model.day.objectives import MAKESPAN_MISSED, Wanted, objectives_in, own_names
from .._model.day.own import Functions, PerTour, functions_in, items_of
from .._model.day.place import Place, limit
from .._model.day.roster import each_of, fleet_for, loaded_day, objectives_for, placed, vehicles_for
from .._model.day.sites import Sites
from .._model.day.times import end_of_shift, told
from .._model.day.vehicle import Vehicle
from .._model.eras.era import Era
from .._model.fleet import Fleet
from .._model.rules.lateness import with_terms
from .._model.rules.punctuality import SPREAD, punctual_in
from .._model.rules.route import Stop
from .._model.runs.event import Event, noun_of
from .._model.runs.plan import Front, Plan
from .._model.runs.run import EraRecord, Run, Status
from .._model.travel.traffic import FACTORS
from .._search.individual import Individual
from .._search.levels import FRONT_SIZE
from .decide import DecisionMaker, default_for, name_of, parse_rule
from .doubts import doubts_about
from .eras import close_era, era_at, kept_waiting, note_visits, offer_given, offer_own, open_era
from .fitting import offer_fitted
from .foresight.forecast import Forecast, past_days
from .foresight.lookahead import Lookahead
from .given import locks_in, set_start, valid_plan
from .lines import fetch_lines
from .live import changes, requests
from .live.assign import assign
from .live.breakdown import break_down, replacement
from .live.history import owed
from .live.position import locate
from .live.quote import Quote, quote_for
from .live.reasons import reasons_for
from .live.reports import Report
from .live.requests import WINDOW
from .live.risk import eased
from .search import Algorithm, Search, ToolboxMaker
from .settings import Settings
from .storage.record import run_of, with_consequences
from .storage.state import FORMAT, VERSION, State, state_to_json
from .storage.store import read_state

#: A number, or on a day with a start also a clock time such as "16:30".
Time = float | str
REPORTS = ("arrived", "finished", "failed")
#: The events that tell how far a vehicle is behind its plan.
TIMELY = (*REPORTS, "delay", "position", "traffic")


class Dispatcher:
    """Plans a day era by era, and keeps what has been driven.

    Time only moves forwards. A wrong call raises :class:`InputError` and changes nothing.
    A vehicle is named by its id, or by its number from 0. Each live event returns an
    :class:`Event`.

    Parameters
    ----------
    instance : Instance
        The depots and any customers. Each stays out of sight until its request time.
    vehicles : int or list of Vehicle
        Default: one, or under a cost objective the instance's ``fleet`` if it has one.
    objectives : one or two of str and PerTour
        What a front trades: ``"makespan"``, ``"cost"``, ``"vehicles"``, ``"late"`` or a
        :func:`per_tour` function, against another of these or, by default, ``"missed"``. Two names
        may be one text, as in ``"cost,late"``.
        See :doc:`/howto/cost` and :doc:`/howto/own`.
    constraints : list of PerTour
        Plans break them as little as they can without stranding a customer.
    reload : str, optional
        The depot at which every vehicle may reload, unless it has its own. See :doc:`/howto/goods`.
    capacity, shift_end : float, optional
        They narrow every vehicle. With a day start, this and any other time may be text
        such as ``"16:30"``.
    max_late, late_cost, max_overtime, overtime_cost : optional
        For every :class:`Place` and :class:`Vehicle` that has none of its own. See
        :doc:`/howto/punctual`.
    spread : float
        How far real legs and visits stray from their planned times, as a standard deviation.
    on_time : float or str, optional
        Offer only plans that are expected to reach this share of their customers in time, such as
        0.98 or ``"98%"``.
    start_from : plan, optional
        The first era starts from it, and mends the rules that it breaks. It is a file as in
        :doc:`/howto/hand`, a DataFrame, a :class:`Run`, a :class:`Plan`, or the ids for each
        vehicle, as a dict or in the fleet's order. Without a fleet, it also names the vehicles.
    lock : list of str
        These vehicles keep their routes of that plan all day.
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
    move_cost : float, optional
        Moving a planned customer to another vehicle counts in the search as so much of the first
        objective. Plans report their true figures. The default is 0, but after a live request or
        event, and if cost comes first, a tenth of the last plan's cost per stop.
    answer_at_once : bool
        It is promised, and an optional customer that a committed plan leaves out is refused for
        good.
    history : list, optional
        Past days to look ahead by, each an :class:`Instance` or a table that is read as today's
        was.
    forecast : callable, optional
        Instead: ``forecast(now, random)`` samples the rest of a day with a NumPy generator. It
        returns a list of dicts with the arguments of :meth:`request`, or an :class:`Instance`.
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
        are best in the two objectives, or with ``"fitness"`` all, by rising first value.
    focus : bool or callable
        A decision maker, or True for the one that :func:`solve` has by default. Most of the budget
        goes near the plan that it would take, and the rest of the front is coarser. It is asked up
        to a dozen times during each search.
    """

    #: What the entries of an individual stand for, after `era_at`.
    _shown: tuple[tuple[str, ...], int] | None = None
    #: Whether a front stays open through any change, and is fitted even if only time has passed.
    _keeps_fronts = False

    def __init__(
        self,
        instance: Instance,
        vehicles: int | Sequence[Vehicle] | None = None,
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
    ) -> None:
        if not isinstance(instance, Instance):
            raise InputError(
                f"instance must be an Instance, as from read_instance, not {instance!r}"
            )
        shift_end = end_of_shift(shift_end, instance.day_start)
        objectives = (
            objectives
            if objectives is None or isinstance(objectives, str)
            else items_of(objectives)
        )
        pair, functions = (
            objectives_for(instance, objectives),
            functions_in(objectives, constraints),
        )
        written = None if start_from is None else read_plan(start_from, instance)
        if written and vehicles is None and instance.fleet:
            vehicles = instance.fleet
        elif written and (vehicles is None or isinstance(vehicles, int)):
            vehicles = vehicles_of(written, vehicles and whole("vehicles", vehicles))
        given = vehicles_for(instance, vehicles, pair)
        instance = loaded_day(instance, given)
        own = fleet_for(instance, given, limit("capacity", capacity), shift_end, reload)
        _check_clock(clock, instance.customers, own)
        if history is not None or forecast is not None:
            _check_foresight(own, clairvoyant, history, forecast)
        past, sites = ([], None) if history is None else past_days(history, instance)
        sites = Sites.of(instance, None) if forecast is not None else sites
        self._lookahead = Lookahead(forecast) if past or forecast else None
        aim = focus if callable(focus) else None
        if aim is None and flag("focus", focus):
            aim = default_for(own, self._lookahead is not None, pair)
        if aim is not None and toolbox is None and preset == "paper":
            raise InputError("focus needs the memetic preset: the paper's spreads its own budget")
        self._search = Search(toolbox, algorithm, stats, workers, aim)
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
            history=f"{len(past)} days, {digest(past)[:12]}" if past else None,
            forecast=None if forecast is None else name_of(forecast),
            focus=None if aim is None else name_of(aim),
            objectives=pair,
            reload=reload,
            move_cost=move_cost,
            constraints=tuple(own.name for own in functions.constraints),
            max_late=_duration("max_late", max_late, instance),
            late_cost=late_cost,
            max_overtime=_duration("max_overtime", max_overtime, instance),
            overtime_cost=overtime_cost,
            **punctual_in(spread, on_time)._asdict(),
            start_from=written.digest if written else None,
            lock=locks_in(lock, own, written),
        )
        instance = settings.for_customers(instance)
        own = [with_terms(vehicle, vars(settings)) for vehicle in own]
        self._state = State(
            settings, Fleet.at_depot(instance, own, clock, pair), past=past, sites=sites
        )
        self._state.fleet.functions, self._state.fleet.punctual = functions, settings.punctual
        self._state.spelling = Spelling.of(instance)
        for doubt in doubts_about(self._state.fleet) if instance.account else ():
            warnings.warn(doubt, stacklevel=2)
        if written:
            set_start(self._state, written)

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
        """The time of the latest plan or live event."""
        return self._state.now

    @property
    def eras(self) -> tuple[EraRecord, ...]:
        """The eras whose choice has been committed."""
        return tuple(self._state.eras)

    @property
    def routes(self) -> tuple[tuple[Stop, ...], ...]:
        """Per vehicle, the fixed and the planned stops with their expected times."""
        return tuple(map(tuple, self._state.fleet.routes))

    def statuses(self, now: Time | None = None) -> dict[str, Status]:
        """Each customer's status at `now`, if nothing more happens. This moves no time."""
        return self._state.statuses(self._time(now))

    def status(self, id: str, now: Time | None = None) -> Status:
        """One customer's status."""
        statuses = self.statuses(now)
        if self.instance.place(id).id not in statuses:
            raise InputError(f"{id!r} is a depot, not a customer")
        return statuses[id]

    def reasons(self) -> dict[str, str]:
        """Why each order that is declined or stranded is on no route, as the routes are now."""
        fleet, out = self._state.fleet, (Status.DECLINED, Status.STRANDED)
        left = (id for id, status in self.statuses().items() if status in out)
        return reasons_for(
            fleet, [id for id in left if not self.instance.place(id).pickup_id], self.now
        )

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
        time: Time | None = None,
        service_time: float = 0.0,
        mandatory: bool | None = None,
        window_start: Time | None = None,
        window_end: Time | None = None,
        demand: Load = None,
        value: float | str | None = None,
        skills: str | Iterable[str] = (),
        details: Mapping[str, str] | None = None,
        delivery: Load = None,
        dropoff: Mapping[str, Any] | None = None,
        vehicle: int | str | None = None,
        windows: Iterable[Sequence[Time | None]] | None = None,
        now: Time | None = None,
        setup_time: float = 0.0,
        spot: str | None = None,
        pickup_id: str | None = None,
        max_late: float | None = None,
        late_cost: float | None = None,
        **row: Any,
    ) -> None:
        """Add a customer. Any field may also be text, as a cell of the day's table could be.

        Parameters
        ----------
        x, y, lat, lon, node
            Where it is, in the form that the instance uses. On roads, a point is snapped.
        times_to, times_from : mapping
            Instead: the travel times from it to each place of :attr:`instance`, and from each to
            it, by id. Coordinates beside them serve only for pictures; without any, the run has
            no map.
        time : float, optional
            When it asks: now by default, and an earlier stamp counts as now. This moves no time.
        now : float, optional
            Moves the dispatcher's time there first.
        mandatory : bool, optional
            Default: only if `time` is 0.
        window_start, window_end, demand, delivery, value, skills, vehicle, windows
            As in :class:`Place`. A value may also be a word that the day was read with, or a rank.
        setup_time, spot, max_late, late_cost
            Likewise.
        details : mapping, optional
            Text by heading, such as an address, for the schedule and the report.
        dropoff : mapping, optional
            Makes it a pair, whose `demand` is taken to a second stop. This has where that is, and
            may have its ``id``, ``service_time``, ``setup_time``, window, ``skills`` and
            ``details``. Its travel times include those of the pickup.
        pickup_id : str, optional
            Makes it the drop-off of an earlier request that no plan has seen yet.
        **row
            Any other :doc:`role </reference/stops>`, such as ``window="9-11"``, or header of the
            day's table.
        """
        given = {name: own for name, own in locals().items() if name in requests.FIELDS} | row
        state, now = self._state, self._time(now)
        fields, spelling = requests.understood(state, given)
        stamp = self._clock("time", fields.pop("time"))
        time = now if stamp is None else max(number("the time", stamp), now)
        instance = state.settings.for_customers(requests.with_request(state, id, time, fields))
        _check_clock(state.settings.clock, instance.places[-1:], ())
        requests.doubt(instance, id, self.vehicles, time)
        if time == now or now > state.now or state.settings.clairvoyant:
            self._outdate(f"the request of {id!r}")
        state.fleet.instance, state.now, state.spelling = instance, now, spelling
        state.live |= bool(state.eras)

    def quote(self, id: str = "quote", **request: Any) -> Quote:
        """Say whether a request would fit into the committed routes, and change nothing.

        It takes the arguments of :meth:`request`.
        """
        trial = twin_of(self)
        trial.request(id, **request)
        return quote_for(trial._state.fleet, id, trial.instance.place(id).request_time)

    def plan(self, now: Time | None = None) -> Front:
        """Open an era at `now`, search from the last population, and return the front.

        Until a plan of it is committed, the vehicles keep their routes.
        """
        return open_era(self._state, self._search, self._lookahead, self._time(now))

    def era_at(self, now: Time | None = None) -> Era:
        """The choices that would be open at `now`, to make a plan of your own. Nothing changes."""
        era = era_at(self._state, self._time(now))
        self._shown = era.customers, era.vehicles
        return era

    def commit(
        self,
        plan: Plan | Individual | Iterable[Iterable[str]] | Mapping[Any, Iterable[str]] | PathLike,
        *,
        wait: bool = False,
        now: Time | None = None,
    ) -> EraRecord:
        """Send the vehicles along a plan of the latest front, and return the era's record.

        A plan of your own needs no front, and makes an era at `now` by itself. It is an
        :class:`Individual` of :meth:`era_at` that time, or tours for :meth:`Individual.from_tours`.
        It may also be a dict with the stops of some vehicles, or a file as for `start_from`. The
        other vehicles then keep theirs. One that breaks a rule is refused, with each breach named.

        With `wait`, a vehicle with a shift end stays at its last stop for as long as it can, since
        more eras are to come. With foresight, it does so for as long as requests are expected.
        In both cases a vehicle whose time is not paid sets off as early as it can.

        If `now` is later than the front, the vehicles have kept their routes until then. The plan
        is refused if one has set off elsewhere meanwhile, and the others are delayed until now.
        If reports, delays or traffic have come in since the front, the plan is fitted to them, and
        is then the only one of its era.
        """
        state, time = self._state, self._time(now)
        wait = flag("wait", wait)
        if isinstance(plan, Mapping | str | os.PathLike | Run) or hasattr(plan, "itertuples"):
            plan = offer_given(state, valid_plan(state, read_plan(plan, self.instance), time), time)
        elif not isinstance(plan, Plan):
            plan = offer_own(state, plan, time, self._shown)
        elif state.overtaken or (self._keeps_fronts and time > state.now):
            plan = offer_fitted(state, plan, time)
        waiting = kept_waiting(state, plan, time)
        record = close_era(state, plan, wait)
        for vehicle in waiting:
            if state.fleet.fixed_count(vehicle, time) > len(record.driven[vehicle]):
                event = self.delay(vehicle, time)
                if lost := event.stranded + event.declined:
                    warnings.warn(f"by now, {listing(lost)} can no longer be served", stacklevel=2)
        state.now = time
        fetch_lines(state)
        return record

    def cancel(self, id: str, now: Time | None = None) -> Event:
        """Withdraw a request. A vehicle on its way there completes the leg but does not serve."""
        return self._live("cancel", now, lambda fleet, time: changes.cancel(fleet, id, time), id=id)

    def correct(self, id: str, now: Time | None = None, **fields: Any) -> Event:
        """Change a request: any arguments of :meth:`request` but its time and details.

        None gives a window, a demand or a value its default again. Once a vehicle has set off
        there, its place, demand, skills and vehicle stay. A refused request is considered anew.
        """
        now = self._time(now)
        fields, _ = requests.understood(self._state, fields)
        old, where = self.instance.place(id), [fields.pop(name, None) for name in requests.WHERE]
        if unknown := fields.keys() - (vars(old).keys() - {"id", "request_time", "pickup_id"}):
            raise InputError(f"a correction cannot change {listing(sorted(unknown))}")
        if "windows" in fields:
            fields = dict.fromkeys(WINDOW) | fields
        place = replace(old, **requests.for_place(self._state, fields))
        place, moved = with_kinds(place, self.instance.kinds), None
        if any(part is not None for part in where):
            moved = requests.travel_with(self.instance, id, where)
        event = self._live(
            "correct", now, lambda f, time: changes.correct(f, place, moved, time), id=id
        )
        requests.doubt(self.instance, id, self.vehicles, 0.0)
        if event.vehicle is None and id not in self._state.fleet.promised:
            self._state.considered.difference_update(order_of(self.instance, id))
        return event

    def delay(self, vehicle: int | str, until: Time, now: Time | None = None) -> Event:
        """Report that a vehicle is held up: it neither arrives nor sets off before `until`.

        This replaces its last delay, so it can also shorten one.
        """
        k, end = self._vehicle(vehicle), self._until(until, now)
        return self._live(
            "delay", now, lambda f, t: changes.delay(f, k, end, t), vehicle=k, until=end
        )

    def traffic(self, factor: float, now: Time | None = None, until: Time | None = None) -> Event:
        """Report that legs take so many times their travel times, from now on or `until` then.

        That takes the place of any factors that the day had for this time. All routes are timed
        again, as after a delay.
        """
        factor, end = number("factor", factor, *FACTORS), until and self._until(until, now)
        if until is not None and (end or 0) <= self._time(now):
            raise InputError(f"until must be later than now, not {until}")
        return self._live(
            "traffic",
            now,
            lambda fleet, time: changes.traffic(fleet, factor, float(end or math.inf), time),
            until=end,
            factor=factor,
        )

    def arrived(self, vehicle: int | str, id: str, now: Time | None = None) -> Event:
        """Report that a vehicle has reached a customer or a depot, or has begun its ``"(break)"``.

        The rest of its route follows. Any order is taken, and another vehicle's stop too unless
        that has the goods. Stops that it jumps over are open again, or presumed if there was time
        for them. A report may be stamped earlier than the dispatcher's own time.
        """
        return self._report("arrived", vehicle, id, now)

    def finished(self, vehicle: int | str, id: str, now: Time | None = None) -> Event:
        """As :meth:`arrived`, when the service there is over."""
        return self._report("finished", vehicle, id, now)

    def failed(
        self, vehicle: int | str, id: str, now: Time | None = None, retry_after: Time | None = None
    ) -> Event:
        """As :meth:`finished`, when the visit did not succeed. Its goods stay aboard.

        The stop is given up, or open again from `retry_after`, which moves the start of its window.
        If that is over by then, it has no end any more.
        """
        retry = self._clock("retry_after", retry_after)
        return self._report("failed", vehicle, id, now, retry and number("retry_after", retry))

    def position(
        self,
        vehicle: int | str,
        now: Time | None = None,
        *,
        x: float | None = None,
        y: float | None = None,
        lat: float | None = None,
        lon: float | None = None,
        node: object = None,
        times_to: Mapping[str, float] | None = None,
    ) -> Event:
        """Report where a vehicle is between two stops. Its arrivals follow.

        The place is given as for :meth:`request`, but `times_to` needs only the next stop. The
        vehicle is taken to be on the leg that fits best, of those that it could have begun. A
        position that is older than the vehicle's last event changes nothing.
        """
        k, where = self._vehicle(vehicle), (x, y, lat, lon, node, times_to)
        time = self._stamp(now)
        stale = any(event.vehicle == k for event in self._events_after(time))
        return self._live(
            "position",
            max(time, self.now),
            lambda f, t: {} if stale else locate(f, k, where, time, t),
            vehicle=k,
        )

    def assign(
        self,
        id: str,
        vehicle: int | str | None = None,
        now: Time | None = None,
        *,
        before: str | None = None,
        after: str | None = None,
    ) -> Event:
        """Tie a customer to a vehicle, or with None set it free again.

        It goes just `before` or `after` one of that vehicle's stops, or else where it fits best.
        The event says what that costs. If it does not fit, the error names the rule.
        """
        k = None if vehicle is None else self._vehicle(vehicle)
        return self._live("assign", now, lambda f, t: assign(f, id, k, t, before, after), id=id)

    def retire(self, vehicle: int | str, now: Time | None = None) -> Event:
        """Let a vehicle finish its fixed stops and head for its end; it takes no more.

        Its other stops go to the rest at once, by cheapest insertion. Plan again to improve that.
        """
        k = self._vehicle(vehicle)
        return self._live("retire", now, lambda f, t: changes.retire(f, k, t), vehicle=k)

    def breakdown(
        self,
        vehicle: int | str,
        now: Time | None = None,
        *,
        x: float | None = None,
        y: float | None = None,
        lat: float | None = None,
        lon: float | None = None,
        node: object = None,
        times_to: Mapping[str, float] | None = None,
        times_from: Mapping[str, float] | None = None,
    ) -> Event:
        """End a vehicle's day where it stands. Its goods wait there until another fetches them.

        The place is given as for :meth:`request`, or else it is where the vehicle should be now.
        The event's `id` names it, as the `start` for a replacement, and `reopened` has the stops
        that wait there. Other vehicles take these and its own at once, as far as they can.
        """
        k, where = self._vehicle(vehicle), (x, y, lat, lon, node, times_to, times_from)
        event = self._live("breakdown", now, lambda f, t: break_down(f, k, where, t), vehicle=k)
        self._state.considered.update(event.reopened)
        return event

    def join(self, vehicle: Vehicle, now: Time | None = None) -> Event:
        """Add a vehicle to the fleet. The next plan can use it."""
        settings, k = self._state.settings, len(self.vehicles)
        single, *more = each_of(vehicle)
        if more:
            raise InputError("vehicles join one at a time, so count must be 1")
        single = replacement(self._state.fleet, single)
        if single.break_time and single.break_end < self._time(now) <= single.shift_end:
            single = replace(single, shift_start=max(single.shift_start, self._time(now)))
        own = placed(
            single, k, self.instance, settings.capacity, settings.shift_end, settings.reload
        )
        own = with_terms(own, vars(settings))
        if self._lookahead is not None:
            _check_foresight([own], False, None, None)
        return self._live(
            "join", now, lambda fleet, time: changes.join(fleet, own, time), vehicle=k
        )

    def run(self, *, running: bool = False) -> Run:
        """The record of the day, as it ends if nothing more happens.

        If `running`, its statuses are those of now: only finished stops are served.
        """
        fetch_lines(self._state)
        return run_of(self._state, running)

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
        forecast: Forecast | None = None,
        focus: DecisionMaker | None = None,
        objectives: Wanted = None,
        constraints: Iterable[PerTour] = (),
    ) -> Dispatcher:
        """Read what :meth:`save`, ``dispatch`` or a checkpoint wrote. Code is never stored, so pass
        your own parts again. A focus such as ``greed(0.5)`` is restored by its name."""
        desk = cls.__new__(cls)
        desk._state = read_state(path)
        if focus is None:
            with suppress(InputError):
                focus = parse_rule(desk._state.settings.focus)
        elif not callable(focus) or name_of(focus) != desk._state.settings.focus:
            raise InputError(
                f"{path}: was saved with focus={desk._state.settings.focus}; load it with the same"
            )
        desk._search = Search(toolbox, algorithm, stats, workers, focus)
        desk._lookahead = Lookahead(forecast) if desk._state.past or forecast else None
        parts = {"toolbox": toolbox, "algorithm": algorithm, "forecast": forecast, "focus": focus}
        for name, given in parts.items():
            stored = getattr(desk._state.settings, name)
            if (stored is None) != (given is None):
                raise InputError(f"{path}: was saved with {name}={stored}; load it with the same")
        desk._state.fleet.functions = _own_again(
            path, desk._state.settings, objectives, constraints
        )
        return desk

    def _clock(self, name: str, time: Any) -> Any:
        time, self._state.spelling = self._state.spelling.time(name, time, self.instance.day_start)
        return time

    def _time(self, time: Time | None) -> float:
        if time is None:
            return self.now
        time = number("the time", self._clock("the time", time))
        if time < self.now:
            now, then = (told(each, self.instance.day_start) for each in (self.now, time))
            raise InputError(f"time cannot go back from {now} to {then}")
        return time

    def _until(self, until: Time, now: Time | None) -> float:
        end, time = number("until", self._clock("until", until)), self._time(now)
        if end < time:
            start = self.instance.day_start
            raise InputError(
                f"until must be at least {told(time, start)}, which is now, not {until}"
            )
        return end

    def _vehicle(self, vehicle: int | str) -> int:
        ids = [own.id for own in self.vehicles]
        if not isinstance(vehicle, str):
            return whole("vehicle", vehicle, 0, len(ids) - 1)
        return ids.index(one_of("vehicle", vehicle, ids))

    def _stamp(self, stamp: Time | None) -> float:
        return self.now if stamp is None else number("the time", self._clock("the time", stamp))

    def _events_after(self, time: float) -> Iterable[Event]:
        return takewhile(lambda event: event.time > time, reversed(self._state.events))

    def _report(
        self, kind: str, vehicle: int | str, id: str, stamp: Time | None, retry: float | None = None
    ) -> Event:
        k, time = self._vehicle(vehicle), self._stamp(stamp)
        changed = (
            e.time
            for e in self._events_after(time)
            if e.moved or e.factor or e.vehicle == k and e.kind not in REPORTS
        )
        since = max([time, *changed, *(era.time for era in self._state.eras.latest())])
        return self._live(
            kind,
            max(time, self.now),
            lambda fleet, now: Report(fleet, k, kind, id, time, now, since).apply(retry),
            vehicle=k,
            id=id,
            until=retry,
        )

    def _live(
        self,
        kind: str,
        now: Time | None,
        change: Callable[[Fleet, float], Json | int | None],
        **about: Any,
    ) -> Event:
        """Apply a change to a copy of the fleet, and keep that if all went well. The change
        returns the vehicle concerned, or fields of the event."""
        state = self._state
        if state.settings.clock != "causal":
            raise InputError("the paper clock cannot be driven: live events need the causal one")
        time, fleet, k = self._time(now), state.fleet.copy(), about.get("vehicle")
        if k in fleet.sealed:
            raise InputError(f"vehicle {fleet.vehicles[k].id} has broken down")
        said = change(fleet, time)
        said = said if isinstance(said, dict) else {"vehicle": said}
        event = Event(kind, time, len(state.eras), **said | about)
        fleet.promised = owed(fleet, time)
        for k in fleet.active if state.settings.on_time and kind in TIMELY else ():
            if event.vehicle in (k, None):
                fleet = eased(fleet, k, [k] if state.settings.keep_vehicle else fleet.active, time)
        event = with_consequences(event, state.fleet, fleet)
        state.now, state.live = time, state.live or bool(state.eras)
        state.set_fleet(fleet)
        state.events.append(event)
        if kind not in ("cancel", "correct") and event.id is not None:
            note_visits(state, event.id)
        whose = repr(event.id) if event.id else f"vehicle {fleet.vehicles[event.vehicle or 0].id}"
        self._outdate(f"the {noun_of(event)} of {whose}", kind in TIMELY)
        return event

    def _outdate(self, what: str, timely: bool = False) -> None:
        self._state.overtaken = self._state.offer is not None
        if self._state.overtaken and not (timely or self._keeps_fronts):
            self._state.offer, self._state.no_offer = None, f"{what} has outdated the latest one"


def _own_again(
    path: PathLike, stored: Settings, objectives: Wanted, constraints: Iterable[PerTour]
) -> Functions:
    functions = functions_in(objectives, constraints)
    pair = MAKESPAN_MISSED if objectives is None else objectives_in(objectives)
    if pair != stored.objectives and (objectives is not None or own_names(stored.objectives)):
        wanted = f"objectives={', '.join(stored.objectives)}"
    elif tuple(own.name for own in functions.constraints) != stored.constraints:
        wanted = f"constraints={', '.join(stored.constraints) or None}"
    else:
        return functions
    raise InputError(f"{path}: was saved with {wanted}; load it with the same, from Python")


def _duration(name: str, given: Time | None, instance: Instance) -> float | None:
    return duration_of(name, given, instance) if isinstance(given, str) else given


def _check_clock(clock: str, customers: Iterable[Place], vehicles: Iterable[Vehicle]) -> None:
    if clock == "paper":
        goods = any(each.delivery or each.pickup_id for each in customers)
        if goods or any(own.reload for own in vehicles):
            raise InputError(
                "deliveries, pairs and reloads need the causal clock; --column delivery= reads "
                "every load as a collection"
            )
        if any(own.break_time for own in vehicles):
            raise InputError("breaks need the causal clock; --fleet-column break_time= drops them")


def _check_foresight(
    vehicles: list[Vehicle], clairvoyant: bool, history: object, forecast: object
) -> None:
    if history is not None and forecast is not None:
        raise InputError("give a history or a forecast, not both")
    if forecast is not None and not callable(forecast):
        raise InputError(
            f"forecast must be a function of the time and a generator, not {forecast!r}"
        )
    if clairvoyant:
        raise InputError("a clairvoyant run knows the day, so it takes no history or forecast")
    if endless := [vehicle.id for vehicle in vehicles if vehicle.shift_end == math.inf]:
        raise InputError(
            "looking ahead needs a shift end, since without one every request can wait: give "
            f"--shift-end, or a shift_end in the fleet for {listing(endless[:10])}"
        )


def state_of(desk: Dispatcher) -> State:
    """All that a dispatcher knows, for the code that stores it or drives it."""
    return desk._state


def take_over(desk: Dispatcher, state: State) -> None:
    desk._state = state


def twin_of(desk: Dispatcher) -> Dispatcher:
    """One that can be changed by itself."""
    twin = copy(desk)
    twin._state = desk._state.copy()
    return twin


def keep_fronts(desk: Dispatcher) -> None:
    """For a day that several people change at once, so that a search is seldom in vain."""
    desk._keeps_fronts = True
