"""
Your own decision maker
=======================

A decision maker takes a front and returns one of its plans. This one prices both objectives.
"""

from functools import partial

import deap_dvrp as dvrp


def cheapest(front: dvrp.Front, worth: float) -> dvrp.Plan:
    """Each customer is worth this much overtime."""
    return min(front, key=lambda plan: plan.makespan + worth * plan.unserved)


instance = dvrp.generate_instance(40, seed=1)
for worth in 5, 25, 100:
    run = dvrp.solve(instance, vehicles=2, decide=partial(cheapest, worth=worth), seed=1)
    print(f"worth {worth:3}: ends at {run.makespan:6.1f}, {run.eras[-1].plan.unserved} unserved")
