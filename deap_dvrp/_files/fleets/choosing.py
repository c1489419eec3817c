"""Gives the columns of a fleet's table their roles."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ..._model.day.account import Account
from ..._model.day.instance import Instance
from ..._model.day.vehicle import ANYWHERE
from ..cells.kinds import TRUTHS
from ..cells.text import warn
from ..cells.units import CURRENCY, words_of
from ..roles.declared import pattern
from ..roles.headers import all_words, has_word, is_negated
from ..tables.columns import Columns
from ..tables.guesses import guess_span
from ..tables.ids import choose_id
from ..tables.kinds import Kind
from ..tables.matching import guess_offers, parts_of
from ..tables.unused import names_some, speak_of_unused
from .capacities import choose_capacities
from .homes import choose_homes

SHIFT = ("shift_start", "shift_end")


def choose_columns(found: Columns, instance: Instance, rules: Collection[str]) -> dict[str, Kind]:
    """Return the kinds of load, by the roles of their capacities."""
    day = instance.account or Account("")
    depots = {name.casefold() for name in (ANYWHERE, *instance.depots, *day.aliases)}
    choose_id(found, shifts=any(found.may_have(role) for role in (*SHIFT, "shift")))
    for role in "start", "end":  # A depot may have an id that looks like a time.
        found.choose(role, lambda cell: cell.casefold() in depots)
    choose_homes(found)
    found.choose_plain()
    if instance.day_start:
        guess_span(found, "shift")
    if "count" in found and "id" not in found and "id" not in found.named:
        _name_by_type(found)
    kinds = choose_capacities(found, instance, "loads" in rules)
    found.choose("reload", lambda cell: cell.casefold() in (*depots, *TRUTHS))
    guess_offers(found, {skill for place in instance.customers for skill in place.skills})
    exact = (r for r in ("id", "start", "end", "capacity", *SHIFT) if r in found)
    found.sure = {role for role in exact if words_of(found.title(role)) == words_of(role)}
    found.close()
    if "costs" not in rules:
        found.settled.update(index for index in found.free() if _is_money(found, index))
    speak_of_unused(found, "fleet", [customer.id for customer in instance.customers])
    _speak_of_vehicles(found, day)
    return kinds


def _speak_of_vehicles(found: Columns, day: Account) -> None:
    """Only now can it be told that a column of the stops names them."""
    for title, cells in day.texts.items():
        if names_some(cells, found.cells("id")):
            day.looks[title] = "names of vehicles"
            advice = f"if only these may come, give --column vehicle={title!r}"
            advice = (
                "deap-dvrp does not model those that are ruled out"
                if is_negated(title, True)
                else advice
            )
            warn(day.source, f"the column {title!r} is not used: it names vehicles, and {advice}")
        elif alike := _sharing_words(found, title, cells):
            warn(
                day.source,
                f"the column {title!r} is not used: the fleet's {alike!r} has its words too; if "
                f"a vehicle must have them, give --column skills={title!r}",
            )


def _sharing_words(found: Columns, title: str, cells: Sequence[str]) -> str | None:
    """Both tables may well have an address in one town."""
    if not has_word(r"address|city|town|state|country|post\w+|zip\w*", all_words(title)):
        listed = [found.index[role] for role in ("skills", "features") if role in found]
        for index in *listed, *found.left_out():
            if any(map(str.isalpha, "".join(parts_of(found.sample(index)) & parts_of(cells)))):
                return found.table.titles[index]
    return None


def _name_by_type(found: Columns) -> None:
    """A row of several alike is called by their type."""
    for index in found.free():
        cells, words = found.table.cells[index], all_words(found.table.titles[index])
        if has_word("type?|kind|class|model", words) and len(set(cells) - {""}) == len(cells):
            found.take("id", index)
            return


def _is_money(found: Columns, index: int) -> bool:
    named = has_word(pattern("<money>"), all_words(found.table.titles[index]))
    return named or any(map(CURRENCY.search, found.sample(index)))
