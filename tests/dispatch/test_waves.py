"""Holding deliveries back for the orders that are still to come."""

import io
import json
import re

import numpy as np
import pytest

import deap_dvrp as dvrp
from deap_dvrp._cli.summary import summary
from deap_dvrp._study.inputs import Inputs

OPTIONS = {"objectives": "cost", "shift_end": 600, "seed": 1, "evaluations": 3000}
HEADER = "id,type,x,y,request_time,window_end,delivery,mandatory\nyard,depot,0,0,0,,,\n"
#: West must leave at once, and takes its neighbour along. East can wait for what comes at 100.
KNOWN = [("west", -50, 0, 0, 70), ("near", -49, 0, 0, 500), ("east", 50, 0, 0, 300)]
LATE = [("late", 51, 0, 100, 200)]


def table(orders):
    return HEADER + "".join(
        f"{id},customer,{x},{y},{t},{end},1,yes\n" for id, x, y, t, end in orders
    )


def day_of(orders):
    return dvrp.read_instance(io.StringIO(table(orders)))


def town(seed, hours=3, each=8):
    random = np.random.default_rng(seed)
    return [
        (
            f"o{hour}-{n}",
            *random.integers(-30, 30, 2),
            100 * hour,
            100 * hour + random.integers(60, 280),
        )
        for hour in range(hours)
        for n in range(each)
    ]


def departures(run):
    return {stop.id: stop.depart for route in run.routes for stop in route}


def test_an_order_waits_for_its_likely_neighbour_and_an_urgent_one_takes_its_own_along():
    run = dvrp.solve(day_of(KNOWN + LATE), 3, history=[day_of(LATE)], **OPTIONS)
    assert run.eras[0].held_back == {"east": 100} and not run.eras[1].held_back
    assert run.cost == 100 + 102 and departures(run)["east"] >= 100
    assert run.eras[0].plan.cost == 200 < run.eras[0].plan.expected_cost
    desk = dvrp.Dispatcher(day_of(KNOWN + LATE), 3, **OPTIONS)
    for now in (0, 100):
        desk.commit(desk.plan(now)[-1])
    assert desk.run().cost > 300 - 1


@pytest.mark.parametrize("window_end, held", [(149, False), (150, True)])
def test_an_order_waits_no_longer_than_its_last_chance(window_end, held):
    orders = [("east", 50, 0, 0, window_end), ("west", -50, 0, 0, 60)]
    run = dvrp.solve(day_of(orders), 3, history=[day_of(LATE)], **OPTIONS)
    assert ("east" in run.eras[0].held_back) == held
    assert set(run.statuses.values()) == {"served"} and run.cost == 200


def test_one_van_does_not_wait_if_it_could_not_serve_all_afterwards():
    """Each could wait alone, but then one of them would be reached at 250."""
    orders = [("east", 50, 0, 0, 200), ("west", -50, 0, 0, 200)]
    run = dvrp.solve(day_of(orders), 1, reload="yard", history=[day_of(LATE)], **OPTIONS)
    assert set(run.statuses.values()) == {"served"} and min(departures(run).values()) < 100


@pytest.mark.parametrize("loading, held", [(0, True), (400, False)])
def test_nobody_waits_if_the_fleet_would_have_little_time_left(loading, held):
    """From 100 on, the van has 500 for a trip to both. It takes 102, and with loading 502."""
    today = table([("east", 50, 0, 0, 590)]).replace("mandatory\n", "mandatory,service_time\n")
    today = today.replace(",,,\n", f",,,,{loading}\n").replace("yes\n", "yes,0\n")
    past = [day_of([("late", 51, 0, 100, 590)])]
    options = OPTIONS | {"history": past, "reload": "yard", "capacity": 2}
    desk = dvrp.Dispatcher(dvrp.read_instance(io.StringIO(today)), 1, **options)
    assert bool(desk.commit(desk.plan(0)[-1]).held_back) == held


