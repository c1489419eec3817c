"""What an era offers: plans, and the front of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import overload

from .._base.errors import number, whole
from .._base.storage import Json


@dataclass(frozen=True)
class Plan:
    """One way to go on from an era.

    Attributes
    ----------
    makespan : float
        When the last vehicle reaches the end depot.
    unserved : int
        Known optional customers that are neither fixed nor in the plan.
    tours : tuple of tuple of str
        Per vehicle, the ids of the customers still to visit.
    copies : int
        How many individuals of the final population lie on this point.
    """

    makespan: float
    unserved: int
    tours: tuple[tuple[str, ...], ...]
    copies: int = 1


@dataclass(frozen=True)
class Front(Sequence[Plan]):
    """A sequence of plans by rising makespan and falling unserved, one per point.

    Attributes
    ----------
    plans : tuple of Plan
    number : int
        The era that it belongs to, counted from 0.
    time : float
        When that era begins.
    """

    plans: tuple[Plan, ...]
    number: int = 0
    time: float = 0.0

    def __len__(self) -> int:
        return len(self.plans)

    @overload
    def __getitem__(self, index: int) -> Plan: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Plan, ...]: ...
    def __getitem__(self, index: int | slice) -> Plan | tuple[Plan, ...]:
        return self.plans[index]


def front_to_json(front: Front) -> list[Json]:
    return [vars(plan) for plan in front]


def front_from_json(data: list[Json], era: int, time: float) -> Front:
    plans = (
        Plan(
            number("makespan", plan["makespan"]),
            whole("unserved", plan["unserved"], 0),
            tuple(map(tuple, plan["tours"])),
            whole("copies", plan["copies"]),
        )
        for plan in data
    )
    return Front(tuple(plans), era, number("time", time))
