"""What each vehicle does when."""

from __future__ import annotations

from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from .._model.day.place import BREAK, REST
from .._model.rules.route import done_at
from .._model.rules.setup import stay_at
from .._model.runs.run import Run, in_vain, snapshot_of
from ._style import GREY, axes, colour, fixed_count, literal, time_axis

FIXED_ALPHA = 0.4
BREAK_STYLE: dict[str, Any] = {"facecolor": "white", "edgecolor": GREY, "hatch": "////", "lw": 0.7}
LATE_STYLE: dict[str, Any] = {"marker": "v", "color": "#b3261e", "ms": 5, "ls": ""}


def plot_timeline(
    run: Run, ax: Axes | None = None, *, era: int = -1, plan: int | None = None
) -> Axes:
    """A row per vehicle: thin while it drives, thick while it serves, empty while it waits.

    Fixed legs are paler than planned ones, a square marks a depot between two trips, a break is
    hatched, a triangle marks a late stop, and vertical lines mark the decisions so far. `era` and
    `plan` are as for :func:`plot_tours`.
    """
    ax, record, places = axes(ax), run.eras[era], snapshot_of(run).places
    homes, routes = snapshot_of(run).depots, run.schedule(era, plan)
    for vehicle, route in enumerate(routes):
        fixed = fixed_count(record, vehicle)
        for stops, alpha in (route[:fixed], FIXED_ALPHA), (route[fixed:], 1.0):
            driving = [(stop.depart, stop.arrive - stop.depart) for stop in stops]
            ax.broken_barh(driving, (vehicle - 0.1, 0.2), color=colour(vehicle), alpha=alpha, lw=0)
            skipped = in_vain(run, stops)
            served = [s for i, s in enumerate(stops) if s.id in run.statuses and i not in skipped]
            serving = [(s.arrive, stay_at(places[s.id], s.same_place)) for s in served]
            ax.broken_barh(
                serving, (vehicle - 0.3, 0.6), color=colour(vehicle), alpha=alpha, lw=0.7
            )
        depots = [stop.arrive for stop in route[:-1] if stop.id in homes and stop.arrive]
        for rest in (stop for stop in route if stop.id == BREAK):
            span = rest.arrive, done_at(rest, REST) - rest.arrive
            ax.broken_barh([span], (vehicle - 0.3, 0.6), **BREAK_STYLE)
        if depots:
            ax.plot(depots, [vehicle] * len(depots), "s", mfc="white", mec="black", ms=5, mew=0.8)
        if late := [stop.arrive for stop in route if stop.late]:
            ax.plot(late, [vehicle - 0.38] * len(late), **LATE_STYLE)
    for earlier in run.eras[: record.front.number + 1]:
        ax.axvline(earlier.time, color=GREY, lw=0.6, ls=":", zorder=0)
    ax.set(xlabel="time", ylabel="vehicle", ylim=(len(run.routes) - 0.5, -0.5))
    shown = range(0, len(run.vehicles), 1 + len(run.vehicles) // 26)
    ax.set_yticks(shown, [literal(run.vehicles[k].id) for k in shown])
    time_axis(ax.xaxis, run)
    keys = [
        Patch(color=GREY, alpha=FIXED_ALPHA, label="fixed"),
        Patch(color=GREY, label="planned"),
        *[Patch(**BREAK_STYLE, label="break")] * any(own.break_time for own in run.vehicles),
        *[Line2D([], [], **LATE_STYLE, label="late")] * any(s.late for r in routes for s in r),
    ]
    ax.legend(
        handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=4, fontsize=8, frameon=False
    )
    return ax
