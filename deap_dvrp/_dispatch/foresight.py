"""Gives each plan of a front the value that it is expected to miss, and reroutes the best."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._model.era import Era
from .._model.fleet import Fleet
from .._model.instance import rows_of, travel_of
from .._model.plan import Plan
from .._model.reasons import FITS
from .._model.vehicle import ANYWHERE, can_do
from .._search.individual import Individual
from .._search.kernels.draft import empty_draft
from .._search.kernels.problem import EPSILON, problem_of, proximity_of
from .._search.kernels.prospects import TERMS, Future, Market
from .._search.kernels.shape import shape
from ..operators._basic import Vectors, decoded, draw_seed, price_vectors
from ..operators._ruled_start import extended, vectors_for
from .deliver import plan_of
from .forecast import Requests

#: The best plans of so many levels are rerouted.
REROUTED = 2
#: Rerouting takes this many steps for each evaluation of the search.
EFFORT = 0.3
#: With up to so many plans, all are compared at the same prices, which cancels their noise.
FEW_PLANS = 6
#: A long rerouting has a round of new prices for each so many steps, and starts at this
#: temperature, in mean values.
ROUND_STEPS, MOST_ROUNDS, HEAT = 1500, 10, 0.3
TUNING = np.array([1.0, 1.0, 0.0, 1.0, 1.7, 1.0, 0.8, 0.01, 0.0, 1.1])


class Surroundings:
    """Travel times between an era's nodes and the sites of requests. On roads, it keeps each
    node's shortest paths for as long as the eras use them."""

    def __init__(self) -> None:
        self._trees: dict[int, np.ndarray] = {}

    def times(self, fleet: Fleet, ids: list[str], sites: np.ndarray) -> np.ndarray:
        """There and back, each with a row per place."""
        travel, rows = travel_of(fleet.instance), rows_of(fleet.instance, ids)
        if travel.network is not None and travel.nodes is not None:
            nodes, network = travel.nodes[rows].tolist(), travel.network
            trees = {node: self._trees[node] for node in nodes if node in self._trees}
            if new := sorted(set(nodes) - trees.keys()):
                both = [network.lengths(np.array(new), slice(None), way) for way in (False, True)]
                trees |= zip(
                    new, map(np.copy, np.stack(both, axis=2).astype(np.float32)), strict=True
                )
            self._trees = trees
            lengths = np.array([trees[node].take(sites, axis=0) for node in nodes], float)
            return np.ascontiguousarray(lengths.transpose(2, 0, 1)) / travel.speed
        if travel.matrix is not None:
            return np.array(
                [travel.times(rows[:, None], sites), travel.times(sites, rows[:, None])]
            )
        assert travel.points is not None
        joint = replace(travel, points=np.vstack([travel.points[rows], sites]))
        there = joint.times(np.arange(len(rows))[:, None], len(rows) + np.arange(len(sites)))
        return np.array([there, there])


def future_of(requests: Requests, era: Era, fleet: Fleet, surroundings: Surroundings) -> Future:
    own, which = [fleet.vehicles[k] for k in fleet.active], requests.which
    ids = [*era.customers, *(fleet.position(k, era.time)[0] for k in fleet.active)]
    ids += [v.start if v.end == ANYWHERE else v.end for v in own]
    there, back = np.minimum(surroundings.times(fleet, ids, requests.sites[which]), 1e20)
    back[[k - len(own) for k, v in enumerate(own) if v.end == ANYWHERE]] = 0
    able = np.ones((len(own), len(which)), bool)
    if not all("*" in vehicle.skills for vehicle in own):
        needs = [requests.places[index].skills for index in which.tolist()]
        rows = {skills: [can_do(vehicle, skills) for vehicle in own] for skills in set(needs)}
        able[:] = np.transpose([rows[skills] for skills in needs])
    service, opens, closes, demand, value = np.ascontiguousarray(requests.numbers[:, which])
    return Future(
        requests.times,
        service,
        opens,
        closes,
        demand,
        value,
        able,
        there,
        back,
        requests.weight,
        TUNING,
    )


class Outlook:
    """Prices plans of one era against one sample of the future."""

    def __init__(self, era: Era, future: Future) -> None:
        self._era, self._future, self._problem = era, future, problem_of(era)
        shape_ = future.able.shape
        self._market = Market(np.empty(shape_), np.empty(shape_[1]), np.zeros(1, TERMS))
        self._draft = empty_draft(self._problem, draw_seed())
        self.total = float(future.value.sum() * future.weight)

    def loss(
        self, vectors: Vectors, reprice: bool = False, steps: int = 0, heat: float = 0.0
    ) -> float:
        """What the plan misses now and later. With `steps`, it is rerouted in place first."""
        era, own = self._era, decoded(vectors, self._era)
        steps *= bool(era.customers)
        worth = shape(
            self._problem,
            proximity_of(era),
            self._draft,
            self._future,
            self._market,
            own,
            reprice,
            steps,
            heat,
        )
        if steps:
            vectors[0][:], vectors[1][:], vectors[2][:] = own[0], own[1] | era.mandatory, own[2]
        return float(price_vectors(vectors, era)[3] + self.total - worth)


