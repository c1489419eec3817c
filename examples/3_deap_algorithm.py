"""
DEAP's own algorithm
====================

One era under ``eaMuPlusLambda``, with ``Statistics`` and a ``ParetoFront``.
"""

import random

import numpy as np
from deap import algorithms, tools

import deap_dvrp as dvrp

random.seed(1)
era = dvrp.Era.first(dvrp.generate_instance(30, seed=1), vehicles=2, clairvoyant=True)
toolbox = dvrp.make_toolbox(era)

stats = tools.Statistics(lambda individual: individual.fitness.values)
stats.register("least", lambda values: np.min(values, axis=0).round(1))
front = tools.ParetoFront(similar=lambda a, b: a.fitness == b.fitness)
algorithms.eaMuPlusLambda(
    toolbox.population(n=30),
    toolbox,
    30,
    30,
    cxpb=0.3,
    mutpb=0.7,
    ngen=8,
    stats=stats,
    halloffame=front,
)
print(f"{len(front)} plans; the quickest is {front[0].tours(era)}")
