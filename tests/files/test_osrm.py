"""A day that is given by coordinates alone, with a routing server."""

import io
import json
import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import deap_dvrp as dvrp
from deap_dvrp._files.travel import server

from ..routing import POINTS, REAL, ask, osrm, replayed, serving


def table(points):
    rows = (f"p{k},{'' if k else 'depot'},{lat},{lon}\n" for k, (lon, lat) in enumerate(points))
    return "id,type,lat,lon\n" + "".join(rows)


def read(url, points=POINTS[:5]):
    return dvrp.read_instance(io.StringIO(table(points)), osrm=url, day_start="08:00")


def request(number, points=POINTS):
    lon, lat = points[number]
    return {"id": f"p{number}", "lat": lat, "lon": lon, "mandatory": True, "service_time": 4}


def test_a_live_days_legs_are_the_servers_routes(tmp_path):
    points = POINTS[:-1]
    if REAL:
        along = np.random.default_rng(1).uniform((0, -0.002), (1, 0.002), (51, 2))
        points = np.round([(7.414 + 0.02 * a, 43.73 + 0.018 * a + b) for a, b in along], 6).tolist()
    known = len(points) * 3 // 4
    with osrm() as url:
        desk = dvrp.Dispatcher(
            read(url, points[:known]), 2, objectives="cost", seed=1, evaluations=500
        )
        desk.commit(desk.plan()[-1])
        for number in range(known, len(points)):
            desk.request(**request(number, points), now=desk.now + 1)
            desk.commit(desk.plan()[-1])
        run, routes = desk.run(), []
        for route in run.routes:
            stops = [points[int(stop.id[1:])] for stop in route if stop.arrive]
            for leg, stop in zip(pairwise([points[0], *stops]), (s for s in route if s.arrive)):
                (own,) = ask(url, "route", leg, "steps=true&geometries=geojson")["routes"][0][
                    "legs"
                ]
                assert 60 * (stop.arrive - stop.depart) == pytest.approx(own["duration"], abs=0.11)
                routes.append(own)
    assert run.distance == pytest.approx(sum(own["distance"] for own in routes), abs=len(routes))
    assert set(run.statuses.values()) == {"served"}
    run.save(tmp_path / "run.json")
    dvrp.write_geojson(dvrp.Run.load(tmp_path / "run.json"), tmp_path / "day.json")
    lines = json.loads((tmp_path / "day.json").read_text())["features"][:2]
    drawn = {tuple(point) for line in lines for point in line["geometry"]["coordinates"]}
    steps = (step["geometry"]["coordinates"] for own in routes for step in own["steps"])
    assert drawn >= {tuple(point) for step in steps for point in step}


def test_a_day_goes_on_without_its_server_but_takes_no_new_order(cli, feed):
    def answers(url, *events):
        feed(*events)
        flags = "--osrm", url, "--day-start", "08:00", "--state", "state"
        return list(map(json.loads, cli("dispatch", "day.csv", *flags)[1].splitlines()))

    Path("day.csv").write_text(table(POINTS[:5]))
    plan, new = ({"event": "plan"}, {"event": "commit", "plan": -1}), {"event": "request"}
    with osrm() as url:
        *_, first, sea = answers(url, new | request(5), *plan, new | request(7))
    assert first["ok"] and "m from the nearest road" in sea["error"]
    refused, status = answers(url, new | request(6), {"event": "status"})
    assert "no answer" in refused["error"] and status["routes"] == first["routes"]
    assert cli("export", "state", "--geojson", "day.json")[0] == 0
    assert (
        len(json.loads(Path("day.json").read_text())["features"][0]["geometry"]["coordinates"]) > 99
    )
    with osrm() as url:
        position = {"event": "position", "vehicle": 0, "now": 1, "lat": 43.7305, "lon": 7.4235}
        assert all(own["ok"] for own in answers(url, new | request(6), position, *plan))


def test_a_leg_without_a_route_is_not_driven():
    def reply(path):
        status, answer = replayed(path)
        if status == 200 and "/table/" in path:
            answer["durations"][0][1] = answer["distances"][0][1] = None
        return status, answer

    with serving(reply) as url, pytest.warns(UserWarning, match="such as 'p0' to 'p1'"):
        assert dvrp.solve(read(url, POINTS[:3])).eras[0].plan.tours == (("p2", "p1"),)


@pytest.mark.parametrize(
    "reply, cause",
    [
        (lambda _: (400, {"code": "NoSegment", "message": "No match"}), "'NoSegment': 'No match'"),
        (lambda _: (400, {"code": "TooBig"}), "TooBig"),
        (lambda _: (502, "Bad gateway"), "status 502, and not as OSRM"),
        (lambda _: (200, {"code": "Ok", "durations": [[0]]}), "lacks durations or distances"),
        (lambda _: time.sleep(0.5) or (200, {}), "no answer: timed out"),
    ],
)
def test_what_goes_wrong_is_named(reply, cause, monkeypatch):
    monkeypatch.setattr(server, "PATIENCE", 0.2 if "timed" in cause else 30)
    with serving(reply) as url, pytest.raises(dvrp.InputError, match=cause):
        read(url)


@pytest.mark.parametrize("url", ["localhost:5000", "file:///day.json", "http://", "http://a:b"])
def test_an_address_is_one_of_http(url):
    with pytest.raises(dvrp.InputError, match="such as http://localhost"):
        read(url)


def test_past_days_need_only_coordinates():
    past = table(POINTS[:-1]).replace("\n", ",30\n").replace("lon,30", "lon,request_time")
    with osrm() as url:
        options = {"shift_end": 35, "history": [io.StringIO(past.replace(",30", ",0", 1))]}
        assert dvrp.Dispatcher(read(url), **options).plan()[-1].expected > 0.5
