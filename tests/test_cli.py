import io
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import deap_dvrp as dvrp

from .naive import COMMAND, DATA, assert_drivable

LINE = (
    "id,type,x,y,request_time\ndepot,depot,0,0,0\n"
    "a,customer,10,0,0\nb,customer,20,0,5\nc,customer,30,0,5\n"
)


def test_generate_solve_export(cli):
    assert (
        cli("generate", "--customers", 12, "--clusters", 2, "--seed", 1, "--output", "day.csv")[0]
        == 0
    )
    code, out, err = cli(
        "solve",
        "day.csv",
        "--vehicles",
        2,
        "--seed",
        1,
        "--output",
        "run.json",
        "--schedule",
        "a.csv",
    )
    run, instance = dvrp.Run.load("run.json"), dvrp.read_instance("day.csv")
    assert code == 0 and "(7 of 7)" in err and f"done at {run.makespan:.2f}" in out
    assert run == dvrp.solve(instance, 2, seed=1)
    assert_drivable(run, instance)
    assert cli("export", "run.json", "--schedule", "b.csv")[0] == 0
    assert Path("a.csv").read_text() == Path("b.csv").read_text()


@pytest.mark.parametrize(
    ("flags", "name"),
    [
        ("--greed 0,1", "per_era([greed(0.0), greed(1.0)])"),
        ("--population-greed 0", "population_greed(0.0)"),
        ("--most-served 40", "most_served(40.0)"),
        ("--knee", "knee()"),
        ("--random-choice", "random_choice()"),
    ],
)
def test_decision_flags(cli, flags, name):
    Path("day.csv").write_text(LINE)
    cli("solve", "day.csv", "--eras", "requests", "--output", "run.json", *flags.split())
    assert dvrp.Run.load("run.json").settings["decide"] == name


def test_output_shows_clock_times_late_requests_and_no_control_characters(cli):
    Path("day.csv").write_text(LINE.replace("\na,", "\n\x1b[2Ja,"))
    out = cli("solve", "day.csv", "--eras", 1, "--day-start", "8:00")[1]
    assert "done at 08:20:00: depot > \\x1b[2Ja > depot" in out
    assert "after the last era: b, c" in out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("solve missing.csv", "missing.csv: cannot be read"),
        ("solve day.csv --output nowhere/run.json", "nowhere/run.json: cannot be written"),
        ("solve day.csv --output .", "is a folder"),
        ("solve day.csv --fronts day.csv", "would overwrite"),
        ("solve day.csv --vehicles 0", "vehicles"),
        ("solve day.csv --greed 2", "greed"),
        ("solve day.csv --checkpoint other.json", "not a deap-dvrp-dispatcher file"),
        ("plot day.csv", "not JSON"),
        ("generate --dynamic 2", "dynamic"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, arguments, cause):
    Path("day.csv").write_text(LINE)
    Path("other.json").write_text("{}")
    code, out, err = cli(*arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1) and cause in err
    assert Path("day.csv").read_text() == LINE and Path("other.json").read_text() == "{}"


def test_interactive_choice(cli, monkeypatch):
    Path("day.csv").write_text(LINE)
    monkeypatch.setattr(sys, "stdin", io.StringIO("7\n2\n"))
    code, _, err = cli("solve", "day.csv", "--eras", 2, "--interactive", "--output", "run.json")
    assert code == 0 and err.count("+20.00") == 2 and "'7' is not one of the plans" in err
    assert dvrp.Run.load("run.json").makespan == 60


def test_ctrl_c_keeps_the_finished_eras(tmp_path):
    command = [*COMMAND, "solve", DATA / "uniform-30.csv", "--seconds", "1", "--workers", "2"]
    command += ["--output", "run.json", "--checkpoint", "day.json"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a terminal
    ) as process:
        next(line for line in process.stderr if "era 0" in line)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert 1 <= len(dvrp.Run.load(tmp_path / "run.json").eras) < 7
    assert dvrp.Dispatcher.load(tmp_path / "day.json").eras


def test_the_terminal_explains_its_table_and_names_whom_it_counts(cli, tmp_path):
    (tmp_path / "day.csv").write_text(
        "id,type,x,y,request_time\nd,depot,0,0,0\na,,1,0,0\nfar,,90,0,1\nlate,,2,0,9\n"
    )
    lines = cli("solve", "day.csv", "--eras", 2, "--era-length", 1, "--greed", 0)[1].splitlines()
    assert lines[0].startswith("Each row is an era") and "unserved: optional" in " ".join(lines)
    assert lines[-4:] == [
        "At the end of the day: 1 served, 1 unserved, 1 too late",
        "unserved, serving it on vehicle 0 would end the day 178 later and cost 178 more: far",
        "too late, asked after the last era: late",
        "Wrote no file. --output and --drivers would keep this day.",
    ]


def test_the_routes_of_a_very_large_day_are_not_listed(cli):
    rows = "".join(f"c{i},customer,{i % 50},{i // 50}\n" for i in range(2100))
    Path("big.csv").write_text("id,type,x,y\nyard,depot,0,0\n" + rows)
    code, out, _ = cli("solve", "big.csv", "--objectives", "cost", "--evaluations", 1)
    assert code == 0 and "2,101 stops" in out and "2100 served" in out and "c1234" not in out
