"""What all pictures share."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, Locator

from .._base.storage import PathLike, write_atomically
from .._model.day.times import DAY, parse_clock, show_time
from .._model.runs.run import EraRecord, Run, snapshot_of
from .._views.palette import colour_of

GREY = "#8c8c8c"
MARKERS = "os^Dv<>"


def colour(index: int) -> str:
    return colour_of(index)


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


class _ClockLocator(Locator):
    """Ticks at round times of the day, whenever the day starts."""

    def __init__(self, start: float) -> None:
        self._start = start

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return self.tick_values(*sorted(self.axis.get_view_interval()))

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        rough = (vmax - vmin) / 7
        steps = 1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, DAY * math.ceil(rough / DAY)
        step = next(step for step in steps if step >= rough)
        first, last = math.ceil((vmin + self._start) / step), (vmax + self._start) // step
        return [count * step - self._start for count in range(first, int(last) + 1)]


def time_axis(axis: Axis, run: Run) -> None:
    day_start = snapshot_of(run).day_start
    if day_start is not None:
        axis.set_major_locator(_ClockLocator(parse_clock(day_start) or 0.0))
        axis.set_major_formatter(FuncFormatter(lambda time, _: _short(show_time(time, day_start))))


def _short(clock: str) -> str:
    return clock[:5] + clock[8:]


def save(figure: Figure, path: PathLike) -> None:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=Path(path).suffix[1:].lower(), dpi=120)
    write_atomically(path, buffer.getvalue())
