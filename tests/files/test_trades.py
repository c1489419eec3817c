"""Headers that no list has get their roles by their cells, or by the other table."""

import io
import math

import pytest
import xlsxwriter

import deap_dvrp as dvrp

from .test_meaning import DAY, read, text

pytestmark = pytest.mark.filterwarnings("ignore:.*is not used")


def times(day):
    return [(c.window_start, c.window_end, c.service_time) for c in day.customers]


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Pump time", "14", (0, math.inf, 14)),
        ("Est. hours", "1.5", (0, math.inf, 90)),
        ("Durée", "20 min", (0, math.inf, 20)),
        ("Promised before", "10:00", (0, 120, 0)),
        ("Gate shuts,Milking over", "15:30,09:00", (60, 450, 0)),
        ("Milking over,Collect by", "09:00,15:30", (60, 450, 0)),
        ("Créneau", "9h-11h", (60, 180, 0)),
        ("Call length", "00:45", (0, math.inf, 45)),
        ("Appt time", "9:30 AM", (90, 90, 0)),
        ("Site opens,Site shuts,Booked slot", "09:00,17:00,", (60, 540, 0)),
        ("Opens,Closes,Booked slot", "08:00,17:00,13:00-14:00", (300, 360, 0)),
    ],
)
def test_the_only_column_that_can_play_a_role_gets_it(header, row, expected):
    with pytest.warns(UserWarning, match="is taken for .* by its cells"):
        assert times(read(header, row, **DAY)) == [expected]
    undone = read(header, row, columns={"window": None, "service_time": None}, **DAY)
    assert undone.account.columns.keys().isdisjoint(["window", "service_time"])


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Hose (m)", ["25"]),
        ("Max ride (min)", ["45"]),
        ("Unload (min),Assembly (min)", ["20,15"]),
        ("Grades", ["3-5"]),
        ("Yoga", ["10:00"]),
        ("Actual in,Actual out", ["10:00,10:20"]),
        ("Red,Blue", ["10:00,11:00", "12:00,09:00"]),
        ("Lunch", ["12:00-13:00"]),
        ("Back at lab by", ["14:00"]),
    ],
)
def test_nothing_is_guessed_where_the_cells_leave_doubt(header, rows):
    with pytest.warns(UserWarning, match="is not used"):
        assert set(times(read(header, *rows, **DAY))) == {(0, math.inf, 0)}


def test_a_slot_holds_in_place_of_the_opening_hours():
    named = {"window_start": "A", "window_end": "B", "window": "C"}
    day = read("A,B,C", "09:00,17:00,13:00-14:00", "09:00,17:00,", columns=named, **DAY)
    assert times(day) == [(300, 360, 0), (60, 540, 0)]


@pytest.mark.parametrize(
    ("header", "row", "shift"),
    [
        ("Book off,Book on", "15:30,08:30", (30, 450)),
        ("Début,Fin", "8h30,17h", (30, 540)),
        ("Leaves yard", "8:45 AM", (45, math.inf)),
        ("Out,Finish time", "09:00,18:00", (60, 600)),
    ],
)
def test_a_shift_is_told_by_its_times(header, row, shift):
    with pytest.warns(UserWarning, match="by its cells"):
        (van,) = dvrp.read_fleet(io.StringIO(f"id,{header}\nv,{row}\n"), read("A", "", **DAY))
    assert (van.shift_start, van.shift_end) == shift


def both(header, rows, fleet):
    day = read(header, *rows, homes=io.StringIO(fleet), **DAY)
    return day, dvrp.read_fleet(io.StringIO(fleet), day)


@pytest.mark.parametrize(
    ("header", "rows", "fleet"),
    [
        ("Fridge item", ["Y", "N"], "id,Fridge item\nv,Y\nw,N\n"),
        ("Wheelchair", ["yes", ""], "id,Wheelchair lift\nv,Yes\nw,No\n"),
        ("Needs crane?", ["x", ""], "id,Equipment\nv,Crane\nw,\n"),
        ("Skills", ["crane", ""], "id,Has crane\nv,1\nw,0\n"),
        ("Licence needed", ["Termite", "General"], "id,Licences\nv,General; Termite\nw,General\n"),
        ("Mobility", ["Stretcher", ""], "id,Equipment\nv,Stretcher\nw,\n"),
    ],
)
def test_what_both_tables_speak_of_is_a_skill(header, rows, fleet):
    with pytest.warns(UserWarning, match="is taken for skills"):
        day, vans = both(header, rows, fleet)
    able = [[set(c.skills) <= set(van.skills) for van in vans] for c in day.customers]
    assert able == [[True, False], [True, True]]


def test_words_that_may_be_a_mere_wish_are_only_told():
    with pytest.warns(UserWarning, match="'Gender' has its words too.*--column skills='Prefers'"):
        day, _ = both("Prefers", ["Female"], "id,Gender\nv,Female\nw,Male\n")
    assert not day.customers[0].skills


