"""Breaks, limits and windows in a live day, calculated by hand."""

import csv

import pytest

import deap_dvrp as dvrp
from deap_dvrp import plots

LUNCH = {"break_start": 60, "break_end": 90, "break_time": 30}


def desk_for(*, options=None, **van):
    """A yard, and a, b and c on a line at 10, 20 and 30. Each takes 40, and they open in turn."""
    day = dvrp.Instance.from_coordinates(
        [(0, 0), (10, 0), (20, 0), (30, 0)],
        ids=["yard", "a", "b", "c"],
        service_times=[0, 40, 40, 40],
        window_starts=[0, 0, 50, 100],
        window_ends=[None, 50, 150, None],
    )
    desk = dvrp.Dispatcher(day, [dvrp.Vehicle("van", **van)], seed=1, **options or {})
    desk.commit(desk.plan()[0])
    return desk


def times(desk):
    return [(stop.id, stop.arrive) for stop in desk.routes[0]]


def test_a_break_waits_for_its_start_and_is_in_the_schedule_and_the_timeline(tmp_path):
    desk = desk_for(**LUNCH)
    assert times(desk) == [("a", 10), ("(break)", 60), ("b", 100), ("c", 150), ("yard", 220)]
    assert desk.eras[0].plan.waiting == 10
    dvrp.write_schedule(desk.run(), tmp_path / "day.csv")
    rows = list(csv.DictReader((tmp_path / "day.csv").read_text().splitlines()))
    assert [rows[1][name] for name in ("id", "status", "service_begins", "service_ends")] == [
        *("(break)", "break", "60.0", "90.0")
    ]
    assert rows[0]["leaves"] == "90.0"
    assert "break" in [t.get_text() for t in plots.plot_timeline(desk.run()).get_legend().texts]
    assert len(plots.plot_tours(desk.run()).lines) > 0


def test_a_delay_that_squeezes_out_a_break_says_so():
    desk = desk_for(**LUNCH)
    assert desk.delay("van", 45, now=5).late == ()
    event = desk.delay("van", 55, now=6)
    assert "(break)" in event.late
    assert times(desk)[:3] == [("a", 55), ("(break)", 95), ("b", 135)]


def test_so_does_one_on_the_way_home():
    desk = desk_for(break_start=100, break_end=200, break_time=30)
    assert times(desk)[-2:] == [("c", 110), ("yard", 180)]
    assert desk.delay("van", 210, now=160).late == ("(break)",)


def test_a_driver_who_drives_on_takes_the_break_later():
    desk = desk_for(**LUNCH | {"break_end": 120})
    assert times(desk)[2] == ("(break)", 100)
    desk.finished("van", "b", 95)
    assert times(desk)[2] == ("(break)", 95)
    desk.arrived("van", "c", 105)
    assert [id for id, _ in times(desk)] == ["a", "b", "c", "(break)", "yard"]


def test_a_break_is_no_customer():
    desk = desk_for(**LUNCH)
    for call in desk.cancel, desk.status, lambda id: desk.request(id, x=1, y=1):
        with pytest.raises(dvrp.InputError, match="break"):
            call("(break)")


@pytest.mark.parametrize(
    ("van", "fields", "reason"),
    [
        ({"max_distance": 70}, {"x": 0, "y": 50}, "beyond every vehicle's range"),
        ({"max_duty": 200}, {"x": 1, "y": 0, "service_time": 250}, "within the longest duty"),
        ({"max_stops": 3}, {"x": 1, "y": 0}, "no route has room"),
    ],
)
def test_a_quote_keeps_the_limits(van, fields, reason):
    assert desk_for().quote(**fields).fits and reason in desk_for(**van).quote(**fields).reason


def test_a_stop_that_would_last_through_the_break_has_that_reason(line):
    desk = dvrp.Dispatcher(line, [dvrp.Vehicle(**LUNCH)])
    assert "nor after a break" in desk.quote(x=1, y=0, service_time=99, window_end=70).reason
    assert desk.quote(x=1, y=0, service_time=99, window_end=95).arrive == 91


def test_a_quote_knows_speeds_windows_and_vehicles():
    desk = desk_for(speed=2)
    assert times(desk)[0] == ("a", 5)
    assert desk.quote(x=30, y=0, windows=[(0, 1), (300, 310)], vehicle="van").arrive == 300
    with pytest.raises(dvrp.InputError, match="one of van"):
        desk.quote(x=1, y=1, vehicle="bike")


def test_a_correction_replaces_the_windows():
    desk = desk_for()
    desk.correct("c", windows=[(0, 5), (200, 250)])
    assert times(desk)[2] == ("c", 200)
    with pytest.raises(dvrp.InputError, match="not both"):
        desk.correct("c", window_end=500)


def test_a_vehicle_waits_out_only_for_as_long_as_its_break_and_duty_allow(line):
    for van, back in (LUNCH, 90), ({"max_duty": 70}, 70), ({}, 500):
        desk = dvrp.Dispatcher(line, [dvrp.Vehicle(shift_end=500, **van)], seed=1)
        desk.commit(desk.plan()[0], wait=True)
        assert times(desk) == [("a", 10), ("depot", back)]


def test_foresight_works_with_crews():
    days = [dvrp.generate_instance(12, horizon=200, same_depot=True, seed=s) for s in (1, 2)]
    van = dvrp.Vehicle(count=2, shift_end=400, speed=2, max_stops=5, **LUNCH)
    run = dvrp.solve(days[0], [van], history=days[1:], evaluations=300, seed=1)
    assert run.eras[0].plan.expected is not None
    for route in run.routes:
        ids = [stop.id for stop in route]
        assert ids.count("(break)") == 1 and 0 < len(run.statuses.keys() & ids) <= 5


@pytest.mark.parametrize(
    ("van", "cause"),
    [
        ({"max_stops": 2.5}, "whole number"),
        ({"speed": 0}, "speed"),
        ({"count": 0}, "count"),
        (LUNCH | {"break_end": 5}, "the break ends"),
        (LUNCH | {"options": {"clock": "paper"}}, "causal clock"),
    ],
)
def test_a_wrong_vehicle_is_refused(van, cause):
    with pytest.raises(dvrp.InputError, match=cause):
        desk_for(**van)


@pytest.mark.parametrize("van", [{"break_time": 5}, {"break_end": 5}, LUNCH | {"shift_start": 99}])
def test_a_break_that_can_never_be_taken_is_spoken_of(van):
    with pytest.warns(UserWarning, match="gets no break"):
        assert "(break)" not in dict(times(desk_for(**van)))
