"""The number of vehicles as an objective."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp

from .hauled import brute_force, goods_day
from .ruled import costly_day
from .test_cost import points, seeds
from .test_goods import assert_equals_brute_force


@settings(max_examples=25)
@given(seeds, st.sampled_from([2, 3, 3, 4]), st.booleans(), st.booleans())
def test_the_front_equals_brute_force(seed, customers, clairvoyant, crews):
    day = goods_day(seed, customers, crews)
    assert_equals_brute_force(day, seed, "vehicles,missed", clairvoyant)


@pytest.mark.parametrize("pair", ["vehicles,missed", "cost,vehicles", "makespan,vehicles"])
def test_the_search_itself_reaches_the_exact_front(monkeypatch, pair):
    """Without the exact start that so small an era gets."""
    monkeypatch.setattr("deap_dvrp._search.greedy.EXACT_ERA", 0)
    options, equal = {"clairvoyant": True, "objectives": pair}, 0
    for seed in range(8):
        desk = dvrp.Dispatcher(*costly_day(seed, 4), seed=seed, evaluations=12_000, **options)
        found, expected = points(desk.plan()), brute_force(desk, 0, **options)[1]
        equal += len(found) == len(expected) and np.allclose(found, expected)
    assert equal == 8


def test_each_van_serves_what_it_can_carry():
    """Twelve customers with a load of 1 each, and vans of 5."""
    day = dvrp.generate_instance(12, dynamic=0, seed=1)
    optional = (replace(own, mandatory=False, demand=1) for own in day.customers)
    day = replace(day, places=(*map(day.place, day.depots), *optional))
    run = dvrp.solve(day, 5, capacity=5, objectives="vehicles", seed=1, evaluations=5000)
    assert points(run.eras[0].front).tolist() == [[0, 12], [1, 7], [2, 2], [3, 0]]
    assert run.eras[0].plan.vehicles == 3


def test_counting_needs_a_fleet(line):
    with pytest.raises(dvrp.InputError, match="give --vehicles or --fleet"):
        dvrp.solve(line, objectives="vehicles")


def test_a_small_van_that_reloads_takes_the_place_of_two_larger():
    """Only the cold van and the small one can serve all twelve, and the others come first."""
    day = dvrp.generate_instance(12, dynamic=0, seed=1)
    orders = (
        replace(own, delivery=1, skills=("cold",) * (n < 2)) for n, own in enumerate(day.customers)
    )
    day = replace(day, places=(*map(day.place, day.depots), *orders))
    fleet = [dvrp.Vehicle("cold", capacity=4, skills="cold"), dvrp.Vehicle("large", capacity=5)]
    fleet += [
        dvrp.Vehicle("spare", capacity=5),
        dvrp.Vehicle("small", capacity=1, reload=day.depot),
    ]
    run = dvrp.solve(day, fleet, objectives="vehicles", seed=1)
    assert points(run.eras[0].front).tolist() == [[2, 0]]
