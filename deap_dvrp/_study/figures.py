"""The paper's figures for each algorithm and clock of a study."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from operator import itemgetter
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from .. import plots
from .._base.storage import Json
from .._model.fleet import CLOCKS
from .._model.runs.run import Run, snapshot_of
from .._search.levels import spread
from ..plots._style import literal, save
from .job import CLAIRVOYANT, Job
from .tables import Tables, grouped

#: Figures of single runs show this many instances and this many eras.
EXAMPLES = 3
KINDS = ("fronts", "decisions", "tours", "hypervolume", "indicator", "f1")


def write_figures(
    folder: Path, tables: Tables, jobs: list[Job], load: Callable[[Job], Run], first: str
) -> None:
    for kind in KINDS:  # Those of an earlier design must not pass for this one's.
        for clock in CLOCKS:
            for old in folder.glob(f"{kind}-*-{clock}.png"):
                old.unlink()
    online = (job for job in jobs if job.decider != CLAIRVOYANT)
    baselines = [job for job in jobs if job.decider == CLAIRVOYANT]
    for (algorithm, clock, history), own in grouped(
        online, lambda job: (job.algorithm, job.clock, job.history)
    ).items():
        rows = {
            name: [
                row
                for row in table
                if (row["algorithm"], row["clock"], row["history"]) == (algorithm, clock, history)
            ]
            for name, table in tables.items()
        }
        # An algorithm is compared with its own clairvoyant runs if there are any.
        baselines.sort(key=lambda job: job.algorithm != algorithm)
        for name, figure in *_examples(own, baselines, load), *_box_plots(rows, baselines, first):
            figure.suptitle(
                literal(
                    f"{algorithm}, on the {clock} clock" + f", history {history}" * bool(history)
                ),
                size=10,
            )
            save(
                figure,
                folder
                / re.sub(
                    r"[^\w.-]",
                    "_",
                    "-".join(filter(None, (name, algorithm, history, clock))) + ".png",
                ),
            )


def _grid(
    rows: int, columns: int, size: tuple[float, float], **options: bool
) -> tuple[Figure, np.ndarray]:
    figure = Figure((1.2 + size[0] * columns, 0.4 + size[1] * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)  # type: ignore[call-overload]


def _examples(
    jobs: list[Job], baselines: list[Job], load: Callable[[Job], Run]
) -> Iterator[tuple[str, Figure]]:
    by_instance = list(grouped(jobs, lambda job: job.instance).values())
    shown = [by_instance[index] for index in spread(len(by_instance), EXAMPLES)]
    figure, grid = _grid(1, len(shown), (4.2, 4))
    for ax, (job, *_) in zip(grid[0], shown, strict=True):
        same = (b for b in baselines if (b.instance, b.vehicles) == (job.instance, job.vehicles))
        plots.plot_fronts(load(job), ax, clairvoyant=next(map(load, same), None))
        ax.set_title(literal(f"{job.instance}\n{_fleet(job.vehicles)}, {job.decider}"), size=9)
    yield "fronts", figure

    fleets = sorted({job.vehicles for job in jobs})
    figure, grid = _grid(len(fleets), len(shown), (3.6, 2.9))
    for column, own in zip(grid.T, shown, strict=True):
        for vehicles, group in grouped(own, lambda job: job.vehicles).items():
            runs = {
                name: list(map(load, js))
                for name, js in grouped(group, lambda j: j.decider).items()
            }
            ax = plots.plot_decisions(runs, column[fleets.index(vehicles)])
            ax.set_title(literal(f"{own[0].instance}, {_fleet(vehicles)}"), size=9)
    yield "decisions", figure

    run = load(shown[-1][-1])
    if snapshot_of(run).points:
        eras = spread(len(run.eras), EXAMPLES)
        figure, grid = _grid(len(eras), len(run.routes), (2.8, 2.8))
        plots.plot_tour_grid(run, eras, grid)
        yield "tours", figure


def _fleet(vehicles: int) -> str:
    return f"{vehicles} vehicle{'s' * (vehicles != 1)}"


def _nested(
    rows: list[Json], series: Callable[[Json], str], value: str
) -> dict[str, dict[str, list[float]]]:
    return {
        instance: {
            name: [row[value] for row in group] for name, group in grouped(own, series).items()
        }
        for instance, own in grouped(rows, itemgetter("instance")).items()
    }


def _box_plots(
    rows: Mapping[str, list[Json]], baselines: list[Job], first: str
) -> Iterator[tuple[str, Figure]]:
    runs = [row for row in rows["runs"] if row["decider"] != CLAIRVOYANT]
    height = 1.8 + 0.5 * len({row["instance"] for row in runs})
    figure, grid = _grid(1, 1, (6, height))
    plots.plot_hypervolume(
        _nested(runs, lambda row: _fleet(row["vehicles"]), "hypervolume"), grid[0, 0]
    )
    yield "hypervolume", figure

    deciders = list(grouped(runs, itemgetter("decider")))
    middle = deciders[len(deciders) // 2]  # as in the paper, which shows the 0.5-strategy
    for name, table, plot, series in (
        ("indicator", "indicators", plots.plot_indicator, "side"),
        ("f1", "f1", partial(plots.plot_f1_measure, objective=first), "decider"),
    ):
        own = [row for row in rows[table] if row["baseline"] == baselines[0].algorithm]
        own = [row for row in own if name == "f1" or row["decider"] == middle]
        if own:
            by_fleet = grouped(own, itemgetter("vehicles"))
            figure, grid = _grid(1, len(by_fleet), (3.6, height), sharey=True)
            for ax, (vehicles, group) in zip(grid[0], by_fleet.items(), strict=True):
                plot(_nested(group, itemgetter(series), name), ax).set_title(
                    _fleet(vehicles), size=9
                )
            yield name, figure
