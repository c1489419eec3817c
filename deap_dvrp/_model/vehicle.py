"""A vehicle as the user states it, and as it is once depots and limits are filled in."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

from .._base.errors import InputError, PlaceError, listing, number, whole
from .._base.storage import Json
from .account import Account
from .instance import Instance
from .objectives import Objectives, by_cost
from .place import checked_id, limit, skill_names

#: The end of a vehicle whose day ends when its last service does.
ANYWHERE = "anywhere"
#: The skill that stands for all.
EVERY_SKILL = "*"
MAX_VEHICLES = 1000
#: What a vehicle costs, unless it says otherwise.
COSTS = {"fixed_cost": 0.0, "distance_cost": 1.0, "time_cost": 0.0}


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
    capacity : float
        The most that it carries.
    skills : tuple of str
        Given as names, or as one text with semicolons. ``"*"`` stands for every skill.
    fixed_cost, distance_cost, time_cost : float
        If it serves anyone, it costs so much once, so much per unit of distance, and so much per
        unit of time from its first departure until it is done.
    """

    id: str = ""
    start: str = ""
    end: str = ""
    shift_start: float = 0.0
    shift_end: float = math.inf
    capacity: float = math.inf
    skills: tuple[str, ...] = ()
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    time_cost: float = 0.0

    def __post_init__(self) -> None:
        own = vars(self)
        for name in "id", "start", "end":
            text = str(own[name]) if type(own[name]) is int else own[name]
            own[name] = "" if text is None or text == "" else checked_id(text)
        own["shift_start"] = number("shift_start", self.shift_start or 0)
        own["shift_end"] = limit("shift_end", self.shift_end)
        own["capacity"] = limit("capacity", self.capacity)
        own["skills"] = skill_names("skills", self.skills)
        for name, default in COSTS.items():
            own[name] = default if own[name] is None else number(name, own[name])
        if self.shift_end < self.shift_start:
            raise InputError(
                f"the shift ends at {self.shift_end:g}, before it starts at {self.shift_start:g}"
            )


#: What a number of vehicles stands for.
ALIKE = Vehicle(skills=(EVERY_SKILL,))


def can_do(vehicle: Vehicle, skills: Sequence[str]) -> bool:
    return EVERY_SKILL in vehicle.skills or all(skill in vehicle.skills for skill in skills)


def has_costs(vehicle: Vehicle) -> bool:
    return any(getattr(vehicle, name) != default for name, default in COSTS.items())


def shown_id(vehicle: Vehicle) -> int | str:
    """For tables and GeoJSON, in which a vehicle without a name of its own is a number."""
    return int(vehicle.id) if re.fullmatch("0|[1-9][0-9]{0,3}", vehicle.id) else vehicle.id


def placed(
    vehicle: Vehicle,
    index: int,
    instance: Instance,
    capacity: float | None,
    shift_end: float | None,
) -> Vehicle:
    """With an id and both depots, and within its depots' windows and the day's own limits."""
    if not isinstance(vehicle, Vehicle):
        raise InputError(f"vehicles must be a number or a list of Vehicle, not of {vehicle!r}")
    id, start = vehicle.id or str(index), vehicle.start or instance.depot
    end = vehicle.end or vehicle.start or instance.end_depot
    for name in [start] if end == ANYWHERE else [start, end]:
        if name not in instance.depots:
            raise InputError(
                f"vehicle {id!r}: {name!r} is no depot; those are {listing(instance.depots[:20])}"
            )
    opens = max(vehicle.shift_start, instance.place(start).window_start)
    closes = min(vehicle.shift_end, limit("shift_end", shift_end))
    if end != ANYWHERE:
        closes = min(closes, instance.place(end).window_end)
    room = min(vehicle.capacity, limit("capacity", capacity), instance.capacity)
    if closes < opens:
        raise InputError(
            f"vehicle {id!r} cannot start before {opens:g}, but must be done by {closes:g}: see "
            "its shift, its depots' windows and the day's shift end"
        )
    return replace(
        vehicle, id=id, start=start, end=end, shift_start=opens, shift_end=closes, capacity=room
    )


def fleet_for(
    instance: Instance,
    vehicles: int | Sequence[Vehicle],
    capacity: float | None = None,
    shift_end: float | None = None,
) -> list[Vehicle]:
    """A number stands for so many alike, with every skill."""
    if isinstance(vehicles, str) or not isinstance(vehicles, Sequence):
        vehicles = [ALIKE] * whole("vehicles", vehicles, 1, MAX_VEHICLES)
    whole("the number of vehicles", len(vehicles), 1, MAX_VEHICLES)
    fleet: dict[str, Vehicle] = {}
    for index, given in enumerate(vehicles):
        try:
            vehicle = placed(given, index, instance, capacity, shift_end)
            if fleet.setdefault(vehicle.id, vehicle) is not vehicle:
                raise InputError(f"the vehicle id {vehicle.id!r} is repeated")
        except InputError as error:
            raise PlaceError(str(error), index) from error
    return list(fleet.values())


class VehicleList(list[Vehicle]):
    """A list of vehicles, with the `account` of how it was read."""

    account: Account
    #: Why the costs that its table states could not be read.
    unpriced: str | None = None


def vehicles_for(
    instance: Instance, vehicles: int | Sequence[Vehicle] | None, objectives: Objectives
) -> int | Sequence[Vehicle]:
    """Those that a day is planned with."""
    if by_cost(objectives) and isinstance(vehicles, VehicleList) and vehicles.unpriced:
        raise InputError(vehicles.unpriced)
    if vehicles is None and by_cost(objectives) and instance.fleet:
        return instance.fleet
    special = any(has_costs(own) or own.capacity < instance.capacity for own in instance.fleet)
    if special and not isinstance(vehicles, Sequence):
        warnings.warn(
            "the capacities and costs of the file's own vehicles are not used; --objectives cost "
            "without --vehicles uses them",
            stacklevel=3,
        )
    return 1 if vehicles is None else vehicles


def vehicle_to_json(vehicle: Vehicle) -> Json:
    return {name: None if value == math.inf else value for name, value in vars(vehicle).items()}


def vehicles_from_json(data: Json, count: int, depot: str, end_depot: str) -> list[Vehicle]:
    """Files of version 1 have only a number of vehicles."""
    if "vehicles" in data:
        return [Vehicle(**vehicle) for vehicle in data["vehicles"]]
    return [Vehicle(str(k), depot, end_depot, skills=(EVERY_SKILL,)) for k in range(count)]
