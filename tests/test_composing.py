"""DEAP's own tools work on our toolboxes as they do elsewhere."""

import random
from dataclasses import replace

import numpy as np
import pytest
from deap import base, tools

import deap_dvrp as dvrp


class Constrained(dvrp.Individual):
    def __init__(self, v, a, p):
        super().__init__(v, a, p)
        self.fitness = Marked()


class Marked(base.ConstrainedFitness):
    weights = (-1.0, -1.0)


def brief(era, preset="memetic", **settings):
    toolbox = dvrp.make_toolbox(era, preset)
    toolbox.settings = replace(toolbox.settings, **{"evaluations": 300, "polish": False} | settings)
    toolbox.unregister("local_search")
    return toolbox


def test_no_plan_breaks_a_constrained_fitness(small):
    def toolbox(era):
        def evaluate(plan):
            plan.fitness.constraint_violation = [len(tour) > 6 for tour in plan.tours(era)]
            return dvrp.operators.evaluate(plan, era=era)

        toolbox = dvrp.make_toolbox(era, individual=Constrained)
        toolbox.register("evaluate", evaluate)
        return toolbox

    front = dvrp.Dispatcher(small, 2, clairvoyant=True, toolbox=toolbox, evaluations=1).plan()
    assert max(len(tour) for plan in front for tour in plan.tours) == 6


def test_decorators_of_the_mutation_see_every_survivor(small):
    def repaired(plan):
        plan.v[:] = 0
        return plan

    toolbox, history = brief(dvrp.Era.first(small, 2, clairvoyant=True)), tools.History()
    toolbox.decorate("mutate", lambda mutate: lambda *a, **k: tuple(map(repaired, mutate(*a, **k))))
    toolbox.decorate("mutate", history.decorator)
    history.update(first := [repaired(plan) for plan in toolbox.initialize()])
    population, _ = dvrp.evolve(first, toolbox)
    assert sum(plan.history_index > len(first) for plan in population) > 4
    assert all(
        history.genealogy_history[p.history_index] == p and not p.v.any() for p in population
    )


@pytest.mark.parametrize("given, adapted, mated", [(0.0, 1.0, 300), (1.0, 0.0, 0)])
def test_the_crossover_rate_is_that_of_adapt(small, given, adapted, mated):
    toolbox, calls = brief(dvrp.Era.first(small, 2), "paper", crossover=given), []
    toolbox.register("adapt", lambda settings: replace(settings, crossover=adapted))
    toolbox.register("mate", lambda a, b: calls.append(1) or (a, b))
    dvrp.evolve(toolbox.initialize(), toolbox)
    assert len(calls) == mated


def test_a_search_can_start_from_nothing():
    day = dvrp.Instance.from_coordinates(np.random.default_rng(1).uniform(0, 99, (41, 2)))
    desk = dvrp.Dispatcher(day, 2, shift_end=1000, evaluations=5000, seed=1)
    desk.commit(desk.plan()[0])
    toolbox = dvrp.make_toolbox(era := desk.era_at())
    firsts = (toolbox.initialize([], committed=keep)[0].tours(era) for keep in (True, False))
    assert [tours == era.planned for tours in firsts] == [True, False]


def test_a_plain_evaluate_beats_random_reversals_and_the_logbook_counts_its_calls():
    first, second = np.random.default_rng(3).uniform(0, 100, (2, 21, 2))
    matrix, calls = np.hypot(*(second[:, None] - second).T), []

    def length(rows):
        return matrix[[0, *rows], [*rows, 0]].sum()

    toolbox = dvrp.make_toolbox(era := dvrp.Era.first(dvrp.Instance.from_coordinates(first)))
    toolbox.register("evaluate", lambda plan: calls.append(1) or (length(era.rows[plan.p]),))
    toolbox.settings = replace(toolbox.settings, evaluations=6000)
    population, logbook = dvrp.evolve(toolbox.initialize(), toolbox)
    assert sum(logbook.select("nevals")) == len(calls)
    assert 0 < logbook[0]["seconds"] < logbook[-1]["seconds"]
    others = []
    for _ in range(5):
        tour = list(range(1, 21))
        for i, j in (sorted(random.sample(range(21), 2)) for _ in calls):
            tour = min(tour, tour[:i] + tour[i:j][::-1] + tour[j:], key=length)
        others.append(length(tour))
    assert min(plan.fitness.values[0] for plan in population) < np.mean(others)
