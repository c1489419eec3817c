"""What an era knows of how far the day may stray from its plan."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..day.vehicle import is_customer
from ..fleet import Fleet
from ..rules.punctuality import SPREAD, Leg, course_of


class Punctuality(NamedTuple):
    """What an :class:`Era` knows of the chances of being late.

    Attributes
    ----------
    spread : float
    on_time : float or None
    late : int
        The fixed customers who are known to be reached late.
    unsure : int
        The fixed customers who are planned in time, and whom no vehicle has reported reaching.
    courses : tuple of float arrays
        For each vehicle, and then for the retired ones: the fixed legs since its last report.
    """

    spread: float = SPREAD
    on_time: float | None = None
    late: int = 0
    unsure: int = 0
    courses: tuple[np.ndarray, ...] = ()


def punctuality_of(fleet: Fleet, vehicles: Sequence[int], now: float) -> Punctuality:
    late, unsure, courses = 0, 0, []
    for k in vehicles:
        own, fixed, reported = fleet.vehicles[k], fleet.fixed(k, now), fleet.reported.get(k, 0)
        course = course_of(own, fixed, fleet.instance.place, reported, [fleet.held_until[k]])
        for index, stop in enumerate(fixed):
            if is_customer(own, stop.id) and (stop.failed or stop.id not in fleet.cancelled):
                late, unsure = late + stop.late, unsure + (index >= reported and not stop.late)
                if stop.late and index in course:
                    course[index] = course[index]._replace(due=math.inf)
        held = [Leg(max(now, fleet.held_until[k]))] * (bool(course) and fleet.clock == "causal")
        courses.append(np.reshape([*course.values(), *held], (-1, len(Leg._fields))))
    return Punctuality(*fleet.punctual, late, unsure, tuple(courses))
