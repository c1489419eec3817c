"""deap-dvrp serve"""

from __future__ import annotations

import argparse
import os
import socket
import time
import warnings
from contextlib import ExitStack, suppress
from importlib.util import find_spec

from .._base.errors import InputError
from .._dispatch.clock import Clock
from .._dispatch.decide import parse_rule
from .._dispatch.dispatcher import keep_fronts
from .._dispatch.protocol import Session
from .._dispatch.unattended import has_news, plan_and_commit
from .._model.day.times import told
from .._search.compiling import compile_kernels
from . import dispatch, flags, options
from .terminal import holding_back, logged_by_say, say

#: Seconds between two looks for news.
PAUSE = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    dispatch.add_arguments(parser, optional=True)
    add = parser.add_argument_group("the server").add_argument
    summary = (
        "listen on this address; any but loopback needs DEAP_DVRP_TOKEN (default: %(default)s)"
    )
    add("--host", default="127.0.0.1", help=summary)
    add("--port", type=int, default=3000, help="or 0 for a free one (default: %(default)s)")
    summary = "whenever there is news, plan and commit by this rule, such as most_served"
    add("--auto", metavar="RULE", help=summary)
    summary = "to try a day out, let the clock begin at this time instead of the true one"
    add("--clock-at", metavar="HH:MM", type=flags.time, help=summary)
    parser.epilog = "Without FILE, it stands in for VROOM's server, vroom-express."


def run(arguments: argparse.Namespace) -> None:
    if not all(map(find_spec, ("starlette", "uvicorn", "polyline"))):
        raise InputError("serving needs more libraries: pip install 'deap-dvrp[serve]'")
    from .._server.web import TOKEN, listener

    token = os.environ.get(TOKEN)
    with listener(arguments.host, arguments.port, token) as listening, logged_by_say():
        (_stand_in if arguments.file is None else _day)(arguments, listening, token)


def _stand_in(arguments: argparse.Namespace, listening: socket.socket, token: str | None) -> None:
    from .._server import vroom, web

    given = options.flags_of(arguments)
    others = [name for name in ("state", "output", "auto", "clock_at") if getattr(arguments, name)]
    if others := others + [name for name in given if name not in vroom.USED]:
        raise InputError(f"without a FILE of stops, --{others[0].replace('_', '-')} has no use")
    app = web.app_of(vroom.routes_for(given), token, vroom.refused)
    compile_kernels()
    with web.serving(app, listening) as address, suppress(KeyboardInterrupt):
        say(f"ready at {address}, for problems in VROOM's JSON")
        while True:
            time.sleep(PAUSE)


def _day(arguments: argparse.Namespace, listening: socket.socket, token: str | None) -> None:
    from .._server import day, keys, web

    if arguments.state is None:
        raise InputError("a day needs --state, the file to keep it in")
    if arguments.auto is not None:
        parse_rule(arguments.auto)
    with ExitStack() as stack:
        with holding_back() as said:  # Clients wait for "ready" as the first line.
            desk, store = dispatch.opened(arguments, stack)
            keep_fronts(desk)
            now, own = Clock(desk, arguments.clock_at), keys.Keys(desk)
            session, start = Session(desk, store), desk.instance.day_start
            service = day.Service(session, now, own)
            compile_kernels()
            app = web.app_of(service.routes(), token, day.refused)
            address = stack.enter_context(web.serving(app, listening))
            said.insert(0, f"ready at {address}, where the time is {told(now(), start)}")
            if start is None:
                warnings.warn(
                    "without --day-start, only an event's now moves the time", stacklevel=1
                )
            elif not desk.eras and now() > max(each.shift_end for each in desk.vehicles):
                warnings.warn(
                    "every shift is over; give --day-start a date, or use --clock-at", stacklevel=1
                )
        web.give_way()
        with suppress(KeyboardInterrupt):
            while True:
                due = arguments.auto and has_news(session, now())
                if error := due and plan_and_commit(session, arguments.auto, service.timed):
                    say(f"--auto will try again: {error}")
                time.sleep(PAUSE)
        dispatch.write_output(arguments, session.twin())
