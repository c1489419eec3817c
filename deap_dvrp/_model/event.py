"""What happened between two plans."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .._base.errors import number, whole
from .._base.storage import Json
from .route import Stop, stop_from_json, stop_to_json


@dataclass(frozen=True)
class Event:
    """A live event, and what it did to the routes.

    Attributes
    ----------
    kind : str
        ``cancel``, ``correct``, ``delay``, ``arrived``, ``finished``, ``retire`` or ``join``.
    time : float
    eras : int
        How many eras had been committed by then.
    vehicle : int or None
    id : str or None
        The stop concerned.
    until : float or None
        Of a delay.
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


CONSEQUENCES = ("moved", "stranded", "declined", "late")


def as_expected(
    route: Sequence[Stop], vehicle: int, era: int, events: Iterable[Event]
) -> list[Stop]:
    """A route without what was reported after an era. Only its stops fixed by then are of use."""
    stops = list(route)
    for event in reversed(list(events)):
        if event.eras > era and event.vehicle == vehicle and event.was:
            stops[event.index : event.index + len(event.was)] = event.was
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
    return vars(event) | {"was": list(map(stop_to_json, event.was))}


def event_from_json(data: Json) -> Event:
    number("time", data["time"])
    whole("eras", data["eras"], 0)
    whole("index", data["index"], 0)
    lists: Json = {name: tuple(data[name]) for name in CONSEQUENCES}
    lists["was"] = tuple(map(stop_from_json, data["was"]))
    lists["aboard"] = tuple(data.get("aboard", ()))
    return Event(**data | lists)
