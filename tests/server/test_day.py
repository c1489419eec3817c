"""A live day by HTTP."""

import asyncio
import datetime
import socket
import subprocess
import sys
import threading
import time

import httpx
import pytest

import deap_dvrp as dvrp
from deap_dvrp._dispatch.storage.store import read_state
from deap_dvrp._server.web import Lane, Refusal

from ..naive import DATA
from .running import send, served

TOWN = [DATA / "town-morning.csv", "--speed", "25km/h", "--vehicles", 2, "--evaluations", 300]
MORNING = [*TOWN, "--day-start", "08:00", "--clock-at", "08:00"]


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    state = tmp_path_factory.mktemp("guarded") / "state"
    with served(*MORNING, "--state", state, token="right") as client:
        send(client, "plan")
        client.routes, client.state = send(client, "commit", plan=-1)["routes"], state
        yield client


def test_every_route_refuses_a_wrong_token_or_key_and_changes_nothing(guarded):
    before, paths = guarded.state.read_bytes(), guarded.get("/openapi.json").json()["paths"]
    keys = {own.rpartition("/")[2] for own in guarded.get("/links").json()["drivers"].values()}
    customer = guarded.get("/links").json()["customers"]["A01"].rpartition("/")[2]
    event = {"event": "position", "vehicle": "0", "lat": 0.01, "lon": 1.01}
    assert len(paths) == 11
    for path, (method,) in paths.items():
        others = keys if path.startswith("/customer") else {customer}
        for key in {"0" * 32, "right", *others} if "{key}" in path else {""}:
            for said in "", "Bearer", "Bearer wrong", "Bearer righ", "Basic right", b"Bearer \xe4":
                headers = {"Authorization": "Bearer right" if key else said}
                response = guarded.request(
                    method, path.format(key=key), json=event, headers=headers
                )
                assert response.status_code == (200 if path == "/health" else 403 if key else 401)
                assert "A01" not in response.text
    assert guarded.state.read_bytes() == before


def test_a_drivers_key_allows_only_its_own_reports(guarded):
    path, own = guarded.get("/links").json()["drivers"]["0"], guarded.routes[0][1]["id"]
    other, before = guarded.routes[1][1]["id"], guarded.state.read_bytes()
    report = {"event": "finished", "id": own}
    for wrong in (
        {"vehicle": "1"},
        {"vehicle": 1},
        {"id": other},
        {"event": "cancel"},
        {"event": "status"},
    ):
        assert guarded.post(f"{path}/events", json=report | wrong).status_code == 403
    assert guarded.state.read_bytes() == before
    assert other not in guarded.get(f"{path}/day").text
    for _ in range(2):
        answer = guarded.post(f"{path}/events", json=report | {"event_id": 1, "now": 500})
        assert answer.json() == {"ok": True, "event_id": 1}
    (event,) = (each for each in read_state(guarded.state).events if each.kind == "finished")
    assert event.time < 10  # The phone's clock has not moved the day.
    assert send(guarded, "delay", vehicle=0, until=30, event_id=1)["vehicle"] == 0


def test_bad_events_get_their_statuses(guarded):
    for body, status in (b"{", 400), (b"[]", 400), (b'{"event": "cancel", "id": "x"}', 422):
        response = guarded.post("/events", content=body)
        assert (response.status_code, response.json()["ok"]) == (status, False)
    assert guarded.post("/events", content=iter([b" " * 2**20] * 5)).status_code == 413
    with socket.create_connection((guarded.base_url.host, guarded.base_url.port), 10) as raw:
        raw.sendall(
            b"POST /events HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer right\r\n"
            b"Content-Length: 99999999\r\n\r\n"
        )
        assert raw.recv(100).startswith(b"HTTP/1.1 413")


