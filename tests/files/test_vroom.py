"""VROOM's JSON, in and out. The figures are calculated by hand from data/vroom.json."""

import io
import json
from pathlib import Path

import pytest

import deap_dvrp as dvrp

from ..naive import DATA

TEXT = (DATA / "vroom.json").read_text()


def read(change=None, **reading):
    problem = json.loads(TEXT)
    if change:
        change(problem)
    return dvrp.read_instance(io.StringIO(json.dumps(problem)), **reading)


def answer(instance, folder):
    dvrp.write_vroom(dvrp.solve(instance, seed=1), folder / "answer.json")
    return json.loads((folder / "answer.json").read_text())


def test_the_answer_has_the_problems_ids_and_times(cli):
    assert cli("solve", DATA / "vroom.json", "--output", "run.json", "--vroom", "a.json")[0] == 0
    assert cli("export", "run.json", "--vroom", "b.json")[0] == 0
    found = json.loads(Path("a.json").read_text())
    assert found == json.loads(Path("b.json").read_text())
    assert found["unassigned"] == [{"type": "job", "id": 12, "location_index": 2}]
    summary = {"cost": 3000, "duration": 3000, "priority": 5, "delivery": [5], "pickup": [3]}
    assert found["summary"].items() >= summary.items()
    assert found["summary"]["computing_times"].keys() == {"loading", "solving", "routing"}
    (route,), time = found["routes"], None
    steps = [(step["type"], step.get("id"), step["load"]) for step in route["steps"]]
    assert [step for step in steps if step[0] != "break"] == [
        *[("start", None, [2]), ("job", 11, [0]), ("pickup", 21, [3])],
        *[("delivery", 22, [0]), ("end", None, [0])],
    ]
    for step in route["steps"]:
        assert time is None or step["arrival"] - step["duration"] == time
        begins = step["arrival"] + step["waiting_time"]
        time = begins + step["service"] - step["duration"]
        assert step["type"] != "break" or (step["id"] == 9 and 30600 <= begins <= 32400)
        assert step["type"] != "delivery" or 32400 <= begins <= 36000


@pytest.mark.parametrize(
    ("vehicle", "cost"),
    [
        ({"costs": {"fixed": 70, "per_hour": 7200}}, 6070),
        ({"speed_factor": 2}, 1500),
        ({"start_index": None}, 2300),
        ({"end_index": None}, 1800),
        ({"max_tasks": 1}, 1200),
        ({"max_travel_time": 1300}, 1200),
        ({"costs": {"per_hour": 0, "per_km": 3}}, 90),
        ({"max_distance": 13_000}, 1200),
    ],
)
def test_a_vehicles_costs_and_limits(vehicle, cost, tmp_path):
    def change(problem):
        own = problem["matrices"]["car"]
        own["distances"] = [[10 * time for time in row] for row in own["durations"]]
        problem["vehicles"][0] |= vehicle

    assert answer(read(change), tmp_path)["summary"]["cost"] == cost


def test_without_a_matrix_it_takes_great_circles(tmp_path):
    problem = {
        "vehicles": [{"id": 4, "start": [8, 50]}],
        "jobs": [{"id": 1, "location": [8, 50.1]}],
    }
    with pytest.warns(UserWarning, match="50 km/h"):
        dvrp.read_instance(io.StringIO(json.dumps(problem)))
    found = answer(dvrp.read_instance(io.StringIO(json.dumps(problem)), speed=10), tmp_path)
    assert (found["summary"]["distance"], found["summary"]["cost"]) == (11120, 1112)
    assert found["routes"][0]["steps"][1]["location"] == [8, 50.1]


def test_what_is_not_modelled_is_named():
    def change(problem):
        problem["vehicles"][0] |= {"steps": [{"type": "start"}], "colour": "red"}
        problem["vehicles"][0]["breaks"][0]["max_load"] = [1]
        problem["matrices"]["car"]["costs"] = [[1]]

    with pytest.warns(UserWarning) as caught:
        read(change)
    said = " ".join(str(warning.message) for warning in caught)
    for name in "vehicle steps", "vehicle colour", "break max_load", "matrices costs":
        assert name in said


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"id": 12', '"id": 11', r"jobs\[1\] has the id of an earlier"),
        ('"location_index": 3', '"location_index": 4', "'delivery 22' needs an index"),
        ('"delivery": [4]', '"delivery": [4, 1]', r"jobs\[1\].delivery has another length"),
        ("[32400, 36000]", "[36000, 32400]", "before it starts"),
        ('"service": 300', '"service": "5 min"', r"shipments\[0\].pickup.service"),
        ("[0, 600,", "[0, -600,", "matrices.car.durations"),
        ("[30600, 32400]", "[720, 780]", "must begin before"),
        ('"capacity": [5], ', "", "has no capacity"),
        ('"vehicles"', '"vans"', "has no vehicles"),
        ("]}}", "]", "not valid JSON"),
    ],
)
def test_a_wrong_problem_names_its_field(old, new, cause):
    with pytest.raises(dvrp.InputError, match=cause):
        dvrp.read_instance(io.StringIO(TEXT.replace(old, new)))


