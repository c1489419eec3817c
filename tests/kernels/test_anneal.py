"""The one annealing loop, against the plain timing of `tests/ruled.py`."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp
from deap_dvrp import operators
from deap_dvrp._kernels.runtime.pointer import pinned
from deap_dvrp._kernels.search.anneal import PERIOD, Cooling, Falling, anneal
from deap_dvrp._kernels.search.archive import Records, empty_archive
from deap_dvrp._kernels.search.moves import Moves, Scale
from deap_dvrp._kernels.search.plan import empty_plan, unpack_links
from deap_dvrp._kernels.search.problem import problem_of
from deap_dvrp._kernels.search.prospects import NO_KNAPSACK
from deap_dvrp._kernels.search.score import Score
from deap_dvrp._search.prices import decoded, vectors_of

from ..naive import random_instance, tours_of
from ..ruled import costly_day, figures, finish

EVERY_MOVE = Moves(
    0.1, 0.1, 0.2, 0.1, 0.4, 0.5, 0.8, 0.1, 0.2, 0.4, 0.5, 0.4, depots=1, ruined=True
)


def long_tours(seed, customers):
    """Windows that are wide enough for tours of which only a part is timed at once."""
    random = np.random.default_rng(seed)
    opens = random.uniform(0, 1500, customers) * (random.random(customers) < 0.3)
    instance = dvrp.Instance.from_coordinates(
        random.uniform(0, 60, (customers + 1, 2)),
        mandatory=random.random(customers + 1) < 0.7,
        window_starts=[None, *opens],
        window_ends=[None, *(opens + random.uniform(900, 4000, customers))],
    )
    return instance, 2


def plain(seed, customers):
    return random_instance(seed, customers, one_way=seed % 2, late=seed % 3 > 0), 1 + seed % 3


days = st.one_of(
    st.tuples(st.sampled_from([costly_day, plain]), st.integers(1, 30)),
    st.tuples(st.sampled_from([long_tours, plain]), st.just(140)),
)


@settings(max_examples=200)
@given(
    days,
    st.integers(0, 999),
    st.booleans(),
    st.sampled_from([0.0, 2.5]),
    st.booleans(),
    st.sampled_from([None, "cost", "cost,makespan"]),
)
def test_times_and_finds_stay_true_through_every_move(day, seed, exact, patience, balanced, pair):
    """It stops short of the survey that would derive all times anew."""
    instance, vehicles = day[0](seed, day[1])
    era, fleet = (
        dvrp.Era.first(instance, vehicles, clairvoyant=True, objectives=pair),
        dvrp.Dispatcher(instance, vehicles).vehicles,
    )
    problem, (v, a, p, r, d) = (
        problem_of(era),
        decoded(vectors_of(operators.init_individual(era=era)), era),
    )
    levels = np.arange(len(problem.thresholds))
    archive = empty_archive(
        problem,
        Records(problem.thresholds, levels + np.inf, levels * 0.0, np.minimum(levels, 40), 2**62),
    )
    plan, moves = (
        empty_plan(problem, seed),
        EVERY_MOVE._replace(exact=exact or not balanced, patience=patience),
    )
    plan.state["prize"] = 60.0
    score = Score(
        float(balanced),
        0.1,
        float(bool(pair) and not balanced),
        300.0,
        float(pair == "cost,makespan"),
        1e4,
        np.empty(0),
        0.0,
        5.0,
        NO_KNAPSACK,
    )
    cooling = Cooling(
        PERIOD, Scale(10.0, 12.0), Falling(30.0, 3.0), Falling(9.0, 9.0), np.zeros(1), 0.0, 0.0
    )
    anneal(problem, plan, *map(pinned, (score, cooling, moves)), archive, (v, a, p, r, d))

    def finishes(*vectors):
        tours = tours_of(dvrp.Individual(*vectors[:3]), era)
        ends = [
            finish(instance, own, [], list(era.ids[tour]), 0) if tour else era.finish[k]
            for k, (own, tour) in enumerate(zip(fleet, tours))
        ]
        assert None not in ends and sorted(vectors[2]) == list(range(len(p)))
        return ends

    def cost(*vectors):
        tours = (list(era.ids[tour]) for tour in tours_of(dvrp.Individual(*vectors[:3]), era))
        return sum(
            figures(instance, own, [], tour, 0, own.time_cost)[0] for own, tour in zip(fleet, tours)
        )

    kept = np.where(plan.tours["stops"], plan.tours["busy"] + plan.tours["waiting"], era.finish)
    assert kept == pytest.approx(finishes(v, a, p))
    missed = era.value[~a & ~era.mandatory].sum() * (pair != "cost,makespan")
    assert plan.totals[0]["missed"] == pytest.approx(missed, abs=1e-9)
    assert plan.state[0]["cost"] == pytest.approx(cost(v, a, p), abs=1e-5)
    found = archive.finds["first"] < math.inf
    rows = tuple(np.empty((found.sum(), len(p)), each.dtype) for each in (v, a, p, r, d))
    unpack_links(problem, plan, archive.links[found], rows)
    assert found.any()
    for find, *vectors in zip(archive.finds[found], *rows):
        first = cost(*vectors) if pair else max(finishes(*vectors))
        assert first == pytest.approx(find["first"], abs=1e-5)
        assert find["faults"] % problem.stuck == problem.losses["faults"][~vectors[1]].sum()
