"""Who is expected to be late, against a plain simulation and by hand."""

import csv
import io
import math
import random
import warnings
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp
from deap_dvrp._cli import main

from .hauled import assert_keeps_the_rules, late_day
from .test_cost import seeds

ONE = "id,type,x,y,window_end\nyard,depot,0,0,\na,,100,0,120\n"


def read(table):
    return dvrp.read_instance(io.StringIO(table))


def slots(seed=1, size=30):
    """Orders in slots of an hour, and paid vans."""
    random = np.random.default_rng(seed)
    rows = (
        f"c{i},,{x:.1f},{y:.1f},6,{60 * hour},{60 * hour + 60},1\n"
        for i, ((x, y), hour) in enumerate(
            zip(random.uniform(-15, 15, (size, 2)), random.integers(1, 4, size), strict=True)
        )
    )
    table = "id,type,x,y,service_time,window_start,window_end,delivery\nshop,depot,0,0,,,,\n"
    van = dvrp.Vehicle(count=6, capacity=99, fixed_cost=60, time_cost=1, shift_end=400)
    return read(table + "".join(rows)), [van]


def simulated(day, run, spread=0.25, days=400):
    """The mean number late, for a run that was planned once."""
    rng, late = random.Random(0), 0

    def factor(spread):
        return rng.lognormvariate(-math.log1p(spread**2) / 2, math.log1p(spread**2) ** 0.5)

    for own, route in list(zip(run.vehicles, run.routes, strict=True)) * days:
        now, slow = None, factor(0.4 * spread)
        for index, stop in enumerate(route):
            if stop.id == "(break)":
                now = now and max(now, own.break_start) + own.break_time
                continue
            place, trip = day.place(stop.id), route[index:]
            ends = (i for i, later in enumerate(trip) if later.id in day.depots)
            trip = [day.place(later.id) for later in trip[: next(ends, None)]]
            now = max(
                now or stop.depart,
                place.request_time,
                *(p.request_time for p in trip if p.delivery),
            )
            now += (stop.arrive - stop.depart) * slow * factor(spread)
            late += stop.id not in day.depots and now > place.window_end + 1e-6
            windows = place.windows or [(place.window_start, math.inf)]
            now = max(now, next((w for w in windows if now <= w[1] + 1e-6), windows[-1])[0])
            stay = place.service_time + place.setup_time * (not stop.same_place)
            now += stay * slow * factor(spread)
    return late / days


def test_one_leg_is_lognormal():
    variance = math.log1p(0.25**2) + math.log1p(0.1**2)
    chance = 1 - NormalDist(-variance / 2, variance**0.5).cdf(math.log(1.2))
    assert dvrp.solve(read(ONE)).eras[0].plan.late == pytest.approx(chance, abs=0.005)
    assert dvrp.solve(read(ONE), spread=0).eras[0].plan.late == 0
    (route,) = dvrp.Individual([0], [True], [0]).routes(dvrp.Era.first(read(ONE)))
    assert route.late == pytest.approx([chance], abs=0.005)


AIMS = [
    {"objectives": "cost"},
    {"objectives": "cost,late"},
    {"objectives": "late"},
    {"objectives": "late,makespan"},
    {"objectives": "cost", "on_time": 0.9},
    {"on_time": 0.95},
    {"on_time": 0.9, "preset": "paper"},
]


@settings(max_examples=25)
@given(seeds, st.sampled_from(AIMS))
def test_the_estimate_is_near_a_simulation_under_all_rules(seed, aim):
    desk = dvrp.Dispatcher(
        *late_day(seed, 18, seed % 3), seed=seed, evaluations=300, clairvoyant=True, **aim
    )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "no plan found")
        front = desk.plan(0)
    assert_keeps_the_rules(desk, front, 0, aim != AIMS[0])
    plan, run = desk.commit(front[seed % len(front)]).plan, desk.run()
    assert plan.late == pytest.approx(simulated(desk.instance, run), rel=0.15, abs=0.2)
    if all(own.reload in (None, "", own.start) for own in run.vehicles):  # Else see start_hold.
        assert run.cost == pytest.approx(plan.cost)
    for leaves, route in zip(plan.leaves, run.routes, strict=True):
        first = next((stop for stop in route if stop.id != "(break)"), None)
        assert leaves is None or leaves == pytest.approx(first.depart)


def test_a_front_of_cost_against_late_begins_with_the_riskiest():
    front = dvrp.Dispatcher(*slots(), objectives="cost,late", seed=1, evaluations=8000).plan()
    costs, late = np.array([(plan.cost, plan.late) for plan in front]).T
    assert len(front) > 5 and (np.diff(costs) > 0).all() and (np.diff(late) < 0).all()
    assert late[0] > 1 and late[-1] < 0.05


@pytest.mark.parametrize("objectives", ["cost", "makespan"])
def test_enough_are_on_time(objectives):
    day, vans = slots()
    options = {"objectives": objectives, "seed": 1, "evaluations": 5000}
    usual, run = (dvrp.solve(day, vans[:1], **options, on_time=own) for own in (None, "99%"))
    assert usual.eras[0].plan.late > 0.3 >= run.eras[0].plan.late
    assert simulated(day, run) < 0.35 and not run.eras[0].plan.stranded
    assert run.cost == pytest.approx(run.eras[0].plan.cost) and run.settings["on_time"] == 0.99


