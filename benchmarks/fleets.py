"""The fewest vehicles for Solomon's days, beside PyVRP with a high fixed cost.

`vehicles,missed` is planned as the files are, and with every customer optional.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from common import arguments, first_front, rows

import deap_dvrp as dvrp

SECONDS, FIXED_COST = 5.0, 10_000


def with_pyvrp(path: Path, seed: int) -> int:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = pyvrp.read(path, "dimacs")
    data = data.replace(vehicle_types=[data.vehicle_type(0).replace(fixed_cost=10 * FIXED_COST)])
    best = pyvrp.solve(data, MaxRuntime(SECONDS), seed, collect_stats=False).best
    return best.num_routes() if best.is_feasible() else data.num_vehicles


def ours(path: Path, seed: int, mandatory: bool) -> int:
    day = dvrp.read_instance(path, rules="all", rounding="down1")
    places = (replace(own, mandatory=mandatory and own.mandatory) for own in day.places)
    day = replace(day, places=tuple(places))
    fullest = first_front(day, None, objectives="vehicles", seconds=SECONDS, seed=seed)[-1]
    return len(day.fleet) if fullest.unserved or fullest.stranded else fullest.vehicles


if __name__ == "__main__":
    given = arguments(__doc__, ["pyvrp", "mandatory", "optional"], more={"--half": {"type": int}})
    names = [row["instance"] for row in rows(given.data / "solomon" / "best.csv")]
    for seed in given.seeds:
        total = 0
        for name in names if given.half is None else names[given.half :: 2]:
            path = given.data / "solomon" / f"{name}.vrp"
            if given.part == "pyvrp":
                used = with_pyvrp(path, seed)
            else:
                used = ours(path, seed, given.part == "mandatory")
            print(name, used, flush=True)
            total += used
        print(f"seed {seed}: {total} vehicles in all")
