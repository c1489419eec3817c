"""The JSON protocol, and the process that speaks it."""

import io
import json
import resource
import shutil
import subprocess
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import deap_dvrp as dvrp
from deap_dvrp._dispatch.protocol import MAX_LINE_BYTES, Session, lines_of
from deap_dvrp._dispatch.resume import resume
from deap_dvrp._dispatch.storage.store import Store

from .. import crashing
from ..crashing import kill_trial, start
from ..naive import COMMAND, DATA, ROOT

REQUEST = {"event_id": "e1", "event": "request", "id": "n", "x": 5, "y": 0}


def session_on(path, instance, *fleet, **options):
    path.parent.mkdir(exist_ok=True)
    desk = dvrp.Dispatcher(instance, *fleet, seed=1, **options)
    return Session(desk, resume(path, desk, {}))


@pytest.fixture
def session(line, tmp_path):
    return session_on(tmp_path / "day" / "state.json", line)


def send(session, event):
    return json.loads(session.reply(json.dumps(event).encode()))


def test_a_day_and_its_answers(session):
    assert send(session, REQUEST) == {"event_id": "e1", "ok": True}
    assert send(session, {"event": "plan", "now": 0})["front"][0]["makespan"] == 20
    assert send(session, {"event": "commit", "plan": 0})["routes"][0][-1]["arrive"] == 20
    assert send(session, {"event": "status", "now": 30})["statuses"]["n"] == "served"


def test_an_event_sent_again_is_applied_once(session, line, tmp_path):
    first = send(session, REQUEST)
    restarted = session_on(tmp_path / "day" / "state.json", line)
    assert send(restarted, REQUEST) == first
    assert "another event" in send(restarted, REQUEST | {"x": 6})["error"]
    assert len(restarted.desk.instance.customers) == 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"{oops", "not JSON"),
        (b"\xff\xfe\xfd", "not UTF-8"),
        (b'{"event": "plan", "now": "9:00"}', "--day-start"),
        (b'{"event": "correct", "id": "a", "time": 1}', "cannot change 'time'"),
        (b"[1]", "expected an object"),
        (b'{"event": ["plan"]}', "event must be one of"),
        (b'{"event": "plan", "when": 3}', "no field 'when'"),
        (b'{"event": "plan", "now": NaN}', "finite"),
        (b'{"event": "cancel"}', "needs 'id'"),
        (b'{"event": "cancel", "id": {}}', "unknown id"),
        (b'{"event": "commit", "plan": 0}', "plan first"),
        (b'{"event": "request", "id": "n", "x": "five", "y": 0}', "x must be"),
        (b'{"event": "plan", "event_id": []}', "event_id"),
    ],
)
def test_a_bad_line_gets_an_error_and_the_day_goes_on(session, text, cause):
    answer = json.loads(session.reply(text))
    assert answer["ok"] is False and cause in answer["error"]
    assert send(session, REQUEST)["ok"]


@pytest.mark.parametrize("trouble", ["away", "full"])
@pytest.mark.parametrize("failing", range(4))
def test_an_event_that_cannot_be_written_has_not_happened(line, tmp_path, trouble, failing):
    events = [
        REQUEST,
        {"event": "plan"},
        {"event": "commit", "plan": -1},
        {"event": "cancel", "id": "a"},
    ]
    hit, unhurt = (session_on(tmp_path / name / "state", line) for name in ("day", "other"))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    for number, event in enumerate(events):
        event = event | {"event_id": number}
        if number == failing:
            status = send(hit, {"event": "status"})
            if trouble == "away":
                (tmp_path / "day").rename(tmp_path / "away")
            else:
                resource.setrlimit(resource.RLIMIT_FSIZE, (1, limits[1]))
            try:
                refused = [send(hit, event), send(hit, event | {"event_id": None})]
            finally:
                resource.setrlimit(resource.RLIMIT_FSIZE, limits)
            if trouble == "away":
                (tmp_path / "away").rename(tmp_path / "day")
            assert all("cannot be" in answer["error"] for answer in refused)
            assert send(hit, {"event": "status"}) == status
        assert send(hit, event) == send(unhurt, event)
    assert dvrp.Dispatcher.load(tmp_path / "day/state").run() == unhurt.desk.run()


def test_a_save_that_fails_after_it_reached_the_disk_is_not_applied_twice(session, monkeypatch):
    def late_failure(*arguments):
        save(*arguments)
        raise dvrp.InputError("the folder could not be synced")

    save = Store.save
    with monkeypatch.context() as patch:
        patch.setattr(Store, "save", late_failure)
        assert not send(session, REQUEST)["ok"]
    assert send(session, REQUEST)["ok"] and len(session.desk.instance.customers) == 4


