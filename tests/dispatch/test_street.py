"""A day that does not go to plan, on a line where every time can be worked out by hand."""

import csv
import json
from pathlib import Path

import pytest

import deap_dvrp as dvrp

from ..drivers import Replay
from ..hauled import goods_day, jammed_day

IDS = ["yard", "a", "b", "c"]


def day(*vans, **rules):
    """a, b and c lie at 10, 20 and 30, take 20 each, and are planned in this order on the first
    van: it reaches them at 10, 40 and 70."""
    instance = dvrp.Instance.from_coordinates(
        [(0, 0), (10, 0), (20, 0), (30, 0)], ids=IDS, service_times=[0, 20, 20, 20], **rules
    )
    desk = dvrp.Dispatcher(instance, vans or [dvrp.Vehicle("van")], seed=1)
    for id, end in zip("abc", (10, 40, 70)):
        desk.correct(id, window_end=end, vehicle=0)
    desk.commit(desk.plan()[0])
    for id in "abc":
        desk.correct(id, window_end=None, vehicle=None)
    assert times(desk) == [("a", 10), ("b", 40), ("c", 70), ("yard", 120)]
    return desk


def times(desk, vehicle=0):
    return [(stop.id, stop.arrive) for stop in desk.routes[vehicle] if stop.arrive]


def statuses(desk, now=None):
    return [str(status) for status in desk.statuses(now).values()]


TWO = dvrp.Vehicle("van"), dvrp.Vehicle("bike")


def test_a_stop_that_is_jumped_over_is_open_again():
    desk = day()
    event = desk.arrived("van", "b", 21)
    assert (event.reopened, event.presumed) == (("a",), ())
    assert statuses(desk) == ["planned", "fixed", "planned"] and times(desk)[-1] == ("yard", 121)
    desk.finished("van", "a", 75)
    assert [id for id, _ in times(desk)] == ["b", "a", "c", "yard"]
    assert desk.run().schedule(0)[0][0].id == "a"


def test_one_that_there_was_time_for_is_presumed_until_it_is_reported():
    desk = day()
    assert statuses(desk, 65) == ["served", "served", "fixed"]
    assert desk.arrived("van", "c", 68).presumed == ("a", "b")
    assert statuses(desk) == ["presumed", "presumed", "fixed"]
    desk.finished("van", "a", 30)  # A message that was held up.
    assert times(desk)[:3] == [("a", 10), ("b", 40), ("c", 68)]
    desk.arrived("van", "b", 100)  # It had not been there after all.
    assert times(desk) == [("a", 10), ("c", 68), ("b", 100), ("yard", 140)]
    assert statuses(desk, 140) == ["served"] * 3
    with pytest.raises(dvrp.InputError, match="has reported 'a' at 10 already"):
        desk.arrived("van", "a", 130)


def test_a_report_that_was_overtaken_goes_where_it_belongs():
    desk = day()
    desk.arrived("van", "b", 21)
    desk.finished("van", "a", 11)
    assert [id for id, _ in times(desk)] == ["a", "b", "c", "yard"] and desk.status("a") == "served"


def test_another_vehicle_may_take_a_stop_unless_the_goods_are_elsewhere():
    desk = day(*TWO)
    assert desk.arrived("bike", "c", 35).moved == ("c",)
    assert (times(desk), times(desk, 1)) == (
        [("a", 10), ("b", 40), ("yard", 80)],
        [("c", 35), ("yard", 85)],
    )
    with pytest.raises(dvrp.InputError, match="goods for 'c' are on vehicle van"):
        day(*TWO, deliveries=[0, 1, 1, 1]).arrived("bike", "c", 35)


def test_a_failed_stop_is_given_up_and_its_goods_stay_aboard(tmp_path):
    desk = day(deliveries=[0, 1, 2, 4])
    desk.arrived("van", "a", 10)
    with pytest.raises(dvrp.InputError, match="report it as failed"):
        desk.cancel("a", 12)
    assert desk.failed("van", "a", 12).aboard == ("a",)
    assert times(desk) == [("a", 10), ("b", 22), ("c", 52), ("yard", 102)]
    desk.commit(desk.plan()[0])
    assert statuses(desk) == ["failed", "planned", "planned"]
    dvrp.write_schedule(desk.run(), tmp_path / "s.csv")
    rows = [(r["id"], r["status"], r["load"]) for r in csv.DictReader(open(tmp_path / "s.csv"))]  # noqa: SIM115
    assert rows[:3] == [("yard", "depot", "7.0"), ("a", "failed", "7.0"), ("b", "planned", "5.0")]


def test_or_it_is_tried_again_by_the_vehicle_that_has_them():
    desk = day(*TWO, deliveries=[0, 1, 2, 4])
    desk.correct("a", window_end=30)
    assert desk.failed("van", "a", 12, retry_after=150).reopened == ("a",)
    desk.commit(desk.plan()[0])
    assert times(desk)[-2:] == [("a", 150), ("yard", 180)] and not times(desk, 1)
    desk.finished("van", "a", 170)
    assert desk.status("a") == "served" and dvrp.measures.workloads(desk.run())[0].customers == 3
    with pytest.raises(dvrp.InputError, match="reported as finished"):
        desk.failed("van", "a")


