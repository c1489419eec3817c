"""Live events, by hand."""

import subprocess
import sys

import pytest

import deap_dvrp as dvrp
from deap_dvrp._dispatch.storage.state import state_to_json

from ..naive import DATA


@pytest.fixture
def desk():
    """The vehicle `east` goes to a and b, and the other to w."""
    instance = dvrp.Instance.from_matrix(
        [[0, 10, 25, 20], [15, 0, 10, 30], [20, 15, 0, 40], [20, 30, 40, 0]],
        ids=["depot", "a", "b", "w"],
        service_times=[0, 4, 4, 4],
    )
    made = dvrp.Dispatcher(instance, 2, seed=1)
    made.commit(made.plan(0)[0])
    made.east = int(made.routes[1][0].id == "a")
    return made


def legs(route):
    return [(stop.id, stop.depart, stop.arrive) for stop in route]


def test_statuses_follow_the_route(desk):
    assert legs(desk.routes[desk.east]) == [("a", 0, 10), ("b", 14, 24), ("depot", 28, 48)]
    assert [desk.status("b", now) for now in (14, 15, 27, 28)] == [
        "planned",
        "fixed",
        "fixed",
        "served",
    ]


def test_a_vehicle_completes_the_leg_to_a_cancelled_customer(desk):
    desk.cancel("a", 5)
    assert legs(desk.routes[desk.east]) == [("a", 0, 10), ("b", 10, 20), ("depot", 24, 44)]
    assert desk.run().statuses["a"] == "cancelled"


def test_a_cancelled_planned_stop_is_skipped(desk):
    desk.cancel("b", 5)
    assert legs(desk.routes[desk.east]) == [("a", 0, 10), ("depot", 14, 29)]


@pytest.mark.parametrize(
    ("now", "first", "second"),
    [(5, ("a", 0, 30), ("b", 34, 44)), (12, ("a", 0, 10), ("b", 30, 40))],
)
def test_a_delay_holds_the_vehicle_on_the_road_or_at_its_stop(desk, now, first, second):
    desk.delay(desk.east, 30, now)
    assert legs(desk.routes[desk.east])[:2] == [first, second]
    assert desk.plan()[0].makespan >= 58


def test_a_retired_vehicles_stops_go_to_the_rest(desk):
    desk.retire(desk.east, 5)
    assert legs(desk.routes[desk.east]) == [("a", 0, 10), ("depot", 14, 29)]
    assert legs(desk.routes[1 - desk.east]) == [("w", 0, 20), ("b", 24, 64), ("depot", 68, 88)]
    assert desk.commit(desk.plan()[0]).moved == ("b",)
    with pytest.raises(dvrp.InputError, match="is the last, and these are mandatory: 'b'"):
        desk.retire(1 - desk.east)


def test_a_request_by_travel_times(desk):
    times = dict.fromkeys(["depot", "a", "b", "w"], 100)
    desk.request(
        "n", times_to=times | {"depot": 1}, times_from=times | {"b": 2}, time=3, mandatory=True
    )
    assert desk.status("n") == "not yet known"
    desk.commit(desk.plan(3)[0])
    assert legs(desk.routes[desk.east])[2:] == [("n", 28, 30), ("depot", 30, 31)]