def foresee(
    plans: tuple[Plan, ...], era: Era, future: Future, active: list[int], evaluations: int
) -> tuple[tuple[Plan, ...], dict[str, str]]:
    """The front with its expectations, and why customers that fit are not in the best plan.

    With `evaluations` above 0, a rerouted plan may take the place of others: see `_merged`.
    """
    outlook, vehicles = Outlook(era, future), len(plans[0].tours)
    starts = [vectors_for([plan.tours[k] for k in active], era) for plan in plans]
    faults = price_vectors(starts[0], era)[4]
    if evaluations and any(era.planned):
        kept = extended(vectors_for(era.planned, era), era.mandatory, era, False)
        both = kept, extended(kept, np.ones(len(era.customers), bool), era, False)
        starts += [each for each in both if price_vectors(each, era)[4] == faults]
    few = len(starts) <= FEW_PLANS
    reference = starts[min(len(plans), len(starts) - 1)]
    if few:
        outlook.loss(reference, True)
    losses = [outlook.loss(start, not few) for start in starts]
    leaders: dict[int, Vectors] = {}
    for index in np.argsort(losses, kind="stable").tolist():
        if evaluations and len(leaders) < REROUTED:
            v, a, p = starts[index]
            leaders.setdefault(price_vectors(starts[index], era)[1], (v.copy(), a.copy(), p.copy()))
    steps = int(EFFORT * evaluations / max(1, len(leaders)))
    rounds = min(steps // ROUND_STEPS, MOST_ROUNDS)
    for vectors in leaders.values():
        for turn in range(rounds):
            heat = HEAT * problem_of(era).rules.worth * (1 - (turn + 1) / rounds)
            outlook.loss(vectors, True, steps // rounds, heat)
    if few and rounds:
        outlook.loss(next(iter(leaders.values())), True)
        losses = [outlook.loss(start) for start in starts]
    rerouted = []
    for vectors in leaders.values():
        if not few:
            outlook.loss(vectors, True)
        loss = outlook.loss(vectors, False, 0 if rounds else steps)
        tours = dict(zip(active, Individual(*vectors).tours(era), strict=True))
        own = tuple(tours.get(k, ()) for k in range(vehicles))
        rerouted.append((loss, plan_of(era, price_vectors(vectors, era)[0], own, 1, ())))
    priced = [*zip(losses, plans, strict=False), *rerouted]
    # The prices can overrate a plan, but none serves more than all that is to come.
    lift = max(plan.missed - loss for loss, plan in priced)
    options = [replace(plan, expected=loss + lift) for loss, plan in priced]
    best = min(options, key=lambda plan: (len(plan.stranded), plan.expected, plan.missed))
    front = (
        _merged(options[: len(plans)], options[len(plans) :], best) if rerouted else tuple(options)
    )
    return front, _refusals(options, best)


def _merged(front: list[Plan], rerouted: list[Plan], best: Plan) -> tuple[Plan, ...]:
    """A front holds no dominated plan. So it loses those that beat or equal the best one in both
    of today's objectives, which the best one outweighs later in the day."""
    kept = [best]
    for plan in [*rerouted, *front]:
        if len(plan.stranded) == len(best.stranded) and all(
            _trade_off(plan, other) for other in kept
        ):
            kept.append(plan)
    return tuple(sorted(kept, key=lambda plan: plan.makespan))


def _trade_off(a: Plan, b: Plan) -> bool:
    a, b = (a, b) if a.makespan < b.makespan else (b, a)
    return a.makespan < b.makespan * (1 - EPSILON) and a.missed > b.missed * (1 + EPSILON)


def _refusals(options: list[Plan], best: Plan) -> dict[str, str]:
    served, reasons = set().union(*best.tours), dict[str, str]()
    for plan in sorted(options, key=lambda plan: plan.expected or 0):
        for id in sorted(set().union(*plan.tours) - served - reasons.keys()):
            cost = (plan.expected or 0) - (best.expected or 0)
            reasons[id] = f"{FITS}, but {cost:.2g} more value would be missed by the end of the day"
    return reasons
