"""The greedy first plans of an era with rules."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._kernels.construct import add_customers, drop_customers
from .._kernels.draft import empty_draft
from .._kernels.exact import EXACT_ERA, quickest_plans
from .._kernels.problem import problem_of, proximity_of
from .._model.era import Era
from .levels import best_by_level, kept_levels, spread
from .prices import Vectors, decoded, draw_seed, price_vectors

#: So many templates are carried over, and so many plans are made by dropping from the fullest.
TEMPLATES, DROPS = 24, 48


def vectors_for(tours: Sequence[Sequence[str]], era: Era) -> Vectors:
    """Mandatory customers that the tours lack come last, where decoding takes them if they fit."""
    number = {id: index for index, id in enumerate(era.customers)}
    v, a = np.zeros(len(number), np.int32), era.mandatory.copy()
    order = []
    for vehicle, tour in enumerate(tours):
        own = [number.pop(id) for id in tour if id in number]
        v[own], a[own] = vehicle, True
        order += own
    return v, a, np.array(order + list(number.values()), np.int32)


def first_plans(templates: Sequence[Vectors], era: Era, front_size: int) -> list[Vectors]:
    if len(era.customers) <= EXACT_ERA:
        return _best([vectors_for(era.planned, era), *_exact(era)], era, front_size)
    everyone = np.ones(len(era.customers), bool)
    committed, empty = vectors_for(era.planned, era), vectors_for((), era)
    starts = [committed, *(templates[index] for index in spread(len(templates), TEMPLATES))]
    with_new = era.mandatory.copy()
    with_new[proximity_of(era).new] = True
    plans = [committed]
    for start in starts:
        plans.append(extended(start, era.mandatory, era, True))
        plans.append(extended(plans[-1], with_new, era, False))
    for balanced in True, False:
        least = extended(empty, era.mandatory, era, balanced, afresh=True)
        plans += [least, extended(least, everyone, era, balanced)]
    plans.append(extended(_best(plans, era, front_size)[0], everyone, era, False))
    v, a, p = decoded(_best(plans, era, front_size)[0], era)
    problem, out = problem_of(era), np.count_nonzero(~a)
    for dropped in spread(int(np.count_nonzero(a & ~era.mandatory)) + 1, DROPS)[1:]:
        drop_customers(problem, empty_draft(problem, draw_seed()), (v, a, p), int(out + dropped))
        plans.append((v.copy(), a | era.mandatory, p.copy()))
    return _best(plans, era, front_size)


def extended(
    vectors: Vectors, wanted: np.ndarray, era: Era, balanced: bool, afresh: bool = False
) -> Vectors:
    problem, (v, a, p) = (
        problem_of(era),
        decoded((vectors[0], vectors[1] | era.mandatory, vectors[2]), era),
    )
    a &= vectors[1] & (not afresh)
    draft = empty_draft(problem, draw_seed())
    add_customers(problem, proximity_of(era), draft, (v, a, p), wanted, balanced)
    return v, a | era.mandatory, p


def _exact(era: Era) -> list[Vectors]:
    makespans, owners, ranks = quickest_plans(problem_of(era))
    groups = np.flatnonzero(np.isfinite(makespans))
    served = groups[:, None] >> np.arange(len(era.customers)) & 1 == 1
    orders = np.argsort(np.where(served, ranks[groups], EXACT_ERA + 1), axis=1, kind="stable")
    v, p = owners[groups].astype(np.int32), orders.astype(np.int32)
    return list(zip(v, served | era.mandatory, p, strict=True))


def _best(plans: list[Vectors], era: Era, size: int) -> list[Vectors]:
    """The front among them, the fullest first."""
    prices = [price_vectors(plan, era) for plan in plans]
    best = best_by_level(prices)
    return [plans[best[level]] for level in kept_levels(best, prices, era, size)]
