"""Random problems in VROOM's format, with VROOM beside us at its highest exploration.

    crews.py [--seeds FIRST LAST]

VROOM takes the time that it needs on one thread, and we get the same. Both answers are replayed
here against the problem. Seeds from 1,000 on were used for tuning.
"""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np
import vroom
from common import timed

import deap_dvrp as dvrp

HOUR = 3600
Json = dict[str, Any]


class Result(NamedTuple):
    priority: int  # left out, as are the tasks
    tasks: int
    cost: float


def problem_of(seed: int) -> Json:
    """Each feature is present in about half of them, and a third have too few vehicles."""
    random = np.random.default_rng(seed)
    jobs, homes = int(random.integers(50, 201)), int(random.choice([1, 1, 3, 8]))
    names = "shipments", "pickups", "skills", "windows", "gaps", "breaks", "costs", "limits", "open"
    has = dict(zip(names, random.random(len(names)) < 0.55, strict=True))
    kinds, centres = int(random.integers(1, 3)), random.uniform(0, 3000, (8, 2))
    points = random.uniform(0, 3000, (homes + jobs, 2))
    if random.random() < 0.5:
        points = random.choice(centres, len(points)) + random.normal(0, 250, points.shape)
    seconds = np.hypot(*(points[:, None] - points).T) * random.uniform(1, 1.1, (len(points),) * 2)

    def step(id: int) -> Json:
        own: Json = {"id": id, "location_index": homes + id}
        own["service"] = int(random.integers(2, 16)) * 60
        if has["windows"] and random.random() < 0.7:
            start, width = (
                int(random.integers(8 * HOUR, 15 * HOUR)),
                HOUR * int(random.integers(1, 4)),
            )
            own["time_windows"] = [[start, start + width]]
        if has["gaps"] and random.random() < 0.3:
            own["time_windows"] = [[8 * HOUR, 10 * HOUR], [14 * HOUR, 16 * HOUR]]
        return own

    def terms() -> Json:
        skills = [int(random.integers(3))] * int(has["skills"] and random.random() < 0.3)
        return {"priority": int(random.choice([0, 0, 1, 10, 50])), "skills": skills}

    def load() -> list[int]:
        return random.integers(1, 20, kinds).tolist()

    def vehicle(id: int) -> Json:
        start = 8 * HOUR + HOUR * int(random.integers(2))
        own: Json = {"id": id, "start_index": id % homes, "time_window": [start, start + 8 * HOUR]}
        own |= {"capacity": [int(random.choice([120, 200, 300]))] * kinds, "skills": [id % 3, 3]}
        if not (has["open"] and id % 2):
            own["end_index"] = id % homes
        if has["breaks"]:
            own["breaks"] = [{"id": 1, "service": 1800, "time_windows": [[41400, 13 * HOUR]]}]
        if has["costs"]:
            own["speed_factor"] = float(random.choice([0.8, 1, 1.25]))
            fixed, per_hour = int(random.integers(8000)), int(random.choice([2700, 3600, 5400]))
            own["costs"] = {"fixed": fixed, "per_hour": per_hour}
        if has["limits"]:
            own["max_tasks"] = int(random.integers(14, 30))
            own["max_travel_time"] = int(random.integers(2 * HOUR, 5 * HOUR))
        return own

    pairs, shipments = jobs // 6 * int(has["shipments"]), []
    for id in range(0, 2 * pairs, 2):
        steps = {"pickup": step(id), "delivery": step(id + 1)}
        steps["pickup"].pop("time_windows", None)
        shipments.append(steps | terms() | {"amount": load()})
    singles = [
        step(id) | terms() | {"pickup" if has["pickups"] and id % 3 == 0 else "delivery": load()}
        for id in range(2 * pairs, jobs)
    ]
    count = max(3, round(jobs / random.choice([9, 13, 24])))
    # In multiples of 20, no speed factor gives a time that VROOM would round.
    matrices = {"car": {"durations": (20 * np.ceil(seconds / 20)).astype(int).tolist()}}
    vehicles = list(map(vehicle, range(count)))
    return {"vehicles": vehicles, "jobs": singles, "shipments": shipments, "matrices": matrices}


