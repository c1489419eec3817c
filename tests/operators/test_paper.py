"""The paper's encoding, initialisation and mutation."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import deap_dvrp as dvrp
from deap_dvrp import operators

FIGURE_1 = {"v": [0, 1, 0, 0, 0, 1], "a": [1, 0, 1, 0, 1, 1], "p": [3, 0, 5, 4, 2, 1]}


@pytest.fixture
def figure_era():
    instance = dvrp.Instance.from_coordinates(
        [(0, 2), (1, 2), (2, 2), (0, 1), (1, 1), (2, 1), (0, 0), (2, 0)],
        ids=range(1, 9),
        depot=7,
        end_depot=8,
        mandatory=[i in (1, 5, 6) for i in range(1, 9)],
    )
    return dvrp.Era.first(instance, 2)


def test_figure_1_decodes_to_its_tours(figure_era):
    plan = dvrp.Individual(**FIGURE_1)
    assert plan.tours(figure_era) == (("1", "5", "3"), ("6",))
    assert operators.evaluate(plan, era=figure_era) == (pytest.approx(4 + 2 * 2**0.5), 2)


def test_figure_1_as_a_template_loses_its_fixed_stops(figure_era):
    later = dvrp.Instance.from_coordinates(
        [(0, 0), (2, 2), (0, 1)], ids=[7, 3, 4], mandatory=[0, 0, 0]
    )
    era = replace(dvrp.Era.first(later, 2), previous=figure_era.customers)
    (plan,) = operators.init_population([dvrp.Individual(**FIGURE_1)], 1, era=era)
    assert plan.tours(era) == (("3",), ())


def test_new_customers_are_activated_in_subsets_of_uniform_size(figure_era):
    era = replace(figure_era, previous=("1", "5", "6"))
    for templates in [], [dvrp.Individual([0, 0, 1], [1, 1, 1], [2, 0, 1])]:
        population = operators.init_population(templates, 4000, era=era)
        sizes = Counter(int(plan.a.sum()) - 3 for plan in population)
        assert [sizes[size] for size in range(4)] == pytest.approx([1000] * 4, rel=0.1)


def test_mutation_rates_match_algorithm_3():
    era = dvrp.Era.first(dvrp.generate_instance(40, dynamic=0.25, seed=1), 3, clairvoyant=True)
    parent, trials = operators.init_individual(era=era), 20_000
    children = [operators.mut_flip_swap(operators.clone(parent), era=era)[0] for _ in range(trials)]
    flips, moves, swaps = (
        np.array([getattr(c, x) != getattr(parent, x) for c in children]) for x in "avp"
    )
    assert flips.mean(axis=0) == pytest.approx(~era.mandatory / 10, abs=0.01)
    assert not flips[:, era.mandatory].any()
    assert moves.mean(axis=0) == pytest.approx([1 / 40] * 40, abs=0.005)
    assert swaps.any(axis=1).mean() == pytest.approx(0.6, abs=0.015)
    # Each of 10 swaps leaves a position, or brings its entry back, with a known chance.
    displaced = 39 * (1 - (1 - 2 / 39) ** 10)
    assert swaps[swaps.any(axis=1)].sum(axis=1).mean() == pytest.approx(displaced, abs=0.1)
