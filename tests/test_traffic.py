"""Traffic, distances and profiles, against brute force and by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp

from .hauled import assert_keeps_the_rules, brute_force, jammed_day
from .test_cost import pairs, points, seeds


def assert_equals_brute_force(seed, customers, pair, clairvoyant, crews):
    options = {"objectives": pair, "clairvoyant": clairvoyant}
    desk = dvrp.Dispatcher(*jammed_day(seed, customers, crews), seed=seed, evaluations=1, **options)
    for now in 0, 50, 150:
        stranded, expected = brute_force(desk, now, **options)
        front = desk.plan(now)
        assert {len(plan.stranded) for plan in front} == {stranded}
        assert points(front) == pytest.approx(np.array(expected), abs=1e-4)
        assert_keeps_the_rules(desk, front, now)
        desk.commit(front[seed % len(front)])


@settings(max_examples=30)
@given(
    seeds,
    st.integers(1, 3),
    st.sampled_from(["cost,missed", "makespan,missed"]),
    st.booleans(),
    st.booleans(),
)
def test_the_front_equals_brute_force(seed, customers, pair, clairvoyant, crews):
    assert_equals_brute_force(seed, customers, pair, clairvoyant, crews)


@settings(max_examples=15)
@given(seeds, pairs, st.sampled_from(["memetic", "memetic", "paper"]))
def test_a_searched_day_goes_as_its_last_plan_says(seed, pair, preset):
    assert_goes_as_planned(seed, pair, preset)


def assert_goes_as_planned(seed, pair, preset):
    options = {"preset": preset, "evaluations": 300, "objectives": pair}
    desk = dvrp.Dispatcher(*jammed_day(seed, 22, seed % 3), seed=seed, **options)
    for now in 0, 50, 150:
        front = desk.plan(now)
        assert_keeps_the_rules(desk, front, now)
        plan, run = desk.commit(front[seed % len(front)]).plan, desk.run()
        assert run.makespan == pytest.approx(plan.makespan)
        assert run.distance == pytest.approx(plan.distance)
        if all(own.reload in (None, "", own.start) for own in run.vehicles):  # Else see start_hold.
            assert run.cost == pytest.approx(plan.cost)
