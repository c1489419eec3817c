"""An era as the search takes it."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar, cast
from weakref import WeakKeyDictionary

import numpy as np

from ..._model.day.objectives import trades_measures
from ..._model.eras.era import Era
from ..._model.eras.times import keys_in, times_in
from ..._model.rules.punctuality import MOST_MARGIN
from ..route.legs import most_surcharge
from ..route.measures import LATE, OPENED, OWN, Objective, built_in, objective_of
from ..route.outcome import DUTY, REST, SHIFT, WINDOW
from ..route.own import forget_failures, functions_of, raise_failure
from ..route.reach import objections_in
from ..route.rules import Rules, rules_of
from ..route.travel import Travel, direct_legs, times_between, travel_time
from ..route.windows import first_times
from ..runtime.jit import inline
from ..runtime.pointer import pinned
from .guide import NO_GUIDE, Guide, guide_of
from .levels import thresholds_of
from .losses import losses_of

Room = TypeVar("Room")
#: v, a, p, r and d. In most eras the last two are empty.
Vectors = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]
NO_DEADLINE = np.zeros(0)
#: Unless its price is known better, a late customer counts as so many stops.
LATE_STOPS = 5.0
#: The search uses this share of the lateness that is allowed, since it only estimates that.
CAUTION = 0.95
#: A shortfall counts in steps of so many customers, so that no vehicle goes out for a hair.
SHORTFALL_STEP = 0.02
#: A margin grows by so many standard deviations with the logarithm of the price of a late customer,
#: from a price of about so many stops on.
MARGIN_RISE, MARGIN_FROM = 0.45, 0.4
#: A typical leg is taken among about so many customers.
SAMPLE = 1000


class Problem(NamedTuple):
    customers: int
    vehicles: int
    rules: Rules
    travel: Travel  # that of the rules, unless a guide has been learnt
    guide: Guide
    first: Objective
    second: Objective  # unless that is the value missed
    tie: Objective  # decides between plans that are equal in both
    summed: bool  # whether the first objective is a sum, as the cost is
    trades: bool  # and the second a measure too
    ruled: bool  # whether values differ, the objectives are not the paper's, or a rule can object
    new: np.ndarray  # the customers that the era before did not have
    mandatory: np.ndarray  # whether leaving it out is a fault, or not its own choice
    soonest: np.ndarray  # about when a tour with it can end; infinite if none can
    value: np.ndarray
    losses: np.ndarray
    stuck: int  # the faults of a vehicle that is left stuck
    optional: int  # how many orders are
    stay: float  # the mean time at a customer
    worth: float  # the mean value of an optional customer
    total: float  # and the sum of these values
    thresholds: np.ndarray  # the value missed at each level, rising
    floor: float  # no makespan is less
    dearest: float  # no plan's further stops cost as much
    tolls: np.ndarray  # (customers, vehicles): 1 for leaving the owner, and never below 0
    move_cost: float  # each toll adds this to the first objective; without it there are none
    fills_up: bool  # whether a vehicle can be full
    paid_time: bool  # whether any time on duty or any lateness costs
    rate: float  # about what a unit of driving time costs, above 0
    least_rate: float  # and at least, apart from the time on duty
    per_late: float  # about what a late customer counts, in driving time; or 0
    late_share: float  # of those served, so many may be expected to be late; or infinite
    late_room: float  # and so many more, for the fixed stops
    trades_margin: bool  # whether a later first departure saves cost, and a sooner one lateness
    kind: np.ndarray  # per vehicle; those of one kind can swap their tours
    by_kind: np.ndarray  # the vehicles
    kinds: np.ndarray  # where each kind begins in that, and then its length


_problems: WeakKeyDictionary[Era, Problem] = WeakKeyDictionary()
_local = threading.local()


def problem_of(era: Era) -> Problem:
    problem = _problems.get(era)
    if problem is None:
        problem = _problems[era] = new_problem(era, True)
    return problem


def new_problem(era: Era, searched: bool) -> Problem:
    """If it is not to be `searched`, it serves for decoding and for insertions into given tours."""
    rules, n, (losses, stuck) = rules_of(era, searched), len(era.customers), losses_of(era)
    optional, costs = era.value[era.orders & (losses["faults"] == 0)], rules.costs
    ruled = rules.present or rules.by_cost or rules.own.present or "vehicles" in era.objectives
    ruled = ruled or (era.value[~era.mandatory] != 1).any()
    forget_failures(functions_of(era))
    guide, travel = guide_of(era, rules) if searched else (NO_GUIDE, rules.travel)
    first, trades = _objective(era, rules, era.objectives[0]), trades_measures(era.objectives)
    kind = _kinds(era, rules) if searched else np.arange(era.vehicles)
    rates, old = costs["per_driving"] + costs["per_time"] * rules.fleet["pace"], set(era.previous)
    dearest = costs["fixed"] + (costs["per_driving"] + costs["per_time"]) * rules.horizon
    dearest = dearest + most_surcharge(rules.legs)
    # Where driving is free, it gets a rate at which no detour is worth a vehicle.
    rate = rates.sum() / max(era.vehicles, 1) or costs["fixed"].max(initial=0) / rules.horizon
    full = rules.loads.summed and rules.loads.capacity.size
    stay, on_time = float(era.service.sum() + era.setup.sum()) / max(n, 1), era.punctuality.on_time
    share = CAUTION * (1 - (on_time or 0))
    problem = Problem(
        customers=n,
        vehicles=era.vehicles,
        rules=rules,
        travel=travel,
        guide=guide,
        first=first,
        second=_objective(era, rules, era.objectives[1] if trades else "makespan"),
        tie=built_in(era, "ends" if era.objectives[0] == "cost" else "driving"),
        summed=not first.largest,
        trades=trades,
        ruled=bool(era.vehicles and ruled),
        new=np.flatnonzero([id not in old for id in era.customers]),
        mandatory=(losses["faults"] > 0) | ~era.orders,
        soonest=_soonest(era, rules, kind) if searched else np.zeros(n),
        value=era.value.astype(float),
        losses=losses,
        stuck=stuck,
        optional=int(np.count_nonzero(era.orders & ~era.mandatory)),
        stay=stay,
        worth=float(optional.mean()) if len(optional) else 1.0,
        total=float(optional.sum()),
        thresholds=thresholds_of(optional),
        floor=float(era.floor),
        dearest=float(
            dearest.sum() + era.lateness.price.sum() * rules.horizon + 1 + era.move_cost * n
        ),
        tolls=_tolls(era),
        move_cost=float(era.move_cost),
        fills_up=bool(full or rules.limits["stops"].min(initial=n) < n),
        paid_time=bool(era.time_cost.any() or rules.lateness.priced or rules.legs.priced),
        rate=float(rate or 1.0),
        least_rate=float(costs["per_driving"].min(initial=np.inf)),
        per_late=LATE_STOPS * (_leg(rules) + stay or 1.0) if rules.punctuality.counts else 0.0,
        late_share=share if on_time else math.inf,
        late_room=share * era.punctuality.unsure - rules.punctuality.so_far,
        trades_margin=bool(set(era.objectives) == {"cost", "late"} and era.time_cost.any()),
        kind=kind,
        by_kind=np.argsort(kind, kind="stable"),
        kinds=np.cumsum([0, *np.bincount(kind)]),
    )
    raise_failure(era)
    return pinned(problem)


def _objective(era: Era, rules: Rules, name: str) -> Objective:
    own, late = objective_of(era, name), era.punctuality.late + rules.punctuality.so_far
    return own._replace(base=float(late)) if own.measure == LATE else own


def _leg(rules: Rules) -> float:
    """A typical one."""
    if rules.travel.spacing or not rules.customers:
        return rules.travel.spacing
    some = np.arange(len(rules.travel.column))[:: 1 + rules.customers // SAMPLE]
    times = times_between(rules.travel, some[some < rules.customers, None], some)
    return float(np.quantile(times, 0.2))


@inline
def too_late(problem: Problem, late: float, served: int) -> float:
    """How many more are expected to be late than may be."""
    return late - problem.late_room - problem.late_share * served


@inline
def shortfall_of(problem: Problem, late: float, served: int) -> float:
    if problem.late_share == math.inf:
        return 0.0
    return SHORTFALL_STEP * math.ceil(
        max(too_late(problem, late, served) - 1e-9, 0.0) / SHORTFALL_STEP
    )


def most_of(problem: Problem, objective: Objective) -> float:
    """No plan's value is as far from 0."""
    if objective.measure >= OWN:
        return float(problem.guide.most[objective.measure - OWN])
    moves = problem.move_cost * problem.customers
    if objective.measure in (LATE, OPENED):
        return objective.base + problem.customers + moves + 1
    return problem.rules.horizon + moves if objective.largest else problem.dearest


