"""Runs what is left of a study, stores each result as it ends, and writes the comparison."""

from __future__ import annotations

import sys
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from .._base.errors import InputError
from .._base.storage import check_writable
from .._files.cells.text import printable
from .._files.exports.export import write_csv
from .._model.runs.run import Run
from .._search.compiling import compile_kernels
from .design import Design
from .executors import run_locally, run_on_dask
from .figures import write_figures
from .job import Job
from .tables import Tables, add_instance, columns_for, ending_of, factors, front_rows, grouped


def run_study(design: Design, output: Path, workers: int, scheduler: str | None) -> dict[Job, str]:
    """Return why each failed run failed. The next start tries those again."""
    try:
        for folder in "runs", "figures":
            (output / folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{output}: cannot be written: {error.strerror}") from error
    check_writable(output / "runs.csv")

    def path(job: Job) -> Path:
        return output / "runs" / f"{job.key}.json"

    # In the order of their keys, long and short runs are mixed, so the time left is a fair guess.
    todo = sorted(
        (job for job in design.jobs if not _is_stored(path(job))), key=lambda job: job.key
    )
    failures, total = {}, len(design.jobs)
    if todo and scheduler is None:
        compile_kernels()  # Once, not in every worker.
    outcomes = (
        run_on_dask(design, todo, scheduler) if scheduler else run_locally(design, todo, workers)
    )
    pause = 0.1 if sys.stderr.isatty() else 30
    with (
        closing(outcomes),
        tqdm(
            total=total, initial=total - len(todo), unit="run", smoothing=0, mininterval=pause
        ) as bar,
    ):
        for job, outcome in outcomes if todo else ():
            if isinstance(outcome, Run):
                outcome.save(path(job))
            else:
                failures[job] = outcome
                bar.write(printable(f"failed: {job}: {outcome}"), file=sys.stderr)
            bar.update()

    done = [job for job in design.jobs if job not in failures]
    headers = columns_for(design.objectives, design.own)
    tables: Tables = {name: [] for name in headers}
    for jobs in grouped(done, lambda job: job.instance).values():
        add_instance(tables, {job: ending_of(Run.load(path(job))) for job in jobs})
    tables["failures"] = [factors(j) | {"error": failures[j]} for j in design.jobs if j in failures]
    fronts = (row for job in done for row in front_rows(job, Run.load(path(job))))
    for name, columns in headers.items():
        rows = fronts if name == "fronts" else tables[name]
        write_csv(output / f"{name}.csv", columns, ([row[c] for c in columns] for row in rows))
    write_figures(
        output / "figures", tables, done, lambda job: Run.load(path(job)), design.objectives[0]
    )
    return failures


def _is_stored(path: Path) -> bool:
    try:
        Run.load(path)
    except InputError:
        return False
    return True
