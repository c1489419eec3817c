"""A live request means what the same row means in the day's table."""

import io
import json

import pandas as pd
import pytest

import deap_dvrp as dvrp

pytestmark = pytest.mark.filterwarnings("ignore:.*(capacity|skills|collected)")
DEPOT = {"Order no": "yard", "type": "depot", "x": 0, "y": 0}
FIRST = {"Order no": "A1", "x": 1, "y": 0, "Weight (kg)": 4, "Duration (h)": 1, "Address": "Mill"}
FIRST |= {"Volume (m3)": 1, "Created at": "2026-03-02T08:00+01:00"}
VANS = [dvrp.Vehicle("van", capacity={"kg": 9000, "m3": 9}, skills="gas;lift")]


def desk_of(*rows):
    table = io.StringIO(pd.DataFrame([DEPOT, FIRST, *rows]).to_csv(index=False))
    columns = {"delivery": "Weight (kg)"}
    return dvrp.Dispatcher(dvrp.read_instance(table, day_start="08:00", columns=columns), VANS)


@pytest.mark.parametrize(
    "row",
    [
        {"window": "10:00-12:00"},
        {"window": "9-11, 2-4pm"},
        {"window_start": "9:00", "window_end": "5:00"},
        {"window_end": "2026-03-03T09:00Z"},
        {"Created at": "2026-03-02T09:00Z", "optional": "no"},
        {"Duration (h)": 0.5, "setup_time": "0:07", "Address": "=Inn"},
        {"Weight (kg)": "2 t", "Volume (m3)": "300 l"},
        {"Volume (m3)": 2.5},
        {"skills": "gas, lift", "value": "high", "vehicle": "Van"},
        {"x": "2,5", "y": "1"},
    ],
)
def test_a_request_is_read_as_its_row_would_be(row):
    row = {"x": 2, "y": 3} | row
    expected, desk = desk_of({"Order no": "B2"} | row).instance, desk_of()
    desk.request("B2", **row)
    assert desk.instance.place("B2") == expected.place("B2")
    assert desk.instance.leg_times(["A1", "B2"]) == expected.leg_times(["A1", "B2"])
    assert desk.instance.details.get("B2") == expected.details.get("B2")


def test_a_pair_comes_as_one_row_or_as_two():
    desk = desk_of()
    desk.request("p", x=2, y=0, demand=3, dropoff_x=5, dropoff_y=4, dropoff_window="9-10")
    desk.request("q", x=2, y=0, demand=3)
    desk.request("r", x=5, y=4, pickup_id="q", window="9-10")
    for pickup, id in ("p", "p drop-off"), ("q", "r"):
        own = desk.instance.place(id)
        assert (own.pickup_id, own.window_start, own.window_end) == (pickup, 60, 120)
        assert desk.instance.leg_times([pickup, id]) == [5]
    desk.request("s", x=1, y=1)
    desk.commit(desk.plan()[-1])
    with pytest.raises(dvrp.InputError, match="planned alone"):
        desk.request("t", x=1, y=2, pickup_id="s")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"window": "soon"}, "^window must be like"),
        ({"windw": "9-10"}, "no field 'windw'"),
        ({"window": "9-10", "window_end": 30}, "window_end is given twice"),
        ({"type": "depot"}, "depot cannot be requested"),
    ],
)
def test_what_cannot_be_read_is_refused(row, cause):
    desk = desk_of()
    with pytest.raises(dvrp.InputError, match=cause):
        desk.request("B2", x=1, y=1, **row)
    assert len(desk.instance.customers) == 1


def test_stamps_and_headers_hold_in_a_day_that_was_stored(tmp_path):
    desk_of().save(tmp_path / "day.json")
    desk = dvrp.Dispatcher.load(tmp_path / "day.json")
    desk.correct("A1", now="2026-03-02T08:30Z", window="12-13", **{"Duration (h)": 2})
    own = desk.instance.place("A1")
    assert (desk.now, own.window_start, own.service_time) == (90, 240, 120)


def test_the_first_stamp_dates_a_day_without_a_date(cli, feed, tmp_path):
    (tmp_path / "day.csv").write_text("Job,type,x,y\nyard,depot,0,0\n")
    feed(
        {"event": "request", "Job": "a", "x": 1, "y": 0, "now": "2026-03-02T09:00"},
        {"event": "status", "now": "2026-03-03T09:00"},
    )
    out = cli("dispatch", "day.csv", "--day-start", "08:00", "--state", "state")[1]
    last = json.loads(out.splitlines()[-1])
    assert (last["now"], list(last["statuses"])) == (1500, ["a"])
