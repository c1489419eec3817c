"""Every operator keeps the rules of the era, and wrong individuals cannot reach a kernel."""

import copy
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp
from deap_dvrp import operators

from ..naive import drive, eras, tours_of

UNARY = [
    operators.mut_flip_swap,
    operators.mut_ruin_recreate,
    operators.ls_lkh,
    operators.ls_polish,
]


@settings(max_examples=150)
@given(eras(), st.lists(st.sampled_from([*UNARY, operators.cx_string]), max_size=6))
def test_operators_keep_the_rules_and_evaluate_is_right(era, sequence):
    plans = [operators.init_individual(era=era), *operators.init_greedy(era=era)]
    for operator in sequence:
        operator(*plans[: 2 if operator is operators.cx_string else 1], era=era)
        plans.reverse()
    for plan in plans:
        assert sorted(plan.p) == list(range(len(era.customers)))
        assert plan.a[era.mandatory].all()
        tours = tours_of(plan, era)
        makespan = max(drive(era, k, tour)[0] for k, tour in enumerate(tours))
        unserved = len(era.customers) - sum(map(len, tours))
        assert operators.evaluate(plan, era=era) == (pytest.approx(makespan), unserved)


@pytest.mark.parametrize("operator", [operators.check_individual, operators.evaluate, *UNARY])
@pytest.mark.parametrize(
    ("vectors", "cause"),
    [
        (([0], [1], [0]), "one entry per free customer"),
        (([0, 2, 0], [1, 1, 1], [0, 1, 2]), "v must"),
        (([0, -1, 0], [1, 1, 1], [0, 1, 2]), "v must"),
        (([0, 0, 0], [0, 1, 1], [0, 1, 2]), "mandatory"),
        (([0, 0, 0], [1, 1, 1], [0, 1, 1]), "permutation"),
        (([0, 0, 0], [1, 1, 1], [0, 1, 10**6]), "permutation"),
    ],
)
def test_broken_individuals_are_refused(line, operator, vectors, cause):
    with pytest.raises(dvrp.InputError, match=cause):
        operator(dvrp.Individual(*vectors), era=dvrp.Era.first(line, 2, clairvoyant=True))


def test_crossover_hands_over_a_string(line):
    era, seen = dvrp.Era.first(line, clairvoyant=True), set()
    for _ in range(100):
        first, second = (
            dvrp.Individual([0] * 3, [1, 0, 0], [0, 1, 2]),
            dvrp.Individual([0] * 3, [1] * 3, [2, 1, 0]),
        )
        seen.add("".join(operators.cx_string(first, second, era=era)[0].tours(era)[0]))
    assert seen == {"a", "ab", "ac", "ba", "acb", "cba"}


@pytest.mark.parametrize(
    "duplicate", [operators.clone, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_copies_are_equal_and_independent(duplicate):
    plan = dvrp.Individual([0, 1], [1, 0], [1, 0])
    plan.fitness.values, plan.tags = (3.0, 1), ["mine"]
    twin = duplicate(plan)
    assert (twin == plan) is True and twin.fitness.values == (3, 1) and twin.tags == ["mine"]
    twin.v[0] = 1
    twin.tags.clear()
    del twin.fitness.values
    assert twin != plan and plan.fitness.valid and plan.tags == ["mine"]
