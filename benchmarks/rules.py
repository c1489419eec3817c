"""Days with rules against their records, with PyVRP beside us for the same time.

Of each sample, the cases at even positions were used for tuning, and those at odd ones were not.
"""

from __future__ import annotations

import os
import resource
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

import numpy as np
from common import THIRD, arguments, first_front, rows, timed

import deap_dvrp as dvrp

SECONDS_PER_NODE, VRPTW_SECONDS = 0.05, 20.0
SOLOMON_SECONDS, BISECTION_SECONDS, BISECTIONS = 5.0, 20.0, 8
#: PyVRP needs integers. A unit of value is worth this many units of distance to it.
SCALE, PRIZE = 1000, 100
Case = tuple[str, float, float]


def with_pyvrp(
    era: dvrp.Era, seconds: float, seed: int, limit: float = np.inf, start: list | None = None
) -> tuple[tuple[float, float], list] | None:
    """The makespan and the value missed under our own evaluator, and the tours; None if
    infeasible."""
    import pyvrp
    from pyvrp.stop import MaxRuntime

    from deap_dvrp._search.encoding import vectors_for

    n, m, top = len(era.customers), era.vehicles, 2**40

    def up(values: np.ndarray) -> np.ndarray:
        return np.ceil(np.round(values * SCALE, 6)).astype(np.int64)

    closes = np.floor(
        np.minimum(np.round(np.minimum(era.window_end, limit) * SCALE, 6), top)
    ).astype(int)
    opens, service, times = up(era.window_start), up(era.service), up(era.travel)
    np.fill_diagonal(times, 0)
    loaded = bool(era.demand.any())
    clients = [
        pyvrp.Client(
            location=i,
            delivery=[int(era.demand[i])] * loaded,
            service_duration=service[i],
            tw_early=min(opens[i], closes[i]),
            tw_late=closes[i],
            prize=0 if must else round(PRIZE * SCALE * era.value[i]),
            required=bool(must),
        )
        for i, must in enumerate(era.mandatory)
    ]
    alike = (times[n : n + m] == times[n]).all()
    kinds = [
        pyvrp.VehicleType(
            m if alike else 1,
            [int(era.capacity[k])] if loaded else [],
            start_depot=k,
            end_depot=m + k,
            tw_late=closes[n + m + k],
        )
        for k in range(1 if alike else m)
    ]
    depots = [pyvrp.Depot(location=n + k) for k in range(2 * m)]
    places = [pyvrp.Location(0, 0) for _ in times]
    data = pyvrp.ProblemData(places, clients, depots, kinds, [times], [times])
    initial = start and pyvrp.Solution(
        data, [pyvrp.Route(data, tour, 0 if alike else k) for k, tour in enumerate(start) if tour]
    )
    best = pyvrp.solve(
        data, MaxRuntime(seconds), seed, collect_stats=False, initial_solution=initial
    ).best
    tours: list[list[int]] = [[] for _ in range(m)]
    for index, route in enumerate(best.routes()):
        tours[index if alike else route.vehicle_type()] = [s.idx for s in route if s.is_client()]
    plan = dvrp.Individual(*vectors_for([[era.customers[c] for c in t] for t in tours], era))
    priced = dvrp.operators.evaluate(plan, era=era)
    return (priced, tours) if best.is_feasible() or not era.mandatory.any() else None


def bisected(era: dvrp.Era, seconds: float, seed: int) -> float:
    """PyVRP's least makespan, by bisecting the shift's end. Each try starts from the best so
    far."""
    n = len(era.customers)
    there = np.maximum(era.travel[n : n + era.vehicles, :n].min(axis=0), era.window_start[:n])
    low = (there + era.service[:n] + era.travel[:n, n + era.vehicles :].min(axis=1)).max()
    high, limit, tours = np.inf, np.inf, None
    for _ in range(BISECTIONS):
        if found := with_pyvrp(era, seconds / BISECTIONS, seed, limit, tours):
            (high, _), tours = found
        elif limit < np.inf:
            low = limit
        limit = (low + high) / 2
    return high


def orienteering(data: Path, name: str, seed: int, peer: bool) -> Iterator[Case]:
    """Percent below the best known value, on every third case."""
    for row in rows(data / name / "best.csv")[::3][SAMPLE]:
        rounding = f"down{row['decimals']}" if "decimals" in row else "none"
        instance = dvrp.read_instance(data / name / f"{row['instance']}.csv", rounding=rounding)
        vehicles, end = int(row["vehicles"]), float(row["shift_end"])
        seconds, total = (
            SECONDS_PER_NODE * len(instance.places),
            sum(c.value for c in instance.customers),
        )
        ours = first_front(instance, vehicles, shift_end=end, seed=seed, seconds=seconds)[-1].missed
        found = peer and with_pyvrp(
            dvrp.Era.first(instance, vehicles, shift_end=end), seconds, seed
        )
        missed = ours, found[0][1] if found else np.nan
        a, b = (100 * (1 - (total - each) / float(row["best_value"])) for each in missed)
        yield f"{row['instance']}, {vehicles}, {end:g}", a, b


