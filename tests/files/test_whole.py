"""A header and a cell are each read as a whole."""

import io
import math

import pytest

import deap_dvrp as dvrp

from .test_meaning import DAY, read, text

pytestmark = pytest.mark.filterwarnings("error")


def times(day):
    return [(c.request_time, c.window_start, c.window_end) for c in day.customers]


@pytest.mark.parametrize("header", ["Opening hours", "Opens", "Deliver by", "time", "window_start"])
def test_a_range_keeps_both_its_ends(header):
    day = read(header, "09:00-10:00", "08:00-08:30", "22:00-06:00", **DAY)
    assert times(day) == [(0, 60, 120), (0, 0, 30), (0, 840, 1320)]


def test_a_single_time_among_ranges_is_the_side_of_its_header():
    assert times(read("Opens", "9-10", "11:00", **DAY)) == [(0, 60, 120), (0, 180, math.inf)]
    named = read("A", "9-10", "11:00", columns={"window_end": "A"}, **DAY)
    assert times(named) == [(0, 60, 120), (0, 0, 180)]
    table = io.StringIO("Vehicle,Start time\nvan,09:00-17:00\n")
    assert dvrp.read_fleet(table, named) == [dvrp.Vehicle("van", shift_start=60, shift_end=540)]


def test_a_further_slot_may_have_no_start():
    (customer,) = read("Window 1,Window 2", "14:00-15:00,before 12:00", **DAY).customers
    assert customer.windows == ((0, 240), (360, 420))


def test_a_zone_is_told_from_an_end():
    start = {"day_start": "2026-03-02T08:00-05:00"}
    rows = "2026-03-02T09:00-10:00,", "09:00-05:00,", ",2026-03-03 09:00-11:00"
    day = read("Created at,Slot", *rows, **start)
    assert times(day) == [(360, 0, math.inf), (60, 0, math.inf), (0, 1500, 1620)]


@pytest.mark.parametrize(
    ("header", "row", "unit"),
    [
        ("window_start_min,window_end_min", "540,600", "minute-of-day"),
        ("window_start,window_end", "32400,36000", "second-of-day"),
        ("window_start (h),window_end (h)", "9,10", "hour-of-day"),
    ],
)
def test_numbers_that_may_count_from_midnight(header, row, unit):
    with pytest.warns(UserWarning, match=f"after midnight; if so, give --unit window_\\w+={unit}"):
        read(header, row, **DAY)
    units = dict.fromkeys(["window_start", "window_end"], unit)
    assert times(read(header, row, units=units, **DAY)) == [(0, 60, 120)]
    assert times(read("Latest (min after midnight)", "600", **DAY)) == [(0, 0, 120)]


@pytest.mark.parametrize(
    ("header", "row", "start"),
    [
        ("Order placed,Delivery date,Deliver by", "2026-03-09 16:20,2026-03-10,11:00", "08:00"),
        ("Order placed,Date,Deliver by", "2026-03-09 16:20,2026-03-10,11:00", "08:00"),
        ("Order date,Order time,Due date,Latest", "9.3.2026,16:20,10.3.2026,11:00", "08:00"),
        ("Order placed,Deliver by", "2026-03-07 16:20,2026-03-10 11:00", "08:00"),
        ("Order placed,Deliver by", "2026-03-09 16:20,2026-03-10 01:00", "22:00"),
    ],
)
def test_the_day_is_that_of_the_visits(header, row, start):
    assert times(read(header, row, day_start=start)) == [(0, 0, 180)]


def test_a_doubtful_time_of_the_order_is_warned_of():
    with pytest.warns(UserWarning, match="after their window.*--day-start 2026"):
        read("Order placed,Deliver by", "2026-03-09 16:20,11:00", **DAY)
    with pytest.warns(UserWarning, match="--column service_time='time'"):
        read("time", "15", "20")


def fleet(table, day):
    return dvrp.read_fleet(io.StringIO(table), day)


@pytest.mark.parametrize(
    ("header", "rows", "loads"),
    [
        ("Weight,Unit", ["300,kg", "2,t"], [300, 2000]),
        ("UoM,Weight", ["kg,300", "Tonnes,2"], [300, 2000]),
        ("Weight,Invoice no,Weight unit", ["300,1,kg", "2,2,t"], [300, 2000]),
        ("Quantity,Unit", ["300,kg", "2,t"], [300, 2000]),
        ("Load,Unit", ["300,l", "2,m³"], [300, 2000]),
    ],
)
def test_a_column_of_units_belongs_to_its_amounts(header, rows, loads):
    assert [c.demand for c in read(header, *rows).customers] == loads


def test_a_row_of_units_is_no_stop_and_no_vehicle():
    day = text("id,type,x,y,Weight,Duration\n,,m,m,t,h\nD,depot,0,0\na,,1,0,2,0.5\n", **DAY)
    assert [(c.id, c.demand, c.service_time) for c in day.customers] == [("a", 2, 30)]
    vans = fleet("Vehicle,Payload,Finish time\nname,kg,hh:mm\nvan,500,17:00\n", day)
    assert vans == [dvrp.Vehicle("van", shift_end=540, capacity=0.5)]
    (van,) = fleet("Vehicle,Break start,Break (min)\n,hh:mm,min\nvan,12:00,30\n", day)
    assert (van.break_start, van.break_time) == (240, 30)


