"""The record of a day, and its file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import partial
from itertools import pairwise
from typing import Any

from ..._base.errors import number, whole
from ..._base.storage import Json, PathLike, read_document, write_document
from ..day.objectives import Objectives, by_cost, stored_objectives
from ..day.place import Place, past
from ..day.times import told
from ..day.vehicle import Vehicle, shown_id, vehicle_to_json, vehicles_from_json
from ..logbook import Logbook
from ..rules.cost import Figures, figures_of, total
from ..rules.duty import leaves_late, mark_late, start_hold
from ..rules.legs import Path
from ..rules.punctuality import SPREAD, Punctual
from ..rules.route import (
    Stop,
    done_at,
    finish_of,
    free_since,
    last_stop,
    legs_of,
    standstill,
    still_to_visit,
    stop_from_json,
    stop_to_json,
    timed_stops,
    without_break,
)
from ..rules.setup import same_places
from ..travel.traffic import Traffic, with_factor
from .event import Event, as_expected, event_from_json, event_to_json, noun_of, revisions
from .plan import (
    Front,
    Plan,
    front_from_json,
    front_to_json,
    has_own_fitness,
    leaving,
    plan_from_json,
    plan_row,
    plan_to_json,
)
from .snapshot import Leg, Snapshot
from .tables import Tabular

FORMAT, VERSION = "deap-dvrp-run", 4
#: How the reason begins for a request that foresight refuses.
FITS = "it fits"


class Status(str, Enum):
    """Where a customer stands. Each member equals its text."""

    #: No committed decision has seen its request.
    NOT_YET_KNOWN = "not yet known"
    #: In the committed plan, and a later one may still move it.
    PLANNED = "planned"
    #: A vehicle is driving there, or is serving it.
    FIXED = "fixed"
    #: The service is over.
    SERVED = "served"
    #: The committed plan leaves it out; a later one may take it, unless ``answer_at_once``.
    DECLINED = "declined"
    #: It is mandatory or promised, and could not be fitted; a later plan may still take it.
    STRANDED = "stranded"
    #: It has withdrawn its request.
    CANCELLED = "cancelled"
    #: It asked after the last decision of the day.
    TOO_LATE = "too late"
    #: Its vehicle sends reports and should have served it by now, but nobody has confirmed that.
    PRESUMED = "presumed"
    #: A visit did not succeed, and it was given up.
    FAILED = "failed"

    def __str__(self) -> str:
        return str(self.value)


@dataclass(frozen=True, repr=False)
class EraRecord:
    """What one era offered, and what was chosen.

    Attributes
    ----------
    front : Front
    chosen : int
        Index of the committed plan in the front.
    driven : tuple of tuple of str
        Per vehicle, the fixed stops after the start depot, a break included.
    ready : tuple of float
        Per vehicle, when a new leg could start.
    known : int
        Customers that had asked by then and not cancelled, fixed ones included.
    optional : tuple of str
        The free optional customers: those that a plan could leave unserved.
    dropped : tuple of str
        Customers of the plan before that the chosen plan leaves out: the optional ones, and any
        whose promise it breaks.
    moved : tuple of str
        Customers of the plan before that the chosen plan gives to another vehicle.
    seconds : float
        Wall time of the search.
    logbook : deap.tools.Logbook
        One record per generation. It is not saved, and is empty after loading.
    holds : tuple of dict
        Per vehicle, the earliest departure towards some stops of the chosen plan. Empty if none.
    reasons : dict
        For each order that the chosen plan leaves out: what serving it would cost, or the rule
        that stops it, and any small change that would serve it. Older files have only some.
    held_back : dict
        The deliveries that wait at a depot so that later orders can join them, each with the time
        until which its trip is held.
    """

    front: Front
    chosen: int
    driven: tuple[tuple[str, ...], ...]
    ready: tuple[float, ...]
    known: int
    optional: tuple[str, ...]
    dropped: tuple[str, ...]
    moved: tuple[str, ...]
    seconds: float = field(compare=False)
    logbook: Logbook = field(default_factory=Logbook, compare=False, repr=False)
    holds: tuple[dict[str, float], ...] = ()
    reasons: dict[str, str] = field(default_factory=dict)
    held_back: dict[str, float] = field(default_factory=dict)

    @property
    def time(self) -> float:
        """When the decision was taken."""
        return self.front.time

    @property
    def plan(self) -> Plan:
        """The chosen plan."""
        return self.front[self.chosen]

    def __repr__(self) -> str:
        front = self.front
        return f"<Era {front.number} at {self.time:g}: of {len(front)} plans, {self.plan!r}>"


class Schedule(list[list[Stop]], Tabular):
    """A list with each vehicle's list of :class:`Stop`."""

    def __init__(self, vehicles: Sequence[Vehicle] = ()) -> None:
        self._ids = [shown_id(vehicle) for vehicle in vehicles]

    def _records(self) -> list[Json]:
        return [
            {
                "vehicle": vehicle,
                "stop": number,
                "id": stop.id,
                "depart": stop.depart,
                "arrive": stop.arrive,
                "late": stop.late,
            }
            for vehicle, route in zip(self._ids, self, strict=True)
            for number, stop in enumerate(route, 1)
        ]

    def __repr__(self) -> str:
        return f"<Schedule: {len(self)} vehicles, {sum(map(len, self))} legs>"


