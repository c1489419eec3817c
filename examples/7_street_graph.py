"""
A day on a street graph
=======================

Any networkx graph will do. With ``x`` and ``y`` on its nodes, tours are drawn along the streets.
"""

import random

import matplotlib.pyplot as plt
import networkx as nx

import deap_dvrp as dvrp
from deap_dvrp import plots

random.seed(1)
town = nx.grid_2d_graph(15, 15).to_directed()
town.remove_edges_from(((7, j), (7, j + 1)) for j in range(14))  # a one-way street
nx.set_node_attributes(town, {(i, j): {"x": i, "y": j} for i, j in town})
nx.set_edge_attributes(town, {edge: random.uniform(180, 220) for edge in town.edges}, "length")

instance = dvrp.Instance.from_graph(
    town,
    nodes=random.sample(list(town), 31),  # The first is the depot.
    request_times=[0] * 15 + [random.uniform(1, 20) for _ in range(16)],  # minutes
    speed=333,  # metres per minute
)
run = dvrp.solve(instance, vehicles=2, eras=3, seed=1)
first = run.routes[0][0]
print(f"To customer {first.id} in {first.arrive:.1f} minutes:")
print(*instance.street_path([instance.depot, first.id]))
plots.plot_tours(run, era=1)
plt.show()
