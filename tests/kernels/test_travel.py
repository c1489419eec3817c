"""Computed legs, and who is near whom."""

import numpy as np
import pytest

from deap_dvrp._kernels.route.layout import laid_out
from deap_dvrp._kernels.route.travel import NEIGHBOURS, times_between
from deap_dvrp._model.travel.geometry import ROUNDINGS
from deap_dvrp._model.travel.lazy import ByPoints, longest_legs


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


def by_points(rounding, geographic, count=300):
    chance = np.random.default_rng(2)
    points = chance.integers(0, 40, (count, 2)) * 1.0  # Some coincide, and many legs are whole.
    if geographic:
        points = (11, 48) + chance.normal(size=(count, 2)) * chance.choice(
            [0.01, 0.2, 9], (count, 1)
        )
    return ByPoints(points, geographic, 3.0, rounding, np.arange(count) == count - 1)


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_computed_legs_are_those_of_the_model(rounding, geographic):
    lazy, nodes = by_points(rounding, geographic), np.arange(300)
    travel, expected = laid_out(lazy, 298, None), np.asarray(lazy)
    assert travel.computed and not expected[:, -1].any() and expected[-1].any()
    assert np.allclose(times_between(travel, nodes[:, None], nodes), expected, 1e-12, 1e-8)
    assert (longest_legs(lazy)[0] >= expected.max(axis=1)).all()
    assert np.array_equal(travel.neighbours[:, 0], nodes[:298])
    assert sorted(travel.chain) == list(range(298))
    nearest = np.sort(expected[:298, :298])[:, :NEIGHBOURS]
    assert np.allclose(np.take_along_axis(expected[:298], travel.neighbours, 1), nearest)
