"""
Your own constraint and objective
=================================

No vehicle may make more than seven stops in the day, which DEAP's ``DeltaPenalty`` enforces. And
the distance of the whole day is a third objective.
"""

from deap import base, tools

import deap_dvrp as dvrp

instance = dvrp.generate_instance(30, seed=1)


def mine(era: dvrp.Era) -> base.Toolbox:
    def evaluate(plan: dvrp.Individual) -> tuple[float, float, float]:
        makespan, unserved = dvrp.operators.evaluate(plan, era=era)
        return makespan, unserved, sum(route.distance for route in plan.routes(era))

    def within_cap(plan: dvrp.Individual) -> bool:
        stops = zip(era.fixed, plan.tours(era), strict=True)
        return all(len(done) + len(tour) <= 7 for done, tour in stops)

    toolbox = dvrp.make_toolbox(era)
    toolbox.register("evaluate", evaluate)
    toolbox.decorate("evaluate", tools.DeltaPenalty(within_cap, (1e6, 1e6, 1e6)))
    return toolbox


run = dvrp.solve(instance, 3, eras=3, toolbox=mine, front_by="fitness", seed=1)
for plan in run.eras[1].front[::4]:
    print(plan)
print("stops:", [vehicle.customers for vehicle in dvrp.measures.workloads(run)])