def replayed(problem: Json, answer: Json) -> Result:
    """Only the order of an answer's steps is believed. A break may be on the road."""
    tasks = {("job", job["id"]): job for job in problem["jobs"]}
    for shipment in problem["shipments"]:
        for end in "pickup", "delivery":
            own = {key: shipment[key] for key in ("priority", "skills", "amount")}
            tasks[end, shipment[end]["id"]] = shipment[end] | own
    cost = 0.0
    for route in answer["routes"]:
        own, steps = problem["vehicles"][route["vehicle"]], route["steps"][1:-1]
        stops = [(s["type"], tasks.pop((s["type"], s["id"]), None)) for s in steps]
        assert all(task or type == "break" for type, task in stops)
        _check_loads(own, [(type, task) for type, task in stops if task])
        driving = _driving(problem["matrices"]["car"]["durations"], own, stops)
        costs = {"fixed": 0, "per_hour": HOUR} | own.get("costs", {})
        cost += costs["fixed"] + costs["per_hour"] * driving / HOUR
    assert abs(cost - answer["summary"]["cost"]) <= len(answer["routes"])
    return Result(sum(task["priority"] for task in tasks.values()), len(tasks), cost)


def _check_loads(vehicle: Json, stops: list[tuple[str, Json]]) -> None:
    load = sum(np.array(task.get("delivery", 0)) for type, task in stops if type == "job")
    aboard = set()
    assert len(stops) <= vehicle.get("max_tasks", np.inf) and np.all(load <= vehicle["capacity"][0])
    for type, task in stops:
        if type == "job":
            load = load + np.array(task.get("pickup", 0)) - np.array(task.get("delivery", 0))
        else:
            load = load + np.array(task["amount"]) * (1 if type == "pickup" else -1)
            aboard.add(task["id"]) if type == "pickup" else aboard.remove(task["id"] - 1)
        assert np.all(load <= vehicle["capacity"]) and {*task["skills"]} <= {*vehicle["skills"]}
    assert not aboard


def _driving(durations: list, vehicle: Json, stops: list[tuple[str, Any]]) -> float:
    here, (time, end), driving, rest = vehicle["start_index"], vehicle["time_window"], 0.0, None
    home = {"location_index": vehicle.get("end_index"), "service": 0}
    for type, task in [*stops, ("end", home)]:
        if type == "break":
            rest = vehicle["breaks"][0]
            continue
        there = here if task["location_index"] is None else task["location_index"]
        leg = durations[here][there] / vehicle.get("speed_factor", 1)
        if rest:
            assert time <= rest["time_windows"][0][1]
            time = max(time + leg, rest["time_windows"][0][0]) + rest["service"] - leg
        time = min(
            max(time + leg, a) for a, b in task.get("time_windows", [(0, end)]) if time + leg <= b
        )
        here, time, driving, rest = there, time + task["service"], driving + leg, None
    rested = "breaks" not in vehicle or any(type == "break" for type, _ in stops)
    assert rested or time <= vehicle["breaks"][0]["time_windows"][0][1]
    assert time <= end and driving <= vehicle.get("max_travel_time", np.inf)
    return driving


def compare(seed: int, folder: Path) -> tuple[Result, Result, float, float]:
    problem, path, answer = problem_of(seed), folder / "problem.json", folder / "answer.json"
    path.write_text(json.dumps(problem))
    solution, seconds = timed(vroom.Input.from_json(path).solve, 5, 1)
    run, took = timed(dvrp.solve, dvrp.read_instance(path), seconds=seconds, seed=1)
    dvrp.write_vroom(run, answer)
    ours = replayed(problem, json.loads(answer.read_text()))
    return ours, replayed(problem, solution.to_dict()), took, seconds


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=[1, 60], metavar=("FIRST", "LAST"))
    first, last = parser.parse_args().seeds
    dvrp.compile_kernels()
    results = []
    print("seed   priority left out   tasks left out    cost   seconds: ours, VROOM's")
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first, last + 1):
            ours, theirs, took, seconds = compare(seed, Path(folder))
            results.append((ours, theirs))
            more = 100 * (ours.cost / theirs.cost - 1)
            counts = (f"{a:9} {b:7}" for a, b in zip(ours[:2], theirs[:2], strict=True))
            times = f"{more:+7.2f}% {took:7.1f} {seconds:6.1f}"
            print(f"{seed:4}", *counts, times, "lost" * (ours > theirs), flush=True)
    alike = [pair for pair in results if pair[0][:2] == pair[1][:2]]
    print("we leave out less:", sum(a[:2] < b[:2] for a, b in results))
    print("we leave out more:", sum(a[:2] > b[:2] for a, b in results))
    for label, pairs in ("all", results), ("as much left out", alike):
        more = fmean(100 * (a.cost / b.cost - 1) for a, b in pairs)
        print(f"{label}, {len(pairs)} problems: we cost {more:+.2f}%")
