"""A table's loads: which are collected and which delivered, and of what kinds."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..._base.errors import LARGEST_NUMBER, listing
from ..cells.kinds import is_load
from ..cells.text import UnlessFleet, warn
from ..cells.units import words_of
from ..listing import Entry
from ..roles.declared import PLACE_ROLES, pattern
from ..roles.headers import all_words, has_word, is_negated, outer_words, plain
from .columns import Columns
from .kinds import WEIGHT, Kind, kind_of, load_reader, named_role
from .matching import FleetCells, is_limit, limited_kind
from .reading import Reading

ROLES = "demand", "delivery"
_SAYS = {
    "delivery": "(re)?deliver(y|ies|ed)?|drop|drop ?off|unload(ing)?|linehaul|lieferung",
    "demand": "pick ?ups?|collect(ed|ions?)?|returns?|backhaul|abholung",
}
_OPPOSITE = {"demand": "delivery", "delivery": "demand"}
_LETTERS = {"d": "delivery", "p": "demand"}
_KNOWN = "|".join([pattern("<about_loads>"), *_SAYS.values(), "pick|up|off"])
_COUNTS = "qty|quantity|units|items|pieces|pcs|menge"
_NO_COUNT = pattern("<limit>|<money>|last|prev\\w*|per|each|stock|min(imum)?")


class LoadColumn(NamedTuple):
    place: int  # among the columns
    role: str
    said: bool  # whether its header or the user says that role
    kind: Kind
    guessed: bool  # a further kind, which counts only where a vehicle has a capacity for it


def _said(text: str) -> str | None:
    """The role that a header or a type speaks of, if it is only one."""
    spaced = " ".join(words_of(text))
    roles = [role for role, words in _SAYS.items() if re.search(rf"\b({words})\b", spaced)]
    return roles[0] if len(roles) == 1 else None


def _is_load(title: str, cells: list[str]) -> bool:
    """Whether its header says no more than a kind, as "Volume (m3)" or "No of pallets" do."""
    if named_role(title) or not (cells and all(map(is_load, cells))):
        return named_role(title) in ROLES
    words, kind = outer_words(title), kind_of(title, cells)
    rest = [word for word in words if not re.fullmatch(_KNOWN, word) and not kind_of(word).family]
    named = _said(title) or "#" in kind.family or any(kind_of(word).family for word in words)
    named = named or has_word("qty|quantity|amount", words) or bool(kind_of(" ".join(words)).unit)
    other = is_negated(title) or has_word(PLACE_ROLES["demand"].lacks, all_words(title))
    return bool(kind.family and named) and not (rest or other)


def _is_count(title: str, cells: list[str]) -> bool:
    """Whether its header ends as "Qty" or "Cool boxes" do, or is like "Items to collect"."""
    words = [word for word in outer_words(title) if not re.fullmatch(_KNOWN, word)]
    counts = has_word(_COUNTS, outer_words(title)[-1:] + words[-1:])
    counts = counts or any(kind_of(word).family for word in words[-1:] if word.endswith("s"))
    other = is_negated(title) or has_word(_NO_COUNT, all_words(title))
    return counts and not other and bool(cells) and all(map(is_load, cells))


def _is_sure(title: str, cells: Sequence[str] = ()) -> bool:
    """Whether such a load may be what a capacity without a kind limits."""
    return bool(named_role(title) or _said(title)) or kind_of(title, cells).family == WEIGHT


def _may_be_limited(titles: list[str], fleet: FleetCells) -> bool:
    """Whether they are of one kind, and no capacity of the fleet says that it is for another."""
    kinds = {kind_of(title).family for title in titles}
    limits = {kind_of(title).family for title in fleet if is_limit(title)}
    return len(kinds) == 1 and (not limits or bool(limits & {"", *kinds}))


def choose_loads(columns: Columns, reading: Reading) -> list[LoadColumn]:
    """That of the first kind comes first. It is the column that releases have taken."""
    titles, refused = columns.table.titles, {r for r in ROLES if not reading.columns.get(r, True)}
    if "delivery" not in columns.named or "demand" in columns.named:
        columns.choose("demand")
    columns.choose("delivery", lambda cell: is_load(cell) and not re.fullmatch(r"\d{6,}", cell))
    own = [*ROLES, *(role for role in columns.index if named_role(role))]
    chosen = {columns.index.pop(role): role for role in own if role in columns}
    free = columns.free() if "loads" in reading.rules and "demand" not in refused else []
    free = [i for i in free if i not in chosen]
    others = [i for i in free if _is_load(titles[i], columns.sample(i))]
    limited = {i: limited_kind(titles[i], columns.sample(i), reading.fleet) for i in free}
    limited = {i: word for i, word in limited.items() if word and i not in others}
    others += limited
    if not (chosen or others):
        others = [i for i in free if _is_count(titles[i], columns.sample(i))]
        others *= len(others) == 1
    only = not chosen and _may_be_limited([titles[i] for i in others], reading.fleet)
    found: list[LoadColumn] = []
    for index in [*chosen, *sorted(others, key=lambda i: not _is_sure(titles[i]))]:
        title, taken = titles[index], chosen.get(index, "")
        if ":" in taken:  # The user has named its kind.
            title, taken = taken, ""
        kind = (
            Kind(limited[index]) if index in limited else kind_of(title, columns.table.cells[index])
        )
        said = taken if taken in columns.named else named_role(title) or _said(title)
        role = said or taken or (found[0].role if found else "demand")
        role = "demand" if "delivery" in refused else role
        if found and taken and not (kind.family and found[0].kind.family):
            kind = kind._replace(family=found[0].kind.family)
        if any((other.role, other.kind.family) == (role, kind.family) for other in found):
            continue
        first = (
            kind.family == found[0].kind.family and not found[0].guessed
            if found
            else only or index in limited or _is_sure(title, columns.sample(index))
        )
        guessed = not (first or named_role(title) or (taken and not found))
        if not guessed:
            columns.take(role + f":{kind.name}" * bool(found and not first), index)
        columns.settled.add(index)
        found.append(LoadColumn(index, role, bool(said), kind, guessed))
    return found


def _says_both(cells: Sequence[str]) -> bool:
    """Whether each cell is no more than a word for a collection or a delivery, and both occur."""
    bare = all(re.fullmatch("|".join(_SAYS.values()), " ".join(words_of(cell))) for cell in cells)
    return bare and set(map(_said, cells)) == set(ROLES)


def _row_types(columns: Columns) -> list[tuple[str, str | None]]:
    """Each row's type, and what that says of its load."""
    typed = [columns.index["type"]] if "type" in columns else columns.options("type")
    for index in [*typed, *(i for i in columns.unexplained() if _says_both(columns.sample(i)))]:
        cells = columns.table.cells[index]
        roles = {cell: _said(cell) for cell in set(cells)}
        if {cell.casefold() for cell in roles if len(cell) == 1} <= _LETTERS.keys():
            roles |= {cell: _LETTERS[cell.casefold()] for cell in roles if len(cell) == 1}
        if any(roles.values()):
            return [(cell, roles[cell]) for cell in cells]
    return []


