"""Carries out a very large era's walk region by region.

A region is some neighbouring tours, with their vehicles and a share of the spare ones. It is an
era of its own, so a step costs the same however large the day is, and workers can search regions
side by side. Each generation draws other borders.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from .._kernels.route.travel import times_between
from .._kernels.search.problem import Vectors, problem_of
from .._model.eras.era import Era
from .._model.eras.part import part_of
from .phase import Phase
from .prices import decoded, serving
from .routes import in_order
from .walk import Job, annealed, phase_during

#: There are at least two regions, and one has at most so many customers unless it has few tours.
REGION, FEW_TOURS = 2500, 16
#: An era has regions from so many customers, if each gets so many steps in a generation.
FEWEST, FEWEST_STEPS = 2000, 2

Region = tuple[np.ndarray, np.ndarray]


def has_regions(era: Era, job: Job, steps: int) -> bool:
    """Only a sum is the sum of its regions', and only without a limit on the whole plan."""
    problem, (phase, *others), n = problem_of(era), job.phases, len(era.customers)
    whole = others or job.samples or era.so_far or era.punctuality.on_time or problem.trades
    summed = problem.summed and phase.prize == np.inf and phase.fleet is None and not whole
    large = n >= FEWEST and era.vehicles >= 2 * FEW_TOURS
    return summed and large and steps * job.effort >= FEWEST_STEPS * n


def in_regions(
    era: Era, steps: int, job: Job, vectors: Vectors, mapper: Callable[..., Iterable[Any]]
) -> Vectors:
    """Where the walk gets to."""
    v, a, p, r, _ = plan = decoded(vectors, era)
    chance = np.random.default_rng(job.seed)
    regions, share = regions_of(era, plan, chance), steps * job.effort / len(p)
    orders = [(*own, within(plan, *own), int(chance.integers(2**63))) for own in regions]
    work, done = partial(_annealed, era, phase_during(job.phases[0], job.part), share), 0
    ends = list(mapper(work, orders))
    for (customers, vehicles), end in zip(regions, ends, strict=True):
        v[customers], a[customers] = vehicles[end[0]], end[1]
        p[done : (done := done + len(customers))] = customers[end[2]]
        if len(r):
            r[customers] = end[3]
    return serving(plan, a | era.mandatory)


def within(vectors: Vectors, customers: np.ndarray, vehicles: np.ndarray) -> Vectors:
    """Decoded vectors, in the numbers of a region."""
    v, a, p, r, d = vectors
    own = np.searchsorted(vehicles, v[customers]) * a[customers]
    order = np.argsort(np.argsort(p)[customers])
    return (
        own.astype(v.dtype),
        a[customers],
        order.astype(p.dtype),
        r[customers] if len(r) else r,
        d,
    )


def _annealed(era: Era, phase: Phase, share: float, order: tuple) -> Vectors:
    """With so many steps for each customer."""
    customers, vehicles, vectors, seed = order
    annealed(part_of(era, customers, vehicles), vectors, phase, round(share * len(customers)), seed)
    return vectors  # type: ignore[no-any-return]


def regions_of(era: Era, vectors: Vectors, chance: np.random.Generator) -> list[Region]:
    """The customers and the rising vehicles of each, for decoded vectors. The largest come first,
    so that the workers end together."""
    problem, (v, a, *_), served = problem_of(era), vectors, in_order(vectors, era)[0]
    used, firsts, sizes = np.unique(v[served], return_index=True, return_counts=True)
    stops = served[firsts + (sizes * chance.uniform(0.25, 0.75, len(used))).astype(int)]
    groups = _halves(era, np.arange(len(used)), stops, sizes, chance, True)
    of_vehicle, spare = (
        np.zeros(era.vehicles, int),
        problem.by_kind[~np.isin(problem.by_kind, used)],
    )
    of_vehicle[spare] = (np.arange(len(spare)) + chance.integers(len(groups))) % len(groups)
    for index, group in enumerate(groups):
        of_vehicle[used[group]] = index
    owner, near = v.copy(), problem.travel.neighbours[~a]
    owner[~a] = v[near[np.arange(len(near)), a[near].argmax(axis=1)]]
    if era.goods is not None:
        owner = np.where(era.goods.aboard >= 0, era.goods.aboard, owner)
        owner = np.where(era.orders, owner, owner[era.goods.pickup])
    chain = problem.travel.chain
    regions = [
        (chain[of_vehicle[owner[chain]] == index], np.flatnonzero(of_vehicle == index))
        for index in range(len(groups))
    ]
    return sorted(regions, key=lambda own: -len(own[0]))


def _halves(
    era: Era,
    tours: np.ndarray,
    stops: np.ndarray,
    sizes: np.ndarray,
    chance: np.random.Generator,
    whole: bool = False,
) -> list[np.ndarray]:
    """Tours go by whether one of their `stops` is nearer to one random tour or to a far one."""
    if len(tours) < 2 * FEW_TOURS or (sizes[tours].sum() <= REGION and not whole):
        return [tours]
    travel, own = problem_of(era).travel, stops[tours]
    one = times_between(travel, chance.choice(own), own)
    other = times_between(
        travel, own[chance.choice(np.argsort(one, kind="stable")[len(own) // 2 :])], own
    )
    ranked = tours[np.argsort(one - other, kind="stable")]
    cut = np.searchsorted(np.cumsum(sizes[ranked]), sizes[tours].sum() / 2).clip(1, len(tours) - 1)
    return [
        each
        for half in np.split(ranked, [cut])
        for each in _halves(era, half, stops, sizes, chance)
    ]
