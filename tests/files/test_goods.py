"""Goods in tables and benchmark files, and in what is written."""

import csv
import io
import json
import warnings
from pathlib import Path

import pytest

import deap_dvrp as dvrp

from .test_costs import VRPLIB


def read(table, **reading):
    return dvrp.read_instance(io.StringIO(table), **reading)


def loads(instance):
    return [(place.demand, place.delivery) for place in instance.customers]


def day(headers, *rows, kinds=("", "")):
    lines = (f"{id},{kind},{x},0,{row}" for id, kind, x, row in zip("ab", kinds, (5, 6), rows))
    return "\n".join([f"id,type,x,y,{headers}", "yard,depot,0,0", *lines, ""])


@pytest.mark.parametrize(
    ("table", "columns", "expected"),
    [
        (day("Weight", 4, 5), {}, [(4, 0), (5, 0)]),
        (day("Weight", 4, 5), {"delivery": "Weight"}, [(0, 4), (0, 5)]),
        (day("Delivery weight", 4, 5), {}, [(0, 4), (0, 5)]),
        (day("Delivery weight", 4, 5), {"delivery": ""}, [(4, 0), (5, 0)]),
        (day("Weight", 4, 5, kinds=("Delivery", "pickup")), {}, [(0, 4), (5, 0)]),
        (day("Load", 4, 5, kinds="PD"), {}, [(4, 0), (0, 5)]),
        (day("demand,delivery", "4,1", ",2"), {}, [(4, 1), (0, 2)]),
        (day("Deliver (t),Collect (kg)", "1,500", "2,"), {}, [(0.5, 1), (0, 2)]),
        (day("demand:kg,delivery:m3", "4,1", ",2"), {}, [({"kg": 4}, {"m3": 1}), (0, {"m3": 2})]),
        (day("Weight (kg),Pallets", "4,1", "5,2"), {}, [(4, 0), (5, 0)]),
    ],
)
def test_a_load_is_a_delivery_where_its_header_or_type_says_so(table, columns, expected):
    assert loads(read(table, columns=columns)) == expected


def test_a_bare_weight_is_spoken_of_and_with_late_orders_warned_of(cli, monkeypatch):
    flag = "--column delivery='Weight'"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert flag in str(read(day("Weight", 4, 5)).account)
        read(day("Weight,request_time", "4,0", "5,9"), columns={"demand": "Weight"})
    with pytest.warns(UserWarning, match=flag):
        read(day("Weight,request_time", "4,0", "5,9"))


@pytest.mark.parametrize(
    ("stops", "fleet", "served"),
    [
        (day("weight_kg,volume_m3", "60,4", "70,4"), "capacity_m3,capacity_ton\nv,6,1.2", 1),
        (day("weight_kg,volume_m3", "60,4", "70,4"), "Payload (lb),Volume (l)\nv,290,8000", 2),
        (day("weight_kg,volume_m3", "60,4", "70,4"), "Payload (lb),Volume (l)\nv,280,8000", 1),
        (day("weight (t)", 4, 5), "capacity (m3),capacity (t)\nv,12,6", 1),
        (day("Weight,No of pallets", "1,3", "1,3"), "Capacity,Pallet spaces\nv,9,5", 1),
        (day("demand:eggs,demand:kg", "4,1", "4,1"), "capacity:kg,capacity:eggs\nv,2,7", 1),
        (day("demand:eggs,demand:kg", "4,1", "4,1"), "capacity:kg\nv,2", 2),
        (day("Pallets", 3, 3), "Capacity,Pallets\nv,2,5", 1),
    ],
)
@pytest.mark.filterwarnings("ignore:.*(is not used|counts only)")
def test_kinds_are_matched_by_name_or_unit(stops, fleet, served):
    instance = read(stops)
    run = dvrp.solve(instance, dvrp.read_fleet(io.StringIO(f"id,{fleet}\n"), instance))
    assert len(run.eras[0].plan.tours[0]) == served


def test_a_vehicle_made_in_python_may_have_another_unit():
    plan = dvrp.solve(read(day("weight (t)", 4, 5)), [dvrp.Vehicle(capacity={"kg": 6000})])
    assert plan.vehicles[0].capacity == 6 and len(plan.eras[0].plan.stranded) == 1
    with pytest.warns(UserWarning, match="'m3' limit no load"):
        dvrp.solve(read(day("weight (t)", 4, 5)), [dvrp.Vehicle(capacity={"m3": 6})])


def test_kinds_can_be_named_on_both_sides():
    instance = read(day("Weight,Plts", "1,3", "1,3"), columns={"demand:pallets": "Plts"})
    table, columns = "id,Capacity,Max plts\nv,9,5\n", {"capacity:pallets": "Max plts"}
    (van,) = dvrp.read_fleet(io.StringIO(table), instance, columns=columns)
    assert van.capacity == {"weight": 9, "pallets": 5}
    with pytest.raises(dvrp.InputError, match="no capacity:m3, only capacity, capacity:pallets"):
        dvrp.read_fleet(io.StringIO(table), instance, columns={"capacity:m3": "Max plts"})


