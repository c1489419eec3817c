"""Cost as an objective, against brute force and plain timing."""

import numpy as np
import pytest
from deap import tools
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp
from deap_dvrp import operators

from .ruled import assert_keeps_the_rules, brute_force, costly_day, figures, finish

seeds = st.integers(0, 10**6)
PAIRS = ["makespan,missed", "cost,missed", "cost,makespan"]
pairs = st.sampled_from(PAIRS)


def points(front):
    return np.array([[getattr(plan, name) for name in front.objectives] for plan in front])


@settings(max_examples=70)
@given(seeds, st.sampled_from([1, 3, 4, 5, 5, 6]), pairs, st.booleans())
def test_the_front_equals_brute_force(seed, customers, pair, clairvoyant):
    options = {"objectives": pair, "clairvoyant": clairvoyant}
    desk = dvrp.Dispatcher(*costly_day(seed, customers), seed=seed, evaluations=1, **options)
    for now in 0, 50, 150:
        stranded, expected = brute_force(desk, now, "causal", **options)
        front = desk.plan(now)
        assert {len(plan.stranded) for plan in front} == {stranded}
        assert points(front) == pytest.approx(np.array(expected), abs=1e-5)
        assert_keeps_the_rules(desk, front, now)
        desk.commit(front[seed % len(front)])


@pytest.mark.parametrize("pair", PAIRS[1:])
def test_the_search_itself_reaches_the_exact_front(monkeypatch, pair):
    """Without the exact start that so small an era gets."""
    monkeypatch.setattr("deap_dvrp._search.greedy.EXACT_ERA", 0)
    equal = 0
    for seed in range(15):
        desk = dvrp.Dispatcher(*costly_day(seed, 5), clairvoyant=True, seed=seed, objectives=pair)
        found, expected = points(desk.plan()), brute_force(desk, 0, "causal", True, pair)[1]
        equal += len(found) == len(expected) and np.allclose(found, expected)
    assert equal >= 14


@settings(max_examples=20)
@given(seeds, pairs, st.sampled_from(["causal", "paper"]), st.sampled_from(["memetic", "paper"]))
def test_a_day_costs_what_its_last_plan_says(seed, pair, clock, preset):
    options = {"preset": preset, "evaluations": 200, "clock": clock, "objectives": pair}
    desk = dvrp.Dispatcher(*costly_day(seed, 25), seed=seed, **options)
    for now in 0, 50, 150:
        front = desk.plan(now)
        assert_keeps_the_rules(desk, front, now, clock)
        plan, run = desk.commit(front[seed % len(front)]).plan, desk.run()
        assert run.schedule(-1) == list(map(list, desk.routes))
        waiting = sum(day.waiting for day in dvrp.measures.workloads(run))
        driven = run.cost, run.distance, waiting, run.makespan
        assert driven == pytest.approx(
            (plan.cost, plan.distance, plan.waiting, plan.makespan), abs=1e-5
        )


@settings(max_examples=40)
@given(seeds, pairs)
def test_routes_are_those_that_the_rules_leave(seed, pair):
    instance, fleet = costly_day(seed, 14)
    era = dvrp.Era.first(instance, fleet, clairvoyant=True, objectives=pair)
    plan, fleet = operators.init_individual(era=era), dvrp.Dispatcher(instance, fleet).vehicles
    for operator in operators.mut_flip_swap, operators.ls_lkh, operators.mut_ruin_recreate:
        operator(plan, era=era)
        for vehicle, route, tour in zip(fleet, plan.routes(era), plan.tours(era), strict=True):
            day = instance, vehicle, [], tour, 0
            assert route.stops == tour == tuple(era.ids[route.customers])
            assert route.finish == pytest.approx(finish(*day))
            own = figures(*day, vehicle.time_cost or "cost" in pair)
            assert (route.cost, route.distance, route.waiting) == pytest.approx(own, abs=1e-5)
            assert route.loads == pytest.approx(np.cumsum([instance.place(c).demand for c in tour]))
            legs = instance.leg_times([vehicle.start, *tour])
            assert route.arrive - route.depart == pytest.approx(legs)


