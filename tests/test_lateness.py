"""Lateness and overtime, against brute force and by hand."""

import csv
import io

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp

from .hauled import assert_keeps_the_rules, late_day
from .test_cost import pairs, seeds
from .test_goods import assert_equals_brute_force


@settings(max_examples=50)
@given(seeds, st.sampled_from([1, 2, 3, 3, 4]), pairs, st.booleans(), st.booleans())
@example(1137, 5, "cost,missed", False, True)  # A needless break would shorten the duty.
def test_the_front_equals_brute_force(seed, customers, pair, clairvoyant, crews):
    assert_equals_brute_force(late_day(seed, customers, crews), seed, pair, clairvoyant)


@settings(max_examples=15)
@given(seeds, pairs, st.sampled_from(["memetic", "memetic", "paper"]))
def test_a_searched_day_goes_as_its_last_plan_says(seed, pair, preset):
    options = {"preset": preset, "evaluations": 300, "objectives": pair}
    desk = dvrp.Dispatcher(*late_day(seed, 22, seed % 3), seed=seed, **options)
    for now in 0, 50, 150:
        front = desk.plan(now)
        assert_keeps_the_rules(desk, front, now)
        plan, run = desk.commit(front[seed % len(front)]).plan, desk.run()
        assert run.makespan == pytest.approx(plan.makespan)
        if all(own.reload in (None, "", own.start) for own in run.vehicles):  # Else see start_hold.
            assert run.cost == pytest.approx(plan.cost)


TWO = "id,type,x,y,service_time,window_end\nyard,depot,0,0,,\na,,10,0,10,08:10\nb,,20,0,10,08:25\n"
FAR = "id,type,x,y,service_time\nyard,depot,0,0,\na,,30,0,10\n"


def read(table):
    return dvrp.read_instance(io.StringIO(table), day_start="08:00")


def test_a_limit_without_a_price_is_a_last_resort(cli, tmp_path):
    (tmp_path / "day.csv").write_text(TWO)
    _, out, _ = cli("solve", "day.csv", "--day-start", "08:00")
    assert "1 stranded" in out and "--max-late" in out
    files = "--schedule", "s.csv", "--drivers", "d.xlsx"
    _, out, _ = cli("solve", "day.csv", "--day-start", "08:00", "--max-late", "10min", *files)
    assert "a > b (late by 5 min)" in out and "2 served" in out
    rows = list(csv.DictReader((tmp_path / "s.csv").read_text().splitlines()))
    assert [row["late_by"] for row in rows] == ["", "5.0", ""]
    assert "late by 5 min" in str(list(openpyxl.load_workbook(tmp_path / "d.xlsx").active.values))
    optional = read(TWO.replace("window_end", "window_end,mandatory").replace("25", "25,no"))
    assert dvrp.solve(optional, max_late=10).eras[0].front[-1].unserved == 1


def test_overtime_costs_on_top():
    day = {"shift_end": "09:00", "objectives": "cost"}
    assert dvrp.solve(read(FAR), **day).eras[0].plan.stranded == ("a",)
    run = dvrp.solve(read(FAR), overtime_cost=2, **day)
    assert (run.cost, run.eras[0].plan.cost, run.eras[0].plan.overtime) == (80, 80, 10)
    assert dvrp.solve(read(FAR), overtime_cost=2, max_overtime=9, **day).eras[0].plan.stranded


def test_the_columns_are_read_in_the_units_of_the_day():
    table = "id,x,y,Grace period (h),Late penalty per hour\ndepot,0,0\na,1,1,0.5,30\nb,2,2,0,\n"
    day = dvrp.Dispatcher(read(table), max_late=7, late_cost=2).instance
    assert [(c.max_late, c.late_cost) for c in day.customers] == [(30, 0.5), (0, 2)]
    fleet = io.StringIO("id,Max overtime (h),Overtime premium per hour\nv,1,12\n")
    (van,) = dvrp.read_fleet(fleet, read(table))
    assert (van.max_overtime, van.overtime_cost) == (60, 0.2)


def test_a_quote_says_what_lateness_it_adds():
    desk = dvrp.Dispatcher(read(TWO.replace("08:25", "08:30")), late_cost=1, objectives="cost")
    desk.commit(desk.plan()[-1])
    quote = desk.quote(x=15, y=0, service_time=3, window_end="08:24")
    assert (quote.arrive, quote.lateness, quote.overtime, quote.cost) == (25, 1 + 3, 0, 4)