def test_a_type_that_does_not_say_which_way_is_warned_of():
    with pytest.warns(UserWarning, match="types 'Express' are taken as collected"):
        assert loads(read(day("Weight", 4, 5, kinds=("Redelivery", "Express")))) == [(0, 4), (5, 0)]


def test_a_further_kind_that_cannot_be_read_never_refuses_the_table():
    with pytest.warns(UserWarning, match="'Pallets' is not used"):
        assert loads(read(day("demand,Pallets", "4,1e200", "5,2"))) == [(4, 0), (5, 0)]


def test_a_row_with_two_places_is_a_pair():
    instance = read(
        "Job,Type,To x,To y,From x,From y,Deliver by,Duration,Weight,Note\n"
        "base,depot,,,0,0\nride,,30,0,10,0,09:00,2,4,fragile\nvisit,,,,20,0,,5,1\n",
        day_start="08:00",
    )
    assert instance.place("ride drop-off") == dvrp.Place(
        "ride drop-off", 0, 2, True, window_end=60, pickup_id="ride"
    )
    assert instance.leg_times(["base", "ride", "ride drop-off", "visit"]) == [10, 20, 10]
    assert loads(instance) == [(4, 0), (0, 0), (1, 0)]
    assert instance.details["ride drop-off"] == {"Note": "fragile"}


def test_a_drop_off_alone_is_the_place_of_its_row():
    instance = read("id,type,dropoff_lat,dropoff_lon\nyard,depot,50,8\na,,50.1,8\n")
    assert [place.id for place in instance.customers] == ["a"]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (("4,", ",c"), "line 4.*'b' and its pickup 'c' must both be customers"),
        (("4,b", ",a"), "line 3.*is none itself"),
        (("4,", ",yard"), "must both be customers"),
    ],
)
def test_a_broken_pair_is_refused(rows, cause):
    with pytest.raises(dvrp.InputError, match=cause):
        read(day("demand,pickup_id", *rows), columns={"pickup_id": "pickup_id"})
    with pytest.warns(UserWarning, match=f"'pickup_id' is not used: .*{cause}"):
        read(day("demand,pickup_id", *rows))


def test_orders_share_a_row_of_the_matrix_by_their_node():
    matrix = io.StringIO(",yard,mill\nyard,0,7\nmill,9,0\n")
    instance = read("id,type,node\nyard,depot,\na,,mill\nb,,mill\n", matrix=matrix)
    assert instance.leg_times(["yard", "a", "b", "yard"]) == [7, 0, 9]


def test_a_benchmark_file_brings_its_reloads():
    """The small vehicle makes two trips of 10, for 1."""
    text = VRPLIB.replace("DEPOT_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2\nDEPOT_SECTION")
    instance = read(text, rules="all")
    assert loads(instance) == [(0, 5)] * 2 and dvrp.solve(instance, objectives="cost").cost == 21


def test_a_reload_is_advised_only_where_it_would_help(cli):
    Path("day.csv").write_text(day("demand", 4, 5))
    assert "--reload yard" in cli("solve", "day.csv", "--capacity", 5)[2]
    assert "--reload" not in cli("solve", "day.csv", "--capacity", 5, "--shift-end", 20)[2]
    assert "2 served" in cli("solve", "day.csv", "--capacity", 5, "--reload", "yard")[1]


def test_the_schedule_says_what_to_load_for_each_trip(cli):
    Path("day.csv").write_text(day("delivery,demand,window_end", "4,1,5", "5,,"))
    Path("vans.csv").write_text("id,capacity,reload\nv,5,yes\n")
    cli("solve", "day.csv", "--fleet", "vans.csv", "--schedule", "s.csv", "--output", "run.json")
    rows = csv.DictReader(Path("s.csv").read_text().splitlines())
    assert [
        [row[name] for name in ("id", "trip", "action", "to_load", "load")] for row in rows
    ] == [
        ["yard", "1", "load", "a", "4.0"],
        ["a", "1", "deliver and collect", "", "1.0"],
        ["yard", "2", "unload and load", "b", "5.0"],
        ["b", "2", "deliver", "", ""],
        ["yard", "2", "", "", ""],
    ]
    (plan,) = json.loads(Path("run.json").read_text())["eras"][0]["front"]
    assert (plan["tours"], plan["stops"]) == ([["a", "b"]], [["a", "yard", "b"]])


def test_generated_goods_are_read_back(cli):
    flags = "--customers", 20, "--deliveries", 0.3, "--pairs", 0.4, "--window", 60, "--seed", 1
    cli("generate", *flags, "--output", "day.csv")
    made = dvrp.generate_instance(20, deliveries=0.3, pairs=0.4, window=60, seed=1)
    assert dvrp.read_instance("day.csv").places == made.places
    assert sum(bool(p.delivery) for p in made.places) == 6
    assert sum(bool(p.pickup_id) for p in made.places) == 4
