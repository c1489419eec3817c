"""
A delivery day
==============

Two small vans deliver from a shop, and go back to load as often as it pays. An order that comes in
during the day waits for the next trip.
"""

from pathlib import Path

import matplotlib.pyplot as plt

import deap_dvrp as dvrp
from deap_dvrp import plots

data = next(folder for folder in (Path("data"), Path("../data")) if folder.is_dir())
day = dvrp.read_instance(data / "town-deliveries.csv", speed=250, day_start="08:00")
vans = dvrp.read_fleet(data / "town-vans.csv", day)
run = dvrp.solve(day, vans, seed=1)
for van, route in zip(vans, run.routes, strict=True):
    print(van.id, *(stop.id for stop in route))
plots.plot_timeline(run)
plt.show()
