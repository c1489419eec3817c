"""Large eras against their best known fronts, which every part also improves where it can.

large.py DATA fronts SIZE --release PYTHON    beside a release installed for another Python
large.py DATA fronts SIZE --rules RULES       with rules that bind, or one that never does
large.py DATA pyvrp|focus|warm|workers 1000
large.py DATA long SIZE                       long runs, for the best known fronts
large.py DATA table SIZE                      the runs of the last parts, priced again
"""

from __future__ import annotations

import argparse
import gc
import json
import multiprocessing
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
from best_known import best_known, join
from common import THIRD, Curve, curve, first_front, gap, timed
from limits import pyvrp_front
from maps import MAPS, RULES, VEHICLES, Case, cases
from release import solver

import deap_dvrp as dvrp

SECONDS = {400: 2.0, 1000: 5.0, 5000: 10.0}
PYVRP_SECONDS = 100.0
#: The share of the customers that is new in a warm era, and when they ask.
NEW, MOMENT = 0.2, 0.001
#: The seconds of the long runs: for a whole front, and for a single point at each of these greeds.
LONG = {400: (24.0, 6.0), 1000: (50.0, 15.0), 5000: (50.0, 10.0)}
GREEDS = 0.0, 0.25, 0.5, 0.75, 1.0
RUNS = Path("large-runs.jsonl")


class Result(NamedTuple):
    label: str
    front: Curve
    seconds: float


def read(case: Case, args: argparse.Namespace, requests: Any = None) -> dvrp.Instance:
    path = case.write(args.data, args.folder, requests)
    return dvrp.read_instance(path, **case.reading(args.data))


def by_level(case: Case, label: str, points: list) -> Curve:
    """Only under binding rules do values count. A plan that strands someone is of no use."""
    if points[0][3]:
        raise SystemExit(f"{label} strands {len(points[0][3])} on {case.name}")
    binding = case.rules == "binding"
    return curve((end, round(missed) if binding else out) for end, out, missed, _ in points)


def search(label: str, instance: dvrp.Instance, case: Case, **options: Any) -> Result:
    gc.collect()
    front, seconds = timed(
        first_front, instance, case.vehicles, clairvoyant=True, **case.options, **options
    )
    points = [(plan.makespan, plan.unserved, plan.missed, plan.stranded) for plan in front]
    return Result(label, by_level(case, label, points), seconds)


def fronts(case: Case, args: argparse.Namespace) -> Iterator[Result]:
    path = case.write(args.data, args.folder)
    for seed in args.seeds:
        for label, solve in args.solvers.items():
            options = {"seed": seed, "seconds": SECONDS[case.customers], "clairvoyant": True}
            seconds, (front,) = solve(
                path, case.fleet, case.reading(args.data), **case.options, **options
            )
            yield Result(
                f"{label} {case.rules or ''}".strip(), by_level(case, label, front), seconds
            )


def pyvrp(case: Case, args: argparse.Namespace) -> Iterator[Result]:
    """PyVRP has no exact model of our waiting."""
    if case.waiting:
        return
    instance, seed = read(case, args), args.seeds[0]
    yield search("beside PyVRP", instance, case, seed=seed, seconds=SECONDS[case.customers])
    era = dvrp.Era.first(instance, case.vehicles, clairvoyant=True)
    yield Result("PyVRP", *timed(pyvrp_front, era, best_known()[case.name], PYVRP_SECONDS, seed))


def focus(case: Case, args: argparse.Namespace) -> Iterator[Result]:
    instance, seconds = read(case, args), SECONDS[case.customers]
    for seed in args.seeds:
        yield search("focus", instance, case, seed=seed, seconds=seconds, focus=True)


def warm(case: Case, args: argparse.Namespace) -> Iterator[Result]:
    """The same era with and without the front of the one before. A live era has no waiting."""
    if case.waiting:
        return
    requests = MOMENT * (np.arange(case.customers) >= (1 - NEW) * case.customers)
    instance = read(case, args, requests)
    for seed in args.seeds:
        for label in "warm", "cold":
            desk = dvrp.Dispatcher(
                instance, case.vehicles, seed=seed, seconds=SECONDS[case.customers]
            )
            if label == "warm":
                desk.plan(0)
            front, seconds = timed(desk.plan, MOMENT)
            yield Result(label, curve(front), seconds)


