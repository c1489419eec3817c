"""A live day: what the warm start saves, the cost of an event at dusk, quotes, days that do not
go to plan, and killing `dispatch`."""

from __future__ import annotations

import argparse
import json
import random
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
import psutil
from common import Curve, arguments, curve, gap, timed, union

import deap_dvrp as dvrp
from deap_dvrp._dispatch.protocol import Session
from deap_dvrp._dispatch.resume import resume
from deap_dvrp._dispatch.search import Search

sys.path.append(str(Path(__file__).parents[1]))
from tests.crashing import kill_trial  # noqa: E402
from tests.drivers import Replay  # noqa: E402
from tests.naive import COMMAND  # noqa: E402

CUSTOMERS, VEHICLES = 200, 3
FRACTIONS = (16, 7, 2)


def one_more_request(seed: int, path: Path) -> None:
    """Save a day with 200 known customers, 150 of them optional, planned once, and a new one."""
    random.seed(seed)
    (x, y), *points = [
        (random.uniform(0, 200), random.uniform(0, 200)) for _ in range(CUSTOMERS + 2)
    ]
    mandatory = [index <= CUSTOMERS // 4 for index in range(len(points))]
    desk = dvrp.Dispatcher(
        dvrp.Instance.from_coordinates(points, mandatory=mandatory), VEHICLES, seed=seed
    )
    desk.commit(dvrp.greed()(desk.plan(0)))
    desk.request("new", x=x, y=y, mandatory=False)
    desk.save(path)


def replan(path: Path, evaluations: int | None) -> tuple[Curve, float, int]:
    """The next front, its seconds and its evaluations: warm on this budget, or else cold."""
    desk = dvrp.Dispatcher.load(path)
    desk._state.settings = replace(desk._state.settings, evaluations=evaluations)
    if evaluations is None:
        desk._state.population, desk._state.encoded = [], ()
    front, seconds = timed(desk.plan)
    return curve(front), seconds, desk.commit(front[0]).logbook[-1]["evaluations"]


def warm(args: argparse.Namespace) -> None:
    """A cold start at the default budget against warm starts at fractions of it. Cold starts vary
    much, so each seed makes ten days. The best known front is the union of all these searches."""
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for day in (100 * seed + day for seed in args.seeds for day in range(10)):
            one_more_request(day, path := Path(folder, "day.json"))
            tries = [replan(path, None)]
            tries += [replan(path, tries[0][2] // fraction) for fraction in FRACTIONS]
            best = union(found for found, *_ in tries)
            results.append([(gap(found, best), seconds) for found, seconds, _ in tries])
    means, gaps = np.mean(results, axis=0), np.array(results)[:, :, 0]
    print(f"cold: gap {means[0, 0]:.3f}% in {means[0, 1]:.2f} s")
    for (reached, seconds), lead in zip(means[1:], (gaps[:, :1] - gaps[:, 1:]).T, strict=True):
        error = lead.std(ddof=1) / len(lead) ** 0.5
        print(
            f"warm: gap {reached:.3f}% in {seconds / means[0, 1]:.2f} of that time; ahead by "
            f"{lead.mean():.3f} +- {error:.3f}, on {sum(lead >= 0)} days"
        )


def dusk(args: argparse.Namespace) -> None:
    """A day of 1,000 requests through the protocol, each planned and committed, with reports."""
    chance, searching = random.Random(args.seeds[0]), [0.0]
    search = Search.run

    def clocked(*arguments: Any) -> Any:
        outcome, seconds = timed(search, *arguments)
        searching[0] += seconds
        return outcome

    Search.run = clocked  # type: ignore[assignment, method-assign]
    with tempfile.TemporaryDirectory() as folder:
        day, state = Path(folder, "day.csv"), Path(folder, "day.db")
        day.write_text("id,type,x,y\nyard,depot,50,50\n")
        flags = [
            "--vehicles",
            "5",
            "--seed",
            "1",
            "--evaluations",
            "1",
            "--answer-at-once",
            "--state",
            state,
        ]
        start = partial(
            subprocess.run,
            [*COMMAND, "dispatch", day, *flags],
            input=b"",
            capture_output=True,
            check=True,
        )
        _, first_start = timed(start)
        desk = dvrp.Dispatcher(
            dvrp.read_instance(day), 5, seed=1, evaluations=1, answer_at_once=True
        )
        session, outside, resident = Session(desk, resume(state, desk, {})), defaultdict(list), []
        for number in range(1000):
            now, x, y = 10 * (number + 1), chance.uniform(0, 100), chance.uniform(0, 100)
            events = [
                {"event": "request", "id": f"c{number}", "x": x, "y": y, "time": now},
                {"event": "plan", "now": now},
                {"event": "commit", "plan": -1},
            ]
            for k, route in enumerate(desk.routes):  # Each driver reports the stop last reached.
                reached = [
                    s.id for s in route[-9:] if now - 10 < s.arrive <= now and s.id != "yard"
                ]
                events[:0] = [
                    {"event": "finished", "vehicle": k, "id": id, "now": now} for id in reached[-1:]
                ]
            lines = [
                json.dumps(e | {"event_id": f"{number} {i}"}).encode() for i, e in enumerate(events)
            ]
            searching[0] = 0.0
            answers, seconds = timed(list, map(session.reply, lines))
            assert all(json.loads(answer)["ok"] for answer in answers), answers
            each = (seconds - searching[0]) / len(events)
            outside[len(json.loads(answers[-2])["front"])].append(each)
            if number % 100 == 99:
                resident.append(psutil.Process().memory_info().rss / 1e6)
        _, restart = timed(start)
        size, times = max(outside.items(), key=lambda item: len(item[1]))
        early, late = fmean(times[:100]), fmean(times[-100:])
        print(
            f"{len(times)} fronts of {size}: an event takes {1e3 * early:.1f} ms outside the "
            f"search, then {late / early:.2f} times that"
        )
        print(
            f"resident {resident[0]:.0f} to {resident[-1]:.0f} MB; file "
            f"{state.stat().st_size / 1e6:.1f} MB"
        )
        print(f"a restart takes {restart / first_start:.2f} times a first start")


def quote(args: argparse.Namespace) -> None:
    for rules in {}, {"window": 200, "service_time": 5}:
        instance = dvrp.generate_instance(CUSTOMERS, dynamic=0, seed=args.seeds[0], **rules)
        desk = dvrp.Dispatcher(instance, 8 if rules else VEHICLES, seed=1)
        desk.commit(desk.plan()[0])
        took = [timed(desk.quote, x=x, y=90, window_end=4 * x + 99)[1] for x in range(0, 200, 10)]
        print(f"{rules}: the slowest quote takes {max(took) / desk.eras[0].seconds:.3f} of a plan")


def noise(args: argparse.Namespace) -> None:
    """Days whose drivers are late, skip stops and find nobody in, without and with a move cost."""
    for config, stops in (day.split(",") for day in args.days):
        day, rows = dvrp.check(stops, config=config), []
        for seed in args.seeds:
            for move_cost in 0, args.move_cost:
                options = day.options | {"seed": seed, "move_cost": move_cost}
                replay = Replay(dvrp.Dispatcher(day.instance, day.vehicles, **options), seed)
                run = replay.drive()
                first, served = getattr(run, run.objectives[0]), len(replay.served)
                rows.append(
                    (replay.moved, first, served, replay.events, replay.in_vain, replay.misjudged)
                )
        free, steady = np.mean(rows[::2], axis=0), np.mean(rows[1::2], axis=0)
        more = 100 * (np.array(rows[1::2])[:, 1] / np.array(rows[::2])[:, 1] - 1)
        print(
            f"{stops}: moved {free[0]:.1f} and {steady[0]:.1f}; {run.objectives[0]} "
            f"{more.mean():+.2f}% +- {more.std(ddof=1) / len(more) ** 0.5:.2f}; served "
            f"{free[2]:.2f} and {steady[2]:.2f}; of {free[3]:.0f} events none refused; "
            f"two at a door {free[4]:.2f} and {steady[4]:.2f}; wrongly presumed {free[5]:.2f}",
            flush=True,
        )


def kills(args: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        answered = kill_trial(Path(folder), kills=100, seed=args.seeds[0])
    print(f"100 kills, {answered} answered events, none lost, and the same day as without kills")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (warm, dusk, quote, noise, kills)}
    more = {
        "--days": {"nargs": "+", "metavar": "CONFIG,STOPS", "default": []},
        "--move-cost": {"type": float, "default": 5.0},
    }
    args = arguments(__doc__, parts, data=False, more=more)
    parts[args.part](args)
