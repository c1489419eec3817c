"""The score of a run of annealing: what it weighs, in units of driving time."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from .._kernels.route.measures import COST, FINISH, LATE, OPENED, OWN, Objective
from .._kernels.route.travel import times_between
from .._kernels.search.decode import Price
from .._kernels.search.guide import lengths_of, probe_for
from .._kernels.search.moves import Scale
from .._kernels.search.problem import Problem, Vectors, dearest_opening, problem_of, room_for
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
#: As an objective, a vehicle counts as so many legs.
VEHICLE = 20.0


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
    late = priced.first * (era.objectives[0] == "makespan")
    late += priced.second * (era.objectives[1] == "makespan")
    leg = max(priced.leg, problem.rules.travel.spacing, SHORTEST_LEG * late) or 1.0
    units = Units(priced, Scale(leg, leg + problem.stay))
    return _with_own(era, problem, vectors, units) if era.measures else units


def inner_leg(era: Era, vectors: Vectors) -> float:
    """The mean of those between two customers in decoded vectors without reloads, or 0."""
    order, travel = in_order(vectors, era)[0], problem_of(era).rules.travel
    direct = np.diff(vectors[0][order]) == 0
    return float(times_between(travel, order[:-1], order[1:])[direct].sum() / max(direct.sum(), 1))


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
    per = {COST: 1 / problem.rate, LATE: problem.per_late, OPENED: VEHICLE * units.scale.leg}
    return per.get(objective.measure, 1.0)


def score_of(era: Era, phase: Phase, units: Units) -> Score:
    problem, (leg, stop) = problem_of(era), units.scale
    unit = leg + dearest_opening(problem) if problem.rules.by_cost else leg
    first, second = weight_of(problem, units, problem.first), problem.second
    fields: dict[str, Any] = {
        "driving": float(phase.aim == "driving"),
        "deadline": problem.rules.horizon,
        "stranded": STRANDED * unit,
        "moving": era.move_cost * first * (phase.aim != "second"),
        "barrier": BARRIER * unit if problem.rules.flawed else math.inf,
        "per_guide": units.per_guide,
        "guide": 0.0,
        "tries": TRIES,
        "doubt": DOUBT * leg * (bool(era.measures) and not problem.guide.exact),
    }
    if phase.aim == "driving":
        return Score(**fields)
    aim = second if phase.aim == "second" else problem.first
    _weigh(fields, era, phase, units, aim, 1.0)
    if phase.trade:
        share = phase.trade * first / weight_of(problem, units, second)
        _weigh(fields, era, phase, units, second, share)
    elif phase.deadline < math.inf:
        latest = problem.rules.horizon if second.measure == FINISH else math.inf
        fields["deadline"], fields["limited"] = min(float(phase.deadline), latest), second.measure
        fields["overtime"] = stop * _per(problem, units, second)
        fields["guide"] += units.per_guide * LEAST_DRIVING * (second.measure >= OWN)
    elif problem.guide.exact and not aim.largest:
        fields["tries"] = 1
    return Score(**fields)


def _weigh(
    fields: dict[str, Any], era: Era, phase: Phase, units: Units, objective: Objective, share: float
) -> None:
    """Add an objective to a score, at this share of its usual weight. Only one can be a largest."""
    problem, measure = problem_of(era), objective.measure
    per, summed, driving = _per(problem, units, objective), share, LEAST_DRIVING
    if objective.largest:
        summed, waits = share * phase.driving_share, problem.rules.windows.waits
        fields.update(
            makespan=share - summed, peak=measure, per_peak=per, floor=objective.base * per
        )
        fields["tolerance"] = (
            TOLERANCE * WAIT_SOFTNESS * phase.softness[1] * units.scale.stop * waits
        )
    if measure == FINISH:
        driving = summed
    elif measure == COST:
        fields["cost"] = share * per
        driving = driving if era.distance_cost.any() or era.time_cost.any() else 1.0
    elif measure == OPENED:
        fields["opened"], driving = share * per, share
    elif measure == LATE:
        fields["late"] = share * per
    else:
        fields["own" if measure == OWN else "other"] = summed * per
        fields["guide"] += share * units.per_guide
    fields["driving"] = max(fields["driving"], driving)
