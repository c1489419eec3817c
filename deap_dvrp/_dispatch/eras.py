"""Opens an era of a dispatcher's state, and closes it with a choice."""

from __future__ import annotations

import gc
import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress
from operator import attrgetter
from time import perf_counter

from .._base.errors import InputError, listing
from .._model.day.instance import order_of
from .._model.day.objectives import by_cost
from .._model.day.place import BREAK, Place
from .._model.day.times import told
from .._model.eras.era import Era, freeze
from .._model.rules.duty import leaves_late
from .._model.rules.route import legs_of
from .._model.runs.plan import Front, Plan, leaving
from .._model.runs.run import FITS, EraRecord
from .._search.compiling import compile_for
from .._search.encoding import vectors_for
from .._search.individual import Individual, made, vectors_of
from .._search.seeding import seeded
from .deliver import plan_of, plans_of
from .focus import Preview
from .foresight.hedging import Budget
from .foresight.lookahead import Lookahead
from .foresight.waiting import completed
from .foresight.waves import WAVE, Verdict
from .given import fleet_at, with_locks
from .holds import Patience, holds_for, trip_holds
from .live.history import visit_of
from .live.reasons import reasons_for
from .search import Outcome, Search, is_rerouted, wave_budget
from .storage.state import State
from .threads import thread_map

_ID = attrgetter("id")
#: The evaluations that an era counts for if it needed no search.
LEAST_EFFORT = 100
#: A toolbox and its aliases refer to each other, so only the collector frees its era. After an era
#: of more customers than this, that is too much memory to wait for.
LARGE_ERA = 1000
#: If an era has to be searched again, it gets this share of its time budget more.
SECOND_TRY = 0.25


def open_era(state: State, search: Search, lookahead: Lookahead | None, now: float) -> Front:
    fleet, settings = state.fleet, state.settings
    if len(state.encoded) > LARGE_ERA:
        gc.collect()
    began = perf_counter()
    era = era_at(state, now)
    frozen = perf_counter()
    compile_for(era, state.settings.preset)
    began += perf_counter() - frozen
    refusals, verdict = dict[str, str](), Verdict()
    with seeded(settings.seed, "search", state.searches):
        if lookahead is not None:
            coming = lookahead.expect(state, now)
        if lookahead is not None and search.toolbox is None:
            with thread_map(search.workers) as mapper:
                verdict = lookahead.hold_back(
                    state, era, coming, Budget(*wave_budget(era, settings, began)), mapper
                )
        outcome, verdict = _searched(state, search, era, verdict, began)
        plans = plans_of(outcome, era, fleet.active, len(fleet.vehicles), settings)
        if lookahead is not None:
            plans, refusals, state.last_request = lookahead.look(
                state, era, coming, plans, _effort(outcome) * is_rerouted(era)
            )
    if (later := verdict.later) is not None:
        plans = tuple(replace(plan, expected_cost=(plan.cost or 0) + later) for plan in plans)
    _offer(state, era, with_locks(plans, state, now), outcome.population, began)
    state.offer = replace(
        state.open_offer(),
        logbook=outcome.logbook,
        reasons=refusals,
        held_back=dict.fromkeys(verdict.waiting, verdict.until),
    )
    state.ran |= outcome.ran
    return state.offer.front


def offer_own(
    state: State, own: Individual | Iterable[Iterable[str]], now: float, shown: object
) -> Plan:
    """Open an era whose only plan is the user's, with a tour for each vehicle of the era. An
    individual is for the customers and the number of vehicles that were last `shown`."""
    began, era, fleet = perf_counter(), era_at(state, now), state.fleet
    compile_for(era, state.settings.preset)
    if isinstance(own, Individual) and shown != (era.customers, era.vehicles):
        raise InputError(
            f"an individual to commit at {now:g} must be made for era_at({now:g}), and the era "
            "that you last asked for has other customers or vehicles"
        )
    individual = own if isinstance(own, Individual) else Individual.from_tours(era, own)
    plan = plan_of(era, vectors_of(individual), fleet.active, len(fleet.vehicles))
    _offer(state, era, with_locks((plan,), state, now), [individual], began)
    return state.open_offer().plan


def offer_given(state: State, plan: Plan, now: float) -> Plan:
    """The same for a plan as it stands, which may break rules."""
    began, era = perf_counter(), era_at(state, now)
    vectors = vectors_for([plan.stops[k] for k in state.fleet.active], era)
    _offer(state, era, (plan,), [made(Individual, vectors)], began)
    return plan


