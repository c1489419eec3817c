"""Whether a day that an earlier release saved, and a fresh one, may be two readings of one file.

They are compared field by field. A field may differ only where one reading has nothing in it at
all, where it is in another unit throughout, or where the reader knows that it has changed.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..._base.storage import digest
from ..._files.cells.units import SECONDS
from ..._files.roles.headers import is_named
from ..._model.day.account import Account
from ..._model.day.instance import Instance, has_place, instance_to_json, rows_of, travel_of
from ..._model.day.load import amounts
from ..._model.day.place import REST, RULE_FIELDS, Place, drop_off_id
from ..._model.day.vehicle import ALIKE, Vehicle
from ..._model.rules.setup import stay_at
from .state import State

_FACTORS = [a / b for a in SECONDS.values() for b in SECONDS.values()]


def same_places(saved: State, fresh: State) -> bool:
    old, new = saved.fleet.instance, fresh.fleet.instance
    if old.day_start != new.day_start or (account := new.account) is None:
        return False
    first = saved.notes.get("first_version") == 1
    added = {drop_off_id(p.pickup_id) for p in new.customers if p.pickup_id}
    today = [p for p in new.customers if p.id not in added or has_place(old, p.id)]
    then = old.customers[: len(today)]
    if len(then) < len(today) or not _nothing_else(saved, old.customers[len(today) :]):
        return False
    for a, b in zip(then, today, strict=True):  # Another column may have had the ids, or none.
        other = a.id.isdigit() or a.id in new.details.get(b.id, {}).values() or not new.details
        if a.id != b.id and not (other and "id" in account.guessed_roles):
            return False
    changed = {event.id for event in saved.events if event.kind == "correct"}
    pairs = [(a, b) for a, b in zip(then, today, strict=True) if a.id not in changed]
    pairs += [(old.place(old.depot), new.place(new.depot))]
    unread = {*RULE_FIELDS} if first else set()
    unread |= {name for name in vars(REST) if name.startswith(tuple(account.reread))}
    return _same_ways(old, new, pairs) and all(
        _same_field(name, pairs[:-1], account)
        for name in (
            "request_time",
            "service_time",
            "window_start",
            "window_end",
            "value",
            "skills",
            "demand",
        )
        if name not in unread
    )


def _nothing_else(saved: State, more: Sequence[Place]) -> bool:
    """Whether these further customers of the saved day have all asked since it began."""
    old = saved.fleet.instance
    if not more or "times" in saved.notes:
        return not more
    travel, count = travel_of(old), int(rows_of(old, [more[0].id])[0])
    start: dict[str, Any] = {
        name: own[:count]
        for name in ("points", "nodes")
        if (own := getattr(travel, name)) is not None
    }
    start["matrix"] = None if travel.matrix is None else travel.matrix[:count, :count]
    start["tables"] = {name: table[:count, :count] for name, table in travel.tables.items()}
    forms = [replace(travel, **start)]
    if travel.points is not None:  # A request with travel times has made a matrix of it.
        forms.append(replace(forms[0], matrix=None))
    begun = (replace(old, places=old.places[:count], _travel=own) for own in forms)
    corrected = any(event.kind == "correct" for event in saved.events)
    return corrected or saved.notes["instance"] in (digest(instance_to_json(own)) for own in begun)


def _same_ways(old: Instance, new: Instance, pairs: list[tuple[Place, Place]]) -> bool:
    """Of the legs from each place to the next and back, and to and from the depot."""
    times, points = [], []
    for side, day in enumerate((old, new)):
        travel, rows = travel_of(day), rows_of(day, [pair[side].id for pair in pairs])
        others = np.concatenate([np.roll(rows, 1), np.full_like(rows, rows[-1])])
        ends = np.tile(rows, 2), others
        times.append(np.concatenate([travel.times(*way) for way in (ends, ends[::-1])]))
        where = travel.points if travel.nodes is None else travel.nodes
        points += [] if where is None else [where[rows]]
    return (len(points) < 2 or np.array_equal(*points)) and _but_for_a_unit(*times)


def _but_for_a_unit(old: Any, new: Any) -> bool:
    return any(np.allclose(np.multiply(old, factor), new, 1e-9, 0) for factor in _FACTORS)


def _same_field(name: str, pairs: list[tuple[Place, Place]], account: Account) -> bool:
    old, new = ([_plain(name, pair[side]) for pair in pairs] for side in (0, 1))
    nothing = _plain(name, Place("?"))
    together = [stay_at(place, False) for _, place in pairs]  # Release 0.8 read VROOM's setup so.
    if old == new or (name == "service_time" and old == together):
        return True
    if all(own == nothing for own in old):  # The release may not have known the header.
        title = account.columns.get(name, "")
        return not is_named(title, name) or (name == "value" and bool(account.values))
    if all(own == nothing for own in new):
        return name not in account.columns and bool(account.left_out)
    return name.endswith("_time") and _but_for_a_unit(old, new)


def _plain(name: str, own: Place | Vehicle) -> Any:
    """As every release that reads a field reads it."""
    value = getattr(own, name)
    if name == "skills":
        return {re.sub(r"""[\[\]{}"']""", "", skill).casefold() for skill in value}
    if isinstance(own, Place) and name == "window_end" and own.windows:
        return own.windows[0][1]
    if isinstance(own, Place) and name == "demand":
        value = own.demand or own.delivery
    return next(iter(amounts(value).values())) if name in ("demand", "capacity") else value


def same_fleet(saved: State, fresh: State, account: Account | None) -> bool:
    """`account` is that of the fresh fleet's table."""
    old, new = saved.fleet.vehicles[: saved.settings.vehicles], fresh.fleet.vehicles
    if account is None:
        return saved.notes.get("first_version") == 1 and len(old) == len(new)
    if account.columns.keys() & {"count", "available", "unavailable"}:
        rows = {own.id: own for own in old}
        known = [(rows.get(own.group or own.id), own) for own in new]
        pairs = [(a, replace(b, id=a.id)) for a, b in known if a]
        if len(pairs) < len(new):
            return False
    elif len(old) == len(new):
        pairs = list(zip(old, new, strict=True))
    else:
        return False
    instance = saved.fleet.instance
    unread = replace(ALIKE, start=instance.depot, end=instance.end_depot)
    for name in (field.name for field in fields(Vehicle) if field.compare):
        then, today = ([_plain(name, pair[side]) for pair in pairs] for side in (0, 1))
        misread = name == "shift_end" and "max_duty" in account.columns  # It was read as that.
        if misread or name.startswith(tuple(account.reread)):
            continue
        if then != today and any(own != _plain(name, unread) for own in then):
            return False
    return True
