"""Text for people at a terminal."""

from __future__ import annotations

import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from .._files.cells.text import printable

_held: list[list[str]] = []


def say(message: str) -> None:
    """Progress, warnings and errors."""
    if _held:
        _held[-1].append(message)
    else:
        print(printable(message), file=sys.stderr, flush=True)


def wrote(paths: Iterable[str | None]) -> str:
    """The last line of a command. Empty if it was given no file to write."""
    *others, last = [printable(path) for path in paths if path is not None] or [""]
    return f"Wrote {', '.join(others)}{' and ' * bool(others)}{last}." * bool(last)


@contextmanager
def holding_back() -> Iterator[list[str]]:
    """What is said within this comes at its end, from the list that is yielded."""
    _held.append([])
    try:
        yield _held[-1]
    finally:
        for message in _held.pop():
            say(message)


class _Saying(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if _held and sys.stderr.isatty():  # A person waits, and no client.
            print(printable(record.getMessage()), file=sys.stderr, flush=True)
        else:
            say(record.getMessage())


@contextmanager
def logged_by_say() -> Iterator[None]:
    """So that what the package logs is held back too."""
    logger, handler = logging.getLogger("deap_dvrp"), _Saying()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