@pytest.fixture
def afternoon():
    """Near x = 30: one is open all day, three from 300 to 390, and two from 360 to 375."""
    return dvrp.Instance.from_coordinates(
        [(x, 0) for x in (0, 30, 32, 34)],
        ids=["yard", "one", "two", "three"],
        service_times=[0, 5, 5, 5],
        window_starts=[0, 60, 360, 300],
        window_ends=[480, 480, 375, 390],
    )


def test_one_vehicle_of_three_goes_and_leaves_as_late_as_it_can(afternoon):
    """Three orders drive 68. The one that ends first waits least if it leaves at 314."""
    run = dvrp.solve(afternoon, 3, objectives="cost", seed=1)
    plan = run.eras[0].plan
    assert plan.tours == (("one", "three", "two"), (), ())
    assert (plan.cost, plan.vehicles, plan.makespan) == (68, 1, 397)
    assert (run.routes[0][0].depart, plan.waiting) == pytest.approx((314, 0))
    assert run.eras[0].holds == ({"one": pytest.approx(314)}, {}, {})


@pytest.mark.parametrize(("time_cost", "leaves", "home"), [(0, 30, 448), (1, 314, 365)])
def test_while_more_is_to_come_only_unpaid_time_is_spent_out(afternoon, time_cost, leaves, home):
    desk = dvrp.Dispatcher(afternoon, [dvrp.Vehicle(time_cost=time_cost)], objectives="cost")
    desk.commit(desk.plan()[0], wait=True)
    assert (desk.routes[0][0].depart, desk.routes[0][-1].depart) == pytest.approx((leaves, home))


def test_a_held_vehicle_stays_held_when_its_first_stop_cancels(afternoon):
    desk = dvrp.Dispatcher(afternoon, objectives="cost")
    desk.commit(desk.plan()[0])
    desk.cancel("one", 10)
    assert [(stop.id, stop.depart) for stop in desk.routes[0][:2]] == [("three", 319), ("two", 358)]


def test_a_quote_takes_the_vehicle_that_costs_least(afternoon):
    """The second van could serve it sooner, but would cost 50 and its driving."""
    vans = [dvrp.Vehicle(), dvrp.Vehicle(fixed_cost=50)]
    desk = dvrp.Dispatcher(afternoon, vans, objectives="cost")
    desk.commit(desk.plan()[0])
    quote = desk.quote(x=-10, y=0, window_start=400)
    assert (quote.vehicle, quote.cost) == (0, pytest.approx(20))


def test_a_retired_vehicle_still_counts(line):
    vans = [dvrp.Vehicle(fixed_cost=7), dvrp.Vehicle(fixed_cost=100)]
    desk = dvrp.Dispatcher(line, vans, objectives="cost")
    desk.commit(desk.plan()[0])
    desk.retire(0, 1)
    assert [(plan.cost, plan.vehicles) for plan in desk.plan(6)] == [(27, 1), (167, 2)]


@pytest.mark.parametrize("customers", [3, 30])
@pytest.mark.parametrize("preset", ["memetic", "paper"])
def test_the_least_value_is_stranded(customers, preset):
    """The van has room for the first, or for all the others."""
    instance = dvrp.Instance.from_coordinates(
        [(0, 0), (30, 0), *((-5, y) for y in range(customers - 1))],
        demands=[0, customers - 1] + [1] * (customers - 1),
        values=[1, 100] + [1] * (customers - 1),
    )
    options = {"capacity": customers - 1, "preset": preset, "evaluations": 3000, "seed": 1}
    assert dvrp.solve(instance, **options).eras[0].plan.tours == (("1",),)


