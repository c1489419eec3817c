"""A damaged file gives a result or our own error, and nothing else."""

import gzip
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp

from ..naive import ROOT
from .test_roads import GRAPHML, NODES
from .test_tables import CLEAN, COMMAS, FORMS, MATRIX
from .test_tsplib import HEAD, VRP


def xlsx():
    buffer = io.BytesIO()
    FORMS["xlsx"](CLEAN).save(buffer)
    return buffer.getvalue()


SAMPLES = {
    "table": (CLEAN, {}),
    "commas": (COMMAS, {}),
    "times": (CLEAN.replace("90", "2026-03-02T09:30+01:00"), {}),
    "paper": ("1,6.5,8,0\n2,1,2,0\n3,9,7,55.5\n", {}),
    "utf-16": (CLEAN.encode("utf-16"), {}),
    "gzip": (gzip.compress(CLEAN.encode(), mtime=0), {}),
    "xlsx": (xlsx(), {}),
    "vrplib": (VRP, {}),
    "explicit": (
        HEAD.format("TSP", "EXPLICIT")
        + "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3\n",
        {},
    ),
    "matrix": (MATRIX, {"matrix": CLEAN}),
    "roads": (GRAPHML, {"roads": NODES}),
}
splinters = st.sampled_from(
    [b"", b"\n", b",", b";", b'"', b"-", b":", b"0", b"9e999", b"nan", b" ", b"<"]
) | st.binary(max_size=3)
damages = st.lists(
    st.tuples(st.integers(0, 10_000), st.sampled_from([0, 1, 2, 5, 20, 10**6]), splinters),
    min_size=1,
    max_size=3,
)


def damaged(content, edits):
    content = content.encode() if isinstance(content, str) else content
    for where, length, splinter in edits:
        at = where * 7919 % (len(content) + 1)
        content = content[:at] + splinter + content[at + length :]
    return content


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("sample", SAMPLES)
@settings(max_examples=150)
@given(edits=damages)
def test_instances(sample, edits, tmp_path):
    content, beside = SAMPLES[sample]
    path, options = tmp_path / "damaged", {}
    path.write_bytes(damaged(content, edits))
    for option, places in beside.items():
        options[option], path = path, tmp_path / "places"
        path.write_bytes(places.encode())
    try:
        instance = dvrp.read_instance(path, day_start="8:00", **options)
    except dvrp.InputError as error:
        assert str(tmp_path) in str(error)
    else:
        assert all(time >= 0 for time in instance.leg_times([p.id for p in instance.places]))


@settings(max_examples=150)
@given(edits=damages)
def test_runs(edits, tmp_path):
    (tmp_path / "run.json").write_bytes(
        damaged((ROOT / "tests/stored/run-1.json").read_bytes(), edits)
    )
    try:
        run = dvrp.Run.load(tmp_path / "run.json")
    except dvrp.InputError as error:
        assert "run.json" in str(error)
    else:
        assert len(run.schedule(-1)) == len(run.routes)
