"""Carries out jobs in local processes or on a Dask cluster. A job that fails stops no other."""

from __future__ import annotations

import asyncio
import json
import multiprocessing.resource_tracker
import os
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import ExitStack, contextmanager
from pathlib import Path

from loky import ProcessPoolExecutor
from loky.backend import resource_tracker

from .._base.errors import InputError
from .._model.runs.run import Run
from .._version import __version__
from .design import Design
from .inputs import Inputs, in_study_terms, study_warnings
from .job import Job, carry_out

#: A job's run, or why there is none.
Outcome = tuple[Job, Run | str]
CONNECT_SECONDS = 10
#: While nothing ends for so long, the study looks whether there are workers.
QUIET_SECONDS = 3


def _attempt(job: Job, inputs: Inputs, folder: str, version: str) -> Run | str:
    if version != __version__:
        return f"the worker has deap-dvrp {__version__}, not {version}"
    try:
        with study_warnings():
            run = carry_out(job, inputs, folder)
    except (Exception, SystemExit) as error:  # It may be the user's code.
        return in_study_terms(f"{type(error).__name__}: {error}")
    for era in run.eras:
        list.clear(era.logbook)  # Run files leave it out, so it need not travel.
    return run


def _attempt_apart(job: Job, inputs: Inputs, sources: dict[str, bytes], version: str) -> Run | str:
    """In a process of its own. A Dask worker's other threads draw from the global `random` too,
    which would make a seeded run differ from one time to the next."""
    with tempfile.TemporaryDirectory() as scratch:
        result = os.path.join(scratch, "run.json")
        folder = Path(scratch, "code")
        for path, text in sources.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_bytes(text)
        order = json.dumps([sys.path, vars(job), inputs.to_json(), str(folder), version, result])
        command = [sys.executable, "-c", f"from {__name__} import serve; serve()"]
        done = subprocess.run(command, input=order.encode(), stderr=subprocess.PIPE)
        if os.path.exists(result):
            return Run.load(result)
    lines = done.stderr.decode(errors="replace").strip().splitlines()
    return lines[-1] if lines else f"its process died (exit code {done.returncode})"


def serve() -> None:
    """The other side of `_attempt_apart`."""
    sys.path[:], job, inputs, folder, version, result = json.load(sys.stdin)
    outcome = _attempt(Job(**job), Inputs.from_json(inputs), folder, version)
    if isinstance(outcome, str):
        sys.exit(outcome)
    outcome.save(result)


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _starting_workers() -> Iterator[None]:
    """Processes started meanwhile do not hear Ctrl-C, even before they can ignore it."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    for tracker in resource_tracker, multiprocessing.resource_tracker:
        tracker.ensure_running()  # Starting one would lift the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def run_locally(design: Design, jobs: Sequence[Job], workers: int) -> Generator[Outcome]:
    """Each worker is a pool of its own, so that one that dies takes only its job with it."""
    todo = list(reversed(jobs))
    busy: dict[Future[Run | str], tuple[Job, ProcessPoolExecutor]] = {}
    idle: list[ProcessPoolExecutor] = []
    with ExitStack() as stack:
        while todo or busy:
            while todo and len(busy) < workers:
                if not idle:
                    idle.append(ProcessPoolExecutor(1, initializer=_ignore_interrupts))
                    stack.callback(idle[-1].shutdown, kill_workers=True)
                job, pool = todo.pop(), idle.pop()
                arguments = job, design.inputs_of(job), design.folder, __version__
                with _starting_workers():
                    busy[pool.submit(_attempt, *arguments)] = job, pool
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                job, pool = busy.pop(future)
                if future.exception() is None:
                    idle.append(pool)
                    yield job, future.result()
                else:
                    yield job, f"its process died ({type(future.exception()).__name__})"


def run_on_dask(design: Design, jobs: Sequence[Job], address: str) -> Generator[Outcome]:
    """Instances, the user's modules and results all travel through the scheduler."""
    try:
        from distributed import Client
        from distributed import wait as wait_for
    except ImportError as error:
        raise InputError('--scheduler needs the dask extra: pip install ".[dask]"') from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from error
    with client:
        waiting, deserted = {}, False
        for job in jobs:
            arguments = job, design.inputs_of(job), design.sources, __version__
            waiting[client.submit(_attempt_apart, *arguments, pure=False)] = job
        while waiting:
            try:
                done = wait_for(list(waiting), QUIET_SECONDS, "FIRST_COMPLETED").done
            except (TimeoutError, asyncio.TimeoutError):
                was, deserted = deserted, not client.nthreads()
                if deserted and not was:
                    warnings.warn(
                        "the scheduler has no workers, so the study waits; start one with "
                        f"`dask worker {address}`",
                        stacklevel=2,
                    )
                continue
            except CancelledError as error:
                raise InputError(
                    f"the scheduler at {address!r} is gone, or cannot import deap_dvrp; "
                    "the finished runs are kept"
                ) from error
            for future in done:
                try:
                    outcome = future.result()
                except Exception as error:  # Dask gave up on it, after it killed several workers.
                    outcome = f"{type(error).__name__}: {error}"
                yield waiting.pop(future), outcome
                future.release()
