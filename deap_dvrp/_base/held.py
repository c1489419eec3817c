"""Holds warnings back, for each thread by itself.

Python's own way changes what all threads see, and goes wrong if two of them end it out of turn.
"""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

_turn, _catching = threading.Lock(), ExitStack()
#: By thread, the lists of the blocks that it is in.
_held: dict[int, list[list[Warning]]] = {}


@contextmanager
def holding_warnings() -> Iterator[list[Warning]]:
    """Those that this thread gives within the block go into the list, and nowhere else."""
    thread, own = threading.get_ident(), list[Warning]()
    with _turn:
        if not _held:
            _catch()
        _held.setdefault(thread, []).append(own)
    try:
        yield own
    finally:
        with _turn:
            _held[thread].pop()
            if not _held[thread]:
                del _held[thread]
            if not _held:
                _catching.close()


def _catch() -> None:
    _catching.enter_context(warnings.catch_warnings())
    usual = warnings.showwarning

    def show(message: Any, *rest: Any, **more: Any) -> None:
        if lists := _held.get(threading.get_ident()):
            lists[-1].append(message)
        else:
            usual(message, *rest, **more)

    warnings.simplefilter("always")
    warnings.showwarning = show


def for_users(held: list[Warning]) -> list[str]:
    """Each text once, without those that are for programmers."""
    return list(dict.fromkeys(str(each) for each in held if isinstance(each, UserWarning)))
