"""Least cost against the records, with PyVRP beside us for the same time through its own reader.

    cost.py DATA cvrp|solomon|vrptw-400|vrptw-1000|mixed-fleets|prizes [--solvers NAME ...]
    cost.py DATA sooner

Of each set, the cases at even positions were used for tuning, and those at odd ones were not.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from common import first_front, rows, timed

import deap_dvrp as dvrp

SECONDS_PER_CUSTOMER = 0.05
#: Of the front of cost against makespan: our seconds, PyVRP's, and its number of shift ends.
SOONER_SECONDS, SWEEP_SECONDS, SWEEP_STEPS = 5.0, 20.0, 10
#: Of 0 to 5. At this, it takes about as long as we do.
VROOM_EXPLORATION = 1


class Set(NamedTuple):
    rounding: str
    round_func: str  # PyVRP's name for it
    scale: int  # of the whole numbers that peers get
    unit: int = 1  # the files' costs are so many times those of the records


CUT = Set("down1", "dimacs", 10)
SETS = {"cvrp": Set("nearest", "round", 1), "mixed-fleets": Set("none", "exact", 1000, 100)}
SETS |= dict.fromkeys(["solomon", "vrptw-400", "vrptw-1000", "prizes"], CUT)


def read(path: Path, kind: Set) -> dvrp.Instance:
    return dvrp.read_instance(path, rules="all", rounding=kind.rounding)


def least_sum(front: dvrp.Front) -> dvrp.Plan:
    return min(front, key=lambda plan: (plan.cost or 0) + plan.missed)


def ours(path: Path, kind: Set, seconds: float, seed: int, **options: Any) -> float:
    options |= {"objectives": "cost", "seconds": seconds, "seed": seed}
    plan = least_sum(first_front(read(path, kind), None, **options))
    return np.inf if plan.stranded else (plan.cost or 0) + plan.missed


def focused(path: Path, kind: Set, seconds: float, seed: int) -> float:
    return ours(path, kind, seconds, seed, focus=least_sum)


def with_pyvrp(path: Path, kind: Set, seconds: float, seed: int) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = pyvrp.read(path, kind.round_func)
    return pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).cost() / kind.scale


def with_vroom(path: Path, kind: Set, seconds: float, seed: int) -> float:
    """On one thread. It takes the time that it needs."""
    import vroom

    def whole(times: np.ndarray) -> list:
        return np.rint(np.minimum(times, 1e8) * kind.scale).astype(int).tolist()

    era = dvrp.Era.first(read(path, kind), objectives="cost")
    n, problem = len(era.customers), vroom.Input()
    problem.set_durations_matrix("car", whole(era.travel[: n + 1, : n + 1]))
    opens, closes, service = map(whole, (era.window_start, era.window_end, era.service))
    timed_day = bool(np.isfinite(era.window_end).any())
    for k, capacity in enumerate(era.capacity):
        shift = {"time_window": vroom.TimeWindow(0, closes[-1])} if timed_day else {}
        problem.add_vehicle(vroom.Vehicle(k, n, n, capacity=[int(capacity)], **shift))
    for i, demand in enumerate(era.demand):
        windows = [vroom.TimeWindow(opens[i], closes[i])] if timed_day else []
        fields = {"delivery": [int(demand)], "default_service": service[i], "time_windows": windows}
        problem.add_job(vroom.Job(i, i, **fields))
    summary = problem.solve(exploration_level=VROOM_EXPLORATION, nb_threads=1).summary
    return np.inf if summary.unassigned else summary.cost / kind.scale


SOLVERS: dict[str, Callable[[Path, Set, float, int], float]] = {
    "ours": ours,
    "focus": focused,
    "pyvrp": with_pyvrp,
    "vroom": with_vroom,
}


def records(data: Path, part: str, solvers: list[str], seed: int) -> None:
    """Percent above the best known, and seconds. A plan that leaves someone out is infinite."""
    folder, size = part.split("-") if part.startswith("vrptw") else (part, None)
    kind, results = SETS[part], {}
    print(f"{'':14}", *(f"{name:>16}" for name in solvers))
    for row in rows(data / folder / "best.csv"):
        if size and row["customers"] != size:
            continue
        path, best = data / folder / f"{row['instance']}.vrp", row.get("cost") or row["distance"]
        seconds = SECONDS_PER_CUSTOMER * len(read(path, kind).customers)
        runs = [timed(SOLVERS[name], path, kind, seconds, seed) for name in solvers]
        own = [(100 * (cost / kind.unit / float(best) - 1), took) for cost, took in runs]
        print(f"{row['instance']:14}", *(f"{a:7.2f}% {b:5.1f} s" for a, b in own), flush=True)
        results[row["instance"]] = own
    table, names = np.array(list(results.values())), list(results)
    groups = {"all": table, "tuning": table[::2], "other": table[1::2]}
    if folder == "vrptw":  # The series ending in 1 have short tours, and those in 2 long ones.
        short = np.array([name.partition("_")[0][-1] == "1" for name in names])
        groups |= {"short tours": table[short], "long tours": table[~short]}
    for label, group in groups.items():
        print(f"{label:14}", *(f"{a:7.2f}% {b:5.1f} s" for a, b in group.mean(axis=0)))


def pyvrp_sweep(path: Path, ends: np.ndarray, seed: int) -> np.ndarray:
    """Its (cost, makespan) under each of these shift ends, each search starting from the last."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    whole, points, tours = pyvrp.read(path, CUT.round_func), [], None
    for end in np.rint(ends * CUT.scale).astype(int).tolist():
        vehicles = whole.vehicle_type(0).replace(tw_late=end, start_late=end)
        data = whole.replace(vehicle_types=[vehicles])
        start = tours and pyvrp.Solution(data, tours)
        stop = MaxRuntime(SWEEP_SECONDS / len(ends))
        best = pyvrp.solve(data, stop, seed, collect_stats=False, initial_solution=start).best
        tours = [[visit.idx for visit in route if visit.is_client()] for route in best.routes()]
        if best.is_feasible():
            points.append((best.distance(), max(route.end_time() for route in best.routes())))
    return np.reshape(points, (-1, 2)) / CUT.scale


