"""The command line. Results go to standard output, progress to standard error."""

from __future__ import annotations

import _thread
import os
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

INTERRUPTED = 130
#: Seconds until an interrupt that Python has swallowed is raised again.
RETRY_SECONDS = 0.05
#: And until the process ends by force, if compiled code has kept it from stopping.
PATIENCE = 0.6


def main(argv: Sequence[str] | None = None) -> int:
    """SIGTERM, as a batch system sends it, acts like Ctrl-C."""
    try:
        with _on_stop(_leave_at_once):
            from .commands import run_command
        heard = threading.Event()
        with _on_stop(partial(_interrupt, heard)), _insisting(), _watching(heard):
            return run_command(argv)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return INTERRUPTED


def _interrupt(heard: threading.Event, *_: object) -> None:
    heard.set()
    raise KeyboardInterrupt


def _leave_at_once(*_: object) -> None:
    """Nothing is lost, since files are written atomically. Libraries that are being imported would
    print a traceback."""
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
def _watching(heard: threading.Event) -> Iterator[None]:
    """Python handles a signal only between two of its own instructions, and then waits for its
    threads. A kernel or the compiler can take many seconds, so another thread looks out too."""
    from .._dispatch.threads import NAME

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    (signals, writer), over = socket.socketpair(), threading.Event()

    def watch() -> None:
        with signals:
            for (number,) in iter(partial(signals.recv, 1), b""):
                if number in (signal.SIGINT, signal.SIGTERM) and not over.wait(PATIENCE):
                    searching = any(t.name.startswith(NAME) for t in threading.enumerate())
                    if searching or not heard.is_set():
                        _leave_at_once()

    writer.setblocking(False)
    usual = signal.set_wakeup_fd(writer.fileno())
    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        over.set()
        signal.set_wakeup_fd(usual)
        writer.close()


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
