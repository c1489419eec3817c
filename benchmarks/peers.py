"""PyVRP and OR-Tools on the all-known fronts, and the plot of quality against time.

Neither has our two objectives, so each sweeps a limit on the tour length and serves as many as it
can within it. The models are described in docs/results. Every tour is priced again by
`operators.evaluate`.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from statistics import fmean

import numpy as np
import pyvrp
from common import CASES, Curve, arguments, curve, first_front, gap, paper_instance, timed, union
from matplotlib.figure import Figure
from ortools.constraint_solver import pywrapcp, routing_enums_pb2
from pyvrp.stop import MaxRuntime

import deap_dvrp as dvrp
from deap_dvrp._views.palette import COLOURS

SECONDS, LIMITS = 20.0, 40
OUR_SECONDS = (0.03, 0.1, 0.5, 2.0)
REFERENCE_SECONDS = 8.0  # The best known front is ours in this time, joined with all others.
SCALE = 100  # Both peers need integers.
PICTURE = Path(__file__).parents[1] / "docs/images/quality.png"

Tours = list[list[int]]
Peer = Callable[[dvrp.Era, np.ndarray, int, float, Tours | None, int], Tours | None]


def with_pyvrp(
    era: dvrp.Era, times: np.ndarray, limit: int, seconds: float, start: Tours | None, seed: int
) -> Tours | None:
    count, prize = len(era.customers), 2 * int(times.max())
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in times],
        clients=[
            pyvrp.Client(location=i, required=bool(must), prize=0 if must else prize)
            for i, must in enumerate(era.mandatory)
        ],
        depots=[pyvrp.Depot(location=count), pyvrp.Depot(location=count + 1)],
        vehicle_types=[
            pyvrp.VehicleType(era.vehicles, start_depot=0, end_depot=1, max_distance=limit)
        ],
        distance_matrices=[times],
        duration_matrices=[np.zeros_like(times)],
    )
    initial = start and pyvrp.Solution(data, [tour for tour in start if tour])
    result = pyvrp.solve(
        data, MaxRuntime(seconds), seed, collect_stats=False, initial_solution=initial
    )
    # A plan that breaks the limit is still a plan, so it counts.
    return [[stop.idx for stop in route if stop.is_client()] for route in result.best.routes()]


def with_ortools(
    era: dvrp.Era, times: np.ndarray, limit: int, seconds: float, start: Tours | None, seed: int
) -> Tours | None:
    count, vehicles = len(era.customers), era.vehicles
    manager = pywrapcp.RoutingIndexManager(
        count + 2, vehicles, [count] * vehicles, [count + 1] * vehicles
    )
    model = pywrapcp.RoutingModel(manager)
    transit = model.RegisterTransitMatrix(times.tolist())
    model.SetArcCostEvaluatorOfAllVehicles(transit)
    # The limit is soft until a plan keeps it, so that there is always a first solution.
    paths = ([count, *tour, count + 1] for tour in start or [])
    fits = start and all(times[path[:-1], path[1:]].sum() <= limit for path in paths)
    model.AddDimension(transit, 0, limit if fits else 10 * limit, True, "length")
    length, prize = model.GetDimensionOrDie("length"), 2 * int(times.max())
    for vehicle in range(0 if fits else vehicles):
        length.SetCumulVarSoftUpperBound(model.End(vehicle), limit, 1000)
    for customer in np.flatnonzero(~era.mandatory).tolist():
        model.AddDisjunction([manager.NodeToIndex(customer)], prize)
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    options.time_limit.FromMilliseconds(round(1000 * seconds))
    model.CloseModelWithParameters(options)
    initial = start and model.ReadAssignmentFromRoutes(
        [list(map(manager.NodeToIndex, t)) for t in start], True
    )
    found = (
        model.SolveFromAssignmentWithParameters(initial, options)
        if initial
        else model.SolveWithParameters(options)
    )
    if found is None:
        return None
    tours: Tours = [[] for _ in range(vehicles)]
    for vehicle, tour in enumerate(tours):
        index = found.Value(model.NextVar(model.Start(vehicle)))
        while not model.IsEnd(index):
            tour.append(manager.IndexToNode(index))
            index = found.Value(model.NextVar(index))
    return tours


def priced(era: dvrp.Era, tours: Tours) -> tuple[float, int] | None:
    """None if a mandatory customer is missing."""
    served = [customer for tour in tours for customer in tour]
    count = len(era.customers)
    plan = dvrp.Individual(
        [0] * count, [False] * count, served + sorted(set(range(count)) - set(served))
    )
    for vehicle, tour in enumerate(tours):
        plan.v[tour], plan.a[tour] = vehicle, True
    return dvrp.operators.evaluate(plan, era=era) if plan.a[era.mandatory].all() else None


def sweep(peer: Peer, era: dvrp.Era, best: Curve, seed: int) -> Curve:
    """The limits are makespans of the reference front, a hint that our own search does not get.
    Each solve starts from the one before. The last limit is loose, so that all are served."""
    nodes = [*range(len(era.customers) + 1), len(era.travel) - 1]
    times = np.rint(era.travel[np.ix_(nodes, nodes)] * SCALE).astype(np.int64)
    spans = sorted(set(best.values()))
    limits = [1.002 * spans[round(i)] for i in np.linspace(0, len(spans) - 1, LIMITS - 3)]
    points, tours = [], None
    for limit in [*limits, 1.02 * spans[-1], 1.06 * spans[-1], 1.3 * spans[-1]]:
        found = peer(era, times, round(limit * SCALE), SECONDS / LIMITS, tours, seed)
        if found and (point := priced(era, found)):
            points.append(point)
            tours = found
    return curve(points)


def draw(results: dict[str, list[tuple[float, float]]]) -> None:
    figure = Figure((7, 4), layout="constrained")
    ax = figure.subplots()
    means = {name: np.mean(values, axis=0) for name, values in results.items()}
    ours = np.array([point for name, point in means.items() if name.startswith("ours")])
    ax.plot(*ours.T, "o-", color=COLOURS[0], label="deap-dvrp")
    for name, marker, colour in ("PyVRP", "s", COLOURS[1]), ("OR-Tools", "^", COLOURS[2]):
        ax.plot(*means[name], marker, color=colour, ms=8, label=name)
    ax.set(xscale="log", xlabel="seconds for a whole front", ylabel="mean gap to the best known, %")
    ax.grid(alpha=0.3)
    ax.legend()
    figure.savefig(PICTURE, dpi=110)


if __name__ == "__main__":
    args = arguments(__doc__)
    results: dict[str, list[tuple[float, float]]] = {}
    for name, vehicles in CASES:
        instance, seed = paper_instance(args.data, name, all_known=True), args.seeds[0]
        era, found = dvrp.Era.first(instance, vehicles), {}
        reference = curve(first_front(instance, vehicles, seed=seed + 1, seconds=REFERENCE_SECONDS))
        for budget in OUR_SECONDS:
            front, seconds = timed(first_front, instance, vehicles, seed=seed, seconds=budget)
            found[f"ours {budget} s"] = curve(front), seconds
        for label, peer in ("PyVRP", with_pyvrp), ("OR-Tools", with_ortools):
            found[label] = timed(sweep, peer, era, reference, seed)
        best = union([reference, *(each for each, _ in found.values())])
        for label, (each, seconds) in found.items():
            value = gap(each, best, range(sum(~era.mandatory) + 1))
            results.setdefault(label, []).append((seconds, value))
        print(name, vehicles, *(f"| {k} {v[-1][1]:.3f}%" for k, v in results.items()), flush=True)
    for label, values in results.items():
        seconds, gaps = zip(*values, strict=True)
        print(
            f"{label}: {fmean(seconds):.2f} s, gap "
            f"{fmean(gaps):.3f}% ({min(gaps):.2f} to {max(gaps):.2f})"
        )
    draw(results)
