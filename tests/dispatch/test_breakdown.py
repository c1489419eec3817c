"""A vehicle that breaks down where it stands, on days that can be worked out by hand."""

from dataclasses import replace
from itertools import chain

import openpyxl
import pytest

import deap_dvrp as dvrp

from ..naive import DATA


@pytest.fixture
def desk():
    """Red delivers to a and c, and collects at b, at 10, 20 and 30 along one street."""
    day = dvrp.Instance.from_coordinates(
        [(0, 0), (10, 0), (20, 0), (30, 0), (0, 5)],
        ids=["depot", "a", "b", "c", "d"],
        deliveries=[0, 1, 0, 3, 1],
        demands=[0, 0, 2, 0, 0],
        window_ends=[None, None, None, 40, None],
        mandatory=[False, True, True, True, False],
    )
    desk = dvrp.Dispatcher(day, [dvrp.Vehicle("red"), dvrp.Vehicle("blue")], objectives="cost")
    desk.commit({"red": ["a", "b", "c"]})
    return desk


def visits(desk, vehicle):
    return [(stop.id, stop.arrive) for stop in desk.routes[vehicle] if stop.arrive]


def test_another_vehicle_fetches_the_goods_and_is_late_for_them(desk, tmp_path):
    event = desk.breakdown("red", now=24)
    assert (event.id, event.reopened) == ("red broken down", ("c from red", "b from red"))
    assert visits(desk, 0) == [("a", 10), ("b", 20), ("red broken down", 24)]
    stops = dict(visits(desk, 1))
    assert (stops["c from red"], stops["c"], event.late) == (48, 54, ("c",))
    assert [desk.instance.place(id).demand for id in event.reopened] == [3, 2]
    desk.commit(desk.plan(25)[0])
    run = desk.run()
    assert (run.distance, run.statuses["c"], run.statuses["b from red"]) == (84, "served", "served")
    assert [stop.id for stop in run.schedule(0)[0]] == ["a", "b", "c", "depot"]
    dvrp.write_schedule(run, tmp_path / "schedule.csv")
    assert 'load,,"a, c"' in (tmp_path / "schedule.csv").read_text()
    run.save(tmp_path / "run.json")
    assert dvrp.Run.load(tmp_path / "run.json").schedule(1) == run.schedule(1)
    with pytest.raises(dvrp.InputError, match="red has broken down"):
        desk.arrived("red", "c", now=30)


def test_a_replacement_takes_them_over_and_has_no_others(desk):
    desk.retire("blue")
    event = desk.breakdown("red", now=24, x=25, y=0)
    assert set(event.stranded) == {"c from red", "b from red"}
    desk.join(dvrp.Vehicle("hired", start=event.id), now=30)
    (plan,) = desk.plan()
    desk.commit(plan)
    assert dict(visits(desk, 2)).items() >= {"c from red": 30, "c": 35, "depot": 65}.items()
    assert desk.reasons()["d"].startswith("its goods are not to be had")


def test_one_that_has_not_left_only_retires(desk):
    assert desk.breakdown("blue", now=3).id is None and desk.instance.depots == ("depot",)


def test_on_streets_it_stands_at_a_junction_of_its_leg():
    day = dvrp.read_instance(
        DATA / "town-day.csv", roads=DATA / "town.graphml", speed=250, day_start="08:00"
    )
    desk = dvrp.Dispatcher(replace(day, account=None), 2, seed=1, evaluations=100)
    desk.commit(desk.plan()[0])
    leg = max(desk.routes[0][1:-1], key=lambda stop: stop.arrive - stop.depart)
    before = desk.routes[0][desk.routes[0].index(leg) - 1].id
    there = desk.breakdown(0, now=(leg.depart + leg.arrive) / 2).id
    parts = desk.instance.leg_times([before, there, leg.id])
    assert min(parts) > 0 and sum(parts) == pytest.approx(leg.arrive - leg.depart)


def test_an_order_that_was_tied_to_the_van_is_fetched_too(desk, tmp_path):
    desk.assign("c", "red")
    assert not desk.breakdown("red", now=24).stranded and "c" in dict(visits(desk, 1))
    dvrp.write_drivers(desk.run(), tmp_path / "day.xlsx")
    red, blue, _ = (
        [*chain(*sheet.values)] for sheet in openpyxl.load_workbook(tmp_path / "day.xlsx")
    )
    assert "Load 4 for stop 1, and order c" in red and "Drop off 3 from red" in blue
    assert "Hand your goods to the vehicle that comes for them" in red


def test_a_replacement_that_is_priced_by_the_kilometre_is_doubted():
    day = dvrp.read_instance(DATA / "town-morning.csv", speed="25km/h", day_start="08:00")
    desk = dvrp.Dispatcher(day, [dvrp.Vehicle("van", distance_cost=0.0004)])
    with pytest.warns(UserWarning, match="0.4 a metre, and the others at most 0.0004"):
        desk.join(dvrp.Vehicle("hired", distance_cost=0.4))
