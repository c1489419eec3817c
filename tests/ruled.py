"""Random days with every rule, and their fronts by brute force. Nothing here knows an Era."""

import itertools
import math
from dataclasses import replace

import numpy as np

import deap_dvrp as dvrp

from .naive import leg_time, path_time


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


def costly_day(seed, customers):
    instance, fleet = random_day(seed, customers)
    random = np.random.default_rng([seed, 1])
    costs = {"fixed_cost": [0, 0, 40, 300], "distance_cost": [1, 1, 0.3, 0], "time_cost": [0, 0.8]}
    drawn = ({name: random.choice(options) for name, options in costs.items()} for _ in fleet)
    return instance, [replace(vehicle, **own) for vehicle, own in zip(fleet, drawn)]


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
        time = max(max(time, place.request_time) + leg_time(instance, here, id), place.window_start)
        load += place.demand
        able = "*" in vehicle.skills or set(place.skills) <= set(vehicle.skills)
        if time > place.window_end + 1e-9 or load > vehicle.capacity or not able:
            return None
        here, time = id, time + place.service_time
    if vehicle.end != "anywhere":
        time += leg_time(instance, here, vehicle.end)
    return None if (tour or fixed) and time > vehicle.shift_end + 1e-9 else time


def figures(instance, vehicle, fixed, tour, not_before, held=True):
    """Cost, distance and waiting of a valid tour. The last departure is found by bisection."""
    legs = [s for i, s in enumerate(fixed) if i or not s.id == vehicle.start == vehicle.end]
    ids = [vehicle.start, *(stop.id for stop in legs), *tour]
    if not set(ids) - set(instance.depots):
        return 0, 0, 0
    ids += [vehicle.end] * (vehicle.end not in ("anywhere", ids[-1]))
    distance, end = path_time(instance, ids), finish(instance, vehicle, fixed, tour, not_before)
    work = distance + sum(instance.place(id).service_time for id in ids)
    if legs:
        start = legs[0].depart
    else:
        first, latest = instance.place(tour[0]), end - work
        just_in_time = first.window_start - leg_time(instance, *ids[:2])
        start = max(vehicle.shift_start, not_before, first.request_time, just_in_time)
        while held and latest - start > 1e-8:
            middle = (start + latest) / 2
            later = finish(instance, vehicle, fixed, tour, middle)
            start, latest = (middle, latest) if later and later < end + 1e-9 else (start, middle)
    cost = vehicle.fixed_cost + vehicle.distance_cost * distance + vehicle.time_cost * (end - start)
    return cost, distance, end - start - work


def fixed_stops(desk, now, clock):
    if clock == "paper":
        return [
            [s for s in r if s.arrive < now and s.id != v.end]
            for r, v in zip(desk.routes, desk.vehicles)
        ]
    return [[stop for stop in route if stop.depart < now] for route in desk.routes]


def brute_force(desk, now, clock, clairvoyant, objectives="makespan,missed"):
    """How many are stranded where the least value is, and the points of the front."""
    instance, fixed = desk.instance, fixed_stops(desk, now, clock)
    gone = {stop.id for stops in fixed for stop in stops}
    free = [
        c for c in instance.customers if c.id not in gone and (clairvoyant or c.request_time <= now)
    ]
    best, not_before = {}, now * (clock == "causal")  # (finish, cost) that no other order beats
    for k, vehicle in enumerate(desk.vehicles):
        for size in range(len(free) + 1):
            for tour in itertools.permutations([c.id for c in free], size):
                day = instance, vehicle, fixed[k], tour, not_before
                if (time := finish(*day)) is not None:
                    cost = figures(*day, vehicle.time_cost)[0] if "cost" in objectives else 0
                    known = best.setdefault((k, frozenset(tour)), [])
                    if not any(a <= time and b <= cost for a, b in known):
                        known.append((time, cost))
    return least_front(best, free, len(fixed), objectives)


def least_front(best, free, vehicles, objectives, out_already=()):
    """From the finishes and costs with which each vehicle can serve each set."""
    points = []
    for owners in itertools.product(range(-1, vehicles), repeat=len(free)):
        groups = [
            (k, frozenset(c.id for c, o in zip(free, owners) if o == k)) for k in range(vehicles)
        ]
        out = [c for c, owner in zip(free, owners) if owner < 0 and not c.pickup_id]
        lost, missed = (
            round(sum(c.value for c in out if c.mandatory == must), 9) for must in (1, 0)
        )
        faults = lost, sum(c.mandatory for c in out), missed * ("missed" not in objectives)
        for tours in itertools.product(*(best.get(group, ()) for group in groups)):
            own = {"makespan": max(tours)[0], "cost": sum(t[1] for t in tours), "missed": missed}
            own["vehicles"] = sum(bool(group) or k in out_already for k, group in groups)
            first, second = map(own.get, objectives.split(","))
            unpriced = round(sum(sum(tour[2:]) for tour in tours), 5)
            points.append(((*faults, unpriced), round(second, 7), first))
    front, least = [], min(points)[0]
    for faults, second, first in sorted(points):
        if faults == least and (not front or first < front[-1][0] - 1e-7):
            front.append((first, second))
    return least[1], front[::-1]


def assert_keeps_the_rules(desk, front, now, clock="causal"):
    fixed = fixed_stops(desk, now, clock)
    for plan in front:
        ends = [
            finish(desk.instance, vehicle, stops, tour, now * (clock == "causal"))
            for vehicle, stops, tour in zip(desk.vehicles, fixed, plan.tours)
        ]
        assert None not in ends and math.isclose(max(ends), plan.makespan, abs_tol=1e-7)
        days = [
            figures(
                desk.instance,
                vehicle,
                stops,
                tour,
                now * (clock == "causal"),
                vehicle.time_cost or "cost" in plan.objectives,
            )
            for vehicle, stops, tour in zip(desk.vehicles, fixed, plan.tours)
        ]
        assert np.allclose(
            np.sum(days, axis=0), (plan.cost, plan.distance, plan.waiting), atol=1e-5
        )
        assert plan.vehicles == sum(distance > 0 for _, distance, _ in days)
