import io
import json
import os
import random
import shutil

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import deap_dvrp as dvrp
from deap_dvrp._cli import main
from deap_dvrp._search import walk

matplotlib.use("Agg")
settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def seeded():
    random.seed(0)


@pytest.fixture
def line():
    """To be solved by hand: depot 0, then a 10, b 20 and c 30 on a line. Only a is mandatory; b
    asks at 5 and c at 25."""
    return dvrp.Instance.from_coordinates(
        [(0, 0), (10, 0), (20, 0), (30, 0)],
        ids=["depot", "a", "b", "c"],
        request_times=[0, 0, 5, 25],
    )


@pytest.fixture(scope="session")
def small():
    return dvrp.generate_instance(20, dynamic=0.6, horizon=250, service_time=2, seed=5)


@pytest.fixture(scope="session")
def run(small):
    return dvrp.solve(small, 2, eras=4, seed=1, evaluations=2000)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder; returns exit code, output and error output."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return call


@pytest.fixture
def feed(monkeypatch):
    """Puts events on standard input."""

    def put(*events):
        lines = "".join(json.dumps(event) + "\n" for event in events)
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(lines.encode())))

    return put


@pytest.fixture
def schedules(monkeypatch):
    """That of each run of annealing, as the walks make them."""
    seen, anneal = [], walk.anneal
    dvrp.compile_kernels()
    monkeypatch.setattr(walk, "anneal", lambda *args: seen.append(args[3]) or anneal(*args))
    return seen


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api")
    found = next(
        filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if found is None:
        give_up = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
        give_up("the pages' tests need Chromium on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found)
