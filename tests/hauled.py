"""Random days with every kind of goods and every rule of crews, and their fronts by brute force.

A whole route is timed and loaded here from its first leg, so nothing here knows an Era.
"""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np

import deap_dvrp as dvrp
from deap_dvrp._model.day.instance import rows_of, travel_of, with_travel

from .naive import leg_time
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


def jammed_day(seed, customers, crews=False):
    """Most have traffic by factors or by matrices. Half have distances, and some a profile."""
    random, make = np.random.default_rng([seed, 7]), late_day if seed % 2 else goods_day
    day, fleet = make(seed, customers, crews)
    ids = [place.id for place in day.places]
    times = np.array([[day.leg_times([a, b])[0] for b in ids] for a in ids])

    def like_times():
        detours = random.uniform(0, 15, len(ids))
        return times * random.uniform(0.5, 2) + (detours + detours[:, None]) * (times > 0)

    form, tables = random.choice(["factors", "factors", "matrices", "matrices", "none"]), {}
    if random.random() < 0.5:
        tables["distances"] = like_times()
    if form != "matrices" and random.random() < 0.4:
        tables["times of bike"] = like_times()
        fleet[0] = replace(fleet[0], profile="bike")
    if random.random() < 0.25:
        fleet[-1] = replace(fleet[-1], driving_cost=0.7, max_driving=random.uniform(100, 400))
    day = with_travel(day, day.places, travel_of(day).with_tables(tables, ids))
    begins = np.cumsum(random.uniform(15, 120, 4)) - 30
    paces = (like_times() if form == "matrices" else random.uniform(0.5, 2.5) for _ in begins)
    return day.with_traffic(zip(begins, paces) if form != "none" else ()), fleet


def table_of(instance, name, here, there):
    travel, rows = travel_of(instance), rows_of(instance, [here, there])
    return travel.tables[name][tuple(rows)] if name else leg_time(instance, here, there)


def other_end(instance, vehicle, here, there, time, sign=1):
    """The arrival of a leg that begins then, or with -1 the departure of one that ends then."""
    left, periods = 1.0, travel_of(instance).traffic or [(0, 1, "")]
    edges = [-math.inf, *(period[0] for period in periods[1:]), math.inf]
    for index, (_, factor, name) in list(enumerate(periods))[::sign]:
        name = name or (vehicle.profile and f"times of {vehicle.profile}")
        whole = factor * table_of(instance, name, here, there) / (vehicle.speed or 1)
        driven = np.clip(sign * (edges[index + (sign > 0)] - time), 0, left * whole)
        time, left = time + sign * driven, left - driven / whole if whole else 0
    return time


def corners(function, a, b, at_a, at_b):
    """The values of a rising function from a to b, wherever it bends. None is past its end."""
    middle = a + (b - a) * 0.47
    value = function(middle)
    straight = at_b and abs(at_a[1] + (at_b[1] - at_a[1]) * 0.47 - value[1]) < 1e-9
    if b - a < 1e-7 or (straight and b - a < 40):
        return [at_a]
    later = corners(function, middle, b, value, at_b) if value else []
    return corners(function, a, middle, at_a, value) + later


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
        place = instance.place(id)
        time = max(time, not_before, place.request_time)
        for later in trips(instance, vehicle, ahead[index:])[0][1]:
            time = max(time, later.request_time if later.delivery else 0)
        windows = place.windows or [(place.window_start, place.window_end)]
        arrive = other_end(instance, vehicle, here, id, time)
        if arrive > place.window_end + allowed(place.max_late, place.late_cost) + 1e-9:
            return None
        arrive = max([arrive, *[start for start, end in windows if arrive <= end + 1e-9][:1]])
        first = other_end(instance, vehicle, here, id, arrive, -1) if first is None else first
        visit(id, arrive)
        time, here = arrive + stay(instance, here, id), id
        done = time if vehicle.end == "anywhere" else arrive
    most = vehicle.shift_end + allowed(vehicle.max_overtime, vehicle.overtime_cost)
    return None if (stops or legs) and done > most + 1e-9 else whole()


def day_of(*args):
    """The finish and the cost; None if a rule is broken."""
    return (day := late_day_of(*args)) and day[:2]