@dataclass(frozen=True, repr=False)
class Run(Tabular):
    """A day from its first decision to the last vehicle's return.

    Two runs are equal if they differ in nothing but wall times and logbooks. As a table, a run has
    a row for each era.

    Attributes
    ----------
    settings : dict
        How it was made, the seed included.
    eras : tuple of EraRecord
    routes : tuple of tuple of Stop
        Per vehicle, every leg that the decisions lead to. The last leads to its end depot, if it
        has one.
    statuses : dict
        Each customer's :class:`Status` at the end of the day, by id.
    vehicles : tuple of Vehicle
        With their depots, and within the day's limits.
    events : tuple of Event
        What was reported during a live day.
    start : Plan or None
        The plan that it was to start from, with its figures as it stood.
    """

    settings: dict[str, Any]
    eras: tuple[EraRecord, ...]
    routes: tuple[tuple[Stop, ...], ...]
    statuses: dict[str, Status]
    _snapshot: Snapshot
    vehicles: tuple[Vehicle, ...] = ()
    events: tuple[Event, ...] = ()
    start: Plan | None = field(default=None, kw_only=True)

    @property
    def makespan(self) -> float:
        """When the last vehicle is done."""
        return max(finishes(self))

    @property
    def cost(self) -> float:
        """What the vehicles that serve anyone cost, with all that was reported."""
        return total(figures(self)).cost

    @property
    def distance(self) -> float:
        """How far they drive."""
        return total(figures(self)).distance

    @property
    def objectives(self) -> Objectives:
        """The names of the two that its fronts trade."""
        return self.eras[0].front.objectives

    def schedule(self, era: int, plan: int | None = None) -> Schedule:
        """Per vehicle, the fixed and planned legs of an era's plan; by default the chosen one."""
        record, snapshot, routes = self.eras[era], self._snapshot, Schedule(self.vehicles)
        index = record.chosen if plan is None else range(len(record.front))[plan]
        holds = record.holds if index == record.chosen else ()
        traffic = traffic_in(self, record.front.number)
        said = punctual_of(self).counts(self.objectives) or traffic
        for k, vehicle in enumerate(self.vehicles):
            if k >= len(record.driven):  # It joined later.
                routes.append(standstill(vehicle))
                continue
            stops = as_expected(self.routes[k], k, record.front.number, self.events)
            stops, ready = stops[: len(record.driven[k])], record.ready[k]
            last, place = last_stop(vehicle, stops), snapshot.place
            if last and last is stops[-1]:
                stops[-1] = _before_delays(last, place(last.id), ready, self.statuses)
            ids = still_to_visit(vehicle, stops, record.front[index].stops[k])
            own, ways = holds[k] if holds else {}, path_in(self, k, ids).ways(traffic)
            legs = list(zip(ways, same_places(snapshot.spots, without_break(ids)), strict=True))
            timed = partial(timed_stops, vehicle, ids[1:], legs, ready, place)
            free = min(ready, free_since(vehicle, stops, place))
            late = leaves_late(vehicle) or (by_cost(self.objectives) and not record.plan.own)
            if index != record.chosen and said:
                own = leaving(record.front[index], k)
            elif index != record.chosen and not last and late:
                early = legs_of(vehicle, timed({}, free))
                own = start_hold(vehicle, early, [s.arrive - s.depart for s in early], place)
            stops += timed(own, free)
            mark_late(vehicle, stops, len(record.driven[k]), place)
            routes.append(stops or standstill(vehicle))
        return routes

    @property
    def reasons(self) -> dict[str, str]:
        """For each order that is left out, why the last era that could take it did not. If an event
        has put it off its route since, that is the reason."""
        found, losses = dict[str, str](), dict[int, list[Event]]()
        for event in self.events:
            losses.setdefault(event.eras - 1, []).append(event)
        for era in self.eras:
            found |= era.reasons
            for event in losses.get(era.front.number, ()):
                found |= {id: self._lost_by(event) for id in (*event.stranded, *event.declined)}
        left_out = Status.DECLINED, Status.STRANDED
        return {id: found[id] for id, s in self.statuses.items() if s in left_out and id in found}

    def _lost_by(self, event: Event) -> str:
        whose = "" if event.vehicle is None else f" of vehicle {self.vehicles[event.vehicle].id}"
        when = told(event.time, self._snapshot.day_start)
        return f"fitted on no route after the {noun_of(event)}{whose} at {when}"

    def _records(self) -> list[Json]:
        own = any(has_own_fitness(era.plan) for era in self.eras)
        return [
            {"era": number, "time": era.time, "known": era.known, "plans": len(era.front)}
            | plan_row(era.plan, own)
            | {"dropped": len(era.dropped), "moved": len(era.moved), "seconds": era.seconds}
            for number, era in enumerate(self.eras)
        ]

    def save(self, path: PathLike) -> None:
        """Write the run file, atomically."""
        write_document(path, FORMAT, VERSION, run_to_json(self))

    @classmethod
    def load(cls, path: PathLike) -> Run:
        """Read a run file."""
        with read_document(path, FORMAT, VERSION) as data:
            snapshot = Snapshot.from_json(data["instance"])
            vehicles = vehicles_from_json(
                data, len(data["routes"]), snapshot.depot, snapshot.end_depot
            )
            run = cls(
                dict(data["settings"]),
                tuple(record_from_json(era, index) for index, era in enumerate(data["eras"])),
                tuple(tuple(map(stop_from_json, route)) for route in data["routes"]),
                {id: Status(status) for id, status in data["statuses"].items()},
                snapshot,
                tuple(vehicles),
                tuple(map(event_from_json, data.get("events", ()))),
                start=plan_from_json(data.get("start")),
            )
            _check_whole(run)
            return run

    def __repr__(self) -> str:
        return f"<Run: {len(self.eras)} eras, {len(self.routes)} vehicles, ends {self.makespan:g}>"


