"""Parses the command line, runs the command, and turns its errors into messages."""

from __future__ import annotations

import argparse
import io
import os
import re
import sys
import warnings
from collections.abc import Sequence

from .._base.errors import InputError
from .._version import __version__
from . import calibrate, check, compile, dispatch, generate, rehearse, serve, solve, study, views
from .terminal import say


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="deap-dvrp", description="Plans the routes of a fleet while orders keep coming in."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary, add_arguments, run in (
        (
            "check",
            "read a day's tables and say what was understood, or judge a plan for them",
            check.add_arguments,
            check.run,
        ),
        ("solve", "plan a whole day from a table", solve.add_arguments, solve.run),
        ("generate", "make up a table of stops", generate.add_arguments, generate.run),
        (
            "dispatch",
            "run a live day: read events as JSON lines, and answer each",
            dispatch.add_arguments,
            dispatch.run,
        ),
        (
            "serve",
            "run a live day by HTTP, with a board and pages for phones",
            serve.add_arguments,
            serve.run,
        ),
        (
            "rehearse",
            "drive a planned day on random days, and say who may be late",
            rehearse.add_arguments,
            rehearse.run,
        ),
        (
            "calibrate",
            "learn traffic and spread from the reports of past days",
            calibrate.add_arguments,
            calibrate.run,
        ),
        ("study", "run and compare many experiments", study.add_arguments, study.run),
        ("plot", "draw a planned day", views.add_plot_arguments, views.plot),
        ("report", "write a planned day as a web page", views.add_report_arguments, views.report),
        (
            "export",
            "write a planned day for its drivers, or for other programs",
            views.add_export_arguments,
            views.export,
        ),
        (
            "compile",
            "compile the search ahead of its first use",
            compile.add_arguments,
            compile.run,
        ),
    ):
        # An abbreviation that works today could stop working when a flag is added.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        add_arguments(command)
        command.usage = _usage(command)
        command.set_defaults(run=run)
    return parser


def _usage(command: argparse.ArgumentParser) -> str:
    """Only what is required. A list of all flags would bury an error's message."""
    needed = (" ".join([*a.option_strings, str(a.metavar)]) for a in command._actions if a.required)
    files = (f"[{a.metavar}]" for a in command._actions if not (a.required or a.option_strings))
    return " ".join(["%(prog)s", *needed, *files, "[options]"])


def _joined(words: Sequence[str]) -> list[str]:
    """argparse would take a value such as -33.87,151.20 for a flag."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-\.?\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def run_command(argv: Sequence[str] | None) -> int:
    arguments = make_parser().parse_args(_joined(sys.argv[1:] if argv is None else argv))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        try:
            code = arguments.run(arguments) or 0
            sys.stdout.flush()
            return code
        except InputError as error:
            say(f"error: {error}")
            return 2
        except BrokenPipeError:  # The reader has left; Python must not try again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
