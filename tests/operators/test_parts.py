"""The single parts of the search, against plans that are built from tours and evaluated."""

import random
from dataclasses import replace

import numpy as np
import pytest

import deap_dvrp as dvrp
from deap_dvrp import operators

from ..hauled import goods_day
from ..ruled import costly_day
from ..test_per_tour import disorder, latency, small_day, tolls


def era_of(day, fleet=2, **options):
    return dvrp.Era.first(day, fleet, clairvoyant=True, **options)


def fullest(era):
    return operators.init_greedy(era=era)[0]


@pytest.mark.parametrize("objectives", [None, "cost", latency, tolls])
@pytest.mark.parametrize("seed", range(4))
def test_a_price_is_what_the_plan_with_that_stop_adds(seed, objectives):
    era = era_of(*costly_day(seed, 9), objectives=objectives)
    era = replace(era, mandatory=np.zeros(9, bool))
    plan = fullest(era)
    for customer in np.flatnonzero(plan.a)[:3]:
        without, expected = operators.clone(plan), {}
        without.a[customer] = False
        tours = without.tours(era)
        for k, tour in enumerate(tours):
            for at in range(len(tour) + 1):
                longer = [*tours[:k], [*tour[:at], era.customers[customer], *tour[at:]]]
                try:
                    expected[k, at] = dvrp.Individual.from_tours(era, [*longer, *tours[k + 1 :]])
                except dvrp.InputError as error:
                    assert "break a rule" in str(error)
        prices = operators.insertion_prices(without, customer, era=era)
        assert prices[["vehicle", "position"]].tolist() == list(expected)
        for price, (place, other) in zip(prices["first"], expected.items()):
            (child,) = operators.mut_insert(operators.clone(without), customer, *place, era=era)
            before, after = (operators.evaluate(each, era=era)[0] for each in (without, other))
            assert child.tours(era) == other.tours(era) and price == pytest.approx(after - before)


@pytest.mark.parametrize("seed", range(8))
def test_ruin_only_removes_and_recreate_only_adds(seed):
    era = era_of(*goods_day(seed, 14, seed % 2), objectives="cost")
    before = (plan := fullest(era)).tours(era)
    served = np.isin(era.ids, sum(before, ()))
    operators.mut_ruin(plan, era=era, strings=2, length=2)
    removed, left = np.flatnonzero(served & ~plan.a), set(era.ids[plan.a])
    assert len(removed) >= served.any() and not (plan.a & ~served).any()
    operators.mut_recreate(plan, era=era, customers=removed)
    operators.check_individual(plan, era=era)
    kept = (
        [[id for id in tour if id in left] for tour in own] for own in (before, plan.tours(era))
    )
    assert next(kept) == next(kept)


def test_recreate_takes_the_cheapest_place_by_hand(line):
    era = era_of(line, 1, objectives="cost")
    plan = dvrp.Individual.from_tours(era, [["c", "a"]])
    assert operators.mut_recreate(plan, era=era, customers=[1])[0].tours(era)[0] in (
        ("b", "c", "a"),
        ("c", "b", "a"),
    )
    prices = operators.insertion_prices(dvrp.Individual.from_tours(era, [["a"]]), 2, era=era)
    assert prices.tolist() == [(0, 0, 40, 40, 0), (0, 1, 40, 40, 0)]


@pytest.mark.parametrize(
    "objectives", [None, "cost", "cost,makespan", (latency, tolls), ("makespan", tolls)], ids=str
)
def test_annealing_reaches_the_aims_of_the_exact_front(objectives):
    options = {"objectives": objectives, "constraints": [disorder]}
    day = small_day(4, 6)
    front = np.array([plan.fitness for plan in dvrp.Dispatcher(day, 2, seed=1, **options).plan()])
    era, middle = era_of(day, **options), front[len(front) // 2]

    def annealed(**aim):
        plan = operators.init_individual(era=era)
        plan.a[:] = True
        for _ in range(6):
            operators.mut_anneal(plan, era=era, steps=200, **aim)
        return operators.evaluate(plan, era=era)

    assert annealed(level=middle[1]) == pytest.approx(middle)
    for weights in (1, 0), (0, 1), (1, 30):
        assert np.dot(annealed(weights=weights), weights) == pytest.approx(min(front @ weights))


def test_they_remember_nothing_and_exploring_changes_no_plan(small):
    era = era_of(small)
    population = operators.init_greedy(era=era)
    for plan in population:
        plan.fitness.values = operators.evaluate(plan, era=era)
    results, copies = [], list(map(operators.clone, population))
    for _ in "ab":
        random.seed(1)
        (child,) = operators.mut_anneal(operators.clone(population[2]), era=era, level=4)
        results.append([child, *operators.explore(population[0], population, era=era)])
    (_, end, *finds), known = results[0], np.array([plan.fitness.values for plan in population])
    assert results[0] == results[1] and population == copies and finds and not end.fitness.valid
    for makespan, unserved in (operators.evaluate(find, era=era) for find in finds):
        assert makespan <= known[known[:, 1] == unserved, 0].min(initial=np.inf) + 1e-9


@pytest.mark.parametrize(
    "tours, message",
    [
        (["a"], "a list of ids for each vehicle"),
        ([["a"], [], []], "3 tours for 2 vehicles"),
        ([["a", "z"]], "free customers: 'z'"),
        ([["a"], ["a"]], "twice: 'a'"),
        ([["b"]], "lack 'a'"),
        ([["a", "c"]], "break a rule at 'c'"),
    ],
)
def test_tours_are_taken_as_they_are_or_refused(line, tours, message):
    desk = dvrp.Dispatcher(line, 2, clairvoyant=True, shift_end=55)
    with pytest.raises(dvrp.InputError, match=message):
        desk.commit(tours)
    assert desk.commit([["b"], ["a"]]).plan == dvrp.Plan(45, 1, (("b",), ("a",)))


def test_a_rule_of_ones_own_drives_a_day(line):
    desk = dvrp.Dispatcher(line)
    for now in 0, 8, 26:
        era = desk.era_at(now)
        assert era.coordinates[: len(era.customers), 0].tolist() == [
            10 * row for row in era.rows[:-2]
        ]
        desk.commit(dvrp.Individual.from_tours(era, [era.customers]), now=now)
    with pytest.raises(dvrp.InputError, match=r"made for era_at\(50\)"):
        desk.commit(dvrp.Individual.from_tours(era, [era.customers]), now=50)
    arrivals = [(stop.id, stop.arrive) for stop in desk.run().routes[0]]
    assert arrivals == [("a", 10), ("b", 20), ("depot", 40), ("c", 70), ("depot", 100)]
