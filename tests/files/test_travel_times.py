"""A matrix keeps its meaning, in whatever order a library or OSRM hands it over."""

import io
import json
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import deap_dvrp as dvrp

pytestmark = pytest.mark.filterwarnings("error")
TIMES = np.array([[0, 1, 2], [3, 0, 4], [5, 6, 0]], float)
POINTS = [[16.30, 48.2], [16.31, 48.2], [16.30, 48.21]]
TABLE = "id,type,lon,lat\n" + "".join(
    f"{id},{'depot' * (id == 0)},{lon},{lat}\n" for id, (lon, lat) in enumerate(POINTS)
)


def times_of(day):
    ids = [place.id for place in day.places]
    return [[day.leg_times([a, b])[0] for b in ids] for a in ids]


@pytest.mark.parametrize("first", [0, 1, 101])
def test_a_frame_with_whole_numbers_as_labels(first):
    ids = [first, first + 1, first + 2]
    places = pd.DataFrame({"id": ids, "type": ["depot", "", ""]})
    frame = pd.DataFrame(TIMES, ids, ids)
    for rows, columns in zip(permutations(ids), [*permutations(ids)][::-1]):
        day = dvrp.read_instance(places, matrix=frame.loc[list(rows), list(columns)])
        assert times_of(day) == TIMES.tolist()


def osrm(rows=(0, 1, 2), columns=(0, 1, 2), times=TIMES, points=POINTS, table=TABLE):
    answer = {"durations": times[np.ix_(rows, columns)].tolist()}
    for name, order in ("sources", rows), ("destinations", columns):
        answer[name] = [
            {"location": [points[k][0], points[k][1] + 1e-4], "distance": 11} for k in order
        ]
    return dvrp.read_instance(io.StringIO(table), matrix=io.StringIO(json.dumps(answer)))


@pytest.mark.parametrize("rows", permutations(range(3)))
def test_osrm_is_matched_by_its_waypoints(rows):
    day = osrm(rows, (2, 0, 1))
    assert times_of(day) == TIMES.tolist() and "another order" in str(day.account)


def test_without_coordinates_its_destinations_follow_its_sources():
    assert times_of(osrm(columns=(2, 0, 1), table="id,type\n0,depot\n1,\n2,\n")) == TIMES.tolist()


def test_a_place_that_osrm_moved_far_is_named():
    with pytest.warns(UserWarning, match=r"times for '2' are those of a road up to 11\.1 km"):
        assert times_of(osrm(points=[*POINTS[:2], [16.30, 48.31]])) == TIMES.tolist()


def test_negative_durations():
    assert osrm(times=np.where(TIMES == 4, -0.1, TIMES)).leg_times(["1", "2"]) == [0]
    with pytest.raises(dvrp.InputError, match="from '1' to '2' must be .* not -40"):
        osrm(times=np.where(TIMES == 4, -40, TIMES))


PLAIN = "id,type\n0,depot\n1,\n2,\n"


def square(matrix, corner=""):
    rows = (f"{k},{','.join(map(str, row))}\n" for k, row in enumerate(matrix))
    return io.StringIO(f"{corner},0,1,2\n{''.join(rows)}")


def test_an_osrm_table_prices_its_distances_and_times_its_durations():
    answer = {"durations": [[0, 240, 300], [260, 0, 480], [310, 470, 0]]}
    answer["distances"] = [[0, 1500, 2000], [1600, 0, 3400], [2100, 3300, 0]]
    matrix = io.StringIO(json.dumps(answer))
    day = dvrp.read_instance(io.StringIO(PLAIN), matrix=matrix, day_start="08:00")
    vans = dvrp.read_fleet(io.StringIO("id,Cost per km\nvan,2\n"), day)
    run = dvrp.solve(day, vans, objectives="cost")
    assert run.eras[0].plan.tours == (("2", "1"),) and run.distance == 6900
    assert (run.cost, run.makespan) == pytest.approx((13.8, 1030 / 60))


@pytest.mark.parametrize("corner, metres", [("", 1), ("km", 1000)])
def test_distances_are_a_second_matrix(corner, metres, tmp_path):
    lengths = np.array([[0, 9, 1], [1, 0, 9], [9, 1, 0]])
    files = {"matrix": square(lengths.T), "distances": square(lengths, corner)}
    day = dvrp.read_instance(io.StringIO(PLAIN), **files)
    quick, cheap = (dvrp.solve(day, objectives=own) for own in ("makespan", "cost"))
    assert (quick.makespan, quick.distance, quick.eras[0].plan.cost) == (3, *[27 * metres] * 2)
    cheap.save(tmp_path / "run.json")
    assert dvrp.Run.load(tmp_path / "run.json").distance == 3 * metres and cheap.makespan == 27
    assert day.in_metres == bool(corner)


