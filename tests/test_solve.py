import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp
from deap_dvrp._dispatch.solve import era_times
from deap_dvrp._model.eras.era import freeze

from .naive import assert_drivable, assert_front_is, brute_force_front, random_instance

presets = pytest.mark.parametrize("preset", ["memetic", "paper"])
QUICK = {"seed": 1, "evaluations": 200}


@settings(max_examples=30)
@given(
    st.integers(0, 10**6),
    st.integers(4, 7),
    st.integers(1, 3),
    st.booleans(),
    st.sampled_from(["causal", "paper", "clairvoyant"]),
)
def test_default_front_equals_brute_force(seed, customers, vehicles, one_way, mode):
    """With waiting, one-way times and, after the first era, fixed stops."""
    clairvoyant, clock = mode == "clairvoyant", "paper" if mode == "paper" else "causal"
    desk = dvrp.Dispatcher(
        random_instance(seed, customers, one_way),
        vehicles,
        clock=clock,
        clairvoyant=clairvoyant,
        seed=seed,
    )
    for now in 0, 60, 150:
        expected = brute_force_front(freeze(desk._state.fleet, now, clairvoyant))
        front = desk.plan(now)
        assert_front_is(front, expected)
        desk.commit(front[0])


@presets
def test_a_customer_who_has_not_asked_changes_no_earlier_era(preset):
    runs = []
    for last in (50, 50), (900, -300):
        points = np.vstack([np.random.default_rng(1).uniform(0, 100, (15, 2)), last])
        instance = dvrp.Instance.from_coordinates(
            points, request_times=[0] * 6 + [*range(10, 100, 10), 140]
        )
        runs.append(
            dvrp.solve(
                instance, 2, eras=4, era_length=50, decide=dvrp.greed(1), preset=preset, **QUICK
            )
        )
    assert runs[0].eras[:3] == runs[1].eras[:3]
    assert runs[0].eras[3] != runs[1].eras[3]


@presets
def test_one_seed_gives_one_run_whatever_the_workers(small, preset):
    options = {
        "preset": preset,
        "decide": dvrp.random_choice(),
        "evaluations": 300 if preset == "paper" else 5000,
    }
    first = dvrp.solve(small, 2, **options)
    assert dvrp.solve(small, 2, seed=first.settings["seed"], workers=3, **options) == first


def test_users_random_operator_is_repeatable_on_threads(small):
    def toolbox(era):
        made = dvrp.make_toolbox(era)
        made.register("mutate", lambda plan: random.shuffle(plan.p) or (plan,))
        return made

    assert dvrp.solve(small, toolbox=toolbox, seed=1) == dvrp.solve(
        small, toolbox=toolbox, seed=1, workers=2
    )


def test_the_callers_random_state_is_left_alone(small):
    before = random.getstate(), np.random.get_state()[1].tolist()
    dvrp.solve(small, evaluations=1, decide=dvrp.random_choice())
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before


SQUARE = np.array([(0, 0), (0, 1), (1, 1), (1, 0)])


@presets
@pytest.mark.parametrize(
    ("points", "places", "vehicles", "front"),
    [
        (SQUARE[:1], {}, 2, [(0, 0)]),
        (SQUARE[:2], {"end_depot": 1}, 1, [(1, 0)]),
        (SQUARE[:2], {}, 3, [(2, 0)]),
        (SQUARE[:2], {"mandatory": [0, 0]}, 1, [(0, 1), (2, 0)]),
        (SQUARE, {"mandatory": [0] * 4}, 1, [(0, 3), (2, 2), (2 + 2**0.5, 1), (4, 0)]),
        (SQUARE, {}, 9, [(2 * 2**0.5, 0)]),
        (np.ones((9, 2)), {"mandatory": [0, 1, 1, 1, 1, 0, 0, 0, 0]}, 2, [(0, 0)]),
        (SQUARE * 1e-6, {}, 1, [(4e-6, 0)]),
        (SQUARE * 1e9, {}, 1, [(4e9, 0)]),
    ],
)
def test_edge_cases(preset, points, places, vehicles, front):
    """Without late requests, one era is enough."""
    (era,) = dvrp.solve(
        dvrp.Instance.from_coordinates(points, **places), vehicles, preset=preset, **QUICK
    ).eras
    assert_front_is(era.front, front)