def test_any_day_can_be_written_so(line, tmp_path):
    dvrp.write_vroom(dvrp.solve(line, eras=1, seed=1), tmp_path / "answer.json")
    found = json.loads((tmp_path / "answer.json").read_text())
    assert [step.get("description") for step in found["routes"][0]["steps"]] == [None, "a", None]
    assert [job["description"] for job in found["unassigned"]] == ["b", "c"]


def small(jobs, vehicles=({},), diagonal=0):
    """The depot is 600 from the first place and 900 from the second, which are 400 apart."""
    durations = [[0, 600, 900], [600, diagonal, 400], [900, 400, 0]]
    return json.dumps(
        {
            "vehicles": [{"id": 1, "start_index": 0, "end_index": 0} | own for own in vehicles],
            "jobs": [{"id": k, "location_index": k} | own for k, own in enumerate(jobs, 1)],
            "matrices": {"car": {"durations": durations}},
        }
    )


REST = {"id": 7, "service": 900, "time_windows": [[600, 7200]]}
EARLY, LATE = [0, 2000], [5000, 7000]


@pytest.mark.parametrize(
    ("problem", "cost", "back"),
    [
        (small([{"amount": [4], "pickup": [1]}] * 2, [{"capacity": [5]}]), 1900, 1900),
        (small([{"service": 300}] * 2, [{"breaks": [REST]}]), 1900, 3400),
        (small([{}], [{"breaks": [REST | {"time_windows": [[2000, 3000]]}]}]), 1200, 2900),
        (small([{}], [{"breaks": [{"id": 7, "service": 50}]}]), 1200, 1250),
        (small([{"location_index": 1}] * 2, diagonal=120), 1320, 1320),
        (small([{"location": [2, 48, 35]}], [{"start": [2, 49, 5], "end": [2, 49]}]), 1200, 1200),
        (small([{"location": [600, 0]}], [{"start": [0, 0], "end": [0, 0]}]), 1200, 1200),
        (small([{"service": 9, "service_per_type": {"a": 5}}], [{"type": "a"}]), 1200, 1205),
        (
            small(
                [{"time_windows": [EARLY]}, {"time_windows": [LATE]}],
                [{"time_window": EARLY}, {"time_window": LATE}],
            ),
            3000,
            6800,
        ),
    ],
)
def test_a_problem_means_what_it_means_to_vroom(problem, cost, back, tmp_path):
    found = answer(dvrp.read_instance(io.StringIO(problem)), tmp_path)
    assert (found["unassigned"], found["summary"]["cost"]) == ([], cost)
    assert {route["vehicle"] for route in found["routes"]} == {1}
    assert found["routes"][-1]["steps"][-1]["arrival"] == back


def test_open_ends_are_at_their_tasks_and_a_location_needs_no_others(tmp_path):
    vans = [{"start_index": None, "skills": [1]}, {"end_index": None, "skills": [2]}]
    problem = small([{"location": [2, 48], "skills": [1]}, {"skills": [2]}], vans)
    first, second = answer(dvrp.read_instance(io.StringIO(problem)), tmp_path)["routes"]
    assert [step.get("location") for step in first["steps"]] == [[2, 48], [2, 48], None]
    assert [step["location_index"] for step in second["steps"]] == [0, 2, 2]


def test_a_wrong_problem_gets_an_answer_too(cli):
    Path("problem.json").write_text(small([{"location_index": 5}]))
    assert cli("solve", "problem.json", "--vroom", "a.json")[0] == 2
    found = json.loads(Path("a.json").read_text())
    assert found["code"] == 2 and "needs an index" in found["error"]


def test_other_vehicles_may_replace_those_with_kinds_of_load():
    with pytest.warns(UserWarning, match="the file's own vehicles are not used"):
        assert len(dvrp.Dispatcher(read(), 2, capacity=9).vehicles) == 2


def test_each_profile_has_its_own_times_and_distances(tmp_path):
    def matrices(time, distance):
        return {"durations": [[0, time], [time, 0]], "distances": [[0, distance], [distance, 0]]}

    def served(car=None, bike=None):
        vehicles = [
            {"id": id, "profile": profile, "start_index": 0, "end_index": 0} | (own or {})
            for id, profile, own in ((1, "car", car), (2, "bike", bike))
        ]
        problem = {"vehicles": vehicles, "jobs": [{"id": 7, "location_index": 1}]}
        problem["matrices"] = {"car": matrices(300, 5000), "bike": matrices(500, 2000)}
        (route,) = answer(dvrp.read_instance(io.StringIO(json.dumps(problem))), tmp_path)["routes"]
        assert route["steps"][1]["distance"] * 2 == route["distance"]
        return [route[key] for key in ("vehicle", "cost", "duration", "distance")]

    per_km = {"costs": {"per_km": 100}}
    assert served() == served(None, {"max_travel_time": 999}) == [1, 600, 600, 10_000]
    assert served(per_km, per_km) == [2, 1400, 1000, 4000]
    assert served(per_km, per_km | {"max_travel_time": 999}) == [1, 1600, 600, 10_000]
    assert served({"max_distance": 9999}) == [2, 1000, 1000, 4000]
