"""What the stops and the fleet say in the same words: a kind of load that has a capacity, or a
skill that both tables have a column for."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence

from ..cells.kinds import TRUTHS, is_load
from ..roles.declared import VEHICLE_ROLES, pattern
from ..roles.headers import all_words, has_word, is_negated, outer_words, suggested
from .columns import Columns
from .kinds import kind_of
from .unused import is_note, look_of

#: Some cells of each column of the fleet's table, by header.
FleetCells = Mapping[str, Sequence[str]]
_LIMIT = pattern("<limit>")
_FILLERS = pattern(
    "<limit>|<about_loads>|<vehicle>|is|has|can|with|only|items?|need(s|ed)?|requires?"
)
_NEEDS = pattern(
    "need(s|ed)?|require[sd]?|must|licen[cs]es?|cert\\w*|qualif\\w+|competen\\w+|skills?|equipment"
)


def key_words(title: str) -> list[str]:
    """Those that say what a header is about, in the singular."""
    words = (word for word in outer_words(title) if not re.fullmatch(_FILLERS, word))
    return [re.sub("(?<=[^s])s$", "", word) for word in words]


def parts_of(cells: Iterable[str]) -> set[str]:
    return {part.strip().casefold() for cell in cells for part in re.split("[;,|/]", cell)} - {""}


def is_limit(title: str) -> bool:
    """Whether a header of the fleet may be that of some capacity."""
    roles = suggested(title, VEHICLE_ROLES).keys()
    return has_word(_LIMIT, all_words(title)) and roles <= {"capacity"}


def limited_kind(title: str, cells: Sequence[str], fleet: FleetCells) -> str:
    """The word by which a column of amounts is a load that the fleet has a capacity for."""
    other = has_word(f"{_LIMIT}|per|each|unit|size|id|code|money|price", all_words(title))
    if other or is_negated(title) or not (cells and all(map(is_load, cells))):
        return ""
    limits = [own for own in fleet if is_limit(own) and all(map(is_load, fleet[own]))]
    shared = {word for own in limits for word in key_words(own)}
    words = (word for word in outer_words(title) if shared.intersection(key_words(word)))
    return next((word for word in words if not kind_of(word).family), "")


def _is_flag(title: str, cells: Sequence[str]) -> bool:
    return not is_negated(title, True) and all(cell.casefold() in TRUTHS for cell in cells)


def _is_text(title: str, cells: Sequence[str]) -> bool:
    coded = all(len(cell) < 3 for cell in cells)
    return not (coded or look_of(cells) or is_negated(title, True) or is_note(title))


def guess_needs(columns: Columns, fleet: FleetCells) -> None:
    """A stop's yes is a skill if the fleet has that word too. So are texts that it has."""
    roles = {title: suggested(title, VEHICLE_ROLES).keys() for title in fleet}
    flags = [key_words(t) for t in fleet if fleet[t] and not roles[t] and _is_flag(t, fleet[t])]
    listed = parts_of(c for t in fleet if roles[t] & {"skills", "features"} for c in fleet[t])
    others = [parts_of(fleet[title]) for title in fleet if not roles[title]]
    for index in columns.unexplained():
        title, cells = columns.table.titles[index], columns.sample(index)
        words = key_words(title)
        if _is_flag(title, cells):
            names = [name for name in sorted(listed) if key_words(name) == words]
            names += [" ".join(filter(own.__contains__, words)) for own in flags]
            if name := max(names, key=len, default=""):
                columns.guess(f"skills:{name}", index)
        elif _is_text(title, cells):
            offers = [listed, *others * has_word(_NEEDS, all_words(title))]
            if any(parts_of(cells) <= own for own in offers):
                columns.guess("features" if "skills" in columns else "skills", index)


def guess_offers(found: Columns, needed: Collection[str]) -> None:
    """The fleet's columns that have the skills which the stops need, as headers or as cells."""
    for index in found.unexplained():
        title, cells = found.table.titles[index], found.sample(index)
        if _is_flag(title, cells):
            met = (own for own in sorted(needed) if set(key_words(own)) <= set(key_words(title)))
            if name := max(filter(key_words, met), key=len, default=""):
                found.guess(f"skills:{name}", index)
        elif _is_text(title, cells) and parts_of(cells) & parts_of(needed):
            found.guess("features" if "skills" in found else "skills", index)
