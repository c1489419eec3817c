"""Least cost on days of 3,000 to 30,000 customers. Each run has a process of its own.

    huge.py DATA records [--seconds 120] [--workers 1] [--days NAME ...]
    huge.py DATA first        the seconds and the memory until a first plan

The days at even positions were used for tuning, and those at odd ones were not.
"""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import time
from pathlib import Path
from statistics import fmean

from common import first_front, rows

import deap_dvrp as dvrp


def run(path: Path, seconds: float | None, workers: int) -> tuple[float, float, int]:
    """The cost, the seconds with reading, and the process's most megabytes."""
    dvrp.compile_kernels()
    began = time.perf_counter()
    day = dvrp.read_instance(path, rules="all", rounding="nearest")
    left = seconds and seconds - (time.perf_counter() - began)
    budget = {"seconds": left} if left else {"evaluations": 1}
    (plan,) = first_front(day, None, objectives="cost", seed=1, workers=workers, **budget)
    took, memory = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return float("inf") if plan.stranded else plan.cost, took, memory // 1024


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of outside data; see docs/results")
    parser.add_argument("part", choices=["records", "first"])
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--days", nargs="+")
    args, gaps = parser.parse_args(), []
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        pool.apply(dvrp.compile_kernels)
        for row in rows(args.data / "huge" / "best.csv"):
            if row["name"] in (args.days or row["name"]):
                path, full = args.data / "huge" / f"{row['name']}.vrp.gz", args.part == "records"
                cost, took, memory = pool.apply(run, (path, full and args.seconds, args.workers))
                gaps.append(100 * (cost / float(row["distance"]) - 1))
                print(f"{row['name']:10} {gaps[-1]:5.2f}% {took:6.1f} s {memory:4} MB", flush=True)
    print(f"{'mean':10} {fmean(gaps):5.2f}%")
