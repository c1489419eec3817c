"""deap-dvrp rehearse"""

from __future__ import annotations

import argparse
import math

from .._dispatch.storage.record import read_run
from .._files.cells.text import table, wrapped
from .._model.day.times import show_duration, to_the_minute
from .._model.rules.route import begins_at
from .._model.runs.rehearsal import DAYS, Rehearsal, rehearse
from .._model.runs.run import Run, snapshot_of
from .flags import flag, time
from .summary import punctuality
from .views import add_run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_run(parser)
    summary = "legs and visits stray by this share of their planned time (default: as in the run)"
    flag(parser, "--spread S", summary, time)
    flag(parser, "--days N", "drive so many days (default: %(default)s)", int, DAYS)
    flag(parser, "--seed N", "the same seed gives the same days (default: %(default)s)", int, 0)


def run(arguments: argparse.Namespace) -> None:
    day = read_run(arguments.file)
    found = rehearse(day, arguments.spread, days=arguments.days, seed=arguments.seed)
    overtime = show_duration(found.overtime, snapshot_of(day).day_start) if found.overtime else "no"
    texts = [
        f"On nine in ten of {found.days:,} random days, service begins between the two times.",
        *punctuality(day, found),
        f"A mean day has {overtime} overtime.",
    ]
    print("\n".join([*_customers(day, found), "", *(x for text in texts for x in wrapped(text))]))


def _customers(day: Run, found: Rehearsal) -> list[str]:
    place, start = snapshot_of(day).place, snapshot_of(day).day_start
    rows = (
        (own.id, stop.id, to_the_minute(begins_at(stop, place(stop.id)), start))
        + tuple(to_the_minute(time, start) for time in found.arrivals[stop.id])
        + (to_the_minute(due, start) if (due := place(stop.id).window_end) < math.inf else "",)
        + (f"{found.chances[stop.id]:.0%}",)
        for own, route in zip(day.vehicles, day.routes, strict=True)
        for stop in route
        if stop.id in found.chances and not stop.failed
    )
    return table(("vehicle", "id", "planned", "from", "to", "due", "chance of being late"), rows)
