"""The front that annealing tries to beat, and the plans with which it does."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .jit import helper, inline
from .ladder import level_for
from .plan import LinkedPlan, copy_links
from .problem import EPSILON, Problem
from .score import Measures

#: The makespan is infinite until there is one.
FIND = np.dtype([("faults", "i8"), ("level", "i8"), ("makespan", "f8"), ("driving", "f8")])


class Records(NamedTuple):
    """Levels share slots. Each slot keeps its quickest find, but slot 0 its fullest."""

    makespan: np.ndarray  # per level, to beat; minus infinity at a level that is not wanted
    driving: np.ndarray  # to beat in a tie
    slot: np.ndarray
    faults: int  # a plan with fewer beats all records


class Archive(NamedTuple):
    records: Records
    finds: np.ndarray  # per slot
    links: np.ndarray


def empty_archive(problem: Problem, records: Records) -> Archive:
    finds = np.zeros(records.slot[-1] + 1, FIND)
    finds["faults"], finds["level"], finds["makespan"] = records.faults, len(records.slot), np.inf
    links = np.empty((len(finds), problem.customers + problem.vehicles), np.uint32)
    return Archive(records, finds, links)


def no_archive(problem: Problem) -> Archive:
    """One that wants nothing."""
    levels = len(problem.ladder)
    return empty_archive(problem, Records(*np.zeros((2, levels)), np.zeros(levels, int), -1))  # type: ignore


@inline
def _beats(measures: Measures, makespan: float, driving: float) -> bool:
    tied = measures.makespan <= makespan * (1 + EPSILON)
    shorter = measures.driving < driving * (1 - EPSILON)
    return (measures.makespan < makespan * (1 - EPSILON)) | (tied & shorter)


@helper
def offer(problem: Problem, plan: LinkedPlan, archive: Archive, measures: Measures) -> None:
    """Keep the plan if it beats the record of its level, and what its slot holds."""
    records, level = archive.records, level_for(problem.ladder, plan.totals[0].missed)
    slot = records.slot[level]
    find = archive.finds[slot]
    if measures.score == math.inf or measures.faults > find.faults:
        return
    if measures.faults == records.faults:  # noqa: SIM102
        if not _beats(measures, records.makespan[level], records.driving[level]):
            return
    if measures.faults == find.faults:
        if slot == 0 and level != find.level:
            if level > find.level:
                return
        elif not _beats(measures, find.makespan, find.driving):
            return
    find.faults, find.level = measures.faults, level
    find.makespan, find.driving = measures.makespan, measures.driving
    copy_links(plan, archive.links[slot])
