"""A run in the form that the page reads: small, and with each era apart, so that only the one on
show is unpacked. model.js is its other side."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import replace
from itertools import accumulate

from ..._base.storage import Json
from ..._files.exports.addresses import addresses
from ..._model.day.objectives import by_cost
from ..._model.day.place import BREAK, place_to_json
from ..._model.day.vehicle import vehicle_to_json
from ..._model.rules.cost import Figures, is_unpriced
from ..._model.rules.route import stop_to_json
from ..._model.runs.event import Event, event_to_json
from ..._model.runs.plan import Front, front_to_json, has_own_fitness
from ..._model.runs.rehearsal import Rehearsal
from ..._model.runs.run import (
    EraRecord,
    Run,
    figures,
    legs_used,
    punctual_of,
    snapshot_of,
    traffic_in,
)
from ..._model.travel.traffic import Traffic
from ..._model.travel.travel import DISTANCES, times_table
from ..palette import COLOURS, colour_of

#: Numbers are written in this base, with the characters from "(" on that JSON and HTML leave alone.
DIGITS = "".join(chr(code) for code in range(40, 127) if chr(code) not in "<\\")
#: Beyond about this many bytes, earlier eras keep the tours of only some plans.
BUDGET = 10_000_000
#: The latest eras keep so many reasons in all.
MOST_REASONS = 10_000


class _Codes:
    def __init__(self, count: int) -> None:
        self.width = next(width for width in range(1, 9) if len(DIGITS) ** width >= count)
        base = len(DIGITS)
        self.of = [
            "".join(DIGITS[n // base**p % base] for p in range(self.width)) for n in range(count)
        ]


def page_data(run: Run, found: Rehearsal | None, events: int | None = None) -> Json:
    """With all `events`, or only with so many of the latest and those that left goods aboard."""
    most = max(len(era.front) for era in run.eras)
    stops = sum(len(era.front) * sum(map(len, era.plan.tours)) for era in run.eras)
    most = min(most, max(3, most * BUDGET // (1 + stops)))  # A stop takes a byte at the least.
    while len(json.dumps(data := _data(run, most, found, events))) > BUDGET and most > 3:
        most = max(3, most // 2)
    return data


def _data(run: Run, most: int, found: Rehearsal | None, events: int | None) -> Json:
    snapshot, codes = snapshot_of(run), _Codes(len(snapshot_of(run).places) + 1)
    code = dict(zip([*snapshot.places, BREAK], codes.of, strict=True))
    kept = [_kept(era, len(era.front) if era is run.eras[-1] else most) for era in run.eras]
    shown = (
        replace(era, front=Front(tuple(era.front[index] for index in own)))
        for era, own in zip(run.eras, kept, strict=True)
    )
    legs = sorted(legs_used(shown, run.routes, run.vehicles, run.events) & snapshot.times.keys())
    corners = dict.fromkeys(point for leg in legs for point in snapshot.streets.get(leg, ()))
    turns = _Codes(len(corners))
    punctual = punctual_of(run).counts(run.objectives)
    tables = [name for name in snapshot.tables if not name.startswith(DISTANCES)]
    counts = accumulate(len(era.reasons) for era in reversed(run.eras))
    first = len(run.eras) - max(1, sum(count <= MOST_REASONS for count in counts))
    turn = dict(zip(corners, turns.of, strict=True))
    return {
        "settings": run.settings,
        "source": snapshot.source,
        "date": snapshot.date,
        "day_start": snapshot.day_start,
        "geographic": snapshot.geographic,
        "in_metres": snapshot.in_metres,
        "load_unit": snapshot.load_unit,
        "objectives": run.objectives,
        "days": figures(run),
        "places": [
            place_to_json(place)
            | {"point": snapshot.points.get(id), "status": run.statuses.get(id)}
            | {"address": address, "details": list(details.items())}
            for (id, place), (address, details) in zip(
                snapshot.places.items(), addresses(snapshot).values(), strict=True
            )
        ],
        "rehearsal": found and _rehearsal(found),
        "far_off": snapshot.far_off,
        "spots": list(snapshot.spots.items()),
        "reasons": list(run.reasons.items()),
        "vehicles": list(map(vehicle_to_json, run.vehicles)),
        "routes": [list(map(stop_to_json, route)) for route in run.routes],
        "events": list(map(event_to_json, run.events if events is None else _latest(run, events))),
        "eras": [
            _era(
                era,
                own,
                code,
                traffic_in(run, era.front.number),
                punctual,
                era.front.number >= first,
            )
            for era, own in zip(run.eras, kept, strict=True)
        ],
        "legs": {
            code[a] + code[b]: [
                snapshot.times[a, b],
                "".join(map(turn.__getitem__, snapshot.streets.get((a, b), ()))),
                *(snapshot.tables[name][a, b] for name in tables),
            ]
            for a, b in legs
        },
        "tables": tables,
        "profiles": [times_table(own.profile) for own in run.vehicles],
        "corners": list(corners),
        "backdrop": snapshot.backdrop,
        "digits": DIGITS,
        "widths": [codes.width, turns.width],
        "colours": list(map(colour_of, range(len(run.vehicles)))),
        "first_colours": len(COLOURS),
        "unpriced": snapshot.in_metres and is_unpriced(run.vehicles, snapshot.places.values()),
    }


def _latest(run: Run, count: int) -> list[Event]:
    return [*(event for event in run.events[:-count] if event.aboard), *run.events[-count:]]


def _rehearsal(found: Rehearsal) -> Json:
    stops = [
        [id, [round(each, 3) for each in (chance, *found.arrivals[id])]]
        for id, chance in found.chances.items()
    ]
    return {"stops": stops, "late": found.late, "overtime": found.overtime, "spread": found.spread}


def _kept(era: EraRecord, most: int) -> list[int]:
    last = len(era.front) - 1
    steps = max(1, min(most - 1, last))
    return sorted({era.chosen, *(round(last * step / steps) for step in range(steps + 1))})


def _era(
    era: EraRecord,
    kept: list[int],
    code: dict[str, str],
    traffic: Traffic,
    said: bool,
    explained: bool,
) -> str:
    """If they are `said`, plans have their own first departures. If it is `explained`, it has its
    reasons."""

    def text(ids: Iterable[str]) -> str:
        return "".join(map(code.__getitem__, ids))

    tours: dict[str, int] = {}
    plans, whole = [], set(kept)
    for index, plan in enumerate(front_to_json(era.front)):
        if index not in whole and "vehicles" not in era.front.objectives:
            cost = [round(plan["cost"], 3)] if by_cost(era.front.objectives) else []
            plans.append([round(plan["makespan"], 3), plan["missed"], *cost])
            continue
        own = [tours.setdefault(text(tour), len(tours)) for tour in era.front[index].stops]
        fitness = plan["fitness"] if has_own_fitness(era.front[index]) else None
        more = plan["unserved"], own, text(plan["stranded"]), plan["expected"], fitness
        cost, *rest = (plan[name] and round(plan[name], 6) for name in Figures._fields)
        plans.append([plan["makespan"], plan["missed"], cost, *more, *rest, plan["expected_cost"]])
    record = {"time": era.time, "chosen": era.chosen, "ready": era.ready, "front": plans}
    record |= {"own": [list(plan.own.items()) for plan in era.front if plan.own]}
    if any(plan.late for plan in era.front) or "late" in era.front.objectives:
        record["late"] = [round(plan.late or 0, 4) for plan in era.front]
    if traffic or said:
        record["traffic"] = traffic
        record["leaves"] = [plan.leaves * (i in whole) for i, plan in enumerate(era.front)]
    record |= {"fixed": list(map(len, era.driven)), "tours": list(tours)}
    record |= {"holds": [list(holds.items()) for holds in era.holds]}
    record |= {"broken": list(map(str, era.plan.broken))}
    record |= {"reasons": list(era.reasons.items()) * explained}
    record |= {"held_back": list(era.held_back.items())}
    return json.dumps(
        record | {"dropped": text(era.dropped), "moved": text(era.moved)}, separators=(",", ":")
    )