def test_a_failed_pickup_takes_its_drop_off_along():
    desk = day(demands=[0, 3, 0, 0], pickup_ids=[None, None, None, "a"])
    desk.failed("van", "a", 12)
    assert times(desk) == [("a", 10), ("b", 22), ("yard", 62)]
    assert statuses(desk) == ["failed", "planned", "failed"]
    desk.failed("van", "a", retry_after=20)
    assert [id for id, _ in times(desk)].count("a") == 2 and desk.status("c") == "planned"


def test_an_assignment_says_what_it_costs():
    desk = day(*TWO)
    event = desk.assign("b", "bike")
    assert (event.cost, event.added, event.makespan, event.moved) == (40, 40, 100, ("b",))
    desk.assign("c", "bike")
    desk.commit(desk.plan()[0])
    assert sorted(desk.eras[-1].plan.tours[1]) == ["b", "c"]
    desk.assign("b", None)
    assert sorted(map(sorted, desk.plan()[0].tours)) == [["a", "b"], ["c"]]


@pytest.mark.parametrize(
    ("bike", "rules", "rule"),
    [
        ({"capacity": 1}, {"demands": [0, 0, 2, 0]}, "its capacity"),
        ({"shift_end": 50}, {}, "the end of its shift"),
        ({"max_distance": 30}, {}, "its range"),
        ({}, {"skills": ["", "", "gas", ""]}, "lacks the skills 'gas'"),
        ({}, {"deliveries": [0, 0, 1, 0]}, "aboard another vehicle"),
    ],
)
def test_or_which_rule_forbids_it(bike, rules, rule):
    desk = day(dvrp.Vehicle("van", skills="gas"), dvrp.Vehicle("bike", **bike), **rules)
    before = desk.routes
    with pytest.raises(dvrp.InputError, match=f"'b' cannot go to vehicle bike: .*{rule}"):
        desk.assign("b", "bike", now=1)
    assert desk.routes == before and desk.instance.place("b").vehicle is None


def test_arrivals_follow_a_position():
    desk = day()
    desk.position("van", 15, x=4, y=0)  # It should have been there by now.
    assert times(desk)[:2] == [("a", 21), ("b", 51)]
    desk.arrived("van", "a", 22)
    desk.position("van", 50, x=10, y=0.1)  # It has not left yet.
    assert times(desk)[1] == ("b", 60)
    assert desk.position("van", 85, times_to={"c": 4}).presumed == ("b",)
    assert times(desk)[2] == ("c", 89)
    with pytest.warns(UserWarning, match="position is not used"):
        desk.position("van", x=1e6, y=0)
    assert times(desk)[2] == ("c", 89)


def test_a_break_and_a_reload_are_reported_like_stops():
    rest = {"break_start": 0, "break_end": 100, "break_time": 15}
    instance = dvrp.Instance.from_coordinates(
        [(0, 0), (10, 0), (-10, 0)], ids=IDS[:3], demands=[0, 1, 1], window_starts=[0, 0, 200]
    )
    desk = dvrp.Dispatcher(
        instance, [dvrp.Vehicle("van", capacity=1, reload="yard", **rest)], seed=1
    )
    desk.commit(desk.plan()[0])
    desk.finished("van", "a", 12)
    desk.arrived("van", "(break)", 13)
    desk.finished("van", "(break)", 33)
    assert times(desk)[1:3] == [("(break)", 13), ("yard", 43)]
    desk.finished("van", "yard", 195)
    assert times(desk)[-2:] == [("b", 205), ("yard", 215)]


def test_a_plan_that_is_committed_later():
    desk = day(*TWO)
    desk.commit(next(p for p in desk.plan(1)), now=3)
    assert desk.now == 3 and desk.routes[1][1].depart == 3
    desk = day(*TWO)
    desk.correct("b", vehicle="bike", now=1)
    desk.correct("b", vehicle=None)
    desk.correct("c", vehicle="van")
    desk.correct("b", vehicle="van")
    desk.request("d", x=9, y=0, mandatory=True, window_end=35, vehicle="van")
    with pytest.raises(dvrp.InputError, match="has set off to .* since that front; plan again"):
        desk.commit(desk.plan()[0], now=32)


