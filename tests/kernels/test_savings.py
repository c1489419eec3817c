"""The savings, against the textbook's."""

import numpy as np
import pytest

import deap_dvrp as dvrp
from deap_dvrp._kernels.search.problem import problem_of
from deap_dvrp._kernels.search.savings import saved_routes


def textbook(era):
    n, times = len(era.customers), era.travel

    def fits(route):
        time, here = 0, n
        for stop in route:
            time, here = max(time + times[here, stop], era.window_start[stop]), stop
            if time > era.window_end[stop]:
                return False
        return era.demand[route].sum() <= era.capacity[0]

    routes, legs = [[stop] for stop in range(n)], [(a, b) for a in range(n) for b in range(n)]
    for a, b in sorted(legs, key=lambda leg: times[leg] - times[leg[0], n] - times[n, leg[1]]):
        one, other = (next(route for route in routes if stop in route) for stop in (a, b))
        if one is not other and (one[-1], other[0]) == (a, b) and fits(one + other):
            routes = [route for route in routes if route not in (one, other)] + [one + other]
    return routes


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_they_are_the_textbooks(seed, timed):
    chance = np.random.default_rng(seed)
    points, opens = chance.uniform(0, 50, (41, 2)), chance.uniform(80, 400, 40)
    times = np.linalg.norm(points[:, None] - points, axis=2) + chance.random((41, 41))
    windows = {"window_starts": [0, *opens], "window_ends": [None, *opens + 60]} if timed else {}
    day = dvrp.Instance.from_matrix(times, demands=[0, *chance.integers(1, 9, 40)], **windows)
    era = dvrp.Era.first(day, 40, capacity=30, objectives="cost")
    found = saved_routes(problem_of(era), 0, np.arange(40))
    assert sorted(found) == sorted(textbook(era)) and 5 < len(found) < 20
