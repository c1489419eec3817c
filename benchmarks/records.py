"""The front's two ends against the specialists' records: min-max mTSP, and orienteering."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from statistics import fmean

from common import THIRD, arguments, first_front, rows

import deap_dvrp as dvrp

SMALL_NODES, SMALL_SECONDS = 200, 5.0
#: Per node, for the large mTSP cases and for orienteering.
MTSP_SECONDS, OPLIB_SECONDS = 0.05, 0.1


def mtsp(data: Path, seeds: list[int], small: bool) -> Iterator[tuple[str, float]]:
    """Percent above the best known longest tour."""
    for row in rows(data / "mtsp" / "best.csv")[THIRD]:
        instance = dvrp.read_instance(data / "mtsp" / f"{row['instance']}.tsp")
        nodes, vehicles = len(instance.places), int(row["vehicles"])
        if (nodes <= SMALL_NODES) == small:
            seconds = SMALL_SECONDS if small else MTSP_SECONDS * nodes
            fronts = (first_front(instance, vehicles, seed=seed, seconds=seconds) for seed in seeds)
            makespan = fmean(front[0].makespan for front in fronts)
            yield f"{row['instance']}, {vehicles}", 100 * (makespan / float(row["best_known"]) - 1)


def oplib(data: Path, seeds: list[int], small: bool) -> Iterator[tuple[str, float]]:
    """Percent below the best known score. The search is not told the cost limit."""
    for row in rows(data / "oplib" / "best.csv")[THIRD]:
        instance = dvrp.read_instance(
            data / "oplib" / f"{row['instance']}.oplib", rounding="nearest"
        )
        nodes, choose = len(instance.places), dvrp.most_served(float(row["cost_limit"]))
        if (nodes <= SMALL_NODES) != small:
            continue
        options = {"seconds": OPLIB_SECONDS * nodes, "front_size": nodes}
        fronts = (first_front(instance, 1, seed=seed, **options) for seed in seeds)
        score = fmean(nodes - choose(front).unserved for front in fronts)  # The depot counts.
        yield row["instance"], 100 * (1 - score / float(row["best_score"]))


if __name__ == "__main__":
    args = arguments(__doc__, ["mtsp-small", "mtsp-large", "oplib-small", "oplib-large"])
    kind, size = args.part.split("-")
    cases = {"mtsp": mtsp, "oplib": oplib}[kind](args.data, args.seeds, size == "small")
    values = []
    for name, value in cases:
        print(f"{name:20}{value:8.3f}%", flush=True)
        values.append(value)
    print(f"{args.part}: mean {fmean(values):.3f}%, worst {max(values):.3f}%, {len(values)} cases")
