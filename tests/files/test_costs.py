"""Costs in fleet tables and benchmark files, and the figures in what is written."""

import csv
import io
import json
from pathlib import Path

import pytest

import deap_dvrp as dvrp

PLANE = "id,type,x,y\nyard,depot,0,0\na,,30,0\nb,,-10,0\n"
GLOBE = "id,type,lat,lon\nyard,depot,0,0\na,,0,0.1\n"
VRPLIB = """TYPE: HFVRP
DIMENSION: 3
VEHICLES: 2
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 3 -4
DEMAND_SECTION
1 0
2 5
3 5
CAPACITY_SECTION
1 5
2 10
VEHICLES_FIXED_COST_SECTION
1 1
2 7
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 1
2 2
DEPOT_SECTION
1
EOF
"""


def fleet(table, day=GLOBE, columns=None, **reading):
    instance = dvrp.read_instance(io.StringIO(day), **reading)
    return instance, dvrp.read_fleet(io.StringIO(table), instance, columns=columns)


def costs(vehicle):
    return vehicle.fixed_cost, vehicle.distance_cost, vehicle.time_cost


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("id,fixed_cost,distance_cost,time_cost\nv,80,0.5,2\n", (80, 0.5, 2)),
        ("Van,Daily cost,Cost per km,Hourly rate\nv,£80,£0.50,£18\n", (80, 0.0005, 0.3)),
        ("Van;Fixed cost (EUR);€/km;Cost per minute\nv;80,5;0,5;2\n", (80.5, 0.0005, 2)),
        ("Van,Cost (per mile),Driver wage/hr\nv,1.609344,\n", (0, 0.001, 0)),
        ("Van,Day hire,Pence per mile,Driver £/h\nv,£9/day,160.9344,£24.00/hr\n", (9, 0.001, 0.4)),
        ("Van,Cost per 100 km\nv,50\n", (0, 0.0005, 0)),
        ("Van,Mileage rate\nv,£1.609344\n", (0, 0.001, 0)),
    ],
)
def test_costs_are_converted_to_metres_and_minutes(table, expected):
    assert costs(fleet(table, day_start="08:00")[1][0]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("Cost per km", "2", "no unit of distance.*--fleet-column distance_cost="),
        ("Hourly rate", "2", "no unit of time.*--day-start"),
        ("Fixed cost", "9/week", "is per week"),
        ("Fixed cost", "ask Jo", "must be a finite number"),
    ],
)
def test_a_cost_that_cannot_be_read_stops_only_a_plan_for_cost(column, cell, cause):
    with pytest.warns(UserWarning, match=cause):
        instance, vans = fleet(f"id,{column}\nv,{cell}\n", PLANE)
    assert dvrp.solve(instance, vans).makespan == 80
    with pytest.raises(dvrp.InputError, match=cause):
        dvrp.solve(instance, vans, objectives="cost")


def test_a_named_column_gives_the_plane_its_unit():
    assert costs(fleet("id,Cost per km\nv,2\n", PLANE, {"distance_cost": "Cost per km"})[1][0]) == (
        0,
        2,
        0,
    )


@pytest.mark.parametrize("title", ["Van hire", "Overtime rate per hour", "Fixed cost per month"])
def test_a_price_that_is_none_of_the_three_is_left_out_aloud(title):
    with pytest.warns(UserWarning, match=f"{title}' is not used"):
        assert costs(fleet(f"Van,{title}\nv,£95.00\n", day_start="08:00")[1][0]) == (0, 1, 0)


def test_an_empty_price_per_km_is_not_one_per_metre():
    with pytest.warns(UserWarning, match="empty, driving costs nothing"):
        vans = fleet("Van,Cost per km\nv,2\nw,\n")[1]
    assert [van.distance_cost for van in vans] == [0.002, 0]


def test_a_named_price_without_a_unit_says_which_it_gets():
    with pytest.warns(UserWarning, match="read as a price per metre"):
        fleet("Van,Fuel\nv,2\n", columns={"distance_cost": "Fuel"})


def test_a_default_cost_of_distance_beside_paid_time_is_spoken_of():
    day = dvrp.generate_instance(3, seed=1)
    with pytest.warns(UserWarning, match="each unit of it costs 1 beside the paid time"):
        dvrp.read_fleet(io.StringIO("id,time_cost\nv,2\n"), day)


def test_a_metre_at_the_default_cost_is_spoken_of():
    with pytest.warns(UserWarning, match="each metre costs 1"):
        fleet("id,Fixed cost\nv,80\n")


def test_a_benchmark_file_brings_its_fleet(cli):
    """Both customers in the large vehicle cost 7 + 2 x 18, and one in each 1 + 10 + 7 + 20."""
    Path("day.vrp").write_text(VRPLIB)
    assert cli("solve", "day.vrp", "--objectives", "cost", "--output", "run.json")[0] == 0
    assert dvrp.Run.load("run.json").cost == 38
    instance = dvrp.read_instance("day.vrp", rules="all")
    with pytest.warns(UserWarning, match="own vehicles are not used"):
        assert len(dvrp.solve(instance).routes) == 1


def test_a_benchmark_fleet_beyond_the_limit_keeps_enough_of_each_kind():
    capacities = "".join(f"{k} {5 if k <= 1000 else 1}\n" for k in range(1, 1501))
    text = VRPLIB.replace("VEHICLES: 2", "VEHICLES: 1500").split("CAPACITY_SECTION")[0]
    instance = dvrp.read_instance(io.StringIO(f"{text}CAPACITY_SECTION\n{capacities}"), rules="all")
    assert [vehicle.capacity for vehicle in instance.fleet] == [5, 5, 5, 1, 1, 1]
    assert "of its 1500, it keeps 6" in str(instance.account)


def test_every_output_has_the_figures(cli):
    """A tenth of a degree is 11.12 km, and the van drives it twice."""
    Path("day.csv").write_text(GLOBE)
    Path("vans.csv").write_text("id,Fixed cost,Cost per km\nv,80,0.5\nw,90,0.5\n")
    files = "--fronts", "f.csv", "--schedule", "s.csv", "--geojson", "g.json"
    code, out, said = cli("solve", "day.csv", "--fleet", "vans.csv", "--speed", 500, *files)
    assert code == 0 and said.count("--objectives cost") == 1
    assert out.splitlines()[-4].split() == ["all", "1", "1", "44.48", "22.24", "0.00", "91.12"]
    plan, home = (
        list(csv.DictReader(Path(name).read_text().splitlines())) for name in ("f.csv", "s.csv")
    )
    line = json.loads(Path("g.json").read_text())["features"][0]["properties"]
    for row, prefix in (plan[0], ""), (home[1], "day_"), (line, ""):
        shown = [float(row[prefix + name]) for name in ("cost", "distance_km", "waiting")]
        assert shown == pytest.approx([91.12, 22.24, 0], abs=0.005)


def test_a_person_is_shown_what_ending_sooner_costs(cli, monkeypatch):
    Path("day.csv").write_text(PLANE)
    Path("vans.csv").write_text("id,fixed_cost\nv,50\nw,50\n")
    monkeypatch.setattr("sys.stdin", io.StringIO("1\n"))
    flags = "--objectives", "cost,makespan", "--interactive", "--focus", "--output", "run.json"
    code, _, said = cli("solve", "day.csv", "--fleet", "vans.csv", *flags)
    assert code == 0 and "per unit of time sooner" in said and "+2.50" in said
    assert dvrp.Run.load("run.json").cost == 180
