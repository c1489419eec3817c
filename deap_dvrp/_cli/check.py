"""deap-dvrp check"""

from __future__ import annotations

import argparse
import shlex

from .._dispatch.check import check
from .._files.cells.text import printable
from .._files.preview import ROWS
from . import options
from .flags import add_day, add_decisions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_day(parser)
    add_decisions(parser)
    summary = "show so many customers and vehicles (default: %(default)s)"
    parser.add_argument("--rows", type=int, default=ROWS, metavar="N", help=summary)
    parser.add_argument(
        "--save", metavar="CONFIG", help="write these flags to a TOML file, for --config"
    )


def run(arguments: argparse.Namespace) -> None:
    flags = options.flags_of(arguments)
    options.check_outputs([arguments.save], options.inputs(arguments.file, flags))
    found = check(arguments.file, rows=arguments.rows, **flags)
    lines = str(found).split("\n")
    if arguments.save:
        found.save(arguments.save)
        command = ["deap-dvrp", "solve", arguments.file, "--config", arguments.save]
        lines += ["", f"Wrote {arguments.save}. Plan with: {shlex.join(command)}"]
    print("\n".join(map(printable, lines)))
