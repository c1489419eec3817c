"""
Islands from our parts
======================

Each island keeps the best plan for every number unserved. After a few walks on each, DEAP's
``migRing`` sends copies of half of its plans to the next island.
"""

import random

from deap import base, tools

import deap_dvrp as dvrp


def islands(population: list, toolbox: base.Toolbox, count: int = 3, walks: int = 3) -> list:
    if toolbox.settings.seconds is None:
        raise dvrp.InputError("this algorithm runs until its time is up, so give it seconds")

    def selected(old: list, offspring: list) -> list:
        for plan in offspring:
            plan.fitness.values = toolbox.evaluate(plan)
        return toolbox.select(offspring + old, len(population))

    demes = [selected([], list(map(toolbox.clone, population))) for _ in range(count)]
    while toolbox.time_left():
        for deme in demes:
            for _ in range(walks if toolbox.time_left() else 0):
                parent = toolbox.clone(random.choice(deme))
                if random.random() < 0.3:
                    parent, _ = toolbox.mate(parent, toolbox.clone(random.choice(deme)))
                deme[:] = selected(deme, toolbox.explore(parent, deme))
        migrants = [random.sample(deme, len(deme) // 2) for deme in demes]
        tools.migRing(migrants, len(population) // 2, lambda plans, k: plans[:k])
        demes = [
            toolbox.select(a + b, len(population)) for a, b in zip(demes, migrants, strict=True)
        ]
    return [plan for deme in demes for plan in deme]


if __name__ == "__main__":
    day = dvrp.generate_instance(50, seed=1)
    run = dvrp.solve(day, 2, clairvoyant=True, algorithm=islands, seconds=0.5, seed=1)
    print(run.eras[0].front)
