"""Random days with every rule, and their fronts by brute force. Nothing here knows an Era."""

import itertools
import math

import numpy as np

import deap_dvrp as dvrp


def random_day(seed, customers):
    """Each rule is present in about half of the days."""
    random = np.random.default_rng(seed)
    size, has = customers + 2, lambda: random.random() < 0.55

    def column(values, share=0.7):
        present = has()
        return [None, None] + [x if present and random.random() < share else None for x in values]

    opens = random.uniform(0, 200, customers).round()
    places = {
        "depots": ["1"],
        "request_times": [
            0,
            0,
            *(random.choice([0, 1], customers) * random.uniform(1, 150, customers)),
        ],
        "service_times": [0, 0, *random.choice([0, 7], customers)],
        "mandatory": random.random(size) < 0.4,
        "window_starts": column(opens),
        "window_ends": column(opens + random.uniform(20, 150, customers)),
        "demands": column(random.integers(1, 6, customers)),
        "values": column(random.uniform(0.5, 9, customers).round(random.choice([0, 9])) + 1),
        "skills": column(random.choice(["a", "b", "a;b"], customers).tolist(), 0.4),
    }
    if random.random() < 0.3:
        instance = dvrp.Instance.from_matrix(random.uniform(5, 80, (size, size)), **places)
    else:
        instance = dvrp.Instance.from_coordinates(random.uniform(0, 80, (size, 2)), **places)
    fleet = [
        dvrp.Vehicle(
            start=str(random.integers(2)),
            end=str(random.choice(["0", "1", "anywhere"])),
            shift_start=has() * random.uniform(0, 60),
            shift_end=random.uniform(180, 400) if has() else None,
            capacity=random.integers(3, 12) if has() else None,
            skills=str(random.choice(["", "a", "a;b", "a;b"])),
        )
        for _ in range(random.integers(1, 4))
    ]
    return instance, fleet


def finish(instance, vehicle, fixed, tour, not_before):
    """When the vehicle is done; None if the tour breaks a rule."""
    fixed = [s for i, s in enumerate(fixed) if i or not s.id == vehicle.start == vehicle.end]
    here, time, load = vehicle.start, vehicle.shift_start, 0
    for stop in fixed:
        place = instance.place(stop.id)
        here, time = stop.id, stop.arrive + place.service_time
        load = 0 if stop.id == vehicle.end else load + place.demand
    if not tour and vehicle.end in (here, "anywhere"):
        return time if fixed else 0.0
    time = max(time, not_before)
    for id in tour:
        place = instance.place(id)
        time = max(
            max(time, place.request_time) + instance.leg_times([here, id])[0], place.window_start
        )
        load += place.demand
        able = "*" in vehicle.skills or set(place.skills) <= set(vehicle.skills)
        if time > place.window_end + 1e-9 or load > vehicle.capacity or not able:
            return None
        here, time = id, time + place.service_time
    if vehicle.end != "anywhere":
        time += instance.leg_times([here, vehicle.end])[0]
    return None if (tour or fixed) and time > vehicle.shift_end + 1e-9 else time


def fixed_stops(desk, now, clock):
    if clock == "paper":
        return [
            [s for s in r if s.arrive < now and s.id != v.end]
            for r, v in zip(desk.routes, desk.vehicles)
        ]
    return [[stop for stop in route if stop.depart < now] for route in desk.routes]


def brute_force(desk, now, clock, clairvoyant):
    """The fewest stranded, and (makespan, missed) by rising makespan."""
    instance, fixed = desk.instance, fixed_stops(desk, now, clock)
    gone = {stop.id for stops in fixed for stop in stops}
    free = [
        c for c in instance.customers if c.id not in gone and (clairvoyant or c.request_time <= now)
    ]
    quickest = {}
    for k, vehicle in enumerate(desk.vehicles):
        for size in range(len(free) + 1):
            for tour in itertools.permutations([c.id for c in free], size):
                time = finish(instance, vehicle, fixed[k], tour, now * (clock == "causal"))
                if time is not None:
                    key = k, frozenset(tour)
                    quickest[key] = min(time, quickest.get(key, math.inf))
    points = []
    for owners in itertools.product(range(-1, len(fixed)), repeat=len(free)):
        groups = [
            (k, frozenset(c.id for c, o in zip(free, owners) if o == k)) for k in range(len(fixed))
        ]
        if all(group in quickest for group in groups):
            out = [c for c, owner in zip(free, owners) if owner < 0]
            missed = round(sum(c.value for c in out if not c.mandatory), 9)
            points.append((sum(c.mandatory for c in out), missed, max(map(quickest.get, groups))))
    front = []
    for stranded, missed, makespan in sorted(points):
        if stranded == min(points)[0] and (not front or makespan < front[-1][0] - 1e-9):
            front.append((makespan, missed))
    return min(points)[0], front[::-1]


def assert_keeps_the_rules(desk, front, now, clock="causal"):
    fixed = fixed_stops(desk, now, clock)
    for plan in front:
        ends = [
            finish(desk.instance, vehicle, stops, tour, now * (clock == "causal"))
            for vehicle, stops, tour in zip(desk.vehicles, fixed, plan.tours)
        ]
        assert None not in ends and math.isclose(max(ends), plan.makespan, abs_tol=1e-7)
