"""Pictures in the space of the two objectives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .._base.errors import InputError
from .._model.day.objectives import MAKESPAN_MISSED
from .._model.runs.run import Run, snapshot_of
from ..measures import overall_front, second_bound
from ._style import GREY, MARKERS, axes, colour, literal, time_axis

#: With more eras than this, only this many are numbered.
NUMBERED_ERAS = 12


def _objectives(ax: Axes, run: Run) -> None:
    first, second = run.objectives
    values = {place.value for place in snapshot_of(run).places.values()}
    valued = run.objectives != MAKESPAN_MISSED and values != {1}
    missed = f"{'value missed' if valued else 'unserved'}, over the whole day"
    labels = {"missed": missed, "late": "customers expected to be late"}
    ax.set(xlabel=labels.get(first, first), ylabel=labels.get(second, second))
    if second == "missed":
        ax.yaxis.set_major_locator(MaxNLocator(integer=not valued, min_n_ticks=1))
    for axis, name in (ax.xaxis, first), (ax.yaxis, second):
        if name == "makespan":
            time_axis(axis, run)
        elif name == "vehicles":
            axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def plot_fronts(run: Run, ax: Axes | None = None, *, clairvoyant: Run | None = None) -> Axes:
    """Each era's front, its chosen plan ringed and numbered, and its upper bound dashed.

    A `clairvoyant` run of the same instance is drawn in grey.
    """
    ax, count = axes(ax), len(run.eras)
    bounded = run.objectives[1] == "missed"
    if clairvoyant is not None:
        if clairvoyant.objectives != run.objectives:
            raise InputError(
                "the clairvoyant run has other objectives, so its front cannot be drawn here"
            )
        ax.plot(*overall_front(clairvoyant).T, "+", color=GREY, ms=4, label="clairvoyant")
    numbered = np.linspace(0, count - 1, min(count, NUMBERED_ERAS)).round()
    for number, era in enumerate(run.eras):
        shade = colormaps["Purples"](0.45 + 0.55 * (number + 1) / count)  # No vehicle has these.
        points = overall_front(run, number)
        line = "" if run.settings.get("front_by") == "fitness" else "-"  # Those are no staircase.
        ax.plot(*points.T, MARKERS[number % len(MARKERS)] + line, color=shade, ms=2.5, lw=0.5)
        if number in numbered:
            if bounded:
                ax.axhline(second_bound(run, number), color=shade, ls="--", lw=0.6, alpha=0.6)
            ring = {"boxstyle": "circle,pad=0.15", "fc": "white", "ec": shade, "lw": 1.5}
            x, y = points[era.chosen]
            ax.text(x, y, f"E{number}", ha="center", va="center", size=7, bbox=ring)
    ax.plot([], [], "o", mfc="white", mec=GREY, ms=9, label="chosen plan of era E0, E1, …")
    _objectives(ax, run)
    if bounded:
        ax.plot([], [], "--", color=GREY, lw=0.8, label="upper bound")
        note = "(the report counts only those open in an era)"
        ax.set_ylabel(f"{ax.get_ylabel()}\n{note}", size=9)
    ax.legend(fontsize=8, loc="lower left" if bounded else "best", framealpha=0.7)
    return ax


def plot_decisions(runs: Mapping[str, Sequence[Run]], ax: Axes | None = None) -> Axes:
    """The last decision of each run, coloured by its strategy, which is the mapping's key."""
    ax = axes(ax)
    for index, (strategy, group) in enumerate(runs.items()):
        points = np.reshape([overall_front(run)[run.eras[-1].chosen] for run in group], (-1, 2))
        marker = MARKERS[index % len(MARKERS)]
        ax.plot(*points.T, marker, color=colour(index), alpha=0.8, label=literal(strategy))
        for run in group[:1]:
            _objectives(ax, run)
    ax.legend(fontsize=7)
    return ax
