"""The stand-in for vroom-express."""

import json

import polyline
import pytest

from deap_dvrp._server import vroom

from ..naive import DATA
from ..routing import POINTS, ask, osrm, replayed, serving
from .running import served

#: Along one street, with 100 seconds and a load of 2 from each job to the next.
STREET = {
    "vehicles": [{"id": 7, "start_index": 0, "end_index": 0, "capacity": [9]}],
    "jobs": [{"id": k, "location_index": k, "delivery": [2]} for k in (1, 2, 3)],
    "matrices": {"car": {"durations": [[100 * abs(a - b) for a in range(4)] for b in range(4)]}},
}
MONACO = {
    "vehicles": [{"id": 1, "start": POINTS[0], "end": POINTS[0]}],
    "jobs": [{"id": k, "location": POINTS[k]} for k in (1, 2, 3)],
}


@pytest.fixture(scope="module")
def client():
    with osrm() as url, served("--osrm", url, "--seed", 1) as client:
        client.osrm = url
        yield client


def test_it_answers_as_solve_does(client, cli):
    cli("solve", DATA / "vroom.json", "--seed", 1, "--vroom", "answer.json")
    with open("answer.json") as file:
        expected = json.load(file)
    answer = client.post("/", content=(DATA / "vroom.json").read_bytes()).json()
    assert (answer["code"], answer["routes"]) == (0, expected["routes"])
    options = {"t": 2, "x": 1, "l": 0.2}
    assert client.post("/", json=STREET | {"options": options}).json()["summary"]["cost"] == 600
    assert client.get("/health").status_code == 200


@pytest.mark.parametrize(
    ("problem", "status", "code", "error"),
    [
        ("id,x,y", 400, 2, "must be an object"),
        ({"vehicles": []}, 400, 2, "with jobs or shipments"),
        (STREET | {"jobs": [{"id": 1, "location_index": 9, "delivery": [1]}]}, 400, 2, "index"),
        (STREET | {"options": {"x": 6}}, 400, 2, "options.x"),
        (STREET | {"options": {"z": 1}}, 400, 2, "options must be"),
        (STREET | {"options": {"g": True}}, 400, 2, "coordinates"),
        (STREET | {"jobs": [{}] * 5001}, 413, 4, "5,000 tasks"),
        (MONACO | {"jobs": [{"id": 1, "location": POINTS[-1]}]}, 500, 3, "nearest road"),
    ],
)
def test_errors_have_vrooms_codes(client, problem, status, code, error):
    response = client.post("/", json=problem)
    assert (response.status_code, response.json()["code"]) == (status, code)
    assert error in response.json()["error"]


@pytest.mark.parametrize("matrices", [{}, {"matrices": STREET["matrices"]}])
def test_g_draws_the_streets_and_brings_distances(client, matrices):
    problem = json.loads(json.dumps(MONACO)) | matrices | {"options": {"g": True}}
    if matrices:
        problem["vehicles"][0] |= {"start_index": 0, "end_index": 0}
        problem["jobs"] = [job | {"location_index": job["id"]} for job in problem["jobs"]]
    answer = client.post("/", json=problem).json()
    points = [step["location"] for step in answer["routes"][0]["steps"]]
    legs = [
        ask(client.osrm, "route", pair, "steps=true&geometries=geojson")["routes"][0]["legs"][0]
        for pair in zip(points, points[1:])
    ]
    line = polyline.decode(answer["routes"][0]["geometry"], geojson=True)
    assert answer["summary"]["distance"] == pytest.approx(
        sum(leg["distance"] for leg in legs), abs=2
    )
    for leg in legs:
        assert pytest.approx(tuple(leg["steps"][1]["geometry"]["coordinates"][0]), abs=1e-5) in line


def test_g_without_a_router_that_answers_is_a_routing_error():
    body = json.dumps(MONACO | {"options": {"g": True}}).encode()
    with serving(lambda path: (500, "down") if "/route/" in path else replayed(path)) as url:
        assert [vroom.answer_to(body, flags)["code"] for flags in ({}, {"osrm": url})] == [3, 3]


def test_c_times_the_given_steps_and_names_their_violations(client):
    steps = [{"type": "start"}, {"type": "job", "id": 3}, {"type": "job", "id": 1}, {"type": "end"}]
    van = STREET["vehicles"][0] | {"steps": steps, "capacity": [3], "max_tasks": 1}
    jobs = [
        job | {"time_windows": [[0, 450]], "skills": [5] * (job["id"] == 3)}
        for job in STREET["jobs"]
    ]
    problem = STREET | {"vehicles": [van | {"time_window": [0, 580]}], "jobs": jobs}
    answer = client.post("/", json=problem | {"options": {"c": True}}).json()
    assert [(step["arrival"], step["violations"]) for step in answer["routes"][0]["steps"]] == [
        (0, [{"cause": "load"}]),
        (300, [{"cause": "skills"}]),
        (500, [{"cause": "delay", "duration": 50}]),
        (600, [{"cause": "delay", "duration": 20}, {"cause": "max_tasks"}]),
    ]
    assert {"cause": "delay", "duration": 70} in answer["summary"]["violations"]
    assert [job["id"] for job in answer["unassigned"]] == [2] and "steps" not in str(
        answer["warnings"]
    )
    mended = client.post("/", json=problem).json()
    assert (mended["summary"]["unassigned"], mended["summary"]["violations"]) == (2, [])
    assert (
        client.post("/", json=STREET | {"options": {"c": True}}).json()["summary"]["unassigned"]
        == 3
    )
