"""The paper's box plots. Each takes values by row and then by series, as nested mappings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ._style import GREY, axes, colour, literal

Groups = Mapping[str, Mapping[str, Sequence[float]]]


def _boxes(groups: Groups, ax: Axes | None, label: str) -> Axes:
    ax = axes(ax)
    series = list(dict.fromkeys(name for row in groups.values() for name in row))
    height = 0.8 / max(1, len(series))
    for row, values_by_name in enumerate(groups.values()):
        for name, values in values_by_name.items():
            index = series.index(name)
            line = {"color": colour(index)}
            ax.boxplot(
                [value for value in values if np.isfinite(value)],
                positions=[row - 0.4 + (index + 0.5) * height],
                widths=0.8 * height,
                orientation="horizontal",
                manage_ticks=False,
                patch_artist=True,
                boxprops={"fc": (colour(index), 0.4), "ec": colour(index)},
                whiskerprops=line,
                capprops=line,
                medianprops=line | {"lw": 1.5},
                flierprops={"mec": colour(index), "ms": 2},
            )
        ax.axhline(row + 0.5, color="#e6e6e6", lw=0.6)
    ax.set_yticks(range(len(groups)), list(map(literal, groups)), size=8)
    ax.set(xlabel=label, ylim=(len(groups) - 0.5, -0.5))
    keys = [Patch(color=colour(index), label=literal(name)) for index, name in enumerate(series)]
    ax.legend(
        handles=keys,
        fontsize=7,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=5.5,
        frameon=False,
    )
    return ax


def plot_indicator(groups: Groups, ax: Axes | None = None) -> Axes:
    """Hypervolume indicators, as ``{instance: {algorithm: values}}``."""
    return _boxes(groups, ax, "hypervolume indicator (less is better)")


def plot_f1_measure(groups: Groups, ax: Axes | None = None, *, objective: str = "makespan") -> Axes:
    """f1-measures, as ``{instance: {strategy: values}}``. Left of the line, online is ahead."""
    ax = _boxes(groups, ax, f"{objective}, online minus clairvoyant")
    ax.axvline(0, color=GREY, lw=1, zorder=0)
    return ax


def plot_hypervolume(groups: Groups, ax: Axes | None = None) -> Axes:
    """Hypervolumes, as ``{instance: {fleet size: values}}``."""
    return _boxes(groups, ax, "hypervolume (more is better)")
