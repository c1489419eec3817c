"""deap-dvrp study"""

from __future__ import annotations

import argparse
from collections import Counter
from pathlib import Path

from .._base.errors import whole
from .._files.cells.text import printable, table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="STUDY.toml", help="the study file, which says what to run")
    add("--output", metavar="FOLDER", help="write the results here (default: STUDY-results)")
    add("--data", metavar="FOLDER", help="where the instances are (default: beside the study file)")
    add("--workers", type=int, metavar="N", help="run so many at a time (default: one per core)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")
    add("--dry-run", action="store_true", help="check the study and count its runs")


def run(arguments: argparse.Namespace) -> int:
    # These load matplotlib and more, which the other commands need not wait for.
    from loky import cpu_count

    from .._study.design import read_design
    from .._study.runner import run_study

    workers = cpu_count() if arguments.workers is None else whole("--workers", arguments.workers)
    design = read_design(arguments.file, arguments.data)
    if arguments.dry_run:
        counts = Counter(
            (job.algorithm, job.decider, job.evaluations or "default") for job in design.jobs
        )
        rows = ((*kind, count) for kind, count in counts.items())
        print("\n".join(table(("algorithm", "decider", "evaluations", "runs"), rows)))
        return 0
    output = Path(arguments.output or f"{Path(arguments.file).stem}-results")
    failures = run_study(design, output, workers, arguments.scheduler)
    done = len(design.jobs) - len(failures)
    print(
        printable(f"{done} runs done, {len(failures)} failed; tables and figures are in {output}")
    )
    return 1 if failures else 0
