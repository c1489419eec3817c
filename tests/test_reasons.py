"""Each reason for leaving an order out, and each advice, against every way to insert it."""

import itertools
import math
import re
from collections import Counter
from dataclasses import replace

import pytest

import deap_dvrp as dvrp

from .hauled import BREAK, counted, day_of, goods_day, late_day


def costs_with(instance, vehicle, stops, order):
    """Of every valid way to add an order, with or without a reload on either side of it."""
    stops = [id for id in stops if id != BREAK]
    ids = [order, *(place.id for place in instance.places if place.pickup_id == order)]
    ways = [[], [vehicle.reload]] if vehicle.reload else [[]]
    for places in itertools.combinations_with_replacement(range(len(stops) + 1), len(ids)):
        for before, after in itertools.product(ways, ways):
            new, parts = list(stops), [[id] for id in ids]
            parts[0] = before + parts[0]
            parts[-1] = parts[-1] + after
            for at, part in reversed(list(zip(places, parts))):
                new[at:at] = part
            if new[-1] in instance.depots or any(
                a == b for a, b in itertools.pairwise([vehicle.start, *new])
            ):
                continue
            rested = [[*new[:at], BREAK, *new[at:]] for at in range(len(new) + 1)]
            for tour in [new, *rested * bool(vehicle.break_time)]:
                if day := day_of(instance, vehicle, [], tour, 0):
                    yield day[1]


def allowing(instance, vehicle, text):
    """The day, with each rule eased by the amount that the text has for it."""
    places = {place.id: place for place in instance.places}
    for id, late in re.findall(r"(\w+) is ([\d.]+) late", text):
        places[id] = replace(places[id], max_late=float(late))
    fields = {"max_overtime": "ends # after", "max_stops": "has # stop"}
    fields |= {
        "max_distance": "drives # too far",
        "max_duty": "duty # too",
        "break_end": "break # late",
    }
    for name, words in fields.items():
        for amount in re.findall(words.replace("#", r"([\d.]+)"), text):
            old = 0 if name == "max_overtime" else getattr(vehicle, name)
            vehicle = replace(vehicle, **{name: old + float(amount)})
    capacity = counted(vehicle.capacity)
    for amount, kind in re.findall(r"carries ([\d.]+) (kg |m3 |)too much", text):
        kind = kind.strip() * (kind.strip() in capacity)
        capacity[kind] = max(capacity[kind], counted(vehicle.capacity)[kind] + float(amount))
    rests = {"break_time": 0} if "has no break" in text else {}
    vehicle = replace(vehicle, capacity=dict(capacity), **rests)
    return replace(instance, places=tuple(places.values())), vehicle


def confirm(seed):
    """Returns the kinds of statement that it has confirmed."""
    instance, fleet = (late_day if seed % 3 == 0 else goods_day)(seed, 7, seed % 2)
    options = {"objectives": "cost", "clairvoyant": True, "seed": seed, "evaluations": 50}
    run = dvrp.solve(instance, fleet, decide=dvrp.greed(0.3 + 0.7 * (seed % 4 > 0)), **options)
    plan, said = run.eras[0].plan, Counter()
    stops = {own.id: (own, tour) for own, tour in zip(run.vehicles, plan.stops)}
    assert len(run.reasons) == plan.unserved + len(plan.stranded)
    for id, reason in run.reasons.items():
        head, *advice = reason.split("; ")

        def costs(name, vehicle=None, id=id):
            return list(costs_with(instance, vehicle or stops[name][0], stops[name][1], id))

        if found := re.match(r"serving it on vehicle (\w+) would cost (no|[\d.]+) more", head):
            own, tour = stops[found[1]]
            more = [cost - day_of(instance, own, [], tour, 0)[1] for cost in costs(found[1])]
            price = pytest.approx(0 if found[2] == "no" else float(found[2]), abs=0.011)
            assert any(max(each, 0) == price for each in more)
            said["price"] += 1
            continue
        assert not any(map(costs, stops))
        alone = any(list(costs_with(instance, own, [], id)) for own in run.vehicles)
        assert head == "fits on no route as planned" or not alone
        said["no room" if head.startswith("fits on") else "rule"] += 1
        for text in advice:
            if found := re.match(r"vehicle (\w+) could take it, but then (.*)", text):
                if "more rules" not in text:
                    own, tour = stops[found[1]]
                    eased = allowing(instance, own, found[2])
                    saved = [
                        tour[:i] + tour[i + 1 :] for i, x in enumerate(tour) if x == own.reload
                    ]
                    assert any(list(costs_with(*eased, each, id)) for each in [tour, *saved])
            elif found := re.match(r"a reload at (\w+) would let vehicle (\w+) take it", text):
                assert costs(found[2], vehicle=replace(stops[found[2]][0], reload=found[1]))
            elif found := re.match(r"one more vehicle like (\w+) would serve it", text):
                another = replace(stops[found[1]][0], id="another")
                assert list(costs_with(instance, another, [], id))
            else:
                pieces, place = (
                    int(re.fullmatch(r"split it into (\d+) orders", text)[1]),
                    instance.place(id),
                )
                loads = counted(place.demand) | counted(place.delivery)
                rooms = [counted(own.capacity) for own in run.vehicles]
                needed = (
                    max(n / room.get(kind, math.inf) for kind, n in loads.items()) for room in rooms
                )
                assert 1 < min(needed) <= pieces
            said[text.split()[0]] += 1
    return said


def test_brute_force_confirms_each_reason_and_each_advice():
    said = sum(map(confirm, range(40)), Counter())
    assert said.keys() >= {"price", "no room", "rule", "vehicle", "a", "one"}


def test_the_reasons_for_a_full_van():
    day = dvrp.Instance.from_coordinates(
        [(0, 0), (10, 0), (20, 0), (30, 0)], deliveries=[0, 6, 7, 25], values=[1, 2, 1, 1]
    )
    assert dvrp.solve(day, [dvrp.Vehicle("van", capacity=10)]).reasons == {
        "2": "fits on no route as planned; vehicle van could take it, but then vehicle van carries "
        "3 too much from 0 to 2; a reload at 0 would let vehicle van take it; one more vehicle "
        "like van would serve it",
        "3": "too heavy for every vehicle; split it into 3 orders",
    }


def test_a_reason_is_that_of_its_era(line):
    run = dvrp.solve(line, eras=2, era_length=6, decide=dvrp.greed(0))
    price = "serving it on vehicle 0 would end the day 20 later and cost 20 more"
    assert [era.reasons for era in run.eras] == [{}, {"b": price}] and run.reasons == {"b": price}


def test_an_event_that_costs_a_stop_is_its_reason():
    day = dvrp.Instance.from_coordinates([(0, 0), (10, 0), (20, 0)], window_ends=[None, 15, 30])
    desk = dvrp.Dispatcher(day)
    desk.commit(desk.plan()[0])
    desk.delay(0, 40, now=5)
    assert desk.run().reasons == {"2": "fitted on no route after the delay of vehicle 0 at 5"}
    assert desk.reasons()["2"].startswith("cannot be reached in its window; vehicle 0 could take")
