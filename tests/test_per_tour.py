"""A user's own objectives and constraints, against brute force and the plain timing."""

import itertools
import math
import pickle

import numpy as np
import pytest

import deap_dvrp as dvrp

from .hauled import goods_day

TOLLS = np.random.default_rng(1).uniform(0, 50, (70, 70))
TOLLS += TOLLS.T


@dvrp.per_tour
def latency(tour):
    total = 0.0
    for time in tour.arrive:
        total += time
    return total


@dvrp.per_tour(over="max")
def tolls(tour):
    """Mostly below 0, and dearer for the second vehicle."""
    total, here = -400.0 + 20 * tour.vehicle, 0
    for there in tour.rows:
        total, here = total + TOLLS[here, there], there
    return total


@dvrp.per_tour
def disorder(tour):
    """Among the rows 1 to 4, none follows a later one."""
    last, broken = 0, 0
    for row in tour.rows:
        if row <= 4:
            broken, last = broken + (row < last), row
    return broken


@dvrp.per_tour
def everything(tour):
    total = tour.finish + 3 * tour.distance + 100 * tour.vehicle
    for i in range(len(tour.rows)):
        total += (i + 1) * (tour.rows[i] + tour.depart[i] + 2 * tour.arrive[i])
    return total + 7 * tour.loads.sum()


def small_day(seed, customers=5):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (customers + 1, 2))
    return dvrp.Instance.from_coordinates(points, mandatory=random.random(customers + 1) < 0.6)


def plain_values(day, tours):
    """Of two vehicles that start at the depot."""
    values = {"latency": 0.0, "disorder": 0, "cost": 0.0, "makespan": 0.0, "tolls": -math.inf}
    for k, rows in enumerate(tours):
        if rows:
            times = np.cumsum(day.leg_times([day.places[row].id for row in (0, *rows, 0)]))
            tour = dvrp.Tour(rows, None, times[:-1], None, k, times[-1], times[-1])
            values["latency"] += latency(tour)
            values["disorder"] += disorder(tour)
            values["cost"] += times[-1]
            values["makespan"] = max(values["makespan"], times[-1])
            values["tolls"] = max(values["tolls"], tolls(tour))
    served = sum(map(len, tours))
    return values | {"missed": len(day.customers) - served} | ({} if served else {"tolls": 0.0})


def brute_force(day, names, constrained):
    rows, points = range(1, len(day.places)), set()
    for size in range(len(rows) + 1):
        for order in itertools.permutations(rows, size):
            if all(row in order for row in rows if day.places[row].mandatory):
                for cut in range(size + 1):
                    own = plain_values(day, (order[:cut], order[cut:]))
                    kept = not (constrained and own["disorder"])
                    if kept and (names[1] == "missed" or not own["missed"]):
                        points.add((round(own[names[0]], 7), round(own[names[1]], 7)))
    front = []
    for point in sorted(points):
        if not front or point[1] < front[-1][1]:
            front.append(point)
    return front


def points(front):
    return np.array([plan.fitness for plan in front])


@pytest.mark.parametrize("exact", [True, False], ids=["exact start", "search alone"])
@pytest.mark.parametrize(
    "objectives",
    [
        (latency, "missed"),
        (tolls, "missed"),
        (latency, tolls),
        (tolls, latency),
        (tolls, "makespan"),
        ("makespan", tolls),
        ("cost", latency),
        ("makespan", "cost"),
        ("makespan", "missed"),
    ],
    ids=lambda pair: ",".join(getattr(each, "name", each) for each in pair),
)
def test_the_front_equals_brute_force(objectives, exact, monkeypatch):
    monkeypatch.setattr("deap_dvrp._search.greedy.EXACT_TRIPS", 6 * exact)
    monkeypatch.setattr("deap_dvrp._search.greedy.EXACT_ERA", 8 * exact)
    for seed in (1, 2) if exact else (3,):
        day, rules = small_day(seed), [disorder] * (seed % 2)
        options = {"objectives": objectives, "constraints": rules, "evaluations": 10_000}
        front = dvrp.Dispatcher(day, 2, seed=seed, **options).plan()
        expected = brute_force(day, front.objectives, bool(rules))
        assert points(front) == pytest.approx(np.array(expected), abs=1e-6)


def tours_in(run):
    """From the legs that were committed, which the plain model has timed."""
    for k, route in enumerate(run.routes):
        stops = [stop for stop in route if stop.id in run.statuses]
        if stops:
            yield k, stops