def test_one_protocol(cli, feed):
    Path("day.csv").write_text("id,type,lat,lon\nyard,depot,53.8,-1.5\na,,53.81,-1.5\n")
    Path("vans.csv").write_text("id,skills\nRed,gas\n")
    feed(
        {
            "event": "request",
            "id": "b",
            "lat": 53.82,
            "lon": -1.5,
            "now": "08:01",
            "value": "Gold",
            "skills": "Gas",
            "details": {"Note": "ring \ud83d"},
        },
        {"event": "request", "id": "swap", "lat": -1.5, "lon": 53.8},
        {"event": "quote", "lat": 53.8, "lon": -1.51, "now": "08:02"},
        {"event": "plan", "now": "08:02"},
        {"event": "commit", "plan": "most_served", "now": "08:03"},
        {"event": "position", "vehicle": "Red", "lat": 53.805, "lon": -1.5, "now": "08:06"},
        {"event": "failed", "vehicle": "Red", "id": "a", "now": "08:10", "retry_after": "09:00"},
        {"event": "assign", "id": "a", "vehicle": "Red"},
    )
    flags = (
        "--day-start",
        "08:00",
        "--speed",
        "30km/h",
        "--shift-end",
        "16:00",
        "--values",
        "gold=7",
    )
    _, out, _ = cli("dispatch", "day.csv", "--fleet", "vans.csv", *flags, "--state", "state")
    answers = list(map(json.loads, out.splitlines()))
    assert all(answer["ok"] for answer in answers), answers
    assert (
        "half a character" in answers[0]["warnings"][0] and "far from" in answers[1]["warnings"][0]
    )
    assert [answers[k]["vehicle_id"] for k in (2, 5, 6, 7)] == ["Red"] * 4
    assert answers[3]["vehicle_ids"] == ["Red"] and answers[3]["front"][0]["moved"] == 0
    assert answers[6]["reopened"][-1] == "a" and answers[7]["cost"] == 0
    asked = dvrp.Dispatcher.load("state").instance.place("b")
    assert (asked.request_time, asked.value, asked.skills) == (1, 7, ("gas",))
    exports = "--schedule", "s.xlsx", "--geojson", "g.json", "--vroom", "v.json"
    assert cli("export", "state", *exports)[0] == 0 == cli("report", "state")[0]


@pytest.mark.parametrize("seed", range(12))
def test_noisy_drivers_are_never_refused_and_nobody_is_served_twice_or_lost(seed):
    options = {"objectives": [None, "cost"][seed % 2], "move_cost": seed % 3}
    day = (goods_day if seed < 8 else jammed_day)(seed, 14, seed % 3)
    desk = dvrp.Dispatcher(*day, seed=seed, evaluations=1, **options)
    replay = Replay(desk, seed)
    run = replay.drive()
    assert replay.events and len(run.events) == replay.events


def test_a_late_message_holds_nobody_up():
    desk = day(*TWO)
    desk.delay("bike", 65, now=65)
    desk.finished("van", "a", 30)
    assert times(desk) == [("a", 10), ("b", 40), ("c", 70), ("yard", 120)]
    desk.position("van", 64, x=25, y=0)  # It is older than the van's last event.
    desk.delay("bike", 66, now=66)
    desk.position("van", 65.5, x=25, y=0)
    assert times(desk)[2] == ("c", 70.5)


def test_a_delivery_of_the_next_trip_shows_a_reload():
    instance = dvrp.Instance.from_coordinates(
        [(0, 0), (10, 0), (-10, 0)],
        ids=IDS[:3],
        deliveries=[0, 1, 1],
        window_starts=[0, 0, 30],
        window_ends=[None, 10, None],
    )
    desk = dvrp.Dispatcher(instance, [dvrp.Vehicle("van", capacity=1, reload="yard")], seed=1)
    desk.commit(desk.plan()[0])
    desk.finished("van", "a", 10)
    desk.arrived("van", "b", 21)
    assert [stop.id for stop in desk.routes[0]] == ["a", "yard", "b", "yard"]


def test_a_report_on_time_leaves_the_break_where_it_is():
    for seed in range(12):
        desk = dvrp.Dispatcher(*goods_day(seed, 7, 2), seed=seed, evaluations=1)
        desk.commit(desk.plan()[-1])
        for k, route in enumerate(before := desk.routes):
            if route and route[0].id in desk.statuses():
                desk.arrived(k, route[0].id, route[0].arrive)
        assert [[s.id for s in r] for r in desk.routes] == [[s.id for s in r] for r in before]


def test_an_overloaded_vehicle_still_delivers():
    desk = day(dvrp.Vehicle("van", capacity=5), deliveries=[0, 2, 2, 0], demands=[0, 0, 0, 3])
    with pytest.warns(UserWarning, match="more than its capacity"):
        assert not desk.arrived("van", "c", 30).stranded
    assert not desk.plan()[0].stranded


def test_a_plan_is_fitted_to_the_reports_since_its_search(line):
    desk = dvrp.Dispatcher(line, seed=1)
    desk.commit(desk.plan()[0])
    front = desk.plan(6)
    desk.position(0, 8, x=5, y=0)
    record = desk.commit(front[-1])
    assert [(stop.id, stop.arrive) for stop in desk.routes[0]] == [
        ("a", 13),
        ("b", 23),
        ("depot", 43),
    ]
    assert (record.time, record.plan.makespan, front[-1].makespan) == (8, 43, 40)


def test_but_not_if_a_vehicle_has_left_for_another_stop(line):
    desk = dvrp.Dispatcher(line, clairvoyant=True, seed=1)
    desk.commit([["a", "b"]])
    front = desk.plan(1)
    desk.finished(0, "a", 10)
    desk.position(0, 15, x=15, y=0)
    with pytest.raises(dvrp.InputError, match="has set off to 'b' since that front"):
        desk.commit(front[0])
    assert desk.commit(front[1]).plan.tours == ((),)
