"""
SMS-EMOA from our parts
=======================

Each turn varies one parent. Then the dominated plans go, and while there are still too many, so
does that which adds least to the hypervolume.
"""

import random

import moocore
import numpy as np
from deap import base

import deap_dvrp as dvrp


def survivors(plans: list, mu: int) -> list:
    points = np.array([plan.fitness.values for plan in plans])
    kept = np.flatnonzero(moocore.is_nondominated(points))
    while len(kept) > mu:
        shares = moocore.hv_contributions(points[kept], ref=points.max(axis=0) + 1)
        kept = np.delete(kept, shares.argmin())
    return [plans[index] for index in kept]


def sms_emoa(population: list, toolbox: base.Toolbox, mu: int = 100) -> list:
    if toolbox.settings.seconds is None:
        raise dvrp.InputError("this algorithm runs until its time is up, so give it seconds")
    offspring, population = population, []
    while True:
        for plan in offspring:
            plan.fitness.values = toolbox.evaluate(plan)
        population = survivors(offspring + population, mu)
        if not toolbox.time_left():
            return population
        parent = toolbox.clone(random.choice(population))
        if random.random() < 0.3:
            parent, _ = toolbox.mate(parent, toolbox.clone(random.choice(population)))
        offspring = toolbox.explore(parent, population)


if __name__ == "__main__":
    day = dvrp.generate_instance(50, seed=1)
    run = dvrp.solve(day, 2, clairvoyant=True, algorithm=sms_emoa, seconds=0.5, seed=1)
    print(run.eras[0].front)
