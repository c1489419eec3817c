"""Who is near whom."""

import numpy as np
import pytest

from deap_dvrp._kernels.route.travel import NEIGHBOURS, laid_out


@pytest.mark.parametrize("customers", [1, 70, 1700])
@pytest.mark.parametrize("one_way", [False, True])
def test_neighbours_are_the_nearest_and_ties_go_by_number(customers, one_way):
    points = np.random.default_rng(1).integers(0, 60, (customers + 2, 2))
    points[::8] //= 6  # Those that are sampled lie together, which misleads the guess.
    times = np.abs(points[:, None] - points).sum(axis=2) + one_way * points[:, :1] / 2
    trips = (times + times.T)[:customers, :customers]
    np.fill_diagonal(trips, -1)
    expected = np.argsort(trips, kind="stable")[:, :NEIGHBOURS]
    assert np.array_equal(laid_out(times, customers, None).neighbours, expected)
