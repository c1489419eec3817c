"""Gives each plan of a front the value that it is expected to miss, and reroutes the best."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._kernels.route.expected import Expected
from ..._kernels.route.timing import EPSILON
from ..._kernels.runtime.pointer import pinned
from ..._kernels.search.anneal import Cooling, Falling, anneal
from ..._kernels.search.archive import no_archive
from ..._kernels.search.moves import Moves, Scale
from ..._kernels.search.plan import new_plan
from ..._kernels.search.problem import Problem, Vectors, problem_of
from ..._kernels.search.prospects import knapsack_for
from ..._kernels.search.score import Score
from ..._model.eras.era import Era, changed
from ..._model.runs.plan import Plan
from ..._model.runs.run import FITS
from ..._search.encoding import vectors_for
from ..._search.greedy import extended
from ..._search.prices import copy_of, decoded, draw_seed, price_vectors, serving
from ..deliver import plan_of

#: Rerouting takes this many steps for each evaluation of the search.
EFFORT = 0.8
#: A front of more than so many plans is priced this often, each time at the best plan so far.
FEW_PLANS, PRICINGS = 6, 3
#: A rival is rerouted too if it is within this many mean values of the best plan, and gets its
#: share of the steps if it is still within the second.
CLOSE, VERY_CLOSE = 0.6, 0.25
FIRST_SHARE = 0.65
MOVES = Moves(
    hand_over=0.25,
    exchange_first=0.6,
    mend=0.0,
    news=0.2,
    large=0.1,
    length=5,
    newcomers=0,
    nearby=10,
    depots=4,
)
#: First, new customers are offered to other vehicles, for so many steps for each vehicle.
OFFERS, OFFER_STEPS = MOVES._replace(hand_over=1.0, news=1.0), 15
#: The day's first plan is annealed, at these temperatures in mean values.
FIRST_HEAT = 0.2, 0.005
#: A step is priced only if it adds less driving than about this many requests are worth.
ALLOWANCE = 1.0
#: Moves take a request to be worth so many legs, and a customer of the plan so many requests.
LEGS_PER_REQUEST, MUST = 2.0, 1e5


class Outlook:
    """Prices plans of one era against one sample of the future."""

    def __init__(self, era: Era, future: Expected) -> None:
        self._era, self._future, self._problem = era, future, _until_shifts_end(era)
        self._knapsack, self._base = knapsack_for(future), 0.0
        self._plan, self._archive = new_plan(self._problem), no_archive(self._problem)
        self._plan.random[0] = draw_seed()
        self.worth = float(future.value.mean())

    def price_at(self, vectors: Vectors) -> None:
        """Set the price of time from this plan. Others compare well while they are like it."""
        self._knapsack.terms["price"] = 0
        prospects, future = self._prospects(decoded(vectors, self._era), 0), self._future
        self._base = (
            prospects + future.value.sum() * future.weight - self._knapsack.terms[0]["served"]
        )

    def loss(self, vectors: Vectors, steps: float = 0) -> float:
        """What the plan misses now and later. With `steps`, it is rerouted in place first."""
        era, own = self._era, decoded(vectors, self._era)
        if steps and era.customers and era.previous:
            self._prospects(own, OFFER_STEPS * era.vehicles, OFFERS)
        prospects = self._prospects(own, int(steps) * bool(era.customers))
        if steps:
            for old, new in zip(vectors, serving(own, own[1] | era.mandatory), strict=True):
                old[:] = new
        missed = era.value[era.orders & ~own[1] & ~era.mandatory].sum()
        return float(missed + self._base - prospects)

    def keeps_as_many(self, vectors: Vectors, other: Vectors) -> bool:
        return price_vectors(vectors, self._era).faults <= price_vectors(other, self._era).faults

    def _prospects(self, vectors: Vectors, steps: int, moves: Moves = MOVES) -> float:
        """After so many steps, in which the same customers stay served. The score is in value, and
        estimates a step by its driving at the price of time."""
        plan, price = self._plan, float(self._knapsack.terms["price"][0])
        leg = self.worth / (price or 1.0) / LEGS_PER_REQUEST
        plan.state["prize"] = must = MUST * self.worth
        horizon, tolerance = self._problem.rules.horizon, ALLOWANCE * self.worth
        score = Score(
            0.0, price, 0.0, horizon, 0.0, must, np.empty(0), 0.0, tolerance, self._knapsack
        )
        score = score._replace(moving=price * self._era.move_cost * self._era.vehicles)
        hot, cold = (each * self.worth * (not self._era.previous) for each in FIRST_HEAT)
        cooling = Cooling(
            steps, Scale(leg, leg), Falling(hot, cold), Falling(leg, leg), np.zeros(1), 0.0, 0.0
        )
        moves = pinned(moves._replace(noise=self.worth / leg))
        anneal(self._problem, plan, pinned(score), pinned(cooling), moves, self._archive, vectors)
        return -float(plan.totals["later"][0] + price * plan.tours["driving"].sum())


def _until_shifts_end(era: Era) -> Problem:
    """A problem's day ends when its known customers could all be done, which on a quiet morning is
    soon. The requests to come have the whole shifts, and the makespan plays no part here."""
    problem, ends = problem_of(era), era.lateness.due[len(era.customers) + era.vehicles :]
    last = float(ends[np.isfinite(ends)].max(initial=0))
    return problem if last <= problem.rules.horizon else problem_of(changed(era, floor=last))


def starts_of(plans: tuple[Plan, ...], era: Era, active: list[int], reroute: bool) -> list[Vectors]:
    """The plans of the front, and then the committed plan without and with the others that fit."""
    starts = [vectors_for([plan.stops[k] for k in active], era) for plan in plans]
    if reroute and any(era.planned):
        kept = extended(vectors_for(era.stops, era), era.mandatory, era, False)
        both = kept, extended(kept, np.ones(len(era.customers), bool), era, False)
        faults = price_vectors(starts[0], era).faults
        starts += [each for each in both if price_vectors(each, era).faults == faults]
    return starts


def foresee(
    plans: tuple[Plan, ...],
    starts: list[Vectors],
    era: Era,
    future: Expected,
    active: list[int],
    evaluations: int,
) -> tuple[tuple[Plan, ...], dict[str, str]]:
    """The front with its expectations, and why customers that fit are not in the best plan.

    With `evaluations` above 0, a rerouted plan may take the place of others: see `_merged`.
    """
    outlook, leader = Outlook(era, future), min(len(plans), len(starts) - 1)
    for _ in range(1 if len(starts) <= FEW_PLANS else PRICINGS):
        outlook.price_at(starts[leader])
        losses = list(map(outlook.loss, starts))
        leader = int(np.argmin(losses))
    priced = list(zip(losses, plans, strict=False))
    for loss, vectors in (
        _rerouted(outlook, starts, losses, EFFORT * evaluations) if evaluations else ()
    ):
        priced.append((loss, plan_of(era, vectors, active, len(plans[0].tours))))
    lift = max(0.0, *(plan.missed - loss for loss, plan in priced))  # None serves more than comes.
    options = [replace(plan, expected=max(plan.missed, loss + lift)) for loss, plan in priced]
    values = dict(
        zip(era.goods.orders if era.goods else era.customers, era.value.tolist(), strict=True)
    )
    lost = [(round(sum(map(values.__getitem__, p.stranded)), 9), len(p.stranded)) for p in options]
    order = *range(len(plans), len(options)), *range(len(plans))  # Rerouted plans come first.
    rivals = [options[index] for index in order if lost[index] == min(lost)]
    best = min(sorted(rivals, key=options.index), key=lambda plan: (plan.expected, plan.missed))
    front = _merged(rivals, best) if evaluations else tuple(options)
    return front, _refusals(options, best)


def _rerouted(
    outlook: Outlook, starts: list[Vectors], losses: list[float], steps: float
) -> list[tuple[float, Vectors]]:
    """The best plan, and a close rival that serves others. What rerouting finds for the fuller is
    passed on to the leaner, so that it does not decide between them."""
    first, *others = np.argsort(losses, kind="stable").tolist()
    rivals = [
        i
        for i in others
        if (starts[i][1] != starts[first][1]).any()
        and losses[i] < losses[first] + CLOSE * outlook.worth
    ]
    pair = [copy_of(starts[i]) for i in [first, *rivals[:1]]]
    if not rivals:
        return [(outlook.loss(pair[0], steps), pair[0])]
    lean, full = sorted(pair, key=lambda vectors: int(vectors[1].sum()))
    full_loss = outlook.loss(full, FIRST_SHARE * steps)
    derived = serving(copy_of(full), full[1] & lean[1])
    lean_loss = outlook.loss(lean)
    if outlook.keeps_as_many(derived, lean) and (loss := outlook.loss(derived)) < lean_loss:
        lean, lean_loss = derived, loss
    if lean_loss < full_loss + VERY_CLOSE * outlook.worth:
        lean_loss = outlook.loss(lean, (1 - FIRST_SHARE) * steps)
    else:
        full_loss = outlook.loss(full, (1 - FIRST_SHARE) * steps)
    return [(lean_loss, lean), (full_loss, full)]


def _merged(plans: list[Plan], best: Plan) -> tuple[Plan, ...]:
    """A front holds no dominated plan. So it loses those that beat or equal the best one in both
    of today's objectives, which the best one outweighs later in the day."""
    kept = [best]
    for plan in plans:
        if all(_trade_off(plan, other) for other in kept):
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