def snapshot_of(run: Run) -> Snapshot:
    """The places and legs that a run keeps."""
    return run._snapshot


def now_of(run: Run) -> float:
    """How far the day has come: to its last decision or event."""
    last = max([run.eras[-1].time, *(event.time for event in run.events[-1:])])
    return float(run.settings.get("now", last))


def punctual_of(run: Run) -> Punctual:
    return Punctual(run.settings.get("spread", SPREAD), run.settings.get("on_time"))


def without_map(run: Run) -> Run:
    """Enough for the measures, in a fraction of the memory."""
    legs = legs_used((), run.routes, run.vehicles)
    snapshot = run._snapshot
    tables = {"": snapshot.times} | snapshot.tables
    tables = {name: {leg: own[leg] for leg in legs & own.keys()} for name, own in tables.items()}
    driven: Json = {"times": tables.pop(""), "tables": tables}
    return replace(run, _snapshot=replace(snapshot, points={}, streets={}, backdrop=None, **driven))


def without_details(run: Run) -> Run:
    vehicles = tuple(replace(vehicle, details={}) for vehicle in run.vehicles)
    return replace(run, _snapshot=replace(run._snapshot, details={}), vehicles=vehicles)


def _check_whole(run: Run) -> None:
    snapshot = run._snapshot
    if not (run.eras and run.routes):
        raise ValueError("it has no eras or no routes")
    for era in run.eras:
        counts = {len(era.driven), len(era.ready), *(len(plan.tours) for plan in era.front)}
        counts |= {len(plan.stops) for plan in era.front}
        if len(counts) > 1 or len(era.driven) > len(run.routes):
            raise ValueError("an era has another number of vehicles")
    if set(run.statuses) != set(snapshot.places) - set(snapshot.depots):
        raise ValueError("the statuses are not those of its customers")
    for leg in legs_used(run.eras, run.routes, run.vehicles) - snapshot.times.keys():
        if leg[0] != leg[1] or leg[0] not in snapshot.depots:
            raise ValueError(f"the leg {leg} has no travel time")


def finishes(run: Run, routes: Sequence[Sequence[Stop]] | None = None) -> list[float]:
    """When each vehicle is done."""
    pairs = zip(run.vehicles, routes or run.routes, strict=True)
    return [finish_of(vehicle, route, run._snapshot.place) for vehicle, route in pairs]


def in_vain(run: Run, stops: Sequence[Stop]) -> set[int]:
    """The indices of the visits at which nobody was served."""
    status = run.statuses.get
    return {i for i, stop in enumerate(stops) if stop.failed or status(stop.id) == Status.CANCELLED}


