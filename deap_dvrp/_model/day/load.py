"""Loads and capacities. Each is a number, or on a day with several kinds an amount of each."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ..._base.errors import InputError, number

#: A number, or a mapping from kinds to numbers.
Load = Any
#: Kinds with these names are one, in different units.
KILOGRAMS = {"g": 0.001, "kg": 1.0, "lb": 0.45359237, "t": 1000.0}


class Amounts(dict[str, float]):
    """Can be a field of a frozen class."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


def checked_load(name: str, load: object) -> Load:
    return _checked(name, load, number, 0.0)


def checked_capacity(name: str, capacity: object) -> Load:
    return _checked(name, capacity, limit, math.inf)


def limit(name: str, value: object) -> float:
    """A bound, of which None and infinity mean that there is none."""
    return math.inf if value is None or value == math.inf else number(name, value)


def _checked(name: str, load: object, check: Callable[[str, Any], float], default: float) -> Load:
    """Without the kinds that say nothing. That of a plain number has the empty name."""
    if type(load) is float or not isinstance(load, Mapping):
        return check(name, load)
    if not all(isinstance(kind, str) for kind in load):
        raise InputError(f"the kinds of {name} must be names, not {load!r}")
    given = {k: check(f"{name} in {k}", each) for k, each in load.items() if each is not None}
    own = Amounts({kind: amount for kind, amount in given.items() if amount != default})
    return own if own.keys() - {""} else own.get("", default)


def amounts(load: Load) -> Mapping[str, float]:
    return load if isinstance(load, Mapping) else {"": load}


def added(load: Mapping[str, float], more: Load, sign: int = 1) -> dict[str, float]:
    changed = {kind: load.get(kind, 0.0) + sign * each for kind, each in amounts(more).items()}
    return {**load, **changed}


def in_kinds(load: Load, kinds: Sequence[str]) -> Load:
    """As a day with these kinds writes it: a plain number is of its first kind, a weight is in its
    unit, and its only kind is a plain number."""
    if not kinds or (len(kinds) == 1 and not isinstance(load, Mapping)):
        return load
    unit = next((kind for kind in kinds if kind in KILOGRAMS), "kg" * ("weight" in kinds))
    own: dict[str, float] = {}
    for kind, amount in amounts(load).items():
        if unit and kind in KILOGRAMS:
            kind, amount = unit, amount * (KILOGRAMS[kind] / KILOGRAMS[unit])
            kind = kind if kind in kinds else "weight"
        kind = kind or kinds[0]
        kind = "" if kind == kinds[0] and len(kinds) == 1 else kind
        if own.setdefault(kind, amount) is not amount:
            raise InputError(f"{load!r} gives {kind or kinds[0]} twice")
    return own


def kinds_carried(kinds: Sequence[str], loads: Iterable[Load]) -> tuple[str, ...]:
    """A day's kinds as it writes them, and then any others that these name."""
    named = (kind for load in loads if isinstance(load, Mapping) for kind in load)
    return tuple(dict.fromkeys([*(kinds if len(kinds) > 1 else [""]), *named]))


def shown_load(load: Load) -> str:
    return ", ".join(
        f"{amount:g} {kind}".strip() for kind, amount in amounts(load).items() if amount
    )
