"""Why a customer cannot be served, where one rule alone rules it out."""

from __future__ import annotations

import numpy as np

from .era import Era
from .place import slack

#: How the reason begins for a request that foresight refuses.
FITS = "it fits"


def ruled_out(era: Era) -> dict[str, np.ndarray]:
    """For each reason, whom it concerns. Each vehicle is taken to drive straight there and on."""
    n, m = len(era.customers), era.vehicles
    there = era.travel[n : n + m, :n].T + np.maximum(era.ready, era.request[:n, None])
    there = np.maximum(there, era.window_start[:n, None])
    back = there + era.service[:n, None] + era.travel[:n, n + m :]
    closes = era.window_end + slack(era.window_end)
    in_window = there <= closes[:n, None]
    light = era.demand[:, None] <= era.capacity + slack(abs(era.capacity))
    in_shift = back <= closes[n + m :]
    if np.isinf(back).any():  # The way round a missing road is not known here.
        in_window, in_shift = in_window | np.isinf(there), in_shift | np.isinf(back)
    fits = {
        "no vehicle has the skill": era.able,
        "too heavy": light,
        "cannot be reached in its window": in_window,
        "cannot be served within a shift": in_shift,
        "no vehicle meets all its rules": era.able & light & in_window & in_shift,
    }
    return {reason: ~fit.any(axis=1) for reason, fit in fits.items()}


def reasons_in(era: Era) -> dict[str, str]:
    """The first reason for each customer that has one."""
    if not era.vehicles:
        return dict.fromkeys(era.customers, "every vehicle is retired")
    reasons: dict[str, str] = {}
    for reason, concerned in ruled_out(era).items():
        for customer in np.flatnonzero(concerned).tolist():
            reasons.setdefault(era.customers[customer], reason)
    return reasons