def test_clock_times_rules_and_every_live_event(line, tmp_path):
    session = session_on(tmp_path / "state", replace(line, day_start="08:00:00"), shift_end="12:00")
    for event, expected in [
        ({"event": "plan", "now": "08:00"}, {"time": 0}),
        ({"event": "commit", "plan": "most_served"}, {"plan": 0}),
        ({"event": "arrived", "vehicle": "0", "id": "a", "now": "08:15"}, {"late": []}),
        ({"event": "request", "id": "n", "x": 1, "y": 0, "time": "08:14"}, {"time": 15}),
        ({"event": "quote", "x": 15, "y": 0, "window_end": "08:20"}, {"arrive": 20, "added": 10}),
        ({"event": "correct", "id": "n", "window_end": "09:00"}, {"vehicle": None}),
        ({"event": "join", "id": "spare", "shift_start": "09:00"}, {"vehicle": 1}),
        ({"event": "finished", "vehicle": 0, "id": "a", "now": "11:55"}, {"late": ["depot"]}),
    ]:
        assert send(session, event).items() >= (expected | {"ok": True}).items()


def test_a_line_past_the_limit_gets_one_answer(session):
    lines = lines_of(io.BytesIO(b"x" * (3 * MAX_LINE_BYTES) + b'\n\n{"event": "status"}'))
    first, second = (json.loads(session.reply(line)) for line in lines)
    assert "longer than 4,194,304 bytes" in first["error"] and second["ok"]


@pytest.mark.parametrize(
    "name", ["dispatch-1.json", "dispatch-2.sqlite", "dispatch-3.sqlite", "dispatch-4.sqlite"]
)
def test_a_stored_state_goes_on_with_its_answered_events(tmp_path, name):
    shutil.copy(ROOT / "tests/stored" / name, tmp_path / "state")
    for _ in "ab":
        session = session_on(
            tmp_path / "state", dvrp.read_instance(DATA / "uniform-30.csv"), 2, evaluations=1
        )
        assert send(session, crashing.event(2))["routes"][0][0]["depart"] == 0
        assert send(session, crashing.event(0))["ok"] and len(session.desk.eras) == 1
        assert "another event" in send(session, crashing.event(0) | {"x": 1})["error"]


def test_the_views_read_a_running_day(cli, line, tmp_path):
    session = session_on(tmp_path / "state", line)
    for each in {"event": "plan"}, {"event": "commit", "plan": 0}, {"event": "plan", "now": 5}:
        send(session, each)
    assert cli("export", "state", "--schedule", "s.csv")[0] == 0
    assert ",a,fixed," in (tmp_path / "s.csv").read_text()
    assert cli("report", "state")[0] == cli("plot", "state")[0] == 0


def test_a_second_process_is_refused(tmp_path):
    with start(tmp_path / "state.json"):
        command = [
            *COMMAND,
            "dispatch",
            DATA / "uniform-30.csv",
            "--state",
            tmp_path / "state.json",
        ]
        second = subprocess.run(command, input="", capture_output=True, text=True)
    assert second.returncode == 2 and "in use by another process" in second.stderr


def test_kills_lose_no_answered_event(tmp_path):
    assert kill_trial(tmp_path, kills=2, seed=1) >= 4


@pytest.mark.filterwarnings("ignore")
def test_events_are_answered_during_a_search_whose_plan_can_then_be_committed(tmp_path):
    searching, go_on = threading.Event(), threading.Event()

    def slowly(population, toolbox):
        searching.set()
        assert go_on.wait(60)
        warnings.warn("of the search", stacklevel=1)
        return dvrp.evolve(population, toolbox)

    dvrp.compile_kernels()  # As a server does, since compiling waits for any search.
    day = dvrp.generate_instance(6, dynamic=0, seed=1)
    session = session_on(tmp_path / "state", day, algorithm=slowly, evaluations=50)
    with ThreadPoolExecutor() as pool:
        planned = pool.submit(send, session, {"event": "plan"})
        assert searching.wait(60)
        quote = send(session, {"event": "quote", "x": 100, "y": 100})
        delay = send(session, {"event": "delay", "vehicle": 0, "until": 7})
        go_on.set()
    assert quote["fits"] and delay["ok"] and "warnings" not in delay
    assert planned.result()["warnings"] == ["of the search"]
    commit = {"event": "commit", "plan": 0, "search": planned.result()["search"]}
    assert "no longer the latest" in send(session, commit | {"search": 9})["error"]
    route = [stop for stop in send(session, commit)["routes"][0] if stop["arrive"]]
    assert len(route) == 7 and route[0]["depart"] == 7
