"""Speaks of each column that is left out, but may bind: what role it could play, if any."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..cells.kinds import TRUTHS, is_load
from ..cells.moments import date_in, parse_moment
from ..cells.numerals import readings
from ..cells.slots import is_duration, is_time, slots_in
from ..cells.text import warn
from ..cells.units import words_of
from ..roles.headers import plain, rank
from .columns import Columns

NOT_MODELLED = "deap-dvrp does not model this"


class Hint(NamedTuple):
    words: str  # a pattern that one of a header's words matches; if empty, any header will do
    fits: Callable[[str], object]  # of each cell
    roles: str  # those that such a column could play, the likeliest first
    more: str = ""


def _is_flag(cell: str) -> bool:
    return cell.casefold() in TRUTHS


def _is_yes_or_no(cell: str) -> bool:
    return _is_flag(cell) and cell.isalpha() and cell.casefold() not in "xtf"


def _is_clock_slot(cell: str) -> bool:
    return any(parse_moment(side) for slot in slots_in(cell) for side in slot)


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _is_point(cell: str) -> bool:
    return len(re.findall(r"-?\d+[.,]\d{3,}", cell)) == 2


_OPENS, _CLOSES = "start|from|open(s|ing)?|earliest|ready|after", "end|to|by|until|clos(es?|ing)"
_WINDOWS = "windows?|tw|slots?|appointment|appt|deadline|due|earliest|latest|opening|closing"
_LOADS = "demands?|load|weight|mass|kg|lbs?|tons?|volume|cbm|quantity|qty|pallets?|parcels|packages"
_LOADS += "|boxes|units|items|capacity|size|menge"
_VALUES = "priority|prio|urgency|urgent|importance|value|revenue|price|profit|score|prioritat"
_NEEDS = "fridge|refrigerat\\w+|chilled|frozen|cold|temperature|hazmat|hazardous|adr|fragile|lift"
_NEEDS += "|liftgate|crane|wheelchair|needs?|requires?|required|restrictions?|only"
_AS_SKILL = "a flag is no rule; to make it one, write a skill's name for the stops that need it, "
_AS_SKILL += "and for the vehicles that have it, in a column 'skills'"
_ALL_ROWS = "every row is planned, so remove those that are cancelled or done"

#: The first that fits a column is given.
PLACE_HINTS = (
    Hint("depot|warehouse|hub", _is_flag, "is_depot"),
    Hint("status|cancell?ed|done|completed|delivered|active|skip", bool, "", _ALL_ROWS),
    Hint("date|day", date_in, "", "all rows are planned for one day"),
    Hint("must|mandatory|compulsory", _is_flag, "mandatory"),
    Hint("", _is_yes_or_no, "", _AS_SKILL),
    Hint(f"{_NEEDS}|is|has", _is_flag, "", _AS_SKILL),
    Hint("lat|latitude", readings, "dropoff_lat", "if it is a second place to drive to"),
    Hint("lon|lng|longitude", readings, "dropoff_lon", "if it is a second place to drive to"),
    Hint("", _is_point, "dropoff_coordinates", "if it is a second place to drive to"),
    Hint("destination|dropoff", bool, "", "a second place needs coordinates, as dropoff_lat"),
    Hint("", _is_clock_slot, "window window_2"),
    Hint(f"{_WINDOWS}|hours", slots_in, "window window_2"),
    Hint(f"{_OPENS}|appointment|appt", parse_moment, "window_start window_start_2"),
    Hint(f"{_CLOSES}|latest|due|deadline|before", parse_moment, "window_end window_end_2"),
    Hint(
        "duration|length|dwell|service|mins?|minutes|secs?|seconds|hours|hrs",
        is_duration,
        "service_time",
    ),
    Hint("", parse_moment, "request_time window_start window_end"),
    Hint(f"{_WINDOWS}|ready", is_time, "window_start window_end"),
    Hint(
        "time|timestamp|eta|created|uhrzeit",
        is_time,
        "request_time window_start window_end service_time",
    ),
    Hint(_LOADS, is_load, "demand delivery"),
    Hint(_VALUES, readings, "value", "in which more is better; --values gives ranks their values"),
    Hint(_VALUES, bool, "value", "and its words need values, as in --values low=1,urgent=5"),
    Hint(f"skills?|qualifications?|features?|equipment|{_NEEDS}", bool, "skills features"),
    Hint("driver|vehicle|van|truck|technician|courier|crew", bool, "vehicle skills"),
    Hint("date|day|weekday|days|frequency", bool, "", "all rows are planned for one day"),
    Hint(
        "sequence|seq|precedence|predecessor|after|before|zone|territory|depot",
        bool,
        "",
        NOT_MODELLED,
    ),
    Hint(f"{_WINDOWS}|{_LOADS}|duration|time", bool, "", "its cells are no times or amounts"),
)
FLEET_HINTS = (
    Hint("availab\\w+|active|status|working", _is_flag, "available"),
    Hint("off|absent|away|leave|sick|holiday|vacation|pto", _is_flag, "unavailable"),
    Hint("", _is_yes_or_no, "", _AS_SKILL),
    Hint("break|lunch|pause", is_duration, "break_time break_start break_end"),
    Hint("", _is_clock_slot, "shift break"),
    Hint(_CLOSES, parse_moment, "shift_end break_end"),
    Hint("", parse_moment, "shift_start shift_end break_start break_end"),
    Hint(
        "overtime|extra|waiting|idle|night|week\\w*|month\\w*|year\\w*",
        _has_digit,
        "",
        NOT_MODELLED,
    ),
    Hint("co|emissions?|consumption", _has_digit, "", NOT_MODELLED),
    Hint(
        "costs?|rates?|price|wages?|pay|charge|fee|hire|rent\\w*",
        _has_digit,
        "fixed_cost distance_cost time_cost",
    ),
    Hint("", re.compile("[$€£¥]").search, "fixed_cost distance_cost time_cost"),
    Hint("speed", _has_digit, "speed"),
    Hint("range|distance|km|miles", _has_digit, "max_distance"),
    Hint("stops|jobs|orders|drops", readings, "max_stops"),
    Hint("hours|duty|duration|shift", is_duration, "max_duty shift_start shift_end"),
    Hint(f"{_LOADS}|cap\\w*|payload|seats", is_load, "capacity"),
    Hint(f"skil\\w*|{_NEEDS}", bool, "skills features"),
    Hint("start|end|depot|home|reload", bool, "start end reload", "if it holds the ids of depots"),
    Hint("", is_load, "", NOT_MODELLED),
    Hint("cap\\w*|shift|speed|break", bool, "", "its cells are no times or amounts"),
)


def hint_at_left_out(columns: Columns, hints: Sequence[Hint]) -> None:
    for index in sorted(set(columns.left_out()) - columns.settled):
        title, cells = columns.table.titles[index], columns.sample(index)
        if cells and (advice := _advice(columns, hints, title, cells)):
            warn(columns.table.sheet.path, f"the column {title!r} is not used: {advice}")


def _advice(columns: Columns, hints: Sequence[Hint], title: str, cells: list[str]) -> str | None:
    words, flag = words_of(title), columns.flag
    own = {role for hint in hints for role in hint.roles.split()}
    open_roles = [
        r for r in columns.roles if r in own and r not in columns and r not in columns.named
    ]
    fitting = [hint for hint in hints if 2 * sum(bool(hint.fits(c)) for c in cells) > len(cells)]
    able = {role for hint in fitting for role in hint.roles.split()}
    for role in open_roles if len(plain(title)) > 4 else ():
        close = difflib.get_close_matches(plain(title), [plain(role)], cutoff=0.75)
        if close and role in able and rank(title, columns.roles[role]) is None:
            return f"did you mean {role}? Then give {flag} {role}={title!r}"
    for hint in fitting:
        if hint.words and not any(re.fullmatch(hint.words, word) for word in words):
            continue
        if not hint.words and not all(map(hint.fits, cells)):
            continue
        roles = hint.roles.split()
        if not roles:
            return hint.more
        free = [role for role in roles if role in open_roles]
        if not free:
            taken = [role for role in roles if role in columns]
            if not taken:  # The user has said that no column plays them.
                return None
            role, other = taken[0], columns.title(taken[0])
            return f"{other!r} is the {role}; {flag} {role}={title!r} takes this one instead"
        advice = f"to use it, give {flag} {free[0]}={title!r}"
        advice += f", or the same for {' or '.join(free[1:])}" * bool(free[1:])
        return advice + f", {hint.more}" * bool(hint.more)
    for role in open_roles:
        if rank(title, columns.roles[role]) is not None:
            return f"its cells, such as {cells[0]!r}, cannot be {role}; {flag} {role}= says so too"
    return None