def test_requests_on_roads_get_the_times_of_the_network():
    town = dvrp.read_instance(
        DATA / "town-requests.csv", roads=DATA / "town.graphml", speed=300, day_start="8:00"
    )
    desk = dvrp.Dispatcher(town)
    lon, lat = town._travel.points[7]
    desk.request("snapped", lat=lat, lon=lon + 1e-5)
    desk.request("named", node=town.street_path(["job-7"])[0])
    for id in "snapped", "named":
        assert desk.instance.leg_times(["job-3", id, "job-9"]) == pytest.approx(
            town.leg_times(["job-3", "job-7", "job-9"])
        )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda d: d.plan(3), "cannot go back from 16 to 3"),
        (lambda d: d.request("a", x=1, y=1), "'a' is already in use"),
        (lambda d: d.arrived(d.east, "(break)"), "no break to take"),
        (lambda d: d.correct("a", service_time=1), "it is served"),
        (lambda d: d.correct("b", demand=1), "has set off"),
        (lambda d: d.correct("b", window_start=9, window_end=8), "before it opens"),
        (lambda d: d.join(dvrp.Vehicle("0")), "already in use"),
        (lambda d: d.delay("nobody", 20), "vehicle must be one of"),
        (lambda d: d.request("n", x=1, y=1), "times_to and times_from"),
        (lambda d: d.request("n", times_to={"a": 1}, times_from={}), "lacks 'depot', 'b', 'w'"),
        (lambda d: d.request("n"), "needs x and y"),
        (lambda d: d.request("n", x=1), "y must be"),
        (lambda d: d.cancel("nobody", 20), "unknown id 'nobody'"),
        (lambda d: d.cancel("a", 20), "served"),
        (lambda d: d.cancel("depot"), "is a depot"),
        (lambda d: d.retire(2, 20), "vehicle must be"),
        (lambda d: d.delay(0, 17, 20), "until must be"),
        (lambda d: d.commit(d.eras[0].plan), "latest front"),
    ],
)
def test_a_wrong_call_changes_nothing(desk, call, cause):
    desk.plan(16)
    before = repr(state_to_json(desk._state))
    with pytest.raises(dvrp.InputError, match=cause):
        call(desk)
    assert repr(state_to_json(desk._state)) == before


def test_an_event_outdates_the_front(desk):
    front = desk.plan(5)
    desk.cancel("b")
    with pytest.raises(dvrp.InputError, match="cancellation of 'b' has outdated"):
        desk.commit(front[0])


def test_the_paper_clock_takes_no_live_events(line):
    with pytest.raises(dvrp.InputError, match="causal"):
        dvrp.Dispatcher(line, clock="paper").cancel("a")


@pytest.mark.parametrize("preset", ["memetic", "paper"])
def test_a_new_process_goes_on_exactly(small, preset, tmp_path):
    desk = dvrp.Dispatcher(small, 2, preset=preset, evaluations=300)
    desk.commit(desk.plan(100)[-1])
    desk.save(tmp_path / "desk.json")
    script = (
        "import deap_dvrp as d; k = d.Dispatcher.load('desk.json'); "
        "k.commit(k.plan(200)[-1]); k.run().save('run.json')"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    desk.commit(desk.plan(200)[-1])
    assert dvrp.Run.load(tmp_path / "run.json") == desk.run()


def test_own_code_must_be_given_again(line, tmp_path):
    dvrp.Dispatcher(line, toolbox=dvrp.make_toolbox).save(tmp_path / "desk.json")
    with pytest.raises(dvrp.InputError, match="toolbox=.*make_toolbox"):
        dvrp.Dispatcher.load(tmp_path / "desk.json")


def test_a_delay_can_be_shortened_and_earlier_eras_stay_possible(desk):
    desk.commit(desk.plan(4)[0])
    before = desk.run().schedule(1)
    desk.delay(desk.east, 90, 5)
    assert desk.run().schedule(1) == before
    desk.delay(desk.east, 6, 6)
    assert desk.routes[desk.east] == tuple(before[desk.east])


@pytest.mark.parametrize(
    ("report", "id", "now", "expected"),
    [
        ("arrived", "a", 7, [("a", 0, 7), ("b", 11, 21)]),
        ("arrived", "a", 26, [("a", 0, 26), ("b", 30, 40)]),
        ("finished", "a", 11, [("a", 0, 7), ("b", 11, 21)]),
        ("finished", "a", 26, [("a", 0, 10), ("b", 26, 36)]),
        ("arrived", "b", 23, [("a", 0, 10), ("b", 14, 23)]),
    ],
)
def test_the_rest_of_a_route_follows_a_report(desk, report, id, now, expected):
    getattr(desk, report)(desk.east, id, now)
    assert legs(desk.routes[desk.east])[:2] == expected


def test_a_late_report_opens_legs_that_a_later_era_took_for_fixed(desk, tmp_path):
    desk.commit(desk.plan(20)[0])
    before = desk.run().schedule(1)
    desk.arrived(desk.east, "a", 21)
    desk.cancel("b", 22)
    desk.run().save(tmp_path / "run.json")
    assert dvrp.Run.load(tmp_path / "run.json").schedule(1) == before
    assert legs(desk.routes[desk.east]) == [("a", 0, 21), ("depot", 25, 40)]


def test_after_a_delay_stops_are_late_moved_or_stranded(desk):
    desk.correct("a", window_end=12)
    desk.correct("b", window_end=70)
    event = desk.delay(desk.east, 60, 5)
    assert (event.late, event.moved, event.stranded) == (("a",), ("b",), ())
    assert desk.correct("b", window_end=30).stranded == ("b",)
    assert desk.status("b") == "stranded" and desk.routes[desk.east][0].late


def test_a_corrected_place_and_a_joining_vehicle(line):
    desk = dvrp.Dispatcher(line, seed=1)
    desk.commit(desk.plan(0)[0])
    desk.correct("b", x=-20, y=0, mandatory=True)
    desk.join(dvrp.Vehicle("spare"), 5)
    desk.commit(desk.plan()[0])
    assert legs(desk.routes[1])[1:] == [("b", 5, 25), ("depot", 25, 45)]
    assert desk.run().schedule(0)[1] == [dvrp.Stop("depot", 0, 0)]


def test_a_quote_changes_nothing(desk):
    front, times = desk.plan(3), dict.fromkeys(["depot", "a", "b", "w"], 100)
    where = {"times_to": times | {"depot": 21}, "times_from": times | {"b": 2}}
    before = repr(state_to_json(desk._state))
    assert desk.quote(**where, service_time=1) == dvrp.Quote(True, desk.east, 30, 4, 52)
    assert desk.quote(**where, window_end=29).fits is False
    assert repr(state_to_json(desk._state)) == before
    desk.commit(front[0])


def test_requests_share_a_matrix_without_touching_each_other(desk):
    def ask(twin, id, time):
        times = dict.fromkeys((place.id for place in twin.instance.places), time)
        twin.request(id, times_to=times, times_from=times)

    ask(desk, "first", 1)
    twin = dvrp.Dispatcher(desk.instance)
    ask(desk, "n", 2)
    ask(twin, "n", 3)
    assert [each.instance.leg_times(["first", "n"]) for each in (desk, twin)] == [[2], [3]]


@pytest.mark.parametrize("preset", ["memetic", "paper"])
def test_a_second_plan_without_news_moves_nobody(preset):
    spokes = [(x * r, y * r) for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1)) for r in (9, 10)]
    for seed in range(4):
        instance = dvrp.Instance.from_coordinates([(0, 0), *spokes])
        desk = dvrp.Dispatcher(instance, 4, seed=seed, preset=preset, evaluations=6000)
        first, second = (desk.commit(desk.plan(0)[0]) for _ in "ab")
        assert first.plan.makespan == 20 and second.plan.tours == first.plan.tours


