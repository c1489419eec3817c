"""A `toolbox.map` on threads, for kernels that release the GIL."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from time import perf_counter
from typing import Any

import numpy as np
from deap import base

#: An evaluation that takes fewer seconds is quicker than waking a thread.
QUICK = 5e-4
#: How the names of the threads begin.
NAME = "deap-dvrp worker"


@contextmanager
def thread_map(
    workers: int, toolbox: base.Toolbox | None = None
) -> Iterator[Callable[..., list[Any]]]:
    """Yield a map whose results come in order. The calling thread is one of the workers."""
    with ThreadPoolExecutor(max(1, workers - 1), NAME) as pool:

        def share_out(function: Callable[[Any], Any], jobs: list[Any]) -> list[Any]:
            results: list[Any] = [None] * len(jobs)
            todo = iter(range(len(jobs)))

            def work() -> None:
                try:
                    for index in todo:
                        results[index] = function(jobs[index])
                finally:
                    list(todo)  # After an error or Ctrl-C, the others take no new job.

            helpers = [pool.submit(work) for _ in range(min(workers, len(jobs)) - 1)]
            work()
            for helper in helpers:
                helper.result()
            return results

        draws = False

        def mapper(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
            nonlocal draws
            jobs = list(items)
            if toolbox is None or function is not toolbox.evaluate or not jobs:
                return share_out(function, jobs)
            began, first = perf_counter(), function(jobs[0])
            if not draws and perf_counter() - began > QUICK:
                before = _generators()
                rest = share_out(function, jobs[1:])
                if _generators() == before:
                    return [first, *rest]
                draws = True  # Then the order of the calls matters, so they are made again.
                random.setstate(before[0])
                np.random.set_state(before[1])
            return [first, *map(function, jobs[1:])]

        yield mapper


def _generators() -> tuple[Any, Any]:
    name, key, *rest = np.random.get_state()
    return random.getstate(), (name, np.asarray(key).tolist(), *rest)