def test_the_terminal_tells_how_long_a_delivery_waited_in_the_end():
    """East is to wait until 100, but an urgent neighbour takes it along at 30."""
    today = day_of([*KNOWN, ("urgent", 49, 0, 30, 79)])
    run = dvrp.solve(today, 3, history=[day_of(LATE)], **OPTIONS)
    assert run.eras[0].held_back == {"east": 100}
    (line,) = (line for line in summary(run) if line.startswith("until"))
    assert re.fullmatch(r"until 30.00, on vehicle \d: east", line)


def test_a_past_day_that_lacks_a_column_is_named(tmp_path):
    for name, old, new in ("timeless", ",100,", ",0,"), ("light", ",1,yes", ",,yes"):
        (tmp_path / f"{name}.csv").write_text(table(LATE).replace(old, new))
    history = [tmp_path / "timeless.csv", tmp_path / "light.csv", day_of(LATE)]
    with pytest.warns(UserWarning) as caught:
        dvrp.Dispatcher(day_of(KNOWN), 3, history=history, capacity=9, **OPTIONS)
    quiet, bare = (str(each.message) for each in caught)
    assert re.match(r"no request comes after time 0 on past day 1 \(.*timeless.csv\), so", quiet)
    assert re.match(r"no late request has a load on past day 2 \(.*light.csv\), so", bare)


def test_without_a_history_a_van_leaves_as_late_as_is_free():
    """The first van is done at 200 anyway, so the second can wait until 160."""
    orders = [("far", -100, 0, 0, 100), ("east", 20, 0, 0, 190), ("late", 21, 0, 100, 190)]
    run = dvrp.solve(day_of(orders), 3, spread=0, **OPTIONS)
    assert run.eras[0].held_back == {"east": 160} and run.cost == 200 + 42


def test_a_van_that_waits_for_free_keeps_a_margin():
    orders = [("far", -100, 0, 0, 100), ("east", 20, 0, 0, 150), ("late", 21, 0, 100, 190)]
    run = dvrp.solve(day_of(orders), 3, **OPTIONS)
    # A leg of 20 is 1% likely to be late by 2.33 spreads, its own and those of the whole day.
    margin = 2.3263 * 0.25 * 20 * np.hypot(1, 0.4)
    assert run.eras[0].held_back == {"east": pytest.approx(130 - margin, abs=0.01)}


@pytest.mark.parametrize(("due", "leaves"), [(58, 8), (62, 12)])
def test_a_van_that_cannot_wait_for_the_wave_still_waits_for_the_first_requests(due, leaves):
    """The last request is expected at 100, so a wave takes 12.5."""
    past = day_of([("soon", 51, 0, 5, 200), ("next", 52, 0, 12.4, 200), *LATE])
    desk = dvrp.Dispatcher(
        day_of([("east", 50, 0, 0, due)]), 3, history=[past], spread=0, **OPTIONS
    )
    assert not desk.commit(desk.plan(0)[-1]).held_back
    assert departures(desk)["east"] == pytest.approx(leaves)


def test_a_seed_gives_one_run_and_nothing_of_the_future_leaks_in():
    options = OPTIONS | {"history": [day_of(town(seed)) for seed in (2, 3)], "capacity": 5}
    one, two = (dvrp.solve(day_of(town(1)), 12, workers=n, **options) for n in (1, 2))
    assert one.routes == two.routes and one.eras[0].held_back
    other = dvrp.solve(day_of(town(1)[:16] + town(9, 3, 12)[24:]), 12, **options)
    for ours, theirs in zip(one.eras[:2], other.eras):
        assert (ours.front, ours.held_back) == (theirs.front, theirs.held_back)
        assert ours.plan.expected_cost == theirs.plan.expected_cost
    assert set(one.statuses.values()) == {"served"}


def test_a_trip_stays_held_through_events():
    orders = [*KNOWN, ("other", 48, 0, 0, 300)]
    desk = dvrp.Dispatcher(day_of(orders), 3, history=[day_of(LATE)], **OPTIONS)
    assert set(desk.commit(desk.plan(0)[-1]).held_back) == {"east", "other"}
    first, second = next([s.id for s in r[:2]] for r in desk.routes if r[0].depart == 100)
    desk.cancel(first, 10)
    assert departures(desk.run())[second] == 100


