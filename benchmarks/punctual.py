"""Punctual plans, beside plans whose times are all padded by one share.

    punctual.py DATA grocers|solomon|live|moves [--grocer FOLDER] [--padding PYTHON] [--tuning]

A grocer's folder has orders.csv, minutes.csv and paid-vans.csv. Further grocers are made up.
--padding names the Python that plans the padded days, which may have another release.
"""

from __future__ import annotations

import heapq
import json
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import cost
import numpy as np
from common import arguments, rows

import deap_dvrp as dvrp

SECONDS, DAYS, ON_TIME, SOLOMON_LATE = 10, 4000, 0.98, 0.03
#: Padding rises by this step until it is enough, and is then refined by halving twice.
STEP, MOST_PADDING = 0.1, 0.8


class Day(NamedTuple):
    """Row 0 is the depot."""

    name: str
    times: np.ndarray
    service: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    load: np.ndarray
    fleet: dict[str, float]


#: A first departure, and the rows of the customers.
Trip = tuple[float, list[int]]
PAID = {"count": 10, "capacity": 200, "shift_end": 660, "fixed_cost": 60, "time_cost": 1}


def made_up(seed: int, size: int = 200) -> Day:
    """Orders within 7 km of a shop, in slots of an hour or two. Streets wind differently."""
    random = np.random.default_rng(seed)
    points = np.sqrt(random.random(size + 1)) * 7 * np.exp(2j * np.pi * random.random(size + 1))
    points[0], load = 0, random.integers(1, 8, size + 1)
    times = abs(points - points[:, None]) * random.uniform(2.6, 3.0, (size + 1,) * 2)
    service, opens = random.integers(4, 11, size + 1), 60.0 * random.integers(1, 9, size + 1)
    closes = opens + random.choice([60, 120], size + 1, p=[0.7, 0.3])
    return Day(f"grocer {seed}", times.round(2), service * (points != 0), opens, closes, load, PAID)


def grocer_in(folder: Path) -> Day:
    orders, names = (
        rows(folder / "orders.csv"),
        ("service_time", "window_start", "window_end", "delivery"),
    )
    columns = (np.array([float(row[name] or 0) for row in orders]) for name in names)
    times = np.array([list(row.values())[1:] for row in rows(folder / "minutes.csv")], float)
    fleet = {
        name: float(cell)
        for name, cell in rows(folder / "paid-vans.csv")[0].items()
        if name != "id"
    }
    return Day(folder.name, times, *columns, fleet)


def solomon(path: Path) -> Day:
    day = cost.read(path, cost.CUT)
    ids, names = (
        [place.id for place in day.places],
        ("service_time", "window_start", "window_end", "demand"),
    )
    columns = [np.array([getattr(place, name) or 0 for place in day.places]) for name in names]
    times = np.array([[day.leg_times([a, b])[0] for b in ids] for a in ids])
    fleet = {"count": 25, "capacity": day.capacity, "shift_end": day.places[0].window_end}
    return Day(path.stem, times, *columns, fleet)


def write(day: Day, folder: Path, padding: float = 0.0) -> list[Path]:
    """The tables of the orders, the times and the fleet."""
    stops = np.column_stack([day.service * (1 + padding), day.opens, day.closes, day.load]).tolist()
    ids = [f"s{row}" for row in range(len(stops))]
    tables = {
        "orders": [["id", "type", "service_time", "window_start", "window_end", "delivery"]]
        + [["s0", "depot", 0, "", "", ""]]
        + [[id, "customer", *stop] for id, stop in zip(ids[1:], stops[1:], strict=True)],
        "times": [["", *ids]]
        + [[id, *row] for id, row in zip(ids, (day.times * (1 + padding)).tolist(), strict=True)],
        "fleet": [["id", *day.fleet], ["van", *(f"{value:g}" for value in day.fleet.values())]],
    }
    for name, table in tables.items():
        (folder / f"{name}.csv").write_text(
            "".join(",".join(map(str, row)) + "\n" for row in table)
        )
    return [folder / f"{name}.csv" for name in tables]


def read(day: Day) -> tuple[dvrp.Instance, Any]:
    with tempfile.TemporaryDirectory() as folder:
        orders, times, fleet = write(day, Path(folder))
        checked = dvrp.check(orders, matrix=str(times), fleet=str(fleet))
    return checked.instance, checked.vehicles


