import csv
import io
import json
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

import pytest

import deap_dvrp as dvrp
from deap_dvrp._study.design import read_design
from deap_dvrp._study.executors import run_locally, run_on_dask
from deap_dvrp._study.inputs import Inputs

from .naive import DATA, ROOT

STUDY = """
instances = ["uniform-30.csv"]
vehicles = [1, 2]
deciders = ["greed(0)", "greed(1)"]
algorithms = ["memetic"]
eras = 3
evaluations = 200

[clairvoyant]
evaluations = 200
"""
OWN = """
import os, time
import deap_dvrp

def toolbox(era):
    time.sleep(0.1)
    return deap_dvrp.make_toolbox(era)

def failing(era):
    raise RuntimeError("no luck")

def dying(era):
    os._exit(1)
"""


def design(folder, text):
    (folder / "study.toml").write_text(text)
    return read_design(folder / "study.toml", DATA)


def table(name):
    with open(f"study-results/{name}.csv", newline="") as file:
        return list(csv.DictReader(file))


def stored():
    return {path: path.stat().st_mtime_ns for path in Path("study-results/runs").iterdir()}


def test_a_study_writes_its_comparison_goes_on_and_survives_failures(cli):
    Path("study.toml").write_text(STUDY)
    Path("first_own.py").write_text(OWN)
    assert cli("study", "study.toml", "--data", DATA)[0] == 0
    before, runs = stored(), table("runs")
    assert len(before) == len(runs) == 6
    assert [row["unserved"] for row in runs if row["decider"] == "greed(1)"] == ["0", "0"]
    assert len(table("indicators")) == 8 and len(table("fleet_tests")) == 1
    assert len(list(Path("study-results/figures").glob("*.png"))) == 6

    lost, cut, *kept = before
    lost.unlink()
    cut.write_text("{")
    own = '["memetic", "first_own:failing", "first_own:dying"]'
    Path("study.toml").write_text(
        'exclude = [{algorithm = "first_own:dying", vehicles = 2}]'
        + STUDY.replace('["memetic"]', own)
    )
    code, out, err = cli("study", "study.toml", "--data", DATA)
    assert code == 1 and "6 runs done, 6 failed" in out and "no luck" in err
    assert sum("died" in row["error"] for row in table("failures")) == 2
    assert all(stored()[path] == before[path] for path in kept)
    assert [row["makespan"] for row in table("runs")] == [row["makespan"] for row in runs]


def test_seeds_and_keys_follow_from_a_runs_own_settings(tmp_path):
    def jobs(text):
        return {(job.key, job.seed) for job in design(tmp_path, text).jobs}

    assert len({seed for _, seed in jobs(STUDY)}) == 6
    assert jobs(STUDY) < jobs(STUDY.replace("[1, 2]", "[3, 2, 1]"))
    assert not jobs(STUDY) & jobs(STUDY.replace("200", "300"))
    text = STUDY.replace('["memetic"]', '["second_own:toolbox"]')
    (tmp_path / "second_own.py").write_text("from second_helper import toolbox")
    (tmp_path / "second_helper.py").write_text(OWN)
    before = jobs(text)
    (tmp_path / "second_helper.py").write_text(OWN.replace("0.1", "0.2"))
    assert len(before & jobs(text)) == 2  # the clairvoyant ones


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("vehicles", "vehicle", "unknown key 'vehicle'"),
        ("greed(0)", "greed(2)", "greed(2)"),
        ("memetic", "nowhere:toolbox", "cannot load"),
        ("uniform-30", "missing", "no file matches"),
        ("eras = 3", "eras = ", "line 6"),
        ("eras = 3", "version = 5", "version 5"),
        ("eras = 3", "reading = {sped = 1}", "unknown key 'sped'"),
        ("uniform-30", "town-requests", "reading.day_start is needed"),
        ("eras = 3", "histories = {week = '*-100.csv'}", "give shift_end"),
    ],
)
def test_a_bad_study_is_refused_before_any_run(cli, old, new, cause):
    Path("study.toml").write_text(STUDY.replace(old, new))
    code, _, err = cli("study", "study.toml", "--data", DATA)
    assert code == 2 and cause in err and not Path("study-results").exists()


def test_the_shipped_full_design_is_the_papers(tmp_path):
    for number in range(50):
        (tmp_path / f"vrp_n100_{number}.csv").write_text("1,0,0,0\n2,1,1,0\n3,2,2,748\n")
    jobs = read_design(ROOT / "studies/paper.toml", tmp_path).jobs
    kinds = [(job.evaluations, job.era_length, job.algorithm) for job in jobs]
    assert kinds.count((65_000, 150, "paper")) == 50 * 3 * 3 * 30
    assert set(kinds) == {(65_000, 150, "paper"), (20_000_000, None, "paper")}


def test_a_version_1_study_file_opens():
    assert len(read_design(ROOT / "tests/stored/study-1.toml", DATA).jobs) == 10


def test_patterns_are_recursive_and_an_idle_exclude_is_pointed_out(tmp_path):
    (tmp_path / "a/b").mkdir(parents=True)
    (tmp_path / "a/b/deep.csv").write_text("1,0,0,0\n2,1,1,0\n")
    (tmp_path / "s.toml").write_text('instances = "**/*.csv"\nexclude = [{algorithm = "memtic"}]')
    with pytest.warns(UserWarning, match="matches no run: algorithm is 'memetic'"):
        assert {job.instance for job in read_design(tmp_path / "s.toml").jobs} == {"deep"}


