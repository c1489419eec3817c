import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import deap_dvrp as dvrp

from ..naive import DATA


def rows(path):
    with open(path, newline="", encoding="utf-8-sig") as file:
        return [",".join(row) for row in csv.reader(file)]


def test_schedule_and_fronts_show_clock_times_and_keep_ids_text(tmp_path):
    instance = dvrp.Instance.from_coordinates(
        [(0, 0), (10, 0), (99, 0)], ids=["Hof", "=1+1", "@Ü"], mandatory=[0, 1, 0]
    )
    run = dvrp.solve(replace(instance, day_start="23:45:00"), decide=dvrp.greed(0))
    dvrp.write_schedule(run, tmp_path / "schedule.csv")
    dvrp.write_fronts(run, tmp_path / "fronts.csv")
    assert rows(tmp_path / "schedule.csv")[1:] == [
        "0,1,'=1+1,planned,23:45:00,23:55:00,23:55:00,23:55:00,23:55:00,,,,,10.0,0.0,,,,",
        "0,2,Hof,depot,23:55:00,00:05:00 +1d,,,,,,,,0.0,0.0,,20.0,20.0,0.0",
        ",,'@Ü,declined,,,,,,,,,,99.0,0.0,"
        "serving it on vehicle 0 would end the day 178 min later and cost 178 more,,,",
    ]
    assert rows(tmp_path / "fronts.csv")[1:] == [
        "0,23:45:00,0,00:05:00 +1d,1,yes,20.0,20.0,1,0.0",
        "0,23:45:00,1,03:03:00 +1d,0,no,198.0,198.0,1,0.0",
    ]


def test_requests_are_a_poisson_process():
    instance = dvrp.generate_instance(2000, dynamic=0.75, horizon=3000, seed=1)
    times = sorted(
        customer.request_time for customer in instance.customers if not customer.mandatory
    )
    assert len(times) == 1500 and times[0] > 0
    assert times[-1] == pytest.approx(3000, rel=0.1)
    assert stats.kstest(np.diff(times) / 2, "expon").pvalue > 0.01


@pytest.mark.parametrize("clusters", [2, 3, 10])
def test_clusters_are_separate_and_on_a_latin_hypercube(clusters):
    points = dvrp.generate_instance(300, clusters=clusters, size=1, seed=clusters)._travel.points[
        2:
    ]
    labels = np.arange(300) % clusters
    apart, together = np.linalg.norm(points[:, None] - points, axis=2), labels[:, None] == labels
    assert apart[together].max() < apart[~together].min()
    cells = np.array([points[labels == k].mean(axis=0) for k in range(clusters)]) * clusters // 1
    assert np.sort(cells, axis=0).T.tolist() == [list(range(clusters))] * 2


def test_the_shipped_instance_is_what_its_command_makes(cli):
    assert cli("generate", "--seed", 1)[1] == (DATA / "uniform-100.csv").read_text()
    assert (
        dvrp.read_instance(DATA / "uniform-100.csv").places == dvrp.generate_instance(seed=1).places
    )


def test_geojson_cuts_a_line_at_the_antimeridian(tmp_path):
    day = dvrp.Instance.from_coordinates([(-16, 179), (-20, -177)], geographic=True)
    dvrp.write_geojson(dvrp.solve(day, eras=1), tmp_path / "map.json")
    assert json.loads((tmp_path / "map.json").read_text())["features"][0]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [
            [[179, -16], [180, -17]],
            [[-180, -17], [-177, -20], [-180, -17]],
            [[180, -17], [179, -16]],
        ],
    }
