"""Routes that the user gives: a plan to check, to start from or to commit, and locked ones."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from .._base.errors import InputError, listing, one_of, whole
from .._files.plans.entries import Entry, Written
from .._files.plans.names import tours_of
from .._model.breaches import Breach, breaches_of
from .._model.day.own import items_of
from .._model.day.place import BREAK, Place
from .._model.day.vehicle import Vehicle
from .._model.eras.era import freeze
from .._model.fleet import Fleet
from .._model.rules.route import last_stop, legs_of, without_break
from .._model.runs.plan import Plan
from .deliver import plan_without_vehicles
from .storage.state import State

Tours = Mapping[int, Sequence[str]]


def tours_for(fleet: Fleet, written: Written, now: float) -> dict[int, list[str]]:
    """For the vehicles that it names, less their fixed stops. If it has no break at all, each
    vehicle takes its own where that fits."""
    named = tours_of(written, fleet.instance, fleet.vehicles)
    tours = {k: _still_open(fleet, k, own, written.source, now) for k, own in named.items()}
    if any(entry.id == BREAK for entries in written.tours.values() for entry in entries):
        return tours
    rested = {k: fleet.rested(k, tour, now) for k, tour in tours.items()}
    if own := [fleet.vehicles[k].id for k in tours if rested[k] != tours[k]]:
        warnings.warn(
            f"{written.source}: has no row {BREAK!r}, so breaks are put in for {listing(own)}",
            stacklevel=4,
        )
    return rested


def _still_open(fleet: Fleet, k: int, entries: list[Entry], source: str, now: float) -> list[str]:
    own, fixed = fleet.vehicles[k], {stop.id for stop in fleet.fixed(k, now) if not stop.failed}
    others = (stop for other in range(len(fleet.routes)) for stop in fleet.fixed(other, now))
    gone = {stop.id for stop in others if not stop.failed} - {BREAK, *fleet.instance.depots}
    done = max((i + 1 for i, entry in enumerate(entries) if entry.id in fixed & gone), default=0)
    here = fleet.position(k, now)[0]
    while entries[done:] and entries[done].id in fixed & {BREAK, here}:
        done += 1
    for index, (id, where) in enumerate(entries):
        if id in fleet.cancelled - fixed:
            raise InputError(f"{source}, {where}: {id!r} is cancelled or given up")
        if id in gone and (id not in fixed or index >= done):
            raise InputError(f"{source}, {where}: another vehicle has set off to {id!r} already")
        if index < done and id not in (*gone, BREAK, *fleet.instance.depots):
            raise InputError(f"{source}, {where}: {id!r} comes before a stop that is fixed")
    tour = [entry.id for entry in entries[done:]]
    if tour and k in fleet.retired:
        raise InputError(f"{source}: vehicle {own.id} is retired")
    path = [here, *without_break(tour)]
    for leg, time in zip(pairwise(path), fleet.path(k, path, False).times(), strict=True):
        if time == math.inf:
            raise InputError(f"{source}: no road leads from {leg[0]!r} to {leg[1]!r}")
    return tour


def sent(fleet: Fleet, tours: Tours, now: float) -> Fleet:
    """A copy in which the vehicles are on these tours."""
    fleet = fleet.copy()
    for k, tour in tours.items():
        fleet.send(k, tour, now)
    return fleet


def plan_as_given(
    state: State, tours: Tours, now: float, clairvoyant: bool, known: Sequence[Place] | None = None
) -> Plan:
    """Timed and priced as it stands. Vehicles that have no tour here keep theirs, less the
    customers that others take."""
    before = state.fleet
    taken = {id for tour in tours.values() for id in tour} - {BREAK, *before.instance.depots}
    every = {k: before.ahead(k, now) for k in range(len(before.routes))}
    for k, tour in every.items():
        if k not in tours and taken.intersection(tour):
            every[k] = before.rested(
                k, before.tidied(k, [x for x in tour if x not in taken], now), now
            )
    changed = {k: tour for k, tour in (every | dict(tours)).items() if tour != before.ahead(k, now)}
    fleet = sent(before, changed, now)
    fleet.locked = set(every) - fleet.retired
    era = freeze(
        fleet, now, clairvoyant, fleet.promised, (), state.candidates() if known is None else known
    )
    plan = with_locked(plan_without_vehicles(era, len(every)), fleet, now, every | dict(tours))
    owners = {id: k for k in every for id in before.tour(k, now)}
    orders = ((k, id) for k, tour in enumerate(plan.tours) for id in tour)
    moved = sum(
        owners.get(id, k) != k and not fleet.instance.place(id).pickup_id for k, id in orders
    )
    return replace(plan, moved=moved, broken=_breaches(before, changed, now))


def valid_plan(state: State, written: Written, now: float) -> Plan:
    """One that a live day can commit."""
    fleet, clairvoyant = state.fleet, state.settings.clairvoyant
    tours, open_ = tours_for(fleet, written, now), {place.id for place in state.candidates()}
    ids = [
        id for tour in tours.values() for id in tour if id not in (BREAK, *fleet.instance.depots)
    ]
    if later := [] if clairvoyant else _asking_later(fleet, ids, now):
        raise InputError(f"{written.source}: these have not asked yet: {listing(later)}")
    if refused := [id for id in ids if id not in open_]:
        raise InputError(f"{written.source}: {listing(refused)} were refused; assign takes them")
    plan = plan_as_given(state, {**starting_tours(state, now), **tours}, now, clairvoyant)
    if broken := [str(each) for each in plan.broken if each.vehicle not in fleet.locked - {*tours}]:
        raise InputError(f"{written.source} breaks rules: {'; '.join(broken)}")
    return plan


def _breaches(fleet: Fleet, tours: Tours, now: float) -> tuple[Breach, ...]:
    return tuple(each for k in sorted(tours) for each in breaches_of(fleet, k, tours[k], now))


def with_locked(plan: Plan, fleet: Fleet, now: float, given: Tours) -> Plan:
    """The plan of an era, with the routes that it had no say in. Unless these are `given`, they
    are as the fleet has them."""
    tours, stops = list(plan.tours), list(plan.stops)
    leaves = list(plan.leaves or [None] * len(tours))
    for k in fleet.locked:
        own, stops[k] = fleet.vehicles[k], tuple(given.get(k, fleet.ahead(k, now)))
        tours[k] = tuple(id for id in stops[k] if id not in (BREAK, *fleet.instance.depots))
        legs = legs_of(own, fleet.routes[k])
        unsaid = not tours[k] or any(stop.id == legs[0].id for stop in legs[1:])
        leaves[k] = None if unsaid or last_stop(own, fleet.fixed(k, now)) else legs[0].depart
    return replace(plan, tours=tuple(tours), stops=tuple(stops), leaves=tuple(leaves))


def locks_in(lock: object, vehicles: Sequence[Vehicle], start: Written | None) -> tuple[str, ...]:
    """Of ids, which may be one text with commas, or of numbers."""
    ids = [own.id for own in vehicles]
    if isinstance(lock, str) and lock not in ids:
        lock = [name.strip() for name in lock.split(",")]
    names = [lock] if isinstance(lock, str) else items_of(lock)
    if names and start is None:
        raise InputError(
            "--lock keeps routes of the plan that --start-from names, so give that too"
        )
    return tuple(
        one_of("lock", own, ids)
        if isinstance(own, str)
        else ids[whole("lock", own, 0, len(ids) - 1)]
        for own in names
    )


def set_start(state: State, written: Written) -> None:
    """With the locks of the settings."""
    fleet, ids = state.fleet, [own.id for own in state.fleet.vehicles]
    plan = plan_as_given(state, tours_for(fleet, written, 0.0), 0.0, True)
    if written.ours and any(place.request_time for place in fleet.instance.customers):
        ends = [own.end for own in fleet.vehicles]
        kept = (b for b in plan.broken if (b.rule, b.id) != ("reload", ends[b.vehicle]))
        plan = replace(plan, broken=tuple(kept))
    fleet.locked = set(map(ids.index, state.settings.lock))
    state.start = plan
    for k, tour in enumerate(plan.tours if not state.settings.clairvoyant else ()):
        if k in fleet.locked and (later := _asking_later(fleet, tour, 0.0)):
            raise InputError(
                f"vehicle {ids[k]} cannot be locked, since {listing(later)} on its route ask "
                "later; --clairvoyant knows them from the start"
            )
    for breach in plan.broken:
        if breach.vehicle in fleet.locked:
            warnings.warn(f"a locked route breaks a rule, and stays: {breach}", stacklevel=3)


def _asking_later(fleet: Fleet, ids: Iterable[str], now: float) -> list[str]:
    return [id for id in ids if fleet.instance.place(id).request_time > now]


def starting_tours(state: State, now: float) -> Tours:
    """Until a plan is committed: those to start from, as far as their customers have asked."""
    if state.start is None or state.eras:
        return {}
    fleet, tours = state.fleet, dict[int, Sequence[str]]()
    for k, stops in enumerate(state.start.stops):
        unknown = () if state.settings.clairvoyant else _asking_later(fleet, stops, now)
        known = [id for id in stops if id not in unknown and id not in fleet.cancelled]
        if k not in fleet.retired:
            tours[k] = known if k in fleet.locked else fleet.tidied(k, known, now)
    return tours


def fleet_at(state: State, now: float) -> Fleet:
    """With the routes that an era starts from."""
    tours = starting_tours(state, now)
    return sent(state.fleet, tours, now) if tours else state.fleet


def with_locks(plans: tuple[Plan, ...], state: State, now: float) -> tuple[Plan, ...]:
    if not state.fleet.locked:
        return plans
    fleet, tours = fleet_at(state, now), starting_tours(state, now)
    broken = tuple(
        b for b in (state.start.broken if state.start else ()) if b.vehicle in fleet.locked
    )
    return tuple(replace(with_locked(own, fleet, now, tours), broken=broken) for own in plans)
