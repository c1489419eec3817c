"""Reloads and pairs against their records, with PyVRP beside us for the same time.

    goods.py DATA reloads|pairs [--solvers NAME ...]
    goods.py DATA large

Of each set, the cases at even positions were used for tuning, and those at odd ones were not.
"""

from __future__ import annotations

import argparse
import resource
from pathlib import Path

import cost
import numpy as np
from common import first_front, rows, timed

import deap_dvrp as dvrp

SECONDS_PER_STOP = {"reloads": 0.05, "pairs": 0.1}
#: With pairs, the fewest vehicles come first. One costs more than any plan's minutes.
VEHICLE = 10_000


def reloads(data: Path, row: dict[str, str], solver: str, seconds: float, seed: int) -> float:
    path = data / "reloads" / f"{row['instance']}.vrp"
    if solver == "ours":
        return cost.ours(path, cost.CUT, seconds, seed, clairvoyant=True)
    return cost.with_pyvrp(path, cost.CUT, seconds, seed)


def pairs(data: Path, row: dict[str, str], solver: str, seconds: float, seed: int) -> float:
    """Each solver may use a vehicle for every pair."""
    name, capacity = data / "pairs" / row["instance"], int(row["capacity"])
    day = dvrp.read_instance(f"{name}.csv", matrix=f"{name}-times.csv.gz")
    if solver != "ours":
        peer = pairs_by_pyvrp if solver == "pyvrp" else pairs_by_vroom
        return peer(day, capacity, seconds, seed)
    vans = [dvrp.Vehicle(capacity=capacity, fixed_cost=VEHICLE)] * (len(day.customers) // 2)
    (plan,) = first_front(day, vans, objectives="cost", seconds=seconds, seed=seed)
    return np.inf if plan.stranded else plan.cost or 0


def whole_numbers(day: dvrp.Instance) -> tuple[list, list[tuple], list[tuple[int, int, int]]]:
    """The matrix, each place's window and service, and each pair's two rows and load."""
    ids = [place.id for place in day.places]
    matrix = [[round(day.leg_times([a, b])[0]) for b in ids] for a in ids]
    times = [(int(p.window_start), int(p.window_end), int(p.service_time)) for p in day.places]
    own = ((ids.index(p.pickup_id), row) for row, p in enumerate(day.places) if p.pickup_id)
    return matrix, times, [(a, b, int(day.places[a].demand)) for a, b in own]


def pairs_by_pyvrp(day: dvrp.Instance, capacity: int, seconds: float, seed: int) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    (matrix, times, orders), model = whole_numbers(day), pyvrp.Model()
    spots = [model.add_location(0, 0) for _ in matrix]
    model.add_depot(spots[0], *times[0])
    model.add_vehicle_type(len(orders), capacity, fixed_cost=VEHICLE, tw_late=times[0][1])
    for a, b, load in orders:
        model.add_shipment(spots[a], spots[b], *times[a], *times[b], load)
    for here, legs in zip(spots, matrix, strict=True):
        for there, leg in zip(spots, legs, strict=True):
            model.add_edge(here, there, leg, leg)
    return model.solve(MaxRuntime(seconds), seed, collect_stats=False, display=False).cost()


def pairs_by_vroom(day: dvrp.Instance, capacity: int, seconds: float, seed: int) -> float:
    """At its highest exploration, on one thread. It takes the time that it needs."""
    import vroom

    (matrix, times, orders), problem = whole_numbers(day), vroom.Input()
    problem.set_durations_matrix("car", matrix)
    own = {"time_window": vroom.TimeWindow(*times[0][:2]), "costs": vroom.VehicleCosts(VEHICLE)}
    for k in range(len(orders)):
        problem.add_vehicle(vroom.Vehicle(k, 0, 0, capacity=[capacity], **own))
    for *ends, load in orders:
        steps = (
            vroom.ShipmentStep(i, i, 0, times[i][2], [vroom.TimeWindow(*times[i][:2])])
            for i in ends
        )
        problem.add_shipment(*steps, vroom.Amount([load]))
    summary = problem.solve(exploration_level=5, nb_threads=1).summary
    return np.inf if summary.unassigned else summary.cost


def records(data: Path, part: str, solvers: list[str], seed: int) -> None:
    """Vehicles beyond the record's, percent above its driving, and seconds. The mean gap is over
    the cases without a further vehicle, whose number comes first."""
    results, solve = [], reloads if part == "reloads" else pairs
    print(f"{'':14}", *(f"{name:>20}" for name in solvers))
    for row in rows(data / part / "best.csv"):
        seconds, own = SECONDS_PER_STOP[part] * int(row.get("customers") or row["stops"]), []
        for name in solvers:
            found, took = timed(solve, data, row, name, seconds, seed)
            used, driving = divmod(found, VEHICLE) if part == "pairs" else (0, found)
            gap = 100 * (driving / float(row.get("cost") or row["minutes"]) - 1)
            own.append((used - int(row.get("vehicles_used", 0)), gap, took))
        cells = (f"{extra:+3.0f} {gap:7.2f}% {took:5.1f} s" for extra, gap, took in own)
        print(f"{row['instance']:14}", *cells, flush=True)
        results.append(own)
    table = np.array(results)
    for label, group in ("all", table), ("tuning", table[::2]), ("other", table[1::2]):
        met = [runs[runs[:, 0] <= 0] for runs in group.transpose(1, 0, 2)]
        cells = (
            f"{len(runs):3} {runs[:, 1].mean():7.2f}% {runs[:, 2].mean():5.1f} s" for runs in met
        )
        print(f"{label:6} of {len(group):<4}", *cells)


def large(seed: int) -> None:
    day = dvrp.generate_instance(1000, demand=9, deliveries=1, same_depot=True, seed=seed)
    options = {"capacity": 40, "reload": "depot", "seconds": 10, "seed": seed}
    for objectives, clairvoyant in ("cost", True), (None, True), (None, False):
        run = dvrp.solve(day, 30, objectives=objectives, clairvoyant=clairvoyant, eras=3, **options)
        print(objectives or "makespan", *(f"{era.seconds:.1f} s" for era in run.eras))
    print(f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of outside data; see docs/results")
    parser.add_argument("part", choices=[*SECONDS_PER_STOP, "large"])
    parser.add_argument(
        "--solvers", nargs="+", choices=["ours", "pyvrp", "vroom"], default=["ours", "pyvrp"]
    )
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if args.part != "pairs" and "vroom" in args.solvers:
        parser.error("VROOM has no reloads")
    dvrp.compile_kernels()
    if args.part == "large":
        large(args.seed)
    else:
        records(args.data, args.part, args.solvers, args.seed)
