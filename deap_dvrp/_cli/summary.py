"""A day's result, for the terminal."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from .._dispatch.live.reasons import PRICED, RELOAD
from .._files.cells.text import printable, table, wrapped
from .._files.exports.visits import late_in_words, left_out, told_as, visits_of
from .._model.day.objectives import by_cost
from .._model.day.times import show_duration, show_time
from .._model.rules.cost import shown_figures, total
from .._model.rules.lateness import closes_at, done_by
from .._model.rules.route import last_stop, legs_of, overruns_on
from .._model.runs.plan import Plan
from .._model.runs.rehearsal import Rehearsal, rehearsal_of
from .._model.runs.run import FITS, Run, Status, figures, finishes, punctual_of, snapshot_of
from ..measures import workloads

#: Of a day with more eras, only the first and the last few are listed.
LISTED_ERAS = 30
#: More vehicles than this that stay at one depot are only counted.
LISTED_IDLE = 10
#: Routes with more stops than this in all are not listed.
LISTED_STOPS = 2000
#: So many customers that are left out each get their whole reason.
LISTED_REASONS = 5
#: If a greater share is expected to be late, the summary says what helps.
MANY_LATE = 0.05
ERAS = (
    "Each row is an era: a time at which the day was planned, with the plan that was chosen then."
)
MEANINGS = {
    "known": "customers who had asked",
    "plans": "how many there were to choose from",
    "makespan": "when the last vehicle is done",
    "unserved": "optional customers left out",
    "missed": "their value",
    "stranded": "mandatory customers left out",
    "lateness": "the sum of the times by which customers are served late",
    "overtime": "the sum of the times after the shifts",
    "late": "how many customers the search expects to be reached late",
    "expected": "the value likely to be missed by the end of the day",
    "expected cost": "of the whole day with the orders to come, while some are at the depot",
    "dropped": "customers of the plan before that are now left out",
    "moved": "those that changed their vehicle",
}
HELD = "These deliveries were held back, so that later orders could join their trip from the depot."
NAMES = "The page of `deap-dvrp report` names them, era by era."


def plan_columns(
    plans: list[Plan], day_start: str | None, in_metres: bool
) -> dict[str, list[object]]:
    """The objectives, and what else says something about these plans."""
    figures = figure_columns(plans, day_start, in_metres)
    columns: dict[str, list[object]] = {
        name: [f"{plan.own[name]:g}" for plan in plans] for name in plans[0].own
    }
    columns |= {"cost": figures.pop("cost")} if by_cost(plans[0].objectives) else {}
    columns["makespan"] = [show_time(plan.makespan, day_start) for plan in plans]
    columns["unserved"] = [plan.unserved for plan in plans]
    if any(plan.missed != plan.unserved for plan in plans):
        columns["missed"] = [f"{plan.missed:g}" for plan in plans]
    if any(plan.stranded for plan in plans):
        columns["stranded"] = [len(plan.stranded) for plan in plans]
    for name in "lateness", "overtime":
        if any(times := [getattr(plan, name) for plan in plans]):
            columns[name] = [show_duration(time, day_start) if time else "0" for time in times]
    if "late" in plans[0].objectives or any((plan.late or 0) >= 0.05 for plan in plans):
        columns["late"] = [f"{plan.late or 0:.2f}" for plan in plans]
    if plans[0].expected is not None:
        columns["expected"] = [f"{plan.expected or 0:.1f}" for plan in plans]
    if any(plan.expected_cost is not None for plan in plans):
        costs = (plan.expected_cost for plan in plans)
        columns["expected cost"] = ["" if cost is None else f"{cost:.0f}" for cost in costs]
    return columns | figures


def figure_columns(
    rows: Sequence[Any], day_start: str | None, in_metres: bool
) -> dict[str, list[object]]:
    """Of plans, or of vehicles' days."""
    cost, distance, used, waiting = zip(
        *(shown_figures(row, in_metres) for row in rows), strict=True
    )
    return {
        "vehicles": list(used),
        "km" if in_metres else "distance": list(map(_amount, distance)),
        "waiting": [_duration(time, day_start) for time in waiting],
        "cost": list(map(_amount, cost)),
    }


