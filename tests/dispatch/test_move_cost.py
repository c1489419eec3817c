"""With a move cost, a plan changes only where that pays."""

import math
from itertools import pairwise, permutations, product

import numpy as np
import pytest

import deap_dvrp as dvrp


def disturbed(seed, move_cost, objectives, **rules):
    """Five customers are planned on two vehicles, and then one of these is held up."""
    points = np.random.default_rng(seed).uniform(0, 100, (6, 2))
    vans = [dvrp.Vehicle(distance_cost=0, time_cost=1, **rules) for _ in "ab"]
    day = dvrp.Instance.from_coordinates(points, request_times=None, service_times=[0] + [9] * 5)
    options = {"move_cost": move_cost, "objectives": objectives, "evaluations": 2000}
    desk = dvrp.Dispatcher(day, vans, seed=seed, **options)
    for id, vehicle in zip("12345", "00011"):
        desk.correct(id, vehicle=vehicle)
    desk.commit(desk.plan()[0])
    for id in "12345":
        desk.correct(id, vehicle=None)
    desk.delay(0, 60)
    return desk, points


def brute_force(points, by_cost, move_cost):
    def takes(tour):
        paths = ([0, *order, 0] for order in permutations(tour))
        ways = (sum(math.dist(points[a], points[b]) for a, b in pairwise(p)) for p in paths)
        return min(ways) + 9 * len(tour)

    prices = []
    for owners in product((0, 1), repeat=5):
        own = [takes([c + 1 for c in range(5) if owners[c] == k]) for k in (0, 1)]
        first = sum(own) if by_cost else max(own[0] and own[0] + 60, own[1])
        prices.append(first + move_cost * sum(np.not_equal(owners, [0, 0, 0, 1, 1])))
    return min(prices)


@pytest.mark.parametrize("rules", [{}, {"max_stops": 9, "reload": "0"}], ids=["plain", "goods"])
@pytest.mark.parametrize("objectives", ["makespan,missed", "cost"])
@pytest.mark.parametrize("move_cost", [0, 10, 35, 500])
def test_the_plan_is_the_best_with_its_moves_and_has_its_true_figures(move_cost, objectives, rules):
    for seed in range(3):
        desk, points = disturbed(seed, move_cost, objectives, **rules)
        (plan,) = desk.plan()
        first = plan.cost if objectives == "cost" else plan.makespan
        best = brute_force(points, objectives == "cost", move_cost)
        assert first + move_cost * plan.moved == pytest.approx(best)
        assert len(desk.commit(plan).moved) == plan.moved
        run = desk.run()
        assert (run.cost, run.makespan) == pytest.approx((plan.cost, plan.makespan))


def test_a_front_stays_sorted_by_its_true_figures(small):
    run = dvrp.solve(small, 3, eras=5, seed=1, evaluations=2000, move_cost=15)
    for era in run.eras:
        assert all(a.makespan < b.makespan and a.missed > b.missed for a, b in pairwise(era.front))
        assert era.plan.moved == len(era.moved)


@pytest.mark.parametrize("objectives, share", [("cost", 0.1), ("makespan", 0)])
def test_by_default_only_a_live_day_for_cost_has_one(objectives, share, tmp_path):
    day = dvrp.Instance.from_coordinates([(0, 0), (10, 0), (20, 0)])
    desk = dvrp.Dispatcher(day, 2, objectives=objectives)
    desk.commit([["1", "2"], []])
    assert desk.era_at().move_cost == desk.run().settings["move_cost"] == 0
    desk.request("new", x=5, y=5)
    desk.save(tmp_path / "day.json")
    assert dvrp.Dispatcher.load(tmp_path / "day.json").era_at().move_cost == share * 40 / 2
