"""The JSON protocol, and the process that speaks it."""

import json
import os
import subprocess

import pytest

import deap_dvrp as dvrp
from deap_dvrp._dispatch.events import Session

from ..crashing import kill_trial, start
from ..naive import COMMAND, DATA

REQUEST = {"event_id": "e1", "event": "request", "id": "n", "x": 5, "y": 0}


@pytest.fixture
def session(line, tmp_path):
    return Session(dvrp.Dispatcher(line, seed=1), tmp_path / "state.json")


def send(session, event):
    return json.loads(json.dumps(session.answer(json.dumps(event).encode())))


def test_a_day_and_its_answers(session):
    assert send(session, REQUEST) == {"event_id": "e1", "ok": True}
    assert send(session, {"event": "plan", "now": 0})["front"][0]["makespan"] == 20
    assert send(session, {"event": "commit", "plan": 0})["routes"][0][-1]["arrive"] == 20
    assert send(session, {"event": "status", "now": 30})["statuses"]["n"] == "served"


def test_an_event_sent_again_is_applied_once(session, tmp_path):
    first = send(session, REQUEST)
    restarted = Session(dvrp.Dispatcher.load(tmp_path / "state.json"), tmp_path / "state.json")
    assert send(restarted, REQUEST) == first
    assert "another event" in send(restarted, REQUEST | {"x": 6})["error"]
    assert len(restarted.desk.instance.customers) == 4


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"{oops", "not JSON"),
        (b"\xff\xfe\xfd", "not JSON"),
        (b"[1]", "expected an object"),
        (b'{"event": ["plan"]}', "event must be one of"),
        (b'{"event": "plan", "when": 3}', "no field 'when'"),
        (b'{"event": "plan", "now": NaN}', "finite"),
        (b'{"event": "cancel"}', "needs 'id'"),
        (b'{"event": "cancel", "id": {}}', "unknown id"),
        (b'{"event": "commit", "plan": 0}', "plan first"),
        (b'{"event": "request", "id": "n", "x": "5", "y": 0}', "x must be"),
        (b'{"event": "plan", "event_id": []}', "event_id"),
    ],
)
def test_a_bad_line_gets_an_error_and_the_day_goes_on(session, text, cause):
    answer = session.answer(text)
    assert answer["ok"] is False and cause in answer["error"]
    assert send(session, REQUEST)["ok"]


def test_an_event_that_cannot_be_written_has_not_happened(session, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert "No space left" in send(session, REQUEST)["error"]
    assert "n" not in session.desk.statuses()
    assert send(session, REQUEST)["ok"]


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
    assert kill_trial(tmp_path, kills=4, seed=1) >= 16