def test_distances_must_have_every_leg():
    with pytest.raises(dvrp.InputError, match="distances lack the leg from '1' to '2'"):
        lengths = square(np.where(TIMES[1, 2] == TIMES, np.inf, TIMES))
        dvrp.read_instance(io.StringIO(PLAIN), matrix=square(TIMES), distances=lengths)


@pytest.mark.parametrize(
    "table, start, expected",
    [
        ("from,factor\n30,2\n90,1\n", None, [(0, 1), (30, 2), (90, 1)]),
        ("From;Factor\n07:00;1,5\n09:00;1\n", "08:00", [(0, 1.5), (60, 1)]),
        (
            "from,to,factor\n9:00,10:00,2\n10:00,11:00,3\n",
            "8:00",
            [(0, 1), (60, 2), (120, 3), (180, 1)],
        ),
        ("from,factor\n22:00,2\n01:00,3\n", "20:00", [(0, 1), (120, 2), (300, 3)]),
        ("from,factor\n06:00,2\n09:00,1\n", "20:00", [(0, 1), (600, 2), (780, 1)]),
    ],
)
def test_a_table_of_traffic(table, start, expected):
    files = {"matrix": square(TIMES), "traffic": io.StringIO(table)}
    legs = dvrp.Era.first(dvrp.read_instance(io.StringIO(PLAIN), day_start=start, **files)).legs
    assert list(zip(legs.begins, legs.factors)) == expected


@pytest.mark.parametrize(
    "table, cause",
    [
        ("from,factor\n90,2\n30,1\n", "line 3.*must rise"),
        ("from,factor\n0,0\n", "line 2.*factor must be.*0.01"),
        ("from,factor\n0,\n", "line 2.*needs a factor or a matrix"),
        ("from,factor\n08:00,2\n", "--day-start"),
        ("from,matrix\n0,nowhere.csv\n", "nowhere.csv"),
        ("hour,slower\n0,2\n", "needs the columns from"),
    ],
)
def test_a_wrong_table_of_traffic(table, cause):
    with pytest.raises(dvrp.InputError, match=cause):
        dvrp.read_instance(io.StringIO(PLAIN), matrix=square(TIMES), traffic=io.StringIO(table))


def test_a_period_has_a_matrix_beside_its_table(tmp_path):
    (tmp_path / "rush.csv").write_text(square(np.full((3, 3), 1200), "seconds").read())
    (tmp_path / "traffic.csv").write_text("from,matrix,factor\n08:05,rush.csv,2\n")
    files = {"matrix": square(np.full((3, 3), 10)), "traffic": tmp_path / "traffic.csv"}
    run = dvrp.solve(dvrp.read_instance(io.StringIO(PLAIN), day_start="08:00", **files))
    assert [stop.arrive for stop in run.routes[0]] == [25, 65, 105] and run.distance == 30


def test_a_word_among_the_clock_times_of_traffic_is_named():
    files = {"matrix": square(TIMES), "traffic": io.StringIO("from,factor\n8:00,2\nTotal,2\n")}
    with pytest.raises(dvrp.InputError, match="line 3.*must be a finite number, not .Total"):
        dvrp.read_instance(io.StringIO(PLAIN), day_start="08:00", **files)


@pytest.mark.parametrize("row", ["8,10", "8.00,9.30", "0800,0930"])
def test_hours_of_traffic_without_a_colon_are_spoken_of(row):
    files = {"matrix": square(TIMES), "traffic": io.StringIO(f"from,to,factor\n{row},2\n")}
    with pytest.warns(UserWarning, match="counts from the start of the day"):
        dvrp.read_instance(io.StringIO(PLAIN), day_start="08:00", **files)


def test_a_period_does_not_take_distances_for_times(tmp_path):
    (tmp_path / "rush.csv").write_text(square(TIMES, "km").read())
    (tmp_path / "traffic.csv").write_text("from,matrix\n0,rush.csv\n")
    files = {"matrix": square(TIMES), "traffic": tmp_path / "traffic.csv"}
    with pytest.raises(dvrp.InputError, match="holds distances in km"):
        dvrp.read_instance(io.StringIO(PLAIN), **files)
