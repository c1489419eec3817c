"""Greedy first plans."""

from __future__ import annotations

import random
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .._kernels.runtime.pointer import pinned
from .._kernels.search.construct import construct, split_evenly
from .._kernels.search.decode import Price
from .._kernels.search.exact import EXACT_ERA, EXACT_TRIPS, best_plans
from .._kernels.search.moves import Moves
from .._kernels.search.plan import empty_plan
from .._kernels.search.problem import (
    Vectors,
    has_rules,
    problem_of,
    with_deadline,
)
from .._kernels.search.ruin import remove_strings
from .._kernels.search.savings import saved_routes
from .._model.eras.era import Era
from .encoding import numbered, vectors_for
from .levels import best_by_level, kept_levels, spread, spread_levels
from .prices import (
    can_strand_fewer,
    copy_of,
    decoded,
    draw_seed,
    price_vectors,
    serving,
    unservable,
)

#: Templates are carried over for about so many insertions in all, but never fewer than the second.
MOST_INSERTIONS, FEWEST_TEMPLATES = 8000, 4
#: With rules, so many at most. Such days are often planned anew at each request.
RULED_TEMPLATES = 24
#: From so many customers, the savings give a first plan too.
SAVINGS = 500


def extended(vectors: Vectors, wanted: np.ndarray, era: Era, balanced: bool = False) -> Vectors:
    """With the wanted customers where they are cheapest: in random order, but if that strands
    someone, the mandatory first."""
    kept = vectors[1] if era.goods is None else vectors[1][_pickups(era)]
    start = decoded(serving(vectors, kept | era.mandatory), era)
    start[1][:] &= kept
    order = np.flatnonzero(wanted & ~start[1] & era.orders).tolist()
    random.shuffle(order)
    if has_rules(era):
        plan = constructed(copy_of(start), era, order, balanced, -np.inf)
        if era.mandatory[order].all() or not can_strand_fewer(era, price_vectors(plan, era).faults):
            return plan
        aboard = np.zeros(len(kept), int) if era.goods is None else era.goods.aboard >= 0
        pressing = era.window_end < np.inf
        order.sort(key=lambda i: (aboard[i], era.mandatory[i], pressing[i]), reverse=True)
    return constructed(start, era, order, balanced, -np.inf)


def ruined(vectors: Vectors, era: Era, centre: int, strings: int, length: int) -> Vectors:
    """Decoded copies without some strings of stops."""
    problem, own = problem_of(era), decoded(vectors, era, False)
    remove_strings(problem, empty_plan(problem, draw_seed()), own, _moves(strings, length), centre)
    return decoded(own, era, False) if problem.rules.present else own


@lru_cache(16)
def _moves(strings: int, length: int) -> Moves:
    return pinned(Moves(strings=strings, length=length))


def _pickups(era: Era) -> np.ndarray:
    """Each customer, but for a drop-off its pickup."""
    assert era.goods is not None
    return np.where(era.orders, np.arange(len(era.orders)), era.goods.pickup)


def constructed(
    vectors: Vectors, era: Era, order: list[int], balanced: bool, missed: float
) -> Vectors:
    if era.customers:
        problem = problem_of(era)
        construct(
            problem,
            empty_plan(problem, draw_seed()),
            vectors,
            np.array(order, int),
            balanced,
            missed,
        )
    return serving(vectors, vectors[1] | era.mandatory)


def first_plans(
    templates: Sequence[Vectors], era: Era, size: int, committed: bool = True
) -> list[Vectors]:
    """A front of about this size, the fullest first."""
    plans, ruled, templates = _Plans(era, size), has_rules(era), _some(templates, era)
    if (ruled or not templates) and committed and any(era.planned):
        templates = [plans.add(vectors_for(era.stops, era)), *templates]
    simple = problem_of(era).rules.simple and not problem_of(era).rules.asked
    if ruled and len(era.customers) <= (EXACT_ERA if simple else EXACT_TRIPS):
        for plan in _exact(era):
            plans.add(plan)
        return plans.front()
    everyone, with_new = np.ones(len(era.customers), bool), era.mandatory.copy()
    with_new[problem_of(era).new] = True
    for template in templates:
        complete = plans.add(extended(template, era.mandatory, era, True))
        plans.add(extended(complete, with_new, era, not ruled))
    if templates:
        plans.add(extended(plans.front()[0], everyone, era, not ruled))
    v, _, p, r, d = vectors_for((), era)
    if saves := len(era.customers) >= SAVINGS and _can_save(era):
        plans.add(extended(saved(era), everyone, era))
    for balanced in (False,) if saves and not problem_of(era).trades else (True, False):
        _, a, order, *_ = plans.add(extended((v, ~everyone, p, r, d), everyone, era, balanced))
    if era.customers and not problem_of(era).summed:
        split_evenly(problem_of(era), empty_plan(problem_of(era), 0), v, order)
        plans.add((v, a, order, r, d))
    plans.add_emptier()
    return plans.front()