def test_a_column_of_yes_and_no_can_be_named_for_a_skill():
    day = read("A", "yes", "no", columns={"skills:cold": "A"})
    assert [c.skills for c in day.customers] == [("cold",), ()]
    desk = dvrp.Dispatcher(day, [dvrp.Vehicle(skills=["cold"])])
    desk.request("late", x=1, y=1, A="Y")
    assert desk.instance.place("late").skills == ("cold",)


def test_the_fleet_is_on_another_sheet_of_the_same_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        for rows in ["Client,x,y", "a,1,1", "b,2,2"], ["Carer,Home x,Home y", "Joy,0,0"]:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row.split(","))
    day = dvrp.check(tmp_path / "day.xlsx", fleet=tmp_path / "day.xlsx")
    assert [van.id for van in day.vehicles] == ["Joy"] and len(day.instance.customers) == 2


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("header", "row", "fleet", "load", "capacity"),
    [
        ("Qty", "3", "Capacity\n9", 3, 9),
        ("Cool boxes", "3", "Capacity\n9", 3, 9),
        ("Students", "3", "Seats\n9", 3, 9),
        ("Bouquets", "3", "Max bouquets\n9", 3, 9),
        ("Expected litres", "300", "Tank capacity (m3)\n9", 300, 9000),
        ("Pallets", "3", "Payload (kg)\n900", 0, 900),
        ("Tank size", "3", "Tank capacity\n9", 0, math.inf),
        (
            "Dry totes,Cold totes",
            "3,1",
            "Cold capacity,Dry capacity\n4,9",
            {"dry": 3, "cold": 1},
            {"dry": 9, "cold": 4},
        ),
    ],
)
def test_a_load_meets_its_capacity_in_any_words(header, row, fleet, load, capacity):
    desk = dvrp.Dispatcher(*both(header, [row], "id," + fleet.replace("\n", "\nv,") + "\n"))
    assert (desk.instance.customers[0].demand, desk.vehicles[0].capacity) == (load, capacity)


def test_the_first_kind_can_be_named_like_the_others():
    day = read("A,B", "3,1", columns={"demand:dry": "A", "demand:cold": "B"})
    named = {"capacity:dry": "C", "capacity:cold": "D"}
    (van,) = dvrp.read_fleet(io.StringIO("id,C,D\nv,9,4\n"), day, columns=named)
    assert van.capacity == {"dry": 9, "cold": 4}


def test_a_first_row_that_says_nothing_of_a_job_is_the_depot():
    table = "Name,x,y,Phone,Flowers\nshop,0,0,{}\na,1,0,555-1234,roses\nb,2,0,555-4321,tulips\n"
    with pytest.warns(UserWarning, match="'shop', is taken for the depot"):
        assert text(table.format(",")).depot == "shop"
    with pytest.raises(dvrp.InputError, match="no depot"):
        text(table.format("555-1111,"))


def test_a_row_of_totals_is_left_out():
    with pytest.warns(UserWarning, match="line 4 is left out as a row of totals"):
        day = text("id,x,y,demand\ndepot,0,0,\na,1,0,2\nTOTAL,,,2\n")
    assert [c.id for c in day.customers] == ["a"]


def test_the_stops_settle_the_decimal_mark_of_the_fleet():
    fleet = 'id,capacity\nv,"26,000"\n'
    for place, capacity in ("1.5", 26000), ('"1,5"', 26):
        day = text(f"id,x,y\ndepot,0,0\na,{place},0\n")
        assert dvrp.read_fleet(io.StringIO(fleet), day)[0].capacity == capacity
    with pytest.raises(dvrp.InputError, match="--decimal"):
        dvrp.read_fleet(io.StringIO(fleet), text("id,x,y\ndepot,0,0\na,1,0\n"))


def test_an_appointment_is_at_the_second_place():
    with pytest.warns(UserWarning, match="taken for dropoff_window_end"):
        day = read("Dropoff x,Dropoff y,Ready time,Appointment time", "5,5,08:15,09:15", **DAY)
    assert times(day) == [(15, math.inf, 0), (0, 75, 0)]


def test_times_in_another_language_are_not_passed_over():
    with pytest.warns(UserWarning, match="'Horario' is not used: its times may be a rule"):
        read("Horario", "8:00 a 14:00", "hasta las 14:00", **DAY)


def test_the_number_of_a_unit_is_no_unit():
    assert read("Unit no,Duration (h)", "L1,1.5", **DAY).customers[0].service_time == 90


@pytest.mark.filterwarnings("ignore")
def test_a_fleet_needs_no_known_header():
    table = io.StringIO("Fahrer;Kennzeichen;Dienstbeginn;Dienstende\nUte;B 1;09:00;12:00\n")
    (van,) = dvrp.read_fleet(table, read("A", "", **DAY))
    assert (van.shift_start, van.shift_end) == (60, 240)