def test_an_unused_vehicle_that_is_delayed_does_not_set_the_makespan(line):
    desk = dvrp.Dispatcher(line, 2, seed=1)
    desk.delay(1, 1000)
    assert [plan.makespan for plan in desk.plan(25)] == [45, 65, 85]


def test_answer_at_once_and_keep_vehicle(small):
    options = {"decide": dvrp.per_era([1, 0.5]), "eras": "requests", "seed": 1, "evaluations": 1}
    run = dvrp.solve(small, 3, answer_at_once=True, keep_vehicle=True, **options)
    assert all(len(era.optional) <= 1 and not era.moved and not era.dropped for era in run.eras)
    assert "declined" in run.statuses.values()
    assert any(era.moved for era in dvrp.solve(small, 3, promise=True, **options).eras)


@pytest.mark.parametrize(("value", "stranded", "dropped"), [(1, "new", ()), (2, "old", ("old",))])
def test_a_promise_wins_a_tie_and_a_broken_one_is_listed(value, stranded, dropped):
    """The van can keep only one of two appointments, and the new one is nearer."""
    visit = {"service_times": [0, 20], "window_starts": [0, 60], "window_ends": [None, 70]}
    day = dvrp.Instance.from_coordinates(
        [(0, 0), (20, 0)], ids=["yard", "old"], mandatory=[0, 0], **visit
    )
    desk = dvrp.Dispatcher(day, promise=True, seed=1)
    desk.commit(desk.plan()[-1])
    visit = {"service_time": 20, "window_start": 60, "window_end": 70, "value": value}
    desk.request("new", x=-10, y=0, mandatory=True, now=5, **visit)
    record = desk.commit(desk.plan()[-1])
    assert (record.plan.stranded, record.dropped) == ((stranded,), dropped)