def late_day_of(instance, vehicle, fixed, stops, now, thrifty=False):
    """Then comes each lateness with its price, and last the overtime. Under traffic, a `thrifty`
    vehicle leaves when its duty is least, unless that is None: then it leaves at once."""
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
    times, rests = vehicle.profile and f"times of {vehicle.profile}", bool(vehicle.break_time)
    driving, distance = (
        sum(table_of(instance, name, *leg) for leg in itertools.pairwise(path))
        for name in (times, "distances" if "distances" in travel_of(instance).tables else times)
    )
    driving /= vehicle.speed or 1
    if len(served) > vehicle.max_stops or distance > vehicle.max_distance:
        return None
    if driving > vehicle.max_driving:
        return None
    if not rests * (end > vehicle.break_end + 1e-9) <= breaks <= rests:
        return None
    left, latest, unheld = any(stop.id != BREAK for stop in legs), end, start
    held = (vehicle.time_cost or vehicle.max_duty < math.inf) and not left and thrifty is not None
    if (
        held
        and path[1] not in path[2:]
        and (traffic := travel_of(instance).traffic[1:])
        and now < traffic[-1][0]
    ):
        until = max(traffic[-1][0], end, *(a for p in served for a, _ in p.windows or ()))

        def leaving(time):
            own = timed(instance, vehicle, legs, stops, time)
            rested = own and (breaks or not rests or own[1] <= vehicle.break_end + 1e-9)
            return (time, own[1]) if rested and np.sum(own[2]) < np.sum(late) + 1e-9 else None

        held, last = False, leaving(until)
        spans = corners(leaving, start, until, (start, end), last) + [last] * bool(last)
        for (a, at_a), (b, at_b) in itertools.pairwise(list(spans)):
            if at_a - a > vehicle.max_duty >= at_b - b:
                share = (at_a - a - vehicle.max_duty) / (at_a - a - at_b + b)
                spans.append((a + share * (b - a), at_a + share * (at_b - at_a)))
        spans = [(a, b) for a, b in spans if b - a <= vehicle.max_duty + 1e-6] or spans
        start, end = min(
            spans, key=lambda own: own[1] - own[0] if thrifty else own[1] - 1e-6 * own[0]
        )
    while held and latest - start > 1e-8:
        middle = (start + latest) / 2
        later = timed(instance, vehicle, legs, stops, middle)
        same = later and later[1] < end + 1e-9 and np.sum(later[2]) < np.sum(late) + 1e-9
        start, latest = (middle, latest) if same else (start, middle)
    if end - (unheld if path[1] in path[2:] else start) > vehicle.max_duty + 1e-6:
        return None  # A hold on a depot is for its last visit.
    cost = vehicle.fixed_cost + vehicle.distance_cost * distance + vehicle.time_cost * (end - start)
    cost += vehicle.driving_cost * driving
    return end, cost + sum(time * price for time, price in late), late


def aboard(instance, vehicle, fixed, stops):
    """The deliveries of the trip under way, if the vehicle goes on to these stops."""
    so_far = trips(instance, vehicle, [stop.id for stop in fixed])
    whole = trips(instance, vehicle, [*(stop.id for stop in fixed), *stops])[len(so_far) - 1][1]
    return {place.id for place in whole if place.delivery and so_far[-1][1]}


def options_of(desk, k, now, free, thrifty=False):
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
                    if day := late_day_of(instance, vehicle, fixed, stops, now, thrifty):
                        yield frozenset(tour), day
                    for at in range(len(stops) + 1) if rests else ():
                        rested = [*stops[:at], BREAK, *stops[at:]]
                        if day := late_day_of(instance, vehicle, fixed, rested, now, thrifty):
                            yield frozenset(tour), day


def brute_force(desk, now, clairvoyant, objectives):
    """How many are stranded where the least value is, and the points of the front."""
    gone = {stop.id for stops in fixed_stops(desk, now, "causal") for stop in stops}
    known = [c for c in desk.instance.customers if clairvoyant or c.request_time <= now]
    free, best = [c for c in known if c.id not in gone], {}
    for k in range(len(desk.vehicles)):
        thrifty = desk.vehicles[k].time_cost > 0 and "cost" in objectives
        for group, (time, cost, late) in options_of(desk, k, now, [c.id for c in free], thrifty):
            others = best.setdefault((k, group), [])
            unpriced = sum(own for own, price in late if not (price and "cost" in objectives))
            if not any(a <= time and b <= cost and c <= unpriced for a, b, c in others):
                others.append((time, cost, unpriced))
    customers = {c.id for c in desk.instance.customers}
    fixed = enumerate(fixed_stops(desk, now, "causal"))
    out = [k for k, stops in fixed if any(stop.id in customers for stop in stops)]
    return least_front(best, free, len(desk.vehicles), objectives, out)


def assert_keeps_the_rules(desk, front, now, margins=False):
    """Margins may cost paid time."""
    instance, fixed = desk.instance, fixed_stops(desk, now, "causal")
    for plan in front:
        days = []
        for k, (own, legs, route, stops) in enumerate(
            zip(desk.vehicles, fixed, desk.routes, plan.stops)
        ):
            before = [stop.id for stop in route[len(legs) :]]
            assert aboard(instance, own, legs, stops) == aboard(instance, own, legs, before)
            assert set(stops).intersection(instance.depots) <= {own.reload}
            said = travel_of(instance).traffic and plan.leaves[k] is not None
            leaves = (max(plan.leaves[k], now), None) if said else (now,)
            days.append(late_day_of(instance, own, legs, stops, *leaves))
        assert None not in days and math.isclose(max(days)[0], plan.makespan, abs_tol=1e-6)
        assert -1e-5 < plan.cost - sum(day[1] for day in days) < (math.inf if margins else 1e-5)
        late = [[time for time, _ in day[2]] for day in days]
        assert math.isclose(sum(sum(own[:-1]) for own in late), plan.lateness, abs_tol=1e-5)
        assert math.isclose(sum(own[-1] for own in late), plan.overtime, abs_tol=1e-5)