def _amount(amount: float | str) -> str:
    return amount if isinstance(amount, str) else show_time(round(amount, 6), None)


def _duration(time: float | str, day_start: str | None) -> str:
    return _amount(time) if day_start is None or isinstance(time, str) else f"{time:.0f} min"


def summary(run: Run) -> list[str]:
    eras = [*_eras(run), *_fleets(run), *_held_back(run)]
    locked = _broken("The locked routes break", run.eras[-1].plan)
    return [*eras, "", *_outcome(run), *_savings(run), *locked]


def verdict(run: Run) -> list[str]:
    """On a plan that was only checked."""
    broken = _broken("The plan breaks", run.eras[0].plan)
    left = sum(status != Status.SERVED for status in _orders(run).values())
    kept = "The plan keeps every rule" + f", but leaves {left} out" * bool(left)
    return [*_outcome(run), *(broken or ["", f"{kept}."])]


def _outcome(run: Run) -> list[str]:
    counts = Counter(_orders(run).values())
    totals = ", ".join(f"{counts[each]} {told_as(each)}" for each in Status if counts[each])
    ending, found = f"At the end of the day: {totals}", rehearsal_of(run)
    risks = [line for text in (punctuality(run, found) if found else ()) for line in wrapped(text)]
    return [*_routes(run), "", *_days(run), "", ending, *_left_out(run), *risks]


def _broken(head: str, plan: Plan) -> list[str]:
    count = len(plan.broken)
    lines = (f"  {printable(breach)}" for breach in plan.broken)
    return ["", f"{head} {count} rule{'s' * (count > 1)}:", *lines] * bool(count)


def _savings(run: Run) -> list[str]:
    """Beside the plan that it started from."""
    if (start := run.start) is None:
        return []
    day_start, day = snapshot_of(run).day_start, total(figures(run))
    orders = _orders(run)
    old, new = (
        {id: k for k, tour in enumerate(tours) for id in tour if id in orders}
        for tours in (start.tours, ([stop.id for stop in route] for route in run.routes))
    )
    columns: dict[str, list[object]] = {"": ["given", "planned"], "served": [len(old), len(new)]}
    columns["makespan"] = [show_time(time, day_start) for time in (start.makespan, run.makespan)]
    columns |= figure_columns([start, day], day_start, snapshot_of(run).in_metres)
    saved, sooner = (start.cost or 0.0) - day.cost, start.makespan - run.makespan
    share = f" ({abs(saved) / start.cost:.1%})" if start.cost else ""
    texts = [
        f"Beside the given plan, this {'saves' if saved > -1e-9 else 'adds'} "
        f"{_amount(abs(saved))}{share} in cost, and ends {_duration(abs(sooner), day_start)} "
        f"{'sooner' if sooner > -1e-9 else 'later'}."
    ]
    names = [own.id for own in run.vehicles]
    moves = dict[str, list[str]]()
    for id in old | new:
        if old.get(id) != new.get(id):
            was, now = (names[own[id]] if id in own else "no vehicle" for own in (old, new))
            moves.setdefault(f"from {was} to {now}", []).append(id)
    texts += [f"moved {way}: {', '.join(ids)}" for way, ids in sorted(moves.items())]
    texts += ["No customer has changed its vehicle."] * (not moves)
    rows = table(list(columns), zip(*columns.values(), strict=True))
    lines = [line for text in texts for line in wrapped(text)]
    return [*_broken("The given plan broke", start), "", *rows, *lines]


