"""A depot or a customer, with its rules."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any

import numpy as np

from ..._base.errors import LARGEST_NUMBER, InputError, flag, number, positive
from ..._base.storage import Json
from .load import Load, checked_load
from .load import limit as limit
from .windows import Windows, checked_windows, windows_to_json

#: The fields of a place that release 0.1 lacks. Files leave them out where they have defaults.
RULE_FIELDS = (
    *("window_start", "window_end", "demand", "value", "skills", "delivery", "pickup_id"),
    *("vehicle", "windows", "setup_time", "spot", "max_late", "late_cost"),
)
#: In a route, the id of a break.
BREAK = "(break)"
#: A drop-off has those of its pickup.
SHARED_FIELDS = ("request_time", "mandatory", "value")


def checked_id(id: object) -> str:
    if not isinstance(id, str) or not id.strip():
        raise InputError(f"an id must be text that is not empty, not {id!r}")
    if any("\ud800" <= letter <= "\udfff" for letter in id):
        raise InputError(f"the id {id!r} is not valid Unicode")
    return id


def skill_names(name: str, skills: object) -> tuple[str, ...]:
    """Names, given one by one or separated by semicolons."""
    given: Any = skills.split(";") if isinstance(skills, str) else () if skills is None else skills
    names: list[Any] = (
        list(given) if isinstance(given, Iterable) and not isinstance(given, dict) else [None]
    )
    if not all(isinstance(skill, str) for skill in names):
        raise InputError(f"{name} must be names, not {skills!r}")
    return tuple(sorted({skill.strip() for skill in names} - {""}))


def _vehicle_names(_: str, given: Any) -> str:
    names = given if isinstance(given, list | tuple) and given else [given]
    return ";".join(checked_id(str(id) if type(id) is int else id) for id in names)


def allowance(name: str, value: object) -> float:
    """Files have no infinity, and None means that nothing was said."""
    return min(limit(name, value), LARGEST_NUMBER)


def slack(bound: Any) -> Any:
    """By how much a sum may pass a bound through rounding alone."""
    return np.minimum(1e-7, 1e-10 * bound)


@dataclass(frozen=True)
class Place:
    """A depot or a customer.

    Attributes
    ----------
    id : str
        The user's own name for it.
    request_time : float
        When the customer asks; 0 for a depot.
    service_time : float
        How long a vehicle stays after it arrives.
    mandatory : bool
        Whether every plan must serve it; false for a depot.
    window_start, window_end : float
        Service begins within these times. A depot's window narrows the shifts of its vehicles.
    demand : float or dict
        The load that is collected here, and is aboard until the next depot or its drop-off. With
        several kinds of load, it is an amount by kind, such as ``{"kg": 80, "m3": 2}``.
    value : float
        What serving it is worth.
    skills : tuple of str
        Its vehicle must have them all.
    delivery : float or dict
        The load that is brought here from a depot.
    pickup_id : str or None
        It is the drop-off of the customer with this id, whose `demand` leaves the vehicle here. The
        two are served as one, and share the pickup's request time, value and `mandatory`.
    vehicle : str or None
        The id of the only vehicle that may serve it, or the `group` of several. Several such
        names are given as a list, or as one text with semicolons.
    windows : tuple of pairs
        Up to four windows, each a start and an end. The first that can be reached is used. They set
        `window_start` and `window_end` to the first start and the last end. With only one window,
        this is empty.
    setup_time : float
        It passes here beside the service, unless the stop before is at the same place. The window
        is for the start of both.
    spot : str or None
        Places with the same are at the same place, whatever their coordinates. On a day with setup
        times, a reader takes it from the ``node`` of a matrix.
    max_late, late_cost : float or None
        Service may begin so long after the last window has ended, and each unit of that time costs
        so much. A price without a limit allows any amount.
    """

    id: str
    request_time: float = 0.0
    service_time: float = 0.0
    mandatory: bool = False
    window_start: float = 0.0
    window_end: float = math.inf
    demand: Load = 0.0
    value: float = 1.0
    skills: tuple[str, ...] = ()
    delivery: Load = 0.0
    pickup_id: str | None = None
    vehicle: str | None = None
    windows: Windows = ()
    _: KW_ONLY
    setup_time: float = 0.0
    spot: str | None = None
    max_late: float | None = None
    late_cost: float | None = None

    def __post_init__(self) -> None:
        of, own = f" of {checked_id(self.id)!r}", vars(self)
        for name in "request_time", "service_time":
            own[name] = number(name + of, own[name])
        own["mandatory"] = flag("mandatory" + of, self.mandatory)
        for name, check in _RULE_CHECKS.items():
            if own[name] is not _DEFAULTS[name]:
                own[name] = _DEFAULTS[name] if own[name] is None else check(name + of, own[name])
        if self.windows:
            span = self.windows[0][0], self.windows[-1][1]
            if (self.window_start, self.window_end) not in (span, (0, math.inf)):
                raise InputError(f"give the windows{of} or one window's start and end, not both")
            own["window_start"], own["window_end"] = span
            own["windows"] = self.windows * (len(self.windows) > 1)
        if self.window_end < self.window_start:
            raise InputError(
                f"the window{of} closes at {self.window_end:g}, before it opens at "
                f"{self.window_start:g}"
            )


_DEFAULTS = {field.name: field.default for field in fields(Place)}
_RULE_CHECKS: dict[str, Any] = {
    "window_start": number,
    "window_end": limit,
    "demand": checked_load,
    "value": positive,
    "skills": skill_names,
    "delivery": checked_load,
    "pickup_id": lambda _, id: checked_id(id),
    "vehicle": _vehicle_names,
    "windows": checked_windows,
    "setup_time": number,
    "max_late": allowance,
    "late_cost": number,
    "spot": lambda _, spot: checked_id(str(spot)),
}
#: Where a break is taken to be: it has no rules, and its stop says when it is over.
REST = Place(BREAK)


def drop_off_id(pickup: str) -> str:
    """For a pair that is given with one id."""
    return f"{pickup} drop-off"


def following(drop_off: Place, pickup: Place) -> Place:
    """A drop-off with what it shares with its pickup."""
    if pickup.pickup_id is not None:
        raise InputError(f"the pickup of {drop_off.id!r} is {pickup.id!r}, which is a drop-off")
    for own in pickup, drop_off:
        if own.delivery:
            raise InputError(f"{own.id!r} is one stop of a pair, so it cannot get a delivery too")
    shared = {name: getattr(pickup, name) for name in SHARED_FIELDS}
    return replace(drop_off, pickup_id=pickup.id, **shared)


def place_to_json(place: Place) -> Json:
    return {
        name: windows_to_json(value) if name == "windows" else value
        for name, value in vars(place).items()
        if name not in RULE_FIELDS or value != _DEFAULTS[name]
    }


def whole_text(text: str) -> str:
    """Half of an emoji, as a program leaves it that cuts text short, could not be written."""
    mended = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    if mended.count("\ufffd") > text.count("\ufffd"):
        warnings.warn(f"half a character is replaced in {mended!r}", stacklevel=2)
    return mended


def checked_details(details: object) -> dict[str, str]:
    details = details or {}
    if not isinstance(details, Mapping) or not all(
        isinstance(text, str) for pair in details.items() for text in pair
    ):
        raise InputError(f"details must map headings to text, not {details!r}")
    return {whole_text(title): whole_text(text) for title, text in details.items()}


def past(value: float, bound: float) -> bool:
    return value > bound and value > bound + 2 * slack(bound)
