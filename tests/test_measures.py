"""Each measure against a hand calculation, on the line instance."""

import numpy as np
import pytest

import deap_dvrp as dvrp
from deap_dvrp import measures


@pytest.fixture
def online(line):
    """At 6 it takes b. At 26 it is on its way home, due at 40, and c would end at 100."""
    desk = dvrp.Dispatcher(line, seed=1)
    for time in 0, 6, 26:
        desk.commit(desk.plan(time)[-1])
    return desk.run()


@pytest.fixture
def baseline(line):
    """(20, 2), (40, 1), (65, 0)"""
    return dvrp.solve(line, clairvoyant=True)


def test_hypervolume(baseline):
    assert measures.reference_point([baseline.eras[0].front, [(70, 0)]]) == (71, 3)
    assert measures.hypervolume(baseline.eras[0].front, (70, 3)) == 20 * 1 + 25 * 2 + 5 * 3
    assert measures.hypervolume([(80, 0)], (70, 3)) == measures.hypervolume([], (70, 3)) == 0


def test_unserved_over_the_whole_day(online):
    assert [measures.upper_bound(online, era) for era in range(3)] == [2, 2, 1]
    assert measures.overall_front(online, 1).tolist() == [[20, 2], [40, 1]]
    assert measures.overall_front(online).tolist() == [[40, 1], [100, 0]]


def test_indicator_bounds_and_chops(online, baseline):
    # Without (20, 2), the union covers 25 * 1 + 36 * 2, and the online front 60 * 1 + 1 * 2.
    assert measures.hypervolume_indicator([online], [baseline]) == measures.Indicator(
        1, (101, 2), (35,), (0,)
    )


def test_f1_measure(online, baseline, line):
    assert measures.f1_measure(online, [baseline]).tolist() == [0, 35]
    assert np.isnan(measures.f1_measure(online, [dvrp.solve(line, eras=1)])).all()


def test_workloads(online):
    assert measures.workloads(online) == [measures.Workload(customers=3, driving=100, finish=100)]


def test_rank_sum_test():
    # One of the 20 ways to split six ranks in halves is this extreme.
    assert measures.wilcoxon_mann_whitney([1, 2, 3], [4, 5, 6], "less") == pytest.approx(1 / 20)
    assert measures.wilcoxon_mann_whitney([1, 2, 3], [4, 5, 6]) == pytest.approx(2 / 20)


def test_any_number_of_objectives_by_hand():
    front = [dvrp.Plan(1, 0, (), fitness=point) for point in [(1, 2, 3), (2, 1, 3)]]
    assert measures.reference_point([front]) == (3, 3, 4)
    assert measures.hypervolume(front, (3, 3, 5)) == 2 * 3
    assert measures.hypervolume([(2,), (3,)], (7,)) == 5
    assert measures.igd_plus(front, [(1, 1, 3), (9, 9, 9)]) == 0.5
    assert measures.igd_plus([(5,)], [(2,)]) == pytest.approx(3)
    with pytest.warns(UserWarning, match="only 2 count"):
        assert measures.hypervolume(front, (3, 3)) == 2 * 3
    with pytest.raises(dvrp.InputError, match="needs 3 values"):
        measures.hypervolume([(1, 2, 3)], (3, 3))
