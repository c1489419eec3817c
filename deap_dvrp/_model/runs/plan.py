"""What an era offers: plans, and the front of them."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import overload

from ..._base.errors import number, whole
from ..._base.storage import Json
from ..breaches import Breach
from ..day.objectives import MAKESPAN_MISSED, Objectives, by_cost, own_names, stored_objectives
from ..rules.cost import Figures
from ..rules.route import without_break
from .tables import Tabular

_IF_ANY = "objectives", "stops", "own", "broken"


@dataclass(frozen=True, repr=False)
class Plan:
    """One way to go on from an era.

    Attributes
    ----------
    makespan : float
        When the last vehicle is done.
    unserved : int
        Known optional customers that are neither fixed nor in the plan.
    tours : tuple of tuple of str
        Per vehicle, the ids of the customers still to visit.
    copies : int
        How many individuals of the final population lie on this point.
    fitness : tuple of float
        What your ``evaluate`` gave; by default the two objectives.
    missed : float
        The value of the unserved; without values, their number.
    stranded : tuple of str
        Mandatory or promised customers that could not be fitted. They do not count as unserved.
    expected : float or None
        With a history or a forecast: the value that is expected to be missed by the end of the
        day if this plan is chosen, its own included.
    cost, distance, waiting : float or None
        What the vehicles that serve anyone cost, how far they drive, and how long they wait between
        setting off and being done. All cover the whole day. They are None in plans from a file of
        version 1 or 2.
    vehicles : int or None
        How many serve anyone.
    objectives : tuple of str
        The names of the two that its front trades: attributes, or keys of `own`.
    stops : tuple of tuple of str
        As `tours`, with the depots at which vehicles reload and their breaks, as ``"(break)"``.
    moved : int or None
        How many customers it takes from the vehicle on whose route they are to another. It is None
        in plans from a file of version 1 or 2.
    expected_cost : float or None
        Where foresight holds deliveries back: about what the day will cost with the orders that are
        still to come. `expected` stays the value that will be missed.
    own : dict
        By name, the values of your :func:`per_tour` objectives, and how far your constraints are
        broken.
    lateness, overtime : float
        The sums of the times by which customers are served after their windows, and by which
        vehicles are done after their shifts. Both cover the whole day.
    late : float or None
        How many customers are expected to be reached late in the whole day, if real times stray
        from the planned ones. It is the search's estimate, and None in plans from older files.
    leaves : tuple
        Per vehicle, when it first sets off. That is None for one that has left or stays, and for
        one that begins at a depot that it visits again.
    broken : tuple of Breach
        The rules that it breaks. Only a plan of your own, or a locked route, can break any.
    """

    makespan: float
    unserved: int
    tours: tuple[tuple[str, ...], ...]
    copies: int = 1
    fitness: tuple[float, ...] = ()
    missed: float = -1.0
    stranded: tuple[str, ...] = ()
    expected: float | None = None
    # These follow from the tours, so a plan equals one that was made or stored without them.
    cost: float | None = field(default=None, compare=False)
    distance: float | None = field(default=None, compare=False)
    vehicles: int | None = field(default=None, compare=False)
    waiting: float | None = field(default=None, compare=False)
    objectives: Objectives = MAKESPAN_MISSED
    stops: tuple[tuple[str, ...], ...] = ()
    moved: int | None = field(default=None, compare=False)
    expected_cost: float | None = field(default=None, compare=False)
    own: dict[str, float] = field(default_factory=dict, compare=False, kw_only=True)
    lateness: float = field(default=0.0, compare=False, kw_only=True)
    overtime: float = field(default=0.0, compare=False, kw_only=True)
    late: float | None = field(default=None, compare=False, kw_only=True)
    leaves: tuple[float | None, ...] = field(default=(), compare=False, kw_only=True)
    broken: tuple[Breach, ...] = field(default=(), compare=False, kw_only=True)

    def __post_init__(self) -> None:
        if not self.stops or self.stops == self.tours:
            object.__setattr__(self, "stops", self.tours)
        if self.missed < 0:
            object.__setattr__(self, "missed", float(self.unserved))
        if not self.fitness:
            object.__setattr__(self, "fitness", point_of(self))

    def __repr__(self) -> str:
        stops = "+".join(str(len(tour)) for tour in self.tours[:10]) + "+…" * (len(self.tours) > 10)
        own = f", fitness {', '.join(f'{value:g}' for value in self.fitness)}"
        return (
            "<Plan: "
            + "".join(f"{name} {value:g}, " for name, value in self.own.items())
            + (f"costs {self.cost:g}, " if by_cost(self.objectives) else "")
            + f"ends {self.makespan:g}, {self.unserved} unserved, {stops} stops"
            + f", {self.missed:g} missed" * (self.missed != self.unserved)
            + f", {len(self.stranded)} stranded" * bool(self.stranded)
            + (f", {self.late:.2f} expected late" if "late" in self.objectives else "")
            + f", late by {self.lateness:g}" * bool(self.lateness)
            + f", {self.overtime:g} overtime" * bool(self.overtime)
            + f", {len(self.broken)} rules broken" * bool(self.broken)
            + f", {self.moved} moved" * bool(self.moved)
            + f"{own * has_own_fitness(self)}>"
        )


def point_of(plan: Plan) -> tuple[float, float]:
    """Its two objectives."""
    first, second = (plan.own[x] if x in plan.own else getattr(plan, x) for x in plan.objectives)
    return first, second


def leaving(plan: Plan, vehicle: int) -> dict[str, float]:
    """The hold with which a vehicle first sets off as the plan says."""
    time = plan.leaves[vehicle] if plan.leaves else None
    return {} if time is None else {without_break(plan.stops[vehicle])[0]: time}


def has_own_fitness(plan: Plan) -> bool:
    return plan.fitness != point_of(plan)


def plan_row(plan: Plan, own_fitness: bool) -> Json:
    row: Json = {"makespan": plan.makespan, "unserved": plan.unserved}
    row |= {"missed": plan.missed, "stranded": len(plan.stranded)}
    row |= {"late": plan.late} if plan.late or "late" in plan.objectives else {}
    row |= {} if plan.expected is None else {"expected": plan.expected}
    row |= {} if plan.expected_cost is None else {"expected_cost": plan.expected_cost}
    row |= {f"fitness_{i}": value for i, value in enumerate(plan.fitness) if own_fitness}
    return row | {name: getattr(plan, name) for name in Figures._fields} | plan.own


@dataclass(frozen=True, repr=False)
class Front(Sequence[Plan], Tabular):
    """A sequence of plans by their rising first objective and falling second, one per point.

    With ``front_by="fitness"``, they rise by their first fitness value instead.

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

    @property
    def objectives(self) -> Objectives:
        """The names of the two that it trades."""
        return self.plans[0].objectives if self.plans else MAKESPAN_MISSED

    def __len__(self) -> int:
        return len(self.plans)

    @overload
    def __getitem__(self, index: int) -> Plan: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Plan, ...]: ...
    def __getitem__(self, index: int | slice) -> Plan | tuple[Plan, ...]:
        return self.plans[index]

    def _records(self) -> list[Json]:
        own = any(map(has_own_fitness, self))
        return [plan_row(plan, own) | {"tours": plan.tours, "moved": plan.moved} for plan in self]

    def __repr__(self) -> str:
        firsts = [point_of(plan)[0] for plan in self] or [math.nan]
        first = self.objectives[0]
        verb = {"cost": "costing", "makespan": "ending"}.get(first, first)
        return (
            f"<Front of era {self.number} at {self.time:g}: {len(self)} plans, "
            f"{verb} {min(firsts):g} to {max(firsts):g}>"
        )