def long(case: Case, args: argparse.Namespace) -> Iterator[Result]:
    instance, seconds, seed = read(case, args), LONG[case.customers], 100 + args.seeds[0]
    yield search("long", instance, case, seed=seed, seconds=seconds[0], front_size=700)
    for greed in GREEDS if case.rules is None else ():
        options = {"seed": seed, "seconds": seconds[1], "focus": dvrp.greed(greed)}
        yield search("long points", instance, case, **options)


def stolen_seconds() -> float:
    """How long a Linux virtual machine has waited for its host to give it a core."""
    stat = Path("/proc/stat")
    return int(stat.read_text().split()[8]) / 100 if stat.exists() else 0.0


def workers(case: Case, args: argparse.Namespace) -> Iterator[Result]:
    """At the default budget. Two processes at once show what the second core has to give."""
    instance = read(case, args)
    for seed in args.seeds:
        one = search("one worker", instance, case, seed=seed)
        before = stolen_seconds()
        two = search("two workers", instance, case, seed=seed, workers=2)
        stolen, job = stolen_seconds() - before, ("", instance, case)
        twin = multiprocessing.get_context("fork").Process(
            target=search, args=job, kwargs={"seed": seed}
        )
        twin.start()
        shared = search(*job, seed=seed).seconds
        shared += timed(twin.join)[1] / 2
        print(
            f"{case.name} seed {seed}: two workers {one.seconds / two.seconds:.2f}, two processes "
            f"{2 * one.seconds / shared:.2f}, same front {one.front == two.front}, "
            f"{stolen:.1f} core-seconds held back by the host",
            flush=True,
        )
        yield from (one, two)


def figures(case: Case, front: Curve, best: Curve, seconds: float) -> list[float]:
    """The gap, that of either end, that of the plan that greed(0.5) takes, seconds and plans.
    Gaps leave out the levels that the front does not reach; the last figure is their number."""
    chosen = sorted(front, reverse=True)[(len(front) - 1) // 2]
    reached = [level for level in case.levels if level >= min(front)]
    levels = reached, reached[:1], reached[-1:], [chosen]
    return [
        *(gap(front, best, each) for each in levels),
        seconds,
        len(front),
        min(front) - min(best),
    ]


def table(size: int, rules: str | None, labels: Any = None) -> None:
    best, by_name = best_known(), {case.name: case for case in cases(size, rules=rules)}
    rows: dict[str, dict[str, list]] = defaultdict(lambda: defaultdict(list))
    for name, label, points, seconds in map(json.loads, RUNS.read_text().splitlines()):
        if (case := by_name.get(name)) and (labels is None or label in labels):
            row = figures(case, dict(points), best[name], seconds)
            for group in "all", "waiting" if case.waiting else "no waiting", name:
                rows[label][group].append(row)
    print(f"{'':48}    gap fullest quickest chosen seconds   plans   short  runs")
    for label, groups in rows.items():
        for group in sorted(groups, key=by_name.__contains__):
            means = (f"{fmean(column):7.2f}" for column in zip(*groups[group], strict=True))
            print(f"{label:16}{group:32}", *means, f"{len(groups[group]):5}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (fronts, pyvrp, focus, warm, workers, long)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of outside data; see docs/results")
    parser.add_argument("part", choices=[*parts, "table"])
    parser.add_argument("size", type=int, choices=list(VEHICLES))
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--maps", nargs="+", choices=MAPS, default=MAPS)
    parser.add_argument("--release", metavar="PYTHON")
    parser.add_argument("--rules", choices=RULES)
    args, seen = parser.parse_args(), set()
    with ExitStack() as stack:
        args.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        dvrp.compile_kernels()
        pythons = {"ours": sys.executable, "release": args.release} if args.part == "fronts" else {}
        args.solvers = {k: stack.enter_context(solver(path)) for k, path in pythons.items() if path}
        for case in cases(args.size, rules=args.rules)[THIRD] if args.part in parts else ():
            for label, front, seconds in (
                parts[args.part](case, args) if case.map in args.maps else ()
            ):
                seen.add(label)
                join(case.name, front)
                with RUNS.open("a") as runs:
                    print(json.dumps([case.name, label, list(front.items()), seconds]), file=runs)
    table(args.size, args.rules, seen or None)
