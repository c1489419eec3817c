"""
NSGA-II from our parts
======================

A walk explores the front from one parent, and all that it finds are offspring. ``sel_nsga2`` is a
faster twin of DEAP's selection.
"""

import random

from deap import base

import deap_dvrp as dvrp
from deap_dvrp.operators import sel_nsga2


def nsga2(population: list, toolbox: base.Toolbox, mu: int = 100, brood: int = 4) -> list:
    if toolbox.settings.seconds is None:
        raise dvrp.InputError("this algorithm runs until its time is up, so give it seconds")
    offspring, population = population, []
    while True:
        for plan in offspring:
            plan.fitness.values = toolbox.evaluate(plan)
        distinct = {plan.fitness.values: plan for plan in population + offspring}
        population = sel_nsga2(list(distinct.values()), mu)  # The best ranks come first.
        if not toolbox.time_left():
            return population
        offspring = []
        for _ in range(brood):
            rivals = (random.randrange(len(population)) for _ in range(2))
            parent = toolbox.clone(population[min(rivals)])
            if random.random() < 0.3:
                parent, _ = toolbox.mate(parent, toolbox.clone(random.choice(population)))
            offspring += toolbox.explore(parent, population)


if __name__ == "__main__":
    day = dvrp.generate_instance(50, seed=1)
    run = dvrp.solve(day, 2, clairvoyant=True, algorithm=nsga2, seconds=0.5, seed=1)
    print(run.eras[0].front)
