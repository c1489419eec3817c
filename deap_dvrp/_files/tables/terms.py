"""A table's windows, values, skills and vehicles. A column that cannot mean any is left out."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence
from functools import partial

from ..._base.errors import InputError, listing
from ..cells.kinds import BLANKS, TRUTHS
from ..cells.moments import parse_moment
from ..cells.numerals import read_number, readings
from ..cells.slots import as_clock, slots_in
from ..cells.text import warn
from ..cells.units import words_of
from ..listing import Entry
from ..roles.declared import DROP_OFF, FURTHER
from ..roles.headers import plain
from .columns import Columns
from .guesses import guess_appointment, guess_span
from .reading import Reading

#: What a rank is worth. An empty cell is worth 1, as everywhere.
RANKS = {
    word: value
    for value, words in (
        (0.25, "lowest,very low"),
        (0.5, "low,l,minor,economy,niedrig"),
        (1.0, "normal,medium,med,m,standard,regular,routine,mittel"),
        (2.0, "high,h,important,express,priority,hoch"),
        (4.0, "urgent,very high,highest,dringend"),
        (8.0, "critical,emergency"),
    )
    for word in words.split(",")
}
#: The header of a column whose words may be ranks.
RANKING = re.compile(r"(\w+ )?(priority|prio|urgency|importance|prioritat)( level| class)?")
#: A value of 0 counts as this share of the least of the others.
NEXT_TO_NOTHING = 0.001


def choose_terms(columns: Columns, reading: Reading) -> None:
    _choose_windows(columns, reading)
    _choose_value(columns, reading)
    for role in "skills", "features", "vehicle":
        flags = role != "vehicle" and _is_flag(columns, role, TRUTHS.keys() - set("01xtfyn"))
        if flags:
            columns.leave_out(role, "holds only yes and no; write the name of what a stop needs")
    if "vehicle" in columns and "vehicle" not in (*columns.named, columns.title("vehicle")):
        columns.account.guessed.add("vehicle")


def _is_flag(columns: Columns, role: str, words: Collection[str]) -> bool:
    guessed = role in columns and role not in columns.named
    cells = columns.sample(columns.index[role]) if guessed else []
    return bool(cells) and all(cell.casefold() in words for cell in cells)


def _choose_windows(columns: Columns, reading: Reading) -> None:
    for end in "", *FURTHER:
        for side, role in enumerate([f"window_start{end}", f"window_end{end}"]):
            flags = _is_flag(columns, role, TRUTHS) and not columns.is_own(role)
            if flags and (side or any(map(TRUTHS.get, columns.cells(role)))):
                columns.leave_out(
                    role, "holds only 0 and 1, which look like a flag, not like times"
                )
    free = {plain(columns.table.titles[index]): index for index in columns.free()}
    ends = [free.get("from"), free.get("until", free.get("till", free.get("to")))]
    if "windows" in reading.rules and not any(
        "window" in r for r in (*columns.index, *columns.named)
    ):
        clocks = [
            i
            for i in ends
            if i is not None
            and any(columns.sample(i))
            and all(map(parse_moment, columns.sample(i)))
        ]
        for role, index in zip(
            ("window_start", "window_end"), clocks * (len(clocks) == 2), strict=False
        ):
            columns.take(role, index)
    if reading.start and any(role.startswith(DROP_OFF) for role in columns.index):
        guess_appointment(columns)
    elif reading.start:
        guess_span(columns, "window")
    # Alone, a ready time may be when the goods are, and a due date only a day.
    vague = "window_start" in columns and plain(columns.title("window_start")).startswith("ready")
    closes = any(role.endswith("window_end") for role in columns.index)
    if vague and not closes and "window_start" not in columns.named:
        title = columns.title("window_start")
        columns.leave_out(
            "window_start",
            "may be a request time or a window's start; give --column "
            f"request_time={title!r} or window_start={title!r}",
        )
    for role in [role for role in columns.index if role.startswith("window")]:
        cells = columns.sample(columns.index[role])
        times = [
            side
            for c in cells
            for slot in slots_in(c) or [(c, "")]
            for side in as_clock(slot, None)
        ]
        if reading.start is None and any(map(parse_moment, times)):
            columns.leave_out(role, "has clock times, which need --day-start")


def _choose_value(columns: Columns, reading: Reading) -> None:
    words = {str(word).casefold(): value for word, value in reading.values.items()}
    columns.choose(
        "value", lambda c: c.casefold() in words if words else readings(c) or c.casefold() in RANKS
    )
    wanted = "value" not in columns and "value" not in columns.named and "values" in reading.rules
    if words and "value" not in columns:
        fitting = [
            i for i in columns.free() if words.keys() & set(map(str.casefold, columns.sample(i)))
        ]
        if fitting[1:] or "values" not in reading.rules:
            raise columns.table.error("--values needs --column value=HEADER")
        if fitting:
            columns.take("value", fitting[0])
        else:
            columns.account.values = words
            warn(
                columns.table.sheet.path,
                "no column has the words of --values, so they hold only for live requests",
            )
    elif wanted:
        for index in columns.free():
            cells = columns.sample(index)
            ranked = cells and 2 * sum(cell.casefold() in RANKS for cell in cells) > len(cells)
            if ranked and RANKING.fullmatch(" ".join(words_of(columns.table.titles[index]))):
                columns.take("value", index)
                break
    if "value" not in columns:
        return
    if words:
        columns.sure.add("value")
    cells = columns.sample(columns.index["value"])
    if not words and cells and all(max(readings(cell).values(), default=1) == 0 for cell in cells):
        columns.leave_out("value", "holds only zeros, and a value is above 0")
    ranked = not any(map(readings, cells)) and bool(cells)
    columns.account.values = words or (dict(RANKS) if ranked else {})


def skills_in(cell: str) -> str:
    """Also of a list as programs print it."""
    if cell[:1] + cell[-1:] in ("[]", "{}"):
        cell = re.sub(r"""["']""", "", cell[1:-1])
    return "" if cell.casefold() in BLANKS else re.sub(r"[,|\n]", ";", cell)


