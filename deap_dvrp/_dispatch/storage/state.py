"""All that a dispatcher knows, as plain data, and its file format."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from ..._base.errors import InputError, flag, number, positive, whole
from ..._base.storage import Json, pack, unpack
from ..._files.row import Spelling
from ..._model.day.instance import Instance, instance_from_json, instance_to_json, rows_of, vroom_of
from ..._model.day.place import Place
from ..._model.day.sites import Sites
from ..._model.day.vehicle import vehicle_to_json, vehicles_from_json
from ..._model.fleet import Fleet
from ..._model.rules.route import stop_from_json, stop_to_json, without_break
from ..._model.runs.event import Event, event_from_json, event_to_json
from ..._model.runs.plan import Plan, plan_from_json, plan_to_json
from ..._model.runs.run import EraRecord, Status, record_from_json, record_to_json
from ..._model.travel.traffic import traffic_of
from ..._search.individual import Individual, made
from ..._search.lkh import lkh_solver
from ..settings import Settings

FORMAT, VERSION = "deap-dvrp-dispatcher", 4
REPORTED = ("reached", "finished", "failed")
#: On a live day, a move costs this share of a stop by default.
MOVE_SHARE = 0.1


@dataclass
class History:
    """The committed eras. The `stored` ones may lie in a file, and be read only when asked for."""

    stored: Sequence[EraRecord] = ()
    recent: list[EraRecord] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.stored) + len(self.recent)

    def __iter__(self) -> Iterator[EraRecord]:
        return chain(self.stored, self.recent)

    def since(self, count: int) -> list[EraRecord]:
        older = [self.stored[index] for index in range(count, len(self.stored))]
        return older + self.recent[max(0, count - len(self.stored)) :]

    def latest(self) -> list[EraRecord]:
        """The last era, if there is one."""
        return self.since(max(0, len(self) - 1))

    def copy(self) -> History:
        return History(self.stored, list(self.recent))


@dataclass
class State:
    settings: Settings
    fleet: Fleet
    now: float = 0.0
    #: Searches so far. With the seed it is the whole random state: each search is seeded by both.
    searches: int = 0
    population: list[Individual] = field(default_factory=list)
    #: The customers that the population's vectors refer to.
    encoded: tuple[str, ...] = ()
    eras: History = field(default_factory=History)
    #: The era that waits for a choice, or else why none does.
    offer: EraRecord | None = None
    no_offer: str = "nothing has been planned yet"
    #: The customers that a committed decision has seen.
    considered: set[str] = field(default_factory=set)
    #: The preset and the operators that the searches have used.
    ran: Json = field(default_factory=dict)
    #: What the caller stores with the state, in the same atomic write.
    notes: Json = field(default_factory=dict)
    events: list[Event] = field(default_factory=list)
    #: The late requests of each past day, and when the open front expects today's last one.
    past: list[list[Json]] = field(default_factory=list)
    last_request: float = 0.0
    spelling: Spelling = field(default_factory=Spelling)
    sites: Sites | None = None
    #: Under `keep_vehicle`, the vehicles of the promised customers that are on no route.
    kept: dict[str, int] = field(default_factory=dict)
    #: Whether a request or an event has come in since the first plan was committed.
    live: bool = False
    #: From a routing server, by `line_key`. It is replaced whenever it grows.
    lines: dict[str, list] = field(default_factory=dict)
    #: The user's plan that the first era starts from.
    start: Plan | None = None
    #: Whether anything has happened since the open front was made.
    overtaken: bool = False

    def copy(self) -> State:
        """What later changes to this state do not touch."""
        return replace(
            self,
            fleet=self.fleet.copy(),
            eras=self.eras.copy(),
            considered=set(self.considered),
            ran=dict(self.ran),
            events=list(self.events),
        )

    def set_fleet(self, fleet: Fleet) -> None:
        """A promise that has lost its stop is still that of its vehicle."""
        if self.settings.keep_vehicle:
            before, after = (
                {s.id: k for k, route in enumerate(own.routes) for s in route if not s.failed}
                for own in (self.fleet, fleet)
            )
            before = self.kept | before
            lost = (before.keys() & fleet.promised) - after.keys() - fleet.cancelled
            firsts = {id: fleet.instance.place(id).pickup_id or id for id in sorted(lost)}
            self.kept = {id: after.get(first, before[id]) for id, first in firsts.items()}
        active = self.fleet.active
        for gone in set(active) - set(fleet.active):  # Individuals number only the active vehicles.
            self.population = list(map(deepcopy, self.population))
            for plan in self.population:
                plan.v = (plan.v - (plan.v > active.index(gone))) % max(1, len(active) - 1)
        self.fleet = fleet

    @property
    def move_cost(self) -> float:
        if self.settings.move_cost is not None:
            return self.settings.move_cost
        if not self.live or self.settings.objectives[0] != "cost":
            return 0.0
        (last,) = self.eras.latest()
        stops = sum(map(len, (*last.driven, *last.plan.tours)))
        return MOVE_SHARE * (last.plan.cost or 0.0) / max(stops, 1)

    def open_offer(self) -> EraRecord:
        if self.offer is None:
            raise InputError(f"no front is open: {self.no_offer}; plan first")
        return self.offer

    def candidates(self) -> Sequence[Place]:
        """The customers that have not been refused for good."""
        customers = self.fleet.instance.customers
        if not self.settings.answer_at_once:
            return customers
        refused = self.considered - self.fleet.promised
        return [c for c in customers if c.mandatory or c.id not in refused]

    def statuses(self, now: float) -> dict[str, Status]:
        """Each customer's status at `now`. At infinity, the day is over."""
        fleet = self.fleet
        unseen = Status.TOO_LATE if now == np.inf else Status.NOT_YET_KNOWN
        statuses = {
            c.id: (Status.STRANDED if c.mandatory or c.id in fleet.promised else Status.DECLINED)
            if c.id in self.considered
            else unseen
            for c in fleet.instance.customers
        }
        for vehicle, route in enumerate(fleet.routes):
            fixed = fleet.fixed_count(vehicle, now)
            for index, stop in enumerate(route):
                if stop.id in statuses and not stop.failed:
                    sure = vehicle not in fleet.reported or stop.id in fleet.reached
                    over = Status.SERVED if sure else Status.PRESUMED
                    begun = over if fleet.free(stop) <= now else Status.FIXED
                    statuses[stop.id] = begun if index < fixed else Status.PLANNED
        statuses |= dict.fromkeys(fleet.cancelled, Status.CANCELLED)
        statuses |= dict.fromkeys(fleet.failed, Status.FAILED)
        for customer in fleet.instance.customers if fleet.instance.has_goods else ():
            if (pickup := customer.pickup_id) is not None:
                own = statuses[customer.id]
                if statuses[pickup] in (Status.FIXED, Status.SERVED, Status.PRESUMED):
                    own = _UNDER_WAY.get(own, own)
                statuses[pickup] = statuses[customer.id] = own
        return statuses


