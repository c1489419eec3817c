"""The search of large eras."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from deap import tools

import deap_dvrp as dvrp
from deap_dvrp import operators
from deap_dvrp._model.day.instance import travel_of
from deap_dvrp._search import pressing, walk
from deap_dvrp._search.prices import unservable
from deap_dvrp._search.schedules import fullest, rounds

from ..naive import assert_drivable, brute_force_front, drive, random_instance, tours_of


@pytest.fixture(scope="module")
def large():
    return dvrp.generate_instance(240, dynamic=0.7, horizon=300, seed=1)


def first_front(instance, vehicles, **options):
    return dvrp.solve(instance, vehicles, clairvoyant=True, seed=1, **options).eras[0].front


def finishes(individual, era):
    return [drive(era, k, tour)[0] for k, tour in enumerate(tours_of(individual, era))]


def test_sweeps_come_close_to_brute_force(monkeypatch):
    monkeypatch.setattr(rounds, "LARGE", 2)
    monkeypatch.setattr(rounds, "uncovered", lambda era: 0.0)
    ratios = []
    for seed in range(6):
        instance, vehicles = random_instance(seed, 7, one_way=seed % 2), 1 + seed % 3
        front = first_front(instance, vehicles, evaluations=20_000)
        best = brute_force_front(dvrp.Era.first(instance, vehicles, clairvoyant=True))
        ratios += [min(p.makespan for p in front if p.unserved <= u) / least for least, u in best]
    assert min(ratios) > 1 - 1e-9 and np.mean(ratios) < 1.01


@pytest.mark.parametrize("mandatory", [0, 1])
def test_the_front_of_four_rays_is_the_one_by_hand(mandatory):
    """A vehicle takes each ray out and back. Every four customers left out save 2."""
    rays = [(d * x, d * y) for d in range(1, 61) for x, y in [(1, 0), (0, 1), (-1, 0), (0, -1)]]
    must = [False] + [True] * 120 * mandatory + [False] * (240 - 120 * mandatory)
    instance = dvrp.Instance.from_coordinates([(0, 0), *rays], mandatory=must)
    front = first_front(instance, 4, evaluations=100_000, front_size=241)
    expected = [
        (120 - unserved / 2, unserved) for unserved in range(sum(~np.array(must)) - 1, -1, -4)
    ]
    assert [(round(plan.makespan, 6), plan.unserved) for plan in front] == expected


def test_a_grid_is_toured_almost_without_a_diagonal():
    instance = dvrp.Instance.from_coordinates(list(itertools.product(range(16), repeat=2)))
    assert 256 <= first_front(instance, 1, evaluations=100_000)[0].makespan < 258


@pytest.mark.parametrize("focus", [False, True])
def test_one_seed_gives_one_front_whatever_the_workers(large, focus):
    fronts = [first_front(large, 3, evaluations=80_000, focus=focus, workers=n) for n in (1, 2, 5)]
    assert fronts[0] == fronts[1] == fronts[2]
    assert [fronts[0][0].unserved > 120, fronts[0][-1].unserved] == [True, 0]


@pytest.mark.parametrize("evaluations", [1, 30_000, 200_000])
def test_long_generations_spend_what_the_logbook_says(large, evaluations, schedules):
    run = dvrp.solve(large, 3, clairvoyant=True, seed=1, evaluations=evaluations)
    logbook, cost = run.eras[0].logbook, 4 * 6 * 240
    assert evaluations <= logbook[-1]["evaluations"] < evaluations + cost
    assert sum(each.steps for each in schedules) == pytest.approx(
        logbook[-1]["evaluations"], rel=0.005
    )
    assert len(logbook) <= min(30, evaluations // cost + 1)


@pytest.mark.parametrize("clock", ["causal", "paper"])
@pytest.mark.parametrize("one_way", [False, True])
def test_a_day_of_large_eras_can_be_driven(clock, one_way):
    instance = random_instance(2, 400, one_way)
    run = dvrp.solve(instance, 4, eras=3, era_length=40, clock=clock, seed=1, evaluations=20_000)
    assert sum(map(len, run.eras[1].front[-1].tours)) >= rounds.LARGE
    assert_drivable(run, instance)


@pytest.mark.parametrize(
    ("scale", "vehicles", "options"),
    [(0, 2, {}), (1e-9, 2, {}), (1e9, 2, {}), (1, 300, {}), (1, 2, {"front_size": 2})],
)
def test_odd_eras_get_both_ends(scale, vehicles, options):
    """On a line, the farthest customer served decides."""
    points = [(scale * x, 0) for x in range(211)]
    instance = dvrp.Instance.from_coordinates(points, mandatory=[x % 9 == 1 for x in range(211)])
    front = first_front(instance, vehicles, evaluations=50_000, **options)
    assert front[-1].unserved == 0
    assert [front[0].makespan, front[-1].makespan] == pytest.approx([416 * scale, 420 * scale])


def test_a_users_penalty_holds_in_a_large_era(large):
    def mine(era):
        toolbox = dvrp.make_toolbox(era)
        toolbox.decorate("evaluate", tools.DeltaPenalty(lambda plan: plan.a[:9].all(), 1e6))
        return toolbox

    front = first_front(large, 3, toolbox=mine, evaluations=12_000)
    assert len(front) > 5
    assert all({*map(str, range(1, 10))} <= set().union(*plan.tours) for plan in front)


@pytest.mark.parametrize("own", ["mutate", "generation_share"])
def test_generations_stay_short_for_a_mutation_or_by_a_setting_of_the_users(large, own):
    era = dvrp.Era.first(large, 3, clairvoyant=True)
    toolbox = dvrp.make_toolbox(era, front_size=5)
    toolbox.settings = replace(toolbox.settings, evaluations=60 * toolbox.settings.generation_cost)
    if own == "mutate":
        toolbox.register("mutate", operators.mut_flip_swap, era=era)
    else:
        toolbox.register("mutate", operators.mut_ruin_recreate, era=era, steps=10)
        toolbox.settings = replace(toolbox.settings, generation_share=0)
    assert len(dvrp.evolve(toolbox.initialize(), toolbox)[1]) == 60


@pytest.mark.parametrize(("step", "hottest"), [(2e-5, (1, 2.6)), (1e-4, (0.3, 1.3))])
def test_long_generations_keep_a_time_budget_and_heat_by_the_true_pace(
    large, monkeypatch, step, hottest
):
    """On a clock that only the sweeps advance."""
    now, heats, anneal = [0.0], [], walk.anneal
    dvrp.compile_kernels(goods=False)

    def timed(*args):
        now[0] += step * args[3].steps
        heats.append(args[3].temperature[1] / args[3].scale.leg)
        anneal(*args)

    monkeypatch.setattr("deap_dvrp._search.pace.perf_counter", lambda: now[0])
    monkeypatch.setattr(walk, "anneal", timed)
    toolbox = dvrp.make_toolbox(dvrp.Era.first(large, 3, clairvoyant=True))
    toolbox.settings = replace(toolbox.settings, evaluations=None, seconds=8)
    logbook = dvrp.evolve(toolbox.initialize(), toolbox)[1]
    assert now[0] == pytest.approx(8, abs=4000 * step) and len(logbook) < 30
    assert hottest[0] < max(heats) < hottest[1] and heats[-1] == pytest.approx(min(heats))


def test_the_restarts_that_follow_the_rounds_get_short_generations(schedules):
    instance = dvrp.generate_instance(200, dynamic=1, horizon=1e-3, seed=1)
    toolbox = dvrp.make_toolbox(dvrp.Era.first(instance, 2, clairvoyant=True), front_size=5)
    toolbox.register("mutate", toolbox.mutate, steps=10)
    settings = toolbox.settings
    spent = np.diff(dvrp.evolve(toolbox.initialize(), toolbox)[1].select("evaluations"))
    assert max(spent) > min(spent) and toolbox.settings is settings
    assert max(each.steps for each in schedules if not each.drift) == 10


@pytest.mark.parametrize("rule", ["shift_end", "capacity", "values", "window_ends"])
def test_four_rays_under_a_rule_by_hand(rule):
    """Each rule lets a vehicle go out to 50 on its ray, but for values, which leave the ends."""
    rays = [(d * x, d * y) for d in range(1, 61) for x, y in [(1, 0), (0, 1), (-1, 0), (0, -1)]]
    columns = {"values": [None] + [2] * 240, "window_ends": [None] + [50] * 240}
    instance = dvrp.Instance.from_coordinates(
        [(0, 0), *rays],
        mandatory=[False] + [True] * 120 + [False] * 120,
        demands=[None] + [1] * 240,
        **{name: column for name, column in columns.items() if name == rule},
    )
    limit = {name: most for name, most in [("shift_end", 100), ("capacity", 50)] if name == rule}
    front = first_front(instance, 4, evaluations=100_000, **limit)
    fullest = 0 if rule == "values" else 40
    levels = range(120, fullest - 1, -4)
    over = [min(p.makespan for p in front if p.unserved <= u) - (120 - u / 2) for u in levels]
    assert front[-1].unserved == fullest and min(over) > -1e-9 and np.mean(over) < 0.2


def test_a_fleet_that_is_just_enough_strands_nobody():
    """Twenty tours are drawn first, and each customer's window is around its time there."""
    random = np.random.default_rng(1)
    points, loads = random.uniform(-50, 50, (20, 12, 2)), np.tile(np.arange(1, 13), (20, 1))
    legs = np.linalg.norm(np.diff(points, axis=1, prepend=0), axis=2)
    times = (legs.cumsum(axis=1) + 40 * np.arange(12)).ravel()
    instance = dvrp.Instance.from_coordinates(
        [(0, 0), *points.reshape(-1, 2)],
        service_times=[0] + [40] * 240,
        window_starts=[None, *np.maximum(times - 1, 0)],
        window_ends=[None, *(times + 1)],
        demands=[None, *loads.ravel()],
    )
    options = {"capacity": 79}
    assert first_front(instance, 20, evaluations=1, **options)[0].stranded
    assert not first_front(instance, 20, evaluations=100_000, **options)[0].stranded


