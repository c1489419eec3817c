"""Windows, loads, values, skills and shifts, as kernels take them.

A kernel that depends on them takes `problem.rules` as an argument of its own and asks whether that
is None. numba settles this when it compiles, so an era without rules pays for none.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._model.era import Era
from .._model.place import slack
from .._model.reasons import ruled_out
from .jit import inline

#: The value missed is told apart in at most this many levels.
MOST_LEVELS = 8192
#: With up to this many optional customers, every sum of their values is a level.
FEW = 12
#: Sums of values that differ by less than this share of their total are equal.
VALUE_ROUNDING = 1e-11

TERMS = np.dtype(
    [
        ("opens", "f8"),
        ("closes", "f8"),
        ("demand", "f8"),
        ("value", "f8"),
        ("hopeless", "?"),  # one rule alone seems to rule it out
    ],
    align=True,
)


class Rules(NamedTuple):
    terms: np.ndarray  # per node; bounds include their slack
    able: np.ndarray
    capacity: np.ndarray
    stuck: (
        np.ndarray
    )  # per vehicle: without a further stop it misses its shift's end, or has no road
    ladder: np.ndarray  # the value missed at each level, rising
    worth: float  # the mean value of an optional customer
    horizon: float  # no plan ends later


def rules_of(era: Era) -> tuple[np.ndarray, Rules | None]:
    """The travel times, in which a missing road takes longer than the horizon, and the rules."""
    n, travel, optional = len(era.customers), era.travel, era.value[~era.mandatory]
    longest = travel.max(axis=1, initial=0)
    if not era.vehicles or not (
        era.window_start.any()
        or np.isfinite(era.window_end).any()
        or np.isinf(longest).any()
        or (optional != 1).any()
        or era.demand.sum() > era.capacity.min()
        or not era.able.all()
    ):
        return travel, None
    roadless = np.isinf(longest).any()
    if roadless:
        longest = np.where(np.isinf(travel), 0, travel).max(axis=1)
    latest = max(era.ready.max(), era.request.max(), era.window_start.max(), era.floor)
    horizon = float(latest + longest.sum() + era.service.sum() + 1)
    terms = np.zeros(len(travel), TERMS)
    terms["opens"] = era.window_start
    terms["closes"] = np.minimum(era.window_end + slack(era.window_end), horizon)
    terms["demand"][:n], terms["value"][:n] = era.demand, era.value
    terms["hopeless"][:n] = np.any(list(ruled_out(era).values()), axis=0)
    ends = np.arange(n + era.vehicles, len(travel))
    out = np.array([bool(stops) for stops in era.fixed or [()] * era.vehicles])
    stuck = (out & (era.finish > terms["closes"][ends])) | np.isinf(
        travel[ends - era.vehicles, ends]
    )
    return np.minimum(travel, 2 * horizon) if roadless else travel, Rules(
        terms,
        np.ascontiguousarray(era.able),
        np.maximum(era.capacity, 0) + slack(abs(era.capacity) + era.demand.sum()),
        stuck,
        _ladder(optional),
        float(optional.mean()) if len(optional) else 1.0,
        horizon,
    )


def _ladder(values: np.ndarray) -> np.ndarray:
    if len(values) <= FEW:
        sums = np.zeros(1)
        for value in values:
            sums = np.concatenate([sums, sums + value])
        sums.sort()
        return sums[np.diff(sums, prepend=-np.inf) > VALUE_ROUNDING * sums[-1]]
    cents = np.ones(len(values)) if np.ptp(values) == 0 else np.rint(values * 100)
    levels = MOST_LEVELS
    if (
        cents.max() < 2**53
        and np.allclose(cents * values.sum(), values * cents.sum(), 1e-12, 0)
        and cents.all()
    ):
        whole = cents.astype(np.int64)
        levels = min(levels, int(cents.sum() / np.gcd.reduce(whole)))
    return np.linspace(0, values.sum(), levels + 1)


@inline
def level_for(rules: Rules, missed: float) -> int:
    """The first level that misses at least so much."""
    ladder = rules.ladder
    low, high, missed = 0, len(ladder) - 1, missed - VALUE_ROUNDING * ladder[-1]
    while low < high:
        middle = (low + high) // 2
        if ladder[middle] < missed:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def arrival(rules: Rules, request: np.ndarray, free: float, leg: float, node: int) -> float:
    """When a vehicle that is `free` one `leg` away gets to a node."""
    return float(max(max(free, request[node]) + leg, rules.terms[node].opens))