def test_a_unit_may_be_in_full_width_brackets():
    assert read("Duration\uff08h\uff09", "0.5", **DAY).customers[0].service_time == 30


def test_a_further_kind_of_load_may_have_more_words_and_never_replaces_the_first():
    day = read("Weight (kg),Cargo volume (m3)", "100,4")
    vans = fleet("id,Payload (kg),Cargo volume (m3)\nvan,900,6\n", day)
    assert dvrp.Dispatcher(day, vans).instance.place("c0").demand == {"kg": 100, "m3": 4}
    with pytest.warns(UserWarning, match="--column demand:m3='Stacked volume"):
        read("Weight (kg),Stacked volume (m3)", "100,4")


def test_a_load_below_zero_goes_the_other_way():
    with pytest.warns(UserWarning, match="read as a delivery, as for 'c1'.*--column delivery="):
        day = read("demand", "8", "-5")
    assert [(c.demand, c.delivery) for c in day.customers] == [(8, 0), (0, 5)]
    with pytest.warns(UserWarning, match="read as a collection"):
        day = read("demand", "8", "-5", columns={"delivery": "demand"})
    assert [(c.demand, c.delivery) for c in day.customers] == [(0, 8), (5, 0)]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("trucks_allowed", ["['small']", "\"['small', 'Large']\""]),
        ("Allowed vehicles", ["small", "small;large"]),
        ("Vehicle type", ["Van", "van / lorry"]),
        ("Driver", ['"Roe, Ann"', "any"]),
    ],
)
def test_a_list_of_allowed_vehicles_holds(header, cells):
    day = read(header, *cells)
    vans = fleet('Plate,Body,Crew chief\nlarge,lorry,Bo\nsmall,van,"Roe, Ann"\n', day)
    desk = dvrp.Dispatcher(day, vans)
    assert desk.era_at().able.tolist() == [[False, True], [True, True]]
    desk.request("new", x=1, y=1, vehicle=["lorry", 1])
    assert desk.instance.place("new").vehicle == "large;small"


@pytest.mark.parametrize(
    ("header", "cells", "length"),
    [
        ("Coordinates (Lon, Lat)", ["0.10, 60.00", "0.30, 60.00"], 11_119.5),
        ("lng/lat", ["0.10, 60.00", "0.30, 60.00"], 11_119.5),
        ("Position (x, y)", ["0.10, 60.00", "0.30, 60.00"], 11_119.5),
        ("GPS (lat, long)", ["60.00, 0.10", "60.00, 0.30"], 11_119.5),
        ("Position (x, y)", ["100, 200", "103, 204"], 5),
    ],
)
def test_the_header_gives_the_order_of_two_coordinates(header, cells, length):
    day = text(f'id,type,"{header}"\nD,depot,"{cells[0]}"\nc,,"{cells[1]}"\n')
    assert day.leg_times(["D", "c"]) == [pytest.approx(length, abs=0.1)]


@pytest.mark.parametrize("first, second", [("pickup", "del"), ("pu", "do"), ("src", "dst")])
def test_short_words_for_the_two_places_of_a_pair(first, second):
    day = text(f"id,type,{first}_x,{first}_y,{second}_x,{second}_y\nD,depot,0,0\na,,1,0,1,5\n")
    assert day.leg_times(["D", "a", "a drop-off"]) == [1, 5]


@pytest.mark.parametrize("depot", ["0", ""])
def test_an_orders_number_is_its_id_and_the_depot_keeps_its_name_too(depot):
    day = text(f"Order,Customer,type,x,y\n{depot},Yard,depot,0,0\n1001,Mill,,1,0\n1002,Inn,,2,0\n")
    assert [c.id for c in day.customers] == ["1001", "1002"]
    assert day.details["1001"] == {"Customer": "Mill"}
    assert fleet("id,start\nvan,Yard\n", day)[0].start == day.depot
    assert dvrp.Dispatcher(day, reload="Yard").vehicles[0].reload == day.depot


def test_a_name_stays_the_id_if_the_numbers_only_count_or_the_matrix_has_the_names():
    assert text("Order,Name,x,y\n1,Yard,0,0\n2,Mill,1,0\n").customers[0].id == "Mill"
    matrix = io.StringIO(",Yard,Mill\nYard,0,1\nMill,1,0\n")
    assert text("Order,Name\n70,Yard\n71,Mill\n", matrix=matrix).customers[0].id == "Mill"


@pytest.mark.parametrize("header", ["Vehicle,Fleet size", "Vehicle type,Units available"])
def test_counts_of_vehicles(header):
    vans = fleet(f"{header},Capacity\nvan,2,10\n", read("demand", "1"))
    assert [van.id for van in vans] == ["van 1", "van 2"]
