"""The front that a walk tries to beat, and the plans with which it does."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .draft import Draft, faults_of, store
from .jit import helper, inline
from .problem import EPSILON
from .rules import Rules, level_for

#: The level of a draft that breaks a rule, and the slot of a level that has none yet.
INVALID = -1
RECORDS = np.dtype([("faults", "i8"), ("fullest", "i8"), ("last", "i8")])


class Archive(NamedTuple):
    """Without rules each kept level has a slot of its own. With rules there are too many levels:
    the fullest plan has slot 0, and the other finds take turns in the rest."""

    makespan: np.ndarray  # per level, to beat; -inf at a level that is not kept
    driving: np.ndarray
    baseline: np.ndarray  # what is taken off a plan's score at each level
    slot: np.ndarray  # the row of v, a and p for each level
    found: np.ndarray  # per slot: the level that it holds, or INVALID
    records: np.ndarray  # one, with rules: the fewest faults, the fullest level, the last slot used
    v: np.ndarray
    a: np.ndarray
    p: np.ndarray


@inline
def _beats(archive: Archive, level: int, makespan: float, driving: float) -> bool:
    record, shorter = archive.makespan[level], driving < archive.driving[level] * (1 - EPSILON)
    return bool(
        makespan < record * (1 - EPSILON) or (shorter and makespan <= record * (1 + EPSILON))
    )


@helper
def _note_find(archive: Archive, level: int, makespan: float) -> None:
    """Give the level a slot, and let it raise the bar for the levels that miss more."""
    records, slot = archive.records[0], archive.slot[level]
    if level <= records.fullest:
        records.fullest, archive.slot[level] = level, 0
    elif slot <= 0 or archive.found[slot] != level:
        archive.slot[level] = records.last = records.last % (len(archive.found) - 1) + 1
    for above in range(level + 1, len(archive.makespan)):
        if archive.makespan[above] < makespan:
            break
        archive.makespan[above], archive.driving[above] = makespan, 0.0


@inline
def offer(
    rules: Rules | None, draft: Draft, archive: Archive, makespan: float, driving: float
) -> tuple[int, int]:
    """Keep the draft if it beats its level. Return that level, or INVALID, and its faults."""
    level, faults = draft.tally[0].unserved, 0
    if rules is not None:
        level, faults = level_for(rules, draft.tally[0].missed), faults_of(rules, draft)
        if faults < 0:
            return INVALID, 0
        if faults > archive.records[0].faults:
            return level, faults
        if faults < archive.records[0].faults:  # Whatever was known is beaten.
            archive.records[0].faults, archive.records[0].fullest = faults, level
            for other in range(len(archive.makespan)):
                archive.makespan[other] = np.inf
    if _beats(archive, level, makespan, driving):
        if rules is not None:
            _note_find(archive, level, makespan)
        slot = archive.slot[level]
        archive.makespan[level], archive.driving[level] = makespan, driving
        archive.found[slot] = level
        store(draft, archive.v[slot], archive.a[slot], archive.p[slot])
    return level, faults
