"""The presets under DEAP's own algorithms, and with users' own parts."""

import multiprocessing
import random
from dataclasses import replace
from functools import partial

import pytest
from deap import algorithms, base, creator, tools

import deap_dvrp as dvrp

presets = pytest.mark.parametrize("preset", ["memetic", "paper"])


@pytest.fixture(scope="module")
def pool():
    with multiprocessing.get_context("spawn").Pool(2) as processes:
        yield processes


@presets
def test_deaps_own_tools_work_also_through_a_spawn_pool(small, preset, pool):
    outcomes = []
    for mapper in map, pool.map:
        random.seed(1)
        toolbox = dvrp.make_toolbox(dvrp.Era.first(small, 2, clairvoyant=True), preset)
        toolbox.register("map", mapper)
        toolbox.register("select", tools.selSPEA2)
        population, pareto, fame = (
            toolbox.population(n=12),
            tools.ParetoFront(),
            tools.HallOfFame(3),
        )
        start = min(toolbox.evaluate(plan) for plan in population)
        algorithms.eaMuPlusLambda(
            population, toolbox, 12, 12, 0.3, 0.7, 8, halloffame=pareto, verbose=False
        )
        fame.update(population)
        assert fame[0].fitness.values[0] < start[0]
        assert not any(a.fitness.dominates(b.fitness) for a in pareto for b in pareto)
        toolbox.settings = replace(
            toolbox.settings, evaluations=2 * toolbox.settings.generation_cost
        )
        outcomes.append((list(pareto), dvrp.evolve(population, toolbox)[0]))
    assert outcomes[0] == outcomes[1]


@presets
def test_the_presets_own_selection_fits_deaps_algorithm(small, preset):
    toolbox = dvrp.make_toolbox(dvrp.Era.first(small, 2, clairvoyant=True), preset)
    population, _ = algorithms.eaMuPlusLambda(
        toolbox.population(n=30), toolbox, 30, 10, 0.3, 0.7, 3, verbose=False
    )
    assert len(population) == 30


@presets
def test_a_created_type_is_used_throughout(small, preset):
    creator.create("Own", base.Fitness, weights=(-1.0, -1.0))
    creator.create("Tagged", dvrp.Individual, fitness=creator.Own, tags=list)
    stats = tools.Statistics(lambda plan: (type(plan), type(plan.fitness), len(plan.tags)))
    stats.register("kinds", set)
    try:
        toolbox = partial(dvrp.make_toolbox, preset=preset, individual=creator.Tagged)
        run = dvrp.solve(small, 2, eras=2, seed=1, evaluations=300, toolbox=toolbox, stats=stats)
        assert [era.logbook[-1]["kinds"] for era in run.eras] == [
            {(creator.Tagged, creator.Own, 0)}
        ] * 2
    finally:
        del creator.Own, creator.Tagged


@pytest.mark.parametrize(
    "alias",
    [
        "initialize",
        "parents",
        "mutate",
        "mate",
        "local_search",
        "evaluate",
        "select",
        "clone",
        "map",
    ],
)
def test_a_swapped_in_operator_is_really_used(small, alias):
    calls = []

    def spying(era):
        toolbox = dvrp.make_toolbox(era)
        original = getattr(toolbox, alias)
        toolbox.register(alias, lambda *args: calls.append(1) or original(*args))
        return toolbox

    options = {"clairvoyant": True, "seed": 1, "evaluations": 12_000}
    assert (
        dvrp.solve(small, 2, toolbox=spying, **options).eras == dvrp.solve(small, 2, **options).eras
    )
    assert calls


def test_paper_loop_follows_table_1(small):
    toolbox, generations, searched = dvrp.make_toolbox(dvrp.Era.first(small), "paper"), [], []
    assert toolbox.select.func is tools.selNSGA2
    toolbox.register("select", lambda pool, k: generations.append((len(pool), k)) or pool[:k])
    toolbox.register("local_search", lambda plan: searched.append(len(generations) + 1) or (plan,))
    _, logbook = dvrp.evolve(toolbox.initialize([]), toolbox)
    assert generations == [(200, 100)] * 650
    assert searched == [1] * 100 + [325] * 100 + [650] * 100
    assert logbook[-1] | {"seconds": 0} == {
        "gen": 650,
        "nevals": 100,
        "seconds": 0,
        "evaluations": 65_000,
    }


def test_adapt_decides_each_generation_and_must_return_settings(small):
    toolbox = dvrp.make_toolbox(dvrp.Era.first(small), "paper")
    toolbox.settings = settings = replace(toolbox.settings, evaluations=300)
    toolbox.register("adapt", replace, mu=7)
    assert len(dvrp.evolve(toolbox.initialize(), toolbox)[0]) == 7 and toolbox.settings is settings
    toolbox.register("adapt", lambda settings: None)
    with pytest.raises(dvrp.InputError, match="adapt must return LoopSettings, not None"):
        dvrp.evolve(toolbox.initialize(), toolbox)


def test_deaps_algorithm_replaces_the_loop(small):
    loop = partial(
        algorithms.eaMuPlusLambda, mu=10, lambda_=10, cxpb=0.3, mutpb=0.7, ngen=2, verbose=False
    )
    run = dvrp.solve(small, 2, eras=2, seed=1, algorithm=loop)
    assert [era.logbook.select("gen") for era in run.eras] == [[0, 1, 2]] * 2


@presets
def test_a_time_budget_is_kept_and_used(small, preset, monkeypatch):
    """On a clock that only the operators advance."""
    now = [0.0]
    monkeypatch.setattr("deap_dvrp._search.pace.perf_counter", lambda: now[0])
    toolbox = dvrp.make_toolbox(dvrp.Era.first(small, 2, clairvoyant=True), preset)

    def taking(seconds):
        return lambda plan: now.__setitem__(0, now[0] + seconds) or (plan,)

    toolbox.register("mutate", taking(0.01 if preset == "memetic" else 0.002))
    toolbox.register("local_search", taking(0.1))
    toolbox.settings = replace(toolbox.settings, evaluations=None, seconds=10)
    dvrp.evolve(toolbox.initialize([]), toolbox)
    assert now[0] == pytest.approx(10, rel=0.05)


def test_a_polish_that_runs_out_of_time_stops_and_loses_no_plan(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("deap_dvrp._search.pace.perf_counter", lambda: now[0])
    instance = dvrp.Instance.from_coordinates([(x, 0) for x in range(41)], mandatory=[0] * 41)
    toolbox = dvrp.make_toolbox(dvrp.Era.first(instance))
    toolbox.register("local_search", lambda plan: now.__setitem__(0, now[0] + 1) or (plan,))
    toolbox.settings = replace(toolbox.settings, evaluations=None, seconds=15.5)
    levels = [plan.fitness.values[1] for plan in dvrp.evolve(toolbox.initialize([]), toolbox)[0]]
    assert (now[0], len(levels), min(levels), max(levels)) == (16, 45, 0, 40)