def depots(data: Path, name: str, seed: int, peer: bool) -> Iterator[Case]:
    """Percent above the best known longest tour. PyVRP runs on every fifth case."""
    for index, row in enumerate(rows(data / name / "best.csv")[SAMPLE]):
        instance = dvrp.read_instance(data / name / f"{row['instance']}.csv")
        fleet = dvrp.read_fleet(data / name / f"{row['instance']}-fleet.csv", instance)
        seconds, best = SECONDS_PER_NODE * len(instance.places), float(row["best_known"])
        ours = first_front(instance, fleet, seed=seed, seconds=seconds)[0].makespan
        theirs = (
            bisected(dvrp.Era.first(instance, fleet), seconds, seed)
            if peer and index % 5 == 0
            else np.nan
        )
        yield row["instance"], 100 * (ours / best - 1), 100 * (theirs / best - 1)


def solomon(data: Path, name: str, seed: int, peer: bool) -> Iterator[Case]:
    """Customers stranded, and on ten cases the percent by which PyVRP's makespan is above ours."""
    for index, row in list(enumerate(rows(data / name / "best.csv")))[SAMPLE]:
        path, vehicles = data / name / f"{row['instance']}.vrp", int(row["vehicles"])
        instance = dvrp.read_instance(path, rules="all", rounding="down1")
        (plan,) = first_front(instance, vehicles, seed=seed, seconds=SOLOMON_SECONDS)
        theirs = np.nan
        if peer and index in np.linspace(3, 55, 10).round():
            theirs = bisected(dvrp.Era.first(instance, vehicles), BISECTION_SECONDS, seed)
        yield (
            f"{row['instance']}, ends {plan.makespan:.1f}",
            len(plan.stranded),
            100 * (theirs / plan.makespan - 1),
        )


def vrptw(data: Path, name: str, seed: int, peer: bool) -> Iterator[Case]:
    """Customers stranded on the days of 1,000, with as many vehicles as the shortest known plan."""
    days = [row for row in rows(data / name / "best.csv") if row["customers"] == "1000"]
    for row in days[SAMPLE]:
        path, vehicles = data / name / f"{row['instance']}.vrp", int(row["vehicles_used"])
        instance = dvrp.read_instance(path, rules="all", rounding="down1")
        (plan,) = first_front(instance, vehicles, seed=seed, seconds=VRPTW_SECONDS)
        yield f"{row['instance']}, ends {plan.makespan:.1f}", len(plan.stranded), np.nan


def large(seed: int) -> None:
    instance = dvrp.generate_instance(1000, window=120, service_time=5, seed=seed)
    for clairvoyant in False, True:
        run, _ = timed(
            dvrp.solve, instance, 30, seconds=10, eras=3, seed=seed, clairvoyant=clairvoyant
        )
        print(f"clairvoyant={clairvoyant}: eras took", *(f"{era.seconds:.2f}" for era in run.eras))
    print(f"peak {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


#: TUNING=1 runs only the cases for tuning, and without PyVRP.
TUNING = bool(os.environ.get("TUNING"))
SAMPLE = slice(None, None, 2) if TUNING else THIRD

if __name__ == "__main__":
    parts = {
        "toptw": orienteering,
        "top": orienteering,
        "depots": depots,
        "solomon": solomon,
        "vrptw": vrptw,
    }
    args = arguments(__doc__, [*parts, "large"])
    if args.part == "large":
        raise SystemExit(large(args.seeds[0]))
    results = []
    for label, *pair in parts[args.part](
        args.data, args.part, args.seeds[0], slice(None) == SAMPLE
    ):
        print(f"{label:24}{pair[0]:8.3f}{pair[1]:8.3f}", flush=True)
        results.append(pair)
    for label, sample in ("all", results), ("tuning", results[::2]), ("other", results[1::2]):
        ours, theirs = np.array(sample).T
        print(f"{args.part}, {label} {len(ours)}: mean {fmean(ours):.3f}, worst {ours.max():.3f}")
        if np.isnan(theirs).all():
            continue
        print(
            f"    PyVRP {np.nanmean(theirs):.3f}, ahead in {np.sum(theirs < ours - 1e-6)} "
            f"of {np.sum(~np.isnan(theirs))}, where ours is {ours[~np.isnan(theirs)].mean():.3f}"
        )
