"""A customer's several windows. The first that can be reached is used."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from ..._base.errors import InputError, number
from .load import limit

Windows = tuple[tuple[float, float], ...]
MAX_WINDOWS = 4


def window_pairs(name: str, given: object) -> list[Any]:
    pairs: list[Any] = list(given) if isinstance(given, Iterable) else [None]
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise InputError(f"{name} must be pairs of a start and an end, not {given!r}")
    return pairs


def checked_windows(name: str, given: object) -> Windows:
    """In order of time, with those that overlap joined."""
    joined: list[tuple[float, float]] = []
    pairs = window_pairs(name, given)
    for start, end in sorted((number(name, a or 0), limit(name, b)) for a, b in pairs):
        if end < start:
            raise InputError(f"one of the {name} closes at {end:g}, before it opens at {start:g}")
        if joined and start <= joined[-1][1]:
            start, end = joined[-1][0], max(end, joined.pop()[1])
        joined.append((start, end))
    if len(joined) > MAX_WINDOWS:
        raise InputError(f"the {name} are {len(joined)}; the limit is {MAX_WINDOWS}")
    return tuple(joined)


def windows_to_json(windows: Windows) -> list[list[float | None]]:
    return [[start, None if end == math.inf else end] for start, end in windows]
