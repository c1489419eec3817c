"""Algorithms that are composed from the public parts, as the examples have them.

composed.py DATA algorithms    four of them, in twice the time of the default preset
composed.py DATA days          whole days under a dispatching rule, without a search
composed.py DATA moves         the time of a call of each part
"""

from __future__ import annotations

import runpy
from collections.abc import Callable
from pathlib import Path
from statistics import fmean

import numpy as np
from common import arguments, best_fronts, curve, first_front, gap, paper_instance, timed

import deap_dvrp as dvrp
from deap_dvrp import operators

ALGORITHMS = "nsga2", "moead", "sms_emoa", "islands"


def example(name: str, function: str) -> Callable:
    (path,) = Path(__file__).parents[1].glob(f"examples/*_{name}.py")
    return runpy.run_path(str(path))[function]


def algorithms(data: Path, seed: int) -> None:
    """Those at even positions were used for tuning."""
    own, gaps = {name: example(name, name) for name in ALGORITHMS}, {}
    for (name, vehicles), best in best_fronts(data, "all-known").items():
        day = paper_instance(data, name, True)
        front, seconds = timed(first_front, day, vehicles, seed=seed)
        gaps.setdefault("preset", []).append(gap(curve(front), best))
        for label, algorithm in own.items():
            front = first_front(day, vehicles, seed=seed, algorithm=algorithm, seconds=2 * seconds)
            gaps.setdefault(label, []).append(gap(curve(front), best))
    for label, each in gaps.items():
        halves = f"tuning {fmean(each[::2]):.2f}%, other {fmean(each[1::2]):.2f}%"
        print(f"{label:9} {fmean(each):.2f}%, {halves}, worst {max(each):.2f}%")


def days(data: Path, seed: int) -> None:
    def nearest_first(day: dvrp.Instance) -> float:
        desk = dvrp.Dispatcher(day, 3)
        for now in np.linspace(0, max(customer.request_time for customer in day.customers), 7):
            era = desk.era_at(now)
            n, free, tours = len(era.customers), era.ready.copy(), [[], [], []]
            here, left = list(range(n, n + 3)), list(range(n))
            while left:
                k = free.argmin()
                best = (legs := era.travel[here[k], left]).argmin()
                free[k], here[k] = free[k] + legs[best], left.pop(best)
                tours[k].append(era.customers[here[k]])
            desk.commit(tours, now=now)
        return desk.run().makespan

    some = [dvrp.generate_instance(100, seed=100 * seed + index) for index in range(40)]
    print(f"{len(some) / timed(list, map(nearest_first, some))[1]:.1f} days a second")


def moves(data: Path, seed: int) -> None:
    era = dvrp.Era.first(dvrp.generate_instance(100, dynamic=0, seed=seed), 3)
    plan = operators.init_greedy(era=era)[0]
    (torn,) = operators.mut_ruin(operators.clone(plan), era=era)
    out = int(np.flatnonzero(~torn.a)[0])
    for function, given, more in (
        (operators.mut_ruin, plan, ()),
        (operators.mut_recreate, torn, ()),
        (operators.insertion_prices, torn, (out,)),
        (operators.mut_insert, torn, (out, 0, 0)),
    ):
        calls = [timed(function, operators.clone(given), *more, era=era)[1] for _ in range(500)]
        print(f"{function.__name__:17} {1e6 * np.median(calls):.0f} µs")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (algorithms, days, moves)}
    args = arguments(__doc__, parts)
    for each in args.seeds:
        parts[args.part](args.data, each)
