"""Scaling, start-up, and where the paper preset spends its time."""

from __future__ import annotations

import argparse
import os
import random
import resource
import subprocess
import sys
import tempfile
import timeit
from collections import Counter
from collections.abc import Callable
from statistics import fmean
from typing import Any

from common import arguments, paper_instance, timed
from deap import base, tools

import deap_dvrp as dvrp
from deap_dvrp._search import lkh as _lkh

PAPER_CASE = "vrp_n100_gm_dyn75_r3"


def megabytes() -> float:
    """The peak so far, as Linux reports it."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def scaling(args: argparse.Namespace) -> None:
    seconds = {}
    for size in 100, 1000:
        runs = (
            timed(dvrp.solve, dvrp.generate_instance(size, seed=s), 10, seed=s) for s in args.seeds
        )
        seconds[size] = fmean(took for _, took in runs)
        print(f"{size} customers, 10 vehicles: {seconds[size]:.1f} s, peak {megabytes():.0f} MB")
    print(f"ratio {seconds[1000] / seconds[100]:.1f}")


def large(args: argparse.Namespace) -> None:
    instance = dvrp.generate_instance(5000, seed=args.seeds[0])
    run = dvrp.solve(instance, 50, seconds=10, seed=args.seeds[0])
    print("eras took", *(f"{era.seconds:.2f}" for era in run.eras))
    print(f"peak {megabytes():.0f} MB")


def paper(args: argparse.Namespace) -> None:
    """A full run of the paper preset, and beside it the first start's compiling."""
    spent: Counter[str] = Counter()

    def clocked(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        def wrapper(*args: Any, **kwargs: Any) -> Any:
            result, seconds = timed(function, *args, **kwargs)
            spent.update({name: seconds})
            return result

        return wrapper

    def toolbox(era: dvrp.Era) -> base.Toolbox:
        made = dvrp.make_toolbox(era, "paper")
        made.register("select", clocked("selNSGA2", tools.selNSGA2))
        return made

    solver: Any = _lkh.lkh_solver()
    solver.solve_tsp = clocked("LKH", solver.solve_tsp)
    instance, total = paper_instance(args.data, PAPER_CASE), 0.0
    for vehicles, seed in enumerate(args.seeds):
        total += timed(dvrp.solve, instance, 1 + vehicles % 3, seed=seed, toolbox=toolbox)[1]
    runs, theirs = len(args.seeds), sum(spent.values())
    print(
        f"a run takes {total / runs:.1f} s:", *(f"{k} {v / runs:.1f} s," for k, v in spent.items())
    )
    print(f"the rest is {(total - theirs) / theirs:.2f} of those two")
    with tempfile.TemporaryDirectory() as cache:
        command = [
            sys.executable,
            "-c",
            "import deap_dvrp; deap_dvrp.compile_kernels()",
        ]
        for start in "first", "second":
            options = {
                "env": os.environ | {"NUMBA_CACHE_DIR": cache},
                "capture_output": True,
                "check": True,
            }
            done, seconds = timed(subprocess.run, command, **options)
            print(f"{start} start: {seconds:.1f} s, compiled: {b'Compiling' in done.stderr}")


def selection(args: argparse.Namespace) -> None:
    """On 200 parents and offspring from throughout a run of the paper preset."""
    random.seed(args.seeds[0])
    era = dvrp.Era.first(paper_instance(args.data, PAPER_CASE), 2, clairvoyant=True)
    toolbox, seen = dvrp.make_toolbox(era, "paper"), []

    def select(individuals: list[dvrp.Individual], k: int) -> list[dvrp.Individual]:
        seen.append(individuals)
        return dvrp.operators.sel_nsga2(individuals, k)

    toolbox.register("select", select)
    toolbox.register("local_search", dvrp.operators.ls_polish, era=era)
    dvrp.evolve(toolbox.population(n=100), toolbox)
    slow, fast = (
        min(timeit.repeat(lambda f=f: [f(pool, 100) for pool in seen[::20]], number=1, repeat=5))
        for f in (tools.selNSGA2, dvrp.operators.sel_nsga2)
    )
    print(f"sel_nsga2 is {slow / fast:.1f} times as fast as selNSGA2 on {len(seen[0])} individuals")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (scaling, large, paper, selection)}
    args = arguments(__doc__, parts)
    parts[args.part](args)