def test_requests_after_the_last_era_are_too_late(line):
    assert dvrp.solve(line, eras=1).statuses == {"a": "served", "b": "too late", "c": "too late"}
    assert dvrp.solve(line, eras=2, era_length=9, decide=dvrp.greed(0)).statuses["b"] == "declined"


@given(st.floats(1e-6, 1e9), st.integers(2, 40))
def test_the_last_era_knows_the_last_request(last, eras):
    times = era_times(dvrp.Instance.from_coordinates(SQUARE[:2], request_times=[0, last]), eras)
    assert len(times) == eras and last <= times[-1] == pytest.approx(last)


def test_an_era_at_every_request(line):
    seen = []
    run = dvrp.solve(line, eras="requests", callback=seen.append)
    assert [(era.time, era.known) for era in seen] == [(0, 1), (5, 2), (25, 3)]
    assert tuple(seen) == run.eras


def test_a_thinned_front_keeps_both_ends():
    instance = dvrp.Instance.from_coordinates([(x, 0) for x in range(41)], mandatory=[0] * 41)
    front = dvrp.solve(instance, front_size=5, **QUICK).eras[0].front
    assert_front_is(front, [(0, 40), (20, 30), (40, 20), (60, 10), (80, 0)])


def test_a_shared_depot_leaves_no_vehicle_idle():
    """Twelve spokes of equal length: the least makespan needs a vehicle on each."""
    spokes = [r * np.exp(2j * np.pi * k / 12) for k in range(12) for r in range(96, 101)]
    instance = dvrp.Instance.from_coordinates([(0, 0), *((z.real, z.imag) for z in spokes)])
    assert dvrp.solve(instance, 12, seed=1).makespan == pytest.approx(200)


def test_promises_are_kept(small):
    options = {"decide": dvrp.per_era([1, 1, 1, 0]), **QUICK}
    assert any(era.dropped for era in dvrp.solve(small, **options).eras)
    run = dvrp.solve(small, promise=True, **options)
    assert {run.statuses[id] for era in run.eras for id in era.plan.tours[0]} == {"served"}
    assert_drivable(run, small)


def test_a_checkpoint_goes_on_to_the_unbroken_run(small, tmp_path):
    def interrupt(era):
        if era.front.number == 2:
            raise KeyboardInterrupt

    path, seen = tmp_path / "day.json", []
    with pytest.raises(KeyboardInterrupt):
        dvrp.solve(small, 2, checkpoint=path, callback=interrupt, **QUICK)
    for instance, changes, cause in (
        (replace(small, day_start="08:00:00"), {}, "another instance"),
        (small, {"seed": 2}, "seed is 1, not 2"),
        (small, {"decide": dvrp.knee()}, "decide"),
        (small, {"eras": 5}, "times"),
    ):
        with pytest.raises(dvrp.InputError, match=cause):
            dvrp.solve(instance, 2, checkpoint=path, **QUICK | changes)
    assert dvrp.solve(small, 2, checkpoint=path, callback=seen.append, **QUICK) == dvrp.solve(
        small, 2, **QUICK
    )
    assert len(seen) == 4


@pytest.mark.parametrize(
    "options",
    [
        {"vehicles": 0},
        {"eras": 0},
        {"era_length": -1},
        {"seconds": float("nan")},
        {"preset": "best"},
        {"decide": 0.5},
        {"workers": 0},
        {"seed": -1},
        {"toolbox": 3},
    ],
)
def test_bad_settings_are_named(line, options):
    with pytest.raises(dvrp.InputError, match=next(iter(options))):
        dvrp.solve(line, **options)