def read_loads(
    columns: Columns,
    found: list[LoadColumn],
    entries: list[Entry],
    picked: Collection[str | None],
    homes: Sequence[bool],
    reading: Reading,
    mark: str | None,
) -> tuple[str, ...]:
    """Set each entry's loads, and return the names of the kinds that always count. Those `picked`
    are the pickups of pairs."""
    kinds = {kind.family: kind for kind in reading.kinds}
    if found and found[0].guessed:
        columns.account.kinds[""] = Kind()
    types = _row_types(columns) if reading.columns.get("delivery", True) else []
    typed = [role for _, role in types] or [None] * len(entries)
    for column in found:
        known = kinds.get(column.kind.family)
        kind = known if known and known.unit else column.kind
        cells = [
            c * (not home) for home, c in zip(homes, columns.table.cells[column.place], strict=True)
        ]
        # Published pairs have the load at the drop-off too, with a minus.
        cells = [
            "" if e.pickup_id and c[:1] == "-" else c for e, c in zip(entries, cells, strict=True)
        ]
        reader = load_reader(column.role, column.kind, kind, mark, -LARGEST_NUMBER)
        with columns.as_role(column.place, column.role) as role:
            loads = columns.read(role, reader, cells)
        kind = kinds.setdefault(column.kind.family, kind)
        alone = sum(other.kind.family == column.kind.family for other in found) == 1
        turned = []
        for entry, load, row_role in zip(entries, loads, typed, strict=True):
            role = row_role if row_role and alone else column.role
            paired = entry.pickup_id is not None or entry.id in picked
            if load and load < 0 and not (paired or (row_role and alone)):
                role = _OPPOSITE[role]
                turned.append(entry.id)
            if load:
                own = entry.other_loads if column.guessed else entry.loads
                amounts = own.setdefault("demand" if paired and alone else role, {})
                amounts[kind.name] = amounts.get(kind.name, 0.0) + abs(load)
        if turned:
            _speak_of_signs(columns, column, turned)
        _account_for(columns, column, kind, kind is next(iter(kinds.values())))
    _doubt_direction(columns, found, entries, types, any(picked))
    sure = {column.kind.family for column in found if not column.guessed}
    return tuple(kind.name for family, kind in kinds.items() if family in sure)


