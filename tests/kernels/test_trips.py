"""With goods too, what annealing believes of its plans stays true through every move."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp
from deap_dvrp import operators
from deap_dvrp._kernels.runtime.pointer import pinned
from deap_dvrp._kernels.search.anneal import PERIOD, Cooling, Falling, anneal
from deap_dvrp._kernels.search.archive import Records, empty_archive
from deap_dvrp._kernels.search.moves import Scale
from deap_dvrp._kernels.search.plan import empty_plan, unpack_links
from deap_dvrp._kernels.search.problem import problem_of
from deap_dvrp._kernels.search.prospects import NO_KNAPSACK
from deap_dvrp._kernels.search.score import Score
from deap_dvrp._search.prices import decoded, vectors_of
from deap_dvrp._search.routes import tours_of

from ..hauled import BREAK, day_of, goods_day
from .test_anneal import EVERY_MOVE


@settings(max_examples=150)
@given(st.integers(0, 9999), st.integers(2, 30), st.sampled_from([0.0, 2.5]), st.booleans())
def test_costs_and_finds_stay_true(seed, customers, patience, by_cost):
    instance, fleet = goods_day(seed, customers, seed % 2)
    era = dvrp.Era.first(instance, fleet, clairvoyant=True, objectives="cost" * by_cost or None)
    problem, fleet = problem_of(era), dvrp.Dispatcher(instance, fleet).vehicles
    vectors, levels = (
        decoded(vectors_of(operators.init_individual(era=era)), era),
        problem.thresholds,
    )
    slots = np.minimum(np.arange(len(levels)), 40)
    archive = empty_archive(problem, Records(levels, levels + np.inf, levels * 0, slots, 2**62))
    plan, weights = empty_plan(problem, seed), (1.0 - by_cost, 0.1, float(by_cost))
    plan.state["prize"] = 90.0
    score = Score(*weights, 1e9, 0.0, 1e4, np.empty(0), 0.0, 5.0, NO_KNAPSACK)
    cooling = Cooling(
        PERIOD, Scale(10.0, 12.0), Falling(60.0, 9.0), Falling(9.0, 9.0), np.zeros(1), 0.0, 0.0
    )
    moves = EVERY_MOVE._replace(patience=patience)
    anneal(problem, plan, *map(pinned, (score, cooling, moves)), archive, vectors)

    free = replace(era, mandatory=era.mandatory & False)

    def days(v, a, p, r, d):
        """Decoding must skip nobody and add no reload."""
        stops = tours_of((v, a, p, r, d), free)[1]
        assert sum(map(len, stops)) - sum(BREAK in tour for tour in stops) == a.sum() + r.sum()
        own = [tour and day_of(instance, fleet[k], [], tour, 0) for k, tour in enumerate(stops)]
        return np.array([day or (era.finish[k], 0) for k, day in enumerate(own) if day is not None])

    kept = np.where(plan.tours["stops"], plan.tours["busy"] + plan.tours["waiting"], era.finish)
    assert np.c_[kept, plan.tours["cost"]] == pytest.approx(days(*vectors), abs=1e-5)
    found = archive.finds["first"] < math.inf
    rows = tuple(np.empty((found.sum(), len(each)), each.dtype) for each in vectors)
    unpack_links(problem, plan, archive.links[found], rows)
    for find, *own in zip(archive.finds[found], *rows):
        finishes, costs = days(*own).T
        assert find["first"] == pytest.approx(sum(costs) if by_cost else max(finishes), abs=1e-5)
