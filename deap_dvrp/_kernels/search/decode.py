"""Turns any vectors into a plan that keeps the rules, and prices it.

A customer is skipped if it would break a rule. A tour that cannot get home then loses stops from
its end.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..route.asking import ask
from ..route.departure import NO_BREAK
from ..route.duty import sets_off
from ..route.evaluator import (
    Pieces,
    end_of,
    idle_outcome,
    join,
    leg_to,
    may_reload,
    pieces_for,
    set_end,
    set_out,
    start_of,
    stay_at,
    visit,
)
from ..route.judging import judge
from ..route.measures import LATE, OTHER, Objective, combined, measures_of, rounded_excess, share_of
from ..route.outcome import Outcome
from ..route.own import Values, no_values
from ..route.pairs import is_drop_off, partner_of
from ..route.rules import Rules
from ..route.timing import add_leg, break_begins, time_stops
from ..route.travel import expect_leg
from ..runtime.jit import helper, inline, kernel, wide
from ..runtime.pointer import pinned
from .levels import level_for
from .problem import Problem, Vectors, idle_faults, room_for, shortfall_of, toll_of
from .vectors import check, read_d

#: A level of a second measure is about the first share of its value, or of the second.
STEP, LEAST = 2.0**-34, 1e-9
#: The rows of what is known about each tour, which begin with its `Measures`. It can set off so
#: much `LATER` and end no later, and by its `LEEWAY` if it may. Its break is the stop with the
#: number `BREAK_AT`, from 1 and with reloads, at `BREAK_TIME`. Its `DISTANCE` is set if that is
#: summed apart. A row for each of the user's
#: functions follows.
SIZE, WAITING, LATER, LEEWAY, BREAK_AT, BREAK_TIME = range(OTHER + 1, OTHER + 7)
EXCESS, LATENESS, OVERTIME, DISTANCE, FUNCTIONS = range(BREAK_TIME + 1, BREAK_TIME + 6)

Flaws = tuple[int, float, float]


class Price(NamedTuple):
    first: float  # objective, with the cost of moves
    level: int
    tie: float  # of equal makespans the least driving wins, of equal costs the least finish times
    second: float  # objective
    faults: int  # as losses.py counts them
    leg: float  # the mean
    excess: float  # how far the user's constraints are broken
    shortfall: float  # how many more are expected to be late than may be

    @property
    def flaws(self) -> Flaws:
        """These come before both objectives."""
        return self.faults, self.excess, self.shortfall


class Timed(NamedTuple):
    vectors: Vectors  # decoded
    tours: np.ndarray  # a column for each vehicle
    stops: (
        np.ndarray
    )  # rows of departure, arrival and chance of being late, with a column for each customer


class Decoding(NamedTuple):
    v: np.ndarray
    a: np.ndarray
    p: np.ndarray
    r: np.ndarray
    tours: np.ndarray  # these two as in `Timed`
    stops: np.ndarray
    pieces: Pieces
    previous: np.ndarray  # per node, the stop before it
    following: np.ndarray  # the next customer that its vehicle is to serve, or -1
    slot: np.ndarray  # its place in p; for a start, the last of the goods aboard


def _new_decoding(problem: Problem) -> Decoding:
    n, m = problem.customers, problem.vehicles
    (v, p), r = np.zeros((2, n), np.int32), np.zeros(n * problem.rules.trips.reloads, bool)
    rows = FUNCTIONS + len(problem.rules.own.functions)
    tables = np.zeros((rows, m)), np.zeros((3, n)), pieces_for(problem.rules)
    return pinned(Decoding(v, np.zeros(n, bool), p, r, *tables, *np.zeros((3, n + 2 * m), int)))


@helper
def _sort(problem: Problem, own: Decoding, vectors: Vectors) -> None:
    """Copy the vectors, and link each tour's customers from its start. A drop-off follows its
    pickup, and goods stay on their vehicle."""
    (v, a, p, r, _), n, rules = vectors, problem.customers, problem.rules
    for i in range(n):
        own.v[i], own.a[i], own.p[i], own.slot[p[i]] = v[i], a[i], p[i], i
        if len(own.r):
            own.r[i] = len(r) > 0 and r[i]
    for customer in range(n * rules.present):
        if is_drop_off(rules.pairs, customer):
            pickup = partner_of(rules.pairs, customer)
            own.v[customer], own.a[customer] = v[pickup], a[pickup]
            early, late = own.slot[customer], own.slot[pickup]
            if early < late:
                own.p[early], own.p[late] = pickup, customer
                own.slot[pickup], own.slot[customer] = early, late
        elif rules.trips.orders[customer].aboard >= 0:
            own.v[customer] = rules.trips.orders[customer].aboard
    for start in range(n, n + problem.vehicles):
        own.following[start] = own.slot[start] = -1
    for slot in range(n - 1, -1, -1):
        customer, start = own.p[slot], n + own.v[own.p[slot]]
        if rules.trips.reloads and rules.trips.orders[customer].aboard >= 0:
            own.slot[start] = max(own.slot[start], slot)
        if own.a[customer]:
            expect_leg(rules.travel, customer, max(own.following[start], 0))
            own.following[customer], own.following[start] = own.following[start], customer


@inline
def _serve(rules: Rules, own: Decoding, k: int, here: int, there: int) -> bool:
    """With a reload if one is wanted or needed. One that is only needed leaves no goods behind."""
    heads, may = own.pieces.heads, may_reload(rules, k, here, there)
    via = may and own.r[there]
    may = may and (via or own.slot[there] > own.slot[start_of(rules, k)])
    for _ in range(1 + may):
        if not visit(rules, own.pieces, k, heads[here], here, there, via, heads[there]):
            if len(own.r):
                own.r[there] = via
            own.previous[there] = here
            return True
        via = not via
    return False


@helper
def _write_tour(rules: Rules, own: Decoding, k: int) -> int:
    there, legs = own.following[start_of(rules, k)], 0
    while there >= 0:
        if own.a[there]:
            legs = add_leg(rules, own.pieces, k, legs, there, len(own.r) > 0 and own.r[there])
        there = own.following[there]
    return add_leg(rules, own.pieces, k, legs, end_of(rules, k), False)


@helper
def _time_tour(rules: Rules, own: Decoding, k: int, deadline: float) -> Outcome:
    """Exactly, and with the times of its stops and its break."""
    pieces, legs = own.pieces, _write_tour(rules, own, k)
    outcome, rest = time_stops(rules, pieces, k, legs, deadline, True)
    own.tours[BREAK_AT, k] = rest + 1
    if rest != NO_BREAK:
        own.tours[BREAK_TIME, k] = break_begins(rules, pieces, k, rest)
    busy = rules.fleet[k].ready
    for i in range(1, legs + 1):
        leg, there = leg_to(rules, pieces, k, i), pieces.route[i]
        busy += leg + stay_at(rules, pieces.route[i - 1], there)
        if there < rules.customers:
            own.stops[0, there], own.stops[1, there] = pieces.begins[i] - leg, pieces.begins[i]
    objections, doubt, finish, usual, leeway, driving, more = outcome
    return Outcome(
        objections, doubt, finish, busy if rules.legs.traffic else usual, leeway, driving, more
    )


@helper
def _follow(
    rules: Rules, own: Decoding, k: int, deadline: float, timed: bool
) -> tuple[Outcome, int]:
    """Also return its size. If a drop-off is skipped, all is tried again from its pickup on."""
    pieces, here, end = own.pieces, start_of(rules, k), end_of(rules, k)
    there, home, tail = own.following[here], pieces.heads[end], pieces.tails[end]
    set_out(rules, pieces, k, pieces.heads[here])
    set_end(rules, k, tail)
    while there >= 0 or here < rules.customers:
        if there < 0:
            visit(rules, pieces, k, pieces.heads[here], here, end, False, home)
            outcome = join(rules, pieces, k, home, tail, home.stops, home.driving)
            if not outcome.objections and (outcome.doubt or timed):
                outcome = _time_tour(rules, own, k, deadline)
            if not outcome.objections:
                own.tours[DISTANCE, k] = home.distance
                return outcome, wide(home.stops)
            skipped, here = here, own.previous[here]
        else:
            skipped, there = there, own.following[there]
            if not own.a[skipped]:
                continue
            if _serve(rules, own, k, here, skipped):
                here = skipped
                continue
        own.a[skipped], partner = False, partner_of(rules.pairs, skipped)
        if partner >= 0:
            own.a[partner] = False
        if is_drop_off(rules.pairs, skipped):
            here, there = own.previous[partner], own.following[partner]
    own.tours[BREAK_AT, k] = 0
    return idle_outcome(rules, k), 0


@helper
def _value(problem: Problem, own: Decoding, objective: Objective) -> float:
    value = objective.base
    for k in range(problem.vehicles):
        share, stops = own.tours[objective.measure, k], int(own.tours[SIZE, k])
        value = combined(objective, value, share_of(problem.rules.own, objective, k, stops, share))
    return value if value > -math.inf else 0.0


@inline
def _asked(rules: Rules, own: Decoding, k: int, deadline: float) -> Values:
    if not rules.asked:
        return no_values()
    values = ask(rules, own.pieces, k, _write_tour(rules, own, k), deadline, True)
    for index in range(len(rules.own.functions)):
        own.tours[FUNCTIONS + index, k] = own.pieces.shown.values[index]
    return values


@inline
def _report(rules: Rules, own: Decoding, k: int, deadline: float) -> None:
    pieces, legs = own.pieces, _write_tour(rules, own, k)
    _, charges, own.tours[LATE, k] = judge(rules, pieces, k, legs, deadline, True)
    own.tours[LATENESS, k], own.tours[OVERTIME, k] = charges.lateness, charges.overtime
    for i in range(1, legs):
        if pieces.route[i] < rules.customers:
            own.stops[2, pieces.route[i]] = pieces.chances[i]


@helper
def _priced(problem: Problem, own: Decoding, vectors: Vectors, timed: bool) -> tuple:
    rules, faults, missed, tolls, driving, legs = problem.rules, 0, 0.0, 0.0, 0.0, 0
    excess, late, served, deadline = 0.0, 0.0, 0, read_d(problem, own.pieces, vectors)
    _sort(problem, own, vectors)
    for k in range(problem.vehicles):
        outcome, stops = _follow(rules, own, k, deadline, timed)
        values = _asked(rules, own, k, deadline)
        excess, own.tours[EXCESS, k] = excess + values.excess, values.excess
        late, served = late + values.late, served + stops
        for row, measure in enumerate(measures_of(rules.costs, k, outcome, stops, values)):
            own.tours[row, k] = measure
        own.tours[SIZE, k], own.tours[LEEWAY, k] = stops, outcome.leeway
        own.tours[WAITING, k] = outcome.finish - outcome.busy if stops else 0.0
        own.tours[LATER, k] = sets_off(0.0, outcome)
        if timed and rules.present:
            _report(rules, own, k, deadline)
        faults += 0 if stops else idle_faults(problem, k)
        if stops or not problem.summed:
            driving, legs = driving + outcome.driving, legs + stops + 1
    for customer in range(problem.customers):
        if own.a[customer]:
            tolls += toll_of(problem, customer, own.v[customer])
        else:
            faults += problem.losses[customer].faults
            missed += problem.losses[customer].missed
            if len(own.r):
                own.r[customer] = False
    first = _value(problem, own, problem.first) + problem.move_cost * tolls
    second, level = missed, level_for(problem.thresholds, missed)
    if problem.trades:
        second = _value(problem, own, problem.second)
        level = int(math.copysign(math.log1p(abs(second) / LEAST), second) / STEP)
    tie, leg = _value(problem, own, problem.tie), driving / max(legs, 1)
    return (
        first,
        level,
        tie,
        second,
        faults,
        leg,
        rounded_excess(excess),
        shortfall_of(problem, late, served),
    )


@kernel
def _decode(
    problem: Problem, own: Decoding, mandatory: np.ndarray, vectors: Vectors, timed: bool
) -> tuple:
    check(mandatory, problem.vehicles, vectors)
    return _priced(problem, own, vectors, timed)


def price(problem: Problem, mandatory: np.ndarray, vectors: Vectors) -> Price:
    own = room_for(problem, _new_decoding)
    return Price(*_decode(problem, own, mandatory, vectors, False))


def decode(problem: Problem, mandatory: np.ndarray, vectors: Vectors, timed: bool = False) -> Timed:
    """Copies of the vectors that say what is really done. Only if `timed` are the times of the
    stops and of the breaks set."""
    own = room_for(problem, _new_decoding)
    _decode(problem, own, mandatory, vectors, timed)
    copies = own.v.copy(), own.a.copy(), own.p.copy(), own.r.copy(), vectors[4]
    return Timed(copies, own.tours.copy(), own.stops.copy())