def _speak_of_signs(columns: Columns, column: LoadColumn, ids: list[str]) -> None:
    title, other = columns.table.titles[column.place], _OPPOSITE[column.role]
    columns.account.reread.add("demand")
    warn(
        columns.table.sheet.path,
        f"a load below 0 in {title!r} is read as a {other.replace('demand', 'collection')}, as for "
        f"{listing(ids[:10])}; if the signs are meant the other way round, give "
        f"--column {other}={title!r}",
    )


def _account_for(columns: Columns, column: LoadColumn, kind: Kind, first: bool) -> None:
    account, title = columns.account, columns.table.titles[column.place]
    account.kinds[kind.name] = kind
    if column.guessed:
        note = f"{title!r} counts only if the fleet has a capacity in {kind.name}"
        if first:
            flag = f"--column {column.role}={title!r}"
            warn(
                columns.table.sheet.path,
                f"{note}; {flag} makes it count for --capacity too",
                UnlessFleet,
            )
        account.notes.append(note)
    elif first and column.kind.unit:
        account.units[column.role] = column.kind.unit


def _doubt_direction(
    columns: Columns,
    found: list[LoadColumn],
    entries: list[Entry],
    types: list[tuple[str, str | None]],
    pairs: bool,
) -> None:
    account, loaded = columns.account, [entry for entry in entries if entry.loads]
    if not loaded or pairs or len({column.role for column in found}) > 1:
        return
    used = dict(own for own, entry in zip(types, entries, strict=False) if entry.loads)
    if brought := [word for word, role in used.items() if role == "delivery"]:
        account.notes.append(f"loads of these types are deliveries: {listing(brought[:8])}")
    unclear = [word for word, role in used.items() if role is None]
    if brought and unclear and not found[0].said:
        warn(
            columns.table.sheet.path,
            f"loads of the types {listing(unclear[:8])} are taken as collected; if they are "
            f"delivered, give --column delivery={columns.table.titles[found[0].place]!r}",
        )
    if types or found[0].said:
        return
    title = columns.table.titles[found[0].place]
    if plain(title) != "demand":
        account.doubt = (
            f"{title!r} is taken as collected at each stop; if it is delivered from the depot, "
            f"give --column delivery={title!r}, and else --column demand={title!r}"
        )
        if any(entry.request_time for entry in loaded):
            warn(columns.table.sheet.path, account.doubt)
        else:
            account.notes.append(account.doubt)
