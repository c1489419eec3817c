"""deap-dvrp dispatch"""

from __future__ import annotations

import argparse
import os
import sys
import warnings

from filelock import FileLock, Timeout

from .._base.errors import InputError
from .._base.storage import remove_partials
from .._dispatch.dispatcher import Dispatcher, state_of
from .._dispatch.protocol import Session, lines_of
from .._dispatch.resume import resume
from . import options
from .terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_instance_arguments(parser)
    options.add_search_arguments(parser)
    parser.add_argument(
        "--state", required=True, metavar="FILE", help="holds the day; made if missing"
    )
    parser.add_argument(
        "--output", metavar="FILE", help="the run file, written when the input ends"
    )


def run(arguments: argparse.Namespace) -> None:
    state = arguments.state
    options.check_outputs([state, arguments.output], options.inputs(arguments))
    try:
        lock = FileLock(os.path.realpath(state) + ".lock").acquire(timeout=0)
    except Timeout as error:
        raise InputError(f"{state}: is in use by another process") from error
    except OSError as error:
        raise InputError(f"{state}: cannot be locked: {error.strerror}") from error
    with lock:
        remove_partials(state)
        search = options.search_options(arguments)
        day = options.day_of(arguments)
        desk = Dispatcher(*day, **search)
        session = Session(desk, resume(state, desk, search))
        options.say_accounts(*day)
        account = day[0].account
        if account and account.doubt in account.notes:
            warnings.warn(f"{account.source}: {account.doubt}", stacklevel=1)
        options.hint_at_costs(arguments, desk)
        say(f"ready at time {desk.now:g}, after {len(state_of(desk).eras)} eras")
        for line in lines_of(sys.stdin.buffer):
            print(session.reply(line), flush=True)
        if arguments.output and state_of(desk).eras:
            desk.run().save(arguments.output)
