"""Traffic, distances and profiles, against brute force and by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp

from .hauled import assert_keeps_the_rules, jammed_day
from .test_cost import pairs, points, seeds
from .test_goods import assert_equals_brute_force


@settings(max_examples=30)
@given(
    seeds,
    st.integers(1, 3),
    st.sampled_from(["cost,missed", "makespan,missed"]),
    st.booleans(),
    st.booleans(),
)
def test_the_front_equals_brute_force(seed, customers, pair, clairvoyant, crews):
    assert_equals_brute_force(
        jammed_day(seed, customers, crews), seed, pair, clairvoyant, tolerance=1e-4
    )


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


def line(*xs, **places):
    return dvrp.Instance.from_coordinates([(x, 0) for x in (0, *xs)], **places)


def test_a_paid_van_waits_until_the_rush_is_over_unless_time_counts():
    day, vans = line(30).with_traffic([(0, 2), (100, 1)]), [dvrp.Vehicle(time_cost=1)]
    cheap, quick = (dvrp.solve(day, vans, objectives=own) for own in ("cost", "makespan"))
    said = *cheap.eras[0].plan.leaves, cheap.routes[0][0].depart, cheap.cost
    assert said == pytest.approx((100, 100, 120))
    assert [stop.arrive for stop in quick.routes[0]] == [60, 110]
    front = dvrp.Dispatcher(day, vans, objectives="cost,makespan").plan()
    leaving_at = {100: (120, 160), 40: (150, 130), 0: (170, 110)}
    assert points(front) == pytest.approx(np.array(list(leaving_at.values())))
    assert [plan.leaves[0] for plan in front] == pytest.approx(list(leaving_at))


def test_traffic_from_now_on_slows_the_rest_of_a_leg_and_is_stored(tmp_path):
    desk = dvrp.Dispatcher(line(40, 50, window_ends=[None, None, 80]), 2, objectives="cost")
    desk.commit([["1", "2"], []])
    event = desk.traffic(3, now=20, until=65)
    assert [stop.arrive for stop in desk.routes[0]] == [70, 80, 130] and not event.stranded
    desk.save(tmp_path / "day.json")
    desk = dvrp.Dispatcher.load(tmp_path / "day.json")
    assert desk.quote(x=-5, y=0, window_end=36).arrive == 35
    assert desk.traffic(4, now=50, until=65).stranded == ("2",)
    assert [stop.arrive for stop in desk.run().schedule(0)[0]] == [40, 50, 100]
    with pytest.raises(dvrp.InputError, match="until"):
        desk.traffic(2, until=50)


def test_a_rehearsal_and_the_estimate_meet_the_traffic():
    run = dvrp.solve(line(100, window_ends=[None, 170]).with_traffic([(50, 2)]))
    assert dvrp.rehearse(run, 0).arrivals["1"] == (150, 150)
    assert run.eras[0].plan.late == pytest.approx(dvrp.rehearse(run).late, abs=0.03)
    assert dvrp.rehearse(run).late > 0.2


def test_a_rehearsal_in_traffic_goes_on_from_a_position():
    day = dvrp.Instance.from_coordinates([(0, 0), (10, 0)], window_ends=[None, 55])
    desk = dvrp.Dispatcher(day.with_traffic([(0, 2), (90, 1)]))
    desk.commit(desk.plan()[0])
    desk.position(0, now=9, x=-15, y=0)
    assert dvrp.rehearse(desk.run(), 0).arrivals["1"] == pytest.approx((9 + 2 * 25,) * 2)


def test_a_vehicle_that_waits_out_is_home_in_time_through_the_rush():
    desk = dvrp.Dispatcher(line(10).with_traffic([(80, 3)]), shift_end=100)
    desk.commit(desk.plan()[0], wait=True)
    assert (desk.routes[0][1].depart, desk.routes[0][1].arrive) == pytest.approx((76 + 2 / 3, 100))


@pytest.mark.parametrize("deliveries", [0, 1])
def test_foresight_expects_to_miss_more_in_slow_traffic(deliveries):
    options = {"same_depot": True, "demand": 3, "deliveries": deliveries, "window": 200}
    day, *past = (dvrp.generate_instance(30, seed=seed, **options) for seed in range(4))
    options = {"shift_end": 900, "history": past, "seed": 1, "evaluations": 200, "capacity": 99}
    options |= {"objectives": "cost", "reload": day.depot} if deliveries else {}
    usual, slow = (
        dvrp.Dispatcher(own, 3, **options).plan()[-1] for own in (day, day.with_traffic([(150, 4)]))
    )
    assert slow.expected > usual.expected + 1
