"""Random days with every kind of goods and every rule of crews, and their fronts by brute force.

A whole route is timed and loaded here from its first leg, so nothing here knows an Era.
"""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np

import deap_dvrp as dvrp

from .naive import leg_time, path_time
from .ruled import costly_day, fixed_stops, least_front

BREAK = "(break)"


def goods_day(seed, customers, crews=False):
    """A day of `ruled.py`, on which each rule of goods is present about half of the time, and if
    wanted each rule of crews too."""
    day, fleet = costly_day(seed, customers)
    random = np.random.default_rng([seed, 2])
    kinds, delivers, paired, reloads = random.random(4) < (0.4, 0.7, 0.5, 0.6)

    def load(least=1, most=6):
        amounts = random.integers(least, most, 2).tolist()
        return dict(zip(("kg", "m3"), amounts)) if kinds else amounts[0]

    rows = [{}, {}]
    for place in day.customers:
        if paired and rows[-1].keys() == {"demands"} and random.random() < 0.7:
            rows.append({"pickup_ids": int(place.id) - 1})
        else:
            roles = [["deliveries"]] * 3 * int(delivers) + [["demands", "deliveries"]] * int(
                delivers
            )
            roles += [["demands"]] * 3
            rows.append({role: load() for role in roles[random.integers(len(roles))]})
    places = {
        role: [row.get(role) for row in rows] for role in ("demands", "deliveries", "pickup_ids")
    }
    for name in "request_time", "service_time", "window_start", "window_end", "value":
        places[f"{name}s"] = [getattr(place, name) for place in day.places]
    places["service_times"][0] = random.choice([0, 6])
    places |= {name: [getattr(p, name) for p in day.places] for name in ("mandatory", "skills")}
    ids = [place.id for place in day.places]
    matrix = [[day.leg_times([a, b])[0] for b in ids] for a in ids]
    reload = [str(random.choice(["0", "0", "1", ""])) * int(reloads) for _ in fleet]
    fleet = [replace(own, capacity=load(4, 11), reload=depot) for own, depot in zip(fleet, reload)]
    if crews:
        fleet = with_crews(np.random.default_rng([seed, 3]), places, fleet)
    if np.random.default_rng([seed, 4]).random() < 0.5:
        matrix = with_setups(np.random.default_rng([seed, 5]), places, matrix)
    return dvrp.Instance.from_matrix(matrix, depots=["1"], **places), fleet


def late_day(seed, customers, crews=False):
    """With narrower windows and shifts, most of which have a limit on lateness, a price or both."""
    (day, fleet), random = goods_day(seed, customers, crews), np.random.default_rng([seed, 6])

    def terms(*names):
        most, price = random.choice([None, None, 0, 20, 80]), random.choice([None, 0.3, 4])
        return dict(zip(names, (most, price)))

    def narrowed(start, end):
        return min(end, start + random.uniform(10, 250))

    places = [
        replace(p, window_end=narrowed(p.window_start, p.window_end)) if not p.windows else p
        for p in day.customers
    ]
    places = [replace(place, **terms("max_late", "late_cost")) for place in places]
    fleet = [replace(own, shift_end=narrowed(own.shift_start + 90, own.shift_end)) for own in fleet]
    fleet = [replace(own, **terms("max_overtime", "overtime_cost")) for own in fleet]
    return replace(day, places=(*day.places[:2], *places)), fleet


def allowed(most, price):
    return most if most is not None else math.inf if price else 0


def with_setups(random, places, matrix):
    """About half of the customers move to where an earlier place is."""
    rows = list(range(len(matrix)))
    for row in rows[2:]:
        rows[row] = rows[random.integers(row)] if random.random() < 0.5 else row
    places["spots"] = rows
    places["setup_times"] = [0, 0, *random.choice([0, 4, 15], len(rows) - 2).tolist()]
    return np.array(matrix)[np.ix_(rows, rows)]


def stay(instance, before, id):
    place = instance.place(id)
    same = place.spot is not None and place.spot == instance.place(before).spot
    return place.service_time + (not same) * place.setup_time