def punctuality(run: Run, found: Rehearsal) -> list[str]:
    counts = f"{found.late:.1f} of {len(found.chances)} customers"
    texts = [
        f"If real times stray by {100 * found.spread:g}%, {counts} are expected to be reached "
        f"late, and {found.on_time:.1%} on time."
    ]
    if 1 - found.on_time > MANY_LATE and not punctual_of(run).counts(run.objectives):
        texts += ["--on-time 98% plans with a margin, and --objectives cost,late shows its price."]
    elif 1 - found.on_time > MANY_LATE and not punctual_of(run).on_time:
        texts += ["--on-time 98% offers only plans with a margin."]
    return texts


def _orders(run: Run) -> dict[str, Status]:
    """A pair counts once."""
    places = snapshot_of(run).places
    return {id: status for id, status in run.statuses.items() if not places[id].pickup_id}


def trips_home(run: Run) -> int:
    """Those that had no purpose."""
    if any(place.delivery for place in snapshot_of(run).places.values()):
        return 0
    pairs = zip(run.vehicles, run.routes, strict=True)
    return sum(
        stop.id == own.end != own.reload and stop.arrive > stop.depart
        for own, route in pairs
        for stop in route[:-1]
    )


def _eras(run: Run) -> list[str]:
    start, in_metres = snapshot_of(run).day_start, snapshot_of(run).in_metres
    more = plan_columns([era.plan for era in run.eras], start, in_metres)
    header = "era", "time", "known", "plans", *more, "dropped", "moved"
    lines = table(
        header,
        (
            (number, show_time(era.time, start), era.known, len(era.front))
            + (*own, len(era.dropped), len(era.moved))
            for number, (era, *own) in enumerate(zip(run.eras, *more.values(), strict=True))
        ),
    )
    if len(run.eras) > LISTED_ERAS:
        lines[6:-5] = [f"... and {len(run.eras) - 10} eras between; --fronts writes them all"]
    legend = "; ".join(f"{name}: {MEANINGS[name]}" for name in header if name in MEANINGS)
    return [ERAS, *lines, *wrapped(f"({legend}. {NAMES})")]


def _fleets(run: Run) -> list[str]:
    """The first era's front, since no vehicle has left by then."""
    if "vehicles" not in run.objectives:
        return []
    plans = sorted(run.eras[0].front, key=lambda plan: plan.vehicles or 0)
    columns = plan_columns(plans, snapshot_of(run).day_start, snapshot_of(run).in_metres)
    columns = {"vehicles": columns.pop("vehicles")} | columns
    whom = " mandatory customers" * (run.objectives[1] == "missed")
    text = "The first era offered these plans."
    text += f" None was found that serves as many{whom} with fewer." * bool(plans[0].vehicles)
    return ["", text, *table(list(columns), zip(*columns.values(), strict=True))]


def _held_back(run: Run) -> list[str]:
    """By the trip that takes them in the end, since a later era may change a hold."""
    held = {id for era in run.eras for id in era.held_back}
    trips = sorted(
        (visit.times["leaves"], vehicle.id, ids)
        for k, vehicle in enumerate(run.vehicles if held else ())
        for visit in visits_of(run, k)
        if (ids := [place.id for place in visit.loaded if place.id in held])
    )
    texts = (
        f"until {show_time(time, snapshot_of(run).day_start)}, on vehicle {id}: {', '.join(ids)}"
        for time, id, ids in trips
    )
    return ["", HELD] * bool(trips) + [line for text in texts for line in wrapped(text)]


def _routes(run: Run) -> list[str]:
    if (stops := sum(map(len, run.routes))) > LISTED_STOPS:
        return [f"The routes have {stops:,} stops. --schedule and --drivers write them."]
    lines, staying = [], dict[str, list[str]]()
    for vehicle, route, finish in zip(run.vehicles, run.routes, finishes(run), strict=True):
        if last_stop(vehicle, route) is None:
            staying.setdefault(vehicle.start, []).append(vehicle.id)
            continue
        overruns, names = overruns_on(vehicle, route, snapshot_of(run).place), [vehicle.start]
        for index, stop in list(enumerate(route))[route[0].id == vehicle.start :]:
            late = late_in_words(stop, overruns.get(index, 0.0), snapshot_of(run).day_start)
            names.append(stop.id + f" ({late})" * bool(late) + " (failed)" * stop.failed)
        ids = " > ".join(names)
        lines += wrapped(
            f"vehicle {vehicle.id}, done at {show_time(finish, snapshot_of(run).day_start)}: {ids}"
        )
    for depot, own in staying.items():
        who = (
            f"vehicles {', '.join(own)} stay"
            if len(own) <= LISTED_IDLE
            else f"the other {len(own)} vehicles stay"
        )
        lines += wrapped(f"{who if own[1:] else f'vehicle {own[0]} stays'} at {depot}")
    return lines


