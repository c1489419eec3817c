"""Each trade has its own words for a visit's length, a window and a shift. Where no header is
known for one of these, a column gets the role if its cells leave little doubt."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..cells.moments import parse_moment
from ..cells.numerals import readings
from ..cells.slots import with_colons
from ..cells.units import header_unit
from ..roles.declared import DROP_OFF, pattern
from ..roles.headers import all_words, has_word, is_negated, suggested
from .columns import Columns
from .unused import is_note, look_of

#: Plain numbers under a header that says "time" are no duration if one is larger.
LONGEST = 240
_SIDES = pattern(["<from_then>", "<by_then>"])


def _fitting(columns: Columns, role: str, *looks: str) -> list[int]:
    def fits(title: str) -> bool:
        other = has_word(columns.roles[role].unlike, all_words(title))
        return not (other or is_negated(title, True) or is_note(title))

    free = (i for i in columns.unexplained() if fits(columns.table.titles[i]))
    return [i for i in free if look_of(columns.sample(i)) in looks]


def guess_duration(columns: Columns, role: str) -> None:
    def is_duration(index: int) -> bool:
        title, cells = columns.table.titles[index], columns.sample(index)
        words = [word for word in all_words(title) if word != "m"]  # That may be metres.
        if header_unit(" ".join(words)) in ("s", "min", "h") or re.search("min|h", cells[0]):
            return not suggested(title, columns.roles)
        brief = all(number <= LONGEST for cell in cells for number in readings(cell).values())
        said = r"time|duration|\w+zeit|\w*dauer" + "|length" * (":" in cells[0])
        return brief and has_word(said, words[1:] + words[:-1])

    own = list(filter(is_duration, _fitting(columns, role, "durations", "numbers")))
    if len(own) == 1:
        columns.guess(role, own[0])


def guess_span(columns: Columns, both: str) -> None:
    """Of a slot's role, or of the roles of its two sides."""
    titles, sides = columns.table.titles, columns.roles[both].unless
    if any(columns.cells(both)) or not columns.named.isdisjoint([both, *sides]):
        return
    clocks = [i for i in _fitting(columns, both, "times") if _are_undated(columns.sample(i))]
    ranges = [i for i in _fitting(columns, both, "ranges") if _show_clocks(columns.sample(i))]
    ranges += [i for i in clocks if _is_appointment(titles[i])]
    known = [columns.index.get(side) for side in sides]
    clocks = [i for i in clocks if i not in ranges or known != [None, None]]
    if len(clocks) <= known.count(None):
        for side, index in zip(sides, _in_order(columns, known, clocks), strict=False):
            if index in clocks:
                columns.guess(side, index)
    if count := sum(side in columns for side in sides):  # Beside opening hours may be a slot.
        ranges = [i for i in ranges if count == 2 and both in suggested(titles[i], columns.roles)]
    if len(ranges) == 1 and ranges[0] in columns.left_out():
        columns.guess(both, ranges[0])


def guess_appointment(columns: Columns) -> None:
    """In a row with two places, it is at the second."""
    clocks = _fitting(columns, "window", "times")
    own = [index for index in clocks if _is_appointment(columns.table.titles[index])]
    if len(own) == 1 and not any(role.startswith(f"{DROP_OFF}window") for role in columns.index):
        columns.guess(f"{DROP_OFF}window_end", own[0])


def _is_appointment(title: str) -> bool:
    return has_word("appointment|appt|slot", all_words(title))


def _are_undated(cells: Sequence[str]) -> bool:
    return not any(moment and moment.days for moment in map(parse_moment, cells))


def _show_clocks(cells: Sequence[str]) -> bool:
    return any(re.search(r"\d(:|h| ?[ap]\.?m)", cell, re.IGNORECASE) for cell in cells)


def _in_order(columns: Columns, known: list[int | None], clocks: list[int]) -> list[int | None]:
    """The start and the end: by their times if both have a column, and else by a word."""
    own: list[int | None] = [*clocks, None, None]
    for others in own[:2], own[1::-1]:
        pair = [others.pop(0) if index is None else index for index in known]
        if None not in pair:
            times = (map(parse_moment, with_colons(columns.table.cells[i or 0])) for i in pair)
            rows = [(a.minutes, b.minutes) for a, b in zip(*times, strict=True) if a and b]
            if rows and all(a <= b for a, b in rows):
                return pair
        elif all(
            index not in clocks or has_word(word, all_words(columns.table.titles[index]))
            for index, word in zip(pair, _SIDES, strict=True)
        ):
            return pair
    return []