def test_a_paid_van_leaves_with_a_margin():
    day = read(
        "id,type,x,y,window_start,window_end\nyard,depot,0,0,,\na,,50,0,,100\nb,,51,0,300,400\n"
    )
    vans = [dvrp.Vehicle(time_cost=1)]
    usual, safe = (dvrp.solve(day, vans, objectives="cost", on_time=own) for own in (None, 0.98))
    assert usual.routes[0][0].depart == 50 and 10 < safe.routes[0][0].depart < 30
    assert safe.eras[0].plan.late < 0.04


def test_nobody_is_stranded_for_it_but_an_optional_customer_is_left_out():
    with pytest.warns(UserWarning, match=r"reaches 98% in time.*most punctual.*78\.\d%"):
        assert dvrp.solve(read(ONE), on_time=0.98).statuses == {"a": "served"}
    optional = read(ONE.replace("end\n", "end,mandatory\n").replace("120", "120,no"))
    assert [plan.unserved for plan in dvrp.Dispatcher(optional, on_time=0.98).plan()] == [1]


def test_a_later_era_knows_the_risk_of_what_is_fixed(tmp_path):
    desk = dvrp.Dispatcher(*slots(), objectives="cost", seed=1, evaluations=2000, spread=0.3)
    first = desk.commit(desk.plan()[-1]).plan
    desk.save(tmp_path / "day.json")
    desk = dvrp.Dispatcher.load(tmp_path / "day.json")
    later = desk.commit(desk.era_at(150).planned, now=150).plan
    assert 1 < first.late == pytest.approx(later.late, rel=0.05)


@pytest.mark.parametrize(
    "wrong", [{"on_time": 98}, {"on_time": 0}, {"spread": -1}, {"spread": "x"}]
)
def test_a_wrong_share_is_refused(wrong):
    with pytest.raises(dvrp.InputError, match=f"{next(iter(wrong))}.*%"):
        dvrp.Dispatcher(read(ONE), **wrong)


def test_a_rehearsal_of_one_leg_is_lognormal():
    found = dvrp.rehearse(dvrp.solve(read(ONE), shift_end=200), days=50_000)
    variance = math.log1p(0.25**2) + math.log1p(0.1**2)
    logarithm = NormalDist(math.log(100) - variance / 2, variance**0.5)
    assert found.late == found.chances["a"] == pytest.approx(1 - logarithm.cdf(math.log(120)), 0.03)
    assert np.log(found.arrivals["a"]) == pytest.approx(logarithm.quantiles(20)[::18], abs=0.01)
    assert found.overtime == pytest.approx(0.4 * 200 * math.hypot(0.25 / 2**0.5, 0.1), rel=0.05)


def test_a_rehearsal_is_near_a_simulation_and_without_spread_is_the_plan():
    day, vans = slots()
    run = dvrp.solve(day, vans, objectives="cost", seed=1, evaluations=2000)
    assert 1 < dvrp.rehearse(run).late == pytest.approx(simulated(day, run), rel=0.15)
    exact, stops = dvrp.rehearse(run, 0), [stop for route in run.routes for stop in route]
    assert exact.on_time == 1 and exact.overtime == 0
    assert all(exact.arrivals.get(s.id, (s.arrive,))[0] == pytest.approx(s.arrive) for s in stops)


def test_a_rehearsal_keeps_what_has_been_reported():
    desk = dvrp.Dispatcher(read(ONE + "b,,200,0,400\n"))
    desk.commit(desk.plan()[0])
    desk.arrived(0, "a", 125)
    found = dvrp.rehearse(desk.run(running=True))
    assert found.chances["a"] == 1 and found.arrivals["a"] == (125, 125)
    assert 180 < found.arrivals["b"][0] < 225 < found.arrivals["b"][1] < 280


def test_the_summary_the_schedule_and_the_command_show_the_risk(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("day.csv").write_text(ONE)
    main(
        [
            "solve",
            "day.csv",
            "--output",
            "run.json",
            "--schedule",
            "legs.csv",
            "--fronts",
            "fronts.csv",
        ]
    )
    said = " ".join(capsys.readouterr().out.split())
    assert "0.2 of 1 customers are expected to be reached late" in said and "--on-time" in said
    (leg, _), (plan,) = (
        csv.DictReader(Path(name).read_text().splitlines()) for name in ("legs.csv", "fronts.csv")
    )
    assert float(leg["chance_late"]) == pytest.approx(float(plan["late"]), abs=0.03)
    assert float(leg["arrive_from"]) < 100 < 120 < float(leg["arrive_to"])
    assert main(["rehearse", "run.json", "--spread", "1%"]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "100.0% on time" in said and "--on-time" not in said and "no overtime" in said


def test_a_delayed_vehicle_does_not_arrive_before_its_delay_ends():
    desk = dvrp.Dispatcher(read(ONE))
    desk.commit(desk.plan()[0])
    desk.delay(0, 125, now=50)
    found = dvrp.rehearse(desk.run())
    assert found.chances["a"] == 1 and found.arrivals["a"] == (125, 125)