def test_a_version_2_study_crosses_histories_on_a_day_with_rules(cli):
    assert (
        cli(
            "study",
            ROOT / "tests/stored/study-2.toml",
            "--data",
            DATA,
            "--output",
            "study-results",
            "--workers",
            1,
        )[0]
        == 0
    )
    runs = table("runs")
    assert [(row["history"], row["vehicles"]) for row in runs] == [("none", "3"), ("other", "3")]
    assert all(row["stranded"] == "0" and float(row["missed"]) > 0 for row in runs)


def test_a_version_3_study_measures_fronts_of_cost(cli):
    flags = "--data", DATA, "--output", "study-results", "--workers", 1
    assert cli("study", ROOT / "tests/stored/study-3.toml", *flags)[0] == 0
    for row in table("runs"):
        run = dvrp.Run.load(Path("study-results", row["file"]))
        driving = sum(stop.arrive - stop.depart for route in run.routes for stop in route)
        assert float(row["cost"]) == pytest.approx(driving) and float(row["missed"]) == 0
        assert float(row["reference_cost"]) > driving
    assert {"cost", "missed", "f1"} <= set(table("f1")[0])


FOURTH = """
import deap_dvrp as dvrp
stops = dvrp.per_tour(lambda tour: tour.distance + len(tour.rows), name="stops")
few = dvrp.per_tour(lambda tour: len(tour.rows) - 20, name="few")
idle = lambda population, toolbox: population[:4]
"""


def test_a_version_4_study_tests_an_algorithm_of_ones_own_against_ours(cli):
    Path("study.toml").write_text((ROOT / "tests/stored/study-4.toml").read_text())
    Path("fourth_own.py").write_text(FOURTH)
    assert cli("study", "study.toml", "--data", DATA, "--workers", 1)[0] == 0
    runs, tests = table("runs"), {row["measure"]: row for row in table("algorithm_tests")}
    for row in runs:
        run = dvrp.Run.load(Path("study-results", row["file"]))
        assert float(row["stops"]) == pytest.approx(run.distance + 30 - int(row["unserved"]))
        assert run.settings["seconds"] == {"memetic": None, "idle": 30}[row["algorithm"]]
    for measure, better in ("hypervolume", max), ("igd_plus", min), ("fitness_hypervolume", max):
        ours = [float(row[measure]) for row in runs if row["algorithm"] == "memetic"]
        means = [float(tests[measure][name]) for name in ("mean", "other_mean")]
        assert better(means) == means[0] == pytest.approx(sum(ours) / 3)
    assert float(tests["igd_plus"]["p"]) == pytest.approx(0.1)  # 2 of the 20 ways to rank 3 and 3


def test_a_cluster_without_workers_is_pointed_out(tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("deap_dvrp._study.executors.QUIET_SECONDS", 0.1)
    study = design(tmp_path, STUDY)
    with (
        distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        warnings.catch_warnings(),
        pytest.raises(UserWarning, match="no workers"),
    ):
        warnings.filterwarnings("error", "the scheduler")
        next(run_on_dask(study, study.jobs, cluster.scheduler_address))


def test_dask_gives_the_local_results_though_a_worker_is_killed(tmp_path):
    distributed = pytest.importorskip("distributed")
    (tmp_path / "third_own.py").write_text("from third_helper import toolbox")
    (tmp_path / "third_helper.py").write_text(OWN)
    study = design(tmp_path, STUDY.replace('["memetic"]', '["third_own:toolbox"]'))
    local = dict(run_locally(study, study.jobs, 2))
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        address = cluster.scheduler_address
        command = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--host",
            "127.0.0.1",
        ]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [
            subprocess.Popen(
                command, env=os.environ | {"PYTHONPATH": ""}, stderr=subprocess.DEVNULL
            )
            for _ in "ab"
        ]
        try:
            deadline = time.monotonic() + 60
            while len(cluster.scheduler.workers) < 2:
                assert time.monotonic() < deadline
                time.sleep(0.1)
            outcomes = run_on_dask(study, study.jobs, address)
            remote = dict([next(outcomes)])
            (tmp_path / "third_helper.py").unlink()  # The workers must have their own copy.
            workers[0].kill()
            remote.update(outcomes)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert remote == local and not any(isinstance(run, str) for run in local.values())


def test_what_goes_to_a_dask_worker_gives_the_same_run():
    table = (
        "id,type,x,y,weight,pallets,Driver,Note\nd,depot,0,0\na,,1,0,1,2,Z,ring\nb,,2,0,1,2,Z,\n"
    )
    inputs = Inputs(
        dvrp.read_instance(io.StringIO(table)), [dvrp.Vehicle("v", capacity={"pallets": 3})], []
    )
    sent = Inputs.from_json(json.loads(json.dumps(inputs.to_json())))
    assert sent.instance.details["a"]["Note"] == "ring"
    runs = [dvrp.solve(each.instance, each.fleet, seed=1) for each in (inputs, sent)]
    assert runs[0] == runs[1] and sorted(runs[1].statuses.values()) == ["served", "stranded"]