def _offer(
    state: State, era: Era, plans: tuple[Plan, ...], population: list[Individual], began: float
) -> None:
    offer_plans(state, era, plans, began)
    state.population = [made(Individual, vectors_of(plan)) for plan in population]
    state.encoded = era.customers
    state.searches += 1


def offer_plans(state: State, era: Era, plans: tuple[Plan, ...], began: float) -> None:
    fleet, now, vehicles = state.fleet, era.time, range(len(state.fleet.vehicles))
    when = told(now, fleet.instance.day_start)
    if broken := [own.name for own in era.constraints if plans[0].own[own.name]]:
        warnings.warn(
            f"no plan found in the era at {when} keeps {listing(broken)}, so those that come "
            "closest are offered",
            stacklevel=4,
        )
    _warn_if_too_late(era, plans, when)
    musts = set(compress(era.customers, era.mandatory))
    musts.update(compress(era.goods.orders if era.goods else (), era.mandatory))
    orders = list(compress(era.customers, era.orders))
    known = state.considered.union(era.customers, *plans[0].tours) - fleet.cancelled
    if fleet.instance.has_goods:
        known = {id for id in known if not fleet.instance.place(id).pickup_id}
    state.offer = EraRecord(
        front=Front(plans, len(state.eras), now),
        chosen=0,
        driven=tuple(tuple(map(_ID, fleet.fixed(k, now))) for k in vehicles),
        ready=tuple(fleet.position(k, now)[1] for k in vehicles),
        known=len(known),
        optional=tuple(id for id in orders if id not in musts),
        dropped=(),
        moved=(),
        seconds=perf_counter() - began,
    )
    state.now, state.overtaken = now, False


def _warn_if_too_late(era: Era, plans: tuple[Plan, ...], when: str) -> None:
    """Those who have been reached, or are known to be late, are past helping."""
    if wanted := era.punctuality.on_time:
        counts = (era.punctuality.unsure + sum(map(len, plan.tours)) for plan in plans)
        late = ((plan.late or 0) - era.punctuality.late for plan in plans)
        share = 1 - max(own / max(count, 1) for own, count in zip(late, counts, strict=True))
        if share < wanted - 1e-9:
            warnings.warn(
                f"no plan found in the era at {when} reaches {100 * wanted:g}% in time, so the "
                f"most punctual is offered, with {math.floor(1000 * share) / 10:g}% of those who "
                "are not late already; a longer search or another vehicle may do better",
                stacklevel=5,
            )


def era_at(state: State, now: float, candidates: Sequence[Place] | None = None) -> Era:
    settings = state.settings
    known = (
        state.fleet.promised,
        state.encoded,
        state.candidates() if candidates is None else candidates,
    )
    kept = state.kept if settings.keep_vehicle else None
    return freeze(fleet_at(state, now), now, settings.clairvoyant, *known, kept, state.move_cost)


def _searched(
    state: State, search: Search, era: Era, verdict: Verdict, began: float
) -> tuple[Outcome, Verdict]:
    """With the verdict that holds. If the waiting orders find no room afterwards, none waits."""
    fleet, settings = state.fleet, state.settings

    def run(era: Era) -> Outcome:
        preview = search.focus and Preview(
            search.focus, era, len(state.eras), fleet.active, len(fleet.vehicles), settings
        )
        return search.run(era, state.population, settings, began, preview)

    if verdict.waiting:
        waiting = set(verdict.waiting)
        part = era_at(state, era.time, [c for c in state.candidates() if c.id not in waiting])
        outcome = run(part)
        if plans := completed(outcome.population, part, era, verdict):
            return outcome._replace(population=plans, whole=False), verdict
        began += SECOND_TRY * (settings.seconds or 0)
    return run(era), verdict._replace(waiting=())


def _effort(outcome: Outcome) -> int:
    """What the search spent. Under the user's own toolbox nothing is rerouted, which might break a
    constraint of theirs."""
    if outcome.toolbox is not None:
        return 0
    return outcome.logbook[-1].get("evaluations", LEAST_EFFORT) if outcome.logbook else LEAST_EFFORT


