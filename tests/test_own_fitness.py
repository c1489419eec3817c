"""A user's own `evaluate` decides what is delivered."""

import itertools
import math
import random
import threading
import time
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from deap import base, tools

import deap_dvrp as dvrp
from deap_dvrp import operators
from deap_dvrp._search import walk

presets = pytest.mark.parametrize("preset", ["memetic", "paper"])
QUICK = {"seed": 1, "evaluations": 2000}


def with_evaluate(function, preset="memetic"):
    def toolbox(era):
        made = dvrp.make_toolbox(era, preset)
        made.register("evaluate", function, era=era)
        return made

    return toolbox


def capped(cap, delta, preset="memetic"):
    def toolbox(era):
        def feasible(plan):
            return all(len(a) + len(b) <= cap for a, b in zip(era.fixed, plan.tours(era)))

        made = dvrp.make_toolbox(era, preset)
        made.decorate("evaluate", tools.DeltaPenalty(feasible, delta))
        return made

    return toolbox


@presets
@pytest.mark.parametrize("delta", [1e6, math.inf, 0.0])
@pytest.mark.filterwarnings("error")
def test_no_delivered_plan_breaks_a_penalised_constraint(small, preset, delta):
    run = dvrp.solve(
        small, 3, eras=4, decide=dvrp.greed(1), toolbox=capped(5, delta or 900, preset), **QUICK
    )
    for era in run.eras:
        for driven, tour in (pair for plan in era.front for pair in zip(era.driven, plan.tours)):
            assert len([id for id in driven if id != "end"]) + len(tour) <= 5
    assert list(run.statuses.values()).count("served") == 15


def test_a_constraint_that_no_plan_meets_is_a_warning_and_is_stored(small, tmp_path):
    with pytest.warns(UserWarning, match="meets your constraint"):
        run = dvrp.solve(small, 2, eras=1, toolbox=capped(1, math.inf), **QUICK)
    run.save(tmp_path / "run.json")
    assert dvrp.Run.load(tmp_path / "run.json").eras[0].plan.fitness == (math.inf, math.inf)
    with pytest.warns(UserWarning, match="huge fitness"):
        dvrp.solve(small, eras=1, toolbox=with_evaluate(lambda plan, era: (1e6, 1e6)), **QUICK)


def three(plan, era):
    makespan, unserved = operators.evaluate(plan, era=era)
    return makespan, unserved, max(map(len, plan.tours(era)))


def weighted(plan, era):
    return operators.evaluate(plan, era=era)[0], float((~plan.a) @ np.arange(len(plan.a)) * 2.5)


def single(plan, era):
    makespan, unserved = operators.evaluate(plan, era=era)
    return (makespan + 30 * unserved,)


@pytest.mark.parametrize("function", [single, weighted, three])
def test_the_front_by_fitness_equals_brute_force_and_the_views_cope(function, tmp_path):
    points = np.random.default_rng(2).uniform(0, 100, (6, 2))
    instance = dvrp.Instance.from_coordinates(points, mandatory=[0, 1, 0, 0, 0, 0])
    era = dvrp.Era.first(instance, 2)
    every = {
        function(dvrp.Individual(np.maximum(v, 0), np.array(v) >= 0, p), era)
        for v in itertools.product([0], *[[-1, 0, 1]] * 4)
        for p in itertools.permutations(range(5))
    }
    every = np.unique(np.round(list(every), 6), axis=0)
    best = [x for x in every if (every <= x).all(axis=1).sum() == 1]
    run = dvrp.solve(instance, 2, toolbox=with_evaluate(function), front_by="fitness", seed=1)
    front = run.eras[0].front
    assert np.array([plan.fitness for plan in front]) == pytest.approx(np.array(best))
    assert dvrp.most_served(1e9)(front).unserved == min(plan.unserved for plan in front)
    assert dvrp.knee()(front) in front
    run.save(tmp_path / "run.json")
    assert dvrp.Run.load(tmp_path / "run.json") == run
    dvrp.write_fronts(run, tmp_path / "fronts.csv")
    assert f"fitness_{len(best[0]) - 1}" in (tmp_path / "fronts.csv").read_text()


@pytest.mark.parametrize("function", [single, three])
def test_a_penalty_fits_any_number_of_objectives(small, function):
    def toolbox(era):
        made = with_evaluate(function)(era)
        made.decorate("evaluate", tools.DeltaPenalty(lambda plan: plan.a.sum() < 12, 1e6))
        return made

    run = dvrp.solve(small, 2, clairvoyant=True, toolbox=toolbox, front_by="fitness", **QUICK)
    assert {len(plan.fitness) for plan in run.eras[0].front} == {1 if function is single else 3}
    assert min(plan.unserved for plan in run.eras[0].front) >= 9


