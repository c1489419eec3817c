"""The pairs of objectives that a front can trade. The first rises along it, the second falls."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from ..._base.errors import InputError
from .own import PerTour, items_of

Objectives = tuple[str, str]
#: As a user names them.
Wanted = str | PerTour | Iterable[str | PerTour] | None

MEASURES = "makespan", "cost", "vehicles", "late"
MAKESPAN_MISSED = "makespan", "missed"
COST_MISSED = "cost", "missed"


def objectives_in(given: Wanted, own: Collection[str] = ()) -> Objectives:
    """Two names, or one that is traded against what is missed. None is the default pair. Those of
    the user's `own` functions may be given as text."""
    if given is None:
        return MAKESPAN_MISSED
    items = given.split(",") if isinstance(given, str) else items_of(given)
    for item in items:
        if callable(item) and not isinstance(item, PerTour):
            raise InputError(f"an objective of your own needs @per_tour, and {item!r} lacks it")
    names = [item.name if isinstance(item, PerTour) else str(item).strip() for item in items]
    known = {*MEASURES, *own, *(item.name for item in items if isinstance(item, PerTour))}
    first, second, *more = *names, *["missed"] * (2 - len(names))
    if more or first == second or first not in known or second not in {*known, "missed"}:
        raise InputError(
            f"objectives must be one of {', '.join(MEASURES)} or a per_tour function, and then "
            f"another of these or missed, not {given!r}"
        )
    return first, second


def stored_objectives(names: Iterable[str] | None) -> Objectives:
    """A file has only the names of the user's functions."""
    own = [name for name in map(str, items_of(names)) if name.isidentifier() and name != "missed"]
    return objectives_in(names, own)


def own_names(objectives: Objectives) -> list[str]:
    return [name for name in objectives if name not in (*MEASURES, "missed")]


def by_cost(objectives: Objectives) -> bool:
    return "cost" in objectives


def trades_measures(objectives: Objectives) -> bool:
    """Then a front is over the plans that miss least."""
    return objectives[1] != "missed"


def uses_own_fleet(objectives: Objectives) -> bool:
    """Whether a benchmark file is taken as it is meant, with all its rules and vehicles."""
    return by_cost(objectives) or "vehicles" in objectives
