"""Calls LKH through elkai, in bounded memory.

elkai never frees the text of a problem. So this process solves only the first problems itself, and
hands the later ones to a helper process that is replaced before it grows large.
"""

from __future__ import annotations

import atexit
import json
import os
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

#: One process is given this many matrix cells, of some 7 bytes each.
CELLS_PER_PROCESS = 4_000_000

# LKH may print, so the answers go to a copy of standard output.
_HELPER = """
import json, os, sys
answers = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)
sys.path[:] = json.loads(sys.argv[1])
from elkai import DistanceMatrix
try:
    for line in sys.stdin:
        print(DistanceMatrix(json.loads(line)).solve_tsp(runs=1), file=answers, flush=True)
except (BrokenPipeError, json.JSONDecodeError):
    os._exit(0)
"""


@cache
def lkh_solver() -> Callable[[list[list[int]]], Any] | None:
    """elkai's solver, if it is installed."""
    try:
        from elkai import DistanceMatrix
    except ImportError:
        return None
    return DistanceMatrix


class Lkh:
    """Finds round trips. Only one thread may use it at a time."""

    def __init__(self) -> None:
        self._own_cells = self._helper_cells = 0
        self._helper: subprocess.Popen[str] | None = None
        self._owner = os.getpid()

    def round_trip(self, costs: list[list[int]]) -> list[int]:
        solver, cells = lkh_solver(), len(costs) ** 2
        assert solver is not None
        if self._own_cells < CELLS_PER_PROCESS:
            self._own_cells += cells
            return list(solver(costs).solve_tsp(runs=1)[:-1])
        if self._helper_cells >= CELLS_PER_PROCESS or self._owner != os.getpid():
            self.close()
        self._helper_cells += cells
        try:
            return self._ask(costs)[:-1]
        except BaseException:  # An answer still on its way must not pass for the next one.
            self.close()
            raise

    def _ask(self, costs: list[list[int]]) -> list[int]:
        if self._helper is None:
            self._helper = subprocess.Popen(
                [sys.executable, "-c", _HELPER, json.dumps(list(map(str, sys.path)))],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                start_new_session=True,  # Ctrl-C is ours to handle. It ends when its input does.
            )
        assert self._helper.stdout is not None
        print(json.dumps(costs), file=self._helper.stdin, flush=True)
        if answer := self._helper.stdout.readline():
            return list(json.loads(answer))
        raise RuntimeError(f"LKH's helper process died (exit code {self._helper.wait()})")

    def close(self) -> None:
        """End the helper, unless it belongs to the process that this one was forked from."""
        helper, self._helper, self._helper_cells = self._helper, None, 0
        if helper is not None and self._owner == os.getpid():
            helper.kill()
            helper.communicate()
        self._owner = os.getpid()


@cache
def shared_lkh() -> Lkh:
    lkh = Lkh()
    atexit.register(lkh.close)
    return lkh
