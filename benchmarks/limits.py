"""PyVRP on a large era without waiting: it serves as many as it can under a series of limits."""

from __future__ import annotations

import numpy as np
import pyvrp
from common import Curve, curve
from peers import SCALE, priced
from pyvrp.stop import MaxRuntime

import deap_dvrp as dvrp

#: Its time is shared among so many limits. The last is this much looser than the best known.
LIMITS, LOOSEST = 20, 1.1


def _data(era: dvrp.Era, times: np.ndarray, limit: float) -> pyvrp.ProblemData:
    count = len(era.customers)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in times],
        clients=[
            pyvrp.Client(
                location=i,
                required=bool(must),
                prize=0 if must else 2 * int(times.max()),
                service_duration=round(era.service[i] * SCALE),
            )
            for i, must in enumerate(era.mandatory)
        ],
        depots=[pyvrp.Depot(location=count), pyvrp.Depot(location=count + 1)],
        vehicle_types=[
            pyvrp.VehicleType(
                era.vehicles, start_depot=0, end_depot=1, tw_late=round(limit * SCALE)
            )
        ],
        distance_matrices=[times],
        duration_matrices=[times],
    )


def pyvrp_front(era: dvrp.Era, best: Curve, seconds: float, seed: int) -> dict[int, float]:
    """The limits follow the best known front, a hint that our own search does not get. Each solve
    starts from the one before, and setting it up is not counted."""
    nodes = [*range(len(era.customers) + 1), len(era.travel) - 1]
    times = np.rint(era.travel[np.ix_(nodes, nodes)] * SCALE).astype(np.int64)
    points, tours = [], None
    for limit in np.linspace(1.02 * min(best.values()), LOOSEST * max(best.values()), LIMITS):
        data = _data(era, times, limit)
        start = tours and pyvrp.Solution(data, tours)
        stop = MaxRuntime(seconds / LIMITS)
        found = pyvrp.solve(data, stop, seed, collect_stats=False, initial_solution=start).best
        tours = [[stop.idx for stop in route if stop.is_client()] for route in found.routes()]
        if point := priced(era, tours):  # A plan that breaks the limit is still a plan.
            points.append(point)
    return curve(points)
