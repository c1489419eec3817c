from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import deap_dvrp as dvrp
from deap_dvrp import plots


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture
def day(line):
    return dvrp.solve(line, eras=2, era_length=6, decide=dvrp.greed(1))


def test_tours_draw_the_planned_part_bold(day, ax):
    assert plots.plot_tours(day, ax) is ax
    fixed, planned = (
        line for line in ax.lines if line.get_linestyle() == "-" and len(line.get_xdata())
    )
    assert (list(fixed.get_xdata()), list(planned.get_xdata())) == ([0, 10], [10, 20, 0])
    assert planned.get_linewidth() >= 2 * fixed.get_linewidth()


def test_fronts_mark_the_chosen_plans(day, ax):
    plots.plot_fronts(day, ax)
    assert [(text.get_text(), text.get_position()) for text in ax.texts] == [
        ("E0", (20, 2)),
        ("E1", (40, 1)),
    ]


def test_timeline_ends_at_the_makespan(day, ax):
    assert plots.plot_timeline(day, ax, plan=0).dataLim.x1 == 20


def test_tour_grid_has_a_row_per_era_and_a_column_per_vehicle(run):
    assert plots.plot_tour_grid(run, [0, 1, -1])[2, 1].get_title() == "era 3, vehicle 1"


def test_box_plots_keep_names_text(ax):
    plots.plot_f1_measure(
        {r"$\frac$": {"a": [1, 2, 9, np.nan]}}, ax
    ).figure.draw_without_rendering()
    assert [2, 2] in [list(line.get_xdata()) for line in ax.lines]


@pytest.mark.parametrize(
    ("name", "start"), [("a.png", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_formats(cli, run, name, start):
    run.save("run.json")
    assert cli("plot", "run.json", "--output", name)[0] == 0
    assert Path(name).read_bytes().startswith(start)


def test_animation(cli, day):
    day.save("run.json")
    assert cli("plot", "run.json", "--output", "day.gif")[0] == 0
    with Image.open("day.gif") as image:
        assert image.n_frames == 60


def test_a_run_without_coordinates_gets_fronts_and_timelines(cli):
    dvrp.solve(dvrp.Instance.from_matrix([[0, 1], [2, 0]])).save("run.json")
    assert cli("plot", "run.json")[0] == 0 and Path("run.png").exists()
    assert "no coordinates" in cli("plot", "run.json", "--kind", "tours")[2]
