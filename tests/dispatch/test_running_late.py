"""Running late strands neither goods that are aboard nor a promise."""

import pytest

import deap_dvrp as dvrp


def under_way(vehicles=1, delivered=True, **options):
    """a at 10 is due at 15, and b at 20 is reached just in time. The van is home at 60."""
    day = dvrp.Instance.from_coordinates(
        [(0, 0), (10, 0), (20, 0)],
        ids=["yard", "a", "b"],
        service_times=[0, 10, 10],
        window_ends=[None, 15, 30],
        deliveries=[0, delivered * 1, delivered * 1],
    )
    desk = dvrp.Dispatcher(day, vehicles, objectives="cost", seed=1, **options)
    desk.commit(desk.plan()[-1])
    return desk


@pytest.mark.parametrize("options", [{}, {"delivered": False, "promise": True}])
def test_it_is_served_late_with_overtime_and_the_next_plan_keeps_it(options):
    desk = under_way(shift_end=60, **options)
    event = desk.arrived(0, "a", 12)
    assert (event.stranded, event.late) == ((), ("b", "yard"))
    (plan,) = desk.plan(13)
    assert (plan.tours, plan.lateness, plan.overtime) == ((("b",),), 2, 2)


@pytest.mark.parametrize(
    "options",
    [
        {"max_late": 0},
        {"max_late": 1},
        {"shift_end": 60, "max_overtime": 1},
        {"vehicles": [dvrp.Vehicle(max_duty=61)]},
        {"delivered": False},
    ],
)
def test_a_limit_of_the_users_ends_that(options):
    assert under_way(**options).arrived(0, "a", 12).stranded == ("b",)


def test_a_promise_goes_to_a_vehicle_that_is_in_time():
    vans = [dvrp.Vehicle("near"), dvrp.Vehicle("fast", speed=2, fixed_cost=50)]
    desk = under_way(vans, delivered=False, promise=True)
    event = desk.arrived(0, "a", 12)
    assert (event.moved, event.late) == (("b",), ())


def test_the_next_plan_makes_the_lateness_least():
    points = [(0, 0), (10, 0), (20, 0), (30, 0)]
    day = dvrp.Instance.from_coordinates(
        points, service_times=[0, 0, 20, 0], window_ends=[None, 10, 20, 50], deliveries=[0, 1, 1, 1]
    )
    desk = dvrp.Dispatcher(day, objectives="cost", seed=1)
    desk.commit(desk.plan()[-1])
    assert desk.arrived(0, "1", 40).late == ("1", "2", "3")
    (plan,) = desk.plan(40)
    assert (plan.tours, plan.lateness) == ((("2", "3"),), 30 + 30 + 30)
    desk.commit(plan)
    desk.delay(0, 41, now=40)
    assert desk.plan(41)[0].stranded == ()


@pytest.mark.parametrize("keep_vehicle", [False, True])
def test_a_stop_at_risk_is_handed_over_before_it_is_late(keep_vehicle):
    day = dvrp.Instance.from_coordinates([(0, 0), (40, 0), (42, 0)], window_ends=[None, None, 95])
    desk = dvrp.Dispatcher(day, 2, objectives="cost", on_time=0.9, keep_vehicle=keep_vehicle)
    desk.commit([["1", "2"], []])
    assert desk.delay(0, 50, now=1).moved == ()
    event = desk.delay(0, 92.8, now=2)  # The next leg may then take only a tenth longer.
    assert event.late == () and event.moved == (() if keep_vehicle else ("2",))
    assert (dvrp.rehearse(desk.run()).late > 0.2) == keep_vehicle


def test_a_quote_says_how_many_more_are_expected_late():
    day = dvrp.Instance.from_coordinates([(0, 0), (100, 0)])
    desk = dvrp.Dispatcher(day, on_time=0.5)
    desk.commit(desk.plan()[0])
    quote = desk.quote(x=100, y=0, window_end=120)
    assert quote.lateness == 0 and quote.late == pytest.approx(0.21, abs=0.02)