def test_a_full_queue_refuses_and_then_takes_jobs_again():
    async def jobs():
        lane, go_on = Lane(2), threading.Event()
        waiting = [asyncio.ensure_future(lane.run(go_on.wait, 60)) for _ in range(2)]
        await asyncio.sleep(0)
        with pytest.raises(Refusal) as refused:
            await lane.run(int)
        go_on.set()
        return refused.value.status, await asyncio.gather(*waiting), await lane.run(int, "7")

    done = []  # A browser's tests may have left a loop running on this thread.
    thread = threading.Thread(target=lambda: done.append(asyncio.run(jobs())))
    thread.start()
    thread.join()
    assert done == [(503, [True, True], 7)]


def eventually(look):
    deadline = time.monotonic() + 60
    while not look():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_an_unattended_day_by_the_wall_clock_for_this_machine_alone(tmp_path):
    began = datetime.datetime.now() - datetime.timedelta(minutes=5)
    flags = ["--day-start", f"{began:%Y-%m-%dT%H:%M}", "--auto", "most_served"]
    flags += ["--evaluations", 10**7, "--seconds", 1.1]  # So that the clock moves before a commit.
    flags += ["--state", tmp_path / "state", "--output", tmp_path / "run.json"]
    with served(*TOWN, *flags) as client:
        order = {"event": "request", "id": "new", "lat": 0.01, "lon": 1.01, "event_id": "e"}
        for foreign in (
            {"Host": "example.org"},
            {"Origin": "http://example.org"},
            {"Origin": "null"},
            {"Sec-Fetch-Site": "cross-site"},
        ):
            assert client.post("/events", json=order, headers=foreign).status_code == 403
            assert client.get("/links", headers=foreign).status_code == 403
        eventually(lambda: send(client, "status")["statuses"]["A01"] != "not yet known")
        assert (
            "new" not in send(client, "status")["statuses"]
            and 5 <= send(client, "status")["now"] < 9
        )
        assert client.post("/events", json=order).json()["ok"]
        eventually(lambda: send(client, "status")["statuses"]["new"] in ("planned", "fixed"))
        assert client.post("/events", json=order).json()["ok"]
        time.sleep(2.5)
        client.process.terminate()
        assert client.process.wait() == 0
        with pytest.raises(httpx.TransportError):
            client.get("/health")
    run = dvrp.Run.load(tmp_path / "run.json")
    assert (len(run.eras), run.events) == (2, ())


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ([*TOWN, "--state", "s", "--host", "0.0.0.0"], "set a token in DEAP_DVRP_TOKEN"),
        (TOWN, "needs --state"),
        ([*TOWN, "--state", "s", "--auto", "best"], "a decider is one of"),
        ([*TOWN, "--state", "s", "--clock-at", "9:00"], "needs --day-start"),
        (["--vehicles", 2], "--vehicles has no use"),
    ],
)
def test_a_wrong_start_is_refused(cli, monkeypatch, arguments, error):
    monkeypatch.delenv("DEAP_DVRP_TOKEN", raising=False)
    code, _, said = cli("serve", *arguments, "--port", 0)
    assert code == 2 and error in said


def test_nothing_else_imports_the_servers_libraries():
    program = (
        "import sys, deap_dvrp._cli.commands as own; from deap_dvrp import *; own.make_parser();"
        "sys.exit(any(name in sys.modules for name in ('starlette', 'uvicorn', 'polyline')))"
    )
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_an_unattended_delivery_does_not_wait_until_its_window_closes(tmp_path):
    rows = "id,x,y,delivery,window,vehicle", "depot,0,0,,,", "a,5,0,1,09:00-10:00,0"
    (tmp_path / "day.csv").write_text("\n".join([*rows, "b,0,9,1,13:00-13:20,1"]))
    flags = ["--day-start", "08:00", "--clock-at", "08:00", "--auto", "most_served", "--speed", 1]
    flags += ["--vehicles", 2, "--shift-end", 600, "--objectives", "cost", "--capacity", 9]
    with served(tmp_path / "day.csv", *flags, "--state", tmp_path / "state") as client:
        eventually(lambda: send(client, "status")["routes"][0])
        assert send(client, "status")["routes"][0][0]["arrive"] == 60
