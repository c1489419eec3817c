"""Real legs and visits do not take their planned time, so a customer may be reached late.

Each is multiplied by its own lognormal factor with the mean 1, and all of one vehicle's by a common
one. The driver first leaves as planned, then goes on at once, and waits at the door if early.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from statistics import NormalDist
from typing import NamedTuple

from ..._base.errors import InputError, number
from ..day.objectives import Objectives
from ..day.place import BREAK, Place, past, slack
from ..day.vehicle import Vehicle, is_customer
from .route import Places, Stop, done_at, legs_of
from .setup import stay_at
from .windows import opens_for

#: The standard deviation of one factor by default, and that of a vehicle's day as a share of it.
SPREAD, WHOLE_DAY = 0.25, 0.4
#: Without `on_time`, first departures are planned as if this share were to be on time.
USUAL_SHARE = 0.97
#: A late first departure may give one stop a third of the lateness that its route is allowed, but
#: no more than so many stops are. It gives none a greater chance than the second.
BY_DEPARTURE, MOST_CHANCE = 4.5, 0.35
#: No margin has more standard deviations.
MOST_MARGIN = 5.0

#: The margin of a route with so many stops.
Margins = Callable[[int], float]


class Punctual(NamedTuple):
    """A day's settings."""

    spread: float = SPREAD
    on_time: float | None = None

    def counts(self, objectives: Objectives) -> bool:
        """Whether the search is to look at who may be late."""
        return self.on_time is not None or "late" in objectives

    def margin(self, objectives: Objectives, stops: int) -> float:
        """What a route with so many stops keeps in hand when it sets off, as a spread. A plan that
        trades cost against `late` may have its own."""
        if "late" in objectives and "cost" not in objectives:
            return self.spread * MOST_MARGIN
        chance = min(stops / 3, BY_DEPARTURE) * (1 - (self.on_time or USUAL_SHARE))
        deviations = -NormalDist().inv_cdf(min(max(chance, 1e-9), MOST_CHANCE))
        return self.spread * min(deviations, MOST_MARGIN)


def punctual_in(spread: object, on_time: object) -> Punctual:
    """Each may be a number, or text such as "98%"."""
    share = None if on_time is None else _share("on_time", on_time, "0.98 or 98%")
    if share == 0:
        raise InputError("on_time is the share that is to be on time, such as 98%, and cannot be 0")
    return Punctual(_share("spread", spread, "0.25 or 25%"), share)


def _share(name: str, given: object, example: str) -> float:
    try:
        if isinstance(given, str):
            text = given.strip()
            return number(name, float(text.removesuffix("%")) / 100 ** text.endswith("%"), 0, 1)
        return number(name, given, 0, 1)
    except (InputError, ValueError):
        raise InputError(f"{name} must be from 0 to 1, such as {example}, not {given!r}") from None


class Leg(NamedTuple):
    """With the stop at its end, as a driver goes through them."""

    held: float  # it begins no sooner
    takes: float = 0.0
    opens: float = 0.0  # the window that is planned,
    closes: float = math.inf
    reopens: float = math.inf  # and the start of the next
    due: float = math.inf  # a customer who is reached after this is late
    stay: float = 0.0
    rest: float = 0.0  # a break, which takes just its time


def course_of(
    vehicle: Vehicle, route: Sequence[Stop], place: Places, reported: int, delays: Collection[float]
) -> dict[int, Leg]:
    """By the index of its stop, each leg from the last of so many that have been `reported`. One
    that is to arrive just as one of the vehicle's `delays` ends has no more to drive by then."""
    first, course = max(len(route) - len(legs_of(vehicle, route)), reported - 1), {}
    ordered, orders = 0.0, dict[int, float]()
    for index in reversed(range(first, len(route))):
        there = place(route[index].id)
        ordered *= is_customer(vehicle, there.id) or there.id == BREAK
        orders[index] = ordered = max(ordered, there.request_time * bool(there.delivery))
    for index, stop in enumerate(route[first:], first):
        there = place(stop.id)
        stay = stay_at(there, stop.same_place) if stop.done is None else 0.0
        if index < reported:
            course[index] = Leg(done_at(stop, there) - stay, stay=stay)
        elif stop.id == BREAK:
            course[index] = Leg(vehicle.break_start, rest=vehicle.break_time)
        else:
            free = done_at(route[index - 1], place(route[index - 1].id))
            opens = opens_for(there, stop.arrive)
            waits = index == first or (past(stop.depart, free) and past(stop.arrive, opens))
            held = stop.depart if waits else max(there.request_time, orders[index])
            due = there.window_end if is_customer(vehicle, stop.id) and stop.done is None else None
            window = opens, *_gap_after(there, opens)
            due = math.inf if due is None else due + 2 * slack(due)
            leg = (stop.arrive, 0.0) if stop.arrive in delays else (held, stop.arrive - stop.depart)
            course[index] = Leg(*leg, *window, due, stay)
    return course


def _gap_after(place: Place, opens: float) -> tuple[float, float]:
    later = (
        (end, start)
        for (own, end), (start, _) in zip(place.windows, place.windows[1:], strict=False)
        if own >= opens
    )
    return next(later, (math.inf, math.inf))


def safe_departure(
    vehicle: Vehicle, legs: Sequence[Stop], place: Places, margins: Margins
) -> float:
    """The last with which each customer keeps its margin, if the vehicle never has to wait."""
    share = margins(sum(is_customer(vehicle, stop.id) for stop in legs))
    depart, busy, squares, rest = math.inf, 0.0, 0.0, 0.0
    for stop in legs:
        if stop.id == BREAK:
            rest = vehicle.break_time
            continue
        there, takes = place(stop.id), stop.arrive - stop.depart
        busy, squares = busy + takes, squares + takes**2
        if is_customer(vehicle, stop.id):
            closes = min(_gap_after(there, opens_for(there, stop.arrive))[0], there.window_end)
            margin = share * math.sqrt(squares + (WHOLE_DAY * busy) ** 2)
            depart = min(depart, closes - rest - busy - margin)
        stay = stay_at(there, stop.same_place)
        busy, squares = busy + stay, squares + stay**2
    return depart
