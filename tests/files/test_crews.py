"""The crews' columns of both tables."""

import io
import math
from pathlib import Path

import pytest

import deap_dvrp as dvrp

from .test_goods import day, read

PLANE, GLOBE = (
    "id,type,x,y\nyard,depot,0,0\na,,5,0\n",
    "id,type,lat,lon\nyard,depot,50,8\na,,50.1,8\n",
)
CLOCK = {"day_start": "08:00"}


def fleet(table, places=PLANE, **reading):
    instance = read(places, homes=io.StringIO(table), **reading)
    return dvrp.Dispatcher(instance, dvrp.read_fleet(io.StringIO(table), instance)).vehicles


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Average speed (km/h),Range (km)", "30,80", {"speed": 500, "max_distance": 80_000}),
        ("Speed,Max distance", "15 mph,10 mi", {"speed": 402.336, "max_distance": 16_093.44}),
        ("Max hours,Max jobs", "7.5,12", {"max_duty": 450, "max_stops": 12}),
        ("Max working time,Max stops", "8:30,", {"max_duty": 510, "max_stops": math.inf}),
        ("Break,Break (min)", "12:00-13:00,45", {"break_start": 240, "break_end": 300}),
        ("Lunch from,Lunch to", "12:00,12:30", {"break_end": 240, "break_time": 30}),
        ("Lunch start,Lunch length", "12:00,30", {"break_end": 240, "break_time": 30}),
        ("Skills,Vehicle features", "gas,fridge", {"skills": ("fridge", "gas")}),
    ],
)
def test_a_fleets_columns_are_read_in_the_units_of_the_day(headers, cells, expected):
    (van,) = fleet(f"Van,{headers}\nA,{cells}\n", GLOBE, speed=400, **CLOCK)
    for name, value in expected.items():
        assert getattr(van, name) == pytest.approx(value)


@pytest.mark.parametrize(
    ("column", "places", "why"),
    [
        (("Speed", "45"), GLOBE, "hardly in that of the day's speed"),
        (("Range", "120"), GLOBE, "hardly in metres"),
        (("Max duty", "8"), GLOBE, "hardly in minutes"),
        (("Speed (km/h)", "45"), PLANE, "needs latitudes"),
        (("Break duration", "0.5"), GLOBE, "hardly in minutes"),
        (("Insured", "no"), PLANE, "'Insured' is not used"),
        (("Max stops", "2.5"), PLANE, "whole number"),
        (("Home x,Home y", "3,4"), GLOBE, "given as the places are"),
    ],
)
def test_a_guess_that_makes_no_sense_is_left_out(column, places, why):
    with pytest.warns(UserWarning, match=why):
        vans = fleet("Van,{}\nA,{}\n".format(*column), places, speed=400, **CLOCK)
    assert vans == fleet("Van\nA\n", places, speed=400, **CLOCK)


def test_counts_shifts_and_absence():
    table = "Type,Count,Available\nvan,2,yes\ntruck,1,no\nbike,1,\ncar,0,yes\n"
    with pytest.warns(UserWarning, match="left out: 'truck', 'car'"):
        assert [own.id for own in fleet(table)] == ["van 1", "van 2", "bike"]
    with pytest.warns(UserWarning, match="left out: 'B'"):
        assert [own.id for own in fleet("Van,On leave\nA,\nB,yes\n")] == ["A"]
    shifts = "{},shift_start,shift_end\nA,0,10\nA,{},30\n"
    assert [own.id for own in fleet(shifts.format("Driver", 10))] == ["A", "A (2)"]
    with pytest.warns(UserWarning, match="shifts that overlap"):
        assert [own.id for own in fleet(shifts.format("Driver", 9))] == ["0", "1"]
    with pytest.raises(dvrp.InputError, match=r"line 3.*shifts overlap"):
        fleet(shifts.format("id", 9))


def test_homes_need_no_depot(cli):
    Path("stops.csv").write_text("id,x,y\na,5,0\nb,38,0\n")
    Path("fleet.csv").write_text("id,Depot,x,y,End x,End y\nnorth,,0,0,,\nsouth,Mill,40,0,30,0\n")
    code, output, _ = cli("solve", "stops.csv", "--fleet", "fleet.csv")
    assert code == 0 and "10.00: home 0,0 > a > home 0,0" in output
    assert "10.00: Mill > b > home 30,0" in output
    assert "76.00: depot > " in cli("solve", "stops.csv", "--depot", "0,0")[1]
    assert "no depot" in cli("solve", "stops.csv")[2]


