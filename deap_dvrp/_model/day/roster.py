"""The vehicles that a day is planned with, made from those that the user has stated."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..._base.errors import InputError, PlaceError, listing, whole
from ..._base.storage import Json
from ..travel.travel import times_table
from .account import Account
from .instance import Instance, travel_of, vroom_of, with_kinds_of
from .load import Load, amounts, checked_capacity, in_kinds, limit
from .objectives import Objectives, Wanted, by_cost, objectives_in, uses_own_fleet
from .owners import with_owners
from .times import told
from .vehicle import ALIKE, ANYWHERE, BREAK_FIELDS, MAX_VEHICLES, Vehicle, has_costs, has_kinds


def placed(
    vehicle: Vehicle,
    index: int,
    instance: Instance,
    capacity: Load,
    shift_end: float | None,
    reload: str | None = None,
) -> Vehicle:
    """With an id and both depots, and within its depots' windows and the day's own limits."""
    id, aliases = vehicle.id or str(index), instance.account.aliases if instance.account else {}
    given = vehicle.start, vehicle.end or vehicle.start, vehicle.reload or reload or ""
    start, end, reload = (aliases.get(name, name) for name in given)
    start, end = start or instance.depot, end or instance.end_depot
    for name in start, *[end] * (end != ANYWHERE), *filter(None, [reload]):
        if name not in instance.depots:
            raise InputError(
                f"vehicle {id!r}: {name!r} is no depot; those are {listing(instance.depots[:20])}"
            )
    if vehicle.profile and times_table(vehicle.profile) not in travel_of(instance).tables:
        raise InputError(f"vehicle {id!r}: the instance has no profile {vehicle.profile!r}")
    opens = max(vehicle.shift_start, instance.place(start).window_start)
    closes = min(vehicle.shift_end, limit("shift_end", shift_end))
    if end != ANYWHERE:
        closes = min(closes, instance.place(end).window_end)
    room: dict[str, float] = {}
    for own in vehicle.capacity, checked_capacity("capacity", capacity), instance.capacity:
        for kind, most in amounts(in_kinds(own, instance.kinds)).items():
            room[kind] = min(most, room.get(kind, math.inf))
    if closes < opens:
        start, end = (told(time, instance.day_start) for time in (opens, closes))
        raise InputError(
            f"vehicle {id!r} cannot start before {start}, but must be done by {end}: see "
            "its shift, its depots' windows and the day's shift end"
        )
    shift: Json = {"shift_start": opens, "shift_end": closes}
    if why := _no_break(vehicle, opens):
        warnings.warn(f"vehicle {id!r} gets no break, since {why}", stacklevel=2)
        shift |= dict.fromkeys(BREAK_FIELDS)
    return replace(
        vehicle, id=id, start=start, end=end, capacity=room, reload=reload, stands=None, **shift
    )


def _no_break(vehicle: Vehicle, shift_start: float) -> str | None:
    if not vehicle.break_time:
        stated = vehicle.break_start or vehicle.break_end < math.inf
        return "it has no break_time" if stated else None
    if vehicle.break_end == math.inf:
        return "no break_end says by when that must begin"
    return "its shift starts after break_end" if vehicle.break_end < shift_start else None


def each_of(vehicle: object) -> Iterator[Vehicle]:
    """The single vehicles that one with a count stands for."""
    if not isinstance(vehicle, Vehicle):
        raise InputError(f"vehicles must be a number or a list of Vehicle, not of {vehicle!r}")
    if vehicle.count == 1:
        yield vehicle
        return
    for number in range(1, vehicle.count + 1):
        id = vehicle.id and f"{vehicle.id} {number}"
        yield replace(vehicle, id=id, count=1, group=vehicle.group or vehicle.id)


def overlap(one: Vehicle, other: Vehicle) -> bool:
    return one.shift_start < other.shift_end and other.shift_start < one.shift_end


def fleet_for(
    instance: Instance,
    vehicles: int | Sequence[Vehicle],
    capacity: Load = None,
    shift_end: float | None = None,
    reload: str | None = None,
) -> list[Vehicle]:
    """A number stands for so many alike, with every skill. An id that comes again is a further
    shift of that vehicle, and gets its number in brackets."""
    if isinstance(vehicles, str) or not isinstance(vehicles, Sequence):
        vehicles = [ALIKE] * whole("vehicles", vehicles, 1, MAX_VEHICLES)
    count = sum(own.count if isinstance(own, Vehicle) else 1 for own in vehicles)
    whole("the number of vehicles", count, 1, MAX_VEHICLES)
    fleet, shifts = dict[str, Vehicle](), dict[str, list[Vehicle]]()
    for index, given in enumerate(vehicles):
        try:
            for single in each_of(given):
                own = placed(single, len(fleet), instance, capacity, shift_end, reload)
                earlier, id = shifts.setdefault(own.id, []), own.id
                if any(overlap(own, other) for other in earlier):
                    raise InputError(f"the vehicle id {id!r} is repeated, and its shifts overlap")
                earlier.append(own)
                if earlier[1:]:
                    own = replace(own, id=f"{id} ({len(earlier)})", group=own.group or id)
                if fleet.setdefault(own.id, own) is not own:
                    raise InputError(f"the vehicle id {own.id!r} is repeated")
        except InputError as error:
            raise PlaceError(str(error), index) from error
    return list(fleet.values())


class VehicleList(list[Vehicle]):
    """A list of vehicles, with the `account` of how it was read."""

    account: Account
    #: Why the costs that its table states could not be read.
    unpriced: str | None = None
    #: The ids of the rows that are not available.
    absent: Sequence[str] = ()


def objectives_for(instance: Instance, given: Wanted) -> Objectives:
    """A problem for VROOM is about cost."""
    return objectives_in("cost" if given is None and vroom_of(instance) else given)


def vehicles_for(
    instance: Instance, vehicles: int | Sequence[Vehicle] | None, objectives: Objectives
) -> int | Sequence[Vehicle]:
    """Those that a day is planned with."""
    if by_cost(objectives) and isinstance(vehicles, VehicleList) and vehicles.unpriced:
        raise InputError(vehicles.unpriced)
    if vehicles is None and (uses_own_fleet(objectives) or vroom_of(instance)) and instance.fleet:
        return instance.fleet
    limits = (most for own in instance.fleet for most in amounts(own.capacity).values())
    special = any(has_costs(own) or own.reload for own in instance.fleet)
    special = special or any(most < instance.capacity for most in limits)
    if special and not isinstance(vehicles, Sequence):
        warnings.warn(
            "the capacities, costs and reloads of the file's own vehicles are not used; "
            "--objectives cost without --vehicles uses them",
            stacklevel=3,
        )
    if vehicles is None and "vehicles" in objectives:
        raise InputError(
            "to count vehicles, say how many there could be: give --vehicles or --fleet"
        )
    return 1 if vehicles is None else vehicles


def loaded_day(instance: Instance, vehicles: object) -> Instance:
    """With every kind of load that these vehicles have a capacity for, and with the customers'
    vehicles spelt as they are."""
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
    if not any(place.vehicle for place in instance.customers):
        return instance
    given = [ALIKE] * min(vehicles, MAX_VEHICLES) if isinstance(vehicles, int) else given
    singles = [single for own in given for single in each_of(own)]
    return with_owners(instance, singles, getattr(vehicles, "absent", ()))