def _days(run: Run) -> list[str]:
    """A row for each vehicle that serves anyone, and their sum."""
    start, days, loads = snapshot_of(run).day_start, figures(run), workloads(run)
    used = [k for k, day in enumerate(days) if day.vehicles]
    columns = figure_columns(
        [*(days[k] for k in used), total(days)], start, snapshot_of(run).in_metres
    )
    del columns["vehicles"]
    first = [legs_of(run.vehicles[k], run.routes[k])[0].depart for k in used]
    served, driving = [loads[k].customers for k in used], [loads[k].driving for k in used]
    rows = zip(
        [*(run.vehicles[k].id for k in used), f"all {len(used)}"],
        [*served, sum(served)],
        [*(show_time(round(time, 6), start) for time in first), ""],
        [*(show_time(loads[k].finish, start) for k in used), ""],
        [_duration(time, start) for time in (*driving, sum(driving))],
        *columns.values(),
        strict=True,
    )
    return table(("vehicle", "served", "leaves", "done", "driving", *columns), rows)


def _left_out(run: Run) -> list[str]:
    """Those with one reason share a line. Of many with a price, only the amounts are given."""
    groups, absent = dict[str, list[str]](), left_out(run)
    for id, (status, why) in absent.items():
        priced = re.match(
            rf"{PRICED} on vehicle .* would (cost|drive|end the day) (\d.*?) (more|later)", why
        )
        if why.startswith(FITS):
            id = f"{id} (+{why.split()[3]})"
            why = f"{FITS}, but so much more value would be missed by the end of the day"
        elif priced and len(absent) > LISTED_REASONS:
            id, why = f"{id} (+{priced[2]})", f"{PRICED} would {priced[1]} so much {priced[3]}"
        groups.setdefault(f"{status}\0{why}", []).append(id)
    texts = []
    for key, ids in groups.items():
        status, _, why = key.partition("\0")
        head, _, advice = why.partition("; ")
        texts.append(
            f"{status}{f', {head}' * bool(head)}: {', '.join(ids)}{f'; {advice}' * bool(advice)}"
        )
    return [line for text in (*texts, *_allowances(run)) for line in wrapped(text)]


def helpful_reload(run: Run) -> str | None:
    """A depot at which a reload would let a vehicle take a stranded customer."""
    advice = {RELOAD.format(own.start, own.id): own.start for own in run.vehicles}
    stranded = (why for id, why in run.reasons.items() if run.statuses[id] == Status.STRANDED)
    return next((advice[x] for why in stranded for x in why.split("; ") if x in advice), None)


def _allowances(run: Run) -> list[str]:
    """The flags with which more of the stranded might be served."""
    places = snapshot_of(run).places
    timely, reasons = re.compile(r"but then .*( late| after its shift)"), run.reasons
    stranded = (id for id, status in run.statuses.items() if status == Status.STRANDED)
    own = [places[id] for id in stranded if timely.search(reasons.get(id, ""))]
    flags = ["--max-late allows service after a window"] * any(
        place.max_late is None and closes_at(place) < math.inf for place in own
    )
    flags += ["--max-overtime allows work after a shift"] * any(
        own and each.max_overtime is None and done_by(each) < math.inf for each in run.vehicles
    )
    return [f"To strand fewer: {', and '.join(flags)}."] * bool(flags)