def test_a_home_beside_a_matrix_is_a_node():
    matrix = io.StringIO(",a,h1,h2\na,0,7,9\nh1,3,0,1\nh2,4,1,0\n")
    table = "Van,Home node\nA,h2\n"
    instance = read("id,service_time\na,0\n", matrix=matrix, homes=io.StringIO(table))
    assert dvrp.solve(instance, dvrp.read_fleet(io.StringIO(table), instance)).makespan == 13


@pytest.mark.parametrize(
    "table",
    [
        day(
            "Window start,Window end,Window start 2,Window end 2", "9:00,10:00,14:00,15:00", "9:00,"
        ),
        day("Open from,Open until,Open from 2,Open until 2", "9:00,10:00,14:00,15:00", "9:00,"),
        day("Time window 1,Time window 2", "9:00-10:00,14:00-15:00", "9:00-23:00,"),
        day("TW1 from,TW1 to,TW2 from,TW2 to", "14:00,15:00,9:00,10:00", ",,9:00,11:00"),
    ],
)
def test_further_windows(table):
    a, b = read(table, **CLOCK).customers
    assert (a.windows, a.window_start, a.window_end) == (((60, 120), (360, 420)), 60, 420)
    assert (b.windows, b.window_start) == ((), 60)


def test_a_stop_goes_to_its_own_vehicle_however_that_is_spelt():
    vans = [dvrp.Vehicle("001"), dvrp.Vehicle("002"), dvrp.Vehicle("Bike", count=2)]
    tours = dvrp.solve(read(day("Assigned to", "2", "bike")), vans).eras[0].plan.tours
    assert tours[:2] == ((), ("a",)) and ("b",) in tours[2:]
    with pytest.warns(UserWarning, match="the fleet lacks: 'car'"):
        run = dvrp.solve(read(day("Assigned to", "001", "car")), vans)
    assert run.reasons["b"].startswith("its own vehicle")
    with pytest.warns(UserWarning, match="'Driver' is not used"):
        assert not dvrp.solve(read(day("Driver", "1", "7")), 2).eras[0].plan.stranded


def test_numbered_loads_meet_numbered_capacities():
    places = day("Load #1,Load #2", "4,1", "5,2", kinds="DP")
    (van,) = fleet("Van,Capacity #1,Capacity #2\nA,9,3\n", places)
    assert van.capacity == {"": 9, "#2": 3} and read(places).customers[0].delivery == 4


def test_who_drove_on_a_past_day_binds_no_expected_request():
    def expected(header):
        table = day(f"request_time,service_time,{header}", "50,5,Anna", "60,5,Ben")
        today, vans = read(day("service_time", 90)), [dvrp.Vehicle("Carl", shift_end=300)]
        desks = (
            dvrp.Dispatcher(today, vans, history=[own]) for own in (io.StringIO(table), read(table))
        )
        return [desk.plan()[0].expected for desk in desks]

    assert max(expected("Driver")) < 1.5 < min(expected("vehicle"))


@pytest.mark.parametrize(
    ("column", "field", "other", "said"),
    [
        ("max_distance\nbike,40\nvan,0", "max_distance", math.inf, "line 3.*no limit"),
        ("speed\nbike,40\nvan,0", "speed", None, "line 3.*the day's speed"),
        ("Max jobs\nbike,40\nvan,0", "max_stops", 0, "line 3.*serve nobody"),
        ("Range\nbike,40\nvan,far", "max_distance", math.inf, "line 3.*counts as empty there"),
    ],
)
def test_one_odd_cell_does_not_lift_the_limits_of_the_others(column, field, other, said):
    day = dvrp.Instance.from_coordinates([(0, 0), (1, 0)])
    with pytest.warns(UserWarning, match=said):
        fleet = dvrp.read_fleet(io.StringIO(f"id,{column}\n"), day)
    assert [getattr(vehicle, field) for vehicle in fleet] == [40, other]
