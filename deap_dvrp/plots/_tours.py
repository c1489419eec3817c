"""Maps of the tours."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from .._base.errors import InputError, whole
from .._model.day.times import show_time
from .._model.rules.route import Stop, without_break
from .._model.runs.run import Run, snapshot_of
from .._model.runs.snapshot import Snapshot
from .._views.palette import COLOURS
from ._style import GREY, axes, colour, fixed_count, literal

#: Vehicles that share a colour differ in these.
DASHES = ("-", (0, (4, 1)), (0, (1, 0.7)))


def plot_tours(
    run: Run,
    ax: Axes | None = None,
    *,
    era: int = -1,
    plan: int | None = None,
    vehicle: int | None = None,
) -> Axes:
    """The tours of a plan, along the streets if there are any, with their fixed parts faint.

    Parameters
    ----------
    era, plan : int
        Indices into ``run.eras`` and its front. Default: the chosen plan of the last era.
    vehicle : int, optional
        Draw only this one.
    """
    ax, routes = axes(ax), run.schedule(era, plan)
    _draw_places(ax, run, era, routes)
    for k in (
        range(len(routes)) if vehicle is None else [whole("vehicle", vehicle, 0, len(routes) - 1)]
    ):
        _draw_route(ax, run, k, routes[k], fixed_count(run.eras[era], k))
    ax.plot([], [], color=GREY, lw=0.9, alpha=0.5, label="fixed")
    ax.plot([], [], color=GREY, lw=2.2, label="planned")
    _legend(ax)
    return ax


def _legend(ax: Axes) -> None:
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5, fontsize=8, frameon=False)


def _scale(snapshot: Snapshot) -> float:
    """Lines and marks shrink as the map fills."""
    return min(1.0, max(0.5, 15 / math.sqrt(len(snapshot.places))))


def _draw_places(ax: Axes, run: Run, era: int, routes: Sequence[Sequence[Stop]]) -> None:
    snapshot, size = snapshot_of(run), _scale(snapshot_of(run))
    if not snapshot.points:
        raise InputError("this run has no coordinates, so its tours cannot be drawn")
    visited = {stop.id for route in routes for stop in route}
    unserved = [id for id in run.eras[era].optional if id not in visited]

    outside = set(snapshot.far_off) - visited

    def points(ids: Sequence[str]) -> np.ndarray:
        return np.reshape([snapshot.points[id] for id in ids if id not in outside], (-1, 2)).T

    if outside:
        ax.text(0, 0, f"{len(outside)} far off, not shown", transform=ax.transAxes, size=7)

    everywhere = points(list(snapshot.points))
    ax.plot(*everywhere, ".", color="#d4d4d4", ms=4 * size)
    ax.plot(*points(unserved), "x", color="#555555", ms=5 * size, mew=size, label="unserved")
    if stranded := [id for id in run.eras[era].plan.stranded if id not in visited]:
        ax.plot(*points(stranded), "X", color="#b3261e", ms=7, label="stranded")
    ax.plot(
        *points([v.start for v in run.vehicles]), "s", color="black", ms=6, zorder=5, label="start"
    )
    ax.plot(
        *points([v.end for v in run.vehicles if v.end in snapshot.depots]),
        "s",
        mfc="white",
        mec="black",
        ms=8,
        zorder=4,
        label="end",
    )
    latitude = min(abs(everywhere[1].mean()), 85) if snapshot.geographic else 0
    ax.set_aspect(1 / math.cos(math.radians(latitude)), adjustable="datalim")
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_visible(False)


def _path(start: str, stops: Sequence[Stop]) -> list[str]:
    return without_break([start, *(stop.id for stop in stops)])


def _draw_route(ax: Axes, run: Run, vehicle: int, route: Sequence[Stop], fixed: int) -> None:
    snapshot, own = snapshot_of(run), run.vehicles[vehicle]
    ids, size, shade = _path(own.start, route), _scale(snapshot), colour(vehicle)
    fixed = len(_path(own.start, route[:fixed])) - 1
    dash = DASHES[vehicle // len(COLOURS) % len(DASHES)]
    for part, width, alpha in (ids[: fixed + 1], 1.1, 0.5), (ids[fixed:], 2.2, 1.0):
        ax.plot(
            *np.transpose(snapshot.line(part)), color=shade, lw=width * size, ls=dash, alpha=alpha
        )
    stops = np.array([snapshot.points[id] for id in ids])
    ax.plot(*stops.T, "o", color=shade, ms=3.5 * size)
    if customers := [snapshot.points[id] for id in ids if id not in snapshot.depots]:
        # The label goes to the stop that is farthest from the depot and from the other labels.
        taken = np.array([stops[0], *(t.xy for t in ax.texts if isinstance(t, Annotation))])
        room = np.linalg.norm(np.array(customers)[:, None] - taken, axis=2).min(axis=1)
        farthest = customers[np.argmax(room)]
        box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": shade}
        ax.annotate(
            literal(own.id),
            (farthest[0], farthest[1]),
            (4, 4),
            textcoords="offset points",
            size=7,
            bbox=box,
            zorder=6,
        )


def plot_tour_grid(run: Run, eras: Sequence[int], grid: np.ndarray | None = None) -> np.ndarray:
    """The chosen tours with a row per era and a column per vehicle, on a `grid` of axes of that
    shape."""
    if grid is None:
        import matplotlib.pyplot as plt

        size = (3 * len(run.routes), 3 * len(eras))
        grid = plt.subplots(len(eras), len(run.routes), squeeze=False, figsize=size)[1]
    for row, era in zip(grid, eras, strict=True):
        routes, record = run.schedule(era), run.eras[era]
        for vehicle, (ax, route) in enumerate(zip(row, routes, strict=True)):
            _draw_places(ax, run, era, routes)
            _draw_route(ax, run, vehicle, route, fixed_count(record, vehicle))
            ax.set_title(
                f"era {record.front.number}, vehicle {literal(run.vehicles[vehicle].id)}", size=9
            )
    return grid


def animate_day(run: Run, ax: Axes | None = None, *, frames: int = 60) -> FuncAnimation:
    """The day on the map: at each moment the plan in force, with the legs begun faint."""
    ax, snapshot = axes(ax), snapshot_of(run)
    whole("frames", frames, 2)

    def draw(time: float) -> list:
        era = max(0, sum(record.time <= time for record in run.eras) - 1)
        routes = run.schedule(era)
        ax.clear()
        _draw_places(ax, run, era, routes)
        for vehicle, route in enumerate(routes):
            begun = sum(stop.depart < time for stop in route)
            _draw_route(ax, run, vehicle, route, begun)
            where = _position(snapshot, run.vehicles[vehicle].start, route[:begun], time)
            ax.plot(*where, "o", color=colour(vehicle), mec="white", ms=9, zorder=7)
        ax.set_title(f"time {show_time(time, snapshot.day_start)}, era {era}")
        _legend(ax)
        return []

    draw(0.0)
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    return FuncAnimation(figure, draw, np.linspace(0, run.makespan, frames), interval=150)


def _position(
    snapshot: Snapshot, start: str, begun: Sequence[Stop], time: float
) -> Sequence[float]:
    ids = _path(start, begun)
    if not begun or begun[-1].arrive <= time:
        return snapshot.points[ids[-1]]
    line = np.array(snapshot.line(ids[-2:]))
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(line, axis=0).T))])
    share = (time - begun[-1].depart) / (begun[-1].arrive - begun[-1].depart)
    return [float(np.interp(share * along[-1], along, coordinate)) for coordinate in line.T]
