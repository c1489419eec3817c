"""A `toolbox.map` on threads, for kernels that release the GIL."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from ..operators import evaluate


@contextmanager
def thread_map(workers: int) -> Iterator[Callable[..., list[Any]]]:
    """Yield a map whose results come in order. The calling thread is one of the workers."""
    with ThreadPoolExecutor(workers - 1) as pool:

        def mapper(function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
            if getattr(function, "func", None) is evaluate:
                return list(map(function, items))  # It is quicker than waking a thread.
            jobs = list(items)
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

        yield mapper
