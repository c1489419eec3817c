"""Plans in files: the user's own tables, and what we have written."""

import json
import warnings
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings

import deap_dvrp as dvrp

from ..hauled import goods_day
from ..naive import DATA
from ..test_cost import seeds

WRITERS = {
    "run.json": dvrp.Run.save,
    "schedule.csv": dvrp.write_schedule,
    "schedule.xlsx": dvrp.write_schedule,
    "drivers.xlsx": dvrp.write_drivers,
}


def tours(instance, path, vehicles=None):
    run = dvrp.check_plan(instance, path, vehicles)
    return {own.id: " ".join(tour) for own, tour in zip(run.vehicles, run.eras[0].plan.stops)}


@settings(max_examples=12)
@given(seed=seeds)
def test_what_we_write_reads_back_as_the_same_plan(tmp_path_factory, seed):
    (instance, fleet), folder = goods_day(seed, 12, True), tmp_path_factory.mktemp("plans")
    names = "=van: a name that is too long for a sheet, no. ", "", "Left out "
    if not any(place.vehicle for place in instance.places):
        fleet = [replace(own, id=f"{names[seed % 3]}{k}") for k, own in enumerate(fleet)]
    options = {"objectives": "cost", "clairvoyant": bool(seed % 2), "evaluations": 50}
    run = dvrp.solve(instance, fleet, seed=seed, **options)
    for name, write in WRITERS.items():
        write(run, folder / name)
        again = dvrp.check_plan(instance, folder / name, fleet, objectives="cost")
        for old, new in zip(run.routes, again.routes, strict=True):
            served = [[stop.id for stop in own if stop.id in run.statuses] for own in (old, new)]
            assert served[0] == served[1]
        if seed % 2:
            assert again.eras[0].plan.stops == run.eras[0].plan.stops
            assert again.cost == pytest.approx(run.cost) and not again.eras[0].plan.broken


def test_rows_are_moved_between_the_drivers_sheets(line, tmp_path):
    path = tmp_path / "drivers.xlsx"
    dvrp.write_drivers(dvrp.check_plan(line, {"red": ["a"], "7": ["b"]}), path)
    book = openpyxl.load_workbook(path)
    red, seven, absent = book.worksheets
    for sheet, id in (seven, "b"), (absent, "c"):
        (row,) = (row for row in sheet.iter_rows() if id in [cell.value for cell in row])
        red.insert_rows(6)
        for cell in row:
            red.cell(6, cell.column, cell.value)
        sheet.delete_rows(row[0].row)
    book.save(path)
    assert tours(line, path) == {"red": "c b a", "7": ""}


@pytest.mark.parametrize(
    "text",
    [
        "vehicle,id\nred,b\nblue,c\nred,a\n",
        "Routes of Monday\n\nOrder no;Van;Note\ndepot;red;\nb;red;x, y\na;red;\nc;blue;\n",
        "route,stop,customer\nred,1,b\nred,2,a\nblue,1,c\n",
    ],
)
def test_a_table_is_read_by_its_headers(line, tmp_path, text):
    (tmp_path / "plan.csv").write_text(text)
    assert tours(line, tmp_path / "plan.csv") == {"red": "b a", "blue": "c"}


@pytest.mark.parametrize(
    "text, said",
    [
        (
            "vehicle,id\nred,a\nred,x\nred,a\n",
            "line 3: the day has no 'x'; line 4: 'a' comes again",
        ),
        ("vehicle,id\nred,a\ngreen,b\n", "line 3: the fleet has no vehicle 'green'"),
        ("vehicle,id\nred,a\nred,\n", "line 3: has no id"),
        ("id\na\n", "needs a header with the columns vehicle and id"),
        ("vehicle,id,id\nred,a,b\n", "two columns are called 'id'"),
        ("vehicle,id\nred,a\n,b\n", "have no vehicle in their own row, and so are left out: 'b'"),
        ("vehicle,seq,id\nred,2,a\nred,1,b\n", "not the numbers under 'seq'"),
        ("Route #1: 1 9\n", "line 1: '9' is no place"),
        ('{"jobs": []}', "neither a run file nor VROOM's"),
    ],
)
def test_what_is_wrong_or_doubtful_is_said(line, tmp_path, text, said):
    (tmp_path / "plan.csv").write_text(text)
    with warnings.catch_warnings(), pytest.raises((dvrp.InputError, UserWarning), match=said):
        warnings.simplefilter("error")
        tours(line, tmp_path / "plan.csv", [dvrp.Vehicle("red")])


def test_a_benchmarks_solution_counts_places_from_0(line, tmp_path):
    (tmp_path / "day.sol").write_text("Route #1: 3 1\nRoute #2:\nRoute #3: 2\nCost 100\n")
    assert tours(line, tmp_path / "day.sol") == {"0": "c a", "1": "", "2": "b"}


def test_vrooms_steps_are_a_plan(cli, tmp_path):
    cli("solve", DATA / "vroom.json", "--vroom", "answer.json", "--output", "run.json")
    problem, answer = (
        json.loads(f.read_text()) for f in (DATA / "vroom.json", tmp_path / "answer.json")
    )
    steps = {route["vehicle"]: route["steps"] for route in answer["routes"]}
    for own in problem["vehicles"]:
        own["steps"] = steps.get(own["id"], [])
    (tmp_path / "steps.json").write_text(json.dumps(problem))
    for day, plan in (DATA / "vroom.json", "answer.json"), ("steps.json", "steps.json"):
        code, _, said = cli("check", day, "--plan", plan, "--output", "again.json")
        assert code == 0 and "warning" not in said
        assert dvrp.Run.load("again.json").routes == dvrp.Run.load("run.json").routes


def test_the_commands_judge_a_plan_and_say_what_they_save(cli, tmp_path):
    rows = "id,x,y,window_end", "depot,0,0,", "a,10,0,08:38", "b,20,0,", "c,30,0,"
    (tmp_path / "day.csv").write_text("\n".join(rows))
    (tmp_path / "plan.csv").write_text("vehicle,id\nred,c\nred,a\nblue,b\n")
    day = "day.csv", "--day-start", "08:00", "--objectives", "cost"
    code, out, _ = cli("check", *day, "--plan", "plan.csv", "--output", "run.json")
    assert code == 1 and out.endswith("breaks 1 rule:\n  a is 12 min late\nWrote run.json.\n")
    assert cli("rehearse", "run.json")[0] == cli("report", "run.json")[0] == 0
    assert cli("check", *day, "--plan", "plan.csv", "--max-late", 15)[0] == 0
    out = cli("solve", *day, "--start-from", "plan.csv")[1]
    assert "saves 40.00 (40.0%) in cost" in out and "moved from blue to red: b" in out
