"""Looking ahead from past days."""

import io
from dataclasses import replace

import numpy as np
import pytest

import deap_dvrp as dvrp
from deap_dvrp._dispatch.foresight import forecast
from deap_dvrp._files.generator import canonical_table

from ..naive import DATA
from ..ruled import assert_keeps_the_rules

QUICK = {"shift_end": 500, "seed": 1, "evaluations": 1200, "answer_at_once": True}


def day(seed, customers=40, **rules):
    options = {"dynamic": 0.8, "size": 60, "horizon": 400, "service_time": 15, "same_depot": True}
    return dvrp.generate_instance(customers, seed=seed, **options, **rules)


def on_line(*requests):
    """(x, request time) for each; a service takes 10."""
    return dvrp.Instance.from_coordinates(
        [(0, 0), *((x, 0) for x, _ in requests)],
        request_times=[0, *(time for _, time in requests)],
        service_times=[0] + [10] * len(requests),
    )


NEAR = [(1, time) for time in range(10, 90, 8)]


def test_a_far_request_that_fits_is_refused_for_many_near_ones(cli, tmp_path):
    today, past = on_line((40, 1), *NEAR), on_line(*NEAR)
    blind, wise = (
        dvrp.solve(today, shift_end=100, answer_at_once=True, history=h, seed=1)
        for h in (None, [past])
    )
    served = [list(run.statuses.values()).count("served") for run in (blind, wise)]
    assert served[0] == 1 and served[1] >= 7
    refusing, accepting = wise.eras[1].front
    assert (wise.eras[1].chosen, accepting.tours) == (0, (("1",),))
    assert 1 <= refusing.expected < accepting.expected <= 11
    assert (
        wise.reasons["1"].startswith("it fits, but")
        and wise.settings["decide"] == "least_expected()"
    )
    for name, instance in ("today.csv", today), ("past.csv", past):
        (tmp_path / name).write_text(canonical_table(instance))
    out = cli(
        "solve", "today.csv", "--history", "past.csv", "--shift-end", 100, "--answer-at-once"
    )[1]
    assert "expected" in out and "it fits, but" in out


def test_a_quiet_morning_counts_on_the_whole_shift():
    """The far one takes 40 and the ten near ones 100, so all fit into 145."""
    options = {"shift_end": 145, "answer_at_once": True, "history": [on_line(*NEAR)], "seed": 1}
    run = dvrp.solve(on_line((15, 1), *NEAR), **options)
    assert set(run.statuses.values()) == {"served"}


def test_a_history_serves_more_over_several_days():
    history, served = [day(seed, 70) for seed in range(10, 16)], [0, 0]
    for seed in 1, 2, 3:
        for side, past in enumerate([None, history]):
            run = dvrp.solve(day(seed, 70), 2, history=past, **QUICK)
            served[side] += list(run.statuses.values()).count("served")
    assert served[1] > 1.04 * served[0]


def test_nothing_of_todays_future_leaks_in():
    today, history = day(1, 20), [day(2), day(3)]
    last = max(today.customers, key=lambda customer: customer.request_time)
    lines = canonical_table(today).splitlines(keepends=True)
    fewer = dvrp.read_instance(
        io.StringIO("".join(x for x in lines if not x.startswith(f"{last.id},")))
    )
    whole, cut = (dvrp.solve(each, 2, history=history, **QUICK) for each in (today, fewer))
    assert whole.eras[:-1] == cut.eras
    assert dvrp.solve(today, 2, history=history, workers=2, **QUICK) == whole


