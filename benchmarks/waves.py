"""The dynamic days of EURO Meets NeurIPS 2022: what holding deliveries back gains.

    waves.py DATA SETTING [--seconds S] [--rows FIRST STOP] [--keep FOLDER]

The first twelve rows of best.csv were used for tuning.
"""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

import numpy as np
from common import arguments, rows

import deap_dvrp as dvrp
from deap_dvrp._files.cells.source import Source
from deap_dvrp._files.travel.matrix import read_matrix

HOUR, ORDERS, VEHICLES, TUNING = 3600, 100, 100, 12
#: By setting: the past days, and the share of the true rate that they have.
SETTINGS = {
    "plain": (20, 1.0),
    "three": (3, 1.0),
    "half": (20, 0.5),
    "tight": (20, 1.0),
    "none": (0, 1.0),
    "at-once": (0, 1.0),
}


def history(folder: Path, row: dict[str, str], closes: float, days: int, rate: float) -> list[Any]:
    """Each hour draws its orders' nodes, windows, service times and loads apart, and drops those
    that a vehicle which leaves then cannot serve."""
    sites, depot = (
        rows(folder / f"{row['instance']}-sites.csv"),
        rows(folder / f"{row['instance']}.csv")[0],
    )
    matrix = Source(folder / f"{row['instance']}-times.csv.gz", 2**30, None)
    times = read_matrix(matrix.sheets(), [depot["node"], *(s["node"] for s in sites)], None, [])
    random, tables = np.random.default_rng(int(row["instance"], 16)), []
    for _ in range(days):
        lines = ["node,request_time,service_time,window_start,window_end,delivery"]
        for now in range(0, HOUR * int(row["epochs"]), HOUR):
            for node, window, service, load in random.integers(
                len(sites), size=(int(ORDERS * rate), 4)
            ):
                opens, due = (float(sites[window][f"window_{side}"]) for side in ("start", "end"))
                lasts, begins = (
                    float(sites[service]["service_time"]),
                    max(now + times[0, node + 1], opens),
                )
                if begins <= due and begins + lasts + times[node + 1, 0] <= closes:
                    cells = sites[node]["node"], now, lasts, opens, due, sites[load]["delivery"]
                    lines.append(",".join(map(str, cells)))
        tables.append(io.StringIO("\n".join(lines) + "\n"))
    return tables


def most_out(run: dvrp.Run) -> int:
    """The most vehicles that are away from the depot at one time."""
    changes = []
    for own, route in zip(run.vehicles, run.routes, strict=True):
        for before, stop in zip([own.start, *(s.id for s in route)], route, strict=False):
            if (before == own.start) != (stop.id == own.start):
                changes.append((stop.depart, 1) if before == own.start else (stop.arrive, -1))
    return int(np.cumsum([step for _, step in sorted(changes)]).max())


def play(
    folder: Path, row: dict[str, str], setting: str, seconds: float, keep: Path | None
) -> dvrp.Run:
    name = row["instance"]
    today = dvrp.read_instance(folder / f"{name}.csv", matrix=folder / f"{name}-times.csv.gz")
    past = history(folder, row, today.place(today.depot).window_end, *SETTINGS[setting])
    options: dict[str, Any] = {"objectives": "cost", "capacity": float(row["capacity"]), "seed": 1}
    options |= {"seconds": seconds, "history": past or None, "spread": 0}
    vehicles = VEHICLES
    if setting == "tight":
        assert keep, "tight needs the runs of plain, in the folder of --keep"
        vehicles = int(1.1 * most_out(dvrp.Run.load(keep / f"plain-{seconds:g}-{name}.json")))
        options["reload"] = today.depot
    if setting != "at-once":
        return dvrp.solve(today, vehicles, **options)
    desk = dvrp.Dispatcher(today, vehicles, **options)
    for time in sorted({customer.request_time for customer in today.customers}):
        desk.commit(desk.plan(time)[-1])
    return desk.run()


def mean(values: np.ndarray) -> str:
    error = values.std(ddof=1) / len(values) ** 0.5 if len(values) > 1 else 0.0
    return f"{values.mean():.2f} +- {error:.2f}"


if __name__ == "__main__":
    more: dict[str, Any] = {
        "--seconds": {"type": float, "default": 5.0},
        "--rows": {"type": int, "nargs": 2, "default": [0, 24]},
        "--keep": {"type": Path, "help": "a folder for the run files"},
    }
    args = arguments(__doc__, SETTINGS, more=more)
    dvrp.compile_kernels()
    folder, results = args.data / "waves", []
    for number, row in list(enumerate(rows(folder / "best.csv")))[slice(*args.rows)]:
        run = play(folder, row, args.part, args.seconds, args.keep)
        if args.keep:
            run.save(args.keep / f"{args.part}-{args.seconds:g}-{row['instance']}.json")
        gaps = [
            100 * (float(cost) / float(row["hindsight"]) - 1) for cost in (run.cost, row["winner"])
        ]
        stranded = sum(status != "served" for status in run.statuses.values())
        seconds = [era.seconds for era in run.eras]
        results.append((number < TUNING, *gaps, stranded))
        print(
            f"{row['instance']} {gaps[0]:.2f}% (winner {gaps[1]:.2f}), {stranded} stranded; "
            f"{len(seconds)} eras of {np.mean(seconds):.1f} s, at most {max(seconds):.1f}",
            flush=True,
        )
    table = np.array(results)
    for label, part in (
        ("tuning", table[table[:, 0] == 1]),
        ("untuned", table[table[:, 0] == 0]),
        ("all", table),
    ):
        if len(part):
            print(
                f"{label}: {mean(part[:, 1])}, beside the winner {mean(part[:, 1] - part[:, 2])}; "
                f"{part[:, 3].sum():.0f} stranded"
            )