@pytest.mark.parametrize("seed", range(12))
def test_a_function_sees_the_times_that_are_driven(seed):
    """With goods, reloads, breaks and setup times, and a vehicle that retires."""
    (day, fleet), seen = goods_day(seed, 10, seed % 2), {}
    row = {place.id: index for index, place in enumerate(day.places)}

    def toolbox(era):
        seen["era"] = era
        return dvrp.make_toolbox(era)

    options = {"objectives": everything, "toolbox": toolbox, "evaluations": 1, "seed": seed}
    desk = dvrp.Dispatcher(day, [*fleet, dvrp.Vehicle(id="spare")], clairvoyant=True, **options)
    for now in 0, 90, 160:
        front, era = desk.plan(now), seen["era"]
        if era.time != now:
            break
        plan = dvrp.Individual.from_tours(era, front[-1].stops[len(fleet) + 1 - era.vehicles :])
        expected = sum(everything(tour) for tour in era.so_far[era.vehicles :] if len(tour.rows))
        desk.commit(front[-1])
        for past, route in zip(era.so_far, plan.routes(era)):
            stops = [s for s in desk.routes[past.vehicle] if s.id in desk.statuses()]
            arrays = map(np.array, zip(*((row[s.id], s.depart, s.arrive) for s in stops)))
            loads = np.concatenate([past.loads, route.loads])
            if stops:
                tour = dvrp.Tour(*arrays, loads, past.vehicle, route.finish, route.distance)
                expected += everything(tour)
        assert front[-1].own["everything"] == pytest.approx(expected) == front[-1].fitness[0]
        if now == 90:
            desk.retire(0)


@pytest.mark.parametrize("time_cost, times", [(0, [10, 200]), (1, [190, 200])])
def test_only_a_paid_van_leaves_late_and_a_function_knows(time_cost, times):
    windows = {"window_starts": [None, None, 200], "window_ends": [None, 195, None]}
    day = dvrp.Instance.from_coordinates([(0, 0), (10, 0), (20, 0)], **windows)
    van = dvrp.Vehicle(time_cost=time_cost)
    run = dvrp.solve(day, [van], objectives=("cost", latency), evaluations=1)
    assert [stop.arrive for stop in run.routes[0][:2]] == times
    assert run.eras[0].plan.own["latency"] == pytest.approx(sum(times))


def test_the_loads_of_fixed_stops_by_hand():
    day = dvrp.Instance.from_coordinates([(0, 0), (10, 0), (20, 0)], deliveries=[None, 3, 4])
    desk = dvrp.Dispatcher(day, objectives=latency, evaluations=1)
    desk.commit(desk.plan()[0])
    (tour,) = desk.era_at(5).so_far
    assert [*map(list, tour[:4]), *tour[4:]] == [[1], [0], [10], [4], 0, 20, 20]


def test_a_second_matrix_steers_as_the_first_does():
    first, second = np.random.default_rng(2).uniform(0, 100, (2, 41, 2))
    matrix = np.hypot(*(second[:, None] - second).T)

    @dvrp.per_tour
    def length(tour):
        total, here = 0.0, 0
        for there in tour.rows:
            total, here = total + matrix[here, there], there
        return total + matrix[here, 0]

    def least(points, objectives, **more):
        day = dvrp.Instance.from_coordinates(points)
        run = dvrp.solve(day, objectives=objectives, seed=1, evaluations=15_000, **more)
        return run.eras[0].plan

    plan = least(first, length)
    assert plan.own["length"] < 1.01 * least(second, "cost").cost
    assert least(first, length, workers=2) == plan
    matrix *= 2  # The compiled function has a copy, which must not go stale.
    assert least(first, length).own["length"] == pytest.approx(2 * plan.own["length"], rel=0.02)


@pytest.mark.parametrize("preset", ["memetic", "paper"])
def test_every_plan_of_a_day_keeps_a_constraint(preset):
    day = dvrp.generate_instance(16, seed=1, same_depot=True)
    options = {"preset": preset, "evaluations": 1500, "eras": 3, "seed": 1}
    run = dvrp.solve(day, 2, objectives=latency, constraints=[disorder], **options)
    assert {plan.own["disorder"] for era in run.eras for plan in era.front} == {0}
    row, total = {place.id: i for i, place in enumerate(day.places)}, 0.0
    for _, stops in tours_in(run):
        early = [row[stop.id] for stop in stops if row[stop.id] <= 4]
        total += sum(stop.arrive for stop in stops)
        assert early == sorted(early)
    assert run.eras[-1].plan.own["latency"] == pytest.approx(total)


