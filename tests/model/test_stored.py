"""What users have stored must open. tests/stored keeps a file of each format version."""

import json
import os
import pickle

import numpy as np
import pytest

import deap_dvrp as dvrp

from ..naive import ROOT

STORED = ROOT / "tests" / "stored"


def test_run_round_trip(run, tmp_path):
    run.save(tmp_path / "run.json")
    assert dvrp.Run.load(tmp_path / "run.json") == run


@pytest.mark.parametrize("version", [1, 2, 3, "3-goods", "3-crews", 4])
@pytest.mark.parametrize("kind", [dvrp.Run, dvrp.Dispatcher])
def test_each_version_opens_whole(kind, version, tmp_path):
    name = f"{kind.__name__.lower()}-{version}.json"
    kind.load(STORED / name).save(tmp_path / name)
    old, new = (json.loads((folder / name).read_text()) for folder in (STORED, tmp_path))
    assert_holds_all_of(new, old | {"version": 4})


def assert_holds_all_of(new, old):
    if isinstance(old, dict):
        for name, value in old.items():
            assert_holds_all_of(new[name], value)
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_holds_all_of(*pair)
    else:
        assert new == old


@pytest.mark.skipif(np.__version__ < "2", reason="the arrays were pickled by NumPy 2")
@pytest.mark.parametrize(
    ("release", "order"), [(1, [6, 1, 7, 2, 5, 3, 0, 4]), (2, [2, 7, 1, 6, 0, 4, 3, 5])]
)
def test_individuals_pickled_by_a_release_load(release, order):
    """A walker, a parent and a plain one, pickled in the middle of a search."""
    walker, *others = pickle.loads((STORED / f"individuals-{release}.pickle").read_bytes())
    era = dvrp.Era.first(dvrp.generate_instance(8, seed=1), 2, clairvoyant=True)
    assert (walker.p.tolist(), walker.tags) == (order, ["mine"])
    assert walker.fitness.values == pytest.approx(dvrp.operators.evaluate(walker, era=era))
    population, _ = dvrp.evolve([walker, *others], dvrp.make_toolbox(era))
    assert min(plan.fitness.values[1] for plan in population) == 0


def test_version_1_dispatcher_goes_on():
    desk = dvrp.Dispatcher.load(STORED / "dispatcher-1.json")
    desk.request("late", node=3, mandatory=True)
    desk.commit(desk.plan(desk.now + 1)[0])
    assert desk.status("late") == "planned"


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text.replace('"version":1', '"version":9'), "format version 9"),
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
