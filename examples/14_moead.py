"""
MOEA/D from our parts
=====================

The front is decomposed into one subproblem for each number unserved: the least makespan that leaves
at most so many out. A subproblem mates with a neighbour, and its offspring replace the plans of the
subproblems that they solve better. To decompose by weights, use ``toolbox.anneal``.
"""

import random

from deap import base

import deap_dvrp as dvrp


def moead(population: list, toolbox: base.Toolbox, neighbours: int = 5) -> list:
    if toolbox.settings.seconds is None:
        raise dvrp.InputError("this algorithm runs until its time is up, so give it seconds")
    for plan in population:
        plan.fitness.values = toolbox.evaluate(plan)
    levels = range(int(max(plan.fitness.values[1] for plan in population)) + 1)

    def merit(plan: dvrp.Individual, level: int) -> tuple[float, float]:
        makespan, unserved = plan.fitness.values
        return max(unserved, level), makespan

    best = [min(population, key=lambda plan: merit(plan, level)) for level in levels]
    while toolbox.time_left():
        level = random.choice(levels)
        parent = toolbox.clone(best[level])
        if random.random() < 0.3:
            near = best[max(level - neighbours, 0) : level + neighbours + 1]
            parent, _ = toolbox.mate(parent, toolbox.clone(random.choice(near)))
        for child in toolbox.explore(parent, best):
            child.fitness.values = toolbox.evaluate(child)
            for other in levels[int(child.fitness.values[1]) :]:
                if merit(best[other], other) < merit(child, other):
                    break
                best[other] = child
    return best


if __name__ == "__main__":
    day = dvrp.generate_instance(50, seed=1)
    run = dvrp.solve(day, 2, clairvoyant=True, algorithm=moead, seconds=0.5, seed=1)
    print(run.eras[0].front)
