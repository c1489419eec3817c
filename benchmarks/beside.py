"""A fixed third of the results' cases beside an earlier release, which another Python has.

    beside.py DATA OTHER_PYTHON [TABLE ...]

The two take turns, case by case. In every figure, less is better.
"""

from __future__ import annotations

import json
import math
import subprocess
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean, median, stdev
from typing import Any

import cost
import crews
import goods
import moocore
import numpy as np
import own
from common import CASES, best_fronts, curve, first_front, gap, paper_instance, rows, timed, warm_up

import deap_dvrp as dvrp

THIRD, SEED = slice(1, None, 3), 1
#: A crews' problem gets so many seconds for each task, which is about what VROOM takes.
SECONDS_PER_TASK = 0.04
Figures = dict[str, float]
Table = Iterator[tuple[str, Callable[[], Figures]]]


def least_cost(data: Path, name: str) -> Table:
    folder, size = name.split("-") if name.startswith("vrptw") else (name, None)

    def measure(row: dict[str, str]) -> Figures:
        path, kind = data / folder / f"{row['instance']}.vrp", cost.SETS[name]
        seconds = cost.SECONDS_PER_CUSTOMER * len(cost.read(path, kind).customers)
        best = float(row.get("cost") or row["distance"]) * kind.unit
        return {"gap": 100 * (cost.ours(path, kind, seconds, SEED) / best - 1)}

    cases = [
        row for row in rows(data / folder / "best.csv") if size in (None, row.get("customers"))
    ]
    return ((row["instance"], partial(measure, row)) for row in cases[THIRD])


def sooner(data: Path, name: str) -> Table:
    def measure(row: dict[str, str]) -> Figures:
        day = cost.read(data / "solomon" / f"{row['instance']}.vrp", cost.CUT)
        options = {"objectives": "cost,makespan", "seconds": cost.SOONER_SECONDS, "seed": SEED}
        front = first_front(day, 25, **options)
        cheapest = 100 * ((front[0].cost or 0) / float(row["distance"]) - 1)
        return {"gap": cheapest, "makespan": front[-1].makespan}

    cases = rows(data / "solomon" / "best.csv")
    ten = [cases[index] for index in np.linspace(3, 55, 10).round().astype(int)]
    return ((row["instance"], partial(measure, row)) for row in ten[THIRD])


def with_goods(data: Path, name: str) -> Table:
    def measure(row: dict[str, str]) -> Figures:
        seconds = goods.SECONDS_PER_STOP[name] * int(row.get("customers") or row["stops"])
        found = getattr(goods, name)(data, row, "ours", seconds, SEED)
        if name == "reloads":
            return {"gap": 100 * (found / float(row["cost"]) - 1)}
        used, minutes = divmod(found, goods.VEHICLE)
        more = used - int(row["vehicles_used"])
        return {"more vehicles": more, "gap": 100 * (minutes / float(row["minutes"]) - 1)}

    return (
        (row["instance"], partial(measure, row)) for row in rows(data / name / "best.csv")[THIRD]
    )


def with_crews(data: Path, name: str) -> Table:
    def measure(seed: int) -> Figures:
        with tempfile.TemporaryDirectory() as folder:
            problem, path = crews.problem_of(seed), Path(folder, "problem.json")
            path.write_text(json.dumps(problem))
            day = dvrp.read_instance(path)
            run = dvrp.solve(day, seconds=SECONDS_PER_TASK * len(day.customers), seed=SEED)
            dvrp.write_vroom(run, path)
            priority, tasks, price = crews.replayed(problem, json.loads(path.read_text()))
        return {"priority out": priority, "tasks out": tasks, "100 ln cost": 100 * math.log(price)}

    return ((str(seed), partial(measure, seed)) for seed in range(1, 61)[THIRD])


