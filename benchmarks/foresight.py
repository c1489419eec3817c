"""Live days under their published rules, with a history drawn from the published distribution.

    foresight.py DATA vienna SETTING[,SETTING...] DAYS     e.g. plain,keep 345
    foresight.py DATA bent   SETTING[,SETTING...] ENDINGS
    foresight.py DATA paper

Vienna's days 1 and 2 and Bent's instances ending in 1 and 2 were used for tuning.
"""

from __future__ import annotations

import io
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from statistics import fmean, median
from typing import Any

import numpy as np
from common import CASES, first_front, paper_instance, rows

import deap_dvrp as dvrp
from deap_dvrp._files.travel import ways
from deap_dvrp._model.day.instance import travel_of
from deap_dvrp._model.travel.geometry import distances

DAYS = 20
CLUSTERS = np.array([(16.443487, 48.249999), (16.315842, 48.192414)])
#: By setting: past days, the factor on their rate, whether their pattern is wrong, other options.
SETTINGS: dict[str, tuple[int, float, bool, dict]] = {
    "plain": (DAYS, 1, False, {}),
    "keep": (DAYS, 1, False, {"keep_vehicle": True}),
    "three": (3, 1, False, {}),
    "none": (0, 1, False, {}),
    "pattern": (DAYS, 1, True, {}),
    "half": (DAYS, 0.5, False, {}),
    "twice": (DAYS, 2, False, {}),
}
ways.read_graphml = cache(ways.read_graphml)  # All of Vienna's days have one network.


def table(header: str, lines: Iterator[tuple]) -> io.StringIO:
    return io.StringIO("\n".join([header, *(",".join(map(str, line)) for line in lines)]) + "\n")


def vienna_day(
    today: dvrp.Instance, rate: float, pattern: str, random: np.random.Generator
) -> io.StringIO:
    network: Any = travel_of(today).network
    near = distances(network.points[:, None], CLUSTERS, True) <= 3000
    areas = [np.flatnonzero(each) for each in (near[:, 0], near[:, 1], ~near.any(axis=1))]

    def request(time: float) -> tuple:
        node = random.integers(len(near))
        if pattern != "UTI":
            second = 0.2 + 0.6 * time / 600 if pattern == "CTD" else 0.5
            node = random.choice(areas[random.choice(3, p=[(1 - second) / 2, second / 2, 0.5])])
        return network.nodes[node], time, max(0.1, random.normal(10, 2.5))

    return table(
        "node,request_time,service_time",
        map(request, random.uniform(0, 600, random.poisson(rate * 600))),
    )


def bent_day(path: Path, depot: np.ndarray, random: np.random.Generator) -> io.StringIO:
    names = ("x", "y", "demand", "window_start", "window_end", "service_time")

    def requests() -> Iterator[tuple]:
        for site in rows(path):
            x, y, _, _, closes, service = fields = [float(site[name]) for name in names]
            way = np.hypot(*(depot - (x, y)))
            for start in 0, 80:
                if random.random() * 100 < float(site[f"percent_{start}_{start + 80}"]):
                    yield (
                        *fields,
                        max(
                            0,
                            min(
                                random.uniform(start, start + 80),
                                closes - way,
                                240 - 2 * way - service,
                            ),
                        ),
                    )

    return table(",".join([*names, "request_time"]), requests())


def play(today: dvrp.Instance, vehicles: int, history: list, **options: Any) -> tuple[int, float]:
    """The late requests that are served, and the median seconds of a decision."""
    desk = dvrp.Dispatcher(
        today, vehicles, answer_at_once=True, history=history or None, seed=1, **options
    )
    decide, seconds = dvrp.least_expected() if history else dvrp.most_served(), []
    for time in sorted({0.0, *(customer.request_time for customer in today.customers)}):
        seconds.append(desk.commit(decide(desk.plan(time)), wait=not history).seconds)
    served = {stop.id for route in desk.routes for stop in route}
    stranded = sum(c.id not in served for c in today.customers if c.mandatory)
    return sum(c.id in served for c in today.customers if not c.mandatory) - stranded, median(
        seconds
    )


