"""Runs a study, stops it once by SIGTERM, resumes it, and watches the memory of its processes.

python benchmarks/unattended.py STUDY.toml DATA/paper OUTPUT WORKERS STOP_AFTER_RUNS
"""

from __future__ import annotations

import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil


def watch(command: list[str], runs: Path, stop_after: float) -> None:
    """Each process's growth counts from its size when the first run of this start was stored."""

    def stored() -> int:
        return len(list(runs.glob("*.json")))

    before, first, peak, seen = stored(), {}, {}, set()
    study, stopped = psutil.Popen(command), False
    while study.poll() is None:
        time.sleep(1)
        with suppress(psutil.NoSuchProcess):
            for process in [study, *study.children(recursive=True)]:
                seen.add(process)
                size = process.memory_info().rss / 1e6
                if stored() > before:
                    first.setdefault(process.pid, size)
                    peak[process.pid] = max(size, peak.get(process.pid, 0))
        if stored() >= stop_after and not stopped:
            study.terminate()
            stopped = True
    left = psutil.wait_procs(seen - {study}, timeout=5)[1]
    print(f"exit code {study.returncode}, {stored()} runs stored, {len(left)} processes left")
    for pid in sorted(peak, key=lambda pid: (first[pid] < 100, first[pid] - peak[pid]))[:6]:
        print(
            f"  {'main' if pid == study.pid else 'child'}: {first[pid]:.0f} to {peak[pid]:.0f} MB"
        )


if __name__ == "__main__":
    file, data, output, workers, stop_after = sys.argv[1:]
    command = [sys.executable, "-m", "deap_dvrp", "study", file, "--data", data]
    for limit in int(stop_after), float("inf"):
        watch([*command, "--output", output, "--workers", workers], Path(output, "runs"), limit)