def test_an_era_with_one_customer_goes_by_the_fitness_too(line):
    run = dvrp.solve(line, eras=2, era_length=6, toolbox=capped(1, 1e6), decide=dvrp.greed(1))
    assert run.statuses["b"] == "declined"


@pytest.mark.parametrize("values", [3.0, (math.nan, 1), ("a", 1)])
def test_a_wrong_fitness_is_named(small, values):
    with pytest.raises(dvrp.InputError, match="evaluate must return a tuple"):
        dvrp.solve(small, toolbox=with_evaluate(lambda plan, era: values), **QUICK)


@presets
@pytest.mark.parametrize("alias", ["individual", "population"])
def test_own_first_individuals_are_used_and_recorded(small, preset, alias):
    class Mine(dvrp.Individual):
        pass

    def toolbox(era):
        made, one = dvrp.make_toolbox(era, preset), partial(operators.init_individual, era=era)
        many = partial(tools.initRepeat, list, partial(one, individual=Mine))
        made.register(alias, partial(one, individual=Mine) if alias == "individual" else many)
        return made

    stats = tools.Statistics(type)
    stats.register("kinds", set)
    run = dvrp.solve(small, 2, eras=2, toolbox=toolbox, stats=stats, seed=1, evaluations=200)
    assert [era.logbook[0]["kinds"] for era in run.eras] == [{Mine}] * 2
    assert (run.settings["preset"], list(run.settings["replaced"])) == (preset, [alias])


def test_a_wrapped_operator_keeps_its_threads_and_its_repeatability(small, monkeypatch):
    meeting, met = threading.Barrier(2), []
    anneal = walk.anneal

    def meet(*args):
        if len(met) < 2:
            met.append(threading.get_ident())
            meeting.wait(20)
        return anneal(*args)

    def toolbox(era):
        made = dvrp.make_toolbox(era)
        inner = made.mutate
        made.register("mutate", lambda plan: [random.random(), inner(plan), random.random()][1])
        return made

    options = {"clairvoyant": True, "seed": 1, "evaluations": 12_000, "toolbox": toolbox}
    alone = dvrp.solve(small, 2, **options)
    monkeypatch.setattr(walk, "anneal", meet)
    assert dvrp.solve(small, 2, workers=2, **options) == alone
    assert len(set(met)) == 2


def test_a_slow_evaluate_that_draws_is_repeatable_on_threads(small):
    def noisy(plan, era):
        time.sleep(6e-4)
        return operators.evaluate(plan, era=era)[0] + random.random(), 0

    options = {"eras": 1, "seed": 1, "evaluations": 200, "toolbox": with_evaluate(noisy, "paper")}
    assert dvrp.solve(small, workers=2, **options) == dvrp.solve(small, **options)


def test_the_loop_runs_a_toolbox_that_knows_nothing_of_routing():
    class Bits(list):
        def __init__(self, bits):
            super().__init__(bits)
            self.fitness = dvrp.Fitness()

    toolbox = base.Toolbox()
    toolbox.register("mutate", tools.mutFlipBit, indpb=0.1)
    toolbox.register("evaluate", lambda bits: (sum(bits),))
    toolbox.register("select", tools.selBest)
    toolbox.register("map", lambda function, items: [function(item) for item in items])
    toolbox.settings = dvrp.LoopSettings(mu=10, evaluations=1000, generation_cost=10)
    assert dvrp.evolve([Bits([1] * 10) for _ in range(10)], toolbox)[0][0] == [0] * 10


def test_the_released_operators_make_the_preset_by_hand(small):
    era = dvrp.Era.first(small, 2, clairvoyant=True)
    fronts = []
    for by_hand in False, True:
        random.seed(1)
        toolbox = dvrp.make_toolbox(era)
        toolbox.settings = replace(toolbox.settings, evaluations=12_000)
        if by_hand:
            toolbox.register("parents", operators.sel_walkers, era=era)
        fronts.append(dvrp.evolve(toolbox.initialize([]), toolbox)[0])
    assert fronts[0] == fronts[1]


def test_an_own_algorithm_reads_the_time_left_and_is_warned(small):
    seen = []

    def slow(population, toolbox):
        seen.append(toolbox.time_left())
        time.sleep(0.4)
        seen.append(toolbox.time_left())
        return population

    with pytest.warns(UserWarning, match="overran"):
        dvrp.solve(small, eras=1, seconds=0.05, algorithm=slow)
    assert 0.05 >= seen[0] >= seen[1] == 0