@pytest.mark.parametrize("keep", [False, True])
def test_with_every_rule_and_across_a_restart(tmp_path, keep):
    rules = {"window": 120, "demand": 5, "value": 4, "skills": 1}
    today, history = day(1, 25, **rules), [day(seed, **rules) for seed in (2, 3)]
    fleet = [dvrp.Vehicle(capacity=30, skills="s1"), dvrp.Vehicle(end="anywhere")]
    desk = dvrp.Dispatcher(today, fleet, history=history, keep_vehicle=keep, **QUICK)
    for now in range(0, 400, 50):
        desk.save(tmp_path / "desk.json")
        front = desk.plan(now)
        assert front == dvrp.Dispatcher.load(tmp_path / "desk.json").plan(now)
        assert_keeps_the_rules(desk, front, now)
        assert all(
            a.makespan < b.makespan and a.missed > b.missed for a, b in zip(front, front[1:])
        )
        assert all(plan.expected >= plan.missed for plan in front)
        desk.commit(dvrp.least_expected()(front))
    assert any(era.holds for era in desk.eras)
    assert not any(stop.late for route in desk.routes for stop in route)


def test_a_forecast_of_ones_own(tmp_path):
    def forecast(now, random):
        return [{"x": random.uniform(0, 2), "y": 0, "time": t, "service_time": 10} for _, t in NEAR]

    desk = dvrp.Dispatcher(on_line((40, 1)), shift_end=100, forecast=forecast, seed=1)
    assert dvrp.least_expected()(desk.plan(1)).unserved == 1
    desk.save(tmp_path / "desk.json")
    with pytest.raises(dvrp.InputError, match="forecast="):
        dvrp.Dispatcher.load(tmp_path / "desk.json")


def test_past_days_on_roads_and_matrices():
    roads = {"roads": DATA / "town.graphml", "speed": 250, "day_start": "08:00"}
    town = dvrp.read_instance(DATA / "town-requests.csv", **roads)
    fronts = [
        dvrp.Dispatcher(town, 2, history=[past], **QUICK | {"shift_end": 120}).plan()
        for past in (town, DATA / "town-requests.csv")
    ]
    assert fronts[0] == fronts[1] and fronts[0][0].expected > 0
    grid = dvrp.Instance.from_matrix(np.full((4, 4), 9), request_times=[0, 0, 5, 9])
    assert dvrp.solve(grid, history=[grid], shift_end=30, seed=1).eras[0].plan.expected > 0


def test_without_a_history_a_vehicle_waits_out_while_eras_are_to_come(cli, tmp_path):
    today = on_line((10, 0), (12, 50))
    run = dvrp.solve(today, shift_end=100, seed=1)
    assert run.eras[0].holds == ({"0": 90},) and run.eras[0].plan.makespan == 30
    assert [(s.id, s.depart) for s in run.routes[0]] == [("1", 0), ("2", 50), ("0", 62)]
    (tmp_path / "day.csv").write_text(canonical_table(today))
    assert "hint: vehicles drove home" in cli("solve", "day.csv", "--greed", 1)[2]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"history": [on_line(*NEAR)], "shift_end": None}, "needs a shift end"),
        ({"history": [on_line((1, 0))]}, "nothing to expect"),
        ({"history": [replace(on_line(*NEAR), day_start="09:00:00")]}, "past day 1 starts at"),
        ({"history": "monday.csv"}, "must be a list"),
        ({"forecast": lambda now, random: [{"x": 1, "y": 1}]}, "has a time"),
        ({"forecast": lambda now, random: 3}, "returns requests"),
        ({"decide": dvrp.least_expected()}, "needs past days"),
    ],
)
def test_what_is_missing_is_named(line, options, cause):
    with pytest.raises(dvrp.InputError, match=cause):
        dvrp.solve(line, **{"shift_end": 100} | options)


def test_a_long_history_is_thinned_fairly_and_has_a_limit(monkeypatch, caplog):
    days = [dvrp.generate_instance(300, dynamic=1, seed=seed) for seed in range(4)]
    monkeypatch.setattr(forecast, "KEPT", 400)
    monkeypatch.setattr(forecast, "QUIET_SECONDS", -1)
    expected = forecast.Past(forecast.past_days(days, days[0])[0], 1)(0.0, 0)
    assert len(expected.places) < 500 and "Reading past day 4 of 4" in caplog.text
    assert expected.weight * len(expected.which) == pytest.approx(300, rel=0.15)
    monkeypatch.setattr(forecast, "MAX_PAST", 500)
    with pytest.raises(dvrp.InputError, match="first 2 past days have more than 500"):
        forecast.past_days(days, days[0])
