"""The command line. Results go to standard output, progress to standard error."""

from __future__ import annotations

import _thread
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

INTERRUPTED = 130
#: Seconds until an interrupt that Python has swallowed is raised again.
RETRY_SECONDS = 0.05


def main(argv: Sequence[str] | None = None) -> int:
    """SIGTERM, as a batch system sends it, acts like Ctrl-C."""
    try:
        with _on_stop(_leave_at_once):
            from .commands import run_command
        with _on_stop(signal.default_int_handler), _insisting():
            return run_command(argv)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED


def _leave_at_once(*_: object) -> None:
    """Nothing is lost yet, and libraries that are being imported would print a traceback."""
    os.write(2, b"interrupted\n")
    os._exit(INTERRUPTED)


@contextmanager
def _on_stop(handler: Callable[..., Any]) -> Iterator[None]:
    before = {}
    if threading.current_thread() is threading.main_thread():
        for number in signal.SIGINT, signal.SIGTERM:
            if signal.getsignal(number) not in (signal.SIG_IGN, None):
                before[number] = signal.signal(number, handler)
    try:
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, old)


@contextmanager
def _insisting() -> Iterator[None]:
    """An interrupt inside one of the compiler's callbacks would be printed and then forgotten."""
    usual = sys.unraisablehook

    def hook(error: Any) -> None:
        if error.exc_type is KeyboardInterrupt:
            threading.Timer(RETRY_SECONDS, _thread.interrupt_main, [signal.SIGTERM]).start()
        else:
            usual(error)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = usual
