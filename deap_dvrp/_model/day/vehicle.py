"""A vehicle as the user states it, and as it is once depots and limits are filled in."""

from __future__ import annotations

import math
import re
from dataclasses import KW_ONLY, dataclass, field

from ..._base.errors import InputError, number, positive, whole
from ..._base.storage import Json
from .load import Load, checked_capacity
from .place import BREAK, allowance, checked_details, checked_id, limit, skill_names

#: The end of a vehicle whose day ends when its last service does.
ANYWHERE = "anywhere"
#: The skill that stands for all.
EVERY_SKILL = "*"
MAX_VEHICLES = 1000
#: What a vehicle costs, unless it says otherwise.
COSTS = {"fixed_cost": 0.0, "distance_cost": 1.0, "time_cost": 0.0}
#: The limits on a vehicle's whole day, and the fields of its break.
LIMITS = ("max_stops", "max_distance", "max_duty")
BREAK_FIELDS = ("break_start", "break_end", "break_time")
OVERTIME = ("max_overtime", "overtime_cost")


@dataclass(frozen=True)
class Vehicle:
    """One vehicle of a fleet. Pass a list of them in place of their number.

    Attributes
    ----------
    id : str
        Default: its number in the fleet, from 0.
    start, end : str
        Depots. By default the start is the instance's, and the end is the start given here, or else
        the instance's end depot. With ``"anywhere"``, its day ends when its last service does.
    shift_start, shift_end : float
        It leaves no earlier, and is done no later.
    capacity : float or dict
        The most that it carries, or the most of each kind, such as ``{"kg": 800, "m3": 6}``. A kind
        that is not named has no limit.
    skills : tuple of str
        Given as names, or as one text with semicolons. ``"*"`` stands for every skill.
    fixed_cost, distance_cost, time_cost : float
        If it serves anyone, it costs so much once, so much per unit of distance, and so much per
        unit of time from its first departure until it is done.
    reload : str, optional
        A depot that it may return to within a plan, to unload and to load deliveries.
    count : int
        It stands for so many alike, whose ids are its own with a number.
    speed : float, optional
        In place of the day's.
    max_stops, max_distance, max_duty : float
        Limits on its whole day: the customers that it visits, how far it drives, and the time from
        its first departure until it is done.
    break_start, break_end, break_time : float
        It takes one rest of `break_time`, begun within these times at a stop or a depot, unless it
        is done by `break_end`.
    group : str
        A further name by which a customer can ask for it. Vehicles that come from a `count`, or
        from listing one id for several shifts, have that id here.
    details : dict
        Text by heading, such as the driver's name, which is shown on the vehicle's sheet. Two
        vehicles that differ only in this are equal.
    max_overtime, overtime_cost : float or None
        It may be done so long after its shift, and each unit of that time costs so much on top of
        `time_cost`. A price without a limit allows any amount.
    profile : str
        It has the travel times of this name among the instance's profiles.
    driving_cost, max_driving : float
        The price of each unit of time at the wheel, and the most of it. Traffic does not count.
    stands : str or None
        Where it has broken down. Only :meth:`Dispatcher.breakdown` sets this.
    """

    id: str = ""
    start: str = ""
    end: str = ""
    shift_start: float = 0.0
    shift_end: float = math.inf
    capacity: Load = math.inf
    skills: tuple[str, ...] = ()
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    time_cost: float = 0.0
    reload: str | None = None
    count: int = 1
    speed: float | None = None
    max_stops: float = math.inf
    max_distance: float = math.inf
    max_duty: float = math.inf
    break_start: float = 0.0
    break_end: float = math.inf
    break_time: float = 0.0
    group: str = ""
    details: dict[str, str] = field(default_factory=dict, compare=False, repr=False)
    _: KW_ONLY
    max_overtime: float | None = None
    overtime_cost: float | None = None
    profile: str = ""
    driving_cost: float = 0.0
    max_driving: float = math.inf
    stands: str | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        own = vars(self)
        for name in "id", "start", "end", "reload", "group", "profile":
            text = str(own[name]) if type(own[name]) is int else own[name]
            own[name] = "" if text is None or text == "" else checked_id(text)
        for name in "shift_start", "break_start", "break_time", "driving_cost":
            own[name] = number(name, own[name] or 0)
        for name in "shift_end", "break_end", "max_driving", *LIMITS:
            own[name] = limit(name, own[name])
        if self.max_stops < math.inf and self.max_stops % 1:
            raise InputError(f"max_stops must be a whole number, not {self.max_stops:g}")
        own["count"] = whole("count", 1 if self.count is None else self.count, 1, MAX_VEHICLES)
        own["speed"] = None if self.speed is None else positive("speed", self.speed)
        for name, check in zip(OVERTIME, (allowance, number), strict=True):
            own[name] = None if own[name] is None else check(name, own[name])
        own["capacity"] = checked_capacity("capacity", self.capacity)
        own["skills"] = skill_names("skills", self.skills)
        own["details"] = checked_details(self.details)
        for name, default in COSTS.items():
            own[name] = default if own[name] is None else number(name, own[name])
        for name in "shift", "break":
            start, end = own[f"{name}_start"], own[f"{name}_end"]
            if end < start:
                raise InputError(f"the {name} ends at {end:g}, before it starts at {start:g}")


#: What a number of vehicles stands for.
ALIKE = Vehicle(skills=(EVERY_SKILL,))


def pace_of(vehicle: Vehicle, speed: float) -> float:
    """How many times as long it takes for a leg as a vehicle of the day's speed."""
    return speed / (vehicle.speed or speed)


def has_costs(vehicle: Vehicle) -> bool:
    usual = COSTS | {"driving_cost": 0.0}
    return any(getattr(vehicle, name) != default for name, default in usual.items())


def has_kinds(vehicle: Vehicle) -> bool:
    return isinstance(vehicle.capacity, dict)


def depots_of(vehicle: Vehicle) -> tuple[str | None, ...]:
    return vehicle.start, vehicle.end, vehicle.reload, vehicle.stands


def is_customer(vehicle: Vehicle, id: str) -> bool:
    """Of a stop of its route."""
    return id not in (vehicle.start, vehicle.end, vehicle.reload, vehicle.stands, BREAK)


def shown_id(vehicle: Vehicle) -> int | str:
    """For tables and GeoJSON, in which a vehicle without a name of its own is a number."""
    return int(vehicle.id) if re.fullmatch("0|[1-9][0-9]{0,3}", vehicle.id) else vehicle.id


def vehicle_to_json(vehicle: Vehicle) -> Json:
    own = {name: None if value == math.inf else value for name, value in vars(vehicle).items()}
    unsaid = [name for name in ("details", "stands", *OVERTIME) if own[name] in (None, {})]
    unsaid += [name for name in ("profile", "driving_cost") if not own[name]]
    unsaid += ["max_driving"] * (vehicle.max_driving == math.inf)
    return {name: value for name, value in own.items() if name not in unsaid}


def vehicles_from_json(data: Json, count: int, depot: str, end_depot: str) -> list[Vehicle]:
    """Files of version 1 have only a number of vehicles."""
    if "vehicles" in data:
        return [Vehicle(**vehicle) for vehicle in data["vehicles"]]
    return [Vehicle(str(k), depot, end_depot, skills=(EVERY_SKILL,)) for k in range(count)]
