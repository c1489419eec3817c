"""elkai leaks each problem's text, so later problems go to helper processes."""

import numpy as np
import pytest

from deap_dvrp._search import lkh as _lkh


@pytest.mark.skipif(_lkh.lkh_solver() is None, reason="elkai is not installed")
def test_helpers_take_over_are_replaced_and_give_the_same_trips(monkeypatch):
    problems = np.random.default_rng(1).integers(1, 1000, (6, 12, 12)).tolist()
    expected = [_lkh.lkh_solver()(costs).solve_tsp(runs=1)[:-1] for costs in problems]
    monkeypatch.setattr(_lkh, "CELLS_PER_PROCESS", 2 * 12**2)
    lkh, trips, helpers = _lkh.Lkh(), [], []
    for costs in problems:
        trips.append(lkh.round_trip(costs))
        helpers.append(lkh._helper)
    lkh.close()
    assert trips == expected
    assert helpers[:2] == [None, None] and helpers[2] is helpers[3] is not helpers[4]
    assert all(helper.poll() is not None for helper in helpers[2:])
