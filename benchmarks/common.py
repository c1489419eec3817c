"""What the benchmarks share: their arguments, the outside data, and the gap."""

from __future__ import annotations

import argparse
import csv
import os
import time
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any, TypeVar

import numpy as np

import deap_dvrp as dvrp

Result = TypeVar("Result")
#: The least makespan at each number unserved.
Curve = Mapping[int, float]
#: Instances and fleet sizes that span the paper's topologies. None was used for tuning.
CASES = [
    (f"vrp_n100_{topology}_dyn{share}_r{3 + index % 3}", 1 + (index + index // 3) % 3)
    for index, (topology, share) in enumerate(
        product(("gm", "cl2", "cl3", "cl5", "cl10"), (50, 75))
    )
]


#: THIRD=1 runs a fixed third of a benchmark's cases, and no peer, to compare two releases.
THIRD = slice(1, None, 3) if os.environ.get("THIRD") else slice(None)


def warm_up() -> None:
    """Load the kernels, by a means that every release has, so that no timing includes that."""
    for customers, options in (9, {}), (9, {"shift_end": 900}), (200, {"clairvoyant": True}):
        dvrp.solve(dvrp.generate_instance(customers, seed=1), evaluations=1, **options)


def arguments(
    description: str,
    parts: Iterable[str] = (),
    data: bool = True,
    more: Mapping[str, Any] | None = None,
) -> argparse.Namespace:
    """Parse the command line, and warm up. `more` has the keywords of further flags."""
    parser = argparse.ArgumentParser(description=description)
    for flag, keywords in (more or {}).items():
        parser.add_argument(flag, **keywords)
    if data:
        parser.add_argument("data", type=Path, help="the folder of outside data; see docs/results")
    if parts:
        parser.add_argument("part", choices=list(parts))
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parsed = parser.parse_args()
    warnings.filterwarnings("ignore", message=".*not modelled")
    warnings.filterwarnings("ignore", message=".*neither start nor end")
    warm_up()
    return parsed


def timed(function: Callable[..., Result], *args: Any, **kwargs: Any) -> tuple[Result, float]:
    began = time.perf_counter()
    return function(*args, **kwargs), time.perf_counter() - began


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def best_fronts(data: Path, kind: str) -> dict[tuple[str, int], dict[int, float]]:
    """The best known curves of one kind, by instance and vehicles."""
    curves: dict[tuple[str, int], dict[int, float]] = defaultdict(dict)
    for row in rows(data / "fronts.csv"):
        if row["kind"] == kind:
            case = row["instance"], int(row["vehicles"])
            curves[case][int(row["unserved"])] = float(row["makespan"])
    return curves


def paper_instance(data: Path, name: str, all_known: bool = False) -> dvrp.Instance:
    """If `all_known`, the optional customers stay optional but ask at time 0."""
    path = data / "paper" / f"{name}.csv"
    if not all_known:
        return dvrp.read_instance(path)
    table = np.loadtxt(path, delimiter=",")
    return dvrp.Instance.from_coordinates(table[:, 1:3], end_depot=1, mandatory=table[:, 3] == 0)


def first_front(instance: dvrp.Instance, vehicles: Any, **options: Any) -> dvrp.Front:
    return dvrp.Dispatcher(instance, vehicles, **options).plan(0)


def curve(points: Iterable[dvrp.Plan | tuple[float, int]]) -> dict[int, float]:
    best: dict[int, float] = {}
    for point in points:
        makespan, unserved = (
            (point.makespan, point.unserved) if isinstance(point, dvrp.Plan) else point
        )
        best[unserved] = min(makespan, best.get(unserved, np.inf))
    return best


def union(curves: Iterable[Curve]) -> dict[int, float]:
    return curve((makespan, level) for each in curves for level, makespan in each.items())


def gap(ours: Curve, best: Curve, levels: Iterable[int] | None = None) -> float:
    """In percent: the mean over the levels of our least makespan with at most so many unserved,
    divided by the best known, minus 1."""

    wanted = list(levels or best)

    def within(known: Curve) -> np.ndarray:
        steps = sorted(known)
        least = np.minimum.accumulate([np.inf, *(known[level] for level in steps)])
        return least[np.searchsorted(steps, wanted, "right")]

    return 100 * fmean(within(ours) / within(best) - 1)