def with_crews(random, places, fleet):
    count = len(places["values"])
    speeds, limits, breaks, windows, assigned = random.random(5) < (0.5, 0.6, 0.7, 0.5, 0.4)
    places["windows"], places["vehicles"] = [None] * count, [None] * count
    for row in range(2, count):
        if windows and random.random() < 0.6:
            times = np.cumsum(random.uniform(5, 90, (random.integers(2, 5), 2))).reshape(-1, 2)
            places["windows"][row] = times.tolist()
            places["window_starts"][row] = places["window_ends"][row] = None
        if assigned and random.random() < 0.3:
            places["vehicles"][row] = f"v{random.integers(len(fleet))}"

    def crew(own):
        rules = {
            "speed": (speeds, random.choice([0.7, 1.6, 3])),
            "max_stops": (limits, random.integers(1, 3 + count // 3)),
            "max_distance": (limits, random.uniform(120, 400)),
            "max_duty": (limits, random.uniform(100, 400)),
        }
        chosen = {name: value for name, (on, value) in rules.items() if on * random.random() > 0.4}
        if breaks and random.random() < 0.8:
            start = own.shift_start + random.uniform(0, 170)
            end, time = start + random.choice([0, 30, 120]), random.uniform(10, 50)
            chosen |= {"break_start": start, "break_end": end, "break_time": time}
        return chosen

    return [replace(own, id=f"v{k}", **crew(own)) for k, own in enumerate(fleet)]


def counted(load):
    return Counter(load if isinstance(load, dict) else {"": load})


def legs_of(vehicle, fixed):
    """With a break."""
    return [s for i, s in enumerate(fixed) if i or not s.id == vehicle.start == vehicle.end]


def trips(instance, vehicle, ids):
    """Each depot that a route is at, and the customers that follow."""
    found = [(vehicle.start, [])]
    for id in ids:
        if id in instance.depots:
            found.append((id, []))
        elif id != BREAK:
            found[-1][1].append(instance.place(id))
    return found


def carries(instance, vehicle, ids):
    """Whether the goods of a whole route are aboard, and fit."""
    limits = vehicle.capacity if isinstance(vehicle.capacity, dict) else {"": vehicle.capacity}
    for number, (origin, stops) in enumerate(trips(instance, vehicle, ids)):
        load, picked = Counter(), set()
        for place in stops:
            load.update(counted(place.delivery))
            stocked = origin == (vehicle.reload or vehicle.start)
            if place.delivery and not (stocked or number == place.request_time == 0):
                return False
        for place in [None, *stops]:
            if place and place.pickup_id:
                if place.pickup_id not in picked:
                    return False
                picked.remove(place.pickup_id)
                load.subtract(counted(instance.place(place.pickup_id).demand))
            elif place:
                picked |= {place.id} & {other.pickup_id for other in instance.places}
                load.update(counted(place.demand))
                load.subtract(counted(place.delivery))
            if any(load[kind] > most + 1e-9 for kind, most in limits.items()):
                return False
        if picked:
            return False
    return True


def timed(instance, vehicle, legs, stops, not_before):
    """The first departure, the finish, and each lateness with its price; None past a limit."""
    here, time, first, done, late = vehicle.start, vehicle.shift_start, None, 0.0, []

    def visit(id, arrive):
        place = instance.place(id)
        late.append((max(arrive - place.window_end, 0), place.late_cost or 0))

    def whole():
        over = max(done - vehicle.shift_end, 0) * bool(stops or legs)
        return first, done, [*late, (over, vehicle.overtime_cost or 0)]

    for stop in legs:
        if stop.id == BREAK:
            time = stop.arrive + vehicle.break_time
            continue
        visit(stop.id, stop.arrive)
        time = stop.arrive + stay(instance, here, stop.id)
        here, first = stop.id, stop.depart if first is None else first
        done = time if vehicle.end == "anywhere" else stop.arrive
    if not stops and vehicle.end in (here, "anywhere"):
        return whole()
    ahead = [*stops, *[vehicle.end] * (vehicle.end != "anywhere")]
    for index, id in enumerate(ahead):
        if id == BREAK:
            if time > vehicle.break_end + 1e-9:
                return None
            time = max(time, vehicle.break_start) + vehicle.break_time
            continue
        place, leg = instance.place(id), leg_time(instance, here, id) / (vehicle.speed or 1)
        time = max(time, not_before, place.request_time)
        for later in trips(instance, vehicle, ahead[index:])[0][1]:
            time = max(time, later.request_time if later.delivery else 0)
        windows = place.windows or [(place.window_start, place.window_end)]
        if time + leg > place.window_end + allowed(place.max_late, place.late_cost) + 1e-9:
            return None
        opens = [start for start, end in windows if time + leg <= end + 1e-9] or [0]
        depart = max(time, opens[0] - leg)
        visit(id, depart + leg)
        time = depart + leg + stay(instance, here, id)
        first, here = depart if first is None else first, id
        done = time if vehicle.end == "anywhere" else depart + leg
    most = vehicle.shift_end + allowed(vehicle.max_overtime, vehicle.overtime_cost)
    return None if (stops or legs) and done > most + 1e-9 else whole()


def day_of(*args):
    """The finish and the cost; None if a rule is broken."""
    return (day := late_day_of(*args)) and day[:2]


def late_day_of(instance, vehicle, fixed, stops, now):
    """Then comes each lateness with its price, and last the overtime."""
    legs = legs_of(vehicle, fixed)
    whole = [*(stop.id for stop in legs), *stops]
    ids, breaks = [id for id in whole if id != BREAK], whole.count(BREAK)
    served = [instance.place(id) for id in ids if id not in instance.depots]
    if not all(
        set(p.skills) <= set(vehicle.skills) and p.vehicle in (None, vehicle.id) for p in served
    ):
        return None
    if not carries(instance, vehicle, ids) or not (
        times := timed(instance, vehicle, legs, stops, now)
    ):
        return None
    start, end, late = times
    if not served:
        return end, 0, [(0, 0)]
    path = [vehicle.start, *ids] + [vehicle.end] * (vehicle.end not in ("anywhere", ids[-1]))
    distance, rests = path_time(instance, path), bool(vehicle.break_time)
    if len(served) > vehicle.max_stops or distance > vehicle.max_distance:
        return None
    if not rests * (end > vehicle.break_end + 1e-9) <= breaks <= rests:
        return None
    left, latest, unheld = any(stop.id != BREAK for stop in legs), end, start
    while (vehicle.time_cost or vehicle.max_duty < math.inf) and not left and latest - start > 1e-8:
        middle = (start + latest) / 2
        later = timed(instance, vehicle, legs, stops, middle)
        same = later and later[1] < end + 1e-9 and np.sum(later[2]) < np.sum(late) + 1e-9
        start, latest = (middle, latest) if same else (start, middle)
    if end - (unheld if path[1] in path[2:] else start) > vehicle.max_duty + 1e-6:
        return None  # A hold on a depot is for its last visit.
    cost = vehicle.fixed_cost + vehicle.distance_cost * distance + vehicle.time_cost * (end - start)
    return end, cost + sum(time * price for time, price in late), late


def aboard(instance, vehicle, fixed, stops):
    """The deliveries of the trip under way, if the vehicle goes on to these stops."""
    so_far = trips(instance, vehicle, [stop.id for stop in fixed])
    whole = trips(instance, vehicle, [*(stop.id for stop in fixed), *stops])[len(so_far) - 1][1]
    return {place.id for place in whole if place.delivery and so_far[-1][1]}


def options_of(desk, k, now, free):
    """Every valid way in which a vehicle can go on, with its finish and cost."""
    instance, vehicle, fixed = desk.instance, desk.vehicles[k], fixed_stops(desk, now, "causal")[k]
    loaded = aboard(instance, vehicle, fixed, [s.id for s in desk.routes[k][len(fixed) :]])
    ways = [[], [vehicle.reload]] if vehicle.reload else [[]]
    here = [vehicle.start, *(stop.id for stop in fixed if stop.id != BREAK)][-1]
    rests = vehicle.break_time and BREAK not in [stop.id for stop in fixed]
    for size in range(len(free) + 1):
        for tour in itertools.permutations(free, size):
            for reloads in itertools.product(ways, repeat=size):
                stops = [id for depot, stop in zip(reloads, tour) for id in (*depot, stop)]
                if stops[:1] != [here] and aboard(instance, vehicle, fixed, stops) == loaded:
                    if day := late_day_of(instance, vehicle, fixed, stops, now):
                        yield frozenset(tour), day
                    for at in range(len(stops) + 1) if rests else ():
                        rested = [*stops[:at], BREAK, *stops[at:]]
                        if day := late_day_of(instance, vehicle, fixed, rested, now):
                            yield frozenset(tour), day


def brute_force(desk, now, clairvoyant, objectives):
    """How many are stranded where the least value is, and the points of the front."""
    gone = {stop.id for stops in fixed_stops(desk, now, "causal") for stop in stops}
    known = [c for c in desk.instance.customers if clairvoyant or c.request_time <= now]
    free, best = [c for c in known if c.id not in gone], {}
    for k in range(len(desk.vehicles)):
        for group, (time, cost, late) in options_of(desk, k, now, [c.id for c in free]):
            others = best.setdefault((k, group), [])
            unpriced = sum(own for own, price in late if not (price and "cost" in objectives))
            if not any(a <= time and b <= cost and c <= unpriced for a, b, c in others):
                others.append((time, cost, unpriced))
    return least_front(best, free, len(desk.vehicles), objectives)


def assert_keeps_the_rules(desk, front, now, margins=False):
    """Margins may cost paid time."""
    instance, fixed = desk.instance, fixed_stops(desk, now, "causal")
    for plan in front:
        days = []
        for own, legs, route, stops in zip(desk.vehicles, fixed, desk.routes, plan.stops):
            before = [stop.id for stop in route[len(legs) :]]
            assert aboard(instance, own, legs, stops) == aboard(instance, own, legs, before)
            assert set(stops).intersection(instance.depots) <= {own.reload}
            days.append(late_day_of(instance, own, legs, stops, now))
        assert None not in days and math.isclose(max(days)[0], plan.makespan, abs_tol=1e-6)
        assert -1e-5 < plan.cost - sum(day[1] for day in days) < (math.inf if margins else 1e-5)
        late = [[time for time, _ in day[2]] for day in days]
        assert math.isclose(sum(sum(own[:-1]) for own in late), plan.lateness, abs_tol=1e-5)
        assert math.isclose(sum(own[-1] for own in late), plan.overtime, abs_tol=1e-5)
