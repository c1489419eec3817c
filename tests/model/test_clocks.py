"""The two clocks, by hand on the line instance."""

import pytest

import deap_dvrp as dvrp

from ..naive import assert_drivable


def legs(route):
    return [(stop.id, stop.depart, stop.arrive) for stop in route]


def day(line, clock, times):
    desk = dvrp.Dispatcher(line, clock=clock, seed=1)
    for time in times:
        desk.commit(desk.plan(time)[-1])
    return desk.run()


def test_causal_clock_fixes_the_stop_being_driven_to(line):
    run = day(line, "causal", [0, 6])
    assert run.eras[1].driven == (("a",),)
    assert [(p.makespan, p.unserved) for p in run.eras[1].front] == [(20, 1), (40, 0)]


def test_causal_clock_sends_a_finished_vehicle_out_again(line):
    run = day(line, "causal", [0, 50])
    assert (run.eras[1].front[0].makespan, run.eras[1].front[0].unserved) == (20, 2)
    assert legs(run.routes[0])[:2] == [("a", 0, 10), ("depot", 10, 20)]
    assert (run.routes[0][2].depart, run.makespan) == (50, 110)


def test_paper_clock_leaves_before_the_decision(line):
    run = day(line, "paper", [0, 50])
    assert legs(run.routes[0]) == [("a", 0, 10), ("b", 10, 20), ("c", 25, 35), ("depot", 35, 65)]


def test_clairvoyant_vehicle_waits_for_the_request(line):
    front = dvrp.solve(line, clairvoyant=True, seed=1).eras[0].front
    assert [(p.makespan, p.unserved) for p in front] == [(20, 2), (40, 1), (65, 0)]


@pytest.mark.parametrize("preset", ["memetic", "paper"])
@pytest.mark.parametrize(
    "options", [{}, {"clock": "paper"}, {"clairvoyant": True}, {"eras": "requests"}]
)
def test_runs_keep_the_model(small, preset, options):
    run = dvrp.solve(small, 3, preset=preset, seed=2, evaluations=200, **options)
    assert_drivable(run, small)
    for number, era in enumerate(run.eras):
        finishes = [
            max(r[-1].arrive for r in run.schedule(number, i)) for i in range(len(era.front))
        ]
        assert finishes == pytest.approx([plan.makespan for plan in era.front])
