"""Turns a dispatcher's state, and what an event did to it, into records."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

from ..._base.errors import InputError
from ..._base.storage import PathLike, read_bytes
from ..._model.day.instance import travel_of
from ..._model.day.place import BREAK
from ..._model.day.vehicle import is_customer
from ..._model.fleet import Fleet
from ..._model.rules.breaks import lacks_break
from ..._model.rules.route import shared_start
from ..._model.runs.event import Event
from ..._model.runs.plan import Front, Plan
from ..._model.runs.run import EraRecord, Run, legs_used
from ..._model.runs.snapshot import Snapshot
from .state import FORMAT, State
from .store import is_store, read_state


def run_of(state: State, running: bool) -> Run:
    """If `running`, the statuses are those of now, and else those at the end of the day."""
    if not state.eras:
        raise InputError("there is no run before a plan has been committed")
    return _run(state, running, tuple(state.eras), state.events)


def run_now(state: State, eras: Sequence[EraRecord], drawn: Snapshot | None) -> Run:
    """Only to be shown: these `eras`, and a last one for the present, which has no plan of its own.
    It takes streets from a snapshot that was `drawn` before."""
    idle = ((),) * len(state.fleet.vehicles)
    blank = Plan(0.0, 0, idle, cost=0.0, vehicles=0, objectives=state.fleet.objectives, late=0.0)
    present = EraRecord(Front((blank,), len(eras), state.now), 0, (), (), 0, (), (), (), 0.0)
    return _run(state, True, (*eras, present), (), drawn)


def _run(
    state: State,
    running: bool,
    eras: tuple[EraRecord, ...],
    revising: Iterable[Event],
    drawn: Snapshot | None = None,
) -> Run:
    fleet = state.fleet
    travel = travel_of(fleet.instance)
    settings: dict[str, Any] = vars(state.settings) | {"lkh": False, "replaced": {}} | state.ran
    settings |= {
        "vehicles": len(fleet.vehicles),
        "objectives": list(fleet.objectives),
        "constraints": list(state.settings.constraints),
        "lock": list(state.settings.lock),
        "move_cost": state.move_cost,
        "speed": travel.speed,
        "rounding": travel.rounding,
    }
    settings |= {"now": state.now} if running else {}
    legs = legs_used(eras, fleet.routes, fleet.vehicles, revising)
    snapshot = Snapshot.of(fleet.instance, legs, state.lines, drawn)
    return Run(
        settings,
        eras,
        tuple(map(tuple, fleet.routes)),
        state.statuses(state.now if running else math.inf),
        replace(snapshot, date=state.spelling.date),
        tuple(fleet.vehicles),
        tuple(state.events),
        start=state.start,
    )


def read_run(path: PathLike) -> Run:
    """A run file, or the state of a day that is still running."""
    if is_store(path) or FORMAT.encode() in read_bytes(path)[:100]:
        state = read_state(path)
        eras = len(state.notes.get("times", ())) + state.notes.get("homecomings", 0)
        return run_of(state, len(state.eras) != eras)
    return Run.load(path)


def _squeezed(fleet: Fleet, vehicle: int) -> bool:
    own, route = fleet.vehicles[vehicle], fleet.routes[vehicle]
    active = vehicle not in fleet.retired
    return active and lacks_break(own, route, own.break_end, fleet.instance.place)


def _brought_back(event: Event, before: Fleet, after: Fleet) -> list[str]:
    """The deliveries with which a vehicle has come to a depot sooner than planned."""
    k = event.vehicle
    if k is None or event.id not in before.instance.depots or not after.reported.get(k):
        return []
    index, old = after.reported[k] - 1, before.routes[k]
    stops = takewhile(lambda stop: stop.id not in after.instance.depots, old[index:])
    return [stop.id for stop in stops if after.instance.place(stop.id).delivery and not stop.failed]


def with_consequences(event: Event, before: Fleet, after: Fleet) -> Event:
    """Compare the routes from where they begin to differ."""
    # These may have been on no route.
    again = [id for id in event.reopened if id == event.id or event.kind == "breakdown"]
    again = [id for id in again if all(s.failed or s.id != id for own in after.routes for s in own)]
    owners: list[dict[str, int]] = [dict.fromkeys(again, event.vehicle or 0), {}]
    late, others = [], []
    for vehicle, (old, new) in enumerate(zip(before.routes, after.routes, strict=False)):
        same, own = shared_start(old, new), after.vehicles[vehicle]
        if same == len(old) == len(new) and vehicle != event.vehicle:
            continue
        for owner, route in zip(owners, (old, new), strict=True):
            owner |= {
                s.id: vehicle for s in route[same:] if is_customer(own, s.id) and not s.failed
            }
        late += [stop.id for stop in new[same:] if stop.late]
        if BREAK not in late and _squeezed(after, vehicle) and not _squeezed(before, vehicle):
            late.append(BREAK)
        was = tuple(old[same : before.fixed_count(vehicle, event.time)])
        if [stop.id for stop in was] != [stop.id for stop in new[same : same + len(was)]]:
            first = max(same - 2, 0)  # So that the leg to the first of them is known.
            same, was = first, (*old[first:same], *was)
        if vehicle == event.vehicle:
            event = replace(event, index=same, was=was)
        elif was:
            others.append((vehicle, same, was))
    lost = [id for id in owners[0] if id not in owners[1] and id not in after.cancelled]
    must = {id for id in lost if id in after.promised or after.instance.place(id).mandatory}

    left = [id for id in owners[0] if id not in owners[1] and after.instance.place(id).delivery]
    away = after.away(event.time) if left else ()
    aboard = [
        *event.aboard,
        *(id for id in left if id in away),
        *_brought_back(event, before, after),
    ]

    def orders(ids: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(after.instance.place(id).pickup_id or id for id in ids))

    return replace(
        event,
        moved=orders(
            id for id, vehicle in owners[0].items() if owners[1].get(id, vehicle) != vehicle
        ),
        stranded=orders(id for id in lost if id in must),
        declined=orders(id for id in lost if id not in must),
        late=tuple(late),
        others=tuple(others),
        aboard=tuple(dict.fromkeys(aboard)),
    )
