"""The drivers' workbook, on days that can be worked out by hand."""

import csv
import io

import openpyxl
import pytest

import deap_dvrp as dvrp

DAY = """\
Order,type,x,y,Address,Postcode,E-mail address,Earliest,Latest,Duration (min),Delivery (kg),Notes
yard,depot,0,0,1 Yard Road,,,,,,,
a,,10.4,0,=2 High Street,AB1,a@example.org,,08:30,5,60,ring twice
b,,20,0,3 High Street,AB2,,09:00,10:00,5,30,
c,,30,0,,,,09:30,10:00,5,20,
d,,5,0,4 Low Street,,,,,5,900,
"""
FLEET = """Van,Capacity (kg),Break start,Break end,Break (min),Driver's phone
7,200,08:15,08:20,20,=007
spare,1,,,,
"""


def sheets_in(path):
    book = openpyxl.load_workbook(path)
    assert all(cell.data_type != "f" for sheet in book for row in sheet.rows for cell in row)
    return {s.title: [[cell or "" for cell in row] for row in s.values] for s in book}


@pytest.fixture
def solve(cli, tmp_path):
    (tmp_path / "day.csv").write_text(DAY)
    (tmp_path / "fleet.csv").write_text(FLEET)
    flags = ["--fleet", "fleet.csv", "--day-start", "08:00", "--clairvoyant", "--seed", "1"]
    return lambda *more: cli("solve", "day.csv", *flags, *more)


def test_a_sheet_has_the_crew_the_stops_and_the_break(solve):
    code, out, _ = solve("--drivers", "out.xlsx", "--output", "run.json")
    assert code == 0 and out.endswith("Wrote run.json and out.xlsx.\n")
    sheets = sheets_in("out.xlsx")
    assert list(sheets) == ["Vehicle 7", "Left out"]
    assert [row[0] for row in sheets["Vehicle 7"][:3]] == [
        "Vehicle 7",
        "Driver's phone: =007",
        "3 stops. Leave at 08:00, done at 10:05.",
    ]
    notes = "E-mail address: a@example.org\nring twice"
    assert sheets["Vehicle 7"][4:] == [
        ["No.", "Arrive", "Leave", "Stop", "Address", "Window", "What to do", "Notes"],
        ["", "", "08:00", "yard", "1 Yard Road", "", "Load 110 kg for stops 1 to 3", ""],
        [1, "08:10", "08:50", "a", "=2 High Street, AB1", "by 08:30", "Deliver 60 kg", notes],
        ["", "08:15", "08:35", "", "", "", "Take your break", ""],
        [2, "09:00", "09:20", "b", "3 High Street, AB2", "09:00–10:00", "Deliver 30 kg", ""],
        [3, "09:30", "09:35", "c", "30, 0", "09:30–10:00", "Deliver 20 kg", ""],
        ["", "10:05", "", "yard", "1 Yard Road", "", "", ""],
    ]
    assert sheets["Left out"][-1][:3] == ["d", "4 Low Street", "stranded"]


def test_export_writes_the_same_and_can_keep_the_other_columns_back(solve, cli):
    solve("--drivers", "out.xlsx", "--output", "run.json")
    assert cli("export", "run.json", "--drivers", "same.xlsx")[:2] == (0, "Wrote same.xlsx.\n")
    assert sheets_in("same.xlsx") == sheets_in("out.xlsx")
    cli("export", "run.json", "--drivers", "bare.xlsx", "--no-details")
    assert 'not used: "Driver\'s phone"' in solve("--drivers", "early.xlsx", "--no-details")[2]
    assert sheets_in("bare.xlsx") == sheets_in("early.xlsx")
    assert not any(text in str(sheets_in("bare.xlsx")) for text in ("007", "Street", "ring"))


def test_another_kind_of_file_is_refused_before_the_search(solve):
    code, out, err = solve("--drivers", "out.csv")
    assert (code, out) == (2, "") and "ends in .xlsx" in err and "searched" not in err


def test_each_stop_of_a_pair_has_its_own_address(tmp_path):
    table = (
        "id,type,Pickup x,Pickup y,Dropoff x,Dropoff y,Pickup address,Dropoff address,Weight (kg)\n"
        "base,depot,0,0,,,,,\nj,,1,0,2,0,Mill,Shop,2\n"
    )
    dvrp.write_drivers(dvrp.solve(dvrp.read_instance(io.StringIO(table))), tmp_path / "d.xlsx")
    assert [row[3:] for row in sheets_in(tmp_path / "d.xlsx")["Vehicle 0"][5:7]] == [
        ["j", "Mill", "Pick up 2 kg", "Dropoff address: Shop"],
        ["j drop-off", "Shop", "Drop off 2 kg from j", "Pickup address: Mill"],
    ]


def test_only_a_running_day_has_served_stops(tmp_path):
    day = dvrp.Instance.from_coordinates(
        [(0, 0), (10, 0), (20, 0), (30, 0)], ids="Dabc", window_ends=[None, 10, 20, None]
    )
    desk = dvrp.Dispatcher(day, 1, seed=1)
    desk.commit(desk.plan()[0])
    desk.finished(0, "a", now=10)
    desk.failed(0, "b", now=20)
    for running, statuses in (True, ["served", "failed", ""]), (False, ["", "failed", ""]):
        dvrp.write_drivers(desk.run(running=running), tmp_path / "d.xlsx")
        sheets = sheets_in(tmp_path / "d.xlsx")
        assert [row[-1] for row in sheets["Vehicle 0"] if row[0] in (1, 2, 3)] == statuses
        assert sheets["Left out"][-1][-2:] == ["failed", "the visit did not succeed"]


def test_sheets_for_several_days_carry_their_dates(cli, tmp_path):
    rows = "id,x,y,window", "depot,0,0,", "a,10,0,", "b,20,0,2026-03-03 09:00 - 2026-03-03 10:00"
    (tmp_path / "day.csv").write_text("\n".join(rows))
    (tmp_path / "plan.csv").write_text("vehicle,id\nred,a\nblue,b\n")
    cli(
        "check",
        "day.csv",
        "--day-start",
        "2026-03-02T23:55",
        "--plan",
        "plan.csv",
        "--output",
        "run",
    )
    cli("export", "run", "--drivers", "drivers.xlsx", "--schedule", "schedule.csv")
    red, blue, _ = openpyxl.load_workbook("drivers.xlsx").worksheets
    assert (
        red["A2"].value == "Monday 2026-03-02. 1 stop. Leave at 23:55, done at 00:15 on 2026-03-03."
    )
    assert blue["A2"].value == "Tuesday 2026-03-03. 1 stop. Leave at 08:40, done at 09:20."
    with open("schedule.csv") as file:
        assert {row["date"] for row in csv.DictReader(file)} == {"2026-03-03"}


def test_a_schedule_calls_a_stop_served_once_its_time_has_passed(line, tmp_path):
    desk = dvrp.Dispatcher(line, clairvoyant=True)
    desk.commit([["a", "b", "c"]])
    desk.delay(0, 15, now=15)
    dvrp.write_schedule(desk.run(), tmp_path / "schedule.csv")
    with open(tmp_path / "schedule.csv") as file:
        statuses = [row["status"] for row in csv.DictReader(file)]
    assert statuses == ["served", "fixed", "planned", "depot"]
