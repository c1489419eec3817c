"""Setup times, calculated by hand. Brute force has them in `test_goods.py`."""

import json

import pytest

import deap_dvrp as dvrp

#: a and b share a door 10 from the yard, and c is 5 further. b closes before the others open.
TABLE = """id,type,x,y,service_time,{},window_start,window_end
yard,depot,0,0,,,,
a,customer,10,0,2,7,11,
b,customer,10,0,2,7,,10
c,customer,15,0,2,7,22,
"""


def times(desk):
    return [(stop.id, stop.arrive) for stop in desk.routes[0]]


def planned(tmp_path, table=TABLE, header="setup_time", **reading):
    (tmp_path / "day.csv").write_text(table.format(header))
    desk = dvrp.Dispatcher(dvrp.read_instance(tmp_path / "day.csv", **reading), seed=1)
    desk.commit(desk.plan()[-1])
    return desk


@pytest.mark.parametrize("header", ["setup_time", "Parking time"])
def test_one_door_has_one_setup_and_the_window_is_for_its_start(tmp_path, header):
    desk = planned(tmp_path, header=header)
    assert times(desk) == [("b", 10), ("a", 19), ("c", 26), ("yard", 50)]
    desk.run().save(tmp_path / "run.json")
    run = dvrp.Run.load(tmp_path / "run.json")
    assert run.schedule(0) == [list(desk.routes[0])] and run.eras[0].plan.waiting == 0


def test_places_with_one_node_of_a_matrix_are_the_same(tmp_path):
    (tmp_path / "times.csv").write_text(",hub,mall\nhub,0,10\nmall,10,0\n")
    table = "id,type,node,{}\nyard,depot,hub,\na,customer,mall,7\nb,customer,mall,7\n"
    assert times(planned(tmp_path, table, matrix=tmp_path / "times.csv"))[-1] == ("yard", 27)


def test_a_live_day_knows_where_a_setup_is_saved(tmp_path):
    desk = planned(tmp_path)
    quotes = [desk.quote(x=x, y=0, service_time=1, setup_time=7) for x in (15, 14)]
    assert [quote.added for quote in quotes] == [1, 8]
    desk.cancel("b")
    assert times(desk) == [("a", 11), ("c", 25), ("yard", 49)]
    desk.request("d", x=10, y=0, setup_time=7, mandatory=True)
    desk.arrived(0, "d", 10)
    desk.arrived(0, "a", 17)
    assert times(desk)[2:] == [("c", 24), ("yard", 48)]


@pytest.mark.parametrize(("index", "setups", "back"), [(1, [300, 0], 1620), (2, [300, 300], 1920)])
def test_in_vrooms_format_it_goes_by_the_index(tmp_path, index, setups, back):
    job = {"setup": 300, "service": 60, "location": [1, 1]}
    problem = {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "start": [0, 0], "end": [0, 0]}],
        "jobs": [job | {"id": 1, "location_index": 1}, job | {"id": 2, "location_index": index}],
        "matrices": {"car": {"durations": [[0, 600, 600], [600, 0, 0], [600, 0, 0]]}},
    }
    (tmp_path / "in.json").write_text(json.dumps(problem))
    run = dvrp.solve(dvrp.read_instance(tmp_path / "in.json"), evaluations=1)
    dvrp.write_vroom(run, tmp_path / "out.json")
    answer = json.loads((tmp_path / "out.json").read_text())
    _, *jobs, end = answer["routes"][0]["steps"]
    assert [(step["setup"], step["service"]) for step in jobs] == [(each, 60) for each in setups]
    assert (end["arrival"], answer["summary"]["setup"]) == (back, sum(setups))


def test_a_negative_one_is_refused():
    with pytest.raises(dvrp.InputError, match="setup_time"):
        dvrp.Instance.from_coordinates([(0, 0), (1, 1)], setup_times=[0, -1])


def test_different_setups_at_one_place_are_pointed_out(tmp_path):
    with pytest.warns(UserWarning, match="'a' and 'b' are at one place"):
        planned(tmp_path, TABLE.replace("2,7,,10", "2,,,10"))


def test_a_reload_beside_a_stop_at_the_depot_waits_for_no_setup():
    rules = {"deliveries": [None, 2, 2], "setup_times": [4, 0, 0], "service_times": [5, 0, 0]}
    day = dvrp.Instance.from_coordinates([(0, 0), (0, 0), (10, 0)], **rules)
    desk = dvrp.Dispatcher(day, capacity=2, reload="0")
    assert (
        desk.commit([["1", "0", "2"]]).plan.waiting
        == 5
        == dvrp.measures.workloads(desk.run())[0].waiting
    )