def drive(day: Day, trips: list[Trip], spread: float) -> tuple[float, float]:
    """The mean cost and number late, by a plain simulation."""
    random, total, late = np.random.default_rng(0), 0.0, 0.0

    def factors(spread: float) -> np.ndarray:
        variance = np.log1p(spread**2)
        return random.lognormal(-variance / 2, variance**0.5, DAYS)

    for leaves, stops in trips:
        first = max(leaves, day.opens[stops[0]] - day.times[0, stops[0]])
        now, here, slow = np.full(DAYS, first), 0, factors(0.4 * spread)
        for there in stops:
            now = now + day.times[here, there] * slow * factors(spread)
            late += (now > day.closes[there] + 1e-6).mean()
            now = np.maximum(now, day.opens[there]) + day.service[there] * slow * factors(spread)
            total, here = total + day.times[here, there], there
        duty = now.mean() + day.times[here, 0] - first
        total += (
            day.times[here, 0]
            + day.fleet.get("fixed_cost", 0)
            + day.fleet.get("time_cost", 0) * duty
        )
    return total, late


def judged(day: Day, trips: list[Trip]) -> tuple[float, float]:
    """The planned cost, and the share that is late."""
    return drive(day, trips, 0.0)[0], drive(day, trips, 0.25)[1] / (len(day.load) - 1)


def trips_of(plan: dvrp.Plan) -> list[Trip]:
    pairs = zip(plan.leaves, plan.tours, strict=True)
    return [(leaves or 0.0, [int(id[1:]) for id in tour]) for leaves, tour in pairs if tour]


def padded(day: Day, padding: float, python: str, seed: int) -> tuple[float, float]:
    """Vans leave as the padded plan says. Whoever that strands gets a van of their own."""
    with tempfile.TemporaryDirectory() as folder:
        orders, times, fleet = write(day, Path(folder), padding)
        command = [python, "-m", "deap_dvrp", "solve", orders, "--matrix", times, "--fleet", fleet]
        flags = f"--objectives cost --seconds {SECONDS} --seed {seed} --output run.json".split()
        subprocess.run([*map(str, command), *flags], cwd=folder, check=True, capture_output=True)
        run = json.loads((Path(folder) / "run.json").read_text())
    routes = ([stop for stop in route if stop["id"] != "s0"] for route in run["routes"])
    trips = [(own[0]["depart"], [int(stop["id"][1:]) for stop in own]) for own in routes if own]
    alone = [(0.0, [int(id[1:])]) for id, status in run["statuses"].items() if status == "stranded"]
    return judged(day, trips + alone)


def best_padding(day: Day, most: float, python: str, seed: int) -> tuple[float, float, float]:
    """The cost, the share late and the padding of the cheapest that is punctual enough, or else of
    the most punctual."""
    tried, padding = [], 0.0
    while padding < MOST_PADDING and not any(late <= most for _, late, _ in tried):
        padding += STEP
        tried.append((*padded(day, padding, python, seed), padding))
    for step in (STEP / 2, STEP / 4) if tried[-1][1] <= most else ():
        padding += -step if tried[-1][1] <= most else step
        tried.append((*padded(day, padding, python, seed), padding))
    return min(tried, key=lambda own: (max(own[1], most), own[0]))


def _beside(day: Day, ours: float, most: float, python: str | None, seed: int) -> str:
    if python is None:
        return ""
    theirs, late, padding = best_padding(day, most, python, seed)
    return (
        f" | padded by {padding:.1%}: {theirs:7.1f}, {late:.2%} late; ours {ours / theirs - 1:+.1%}"
    )


def grocers(days: list[Day], python: str | None, seed: int) -> None:
    for day in days:
        options = {"objectives": "cost", "seconds": SECONDS, "seed": seed}
        cheap, plan = (
            dvrp.solve(*read(day), **options, on_time=own).eras[0].plan for own in (None, ON_TIME)
        )
        line = f"{day.name:10}"
        for own in cheap, plan:
            price, late = judged(day, trips_of(own))
            estimate = own.late / (len(day.load) - 1)
            line += f" | {price:7.1f}, {late:6.2%} late, estimated {estimate:6.2%}"
        print(line + _beside(day, price, 1 - ON_TIME, python, seed), flush=True)


def fronts(data: Path, tuning: bool, python: str | None, seed: int) -> None:
    """R1 and RC1, or for tuning every third of the others."""
    cases = rows(data / "solomon" / "best.csv")
    tight = [row for row in cases if row["instance"].startswith(("R1", "RC1"))]
    for row in [row for row in cases if row not in tight][::3] if tuning else tight:
        day = solomon(data / "solomon" / f"{row['instance']}.vrp")
        front = dvrp.Dispatcher(
            *read(day), objectives="cost,late", seconds=SECONDS, seed=seed
        ).plan(0)
        points = [judged(day, trips_of(plan)) for plan in front]
        price, late = min(points, key=lambda own: (max(own[1], SOLOMON_LATE), own[0]))
        errors = [
            (plan.late - 100 * own[1]) / max(0.5, 20 * own[1])
            for plan, own in zip(front, points, strict=True)
        ]
        gap = points[0][0] / float(row["distance"]) - 1
        line = f"{day.name:6} {len(front):3} plans, cheapest {gap:+.2%}"
        line += f", errors {min(errors):+.2f} to {max(errors):+.2f} of the tolerance"
        line += f" | {price:7.1f}, {late:.2%} late"
        print(line + _beside(day, price, SOLOMON_LATE, python, seed), flush=True)


