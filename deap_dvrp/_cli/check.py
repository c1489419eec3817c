"""deap-dvrp check"""

from __future__ import annotations

import argparse
import shlex

from .._base.errors import InputError
from .._base.storage import Json
from .._dispatch.check import check
from .._dispatch.check_plan import check_plan
from .._files.cells.text import printable
from .._files.config import SEARCH, among, write_config
from .._files.day import read_day
from .._files.preview import ROWS
from . import options
from .flags import add_day, add_decisions
from .summary import verdict
from .terminal import say, wrote

#: The flags that only a search could use.
SEARCHING = "history", "focus", "start_from", "lock"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_day(parser)
    add_decisions(parser)
    summary = "show so many customers and vehicles (default: %(default)s)"
    parser.add_argument("--rows", type=int, default=ROWS, metavar="N", help=summary)
    parser.add_argument(
        "--save", metavar="CONFIG", help="write these flags to a TOML file, for --config"
    )
    add = parser.add_argument_group("a plan to check").add_argument
    summary = "time and price this plan as it stands, and end with status 1 if it breaks a rule"
    add("--plan", metavar="PLAN", help=summary)
    add("--output", metavar="RUN", help="write the run file of that plan")


def run(arguments: argparse.Namespace) -> int:
    flags = options.flags_of(arguments)
    inputs = [arguments.plan, arguments.config, *options.inputs(arguments.file, flags)]
    options.check_outputs([arguments.output], [arguments.save, *inputs])
    options.check_outputs(
        [arguments.save], [arguments.plan, *options.inputs(arguments.file, flags)]
    )
    if arguments.plan is not None:
        return _check_plan(arguments, flags)
    if arguments.output is not None:
        raise InputError("--output writes the run of a plan, so it needs --plan")
    found = check(arguments.file, rows=arguments.rows, **flags)
    lines = str(found).split("\n")
    if arguments.save:
        found.save(arguments.save)
        command = ["deap-dvrp", "solve", arguments.file, "--config", arguments.save]
        lines += ["", f"Wrote {arguments.save}. Plan with: {shlex.join(command)}"]
    print("\n".join(map(printable, lines)))
    return 0


def _check_plan(arguments: argparse.Namespace, flags: Json) -> int:
    instance, vehicles = read_day(arguments.file, flags | {"start_from": arguments.plan})
    options.say_accounts(instance, vehicles)
    if unused := among(flags, SEARCHING):
        say(f"a plan is checked without a search, so these play no role: {', '.join(unused)}")
    own = among(flags, SEARCH.keys() - SEARCHING)
    result = check_plan(instance, arguments.plan, vehicles, **own)
    if arguments.output:
        result.save(arguments.output)
    if arguments.save:
        write_config(arguments.save, flags)
    print("\n".join(verdict(result)))
    if files := wrote([arguments.output, arguments.save]):
        print(files)
    return int(bool(result.eras[0].plan.broken))
