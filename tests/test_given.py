"""Plans that the user gives: judged against plain timing, started from, locked and committed."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp

from .hauled import BREAK, goods_day, jammed_day, late_day, late_day_of
from .test_cost import pairs, seeds


def random_plan(instance, vehicles, seed):
    """Most pairs stay together and in order, so that some plans are valid."""
    random, tours = np.random.default_rng(seed), [[] for _ in vehicles]
    share, owners = random.uniform(0.2, 1), {}
    for place in instance.customers:
        k = random.integers(len(tours)) if random.random() < share else None
        k = owners[place.id] = owners.get(place.pickup_id, k) if random.random() < 0.9 else k
        if k is not None:
            at = random.integers(len(tours[k]) + 1)
            tours[k].insert(len(tours[k]) if place.pickup_id and at else at, place.id)
    for own, tour in zip(vehicles, tours):
        if tour[1:] and own.reload and random.random() < 0.5:
            tour.insert(random.integers(1, len(tour)), own.reload)
        if tour and own.break_time and random.random() < 0.7:
            tour.insert(random.integers(len(tour) + 1), BREAK)
    return tours


@settings(max_examples=150)
@given(seeds, st.sampled_from([goods_day, late_day, jammed_day]), st.booleans())
def test_the_verdict_and_the_cost_are_those_of_plain_timing(seed, make, crews):
    instance, fleet = make(seed, 5, crews)
    tours = random_plan(instance, dvrp.Dispatcher(instance, fleet).vehicles, seed)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*breaks are put in")
        run = dvrp.check_plan(instance, tours, fleet, objectives="cost")
    plan = run.eras[0].plan
    assert plan.tours == tuple(tuple(x for x in own if x in run.statuses) for own in tours)
    days = [
        late_day_of(instance, own, [], list(stops), 0, own.time_cost > 0)
        for own, stops in zip(run.vehicles, plan.stops)
    ]
    assert {b.vehicle for b in plan.broken} == {k for k, day in enumerate(days) if not day}
    assert (run.cost, run.makespan) == pytest.approx((plan.cost, plan.makespan))
    if not plan.broken and all(own.reload in ("", own.start) for own in run.vehicles):
        assert plan.cost == pytest.approx(sum(day[1] for day in days), abs=1e-4)


@pytest.fixture
def street():
    """A depot at 0, and a, b and c at 10, 20 and 30 minutes along one street."""
    return dvrp.Instance.from_coordinates(
        [(0, 0), (10, 0), (20, 0), (30, 0)],
        ids=["depot", "a", "b", "c"],
        window_ends=[None, 38, None, None],
        demands=[0, {"kg": 30}, {"kg": 60}, {"kg": 50}],
    )


def test_each_breach_is_named_with_its_amount(street, tmp_path):
    van = dvrp.Vehicle("van", capacity=100, shift_end=55, max_stops=2, max_distance=50)
    run = dvrp.check_plan(street, {"van": ["c", "b", "a"]}, [van])
    assert [(own.rule, own.amount, own.text) for own in run.eras[0].plan.broken] == [
        ("window", 12, "a is 12 late"),
        ("capacity", 40, "vehicle van carries 40 kg too much after a"),
        ("shift_end", 5, "vehicle van ends 5 after its shift"),
        ("max_stops", 1, "vehicle van has 1 stop too many"),
        ("max_distance", 10, "vehicle van drives 10 too far"),
    ]
    run.save(tmp_path / "run.json")
    assert dvrp.Run.load(tmp_path / "run.json").eras[0].plan.broken == run.eras[0].plan.broken


@settings(max_examples=25)
@given(seeds, pairs, st.sampled_from(["memetic", "memetic", "paper"]))
def test_a_search_mends_a_plan_and_never_ends_worse_than_a_valid_one(seed, pair, preset):
    instance, fleet = goods_day(seed, 12, seed % 2)
    options = {"objectives": pair, "clairvoyant": True, "seed": seed}
    good = dvrp.solve(instance, fleet, evaluations=1500, **options).eras[0].plan
    options |= {"evaluations": 1, "preset": preset}
    run = dvrp.solve(instance, fleet, start_from=good, **options)

    def merit(plan):
        lost = sum(instance.place(id).value for id in plan.stranded)
        return round(lost, 6), round(plan.missed, 6), getattr(plan, plan.objectives[0])

    assert not run.start.broken and run.start.stops == good.stops
    assert merit(run.eras[0].plan) <= (*merit(good)[:2], merit(good)[2] + 1e-6)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*breaks are put in")
        run = dvrp.solve(
            instance, fleet, start_from=random_plan(instance, run.vehicles, seed), **options
        )
    assert not dvrp.check_plan(instance, run, fleet).eras[0].plan.broken


def test_a_locked_route_stays_all_day(small, tmp_path):
    known = [own.id for own in small.customers if not own.request_time]
    plan = {"red": known[3::-1], "blue": known[4:]}
    options = {"seed": 1, "evaluations": 300, "checkpoint": tmp_path / "day.sqlite"}
    run = dvrp.solve(small, start_from=plan, lock="red", **options)
    alone = dvrp.check_plan(small, plan)
    assert run.routes[0] == alone.routes[0] and len(run.routes[1]) > len(alone.routes[1])
    assert (run.cost, run.makespan) == pytest.approx(
        (run.eras[-1].plan.cost, run.eras[-1].plan.makespan)
    )
    assert {plan.tours[0] for plan in run.eras[0].front} == {tuple(known[3::-1])}
    assert run == dvrp.solve(small, start_from=plan, lock="red", **options)
    run.save(tmp_path / "run.json")
    assert dvrp.Run.load(tmp_path / "run.json") == run


def test_a_locked_route_may_break_a_rule(street):
    with pytest.warns(UserWarning, match="locked route breaks a rule, and stays: a is 12 late"):
        run = dvrp.solve(street, 2, start_from=[["c", "a"]], lock=[0], evaluations=1)
    assert run.eras[0].plan.tours == (("c", "a"), ("b",))


@pytest.mark.parametrize("price, moved", [(5, ("b",)), (45, ())])
def test_a_move_is_made_only_if_it_pays(street, price, moved):
    """The second van drives 40 for b, which the first one passes."""
    options = {"objectives": "cost", "move_cost": price, "evaluations": 1}
    run = dvrp.solve(street, 2, start_from=[["a", "c"], ["b"]], **options)
    assert (run.start.cost, run.cost, run.eras[0].moved) == (100, 100 - 40 * len(moved), moved)


@pytest.mark.parametrize(
    "options, error",
    [
        ({"lock": "0"}, "--start-from names"),
        ({"start_from": [["a"]], "lock": "red"}, "lock must be one of 0"),
        ({"start_from": [["a", "c"]], "lock": "0"}, "'c' on its route ask later"),
        ({"start_from": [["a"], ["b"]], "vehicles": 1}, "has 2 vehicles, but the day has 1"),
        ({"start_from": ["a"]}, "a list of ids for each vehicle"),
    ],
)
def test_a_wrong_start_is_refused(line, options, error):
    with pytest.raises(dvrp.InputError, match=error):
        dvrp.solve(line, **options)


def ids(desk):
    return [[stop.id for stop in route if stop.id != "depot"] for route in desk.routes]


def test_a_live_day_commits_a_plan_by_hand(street):
    desk = dvrp.Dispatcher(street, [dvrp.Vehicle("red"), dvrp.Vehicle("blue")])
    desk.commit({"red": ["a", "b", "c"]})
    record = desk.commit({"blue": ["c"]}, now=5)
    assert (ids(desk), record.moved, record.plan.cost) == ([["a", "b"], ["c"]], ("c",), 100)
    desk.commit({"red": ["a"], "blue": ["c", "b"]}, now=6)
    assert ids(desk) == [["a"], ["c", "b"]]
    for plan, error in ({"red": ["b", "a"]}, "'b' comes before"), ({"red": ["c"]}, "has set off"):
        with pytest.raises(dvrp.InputError, match=error):
            desk.commit(plan, now=7)
    assert (len(desk.eras), desk.now) == (3, 6)


def test_a_live_day_refuses_a_plan_that_breaks_a_rule(street):
    with pytest.raises(dvrp.InputError, match="breaks rules: a is 12 late"):
        dvrp.Dispatcher(street).commit({0: ["c", "b", "a"]})


def test_a_stop_goes_to_the_place_that_is_named(street):
    desk = dvrp.Dispatcher(street, 2)
    desk.commit([["a", "b", "c"]])
    assert (desk.assign("b", 0, before="a").cost, ids(desk)[0]) == (20, ["b", "a", "c"])
    with pytest.raises(dvrp.InputError, match="there: a is 12 late"):
        desk.assign("c", 0, after="depot")
    with pytest.raises(dvrp.InputError, match="'a' is not among the stops"):
        desk.assign("c", 1, after="a")
    desk.assign("c", 1, before="depot")
    assert ids(desk) == [["b", "a"], ["c"]]
