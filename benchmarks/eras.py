"""Seven eras at the defaults against the paper preset, and against 20-fold budgets.

The paper preset plans the day, with its own selNSGA2 and LKH, and is timed. The default preset
plans the day too, and is timed. Then every era of that second day is searched again, from the
same first population, with 20 times the budget. For its gap, the paper preset searches those same
eras, carrying its own population along, with the drop-in selection that gives the same result.
"""

from __future__ import annotations

import random
from dataclasses import replace
from statistics import fmean

from common import CASES, Curve, arguments, curve, gap, paper_instance, timed, union
from deap import base

import deap_dvrp as dvrp

FOLD = 20


def searched(population: list[dvrp.Individual], toolbox: base.Toolbox) -> tuple[list, Curve]:
    population, _ = dvrp.evolve(population, toolbox)
    return population, curve(
        (plan.fitness.values[0], round(plan.fitness.values[1])) for plan in population
    )


def day(
    instance: dvrp.Instance, vehicles: int, seed: int, with_paper: bool
) -> tuple[float, list, list]:
    """The default run's seconds, and per era its gap and the paper preset's."""
    starts = []

    def recording(population: list[dvrp.Individual], toolbox: base.Toolbox) -> tuple:
        starts.append((toolbox.evaluate.keywords["era"], list(map(toolbox.clone, population))))
        return dvrp.evolve(population, toolbox)

    run, seconds = timed(dvrp.solve, instance, vehicles, seed=seed, algorithm=recording)
    fronts = {era.time: curve(era.front) for era in run.eras}
    random.seed(seed)
    ours, theirs, templates, previous = [], [], [], ()
    for era, population in starts:
        toolbox = dvrp.make_toolbox(era)
        toolbox.settings = replace(
            toolbox.settings, evaluations=FOLD * toolbox.settings.evaluations
        )
        best, levels = searched(population, toolbox)[1], range(sum(~era.mandatory) + 1)
        # The best known includes the short run, so that no gap is negative.
        best = union([best, fronts[era.time]])
        ours.append(gap(fronts[era.time], best, levels))
        if with_paper:
            toolbox = dvrp.make_toolbox(replace(era, previous=previous), "paper")
            toolbox.register("select", dvrp.operators.sel_nsga2)
            (templates, found), previous = (
                searched(toolbox.initialize(templates), toolbox),
                era.customers,
            )
            theirs.append(gap(found, best, levels[min(found) :]))
    return seconds, ours, theirs


if __name__ == "__main__":
    args = arguments(__doc__)
    table = []
    print(f"{'case':28}{'default s':>10}{'paper s':>9}{'gap %':>8}{'paper gap %':>13}")
    for name, vehicles in CASES:
        instance = paper_instance(args.data, name)
        # The paper preset is slow and its time varies little, so it gets the first seed only.
        _, paper_seconds = timed(dvrp.solve, instance, vehicles, preset="paper", seed=args.seeds[0])
        days = [day(instance, vehicles, seed, seed == args.seeds[0]) for seed in args.seeds]
        ours = fmean(value for _, gaps, _ in days for value in gaps)
        table.append(
            (fmean(seconds for seconds, _, _ in days), paper_seconds, ours, fmean(days[0][2]))
        )
        print(
            "{:26}{:2}{:10.2f}{:9.1f}{:8.3f}{:13.2f}".format(name, vehicles, *table[-1]), flush=True
        )
    means = [fmean(column) for column in zip(*table, strict=True)]
    print("{:28}{:10.2f}{:9.1f}{:8.3f}{:13.2f}".format("mean", *means))
    print(f"the default takes 1/{means[1] / means[0]:.1f} of the paper preset's time")
