"""Slow and plain versions of the model, for tests to compare with."""

import itertools
import sys
from functools import lru_cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import deap_dvrp as dvrp

ROOT = Path(__file__).parents[1]
DATA = ROOT / "data"
COMMAND = [sys.executable, "-m", "deap_dvrp"]


@lru_cache(10_000)
def leg_time(instance, here, there):
    return instance.leg_times([here, there])[0]


def path_time(instance, ids):
    return sum(leg_time(instance, *leg) for leg in itertools.pairwise(ids))


def drive(era, vehicle, tour):
    """Finish time and driving of one vehicle."""
    count = len(era.customers)
    here, time, driving = count + vehicle, era.ready[vehicle], 0.0
    for there in [*tour, count + era.vehicles + vehicle]:
        time = max(time, era.request[there]) + era.travel[here, there] + era.service[there]
        here, driving = there, driving + era.travel[here, there]
    return (time if len(tour) else era.finish[vehicle]), driving


def tours_of(individual, era):
    v, a = individual.v, individual.a
    return [[c for c in individual.p.tolist() if a[c] and v[c] == k] for k in range(era.vehicles)]


def brute_force_front(era):
    """(makespan, unserved) by rising makespan, from every assignment and every order."""
    count, vehicles = len(era.customers), range(era.vehicles)
    quickest = {
        (k, group): min(drive(era, k, order)[0] for order in itertools.permutations(group))
        for k in vehicles
        for size in range(count + 1)
        for group in itertools.combinations(range(count), size)
    }
    best = {}
    for owners in itertools.product(*([*vehicles] + [None] * (not m) for m in era.mandatory)):
        groups = [tuple(c for c in range(count) if owners[c] == k) for k in vehicles]
        makespan = max(era.floor, *(quickest[k, group] for k, group in enumerate(groups)))
        best[owners.count(None)] = min(makespan, best.get(owners.count(None), np.inf))
    front = []
    for unserved, makespan in sorted(best.items()):
        if not front or makespan < front[-1][0] * (1 - 1e-11):
            front.append((makespan, unserved))
    return front[::-1]


def assert_front_is(front, expected):
    assert [plan.unserved for plan in front] == [unserved for _, unserved in expected]
    assert [plan.makespan for plan in front] == pytest.approx([m for m, _ in expected], rel=1e-9)


def random_instance(seed, customers, one_way=False, late=True):
    random = np.random.default_rng(seed)
    size = customers + 2
    places = {
        "end_depot": random.integers(2),
        "request_times": [
            0,
            0,
            *(late * random.choice([0, 1], customers) * random.uniform(1, 150, customers)),
        ],
        "service_times": [0, 0, *random.choice([0, 7], customers)],
        "mandatory": random.random(size) < 0.35,
    }
    points, matrix = random.uniform(0, 100, (size, 2)), random.uniform(1, 100, (size, size))
    if places["end_depot"] == 0:  # The second depot is not needed.
        places = {k: v if k == "end_depot" else np.delete(v, 1) for k, v in places.items()}
        points, matrix = points[1:], matrix[1:, 1:]
    if one_way:
        return dvrp.Instance.from_matrix(matrix * (1 - np.eye(len(matrix))), **places)
    return dvrp.Instance.from_coordinates(points, **places)


@st.composite
def eras(draw, most=12):
    """First eras with and without waiting and one-way times."""
    instance = random_instance(
        draw(st.integers(0, 10**6)), draw(st.integers(0, most)), draw(st.booleans())
    )
    return dvrp.Era.first(instance, draw(st.integers(1, 4)), clairvoyant=draw(st.booleans()))


def assert_drivable(run, instance):
    """The routes keep the model's rules, and each era kept what had been fixed before it."""
    causal, visited = run.settings["clock"] == "causal", []
    for vehicle, route in enumerate(run.routes):
        here, free = instance.depot, 0.0
        for index, stop in enumerate(route):
            place = instance.place(stop.id)
            # The leg was last ordered by the latest era in which it was not yet fixed.
            ordered = max(era.time for era in run.eras if len(era.driven[vehicle]) <= index)
            assert stop.depart == pytest.approx(max(free, place.request_time, causal * ordered))
            assert stop.arrive - stop.depart == pytest.approx(
                instance.leg_times([here, stop.id])[0]
            )
            here, free = stop.id, stop.arrive + place.service_time
        ids = [stop.id for stop in route]
        assert ids[-1] == instance.end_depot
        assert all(list(e.driven[vehicle]) == ids[: len(e.driven[vehicle])] for e in run.eras)
        visited += [id for id in ids if id != instance.end_depot]
    known = [
        c
        for c in instance.customers
        if run.settings["clairvoyant"] or c.request_time <= run.eras[-1].time
    ]
    assert len(visited) == len(set(visited)) == len(known) - run.eras[-1].plan.unserved
    assert {c.id for c in known if c.mandatory} <= set(visited)
    assert run.makespan == pytest.approx(run.eras[-1].plan.makespan)
