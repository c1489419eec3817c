"""Gaps to the best known fronts."""

from __future__ import annotations

from pathlib import Path
from statistics import fmean

from common import arguments, best_fronts, curve, first_front, gap, paper_instance

SECONDS = {"all-known": 0.5, "clairvoyant": 5.0}


def gaps(data: Path, kind: str, seconds: float, seeds: list[int]) -> dict[tuple[str, int], float]:
    found = {}
    for (name, vehicles), best in best_fronts(data, kind).items():
        instance = paper_instance(data, name, kind == "all-known")
        options = {"seconds": seconds, "clairvoyant": kind == "clairvoyant"}
        fronts = (first_front(instance, vehicles, seed=seed, **options) for seed in seeds)
        found[name, vehicles] = fmean(gap(curve(front), best) for front in fronts)
    return found


if __name__ == "__main__":
    args = arguments(__doc__, SECONDS)
    found = gaps(args.data, args.part, SECONDS[args.part], args.seeds)
    for (name, vehicles), value in found.items():
        print(f"{name:24}{vehicles:2}{value:8.3f}%")
    print(f"{args.part} in {SECONDS[args.part]} s: mean gap {fmean(found.values()):.3f}%")
