"""
A courier's day
===============

Each job is picked up at one place and dropped off at another. One more is quoted and taken while
the bikes are out.
"""

from pathlib import Path

import deap_dvrp as dvrp

data = next(folder for folder in (Path("data"), Path("../data")) if folder.is_dir())
day = dvrp.read_instance(
    data / "town-courier.csv", columns={"demand": "Parcels"}, speed=250, day_start="08:00"
)
desk = dvrp.Dispatcher(day, 2, capacity=5, objectives="cost", seed=1)
desk.commit(desk.plan("08:00")[-1])
desk.commit(desk.plan("08:30")[-1])

job = {"lat": 0.01, "lon": 1.01, "demand": 2, "dropoff": {"lat": 0.02, "lon": 1.02}}
quote = desk.quote(**job)
print(f"Bike {quote.vehicle} could take it, for {quote.cost:.0f} metres more.")
desk.request("rush", mandatory=True, **job)
for bike, stops in enumerate(desk.commit(desk.plan()[-1]).plan.stops):
    print(f"Bike {bike} still has:", ", ".join(stops))
