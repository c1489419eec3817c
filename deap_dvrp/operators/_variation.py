"""Mutations and crossover."""

from __future__ import annotations

import random

import numpy as np

from .._base.errors import whole
from .._model.era import Era
from .._search.individual import Individual
from .._search.kernels.draft import empty_draft
from .._search.kernels.problem import problem_of, proximity_of
from .._search.kernels.vectors import flip_and_swap
from .._search.kernels.walk import Archive, Climate, walk
from ._basic import check_individual, draw_seed, price_now, vectors_of
from ._levels import level_count
from ._walks import QUICK_HEAT, Cycle, Stage, blank_guide, default_steps

#: On its own, the mutation aims at a level within about this share of all levels.
LEVEL_JUMP = 0.05
#: The least mean leg, as a share of the makespan, so that a temperature is never 0.
SHORTEST_LEG = 1e-9


def mut_flip_swap(
    individual: Individual, *, era: Era, swap_probability: float = 0.6, swaps: int = 10
) -> tuple[Individual]:
    """Algorithm 3, in place.

    On average one optional customer is taken or left, and one customer gets another vehicle.
    With `swap_probability`, two entries of `p` are exchanged `swaps` times.
    """
    v, a, p = vectors_of(individual)
    flip_and_swap(era.mandatory, era.vehicles, v, a, p, swap_probability, swaps, draw_seed())
    return (individual,)


def mut_ruin_recreate(
    individual: Individual, *, era: Era, steps: int | None = None
) -> tuple[Individual]:
    """Anneal the plan by ruin and recreate, in place.

    Each step removes strings of nearby stops, inserts them and some unserved customers where they
    are cheapest, in any vehicle, and drops the dearest. Some steps first reverse a stretch or swap
    the tails of two tours.

    Called on its own, it aims at a random number unserved near the individual's, and keeps the
    best plan with that number. On a parent from :func:`sel_walkers` it goes on with that walk,
    and :func:`~deap_dvrp.evolve` collects every plan on the way that beats the front.

    Parameters
    ----------
    steps : int, optional
        Default: 6 per customer, within 300 and 4,000.
    """
    steps = default_steps(era) if steps is None else whole("steps", steps)
    stage, individual._stage = individual._stage, None
    if stage is None:
        for best in _walk(individual, era, _lone_stage(individual, era), steps):
            individual.v, individual.a, individual.p = vectors_of(best)
    else:
        individual._finds = _walk(individual, era, stage, steps)
        still_warm = stage.cycle.end - stage.span[1] > (stage.span[1] - stage.span[0]) / 2
        individual._cycle = stage.cycle if still_warm else None
    return (individual,)


def _lone_stage(individual: Individual, era: Era) -> Stage:
    check_individual(individual, era=era)
    levels = level_count(era)
    jump = round(random.gauss(0, 1 + LEVEL_JUMP * levels))
    home = min(max(0, int(np.count_nonzero(~individual.a)) + jump), levels - 1)
    cycle = Cycle(0.0, 1.0, QUICK_HEAT, home, reach=0.05, driving_share=0.1)
    return Stage(cycle, (0.0, 1.0), blank_guide(era, [home]), draw_seed())


def _walk(individual: Individual, era: Era, stage: Stage, steps: int) -> tuple[Individual, ...]:
    problem, cycle, guide = problem_of(era), stage.cycle, stage.guide
    makespan, unserved, driving = price_now(individual, era)
    customers = len(era.customers)
    if not customers:
        return ()
    leg = max(driving / (customers - unserved + era.vehicles), SHORTEST_LEG * makespan) or 1.0
    hot, cold = (cycle.heat_at(progress) * leg / era.vehicles for progress in stage.span)
    straying = ((np.arange(len(guide.slot)) - cycle.home) / cycle.reach) ** 2
    baseline = guide.curves[0] + cycle.driving_share * (guide.curves[1] - guide.curves[0])
    shape = (guide.slot.max() + 1, customers)
    archive = Archive(
        guide.makespan.copy(),
        guide.driving.copy(),
        baseline - hot * straying,
        guide.slot,
        np.zeros(shape[0], bool),
        np.empty(shape, np.int32),
        np.empty(shape, bool),
        np.empty(shape, np.int32),
    )
    climate = Climate(hot, cold, leg, cycle.driving_share, cycle.focus)
    draft = empty_draft(problem, stage.seed)
    walk(problem, proximity_of(era), draft, archive, vectors_of(individual), steps, climate)
    return tuple(
        individual._with(archive.v[slot], archive.a[slot], archive.p[slot], {})
        for slot in np.flatnonzero(archive.found).tolist()
    )


def cx_string(first: Individual, second: Individual, *, era: Era) -> tuple[Individual, Individual]:
    """Each individual takes over a random string of stops from a tour of the other, in place.

    The string is served as one block, by the vehicle and at the position of its first customer.
    """
    for individual in first, second:
        check_individual(individual, era=era)
    for individual, string in (first, _string_of(second)), (second, _string_of(first)):
        if len(string):
            p, stays = individual.p, np.ones(len(individual.p), bool)
            stays[string] = False
            before, after = np.split(p, [(p == string[0]).argmax()])
            individual.p = np.concatenate([before[stays[before]], string, after[stays[after]]])
            individual.v[string], individual.a[string] = individual.v[string[0]], True
    return first, second


def _string_of(individual: Individual) -> np.ndarray:
    served = individual.p[individual.a[individual.p]]
    if not len(served):
        return served
    tour = served[individual.v[served] == individual.v[served[random.randrange(len(served))]]]
    first, stop = sorted(random.sample(range(len(tour) + 1), 2))
    return tour[first:stop]
