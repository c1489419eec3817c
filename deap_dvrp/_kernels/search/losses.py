"""What it weighs to leave a customer out.

Faults come before both objectives, and are whole numbers, so that sums of them compare exactly. In
falling order they count the vehicles that are stuck, the goods left aboard, the value stranded, the
customers stranded and the promises broken. Where the front trades two measures, the value
missed follows as the least of them. A pair counts as its pickup.
"""

from __future__ import annotations

import numpy as np

from ..._model.day.objectives import trades_measures
from ..._model.eras.era import Era
from ..runtime.jit import record
from .levels import whole_units

LOSS = record(
    [
        ("faults", "i8"),
        ("urgency", "f8"),  # its faults as annealing feels them: about 1 for a mean value
        ("capped", "f8"),  # the same in a walk that serves as much as so many vehicles can
        ("missed", "f8"),  # its value, if the front trades that
    ]
)
#: Values are told apart in at most so many units in all.
MOST_UNITS = 10**7
#: Among equal values stranded, each customer adds this to the urgency.
HEAD_COUNT = 1e-3
#: Where optional customers are faults too, a mandatory one is this many times as urgent.
MANDATORY = 30.0


def losses_of(era: Era) -> tuple[np.ndarray, int]:
    """Per customer, and the faults of a stuck vehicle."""
    losses, values = np.zeros(len(era.customers), LOSS), era.value
    aboard = np.zeros(len(values), bool) if era.goods is None else era.goods.aboard >= 0
    must, optional = era.mandatory & era.orders & ~aboard, era.orders & ~era.mandatory
    lesser = optional & trades_measures(era.objectives)
    promised = must & era.promised & (must & ~era.promised).any()
    room = 2**61 / (len(values) + 1) / (era.vehicles + 1) / (aboard.sum() + 1)
    room /= promised.sum() + 1
    most = int(min(MOST_UNITS, room**0.5 / 2 if lesser.any() else room))
    losses["missed"] = np.where(optional & ~lesser, values, 0)
    for group in lesser, must:
        if group.any():
            units, urgency = (
                whole_units(values[group], most)[0],
                values[group] / values[group].mean(),
            )
            if group is must and np.ptp(units):
                units, urgency = units * (len(units) + 1) + 1, urgency + HEAD_COUNT
            if group is must:
                units = units * (promised.sum() + 1) + promised[must]
            below = losses["urgency"].max() * MANDATORY / urgency.min() or 1.0
            losses["faults"][group] = units * (losses["faults"].sum() + 1)
            losses["urgency"][group] = urgency * below
    losses["urgency"][aboard] = losses["urgency"].max(initial=0) * MANDATORY or 1.0
    losses["faults"][aboard] = losses["faults"].sum() + 1
    losses["capped"] = losses["urgency"]
    if (traded := losses["missed"] > 0).any():
        below = MANDATORY if losses["urgency"].any() else 1.0
        losses["capped"][traded] = values[traded] / values[traded].mean() / below
    return losses, max(int(losses["faults"].sum()), len(values)) + 1
