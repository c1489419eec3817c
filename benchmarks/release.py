"""The ten cases beside an earlier release, which is installed for another Python.

python benchmarks/release.py DATA OTHER_PYTHON
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import fmean
from typing import Any

from common import CASES, curve, gap, union

#: Answers each line of arguments for `solve` with its seconds and its fronts. Only public names.
WORKER = """
import functools, gc, json, sys, warnings, deap_dvrp as dvrp
warnings.simplefilter("ignore")
dvrp.solve(dvrp.generate_instance(9, seed=1), evaluations=1)
read = functools.lru_cache(1)(dvrp.read_instance)
print(flush=True)
for line in sys.stdin:
    path, reading, vehicles, options = json.loads(line)
    run = dvrp.solve(read(path, **reading), vehicles, **options)
    fronts = [[(plan.makespan, plan.unserved) for plan in era.front] for era in run.eras]
    seconds, run = sum(era.seconds for era in run.eras), None
    gc.collect()
    print(json.dumps([seconds, fronts]), flush=True)
"""


@contextmanager
def solver(python: str, **environment: str) -> Iterator[Callable[..., Any]]:
    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        [python, "-I", "-c", WORKER], env=os.environ | environment, **pipes
    ) as worker:

        def solve(path: Path, vehicles: int, reading: Any = None, **options: Any) -> Any:
            print(
                json.dumps([str(path), reading or {}, vehicles, options]),
                file=worker.stdin,
                flush=True,
            )
            return json.loads(worker.stdout.readline())

        worker.stdout.readline()
        yield solve


def first_start(python: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        began = time.perf_counter()
        with solver(python, NUMBA_CACHE_DIR=cache):
            return time.perf_counter() - began


if __name__ == "__main__":
    data, other, *flags = sys.argv[1:]
    gaps: list[list[float]] = [[], []]
    seconds = [0.0, 0.0]
    with solver(sys.executable) as new, solver(other) as old:
        for name, vehicles in CASES:
            path = Path(data, "paper", f"{name}.csv")
            found: list[list] = [[], []]
            for seed in 1, 2, 3:
                for side, solve in enumerate([new, old]):
                    took, (front,) = solve(path, vehicles, seed=seed, clairvoyant=True)
                    seconds[side] += took + (seed == 1 and solve(path, vehicles, seed=seed)[0])
                    found[side].append(curve(front))
            best = union([*found[0], *found[1]])
            for side in 0, 1:
                gaps[side] += [gap(each, best, range(max(best) + 1)) for each in found[side]]
    print(f"clairvoyant gap {fmean(gaps[0]):.3f}%, release {fmean(gaps[1]):.3f}%")
    print(f"time {seconds[0] / seconds[1]:.2f} of the release's")
    if "--compile" in flags:
        print(
            f"first start {first_start(sys.executable) / first_start(other):.2f} of the release's"
        )
