"""`check` reads a day without searching, and a config stands for its flags."""

import io
import subprocess
import sys
from pathlib import Path

import pytest

import deap_dvrp as dvrp

STORED = Path(__file__).parent / "stored"
STOPS = """Order,Lat,Lon,Slot,Qty,Note
Depot,50,8,,,
A,50.01,8,9-11,4,\x1b[31m
B,50.02,8,,40,
C,51,8,before 9,1,
"""
FLAGS = "--speed", "30km/h", "--day-start", "08:00", "--column", "delivery=Qty"


@pytest.fixture
def day(cli):
    Path("day.csv").write_text(STOPS)
    Path("vans.csv").write_text("Van,Payload,Hours\nRed,10,8-16\n")


def test_it_says_what_it_understood(cli, day):
    code, out, _ = cli("check", "day.csv", "--fleet", "vans.csv", *FLAGS)
    rows = [line.split() for line in out.splitlines()]
    assert code == 0 and "window = 'Slot' (clock)" in out and "(30 km/h)" in out
    assert ["A", "mandatory", "50.01,", "8", "09:00-11:00", "4"] in rows
    assert ["Red", "Depot", "Depot", "08:00-16:00", "10"] in rows
    assert out.endswith("of their own:\ntoo heavy: B\ncannot be reached in its window: C\n")


def test_it_does_not_compile_the_search(day, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    command = [sys.executable, "-m", "deap_dvrp", "check", "day.csv", *FLAGS]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and "Compiling the search" not in done.stderr
    assert {path.name.partition(".")[0] for path in tmp_path.rglob("*.nbc")} == {"reach"}


def test_a_config_gives_the_run_of_its_flags_from_any_folder(cli, day, monkeypatch):
    flags = "--fleet", "vans.csv", *FLAGS, "--seed", 3, "--knee", "--promise"
    Path("sub").mkdir()
    assert cli("check", "day.csv", *flags, "--save", "sub/my.toml")[0] == 0
    cli("solve", "day.csv", *flags, "--output", "a.json")
    monkeypatch.chdir("sub")
    cli("solve", "../day.csv", "--config", "my.toml", "--output", "b.json")
    assert (run := dvrp.Run.load("b.json")) == dvrp.Run.load("../a.json")
    found = dvrp.check("../day.csv", config="my.toml")
    assert dvrp.solve(found.instance, found.vehicles, **found.options) == run
    assert found.unservable == {"B": "too heavy", "C": "cannot be reached in its window"}
    beside = "--vehicles", 2, "--greed", 1, "--no-promise", "--column", "window="
    cli("solve", "../day.csv", "--config", "my.toml", *beside, "--output", "c.json")
    other = dvrp.Run.load("c.json")
    own = [other.settings[name] for name in ("vehicles", "decide", "promise", "seed")]
    assert own == [2, "greed(1.0)", False, 3] and set(other.statuses.values()) == {"served"}


def test_every_command_takes_what_it_has_a_use_for(cli, day, feed):
    cli("check", "day.csv", *FLAGS, "--no-details", "--eras", 1, "--save", "my.toml")
    feed({"event": "plan"}, {"event": "commit", "plan": 0})
    _, out, said = cli("dispatch", "day.csv", "--config", "my.toml", "--state", "state")
    assert out.count('"ok": true') == 2 and "no use for eras" in said
    cli("solve", "day.csv", *FLAGS, "--output", "run.json")
    assert cli("export", "run.json", "--config", "my.toml", "--schedule", "s.csv")[0] == 0
    assert "Note" not in Path("s.csv").read_text("utf-8")


def test_version_1_is_read(day):
    found = dvrp.check("day.csv", config=STORED / "config-1.toml")
    assert (found.vehicles, found.instance.place("B").delivery) == (2, 40)
    found.save("again.toml")
    assert Path("again.toml").read_text() == (STORED / "config-1.toml").read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sped = 3", "did you mean speed"),
        ("vehicles = 'two'", "vehicles must be a whole number, not 'two'"),
        ("[columns]\nid = 3", "each of columns must be text"),
        ("speed = 30km/h", "not TOML"),
        ("version = 2", "format version 2"),
        ("format = 'deap-dvrp-study'", "not a deap-dvrp-config file"),
        ("day-start = '8:00'\nday_start = '9:00'", "given twice"),
    ],
)
def test_a_bad_config_names_its_cause(cli, day, text, cause):
    Path("my.toml").write_text(text)
    code, _, said = cli("check", "day.csv", "--config", "my.toml")
    assert code == 2 and "my.toml" in said and cause in said


@pytest.mark.parametrize(
    ("column", "flags", "said"),
    [
        ("Note\nd,0,0,\na,1,0,ring", {"capacity": 5}, "a capacity, but no stop has a load"),
        ("demand\nd,0,0,\na,1,0,3", {}, "loads, but no vehicle has a capacity"),
        ("skills\nd,0,0,\na,1,0,gas", {}, "every vehicle has them all"),
        ("skills\nd,0,0,\na,1,0,gas", {"fleet": "id\nv\n"}, "no vehicle has these skills.*gas"),
        ("Note\nd,0,0,\na,1,0,ring", {"fleet": "id,skills\nv,gas\n"}, "no stop needs one"),
        ("Note\nd,0,0,\na,90,0,\nb,80,0,\nc,1,0,", {"shift_end": 99}, "is --speed right"),
    ],
)
def test_half_a_rule_and_a_slow_speed_are_spoken_of(column, flags, said):
    flags = {name: io.StringIO(own) if name == "fleet" else own for name, own in flags.items()}
    with pytest.warns(UserWarning, match=said):
        found = dvrp.check(io.StringIO(f"id,x,y,{column}\n"), depot="d", **flags)
    assert len(found.warnings) == 1


@pytest.mark.parametrize("number", ["9" * 5000, "0x" + "9" * 5000], ids=["decimal", "hexadecimal"])
def test_a_number_of_thousands_of_digits_is_named_for_what_it_is(number, tmp_path):
    (tmp_path / "day.toml").write_text(f"seed = {number}\n")
    with pytest.raises(dvrp.InputError, match="day.toml: a number has too many digits"):
        dvrp.check(io.StringIO("id,x,y\ndepot,0,0\n"), config=tmp_path / "day.toml")


def test_lines_are_counted_through_a_long_stretch_of_empty_rows():
    table = "id,x,y\ndepot,0,0\n" + ",,\n" * 5000 + "a,1,far\n"
    with pytest.raises(dvrp.InputError, match="line 5003: y must be"):
        dvrp.check(io.StringIO(table))


@pytest.mark.parametrize("rows", [1001, 101_000])
def test_a_fleet_past_the_limit_is_told_its_own_limit(rows):
    fleet = io.StringIO("id\n" + "".join(f"v{n}\n" for n in range(rows)))
    with pytest.raises(dvrp.InputError, match="the limit is 1,000 vehicles"):
        dvrp.check(io.StringIO("id,x,y\ndepot,0,0\n"), fleet=fleet)
