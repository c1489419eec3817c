"""Most of the budget goes near the plan that will be taken."""

import numpy as np
import pytest
from deap import base

import deap_dvrp as dvrp

from .naive import DATA, assert_drivable


def near_36(front):
    return min(front, key=lambda plan: abs(plan.unserved - 36))


def first_served(front):
    return min(front, key=lambda plan: (not any(plan.tours), plan.makespan))


@pytest.mark.parametrize("greed", [0, 0.5, 1])
def test_sweeps_spend_most_steps_near_the_choice(greed, schedules):
    instance = dvrp.generate_instance(240, seed=1)
    options = {"clairvoyant": True, "seed": 1, "evaluations": 100_000}
    era = dvrp.solve(instance, 2, decide=dvrp.greed(greed), focus=True, **options).eras[0]
    near = [abs(np.mean(each.targets) - era.plan.unserved) < 18 for each in schedules]
    assert np.average(near, weights=[each.steps for each in schedules]) > 0.6
    assert len(era.front) > 60 and era.front[-1].unserved == 0


@pytest.mark.parametrize("rules", [{}, {"shift_end": 600}])
def test_walks_mostly_start_near_the_choice(rules, schedules):
    instance = dvrp.generate_instance(60, horizon=1, seed=1)
    options = {"clairvoyant": True, "seed": 1, "decide": near_36, **rules}
    shares = []
    for focus in False, True:
        schedules.clear()
        chosen = dvrp.solve(instance, 2, focus=focus, **options).eras[0].plan.unserved
        shares.append(np.mean([abs(each.targets[0] - chosen) <= 3 for each in schedules]))
    assert shares[0] < 0.3 and shares[1] > 0.5


def test_a_users_own_focus_sees_whole_plans_and_is_recorded(small):
    seen = []

    def spy(front):
        seen.append(front)
        return front[-1]

    run = dvrp.solve(small, 2, eras=3, seed=1, evaluations=5000, focus=spy)
    assert_drivable(run, small)
    assert run.settings["focus"].endswith("spy") and run.settings["decide"] == "greed(0.5)"
    assert {front.number for front in seen} == {0, 1, 2}
    assert all(len(plan.tours) == 2 for front in seen for plan in front)
    assert all(any(front[-1].tours) for front in seen)


def test_foresight_takes_a_focus(small):
    options = {"shift_end": 500, "history": [small], "eras": 2, "evaluations": 2000, "seed": 1}
    assert dvrp.solve(small, 2, focus=True, **options).settings["focus"] == "least_expected()"


@pytest.mark.parametrize("focus", [dvrp.greed(0.9), first_served])
def test_a_saved_dispatcher_keeps_its_focus(small, tmp_path, focus):
    desk, path = dvrp.Dispatcher(small, 2, seed=1, evaluations=5000, focus=focus), tmp_path / "d"
    desk.commit(desk.plan(0)[0])
    desk.save(path)
    own = {"focus": focus} if focus is first_served else {}
    assert dvrp.Dispatcher.load(path, **own).plan(200) == desk.plan(200)
    with pytest.raises(dvrp.InputError, match="saved with focus="):
        dvrp.Dispatcher.load(path, **{} if own else {"focus": dvrp.knee()})


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"focus": 0.5}, "focus"),
        ({"focus": True, "preset": "paper"}, "needs the memetic preset"),
        ({"focus": True, "toolbox": lambda era: base.Toolbox()}, "your toolbox has none"),
        ({"focus": len}, "must return a plan of the front"),
    ],
)
def test_a_focus_that_cannot_work_is_refused(small, options, cause):
    with pytest.raises(dvrp.InputError, match=cause):
        dvrp.solve(small, 2, **options)


def test_a_focus_that_an_algorithm_passes_by_is_named(small):
    with pytest.warns(UserWarning, match="focus had no effect"):
        dvrp.solve(small, 2, eras=1, focus=True, algorithm=lambda population, toolbox: population)


def test_the_flag_follows_the_decision_maker(cli):
    flags = "--focus --knee --eras 2 --evaluations 2000 --output run.json"
    assert cli("solve", DATA / "uniform-30.csv", *flags.split())[0] == 0
    assert dvrp.Run.load("run.json").settings["focus"] == "knee()"
