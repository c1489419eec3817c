import pickle
from dataclasses import replace

import pytest

import deap_dvrp as dvrp

POINTS = [(10, 9, 7), (11, 4, 1), (15, 2, 1), (30, 0, 1)]
FRONT = dvrp.Front(
    tuple(dvrp.Plan(makespan, unserved, (), copies) for makespan, unserved, copies in POINTS)
)


@pytest.mark.parametrize(
    ("decide", "index"),
    [
        (dvrp.greed(0), 0),
        (dvrp.greed(0.5), 1),
        (dvrp.greed(0.51), 2),
        (dvrp.greed(1), 3),
        (dvrp.population_greed(0.7), 0),
        (dvrp.population_greed(0.75), 1),
        (dvrp.most_served(15), 2),
        (dvrp.most_served(1), 0),
        (dvrp.knee(), 2),
    ],
)
def test_choices_by_hand(decide, index):
    assert pickle.loads(pickle.dumps(decide))(FRONT) is FRONT[index]
    assert decide(dvrp.Front(FRONT[:1])) is FRONT[0]


def test_per_era_repeats_its_last_entry():
    decide = dvrp.per_era([1, dvrp.knee()])
    assert [FRONT.index(decide(replace(FRONT, number=n))) for n in range(3)] == [3, 2, 2]


def test_random_choice_reaches_every_plan():
    assert {dvrp.random_choice()(FRONT) for _ in range(100)} == set(FRONT)


def test_greed_is_a_share():
    with pytest.raises(dvrp.InputError, match="from 0 to 1"):
        dvrp.greed(1.5)
