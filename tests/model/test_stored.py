"""What users have stored must open. tests/stored keeps a file of each format version."""

import json
import os

import pytest

import deap_dvrp as dvrp

from ..naive import ROOT

STORED = ROOT / "tests" / "stored"


def test_run_round_trip(run, tmp_path):
    run.save(tmp_path / "run.json")
    assert dvrp.Run.load(tmp_path / "run.json") == run


@pytest.mark.parametrize(
    ("kind", "name"), [(dvrp.Run, "run-1.json"), (dvrp.Dispatcher, "dispatcher-1.json")]
)
def test_version_1_opens_whole(kind, name, tmp_path):
    kind.load(STORED / name).save(tmp_path / name)
    assert json.loads((tmp_path / name).read_text()) == json.loads((STORED / name).read_text())


def test_version_1_dispatcher_goes_on():
    desk = dvrp.Dispatcher.load(STORED / "dispatcher-1.json")
    desk.request("late", node=3, mandatory=True)
    desk.commit(desk.plan(desk.now + 1)[0])
    assert desk.status("late") == "planned"


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text.replace('"version":1', '"version":2'), "format version 2"),
        (lambda text: text[:500], "line 1: not JSON, or cut off"),
        (lambda text: "", "empty"),
        (lambda text: "[]", "not a deap-dvrp-run file"),
        (lambda text: text.replace('"chosen":0', '"chosen":99'), "chosen"),
        (lambda text: text.replace('"tours":[[', '"tours":[["nobody",', 1), "damaged"),
    ],
)
def test_damaged_run_files(damage, cause, tmp_path):
    (tmp_path / "run.json").write_text(damage((STORED / "run-1.json").read_text()))
    with pytest.raises(dvrp.InputError, match=cause):
        dvrp.Run.load(tmp_path / "run.json")


def test_failed_write_leaves_the_old_file(run, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "run.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(dvrp.InputError, match="No space left"):
        run.save(tmp_path / "run.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
