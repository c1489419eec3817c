"""What happened between two plans."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ..._base.errors import number, whole
from ..._base.storage import Json
from ..rules.route import Stop, stop_from_json, stop_to_json


@dataclass(frozen=True)
class Event:
    """A live event, and what it did to the routes.

    Attributes
    ----------
    kind : str
        ``cancel``, ``correct``, ``delay``, ``arrived``, ``finished``, ``failed``, ``position``,
        ``assign``, ``retire``, ``breakdown``, ``join`` or ``traffic``.
    time : float
    eras : int
        How many eras had been committed by then.
    vehicle : int or None
    id : str or None
        The stop concerned, or where a vehicle has broken down.
    until : float or None
        Of a delay or of traffic, or when a failed stop is open again.
    moved, stranded, declined : tuple of str
        Planned customers that another vehicle took over, and those that none could: the mandatory
        or promised ones, and the others.
    late : tuple of str
        Stops that are now past their window or shift, and ``"(break)"`` if a break can no longer
        begin in time.
    index, was
        The vehicle's fixed stops from this index on, as they were expected before.
    aboard : tuple of str
        Deliveries that lost their stop, and stay on the vehicle until its next depot.
    reopened : tuple of str
        Customers that the vehicle jumped over or failed to serve, and that are open again. After
        a breakdown, the stops at which its goods wait.
    presumed : tuple of str
        Those that it did not report, but had time for.
    cost, added, makespan : float or None
        Of an assignment: what it adds to the day's cost and driving, and when the last vehicle is
        then done.
    others : tuple
        For each other vehicle that lost a fixed stop, its number, an `index` and a `was`.
    factor : float or None
        Of traffic.
    """

    kind: str
    time: float
    eras: int
    vehicle: int | None = None
    id: str | None = None
    until: float | None = None
    moved: tuple[str, ...] = ()
    stranded: tuple[str, ...] = ()
    declined: tuple[str, ...] = ()
    late: tuple[str, ...] = ()
    index: int = 0
    was: tuple[Stop, ...] = ()
    aboard: tuple[str, ...] = ()
    reopened: tuple[str, ...] = ()
    presumed: tuple[str, ...] = ()
    cost: float | None = None
    added: float | None = None
    makespan: float | None = None
    others: tuple[tuple[int, int, tuple[Stop, ...]], ...] = ()
    factor: float | None = field(default=None, kw_only=True)


CONSEQUENCES = ("moved", "stranded", "declined", "late")
_NOUNS = {"cancel": "cancellation", "correct": "correction", "retire": "retirement"}
_NOUNS |= {"join": "joining", "assign": "assignment", "traffic": "report of traffic"}
_NOUNS |= {"delay": "delay", "breakdown": "breakdown"}


def noun_of(event: Event) -> str:
    return _NOUNS.get(event.kind, "report")


def revisions(event: Event) -> list[tuple[int | None, int, tuple[Stop, ...]]]:
    return [(event.vehicle, event.index, event.was), *event.others]


def as_expected(
    route: Sequence[Stop], vehicle: int, era: int, events: Iterable[Event]
) -> list[Stop]:
    """A route without what was reported after an era. Only its stops fixed by then are of use."""
    stops = list(route)
    for event in reversed(list(events)):
        for own, index, was in revisions(event) if event.eras > era else ():
            if own == vehicle:
                stops[index : index + len(was)] = was
    return stops


def riding_along(route: Sequence[Stop], vehicle: int, events: Iterable[Event]) -> dict[str, int]:
    """Deliveries that lost their stop while aboard, each with a stop of the trip that it was on."""
    own = (event for event in events if event.vehicle == vehicle and event.aboard)
    return {
        id: max(sum(stop.depart < event.time for stop in route) - 1, 0)
        for event in own
        for id in event.aboard
    }


def event_to_json(event: Event) -> Json:
    others = [[k, index, list(map(stop_to_json, was))] for k, index, was in event.others]
    return vars(event) | {"was": list(map(stop_to_json, event.was)), "others": others}


def event_from_json(data: Json) -> Event:
    number("time", data["time"])
    whole("eras", data["eras"], 0)
    whole("index", data["index"], 0)
    lists: Json = {name: tuple(data[name]) for name in CONSEQUENCES}
    lists["was"] = tuple(map(stop_from_json, data["was"]))
    lists |= {name: tuple(data.get(name, ())) for name in ("aboard", "reopened", "presumed")}
    lists["others"] = tuple(
        (whole("vehicle", k, 0), whole("index", index, 0), tuple(map(stop_from_json, was)))
        for k, index, was in data.get("others", ())
    )
    return Event(**data | lists)
