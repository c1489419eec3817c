"""deap-dvrp calibrate"""

from __future__ import annotations

import argparse

from .._dispatch.calibration import FEWEST_LEGS, HOUR, Calibration, calibrate
from .._dispatch.storage.record import read_run
from .._files.cells.text import table, wrapped
from .flags import flag
from .options import check_outputs
from .terminal import wrote


def add_arguments(parser: argparse.ArgumentParser) -> None:
    summary = "the run files or state files of live days with reports"
    parser.add_argument("files", nargs="+", metavar="RUN", help=summary)
    flag(parser, "--output TRAFFIC", "write the table for --traffic to this CSV file")
    flag(parser, "--hour T", "an hour in the days' unit of time (default: 60)", float, HOUR)


def run(arguments: argparse.Namespace) -> None:
    check_outputs([arguments.output], arguments.files)
    found = calibrate(map(read_run, arguments.files), arguments.hour)
    if arguments.output:
        found.save(arguments.output)
    texts = [*_findings(found), wrote([arguments.output]) or "--output would write this table."]
    lines = table(("from", "factor"), ((time, f"{own:.2f}") for time, own in found.traffic))
    print("\n".join([*lines, "", *(line for text in texts for line in wrapped(text))]))


def _findings(found: Calibration) -> list[str]:
    texts = [f"These factors on the travel times as given are fitted to {found.legs} legs."]
    if found.outliers:
        texts += [f"Times that were far too long are left out: {found.outliers}."]
    if found.unfitted:
        hours = ", ".join(map(str, found.unfitted))
        texts += [
            f"Each hour that begins at {hours} has under {FEWEST_LEGS} legs, and keeps its times."
        ]
    if found.visits is not None:
        more = f"{abs(found.visits - 1):.0%} {'more' if found.visits > 1 else 'less'}"
        texts += [f"Visits take {more} time than planned: multiply them by {found.visits:.2f}."]
    texts += [f"The times stray from this as --spread {found.spread:.2f} says."]
    if found.errors is None:
        return [*texts, "With a second day, this would say how well it predicts one."]
    given, fitted = (f"{error:.1%}" for error in found.errors)
    return texts + [
        f"On a day that is left out of the fit, the time between two reports is then off by "
        f"{fitted} on average. By the times as given, it is off by {given}."
    ]
