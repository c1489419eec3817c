"""Goods on a live day, worked out by hand on a line."""

import csv

import pytest

import deap_dvrp as dvrp


def ids(route):
    return [stop.id for stop in route]


def sent(instance, vehicles=1, **options):
    desk = dvrp.Dispatcher(instance, vehicles, objectives="cost", seed=1, **options)
    desk.commit(desk.plan()[-1])
    return desk


def on_a_line(**places):
    """The first stop must come first."""
    points, closes = [(0, 0), (10, 0), (20, 0)], [None, 10, None]
    return dvrp.Instance.from_coordinates(
        points, ids=["yard", "a", "b"], window_ends=closes, **places
    )


@pytest.mark.parametrize(
    "places", [{"deliveries": [0, 1, 1]}, {"demands": [0, 1, 0], "pickup_ids": [None, None, "a"]}]
)
def test_goods_are_stranded_until_their_broken_van_is_back(places, tmp_path):
    desk = sent(on_a_line(**places), 2)
    order = desk.instance.place("b").pickup_id or "b"
    assert desk.retire(0, 5).stranded == (order,) and desk.status(order) == "stranded"
    desk.save(tmp_path / "desk.json")
    desk = dvrp.Dispatcher.load(tmp_path / "desk.json")
    record = desk.commit(desk.plan(19)[0])
    assert record.plan.stranded == (order,) and "goods" in record.reasons[order]
    desk.commit(desk.plan(20)[0])
    assert ids(desk.routes[1])[-2:] == ["b", "yard"] and desk.run().statuses[order] == "served"


def test_the_schedule_keeps_goods_that_ride_back(tmp_path):
    desk = sent(on_a_line(deliveries=[0, 1, 4]))
    assert desk.cancel("b", 5).aboard == ("b",)
    dvrp.write_schedule(desk.run(), tmp_path / "s.csv")
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))[:3]
    assert [(row["action"], row["to_load"], row["load"]) for row in rows] == [
        ("load", "a, b", "5.0"),
        ("deliver", "", "4.0"),
        ("unload", "", ""),
    ]


def test_an_unknown_kind_of_load_is_warned_of():
    desk = sent(on_a_line(demands=[0, {"kg": 1, "pallets": 1}, 0]), capacity=5)
    with pytest.warns(UserWarning, match="no capacity limits the 'pallet' of 'c'"):
        desk.request("c", x=1, y=1, demand={"pallet": 9})


def test_a_late_delivery_is_quoted_with_its_reload():
    day, late = on_a_line(deliveries=[0, 1, 1]), {"x": 15, "y": 0, "time": 5, "delivery": 1}
    assert "goods" in sent(day).quote(**late).reason
    quote = sent(day, reload="yard").quote(**late)
    assert (quote.arrive, quote.cost) == (55, 30)


def test_cancelled_goods_take_room_until_the_depot():
    desk = sent(on_a_line(deliveries=[0, 1, 4]), capacity=5)
    desk.cancel("b", 5)
    assert [desk.quote(x=5, y=0, demand=load).fits for load in (1, 2)] == [True, False]


def test_a_pair_is_requested_quoted_and_cancelled_as_one():
    desk, pair = sent(on_a_line(), capacity=3), {"x": 15, "y": 0, "demand": 3}
    pair["dropoff"] = {"x": 25, "y": 0, "service_time": 2}
    assert desk.quote(**pair).added == 12
    desk.request("c", **pair)
    desk.commit(desk.plan()[0])
    assert ids(desk.routes[0]).index("c") < ids(desk.routes[0]).index("c drop-off")
    desk.cancel("c drop-off", 1)
    assert ids(desk.routes[0]) == ["a", "b", "yard"] and desk.status("c") == "cancelled"


def test_what_is_aboard_cannot_be_corrected():
    desk = sent(on_a_line(deliveries=[0, 1, 1]))
    desk.correct("b", delivery=2)
    with pytest.raises(dvrp.InputError, match="are aboard"):
        desk.correct("b", 1, delivery=3)


def test_a_vehicle_that_comes_home_fetches_a_late_delivery(tmp_path):
    day = on_a_line(deliveries=[0, 1, 1], request_times=[0, 0, 5])
    for _ in "ab":  # The second time, all is in the checkpoint.
        run = dvrp.solve(day, shift_end=100, seed=1, checkpoint=tmp_path / "state")
        assert [era.time for era in run.eras] == [0, 5, 20]
        assert ids(run.routes[0]) == ["a", "yard", "b", "yard"]


def test_a_history_of_goods_is_taken():
    options = {"horizon": 300, "deliveries": 0.4, "pairs": 0.4, "same_depot": True}
    today, *past = (dvrp.generate_instance(12, seed=seed, **options) for seed in range(3))
    run = dvrp.solve(today, 2, shift_end=900, history=past, reload="depot", evaluations=300, seed=1)
    assert all(era.plan.expected >= era.plan.missed for era in run.eras)


def test_goods_need_the_causal_clock():
    with pytest.raises(dvrp.InputError, match="causal clock"):
        dvrp.solve(on_a_line(deliveries=[0, 1, 1]), clock="paper")


def picked_up(**options):
    """An optional sample is aboard since 10, and is due at the clinic by 60."""
    day = dvrp.Instance.from_coordinates(
        [(0, 0), (10, 0), (30, 0)],
        ids=["yard", "lab", "clinic"],
        service_times=[0, 5, 5],
        mandatory=[0, 0, 0],
        pickup_ids=[None, None, "lab"],
        window_ends=[None, None, 60],
    )
    desk = dvrp.Dispatcher(day, seed=1, **options)
    desk.commit(desk.plan()[-1])
    return desk


def test_foresight_plans_on_when_a_delay_strands_a_pair():
    past = dvrp.Instance.from_coordinates([(0, 0), (15, 5)], request_times=[0, 120])
    desk = picked_up(history=[past], shift_end=540, max_late=0)
    assert desk.delay(0, 60, now=12).stranded == ("lab",)
    assert desk.plan(13)[0].stranded == ("lab",)


def test_a_day_is_saved_after_the_last_van_retires_with_a_pair_aboard(tmp_path):
    desk = picked_up()
    assert desk.retire(0, now=12).stranded == ("lab",)
    assert desk.commit(desk.plan(13)[0]).plan.stranded == ("lab",)
    desk.save(tmp_path / "day.json")
    assert dvrp.Dispatcher.load(tmp_path / "day.json").status("lab") == "stranded"
