"""A live day: what the warm start saves, memory over many plans, and killing `dispatch`."""

from __future__ import annotations

import argparse
import gc
import random
import sys
import tempfile
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import Curve, arguments, curve, gap, timed, union

import deap_dvrp as dvrp

sys.path.append(str(Path(__file__).parents[1]))
from tests.crashing import kill_trial  # noqa: E402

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


def memory(args: argparse.Namespace) -> None:
    """What Python and NumPy hold, with the history set aside, and the process's resident size."""
    instance = dvrp.generate_instance(CUSTOMERS, horizon=1e-3, seed=args.seeds[0])
    desk = dvrp.Dispatcher(instance, VEHICLES, seed=args.seeds[0], evaluations=1)
    tracemalloc.start()
    history = 0
    for count in range(1, 501):
        desk.commit(desk.plan(count / 10)[-1])
        before = tracemalloc.get_traced_memory()[0]
        del desk._state.eras[:-1]
        history += before - tracemalloc.get_traced_memory()[0]
        if count % 100 == 0:
            gc.collect()
            resident = int(Path("/proc/self/statm").read_text().split()[1]) * 4096
            held = tracemalloc.get_traced_memory()[0]
            print(
                f"{count} plans: {held / 1e6:.2f} MB held, {resident / 1e6:.0f} "
                f"MB resident, history {history / 1e6:.0f} MB"
            )


def kills(args: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        answered = kill_trial(Path(folder), kills=100, seed=args.seeds[0])
    print(f"100 kills, {answered} answered events, none lost, and the same day as without kills")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (warm, memory, kills)}
    args = arguments(__doc__, parts, data=False)
    parts[args.part](args)
