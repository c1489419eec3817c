"""The best known fronts of the large instances, in a file that can only improve."""

from __future__ import annotations

import json
import math
import tempfile
from pathlib import Path

from common import Curve, union
from filelock import FileLock

from deap_dvrp._base.storage import write_atomically

FILE = Path(__file__).with_name("large-best.json")
VERSION = 1


def best_known() -> dict[str, dict[int, float]]:
    """By instance, the least makespan at each number unserved at which it falls."""
    stored = json.loads(FILE.read_text()) if FILE.exists() else {"version": VERSION, "fronts": {}}
    if stored["version"] != VERSION:
        raise SystemExit(f"{FILE} has version {stored['version']}, not {VERSION}")
    return {name: dict(zip(*columns, strict=True)) for name, columns in stored["fronts"].items()}


def join(name: str, *found: Curve) -> dict[int, float]:
    """Add these fronts to an instance's best known, and return that."""
    with FileLock(Path(tempfile.gettempdir(), "deap-dvrp-large-best.lock")):
        fronts, steps, record = best_known(), {}, math.inf
        for level, makespan in sorted(union([fronts.get(name, {}), *found]).items()):
            if round(makespan, 3) < record:
                record = steps[level] = round(makespan, 3)
        fronts[name] = steps
        lines = [
            f"{json.dumps(key)}: {json.dumps([list(front), list(front.values())], separators=',:')}"
            for key, front in sorted(fronts.items())
        ]
        write_atomically(
            FILE, f'{{"version": {VERSION}, "fronts": {{\n' + ",\n".join(lines) + "\n}}\n"
        )
    return steps
