"""deap-dvrp plot, report and export: the commands that read a run file, or the state
of a running day."""

from __future__ import annotations

import argparse
from pathlib import Path

from .._base.errors import InputError, whole
from .._dispatch.storage.record import read_run
from .._files.cells.text import printable
from .._files.exports.drivers import check_workbook_name, write_drivers
from .._files.exports.export import write_fronts, write_geojson
from .._files.exports.schedule import write_schedule
from .._files.vroom.answer import write_vroom
from .._model.runs.run import Run, without_details
from .._views.report import write_report
from .flags import add_config, add_details
from .options import check_outputs, flags_of
from .terminal import wrote

EXPORTS = {
    "drivers": (write_drivers, "write a sheet for each driver to this .xlsx workbook"),
    "schedule": (write_schedule, "write every leg with all its times and loads, as CSV or .xlsx"),
    "fronts": (write_fronts, "write every plan that each era offered, as CSV"),
    "geojson": (write_geojson, "write the routes and places for a map program, as GeoJSON"),
    "vroom": (write_vroom, "write the routes in the JSON of the solver VROOM's answers"),
}


def add_exports(group: argparse._ActionsContainer) -> None:
    for name, (_, summary) in EXPORTS.items():
        group.add_argument(f"--{name}", metavar="FILE", help=summary)


def export_paths(arguments: argparse.Namespace) -> list[str | None]:
    if arguments.drivers is not None:
        check_workbook_name(arguments.drivers)
    return [getattr(arguments, name) for name in EXPORTS]


def write_exports(run: Run, arguments: argparse.Namespace) -> None:
    for (write, _), path in zip(EXPORTS.values(), export_paths(arguments), strict=True):
        if path is not None:
            write(run, path)


def add_run(parser: argparse.ArgumentParser) -> None:
    summary = "the run file of solve --output, or the state file of dispatch"
    parser.add_argument("file", metavar="RUN.json", help=summary)


def add_export_arguments(parser: argparse.ArgumentParser) -> None:
    add_run(parser)
    add_exports(parser.add_argument_group("files to write"))
    _add_no_details(parser)


def _add_no_details(parser: argparse.ArgumentParser) -> None:
    add_config(parser)
    add_details(parser)


def _run(arguments: argparse.Namespace) -> Run:
    run = read_run(arguments.file)
    return run if flags_of(arguments).get("details", True) else without_details(run)


def export(arguments: argparse.Namespace) -> None:
    if not any(export_paths(arguments)):
        raise InputError(
            "name at least one of --drivers, --schedule, --fronts, --geojson and --vroom"
        )
    check_outputs(export_paths(arguments), [arguments.file])
    write_exports(_run(arguments), arguments)
    print(wrote(export_paths(arguments)))


def _output(arguments: argparse.Namespace, suffix: str) -> str:
    path = arguments.output or str(Path(arguments.file).with_suffix(suffix))
    check_outputs([path], [arguments.file])
    return path


def add_report_arguments(parser: argparse.ArgumentParser) -> None:
    add_run(parser)
    summary = "write the page to this file (default: beside the run file)"
    parser.add_argument("--output", metavar="FILE.html", help=summary)
    _add_no_details(parser)


def report(arguments: argparse.Namespace) -> None:
    run, path = _run(arguments), _output(arguments, ".html")
    write_report(run, path)
    print(printable(Path(path).resolve()))


def add_plot_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_run(parser)
    summary = "write to this .png, .svg or .pdf, or animate a .gif (default: beside the run file)"
    add("--output", metavar="FILE", help=summary)
    kinds = "all", "fronts", "tours", "timeline", "animation"
    add("--kind", choices=kinds, help="what to draw (default: all)")
    summary = "draw the tours and timeline of this era, counted from 0 (default: the last)"
    add("--era", type=int, metavar="N", help=summary)
    summary = "draw the front of this run of solve --clairvoyant beside the others"
    add("--clairvoyant", metavar="RUN.json", help=summary)
    add_config(parser)


def plot(arguments: argparse.Namespace) -> None:
    from ..plots._files import write_picture  # matplotlib is slow to import.

    run = _run(argparse.Namespace(file=arguments.file, config=arguments.config, details=None))
    path = _output(arguments, ".gif" if arguments.kind == "animation" else ".png")
    kind = arguments.kind or ("animation" if path.lower().endswith(".gif") else "all")
    era = -1 if arguments.era is None else whole("--era", arguments.era, 0, len(run.eras) - 1)
    write_picture(run, path, kind, era, arguments.clairvoyant and read_run(arguments.clairvoyant))
    print(printable(Path(path).resolve()))
