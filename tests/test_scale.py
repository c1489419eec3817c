"""Days that are too large for a matrix."""

import json
import pickle
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import deap_dvrp as dvrp
from deap_dvrp._model.eras.times import times_in
from deap_dvrp._model.travel import lazy, travel

QUICK = {"seed": 1, "evaluations": 1}


def peak_of(work):
    """Its result, and the most megabytes that it needs."""
    dvrp.compile_kernels()
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def without_matrices(monkeypatch):
    for module in lazy, travel:
        monkeypatch.setattr(module, "FEW_ROWS", 4)


def test_a_day_past_the_limit_of_a_matrix_is_planned_without_one():
    points = np.random.default_rng(1).uniform(0, 1000, (12_101, 2))
    day = dvrp.Instance.from_coordinates(points, demands=[0] + [1] * 12_100)
    desk = dvrp.Dispatcher(day, 70, capacity=200, objectives="cost", **QUICK)
    (plan,), peak = peak_of(desk.plan)
    paths = [points[[0, *map(int, tour), 0]] for tour in plan.tours]
    assert plan.cost == pytest.approx(sum(np.hypot(*np.diff(path.T)).sum() for path in paths))
    assert sum(map(len, plan.tours)) == 12_100 and max(map(len, plan.tours)) <= 200
    assert peak < 100
    with pytest.raises(dvrp.InputError, match="driving_cost or a max_driving, the limit is 12,000"):
        dvrp.Era.first(day, [dvrp.Vehicle(max_driving=9)])


def test_an_era_without_a_matrix_is_the_same_era(monkeypatch):
    chance = np.random.default_rng(3)
    opens = [0, *chance.uniform(0, 200, 29)]
    rules = {"window_starts": opens, "window_ends": [None, *np.add(opens[1:], 90)]}
    day = dvrp.Instance.from_coordinates(
        chance.uniform(0, 40, (30, 2)), rounding="down1", deliveries=[0] + [1] * 29, **rules
    )
    vans = [dvrp.Vehicle(capacity=5, reload="0"), dvrp.Vehicle(capacity=9, end="anywhere")]
    dense = dvrp.Era.first(day, vans, objectives="cost")
    without_matrices(monkeypatch)
    era = pickle.loads(pickle.dumps(dvrp.Era.first(day, vans, objectives="cost")))
    (plan,) = dvrp.solve(day, vans, objectives="cost", **QUICK).eras[0].front
    found = dvrp.Individual.from_tours(dense, plan.stops)
    for each in [found, *(dvrp.operators.init_individual(era=era) for _ in range(30))]:
        values = dvrp.operators.evaluate(each, era=era)
        assert each is not found or (values[0] == pytest.approx(plan.cost) and not plan.stranded)
        assert each is not found or values == pytest.approx(
            dvrp.operators.evaluate(each, era=dense)
        )
        assert each.tours(era) == each.tours(dense)
    assert isinstance(times_in(era), lazy.ByPoints)
    assert np.array_equal(era.travel, dense.travel)
    assert np.array_equal(replace(era, time=1).travel, dense.travel)


def few_places(folder, jobs):
    durations = np.array([[0, 5, 9, 7], [6, 0, 4, 8], [9, 3, 0, 2], [7, 8, 1, 0]])
    ends = {"start_index": 0, "end_index": 0}, {"start_index": 0}, {"end_index": 0}
    more = {"capacity": [jobs // 2], "costs": {"per_km": 900}}
    problem = {
        "vehicles": [{"id": id, **own, **more} for id, own in enumerate(ends)],
        "jobs": [{"id": n, "location_index": 1 + n % 3, "delivery": [1]} for n in range(jobs)],
        "matrices": {
            "car": {"durations": durations.tolist(), "distances": (durations.T * 100).tolist()}
        },
    }
    (folder / "day.json").write_text(json.dumps(problem))
    return folder / "day.json"


def test_many_jobs_at_few_places_need_only_their_own_matrix(tmp_path):
    path = few_places(tmp_path, 2400)
    (plan,), peak = peak_of(lambda: dvrp.Dispatcher(dvrp.read_instance(path), **QUICK).plan())
    assert sum(map(len, plan.tours)) == 2400 and peak < 30


def test_a_day_at_few_places_is_the_same_day(tmp_path, monkeypatch):
    def played():
        desk = dvrp.Dispatcher(dvrp.read_instance(few_places(tmp_path, 6)), **QUICK)
        travel = desk.era_at().travel
        desk.commit(plan := desk.plan()[0])
        desk.save(tmp_path / "state")
        assert dvrp.Dispatcher.load(tmp_path / "state").routes == desk.routes
        times = {place.id: 3 for place in desk.instance.places}
        with pytest.warns(match="estimated"):
            return travel.tolist(), plan.cost, desk.quote(times_to=times, times_from=times).cost

    expected = played()
    without_matrices(monkeypatch)
    assert played() == expected


def test_a_matrix_from_python_keeps_its_limit(monkeypatch):
    monkeypatch.setattr(lazy, "MOST_TABULATED", 3)
    assert len(dvrp.Instance.from_matrix(np.ones((5, 5))).places) == 5
    with pytest.raises(dvrp.InputError, match="6 places; with a matrix.*the limit is 3 customers"):
        dvrp.Instance.from_matrix(np.ones((6, 6)))
