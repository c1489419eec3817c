"""
A dispatching rule by genetic programming
=========================================

No search runs during these days. In each era, the vehicle that is free first takes the customer
with the least priority, until all are planned. ``deap.gp`` evolves the formula for that priority.
"""

import operator
import random
from collections.abc import Callable
from statistics import fmean

import numpy as np
from deap import algorithms, base, creator, gp, tools

import deap_dvrp as dvrp


def makespan(priority: Callable, day: dvrp.Instance) -> float:
    desk = dvrp.Dispatcher(day, 3)
    for now in np.linspace(0, max(customer.request_time for customer in day.customers), 4):
        era = desk.era_at(now)
        n, free, tours = len(era.customers), era.ready.copy(), [[], [], []]
        here, left, points = list(range(n, n + 3)), list(range(n)), era.coordinates
        while left:
            k = free.argmin()
            legs, home = era.travel[here[k], left], era.travel[left, -1]
            others = era.travel[np.ix_(np.delete(here, k), left)].min(axis=0)
            outlying = np.hypot(*(points[left] - points[left].mean(axis=0)).T)
            best = np.argmin(priority(legs, home, others, outlying))
            free[k], here[k] = free[k] + legs[best] + era.service[left[best]], left.pop(best)
            tours[k].append(era.customers[here[k]])
        desk.commit(tours, now=now)
    return desk.run().makespan


if __name__ == "__main__":
    random.seed(1)
    days = [dvrp.generate_instance(30, seed=seed) for seed in range(24)]
    parts = gp.PrimitiveSet("priority", 4)
    parts.renameArguments(ARG0="leg", ARG1="home", ARG2="others", ARG3="outlying")
    for function in operator.add, operator.sub, np.minimum, np.maximum:
        parts.addPrimitive(function, 2)
    creator.create("Least", base.Fitness, weights=(-1.0,))
    creator.create("Rule", gp.PrimitiveTree, fitness=creator.Least)

    def mean_over(some: list, rule: object) -> tuple[float]:
        return (fmean(makespan(gp.compile(rule, parts), day) for day in some),)

    toolbox = base.Toolbox()
    toolbox.register("evaluate", mean_over, days[:8])
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.register("mate", gp.cxOnePoint)
    toolbox.register(
        "mutate", gp.mutUniform, expr=lambda pset, type_: gp.genGrow(pset, 0, 2), pset=parts
    )
    rules, best = [creator.Rule(gp.genGrow(parts, 0, 3)) for _ in range(16)], tools.HallOfFame(1)
    algorithms.eaSimple(rules, toolbox, 0.6, 0.3, 4, halloffame=best, verbose=False)
    for rule in "leg", best[0]:
        print(f"{mean_over(days[8:], rule)[0]:.0f} on other days, by {rule}")
