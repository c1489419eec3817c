"""Looks up the vehicles and the stops that a plan names."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import count, islice, pairwise

from ..._base.errors import InputError, listing
from ..._model.day.instance import Instance, has_place
from ..._model.day.place import BREAK
from ..._model.day.vehicle import ALIKE, Vehicle
from .entries import RELOAD, Entry, Written

#: So many wrong rows are named at once.
LISTED = 10


def vehicles_of(written: Written, most: int | None) -> int | list[Vehicle]:
    """Where no fleet is given, the plan names the vehicles, and any further ones are numbered."""
    names, numbers = list(map(str, written.tours)), [k for k in written.tours if type(k) is int]
    size = most or max(len(names), max(numbers, default=0) + 1)
    if len(names) > size:
        raise InputError(f"{written.source}: has {len(names)} vehicles, but the day has {size}")
    if numbers or set(names) <= set(map(str, range(size))):
        return size
    others = (str(number) for number in count(1) if str(number) not in names)
    return [replace(ALIKE, id=id) for id in (*names, *islice(others, size - len(names)))]


def tours_of(
    written: Written, instance: Instance, vehicles: Sequence[Vehicle]
) -> dict[int, list[Entry]]:
    """By the number of each vehicle that is named, without the depots that begin and end a tour."""
    tours, seen, faults = dict[int, list[Entry]](), dict[str, str](), list[str]()
    for name, entries in written.tours.items():
        k = _vehicle(name, vehicles, ", ".join([written.source, *(e.where for e in entries[:1])]))
        if k in tours:
            raise InputError(f"{written.source}: vehicle {vehicles[k].id} is named in two ways")
        own = vehicles[k]
        entries = [e._replace(id=own.reload or own.start) if e.id == RELOAD else e for e in entries]
        for id, where in entries:
            if id != BREAK and not has_place(instance, id):
                like = [own.id for own in instance.places if own.id.casefold() == id.casefold()]
                faults.append(
                    f"{where}: the day has no {id!r}" + f", but {listing(like)}" * bool(like)
                )
            elif id in seen:
                faults.append(f"{where}: {id!r} comes again, after {seen[id]}")
            elif id != BREAK and id not in instance.depots:
                seen[id] = where
        tours[k] = _between_depots(entries, own, instance)
    if faults:
        more = f"; and {len(faults) - LISTED} more" * (len(faults) > LISTED)
        raise InputError(f"{written.source}, {'; '.join(faults[:LISTED])}{more}")
    return tours


def _vehicle(name: object, vehicles: Sequence[Vehicle], where: str) -> int:
    ids = [own.id for own in vehicles]
    if type(name) is int and 0 <= name < len(ids):
        return name
    alike = [k for k, id in enumerate(ids) if id.casefold() == str(name).casefold()]
    if name in ids or (len(alike) == 1 and isinstance(name, str)):
        return ids.index(name) if name in ids else alike[0]
    raise InputError(f"{where}: the fleet has no vehicle {name!r}; it has {listing(ids[:20])}")


def _between_depots(entries: list[Entry], own: Vehicle, instance: Instance) -> list[Entry]:
    """A trip whose rows have all been moved leaves its two depots side by side."""
    pairs = pairwise([Entry("", ""), *entries])
    entries = [entry for last, entry in pairs if entry.id == BREAK or entry.id != last.id]
    for depot, side in (own.end, -1), (own.start, 0):
        legs = [index for index, entry in enumerate(entries) if entry.id != BREAK]
        if legs and entries[legs[side]].id == depot:
            del entries[legs[side]]
    return entries * any(entry.id not in (BREAK, *instance.depots) for entry in entries)
