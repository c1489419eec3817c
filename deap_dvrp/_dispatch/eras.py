"""Opens an era of a dispatcher's state, and closes it with a choice."""

from __future__ import annotations

from dataclasses import replace
from operator import attrgetter
from time import perf_counter

from .._base.errors import InputError
from .._model.era import freeze
from .._model.plan import Front, Plan
from .._model.reasons import reasons_in
from .._model.run import EraRecord
from .._search.individual import Individual
from .._search.kernels.problem import has_rules
from .._search.seeding import seeded
from .deliver import plans_of
from .search import Search
from .state import State

_ID = attrgetter("id")


def open_era(state: State, search: Search, now: float) -> Front:
    fleet, settings, vehicles = state.fleet, state.settings, range(len(state.fleet.vehicles))
    began = perf_counter()
    era = freeze(
        fleet,
        now,
        settings.clairvoyant,
        state.promised,
        state.encoded,
        state.candidates(),
        settings.keep_vehicle,
    )
    with seeded(settings.seed, "search", state.searches):
        outcome = search.run(era, state.population, settings, began)
        front = Front(
            plans_of(outcome, era, fleet.active, len(vehicles), settings), len(state.eras), now
        )
    musts = {id for id, must in zip(era.customers, era.mandatory, strict=True) if must}
    reasons = reasons_in(era) if has_rules(era) or not era.vehicles else {}
    unseen = sum(id not in state.considered for id in era.customers)
    state.offer = EraRecord(
        front=front,
        chosen=0,
        driven=tuple(tuple(map(_ID, fleet.fixed(k, now))) for k in vehicles),
        ready=tuple(fleet.position(k, now)[1] for k in vehicles),
        known=len(state.considered) - len(state.considered & fleet.cancelled) + unseen,
        optional=tuple(id for id in era.customers if id not in musts),
        dropped=(),
        moved=(),
        seconds=perf_counter() - outcome.began,
        logbook=outcome.logbook,
        reasons={
            id: why for id, why in reasons.items() if id in musts or id not in state.considered
        },
    )
    state.population = [Individual(plan.v, plan.a, plan.p) for plan in outcome.population]
    state.ran |= outcome.ran
    state.now, state.encoded = now, era.customers
    state.searches += 1
    return front


def close_era(state: State, plan: Plan) -> EraRecord:
    offer = state.open_offer()
    if plan not in offer.front:
        raise InputError("only a plan of the latest front can be committed; this one is not")
    last = state.eras.since(max(0, len(state.eras) - 1))
    before, after = _vehicles_of(last[0].plan) if last else {}, _vehicles_of(plan)
    left_out = set(offer.optional) - set(after)
    record = replace(
        offer,
        chosen=offer.front.index(plan),
        dropped=tuple(id for id in before if id in left_out),
        moved=tuple(id for id, vehicle in before.items() if after.get(id, vehicle) != vehicle),
    )
    fleet = state.fleet.copy()
    for vehicle, tour in enumerate(plan.tours):
        fleet.send(vehicle, tour, state.now)
    state.fleet = fleet
    state.eras.recent.append(record)
    state.considered.update(state.encoded)
    if state.settings.promises:
        state.promised.update(after)
    state.offer, state.no_offer = None, "a plan of the latest one is already committed"
    return record


def _vehicles_of(plan: Plan) -> dict[str, int]:
    return {id: vehicle for vehicle, tour in enumerate(plan.tours) for id in tour}
