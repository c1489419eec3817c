"""Commits a plan that the day has overtaken, and takes over a front that was searched aside."""

from __future__ import annotations

from dataclasses import replace
from time import perf_counter

from .._base.errors import InputError
from .._model.day.place import BREAK
from .._model.fleet import Fleet
from .._model.runs.plan import Plan
from .._model.runs.run import EraRecord
from .eras import era_at, offer_plans
from .given import plan_as_given
from .live.repair import mend, rehome
from .storage.state import State


def offer_fitted(state: State, plan: Plan, now: float) -> Plan:
    """In the place of the open front, offer this plan of it as it can be driven from now on. It
    knows no request that the search did not."""
    began, offer, fleet = perf_counter(), state.open_offer(), state.fleet.copy()
    if plan not in offer.front:
        raise InputError("only a plan of the latest front can be committed; this one is not")
    fixed = {k: _customers(fleet, k, now) for k in range(len(fleet.routes))}
    for k, ids in fixed.items():
        _check_course(fleet, k, ids, offer, plan)
    seen = state.considered.union(state.encoded, *plan.tours)
    _fit(fleet, plan, set(state.encoded), set().union(*fixed.values()), now)
    tours = {k: fleet.ahead(k, now) for k in range(len(fleet.routes)) if k not in fleet.retired}
    seen.update(*tours.values())
    known = [place for place in state.candidates() if place.id in seen]
    fitted = plan_as_given(state, tours, now, state.settings.clairvoyant, known)
    fitted = replace(fitted, broken=plan.broken, expected=plan.expected)
    era = era_at(state, now, known)
    offer_plans(state, era, (fitted,), began - offer.seconds)
    state.offer = replace(state.open_offer(), held_back=offer.held_back, logbook=offer.logbook)
    return fitted


def _customers(fleet: Fleet, vehicle: int, now: float) -> list[str]:
    """Those of its fixed stops, less any that it has failed at and may try again."""
    stops = (s for s in fleet.fixed(vehicle, now) if not s.failed or s.id in fleet.failed)
    return [stop.id for stop in stops if stop.id not in (BREAK, *fleet.instance.depots)]


def _check_course(fleet: Fleet, vehicle: int, ids: list[str], offer: EraRecord, plan: Plan) -> None:
    """Since the front was made, it must have set off only to the first stops of its new tour."""
    known = vehicle < len(plan.tours)
    before, tour = (offer.driven[vehicle], plan.tours[vehicle]) if known else ((), ())
    since = [id for id in ids if id not in before]
    over = fleet.cancelled | {stop.id for stop in fleet.routes[vehicle] if stop.failed}
    wanted = [id for id in tour if id in since or id not in over]
    if others := [id for id in since if id not in wanted[: len(since)]]:
        raise InputError(
            f"vehicle {fleet.vehicles[vehicle].id} has set off to {others[0]!r} since that front; "
            "plan again"
        )


def _fit(fleet: Fleet, plan: Plan, searched: set[str], gone: set[str], now: float) -> None:
    """Stops that the search had no say in stay with their vehicles, and so do goods that have left.
    Whatever no longer fits is mended as after an event."""
    away, tours, more = fleet.away(now), dict[int, list[str]](), dict[int, list[str]]()
    planned, homeless = set().union(*plan.tours), list[str]()
    for k in range(len(fleet.routes)):
        stops = [x for x in (plan.stops[k] if k < len(plan.stops) else ()) if x not in gone]
        if k in fleet.retired:
            homeless += [id for id in stops if id in planned]
            continue
        aboard, old = set(fleet.cargo(k, now).aboard), fleet.tour(k, now)
        kept = [id for id in old if id not in searched and id not in planned]
        own = [id for id in stops if id in aboard or id not in away]
        tours[k] = fleet.tidied(k, [id for id in kept + own if id not in fleet.cancelled], now)
        more[k] = [id for id in old if id in aboard and id not in tours[k]]
    for k, tour in tours.items():
        fleet.send(k, tour, now)
    for k in fleet.active:
        mend(fleet, k, now, more=more[k])
    rehome(fleet, homeless, now)


def take_front(state: State, before: State, searched: State) -> None:
    """The copy that was `searched` was made when the state was as `before`."""
    if len(state.eras) != len(before.eras):
        raise InputError("a plan was committed during the search; plan again")
    same = state.fleet.active == before.fleet.active
    state.overtaken = len(state.events) > len(before.events) or state.now > searched.now
    state.overtaken |= state.fleet.instance is not before.fleet.instance
    state.population, state.encoded = searched.population if same else [], searched.encoded
    state.offer, state.now = searched.offer, max(state.now, searched.now)
    state.searches, state.ran = searched.searches, searched.ran
    state.last_request = searched.last_request
    state.spelling = searched.spelling if state.spelling is before.spelling else state.spelling