def close_era(state: State, plan: Plan, wait: bool) -> EraRecord:
    offer = state.open_offer()
    if plan not in offer.front:
        raise InputError("only a plan of the latest front can be committed; this one is not")
    last = next((era.plan for era in state.eras.latest()), state.start)
    before, after = _vehicles_of(last) if last else {}, _vehicles_of(plan)
    left_out = set(offer.optional) - set(after)
    broken = [
        id
        for id in plan.stranded
        if (final := order_of(state.fleet.instance, id)[-1]) in state.fleet.promised
        if state.settings.promises and visit_of(state.fleet, final)
    ]
    record = replace(
        offer,
        chosen=offer.front.index(plan),
        dropped=tuple(dict.fromkeys([*(id for id in before if id in left_out), *broken])),
        moved=tuple(
            id
            for id, vehicle in before.items()
            if after.get(id, vehicle) != vehicle and not state.fleet.instance.place(id).pickup_id
        ),
    )
    fleet = state.fleet.copy()
    until, holds = math.inf if wait else state.last_request, []
    fleet.expecting = until > state.now and fleet.clock == "causal"
    held_back, patience = dict[str, float](), _patience(state, plan)
    for vehicle, tour in enumerate(plan.stops):
        if vehicle in fleet.locked:
            fleet.send(vehicle, tour, state.now, leaving(plan, vehicle))
            holds.append(dict(fleet.holds[vehicle]))
            continue
        out = holds_for(fleet, vehicle, tour, state.now, until) if fleet.expecting else {}
        gathers = by_cost(fleet.objectives) and not any(fleet.functions)
        if fleet.expecting and gathers and fleet.instance.has_deliveries:
            out, orders = trip_holds(fleet, vehicle, tour, state.now, offer.held_back, patience)
            held_back |= orders
        if (fleet.margins or fleet.traffic) and leaves_late(fleet.vehicles[vehicle]):
            out = leaving(plan, vehicle) | out
        fleet.send(vehicle, tour, state.now, out)
        holds.append(dict(fleet.holds[vehicle]))
    foreseen = plan.expected == min(other.expected or 0 for other in offer.front)
    refused = {id: why for id, why in offer.reasons.items() if foreseen and why.startswith(FITS)}
    absent = [*plan.stranded, *(id for id in offer.optional if id in left_out)]
    reasons = reasons_for(fleet, [id for id in absent if id not in refused], state.now)
    reasons |= {id: refused[id] for id in absent if id in refused}
    record = replace(
        record, holds=tuple(holds) if any(holds) else (), reasons=reasons, held_back=held_back
    )
    state.set_fleet(fleet)
    state.eras.recent.append(record)
    state.considered.update(state.encoded, after)
    if state.settings.promises:
        fleet.promised.update(after)
    state.offer, state.no_offer = None, "a plan of the latest one is already committed"
    return record


def _patience(state: State, plan: Plan) -> Patience:
    """With foresight, new requests open an era anyway, and no wait needs one at its end."""
    if plan.expected is None:
        return Patience(plan.makespan, announced=True)
    return Patience(plan.makespan, state.last_request, state.now + WAVE * state.last_request)


def kept_waiting(state: State, plan: Plan, now: float) -> list[int]:
    """The vehicles that have begun no leg between the open front and now. Any other must have set
    off as the plan wants."""
    waiting, fleet, driven = [], state.fleet, state.open_offer().driven
    for vehicle, stops in enumerate(plan.stops if now > state.now else ()):
        own = fleet.vehicles[vehicle]
        begun = legs_of(own, fleet.fixed(vehicle, now))[
            len(legs_of(own, fleet.routes[vehicle][: len(driven[vehicle])])) :
        ]
        ids = [stop.id for stop in begun]
        if ids != [*stops, own.end][: len(ids)]:
            raise InputError(
                f"vehicle {own.id} has set off to {ids[-1]!r} since that front; plan again"
            )
        waiting += [vehicle] * (not ids)
    return waiting


def note_visits(state: State, id: str) -> None:
    """An order that a report or an assignment has put on a route counts as one in a plan."""
    fleet = state.fleet
    if (
        id != BREAK
        and id not in fleet.instance.depots
        and (visit_of(fleet, id) or visit_of(fleet, id, True))
    ):
        order = order_of(fleet.instance, id)
        state.considered.update(order)
        fleet.promised.update(order * state.settings.promises)


def _vehicles_of(plan: Plan) -> dict[str, int]:
    return {id: vehicle for vehicle, tour in enumerate(plan.tours) for id in tour}
