"""What drivers are handed."""

import csv
import json

import openpyxl
import pytest

DAY = """Job,type,x,y,window_start,duration,demand,skills,Phone,status
yard,depot,0,0,,,,,,
=a,,10,0,09:00,15,4,,=1+1,new
b,,20,0,,5,3,,007,
c,,5,0,,,,gas,,
"""


@pytest.fixture
def solved(cli, tmp_path):
    (tmp_path / "day.csv").write_text(DAY)
    (tmp_path / "fleet.csv").write_text("id,capacity\nA/1,9\nleft out,0\n")
    assert (
        cli(
            "solve",
            "day.csv",
            "--fleet",
            "fleet.csv",
            "--day-start",
            "08:00",
            "--output",
            "run.json",
        )[0]
        == 0
    )
    return tmp_path


def test_the_schedule_by_hand(cli, solved):
    cli("export", "run.json", "--schedule", "s.csv", "--geojson", "g.json")
    with open("s.csv", newline="") as file:
        header, *rows = csv.reader(file)
    assert ",".join(header) == (
        "vehicle,stop,id,status,depart,arrive,service_begins,service_ends,leaves,window_start,"
        "window_end,demand,load,x,y,remark,Phone,status (yours),day_cost,day_distance,day_waiting"
    )
    assert (
        ",".join(rows[0])
        == "A/1,1,b,planned,08:00:00,08:20:00,08:20:00,08:25:00,08:50:00,,,3.0,3.0,20.0,0.0,,"
        "007,,,,"
    )
    assert rows[1][2:] == [
        "'=a",
        "planned",
        "08:50:00",
        "09:00:00",
        "09:00:00",
        "09:15:00",
        "09:15:00",
        "09:00:00",
        "",
        "4.0",
        "7.0",
        "10.0",
        "0.0",
        "",
        "'=1+1",
        "new",
        *[""] * 3,
    ]
    assert (rows[-1][3], rows[-1][15]) == ("stranded", "no vehicle has the skill")
    features = json.loads((solved / "g.json").read_text())["features"]
    assert {"Phone": "007"} in [feature["properties"].get("details") for feature in features]


def test_a_workbook_has_a_sheet_for_each_vehicle_and_holds_no_formula(cli, solved):
    cli("export", "run.json", "--schedule", "s.xlsx")
    book = openpyxl.load_workbook("s.xlsx")
    assert book.sheetnames == ["A_1", "left out (2)", "Left out"]
    assert [(cell.value, cell.data_type) for cell in book["A_1"]["Q"][1:3]] == [
        ("007", "s"),
        ("=1+1", "s"),
    ]
    assert book["Left out"]["C2"].value == "c"


def test_a_flag_leaves_the_other_columns_out(cli, solved):
    cli("export", "run.json", "--schedule", "s.csv", "--no-details")
    cli("report", "run.json", "--no-details")
    cli("solve", "day.csv", "--day-start", "08:00", "--no-details", "--output", "bare.json")
    assert not any(
        "Phone" in (solved / name).read_text() for name in ("s.csv", "run.html", "bare.json")
    )
