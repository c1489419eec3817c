"""Loads the declarations of the roles."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from typing import Any

from ..._base.storage import Json, from_toml


@dataclass(frozen=True, eq=False)
class Role:
    """Patterns are for a header's words, and may use those of ``words.toml``.

    An entry with ``as`` takes from that entry what it does not say itself, apart from what names a
    header. An entry with ``of`` declares a copy of each of these roles, which is ``called`` so.
    """

    name: str
    section: str  # of the reference
    cell: str  # the kind, which says what fits and how it is read
    help: str
    default: str = ""  # what an empty cell means, if that is more than no rule
    examples: Sequence[str] = ()
    names: Sequence[str] = ()  # whole headers, the likeliest first; only letters and digits
    headers: str = ""  # or else a pattern for all words
    stem: str = ""  # or else one for the words that are left without one of those `beside`
    beside: str = ""
    has: Sequence[str] = ()  # or else patterns that are each one of the words
    lacks: str = ""  # a word with which a header means something else
    like: str = ""  # a word for which an unused column is offered for it, with this `advice`
    advice: str = ""
    unlike: str = ""  # a word with which a column is not guessed for it by its cells alone
    rule: str = ""  # under which --rules keeps it
    strict: bool = False  # under its own name it is taken whatever it holds, and must be right
    unless: Sequence[str] = ()  # no column is guessed for it if one of these roles has one
    opposite: str = ""  # a yes here is a no of that role
    per: str = ""  # a price is for a unit of "distance" or "time"
    least: float = 0.0  # in minutes or metres; guessed numbers that are all less want a unit
    zero: str = ""  # what a 0 is taken to mean, of which the user is warned
    flag: Sequence[str] = ()  # the usage and the help of a flag that sets it for every row
    field: str = ""  # of a live request, if that is not its name


#: These keys are never taken from another entry.
_OWN = ("examples", "names", "headers", "default", "flag")
_PATTERNS = ("headers", "stem", "beside", "has", "lacks", "like", "unlike")


def declarations(name: str) -> Json:
    return from_toml((files(__package__) / f"{name}.toml").read_text("utf-8"))


_WORDS = declarations("words")


def pattern(text: Any) -> Any:
    """On one line, with the shared patterns filled in. Also of a list of them."""
    if isinstance(text, list):
        return list(map(pattern, text))
    return re.sub(r"<(\w+)>", lambda m: f"(?:{pattern(_WORDS[m[1]])})", re.sub(r"\n *", "", text))


def _entries(table: str) -> Iterator[tuple[str, Json]]:
    seen: dict[str, Json] = {}
    for section, entries in declarations(table).items():
        for name, own in entries.items():
            taken = {k: v for k, v in seen.get(own.pop("as", ""), {}).items() if k not in _OWN}
            seen[name] = taken | own | {key: pattern(own[key]) for key in _PATTERNS if key in own}
            yield name, seen[name] | {"section": section}


def _roles(table: str) -> dict[str, Role]:
    roles: dict[str, Role] = {}
    for name, entry in _entries(table):
        called, originals = entry.pop("called", ""), entry.pop("of", ())
        names = entry.pop("names", "").split()
        for old in map(roles.__getitem__, originals):
            own = {"examples": (), "headers": "", "strict": False, **entry}
            own["unless"] = list(map(called.format, old.unless))
            new = called.format(old.name)
            roles[new] = replace(old, name=new, names=[new.replace("_", "")], **own)
        if not originals:
            roles[name] = Role(name, names=[name.replace("_", ""), *names], **entry)
    return roles


PLACE_ROLES, VEHICLE_ROLES = _roles("stops"), _roles("fleet")
_OTHERS = declarations("others")
#: By table, what is said of columns without a role.
OTHERS = {
    table: [own | {"words": pattern(own["words"])} for own in _OTHERS["both"] + _OTHERS[table]]
    for table in ("stops", "fleet")
}
#: A role that begins so is that of a row's second place, or of where a vehicle ends.
DROP_OFF, END = "dropoff_", "end_"
#: The ends of the roles of a customer's further windows.
FURTHER = ("_2", "_3", "_4")
