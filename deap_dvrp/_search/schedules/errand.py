"""Carries out one generation's part of an errand. It draws nothing and changes nothing it gets."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._kernels.construct import add_customers
from ..._kernels.draft import NOWHERE, empty_draft
from ..._kernels.large.sweep import Course, Records, store_finds, sweep
from ..._kernels.large.terrain import terrain_of
from ..._kernels.large.tours import empty_tours
from ..._kernels.problem import problem_of, proximity_of
from ..._model.era import Era
from ..prices import Vectors, decoded
from .rounds import Phase

#: The share of the busy time in the score. More would keep vehicles from going out to help.
DRIVING_SHARE = 0.005


class Bearings(NamedTuple):
    """What a walker carries from one generation to the next, besides its plan."""

    prize: float  # for a customer, at which it keeps its level
    anchor: tuple[Vectors, float] | None = None  # that plan and its prize, once it is annealed


class Leg(NamedTuple):
    phases: tuple[Phase, ...]
    during: tuple[float, float]  # as shares of the round
    effort: float  # in multiples of the mutation's steps
    afresh: bool  # whether the round begins by planning the same customers anew
    news: float
    levels: np.ndarray  # those that are kept
    front: np.ndarray  # the least makespan up to each
    bearings: Bearings
    seed: int


def go_on(
    era: Era, steps: int, job: tuple[Leg, Vectors]
) -> tuple[Vectors, list[Vectors], Bearings]:
    """Where the walker gets to, its finds, and its bearings there."""
    leg, given = job
    terrain, vectors, (prize, anchor) = terrain_of(era), decoded(given, era), leg.bearings
    plan, records, (begin, end) = empty_tours(terrain, leg.seed), _records(leg, era), leg.during
    if leg.afresh and begin == 0:
        vectors = _rebuilt(vectors, era, leg.seed)
    for phase in leg.phases:
        first, last = phase.during
        start, stop = max(first, begin), min(last, end)
        if start >= stop:
            continue
        if phase.sweeps and start == first:
            anchor = anchor or (vectors, prize)
            vectors, prize = decoded(anchor[0], era), anchor[1]
        course = _course(phase, (start - first) / (last - first), (stop - first) / (last - first))
        count = max(1, round(steps * leg.effort * (stop - start) / (end - begin)))
        plan.state["prize"] = prize
        sweep(terrain, plan, records, vectors, Course(count, *course, DRIVING_SHARE, leg.news))
        prize = float(plan.state["prize"][0])
    links = records.links[:-1][records.found]
    v, a, p = (np.empty((len(links), len(each)), each.dtype) for each in vectors)
    store_finds(terrain, links, v, a, p)
    return vectors, list(zip(v, a, p, strict=True)), Bearings(prize, anchor)


def _rebuilt(vectors: Vectors, era: Era, seed: int) -> Vectors:
    problem, (v, wanted, p) = problem_of(era), vectors
    empty = v, np.zeros_like(wanted), p
    add_customers(problem, proximity_of(era), empty_draft(problem, seed), empty, wanted, True)
    return empty


Pair = tuple[float, float]


def _course(phase: Phase, begin: float, end: float) -> tuple[Pair, Pair, Pair]:
    """The slots, heat and softness between these shares of the phase."""

    def falling(first: float, last: float) -> Pair:
        return first * (last / first) ** begin, first * (last / first) ** end

    home, away = phase.slots[0], phase.slots[1] - phase.slots[0]
    return (home + away * begin, home + away * end), falling(*phase.heat), falling(*phase.softness)


def _records(leg: Leg, era: Era) -> Records:
    slot, count = np.full(len(era.customers) + 1, NOWHERE), len(leg.levels)
    slot[leg.levels] = range(count)
    links = np.empty((count + 1, len(era.customers) + era.vehicles), np.uint32)
    return Records(leg.levels, slot, leg.front.copy(), np.zeros(count, bool), links)
