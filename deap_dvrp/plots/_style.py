"""What all pictures share."""

from __future__ import annotations

import io
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from .._base.storage import PathLike, write_atomically
from .._model.run import EraRecord, Run, atlas_of
from .._model.times import show_time
from .._views.palette import COLOURS

GREY = "#8c8c8c"
MARKERS = "os^Dv<>"


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def fixed_count(era: EraRecord, vehicle: int) -> int:
    """A vehicle that joined later has no fixed stops in an era."""
    return len(era.driven[vehicle]) if vehicle < len(era.driven) else 0


def literal(text: object) -> str:
    """Users' text, which matplotlib would take for a formula between two dollar signs."""
    return str(text).replace("$", r"\$")


def time_axis(axis: Axis, run: Run) -> None:
    day_start = atlas_of(run).day_start
    if day_start is not None:
        axis.set_major_locator(MaxNLocator(6, steps=[1, 1.2, 1.5, 3, 6, 10]))
        axis.set_major_formatter(FuncFormatter(lambda time, _: _short(show_time(time, day_start))))


def _short(clock: str) -> str:
    return clock[:5] + clock[8:]


def save(figure: Figure, path: PathLike) -> None:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=Path(path).suffix[1:].lower(), dpi=120)
    write_atomically(path, buffer.getvalue())
