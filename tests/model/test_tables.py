"""Tables in and out: DataFrames, open files, notebooks."""

import io

import pandas as pd
import pytest

import deap_dvrp as dvrp

from ..naive import DATA


@pytest.mark.parametrize(
    "source",
    [
        pd.read_csv,
        lambda path: pd.read_csv(path, index_col="id"),
        lambda path: pd.read_csv(path).convert_dtypes(),
        lambda path: io.StringIO(path.read_text()),
        lambda path: io.BytesIO(path.read_bytes()),
    ],
)
def test_frames_and_open_files_read_like_paths(source):
    path = DATA / "uniform-30.csv"
    found, expected = dvrp.read_instance(source(path)), dvrp.read_instance(path)
    assert found.places == expected.places
    assert found.leg_times(["1", "2"]) == expected.leg_times(["1", "2"])


def test_an_error_in_a_frame_names_it():
    frame = pd.DataFrame({"type": ["depot", ""], "x": [0, None], "y": [0, 1]})
    with pytest.raises(dvrp.InputError, match="the DataFrame, line 3: x must"):
        dvrp.read_instance(frame)


def test_results_as_frames_and_in_notebooks(run):
    era = run.eras[2]
    assert era.front.to_frame()["makespan"].tolist() == [plan.makespan for plan in era.front]
    assert run.to_frame()["unserved"].tolist() == [era.plan.unserved for era in run.eras]
    assert run.schedule(-1).to_frame()["arrive"].max() == run.makespan
    for shown in run, era, era.front, era.plan, run.schedule(-1):
        assert len(repr(shown)) < 100
    odd = dvrp.Front((dvrp.Plan(1, 0, (("<b>",),)),) * 50)._repr_html_()
    assert "<b>" not in odd and odd.count("<tr>") == 22


def test_a_logbook_prints_also_when_empty_or_loaded(run, tmp_path):
    run.save(tmp_path / "run.json")
    assert "evaluations" in str(run.eras[0].logbook)
    assert "no generations" in str(dvrp.Run.load(tmp_path / "run.json").eras[0].logbook)
