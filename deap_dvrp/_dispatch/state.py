"""All that a dispatcher knows, as plain data, and its file format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from .._base.errors import InputError, number, whole
from .._base.storage import Json, pack, unpack
from .._model.fleet import Fleet
from .._model.instance import instance_from_json, instance_to_json, rows_of
from .._model.place import Place
from .._model.route import stop_from_json, stop_to_json
from .._model.run import EraRecord, Status, record_from_json, record_to_json
from .._model.vehicle import vehicle_to_json, vehicles_from_json
from .._search.individual import Individual
from .settings import Settings

FORMAT, VERSION = "deap-dvrp-dispatcher", 2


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
    eras: list[EraRecord] = field(default_factory=list)
    #: The era that waits for a choice, or else why none does.
    offer: EraRecord | None = None
    no_offer: str = "nothing has been planned yet"
    promised: set[str] = field(default_factory=set)
    #: The customers that a committed decision has seen.
    considered: set[str] = field(default_factory=set)
    #: The preset and the operators that the searches have used.
    ran: Json = field(default_factory=dict)
    #: What the caller stores with the state, in the same atomic write.
    notes: Json = field(default_factory=dict)

    def open_offer(self) -> EraRecord:
        if self.offer is None:
            raise InputError(f"no front is open: {self.no_offer}; plan first")
        return self.offer

    def candidates(self) -> Sequence[Place]:
        """The customers that have not been refused for good."""
        customers = self.fleet.instance.customers
        if not self.settings.answer_at_once:
            return customers
        refused = self.considered - self.promised
        return [c for c in customers if c.mandatory or c.id not in refused]

    def statuses(self, now: float) -> dict[str, Status]:
        """Each customer's status at `now`. At infinity, the day is over."""
        fleet = self.fleet
        unseen = Status.TOO_LATE if now == np.inf else Status.NOT_YET_KNOWN
        statuses = {
            c.id: (Status.STRANDED if c.mandatory or c.id in self.promised else Status.DECLINED)
            if c.id in self.considered
            else unseen
            for c in fleet.instance.customers
        }
        for vehicle, route in enumerate(fleet.routes):
            fixed = fleet.fixed_count(vehicle, now)
            for index, stop in enumerate(route):
                if stop.id in statuses:
                    begun = Status.SERVED if fleet.free(stop) <= now else Status.FIXED
                    statuses[stop.id] = begun if index < fixed else Status.PLANNED
        return statuses | dict.fromkeys(fleet.cancelled, Status.CANCELLED)


def state_to_json(state: State) -> Json:
    fleet, shape = state.fleet, (len(state.population), len(state.encoded))
    return {
        "settings": vars(state.settings),
        "now": state.now,
        "searches": state.searches,
        "routes": [list(map(stop_to_json, route)) for route in fleet.routes],
        "vehicles": list(map(vehicle_to_json, fleet.vehicles)),
        "held_until": fleet.held_until,
        "retired": sorted(fleet.retired),
        "cancelled": sorted(fleet.cancelled),
        "promised": sorted(state.promised),
        "considered": sorted(state.considered),
        "eras": [record_to_json(record) for record in state.eras],
        "offer": state.offer and record_to_json(state.offer),
        "no_offer": state.no_offer,
        "encoded": state.encoded,
        "population": {
            name: pack(np.reshape([getattr(plan, name) for plan in state.population], shape), "<i2")
            for name in "vap"
        },
        "ran": state.ran,
        "notes": state.notes,
        "instance": instance_to_json(fleet.instance),
    }


def state_from_json(data: Json) -> State:
    settings, instance = Settings(**data["settings"]), instance_from_json(data["instance"])
    fleet = Fleet(
        instance,
        settings.clock,
        vehicles_from_json(data, settings.vehicles, instance.depot, instance.end_depot),
        [list(map(stop_from_json, route)) for route in data["routes"]],
        [number("held_until", time) for time in data["held_until"]],
        {whole("retired", vehicle, 0, settings.vehicles - 1) for vehicle in data["retired"]},
        set(data["cancelled"]),
    )
    if not len(fleet.routes) == len(fleet.held_until) == len(fleet.vehicles):
        raise ValueError("it has not one route per vehicle")
    on_routes = [stop.id for route in fleet.routes for stop in route]
    rows_of(instance, [*on_routes, *fleet.cancelled, *data["promised"], *data["encoded"]])
    vectors = (unpack(data["population"][name], "<i2") for name in "vap")
    return State(
        settings,
        fleet,
        number("now", data["now"]),
        whole("searches", data["searches"], 0),
        [Individual(v, a, p) for v, a, p in zip(*vectors, strict=True)],
        tuple(data["encoded"]),
        [record_from_json(era, index) for index, era in enumerate(data["eras"])],
        data["offer"] and record_from_json(data["offer"], len(data["eras"])),
        str(data["no_offer"]),
        set(data["promised"]),
        set(data["considered"]),
        dict(data.get("ran", {})),
        dict(data["notes"]),
    )