def test_the_terminal_and_the_protocol_say_who_waits(cli, feed, tmp_path):
    (tmp_path / "today.csv").write_text(table(KNOWN))
    (tmp_path / "past.csv").write_text(table(LATE))
    flags = [
        "--history",
        "past.csv",
        "--vehicles",
        "3",
        "--objectives",
        "cost",
        "--shift-end",
        "600",
        "--seed",
        "1",
    ]
    code, out, err = cli("solve", "today.csv", *flags, "--output", "run.json")
    assert code == 0 and re.search(r"until 100.00, on vehicle \d: east\n", out)
    assert "expected cost" in out and "read 1 past day, with 1 late request" in err
    assert dvrp.Run.load("run.json").eras[0].held_back == {"east": 100}
    feed({"event": "plan", "now": 0}, {"event": "commit", "plan": -1})
    out = cli("dispatch", "today.csv", *flags, "--state", "day.db")[1]
    assert json.loads(out.splitlines()[-1])["held_back"] == {"east": 100}


def days_on_nodes(tmp_path, past_node):
    """Today's places have nodes a to c. Only the past knows d, beside c, and e, beside b."""
    places = {"a": 0, "b": -50, "c": 50, "d": 51, "e": -51}
    rows = [
        ["", *places],
        *([p, *(abs(x - y) for y in places.values())] for p, x in places.items()),
    ]
    (tmp_path / "m.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    header = "id,type,node,request_time,window_end,delivery,mandatory\n"
    today = header + "yard,depot,a,0,,,\nwest,customer,b,0,60,1,yes\neast,customer,c,0,300,1,yes\n"
    past = io.StringIO(f"{header}yard,depot,a,0,,,\nwest,customer,{past_node},100,200,1,yes\n")
    return dvrp.read_instance(io.StringIO(today), matrix=tmp_path / "m.csv"), past


def on_nodes(tmp_path, past_node):
    day, past = days_on_nodes(tmp_path, past_node)
    return dvrp.Dispatcher(day, 3, history=[past], **OPTIONS)


def test_a_worker_of_a_study_gets_the_nodes_without_the_file(tmp_path):
    day, past = days_on_nodes(tmp_path, "d")
    sent = json.dumps(
        Inputs(day, None, [dvrp.read_instance(past, matrix=tmp_path / "m.csv")]).to_json()
    )
    (tmp_path / "m.csv").unlink()
    day, _, past = Inputs.from_json(json.loads(sent))
    plan = dvrp.Dispatcher(day, 3, history=past, **OPTIONS).plan(0)[-1]
    assert plan.expected_cost == pytest.approx(200 + 202 / 3)


@pytest.mark.parametrize("days_with_neighbour, held", [(11, False), (19, True)])
def test_an_order_waits_only_if_that_pays_on_average(days_with_neighbour, held):
    """Side costs 28 beside the urgent order. Later it costs 0 if its neighbour comes, and else 100.
    So it should wait if the neighbour comes on more than 72% of the days."""
    orders = [("urgent", 50, 0, 0, 60), ("side", 42, 27, 0, 300)]
    past = [day_of([("next", 42, 27, 100, 200)])] * days_with_neighbour
    past += [day_of([("other", -50, 0, 100, 200)])] * (20 - days_with_neighbour)
    run = dvrp.solve(day_of(orders), 3, history=past, **OPTIONS)
    assert ("side" in run.eras[0].held_back) == held


def test_past_days_name_nodes_of_the_matrix_and_a_state_keeps_them(tmp_path):
    desk = on_nodes(tmp_path, "d")
    desk.save(tmp_path / "day.json")
    (tmp_path / "m.csv").unlink()
    again = dvrp.Dispatcher.load(tmp_path / "day.json")
    costs = [each.plan(0)[-1].expected_cost for each in (desk, again, on_nodes(tmp_path, "e"))]
    # Today's trips cost 200. The three orders of a scenario share 202 with d, and 302 with e.
    assert costs == pytest.approx([200 + 202 / 3, 200 + 202 / 3, 200 + 302 / 3])
    with pytest.raises(dvrp.InputError, match="past day 1: .* needs a node of it .* not 'z'"):
        on_nodes(tmp_path, "z")
