"""Levels: the steps in which a front tells the value missed apart.

Where all values are equal, the level is the number unserved.
"""

from __future__ import annotations

import numpy as np

from ..runtime.jit import helper

#: Unequal values are told apart in at most this many levels.
MOST_LEVELS = 8192
#: With up to this many optional customers, every sum of their values is a level.
FEW = 12
#: Sums of values that differ by less than this share of their total are equal.
VALUE_ROUNDING = 1e-11


def thresholds_of(values: np.ndarray) -> np.ndarray:
    """The value missed at each level, for optional customers of these values."""
    if not len(values) or np.ptp(values) == 0:
        return np.linspace(0, values.sum(), len(values) + 1)
    if len(values) <= FEW:
        sums = np.zeros(1)
        for value in values:
            sums = np.concatenate([sums, sums + value])
        sums.sort()
        return sums[np.diff(sums, prepend=-np.inf) > VALUE_ROUNDING * sums[-1]]
    return np.linspace(0, values.sum(), min(whole_units(values, MOST_LEVELS)[1], MOST_LEVELS) + 1)


def whole_units(values: np.ndarray, most: int) -> tuple[np.ndarray, int]:
    """Whole numbers in about the values' proportions, and their sum or else `most`. They are exact
    if the values are alike, or are cents that sum to at most so many of their common divisor."""
    if not len(values) or np.ptp(values) == 0:
        return np.ones(len(values), np.int64), len(values)
    cents = np.rint(values * 100)
    exact = np.allclose(cents * values.sum(), values * cents.sum(), 1e-12, 0)
    if cents.sum() < 2**53 and exact and cents.all():
        units = cents.astype(np.int64) // np.gcd.reduce(cents.astype(np.int64))
        if units.sum() <= most:
            return units, int(units.sum())
    return np.maximum(np.rint(values / values.sum() * most), 1).astype(np.int64), most


@helper
def level_for(thresholds: np.ndarray, missed: float) -> int:
    """The first level that misses at least so much, or else the last."""
    low, high = 0, len(thresholds) - 1
    missed -= VALUE_ROUNDING * abs(thresholds[high])
    if missed <= thresholds[0] or high == 0:
        return 0
    share = min((missed - thresholds[0]) / (thresholds[high] - thresholds[0]), 1.0)
    guess = min(int(share * high) + 1, high)  # Most are evenly spaced.
    if thresholds[guess - 1] < missed <= thresholds[guess]:
        return guess
    while low < high:
        middle = (low + high) // 2
        if thresholds[middle] < missed:
            low = middle + 1
        else:
            high = middle
    return low
