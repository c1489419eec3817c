"""Days whose travel times change.

    traffic.py DATA records [--sizes small|large] [--half 0|1] [--peer]
    traffic.py DATA grocer|calibrate --grocer FOLDER

Half 0 was used for tuning. The peer is KAYROS, whose time to load a day does not count.
"""

from __future__ import annotations

import gzip
import math
from collections import defaultdict
from functools import cache
from pathlib import Path
from statistics import fmean, median
from typing import Any, NamedTuple

import numpy as np
from common import arguments, first_front, rows, timed

import deap_dvrp as dvrp

SMALL_SECONDS, SECONDS_PER_CUSTOMER = 5.0, 0.05
#: The truth of the simulated days.
RUSHES, VISITS, SPREAD = ((0, 1.5), (90, 1.0), (420, 1.3)), 1.15, 0.25


class Day(NamedTuple):
    """Row 0 is the depot. Each leg is of a kind, which has a speed in each period."""

    stops: dict[str, np.ndarray]
    distance: np.ndarray
    kinds: np.ndarray
    begins: np.ndarray
    speeds: np.ndarray
    capacity: int
    vehicles: int


def read(folder: Path, case: dict[str, str]) -> Day:
    table = rows(folder / f"{case['name']}.csv")
    stops = {name: np.array([float(row[name]) for row in table]) for name in list(table[0])[2:]}
    distance = np.hypot(*(stops[axis][:, None] - stops[axis] for axis in "xy"))
    digits = gzip.decompress((folder / f"{case['name']}-kinds.txt.gz").read_bytes()).split()
    kinds = np.array([np.frombuffer(line, np.uint8) for line in digits]) - ord("0")
    own = (row for row in rows(folder / "speeds.csv") if row["name"] == case["name"])
    periods = np.array([list(row.values())[1:] for row in own], float)
    distance = np.floor(distance) if case["rounding"] == "down" else distance
    fleet = int(case["capacity"]), int(case["vehicles"])
    return Day(stops, distance, kinds, periods[:, 0], periods[:, 1:], *fleet)


def ours(day: Day, seconds: float, seed: int) -> float:
    """The total duty, or infinity if anyone is left out."""
    columns = {"deliveries": day.stops["delivery"]}
    columns |= {f"{n}s": day.stops[n] for n in ("window_start", "window_end", "service_time")}
    times = (day.distance / speeds[day.kinds] for speeds in day.speeds)
    instance = dvrp.Instance.from_matrix(day.distance, **columns)
    instance = instance.with_traffic(zip(day.begins, times, strict=True))
    van = dvrp.Vehicle(count=day.vehicles, capacity=day.capacity, distance_cost=0, time_cost=1)
    plan = first_front(instance, [van], objectives="cost", seconds=seconds, seed=seed)[-1]
    return math.inf if plan.stranded else replayed(day, plan)


def replayed(day: Day, plan: dvrp.Plan) -> float:
    """By the published rules alone."""
    total, edges = 0.0, [*day.begins[1:], math.inf]
    for leaves, tour in zip(plan.leaves, plan.tours, strict=True):
        here, time = 0, leaves or 0.0
        for there in [*map(int, tour), 0] * bool(tour):
            left = day.distance[here, there]
            for ends, speed in zip(edges, day.speeds[:, day.kinds[here, there]], strict=True):
                takes = max(min(ends - time, left / speed), 0)
                time, left = time + takes, left - takes * speed
            assert time <= day.stops["window_end"][there] + 1e-6
            time = max(time, day.stops["window_start"][there]) + day.stops["service_time"][there]
            here = there
        assert day.stops["delivery"][list(map(int, tour))].sum() <= day.capacity
        total += time - (leaves or 0.0)
    return total


def peer(day: Day, seconds: float, seed: int) -> float:
    import kayros
    from mamut_routing_lib.td import LoadedTDInstance, artifacts, igp, models

    size, stops = len(day.distance), day.stops
    horizon = 0.0, float(stops["window_end"][0])
    zones = list(zip(day.begins.tolist(), [*day.begins[1:].tolist(), horizon[1]], strict=True))

    @cache
    def arc(kind: int, distance: float) -> Any:
        return igp.build_arc_atf(zones, day.speeds[:, kind].tolist(), distance, horizon)

    pairs = ((a, b) for a in range(size) for b in range(size) if a != b)
    arcs = {pair: arc(int(day.kinds[pair]), float(day.distance[pair])) for pair in pairs}
    instance = models.BenchmarkInstanceTDVRPTW.model_construct(
        instance_name="day",
        depot=0,
        num_customers=size - 1,
        num_vehicles=day.vehicles,
        vehicle_capacity=day.capacity,
        demands=stops["delivery"].astype(int).tolist(),
        service_times=stops["service_time"].tolist(),
        time_windows=np.column_stack([stops["window_start"], stops["window_end"]]).tolist(),
    )
    times = artifacts.InstanceATFs("day", "days", horizon, size - 1, arcs)
    loaded = LoadedTDInstance(instance, times, Path(), None)
    return float(kayros.solve(loaded, time_limit=seconds, seed=seed).duration)