def _can_save(era: Era) -> bool:
    rules = problem_of(era).rules
    return era.objectives[0] == "cost" and not (rules.pairs.present or rules.trips.reloads)


def saved(era: Era) -> Vectors:
    """The savings' routes for the commonest kind of vehicle. The longest get those first."""
    problem = problem_of(era)
    vehicles = np.argsort(problem.kind != np.bincount(problem.kind).argmax(), kind="stable")
    routes = saved_routes(problem, int(vehicles[0]), np.flatnonzero(~unservable(era)))
    tours = dict(zip(vehicles.tolist(), sorted(routes, key=len, reverse=True), strict=False))
    return numbered([tours.get(k, []) for k in range(era.vehicles)], era)


class _Plans:
    def __init__(self, era: Era, size: int) -> None:
        self._era, self._size, self._plans, self._prices = era, size, list[Vectors](), list[Price]()

    def add(self, plan: Vectors) -> Vectors:
        self._plans.append(plan)
        self._prices.append(price_vectors(plan, self._era))
        return plan

    def front(self) -> list[Vectors]:
        best = best_by_level(self._prices)
        kept = kept_levels(best, self._prices, self._era, self._size)
        return [self._plans[best[level]] for level in kept]

    def add_emptier(self) -> None:
        """Drop the dearest customers level by level, from the last plan and the nearest other."""
        era, prices, best = self._era, self._prices, best_by_level(self._prices)
        if problem_of(era).trades:
            return
        known, reached, thresholds = list(best), min(best), problem_of(era).thresholds
        for level in spread_levels(era, reached, self._size):
            nearest, missed = (
                known[bisect_left(known, level) - 1],
                thresholds[level - 1 : level + 1],
            )
            for source in sorted({reached, max(reached, nearest)}) if level > reached else ():
                start = decoded(self._plans[best[source]], era)
                self.add(constructed(start, era, [], True, float(missed.mean())))
                reached = prices[-1].level
                if prices[-1] < prices[best.setdefault(reached, len(prices) - 1)]:
                    best[reached] = len(prices) - 1


def _some(templates: Sequence[Vectors], era: Era) -> Sequence[Vectors]:
    count = max(FEWEST_TEMPLATES, MOST_INSERTIONS // (len(problem_of(era).new) + 1))
    by_size = sorted(templates, key=lambda plan: np.count_nonzero(plan[1]))
    count = min(count, RULED_TEMPLATES) if has_rules(era) else count
    return [by_size[index] for index in spread(len(by_size), count)]


def _exact(era: Era) -> list[Vectors]:
    """Against a largest measure, the best plan is sought again and again with an earlier deadline.
    Against a sum, the search has to find the rest of the front."""
    problem, found, deadline = problem_of(era), list[Vectors](), np.inf
    fewest: tuple[float, ...] = (np.inf,)
    while True:
        best = best_plans(problem, deadline)
        plans = [with_deadline(numbered(tours, era), era, deadline) for tours in best]
        if not (problem.trades and problem.second.largest):
            return plans
        # Decoding may serve more than a set holds, and so end too late.
        prices = enumerate(price_vectors(plan, era) for plan in plans)
        order = [(p.flaws, p.first, p.second, i) for i, p in prices if p.second < deadline]
        if not order or min(order)[0] > fewest:
            return found
        fewest, _, end, index = min(order)
        found.append(plans[index])
        deadline = end - 1e-10 * (abs(end) or 1e-290)