def test_finishing_sooner_costs_a_vehicle_for_each_direction():
    instance = dvrp.Instance.from_coordinates([(0, 0), (10, 0), (-10, 0)])
    vans = [dvrp.Vehicle(fixed_cost=5)] * 2
    run = dvrp.solve(instance, vans, objectives=("cost", "makespan"), seed=1)
    front = run.eras[0].front
    assert points(front).tolist() == [[45, 40], [50, 20]] and run.eras[0].chosen == 0
    assert dvrp.greed(1)(front) is dvrp.most_served(30)(front) is front[1]
    assert dvrp.measures.hypervolume(front, (51, 41)) == 6 + 20


def test_the_knee_is_that_of_the_fronts_own_objectives():
    plans = (
        dvrp.Plan(end, 0, (), cost=cost, objectives=("cost", "makespan"))
        for cost, end in [(10, 100), (12, 95), (14, 60), (50, 50)]
    )
    assert dvrp.knee()(dvrp.Front(tuple(plans))).cost == 14


def test_a_large_mixed_fleet_takes_the_right_vehicles():
    """Each of eight far spots has 30 parcels. One large van there is cheapest by far."""
    angles = np.repeat(np.arange(8), 30) * np.pi / 4
    spots = np.c_[np.cos(angles), np.sin(angles)] * 100
    instance = dvrp.Instance.from_coordinates([(0, 0), *spots], demands=[0] + [1] * 240)
    vans = [dvrp.Vehicle(capacity=10, fixed_cost=10)] * 30
    vans += [dvrp.Vehicle(capacity=30, fixed_cost=60)] * 10
    one, two = (
        dvrp.solve(instance, vans, objectives="cost", evaluations=40_000, seed=1, workers=workers)
        for workers in (1, 2)
    )
    assert one.cost == pytest.approx(8 * 260) and one.routes == two.routes


@pytest.mark.parametrize("pair", PAIRS[1:])
@pytest.mark.parametrize("focus", [False, dvrp.knee()])
def test_a_large_front_keeps_the_rules(pair, focus):
    instance = dvrp.generate_instance(210, window=200, demand=5, seed=2)
    options = {"clairvoyant": True, "capacity": 60, "front_size": 12, "focus": focus, "seed": 1}
    desk = dvrp.Dispatcher(instance, 30, objectives=pair, evaluations=30_000, **options)
    front = desk.plan()
    assert_keeps_the_rules(desk, front, 0)
    assert (np.sign(np.diff(points(front), axis=0)) == (1, -1)).all()


def test_foresight_prices_a_front_of_cost():
    today, *past = (dvrp.generate_instance(15, horizon=300, seed=seed) for seed in range(4))
    options = {"shift_end": 700, "history": past, "evaluations": 500, "seed": 1}
    run = dvrp.solve(today, 2, objectives="cost", eras=4, **options)
    for era in run.eras:
        assert era.plan.expected == min(plan.expected for plan in era.front)
        assert (np.diff(points(era.front)[:, 0]) > 0).all()


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("penalty", [False, True])
def test_a_registered_feasible_steers_as_a_penalty_does(seed, penalty):
    """Two far customers share a vehicle, and the neighbour of the first does not."""
    places = np.random.default_rng(1).uniform(-50, 50, (20, 2))
    instance = dvrp.Instance.from_coordinates([(0, 0), (50, 0), (-50, 0), (50, 1), *places])

    def toolbox(era):
        def feasible(plan):
            (tour,) = (tour for tour in plan.tours(era) if "1" in tour)
            return "2" in tour and "3" not in tour

        tools_ = dvrp.make_toolbox(era)
        if penalty:
            tools_.decorate("evaluate", tools.DeltaPenalty(feasible, 1e6))
        else:
            tools_.register("feasible", feasible)
        return tools_

    tours = dvrp.solve(instance, 3, toolbox=toolbox, seed=seed).eras[0].plan.tours
    assert [{"1", "2"}] == [{"1", "2", "3"} & set(tour) for tour in tours if "1" in tour]


@pytest.mark.parametrize("objectives", ["distance", "missed,cost", ("cost", "cost"), 3, ""])
def test_other_objectives_are_refused(line, objectives):
    with pytest.raises(dvrp.InputError, match="objectives must be one of"):
        dvrp.solve(line, objectives=objectives)