def still_optional(run: Run, era: int) -> set[str]:
    """The optional customers of the whole day that did not cancel, and are not fixed in an era."""
    places, statuses = run._snapshot.places, run.statuses
    optional = {
        id
        for id, s in statuses.items()
        if s not in (Status.CANCELLED, Status.FAILED) and not places[id].mandatory
    }
    return {id for id in optional if not places[id].pickup_id}.difference(*run.eras[era].driven)


def path_in(run: Run, vehicle: int, ids: Sequence[str] | None = None) -> Path:
    """Through these places, or along its whole route."""
    own = run.vehicles[vehicle]
    ids = [own.start, *(stop.id for stop in run.routes[vehicle])] if ids is None else ids
    return run._snapshot.path(own, ids, run.settings.get("speed", 1.0))


def traffic_in(run: Run, era: float = math.inf) -> Traffic:
    """As it was known when an era was planned, or at the end."""
    traffic = run._snapshot.traffic
    for event in run.events:
        if event.factor is not None and event.eras <= era:
            traffic = with_factor(traffic, event.factor, event.time, event.until or math.inf)
    return traffic


def figures(run: Run) -> list[Figures]:
    """Of each vehicle's day."""
    place = run._snapshot.place
    return [
        figures_of(own, legs_of(own, route), place, path_in(run, k))
        for k, (own, route) in enumerate(zip(run.vehicles, run.routes, strict=True))
    ]


def _before_delays(stop: Stop, place: Place, ready: float, statuses: dict[str, Status]) -> Stop:
    """Files of version 1 list no events, but an era's ready time shows what it expected."""
    cancelled = statuses.get(stop.id) == Status.CANCELLED
    if not past(stop.arrive if cancelled else done_at(stop, place), ready):
        return stop
    return Stop(
        stop.id, stop.depart, min(stop.arrive, max(stop.depart, ready - place.service_time))
    )


def _legs(ids: Sequence[str]) -> Iterator[Leg]:
    return pairwise(without_break(ids))


def legs_used(
    eras: Iterable[EraRecord],
    routes: Sequence[Sequence[Stop]],
    vehicles: Sequence[Vehicle],
    events: Iterable[Event] = (),
) -> set[Leg]:
    """Every leg that was driven or offered."""
    legs: set[Leg] = set()
    for vehicle, route in zip(vehicles, routes, strict=True):
        legs.update(_legs([vehicle.start, *(stop.id for stop in route)]))
        legs.add((vehicle.start, vehicle.start))
    for event in events:
        for k, index, was in revisions(event):
            start = [vehicles[k].start] if k is not None and not index else []
            legs.update(_legs([*start, *(stop.id for stop in was)]))
    for record in eras:
        for k, driven in enumerate(record.driven):
            path = without_break([vehicles[k].start, *driven[-3:]])
            last = [Stop(id, 0, 0) for id in path[1:][-1:]]
            legs.update(_legs(path[-2:]))
            for tour in {plan.stops[k] for plan in record.front}:
                legs.update(_legs(still_to_visit(vehicles[k], last, tour)))
    return legs


def record_to_json(record: EraRecord) -> Json:
    fields = {name: value for name, value in vars(record).items() if name != "logbook"}
    front = {"objectives": record.front.objectives, "front": front_to_json(record.front)}
    return {"time": record.time, **fields, **front}


def record_from_json(data: Json, index: int) -> EraRecord:
    front = front_from_json(
        data["front"], index, data["time"], stored_objectives(data.get("objectives"))
    )
    return EraRecord(
        front,
        whole("chosen", data["chosen"], 0, len(front) - 1),
        tuple(map(tuple, data["driven"])),
        tuple(number("ready", ready) for ready in data["ready"]),
        whole("known", data["known"], 0),
        tuple(data["optional"]),
        tuple(data["dropped"]),
        tuple(data["moved"]),
        number("seconds", data["seconds"]),
        holds=tuple(
            {id: number("a hold", time) for id, time in own.items()}
            for own in data.get("holds", ())
        ),
        reasons={id: str(reason) for id, reason in data.get("reasons", {}).items()},
        held_back={id: number("a hold", time) for id, time in data.get("held_back", {}).items()},
    )


def run_to_json(run: Run) -> Json:
    return {
        "settings": run.settings,
        "eras": [record_to_json(record) for record in run.eras],
        "routes": [list(map(stop_to_json, route)) for route in run.routes],
        "vehicles": list(map(vehicle_to_json, run.vehicles)),
        "events": list(map(event_to_json, run.events)),
        "statuses": run.statuses,
        "instance": run._snapshot.to_json(),
    } | ({"start": plan_to_json(run.start)} if run.start else {})
