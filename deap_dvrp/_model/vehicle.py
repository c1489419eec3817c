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
from .instance import Instance, with_kinds_of
from .load import Load, amounts, checked_capacity, in_kinds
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

    def __post_init__(self) -> None:
        own = vars(self)
        for name in "id", "start", "end", "reload":
            text = str(own[name]) if type(own[name]) is int else own[name]
            own[name] = "" if text is None or text == "" else checked_id(text)
        own["shift_start"] = number("shift_start", self.shift_start or 0)
        own["shift_end"] = limit("shift_end", self.shift_end)
        own["capacity"] = checked_capacity("capacity", self.capacity)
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


def has_kinds(vehicle: Vehicle) -> bool:
    return isinstance(vehicle.capacity, dict)


def depots_of(vehicle: Vehicle) -> tuple[str | None, ...]:
    """Every other stop of its route is a customer."""
    return vehicle.start, vehicle.end, vehicle.reload


def shown_id(vehicle: Vehicle) -> int | str:
    """For tables and GeoJSON, in which a vehicle without a name of its own is a number."""
    return int(vehicle.id) if re.fullmatch("0|[1-9][0-9]{0,3}", vehicle.id) else vehicle.id


def placed(
    vehicle: Vehicle,
    index: int,
    instance: Instance,
    capacity: Load,
    shift_end: float | None,
    reload: str | None = None,
) -> Vehicle:
    """With an id and both depots, and within its depots' windows and the day's own limits."""
    if not isinstance(vehicle, Vehicle):
        raise InputError(f"vehicles must be a number or a list of Vehicle, not of {vehicle!r}")
    id, start = vehicle.id or str(index), vehicle.start or instance.depot
    end = vehicle.end or vehicle.start or instance.end_depot
    reload = vehicle.reload or reload
    for name in start, *[end] * (end != ANYWHERE), *filter(None, [reload]):
        if name not in instance.depots:
            raise InputError(
                f"vehicle {id!r}: {name!r} is no depot; those are {listing(instance.depots[:20])}"
            )
    opens = max(vehicle.shift_start, instance.place(start).window_start)
    closes = min(vehicle.shift_end, limit("shift_end", shift_end))
    if end != ANYWHERE:
        closes = min(closes, instance.place(end).window_end)
    room: dict[str, float] = {}
    for given in vehicle.capacity, checked_capacity("capacity", capacity), instance.capacity:
        for kind, most in amounts(in_kinds(given, instance.kinds)).items():
            room[kind] = min(most, room.get(kind, math.inf))
    if closes < opens:
        raise InputError(
            f"vehicle {id!r} cannot start before {opens:g}, but must be done by {closes:g}: see "
            "its shift, its depots' windows and the day's shift end"
        )
    shift: Json = {"shift_start": opens, "shift_end": closes}
    return replace(vehicle, id=id, start=start, end=end, capacity=room, reload=reload, **shift)


def fleet_for(
    instance: Instance,
    vehicles: int | Sequence[Vehicle],
    capacity: Load = None,
    shift_end: float | None = None,
    reload: str | None = None,
) -> list[Vehicle]:
    """A number stands for so many alike, with every skill."""
    if isinstance(vehicles, str) or not isinstance(vehicles, Sequence):
        vehicles = [ALIKE] * whole("vehicles", vehicles, 1, MAX_VEHICLES)
    whole("the number of vehicles", len(vehicles), 1, MAX_VEHICLES)
    fleet: dict[str, Vehicle] = {}
    for index, given in enumerate(vehicles):
        try:
            vehicle = placed(given, index, instance, capacity, shift_end, reload)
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
    special = any(
        has_costs(own) or own.reload or own.capacity < instance.capacity for own in instance.fleet
    )
    if special and not isinstance(vehicles, Sequence):
        warnings.warn(
            "the capacities, costs and reloads of the file's own vehicles are not used; "
            "--objectives cost without --vehicles uses them",
            stacklevel=3,
        )
    return 1 if vehicles is None else vehicles


def loaded_day(instance: Instance, vehicles: object) -> Instance:
    """With every kind of load that these vehicles have a capacity for."""
    given = vehicles if isinstance(vehicles, Sequence) else ()
    instance = with_kinds_of(instance, (own.capacity for own in given if isinstance(own, Vehicle)))
    named = [own.capacity for own in given if isinstance(own, Vehicle) and has_kinds(own)]
    limited = {kind for each in named for kind in amounts(in_kinds(each, instance.kinds))}
    loads = [load for p in instance.customers for load in (p.demand, p.delivery) if named and load]
    carried = {kind for load in loads for kind in amounts(load)}
    if limited - carried and carried - limited:
        warnings.warn(
            f"the capacities in {listing(sorted(limited - carried))} limit no load, and there is "
            f"none for {listing(sorted(kind or 'plain numbers' for kind in carried - limited))}",
            stacklevel=3,
        )
    return instance


def vehicle_to_json(vehicle: Vehicle) -> Json:
    return {name: None if value == math.inf else value for name, value in vars(vehicle).items()}


def vehicles_from_json(data: Json, count: int, depot: str, end_depot: str) -> list[Vehicle]:
    """Files of version 1 have only a number of vehicles."""
    if "vehicles" in data:
        return [Vehicle(**vehicle) for vehicle in data["vehicles"]]
    return [Vehicle(str(k), depot, end_depot, skills=(EVERY_SKILL,)) for k in range(count)]
