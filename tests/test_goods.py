"""Goods and the crews' rules, against brute force and plain timing."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp
from deap_dvrp import operators

from .hauled import BREAK, assert_keeps_the_rules, brute_force, counted, day_of, goods_day, trips
from .test_cost import pairs, points, seeds


def assert_equals_brute_force(day, seed, pair, clairvoyant, tolerance=1e-5):
    options = {"objectives": pair, "clairvoyant": clairvoyant}
    desk = dvrp.Dispatcher(*day, seed=seed, evaluations=1, **options)
    for now in 0, 50, 150:
        stranded, expected = brute_force(desk, now, **options)
        front = desk.plan(now)
        assert {len(plan.stranded) for plan in front} == {stranded}
        assert points(front) == pytest.approx(np.array(expected), abs=tolerance)
        assert_keeps_the_rules(desk, front, now)
        desk.commit(front[seed % len(front)])


@settings(max_examples=70)
@given(seeds, st.sampled_from([1, 2, 3, 3, 4]), pairs, st.booleans(), st.booleans())
def test_the_front_equals_brute_force(seed, customers, pair, clairvoyant, crews):
    assert_equals_brute_force(goods_day(seed, customers, crews), seed, pair, clairvoyant)


@pytest.mark.parametrize("pair", ["makespan,missed", "cost,missed"])
def test_the_search_itself_reaches_the_exact_front(monkeypatch, pair):
    """Without the exact start that so small an era gets."""
    options, equal = {"clairvoyant": True, "objectives": pair}, 0
    exact = [
        points(dvrp.Dispatcher(*goods_day(s, 6, s % 2), evaluations=1, **options).plan())
        for s in range(20)
    ]
    for name in "EXACT_ERA", "EXACT_TRIPS":
        monkeypatch.setattr(f"deap_dvrp._search.greedy.{name}", 0)
    for seed, expected in enumerate(exact):
        day = goods_day(seed, 6, seed % 2)
        found = points(dvrp.Dispatcher(*day, seed=seed, evaluations=12_000, **options).plan())
        equal += len(found) == len(expected) and np.allclose(found, expected)
    assert equal >= 19


@settings(max_examples=25)
@given(seeds, pairs, st.sampled_from(["memetic", "memetic", "paper"]), st.booleans())
def test_a_day_goes_as_its_last_plan_says(seed, pair, preset, clairvoyant):
    options = {"preset": preset, "evaluations": 300, "objectives": pair, "clairvoyant": clairvoyant}
    desk = dvrp.Dispatcher(*goods_day(seed, 22, seed % 3), seed=seed, **options)
    for now in 0, 50, 150:
        front = desk.plan(now)
        assert_keeps_the_rules(desk, front, now)
        plan, run = desk.commit(front[seed % len(front)]).plan, desk.run()
        assert run.schedule(-1) == list(map(list, desk.routes))
        assert (run.distance, run.makespan) == pytest.approx((plan.distance, plan.makespan))
        if all(own.reload in (None, "", own.start) for own in run.vehicles):  # Else see start_hold.
            waiting = sum(day.waiting for day in dvrp.measures.workloads(run))
            assert (run.cost, waiting) == pytest.approx((plan.cost, plan.waiting), abs=1e-5)


@settings(max_examples=60)
@given(seeds, pairs)
def test_any_vectors_are_a_valid_plan_with_these_routes(seed, pair):
    instance, fleet = goods_day(seed, 14, seed % 2)
    era = dvrp.Era.first(instance, fleet, clairvoyant=True, objectives=pair)
    plan, fleet = operators.init_individual(era=era), dvrp.Dispatcher(instance, fleet).vehicles
    plan.r = np.random.default_rng(seed).random(len(plan.r)) < 0.3
    for name in "mut_flip_swap", "ls_lkh", "ls_polish", "mut_ruin_recreate":
        getattr(operators, name)(plan, era=era)
        for own, route in zip(fleet, plan.routes(era), strict=True):
            stops = [
                stop
                for id, r in zip(route.stops, route.reloads)
                for stop in [own.reload] * int(r) + [id]
            ]
            if stops and route.break_begins is not None:
                tries = ([*stops[:at], BREAK, *stops[at:]] for at in range(len(stops) + 1))
                days = [day for each in tries if (day := day_of(instance, own, [], each, 0))]
                assert pytest.approx((route.finish, route.cost)) in days
            elif stops:
                assert (route.finish, route.cost) == pytest.approx(
                    day_of(instance, own, [], stops, 0)
                )
            loads = []
            for _, trip in trips(instance, own, stops):
                for index in range(len(trip)):
                    done = {place.pickup_id for place in trip[: index + 1]}
                    held = [place.demand for place in trip[: index + 1] if place.id not in done]
                    held += [place.delivery for place in trip[index + 1 :]]
                    loads.append(sum(sum(counted(load).values()) for load in held))
            assert route.loads.reshape(len(loads), -1 if loads else 0).sum(axis=1) == pytest.approx(
                loads
            )
