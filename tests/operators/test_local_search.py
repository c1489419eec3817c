import itertools
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import deap_dvrp as dvrp
from deap_dvrp import operators
from deap_dvrp._search.lkh import lkh_solver

from ..naive import drive, eras, random_instance, tours_of

needs_lkh = pytest.mark.skipif(lkh_solver() is None, reason="elkai is not installed")


def neighbours(tour):
    for i, j in itertools.combinations(range(len(tour)), 2):
        yield tour[:i] + tour[i : j + 1][::-1] + tour[j + 1 :]
    for i, j in itertools.permutations(range(len(tour)), 2):
        rest = tour[:i] + tour[i + 1 :]
        yield [*rest[:j], tour[i], *rest[j:]]


def assert_no_shorter_neighbour(era, vehicle, tour):
    finish, driving = drive(era, vehicle, tour)
    for other in neighbours(tour):
        other_finish, other_driving = drive(era, vehicle, other)
        assert other_finish > finish or other_driving >= driving - 1e-7


@given(eras(most=16), st.sampled_from([operators.ls_polish, operators.ls_nearby, operators.ls_lkh]))
def test_local_search_only_reorders_and_never_finishes_later(era, search):
    before = operators.init_individual(era=era)
    (after,) = search(operators.clone(before), era=era)
    for vehicle, (old, new) in enumerate(zip(tours_of(before, era), tours_of(after, era))):
        assert sorted(old) == sorted(new)
        assert drive(era, vehicle, new)[0] <= drive(era, vehicle, old)[0] * (1 + 1e-6)
        if search is not operators.ls_nearby:  # Only that works in single precision.
            assert drive(era, vehicle, new)[0] <= drive(era, vehicle, old)[0] + 1e-9
        if search is operators.ls_polish:
            assert_no_shorter_neighbour(era, vehicle, new)


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("budget", [{"evaluations": 1}, {"seconds": 0.02}])
def test_every_delivered_tour_is_locally_shortest(one_way, budget):
    instance = random_instance(3, 45, one_way)
    era = dvrp.Era.first(instance, 3, clairvoyant=True)
    for plan in dvrp.solve(instance, 3, clairvoyant=True, seed=1, **budget).eras[0].front:
        for vehicle, tour in enumerate(plan.tours):
            assert_no_shorter_neighbour(era, vehicle, list(map(era.customers.index, tour)))


@needs_lkh
@pytest.mark.parametrize("scale", [1e-6, 1, 1e9])
@pytest.mark.parametrize("kind", ["symmetric", "one-way", "barred", "coincident"])
@pytest.mark.parametrize("customers", [2, 3, 7])
def test_lkh_finds_the_shortest_path_at_any_scale(kind, scale, customers):
    random = np.random.default_rng(customers)
    matrix = random.uniform(0, scale, (customers + 2, customers + 2))
    if kind == "symmetric":
        matrix += matrix.T
    elif kind == "barred":
        matrix[2, 3] = matrix[0, 2] = 1e15 * scale
    elif kind == "coincident":
        matrix[1:, 1:] = 0
    era = dvrp.Era.first(dvrp.Instance.from_matrix(matrix, end_depot=1))
    (plan,) = operators.ls_lkh(operators.init_individual(era=era), era=era)
    best = min(drive(era, 0, order)[0] for order in itertools.permutations(range(customers)))
    assert operators.evaluate(plan, era=era)[0] == pytest.approx(best, rel=1e-4)


@needs_lkh
def test_lkh_is_asked_once_per_set_of_customers(monkeypatch):
    calls, original = [], lkh_solver().solve_tsp
    monkeypatch.setattr(
        lkh_solver(), "solve_tsp", lambda self, runs: calls.append(1) or original(self, runs)
    )
    era = dvrp.Era.first(dvrp.generate_instance(9, dynamic=0, seed=1))
    for _ in range(5):
        operators.ls_lkh(operators.init_individual(era=era), era=era)
    assert len(calls) == 1


def test_without_elkai_the_run_says_so(small, monkeypatch):
    monkeypatch.setitem(sys.modules, "elkai", None)
    lkh_solver.cache_clear()
    try:
        run = dvrp.solve(small, preset="paper", eras=1, evaluations=100, seed=1)
    finally:
        lkh_solver.cache_clear()
    assert run.settings["lkh"] is False
    era = dvrp.Era.first(small)
    assert_no_shorter_neighbour(era, 0, list(map(era.customers.index, run.eras[0].plan.tours[0])))