def test_foresight_and_a_focus_keep_a_constraint_too():
    day, past = (dvrp.generate_instance(12, seed=seed, same_depot=True) for seed in (1, 2))
    options = {"shift_end": 1000, "history": [past], "focus": True, "evaluations": 1, "eras": 3}
    run = dvrp.solve(day, 2, objectives=tolls, constraints=[disorder], seed=1, **options)
    plans = [plan for era in run.eras for plan in era.front]
    assert all(plan.expected >= plan.missed - 1e-9 and not plan.own["disorder"] for plan in plans)
    assert all(plan.fitness == (plan.own["tolls"], plan.missed) for plan in plans)


def python_only(function):
    """numba cannot call into a list of functions."""
    hidden = [function]
    return dvrp.per_tour(lambda tour: hidden[0](tour), name="mine")


def test_nobody_is_stranded_for_a_constraint_and_nobody_optional_breaks_it(line):
    desk = dvrp.Dispatcher(line, constraints=[python_only(lambda tour: len(tour.rows) - 0.5)])
    with pytest.warns(UserWarning) as said:
        (plan,) = desk.plan(30)
    assert (plan.tours, plan.own) == ((("a",),), {"mine": 0.5})
    assert "mine runs in Python" in str(said[0].message) and "keeps 'mine'" in str(said[1].message)


@pytest.mark.filterwarnings("ignore:mine runs")
def test_quotes_and_repairs_keep_a_constraint(line):
    few = python_only(lambda tour: len(tour.rows) - 2)
    desk = dvrp.Dispatcher(line, 2, constraints=[few], clairvoyant=True, evaluations=1)
    desk.commit([["a", "b"], ["c"]])
    assert desk.quote(x=15, y=0).vehicle == 1
    assert desk.retire(1).declined == ("c",)
    assert "your constraints" in desk.quote(x=15, y=0).reason


@pytest.mark.filterwarnings("ignore:mine runs")
@pytest.mark.parametrize(
    "function, message",
    [
        (lambda tour: tour.arrive[5], "mine raised IndexError"),
        (lambda tour: math.nan, "finite number, and returned nan"),
        (lambda tour: len(tour.rows) > 3, "finite number, and returned False"),
        (lambda tour: tour.rows.sort(), "read-only"),
    ],
)
def test_a_function_that_fails_is_named_with_its_tour(line, function, message):
    desk = dvrp.Dispatcher(line, objectives=dvrp.per_tour(function, name="mine"))
    with pytest.raises(dvrp.InputError, match=f"{message}.* vehicle 0 with the stops 'a'"):
        desk.plan()
    assert desk.now == 0 and not desk.eras


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: dvrp.per_tour(lambda tour: 0), "give per_tour a name"),
        (lambda: dvrp.per_tour(len, name="cost"), "has a 'cost' already"),
        (lambda: dvrp.per_tour(len, over="min"), "over must be"),
        (lambda: dvrp.Era.first(small_day(1), objectives=len), "needs @per_tour"),
        (lambda: dvrp.Era.first(small_day(1), objectives="latency"), "objectives must be"),
        (lambda: dvrp.Era.first(small_day(1), constraints=[len]), "under @per_tour"),
        (lambda: dvrp.solve(small_day(1), objectives=latency, constraints=[latency]), "two func"),
    ],
)
def test_what_is_refused(make, message):
    with pytest.raises(dvrp.InputError, match=message):
        make()


def test_a_stored_day_asks_for_the_functions_again(small, tmp_path):
    own = {"objectives": (tolls, "missed"), "constraints": [disorder]}
    desk = dvrp.Dispatcher(small, 2, seed=1, evaluations=1, **own)
    desk.commit(desk.plan()[0])
    desk.save(path := tmp_path / "day.json")
    for name, lacking in ("objectives=tolls, missed", "objectives"), ("=disorder", "constraints"):
        with pytest.raises(dvrp.InputError, match=name):
            dvrp.Dispatcher.load(path, **{key: own[key] for key in own if key != lacking})
    assert dvrp.Dispatcher.load(path, **own).plan(200) == (front := desk.plan(200))
    desk.commit(front[0])
    desk.run().save(path)
    assert [plan.own for plan in dvrp.Run.load(path).eras[1].front] == [p.own for p in front]
    assert dvrp.Run.load(path) == desk.run() and pickle.loads(pickle.dumps(tolls)) is tolls
