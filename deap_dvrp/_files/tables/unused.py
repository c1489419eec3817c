"""Speaks of each column that plays no role, unless it plainly cannot restrict the plan."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Collection, Sequence

from ..._base.storage import Json
from ..cells.kinds import FITS, TRUTHS, number_and_unit
from ..cells.moments import date_in, parse_moment
from ..cells.numerals import readings
from ..cells.slots import slots_in, with_colons
from ..cells.text import warn
from ..cells.units import CURRENCY, amounts
from ..roles.declared import DROP_OFF, OTHERS, Role
from ..roles.headers import all_words, has_word, is_negated, plain, suggested
from .columns import Columns
from .kinds import kind_of

NOT_MODELLED = "deap-dvrp does not model this"
#: Such as a telephone number or a barcode, which is no amount.
_CODE = re.compile(r"\+\d[\d ()./-]+|0\d{4,}|(?=(\D*\d){7})(?![\d,]+\.\d+$)[\d ()./-]+")
#: What cells may look like, and the kind of role that they are then fit for whatever their header.
_LOOKS: dict[str, tuple[Callable[[str], object], str]] = {
    "dates": (date_in, ""),
    "ranges": (lambda cell: slots_in(cell) and not _is_code(cell), "slot"),
    "times": (
        lambda cell: parse_moment(cell) and not re.match(r"0?[0-3]:\d\d(:\d\d)?$", cell),
        "time",
    ),
    "durations": (lambda cell: parse_moment(cell) or amounts(cell), "duration"),
    "places": (lambda cell: len(re.findall(r"-?\d+[.,]\d{3,}", cell)) == 2, "point"),
    "prices": (lambda cell: CURRENCY.search(cell) and re.search(r"\d", cell), "price"),
    "numbers": (lambda cell: _is_amount(cell) and not _is_code(cell), ""),
    "yes or no": (lambda cell: cell.casefold() in TRUTHS and len(cell) > (cell in "tTfF"), ""),
    "times in words": (re.compile(r"\b\d\d?(:\d\d|h(\d\d)?| ?[ap]m)\b", re.I).search, ""),
}
#: What is said of each look if nothing else is.
_ELSE = {
    "dates": "all rows are planned for one day",
    "yes or no": next(own["advice"] for own in OTHERS["stops"] if own.get("cell") == "flag"),
    "times in words": "its times may be a rule; a window is written as 9:00-11:00 or before 12:00",
    "names of stops": "it names stops, and deap-dvrp does not model such ties",
}


def _is_code(cell: str) -> bool:
    return bool(_CODE.fullmatch(cell)) and not re.fullmatch(r"[0-2]\d{3} ?- ?[0-2]\d{3}", cell)


def _is_amount(cell: str) -> bool:
    number, unit = number_and_unit(cell)
    return bool(readings(number)) and len(unit.split()) < 2


def _most(fits: Callable[[str], object], cells: Sequence[str]) -> bool:
    return 2 * sum(bool(fits(cell)) for cell in cells) > len(cells)


def is_note(title: str) -> bool:
    return has_word(OTHERS["stops"][0]["words"], all_words(title))


def look_of(cells: Sequence[str]) -> str:
    cells = with_colons(cells)
    return next((look for look, (fits, _) in _LOOKS.items() if _most(fits, cells)), "")


def names_some(cells: Sequence[str], names: Collection[str]) -> bool:
    """Whether most cells are lists of these names, in any case. Numbers prove nothing."""
    known = {name.casefold() for name in names if not name.isdigit()}
    lists = ({cell} | set(re.split(r"""["'\s]*[,;|/\[\]]["'\s]*""", cell)) for cell in cells)
    return 2 * sum(not known.isdisjoint(map(str.casefold, own)) for own in lists) > len(cells)


def speak_of_unused(columns: Columns, table: str, stops: Collection[str]) -> None:
    """`table` is "stops" or "fleet", and `stops` are the ids of the customers."""
    account, ids = columns.account, columns.cells("id")
    for index in columns.unexplained():
        title, cells = columns.table.titles[index], columns.sample(index)
        if is_note(title):
            continue
        look = look_of(cells)
        others = [c for c, id in zip(columns.table.cells[index], ids, strict=True) if c and c != id]
        if not look and 2 * len(others) > len(cells) and names_some(others, stops):
            look = "names of stops"
        if advice := _advice(columns, OTHERS[table], title, cells, look):
            warn(columns.table.sheet.path, f"the column {title!r} is not used: {advice}")
        elif not look:
            account.texts[title] = cells
        account.looks |= {title: look} if look else {}


def _entry(entries: Sequence[Json], title: str, cells: list[str], look: str) -> Json | None:
    kinds = FITS | {"text": lambda _: not look, "digits": lambda cell: cell[0].isdigit()}
    worded = (own for own in entries if has_word(own["words"], all_words(title)))
    return next((own for own in worded if _most(kinds[own.get("cell", "names")], cells)), None)


def _advice(
    columns: Columns, entries: Sequence[Json], title: str, cells: list[str], look: str
) -> str | None:
    roles = [role for role in columns.roles.values() if role.like and _may_be(role, cells, look)]
    alike = [role for role in roles if has_word(role.like, all_words(title))]
    if (look or alike) and is_negated(title, look != "numbers"):
        return f"its header says what is ruled out, and {NOT_MODELLED}"
    for role in roles if len(plain(title)) > 4 else ():
        close = difflib.get_close_matches(plain(title), role.names[:1], cutoff=0.75)
        if close and _is_open(columns, role.name) and not suggested(title, columns.roles):
            return f"did you mean {role.name}? Then give {columns.flag} {role.name}={title!r}"
    entry = _entry([own for own in entries if not own.get("last")], title, cells, look)
    fitting = alike or [role for role in roles if role.cell == _LOOKS.get(look, "??")[1]]
    if fitting and not entry:
        return _offer(columns, title, fitting)
    if entry := entry or _entry(entries, title, cells, look):
        advice = " ".join(entry.get("advice", "").split())
        return advice.format(flag=columns.flag, title=repr(title))
    for name in filter(lambda name: _is_open(columns, name), suggested(title, columns.roles)):
        if columns.roles[name].like:
            undo = f"{columns.flag} {name}= says so too"
            return f"its cells, such as {cells[0]!r}, cannot be {name}; {undo}"
    unknown = f"its {look} may be a rule; if they have a role, give {{flag}} ROLE={{title}}"
    advice = " ".join(_ELSE.get(look, unknown).split())
    return look and advice.format(flag=columns.flag, title=repr(title))


def _may_be(role: Role, cells: list[str], look: str) -> bool:
    if role.cell in ("coordinate", "point") and not role.name.startswith(DROP_OFF):
        return False  # Every row has its place by now.
    if FITS[role.cell] is bool:  # Anything would fit.
        priced = role.cell in ("price", "value") and look == "prices"
        return priced or look == "numbers" or (not look and role.cell != "price")
    return _most(FITS[role.cell], cells) and (role.cell, look) != ("duration", "times")


def _is_open(columns: Columns, role: str) -> bool:
    return role not in columns and role not in columns.named


def _offer(columns: Columns, title: str, roles: list[Role]) -> str | None:
    """None if the user has said that no column plays them."""
    flag, free = columns.flag, [role for role in roles if _is_open(columns, role.name)]
    if roles[0].cell == "load" and kind_of(title).family and len(free) < len(roles):
        free = []  # It goes the way of the load that there is.
    if free:
        advice = f"if it is a {free[0].name}, give {flag} {free[0].name}={title!r}"
        advice += f", or the same for {' or '.join(r.name for r in free[1:3])}" * bool(free[1:])
        return advice + f", {free[0].advice}" * bool(free[0].advice)
    for role in (role.name for role in roles if role.name in columns):
        kind = columns.roles[role].cell == "load" and kind_of(title).name
        if kind and kind_of(title).family != kind_of(columns.title(role)).family:
            return f"to use it as a further kind of load, give {flag} {role}:{kind}={title!r}"
        return (
            f"{columns.title(role)!r} is the {role}; {flag} {role}={title!r} takes this one instead"
        )
    return None
