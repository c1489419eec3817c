"""What the user says about how to read a table."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ..._base.errors import InputError, one_of, positive
from ..cells.moments import Moment
from ..cells.units import DAY_UNITS, UNIT_CHOICES
from .kinds import Kind

RULES = ("windows", "loads", "values", "skills", "shifts", "costs", "crews")


def rules_in(given: str | Iterable[str] | None, default: str) -> Collection[str]:
    """ "all", "none", or some of the rules."""
    given = default if given is None else given
    names = [name.strip() for name in given.split(",")] if isinstance(given, str) else list(given)
    if names in (["all"], ["none"]):
        return RULES if names == ["all"] else ()
    return [one_of("a rule, unless it is all or none,", name, RULES) for name in names]


@dataclass(frozen=True)
class Reading:
    start: Moment | None = None
    decimal: str | None = None
    rules: Collection[str] = RULES
    columns: Mapping[str, str | None] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    time_unit: str | None = None
    values: Mapping[str, float] = field(default_factory=dict)
    #: The kinds of load that are settled already.
    kinds: Sequence[Kind] = ()
    #: By header, some cells of each column of the fleet's table, if that is known.
    fleet: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: By header, the role that a column has failed to play, and why.
    misfits: Mapping[str, tuple[str, str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.decimal is not None:
            one_of("decimal", self.decimal, (".", ","))
        for name in "columns", "units", "values":
            if not isinstance(getattr(self, name), Mapping):
                raise InputError(f"{name} must be a dict, not {getattr(self, name)!r}")
        for role, unit in self.units.items():
            one_of(f"the unit of {role}", unit, UNIT_CHOICES)
        for word, value in self.values.items():
            positive(f"the value of {word!r}", value)
        if self.time_unit is not None:
            one_of("time_unit", self.time_unit, DAY_UNITS)
            if self.start and self.time_unit != "min":
                raise InputError("with --day-start, the unit of time is the minute")
