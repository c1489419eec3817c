"""The kinds of cell that a role can have, and what fits each."""

from __future__ import annotations

import re
from collections.abc import Callable

from .moments import date_in
from .numerals import readings
from .points import point_in
from .slots import is_duration, is_time, slots_in
from .units import LOAD_UNITS, amounts, volume_unit

#: What people type into a cell that has no value.
BLANKS = {"", "-", "–", "—", "n/a", "na", "none", "null", "any", "anytime", "any time", "asap"}
BLANKS |= {"all day", "24/7", "nan", "[]"}
NO_LIMIT = BLANKS | {"unlimited", "inf", "no limit", "∞"}


def _truths(yes: str, no: str) -> dict[str, bool]:
    return dict.fromkeys(yes.split(","), True) | dict.fromkeys(no.split(","), False)


TRUTHS = _truths("yes,y,true,t,1,1.0,x,ja,wahr,oui,vrai", "no,n,false,f,0,0.0,nein,falsch,non,faux")
AVAILABLE = TRUTHS | _truths(
    "available,active,ok,in service,on duty",
    "unavailable,not available,inactive,off,off road,out of service,maintenance,repair,workshop,"
    "sick,off sick,holiday,on leave",
)
_WITH_UNIT = re.compile(r"(.*?\d)\s*([^\W\d].*)?")


def number_and_unit(cell: str) -> tuple[str, str]:
    found = _WITH_UNIT.fullmatch(cell)
    return (found[1], found[2] or "") if found else (cell, "")


def load_parts(cell: str) -> list[tuple[str, str]]:
    """The numbers and units of a weight or a volume, and none if it has no unit."""
    number, word = number_and_unit(cell)
    if not word or readings(cell):
        return []
    volume = len(word.split()) < 3 and readings(number) and volume_unit(word)
    return [(number, volume)] if volume else amounts(cell, LOAD_UNITS)


def is_load(cell: str) -> bool:
    return bool(readings(cell) or load_parts(cell))


def _is_side(cell: str) -> bool:
    """A start or an end, also as in "before 12:00"."""
    return is_time(cell) or [all(slot) for slot in slots_in(cell)] == [False]


def _is_amount(cell: str) -> bool:
    return bool(readings(number_and_unit(cell)[0])) or cell.casefold() in NO_LIMIT


#: A role with one of these kinds gets a column by its header and its cells alone.
PLAIN: dict[str, Callable[[str], object]] = {
    "time": _is_side,
    "slot": slots_in,
    "duration": is_duration,
    "flag": lambda cell: cell.casefold() in TRUTHS,
    "status": lambda cell: cell.casefold() in AVAILABLE,
    "whole": _is_amount,
    "speed": _is_amount,
    "length": _is_amount,
    "price": bool,
    "names": bool,
}
#: For the others, the rest of the table has a say.
FITS = PLAIN | dict.fromkeys(["id", "type", "node", "depot", "value"], bool)
FITS |= {"mark": PLAIN["flag"], "coordinate": readings, "point": point_in, "date": date_in}
FITS |= {"load": is_load}