def with_values(data: Path, name: str) -> Table:
    def measure(row: dict[str, str]) -> Figures:
        rounding = f"down{row['decimals']}" if "decimals" in row else "none"
        day = dvrp.read_instance(data / name / f"{row['instance']}.csv", rounding=rounding)
        options = {"seed": SEED, "seconds": 0.05 * len(day.places)}
        if name == "depots":
            fleet = dvrp.read_fleet(data / name / f"{row['instance']}-fleet.csv", day)
            makespan = first_front(day, fleet, **options)[0].makespan
            return {"gap": 100 * (makespan / float(row["best_known"]) - 1)}
        front = first_front(day, int(row["vehicles"]), shift_end=float(row["shift_end"]), **options)
        served = sum(customer.value for customer in day.customers) - front[-1].missed
        return {"gap": 100 * (1 - served / float(row["best_value"]))}

    listed = rows(data / name / "best.csv")[:: 1 if name == "depots" else 3][THIRD]
    return ((row["instance"], partial(measure, row)) for row in listed[THIRD])


def ends(data: Path, name: str) -> Table:
    """As in records.py."""
    kind, size = name.split("-")

    def read(row: dict[str, str]) -> dvrp.Instance:
        if kind == "mtsp":
            return dvrp.read_instance(data / kind / f"{row['instance']}.tsp")
        return dvrp.read_instance(data / kind / f"{row['instance']}.oplib", rounding="nearest")

    def measure(row: dict[str, str]) -> Figures:
        nodes = len((day := read(row)).places)
        if kind == "mtsp":
            seconds = 5.0 if size == "small" else 0.05 * nodes
            front = first_front(day, int(row["vehicles"]), seed=SEED, seconds=seconds)
            return {"gap": 100 * (front[0].makespan / float(row["best_known"]) - 1)}
        front = first_front(day, 1, seed=SEED, seconds=0.1 * nodes, front_size=nodes)
        score = nodes - dvrp.most_served(float(row["cost_limit"]))(front).unserved
        return {"gap": 100 * (1 - score / float(row["best_score"]))}

    listed = rows(data / kind / "best.csv")[THIRD if size == "large" else slice(None)]
    listed = [row for row in listed if (len(read(row).places) <= 200) == (size == "small")]
    return ((row["instance"], partial(measure, row)) for row in listed[THIRD])


def whole_fronts(data: Path, name: str) -> Table:
    def measure(instance: str, vehicles: int, best: dict[int, float]) -> Figures:
        day, waits = paper_instance(data, instance, name == "all-known"), name == "clairvoyant"
        front = first_front(
            day, vehicles, seed=SEED, seconds=5 if waits else 0.5, clairvoyant=waits
        )
        return {"gap": gap(curve(front), best)}

    cases = list(best_fronts(data, name).items())[THIRD]
    return ((f"{case}", partial(measure, *case, best)) for case, best in cases)


def own_objectives(data: Path, name: str) -> Table:
    def measure(problem: Callable) -> Figures:
        options = {"clairvoyant": True, "front_by": "fitness", "seed": SEED}
        toolbox, day = partial(own.toolbox, problem, "memetic"), dvrp.generate_instance(60, seed=1)
        front, seconds = timed(first_front, day, own.VEHICLES, toolbox=toolbox, **options)
        points = [plan.fitness for plan in front]
        volume = moocore.hypervolume(points, ref=[1000, 300, 60][: len(points[0])])
        return {"-100 ln hypervolume": -100 * math.log(volume), "seconds": seconds}

    return (
        (each.__name__, partial(measure, each)) for each in (own.penalty, own.weighted, own.three)
    )


def plain_days(data: Path, name: str) -> Table:
    def measure(instance: str, vehicles: int) -> Figures:
        day = paper_instance(data, instance)
        return {"seconds": timed(dvrp.solve, day, vehicles, seed=SEED)[1]}

    return ((case[0], partial(measure, *case)) for case in CASES)


