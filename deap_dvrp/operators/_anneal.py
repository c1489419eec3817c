"""Carries out one leg of an annealing walk. It draws nothing and changes nothing that it gets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._model.era import Era
from .._search.kernels.draft import empty_draft
from .._search.kernels.problem import problem_of, proximity_of
from .._search.kernels.sample import sample
from .._search.kernels.vectors import price
from .._search.kernels.walk import Archive, Climate, walk
from ._basic import Price, Vectors
from ._cycles import Cycle
from ._levels import level_count, spread

#: The least mean leg, as a share of the makespan, so that a temperature is never 0.
SHORTEST_LEG = 1e-9


@dataclass(frozen=True)
class Guide:
    """The known front by level, in the form that a walk's archive starts from."""

    makespan: np.ndarray
    driving: np.ndarray
    slot: np.ndarray
    curves: np.ndarray  # makespan and mean driving, interpolated to every level


class Orders(NamedTuple):
    cycle: Cycle
    span: tuple[float, float]
    guide: Guide
    seed: int
    #: Plans of which random neighbours are wanted too, for a fitness that the kernels do not know.
    samples: Sequence[Vectors] = ()


def blank_guide(era: Era, levels: Sequence[int]) -> Guide:
    """A guide under which any plan at one of these levels is a find."""
    count = level_count(era)
    guide = Guide(
        np.full(count, -np.inf), np.zeros(count), np.zeros(count, int), np.zeros((2, count))
    )
    guide.makespan[levels], guide.slot[levels] = np.inf, range(len(levels))
    return guide


def guide_of(best: Sequence[Price], era: Era, front_size: int) -> Guide:
    """From the best price of each known level, by rising level."""
    guide, prices = blank_guide(era, spread(level_count(era), front_size)), np.array(best)
    makespan, levels, driving = prices[:, 0], prices[:, 1].astype(int), prices[:, 2]
    guide.makespan[levels] = np.minimum(guide.makespan[levels], makespan)
    guide.driving[levels] = driving
    for curve, known in zip(guide.curves, (makespan, driving / era.vehicles), strict=True):
        curve[:] = np.interp(np.arange(len(curve)), levels, known)
    return guide


def anneal(era: Era, steps: int, job: tuple[Orders, Vectors]) -> tuple[Vectors, list[Vectors]]:
    """Where the walk ends, and its finds."""
    (cycle, span, guide, seed, samples), (v, a, p) = job
    problem, near, vectors = problem_of(era), proximity_of(era), (v.copy(), a.copy(), p.copy())
    makespan, unserved, driving = price(problem[:], *vectors)
    customers = len(era.customers)
    if not customers:
        return vectors, []
    leg = max(driving / (customers - unserved + era.vehicles), SHORTEST_LEG * makespan) or 1.0
    hot, cold = (cycle.heat_at(progress) * leg / era.vehicles for progress in span)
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
    draft = empty_draft(problem, seed)
    walk(problem, near, draft, archive, vectors, steps, climate)
    slots = np.flatnonzero(archive.found).tolist()
    finds = [(archive.v[slot], archive.a[slot], archive.p[slot]) for slot in slots]
    if samples:
        v, a, p = (np.array(rows) for rows in zip(*samples, strict=True))
        sample(problem, near, draft, (v, a, p), leg)
        finds += zip(v, a, p, strict=True)
    return vectors, finds
