"""deap-dvrp solve"""

from __future__ import annotations

import argparse
import shlex

from .._base.errors import InputError
from .._base.storage import Json
from .._dispatch.check import solve_options
from .._dispatch.dispatcher import state_of
from .._dispatch.solve import Day
from .._dispatch.storage.store import locked
from .._files.day import read_day
from .._files.preview import about, about_past
from .._files.vroom.answer import write_vroom_error
from .._files.vroom.problem import ProblemError
from .._model.day.instance import travel_of
from .._model.runs.run import EraRecord
from . import options, views
from .flags import add_day, add_decisions
from .interactive import Person
from .summary import helpful_reload, summary, trips_home
from .terminal import say, wrote


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_day(parser)
    group = parser.add_argument_group("files to write")
    add = group.add_argument
    add("--output", metavar="FILE", help="write the run file, which report, plot and export read")
    views.add_exports(group)
    summary = "save the day here after each era, and go on from there if it is started again"
    add("--checkpoint", metavar="FILE", help=summary)
    summary = "show the plans of each era, and ask which one to take"
    add_decisions(parser).add_argument("--interactive", action="store_true", help=summary)


def run(arguments: argparse.Namespace) -> None:
    flags = options.flags_of(arguments)
    outputs = [arguments.output, arguments.checkpoint, *views.export_paths(arguments)]
    options.check_outputs(outputs, [arguments.config, *options.inputs(arguments.file, flags)])
    if (arguments.output or "").lower().endswith((".xlsx", ".csv")):
        say(f"hint: {arguments.output} gets the run file, in JSON; --drivers writes a workbook")
    with locked(arguments.checkpoint):
        _solve(arguments, flags)


def _solve(arguments: argparse.Namespace, flags: Json) -> None:
    try:
        instance, vehicles = read_day(arguments.file, flags, arguments.checkpoint)
    except ProblemError as error:
        if arguments.vroom:
            write_vroom_error(error, arguments.vroom)
        raise
    if arguments.geojson and travel_of(instance).points is None:
        raise InputError(
            f"{arguments.geojson}: GeoJSON needs coordinates, and this instance has none"
        )
    ask = (lambda suggest: Person(suggest, instance)) if arguments.interactive else None
    own = solve_options(flags, instance)
    day = Day(instance, vehicles, ask, checkpoint=arguments.checkpoint, **own)
    desk = day.desk
    options.say_accounts(instance, vehicles)
    for line in *about_past(state_of(desk).past), f"{about(instance)}; seed {day.seed}":
        say(line)
    options.hint_at_costs(flags, desk)
    if desk.eras:
        say(f"going on from {arguments.checkpoint}: {len(desk.eras)} of {day.count} eras are done")

    def progress(era: EraRecord) -> None:
        number, count = era.front.number, day.count
        if count <= 30 or (number + 1) % (count // 10) == 0:
            say(f"era {number} searched in {era.seconds:.2f} s ({number + 1} of {day.count})")

    try:
        day.drive(progress)
    finally:  # Whatever ends the day early, the finished eras are kept.
        if desk.eras:
            result = day.run()
            if arguments.output:
                result.save(arguments.output)
            views.write_exports(result, arguments)
            print("\n".join(summary(result)), flush=True)
            if depot := helpful_reload(result):
                say(f"hint: --reload {shlex.quote(depot)} would serve more, with a second trip")
            elif day.default_eras and (trips := trips_home(result)):
                say(
                    f"hint: vehicles drove home and set out again {trips} times; with "
                    "--shift-end they wait out, and plan at every request"
                )
            if len(desk.eras) < day.count:
                say(f"stopped after {len(desk.eras)} of {day.count} eras")
            files = [arguments.output, *views.export_paths(arguments), arguments.checkpoint]
            print(wrote(files) or "Wrote no file. --output and --drivers would keep this day.")