def skill_cells(columns: Columns) -> list[str]:
    """Features are skills too."""
    own = [columns.read(role, skills_in) for role in ("skills", "features")]
    for role in [role for role in columns.index if role.startswith("skills:")]:
        own.append(columns.read(role, partial(_skill_if, role.removeprefix("skills:"))))
    return [";".join(filter(None, row)) for row in zip(*own, strict=True)]


def _skill_if(name: str, cell: str) -> str:
    if cell.casefold() not in {*TRUTHS, *BLANKS}:
        raise InputError(f"{name} must be yes or no, not {cell!r}")
    return name if TRUTHS.get(cell.casefold()) else ""


def read_terms(
    columns: Columns,
    entries: list[Entry],
    reading: Reading,
    mark: str | None,
    homes: Sequence[bool],
) -> None:
    words, account = columns.account.values, columns.account

    def value(cell: str) -> float | None:
        if cell.casefold() in words:
            return words[cell.casefold()]
        if cell.casefold() in BLANKS:
            return None
        if reading.values:
            raise InputError(f"--values has {listing(words)}, but not {cell!r}")
        if not readings(cell):
            raise InputError(
                f"value must be a number or a rank such as high, not {cell!r}; "
                "other words need --values"
            )
        return read_number("value", cell, mark, 0)

    def vehicle(cell: str) -> str | None:
        return None if cell.casefold() in {*BLANKS, "unassigned", "all", "*"} else str(cell)

    spelt: dict[str, str] = {}
    for entry, home, skills in zip(entries, homes, skill_cells(columns), strict=True):
        names = (name.strip() for name in skills.split(";"))
        own = ";".join(spelt.setdefault(name.casefold(), name) for name in names)
        entry.skills = None if home else own or None
    parsers: dict[str, Callable[[str], object]] = {"value": value, "vehicle": vehicle}
    for role, parse in parsers.items():
        if role in columns:
            cells = [
                "" if home else cell for home, cell in zip(homes, columns.cells(role), strict=True)
            ]
            for entry, parsed in zip(entries, columns.read(role, parse, cells), strict=True):
                setattr(entry, role, parsed)
    if words and not reading.values:
        used = {
            cell.casefold(): cell for cell in columns.cells("value") if cell.casefold() in words
        }
        ranks = ", ".join(f"{used[word]}={words[word]:g}" for word in words if word in used)
        account.notes.append(f"the ranks are worth {ranks}; --values gives them other values")
    if worthless := [entry for entry in entries if entry.value == 0]:
        least = NEXT_TO_NOTHING * min(entry.value or 1.0 for entry in entries)
        for entry in worthless:
            entry.value = least
        warn(
            columns.table.sheet.path,
            f"a value is above 0, so the 0 in {columns.title('value')!r} counts as {least:g} for "
            f"{listing(entry.id for entry in worthless[:10])}; --column value= leaves it out",
        )