#: Days of 1,000 orders for 40 vans: how they are drawn, and what each van has besides.
BUSY_DAYS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "windows": ({"window": 120}, {}),
    "breaks": ({"window": 120}, {"break_start": 200, "break_end": 320, "break_time": 30}),
    "reloads": ({"demand": 9, "deliveries": 1}, {"capacity": 70, "reload": "depot"}),
    "pairs": ({"demand": 9, "pairs": 0.5}, {"capacity": 70}),
}


def events(data: Path, name: str) -> Table:
    """The median of five of each, in milliseconds."""

    def measure(rules: dict[str, Any], van: dict[str, Any], objectives: str | None) -> Figures:
        drawn = {"dynamic": 0, "service_time": 8, "same_depot": True, "seed": SEED}
        vans = [dvrp.Vehicle(count=40, shift_end=600, max_stops=32, **van)]
        day = dvrp.generate_instance(1000, **drawn, **rules)
        desk = dvrp.Dispatcher(day, vans, objectives=objectives, seed=SEED, seconds=2)
        desk.commit(desk.plan()[-1])
        took, busiest = defaultdict(list), sorted(range(40), key=lambda k: -len(desk.routes[k]))
        for k in range(5):
            took["quote"].append(timed(desk.quote, x=40 * k, y=90, service_time=8)[1])
            stop = desk.routes[busiest[k]][0]
            time = max(stop.arrive + 90, desk.now)
            took["late arrival"].append(timed(desk.arrived, busiest[k], stop.id, time)[1])
            took["breakdown"].append(timed(desk.retire, busiest[5 + k])[1])
        return {event: 1000 * median(seconds) for event, seconds in took.items()}

    for (label, day), objectives in product(BUSY_DAYS.items(), (None, "cost")):
        yield f"{label}, {objectives or 'makespan'}", partial(measure, *day, objectives)


TABLES: dict[str, Callable[[Path, str], Table]] = {
    "events": events,
    "days": plain_days,
    **dict.fromkeys(["reloads", "pairs"], with_goods),
    "crews": with_crews,
    **dict.fromkeys(cost.SETS, least_cost),
    "sooner": sooner,
    **dict.fromkeys(["toptw", "top", "depots"], with_values),
    **dict.fromkeys(["all-known", "clairvoyant"], whole_fronts),
    **dict.fromkeys(["mtsp-small", "mtsp-large", "oplib-small", "oplib-large"], ends),
    "own": own_objectives,
}


def work(data: Path) -> None:
    """Answer each line that names a table and one of its cases."""
    warm_up()
    dvrp.compile_kernels()
    for line in sys.stdin:
        table, index = line.split()
        print(json.dumps(list(TABLES[table](data, table))[int(index)][1]()), flush=True)


def compare(data: Path, table: str, workers: list[Any]) -> None:
    found: dict[str, list[list[float]]] = defaultdict(list)
    for index, (case, _) in enumerate(TABLES[table](data, table)):
        sides = []
        for worker in workers:
            print(table, index, file=worker.stdin, flush=True)
            sides.append(json.loads(worker.stdout.readline()))
        for name in sides[0]:
            found[name].append([side[name] for side in sides])
        cells = (f"{name} {pairs[-1][0]:.2f} ({pairs[-1][1]:.2f})" for name, pairs in found.items())
        print(f"  {case:28}", *cells, flush=True)
    for name, pairs in found.items():
        ours, theirs = map(fmean, zip(*pairs, strict=True))
        error = stdev(a - b for a, b in pairs) / len(pairs) ** 0.5 if pairs[1:] else math.nan
        said = f"{ours:.2f}, release {theirs:.2f}, difference {ours - theirs:+.2f} ± {error:.2f}"
        print(f"{table}, {len(pairs)} cases, {name}: {said}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    folder, other, *tables = sys.argv[1:]
    if other == "--work":
        work(Path(folder))
        sys.exit()
    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        commands = ([python, __file__, folder, "--work"] for python in (sys.executable, other))
        both = [stack.enter_context(subprocess.Popen(command, **pipes)) for command in commands]
        for each in tables or TABLES:
            compare(Path(folder), each, both)
