"""Why a customer cannot be served, where one rule alone rules it out."""

from __future__ import annotations

import numpy as np

from ..day.place import slack
from .crews import Crews
from .era import Era

NO_GOODS = "its goods are not to be had until a vehicle is back at a depot"
NOT_AT_HAND = "its own vehicle is not available, or lacks a skill"
BY_BREAK = "fits neither before nor after a break"
OUT_OF_REACH = (
    "cannot be reached in its window",
    "cannot be served within a shift",
    "cannot be served within the longest duty",
)
TOO_FAR_APART = "its drop-off closes before a vehicle can come from its pickup"


def ruled_out(era: Era) -> dict[str, np.ndarray]:
    """For each reason, whom it concerns. Each vehicle is taken to drive straight there and on."""
    n, m = len(era.customers), era.vehicles
    pace = 1.0 if era.crews is None else era.crews.pace
    out, home = era.travel[n : n + m, :n].T, era.travel[:n, n + m :]
    there = out * pace + np.maximum(era.ready, era.request[:n, None])
    there = np.maximum(there, era.window_start[:n, None])
    back = there + era.service[:n, None] + home * pace
    closes = era.window_end + slack(era.window_end)
    in_window = there <= closes[:n, None]
    light, stocked = _light(era), np.ones((n, m), bool) if era.goods is None else ~era.goods.lacks
    in_shift = back <= closes[n + m :]
    if np.isinf(back).any():  # The way round a missing road is not known here.
        in_window, in_shift = in_window | np.isinf(there), in_shift | np.isinf(back)
    fits = {
        NOT_AT_HAND: era.able | ~era.assigned[:, None],
        "no vehicle has the skill": era.able,
        "too heavy": light,
        NO_GOODS: stocked,
        OUT_OF_REACH[0]: in_window,
        OUT_OF_REACH[1]: in_shift,
    }
    if crews := era.crews:
        way = np.where(np.isinf(out + home), 0, out + home)
        distance, duty = era.distance + way * era.speed, way * pace + era.service[:n, None]
        duty = np.where(era.left < np.inf, np.where(np.isinf(back), 0, back) - era.left, duty)
        fits["beyond every vehicle's range"] = distance <= crews.max_distance + slack(distance)
        fits[OUT_OF_REACH[2]] = duty <= crews.max_duty + slack(abs(duty))
        fits["every vehicle has its most stops"] = np.tile(crews.stops > 0, (n, 1))
    fits["no vehicle meets all its rules"] = np.logical_and.reduce(list(fits.values()))
    if era.goods is not None and not era.orders.all():
        drop_offs = np.flatnonzero(~era.orders)
        pickups = era.goods.pickup[drop_offs]
        free = there[pickups] + era.service[pickups, None]
        free += era.travel[pickups, drop_offs, None] * pace
        fits[TOO_FAR_APART] = np.ones((n, m), bool)
        fits[TOO_FAR_APART][drop_offs] = (free <= closes[drop_offs, None]) | np.isinf(free)
        for reason, fit in fits.items():
            fits[reason] = both = fit.copy()
            both[pickups] = both[drop_offs] = fit[pickups] & fit[drop_offs]
    return {reason: ~fit.any(axis=1) for reason, fit in fits.items()}


def _light(era: Era) -> np.ndarray:
    """Whether each vehicle could have room for each customer's load."""
    if (goods := era.goods) is None:
        return era.demand[:, None] <= era.capacity + slack(abs(era.capacity))
    unloads = (goods.aboard[:, None] == np.arange(era.vehicles)).T @ np.minimum(goods.change, 0)
    room = goods.capacity - np.where(goods.reload[:, None] < 0, goods.load + unloads, 0)
    needs = np.maximum(goods.brought, goods.change)
    return np.asarray((needs[:, None] <= room + slack(abs(room))).all(axis=2))


def _across_breaks(era: Era, crews: Crews) -> np.ndarray:
    """Those that no vehicle can serve alone, and have its break. One might rest at another stop on
    the way, so they are not ruled out."""
    n, m, service = len(era.customers), era.vehicles, era.service[: len(era.customers), None]
    out, home = era.travel[n : n + m, :n].T * crews.pace, era.travel[:n, n + m :] * crews.pace

    def done(leaves: np.ndarray) -> np.ndarray:
        there = np.maximum(
            np.maximum(leaves, era.request[:n, None]) + out, era.window_start[:n, None]
        )
        return np.where(there <= era.window_end[:n, None], there + service, np.inf)

    first = done(
        np.maximum(era.ready, np.maximum(crews.free, crews.break_start) + crews.break_time)
    )
    tired = done(era.ready)
    later = np.maximum(tired, crews.break_start) + crews.break_time
    ends = np.minimum(first, np.where(tired <= crews.break_due, later, np.inf)) + home
    fits = (ends < np.inf) & (ends <= era.window_end[n + m :]) | (tired + home <= crews.break_end)
    return np.asarray(~(era.able & (fits | (crews.break_time == 0))).any(axis=1))


def reasons_in(era: Era) -> dict[str, str]:
    """The first reason for each customer that has one."""
    if not era.vehicles:
        return dict.fromkeys(era.customers, "every vehicle is retired")
    reasons: dict[str, str] = {}
    found = ruled_out(era) | ({BY_BREAK: _across_breaks(era, era.crews)} if era.crews else {})
    for reason, concerned in found.items():
        for customer in np.flatnonzero(concerned & era.orders).tolist():
            reasons.setdefault((era.goods.orders if era.goods else era.customers)[customer], reason)
    return reasons
