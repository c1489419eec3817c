"""Warnings about a table that can be read, but may not mean what it seems to."""

from __future__ import annotations

import numpy as np

from ..._model.day.instance import Instance, rows_of, travel_of
from ..._model.travel.geometry import far_off
from ..cells.text import warn
from ..listing import Entry
from ..roles.headers import plain
from .columns import Columns
from .misfits import Misfit
from .reading import Reading


def doubt_windows(instance: Instance, reading: Reading) -> None:
    """Plain numbers under a guessed header are no windows if most close before anyone can come."""
    account, role = instance.account, "window_end"
    assert account is not None
    role = role if role in account.columns else "window"
    if role not in account.guessed_roles or role in account.units or reading.units:
        return
    closing = [place for place in instance.customers if place.window_end < np.inf]
    rows = rows_of(instance, [instance.depot, *(place.id for place in closing)])
    times = travel_of(instance).times(rows[:1], rows[1:]) + [p.request_time for p in closing]
    if 2 * np.count_nonzero(times > [place.window_end for place in closing]) > len(closing):
        title = account.columns[role]
        raise Misfit(
            {role: title},
            "as windows, most of its numbers would close before a vehicle can come; if they are "
            f"windows, see to --speed and --unit, or give --column {role}={title!r}",
        )


def doubt_request_times(columns: Columns, entries: list[Entry]) -> None:
    """A header such as "Time" may mean any time, and an order's date may not be the day's."""
    if not any(entry.request_time for entry in entries):
        return
    title, path = columns.title("request_time"), columns.table.sheet.path
    taken = f"{title!r} is taken for when each order comes in"
    otherwise = f"and else --column request_time={title!r}"
    vague = plain(title) in ("time", "arrivaltime") and "request_time" not in columns.named
    closing = [e.window_end < e.request_time for e in entries if e.window_end is not None]
    if 2 * sum(closing) > len(closing):
        warn(
            path,
            f"{taken}, which for most is after their window; if they are served on a later day, "
            "give its date, as in --day-start 2026-03-02T08:00, or give --column request_time=",
        )
    elif vague and "clock" in columns.account.units.get("request_time", ""):
        advice = f"for appointments give --column window={title!r}"
        columns.account.notes += [f"{taken}; {advice}, {otherwise}"] * (not closing)
    elif vague and "service_time" not in columns and "request_time" not in columns.doubted:
        warn(
            path,
            f"{taken}; for the visit's length give --column service_time={title!r}, {otherwise}",
        )


def doubt_places(columns: Columns, entries: list[Entry], geographic: bool, measured: bool) -> None:
    """`measured` says that travel times follow from the points."""
    placed, path = [entry for entry in entries if entry.point], columns.table.sheet.path
    points = np.reshape([entry.point for entry in placed], (-1, 2))
    if len(points) < 2 or (geographic and (np.abs(points) > (90, 180)).any()):
        return
    spread = np.ptp(points, axis=0).max()
    in_range = np.abs(points).max() <= 180 and np.abs(points).max(axis=0).min() <= 90
    if (
        not geographic
        and measured
        and in_range
        and 0 < spread < min(5, np.abs(points).max() / 8)
        and (points % 1).any()
    ):
        x, y = (columns.title(role) if role in columns else "" for role in "xy")
        warn(
            path,
            f"{x!r} and {y!r} look like degrees, which give almost no travel time; if so, "
            f"give --column lon={x!r} --column lat={y!r}",
        )
    if rows := np.flatnonzero(
        far_off(points[:, ::-1] if geographic else points, geographic)
    ).tolist():
        named = ", ".join(f"{placed[row].id!r} in line {placed[row].line}" for row in rows[:5])
        more = f" and {len(rows) - 5} more" * (len(rows) > 5)
        warn(
            path,
            f"far from all other places: {named}{more}; that may be a failed "
            "geocode, or swapped coordinates",
        )
