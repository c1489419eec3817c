"""Windows, loads, values, skills, shifts and depots."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp
from deap_dvrp import operators

from .ruled import assert_keeps_the_rules, brute_force, finish, random_day

seeds = st.integers(0, 10**6)
modes = st.sampled_from(["causal", "paper", "clairvoyant"])


def options(mode):
    return {"clairvoyant": mode == "clairvoyant", "clock": "paper" if mode == "paper" else "causal"}


@settings(max_examples=60)
@given(seeds, st.sampled_from([1, 3, 4, 5, 5, 6, 6, 7]), modes)
def test_the_front_equals_brute_force(seed, customers, mode):
    desk = dvrp.Dispatcher(
        *random_day(seed, customers), seed=seed, evaluations=4000, **options(mode)
    )
    for now in 0, 50, 150:
        stranded, expected = brute_force(desk, now, **options(mode))
        front = desk.plan(now)
        assert {len(plan.stranded) for plan in front} == {stranded}
        assert np.array([(p.makespan, p.missed) for p in front]) == pytest.approx(
            np.array(expected)
        )
        assert_keeps_the_rules(desk, front, now, options(mode)["clock"])
        desk.commit(front[seed % len(front)])


@settings(max_examples=15)
@given(seeds, modes, st.sampled_from(["memetic", "paper"]))
def test_larger_days_keep_the_rules(seed, mode, preset):
    budget = {"preset": preset, "evaluations": 200, "promise": True, "seed": seed}
    desk = dvrp.Dispatcher(*random_day(seed, 25), **budget, **options(mode))
    for now in 0, 50, 150:
        front = desk.plan(now)
        assert_keeps_the_rules(desk, front, now, options(mode)["clock"])
        desk.commit(front[-1])
        assert desk.run().schedule(-1) == list(map(list, desk.routes))
    assert desk.run().makespan == pytest.approx(front[-1].makespan)


@settings(max_examples=60)
@given(seeds)
def test_any_vectors_decode_to_a_valid_plan_that_evaluate_prices(seed):
    instance, fleet = random_day(seed, 14)
    era, desk = dvrp.Era.first(instance, fleet, clairvoyant=True), dvrp.Dispatcher(instance, fleet)
    plan = operators.init_individual(era=era)
    for operator in (
        operators.mut_flip_swap,
        operators.ls_lkh,
        operators.mut_ruin_recreate,
        operators.ls_polish,
    ):
        operator(plan, era=era)
        tours = plan.tours(era)
        ends = [finish(instance, v, [], tour, 0) for v, tour in zip(desk.vehicles, tours)]
        out = [c for c in instance.customers if not any(c.id in tour for tour in tours)]
        priced, plain = operators.evaluate(plan, era=era), (max(ends), sum(c.value for c in out))
        if any(c.mandatory for c in out):
            assert priced[1] > sum(c.value for c in instance.customers if not c.mandatory)
        else:
            assert priced == pytest.approx(plain)


def test_the_search_itself_reaches_the_exact_front(monkeypatch):
    """Without the exact start that so small an era gets."""
    monkeypatch.setattr("deap_dvrp._search.greedy.EXACT_ERA", 0)
    equal = 0
    for seed in range(20):
        desk = dvrp.Dispatcher(*random_day(seed, 6), clairvoyant=True, seed=seed)
        found = [(p.makespan, p.missed) for p in desk.plan()]
        expected = brute_force(desk, 0, "causal", True)[1]
        equal += len(found) == len(expected) and np.allclose(found, expected)
    assert equal >= 19


@pytest.fixture
def appointments():
    """On a line: a at 10 is an afternoon appointment, b at 20 is worth 5, and the rest are not to
    be had."""
    return dvrp.Instance.from_coordinates(
        [(x, 0) for x in (0, 10, 20, 30, 40, 50)],
        ids=["yard", "a", "b", "gas", "piano", "soon"],
        mandatory=[0, 1, 0, 1, 0, 1],
        window_starts=[None, 100, None, None, None, None],
        window_ends=[None, 120, None, None, None, 49],
        values=[None, None, 5, None, 2, None],
        demands=[None, 1, 1, 1, 900, 1],
        skills=["", "", "", "gas", "", ""],
    )


def test_a_day_that_cannot_be_met_in_full_by_hand(appointments, tmp_path):
    run = dvrp.solve(
        appointments,
        [
            dvrp.Vehicle("van", capacity=500, shift_end=200),
            dvrp.Vehicle(shift_start=300, capacity=0),
        ],
        seed=1,
    )
    plan = run.eras[0].plan
    assert (plan.makespan, plan.missed, plan.unserved, plan.stranded) == (
        110,
        2,
        1,
        ("gas", "soon"),
    )
    assert [(s.id, s.depart, s.arrive) for s in run.routes[0]] == [
        ("b", 0, 20),
        ("a", 90, 100),
        ("yard", 100, 110),
    ]
    assert run.reasons == {
        "gas": "no vehicle has the skill",
        "piano": "too heavy for every vehicle; split it into 2 orders",
        "soon": "cannot be reached in its window; vehicle van could take it, "
        "but then soon is 1 late",
    }
    assert (run.statuses["gas"], run.settings["decide"]) == ("stranded", "most_served()")
    run.save(tmp_path / "run.json")
    assert dvrp.Run.load(tmp_path / "run.json") == run


def test_a_vehicle_that_has_come_home_is_empty():
    instance = dvrp.Instance.from_coordinates(
        [(0, 0), (10, 0), (0, 10)], request_times=[0, 0, 50], demands=[0, 5, 5], mandatory=[0, 1, 1]
    )
    assert dvrp.solve(instance, capacity=5, eras="requests").makespan == 70
    assert dvrp.solve(instance, capacity=5, clairvoyant=True).eras[0].plan.stranded == ("2",)


def test_planning_again_strands_nobody_whom_the_committed_plan_keeps():
    """Not even under an algorithm that forgets everything."""
    instance = dvrp.generate_instance(20, dynamic=0, window=60, horizon=300, seed=2)
    calls = []

    def forgetful(population, toolbox):
        calls.append(1)
        return dvrp.evolve(population, toolbox) if len(calls) == 1 else toolbox.population(n=3)

    run = dvrp.solve(
        instance, 6, eras=3, era_length=40, algorithm=forgetful, seed=1, evaluations=5000
    )
    assert [len(era.plan.stranded) for era in run.eras] == [len(run.eras[0].plan.stranded)] * 3


def test_a_missing_road_is_never_driven():
    matrix = np.random.default_rng(1).uniform(1, 9, (13, 13))
    matrix[np.random.default_rng(2).random((13, 13)) < 0.5] = np.inf
    instance = dvrp.Instance.from_matrix(matrix)
    for preset in "memetic", "paper":
        run = dvrp.solve(instance, 2, preset=preset, seed=1, evaluations=3000)
        for route in run.routes:
            assert np.isfinite(instance.leg_times(["0", *(stop.id for stop in route)])).all()
        assert preset == "paper" or not run.eras[0].plan.stranded


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda i: dvrp.Place("a", window_start=5, window_end=4), "closes at 4, before it opens"),
        (lambda i: dvrp.Place("a", demand=-1), "demand of 'a'"),
        (lambda i: dvrp.Place("a", value=0), "value of 'a'"),
        (lambda i: dvrp.Vehicle(shift_start=9, shift_end=8), "ends at 8"),
        (lambda i: dvrp.solve(i, [dvrp.Vehicle(start="a")]), "'a' is no depot"),
        (lambda i: dvrp.solve(i, [dvrp.Vehicle("x")] * 2), "'x' is repeated"),
        (lambda i: dvrp.solve(i, []), "number of vehicles"),
        (lambda i: dvrp.solve(i, capacity=-1), "capacity"),
        (lambda i: dvrp.solve(i, shift_end="16:00"), "--day-start"),
    ],
)
def test_contradictions_are_named(line, make, cause):
    with pytest.raises(dvrp.InputError, match=cause):
        make(line)