def records(given: Any) -> None:
    gaps, cases = defaultdict(list), rows(given.data / "traffic" / "best.csv")
    for index, case in enumerate(cases):
        size, half = int(case["customers"]), index % 2
        if given.half not in (None, half) or given.sizes == ("large" if size == 100 else "small"):
            continue
        day = read(given.data / "traffic", case)
        seconds = SMALL_SECONDS if size == 100 else SECONDS_PER_CUSTOMER * size
        own = [
            fmean(
                100 * (solver(day, seconds, seed) / float(case["duration"]) - 1)
                for seed in given.seeds
            )
            for solver in [ours, peer][: 1 + given.peer]
        ]
        print(f"{case['name']:14}", *(f"{gap:+6.2f}%" for gap in own), flush=True)
        for group in (
            f"{size:4} customers",
            f"half {half} of the {'small' if size == 100 else 'large'}",
        ):
            gaps[group].append(own)
    for group, own in sorted(gaps.items()):
        print(f"{group:20}", *(f"{gap:+6.2f}%" for gap in np.mean(own, axis=0)))


def grocer(folder: Path, seeds: list[int]) -> None:
    """How quick the steps are in a rush hour, and who is late if a plan ignores it."""
    for fleet in "vans.csv", "paid-vans.csv":
        day = dvrp.read_instance(folder / "orders.csv", matrix=folder / "minutes.csv")
        rush = dvrp.read_instance(
            folder / "orders.csv", matrix=folder / "minutes.csv", traffic=folder / "rush.csv"
        )
        vans, ratios = dvrp.read_fleet(folder / fleet, day), []
        for seed in seeds:
            (_, usual), (run, slow) = (
                timed(dvrp.solve, own, vans, objectives="cost", seed=seed) for own in (day, rush)
            )
            ratios.append(usual / slow)
            assert dvrp.rehearse(run, 0, days=1).late == 0 and not run.eras[0].plan.stranded
        print(f"{fleet:14} no slot is missed, and steps are {median(ratios):.2f} times as fast")


def simulated(day: dvrp.Instance, truth: dvrp.Instance, vans: Any, seed: int) -> dvrp.Run:
    """Drivers leave as planned and go on at once, and report each arrival and each end."""
    desk = dvrp.Dispatcher(day, vans, objectives="cost", seed=seed, evaluations=3000)
    plan, random, reports = desk.commit(desk.plan()[-1]).plan, np.random.default_rng(seed), []
    legs = dvrp.Era.first(truth).legs

    def factor(spread: float) -> float:
        return random.lognormal(-math.log1p(spread**2) / 2, math.log1p(spread**2) ** 0.5)

    for k, tour in enumerate(plan.tours):
        here, time, slow = day.depot, plan.leaves[k] or 0.0, factor(0.4 * SPREAD)
        for place in map(day.place, tour):
            left, takes = day.leg_times([here, place.id])[0], 0.0
            for ends, own in zip([*legs.begins[1:], math.inf], legs.factors, strict=True):
                driven = min(max(ends - time - takes, 0), left * own)
                takes, left = takes + driven, left - driven / own
            reports.append((time := time + takes * slow * factor(SPREAD), "arrived", k, place.id))
            time = max(time, place.window_start) + VISITS * place.service_time * slow * factor(
                SPREAD
            )
            reports.append((time, "finished", k, here := place.id))
    for time, kind, k, id in sorted(reports):
        getattr(desk, kind)(k, id, time)
    return desk.run()


def calibration(folder: Path, seeds: list[int]) -> None:
    """Each seed has ten days."""
    day = dvrp.read_instance(folder / "orders.csv", matrix=folder / "minutes.csv")
    vans, truth = dvrp.read_fleet(folder / "paid-vans.csv", day), day.with_traffic(RUSHES)
    for seed in seeds:
        found = dvrp.calibrate(simulated(day, truth, vans, 10 * seed + n) for n in range(10))
        halves = [t for t in range(60, 540, 30) if t // 60 * 60 not in found.unfitted]
        fitted, true = (
            np.array([[1, *(own for begins, own in table if begins <= t)][-1] for t in halves])
            for table in (found.traffic, RUSHES)
        )
        errors = abs(fitted / true - 1)
        line = f"factors off by {errors.mean():.1%}, at most {errors.max():.1%}"
        print(
            f"{line}; visits {found.visits:.3f}, spread {found.spread:.3f}",
            found.traffic,
            flush=True,
        )


def main() -> None:
    more = {"--sizes": {"choices": ["small", "large"]}, "--half": {"type": int, "choices": [0, 1]}}
    more |= {"--peer": {"action": "store_true"}, "--grocer": {"type": Path}}
    given = arguments(__doc__, ["records", "grocer", "calibrate"], more=more)
    if given.part == "records":
        records(given)
    else:
        (grocer if given.part == "grocer" else calibration)(given.grocer, given.seeds)


if __name__ == "__main__":
    main()
