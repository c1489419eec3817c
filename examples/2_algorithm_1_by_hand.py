"""
The paper's Algorithm 1 by hand
===============================

The inner loop of the DEMOA, written from the registered operators. It gives exactly the run of
the ``paper`` preset.
"""

from deap import base

import deap_dvrp as dvrp

GENERATIONS = 20  # The paper has 650.


def demoa(population: list[dvrp.Individual], toolbox: base.Toolbox) -> list[dvrp.Individual]:
    for parent in population:
        parent.fitness.values = toolbox.evaluate(parent)
    for generation in range(1, GENERATIONS + 1):
        offspring = [toolbox.mutate(toolbox.clone(parent))[0] for parent in population]
        if generation in (1, GENERATIONS // 2, GENERATIONS):
            offspring = [toolbox.local_search(child)[0] for child in offspring]
        for child in offspring:
            child.fitness.values = toolbox.evaluate(child)
        population = toolbox.select(offspring + population, len(population))
    return population


instance = dvrp.generate_instance(30, seed=1)
by_hand = dvrp.solve(instance, 2, preset="paper", algorithm=demoa, seed=1)
preset = dvrp.solve(instance, 2, preset="paper", evaluations=100 * GENERATIONS, seed=1)
assert by_hand.eras == preset.eras
print(f"Both end at {by_hand.makespan:.2f}, with the same fronts in all {len(preset.eras)} eras.")
