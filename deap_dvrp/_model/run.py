"""The record of a day, and its file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from .._base.errors import number, whole
from .._base.storage import Json, PathLike, read_document, write_document
from .atlas import Atlas, Leg
from .fleet import Stop, stays_home, timed_stops
from .logbook import Logbook
from .plan import Front, Plan, front_from_json, front_to_json, has_own_fitness, plan_row
from .tables import Tabular

FORMAT, VERSION = "deap-dvrp-run", 2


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
    #: The committed plan leaves it out; a later one may take it.
    DECLINED = "declined"
    #: It has withdrawn its request.
    CANCELLED = "cancelled"
    #: It asked after the last decision of the day.
    TOO_LATE = "too late"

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
        Per vehicle, the fixed stops after the start depot.
    ready : tuple of float
        Per vehicle, when a new leg could start.
    known : int
        Customers that had asked by then and not cancelled, fixed ones included.
    optional : tuple of str
        The free optional customers: those that a plan could leave unserved.
    dropped : tuple of str
        Customers of the plan before that the chosen plan leaves out.
    moved : tuple of str
        Customers of the plan before that the chosen plan gives to another vehicle.
    seconds : float
        Wall time of the search.
    logbook : deap.tools.Logbook
        One record per generation. It is not saved, and is empty after loading.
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

    def _records(self) -> list[Json]:
        return [
            {"vehicle": vehicle, "stop": number, **vars(stop)}
            for vehicle, route in enumerate(self)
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
        Per vehicle, every leg that the decisions lead to. The last ends at the end depot.
    statuses : dict
        Each customer's :class:`Status` at the end of the day, by id.
    """

    settings: dict[str, Any]
    eras: tuple[EraRecord, ...]
    routes: tuple[tuple[Stop, ...], ...]
    statuses: dict[str, Status]
    _atlas: Atlas

    @property
    def makespan(self) -> float:
        """When the last vehicle reaches the end depot."""
        return max(route[-1].arrive for route in self.routes)

    def schedule(self, era: int, plan: int | None = None) -> Schedule:
        """Per vehicle, the fixed and planned legs of an era's plan; by default the chosen one."""
        record, atlas = self.eras[era], self._atlas
        tours = (record.plan if plan is None else record.front[plan]).tours
        routes = Schedule()
        for route, driven, ready, tour in zip(
            self.routes, record.driven, record.ready, tours, strict=True
        ):
            stops = list(route[: len(driven)])
            if not stays_home(stops, tour, atlas.end_depot):
                legs = list(_legs([stops[-1].id if stops else atlas.depot, *tour, atlas.end_depot]))
                times = (atlas.times[leg] for leg in legs)
                stops += timed_stops((b for _, b in legs), times, ready, atlas.places.__getitem__)
            routes.append(stops)
        return routes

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
            run = cls(
                dict(data["settings"]),
                tuple(record_from_json(era, index) for index, era in enumerate(data["eras"])),
                tuple(tuple(map(stop_from_json, route)) for route in data["routes"]),
                {id: Status(status) for id, status in data["statuses"].items()},
                Atlas.from_json(data["instance"]),
            )
            _check_whole(run)
            return run

    def __repr__(self) -> str:
        return f"<Run: {len(self.eras)} eras, {len(self.routes)} vehicles, ends {self.makespan:g}>"


def atlas_of(run: Run) -> Atlas:
    """The places and legs that a run keeps."""
    return run._atlas


def _check_whole(run: Run) -> None:
    atlas = run._atlas
    if not (run.eras and run.routes and all(run.routes)):
        raise ValueError("it has no eras or no routes")
    if any(
        len(era.driven) != len(run.routes) or len(era.ready) != len(run.routes) for era in run.eras
    ):
        raise ValueError("an era has another number of vehicles")
    if set(run.statuses) != set(atlas.places) - {atlas.depot, atlas.end_depot}:
        raise ValueError("the statuses are not those of its customers")
    for leg in legs_used(run.eras, run.routes, atlas.depot, atlas.end_depot):
        if leg not in atlas.times:
            raise ValueError(f"the leg {leg} has no travel time")


def _legs(ids: Sequence[str]) -> Iterator[Leg]:
    return zip(ids, ids[1:], strict=False)


def legs_used(
    eras: Sequence[EraRecord], routes: Sequence[Sequence[Stop]], depot: str, end_depot: str
) -> Iterator[Leg]:
    """Every leg that was driven or offered."""
    for route in routes:
        yield from _legs([depot, *(stop.id for stop in route)])
    for record in eras:
        for plan in record.front:
            for driven, tour in zip(record.driven, plan.tours, strict=True):
                yield from _legs([driven[-1] if driven else depot, *tour, end_depot])


def stop_from_json(data: Json) -> Stop:
    return Stop(data["id"], number("depart", data["depart"]), number("arrive", data["arrive"]))


def record_to_json(record: EraRecord) -> Json:
    fields = {name: value for name, value in vars(record).items() if name != "logbook"}
    return {"time": record.time, **fields, "front": front_to_json(record.front)}


def record_from_json(data: Json, index: int) -> EraRecord:
    front = front_from_json(data["front"], index, data["time"])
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
    )


def run_to_json(run: Run) -> Json:
    return {
        "settings": run.settings,
        "eras": [record_to_json(record) for record in run.eras],
        "routes": [[vars(stop) for stop in route] for route in run.routes],
        "statuses": run.statuses,
        "instance": run._atlas.to_json(),
    }
