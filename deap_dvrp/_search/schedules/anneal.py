"""Carries out one leg of an annealing walk. It draws nothing and changes nothing that it gets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._kernels.archive import INVALID, RECORDS, Archive
from ..._kernels.draft import empty_draft
from ..._kernels.fill import Appetite, fill
from ..._kernels.problem import problem_of, proximity_of
from ..._kernels.sample import sample
from ..._kernels.step import Climate
from ..._kernels.walk import walk
from ..._model.era import Era
from ..levels import level_count, levels_per_customer, spread
from ..prices import Price, Vectors, decoded, price_vectors
from .restarts import Cycle

#: The least mean leg, as a share of the makespan, so that a temperature is never 0.
SHORTEST_LEG = 1e-9
#: With rules, a walk keeps this many finds.
SLOTS = 48
#: With rules, a plan that is fuller than any known may take this many mean legs longer for each
#: customer more.
FULLER = 3.0


@dataclass(frozen=True)
class Guide:
    """The known front by level, in the form that a walk's archive starts from."""

    makespan: np.ndarray
    driving: np.ndarray
    slot: np.ndarray
    curves: np.ndarray  # makespan and mean driving, interpolated to every level
    faults: int = 0
    fullest: int = 0


class Orders(NamedTuple):
    cycle: Cycle
    span: tuple[float, float]
    guide: Guide
    seed: int
    #: Plans of which random neighbours are wanted too, for a fitness that the kernels do not know.
    samples: Sequence[Vectors] = ()
    stretch: int = 1  # a factor on the steps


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
    if problem_of(era).rules is not None:
        return _staircase(best, era, len(best) >= front_size * 0.8)
    guide, prices = blank_guide(era, spread(level_count(era), front_size)), np.array(best)
    makespan, levels, driving = prices[:, 0], prices[:, 1].astype(int), prices[:, 2]
    guide.makespan[levels] = np.minimum(guide.makespan[levels], makespan)
    guide.driving[levels] = driving
    for curve, known in zip(guide.curves, (makespan, driving / era.vehicles), strict=True):
        curve[:] = np.interp(np.arange(len(curve)), levels, known)
    return guide


def _staircase(front: Sequence[Price], era: Era, thinned: bool) -> Guide:
    """With rules, a find is any plan that the front does not dominate. Where the front has been
    thinned, it must also lie below the line between its neighbours."""
    makespan, levels, driving = np.array(front).T[:3]
    levels, every = levels.astype(int), np.arange(level_count(era))
    records = np.append(makespan, np.inf)[np.searchsorted(levels, every, "right") - 1]
    curves = np.array([np.interp(every, levels, y) for y in (makespan, driving / era.vehicles)])
    if thinned:
        records[levels[0] :] = curves[0, levels[0] :]
    leg = makespan[0] / len(era.customers)
    curves += np.maximum(levels[0] - every, 0) * FULLER * leg / levels_per_customer(era)
    least = np.zeros(len(every))
    least[levels] = driving
    return Guide(records, least, np.full(len(every), INVALID), curves, front[0][4], int(levels[0]))


def lone_guide(era: Era, priced: Price, home: int) -> Guide:
    """For a walk without a front. With rules, no plan may have exactly the level aimed at."""
    if problem_of(era).rules is None:
        return blank_guide(era, [home])
    return replace(blank_guide(era, []), faults=priced[4], fullest=0)


def anneal(era: Era, steps: int, job: tuple[Orders, Vectors]) -> tuple[Vectors, list[Vectors]]:
    """Where the walk ends, and its finds."""
    (cycle, span, guide, seed, samples, stretch), given = job
    steps *= stretch
    problem, near, vectors = problem_of(era), proximity_of(era), decoded(given, era)
    makespan, _, driving, _, _ = price_vectors(given, era)
    if not era.customers:
        return vectors, []
    stops = np.count_nonzero(vectors[1]) + era.vehicles
    leg = max(driving / stops, SHORTEST_LEG * makespan) or 1.0
    hot, cold = (cycle.heat_at(progress) * leg / era.vehicles for progress in span)
    archive, draft = _archive(era, guide, cycle, hot), empty_draft(problem, seed)
    if cycle.prize:
        leg = max(leg, typical_leg(era))
        hot, cold = (cycle.heat_at(progress) * leg for progress in span)
        fill(
            problem,
            near,
            draft,
            archive,
            vectors,
            steps,
            Appetite(hot, cold, leg, cycle.prize * leg),
        )
    else:
        climate = Climate(hot, cold, leg, cycle.driving_share, cycle.focus)
        walk(problem, near, draft, archive, vectors, steps, climate)
    slots = np.flatnonzero(archive.found != INVALID).tolist()
    finds = [(archive.v[slot], archive.a[slot], archive.p[slot]) for slot in slots]
    if samples:
        v, a, p = map(np.array, zip(*(decoded(each, era) for each in samples), strict=True))
        sample(problem, near, draft, (v, a, p), leg)
        finds += zip(v, a, p, strict=True)
    if problem.rules is not None:
        for _, a, _ in vectors, *finds:
            a |= era.mandatory
    return vectors, finds


def typical_leg(era: Era) -> float:
    """A length that does not depend on the plan, which may be empty."""
    neighbours = proximity_of(era).neighbours[:32]
    return float(np.median(problem_of(era).travel[neighbours[:, 0], neighbours[:, :3][:, -1]]))


def _archive(era: Era, guide: Guide, cycle: Cycle, hot: float) -> Archive:
    straying = ((np.arange(len(guide.slot)) - cycle.home) / cycle.reach) ** 2
    baseline = guide.curves[0] + cycle.driving_share * (guide.curves[1] - guide.curves[0])
    slots = guide.slot.max() + 1 if problem_of(era).rules is None else SLOTS
    shape = slots, len(era.customers)
    return Archive(
        guide.makespan.copy(),
        guide.driving.copy(),
        baseline - hot * straying,
        guide.slot.copy(),
        np.full(slots, INVALID),
        np.array([(guide.faults, guide.fullest, 0)], RECORDS),
        np.empty(shape, np.int32),
        np.empty(shape, bool),
        np.empty(shape, np.int32),
    )
