"""Same-day deliveries with reloads, beside the published branch-and-regret.

    same_day.py DATA history|none --days 1 2 [--families FIRST STOP STEP] [--seconds S]

Legs are exact and unrounded Manhattan times. The families at even positions were used for
tuning, and those at odd ones were not.
"""

from __future__ import annotations

import csv
import gzip
import io
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from common import arguments, rows
from waves import mean

import deap_dvrp as dvrp

PAST_DAYS = 20
COLUMNS = "request_time", "window_start", "window_end"
Rows = list[dict[str, str]]


def grouped(path: Path, *keys: str) -> dict[tuple[str, ...], Rows]:
    groups = defaultdict(list)
    with gzip.open(path, "rt", newline="") as file:
        for row in csv.DictReader(file):
            groups[tuple(row[key] for key in keys)].append(row)
    return groups


def node(row: dict[str, str]) -> str:
    return f"x{row['x']}y{row['y']}"


def table(orders: Rows, *first: str) -> io.StringIO:
    lines = [",".join(["id,type,node,delivery,mandatory", *COLUMNS]), *first]
    for row in orders:
        lines.append(",".join([row["id"], "customer", node(row), "1,no", *map(row.get, COLUMNS)]))
    return io.StringIO("\n".join(lines) + "\n")


def play(best: dict[str, str], day: Rows, past: list[Rows], **options: Any) -> dvrp.Run:
    places = {node(row): (int(row["x"]), int(row["y"])) for own in (day, *past) for row in own}
    points = np.array(list(places.values()))
    minutes = abs(points[:, None] - points).sum(axis=2) * 60 / float(best["distance_per_hour"])
    lines = [
        ",".join([name, *map(repr, own)])
        for name, own in zip(places, minutes.tolist(), strict=True)
    ]
    with tempfile.TemporaryDirectory() as folder:
        (matrix := Path(folder, "times.csv")).write_text(
            "\n".join([",".join(["", *places]), *lines])
        )
        depot = f"depot,depot,{node(day[0])},,,0,0,{day[0]['window_end']}"
        today = dvrp.read_instance(table(day[1:], depot), matrix=matrix)
        options |= {"history": list(map(table, past)) or None, "reload": "depot", "seed": 1}
        options |= {"capacity": len(day), "spread": 0}
        return dvrp.solve(today, int(best["vehicles"]), objectives="cost", **options)


def missed_in(run: dvrp.Run) -> int:
    return sum(status != "served" for status in run.statuses.values())


if __name__ == "__main__":
    more: dict[str, Any] = {
        "--days": {"type": int, "nargs": "+", "default": [1, 2]},
        "--families": {"type": int, "nargs": 3, "default": [0, 81, 1]},
        "--seconds": {"type": float, "help": "for each era; default: the default budget"},
    }
    args = arguments(__doc__, ["history", "none"], more=more)
    folder, results = args.data / "same-day", []
    days = grouped(folder / "days.csv.gz", "day")
    samples = grouped(folder / "samples.csv.gz", "family", "sample")
    records = {row["day"]: row for row in rows(folder / "best.csv")}
    families = list(dict.fromkeys(row["family"] for row in records.values()))
    for number, family in list(enumerate(families))[slice(*args.families)]:
        past = [samples[family, str(n + 1)] for n in range(PAST_DAYS * (args.part == "history"))]
        for name in (f"{family}-{day}" for day in args.days):
            best = records[name]
            run = play(best, days[name,], past, seconds=args.seconds)
            theirs = float(best["regret_missed"]), float(best["regret_minutes"])
            seconds = sum(era.seconds for era in run.eras)
            results.append((number % 2, missed_in(run), run.cost, *theirs, seconds))
            print(name, *(f"{value:.0f}" for value in results[-1][1:]), flush=True)
    every = np.array(results)
    for label, own in (
        ("tuning", every[every[:, 0] == 0]),
        ("other", every[every[:, 0] == 1]),
        ("all", every),
    ):
        if len(own):
            _, missed, minutes, their_missed, their_minutes, seconds = own.T
            print(
                f"{label}, {len(own)} days: missed {missed.mean():.2f} against "
                f"{their_missed.mean():.2f}, a difference of {mean(missed - their_missed)}; "
                f"{minutes.sum() / their_minutes.sum():.3f} of their minutes; "
                f"{seconds.mean():.1f} s"
            )
