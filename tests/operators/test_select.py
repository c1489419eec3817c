import math
from types import SimpleNamespace

import pytest
from deap import base, tools
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp
from deap_dvrp import operators

values = st.integers(0, 6).map(float) | st.floats(0, 100, width=16)


@settings(max_examples=300)
@given(
    st.lists(st.tuples(values, values, values), min_size=1, max_size=40),
    st.integers(1, 45),
    st.sampled_from([(-1.0, -1.0), (2.0, -1.0), (-1.0, 1.0, -0.5)]),
)
def test_drop_in_equals_deaps_selection(points, k, weights):
    fitness, outcomes = type("Fitness", (base.Fitness,), {"weights": weights}), []
    for select in tools.selNSGA2, operators.sel_nsga2:
        own = [fitness(point[: len(weights)]) for point in points]
        pool = [SimpleNamespace(fitness=each, number=i) for i, each in enumerate(own)]
        chosen = [individual.number for individual in select(pool, k)]
        outcomes.append((chosen, [getattr(i.fitness, "crowding_dist", None) for i in pool]))
    assert outcomes[0] == outcomes[1]


def test_infinite_values_leave_the_finite_ones_their_distances():
    points = [(1, 9), (2, 8), (3, 2), (5, 1.5), (math.inf, 1)]
    pool = [SimpleNamespace(fitness=dvrp.Fitness(point)) for point in points]
    assert operators.sel_nsga2(pool, 4) == [pool[i] for i in (0, 3, 4, 2)]
    distances = [math.inf, 2 / 8 + 7 / 16, 3 / 8 + 6.5 / 16, math.inf, math.inf]
    assert [each.fitness.crowding_dist for each in pool] == distances


def test_drop_in_refuses_unevaluated_individuals():
    with pytest.raises(dvrp.InputError, match="evaluated"):
        operators.sel_nsga2([dvrp.Individual([], [], [])], 1)


def test_levels_keep_the_best_of_each_and_break_ties_by_driving(line):
    era = dvrp.Era.first(line, 2, clairvoyant=True)
    pool = [
        dvrp.Individual([1, 0, 0], [1, 1, 1], [0, 1, 2]),  # ends at 65, drives 80
        dvrp.Individual([0, 0, 0], [1, 1, 1], [0, 1, 2]),  # ends at 65, drives 60
        dvrp.Individual([0, 0, 0], [1, 0, 1], [0, 1, 2]),
        dvrp.Individual([0, 0, 0], [1, 1, 0], [0, 1, 2]),
        dvrp.Individual([0, 0, 0], [1, 0, 0], [0, 1, 2]),
    ]
    for plan in pool:
        plan.fitness.values = operators.evaluate(plan, era=era)
    for k, expected in (2, [1, 4]), (3, [1, 3, 4]), (4, [1, 3, 4, 0]):
        assert [pool.index(plan) for plan in operators.sel_levels(pool, k, era=era)] == expected
