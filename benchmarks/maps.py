"""The large instances: four maps in three sizes, with and without waiting."""

from __future__ import annotations

from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import deap_dvrp as dvrp
from deap_dvrp._files import ways
from deap_dvrp._model.instance import travel_of

MAPS = ("square", "oblong", "clustered", "vienna")
VEHICLES = {400: 5, 1000: 10, 5000: 20}
MANDATORY = 0.3
#: With waiting, optional customers ask until about when the fleet could have served everyone.
HORIZON = 600.0
VIENNA_DEPOT, VIENNA_SPEED, VIENNA_SERVICE = "15824", 333, (10.0, 2.5)
#: The benchmark's instances are drawn with this seed. Tuning used others.
SEED = 1

ways.read_graphml = cache(ways.read_graphml)


class Case(NamedTuple):
    map: str
    customers: int
    waiting: bool
    seed: int = SEED

    @property
    def name(self) -> str:
        return f"{self.map}-{self.customers}{'-waiting' * self.waiting}"

    @property
    def vehicles(self) -> int:
        return VEHICLES[self.customers]

    @property
    def levels(self) -> range:
        """The numbers unserved."""
        return range(self.customers - round(MANDATORY * self.customers) + 1)

    def reading(self, data: Path) -> dict[str, Any]:
        """The options of `read_instance`."""
        roads = str(data / "vienna/vienna.graphml.gz")
        return {"roads": roads, "speed": VIENNA_SPEED} if self.map == "vienna" else {}

    def write(self, data: Path, folder: Path, requests: np.ndarray | None = None) -> Path:
        """As a table that every release reads. `requests` replaces the request times."""
        random, n = np.random.default_rng([self.seed, self.customers]), self.customers
        optional = np.arange(n) >= round(MANDATORY * n)
        service, horizon = np.zeros(n), HORIZON
        if self.map == "vienna":
            nodes = ways.read_graphml(self.reading(data)["roads"], "length", False).nodes
            header, places = "node", [VIENNA_DEPOT, *random.choice(nodes, n, replace=False)]
            service = np.maximum(0.1, random.normal(*VIENNA_SERVICE, n))
            horizon = VIENNA_SERVICE[0] * n / self.vehicles
        else:
            header, places = "x,y", [f"{x:.3f},{y:.3f}" for x, y in self._points(random)]
        if requests is None:
            requests = random.uniform(1, horizon, n) * optional * self.waiting
        depots = len(places) - n
        lines = [f"id,type,{header},request_time,service_time,mandatory"]
        lines += [f"d{i},depot,{place},0,0,no" for i, place in enumerate(places[:depots])]
        for i, place in enumerate(places[depots:]):
            must = "no" if optional[i] else "yes"
            lines.append(f"c{i},customer,{place},{requests[i]:.3f},{service[i]:.3f},{must}")
        path = folder / f"{self.name}-{self.seed}.csv"
        path.write_text("\n".join(lines) + "\n")
        return path

    def _points(self, random: np.random.Generator) -> np.ndarray:
        """The depots, in the middle of the map, and the customers. The oblong has one depot."""
        if self.map == "oblong":
            depot = random.uniform(0.25, 0.75, (1, 2))
            return np.vstack([depot, random.random((self.customers, 2))]) * (400, 100)
        clusters = 7 if self.map == "clustered" else 0
        day = dvrp.generate_instance(self.customers, clusters=clusters, seed=self.seed)
        return np.vstack([random.uniform(50, 150, (2, 2)), np.array(travel_of(day).points)[2:]])


def cases(customers: int, seed: int = SEED) -> list[Case]:
    return [Case(map, customers, waiting, seed) for waiting, map in product((False, True), MAPS)]
