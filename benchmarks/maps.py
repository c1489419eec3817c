"""The large instances: four maps in three sizes, with and without waiting and rules."""

from __future__ import annotations

from functools import cache
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import deap_dvrp as dvrp
from deap_dvrp._files.travel import ways
from deap_dvrp._model.day.instance import travel_of

MAPS = ("square", "oblong", "clustered", "vienna")
VEHICLES = {400: 5, 1000: 10, 5000: 20}
MANDATORY = 0.3
#: With waiting, optional customers ask until about when the fleet could have served everyone.
HORIZON = 600.0
VIENNA_DEPOT, VIENNA_SPEED, VIENNA_SERVICE = "15824", 333, (10.0, 2.5)
#: The benchmark's instances are drawn with this seed. Tuning used others.
SEED = 1
#: The rules that a case can have. Only the last binds. A shift, windows and a duty end at `FAR`,
#: and a break and a second window begin later. The last customer has a value of 2. A vehicle may
#: reload, and has room for more than half of all customers.
RULES = ("shift", "windows", "value", "break", "reload", "second-window", "duty", "binding")
FAR = 5000.0
#: Under binding rules, half of the customers have a window: of this share of the horizon, or of
#: the second if they are mandatory. Loads and values are 1 to 9, and the fleet holds this share.
WINDOW, MANDATORY_WINDOW, ROOM = 0.25, 0.6, 0.85

ways.read_graphml = cache(ways.read_graphml)


class Case(NamedTuple):
    map: str
    customers: int
    waiting: bool
    seed: int = SEED
    rules: str | None = None

    @property
    def name(self) -> str:
        """Rules that never bind leave the best known front as it is."""
        binding = "-binding" * (self.rules == "binding")
        return f"{self.map}-{self.customers}{'-waiting' * self.waiting}{binding}"

    @property
    def vehicles(self) -> int:
        return VEHICLES[self.customers]

    @property
    def fleet(self) -> int | dict[str, Any]:
        """The number of vehicles, or the fields of one that stands for all."""
        fields: dict[str | None, dict[str, Any]] = {
            "break": {"break_start": FAR, "break_end": FAR + 60, "break_time": 30},
            "reload": {"reload": "d0", "capacity": 0.6 * self.customers},
            "duty": {"max_duty": FAR},
        }
        return (
            {"count": self.vehicles} | fields[self.rules] if self.rules in fields else self.vehicles
        )

    @property
    def levels(self) -> range:
        """The numbers unserved, or under binding rules the values missed."""
        optional = self.customers - round(MANDATORY * self.customers)
        return range(optional * (5 if self.rules == "binding" else 1) + 1)

    @property
    def options(self) -> dict[str, Any]:
        """Those of `solve`."""
        if self.rules == "binding":
            return {"capacity": round(ROOM * 5 * self.customers / self.vehicles)}
        return {"shift_end": FAR} if self.rules == "shift" else {}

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
        more = self._rules(random, optional, requests, horizon)
        lines = [",".join([f"id,type,{header},request_time,service_time,mandatory", *more])]
        blanks = "," * len(more)
        lines += [f"d{i},depot,{place},0,0,no{blanks}" for i, place in enumerate(places[:depots])]
        for i, place in enumerate(places[depots:]):
            must = "no" if optional[i] else "yes"
            line = f"c{i},customer,{place},{requests[i]:.3f},{service[i]:.3f},{must}"
            lines.append(",".join([line, *(str(column[i]) for column in more.values())]))
        path = folder / f"{self.name}-{self.seed}.csv"
        path.write_text("\n".join(lines) + "\n")
        return path

    def _rules(
        self, random: np.random.Generator, optional: np.ndarray, asks: np.ndarray, horizon: float
    ) -> dict[str, np.ndarray]:
        """The further columns."""
        n = self.customers
        if self.rules == "windows":
            return {"window_end": np.full(n, FAR)}
        if self.rules == "second-window":
            times = {"window_end": FAR, "window_start_2": 2 * FAR, "window_end_2": 3 * FAR}
            return {name: np.full(n, time) for name, time in times.items()}
        if self.rules == "reload":
            return {"demand": np.ones(n)}
        if self.rules == "value":
            return {"value": 1 + (np.arange(n) == n - 1)}
        if self.rules != "binding":
            return {}
        opens = np.maximum(random.uniform(0, (1 - WINDOW) * horizon, n), asks).round()
        closes = opens + horizon * np.where(optional, WINDOW, MANDATORY_WINDOW)
        has = random.random(n) < 0.5
        return {
            "window_start": np.where(has, opens.astype(str), ""),
            "window_end": np.where(has, closes.astype(str), ""),
            "demand": random.integers(1, 10, n),
            "value": random.integers(1, 10, n),
        }

    def _points(self, random: np.random.Generator) -> np.ndarray:
        """The depots, in the middle of the map, and the customers. The oblong has one depot."""
        if self.map == "oblong":
            depot = random.uniform(0.25, 0.75, (1, 2))
            return np.vstack([depot, random.random((self.customers, 2))]) * (400, 100)
        clusters = 7 if self.map == "clustered" else 0
        day = dvrp.generate_instance(self.customers, clusters=clusters, seed=self.seed)
        return np.vstack([random.uniform(50, 150, (2, 2)), np.array(travel_of(day).points)[2:]])


def cases(customers: int, seed: int = SEED, rules: str | None = None) -> list[Case]:
    kinds = product((False, True), MAPS)
    return [Case(map, customers, waiting, seed, rules) for waiting, map in kinds]
