"""The one annealing loop, against the plain timing of `tests/ruled.py`."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp
from deap_dvrp import operators
from deap_dvrp._kernels.anneal import PERIOD, Schedule, anneal
from deap_dvrp._kernels.archive import Records, empty_archive
from deap_dvrp._kernels.moves import Moves, Scale
from deap_dvrp._kernels.plan import empty_plan, unpack_links
from deap_dvrp._kernels.problem import problem_of
from deap_dvrp._kernels.prospects import NO_MARKET
from deap_dvrp._kernels.score import Score
from deap_dvrp._search.prices import decoded, vectors_of

from ..naive import random_instance, tours_of
from ..ruled import finish, random_day

EVERY_MOVE = Moves(0.1, 0.1, 0.4, 0.5, 0.8, 0.1, 0.2, 0.4, 0.5, depots=1)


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
    st.tuples(st.sampled_from([random_day, plain]), st.integers(1, 30)),
    st.tuples(st.sampled_from([long_tours, plain]), st.just(140)),
)


@settings(max_examples=250)
@given(days, st.integers(0, 999), st.booleans(), st.sampled_from([0.0, 2.5]), st.booleans())
def test_times_and_finds_stay_true_through_every_move(day, seed, exact, patience, balanced):
    """It stops short of the survey that would derive all times anew."""
    instance, vehicles = day[0](seed, day[1])
    era, fleet = (
        dvrp.Era.first(instance, vehicles, clairvoyant=True),
        dvrp.Dispatcher(instance, vehicles).vehicles,
    )
    problem, (v, a, p) = (
        problem_of(era),
        decoded(vectors_of(operators.init_individual(era=era)), era),
    )
    levels = np.arange(len(problem.ladder))
    archive = empty_archive(
        problem, Records(levels + np.inf, levels * 0.0, np.minimum(levels, 40), 10**6)
    )
    plan, moves = (
        empty_plan(problem, seed),
        EVERY_MOVE._replace(exact=exact or not balanced, patience=patience),
    )
    plan.state["prize"] = 60.0
    score = Score(float(balanced), 0.1, 1e4, np.empty(0), 0.0, 5.0, NO_MARKET)
    schedule = Schedule(PERIOD, Scale(10.0, 12.0), (30.0, 3.0), (9.0, 9.0), np.zeros(1), 0.0, 0.0)
    anneal(problem, plan, score, schedule, moves, archive, (v[None], a[None], p[None]))

    def finishes(*vectors):
        tours = tours_of(dvrp.Individual(*vectors), era)
        ends = [
            finish(instance, own, [], list(era.ids[tour]), 0) if tour else era.finish[k]
            for k, (own, tour) in enumerate(zip(fleet, tours))
        ]
        assert None not in ends and sorted(vectors[2]) == list(range(len(p)))
        return ends

    kept = np.where(plan.tours["size"], plan.tours["busy"] + plan.tours["waiting"], era.finish)
    assert kept == pytest.approx(finishes(v, a, p))
    assert plan.totals[0]["missed"] == pytest.approx(era.value[~a & ~era.mandatory].sum(), abs=1e-9)
    found = archive.finds["makespan"] < math.inf
    rows = tuple(np.empty((found.sum(), len(p)), each.dtype) for each in (v, a, p))
    unpack_links(archive.links[found], rows)
    assert found.any()
    for find, *vectors in zip(archive.finds[found], *rows):
        assert max(finishes(*vectors)) == pytest.approx(find["makespan"])
        assert find["faults"] % (len(p) + 1) == np.count_nonzero(era.mandatory & ~vectors[1])
