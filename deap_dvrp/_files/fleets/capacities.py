"""The capacities in a fleet's table, matched with the kinds of load that the day has."""

from __future__ import annotations

import re

from ..._model.day.instance import Instance
from ..._model.day.load import Load
from ..cells.kinds import is_load
from ..cells.text import warn
from ..roles.declared import pattern
from ..roles.headers import has_word, outer_words
from ..tables.columns import Columns
from ..tables.kinds import WEIGHT, Kind, kind_of, load_reader, named_role
from ..tables.matching import is_limit, key_words

_WORDS = pattern("<limit>|<vehicle>|<about_loads>")


def _is_capacity(title: str) -> bool:
    words = outer_words(title)
    known = all(re.fullmatch(_WORDS, word) or kind_of(word).family for word in words)
    of_itself = has_word(pattern("<vehicle>|gross|total"), words)
    of_itself = of_itself and kind_of(title).family == WEIGHT  # It may be what the van weighs.
    return named_role(title) == "capacity" or bool(
        known and kind_of(title).family and not of_itself
    )


def choose_capacities(found: Columns, instance: Instance, loads: bool) -> dict[str, Kind]:
    """Take a column for each kind that has one. Return the day's kinds by the roles of these."""
    titles, kinds = found.table.titles, _kinds_of(instance)
    first, usual = next(iter(kinds.values())), list(found.options("capacity"))
    worded = {
        index: kind
        for index in found.free()
        for kind in kinds.values()
        if is_limit(titles[index]) and {*key_words(kind.family)} & {*key_words(titles[index])}
        if not _is_capacity(titles[index])
    }
    free = [i for i in found.free() if i in (*usual, *worded) or _is_capacity(titles[i])] * loads
    own = {i: kind_of(titles[i], found.table.cells[i]) for i in free} | worded
    if (alias := f"capacity:{first.name}") in found and "capacity" not in found:
        found.take("capacity", found.index.pop(alias))
        found.named.add("capacity")
    fitting = [i for i in free if named_role(titles[i]) or all(map(is_load, found.sample(i)))]
    taken = {"capacity": first}
    for name, kind in kinds.items():
        role = "capacity" if kind is first else f"capacity:{name}"
        alike = [i for i in [*usual, *fitting] if kind.family and own[i].family == kind.family]
        if alike and role not in found.named:
            found.take(role, alike[0])
        if role in found:
            taken[role] = kind
    if unknown := [role for role in found.index if named_role(role) and role not in taken]:
        roles = ["capacity", *(f"capacity:{name}" for name in list(kinds)[1:])]
        raise found.table.error(f"the day has no {unknown[0]}, only {', '.join(roles)}")
    if "capacity" not in found and "capacity" not in found.named:
        found.choose("capacity")
        for index in fitting if len(kinds) == 1 and not first.family else ():
            if "capacity" not in found and named_role(titles[index]):
                found.take("capacity", index)
        other = own[found.index["capacity"]].family if "capacity" in found else ""
        if other and first.family not in ("", other):
            found.leave_out("capacity", f"limits {other}, and the loads are {first.family}")
    for index in set(free).intersection(found.left_out()) - found.settled:
        if own[index].family and own[index].family not in {k.family for k in kinds.values()}:
            found.settled.add(index)
            why = f"no stop has a load in {own[index].name}"
            warn(found.table.sheet.path, f"the column {titles[index]!r} is not used: {why}")
    return taken


def _kinds_of(instance: Instance) -> dict[str, Kind]:
    stated = instance.account.kinds if instance.account else {}
    return (
        stated
        or {name: kind_of(f"demand:{name}") for name in instance.kinds if name}
        or {"": Kind()}
    )


def read_capacities(found: Columns, kinds: dict[str, Kind], mark: str | None) -> list[Load]:
    """Plain numbers, unless a further kind has a column."""
    columns = {}
    for role, kind in kinds.items():
        own = kind_of(found.title(role), found.cells(role)) if role in found else kind
        if own.unit and role in found:
            found.account.units[role] = own.unit
            unsure = f"the stops' loads name no unit, so they are taken to be in {own.unit}"
            found.account.notes += [unsure] * (kind.unit is None)
        columns[kind.name] = found.read(role, load_reader("capacity", own, kind, mark))
    found.speak_of_zeros("capacity")
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return rows if len(columns) > 1 else list(*columns.values())
