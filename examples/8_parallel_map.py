"""
A parallel ``toolbox.map``
==========================

The long kernels release the GIL, so threads are enough, and ``workers=2`` registers such a map
for you. A process pool's ``map`` fits in the same place, and pays when your own ``evaluate`` is
slow Python. The result stays the same.
"""

from concurrent.futures import ThreadPoolExecutor

from deap import base

import deap_dvrp as dvrp

instance = dvrp.generate_instance(60, seed=1)
with ThreadPoolExecutor(2) as pool:

    def parallel(era: dvrp.Era) -> base.Toolbox:
        toolbox = dvrp.make_toolbox(era)
        toolbox.register("map", pool.map)
        return toolbox

    pooled = dvrp.solve(instance, 3, toolbox=parallel, seed=1)

assert pooled.eras == dvrp.solve(instance, 3, workers=2, seed=1).eras
assert pooled.eras == dvrp.solve(instance, 3, seed=1).eras
print(f"All three runs end at {pooled.makespan:.2f}.")