#: Both stops of a pair have the status of its drop-off; but these, once its pickup is fixed.
_UNDER_WAY = {Status.PLANNED: Status.FIXED, Status.DECLINED: Status.STRANDED}


def head_to_json(state: State) -> Json:
    """The part of the state that does not grow with the day."""
    fleet = state.fleet
    return {
        "settings": vars(state.settings),
        "now": state.now,
        "searches": state.searches,
        "vehicles": list(map(vehicle_to_json, fleet.vehicles)),
        "held_until": fleet.held_until,
        "reported": list(fleet.reported.items()),
        "holds": list(fleet.holds.items()),
        "loaded": list(fleet.loaded.items()),
        "kinds": fleet.instance.kinds,
        "retired": sorted(fleet.retired),
        "locked": sorted(fleet.locked),
        "sealed": sorted(fleet.sealed),
        "expecting": fleet.expecting,
        "in_metres": fleet.instance.in_metres,
        "no_offer": state.no_offer,
        "ran": state.ran,
        "last_request": state.last_request,
        "words": state.spelling.values,
        "spelling": {name: own for name, own in vars(state.spelling).items() if name != "values"},
        "kept": list(state.kept.items()),
        "live": state.live,
        "overtaken": state.overtaken,
        "traffic": fleet.traffic,
    }


def population_to_json(state: State) -> Json:
    shape, population = (len(state.population), len(state.encoded)), state.population
    vectors = {name: [getattr(plan, name) for plan in population] for name in "vap"}
    if any(len(plan.r) for plan in population):
        vectors["r"] = [plan.r if len(plan.r) else np.zeros_like(plan.a) for plan in population]
    deadlines = [plan.d[0] if len(plan.d) else np.inf for plan in population]
    return {
        "encoded": state.encoded,
        "population": {name: pack(np.reshape(rows, shape), "<i2") for name, rows in vectors.items()}
        | (
            {"d": pack(np.array(deadlines)[:, None], "<f8")}
            if min(deadlines, default=np.inf) < np.inf
            else {}
        ),
    }


def marks_of(state: State) -> dict[str, set[str]]:
    return {
        "cancelled": state.fleet.cancelled,
        "promised": state.fleet.promised,
        "considered": state.considered,
        "reached": state.fleet.reached,
        "finished": state.fleet.finished,
        "failed": state.fleet.failed,
    }


