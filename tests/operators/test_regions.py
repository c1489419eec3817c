"""A very large era is searched region by region."""

import numpy as np
import pytest

import deap_dvrp as dvrp
from deap_dvrp._kernels.search.decode import decode
from deap_dvrp._kernels.search.problem import problem_of
from deap_dvrp._model.eras.part import part_of
from deap_dvrp._search import regions, walks
from deap_dvrp._search.individual import vectors_of
from deap_dvrp._search.prices import decoded

from ..hauled import assert_keeps_the_rules, goods_day, jammed_day, late_day


@pytest.fixture
def visits(monkeypatch):
    """Small eras get regions too, and this lists how often."""
    for name, value in {"FEWEST": 5, "FEW_TOURS": 1, "REGION": 8}.items():
        monkeypatch.setattr(regions, name, value)
    calls = []
    monkeypatch.setattr(
        walks, "in_regions", lambda *own: calls.append(1) or regions.in_regions(*own)
    )
    return calls


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("make", [goods_day, late_day, jammed_day])
def test_a_region_has_the_tours_and_the_rules_of_its_era(make, visits):
    chance, split = np.random.default_rng(1), 0
    for seed in range(12):
        day, fleet = make(seed, 24, seed % 2 > 0)
        desk = dvrp.Dispatcher(day, fleet, objectives="cost", seed=seed, evaluations=3000)
        for now in 0, 60:
            assert_keeps_the_rules(desk, front := desk.plan(now), now)
            era = desk.era_at(now)
            plan = decoded(vectors_of(dvrp.operators.init_greedy(era=era)[0]), era)
            whole = decode(problem_of(era), era.mandatory & False, plan).tours
            found = regions.regions_of(era, plan, chance)
            assert sorted(np.concatenate([own for own, _ in found])) == list(range(len(plan[0])))
            for customers, vehicles in found:
                part, own = (
                    part_of(era, customers, vehicles),
                    regions.within(plan, customers, vehicles),
                )
                tours = decode(problem_of(part), part.mandatory & False, own).tours
                assert np.allclose(tours[:6], whole[:6, vehicles])
            split += len(found) > 1
            desk.commit(front[-1])
    assert split > 8 and len(visits) > 8


def test_regions_improve_a_plan_alike_for_any_number_of_workers(visits, monkeypatch):
    monkeypatch.setattr(regions, "REGION", 60)
    points = np.random.default_rng(1).uniform(0, 100, (201, 2))
    day = dvrp.Instance.from_coordinates(points, demands=[0] + [1] * 200)

    def plan(**options):
        return dvrp.Dispatcher(day, 30, capacity=9, objectives="cost", seed=1, **options).plan()[0]

    one, two = (plan(evaluations=60_000, workers=workers) for workers in (1, 2))
    monkeypatch.setattr(regions, "FEWEST", 1000)
    assert visits and one == two and one.cost < 1.01 * plan(evaluations=60_000).cost
