"""
A first day
===========

Three vehicles, seven eras, and in each the plan from the middle of the front.
"""

import matplotlib.pyplot as plt

import deap_dvrp as dvrp
from deap_dvrp import plots

instance = dvrp.generate_instance(100, seed=1)
run = dvrp.solve(instance, vehicles=3, eras=7, decide=dvrp.greed(0.5), seed=1)
for era in run.eras:
    print(f"{era.time:5.0f}: ends at {era.plan.makespan:6.1f}, {era.plan.unserved} unserved")
_, (left, right) = plt.subplots(1, 2, figsize=(10, 4.5), layout="constrained")
plots.plot_fronts(run, left)
plots.plot_tours(run, right, era=3)
plt.show()
