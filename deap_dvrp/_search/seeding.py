"""Seeds the global generators that DEAP operators draw from, and puts them back afterwards."""

from __future__ import annotations

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from .._base.storage import digest

# The generators are shared by all threads, so seeded sections take turns.
_turn = threading.RLock()


def derive_seed(*parts: object) -> int:
    """A 32-bit seed that follows from JSON values alone, on every machine."""
    return int(digest(parts)[:8], 16)


@contextmanager
def seeded(*parts: object) -> Iterator[None]:
    with _turn:
        states = random.getstate(), np.random.get_state()
        random.seed(derive_seed(*parts))
        np.random.seed(derive_seed(*parts))
        try:
            yield
        finally:
            random.setstate(states[0])
            np.random.set_state(states[1])
