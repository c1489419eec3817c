"""The server with 1,000 orders and 40 vans, under 50 reports a second while it plans."""

from __future__ import annotations

import argparse
import gc
import http.client
import itertools
import json
import random
import shutil
import sqlite3
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np

from deap_dvrp._dispatch.storage.store import read_state

sys.path.append(str(Path(__file__).parents[1]))
from tests.server.running import send, served  # noqa: E402

ORDERS, VANS, RATE = 1000, 40, 50
KINDS = "position", "arrived", "finished"
LOST = OSError, http.client.HTTPException


def make_day(folder: Path) -> tuple[list[object], dict[str, np.ndarray]]:
    """Plan it, and return the server's flags and each place's point."""
    chance = np.random.default_rng(1)
    points = {"yard": np.zeros(2)} | {f"o{n}": chance.uniform(-20, 20, 2) for n in range(ORDERS)}
    rows = ["id,type,x,y,window_start,window_end,service_time,delivery", "yard,depot,0,0,,,,"]
    for id, (x, y) in list(points.items())[1:]:
        opens = 60 * chance.integers(6)
        rows.append(f"{id},,{x},{y},{opens},{opens + 180},10,{chance.integers(1, 9)}")
    (folder / "day.csv").write_text("\n".join(rows))
    flags = [folder / "day.csv", "--vehicles", VANS, "--capacity", 120, "--shift-end", 600]
    flags += ["--objectives", "cost", "--seconds", 5, "--day-start", "08:00", "--clock-at", "08:00"]
    flags += ["--speed", 1, "--state", folder / "state"]
    with served(*flags) as client:
        send(client, "plan")
        send(client, "commit", plan=-1)
    return flags, points


class Load:
    """Drivers who report on time, a dispatcher who plans without a pause, a board and 40 phones."""

    def __init__(self, client: Any, points: dict[str, np.ndarray], commits: bool) -> None:
        self.port, self.points, self.commits = client.base_url.port, points, commits
        self.routes, self.links = send(client, "status")["routes"], client.get("/links").json()
        self.over, self.sent, self.others = threading.Event(), Counter(), Counter()
        self.waits, self.answered, self.follows = [], [], []

    def ask(self, path: str, event: dict | None = None) -> dict:
        with closing(http.client.HTTPConnection("127.0.0.1", self.port)) as line:
            line.request("POST" if event else "GET", path, event and json.dumps(event))
            return json.load(line.getresponse())

    def next_report(self, van: int) -> dict:
        """Each stop has three: on the way, on arriving, and on leaving."""
        route = [stop for stop in self.routes[van] if stop["arrive"]]
        index, step = divmod(self.sent[van], len(KINDS))
        if index + 1 >= len(route):
            return {"now": np.inf}
        stop, last = route[index], route[index - 1]["id"] if index else "yard"
        if step:
            now = stop["arrive"] + 10 * (step - 1) + random.uniform(0, 0.5)
            return {"event": KINDS[step], "vehicle": van, "id": stop["id"], "now": now}
        x, y = (self.points[last] + self.points[stop["id"]]) / 2
        now = (stop["depart"] + stop["arrive"]) / 2
        return {"event": "position", "vehicle": van, "x": x, "y": y, "now": now}

    def report(self, event: dict, due: float) -> None:
        with suppress(*LOST):
            answer = self.ask("/events", event)
            self.waits.append(time.perf_counter() - due)
            self.routes = answer.get("routes", self.routes)
            self.answered += [event] * answer["ok"]
            self.others["refused reports"] += not answer["ok"]

    def plan(self) -> None:
        while not self.over.is_set():
            self.others["plans"] += self.ask("/events", {"event": "plan"})["ok"]
            if self.commits:
                done = self.ask("/events", {"event": "commit", "plan": -1})["ok"]
                self.others["commits" if done else "refused commits"] += 1

    def watch(self) -> None:
        version, last = "", time.perf_counter()
        while not self.over.wait(0.5):
            if new := self.ask(f"/board?version={version}").get("version"):
                self.follows.append(time.perf_counter() - last)
                version, last = new, time.perf_counter()

    def phones(self) -> None:
        for path in itertools.cycle(self.links["drivers"].values()):
            if self.over.wait(4 / VANS):
                return
            self.others["phones' looks"] += bool(self.ask(f"{path}/day"))

    def run(self, seconds: float, at_the_end: Callable[[], None] = lambda: None) -> None:
        """A report is timed from when it is due, so a slow server cannot slow the drivers down."""
        gc.freeze()
        with ThreadPoolExecutor(200) as pool:
            for job in self.plan, self.watch, self.phones:
                pool.submit(job)
            began = time.perf_counter()
            for number in range(round(seconds * RATE)):
                event = min(map(self.next_report, range(VANS)), key=lambda own: own["now"])
                self.sent[event["vehicle"]] += 1
                time.sleep(max(0, began + number / RATE - time.perf_counter()))
                pool.submit(self.report, event | {"event_id": number}, began + number / RATE)
            at_the_end()
            self.over.set()


def lost(load: Load, state: Path) -> int:
    """The answered reports that the file lacks, as events or as answers."""
    stored = Counter((e.kind, e.vehicle, e.id) for e in read_state(state).events)
    sent = Counter((e["event"], e["vehicle"], e.get("id")) for e in load.answered)
    with closing(sqlite3.connect(state)) as db:
        ids = {json.loads(id) for (id,) in db.execute("SELECT id FROM answers")}
    return max((sent - stored).total(), sum(str(e["event_id"]) not in ids for e in load.answered))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["load", "kills"])
    parser.add_argument("--seconds", type=float, default=50)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--commits", action="store_true", help="commit each plan too")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        (flags, points), state = make_day(Path(name)), Path(name) / "state"
        if options.part == "load":
            with served(*flags) as client:
                (load := Load(client, points, options.commits)).run(options.seconds)
            waits = 1000 * np.array(load.waits)
            print(f"{len(waits)} reports, {lost(load, state)} lost; {dict(load.others)}")
            print(f"median {np.median(waits):.0f} ms, 99% within {np.quantile(waits, 0.99):.0f} ms")
            print(f"the board is renewed after at most {max(load.follows):.1f} s")
            return
        shutil.copy(state, fresh := Path(name) / "fresh")
        answered = missing = 0
        for _ in range(options.kills):
            shutil.copy(fresh, state)
            with served(*flags) as client:
                (load := Load(client, points, True)).run(
                    random.uniform(0.3, 2), client.process.kill
                )
            with served(*flags) as client:
                missing += lost(load, state)
            answered += len(load.answered)
        print(f"{options.kills} kills, {answered} answered reports, {missing} lost")


if __name__ == "__main__":
    main()