def front_to_json(front: Front) -> list[Json]:
    """JSON has no infinity, so such a fitness value is the text "inf" or "-inf"."""
    return [
        {k: value for k, value in vars(plan).items() if k not in _IF_ANY}
        | ({"broken": list(map(vars, plan.broken))} if plan.broken else {})
        | ({"own": plan.own} if plan.own else {})
        | ({} if plan.stops is plan.tours else {"stops": plan.stops})
        | {"fitness": [x if math.isfinite(x) else str(x) for x in plan.fitness]}
        for plan in front
    ]


def front_from_json(data: list[Json], era: int, time: float, objectives: Objectives) -> Front:
    """Ids are interned, since the plans of a run repeat each of them thousands of times."""
    plans = (
        Plan(
            number("makespan", plan["makespan"]),
            whole("unserved", plan["unserved"], 0),
            tuple(tuple(map(sys.intern, tour)) for tour in plan["tours"]),
            whole("copies", plan["copies"]),
            tuple(map(float, plan.get("fitness", ()))),
            number("missed", plan.get("missed", plan["unserved"])),
            tuple(plan.get("stranded", ())),
            _if_known(plan, "expected"),
            number("cost", plan["cost"]) if by_cost(objectives) else _if_known(plan, "cost"),
            _if_known(plan, "distance"),
            None if plan.get("vehicles") is None else whole("vehicles", plan["vehicles"], 0),
            _if_known(plan, "waiting"),
            objectives,
            tuple(tuple(map(sys.intern, own)) for own in plan.get("stops", ())),
            None if plan.get("moved") is None else whole("moved", plan["moved"], 0),
            _if_known(plan, "expected_cost"),
            own=_own(plan.get("own", {}), objectives),
            lateness=number("lateness", plan.get("lateness", 0)),
            overtime=number("overtime", plan.get("overtime", 0)),
            late=number("late", plan["late"]) if "late" in objectives else _if_known(plan, "late"),
            leaves=tuple(time and number("leaves", time) for time in plan.get("leaves", ())),
            broken=tuple(Breach(**own) for own in plan.get("broken", ())),
        )
        for plan in data
    )
    return Front(tuple(plans), era, number("time", time))


def _own(values: Json, objectives: Objectives) -> dict[str, float]:
    names = dict.fromkeys([*own_names(objectives), *values])
    return {
        name: number(name, values[name], -sys.float_info.max, sys.float_info.max) for name in names
    }


def _if_known(plan: Json, name: str) -> float | None:
    return None if plan.get(name) is None else number(name, plan[name])


def plan_to_json(plan: Plan | None) -> Json | None:
    return {"objectives": plan.objectives, **front_to_json(Front((plan,)))[0]} if plan else None


def plan_from_json(data: Json | None) -> Plan | None:
    return front_from_json([data], 0, 0, stored_objectives(data["objectives"]))[0] if data else None
