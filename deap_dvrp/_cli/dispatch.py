"""deap-dvrp dispatch"""

from __future__ import annotations

import argparse
import sys
import warnings
from contextlib import ExitStack

from .._dispatch.dispatcher import Dispatcher, state_of
from .._dispatch.protocol import Session, lines_of
from .._dispatch.resume import resume
from .._dispatch.storage.store import Store, locked
from .._files.config import SEARCH, among
from .._files.day import read_day
from . import options
from .flags import add_day
from .terminal import holding_back, logged_by_say, say, wrote


def add_arguments(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    add_day(parser, optional)
    add = parser.add_argument_group("files to write").add_argument
    summary = "keep the running day in this file, and go on from it if it exists"
    add("--state", required=not optional, metavar="FILE", help=summary)
    add("--output", metavar="FILE", help="write the run file at the end")


def run(arguments: argparse.Namespace) -> None:
    with ExitStack() as stack:
        with holding_back() as said:  # Clients wait for "ready" as the first line.
            stack.enter_context(logged_by_say())
            desk, store = opened(arguments, stack)
            session = Session(desk, store)
            said.insert(0, f"ready at time {desk.now:g}, after {len(state_of(desk).eras)} eras")
        for line in lines_of(sys.stdin.buffer):
            print(session.reply(line), flush=True)
        write_output(arguments, desk)


def opened(arguments: argparse.Namespace, stack: ExitStack) -> tuple[Dispatcher, Store]:
    """The day as far as it has come. The `stack` holds the lock of its file."""
    state, flags = arguments.state, options.flags_of(arguments)
    inputs = [arguments.config, *options.inputs(arguments.file, flags)]
    options.check_outputs([state, arguments.output], inputs)
    stack.enter_context(locked(state))
    instance, vehicles = read_day(arguments.file, flags, state)
    search = among(flags, SEARCH)
    desk = Dispatcher(instance, vehicles, **search)
    store = resume(state, desk, search, vehicles)
    options.say_accounts(instance, vehicles)
    account = instance.account
    if account and account.doubt in account.notes:
        warnings.warn(f"{account.source}: {account.doubt}", stacklevel=1)
    options.hint_at_costs(flags, desk)
    return desk, store


def write_output(arguments: argparse.Namespace, desk: Dispatcher) -> None:
    if arguments.output and state_of(desk).eras:
        desk.run().save(arguments.output)
        say(wrote([arguments.output]))