def room_for(problem: Problem, make: Callable[[Problem], Room]) -> Room:
    """This thread's own, made once. Kernels allocate nothing."""
    try:
        return cast(Room, vars(_local)[make.__name__][problem])
    except KeyError:
        room = make(problem)
        vars(_local).setdefault(make.__name__, WeakKeyDictionary())[problem] = room
        return room


def one_of_each_kind(kind: np.ndarray) -> np.ndarray:
    return np.unique(kind, return_index=True)[1]


def _soonest(era: Era, rules: Rules, kind: np.ndarray) -> np.ndarray:
    n, m = len(era.customers), era.vehicles
    home = np.full(n, rules.horizon)
    for k in one_of_each_kind(rules.fleet["home"]):
        home = np.minimum(home, times_in(era)[np.arange(n), n + m + k] * rules.fleet["pace"][k])
    soonest = first_times(rules.windows.places[:n]) + era.service[:n] + home
    if rules.present and m:
        objections = objections_in(era, rules, one_of_each_kind(kind)) & ~REST
        later = rules.windows.places["request"][:n] > -np.inf
        for customer in np.flatnonzero(objections.all(axis=1) & later).tolist():
            if _is_in_time_from_nearby(rules, customer, home[customer]):
                objections[customer] &= ~(WINDOW | SHIFT | DUTY)
        soonest[objections.all(axis=1)] = np.inf
    return np.asarray(soonest)


