"""Levels: the steps in which a front tells the value missed apart.

Where all values are equal, the level is the number unserved.
"""

from __future__ import annotations

import numpy as np

from .jit import helper

#: Unequal values are told apart in at most this many levels.
MOST_LEVELS = 8192
#: With up to this many optional customers, every sum of their values is a level.
FEW = 12
#: Sums of values that differ by less than this share of their total are equal.
VALUE_ROUNDING = 1e-11


def ladder_of(values: np.ndarray) -> np.ndarray:
    """The value missed at each level, for optional customers of these values."""
    if not len(values) or np.ptp(values) == 0:
        return np.linspace(0, values.sum(), len(values) + 1)
    if len(values) <= FEW:
        sums = np.zeros(1)
        for value in values:
            sums = np.concatenate([sums, sums + value])
        sums.sort()
        return sums[np.diff(sums, prepend=-np.inf) > VALUE_ROUNDING * sums[-1]]
    cents, levels = np.rint(values * 100), MOST_LEVELS
    if (
        cents.max() < 2**53
        and np.allclose(cents * values.sum(), values * cents.sum(), 1e-12, 0)
        and cents.all()
    ):
        whole = cents.astype(np.int64)
        levels = min(levels, int(cents.sum() / np.gcd.reduce(whole)))
    return np.linspace(0, values.sum(), levels + 1)


@helper
def level_for(ladder: np.ndarray, missed: float) -> int:
    """The first level that misses at least so much."""
    low, high = 0, len(ladder) - 1
    missed -= VALUE_ROUNDING * ladder[high]
    if missed <= 0 or high == 0:
        return 0
    guess = min(int(missed / ladder[high] * high) + 1, high)  # Most ladders are even.
    if ladder[guess - 1] < missed <= ladder[guess]:
        return guess
    while low < high:
        middle = (low + high) // 2
        if ladder[middle] < missed:
            low = middle + 1
        else:
            high = middle
    return low
