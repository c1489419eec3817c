"""The ten cases beside an earlier release, which is installed for another Python.

python benchmarks/release.py DATA OTHER_PYTHON
python benchmarks/release.py DATA OTHER_PYTHON --compile    first runs instead, from an empty cache
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from common import CASES, THIRD, curve, gap, timed, union

#: Answers each line of arguments for `solve` with its seconds and its fronts. Only public names.
WORKER = """
import functools, gc, json, sys, warnings, deap_dvrp as dvrp
warnings.simplefilter("ignore")
dvrp.solve(dvrp.generate_instance(9, seed=1), evaluations=1)
read = functools.lru_cache(1)(dvrp.read_instance)
point = lambda plan: (plan.makespan, plan.unserved, *map(vars(plan).get, ("missed", "stranded")))
print(flush=True)
for line in sys.stdin:
    path, reading, vehicles, options = json.loads(line)
    vehicles = vehicles if isinstance(vehicles, int) else [dvrp.Vehicle(**vehicles)]
    run = dvrp.solve(read(path, **reading), vehicles, **options)
    fronts = [[point(plan) for plan in era.front] for era in run.eras]
    seconds, run = sum(era.seconds for era in run.eras), None
    gc.collect()
    print(json.dumps([seconds, fronts]), flush=True)
"""


@contextmanager
def solver(python: str) -> Iterator[Callable[..., Any]]:
    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([python, "-I", "-c", WORKER], **pipes) as worker:

        def solve(path: Path, vehicles: Any, reading: Any = None, **options: Any) -> Any:
            print(
                json.dumps([str(path), reading or {}, vehicles, options]),
                file=worker.stdin,
                flush=True,
            )
            return json.loads(worker.stdout.readline())

        worker.stdout.readline()
        yield solve


ROOT = Path(__file__).parents[1]
THREE_DAYS = """
import deap_dvrp as dvrp
day = lambda **rules: dvrp.generate_instance(20, seed=1, same_depot=True, **rules)
van = dvrp.Vehicle(count=2, capacity=20, reload="depot", break_time=9, break_end=300)
dvrp.solve(day(), 2, evaluations=1)
dvrp.solve(day(window=100), 2, evaluations=1)
dvrp.solve(day(demand=9, deliveries=1), [van], evaluations=1)
"""
#: Python's arguments for what a new user might do first.
FIRST_RUNS = {
    "a plain day, one with windows and one with goods and breaks": ["-c", THREE_DAYS],
    "the demo's day": [
        *("-m", "deap_dvrp", "solve", ROOT / "data/town-orders.csv"),
        *("--fleet", ROOT / "data/town-drivers.csv", "--roads", ROOT / "data/town.graphml"),
        *("--speed", "15km/h", "--day-start", "08:00", "--column", "delivery=Weight (kg)"),
        *("--objectives", "cost", "--seed", "1"),
    ],
}


def first_run(python: str, arguments: list[Any]) -> float:
    """Its seconds from an empty cache."""
    with tempfile.TemporaryDirectory() as cache:
        options = {"env": os.environ | {"NUMBA_CACHE_DIR": cache}, "cwd": cache, "check": True}
        return timed(subprocess.run, [python, "-I", *arguments], capture_output=True, **options)[1]


if __name__ == "__main__":
    data, other, *flags = sys.argv[1:]
    if "--compile" in flags:
        for label, arguments in FIRST_RUNS.items():
            ours, theirs = (first_run(python, arguments) for python in (sys.executable, other))
            print(f"{label}: {ours:.0f} s from an empty cache, release {theirs:.0f} s", flush=True)
        sys.exit()
    gaps: list[list[float]] = [[], []]
    seconds = np.zeros((2, 2))  # of clairvoyant eras and of days, by side
    with solver(sys.executable) as new, solver(other) as old:
        for name, vehicles in CASES:
            path = Path(data, "paper", f"{name}.csv")
            found: list[list] = [[], []]
            for seed in [1, 2, 3][THIRD]:
                for side, solve in enumerate([new, old]):
                    took, (front,) = solve(path, vehicles, seed=seed, clairvoyant=True)
                    seconds[:, side] += took, solve(path, vehicles, seed=seed)[0]
                    found[side].append(curve(point[:2] for point in front))
            best = union([*found[0], *found[1]])
            for side in 0, 1:
                gaps[side] += [gap(each, best, range(max(best) + 1)) for each in found[side]]
    print(f"clairvoyant gap {fmean(gaps[0]):.3f}%, release {fmean(gaps[1]):.3f}%")
    era, day = seconds[:, 0] / seconds[:, 1]
    print(f"a clairvoyant era takes {era:.2f} of the release's time, and a day {day:.2f}")
