"""The pairs of objectives that a front can trade. The first rises along it, the second falls."""

from __future__ import annotations

from collections.abc import Iterable

from ..._base.errors import InputError

Objectives = tuple[str, str]

MAKESPAN_MISSED = "makespan", "missed"
COST_MISSED = "cost", "missed"
COST_MAKESPAN = "cost", "makespan"
PAIRS = MAKESPAN_MISSED, COST_MISSED, COST_MAKESPAN


def objectives_in(given: str | Iterable[str] | None) -> Objectives:
    """Two names, or one that is traded against what is missed. None is the default pair."""
    if given is None:
        return MAKESPAN_MISSED
    names = given.split(",") if isinstance(given, str) else given
    pair = tuple(str(name).strip() for name in names) if isinstance(names, Iterable) else ()
    for known in PAIRS:
        if known in (pair, (*pair, "missed")):
            return known
    choices = "; ".join(map(",".join, PAIRS))
    raise InputError(f"objectives must be one of {choices}, not {given!r}")


def by_cost(objectives: Objectives) -> bool:
    return objectives[0] == "cost"
