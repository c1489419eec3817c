"""Three objectives of a user's own: the default preset against the paper preset."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from statistics import fmean

import moocore
import numpy as np
from common import arguments, first_front, timed
from deap import base, tools

import deap_dvrp as dvrp

VEHICLES, CAP = 3, 12


def counts(plan: dvrp.Individual) -> np.ndarray:
    return np.bincount(plan.v[plan.a], minlength=VEHICLES)


def penalty(toolbox: base.Toolbox, era: dvrp.Era) -> None:
    toolbox.decorate("evaluate", tools.DeltaPenalty(lambda plan: counts(plan).max() <= CAP, 1e6))


def weighted(toolbox: base.Toolbox, era: dvrp.Era) -> None:
    model, worth = toolbox.evaluate, 1.0 + np.arange(len(era.customers)) * 7 % 10
    toolbox.register("evaluate", lambda plan: (model(plan)[0], worth @ ~plan.a))


def three(toolbox: base.Toolbox, era: dvrp.Era) -> None:
    model = toolbox.evaluate
    toolbox.register("evaluate", lambda plan: (*model(plan), np.ptp(counts(plan))))


def toolbox(problem: Callable, preset: str, era: dvrp.Era) -> base.Toolbox:
    made = dvrp.make_toolbox(era, preset)
    problem(made, era)
    return made


if __name__ == "__main__":
    args = arguments(__doc__, data=False)
    warm = partial(toolbox, weighted, "memetic")  # Release 0.2 has a kernel for this alone.
    dvrp.solve(dvrp.generate_instance(9, seed=1), toolbox=warm, evaluations=1)
    for problem in penalty, weighted, three:
        ratios, shares, broken = [], [], 0
        for seed in args.seeds:
            instance = dvrp.generate_instance(60, seed=seed)
            options = {"clairvoyant": True, "front_by": "fitness", "seed": seed}
            (ours, quick), (paper, slow) = (
                timed(
                    first_front, instance, VEHICLES, toolbox=partial(toolbox, problem, p), **options
                )
                for p in ("memetic", "paper")
            )
            points = [np.array([plan.fitness for plan in front]) for front in (ours, paper)]
            reference = np.vstack(points).max(axis=0) + 1
            ratios.append(np.divide(*(moocore.hypervolume(p, ref=reference) for p in points)))
            shares.append(quick / slow)
            broken += sum(
                problem is penalty and max(map(len, p.tours)) > CAP for p in [*ours, *paper]
            )
        print(
            f"{problem.__name__}: hypervolume {fmean(ratios):.3f} of paper's "
            f"(least {min(ratios):.3f}) "
            f"in {fmean(shares):.2f} of its time (most {max(shares):.2f}); "
            f"{broken} plans break the cap",
            flush=True,
        )
