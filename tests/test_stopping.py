"""Ctrl-C and SIGTERM end a study with its workers, and print no traceback."""

import os
import signal
import subprocess
import sys
import time

import pytest

from .naive import COMMAND, DATA

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
SLEEPER = """
import os, pathlib, time

def toolbox(era):
    pathlib.Path(f"{os.getpid()}.pid").touch()
    time.sleep(600)
"""


@pytest.mark.parametrize(("number", "send"), [(signal.SIGTERM, "kill"), (signal.SIGINT, "killpg")])
def test_a_stopped_study_takes_its_workers_along(tmp_path, number, send):
    (tmp_path / "sleeper.py").write_text(SLEEPER)
    (tmp_path / "s.toml").write_text(
        'instances = "uniform-30.csv"\nalgorithms = "sleeper:toolbox"\nclairvoyant.algorithms = []'
    )
    with subprocess.Popen(
        [*COMMAND, "study", "s.toml", "--data", DATA],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as study:
        while not (workers := list(tmp_path.glob("*.pid"))):
            assert study.poll() is None
            time.sleep(0.05)
        getattr(os, send)(study.pid, number)
        errors = study.communicate(timeout=60)[1]
    assert study.returncode == 130 and b"Traceback" not in errors
    with pytest.raises(ProcessLookupError):
        os.kill(int(workers[0].stem), 0)


def test_a_signal_during_start_up_prints_no_traceback():
    script = """
import os, signal, sys
sys.addaudithook(
    lambda event, args: event == "import" and args[0] == "numpy" and os.kill(os.getpid(), 15)
)
from deap_dvrp._cli import main
main(["--version"])
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "interrupted\n")


@pytest.mark.parametrize("workers", [1, 2])
def test_a_kernel_that_runs_on_does_not_keep_a_command_from_ending(tmp_path, workers):
    """Each run of annealing would take hours."""
    script = """
import os, signal, sys, threading
from deap_dvrp._cli import main
from deap_dvrp._search import compiling, walk

def endless(steps, *rest):
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGTERM]).start()
    return cooling(10**11, *rest)

compiling.compile_kernels()
cooling, walk.Cooling = walk.Cooling, endless
main(["solve", sys.argv[1], "--workers", sys.argv[2]])
"""
    command = [sys.executable, "-c", script, DATA / "uniform-30.csv", str(workers)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=200)
    assert done.returncode == 130 and done.stderr.endswith("interrupted\n")