def sooner(data: Path, seed: int) -> None:
    """Each end against its own objective's run, and PyVRP's cost against ours at the shift ends of
    its sweep, which span our front. All are in percent."""
    cases, results = rows(data / "solomon" / "best.csv"), []
    print(f"{'':8}cheapest quickest    PyVRP  unmet  plans")
    for index in np.linspace(3, 55, 10).round().astype(int):
        path = data / "solomon" / f"{cases[index]['instance']}.vrp"
        front, (cheap,), (quick,) = (
            first_front(read(path, CUT), 25, objectives=pair, seconds=SOONER_SECONDS, seed=seed)
            for pair in ("cost,makespan", "cost", None)
        )
        points = np.array([(plan.cost, plan.makespan) for plan in front])
        ends = np.linspace(front[0].makespan, front[-1].makespan, SWEEP_STEPS).round(1)
        least = np.array(
            [
                [each[each[:, 1] <= end + 1e-6, 0].min(initial=np.inf) for end in ends]
                for each in (pyvrp_sweep(path, ends, seed), points)
            ]
        )
        met = np.isfinite(least[0])
        ratios = points[0, 0] / (cheap.cost or 0), points[-1, 1] / quick.makespan
        gaps = 100 * (np.array([*ratios, np.mean(least[0, met] / least[1, met])]) - 1)
        results.append([*gaps, np.count_nonzero(~met), len(front)])
        print(f"{path.stem:8}", *(f"{value:7.2f} " for value in results[-1]), flush=True)
    for label, reduce in ("mean", np.mean), ("most", np.max):
        print(f"{label:8}", *(f"{value:7.2f} " for value in reduce(results, axis=0)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of outside data; see docs/results")
    parser.add_argument("part", choices=[*SETS, "sooner"])
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=["ours", "pyvrp"])
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    dvrp.compile_kernels()
    if args.part == "sooner":
        sooner(args.data, args.seed)
    else:
        records(args.data, args.part, args.solvers, args.seed)
