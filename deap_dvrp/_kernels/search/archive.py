"""The front that annealing tries to beat, and the plans with which it does."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, cast

import numpy as np

from ..route.timing import EPSILON
from ..runtime.jit import helper, inline, record
from ..runtime.pointer import pinned
from .levels import level_for
from .plan import LinkedPlan, copy_links
from .problem import Problem, room_for
from .score import Scored

#: The first objective is infinite until there is one.
FIND = record(
    [
        ("faults", "i8"),
        ("level", "i8"),
        *((x, "f8") for x in ("excess", "shortfall", "first", "tie")),
    ]
)


class Records(NamedTuple):
    """Levels share slots. Each slot keeps its best find, but slot 0 that of the lowest level."""

    thresholds: np.ndarray  # per level, the most that its second objective is
    first: np.ndarray  # per level, to beat; minus infinity at a level that is not wanted
    tie: np.ndarray
    slot: np.ndarray
    faults: int  # a plan with fewer beats all records
    excess: float = 0.0  # and so does one with as many and less of this,
    shortfall: float = 0.0  # or then of this


class Archive(NamedTuple):
    records: Records
    finds: np.ndarray  # per slot
    links: np.ndarray


def empty_archive(problem: Problem, records: Records) -> Archive:
    """It lasts until this thread asks for one with the same records, as the next walk of a
    generation does."""
    latest = room_for(problem, _no_latest)
    if not latest or latest[0] is not records:
        finds = np.zeros(records.slot[-1] + 1, FIND)
        finds[:] = records.faults, len(records.slot), records.excess, records.shortfall, np.inf, 0.0
        links = np.empty((len(finds), problem.customers + problem.vehicles), np.int32)
        memory = finds.view(np.uint8)
        latest[:] = records, pinned(Archive(records, finds, links)), memory, memory.copy()
    _, archive, memory, empty = latest
    memory[:] = empty
    return cast(Archive, archive)


def _no_latest(problem: Problem) -> list[Any]:
    return []


def no_archive(problem: Problem) -> Archive:
    """One that wants nothing."""
    zero = np.zeros(1)
    return empty_archive(problem, Records(zero, zero, zero, np.zeros(1, int), -1))


@inline
def _beats(scored: Scored, first: float, tie: float) -> bool:
    near = EPSILON * abs(scored.first)
    wins_tie = (scored.first <= first + near) & (scored.tie < tie * (1 - EPSILON))
    return (scored.first < first - near) | wins_tie


@helper
def offer(plan: LinkedPlan, archive: Archive, scored: Scored) -> None:
    """Keep the plan if it beats the record of its level, and what its slot holds."""
    records, level = archive.records, level_for(archive.records.thresholds, scored.second)
    slot = records.slot[level]
    find, flaws = archive.finds[slot], (scored.faults, scored.excess, scored.shortfall)
    if scored.score == math.inf or flaws > (find.faults, find.excess, find.shortfall):
        return
    if flaws == (records.faults, records.excess, records.shortfall):  # noqa: SIM102
        if not _beats(scored, records.first[level], records.tie[level]):
            return
    if flaws == (find.faults, find.excess, find.shortfall):
        if slot == 0 and level != find.level:
            if level > find.level:
                return
        elif not _beats(scored, find.first, find.tie):
            return
    find.faults, find.excess, find.shortfall = flaws
    find.level, find.first, find.tie = level, scored.first, scored.tie
    copy_links(plan, archive.links, slot)
