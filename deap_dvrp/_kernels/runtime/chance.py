"""Random numbers whose whole state is one array cell, so that threads share nothing."""

from __future__ import annotations

import numpy as np

from .jit import inline


@inline
def uniform(state: np.ndarray) -> float:
    """A number in [0, 1), by SplitMix64 (Steele, Lea and Flood, 2014)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def below(state: np.ndarray, bound: int) -> int:
    """A whole number from 0 to `bound` - 1."""
    return int(uniform(state) * bound)


@inline
def shuffle(state: np.ndarray, values: np.ndarray, count: int) -> None:
    """Shuffle the first `count` values."""
    for i in range(count - 1, 0, -1):
        j = below(state, i + 1)
        values[i], values[j] = values[j], values[i]