def test_nearby_search_untangles_a_circle():
    angles = np.linspace(0, 2 * np.pi, 30, endpoint=False)
    era = dvrp.Era.first(dvrp.Instance.from_coordinates(np.c_[np.cos(angles), np.sin(angles)]))
    (plan,) = operators.ls_nearby(operators.init_individual(era=era), era=era)
    assert finishes(plan, era) == pytest.approx([60 * np.sin(np.pi / 30)])


def test_those_who_cannot_wait_get_the_time_of_their_windows(monkeypatch):
    chance, n = np.random.default_rng(1), 240
    opens = chance.uniform(0, 300, n // 2)
    windows = {
        "window_starts": [0, *opens, *[0] * (n // 2)],
        "mandatory": np.arange(n + 1) > n // 2,
    }
    windows["window_ends"] = [None, *opens + 100, *[None] * (n // 2)]
    day = dvrp.Instance.from_coordinates(chance.uniform(0, 200, (n + 1, 2)), **windows)

    def fullest_of(day):
        return min(first_front(day, 3, evaluations=90_000), key=lambda plan: plan.missed)

    plan = fullest_of(day)
    timed = {"window_starts": [0, *opens], "window_ends": [None, *opens + 100]}
    alone = dvrp.Instance.from_coordinates(
        travel_of(day).points[: n // 2 + 1], mandatory=[False] * (n // 2 + 1), **timed
    )
    assert plan.missed <= fullest_of(alone).missed + 3
    monkeypatch.setattr(fullest, "has_pressing", lambda era: False)
    assert plan.missed < fullest_of(day).missed


def test_those_who_cannot_wait_may_be_worth_less_than_what_is_missed():
    points = np.random.default_rng(2).uniform(0, 100, (201, 2))
    rules = {"window_ends": [None, *[150] * 30, *[None] * 170], "demands": [0] + [1] * 200}
    day = dvrp.Instance.from_coordinates(points, mandatory=[False] * 201, **rules)
    front = first_front(day, 2, capacity=20, evaluations=90_000)
    assert min(plan.missed for plan in front) == 160


def test_no_crossover_tears_the_fullest_plan_while_its_customers_are_held(monkeypatch):
    """That walk calls nobody in, so it would not get back those who no longer fit."""
    points, held, mated = np.random.default_rng(2).uniform(0, 100, (201, 2)), [], []
    day = dvrp.Instance.from_coordinates(points, mandatory=[False] * 201, demands=[0] + [1] * 200)
    may_mate = operators.Walks.may_mate

    def noted(parent):
        (mated if parent._task.job.phases[0].moves.newcomers else held).append(may_mate(parent))
        return may_mate(parent)

    monkeypatch.setattr(operators.Walks, "may_mate", staticmethod(noted))
    first_front(day, 2, capacity=80, evaluations=90_000)
    assert any(mated) and held and not any(held)


@pytest.mark.parametrize("rule", ["window", "shift"])
@pytest.mark.parametrize("spare", [0, -0.5])
def test_one_who_is_too_far_to_go_to_alone_may_be_in_time_from_a_neighbour(rule, spare):
    """A vehicle leaves the first for the second at 10, is there at 11, and is home at 21."""
    due, options = (11 + spare, {}) if rule == "window" else (None, {"shift_end": 21 + spare})
    rules = {"request_times": [0, 0, 10], "window_ends": [None, None, due]}
    day = dvrp.Instance.from_coordinates([(0, 0), (9, 0), (10, 0)], **rules)
    era = dvrp.Era.first(day, 1, clairvoyant=True, **options)
    assert unservable(era).tolist() == [False, spare < 0]
    assert first_front(day, 1, evaluations=2000, **options)[-1].unserved == (spare < 0)


def test_that_neighbour_is_near_in_time_whatever_the_objective():
    """The others are nearer in height, and would fill a list of neighbours."""
    points = [(0, 0), (9, 0), (10, 0), *((0, y / 100) for y in range(120))]
    rules = {
        "request_times": [0, 0, 10] + [0] * 120,
        "window_ends": [None, None, 11] + [None] * 120,
    }
    height = np.array([0, 500, 0, *range(120)], float)

    @dvrp.per_tour
    def climb(tour):
        return np.abs(np.diff(height[tour.rows])).sum()

    day = dvrp.Instance.from_coordinates(points, **rules)
    era = dvrp.Era.first(day, 1, clairvoyant=True, objectives=(climb, "missed"))
    assert not unservable(era).any()


def test_the_price_of_load_is_that_of_the_best_customer_without_room():
    rules = {"demands": [0, 4, 2, 2, 4, 5], "values": [1, 1, 8, 6, 6, 5]}
    day = dvrp.Instance.from_coordinates([(0, 0)] * 6, mandatory=[0, 1, 0, 0, 0, 0], **rules)
    # Beside the mandatory load of 4, the others pay 4, 3, 1.5 and 1 for a unit.
    for capacity, price in (2.5, 4), (5, 1.5), (6, 1), (9, 0):
        assert pressing.price_of_load(dvrp.Era.first(day, 2, capacity=capacity)) == price


def test_those_who_cannot_wait_may_all_be_too_heavy_for_their_value():
    points = np.random.default_rng(2).uniform(0, 100, (201, 2))
    rules = {"window_ends": [None, *[150] * 30, *[None] * 170]}
    rules["demands"] = [0] + [5] * 30 + [1] * 170
    day = dvrp.Instance.from_coordinates(points, mandatory=[False] * 201, **rules)
    front = first_front(day, 2, capacity=20, evaluations=90_000)
    assert min(plan.missed for plan in front) == 160