def state_to_json(state: State) -> Json:
    return {
        **head_to_json(state),
        **population_to_json(state),
        **{name: sorted(ids) for name, ids in marks_of(state).items()},
        "routes": [list(map(stop_to_json, route)) for route in state.fleet.routes],
        "eras": [record_to_json(record) for record in state.eras],
        "events": list(map(event_to_json, state.events)),
        "offer": state.offer and record_to_json(state.offer),
        "notes": state.notes,
        "lines": state.lines,
        "past": state.past,
        "start": plan_to_json(state.start),
        "sites": state.sites and state.sites.to_json(),
        "instance": instance_to_json(state.fleet.instance),
        "details": state.fleet.instance.details,
        "vroom": vroom_of(state.fleet.instance),
    }


def state_from_json(
    data: Json, instance: Instance | None = None, eras: Sequence[EraRecord] | None = None
) -> State:
    """The `instance` and the `eras` may have been read apart."""
    settings, instance = (
        Settings(**data["settings"]),
        instance or instance_from_json(data["instance"]),
    )
    vehicles = vehicles_from_json(data, settings.vehicles, instance.depot, instance.end_depot)
    fleet = Fleet(
        replace(
            instance,
            details=dict(data.get("details", {})),
            in_metres=flag("in_metres", data.get("in_metres", False)),
            kinds=tuple(map(str, data.get("kinds", ()))),
            _vroom=data.get("vroom"),
        ),
        settings.clock,
        vehicles,
        [list(map(stop_from_json, route)) for route in data["routes"]],
        [number("held_until", time) for time in data["held_until"]],
        {whole("retired", vehicle, 0, len(vehicles) - 1) for vehicle in data["retired"]},
        set(data["cancelled"]),
        dict(data.get("reported", ())),
        dict(data.get("holds", ())),
        settings.objectives,
        flag("expecting", data.get("expecting", False)),
        {
            whole("loaded", k, 0, len(vehicles) - 1): {id: whole(id, i, 0) for id, i in own.items()}
            for k, own in data.get("loaded", ())
        },
        promised=set(data["promised"]),
        punctual=settings.punctual,
        traffic=traffic_of(data.get("traffic", ())),
    )
    fleet.locked, fleet.sealed = (
        {whole(name, k, 0, len(vehicles) - 1) for k in data.get(name, ())}
        for name in ("locked", "sealed")
    )
    events = list(map(event_from_json, data.get("events", ())))
    fleet.reached, fleet.finished, fleet.failed = (set(data.get(name, ())) for name in REPORTED)
    for event in events if "words" not in data else ():  # Version 2 has no such marks.
        if event.kind in ("arrived", "finished") and event.id not in instance.depots:
            fleet.reached.add(str(event.id))
            fleet.finished.update([str(event.id)] * (event.kind == "finished"))
    if not len(fleet.routes) == len(fleet.held_until) == len(vehicles):
        raise ValueError("it has not one route per vehicle")
    on_routes = without_break(stop.id for route in fleet.routes for stop in route)
    rows_of(instance, [*on_routes, *fleet.cancelled, *data["promised"], *data["encoded"]])
    rows_of(instance, [id for own in fleet.loaded.values() for id in own])
    v, a, p = (unpack(data["population"][name], "<i2") for name in "vap")
    r = unpack(data["population"]["r"], "<i2") if "r" in data["population"] else a[:, :0]
    d = unpack(data["population"]["d"], "<f8") if "d" in data["population"] else a[:, :0]
    if eras is None:
        eras = [record_from_json(era, index) for index, era in enumerate(data["eras"])]
    return State(
        settings,
        fleet,
        number("now", data["now"]),
        whole("searches", data["searches"], 0),
        [made(Individual, vectors) for vectors in zip(v, a, p, r, d, strict=True)],
        tuple(data["encoded"]),
        History(eras),
        data["offer"] and record_from_json(data["offer"], len(eras)),
        str(data["no_offer"]),
        set(data["considered"]),
        dict(data.get("ran", {"lkh": settings.preset == "paper" and lkh_solver() is not None})),
        dict(data["notes"]) | ({"first_version": 1} if data.get("version") == 1 else {}),
        events,
        list(data.get("past", ())),
        number("last_request", data.get("last_request", 0)),
        replace(
            Spelling(**data["spelling"]) if "spelling" in data else Spelling.of(instance),
            values={word: positive(word, value) for word, value in data.get("words", {}).items()},
        ),
        data.get("sites") and Sites.from_json(data["sites"]),
        {id: whole("a vehicle", k, 0, len(vehicles) - 1) for id, k in data.get("kept", ())},
        flag("live", data.get("live", False)),
        {
            key: np.reshape(line, (-1, 2)).astype(float).tolist()
            for key, line in data.get("lines", {}).items()
        },
        plan_from_json(data.get("start")),
        flag("overtaken", data.get("overtaken", False)),
    )
