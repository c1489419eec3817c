"""Why a customer cannot be served, where the rules rule it out even on a route of its own."""

from __future__ import annotations

import numpy as np

from .._kernels.route import outcome
from .._kernels.route.reach import objections_in
from .._kernels.route.rules import rules_of
from .._kernels.runtime.cache import compiling
from .._kernels.search.problem import Problem, one_of_each_kind
from .._model.eras.era import Era

#: So many orders are looked at together, since an era's travel times grow with their square.
BATCH = 200
NOT_AT_HAND = "its own vehicle is not available, or lacks a skill"
#: The first to which every vehicle objects is the reason.
REASONS = {
    outcome.SKILL: "no vehicle has the skill",
    outcome.LOAD: "too heavy",
    outcome.GOODS: "its goods are not to be had until a vehicle is back at a depot",
    outcome.WINDOW: "cannot be reached in its window",
    outcome.SHIFT: "cannot be served within a shift",
    outcome.RANGE: "beyond every vehicle's range",
    outcome.DUTY: "cannot be served within the longest duty",
    outcome.STOPS: "every vehicle has its most stops",
    outcome.PAIR: "its drop-off closes before a vehicle can come from its pickup",
    ~outcome.REST: "no vehicle meets all its rules",
    ~0: "fits neither before nor after a break",
}
TOO_HEAVY = REASONS[outcome.LOAD]
OUT_OF_REACH = REASONS[outcome.WINDOW], REASONS[outcome.SHIFT], REASONS[outcome.DUTY]
#: This does not rule it out, since a vehicle might rest at another stop on the way.
BY_BREAK = REASONS[~0]


def objections_to(era: Era) -> np.ndarray:
    """For each customer and vehicle of an era that need not be searched."""
    rules = rules_of(era)
    with compiling("the route evaluator"):
        return objections_in(era, rules, np.arange(era.vehicles))


def reasons_in(era: Era, problem: Problem | None = None) -> dict[str, str]:
    """For each order that has one. The era's `problem` saves work, if there is one already."""
    ids, reasons = era.goods.orders if era.goods else era.customers, dict[str, str]()
    if not era.vehicles:
        return dict.fromkeys(ids, "every vehicle is retired or locked")
    if problem is None:
        objections = objections_to(era)
    else:
        objections = objections_in(era, problem.rules, one_of_each_kind(problem.kind))
    for rules, reason in REASONS.items():
        for customer in np.flatnonzero((objections & rules).all(axis=1) & era.orders).tolist():
            own = rules == outcome.SKILL and era.assigned[customer]
            reasons.setdefault(ids[customer], NOT_AT_HAND if own else reason)
    return reasons
