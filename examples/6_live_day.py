"""
A live day
==========

A new request, a cancellation and a breakdown. What has been driven stays as it is.
"""

from collections import Counter

import matplotlib.pyplot as plt

import deap_dvrp as dvrp
from deap_dvrp import plots

instance = dvrp.generate_instance(20, dynamic=0, service_time=10, same_depot=True, seed=1)
desk = dvrp.Dispatcher(instance, vehicles=3, promise=True, seed=1)
desk.commit(desk.plan(now=0)[0])

desk.request("bakery", x=120, y=80, time=40, service_time=10)
desk.commit(desk.plan(now=60)[-1])
print("bakery:", desk.status("bakery"))

desk.cancel(desk.routes[0][-2].id, now=90)
desk.retire(1, now=120)
era = desk.commit(desk.plan()[-1])
print("given to another vehicle:", *era.moved)

run = desk.run()
print(dict(Counter(map(str, run.statuses.values()))))
plots.plot_timeline(run)
plt.show()
