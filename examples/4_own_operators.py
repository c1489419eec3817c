"""
Your own mutation and another selection
=======================================

A mutation that reverses a stretch of ``p``, and SPEA2's selection, against the paper's operators.
Hypervolumes compare only under one reference point.
"""

import random
from dataclasses import replace

from deap import base, tools

import deap_dvrp as dvrp
from deap_dvrp import measures, operators


def mut_reverse(individual: dvrp.Individual, *, era: dvrp.Era) -> tuple[dvrp.Individual]:
    operators.mut_flip_swap(individual, era=era, swap_probability=0)
    first, stop = sorted(random.sample(range(len(individual.p) + 1), 2))
    individual.p[first:stop] = individual.p[first:stop][::-1]
    operators.check_individual(individual, era=era)
    return (individual,)


def paper(era: dvrp.Era) -> base.Toolbox:
    toolbox = dvrp.make_toolbox(era, "paper")
    toolbox.register("initialize", operators.init_population, n=20, era=era)
    toolbox.settings = replace(toolbox.settings, mu=20, generation_cost=20, evaluations=3000)
    return toolbox


def own_mutation(era: dvrp.Era) -> base.Toolbox:
    toolbox = paper(era)
    toolbox.register("mutate", mut_reverse, era=era)
    return toolbox


def spea2(era: dvrp.Era) -> base.Toolbox:
    toolbox = paper(era)
    toolbox.register("select", tools.selSPEA2)
    return toolbox


instance = dvrp.generate_instance(24, seed=1)
fronts = {
    toolbox.__name__: dvrp.solve(instance, 2, toolbox=toolbox, clairvoyant=True, seed=1)
    .eras[0]
    .front
    for toolbox in (paper, own_mutation, spea2)
}
reference = measures.reference_point(fronts.values())
for name, front in fronts.items():
    print(f"{name:14}{measures.hypervolume(front, reference):8.0f}")
