"""The score of a run of annealing: what it weighs, in units of driving time."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._kernels.route.measures import COST, FINISH, OWN, Objective
from .._kernels.search.decode import Price
from .._kernels.search.guide import lengths_of, probe_for
from .._kernels.search.moves import Scale
from .._kernels.search.problem import Problem, Vectors, dearest_opening, problem_of, room_for
from .._kernels.search.prospects import NO_KNAPSACK
from .._kernels.search.score import LEAST_DRIVING, WAIT_SOFTNESS, Score
from .._model.eras.era import Era
from .individual import Individual, vectors_of
from .levels import spread
from .phase import Phase
from .prices import decoded, price_vectors, serving
from .routes import in_order

#: The least mean leg, as a share of the makespan, so that a temperature is never 0.
SHORTEST_LEG = 1e-9
#: What a stranded customer costs, in legs, where none may be traded for another. Breaking a user's
#: constraint further costs the second.
STRANDED, BARRIER = 1e5, 1e4
#: A step is scored exactly if its estimate fails by up to so many times the softness of waiting.
TOLERANCE = 4.0
#: A user's measure is weighed by swapping so many pairs of neighbours in so many tours.
SWAPS, TOURS = 8, 4
#: Unless its guide is exact, it is asked about so many positions for a customer, and about an
#: exchange that seems too dear by so many legs.
TRIES, DOUBT = 5, 1.0
_NO_BASELINE = np.empty(0)


class Units(NamedTuple):
    """Of one plan. A user's measure counts so that a change of order is worth as much as it would
    be in driving."""

    priced: Price
    scale: Scale
    per_own: tuple[float, ...] = (1.0, 1.0)  # what a unit of each counts
    per_guide: float = 1.0


def units_of(era: Era, vectors: Vectors) -> Units:
    """Of decoded vectors."""
    problem, wanted = problem_of(era), vectors[1] | era.mandatory
    priced = price_vectors(serving(vectors, wanted), era)
    late = dict(zip(era.objectives, (priced.first, priced.second), strict=True)).get("makespan", 0)
    leg = max(priced.leg, problem.rules.travel.spacing, SHORTEST_LEG * late) or 1.0
    units = Units(
        priced, Scale(leg, leg + float(era.service.sum() + era.setup.sum()) / len(wanted))
    )
    return _with_own(era, problem, vectors, units) if era.measures else units


def units_for(plan: Individual, era: Era) -> Units:
    return units_of(era, decoded(vectors_of(plan), era))


def _with_own(era: Era, problem: Problem, vectors: Vectors, units: Units) -> Units:
    def probe(problem: Problem) -> object:
        return probe_for(era, problem.rules)

    (order, parts), ask = in_order(vectors, era), room_for(problem, probe)
    used = [k for k, part in enumerate(parts) if part.stop - part.start > 1]
    changes, moved, length, legs = np.zeros(2), 0.0, 0.0, 0
    for k in (used[index] for index in spread(len(used), TOURS)):
        tour = order[parts[k]]
        first = np.array(spread(len(tour) - 1, SWAPS))
        tours, rows = np.tile(tour, (len(first) + 1, 1)), np.arange(len(first))
        tours[rows, first], tours[rows, first + 1] = tour[first + 1], tour[first]
        values, lengths = ask(tours, k), lengths_of(problem.travel, era, tours, k)  # type: ignore[operator]
        changes += abs(values - values[-1]).sum(axis=0)
        moved += abs(lengths - lengths[-1]).sum()
        length, legs = length + lengths[-1], legs + len(tour) + 1
    per_guide = 1.0
    if problem.guide.learnt:
        leg = max(length / max(legs, 1), problem.travel.spacing)
        per_guide = units.scale.leg / (leg if leg > 0 else 1.0)
    rates = problem.guide.rates.copy()
    felt = (changes > 1e-6 * moved * rates) & (moved > 0)
    rates[felt] = changes[felt] / moved
    return units._replace(per_own=tuple((per_guide / rates).tolist()), per_guide=float(per_guide))


def weight_of(problem: Problem, units: Units, objective: Objective) -> float:
    """What a unit of an objective counts. The largest counts once for each vehicle."""
    return _per(problem, units, objective) * (problem.vehicles if objective.largest else 1)


def _per(problem: Problem, units: Units, objective: Objective) -> float:
    if objective.measure >= OWN:
        return units.per_own[objective.measure - OWN]
    return 1 / problem.rate if objective.measure == COST else 1.0


def score_of(era: Era, phase: Phase, units: Units) -> Score:
    problem, (leg, stop) = problem_of(era), units.scale
    unit, horizon = leg + problem.rules.by_cost * dearest_opening(problem), problem.rules.horizon
    first = weight_of(problem, units, problem.first)
    score = Score(
        *(0.0, 1.0, 0.0, horizon, 0.0, STRANDED * unit, _NO_BASELINE, 0.0, 0.0, NO_KNAPSACK),
        moving=era.move_cost * first * (phase.aim != "second"),
        barrier=BARRIER * unit if era.constraints else math.inf,
        per_guide=units.per_guide,
        tries=TRIES,
        doubt=DOUBT * leg * (bool(era.measures) and not problem.guide.exact),
    )
    if phase.aim == "driving":
        return score
    aim = problem.second if phase.aim == "second" else problem.first
    score = _weighing(era, score._replace(driving=0.0), phase, units, aim, 1.0)
    if phase.trade:
        share = phase.trade * first / weight_of(problem, units, problem.second)
        return _weighing(era, score, phase, units, problem.second, share)
    if phase.deadline < math.inf:
        second = problem.second
        overtime, limit = stop * _per(problem, units, second), float(phase.deadline)
        limit = min(limit, horizon) if second.measure == FINISH else limit
        guide = score.guide or units.per_guide * LEAST_DRIVING * (second.measure >= OWN)
        return score._replace(
            overtime=overtime, deadline=limit, limited=second.measure, guide=guide
        )
    return score._replace(tries=1) if problem.guide.exact and not aim.largest else score


def _weighing(
    era: Era, score: Score, phase: Phase, units: Units, objective: Objective, share: float
) -> Score:
    """With one more objective, at this share of its usual weight. Only one can be the largest."""
    problem, measure = problem_of(era), objective.measure
    per, summed, driving = _per(problem, units, objective), share, LEAST_DRIVING
    if objective.largest:
        summed, waits = share * phase.driving_share, problem.rules.windows.waits
        tolerance = TOLERANCE * WAIT_SOFTNESS * phase.softness[1] * units.scale.stop
        score = score._replace(makespan=share - summed, peak=measure, per_peak=per)
        score = score._replace(floor=objective.base * per, tolerance=tolerance * waits)
    if measure == FINISH:
        driving = summed
    elif measure == COST:
        score = score._replace(cost=share * per)
        driving = driving if era.distance_cost.any() or era.time_cost.any() else 1.0
    else:
        own = {"own" if measure == OWN else "other": summed * per}
        score = score._replace(guide=score.guide + share * units.per_guide, **own)  # type: ignore[arg-type]
    return score._replace(driving=max(score.driving, driving))
