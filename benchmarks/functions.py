"""Objectives and constraints as a user's `per_tour` functions, beside records and built-in ones.

    functions.py DATA latency|distance|matrix|order|start

Of the latency cases, those at even positions were used for tuning, and those at odd ones were not.
"""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path
from statistics import fmean

import cost
import numpy as np
from common import arguments, first_front, rows, timed

import deap_dvrp as dvrp

SECONDS_PER_CUSTOMER = 0.05


@dvrp.per_tour
def arrivals(tour: dvrp.Tour) -> float:
    return tour.arrive.sum()


def length_by(matrix: np.ndarray) -> dvrp.PerTour:
    """The depot has the row 0."""

    @dvrp.per_tour
    def length(tour: dvrp.Tour) -> float:
        total, here = 0.0, 0
        for there in tour.rows:
            total, here = total + matrix[here, there], there
        return total + matrix[here, 0]

    return length


def matrix_of(day: dvrp.Instance) -> np.ndarray:
    era = dvrp.Era.first(day, clairvoyant=True)
    matrix = np.zeros((len(day.places),) * 2)
    matrix[np.ix_(era.rows, era.rows)] = era.travel
    return matrix


def latency(data: Path, seed: int, some: slice = slice(None)) -> None:
    gaps = []
    for row in rows(data / "latency" / "best.csv")[some]:
        day = dvrp.read_instance(data / "latency" / f"{row['name']}.csv")
        options = {"capacity": float(row["capacity"]), "objectives": arrivals, "seed": seed}
        seconds = SECONDS_PER_CUSTOMER * len(day.customers)
        (plan,) = first_front(day, int(row["vehicles"]), seconds=seconds, **options)
        value = np.inf if plan.stranded else plan.own["arrivals"]
        gaps.append(100 * (value / float(row["latency"]) - 1))
        print(f"{row['name']:6} {gaps[-1]:6.2f}%", flush=True)
    print(f"all {fmean(gaps):.2f}%, tuning {fmean(gaps[::2]):.2f}%, other {fmean(gaps[1::2]):.2f}%")


def distance(data: Path, seed: int, some: slice = slice(1, None, 3)) -> None:
    gaps = []
    for row in rows(data / "cvrp" / "best.csv")[some]:
        day = cost.read(data / "cvrp" / f"{row['instance']}.vrp", cost.SETS["cvrp"])
        options = {"seconds": SECONDS_PER_CUSTOMER * len(day.customers), "seed": seed}
        plans = (
            first_front(day, list(day.fleet), objectives=objective, **options)[0]
            for objective in (length_by(matrix_of(day)), "cost")
        )
        gaps.append([100 * ((plan.cost or 0) / float(row["cost"]) - 1) for plan in plans])
        print(f"{row['instance']:12} {gaps[-1][0]:5.2f}%, built in {gaps[-1][1]:5.2f}%", flush=True)
    print("mean {:.2f}%, built in {:.2f}%".format(*np.mean(gaps, axis=0)))


def matrix(data: Path, seed: int) -> None:
    """The least length on a second map, at the default budget."""
    for case, vehicles in enumerate([1, 1, 4, 4]):
        rules = {"demands": [0] + [1] * 100}
        day, other = (
            dvrp.Instance.from_coordinates(points, **rules)
            for points in np.random.default_rng(case).uniform(0, 100, (2, 101, 2))
        )
        options = {"capacity": 104 // vehicles, "seed": seed}
        (ours,), took = timed(
            first_front, day, vehicles, objectives=length_by(matrix_of(other)), **options
        )
        (direct,), usual = timed(first_front, other, vehicles, objectives="cost", **options)
        above = 100 * (ours.own["length"] / (direct.cost or 0) - 1)
        print(f"{vehicles} vehicles: {above:+.2f}% in {took:.1f} s, direct in {usual:.1f} s")


def order(data: Path, seed: int) -> None:
    """The direct search takes each rule as a pair. Both have the default budget."""
    for case, (count, vehicles) in enumerate([(8, 1), (8, 1), (8, 3), (40, 1), (40, 1), (40, 3)]):
        points = np.random.default_rng(case).uniform(0, 100, (101, 2))
        before, after = np.arange(1, 2 * count + 1).reshape(2, -1)
        pickups = dict(zip(after.tolist(), before.tolist(), strict=True))
        pairs = dvrp.Instance.from_coordinates(
            points, pickup_ids=list(map(pickups.get, range(101)))
        )
        options = {"objectives": "cost" if vehicles == 1 else "makespan", "seed": seed}
        day, rule = dvrp.Instance.from_coordinates(points), in_order(before, after)
        (ours,), took = timed(first_front, day, vehicles, constraints=[rule], **options)
        (direct,), usual = timed(first_front, pairs, vehicles, **options)
        above = 100 * (ours.fitness[0] / direct.fitness[0] - 1)
        print(
            f"{count} rules, {vehicles} vehicles: {above:+.2f}%"
            f" with {ours.own['disorder']:g} broken in {took:.1f} s, direct in {usual:.1f} s"
        )


def in_order(before: np.ndarray, after: np.ndarray) -> dvrp.PerTour:
    """Both stops of each rule are on one tour, and in this order."""

    @dvrp.per_tour
    def disorder(tour: dvrp.Tour) -> int:
        places, broken = np.full(101, -1), 0
        for place, row in enumerate(tour.rows):
            places[row] = place
        for first, second in zip(before, after):  # noqa: B905
            broken += places[second] >= 0 and not 0 <= places[first] < places[second]
        return broken

    return disorder


START = """
import time
began = time.perf_counter()
import numpy as np, deap_dvrp as dvrp
day, weights = dvrp.generate_instance(100, dynamic=0, seed=1), np.arange(102.0)
dvrp.compile_kernels()
loaded = time.perf_counter()
own = dvrp.per_tour(lambda tour: (tour.arrive * weights[tour.rows]).sum(), name="own")
dvrp.make_toolbox(dvrp.Era.first(day, 3, objectives=own)).initialize()
print(f"loading {loaded - began:.1f} s, then {time.perf_counter() - loaded:.1f} s to a first front")
"""


def start(data: Path, seed: int) -> None:
    subprocess.run([sys.executable, "-c", START], check=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (latency, distance, matrix, order, start)}
    args = arguments(__doc__, parts)
    for each in args.seeds:
        parts[args.part](args.data, each)