def _is_in_time_from_nearby(rules: Rules, customer: int, home: float) -> bool:
    """No vehicle leaves for a customer before its request. So one that would be late from its
    start may be in time from a neighbour."""
    place, near = rules.windows.places[customer], rules.travel.neighbours[customer]
    if not len(near := near[near != customer]):
        return False
    leg = times_between(rules.travel, near, np.array(customer)).min() * rules.fleet["pace"].min()
    begins = max(place["request"] + leg, place["opens"])
    ends = begins + place["service"] + home
    return bool(begins <= place["closes"] and ends <= rules.windows.shift_end.max())


def _kinds(era: Era, rules: Rules) -> np.ndarray:
    n = len(era.customers)
    tables = [rules.fleet, rules.trips.carriers, rules.limits, rules.breaks, rules.duties]
    tables += [rules.loads.room, rules.loads.capacity, rules.loads.aboard, rules.barred.T]
    tables += [_numbered(keys_in(era, range(n, n + era.vehicles), True)), direct_legs(era)]
    tables += [rules.costs[["opening", "per_driving", "per_time"]]] * rules.by_cost
    tables += [rules.costs["fresh"]] * ("vehicles" in era.objectives)
    tables += [era.owners == np.arange(era.vehicles)[:, None]] * bool(era.move_cost)
    tables += [era.spots[n : n + era.vehicles]] * rules.setups.present
    tables += [rules.lateness.stops[n + era.vehicles : len(era.rows)]] * rules.lateness.present
    tables += [rules.punctuality.clocks["mean"]] * rules.punctuality.counts
    tables += [rules.legs.vehicles] * rules.legs.apart
    tables += [rules.own.fixed_rows] * rules.own.present
    tables += [np.arange(era.vehicles)] * rules.own.reads_vehicle
    keys = (
        tuple(row.item() if row.dtype.names else row.tobytes() for row in rows)
        for rows in zip(*tables, strict=True)
    )
    return _numbered(keys)


def _numbered(keys: Iterable[object]) -> np.ndarray:
    numbers = dict[object, int]()
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], int)


def _tolls(era: Era) -> np.ndarray:
    owners = era.owners[:, None] if era.move_cost else np.empty((0, 1))
    return np.asarray((owners >= 0) & (owners != np.arange(era.vehicles)), float)


@inline
def toll_of(problem: Problem, customer: int, vehicle: int) -> float:
    return problem.tolls[customer, vehicle] if problem.move_cost else 0.0


@inline
def guide_detour(problem: Problem, before: int, customer: int, after: int) -> float:
    legs = travel_time(problem.travel, before, customer)
    legs += travel_time(problem.travel, customer, after)
    return legs - travel_time(problem.travel, before, after)


@inline
def idle_faults(problem: Problem, vehicle: int) -> int:
    """A vehicle that is left stuck outweighs all stranded customers."""
    return problem.stuck * problem.rules.fleet[vehicle].stuck


def dearest_opening(problem: Problem) -> float:
    """The most that it costs to send out a vehicle, in driving time."""
    return float(problem.rules.costs["opening"].max(initial=0)) / problem.rate


def has_shift_end(era: Era) -> bool:
    return bool(np.isfinite(era.lateness.due[len(era.customers) :]).any())


def has_rules(era: Era) -> bool:
    """Without, every customer is worth 1 and can go anywhere in any tour, and no cost counts."""
    return problem_of(era).ruled


def no_reloads(era: Era) -> np.ndarray:
    """The vector r of a plan that wants none."""
    return np.zeros(len(era.customers) if era.goods and era.goods.depots else 0, bool)


def with_deadline(vectors: Vectors, era: Era, deadline: float) -> Vectors:
    """The same arrays, for a plan that is to end before then. That matters only where a front
    trades cost against makespan, and a break or the traffic could save paid time by ending the day
    later."""
    prices = era.time_cost + era.lateness.price.sum()
    paid = era.crews and (era.crews.break_time * prices).any()
    paid = paid or (problem_of(era).rules.legs.traffic and era.time_cost.any())
    matters = paid and set(era.objectives) == {"cost", "makespan"} and deadline < np.inf
    return *vectors[:4], np.array([deadline], float) if matters else NO_DEADLINE


def with_margin(vectors: Vectors, era: Era, price: float) -> Vectors:
    """The same arrays, with the margin of the first departures that pays if a late customer costs
    so much. That matters only where a front trades these, and time is paid."""
    problem = problem_of(era)
    if not problem.trades_margin:
        return vectors
    stops = price / (era.time_cost.mean() * problem.per_late / LATE_STOPS)
    deviations = min(MARGIN_RISE * math.log1p(stops / MARGIN_FROM), MOST_MARGIN)
    return *vectors[:4], np.array([deviations * era.punctuality.spread])
