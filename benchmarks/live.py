"""A live day: what the warm start saves, memory over many plans, and killing `dispatch`."""

from __future__ import annotations

import argparse
import gc
import random
import sys
import tempfile
import tracemalloc
from pathlib import Path
from statistics import fmean

from common import Curve, arguments, curve, gap, timed

import deap_dvrp as dvrp

sys.path.append(str(Path(__file__).parents[1]))
from tests.crashing import kill_trial  # noqa: E402

CUSTOMERS, VEHICLES = 200, 3


def warm(args: argparse.Namespace) -> None:
    """200 known customers, 150 of them optional, and then one more. A cold start has the default
    budget. The warm start's budget doubles until its mean gap is no larger."""
    cases = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in args.seeds:
            random.seed(seed)
            points = [
                (random.uniform(0, 200), random.uniform(0, 200)) for _ in range(CUSTOMERS + 2)
            ]
            mandatory = [index <= CUSTOMERS // 4 for index in range(CUSTOMERS + 1)]
            desk = dvrp.Dispatcher(
                dvrp.Instance.from_coordinates(points[1:], mandatory=mandatory), VEHICLES, seed=seed
            )
            desk.commit(dvrp.greed()(desk.plan(0)))
            desk.request("new", x=points[0][0], y=points[0][1], mandatory=False)
            path = Path(folder, f"{seed}.json")
            desk.save(path)
            cold = [replan(path, None, False, shift) for shift in range(3)]
            best = replan(path, 10 * cold[0][2], True, 0)[0]
            cases.append((path, best, cold))
        target = fmean(gap(found, best) for _, best, cold in cases for found, _, _ in cold)
        cold_seconds = fmean(seconds for *_, cold in cases for _, seconds, _ in cold)
        print(f"cold: gap {target:.3f}% in {cold_seconds:.2f} s")
        for halvings in range(6, -1, -1):
            tries = [
                (best, replan(path, cold[0][2] >> halvings, True, shift))
                for path, best, cold in cases
                for shift in range(3)
            ]
            reached = fmean(gap(found, best) for best, (found, _, _) in tries)
            share = fmean(seconds for _, (_, seconds, _) in tries) / cold_seconds
            print(f"warm: gap {reached:.3f}% in {share:.3f} of that time")
            if reached <= target:
                break


def replan(path: Path, evaluations: int | None, keep: bool, shift: int) -> tuple[Curve, float, int]:
    """The saved day's next front, its seconds and its evaluations."""
    desk = dvrp.Dispatcher.load(path)
    state = desk._state
    state.settings = type(state.settings)(**vars(state.settings) | {"evaluations": evaluations})
    state.searches += shift
    state.population = state.population if keep else []
    front, seconds = timed(desk.plan)
    return curve(front), seconds, desk.commit(front[0]).logbook[-1]["evaluations"]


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
