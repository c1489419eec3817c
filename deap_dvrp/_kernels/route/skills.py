"""Who may serve whom. The order of the stops plays no part, so this rule needs no summary."""

from __future__ import annotations

import numpy as np

from ..._model.eras.era import Era
from ..runtime.jit import inline, wide
from .outcome import GOODS, SKILL


def barred_in(era: Era) -> np.ndarray:
    """For each customer and vehicle, the objections to their meeting at all."""
    barred = np.where(era.able, np.uint8(0), np.uint8(SKILL))
    if era.goods is not None:
        barred[era.goods.lacks] |= GOODS
    return np.ascontiguousarray(barred)


@inline
def extend(barred: np.ndarray, vehicle: int, node: int) -> int:
    return wide(barred[node, vehicle]) if node < len(barred) else 0
