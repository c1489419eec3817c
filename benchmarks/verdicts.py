"""The numbers behind docs/results/study.rst, from the tables of studies/reduced.toml."""

from __future__ import annotations

import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import numpy as np
from common import rows

Row = dict[str, str]
PRESETS, FLEETS = ("paper", "memetic"), ("1", "2", "3")
RUN = ("instance", "vehicles", "decider", "repetition")
ALPHA = 0.001


def where(table: list[Row], **wanted: str) -> list[Row]:
    return [row for row in table if all(row[name] == value for name, value in wanted.items())]


def by(table: list[Row], *names: str) -> dict[tuple[str, ...], list[Row]]:
    groups = defaultdict(list)
    for row in table:
        groups[tuple(row[name] for name in names)].append(row)
    return groups


def column(table: list[Row], name: str) -> np.ndarray:
    return np.array([float(row[name]) for row in table])


def greed(runs: list[Row]) -> None:
    for (decider,), own in by(runs, "decider").items():
        print(
            f"1. {decider}:",
            *(f"{n} {column(own, n).mean():.1f}" for n in ("unserved", "makespan")),
        )
    for name, sign in ("unserved", -1), ("makespan", 1):
        means = [
            [column(own, name).mean() for own in by(case, "decider").values()]
            for case in by(runs, "instance", "vehicles").values()
        ]
        print(
            f"1. {name} in order in {(sign * np.diff(means) > 0).all(axis=1).sum()} of {len(means)}"
        )


def fleets(tests: list[Row]) -> None:
    second, third = (where(tests, more=size) for size in "23")
    for name, own in ("two beat one", second), ("three beat two", third):
        p = column(own, "p")
        print(f"2. {name} on {(p < ALPHA).sum()} of {len(p)}; largest p {p.max():.2g}")
    share = column(third, "gain") / column(second, "gain")
    print(f"2. the third gains less on {(share < 1).sum()}; median share {np.median(share):.2f}")


def workloads(table: list[Row]) -> None:
    days = [own for own in by(table, *RUN).values() if len(own) > 1]
    print(
        f"3. idle in {sum(column(day, 'customers').min() == 0 for day in days)} of {len(days)} runs"
    )
    for name in "finish", "driving", "customers":
        shares = [column(day, name).min() / column(day, name).max() for day in days]
        print(f"3. least over most {name}: median {np.median(shares):.2f}, least {min(shares):.2f}")


def clairvoyance(indicators: list[Row], f1: list[Row]) -> None:
    for baseline in PRESETS:
        for vehicles in FLEETS:
            wanted = {"baseline": baseline, "vehicles": vehicles}
            for kind, uniform in ("uniform", True), ("clustered", False):
                own, gaps = (
                    [
                        row
                        for row in where(table, **wanted)
                        if ("_gm_" in row["instance"]) == uniform
                    ]
                    for table in (indicators, f1)
                )
                wins = [
                    column(where(case, side="online"), "indicator").mean()
                    < column(where(case, side="clairvoyant"), "indicator").mean()
                    for case in by(own, "instance", "decider").values()
                ]
                shares = column(gaps, "f1") / (column(gaps, "makespan") - column(gaps, "f1"))
                print(
                    f"4. against {baseline}, {vehicles} vehicles, {kind}: ahead in {sum(wins)} of "
                    f"{len(wins)}; f1 {100 * np.nanmean(shares):+.1f}%"
                )


def longer(fronts: list[Row], runs: list[Row], new: Row, old: Row) -> None:
    """Compare the end of the day, since the two may choose different numbers unserved: as chosen,
    and over the numbers unserved that both last fronts have."""
    for vehicles in FLEETS:
        ends = [by(where(runs, vehicles=vehicles, **side), *RUN) for side in (new, old)]
        last = [by(where(fronts, vehicles=vehicles, era="6", **side), *RUN) for side in (new, old)]
        spans, unserved, equal = [], [], []
        for run in last[0]:
            (a,), (b,) = ends[0][run], ends[1][run]
            spans.append(float(a["makespan"]) / float(b["makespan"]) - 1)
            unserved.append(int(a["unserved"]) - int(b["unserved"]))
            ours, theirs = ({r["unserved"]: float(r["makespan"]) for r in s[run]} for s in last)
            if shared := ours.keys() & theirs.keys():
                equal.append(fmean(ours[level] / theirs[level] - 1 for level in shared))
        print(
            f"{new} against {old}, {vehicles} vehicles: makespan {100 * fmean(spans):+.1f}%, "
            f"unserved {fmean(unserved):+.1f}; at equal unserved {100 * fmean(equal):+.1f}% "
            f"({len(equal)} of {len(spans)} runs)"
        )


if __name__ == "__main__":
    tables = {path.stem: rows(path) for path in Path(sys.argv[1]).glob("*.csv")}
    for preset in PRESETS:
        print(preset)
        own = {
            name: where(table, algorithm=preset, clock="paper") for name, table in tables.items()
        }
        greed(own["runs"])
        fleets(own["fleet_tests"])
        workloads(own["workloads"])
        clairvoyance(own["indicators"], own["f1"])
    paper, memetic = ({"algorithm": preset, "clock": "paper"} for preset in PRESETS)
    online = [
        [r for r in tables[name] if r["decider"] != "clairvoyant"] for name in ("fronts", "runs")
    ]
    longer(*online, memetic, paper)
    longer(*online, memetic | {"clock": "causal"}, memetic)
    for key, own_runs in by(tables["runs"], "algorithm", "decider", "clock").items():
        print(*key, f"{column(own_runs, 'seconds').mean():.1f} s a run")