def show(label: str, values: list[float]) -> str:
    return (
        f"{label} {fmean(values):.3f} +- "
        f"{np.std(values, ddof=1) / len(values) ** 0.5:.3f} ({len(values)})"
        if len(values) > 1
        else f"{label} {values[0]:.3f}"
    )


def vienna(data: Path, setting: str, wanted: Any) -> None:
    days, factor, wrong, options = SETTINGS[setting]
    groups, seconds = defaultdict(list), []
    for index, row in enumerate(rows(data / "vienna/best.csv")):
        _, rate, name = row["day"].split("-")
        if wanted(index, rate, name):
            roads = data / "vienna/vienna.graphml.gz"
            today = dvrp.read_instance(
                data / f"vienna/days/{row['day']}.csv", roads=roads, speed=333
            )
            pattern = {"UTI": "CTI"}.get(name[:3], "UTI") if wrong else name[:3]
            random = np.random.default_rng(index)
            history = [
                vienna_day(today, factor * float(rate), pattern, random) for _ in range(days)
            ]
            served, took = play(today, int(row["vehicles"]), history, shift_end=600, **options)
            groups[f"{rate}/{row['vehicles']}"].append(served / float(row["best_published"]))
            seconds.append(took)
            print(f"  {row['day']} {row['vehicles']} {served} {took:.4f}", file=sys.stderr)
    everything = [ratio for ratios in groups.values() for ratio in ratios]
    print(
        show(setting, everything),
        f"{1000 * median(seconds):.1f} ms |",
        *(show(*pair) for pair in groups.items()),
        flush=True,
    )


def bent(data: Path, setting: str, endings: str) -> None:
    days, _, _, options = SETTINGS[setting]
    ours, theirs, seconds = defaultdict(list), defaultdict(list), []
    for index, row in enumerate(rows(data / "bent/best.csv")):
        if row["instance"][-1] in endings:
            today = dvrp.read_instance(data / f"bent/{row['instance']}.csv")
            points: Any = travel_of(today).points
            sites, random = data / f"bent/{row['instance']}-sites.csv", np.random.default_rng(index)
            history = [bent_day(sites, points[0], random) for _ in range(days)]
            served, took = play(
                today, int(row["vehicles"]), history, shift_end=240, capacity=200, **options
            )
            ours[row["class"]].append(sum(not c.mandatory for c in today.customers) - served)
            theirs[row["class"]].append([float(value) for value in list(row.values())[3:]])
            seconds.append(took)
    print(
        setting,
        f"{1000 * median(seconds):.1f} ms",
        *(
            f"| {show(f'class {name}', own)}, published {np.mean(theirs[name], axis=0).min():.2f}"
            for name, own in ours.items()
        ),
        flush=True,
    )


def paper(data: Path) -> None:
    """The shift ends where the clairvoyant front serves three quarters of the late requests. The
    history is the other four instances of its kind, which have their own maps."""
    shares = []
    for name, vehicles in CASES:
        today = paper_instance(data, name)
        late = [c for c in today.customers if not c.mandatory]
        front = first_front(today, vehicles, clairvoyant=True, seed=1)
        plan = min(front, key=lambda plan: abs(plan.unserved - len(late) / 4))
        history = [paper_instance(data, f"{name[:-1]}{r}") for r in "12345" if r != name[-1]]
        served = [play(today, vehicles, past, shift_end=plan.makespan)[0] for past in ([], history)]
        shares.append(np.array(served) / (len(late) - plan.unserved))
    without, with_history = np.transpose(shares).tolist()
    print(
        show("of the clairvoyant, without", without),
        show("with", with_history),
        show("gain", np.subtract(with_history, without).tolist()),
    )


if __name__ == "__main__":
    folder, part, *rest = sys.argv[1:]
    for each in rest[0].split(",") if rest else ():
        if part == "bent":
            bent(Path(folder), each, rest[1])
        else:  # "fast" stands for the two cases at rate 1.5.
            vienna(
                Path(folder),
                each,
                lambda _, rate, name: rest[1] == "fast" if rate == "1.5" else name[-1] in rest[1],
            )
    if part == "paper":
        paper(Path(folder))