def live_day(day: Day, seed: int, replan: bool, **options: Any) -> tuple[int, int, int]:
    """Legs are 0 to 40% slower, drivers keep to the planned departures, and each arrival is
    reported. It may be planned again every half hour. Return how many were on time, late, and
    never served."""
    desk = dvrp.Dispatcher(*read(day), objectives="cost", seed=seed, seconds=1, **options)
    random, arrivals, driving = np.random.default_rng(seed), dict[int, float](), set[int]()
    desk.commit(desk.plan(0)[-1])
    at, queue, planned = [0] * len(desk.vehicles), list[tuple[float, int, str]](), 0.0

    def departures() -> Iterator[tuple[float, int, str]]:
        for k, route in enumerate(desk.routes):
            ahead = [s for s in route if s.id != "s0" and int(s.id[1:]) not in arrivals]
            if ahead and k not in driving:
                yield ahead[0].depart, k, ahead[0].id

    while (leaving := min(departures(), default=None)) or queue:
        if leaving and not (queue and queue[0][0] <= leaving[0]):
            time, k, id = leaving
            time += day.times[at[k], int(id[1:])] * random.uniform(1, 1.4)
            heapq.heappush(queue, (max(time, desk.now), k, id))
            driving.add(k)
            continue
        time, k, id = heapq.heappop(queue)
        desk.arrived(k, id, time)
        at[k], arrivals[int(id[1:])] = int(id[1:]), time
        driving.remove(k)
        if replan and time > planned + 30:
            desk.commit(desk.plan(planned := time)[-1])
    late = sum(time > day.closes[row] + 1e-6 for row, time in arrivals.items())
    return len(arrivals) - late, late, len(day.load) - 1 - len(arrivals)


def live(day: Day, seeds: list[int]) -> None:
    for name, replan, on_time in ("as planned", False, None), ("98%, re-planned", True, ON_TIME):
        days = np.array([live_day(day, seed, replan, on_time=on_time) for seed in seeds])
        shares = days[:, 0] / days.sum(axis=1)
        line = f"{shares.mean():.1%} on time, at least {shares.min():.1%}"
        print(f"{name:16} {line}; {days[:, 2].sum()} never served", flush=True)


def moves(days: list[Day], seeds: list[int]) -> None:
    """One more order comes before the vans leave, and the day is planned again."""
    results: dict[float | None, list[tuple[int, float]]] = {0.0: [], None: []}
    for day, seed in ((day, seed) for day in days for seed in seeds):
        instance, vans = read(day)
        times = {
            place.id: float(time)
            for place, time in zip(instance.places, day.times[seed], strict=True)
        }
        for move_cost, own in results.items():
            desk = dvrp.Dispatcher(
                instance, vans, objectives="cost", seed=seed, move_cost=move_cost
            )
            desk.commit(desk.plan(0)[-1])
            desk.request(
                "new",
                times_to=times,
                times_from=times,
                now=20,
                mandatory=True,
                delivery=4,
                service_time=7,
                window="240-300",
            )
            plan = desk.plan(20)[-1]
            own.append((plan.moved, plan.cost))
    for move_cost, own in results.items():
        moved, price = map(fmean, zip(*own, strict=True))
        print(f"move cost {move_cost}: {moved:.1f} moved, at most {max(own)[0]}; cost {price:.1f}")


def main() -> None:
    more = {"--grocer": {"type": Path}, "--padding": {"const": sys.executable, "nargs": "?"}}
    more |= {"--tuning": {"action": "store_true", "help": "take the days that were used for it"}}
    given = arguments(__doc__, ["grocers", "solomon", "live", "moves"], more=more)
    warnings.simplefilter("ignore")
    days = [made_up(seed) for seed in ((1, 2, 3) if given.tuning else (11, 12, 13))]
    days[:0] = [grocer_in(given.grocer)] if given.grocer else []
    if given.part == "grocers":
        grocers(days, given.padding, given.seeds[0])
    elif given.part == "solomon":
        fronts(given.data, given.tuning, given.padding, given.seeds[0])
    elif given.part == "live":
        live(days[0], given.seeds)
    else:
        moves(days, given.seeds)


if __name__ == "__main__":
    main()
