"""An era's rules, as the evaluator takes them.

Nodes have the era's numbers: the customers, the vehicles' places, and their ends. The depots at
which vehicles reload follow those.
"""

from __future__ import annotations

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._model.day.objectives import by_cost
from ..._model.eras.era import Era
from ..._model.eras.times import keys_in
from ..._model.travel.lazy import at_most, longest_legs
from ..runtime.jit import record
from .breaks import breaks_of
from .duty import duties_of
from .lateness import Lateness, lateness_of
from .layout import as_given, laid_out
from .legs import Legs, legs_of, slowest, too_far_from_home, usual_times
from .limits import limits_of
from .loads import Loads, loads_of
from .measures import costs_of, has_served
from .own import Own, own_of
from .pairs import Pairs, pairs_of
from .punctuality import Punctuality, punctuality_of
from .setup import Setups, setups_of
from .skills import barred_in
from .travel import Travel, direct_legs, paces, way_home
from .trips import Trips, always_binds, trips_of
from .windows import Windows, time_apart, windows_of

VEHICLE = record(
    [
        ("ready", "f8"),
        ("pace", "f8"),  # it takes so many times the travel times
        ("idle", "f8"),  # its finish without a further stop
        ("busiest", "f8"),  # no route may have more busy time, by its driving
        ("binds_from", "f8"),  # sums and windows tell all about a route that ends by then
        ("home", "i4"),  # vehicles with the same have the same pace, end and end of their shift
        ("out", "?"),  # whether it has set off
        ("served", "?"),  # whether it has a fixed customer
        ("stuck", "?"),  # without a further stop it breaks a rule, or has no road
    ]
)


class Rules(NamedTuple):
    customers: int
    vehicles: int
    travel: Travel  # a missing road takes longer than the horizon
    legs: Legs
    fleet: np.ndarray
    windows: Windows
    setups: Setups
    barred: np.ndarray
    loads: Loads
    trips: Trips
    pairs: Pairs
    limits: np.ndarray
    breaks: np.ndarray
    duties: np.ndarray
    costs: np.ndarray
    lateness: Lateness
    punctuality: Punctuality
    own: Own
    horizon: float  # no route ends later
    by_cost: bool  # whether a paid crew rests where that costs least, and not where it ends soonest
    simple: bool  # whether windows, skills and a sum of loads are all its rules
    present: bool  # whether any route can break one
    judged: bool  # whether a route's measures or its excess depend on the time of each stop
    asked: bool  # whether it is that, or the user has functions
    flawed: bool  # whether a route can have an excess


def rules_of(era: Era, searched: bool = False) -> Rules:
    """For an era that is to be `searched`, the travel times are laid out for many reads."""
    times = usual_times(era)
    longest, roadless = longest_legs(times)
    horizon = _horizon(era, slowest(era, longest))
    legs, quickest = legs_of(era, times, horizon), min(era.legs.factors.min(), 1) if era.legs else 1
    if roadless:
        times = at_most(times, 2 * horizon / paces(era).min(initial=1) / quickest)
    windows, barred, loads = windows_of(era, horizon), barred_in(era), loads_of(era)
    trips, pairs, limits = trips_of(era), pairs_of(era), limits_of(era, legs.apart)
    breaks, duties, costs = breaks_of(era), duties_of(era), by_cost(era.objectives)
    setups, kinds, fleet = setups_of(era), loads.capacity.shape[1], _fleet(era)
    fleet["binds_from"] = np.minimum(np.minimum(breaks["end"], duties["safe"]), windows.first_gap)
    fleet["binds_from"][always_binds(trips) | pairs.present | (kinds > 1)] = -np.inf
    fleet["binds_from"][legs.priced | (legs.traffic & (fleet["binds_from"] < np.inf))] = -np.inf
    fleet["busiest"] = np.inf if legs.varies else windows.shift_end
    windows = windows._replace(first_close=-np.inf) if legs.varies else windows
    too_late = era.finish > np.minimum(windows.shift_end, duties["safe"])
    too_far = too_far_from_home(era, legs) if legs.apart else way_home(era) > limits["driving"]
    fleet["stuck"] |= fleet["served"] & (too_late | too_far)
    orderly = trips.reloads or np.any(fleet["binds_from"] < np.inf) or (kinds and not loads.summed)
    simple = not (orderly or era.crews or legs.traffic)
    timed = era.window_start.any() or np.isfinite(era.window_end).any() or legs.varies
    lateness, punctuality, own = lateness_of(era), punctuality_of(era), own_of(era)
    judged = lateness.present or punctuality.counts
    apart = partial(time_apart, windows, lateness.stops["due"]) if costs and windows.waits else None
    travel = laid_out(times, len(era.customers), apart) if searched else as_given(times)
    return Rules(
        len(era.customers),
        era.vehicles,
        travel._replace(one_way=travel.one_way or setups.present),
        legs,
        fleet,
        windows,
        setups,
        barred,
        loads,
        trips,
        pairs,
        limits,
        breaks,
        duties,
        costs_of(era, legs.vehicles["per_driving"].copy()),
        lateness,
        punctuality,
        own,
        horizon,
        costs,
        simple,
        bool(roadless or timed or judged or kinds or barred.any() or not simple),
        judged,
        judged or own.present,
        lateness.unpriced or own.constrained,
    )


def _horizon(era: Era, longest: np.ndarray) -> float:
    """From the longest leg out of each node."""
    nodes, depots = len(era.rows), era.goods.depots if era.goods else ()
    starts: list[Any] = [era.ready, era.request, era.window_start, [era.floor]]
    starts += [[depot.window_start for depot in depots]]
    stays = era.service.sum() + len(era.customers) * sum(depot.service_time for depot in depots)
    stays += era.setup[:nodes].sum() + len(era.customers) * era.setup[nodes:].sum()
    if crews := era.crews:
        starts += [crews.gaps[crews.gaps < np.inf], crews.break_start]
        stays += crews.break_time.max()
    driving = longest[:nodes].sum() + len(era.customers) * longest[nodes:].max(initial=0)
    return float(np.concatenate(starts).max() + driving * paces(era).max(initial=1) + stays + 1)


def _fleet(era: Era) -> np.ndarray:
    n, m, homes = len(era.customers), era.vehicles, dict[tuple, int]()
    fleet = np.zeros(m, VEHICLE)
    fleet["ready"], fleet["pace"], fleet["idle"] = era.ready, paces(era), era.finish
    fleet["out"], fleet["served"] = np.isfinite(era.left), has_served(era)
    fleet["stuck"] = np.isinf(direct_legs(era))
    ways = keys_in(era, range(n + m, n + 2 * m), False)
    for k, (pace, end) in enumerate(zip(paces(era), range(n + m, n + 2 * m), strict=True)):
        home = pace, era.window_start[end], era.window_end[end], ways[k]
        profile = era.legs and era.legs.times[k]
        fleet["home"][k] = homes.setdefault((home, profile), len(homes))
    return fleet
